//! Each problem and warning arises where it should, and names what it should.

#[expect(dead_code, reason = "nothing here runs through time")]
mod common;

use common::{assert_near, pipe};
use hydro_core::{CurveFit, Fluid, Npsh, PumpCurve, Wall};
use hydro_graph::{
    Action, Control, Junction, Network, NetworkBuilder, Outlet, Pipe, PressureLimits, Pump,
    PumpDrive, Reservoir, Side, Tank, TankShape, Trigger, Turbine, TurbineDuty, Valve, ValveKind,
};
use hydro_solve::{Solution, solve};

/// A reservoir at 50 m that feeds 10 L/s to junction J, whose head is then 49 m.
fn supply() -> NetworkBuilder {
    Network::builder()
        .node("R", Reservoir::new(50.0))
        .node("J", Junction::new(0.0).with_demand(0.01))
        .link("P", "R", "J", pipe(10_000.0))
}

fn pascals(head: f64) -> f64 {
    head * supply().options.environment.specific_weight()
}

fn pump(points: &[(f64, f64)]) -> Pump {
    Pump::new(PumpDrive::Curve(
        PumpCurve::new(points.to_vec(), CurveFit::Linear).unwrap(),
    ))
}

#[track_caller]
fn expect(builder: NetworkBuilder, code: &str, elements: &[&str]) -> Solution {
    let solution = solve(builder.build().unwrap());
    let all: Vec<_> = solution
        .problems()
        .iter()
        .chain(solution.warnings())
        .collect();
    let found = all
        .iter()
        .find(|finding| finding.code == code)
        .unwrap_or_else(|| panic!("no {code} in {all:?}"));
    assert_eq!(found.elements, elements, "{found}");
    solution
}

fn head(solution: &Solution, id: &str) -> Option<f64> {
    solution.node(id).unwrap().head()
}

fn flow(solution: &Solution, id: &str) -> f64 {
    solution.link(id).unwrap().flow()
}

#[test]
fn a_sound_network_has_no_findings() {
    let solution = solve(supply().build().unwrap());
    assert!(solution.problems().is_empty() && solution.warnings().is_empty());
    assert_near(head(&solution, "J").unwrap(), 49.0, 1e-9);
}

#[test]
fn a_starved_zone_shares_what_arrives_and_the_rest_is_solved() {
    let builder = supply()
        .node("A", Junction::new(0.0).with_demand(0.03))
        .node("B", Junction::new(0.0).with_demand(0.01))
        .link("V", "J", "A", Valve::new(ValveKind::FlowControl, 0.1, 0.02))
        .link("Q", "A", "B", pipe(100.0))
        .link("C", "B", "R", pipe(100.0).with_check_valve());
    let solution = expect(builder, "unmet-demand", &["A", "B", "V", "C"]);
    assert_near(head(&solution, "J").unwrap(), 41.0, 1e-6);
    assert_near(
        solution.node("A").unwrap().unmet_demand().unwrap(),
        0.015,
        1e-8,
    );
    assert_eq!(head(&solution, "B"), None);
    assert!(
        solution.problems()[0].message.starts_with("20 L/s"),
        "{}",
        solution.problems()[0]
    );
}

#[test]
fn a_flow_valve_set_to_exactly_the_demand_stands_open() {
    let builder = supply()
        .node("A", Junction::new(0.0).with_demand(0.01))
        .link("V", "J", "A", Valve::new(ValveKind::FlowControl, 0.1, 0.01));
    assert_near(
        head(&solve(builder.build().unwrap()), "A").unwrap(),
        46.0,
        1e-6,
    );
}

#[test]
fn a_sustaining_valve_starves_the_zone_it_alone_feeds() {
    let valve = Valve::new(ValveKind::PressureSustaining, 0.1, pascals(46.0));
    let builder = supply()
        .node("A", Junction::new(0.0).with_demand(0.03))
        .link("V", "J", "A", valve);
    assert_near(
        flow(&expect(builder, "unmet-demand", &["A", "V"]), "V"),
        0.01,
        1e-8,
    );
}

#[test]
fn flows_that_cannot_happen_are_problems() {
    let dead_end = || supply().node("A", Junction::new(0.0).with_demand(0.001));
    let well = supply()
        .node("W", Junction::new(0.0).with_demand(-0.002))
        .link("C", "J", "W", pipe(1.0).with_check_valve());
    expect(well, "surplus-inflow", &["W", "C"]);
    expect(
        dead_end().link("U", "J", "A", Pump::new(PumpDrive::Flow(0.005))),
        "flow-not-reached",
        &["U"],
    );
    let lake = || supply().node("L", Reservoir::new(45.0));
    expect(
        lake().link("G", "J", "L", Turbine::new(TurbineDuty::Flow(0.1), 0.9)),
        "turbine-lacks-head",
        &["G"],
    );
    let solution = expect(
        lake().link("V", "R", "L", Valve::new(ValveKind::Throttle, 0.1, 0.0)),
        "unbounded-flow",
        &["V"],
    );
    assert_near(head(&solution, "J").unwrap(), 49.0, 1e-6);
}

