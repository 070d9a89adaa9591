//! What each section means.

use hydro_core::{CurveFit, Efficiency, Wall};
use hydro_graph::{DemandModel, NodeKind, Status, Stepping, TankShape, ValveKind};

use crate::*;

fn demands(network: &Network, id: &str) -> Vec<(f64, Option<String>)> {
    let demands = junction(network, id).demands.iter();
    demands
        .map(|demand| (demand.flow, demand.pattern.as_deref().map(String::from)))
        .collect()
}

#[test]
fn a_plain_file_gives_its_elements_and_no_warning() {
    let Loaded {
        network, warnings, ..
    } = load(&format!("[TITLE]\nHill zone; draft\n;note\nSecond\n{TOWN}"));
    assert_eq!(warnings, []);
    assert_eq!(network.title(), "Hill zone; draft\nSecond");
    assert_eq!((network.node_count(), network.link_count()), (5, 4));
    assert_eq!(demands(&network, "A"), [(0.002, None)]);
    assert_eq!(
        pipe(&network, "P1"),
        &Pipe::new(300.0, 0.15, Wall::HazenWilliams(120.0))
    );
    let tank = node(&network, "T").as_tank().unwrap();
    assert_eq!(
        (tank.elevation, tank.level, tank.min_level, tank.max_level),
        (40.0, 2.0, 1.0, 6.0)
    );
    assert_eq!(link(&network, "V").status, Status::Active);
    assert_eq!(network.times().stepping, Stepping::Epanet);
    assert_eq!(network.energy().efficiency, Some(0.75));
    assert!(network.options().emitter_backflow);
}

#[test]
fn demand_lines_replace_the_junctions_own_and_then_add() {
    let network = town("[DEMANDS]\nA 4 day ;homes \nB 1\nA -1\n[PATTERNS]\nday 1 2\nday 3");
    assert_eq!(
        demands(&network, "A"),
        [(0.004, Some("day".into())), (-0.001, None)]
    );
    assert_eq!(
        junction(&network, "A").demands[0].category.as_deref(),
        Some("homes")
    );
    assert_eq!(network.patterns()[0].factors, [1.0, 2.0, 3.0]);
}

#[test]
fn the_default_pattern_goes_to_demands_but_not_reservoirs() {
    let patterns = "[PATTERNS]\n1 0.5\nday 2\n";
    let network = town(patterns);
    assert_eq!(demands(&network, "A"), [(0.002, Some("1".into()))]);
    assert!(
        matches!(&node(&network, "R").kind, NodeKind::Reservoir(lake) if lake.pattern.is_none())
    );
    let named = |id| {
        demands(&town(&format!("{patterns}[OPTIONS]\nPattern {id}")), "A")
            .remove(0)
            .1
    };
    assert_eq!((named("day"), named("none")), (Some("day".into()), None));
}

#[test]
fn tanks_take_a_volume_curve_or_overflow() {
    let network = town("[TANKS]\nT2 0 1 0 4 1 0 W\nT3 0 1 1 4 2 7 * yes\n[CURVES]\nW 0 0\nW 4 90");
    let shaped = node(&network, "T2").as_tank().unwrap();
    assert!(matches!(shaped.shape, TankShape::VolumeCurve(_)) && !shaped.overflow);
    assert_close(shaped.volume_at(2.0), 45.0);
    let spilling = node(&network, "T3").as_tank().unwrap();
    assert!(spilling.overflow);
    assert_close(spilling.volume_at(1.0), 7.0);
}

#[test]
fn a_tank_of_no_diameter_is_a_fixed_head() {
    let network = town("[TANKS]\nT2 30 4 0 9 0");
    let NodeKind::Reservoir(fixed) = &node(&network, "T2").kind else {
        panic!()
    };
    assert_eq!(fixed.elevation, 30.0);
    assert_close(fixed.head(network.environment()), 34.0);
}

