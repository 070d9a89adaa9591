import threading

import numpy as np
import pandas as pd
import pytest
from conftest import darcy_flow
from pytest import approx

import hydropipes as hp


def test_an_array_goes_in_and_an_array_comes_out(main):
    cases = np.random.default_rng(1).uniform([0.1, 500], [0.4, 2000], (50, 2))
    inputs = ["P.diameter", "P.length"]
    batch = main.batch(
        np.asfortranarray(cases), ["P.flow", "Upper.head"], inputs=inputs, chunk_size=7
    )
    assert np.asarray(batch).shape == (50, 2)
    assert batch["P.flow"] == approx(darcy_flow(*cases.T))
    assert batch[:, 1] == approx(30)
    assert main["P.diameter"] == 0.2


@pytest.mark.parametrize(
    "scenarios",
    [
        {"P.diameter": ["100 mm", None, 0.3], "P.status": [None, "closed", np.nan]},
        [{"P.diameter": "100 mm"}, {"P.status": "closed"}, {"P.diameter": 0.3}],
        pd.DataFrame({"P.diameter": [0.1, np.nan, 0.3], "P.status": [None, "closed", "open"]}),
        "scenario,P.diameter (mm),P.status\na,100,\nb,,closed\nc,300,\n",
    ],
)
def test_every_form_of_scenarios_reads_alike(main, scenarios, tmp_path):
    if isinstance(scenarios, str):
        (tmp_path / "cases.csv").write_text(scenarios)
        scenarios = tmp_path / "cases.csv"
    frame = main.batch(scenarios, "P.flow", chunk_size=2).to_frame()
    assert list(frame["P.flow"]) == approx([darcy_flow(0.1), 0, darcy_flow(0.3)])


def test_one_bad_scenario_is_raised_and_spares_the_rest(main):
    with pytest.raises(hp.UnsolvedError, match="scenario 2") as caught:
        main.batch([0.1, 0.2, -1, 0.3], "P.flow", inputs="P.diameter", chunk_size=2)
    batch = caught.value.result
    assert list(batch.solved_rows) == [True, True, False, True]
    assert batch.failures[2][0].code == "invalid-value" and np.isnan(batch[2, 0])
    assert batch[3, 0] == approx(darcy_flow(0.3))


@pytest.mark.parametrize(
    ("scenarios", "options"),
    [
        (np.ones((3, 2)), {"inputs": ["P.diameter"]}),
        (np.ones((3, 2)), {"inputs": ["P.diameter", "link:P.diameter"]}),
        (np.ones((3, 1)), {}),
        ({"P.diameter": [1, 2], "P.length": [1]}, {}),
        ({"P.diameter": ["wide"]}, {}),
        ({"P.diameter": [object()]}, {}),
        ({"Q.diameter": [1]}, {}),
        ({"P.diameter": [1]}, {"threads": 0}),
    ],
)
def test_a_malformed_batch_is_refused(main, scenarios, options):
    with pytest.raises(hp.InputError):
        main.batch(scenarios, "P.flow", **options)


def test_no_scenarios_give_no_rows(main):
    assert main.batch([], "P.flow", inputs="P.diameter").values.shape == (0, 1)


def test_samples_have_the_spread_asked_for_however_they_are_divided(farm):
    batch = farm.monte_carlo(4000, "J.demand", demand_spread="20 %", threads=2)
    assert (batch.values.mean(), batch.values.std()) == approx((0.02, 0.004), rel=0.04)
    again = farm.monte_carlo(100, "J.demand", demand_spread=0.2, threads=1, chunk_size=7)
    assert np.array_equal(again, batch[:100])
    assert not np.array_equal(again, farm.monte_carlo(100, "J.demand", demand_spread=0.2, seed=2))


def test_networks_solve_in_threads_of_their_own(main):
    flows = {}

    def solve(network, diameter):
        network["P.diameter"] = diameter
        flows[diameter] = network.solve()["P.flow"]

    threads = [threading.Thread(target=solve, args=(main.copy(), bore)) for bore in (0.1, 0.3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert flows == approx({0.1: darcy_flow(0.1), 0.3: darcy_flow(0.3)})