/// At a great enough flow its gain is within the tolerance, and yet that is no solution.
#[test]
fn a_constant_power_pump_round_a_loop_with_no_loss_has_no_bound() {
    let bypassed = supply()
        .node("K", Junction::new(0.0))
        .link("U", "J", "K", Pump::new(PumpDrive::HydraulicPower(20.0)))
        .link("V", "K", "J", Valve::new(ValveKind::Throttle, 0.3, 0.0));
    let solution = expect(bypassed, "unbounded-flow", &["U"]);
    assert_near(head(&solution, "J").unwrap(), 49.0, 1e-6);
}

#[test]
fn contradictory_pressure_controls_are_a_problem() {
    let builder = supply()
        .link("Q", "R", "J", pipe(10_000.0))
        .control(Control::new(
            "Q",
            Action::Close,
            Trigger::Pressure("J".into(), Side::Above, pascals(49.5)),
        ))
        .control(Control::new(
            "Q",
            Action::Open,
            Trigger::Pressure("J".into(), Side::Below, pascals(49.4)),
        ));
    expect(builder, "controls-conflict", &["Q"]);
}

#[test]
fn pumps_in_trouble_are_named() {
    let lifting = |to: f64, pump: Pump| {
        let builder = supply()
            .node("L", Reservoir::new(to))
            .node("D", Junction::new(0.0));
        builder
            .link("U", "R", "D", pump)
            .link("Rise", "D", "L", pipe(1000.0))
    };
    let falling = || pump(&[(0.0, 30.0), (0.05, 20.0)]);
    let solution = expect(lifting(85.0, falling()), "pump-cannot-lift", &["U"]);
    assert!(solution.warnings()[0].message.contains("5 m short"));
    expect(lifting(55.0, falling()), "pump-off-curve", &["U"]);
    expect(lifting(0.0, falling()), "pump-loses-head", &["U"]);
    let mut thirsty = falling();
    thirsty.npsh_required = Some(Npsh::Constant(12.0));
    expect(lifting(75.0, thirsty), "npsh-insufficient", &["U"]);

    // 30 + 100·Q = 31 + 1000·Q² has two roots, and the larger is stable.
    let solution = expect(
        lifting(81.0, pump(&[(0.0, 30.0), (0.1, 40.0), (0.2, 0.0)])),
        "pump-two-points",
        &["U"],
    );
    assert_near(flow(&solution, "U"), 0.05 + 0.0015f64.sqrt(), 1e-7);

    let dead_end = |pump: Pump| {
        supply()
            .node("D", Junction::new(0.0))
            .link("U", "R", "D", pump)
    };
    assert_near(
        head(&expect(dead_end(falling()), "pump-no-flow", &["U"]), "D").unwrap(),
        80.0,
        1e-6,
    );
    expect(
        dead_end(Pump::new(PumpDrive::Power(5e3))),
        "pump-stalled",
        &["U"],
    );
}

#[test]
fn valves_that_cannot_hold_are_named() {
    let behind = |valve: Valve| {
        supply()
            .node("A", Junction::new(0.0).with_demand(0.001))
            .link("V", "J", "A", valve)
    };
    expect(
        behind(Valve::new(ValveKind::PressureReducing, 0.1, pascals(60.0))),
        "valve-cannot-hold",
        &["V"],
    );
    expect(
        behind(Valve::new(ValveKind::FlowControl, 0.1, 0.01)),
        "valve-cannot-hold",
        &["V"],
    );
}

#[test]
fn a_breaker_valve_never_adds_head() {
    let breaker = |setting: f64| {
        supply().link(
            "V",
            "J",
            "R",
            Valve::new(ValveKind::PressureBreaking, 0.1, pascals(setting)),
        )
    };
    assert_eq!(
        flow(&expect(breaker(2.0), "valve-cannot-hold", &["V"]), "V"),
        0.0
    );
    assert_near(
        flow(&expect(breaker(0.25), "valve-cannot-hold", &["V"]), "V"),
        -0.005,
        1e-8,
    );
}

#[test]
fn low_pressures_are_named() {
    let hill = |junction: Junction| supply().node("H", junction).link("Q", "J", "H", pipe(1.0));
    expect(hill(Junction::new(52.0)), "negative-pressure", &["H"]);
    expect(hill(Junction::new(62.0)), "below-vapor-pressure", &["H"]);
    let mut limited = Junction::new(44.0).with_demand(0.001);
    limited.pressure_limits = Some(PressureLimits::new(0.0, pascals(20.0), 0.5));
    expect(hill(limited), "demand-reduced", &["H"]);
    let mut sprinkler = hill(Junction::new(52.0).with_emitter(1e-4, 0.5));
    sprinkler.options.emitter_backflow = true;
    expect(sprinkler, "emitter-backflow", &["H"]);
    let throat = supply().node("L", Reservoir::new(0.0)).link(
        "N",
        "R",
        "L",
        Pipe::new(1.0, 0.05, Wall::FrictionFactor(0.05)),
    );
    expect(throat, "below-vapor-pressure", &["N"]);
}