#[test]
fn a_pipes_seventh_word_is_a_loss_or_a_status() {
    let network = town("[PIPES]\nX A C 1 1 1 2.5\nY A C 1 1 1 closed\nZ A C 1 1 1 3 cv");
    assert_eq!(pipe(&network, "X").minor_loss, 2.5);
    assert_eq!(link(&network, "Y").status, Status::Closed);
    assert_eq!(
        (
            pipe(&network, "Z").minor_loss,
            pipe(&network, "Z").check_valve
        ),
        (3.0, true)
    );
}

#[test]
fn the_number_of_points_picks_a_pumps_fit() {
    for (points, fit) in [
        ("N 10 30", CurveFit::Power),
        ("N 0 40\nN 10 30\nN 20 5", CurveFit::Power),
        ("N 1 40\nN 10 30\nN 20 5", CurveFit::Linear),
        ("N 0 30\nN 10 32\nN 20 5", CurveFit::Linear),
        ("N 0 40 PUMP\nN 10 30", CurveFit::Linear),
    ] {
        let network = town(&format!(
            "[PUMPS]\nU2 R A speed 0.9 head N\n[CURVES]\n{points}"
        ));
        assert_eq!(pump(&network, "U2").curve().unwrap().fit(), fit, "{points}");
        assert_eq!(pump(&network, "U2").speed, 0.9);
    }
}

#[test]
fn valves_of_every_type() {
    let network = town(
        "[VALVES]\nS A C 80 PSV 15 2\nK A C 80 PBV 5\nF A C 80 FCV 4\nH A C 80 TCV 12\n\
         O A C 80 PCV 140 1 open\nG A C 80 GPV loss\n\
         [CURVES]\nopen 50 20\nopen 90 120\nloss 0 0\nloss 10 3",
    );
    assert_eq!(valve(&network, "S").kind, ValveKind::PressureSustaining);
    assert_eq!(valve(&network, "S").minor_loss, 2.0);
    for (id, setting) in [
        ("S", 15.0 * WEIGHT),
        ("K", 5.0 * WEIGHT),
        ("F", 0.004),
        ("H", 12.0),
        ("O", 1.0),
    ] {
        assert_close(valve(&network, id).setting, setting);
    }
    let curve = |id| valve(&network, id).curve.as_ref().unwrap();
    assert_close(curve("O").clamped(0.7).0, 0.6);
    assert_close(curve("G").clamped(0.005).0, 1.5);
}

#[test]
fn status_sets_speeds_and_settings() {
    let network = town("[STATUS]\nP1 Closed\nU 0.8\nV Closed\nV 25");
    assert_eq!(link(&network, "P1").status, Status::Closed);
    assert_eq!(
        (link(&network, "U").status, pump(&network, "U").speed),
        (Status::Open, 0.8)
    );
    assert_eq!(link(&network, "V").status, Status::Active);
    assert_close(valve(&network, "V").setting, 25.0 * WEIGHT);

    let network = town("[STATUS]\nU 0.8\nU open\nV open");
    assert_eq!(
        (pump(&network, "U").speed, link(&network, "V").status),
        (1.0, Status::Open)
    );
    assert_eq!(link(&town("[STATUS]\nU 0"), "U").status, Status::Closed);
}

#[test]
fn status_ranges_are_numeric_or_alphabetical() {
    let closed = |range: &str| -> Vec<String> {
        let pipes = "[PIPES]\n2 A C 1 1 1\n10 A C 1 1 1\n100 A C 1 1 1";
        let network = town(&format!("{pipes}\n[STATUS]\n{range} CLOSED"));
        let closed = network
            .links()
            .filter(|(_, link)| link.status == Status::Closed);
        closed.map(|(_, link)| link.id.to_string()).collect()
    };
    assert_eq!(closed("2 20"), ["2", "10"]);
    assert_eq!(closed("P2 U"), ["P2", "U"]);
}

