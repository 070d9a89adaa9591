//! Water quality where it has a closed form, and its bad inputs.

use hydro_core::{Wall, circle_area};
use hydro_graph::{
    Analysis, Junction, Network, NetworkBuilder, Pipe, Pump, PumpDrive, QualitySource, Reservoir,
    SourceKind, Tank, TankShape, Valve, ValveKind,
};
use hydro_quality::{Flows, Transport};
use hydro_solve::{Simulation, Solution, Summary};

const HOUR: f64 = 3600.0;
const DEMAND: f64 = 0.01;

/// A pipe that holds so many seconds of the demand.
fn pipe(seconds: f64) -> Pipe {
    Pipe::new(
        seconds * DEMAND / circle_area(0.2),
        0.2,
        Wall::HazenWilliams(130.0),
    )
}

fn main_to_tap() -> NetworkBuilder {
    Network::builder()
        .node("Works", Reservoir::new(50.0))
        .node("Tap", Junction::new(0.0).with_demand(DEMAND))
        .link("Main", "Works", "Tap", pipe(600.0))
        .duration(2.0 * HOUR)
}

fn following(builder: NetworkBuilder, analysis: &str) -> Network {
    let mut network = builder.build().unwrap();
    network.set_analysis(analysis.parse().unwrap()).unwrap();
    network
}

fn finish(mut run: Simulation) -> (Solution, Summary) {
    let mut last = None;
    while let Some(step) = run.step() {
        last = Some(step.solution.clone());
    }
    (last.unwrap(), run.summary())
}

#[track_caller]
fn assert_quality(solution: &Solution, node: &str, expected: f64) {
    let found = solution.node(node).unwrap().quality().unwrap();
    assert!(
        (found - expected).abs() <= 1e-3 * expected,
        "{node} has {found}, not {expected}"
    );
}

fn steady_age(network: &Network) -> Solution {
    (hydro_solve::solve(network).with_steady_quality(&Analysis::Age)).unwrap()
}

/// However the water goes round, that which leaves at one place is as old as all the volume over the flow.
#[test]
fn age_in_a_pumped_loop_is_its_volume_over_its_renewal() {
    let looped = || {
        main_to_tap().node("Top", Junction::new(0.0)).link(
            "Pump",
            "Tap",
            "Top",
            Pump::new(PumpDrive::Flow(20.0 * DEMAND)),
        )
    };
    let by_valve = looped().link(
        "Back",
        "Top",
        "Tap",
        Valve::new(ValveKind::Throttle, 0.2, 1.0),
    );
    let through = |seconds| looped().link("Back", "Top", "Tap", pipe(seconds));
    for (builder, held) in [
        (by_valve, 0.0),
        (through(2.0), 2.0),
        (through(300.0), 300.0),
    ] {
        let network = following(builder, "age");
        assert_quality(&steady_age(&network), "Tap", 600.0 + held);
        let (last, summary) = finish(Simulation::new(network));
        assert_quality(&last, "Tap", 600.0 + held);
        assert!(summary.is_solved(), "{:?}", summary.problems);
    }
}

#[test]
fn a_tank_in_a_loop_adds_its_volume_to_the_steady_age() {
    let builder = main_to_tap()
        .node("Tank", Tank::new(40.0, 1.0, TankShape::Cylinder(2.0)))
        .link(
            "In",
            "Tap",
            "Tank",
            Valve::new(ValveKind::FlowControl, 0.2, DEMAND),
        )
        .link("Out", "Tank", "Tap", Pump::new(PumpDrive::Flow(DEMAND)));
    let network = following(builder, "age");
    let held = circle_area(2.0) / DEMAND;
    for solution in [steady_age(&network), finish(Simulation::new(&network)).0] {
        assert_quality(&solution, "Tap", 600.0 + held);
        assert_quality(&solution, "Tank", 600.0 + 2.0 * held);
    }
}

#[test]
fn shares_follow_the_inflows_and_a_dead_end_has_none() {
    let builder = main_to_tap()
        .node("Well", Junction::new(0.0).with_demand(-0.25 * DEMAND))
        .node("End", Junction::new(0.0))
        .link("Feed", "Well", "Tap", pipe(100.0))
        .link("Spur", "Tap", "End", pipe(100.0));
    let network = builder.build().unwrap();
    let (solution, node) = (hydro_solve::solve(&network), |id| {
        network.find_node(id).unwrap()
    });
    let origins = solution.origins();
    let [works, well] = origins.shares(node("Tap")) else {
        panic!()
    };
    assert_eq!((works.0, well.0), (node("Works"), node("Well")));
    assert!((works.1 - 0.75).abs() + (well.1 - 0.25).abs() < 1e-9);
    assert_eq!(
        (origins.age(node("End")), origins.shares(node("End"))),
        (None, &[][..])
    );
    assert_quality(&steady_age(&network), "Tap", 700.0);
    let traced = solution.with_steady_quality(&Analysis::Trace("Well".into()));
    assert_quality(&traced.unwrap(), "Tap", 0.25);
}

