import pickle
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from conftest import darcy_flow

import hydropipes as hp

IN_INCHES = """[RESERVOIRS]
Lake 250
[JUNCTIONS]
Farm 100 150 ;by the gate
[PIPES]
Main Lake Farm 3000 4 120
"""


@pytest.fixture
def station():
    """A pump of 10 L/s that a control opens at once."""
    network = hp.Network().add_reservoir("Well", head=0).add_reservoir("Top", head=9)
    return network.add_pump("U", "Well", "Top", flow=0.01).add_control(
        "time = 0", "U.status = open"
    )


def test_an_edit_that_a_control_undoes_warns_and_controls_off_keeps_it(station):
    station["U.status"] = "closed"
    for run in (station.solve, station.simulate):
        with pytest.warns(hp.HydroWarning, match="U.controls=off"):
            run()
    station["U.controls"] = "off"
    for network in (station, pickle.loads(pickle.dumps(station))):
        assert (network["U.controls"], network.solve()["U.flow"]) == ("off", 0)


def test_an_undone_edit_warns_however_it_is_made_and_whatever_follows(station):
    station.solve()
    station.update("U", status="closed")
    with pytest.warns(hp.HydroWarning, match="U.controls=off"):
        station.solve()
    station.update("Top", head=8)
    for run in (station.solve, station.outages, lambda: station.monte_carlo(2, "U.flow")):
        with pytest.warns(hp.HydroWarning, match="U.controls=off"):
            run()


def test_a_demand_of_zero_keeps_its_shares_through_other_changes():
    farm = hp.loads(IN_INCHES + "[DEMANDS]\nFarm 30 twice\nFarm 10\n[PATTERNS]\ntwice 2")
    farm["Farm.demand"] = 0
    assert farm.update("Main", length="900 m").solve()["Farm.demand"] == 0
    for network in (pickle.loads(pickle.dumps(farm)), farm):
        network["Farm.demand"] = "4 L/s"
        assert network.solve()["Farm.demand"] == pytest.approx(2 * 0.003 + 0.001)


@pytest.mark.parametrize(
    "use",
    [
        lambda farm, bore: farm.batch({"Main.diameter": [None, bore]}, "Main.flow"),
        lambda farm, bore: farm.sweep({"Main.diameter": [bore]}, "Main.flow"),
        lambda farm, bore: farm.update("Main", diameter=bore).solve(),
        lambda farm, bore: farm.add_pipe(
            "P", "Lake", "Farm", length="9 m", diameter=bore, material="pvc"
        ).solve(),
    ],
)
def test_a_number_in_the_files_unit_is_doubted_wherever_it_is_given(use):
    use(hp.loads(IN_INCHES), 0.15)
    with pytest.warns(hp.HydroWarning, match="6 m, and not 6 in"):
        use(hp.loads(IN_INCHES), 6)


def test_scenarios_warn_as_edits_do(station, main):
    cuts = {"U.status": ["closed", "closed"], "U.controls": [True, False]}
    with pytest.warns(hp.HydroWarning, match="scenario 0: an edit is undone"):
        batch = station.batch(cuts, "U.flow")
    assert list(batch["U.flow"]) == [pytest.approx(0.01), 0]
    assert [warning.code for warning in batch.warnings] == ["set-under-control"]
    with pytest.warns(hp.HydroWarning, match="is a unit missing"):
        main.batch({"P.diameter": [150]}, "P.flow")


def test_a_number_that_looks_like_the_files_unit_is_doubted_once():
    farm = hp.loads(IN_INCHES)
    farm["Main.diameter"] = 0.15
    with pytest.warns(hp.HydroWarning, match="6 m, and not 6 in"):
        farm["Main.diameter"] = 6
    farm["Farm.demand"] = 150
    assert farm["Main.diameter"] == 6


def test_masked_cells_change_nothing(main):
    bores = np.ma.array([0.1, 0.3], mask=[False, True])
    expected = [darcy_flow(0.1), darcy_flow(0.2)]
    for batch in (
        main.batch({"P.diameter": bores}, "P.flow"),
        main.batch(bores.reshape(2, 1), "P.flow", inputs="P.diameter"),
        main.batch(list(bores.reshape(2, 1)), "P.flow", inputs="P.diameter"),
        main.batch({"P.diameter": list(bores)}, "P.flow"),
        main.batch({"P.diameter": np.ma.array(["0.1 m", "1 m"], mask=bores.mask)}, "P.flow"),
    ):
        assert batch["P.flow"] == pytest.approx(expected)


@pytest.mark.parametrize(
    "time",
    [
        np.timedelta64(2, "h"),
        np.timedelta64(7200 * 10**9, "ns"),
        timedelta(hours=2),
        pd.Timedelta("2h"),
    ],
)
def test_a_timedelta_is_a_time_and_nothing_else(main, time):
    assert main.simulate(time).times[-1] == 7200
    assert main.update("times", report_step=time)["times.report_step"] == 7200
    with pytest.raises(hp.InputError, match="unit of time"):
        main["P.length"] = time
    with pytest.raises(hp.InputError, match="unit of time"):
        main.batch({"P.length": np.array([time])}, "P.flow")


def test_an_encoding_is_given_or_guessed_and_written_back(tmp_path):
    text = IN_INCHES.replace("Farm", "Źródło")
    (tmp_path / "in.inp").write_bytes(text.encode("cp1250"))
    with pytest.warns(hp.HydroWarning, match="guessed to be windows-1250"):
        hp.load(tmp_path / "in.inp")
    farm = pickle.loads(pickle.dumps(hp.load(tmp_path / "in.inp", encoding="windows-1250")))
    farm.update("Main", length=500).save(tmp_path / "out.inp")
    written = (tmp_path / "out.inp").read_bytes().decode("cp1250")
    assert "Źródło" in written
    assert ";by the gate" in written


def test_elements_are_found_after_renaming_removing_and_adding_again(main):
    main.update("P", id="Q").remove("Q")
    with pytest.raises(hp.UnknownIdError):
        main.remove("Q")
    main.add_pipe("Q", "Upper", "Lower", length=1, diameter=0.1, friction_factor=0.02)
    main.update("Q", length=1000)
    assert main.ids("pipe") == ["Q"]
    assert main.solve()["Q.flow"] == pytest.approx(darcy_flow(0.1))
