"""Reading, building, editing, solving and saving."""

import copy
import json
import pickle

import numpy as np
import pytest
from conftest import NETWORKS, G, darcy_flow, darcy_loss
from pytest import approx

import hydropipes as hp
from hydropipes import _fields

HAMLET = (NETWORKS / "hamlet.inp").read_text()


def test_a_built_network_follows_darcy(main):
    solution = main.solve()
    pipe = solution.links["P"]
    assert pipe.flow == approx(darcy_flow(0.2))
    assert solution["P.flow"] == solution.links.flow[0] == pipe.flow
    assert (pipe.kind, pipe.status, pipe.start, pipe.end) == ("pipe", "open", "Upper", "Lower")
    assert pipe.head_gain is None and np.isnan(solution.links.head_gain[0])
    assert solution.residuals.energy < 1e-6 and solution.iterations > 0


def test_every_native_result_is_an_attribute():
    # Quality alone has no fixed unit: it takes that of the analysis.
    assert set(_fields.NODE_FIELDS + _fields.LINK_FIELDS) == {*_fields.UNITS, "quality"}


def test_an_edit_keeps_the_solver_and_spares_earlier_solutions(main):
    before = main.solve()
    for diameter, metres in (("100 mm", 0.1), (np.float32(0.25), 0.25), ("12 in", 0.3048)):
        main["P.diameter"] = diameter
        assert main["P.diameter"] == approx(metres)
        assert main.solve()["P.flow"] == approx(darcy_flow(metres))
    assert main._model().compilations() == 1
    assert before["P.flow"] == approx(darcy_flow(0.2))


@pytest.mark.parametrize("value", [-1, float("nan"), "3 psi", "wide"])
def test_a_refused_value_changes_nothing(main, value):
    with pytest.raises(hp.InputError) as caught:
        main["P.diameter"] = value
    assert (caught.value.code, caught.value.elements) == ("invalid-value", ("P",))
    assert main["P.diameter"] == 0.2


def test_wrong_names_are_refused_with_a_hint(main):
    with pytest.raises(hp.InputError, match=r"did you mean .?diameter"):
        main["P.diamter"] = 0.1
    with pytest.raises(hp.UnknownIdError, match="did you mean Upper"):
        main.solve().nodes["Uper"]
    assert "Uper" not in main.solve().nodes and 7 not in main.solve().nodes
    with pytest.raises(TypeError, match="SI number"):
        main["P.diameter"] = None


def test_bare_numbers_are_si_in_a_network_of_other_units(tmp_path):
    network = hp.loads(HAMLET)
    network.add_reservoir("A", head=30).add_reservoir("B", head=10)
    network.add_pipe("AB", "A", "B", length=1000, diameter=0.2, friction_factor=0.02)
    assert network.solve()["AB.flow"] == approx(darcy_flow(0.2), rel=1e-3)
    network.save(tmp_path / "more.json")
    assert json.loads((tmp_path / "more.json").read_text())["units"]["length"] == "ft"


def test_changes_of_structure_mix_with_changes_of_value(main):
    main["P.diameter"] = 0.1
    main.add_pipe("Q", "Upper", "Lower", length=1, diameter=0.3, material="pvc")
    main.update("Q", length="4 km", material=None, friction_factor=0.02, start="Lower", end="Upper")
    assert main.solve().links.flow == approx([darcy_flow(0.1), -darcy_flow(0.3, 4000)])
    assert main.remove("P").ids("link") == ["Q"]
    assert main.update("options", gravity=4 * G).solve()["Q.flow"] == approx(-darcy_flow(0.3))


def test_a_faulty_draft_names_its_element_and_can_be_mended(main):
    main.add_pipe("Q", "Upper", "Nowhere", length=1000, diameter=0.2, friction_factor=0.02)
    with pytest.raises(hp.InputError, match="Nowhere") as caught:
        main.solve()
    assert caught.value.code == "unknown-id" and "Q" in caught.value.elements
    assert main.update("Q", end="Lower").solve()["Q.flow"] == approx(darcy_flow(0.2))


def test_a_shared_id_needs_a_prefix(farm):
    farm.add_pipe("J", "Lake", "J", length=1, diameter=1, material="pvc")
    with pytest.raises(hp.InputError, match="node:J or link:J"):
        farm.remove("J")
    assert farm.remove("link:J").ids("link") == ["P"]


def test_a_file_reports_every_fault_with_its_line(tmp_path):
    path = tmp_path / "bad.json"
    path.write_text('{"junctions": [\n{"id": "A", "demnad": 1},\n{"id": "B", "demand": "1 m"}]}')
    with pytest.raises(hp.InputError, match=r"bad\.json:2:") as caught:
        hp.load(path)
    found = [(fault.code, fault.line) for fault in caught.value.problems]
    assert {("unknown-key", 2), ("invalid-value", 3)} <= set(found)
    with pytest.raises(FileNotFoundError):
        hp.load(tmp_path / "missing.inp")


def test_what_a_reader_skips_is_a_warning():
    with pytest.warns(hp.HydroWarning, match="VENDOR") as caught:
        hp.loads("[VENDOR]\nsomething\n" + HAMLET)
    assert caught[0].filename == __file__


