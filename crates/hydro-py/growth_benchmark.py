"""Time work on a manifold, and again on one with ten times the laterals.

python crates/hydro-py/growth_benchmark.py
"""

import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import hydropipes

LATERALS = (800, 8000)
REPEATS = 5


def manifold(laterals: int) -> hydropipes.Network:
    """A supply header and a return header, with like laterals between them."""
    network = hydropipes.Network().add_reservoir("a0", head=30).add_reservoir("b0", head=10)
    header = {"length": 1, "diameter": 0.03 * laterals**0.5, "material": "pvc"}
    for at in range(1, laterals + 1):
        for side in "ab":
            network.add_junction(f"{side}{at}")
            network.add_pipe(f"header-{side}{at}", f"{side}{at - 1}", f"{side}{at}", **header)
        network.add_pipe(f"L{at}", f"a{at}", f"b{at}", length=50, diameter=0.02, material="pvc")
    return network


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measure(laterals: int, folder: Path) -> dict[str, float]:
    network, ids = manifold(laterals), [f"L{at}" for at in range(1, laterals + 1)]
    network.save(folder / "manifold.json")

    def command(name: str, output: str) -> float:
        words = ["hydro", name, "manifold.json", "-o", output]
        return seconds(lambda: subprocess.run(words, cwd=folder, check=True, capture_output=True))

    return {
        "split": command("split", "split.json"),
        "report": command("report", "report.html"),
        "update": seconds(lambda: [network.update(id, length=60) for id in ids]),
        "remove": seconds(lambda: [network.remove(id) for id in ids]),
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        few, many = ([measure(size, Path(folder)) for _ in range(REPEATS)] for size in LATERALS)
    print(f"| Work | {LATERALS[0]:,} laterals, ms | {LATERALS[1]:,}, ms | Ratio |")
    for work in few[0]:
        small, large = (1000 * min(run[work] for run in runs) for runs in (few, many))
        print(f"| `{work}` | {small:,.0f} | {large:,.0f} | {large / small:.1f} |")


if __name__ == "__main__":
    main()
