"""Solves every .inp file in a folder with EPANET, and prints one line of JSON for each.

Usage: run_epanet.py FOLDER ACCURACY TRIALS. Needs `pip install owa-epanet`.
"""

import importlib
import json
import sys
import warnings
from pathlib import Path

# The package ships no type information.
toolkit = importlib.import_module("epanet.toolkit")

#: Words in EPANET's report by which it disowns its numbers.
DISCLAIMERS = ("unbalanced", "unstable", "disconnected", "ill-conditioned")
LITRES_PER_CUBIC_METRE = 1000.0


def read_results(project: object) -> dict[str, object]:
    """Heads in m and flows in m³/s, by id."""
    toolkit.setflowunits(project, toolkit.LPS)
    nodes = range(1, toolkit.getcount(project, toolkit.NODECOUNT) + 1)
    links = range(1, toolkit.getcount(project, toolkit.LINKCOUNT) + 1)
    heads = {
        toolkit.getnodeid(project, node): toolkit.getnodevalue(project, node, toolkit.HEAD)
        for node in nodes
    }
    flows = {
        toolkit.getlinkid(project, link): toolkit.getlinkvalue(project, link, toolkit.FLOW)
        / LITRES_PER_CUBIC_METRE
        for link in links
    }
    return {"heads": heads, "flows": flows}


def solve(path: Path, accuracy: float, trials: int) -> dict[str, object]:
    """One file's results, and whether EPANET opened it and stands by them."""
    project, report = toolkit.createproject(), path.with_suffix(".rpt")
    result: dict[str, object] = {"opened": False, "trusted": False}
    try:
        toolkit.open(project, str(path), str(report), "")
        toolkit.setoption(project, toolkit.ACCURACY, accuracy)
        toolkit.setoption(project, toolkit.TRIALS, trials)
        toolkit.openH(project)
        result["opened"] = True
        toolkit.initH(project, toolkit.NOSAVE)
        toolkit.runH(project)
        result.update(read_results(project), trusted=True)
    except Exception as error:  # The toolkit raises nothing narrower.
        if not str(error).startswith("Error "):
            raise
    finally:
        toolkit.deleteproject(project)
    if any(word in report.read_text(errors="replace") for word in DISCLAIMERS):
        result["trusted"] = False
    return result


def main() -> None:
    """Prints the results in the order of the files' numbers."""
    folder, accuracy, trials = sys.argv[1:]
    warnings.simplefilter("ignore")
    for path in sorted(Path(folder).glob("*.inp"), key=lambda path: int(path.stem)):
        result = solve(path, float(accuracy), int(trials))
        # JSON has no NaN, and a missing number counts as a wrong one.
        print(json.dumps(json.loads(json.dumps(result), parse_constant=lambda _: None)))


if __name__ == "__main__":
    main()