#[test]
fn idle_parts_are_named() {
    assert_eq!(
        head(
            &expect(
                supply().node("X", Junction::new(0.0)),
                "idle-island",
                &["X"]
            ),
            "X"
        ),
        None
    );
    expect(
        supply()
            .node("O", Outlet::new(60.0))
            .link("Q", "J", "O", pipe(1.0)),
        "outlet-dry",
        &["O"],
    );
    let tank = |floor: f64, level: f64| {
        supply()
            .node(
                "T",
                Tank::new(floor, level, TankShape::Cylinder(5.0)).with_levels(0.0, 4.0),
            )
            .link("Q", "J", "T", pipe(1.0))
    };
    expect(tank(60.0, 0.0), "tank-empty", &["T"]);
    expect(tank(10.0, 4.0), "tank-full", &["T"]);
}

#[test]
fn doubtful_numbers_and_ranges_are_named() {
    let spur = |demand: f64, pipe: Pipe| {
        supply()
            .node("A", Junction::new(0.0).with_demand(demand))
            .link("Q", "J", "A", pipe)
    };
    expect(
        spur(0.0, Pipe::new(10.0, 200.0, Wall::Roughness(0.0))),
        "implausible-value",
        &["Q"],
    );
    expect(
        spur(0.01, Pipe::new(0.01, 0.01, Wall::Roughness(0.0))),
        "implausible-velocity",
        &["Q"],
    );
    expect(
        spur(2.4e-5, Pipe::new(10.0, 0.01, Wall::Roughness(0.0))),
        "transitional-flow",
        &["Q"],
    );
    expect(
        spur(1e-4, Pipe::new(10.0, 0.02, Wall::HazenWilliams(140.0))),
        "law-out-of-range",
        &["Q"],
    );
    let oil = Fluid::custom(900.0, 0.1, None).unwrap();
    expect(
        spur(1e-4, Pipe::new(10.0, 0.1, Wall::HazenWilliams(140.0))).fluid(oil),
        "law-out-of-range",
        &["Q"],
    );
}

#[test]
fn a_closed_circuit_has_flows_but_no_heads() {
    let builder = Network::builder()
        .node("A", Junction::new(0.0))
        .node("B", Junction::new(0.0))
        .link("U", "A", "B", Pump::new(PumpDrive::Head(4.0)))
        .link("P", "B", "A", pipe(10_000.0));
    let solution = expect(builder, "idle-island", &["A", "B"]);
    assert_near(flow(&solution, "P"), 0.02, 1e-8);
    assert_near(solution.link("P").unwrap().head_loss().unwrap(), 4.0, 1e-6);
}

#[test]
fn what_is_as_it_should_be_draws_no_warning() {
    let spur = |demand: f64, pipe: Pipe| {
        supply()
            .node("A", Junction::new(0.0).with_demand(demand))
            .link("Q", "J", "A", pipe)
    };
    let beside = |kind, head: f64| {
        let valve = Valve::new(kind, 0.1, pascals(head));
        supply()
            .node("High", Reservoir::new(90.0))
            .node("Drain", Reservoir::new(0.0))
            .node("A", Junction::new(0.0))
            .link("Q", "High", "A", pipe(1.0))
            .link("V", "A", if head < 90.0 { "J" } else { "Drain" }, valve)
    };
    for (what, builder) in [
        ("a standby PRV", beside(ValveKind::PressureReducing, 30.0)),
        (
            "a relief valve",
            beside(ValveKind::PressureSustaining, 100.0),
        ),
        (
            "a trickle",
            spur(1e-6, Pipe::new(10.0, 0.02, Wall::HazenWilliams(140.0))),
        ),
        (
            "a transition that costs nothing",
            spur(2.4e-4, Pipe::new(10.0, 0.1, Wall::Roughness(0.0))),
        ),
    ] {
        assert_eq!(solve(builder.build().unwrap()).warnings(), [], "{what}");
    }
}

#[test]
fn in_the_dip_of_a_valves_curve_the_peak_before_it_is_lost() {
    let curve =
        hydro_core::Curve::new(vec![(0.0, 0.0), (0.001, 4.0), (0.003, 3.0), (0.01, 10.0)]).unwrap();
    let through = |flow: f64| {
        let valve = Valve::new(ValveKind::General, 0.1, 0.0).with_curve(curve.clone());
        supply()
            .node("A", Junction::new(0.0).with_demand(flow))
            .link("V", "J", "A", valve)
    };
    let held = expect(through(0.0035), "law-out-of-range", &["V"]);
    assert_near(held.link("V").unwrap().head_loss().unwrap(), 4.0, 1e-6);
    let past = solve(through(0.005).build().unwrap());
    assert_near(past.link("V").unwrap().head_loss().unwrap(), 5.0, 1e-6);
    assert_eq!(past.warnings(), []);
}
