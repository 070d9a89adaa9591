"""The installed package, as other processes meet it."""

import json
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from conftest import NETWORKS, ROOT, darcy_flow

import hydropipes as hp

HYDRO = Path(sysconfig.get_path("scripts")) / "hydro"
TOWN = str(NETWORKS / "small-town.json")
PATIENCE = 300
"""Seconds after which a process counts as hung."""


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, **options)


def python(code, **options):
    done = run(sys.executable, "-c", code, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_command_solves_and_gives_its_exit_status(main, tmp_path):
    main.save(tmp_path / "main.json")
    done = run(HYDRO, "solve", tmp_path / "main.json", "--format", "json")
    assert done.returncode == 0
    assert json.loads(done.stdout)["links"][0]["flow"] == pytest.approx(darcy_flow(0.2))
    assert run(HYDRO, "solve", tmp_path / "missing.json").returncode == 2


def test_ctrl_c_ends_the_command():
    endless = [HYDRO, "simulate", TOWN, "--duration", "3000d", "--format", "csv"]

    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(endless, stdout=subprocess.PIPE, preexec_fn=as_in_a_terminal) as process:
        try:
            assert process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE) == -signal.SIGINT
        finally:
            process.kill()


def test_ctrl_c_ends_a_batch_that_leaves_other_threads_running():
    # The batch is one native call of many minutes, and the signal comes from a Python thread.
    code = f"""
import signal, threading, numpy, hydropipes as hp
signal.signal(signal.SIGINT, signal.default_int_handler)
town = hp.load({TOWN!r})
for at in range(20_000):
    town.add_pipe(at, "School", "Tower", length=1e4, diameter=0.005, material="pvc")
solve = hp._scenarios.Table.solve
def solve_and_interrupt(*args):
    threading.Timer(1, signal.raise_signal, [signal.SIGINT]).start()
    return solve(*args)
hp._scenarios.Table.solve = solve_and_interrupt
try:
    bores = numpy.full(1_000_000, 0.05)
    town.batch(bores, "0.flow", inputs="0.diameter", chunk_size=len(bores), threads=1)
except KeyboardInterrupt:
    print(town.solve().solved)
"""
    assert python(code) == "True\n"


def test_a_forked_process_can_run_a_batch():
    code = f"""
import multiprocessing, hydropipes as hp
def sample():
    return hp.load({TOWN!r}).monte_carlo(20, "School.head", threads=2).values.tolist()
here = sample()
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply(sample) == here)
"""
    assert python(code) == "True\n"


def test_pandas_and_dask_are_optional():
    code = f"""
import sys
sys.modules.update(pandas=None, distributed=None, dask=None)
import hydropipes as hp
try:
    hp.load({TOWN!r}).monte_carlo(2, "School.head").to_frame()
except ImportError as error:
    print(error)
"""
    assert "pip install pandas" in python(code)


def test_the_stub_matches_the_native_module(tmp_path):
    assert (Path(hp.__file__).parent / "py.typed").exists()
    (tmp_path / "mypy.ini").write_text(
        "[mypy]\n[mypy-pandas.*,distributed.*]\nfollow_imports=skip\nignore_missing_imports=true"
    )
    (tmp_path / "allowed").write_text("hydropipes._native.__all__")
    stubtest = ["mypy.stubtest", "hydropipes._native", "--mypy-config-file", "mypy.ini"]
    stubtest += ["--allowlist", "allowed"]
    done = run(sys.executable, "-m", *stubtest, cwd=tmp_path)
    assert done.returncode == 0, done.stdout


def test_the_guide_runs_as_written(tmp_path):
    guide = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```", guide, re.DOTALL)
    assert len(blocks) > 5
    shutil.copytree(NETWORKS, tmp_path / "networks")
    python("\n".join(blocks), cwd=tmp_path)


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.stem)
def test_an_example_runs(example, tmp_path):
    done = run(sys.executable, example, cwd=tmp_path)
    assert done.returncode == 0 and done.stdout, done.stderr
