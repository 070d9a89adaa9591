"""A network through time."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from . import _native
from ._elements import Links, Nodes, as_array
from ._errors import Finding, InputError, checked, warn_if
from ._pictures import Plot
from ._records import Records, Result
from ._snapshot import Snapshot, cannot_draw
from ._solution import Solution
from ._types import Amount, Array, Names, Path, listed

MOST_LINES_DRAWN = 8
PROBLEMS_OF_A_RUN = ("run-stalled", "water-imbalance", "quality-imbalance", "quality-unbounded")


class Step(Solution):
    """One solved instant of a simulation.

    Attributes:
        is_report: Whether its `time` is one of the network's report times.
        events: What switched on arriving here: each has a `time`, `id`, `change` and `cause`.
    """

    __slots__ = ("events", "is_report")

    def __init__(self, source: _native.Solution, is_report: bool, events: str) -> None:
        super().__init__(source)
        self.is_report = is_report
        self.events = Records(json.loads(events))


class Simulation(Iterator[Step]):
    """A run that goes one step further each time it is iterated, and keeps no series.

    `run["Pump.status"] = "closed"` changes an input from now on, for this run alone.
    """

    def __init__(self, model: _native.Model, check: bool) -> None:
        self._native = _native.Simulation(model)
        self._check = check

    def __next__(self) -> Step:
        step = self._native.step()
        if step is None:
            if self._check and (summary := self.summary()).problems:
                # The steps have raised their own problems already.
                checked(summary, any(each.code in PROBLEMS_OF_A_RUN for each in summary.problems))
            raise StopIteration
        warn_if(step[0].undone)
        return checked(Step(*step), self._check)

    def __setitem__(self, selector: str, value: Amount) -> None:
        warn_if(self._native.set(selector, value))

    def to_parquet(self, path: Path, fields: Names | None = None) -> Result:
        """Run to the end, and stream each later report to a file: all results, or these `fields`.

        Returns:
            The `summary`. The file is written even if the run has problems, and says so itself.
        """
        self._native.write_parquet(path, None if fields is None else listed(fields))
        return checked(self.summary(), self._check)

    def summary(self) -> Result:
        """The run so far: `tanks`, `pumps` with their energy, `lowest_pressures`, `balance`, ..."""
        return Result(json.loads(self._native.summary()))


class _Series:
    """The solutions at the report times, read as one."""

    def __init__(self, first: Step, reports: list[Step]) -> None:
        self.first = first._source
        self.each = [step._source for step in reports]
        self.time = np.array([step.time for step in reports])

    def count(self, links: bool) -> int:
        return self.first.count(links)

    def ids(self, links: bool) -> list[str]:
        return self.first.ids(links)

    def position(self, links: bool, id: str) -> int:
        return self.first.position(links, id)

    def value(self, links: bool, at: int, name: str) -> Array:
        return np.array([source.value(links, at, name) for source in self.each], dtype=float)

    def labels(self, links: bool, at: int) -> list[Any]:
        labels: list[Any] = list(self.first.labels(links, at))
        if links:
            labels[1] = np.array([source.labels(links, at)[1] for source in self.each])
        return labels

    def statuses(self) -> np.ndarray[Any, Any]:
        rows = [source.statuses() for source in self.each]
        return np.array(rows, dtype=str).reshape(len(rows), self.count(True))

    def inputs(self) -> str:
        return self.first.inputs()

    def column(self, links: bool, name: str) -> Array:
        rows = [as_array(source.column(links, name)) for source in self.each]
        return np.array(rows).reshape(len(rows), self.count(links))


class History:
    """The results of a whole simulation at its report times, in SI.

    Attributes:
        times: The report times, s.
        nodes: `nodes["T"].level` is an array over the times; `nodes.head` has a row for each.
        links: Likewise.
        events: Everything that switched, at whatever time.
        summary: As `Simulation.summary` gives it.
        solved: Whether the whole network is solved at every step.
        problems: Why not.
        warnings: What an engineer should look at.
    """

    __iter__ = None

    def __init__(self, run: Simulation) -> None:
        first, events = next(run), []
        self._reports = [first] if first.is_report else []
        events += first.events._rows
        for step in run:
            events += step.events._rows
            if step.is_report:
                self._reports.append(step)
        self._series = _Series(first, self._reports)
        self.times: Array = self._series.time
        self.nodes: Nodes[Array] = Nodes(self._series)
        self.links: Links[Array] = Links(self._series)
        self.events = Records(events)
        self.summary = run.summary()
        self.solved = self.summary.solved
        self.problems: list[Finding] = self.summary.problems
        self.warnings: list[Finding] = self.summary.warnings

    def __getitem__(self, selector: str) -> Array:
        """The result that a selector such as "Tower.level" names, over the times."""
        return np.array([step[selector] for step in self._reports], dtype=float)

    def at(self, time: float) -> Solution:
        """The whole solution at a report time, in seconds."""
        for found in np.flatnonzero(np.abs(self.times - time) < 1e-6):
            return self._reports[int(found)]
        raise InputError(f"{time} s is not one of the report times", "invalid-request")

    def plot(self, *selectors: str, units: str | None = None) -> Plot:
        """A chart of these results against time; by default of tanks' levels and pumps' flows,
        or of the quality in the tanks and at the worst junction.
        """
        sources = [each for each in self._series.each if not isinstance(each, Snapshot)]
        if len(sources) < len(self._reports):
            raise cannot_draw()
        return Plot(_native.plot_series(sources, list(selectors) or self._telling(), units))

    def _telling(self) -> list[str]:
        levels = [f"node:{tank.id}.level" for tank in self.summary.tanks]
        flows = [f"link:{pump.id}.flow" for pump in self.summary.pumps]
        pressures = [f"node:{low.id}.pressure" for low in self.summary.lowest_pressures]
        if "quality" in self.summary:
            quality = self.summary.quality
            of_quality = [*quality.extremes[:1], *quality.tanks]
            return [f"node:{each.id}.quality" for each in of_quality[:MOST_LINES_DRAWN]] or levels
        return levels[:MOST_LINES_DRAWN] + flows[:MOST_LINES_DRAWN] or pressures[:MOST_LINES_DRAWN]

    def __repr__(self) -> str:
        state = "solved" if self.solved else "unsolved"
        return f"<History: {state}, {len(self.times)} times, {len(self.warnings)} warnings>"

    def _repr_html_(self) -> str:
        draws = len(self.times) > 1 and not isinstance(self._series.first, Snapshot)
        return (self.plot()._image() if draws else "") + self.summary._repr_html_()
