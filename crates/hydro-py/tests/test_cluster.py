"""Batches on real worker processes."""

import os

import numpy as np
import pytest
from distributed import Client, LocalCluster

import hydropipes as hp
from hydropipes import _jobs, _native, _scenarios

WATCH = ["School.pressure", "RisingMain.flow"]


@pytest.fixture
def client(tmp_path):
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        local_directory=str(tmp_path),
    )
    with cluster, Client(cluster) as client:
        yield client


@pytest.fixture
def scenarios():
    random = np.random.default_rng(5)
    diameters = random.uniform(0.15, 0.3, 240)
    diameters[17] = -1
    return {
        "RisingMain.diameter": diameters,
        "Assist.status": random.choice(["open", "closed"], 240),
    }


def count_arrivals():
    """Runs on a worker: has it count the networks that it receives and compiles."""
    counts = _jobs.counts = {"received": 0, "compiled": 0}
    receive, compile_ = _jobs.Job.__init__, _native.Runner

    def counted(name, function):
        def call(*args):
            counts[name] += 1
            return function(*args)

        return call

    _jobs.Job.__init__, _native.Runner = counted("received", receive), counted("compiled", compile_)


def die_in_a_later_chunk(marker):
    """Runs on a worker: the first worker to reach its third chunk ends its own process there."""
    solve, done = _scenarios.Table.solve, []

    def solve_or_die(*args):
        done.append(True)
        if len(done) == 3:
            try:
                marker.touch(exist_ok=False)
            except FileExistsError:
                return solve(*args)
            os._exit(1)
        return solve(*args)

    _scenarios.Table.solve = solve_or_die


def test_a_cluster_gives_the_bits_of_a_local_run(client, town, scenarios):
    town["School.demand"] = 1e-3 / 3
    client.run(count_arrivals)
    remote = town.batch(scenarios, WATCH, client=client, chunk_size=10, check=False)
    local = town.batch(scenarios, WATCH, check=False)
    assert np.array_equal(remote, local, equal_nan=True)
    assert remote.failures == local.failures and list(local.failures) == [17]
    counts = client.run(lambda: _jobs.counts).values()
    assert {count["compiled"] for count in counts} in ({1}, {0, 1})
    assert {count["received"] for count in counts} in ({1}, {0, 1})

    assert np.array_equal(town.monte_carlo(50, WATCH, client=client), town.monte_carlo(50, WATCH))
    with pytest.raises(hp.InputError) as caught:
        town.batch({"RisingMain.diameter": ["wide"]}, WATCH, client=client)
    assert caught.value.elements == ("RisingMain",)


def test_losing_a_worker_mid_run_loses_no_result(client, town, scenarios, tmp_path):
    marker, workers = tmp_path / "died", set(client.run(os.getpid).values())
    client.run(die_in_a_later_chunk, marker)
    remote = town.batch(scenarios, WATCH, client=client, chunk_size=10, check=False)
    assert marker.exists() and not workers <= set(client.run(os.getpid).values())
    assert np.array_equal(remote, town.batch(scenarios, WATCH, check=False), equal_nan=True)