#[test]
fn a_junction_between_closed_valves_ages() {
    let mut builder = main_to_tap().node("Shut", Junction::new(0.0)).link(
        "Valve",
        "Tap",
        "Shut",
        Valve::new(ValveKind::Throttle, 0.2, 1.0),
    );
    builder.links[1].2.status = hydro_graph::Status::Closed;
    assert_quality(
        &finish(Simulation::new(following(builder, "age"))).0,
        "Shut",
        2.0 * HOUR,
    );
}

#[test]
fn a_pipe_that_is_edited_in_a_run_holds_its_new_volume() {
    let mut run = Simulation::new(following(main_to_tap(), "age"));
    run.step();
    run.step();
    run.assign("Main.diameter=400 mm").unwrap();
    let (last, summary) = finish(run);
    assert_quality(&last, "Tap", 2400.0);
    let balance = summary.quality.unwrap().balance;
    assert!(balance.imbalance.abs() < 1e-9 * balance.total());
}

/// A trickle takes a source's every change into a pipe that it would take centuries to flush.
#[test]
fn a_year_takes_no_more_pieces_than_a_month_may() {
    let mut builder = main_to_tap().pattern("pulse", [0.0, 1.0]);
    builder.times.pattern_step = 600.0;
    let mut source = QualitySource::new(SourceKind::Concentration, 1.0);
    source.pattern = Some("pulse".into());
    builder.nodes[0].source = Some(source.into());
    let network = following(builder, "chemical");
    let mut transport = Transport::new(&network).unwrap();
    let flows = Flows {
        links: &[2e-8],
        demands: &[-2e-8, 2e-8],
    };
    let counts: Vec<usize> = (1..=365 * 144)
        .map(|period| {
            transport.advance(&network, 600.0 * f64::from(period), flows, &[]);
            transport.piece_count()
        })
        .collect();
    assert!(counts.iter().max() <= counts[..30 * 144].iter().max());
    let dosed = 0.5 * 365.0 * 86_400.0 * 2e-8 * 1e-3;
    assert!((transport.balance().stored - dosed).abs() < 1e-9 * dosed);
}

fn codes(builder: NetworkBuilder) -> Vec<&'static str> {
    let summary = finish(Simulation::new(builder.build().unwrap())).1;
    (summary.problems.iter().chain(&summary.warnings))
        .map(|found| found.code)
        .collect()
}

#[test]
fn inputs_that_cannot_work_are_named() {
    let with = |analysis: &str, node: usize, strength: f64| {
        let mut builder = main_to_tap();
        builder.quality.analysis = analysis.parse().unwrap();
        builder.nodes[node].source =
            Some(QualitySource::new(SourceKind::Concentration, strength).into());
        builder
    };
    assert_eq!(codes(with("chemical", 0, 1.0)), [""; 0]);
    for unsound in [
        with("age", 0, 1.0),
        with("chemical", 0, -1.0),
        with("chemical", 1, 1.0),
        with("trace:Wroks", 0, 0.0),
    ] {
        assert_eq!(codes(unsound), ["quality-ignored"]);
    }
    let growing = |order: f64| {
        let mut builder = with("chemical", 0, 1.0);
        (builder.quality.bulk, builder.quality.bulk_order) = (0.005, order);
        codes(builder)
    };
    assert_eq!(growing(1.0), ["quality-grows"]);
    assert_eq!(growing(2.0), ["quality-unbounded", "quality-grows"]);
}

#[test]
fn a_chemicals_values_are_not_taken_for_ages() {
    let mut builder = main_to_tap();
    builder.nodes[0].initial_quality = 1.0;
    let age_at_tap = |builder| finish(Simulation::new(following(builder, "age"))).0;
    assert_quality(&age_at_tap(builder.clone()), "Tap", HOUR + 600.0);
    builder.quality.analysis = "chemical".parse().unwrap();
    assert_quality(&age_at_tap(builder), "Tap", 600.0);
}

/// A stirred volume settles at C₀/(1 + k·τ), even one that is flushed within its finest step.
#[test]
fn a_tiny_tank_with_a_fast_decay_settles() {
    let (decay, stay) = (2e-3, 0.1);
    let level = stay * DEMAND / circle_area(0.1);
    let mut builder = Network::builder()
        .node("Works", Reservoir::new(10.0))
        .node("Tank", Tank::new(40.0, level, TankShape::Cylinder(0.1)))
        .node("Tap", Junction::new(0.0).with_demand(DEMAND))
        .link("In", "Works", "Tank", Pump::new(PumpDrive::Flow(DEMAND)))
        .link("Out", "Tank", "Tap", pipe(1.0))
        .duration(HOUR);
    builder.nodes[0].initial_quality = 1.0;
    builder.quality.bulk = -decay;
    let last = finish(Simulation::new(following(builder, "chemical"))).0;
    assert_quality(&last, "Tank", 1e-3 / (1.0 + decay * stay));
}
