//! Full and empty tanks that pass on what they get, against closed forms.

mod common;

use common::{HOUR, assert_near, pipe};
use hydro_core::{CurveFit, PumpCurve, Wall, circle_area};
use hydro_graph::{
    DemandModel, Junction, Network, NetworkBuilder, Pipe, Pump, PumpDrive, Reservoir, Status,
    Stepping, Tank, TankShape, Target, Valve, ValveKind,
};
use hydro_solve::{Method, Metric, Output, Simulation, Solution, Solver, Summary, solve};

/// Each pipe loses a metre at 10 L/s.
const RESISTANCE: f64 = 1e4;

/// A tank whose water stands at a head of 50 m.
fn tank(level: f64, diameter: f64) -> Tank {
    Tank::new(50.0 - level, level, TankShape::Cylinder(diameter)).with_levels(1.0, 5.0)
}

fn full() -> Tank {
    tank(5.0, 10.0)
}

fn empty() -> Tank {
    tank(1.0, 10.0)
}

fn town(tank: Tank, demand: f64) -> NetworkBuilder {
    Network::builder()
        .node("T", tank)
        .node("Town", Junction::new(0.0).with_demand(demand))
        .link("Out", "T", "Town", pipe(RESISTANCE))
}

fn fed(builder: NetworkBuilder, id: &str, head: f64) -> NetworkBuilder {
    builder
        .node(id, Reservoir::new(head))
        .link(id, id, "T", pipe(RESISTANCE))
}

/// The solution by the default method, once the plain one is seen to give the same flows.
fn solved(builder: NetworkBuilder) -> Solution {
    let network = builder.build().unwrap();
    let (solution, mut plain) = (
        solve(&network),
        Solver::with_method(&network, Method::PLAIN),
    );
    assert_eq!(solution.problems(), []);
    for (own, other) in solution.links().zip(plain.solve().links()) {
        assert_near(own.flow(), other.flow(), 1e-8);
    }
    solution
}

#[track_caller]
fn assert_flows(solution: &Solution, expected: &[(&str, f64)]) {
    for &(id, flow) in expected {
        assert_near(solution.link(id).unwrap().flow(), flow, 1e-8);
    }
}

fn run(builder: NetworkBuilder, stepping: Stepping) -> Summary {
    let mut simulation = Simulation::with_stepping(builder.build().unwrap(), stepping);
    while simulation.step().is_some() {}
    simulation.summary()
}

/// Less a shared loss of 5 m, the inlets have 4 m and 1 m to drive them.
fn two_inlets() -> NetworkBuilder {
    fed(fed(town(full(), 0.03), "A", 59.0), "B", 56.0)
}

#[test]
fn the_inlets_of_a_full_tank_share_one_loss() {
    let solution = solved(two_inlets());
    assert_flows(&solution, &[("A", 0.02), ("B", 0.01)]);
    assert_eq!(solution.node("T").unwrap().head(), Some(50.0));
    assert_eq!(solution.node("T").unwrap().demand(), 0.0);
    assert_near(solution.node("Town").unwrap().head().unwrap(), 41.0, 1e-6);
    assert_eq!(solution.warnings()[0].code, "tank-full");
}

#[test]
fn inlets_that_bring_too_little_are_not_throttled() {
    let solution = solved(fed(town(full(), 0.03), "A", 54.0));
    assert_flows(&solution, &[("A", 0.02)]);
    assert_near(solution.node("T").unwrap().demand(), -0.01, 1e-8);
    assert_eq!(solution.warnings(), []);
}

#[test]
fn the_outlets_of_an_empty_tank_share_one_loss() {
    let outlets = fed(fed(town(empty(), 0.0), "A", 41.0), "B", 44.0);
    let solution = solved(fed(outlets, "In", 59.0));
    assert_flows(&solution, &[("In", 0.03), ("A", -0.02), ("B", -0.01)]);
}

