"""Time a loop that changes a diameter, solves and reads a pressure, here and in EPANET's toolkit.

pip install owa-epanet
python crates/hydro-py/resolve_benchmark.py Net3.inp Net6.inp
"""

import argparse
import random
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from warnings import catch_warnings

from epanet import toolkit as en

import hydropipes

Changes = list[tuple[str, float]]
"""A pipe, and the factor on its first diameter."""
Loop = Callable[[Changes], list[float]]
"""Makes each change and solves. Gives the pressure head after each, in metres."""

METRES_PER_FOOT = 0.3048


def hydro_loop(network: hydropipes.Network, junction: str) -> Loop:
    diameter = {id: f"link:{id}.diameter" for id in network.ids("pipe")}
    first = {id: network[selector] for id, selector in diameter.items()}
    pressure = f"node:{junction}.pressure_head"

    def loop(changes: Changes) -> list[float]:
        pressures = []
        for pipe, factor in changes:
            network[diameter[pipe]] = first[pipe] * factor
            pressures.append(network.solve()[pressure] or 0.0)
        return pressures

    return loop


@contextmanager
def epanet_loop(path: Path, pipes: list[str], junction: str, resets: bool) -> Iterator[Loop]:
    """EPANET opened once, its indices known, and started from its last flows.

    With `resets`, each solve starts from the file's statuses, as Hydro's does. Without, it keeps
    those that the last solve ended in, which is quicker.
    """
    project = en.createproject()
    with tempfile.TemporaryDirectory() as folder:
        en.open(project, str(path), f"{folder}/report", "")
        en.setstatusreport(project, en.NO_REPORT)
        en.setreport(project, "MESSAGES NO")
        in_feet = en.getflowunits(project) < en.LPS
        en.setoption(project, en.PRESS_UNITS, en.FEET if in_feet else en.METERS)
        scale, node = METRES_PER_FOOT if in_feet else 1.0, en.getnodeindex(project, junction)
        index = {id: en.getlinkindex(project, id) for id in pipes}
        first = {id: en.getlinkvalue(project, at, en.DIAMETER) for id, at in index.items()}
        en.openH(project)
        en.initH(project, en.NOSAVE)

        def loop(changes: Changes) -> list[float]:
            pressures = []
            for pipe, factor in changes:
                en.setlinkvalue(project, index[pipe], en.DIAMETER, first[pipe] * factor)
                if resets:
                    en.initH(project, en.NOSAVE)
                en.runH(project)
                pressures.append(en.getnodevalue(project, node, en.PRESSURE) * scale)
            return pressures

        yield loop
        en.closeH(project)
        en.close(project)
    en.deleteproject(project)


def timed(loop: Loop, changes: Changes) -> tuple[float, list[float]]:
    """The processor's microseconds for each change, and the pressures."""
    start = time.process_time()
    pressures = loop(changes)
    return (time.process_time() - start) / len(changes) * 1e6, pressures


def compare(path: Path, rounds: int, count: int) -> str:
    network, draw = hydropipes.load(path), random.Random(1)
    pipes, junctions = network.ids("pipe"), network.ids("junction")
    junction = junctions[len(junctions) // 2]
    times: list[list[float]] = [[], [], []]
    gap = 0.0
    with (
        epanet_loop(path, pipes, junction, resets=True) as resetting,
        epanet_loop(path, pipes, junction, resets=False) as continuing,
    ):
        loops = (hydro_loop(network, junction), resetting, continuing)
        for _ in range(rounds):
            changes = [(draw.choice(pipes), draw.uniform(0.8, 1.25)) for _ in range(count)]
            spent, pressures = zip(*(timed(loop, changes) for loop in loops), strict=True)
            for so_far, latest in zip(times, spent, strict=True):
                so_far.append(latest)
            gap = max(gap, *(max(each) - min(each) for each in zip(*pressures, strict=True)))
    hydro, *others = map(statistics.median, times)
    ratios = " | ".join(f"{other:.1f} ({other / hydro:.1f}×)" for other in others)
    return f"| {path.stem} | {len(network.ids('link'))} | {hydro:.1f} | {ratios} | {gap:.1g} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="+", type=Path, help="EPANET .inp files")
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--changes", type=int, default=1000, help="in each round")
    arguments = parser.parse_args()
    print(
        "| Network | Links | Hydro | EPANET, `initH` and `runH` | EPANET, `runH` alone | Gap, m |"
    )
    print("|---|---|---|---|---|---|")
    with catch_warnings(action="ignore"):
        for path in arguments.networks:
            print(compare(path, arguments.rounds, arguments.changes))


if __name__ == "__main__":
    main()