#[test]
fn energy_settings() {
    let network = town(
        "[ENERGY]\nGlobal Effic 80\nGlobal Price 0.2\nGlobal Pattern tariff\nDemand Charge 3\n\
         Pump U Efficiency E\nPump U Price 0.1\nPump U Pattern tariff\n\
         [CURVES]\nE 0 0\nE 10 70\n[PATTERNS]\ntariff 1 2",
    );
    let (energy, pump) = (network.energy(), pump(&network, "U"));
    assert_eq!(
        (energy.efficiency, energy.price, energy.demand_charge),
        (Some(0.8), 0.2, 3.0)
    );
    assert_eq!(
        [&energy.price_pattern, &pump.price_pattern].map(|id| id.as_deref()),
        [Some("tariff"); 2]
    );
    assert_eq!(pump.price, Some(0.1));
    assert!(
        matches!(&pump.efficiency, Some(Efficiency::Curve(curve)) if curve.points()[1] == (0.01, 0.7))
    );
}

#[test]
fn times_in_every_notation() {
    let network = town(
        "[TIMES]\nDuration 2 days\nHydraulic Timestep 15 MIN\nPattern Timestep 0:30\nPattern Start 1:05\n\
         Report Timestep 0.5\nReport Start 90 sec\nStart ClockTime 6:30 PM\nRule Timestep 0:00:45\n\
         Quality Timestep 0:05\nStatistic None",
    );
    let times = network.times();
    assert_eq!(
        [times.duration, times.hydraulic_step, times.pattern_step],
        [172_800.0, 900.0, 1800.0]
    );
    assert_eq!(
        [times.pattern_start, times.report_step, times.report_start],
        [3900.0, 1800.0, 90.0]
    );
    assert_eq!((times.start_clock, times.rule_step), (66_600.0, Some(45.0)));
}

#[test]
fn steps_are_filled_in_and_kept_within_each_other() {
    let network = town("[TIMES]\nHydraulic Timestep 0\nPattern Timestep 95 SEC\nReport Timestep 0");
    let times = network.times();
    assert_eq!(
        (times.hydraulic_step, times.report_step, times.rule_step),
        (95.0, 95.0, Some(9.0))
    );
}

#[test]
fn pressure_driven_demand() {
    let network = town("[OPTIONS]\nDemand Model PDA\nMinimum Pressure 5\nPressure Exponent 0.7");
    let options = network.options();
    assert_eq!(options.demand_model, DemandModel::PressureDriven);
    assert_close(options.pressure_limits.required, 5.1 * WEIGHT);
    assert_eq!(options.pressure_limits.exponent, 0.7);
    assert!(
        !town("[OPTIONS]\nBackflow Allowed No")
            .options()
            .emitter_backflow
    );
}

#[test]
fn convergence_settings_are_kept_and_change_nothing() {
    let mut network =
        town("[OPTIONS]\nAccuracy  0,1\nUnbalanced Continue ;why\nHeadError 3").to_builder();
    let kept = std::mem::take(&mut network.epanet.as_mut().unwrap().options);
    assert_eq!(kept, ["Accuracy 0.1", "Unbalanced Continue", "HeadError 3"]);
    assert_same(&network.build().unwrap(), &town(""));
}

#[test]
fn coordinates_vertices_and_tags() {
    let network = town(
        "[COORDINATES]\nT 1.5 -2\nA 0 3\n[VERTICES]\nU 1 2\nU 3 4\n[TAGS]\nNODE B old\nLINK V new",
    );
    assert_eq!(
        (node(&network, "T").position, node(&network, "B").position),
        (Some([1.5, -2.0]), None)
    );
    assert_eq!(link(&network, "U").vertices, [[1.0, 2.0], [3.0, 4.0]]);
    assert_eq!(node(&network, "B").tag.as_deref(), Some("old"));
    assert_eq!(link(&network, "V").tag.as_deref(), Some("new"));
}