#[test]
fn a_link_rests_between_the_level_and_the_throttled_head() {
    let resting = solved(fed(two_inlets(), "C", 53.0));
    assert_flows(&resting, &[("A", 0.02), ("B", 0.01), ("C", 0.0)]);
    assert_eq!(resting.link("C").unwrap().status(), Status::Closed);

    let draining = solved(fed(fed(town(full(), 0.01), "A", 59.0), "C", 49.0));
    assert_flows(&draining, &[("A", 0.02), ("C", -0.01)]);
}

#[test]
fn a_tank_with_no_range_throttles_either_side() {
    let tank = Tank::new(48.0, 2.0, TankShape::Cylinder(10.0)).with_levels(2.0, 2.0);
    for (high, low) in [(59.0, 49.0), (51.0, 41.0)] {
        let solution = solved(fed(fed(town(tank.clone(), 0.0), "A", high), "B", low));
        assert_flows(&solution, &[("A", 0.01), ("B", -0.01)]);
    }
}

/// It adds 40 m, less a metre times the square of its flow in tens of L/s.
fn pump() -> Pump {
    let points = vec![(0.0, 40.0), (0.02, 36.0), (0.04, 24.0)];
    Pump::new(PumpDrive::Curve(
        PumpCurve::new(points, CurveFit::Quadratic).unwrap(),
    ))
}

#[test]
fn a_throttled_pump_works_on_its_curve_and_one_set_to_a_flow_slows_down() {
    for (pump, gain) in [(pump(), 39.0), (Pump::new(PumpDrive::Flow(0.05)), 20.0)] {
        let builder = town(full(), 0.01).node("Well", Reservoir::new(30.0));
        let solution = solved(builder.link("U", "Well", "T", pump));
        assert_flows(&solution, &[("U", 0.01)]);
        assert_near(solution.link("U").unwrap().head_gain().unwrap(), gain, 1e-6);
    }
}

#[test]
fn a_circuit_through_a_full_tank_is_throttled_just_enough_to_stop_its_make_up() {
    // The return meets the 8 m that hold back the main, which leaves 32 m for the pump's and the pipe's losses.
    let circuit = Network::builder()
        .node("T", full())
        .node("J", Junction::new(0.0))
        .link("U", "T", "J", pump())
        .link("Return", "J", "T", pipe(RESISTANCE));
    let solution = solved(fed(circuit, "Main", 58.0));
    assert_flows(&solution, &[("U", 0.04), ("Main", 0.0)]);
}

#[test]
fn an_empty_tank_that_is_fed_enough_causes_no_shortage_under_either_stepping() {
    for (stepping, inflow) in [Stepping::Adaptive, Stepping::Epanet]
        .into_iter()
        .flat_map(|s| [(s, 0.01), (s, 0.02)])
    {
        let mut builder = town(empty(), 0.01)
            .node("Spring", Junction::new(50.0).with_demand(-inflow))
            .link("In", "Spring", "T", pipe(RESISTANCE));
        builder.times.stepping = stepping;
        assert_near(
            solved(builder).node("Town").unwrap().head().unwrap(),
            49.0,
            1e-6,
        );
    }
}

#[test]
fn an_empty_tank_that_is_fed_too_little_is_named_with_what_is_lacking() {
    let solution = solve(fed(town(empty(), 0.03), "A", 51.0).build().unwrap());
    assert_near(
        solution.node("Town").unwrap().unmet_demand().unwrap(),
        0.02,
        1e-8,
    );
    assert_eq!(solution.problems()[0].elements, ["Town", "Out", "T"]);
}

#[test]
fn sensitivities_pass_through_a_throttle() {
    // The inlets share more demand in inverse proportion to their slopes, which go as their flows.
    let network = two_inlets().build().unwrap();
    let town = network.find_node("Town").unwrap();
    let of_demand = |target, metric| {
        let found = Solver::new(&network)
            .sensitivities(Output { target, metric })
            .unwrap();
        found.demand[town.index()].unwrap()
    };
    let inlet = Target::Link(network.find_link("A").unwrap());
    assert_near(of_demand(inlet, Metric::Flow), 1.0 / 3.0, 1e-6);
    assert_near(
        of_demand(Target::Node(town), Metric::Head),
        -2.0 * RESISTANCE * 0.03,
        1e-3,
    );
    assert_eq!(
        of_demand(Target::Node(network.find_node("T").unwrap()), Metric::Head),
        0.0
    );
}