def test_problems_raise_with_the_sound_part_attached(farm):
    farm.add_junction("Far", demand=0.001)
    farm.add_pipe("Shut", "J", "Far", length=1, diameter=0.1, material="pvc", status="closed")
    with pytest.raises(hp.UnsolvedError) as caught:
        farm.solve()
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert type(error) is hp.UnsolvedError and "Far" in error.elements and "Far" in str(error)
        assert error.code == farm.solve(check=False).problems[0].code
        assert error.result["J.head"] == approx(50 - darcy_loss(0.02))
        assert error.result.nodes["Far"].head is None and not error.result.solved


def test_saving_converts_between_the_formats(tmp_path):
    hamlet = hp.loads(HAMLET)
    hamlet.save(tmp_path / "a.json")
    hp.load(tmp_path / "a.json").save(tmp_path / "b.inp")
    again = hp.load(tmp_path / "b.inp").solve()
    assert all(again.nodes[id].head == approx(n.head) for id, n in hamlet.solve().nodes.items())
    with pytest.raises(hp.InputError, match="must end in"):
        hamlet.save(tmp_path / "c.txt")
    with pytest.raises(FileNotFoundError):
        hamlet.save(tmp_path / "nowhere" / "c.json")


def test_a_dict_gives_the_network_back(town):
    again = hp.Network.from_dict(town.to_dict())
    assert again.solve().nodes.head == approx(town.solve().nodes.head)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, hp.Network.copy])
def test_a_copy_is_independent(main, duplicate):
    for _ in ("a draft", "compiled"):
        duplicate(main).update("P", length=1)["P.diameter"] = 0.5
        duplicate(main)["P.diameter"] = 0.5
        assert main.solve()["P.flow"] == approx(darcy_flow(0.2))


def test_a_pickled_network_is_the_same_to_the_last_bit(town):
    town.update("School", demand=None, pattern=None, demands=[{"flow": 1e-3}, {"flow": 3e-4}])
    tank, source, pipes = town.ids("tank")[0], town.ids("reservoir")[0], town.ids("pipe")
    edits = [
        *((f"{pipe}.diameter", np.nextafter(town[f"{pipe}.diameter"], 1)) for pipe in pipes),
        (f"{pipes[0]}.hazen_williams", 90),
        (f"{pipes[0]}.roughness", 110),
        (f"{pipes[1]}.material", "pvc"),
        (f"{pipes[1]}.roughness", 1e-3 / 3),
        ("School.demand", 0),
        ("School.demand", 1e-3 / 7),
        (f"{tank}.max_level", 20),
        (f"{tank}.level", 19),
        (f"{source}.pressure", "2 m"),
        (f"{source}.head", town[f"{source}.head"] + 1 / 3),
        ("WestPRV.setting", "31 m"),
        ("WestPRV.status", "open"),
        ("fluid.temperature", "11 degC"),
        ("fluid.density", 1001),
        ("options.friction", "haaland"),
    ]
    for selector, value in edits:
        town[selector] = value
    twin = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(town))))
    kept = [selector for selector, _ in edits if selector != "fluid.temperature"]
    assert [twin[selector] for selector in kept] == [town[selector] for selector in kept]
    assert twin.to_dict() == town.to_dict()
    assert np.array_equal(twin.solve().links.flow, town.solve().links.flow)
    assert twin.solve().plot().svg == town.solve().plot().svg


def test_a_pickle_does_not_grow_with_repeated_edits(main):
    def size_after(count):
        for at in range(count):
            main["P.diameter"], main["P.friction_factor"] = 0.2 + at * 1e-5, 0.02
        return len(pickle.dumps(main))

    assert size_after(1) == size_after(1000)


def test_frames_hold_the_columns(town):
    solution = town.solve()
    frame = solution.links.to_frame()
    assert list(frame.index) == solution.links.ids
    assert np.array_equal(frame["flow"], solution.links.flow)
    assert frame.loc["Duty", "kind"] == "pump" and "output_power" not in frame
    assert list(solution.nodes.to_frame("head").columns) == ["head"]


def test_units_convert_both_ways():
    assert hp.to_si([1, 12], "in") == approx([0.0254, 0.3048])
    assert hp.from_si(373.15, "degF") == approx(212)
    assert hp.from_si(6894.757293, "psi") == approx(1)
    with pytest.raises(hp.InputError):
        hp.to_si(1, "cubits")


def test_a_solution_has_its_loops_and_on_request_its_trace(main):
    solution = main.solve(trace=True)
    assert len(solution.trace) == solution.iterations
    assert set(solution.trace.strategy) == {"newton"}
    assert solution.loops[0].sum == approx(20)
    assert solution.loops[0].links["P"].flow == approx(darcy_flow(0.2))
    assert len(main.solve().trace) == 0

    revived = pickle.loads(pickle.dumps(solution))
    assert revived.trace == solution.trace
    with pytest.raises(hp.InputError, match="not its loops"):
        _ = revived.loops
