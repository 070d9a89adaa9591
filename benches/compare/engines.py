"""The same work in each engine: how long it takes, and the heads it gives, in m."""

import csv
import json
import os
import random
import re
import time
import warnings
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tools import RunError, parquet_reader, run

# By a scenario's name or a time in seconds, then by the id of a node.
Heads = dict[tuple[str, str], float | None]

FOOT = 0.3048
SCENARIOS = 2000
CHANGES = 5
CANDIDATE_PIPES = 100
WATCHED_IN_BATCH = 3
CHECKED_THROUGH_TIME = 200
HYDRAULICS_ALONE = ("--quality", "none")
SAVED_FIELDS = ("--fields", "head,pressure,demand,flow,velocity,head_loss")


@dataclass(frozen=True)
class Batch:
    """Scenarios, as a file for Hydro and as toolkit arguments for EPANET."""

    file: Path
    # A link's index, its new diameter and its own, in the network's units.
    changes: list[list[tuple[int, float, float]]]
    watched: dict[str, int]
    # Each scenario's demand multiplier, if that changes.
    multipliers: tuple[float, ...] = ()


@dataclass(frozen=True)
class Hydro:
    """Hydro, as a whole process."""

    program: Path
    scratch: Path

    def time(self, *words: str | Path, threads: int = 1) -> float:
        command = [self.program, *words, "--threads", str(threads)]
        return run(command, accepted=(0, 1)).seconds

    def result(self, *words: str | Path, threads: int = 1) -> Any:
        file = self.scratch / "hydro.json"
        self.time(*words, "-o", file, threads=threads)
        return json.loads(file.read_text(encoding="utf-8"))

    def solved_heads(self, network: Path) -> Heads:
        nodes = self.result("solve", network)["nodes"]
        return {("0", node["id"]): node["head"] for node in nodes}

    def first_link(self, network: Path) -> str:
        return str(self.result("solve", network)["links"][0]["id"])

    def simulated_heads(self, network: Path, ids: list[str]) -> Heads:
        result = self.result("simulate", network, *HYDRAULICS_ALONE, "--nodes", ",".join(ids))
        return {
            (str(round(seconds)), node["id"]): head
            for node in result["nodes"]
            for seconds, head in zip(result["times"], node["head"], strict=True)
        }

    def time_saving(self, network: Path) -> float:
        file = self.scratch / "hydro.parquet"
        file.unlink(missing_ok=True)
        return self.time("simulate", network, *HYDRAULICS_ALONE, *SAVED_FIELDS, "-o", file)

    def saved_heads(self, network: Path, ids: list[str]) -> Heads:
        self.time_saving(network)
        is_node = ("kind", "in", ["junction", "reservoir", "tank"])
        table = parquet_reader().ParquetDataset(
            self.scratch / "hydro.parquet", filters=[("id", "in", ids), is_node]
        )
        rows = table.read(["time", "id", "head"]).to_pylist()
        return {(str(round(row["time"])), row["id"]): row["head"] for row in rows}

    @staticmethod
    def batch_words(network: Path, batch: Batch) -> list[str | Path]:
        watch = ",".join(f"{node}.head" for node in batch.watched)
        return ["batch", network, batch.file, "--watch", watch]

    def batch_heads(self, network: Path, batch: Batch, threads: int = 1) -> Heads:
        result = self.result(*self.batch_words(network, batch), threads=threads)
        return {
            (scenario["id"], node): scenario["values"][f"{node}.head"]
            for scenario in result["scenarios"]
            for node in batch.watched
        }