#[test]
fn a_break_pressure_tank_costs_no_steps() {
    let summary = run(
        fed(town(tank(5.0, 0.8), 0.01), "A", 90.0).duration(24.0 * HOUR),
        Stepping::Adaptive,
    );
    assert_eq!((summary.steps, summary.tanks[0].lowest), (25, 5.0));
    assert_near(summary.balance.supplied, 864.0, 1e-6);
    assert_eq!(summary.warnings, []);
}

#[test]
fn a_tank_stops_spilling_within_a_step() {
    // A's level falls so that it sends T 20 L/s at first and 1 mL/s less each second. T gives out
    // 10 L/s, so it spills a triangle of 10 L/s by 10,000 s. Its own level hardly falls after that.
    let mut wide = tank(5.0, 1000.0);
    wide.overflow = true;
    let diameter = (1.0 / (2.0 * RESISTANCE * 1e-6) / circle_area(1.0)).sqrt();
    let mut builder = town(wide, 0.01)
        .node("A", Tank::new(50.0, 4.0, TankShape::Cylinder(diameter)))
        .link("In", "A", "T", pipe(RESISTANCE))
        .duration(15_000.0);
    let times = &mut builder.times;
    (times.hydraulic_step, times.report_step, times.pattern_step) = (15_000.0, 15_000.0, 15_000.0);
    assert_near(run(builder, Stepping::Adaptive).balance.spilled, 50.0, 0.01);
}

#[test]
fn whole_seconds_give_way_where_they_would_lose_water() {
    // Each hour the tank refills in 18.4 s, so rounding that would invent 2 % of the water.
    let builder = fed(
        town(tank(5.0, 30.0), 0.001),
        "A",
        50.0 + RESISTANCE * 0.2 * 0.2,
    );
    let summary = run(builder.duration(48.0 * HOUR), Stepping::Epanet);
    assert_eq!(summary.problems, []);
    assert_near(
        summary.balance.imbalance,
        0.0,
        5e-4 * summary.balance.delivered,
    );
    assert!(
        summary.tanks[0].lowest < 4.995,
        "the inlet is shut for whole steps, as in EPANET"
    );
}

#[test]
fn a_valve_holds_its_tank_at_a_level() {
    let weight = Network::builder().options.environment.specific_weight();
    let mut spilling = tank(2.0, 3.0);
    spilling.overflow = true;
    let cases = [
        (tank(2.0, 3.0), ValveKind::PressureReducing, 3.0, 3.0),
        (spilling, ValveKind::PressureReducing, 5.0, 5.0),
        (tank(2.0, 3.0), ValveKind::PressureBreaking, 8.0, 4.0),
    ];
    for (tank, kind, setting, level) in cases {
        let valve = Valve::new(kind, 0.1, setting * weight).with_minor_loss(5.0);
        let builder = town(tank, 0.01)
            .node("Main", Reservoir::new(60.0))
            .link("V", "Main", "T", valve);
        let mut simulation = Simulation::new(builder.duration(24.0 * HOUR).build().unwrap());
        while let Some(step) = simulation.step() {
            if step.solution.time() >= HOUR {
                assert_flows(step.solution, &[("V", 0.01)]);
            }
        }
        let summary = simulation.summary();
        assert_near(summary.tanks[0].last, level, 1e-6);
        assert_near(summary.balance.spilled, 0.0, 1e-6);
        assert!(
            summary.is_solved() && summary.steps < 50,
            "{kind:?}: {summary:?}"
        );
    }
}

