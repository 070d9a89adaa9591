"""Conversion between SI and any unit that a network file may use."""

from typing import Any, TypeVar

from . import _native

Numbers = TypeVar("Numbers", bound=Any)


def to_si(values: Numbers, unit: str) -> Numbers:
    """Convert a number, array or frame from a unit such as "gpm" to SI."""
    zero, size = _native.unit_scale(unit)
    converted: Numbers = values * size + zero
    return converted


def from_si(values: Numbers, unit: str) -> Numbers:
    """Convert a number, array or frame from SI to a unit such as "psi"."""
    zero, size = _native.unit_scale(unit)
    converted: Numbers = (values - zero) / size
    return converted
