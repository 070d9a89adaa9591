"""Conversion between SI and any unit that a network file may use."""

from typing import Any

import numpy as np

from . import _native


def to_si(values: Any, unit: str) -> Any:
    """Convert a number, list, array or frame from a unit such as "gpm" to SI."""
    zero, size = _native.unit_scale(unit)
    return np.multiply(values, size) + zero


def from_si(values: Any, unit: str) -> Any:
    """Convert a number, list, array or frame from SI to a unit such as "psi"."""
    zero, size = _native.unit_scale(unit)
    return np.subtract(values, zero) / size