#[test]
fn a_sustaining_valve_keeps_a_tanks_reserve() {
    let weight = Network::builder().options.environment.specific_weight();
    let valve = Valve::new(ValveKind::PressureSustaining, 0.1, 2.0 * weight).with_minor_loss(5.0);
    let builder = town(tank(4.0, 3.0), -0.002)
        .node("Low", Reservoir::new(30.0))
        .link("V", "T", "Low", valve);
    let summary = run(builder.duration(10.0 * HOUR), Stepping::Adaptive);
    assert_near(
        summary.balance.discharged,
        72.0 + 2.0 * circle_area(3.0),
        1e-5,
    );
    assert!(summary.is_solved() && summary.steps < 50, "{summary:?}");
}

#[test]
fn tanks_that_a_breaking_valve_ties_fall_together() {
    // Once the valve has brought them to 3 m apart, each gives half of what the town takes.
    let weight = Network::builder().options.environment.specific_weight();
    for demand in [0.009, 0.01, 0.011, 0.013, 0.015] {
        let valve = Valve::new(ValveKind::PressureBreaking, 0.1, 3.0 * weight).with_minor_loss(5.0);
        let builder = town(tank(4.0, 10.0), demand)
            .node("Up", Tank::new(50.0, 3.5, TankShape::Cylinder(10.0)))
            .link("V", "Up", "T", valve);
        let summary = run(builder.duration(6.0 * HOUR), Stepping::Adaptive);
        assert_near(
            summary.tanks[0].last,
            4.25 - 0.5 * demand * 6.0 * HOUR / circle_area(10.0),
            1e-3,
        );
        assert!(summary.is_solved() && summary.steps < 100, "{summary:?}");
    }
}

#[test]
fn an_empty_tank_that_is_fed_enough_makes_up_for_a_weak_main() {
    let mut builder = fed(town(empty(), 0.01), "A", 59.0)
        .node("Weak", Reservoir::new(5.0))
        .link("Backup", "Weak", "Town", pipe(1e6).with_check_valve());
    (builder.options.demand_model, builder.times.stepping) =
        (DemandModel::PressureDriven, Stepping::Epanet);
    assert_flows(&solved(builder), &[("Out", 0.01), ("Backup", 0.0)]);
}

#[test]
fn a_shut_inlet_that_lets_a_step_drain_its_tank_is_warned_of() {
    let sloshes = |diameter: f64| {
        let summary = run(
            fed(town(tank(5.0, diameter), 0.01), "A", 90.0).duration(6.0 * HOUR),
            Stepping::Epanet,
        );
        summary
            .warnings
            .iter()
            .any(|warning| warning.code == "tank-sloshes")
    };
    assert_eq!([2.0, 20.0].map(sloshes), [true, false]);
}

#[test]
fn a_constant_power_pump_that_is_throttled_to_a_trickle_is_warned_of() {
    let builder = town(full(), 1e-4).node("Well", Reservoir::new(30.0));
    let solution =
        solved(builder.link("U", "Well", "T", Pump::new(PumpDrive::HydraulicPower(5e3))));
    assert_eq!(solution.warnings()[0].code, "pump-implausible-head");
}

#[test]
fn a_pump_with_a_saddle_rests_at_a_full_tank_when_the_lift_is_too_high() {
    // No point of the curve gives the lift of 25 m.
    let points = vec![(0.0, 24.5), (0.0057, 21.3), (0.0114, 24.1), (0.0171, 14.2)];
    let curve = PumpCurve::new(points, CurveFit::Smooth).unwrap();
    let network = Network::builder()
        .node("T", full())
        .node("Spring", Reservoir::new(93.6))
        .node("Top", Reservoir::new(75.0))
        .link(
            "In",
            "Spring",
            "T",
            Pipe::new(100.0, 0.095, Wall::HazenWilliams(90.0)),
        )
        .link("Lift", "T", "Top", Pump::new(PumpDrive::Curve(curve)));
    assert_flows(&solved(network), &[("In", 0.0), ("Lift", 0.0)]);
}
