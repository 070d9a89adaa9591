"""Times Hydro beside EPANET and epanet-rs, and prints the result as Markdown.

Exit status: 0 if the answers agree, 1 if they do not, 2 if a program fails.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import tools
from engines import Hydro
from rows import AGREEMENT_METRES, Comparison, Timing

ROWS = (
    *("solve", "simulate", "adaptive", "save", "age", "batch", "threads"),
    *("studies", "reading", "writing", "mesh", "towns"),
)
USUAL_NETWORKS = {
    "solve": ("bwsn-2", "vitens-benchmark"),
    "simulate": ("net6", "l-town", "vitens-benchmark"),
    "age": ("net3", "l-town", "net6"),
    "limits": ("biws", "ky11-day", "ky17", "richmond", "van-zyl-full"),
    "batch": ("net6", "l-town"),
    "writing": ("l-town",),
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python3 benches/compare", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="holds the .inp files")
    add("--rows", nargs="+", choices=[*ROWS, "limits"], default=ROWS, help="run only these")
    add("--networks", nargs="+", metavar="NAME", help="use these files of the folder")
    add("--hours", type=int, default=24, help="the length of a run in the limits row (24)")
    add("--repeats", type=int, default=5, help="take the best of this many (5)")
    add("--hydro", type=Path, help="time this binary instead of building one")
    add("--generator", type=Path, help="use this build of hydro-testkit's generate")
    add("--no-epanet-rs", action="store_true", help="leave it out, and the mesh row")
    arguments = parser.parse_args()
    if arguments.repeats < 1:
        parser.error("--repeats is at least 1")
    if not any(arguments.folder.glob("*.inp")):
        parser.error(f"there is no .inp file in {arguments.folder}")
    return arguments


def choose(folder: Path, names: list[str] | None, row: str) -> list[Path]:
    """The networks named, or else the usual ones, or if none is there, all."""
    if names:
        return [folder / f"{name.removesuffix('.inp')}.inp" for name in names]
    usual = [folder / f"{name}.inp" for name in USUAL_NETWORKS[row]]
    return [path for path in usual if path.exists()] or sorted(folder.glob("*.inp"))


def run_rows(comparison: Comparison, arguments: argparse.Namespace) -> None:
    def networks(row: str) -> list[Path]:
        return choose(arguments.folder, arguments.networks, row)

    largest = max(networks("batch"), key=lambda path: path.stat().st_size)
    actions: dict[str, Callable[[], None]] = {
        "solve": lambda: comparison.solve(networks("solve")),
        "simulate": lambda: comparison.simulate(networks("simulate")),
        "adaptive": lambda: comparison.adaptive(networks("simulate")),
        "save": lambda: comparison.save(networks("simulate")),
        "age": lambda: comparison.age(networks("age")),
        "limits": lambda: comparison.limits(networks("limits"), arguments.hours),
        "batch": lambda: comparison.batch(networks("batch")),
        "threads": lambda: comparison.threads(largest),
        "studies": lambda: comparison.studies(largest),
        "reading": lambda: comparison.reading(networks("solve")),
        "writing": lambda: comparison.writing(networks("writing")[0]),
        "mesh": comparison.mesh,
        "towns": comparison.towns,
    }
    for row in arguments.rows:
        if row != "mesh" or comparison.with_epanet_rs:
            print(f"Timing {row}", file=sys.stderr)
            actions[row]()


def print_table(header: list[str], rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for row in [header, ["-" * width for width in widths], *rows]:
        cells = (cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        print(f"| {' | '.join(cells)} |")
    print()


def timing_cells(timing: Timing) -> list[str]:
    cells = [timing.work, f"{timing.hydro * 1e3:,.1f}"]
    for peer in (timing.epanet, timing.epanet_rs):
        cells += [f"{peer * 1e3:,.1f}", f"{peer / timing.hydro:.2f}"] if peer else ["", ""]
    return [*cells, timing.agreement]


def print_report(comparison: Comparison) -> None:
    print(
        f"Best of {comparison.repeats} interleaved runs, against EPANET "
        f"{tools.EPANET_VERSION} and epanet-rs {tools.EPANET_RS_VERSION}.\n"
    )
    header = ["Work", "Hydro, ms", "EPANET, ms", "Ratio", "epanet-rs, ms", "Ratio"]
    print_table(
        [*header, f"Heads within {AGREEMENT_METRES} m"],
        [timing_cells(timing) for timing in comparison.timings],
    )
    print_table(
        ["Target", "Goal", "Reached", "Met"],
        [[t.name, t.goal, t.reached, "yes" if t.is_met else "no"] for t in comparison.targets],
    )
    for work in comparison.disagreements:
        print(f"The answers disagree: {work}")


def main() -> int:
    arguments = parse_arguments()
    try:
        program = (arguments.hydro or tools.build("hydro-cli", "hydro")).resolve()
        with tempfile.TemporaryDirectory() as scratch:
            comparison = Comparison(
                Hydro(program, Path(scratch)),
                arguments.repeats,
                arguments.generator and arguments.generator.resolve(),
                with_epanet_rs=not arguments.no_epanet_rs,
            )
            run_rows(comparison, arguments)
    except (tools.RunError, OSError, subprocess.CalledProcessError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    print_report(comparison)
    return 1 if comparison.disagreements else 0


if __name__ == "__main__":
    sys.exit(main())