@dataclass(frozen=True)
class EpanetRs:
    """epanet-rs, as a whole process that writes nothing."""

    program: Path
    scratch: Path

    def at_time_zero(self, network: Path) -> Path:
        """A copy of no duration, since epanet-rs always runs the whole period."""
        copy = self.scratch / f"instant-{network.name}"
        text = network.read_bytes()
        copy.write_bytes(re.sub(rb"(?im)^[ \t]*duration\b.*$", b"Duration 0", text))
        return copy

    def time(self, network: Path) -> float:
        return run([self.program, "run", "--quiet", network]).seconds

    def first_heads(self, network: Path) -> Heads:
        """The heads at time zero, of a network in metric units."""
        file = self.scratch / "epanet-rs.json"
        run([self.program, "run", "--quiet", network, file])
        result = json.loads(file.read_text(encoding="utf-8"))
        pairs = zip(result["nodes"], result["heads"][0], strict=True)
        return {("0", node): head for node, head in pairs}


@dataclass(frozen=True)
class Epanet:
    """EPANET in this process, at each file's own accuracy, writing nothing unless it is said to.

    Its clock runs from before it reads the file to its last result.
    """

    toolkit: Any

    @contextmanager
    def opened(self, network: Path) -> Iterator[Any]:
        en = self.toolkit
        project = en.createproject()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                en.open(project, str(network), os.devnull, "")
                en.setstatusreport(project, en.NO_REPORT)
                en.setreport(project, "MESSAGES NO")
                en.openH(project)
                en.initH(project, en.NOSAVE)
                yield project
                en.closeH(project)
        except Exception as error:
            # The toolkit raises nothing more specific.
            if type(error) is Exception:
                raise RunError(f"EPANET fails on {network}: {error}") from error
            raise
        finally:
            en.deleteproject(project)

    def metres_per_unit(self, project: Any) -> float:
        return FOOT if self.toolkit.getflowunits(project) <= self.toolkit.AFD else 1.0

    def nodes(self, project: Any) -> dict[str, int]:
        count = self.toolkit.getcount(project, self.toolkit.NODECOUNT)
        return {self.toolkit.getnodeid(project, i): i for i in range(1, count + 1)}

    def heads(self, project: Any, case: int, nodes: dict[str, int]) -> Heads:
        en, metres = self.toolkit, self.metres_per_unit(project)
        return {
            (str(case), node): en.getnodevalue(project, index, en.HEAD) * metres
            for node, index in nodes.items()
        }

    def time_solve(self, network: Path) -> float:
        start = time.perf_counter()
        with self.opened(network) as project:
            self.toolkit.runH(project)
            return time.perf_counter() - start

    def solved_heads(self, network: Path) -> Heads:
        with self.opened(network) as project:
            return self.heads(project, self.toolkit.runH(project), self.nodes(project))

    def time_age(self, network: Path) -> float:
        """At the file's own quality step and tolerance, with the flows handed over in memory."""
        en, start = self.toolkit, time.perf_counter()
        with self.opened(network) as project:
            en.setqualtype(project, en.AGE, "", "", "")
            en.openQ(project)
            en.initQ(project, en.NOSAVE)
            while True:
                en.runH(project)
                en.runQ(project)
                step = en.nextH(project)
                en.nextQ(project)
                if step <= 0:
                    break
            seconds = time.perf_counter() - start
            en.closeQ(project)
        return seconds

    def time_simulate(self, network: Path, seconds: int | None = None) -> float:
        start = time.perf_counter()
        with self.opened(network) as project:
            if seconds is not None:
                self.toolkit.settimeparam(project, self.toolkit.DURATION, seconds)
            self.toolkit.runH(project)
            while self.toolkit.nextH(project) > 0:
                self.toolkit.runH(project)
            return time.perf_counter() - start

    def time_saving(self, network: Path, scratch: Path) -> float:
        """A run that ends with its binary results file, of every node and link at every report."""
        en, file, network = self.toolkit, scratch / "epanet.out", network.resolve()
        file.unlink(missing_ok=True)
        # Its file of flows goes into the working folder.
        with chdir(scratch), warnings.catch_warnings(action="ignore"):
            start, project = time.perf_counter(), en.createproject()
            en.open(project, str(network), os.devnull, str(file))
            en.setstatusreport(project, en.NO_REPORT)
            en.setreport(project, "MESSAGES NO")
            en.setqualtype(project, en.NONE, "", "", "")
            en.solveH(project)
            en.saveH(project)
            seconds = time.perf_counter() - start
            en.deleteproject(project)
        return seconds

    def simulated_heads(self, network: Path) -> Heads:
        """The heads of a sample of the nodes, at every step."""
        with self.opened(network) as project:
            nodes = list(self.nodes(project).items())
            sample = dict(nodes[:: 1 + len(nodes) // CHECKED_THROUGH_TIME])
            heads = self.heads(project, self.toolkit.runH(project), sample)
            while self.toolkit.nextH(project) > 0:
                heads |= self.heads(project, self.toolkit.runH(project), sample)
            return heads

    def run_batch(self, network: Path, batch: Batch) -> tuple[float, Heads]:
        """Each solve carries on from the flows and statuses of the one before."""
        en, start = self.toolkit, time.perf_counter()
        put, get = en.setlinkvalue, en.getnodevalue
        diameter, head, watched = en.DIAMETER, en.HEAD, list(batch.watched.values())
        rows = []
        with self.opened(network) as project:
            for number, changes in enumerate(batch.changes):
                if batch.multipliers:
                    en.setoption(project, en.DEMANDMULT, batch.multipliers[number])
                for link, new, _ in changes:
                    put(project, link, diameter, new)
                en.runH(project)
                rows.append([get(project, node, head) for node in watched])
                for link, _, own in changes:
                    put(project, link, diameter, own)
            seconds, metres = time.perf_counter() - start, self.metres_per_unit(project)
        return seconds, {
            (str(number), node): value * metres
            for number, row in enumerate(rows)
            for node, value in zip(batch.watched, row, strict=True)
        }

    def draw_batch(self, network: Path, file: Path) -> Batch:
        """Scales five diameters by 0.7 to 1.3 in each scenario, the same every time."""
        en, chance = self.toolkit, random.Random(1)
        with self.opened(network) as project:
            links = range(1, en.getcount(project, en.LINKCOUNT) + 1)
            pipes = [link for link in links if en.getlinktype(project, link) == en.PIPE]
            pipes = chance.sample(pipes, min(CANDIDATE_PIPES, len(pipes)))
            own = {pipe: en.getlinkvalue(project, pipe, en.DIAMETER) for pipe in pipes}
            unit = "in" if self.metres_per_unit(project) == FOOT else "mm"
            header = [f"{en.getlinkid(project, p)}.diameter ({unit})" for p in pipes]
            nodes = list(self.nodes(project).items())
        changes = [
            [
                (pipe, round(own[pipe] * chance.uniform(0.7, 1.3), 3), own[pipe])
                for pipe in chance.sample(pipes, min(CHANGES, len(pipes)))
            ]
            for _ in range(SCENARIOS)
        ]
        with file.open("w", newline="", encoding="utf-8") as stream:
            writer = csv.writer(stream)
            writer.writerow(["scenario", *header])
            for number, scenario in enumerate(changes):
                cells = {pipe: new for pipe, new, _ in scenario}
                writer.writerow([number, *(cells.get(pipe, "") for pipe in pipes)])
        watched = chance.sample(nodes, min(WATCHED_IN_BATCH, len(nodes)))
        return Batch(file, changes, dict(watched))

    def draw_demands(self, network: Path, file: Path) -> Batch:
        """Sets the demand multiplier to between 0.9 and 1.1, the same every time."""
        chance = random.Random(1)
        multipliers = tuple(round(chance.uniform(0.9, 1.1), 4) for _ in range(SCENARIOS))
        rows = (f"{number},{value}\n" for number, value in enumerate(multipliers))
        file.write_text("scenario,options.demand_multiplier\n" + "".join(rows), encoding="utf-8")
        with self.opened(network) as project:
            nodes = list(self.nodes(project).items())
        watched = chance.sample(nodes, min(WATCHED_IN_BATCH, len(nodes)))
        return Batch(file, [[] for _ in multipliers], dict(watched), multipliers)
