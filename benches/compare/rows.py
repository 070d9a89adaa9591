"""The rows of the comparison. Each checks that the answers agree, then times them."""

import itertools
import statistics
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import pumps
import tools
from engines import HYDRAULICS_ALONE, Batch, Epanet, EpanetRs, Heads, Hydro
from tools import RunError, best_of

# EPANET stops on a sum over all flows, so its heads can be centimetres out, and a
# control that acts a step apart moves a few by more.
AGREEMENT_METRES = 0.1
AGREEING_SHARE = 0.99
HOUR = 3600
MESH_SIDE = 200
TOWN_SIZES = (100_000, 1_000_000)


@dataclass(frozen=True)
class Timing:
    """One piece of work in each engine that can do it, in seconds."""

    work: str
    hydro: float
    epanet: float | None
    epanet_rs: float | None
    agreement: str


@dataclass(frozen=True)
class Target:
    """A figure beside its goal."""

    name: str
    goal: str
    reached: str
    is_met: bool


@dataclass
class Comparison:
    """Runs rows, and gathers what they find."""

    hydro: Hydro
    repeats: int
    generator: Path | None
    with_epanet_rs: bool
    timings: list[Timing] = field(default_factory=list)
    targets: list[Target] = field(default_factory=list)
    disagreements: list[str] = field(default_factory=list)

    @cached_property
    def epanet(self) -> Epanet:
        return Epanet(tools.epanet_toolkit())

    @cached_property
    def epanet_rs(self) -> EpanetRs:
        return EpanetRs(tools.epanet_rs(), self.hydro.scratch)

    def solve(self, networks: list[Path]) -> None:
        for network in networks:
            self.race(
                f"solve {network.stem}",
                (self.hydro.solved_heads(network), self.epanet.solved_heads(network)),
                partial(self.hydro.time, "solve", network),
                partial(self.epanet.time_solve, network),
                self.epanet_rs.at_time_zero(network) if self.with_epanet_rs else None,
            )
        self.sum_up("solve", len(networks), 3, 2.5)

    def simulate(self, networks: list[Path]) -> None:
        for network in networks:
            theirs = self.epanet.simulated_heads(network)
            ids = sorted({node for _, node in theirs})
            self.race(
                f"simulate {network.stem}",
                (self.hydro.simulated_heads(network, ids), theirs),
                partial(self.hydro.time, "simulate", network, *HYDRAULICS_ALONE),
                partial(self.epanet.time_simulate, network),
                network if self.with_epanet_rs else None,
            )
        self.sum_up("simulate", len(networks), 4, 3)

    def adaptive(self, networks: list[Path]) -> None:
        """EPANET keeps its own steps, whose errors are too large to compare heads."""
        for network in networks:
            words: list[str | Path] = ["simulate", network, "--stepping", "adaptive"]
            words += HYDRAULICS_ALONE
            self.race_unlike(
                f"simulate {network.stem}, adaptive",
                words,
                partial(self.epanet.time_simulate, network),
                lambda result: not result["problems"],
            )
        self.sum_up("adaptive", len(networks), 1.5, 1)

    def save(self, networks: list[Path]) -> None:
        for network in networks:
            theirs = self.epanet.simulated_heads(network)
            ids = sorted({node for _, node in theirs})
            self.race(
                f"simulate {network.stem}, saving",
                (self.hydro.saved_heads(network, ids), theirs),
                partial(self.hydro.time_saving, network),
                partial(self.epanet.time_saving, network, self.hydro.scratch),
                None,
            )
        self.sum_up("saving", len(networks), 1.5, 1)

    def age(self, networks: list[Path]) -> None:
        """At its own step EPANET's ages are too coarse to compare."""
        for network in networks:
            self.race_unlike(
                f"simulate {network.stem}, with age",
                ["simulate", network, "--quality", "age"],
                partial(self.epanet.time_age, network),
                lambda result: "quality" in result and not result["problems"],
            )
        self.sum_up("age", len(networks), 2, 1)

    def limits(self, networks: list[Path], hours: int) -> None:
        """Models whose tanks sit at their limits. EPANET loses water there, so heads differ."""

        def is_sound(result: Any) -> bool:
            codes = {problem["code"] for problem in result["problems"]}
            return result["duration"] == hours * HOUR and "water-imbalance" not in codes

        for network in networks:
            self.race_unlike(
                f"simulate {network.stem}, {hours} h",
                ["simulate", network, "--duration", f"{hours}h", *HYDRAULICS_ALONE],
                partial(self.epanet.time_simulate, network, hours * HOUR),
                is_sound,
            )
        self.sum_up("limits", len(networks), 1, 1)

    def batch(self, networks: list[Path]) -> None:
        def their_time(network: Path, batch: Batch) -> float:
            return self.epanet.run_batch(network, batch)[0]

        kinds = {"diameters": self.epanet.draw_batch, "demands": self.epanet.draw_demands}
        for network, (kind, draw) in itertools.product(networks, kinds.items()):
            batch = draw(network, self.hydro.scratch / "scenarios.csv")
            self.race(
                f"batch {network.stem}, {kind}",
                (self.hydro.batch_heads(network, batch), self.epanet.run_batch(network, batch)[1]),
                partial(self.hydro.time, *self.hydro.batch_words(network, batch)),
                partial(their_time, network, batch),
                None,
            )
        self.sum_up("batch", len(kinds) * len(networks), 4, 3)

    def studies(self, network: Path) -> None:
        """EPANET has none of these."""
        scratch, towns = self.hydro.scratch, f"{pumps.DISTRICTS} pumps"
        for work, file in [
            (f"fireflow {network.stem}", network),
            (f"outages {network.stem}", network),
            (f"pump of {towns}, to tanks", pumps.write_town(scratch / "open.inp", True)),
            (f"pump of {towns}, to demands", pumps.write_town(scratch / "shut.inp", False)),
        ]:
            [seconds] = best_of(self.repeats, partial(self.hydro.time, work.split()[0], file))
            self.timings.append(Timing(work, seconds, None, None, "own check"))

    def reading(self, networks: list[Path]) -> None:
        for network in networks:
            copy = self.hydro.scratch / "network.json"
            tools.run([self.hydro.program, "convert", network, copy])
            work = f"solve {network.stem} from JSON"
            agreement = self.compare(work, *map(self.hydro.solved_heads, (copy, network)))
            timers = (partial(self.hydro.time, "solve", file) for file in (copy, network))
            of_json, of_inp = best_of(self.repeats, *timers)
            self.timings.append(Timing(work, of_json, None, None, agreement))
            name, cost = f"{work}, over from .inp", of_json / of_inp
            self.targets.append(Target(name, "≤ 1.5", f"{cost:.2f}", cost <= 1.5))

    def writing(self, network: Path) -> None:
        files = [self.hydro.scratch / f"run.{kind}" for kind in ("csv", "json")]

        def write(file: Path) -> float:
            file.unlink(missing_ok=True)
            return self.hydro.time("simulate", network, *HYDRAULICS_ALONE, "-o", file)

        speeds, times = [], best_of(self.repeats, *(partial(write, file) for file in files))
        for file, seconds in zip(files, times, strict=True):
            size = file.stat().st_size
            work = f"simulate {network.stem}, {size / 1e6:,.0f} MB of {file.suffix[1:].upper()}"
            self.timings.append(Timing(work, seconds, None, None, "own check"))
            speeds.append(size / seconds)
        name, gain = "CSV's bytes a second over JSON's", speeds[0] / speeds[1]
        self.targets.append(Target(name, "≥ 1", f"{gain:.2f}", gain >= 1))

    def threads(self, network: Path) -> None:
        batch = self.epanet.draw_batch(network, self.hydro.scratch / "scenarios.csv")
        heads = partial(self.hydro.batch_heads, network, batch)
        is_same = heads(threads=1) == heads(threads=2)
        work = f"batch {network.stem}, two threads"
        self.disagreements += [] if is_same else [work]
        timer = partial(self.hydro.time, *self.hydro.batch_words(network, batch))
        one, two = best_of(self.repeats, timer, partial(timer, threads=2))
        verdict = "the same as on one" if is_same else "NOT the same as on one"
        self.timings.append(Timing(work, two, None, None, verdict))
        name, gain = "batch: one thread's time over two's", one / two
        self.targets.append(Target(name, "≥ 1.8", f"{gain:.2f}", gain >= 1.8))

    def mesh(self) -> None:
        network = self.generate("mesh", MESH_SIDE)
        work = f"solve {MESH_SIDE} x {MESH_SIDE} mesh"
        heads = self.epanet_rs.first_heads(network)
        agreement = self.compare(work, self.hydro.solved_heads(network), heads)
        ours, theirs = best_of(
            self.repeats,
            partial(self.hydro.time, "solve", network),
            partial(self.epanet_rs.time, network),
        )
        self.timings.append(Timing(work, ours, None, theirs, agreement))
        name, gain = "mesh: epanet-rs's time over ours", theirs / ours
        self.targets.append(Target(name, "> 1", f"{gain:.2f}", gain > 1))

    def towns(self) -> None:
        peaks = []

        def solve(network: Path) -> float:
            cost = tools.run([self.hydro.program, "solve", network, "--threads", "1"])
            peaks.append(cost.peak_bytes / 1e9)
            return cost.seconds

        timers = [partial(solve, self.generate("town", size)) for size in TOWN_SIZES]
        times = best_of(self.repeats, *timers)
        for size, seconds in zip(TOWN_SIZES, times, strict=True):
            work = f"solve town of {size:,} nodes"
            self.timings.append(Timing(work, seconds, None, None, "own check passed"))
        growth, peak = times[1] / times[0], max(peaks)
        self.targets += [
            Target("towns: ten times the nodes", "≤ 13", f"{growth:.1f}", growth <= 13),
            Target("towns: peak memory, GB", "< 2", f"{peak:.2f}", peak < 2),
        ]

    def generate(self, kind: str, size: int) -> Path:
        self.generator = self.generator or tools.build("hydro-testkit", "generate")
        file = self.hydro.scratch / f"{kind}-{size}.inp"
        tools.run([self.generator, kind, str(size), file])
        return file

    def race(
        self,
        work: str,
        answers: tuple[Heads, Heads],
        hydro: Callable[[], float],
        epanet: Callable[[], float],
        for_epanet_rs: Path | None,
    ) -> None:
        timers = [hydro, epanet]
        if for_epanet_rs:
            try:
                self.epanet_rs.time(for_epanet_rs)
                timers.append(partial(self.epanet_rs.time, for_epanet_rs))
            except RunError as error:
                print(f"{work}: {error}", file=sys.stderr)
        ours, theirs, *third = best_of(self.repeats, *timers)
        agreement = self.compare(work, *answers)
        self.timings.append(Timing(work, ours, theirs, next(iter(third), None), agreement))

    def race_unlike(
        self,
        work: str,
        words: list[str | Path],
        epanet: Callable[[], float],
        is_sound: Callable[[Any], bool],
    ) -> None:
        """A simulation whose answer cannot be compared, so must pass a test of its own."""
        ours, theirs = best_of(self.repeats, partial(self.hydro.time, *words), epanet)
        first = self.hydro.first_link(Path(words[1]))
        passes = is_sound(self.hydro.result(*words, "--links", first))
        self.disagreements += [] if passes else [work]
        verdict = "not compared; own check " + ("passed" if passes else "FAILED")
        self.timings.append(Timing(work, ours, theirs, None, verdict))

    def compare(self, work: str, ours: Heads, theirs: Heads) -> str:
        """Compares the heads that both give. Those we leave undetermined count against."""
        pairs = [(ours[key], head) for key, head in theirs.items() if key in ours]
        gaps = sorted(abs(a - b) for a, b in pairs if a is not None and b is not None)
        close = sum(gap <= AGREEMENT_METRES for gap in gaps)
        share = close / max(len(pairs), 1)
        self.disagreements += [] if share >= AGREEING_SHARE else [work]
        if not gaps:
            return "no heads in common"
        return f"{share:.1%}; median {statistics.median(gaps):.0e} m, worst {gaps[-1]:.0e} m"

    def sum_up(self, command: str, rows: int, goal: float, floor: float) -> None:
        gains = [t.epanet / t.hydro for t in self.timings[-rows:] if t.epanet]
        mean, least = statistics.geometric_mean(gains), min(gains)
        self.targets.append(
            Target(
                f"{command}: EPANET's time over ours, geometric mean",
                f"≥ {goal}, none below {floor}",
                f"{mean:.2f}, least {least:.2f}",
                mean >= goal and least >= floor,
            )
        )
