import math
import pickle

import numpy as np
import pytest
from pytest import approx

import hydropipes as hp

FALL_PER_SECOND = 0.005 / (math.pi * 25)


@pytest.fixture
def village():
    """A tank 10 m across, drained at a steady 5 L/s."""
    network = hp.Network(times={"duration": "6 h"})
    network.add_tank("Tank", elevation=20, level=4, diameter=10).add_junction("J", demand="5 L/s")
    return network.add_pipe("P", "Tank", "J", length=500, diameter=0.1, hazen_williams=130)


def test_a_history_holds_each_report(village):
    run = village.simulate()
    for history in (run, pickle.loads(pickle.dumps(run))):
        assert list(history.times) == [hour * 3600 for hour in range(7)]
        levels = 4 - FALL_PER_SECOND * history.times
        assert history.nodes["Tank"].level == approx(levels)
        assert history["Tank.level"] == approx(levels)
        assert history.nodes.head[:, 0] == approx(20 + levels)
        assert history.nodes.to_frame("level")["Tank"].to_numpy() == approx(levels)
        assert history.links.to_frame()["flow", "P"].to_numpy() == approx(0.005)
        assert history.at(7200).nodes["Tank"].level == approx(levels[2])
        assert history.summary.balance.delivered == approx(108)


def test_a_duration_holds_for_one_run(village):
    assert village.simulate("2 h").times[-1] == 7200
    assert village["times.duration"] == 6 * 3600


def test_an_edit_between_steps_acts_from_then_on(village):
    run = village.steps()
    for step in run:
        if step.time == 7200:
            run["J.demand"] = "10 L/s"
    assert step["Tank.level"] == approx(4 - FALL_PER_SECOND * (2 + 2 * 4) * 3600)
    assert run.summary().balance.delivered == approx(180)
    assert village["J.demand"] == 0.005


def test_patterns_controls_and_rules_can_be_added(village):
    village.add_pattern("Double", np.full(2, 2.0)).update("J", pattern="Double")
    village.add_pipe("Q", "Tank", "J", length=500, diameter=0.1, manning=0.01, status="closed")
    village.add_control("time = 2 h", "Q.status = open")
    village.add_rule("Late", ["time >= 3 h"], "P.status = closed")
    history = village.simulate("4 h")
    assert history["J.demand"] == approx(0.01)
    assert list(history.links["Q"].status) == ["closed"] * 2 + ["open"] * 3
    assert [(event.id, event.time) for event in history.events] == [("Q", 7200), ("P", 10800)]


def test_running_dry_does_not_pass_silently(village):
    with pytest.raises(hp.UnsolvedError) as caught:
        village.simulate("24 h")
    assert caught.value.result.summary.interruptions[0].start == approx(4 / FALL_PER_SECOND, abs=2)
    with pytest.raises(hp.UnsolvedError):
        list(village.steps("24 h"))
    assert not list(village.steps("24 h", check=False))[-1].solved


def test_a_full_tank_passes_on_what_it_gets(village):
    village.update("Tank", max_level=4).add_reservoir("Spring", head=90)
    village.add_pipe("Feed", "Spring", "Tank", length=500, diameter=0.1, hazen_williams=130)
    history = village.simulate()
    assert history["Feed.flow"] == approx(0.005)
    assert history["Tank.level"] == approx(4)


def test_a_run_that_stalls_does_not_end_silently():
    network = hp.Network(times={"duration": "24 h", "stepping": "epanet"})
    network.add_pattern("Day", [1, 0, 2]).add_reservoir("R", head=46)
    network.add_junction("J", demand=0.03, pattern="Day")
    hair = {"elevation": 40, "max_level": 6, "diameter": 1e-6}
    network.add_tank("A", level=3, **hair).add_tank("B", level=1, overflow=True, **hair)
    for start, end, length in [("R", "J", 1000), ("J", "A", 50), ("A", "B", 5)]:
        network.add_pipe(start + end, start, end, length=length, diameter=0.25, hazen_williams=120)
    for run in (network.simulate, lambda: list(network.steps())):
        with pytest.raises(hp.UnsolvedError) as caught:
            run()
        assert caught.value.code == "run-stalled"
