"""The results of many scenarios."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _display
from ._errors import Finding, UnknownIdError
from ._types import Array

if TYPE_CHECKING:
    import pandas as pd


class Batch:
    """The watched results of each scenario, in SI. NumPy takes it as the array `values`.

    Attributes:
        values: A row for each scenario and a column for each selector; NaN where undetermined.
        ids: The name or number of each scenario.
        watch: The selector of each column. `batch["J1.pressure"]` is that column.
        failures: The problems of each scenario that is not solved, by its row. Its values are those
            of the sound part of the network.
        warnings: The changes that are implausible, or that a control undoes.
    """

    def __init__(
        self,
        ids: Sequence[Hashable],
        watch: list[str],
        values: Array,
        failures: dict[int, list[Finding]],
        doubts: dict[int, list[Finding]] | None = None,
    ) -> None:
        self.ids, self.watch, self.values, self.failures = ids, watch, values, failures
        self.warnings = self._named(doubts or {})

    @property
    def solved(self) -> bool:
        """Whether every scenario is solved."""
        return not self.failures

    @property
    def solved_rows(self) -> NDArray[np.bool_]:
        """Whether each scenario is solved."""
        mask = np.ones(len(self), dtype=bool)
        mask[list(self.failures)] = False
        return mask

    @property
    def problems(self) -> list[Finding]:
        """All the failures, each after the name of its scenario."""
        return self._named(self.failures)

    def _named(self, by_row: dict[int, list[Finding]]) -> list[Finding]:
        return [
            replace(finding, message=f"scenario {self.ids[row]}: {finding.message}")
            for row, findings in by_row.items()
            for finding in findings
        ]

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, key: Any) -> Any:
        """The column of a selector, or else `values[key]`."""
        if not isinstance(key, str):
            return self.values[key]
        if key not in self.watch:
            raise UnknownIdError(f"{key} was not watched", "invalid-selector")
        return self.values[:, self.watch.index(key)]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype) if copy else np.asarray(self.values, dtype)

    def to_frame(self) -> pd.DataFrame:
        """A pandas frame with a row for each scenario: its results, and whether it is `solved`."""
        pandas = _display.need_pandas()
        index = pandas.Index(self.ids, name="scenario", tupleize_cols=False)
        frame: pd.DataFrame = pandas.DataFrame(self.values, index, self.watch)
        return frame.assign(solved=self.solved_rows)

    def __repr__(self) -> str:
        return f"<Batch: {len(self)} scenarios, {len(self.failures)} unsolved, {self.watch}>"

    def _repr_html_(self) -> str:
        rows = ((id, *values) for id, values in zip(self.ids, self.values, strict=True))
        table = _display.table(["scenario", *self.watch], rows, len(self))
        return _display.verdict(self.problems, self.warnings) + table
