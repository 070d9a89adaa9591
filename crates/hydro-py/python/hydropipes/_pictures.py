"""Plots and the report page."""

import base64
import html
import os
from typing import Any

from . import _native
from ._errors import Finding, InputError, findings
from ._types import Path


class Plot:
    """A chart or a map, which a notebook displays.

    Attributes:
        svg: The picture as SVG text.
    """

    def __init__(self, native: _native.Plot) -> None:
        self._native: _native.Plot | None = native
        self.svg = native.svg()

    def save(self, path: Path) -> None:
        """Write it as `.svg` or `.png`. One that has been pickled has only its SVG."""
        suffix = os.path.splitext(path)[1].lower()
        if suffix == ".svg":
            _native.write_file(path, self.svg.encode())
        elif suffix == ".png" and self._native is not None:
            _native.write_file(path, self._native.png())
        else:
            kinds = ".svg or .png" if self._native else ".svg, since this plot was pickled"
            raise InputError(f"{os.fspath(path)} must end in {kinds}", "invalid-request")

    def __getstate__(self) -> dict[str, Any]:
        return {"_native": None, "svg": self.svg}

    def _repr_svg_(self) -> str:
        return self.svg

    def _image(self) -> str:
        """As an image, so that its styles and ids stay out of the page around it."""
        data = base64.b64encode(self.svg.encode()).decode()
        return f'<img alt="Plot" style="max-width:100%" src="data:image/svg+xml;base64,{data}">'


class Report:
    """A network and its results as one page that works offline, and in a notebook.

    Attributes:
        html: The page.
        solved: Whether the whole network is solved throughout.
        problems: Why not.
        warnings: What an engineer should look at.
    """

    def __init__(self, outcome: dict[str, Any], page: str) -> None:
        self.html = page
        self.problems: list[Finding] = findings(outcome["problems"])
        self.warnings: list[Finding] = findings(outcome["warnings"])
        self.solved = not self.problems

    def save(self, path: Path) -> None:
        """Write the page."""
        _native.write_file(path, self.html.encode())

    def _repr_html_(self) -> str:
        return (
            '<iframe title="Report" sandbox="allow-scripts allow-downloads" '
            f'style="width:100%;height:720px;border:0" srcdoc="{html.escape(self.html)}"></iframe>'
        )
