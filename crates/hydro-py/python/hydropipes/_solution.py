"""The answer at one instant."""

import json
from typing import Literal

from . import _display, _native
from ._elements import Links, Nodes
from ._errors import Finding, findings
from ._pictures import Plot
from ._records import Record, Records
from ._snapshot import Snapshot
from ._types import Names, Path, listed

MOST_NODES_DRAWN = 2000
"""A larger map is slow to draw and heavy in a notebook, so it waits to be asked for."""


class Solution:
    """Every flow and head of a network at one instant, in SI. Later edits do not change it.

    Read one result as `solution.links["P1"].flow` or `solution["P1.flow"]`, and a whole column as
    `solution.links.flow`.
    """

    __slots__ = ("_source",)
    __iter__ = None

    def __init__(self, source: _native.Solution | Snapshot) -> None:
        self._source = source

    @property
    def nodes(self) -> Nodes[float | None]:
        """The results at the nodes."""
        return Nodes(self._source)

    @property
    def links(self) -> Links[float | None]:
        """The results in the links."""
        return Links(self._source)

    def __getitem__(self, selector: str) -> float | None:
        """The result that a selector such as "J1.pressure" names; None if it is undetermined."""
        return self._source.select(selector)

    @property
    def solved(self) -> bool:
        """Whether the whole network is solved and has passed the check."""
        return self._source.solved

    @property
    def problems(self) -> list[Finding]:
        """Why some or all of the network has no valid solution."""
        return findings(json.loads(self._source.overview())["problems"])

    @property
    def warnings(self) -> list[Finding]:
        """What an engineer should look at, such as negative pressures."""
        return findings(json.loads(self._source.warnings()))

    @property
    def breaches(self) -> Records:
        """What fails the criteria: each has an `id`, `criterion`, `limit`, `value` and `excess`."""
        return Records(json.loads(self._source.breaches()))

    @property
    def iterations(self) -> int:
        """The number of linear systems solved."""
        return int(json.loads(self._source.overview())["iterations"])

    @property
    def residuals(self) -> Record:
        """The worst errors of `mass` (m³/s) and `energy` (m) in the whole network."""
        return Record(json.loads(self._source.overview())["residuals"])

    @property
    def trace(self) -> Records:
        """Each iteration's residuals and strategy, after `solve(trace=True)`; otherwise empty."""
        return Records(json.loads(self._source.overview()).get("trace", []))

    @property
    def loops(self) -> Records:
        """Each independent loop, with its links' signed losses and their `sum`."""
        return Records(json.loads(self._source.loops()))

    def shares(self) -> dict[str, dict[str, float]]:
        """For each node, the share of each source in its water, were these flows to last."""
        return dict(zip(self.nodes.ids, map(dict, self._source.shares()), strict=True))

    @property
    def time(self) -> float:
        """Seconds since the start of the simulation; zero for a steady solve."""
        return self._source.time

    def plot(
        self, *, units: str | None = None, colour_by: Literal["velocity", "diameter"] = "velocity"
    ) -> Plot:
        """A map of pressures and flows, in "si" or "us" units or else the network's own."""
        return Plot(self._source.map(units, colour_by))

    def to_geojson(self) -> str:
        """The results and the inputs as the text of a GeoJSON file."""
        return self._source.geojson()

    def to_parquet(self, path: Path, fields: Names | None = None) -> None:
        """Write a row for each node and link, with all its results or only these `fields`."""
        self._source.write_parquet(path, None if fields is None else listed(fields))

    def __repr__(self) -> str:
        state = "solved" if self.solved else "unsolved"
        size = f"{len(self.nodes)} nodes, {len(self.links)} links"
        return f"<{type(self).__name__}: {state}, {size}, {len(self.warnings)} warnings>"

    def _repr_html_(self) -> str:
        draws = isinstance(self._source, _native.Solution) and len(self.nodes) <= MOST_NODES_DRAWN
        return "".join(
            [
                _display.verdict(self.problems, self.warnings),
                self.plot()._image() if draws else "",
                self.nodes._repr_html_() or "",
                self.links._repr_html_() or "",
            ]
        )
