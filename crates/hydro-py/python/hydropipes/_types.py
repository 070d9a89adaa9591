"""Names for what the package takes and gives."""

import os
from collections.abc import Iterable
from datetime import timedelta
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Amount: TypeAlias = float | str | timedelta | np.timedelta64
"""An SI number, a string with its unit, or a length of time."""

Array: TypeAlias = NDArray[np.float64]
Path: TypeAlias = str | os.PathLike[str]

Names: TypeAlias = str | Iterable[str]
"""One id or selector, or several."""


def listed(names: Names) -> list[str]:
    """Take a lone string as one name, and not as its letters."""
    return [names] if isinstance(names, str) else [str(name) for name in names]


def as_time(value: object) -> str | None:
    """A length of time as a string with its unit, which only a field of time takes."""
    if isinstance(value, np.timedelta64):
        return f"{value / np.timedelta64(1, 's')} s"
    return f"{value.total_seconds()} s" if isinstance(value, timedelta) else None
