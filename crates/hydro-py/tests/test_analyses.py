import pickle

import numpy as np
import pytest
from conftest import NETWORKS, G, darcy_flow, darcy_loss
from pytest import approx

import hydropipes as hp


def test_a_pump_runs_where_the_curves_cross():
    network = hp.Network().add_reservoir("A", head=0).add_reservoir("B", head=10).add_junction("J")
    flows = np.array([0, 0.04, 0.08])
    network.add_pump("PU", "A", "J", curve=zip(flows, 40 - 5000 * flows**2, strict=True))
    network.add_pipe("P", "J", "B", length=1000, diameter=0.2, friction_factor=0.02)
    result = network.pump("PU", speeds=["80 %"])
    pump, resistance = result.pumps["PU"], 5000 + darcy_loss(1.0)
    assert pump.flow == approx((30 / resistance) ** 0.5)
    assert pump.speeds[0].flow == approx(((40 * 0.64 - 10) / resistance) ** 0.5)
    assert pickle.loads(pickle.dumps(result)).pumps.flow[0] == pump.flow
    with pytest.raises(hp.InputError, match="did you mean PU"):
        network.pump("PUU")


def test_candidate_pumps_are_ranked():
    station = hp.load(NETWORKS / "pump-station.json")
    result = station.pump("Pump1", candidates=NETWORKS / "pump-candidates.json", rank_by="power")
    suitable = [each.input_power for each in result.pumps[0].candidates if each.suitable]
    assert suitable and suitable == sorted(suitable)


def test_parallel_pipes_share_by_the_root_of_their_lengths(main):
    main.add_pipe("Q", "Upper", "Lower", length=4000, diameter=0.2, friction_factor=0.02)
    result = main.split("Upper", "Lower", balance="equal")
    assert result.branches.to_frame()["share"].to_dict() == approx({"P": 2 / 3, "Q": 1 / 3})
    assert result.balance.branches.share == approx(0.5)
    named = main.split("Upper", "Lower", balance={"P": 0.6})
    assert named.balance.branches["P"].share == approx(0.6)


def test_find_inverts_darcy_and_leaves_the_network(main):
    found = main.find("P.diameter", "P.flow", darcy_flow(0.31))
    assert found.value == approx(0.31)
    assert found.solution["P.flow"] == approx(darcy_flow(0.31))
    assert main["P.diameter"] == 0.2
    with pytest.raises(hp.UnsolvedError):
        main.find("P.diameter", "P.flow", darcy_flow(0.31), max="250 mm")


def test_a_sweep_covers_every_combination(main):
    result = main.sweep({"P.diameter": np.array([0.1, 0.2]), "P.length": ["1 km", 4000]}, "P.flow")
    expected = [darcy_flow(bore, length) for length in (1000, 4000) for bore in (0.1, 0.2)]
    assert list(result.points.to_frame()["P.flow"]) == approx(expected)


def test_fire_flow_uses_up_the_head_above_the_residual(farm):
    junction = farm.fire_flow(residual="14 m").junctions["J"]
    assert junction.available_flow == approx(darcy_flow(0.2, drop=36) - 0.02, rel=1e-3)
    assert junction.limit == "residual"
    with pytest.raises(hp.UnknownIdError):
        farm.fire_flow(["Lake"])


def test_outages_rank_the_only_main_first(farm):
    farm.add_junction("K", demand="5 L/s")
    farm.add_pipe("Spur", "J", "K", length=10, diameter=0.1, material="pvc")
    outages = farm.outages().outages
    assert list(outages.id) == ["P", "Spur"]
    assert outages.demand_lost == approx([0.025, 0.005])


def test_sensitivities_are_the_derivatives_of_darcy(farm):
    ranking = farm.sensitivities("J.pressure").sensitivities
    loss = 1000 * G * darcy_loss(0.02)
    expected = {"diameter": 5 * loss / 0.2, "demand": -2 * loss / 0.02, "roughness": -loss / 0.02}
    assert dict(zip(ranking.field, ranking.derivative, strict=True)) == approx(expected, rel=1e-4)
