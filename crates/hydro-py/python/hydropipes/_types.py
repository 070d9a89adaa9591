"""Names for what the package takes and gives."""

import os
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Amount: TypeAlias = float | str
"""An SI number, or a string with its unit."""

Array: TypeAlias = NDArray[np.float64]
Path: TypeAlias = str | os.PathLike[str]

Names: TypeAlias = str | Iterable[str]
"""One id or selector, or several."""


def listed(names: Names) -> list[str]:
    """Take a lone string as one name, and not as its letters."""
    return [names] if isinstance(names, str) else [str(name) for name in names]
