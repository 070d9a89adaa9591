import math
import pickle

import pytest
from pytest import approx

import hydropipes as hp


@pytest.fixture
def main():
    """It holds an hour of the demand."""
    network = hp.Network(times={"duration": "4 h"})
    network.add_reservoir("Works", head=50).add_junction("Tap", demand="10 L/s")
    length = 36 / (math.pi * 0.01)
    return network.add_pipe("Main", "Works", "Tap", length=length, diameter=0.2, hazen_williams=130)


def test_a_history_has_it_in_arrays_frames_and_selectors(main):
    history = main.simulate(quality="age")
    assert history.nodes["Tap"].quality == approx([0, 3600, 3600, 3600, 3600])
    assert history.links.quality[-1] == approx([1800])
    assert history.nodes.to_frame("quality")["Tap"].iloc[-1] == approx(3600)
    assert history.summary.quality.extremes[0].id == "Tap"
    assert "Water age" in history.plot().svg
    copy = pickle.loads(pickle.dumps(history))
    assert copy["Tap.quality"][-1] == history["Tap.quality"][-1] == approx(3600)
    assert copy["Main.quality"][-1] == approx(1800)


def test_a_run_without_it_has_none(main):
    main.simulate(quality="age")
    assert "quality" not in main.simulate().nodes["Tap"].to_dict()
    assert main.solve().nodes["Tap"].quality is None


def test_one_instant(main):
    assert main.solve(quality="age")["Tap.quality"] == approx(3600)
    assert main.solve().shares()["Tap"] == approx({"Works": 1})
    with pytest.raises(hp.InputError, match="no such node"):
        main.simulate(quality="trace:Lake")
