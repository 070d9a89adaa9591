import json
import math
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from conftest import NETWORKS, G, darcy_flow, darcy_loss
from pytest import approx

import hydropipes as hp

LABELS = ["id", "kind", "from", "to"]


def hydro(*words):
    command = [sys.executable, "-m", "hydropipes", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.parquet"


def saved(network, folder):
    network.save(folder / "net.json")
    return folder / "net.json"


def test_a_solution_is_in_si_whatever_the_units_shown(farm, tmp_path, out):
    assert hydro("solve", saved(farm, tmp_path), "--units", "us", "-o", out).returncode == 0
    frame = pd.read_parquet(out).set_index("id")
    head = 50 - darcy_loss(0.02)
    assert frame.loc["J", ["head", "pressure"]].tolist() == approx([head, 1000 * G * head])
    assert frame.loc["P", ["from", "to", "status"]].tolist() == ["Lake", "J", "open"]
    assert frame.loc["P", "flow"] == approx(0.02)
    table = pq.read_table(out)
    assert table["flow"].null_count == table["from"].null_count == 2
    units = json.loads(table.schema.metadata[b"units"])
    assert (units["head"], units["pressure"], units["flow"]) == ("m", "Pa", "m³/s")
    assert frame.attrs == {"status": "solved", "problems": [], "warnings": [], "units": units}


def test_a_long_run_streams_in_groups_and_follows_its_closed_form(tmp_path, out):
    houses, hours = 400, 600
    network = hp.Network(times={"duration": f"{hours} h"})
    network.add_tank("J0", elevation=20, level=4, diameter=60)
    for at in range(1, houses + 1):
        network.add_junction(f"J{at}", demand=1e-5)
        network.add_pipe(f"P{at}", f"J{at - 1}", f"J{at}", length=1, diameter=1, manning=0.01)
    summary = network.steps().to_parquet(out, fields=["level", "flow"])
    assert summary.solved
    assert pq.ParquetFile(out).num_row_groups > 2
    frame = pd.read_parquet(out)
    assert list(frame) == ["time", *LABELS, "level", "flow"]
    assert len(frame) == (hours + 1) * (2 * houses + 1)
    tank = frame[frame.id == "J0"]
    assert tank.time.tolist() == [3600 * hour for hour in range(hours + 1)]
    assert tank.level.to_numpy() == approx(4 - 0.004 * tank.time.to_numpy() / (math.pi * 900))
    pipes = frame[frame.kind == "pipe"]
    assert np.allclose(pipes.flow, 1e-5 * (houses + 1 - pipes.id.str[1:].astype(int)))
    assert frame.level.count() == hours + 1


def test_every_result_of_a_run_is_that_in_its_json(out):
    words = ["simulate", NETWORKS / "small-town.json", "--quality", "age"]
    expected = json.loads(hydro(*words, "--format", "json").stdout)
    assert hydro(*words, "-o", out).returncode == 0
    frame = pd.read_parquet(out)
    for record in expected["nodes"] + expected["links"]:
        rows = frame[(frame.id == record["id"]) & (frame.kind == record["kind"])]
        assert rows.time.tolist() == expected["times"]
        for name in frame.columns[1 + len(LABELS) :]:
            written = [None if pd.isna(value) else value for value in rows[name]]
            assert written == record.get(name, [None] * len(rows))


def test_a_batch_has_a_row_for_each_scenario(main, tmp_path, out):
    cases = tmp_path / "cases.csv"
    cases.write_text("scenario,P.diameter (mm)\nwide,300\n=narrow é,100\n", encoding="utf-8")
    ran = hydro("batch", saved(main, tmp_path), cases, "--watch", "P.flow", "-o", out)
    assert ran.returncode == 0
    frame = pd.read_parquet(out)
    assert frame.scenario.tolist() == ["wide", "=narrow é"]
    assert frame["P.flow"].tolist() == approx([darcy_flow(0.3), darcy_flow(0.1)])
    assert frame.attrs["units"] == {"P.flow": "m³/s"}


def test_statistics_and_workings_are_tables_too(farm, tmp_path, out):
    network = saved(farm, tmp_path)
    spreads = ["--demand-spread", "0", "--roughness-spread", "0"]
    hydro("batch", network, "--samples", 5, *spreads, "--watch", "P.flow", "-o", out)
    [row] = pd.read_parquet(out).to_dict("records")
    assert (row["count"], row["unit"], row["mean"]) == (5, "m³/s", approx(0.02))
    hydro("simulate", network, "--events", "-o", out)
    events = pd.read_parquet(out)
    assert (list(events), len(events)) == (["time", "id", "change", "setting", "cause"], 0)


def test_a_file_says_that_its_network_is_not_solved(farm, out):
    farm["P.status"] = "closed"
    farm.solve(check=False).to_parquet(out, "head")
    frame = pd.read_parquet(out)
    assert frame.attrs["status"] == "unsolved"
    assert frame.attrs["problems"][0]["elements"] == ["J", "P"]
    assert frame["head"].isna().tolist() == [False, True, True]
    with pytest.raises(hp.HydroError):
        farm.steps().to_parquet(out)
    assert pd.read_parquet(out).attrs["status"] == "unsolved"


def test_bad_requests_leave_no_file(farm, out):
    with pytest.raises(hp.InputError, match="did you mean pressure"):
        farm.solve().to_parquet(out, ["presure"])
    with pytest.raises(hp.InputError, match="pickled"):
        pickle.loads(pickle.dumps(farm.solve())).to_parquet(out)
    assert not out.exists()
