"""Solving scenarios in chunks, here or on a Dask cluster."""

from __future__ import annotations

import json
import threading
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from . import _native
from ._batch import Batch
from ._errors import InputError, findings
from ._scenarios import Table
from ._types import Amount

if TYPE_CHECKING:
    from distributed import Client

MOST_CELLS_IN_A_CHUNK = 1_000_000
MOST_ROWS_IN_A_CHUNK = 50_000
CHUNKS_PER_THREAD = 8
"""Enough for a cluster to even out its load, and to lose little with a worker."""

Block: TypeAlias = tuple[bytearray, str]


@dataclass
class Samples:
    """Random scenarios, numbered from 1, which are drawn where they are solved."""

    ids: range
    seed: int
    spreads: tuple[Amount, Amount, Amount]
    width: int

    @classmethod
    def first(
        cls, count: int, seed: int, spreads: tuple[Amount, Amount, Amount], width: int
    ) -> Samples:
        if count < 1 or not 0 <= seed < 1 << 64:
            message = "there must be at least 1 sample, and a seed from 0 to 2**64 - 1"
            raise InputError(message, "invalid-request")
        return cls(range(1, count + 1), seed, spreads, width)

    def part(self, start: int, stop: int) -> Samples:
        return replace(self, ids=self.ids[start:stop])

    def solve(self, runner: _native.Runner, threads: int | None) -> Block:
        return runner.sample(self.ids.start - 1, len(self.ids), self.seed, self.spreads, threads)


class Job:
    """What all chunks share. It travels as its description, and is compiled once where it lands."""

    def __init__(self, model: _native.Model, inputs: list[str], watch: list[str]) -> None:
        if not watch:
            raise InputError("name at least one result to watch", "invalid-request")
        self._description = (model, inputs, watch)
        self._runner: _native.Runner | None = None
        self._compiling = threading.Lock()

    def runner(self) -> _native.Runner:
        with self._compiling:
            if self._runner is None:
                self._runner = _native.Runner(*self._description)
            return self._runner

    def __reduce__(self) -> tuple[Any, ...]:
        return Job, self._description


def run(
    job: Job,
    scenarios: Table | Samples,
    threads: int | None,
    client: Client | None,
    chunk_size: int | None,
) -> Batch:
    if any(number is not None and number < 1 for number in (threads, chunk_size)):
        raise InputError("threads and chunk_size must be at least 1", "invalid-request")
    # Compiled here even for a cluster, so that a wrong selector is refused before anything is sent.
    watch, count = job.runner().watched(), len(scenarios.ids)
    size = chunk_size or _chunk_size(count, scenarios.width + len(watch), client)
    starts = range(0, count, size)
    chunks = (scenarios.part(start, start + size) for start in starts)
    if client is None:
        blocks: Iterable[Block] = (_solve_chunk(job, chunk, threads) for chunk in chunks)
    else:
        blocks = _solve_on_cluster(client, job, list(chunks), threads or 1)
    values, failures, doubts = np.empty((count, len(watch))), {}, {}
    for start, (numbers, found) in zip(starts, blocks, strict=True):
        values[start : start + size] = np.frombuffer(numbers).reshape(-1, len(watch))
        for row, problems, warnings in json.loads(found):
            if problems:
                failures[start + row] = findings(problems)
            if warnings:
                doubts[start + row] = findings(warnings)
    return Batch(scenarios.ids, watch, values, failures, doubts)


def _chunk_size(count: int, width: int, client: Any) -> int:
    size = min(MOST_CELLS_IN_A_CHUNK // width, MOST_ROWS_IN_A_CHUNK)
    if client is not None:
        threads = max(1, sum(client.nthreads().values()))
        size = min(size, -(-count // (CHUNKS_PER_THREAD * threads)))
    return max(1, size)


def _solve_chunk(job: Job, chunk: Table | Samples, threads: int | None) -> Block:
    return chunk.solve(job.runner(), threads)


def _hold_network(job: Job) -> Job:
    return job


def _solve_on_cluster(
    client: Any, job: Job, chunks: list[Table | Samples], threads: int
) -> list[Block]:
    # The result of a task, unlike scattered data, is made again if every worker that has it dies.
    shared = client.submit(_hold_network, job, pure=False)
    futures = client.map(_solve_chunk, [shared] * len(chunks), chunks, threads=threads, pure=False)
    try:
        return list(client.gather(futures))
    finally:
        client.cancel([*futures, shared])
