"""A solution's numbers without its solver, which is the form in which a solution is pickled."""

import copyreg
import math
from typing import Any, NoReturn

from . import _native
from ._elements import as_array
from ._errors import InputError, UnknownIdError
from ._fields import LINK_FIELDS, NODE_FIELDS
from ._types import Array, Path


class Snapshot:
    """Answers as the native solution does. Each pair holds the nodes' part, then the links'."""

    def __init__(self, native: _native.Solution) -> None:
        self.solved, self.time = native.solved, native.time
        self._overview, self._warnings = native.overview(), native.warnings()
        self._breaches = native.breaches()
        sides = (False, True)
        self._positions = [{id: at for at, id in enumerate(native.ids(links))} for links in sides]
        self._labels = [
            [native.labels(links, at) for at in range(native.count(links))] for links in sides
        ]
        self._columns = [
            {name: as_array(native.column(links, name)) for name in names}
            for links, names in zip(sides, (NODE_FIELDS, LINK_FIELDS), strict=True)
        ]

    def overview(self) -> str:
        return self._overview

    def warnings(self) -> str:
        return self._warnings

    def breaches(self) -> str:
        return self._breaches

    def statuses(self) -> list[str]:
        return [labels[1] for labels in self._labels[True]]

    def count(self, links: bool) -> int:
        return len(self._labels[links])

    def ids(self, links: bool) -> list[str]:
        return list(self._positions[links])

    def position(self, links: bool, id: str) -> int:
        if id not in self._positions[links]:
            raise UnknownIdError(
                f"there is no {'link' if links else 'node'} {id}", "unknown-id", [id]
            )
        return self._positions[links][id]

    def value(self, links: bool, at: int, name: str) -> float | None:
        number = float(self._columns[links][name][at])
        return None if math.isnan(number) else number

    def labels(self, links: bool, at: int) -> list[str]:
        return self._labels[links][at]

    def column(self, links: bool, name: str) -> Array:
        return self._columns[links][name].copy()

    def select(self, selector: str) -> float | None:
        id, _, name = selector.strip().rpartition(".")
        name = name.lower()
        if name not in NODE_FIELDS + LINK_FIELDS:
            raise InputError(f"{selector}: there is no such result", "invalid-selector", [id])
        links = name in LINK_FIELDS
        if name in NODE_FIELDS and links:
            links = id.startswith("link:") or id in self._positions[True]
        id = id.removeprefix("link:" if links else "node:")
        return self.value(links, self.position(links, id), name)

    def map(self, units: str | None, colour_by: str) -> NoReturn:
        raise cannot_draw()

    def geojson(self) -> NoReturn:
        raise cannot_draw()

    def write_parquet(self, path: Path, fields: list[str] | None) -> NoReturn:
        raise _lost("network")

    def inputs(self) -> NoReturn:
        raise _lost("inputs")

    def loops(self) -> NoReturn:
        raise _lost("loops")

    def shares(self) -> NoReturn:
        raise _lost("sources' shares")


def _lost(part: str) -> InputError:
    message = f"a pickled result keeps its numbers but not its {part}; solve again"
    return InputError(message, "invalid-request")


def cannot_draw() -> InputError:
    message = "a pickled result keeps its numbers but not its map; plot it first, or solve again"
    return InputError(message, "invalid-request")


def _revive(state: dict[str, Any]) -> Snapshot:
    snapshot = Snapshot.__new__(Snapshot)
    snapshot.__dict__ = state
    return snapshot


def _freeze(native: _native.Solution) -> tuple[Any, ...]:
    return _revive, (vars(Snapshot(native)),)


copyreg.pickle(_native.Solution, _freeze)
