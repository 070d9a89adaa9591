//! Tanks through time, against closed forms.

mod common;

use common::{HOUR, assert_near, pipe};
use hydro_core::{Curve, CurveFit, Efficiency, PumpCurve, circle_area};
use hydro_graph::{
    Demand, Junction, Leakage, Network, NetworkBuilder, Pump, PumpDrive, Reservoir, Stepping, Tank,
    TankShape,
};
use hydro_solve::{Event, Simulation, Summary};

const BOTH: [Stepping; 2] = [Stepping::Adaptive, Stepping::Epanet];

fn run(builder: NetworkBuilder, stepping: Stepping) -> (Summary, Vec<Event>) {
    let (mut simulation, mut events) = (
        Simulation::with_stepping(builder.build().unwrap(), stepping),
        Vec::new(),
    );
    while let Some(step) = simulation.step() {
        events.extend_from_slice(step.events);
    }
    (simulation.summary(), events)
}

fn cylinder(elevation: f64, level: f64) -> Tank {
    Tank::new(elevation, level, TankShape::Cylinder(10.0)).with_levels(0.0, 5.0)
}

fn draining(tank: Tank) -> NetworkBuilder {
    Network::builder()
        .node("T", tank)
        .node("R", Reservoir::new(0.0))
        .link("P", "T", "R", pipe(4000.0))
        .duration(24.0 * HOUR)
}

#[test]
fn draining_time_is_right_whatever_the_report_step() {
    // A·dh/dt = −√(h/r), so the time from h₀ to h₁ is 2A√r(√h₀ − √h₁).
    for (floor, step) in [
        (0.0, 60.0),
        (0.0, 24.0 * HOUR),
        (3.0, 24.0 * HOUR),
        (3.0, 777.0),
    ] {
        let mut builder = draining(cylinder(floor, 4.0));
        (
            builder.times.report_step,
            builder.times.hydraulic_step,
            builder.times.pattern_step,
        ) = (step, step, step);
        let (summary, events) = run(builder, Stepping::Adaptive);
        let expected =
            2.0 * circle_area(10.0) * 4000f64.sqrt() * ((floor + 4.0f64).sqrt() - floor.sqrt());
        let emptied = events.iter().find(|event| event.change == "empty").unwrap();
        assert_near(emptied.time, expected, 1e-3 * expected);
        assert_near(summary.balance.discharged, 4.0 * circle_area(10.0), 1e-3);
    }
}

#[test]
fn a_volume_curve_drains_by_its_areas() {
    let curve = Curve::new(vec![(0.0, 0.0), (2.0, 40.0), (5.0, 340.0)]).unwrap();
    let tank = Tank::new(1.0, 5.0, TankShape::VolumeCurve(curve)).with_levels(0.0, 5.0);
    let (_, events) = run(draining(tank), Stepping::Adaptive);
    let expected =
        2.0 * 4000f64.sqrt() * (100.0 * (6f64.sqrt() - 3f64.sqrt()) + 20.0 * (3f64.sqrt() - 1.0));
    assert_near(
        events
            .iter()
            .find(|event| event.change == "empty")
            .unwrap()
            .time,
        expected,
        1e-3 * expected,
    );
}

#[test]
fn epanet_stepping_is_explicit_euler() {
    let (summary, _) = run(
        draining(cylinder(20.0, 5.0)).duration(HOUR),
        Stepping::Epanet,
    );
    assert_near(
        summary.tanks[0].last,
        5.0 - HOUR * (25.0f64 / 4000.0).sqrt() / circle_area(10.0),
        1e-7,
    );
}

#[test]
fn two_tanks_level_out_in_few_steps() {
    let builder = Network::builder()
        .node("A", cylinder(0.0, 4.0))
        .node("B", cylinder(0.0, 1.0))
        .link("P", "A", "B", pipe(1.0));
    let (summary, _) = run(builder.duration(48.0 * HOUR), Stepping::Adaptive);
    summary
        .tanks
        .iter()
        .for_each(|tank| assert_near(tank.last, 2.5, 1e-5));
    assert!(summary.steps < 200, "{} steps", summary.steps);
}

fn filling(tank: Tank) -> NetworkBuilder {
    let pump = Pump::new(PumpDrive::Flow(0.01)).with_efficiency(Efficiency::Constant(0.8));
    Network::builder()
        .node("R", Reservoir::new(0.0))
        .node("T", tank)
        .link("U", "R", "T", pump)
        .duration(10.0 * HOUR)
}

#[test]
fn a_full_tank_stops_its_inlet_or_spills() {
    for stepping in BOTH {
        let room = circle_area(10.0);
        let (summary, events) = run(filling(cylinder(10.0, 4.0)), stepping);
        assert_near(events[0].time, room / 0.01, 0.5);
        assert_eq!(
            (events[0].change, events[1].change, events[1].cause.as_str()),
            ("full", "closed", "T is full")
        );
        assert_near(summary.balance.supplied, room, 0.01);

        let mut tank = cylinder(10.0, 4.0);
        tank.overflow = true;
        let (summary, _) = run(filling(tank), stepping);
        assert_near(summary.balance.spilled, 360.0 - room, 0.01);
        assert_near(summary.tanks[0].highest, 5.0, 0.0);
    }
}

#[test]
fn twin_pumps_against_a_closed_system_both_run_throughout() {
    for stepping in BOTH {
        let curve = PumpCurve::new(vec![(0.0, 40.0), (0.02, 10.0)], CurveFit::Linear).unwrap();
        let pump = || Pump::new(PumpDrive::Curve(curve.clone()));
        let builder = draining(cylinder(0.0, 4.0))
            .node("Shut", Junction::new(0.0))
            .link("U", "T", "Shut", pump())
            .link("V", "T", "Shut", pump())
            .duration(3.0 * HOUR);
        for pump in run(builder, stepping).0.pumps {
            assert_near(pump.running_time, 3.0 * HOUR, 1e-6);
            assert_eq!(pump.starts, 0);
        }
    }
}

#[test]
fn pumping_energy_is_the_work_of_lifting() {
    let mut builder = filling(cylinder(10.0, 4.0)).pattern("tariff", [2.0]);
    (
        builder.energy.price,
        builder.energy.price_pattern,
        builder.energy.demand_charge,
    ) = (0.1, Some("tariff".into()), 3.0);
    let weight = builder.options.environment.specific_weight();
    let (summary, _) = run(builder, Stepping::Adaptive);
    let (pump, work) = (&summary.pumps[0], weight * circle_area(10.0) * 14.5 / 0.8);
    assert_near(pump.energy, work, 1e-5 * work);
    assert_near(pump.cost, 0.2 * work / 3.6e6, 1e-5);
    assert_near(pump.running_time, circle_area(10.0) / 0.01, 0.01);
    assert_near(pump.mean_efficiency.unwrap(), 0.8, 1e-12);
    assert_near(
        summary.demand_charge,
        3.0 * weight * 0.01 * 15.0 / 0.8 / 1e3,
        0.02,
    );
}

#[test]
fn an_empty_tank_supplies_nothing_and_the_spell_is_recorded() {
    for stepping in BOTH {
        let builder = Network::builder()
            .node("T", cylinder(30.0, 1.0))
            .node(
                "J",
                Junction::new(0.0).with_demand(Demand::new(0.01).with_pattern("shift")),
            )
            .link("P", "T", "J", pipe(100.0))
            .pattern("shift", [1.0, 1.0, 1.0, 1.0, 0.0, 0.0])
            .duration(5.0 * HOUR);
        let (summary, _) = run(builder, stepping);
        let spell = &summary.interruptions[0];
        assert_near(spell.start, circle_area(10.0) / 0.01, 0.5);
        assert_eq!(
            (spell.end, spell.junctions.as_slice()),
            (4.0 * HOUR, &["J".to_owned()][..])
        );
        assert_near(summary.balance.delivered, circle_area(10.0), 0.01);
        assert_near(summary.balance.unmet, 144.0 - circle_area(10.0), 0.01);
        assert_eq!(summary.problems[0].elements, ["J", "P", "T"]);
    }
}

#[test]
fn water_is_conserved() {
    for (stepping, tolerance) in [(Stepping::Adaptive, 1e-3), (Stepping::Epanet, 0.2)] {
        let (mut tank, mut leaky) = (cylinder(30.0, 2.0), pipe(3000.0));
        (tank.overflow, leaky.leakage) = (true, Some(Leakage::new(2e-5, 1e-7)));
        let builder = Network::builder()
            .node("R", Reservoir::new(40.0))
            .node("T", tank)
            .node(
                "J",
                Junction::new(0.0)
                    .with_demand(Demand::new(0.03).with_pattern("day"))
                    .with_emitter(1e-4, 0.5),
            )
            .node("Well", Junction::new(0.0).with_demand(-0.002))
            .link("Feed", "R", "J", leaky)
            .link("Riser", "J", "T", pipe(500.0))
            .link("Spur", "Well", "J", pipe(500.0))
            .pattern("day", [0.2, 0.2, 0.2, 0.2, 2.5, 2.5])
            .duration(48.0 * HOUR);
        let balance = run(builder, stepping).0.balance;
        assert!(
            balance.leaked > 10.0 && balance.spilled > 10.0 && balance.stored != 0.0,
            "{balance:?}"
        );
        assert_near(balance.imbalance, 0.0, tolerance);
    }
}

#[test]
fn a_caller_can_change_a_setting_and_go_on() {
    for stepping in BOTH {
        let mut simulation = Simulation::with_stepping(
            filling(cylinder(10.0, 0.0))
                .duration(4.0 * HOUR)
                .build()
                .unwrap(),
            stepping,
        );
        while let Some(step) = simulation.step() {
            if step.solution.time() == HOUR {
                simulation.assign("U.flow=20 L/s").unwrap();
                simulation.assign("T.max_level=6 m").unwrap();
            }
        }
        assert_near(
            simulation.summary().tanks[0].last,
            (36.0 + 216.0) / circle_area(10.0),
            1e-6,
        );
    }
}

/// Two tanks far thinner than a hair, beside a town that takes nothing in its second hour.
fn hairs() -> NetworkBuilder {
    let hair = |level| Tank::new(40.0, level, TankShape::Cylinder(1e-6)).with_levels(0.0, 6.0);
    let mut spilling = hair(1.0);
    spilling.overflow = true;
    Network::builder()
        .node("R", Reservoir::new(46.0))
        .node(
            "J",
            Junction::new(0.0).with_demand(Demand::new(0.03).with_pattern("day")),
        )
        .node("A", hair(3.0))
        .node("B", spilling)
        .link("Main", "R", "J", pipe(2000.0))
        .link("Riser", "J", "A", pipe(100.0))
        .link("Tie", "A", "B", pipe(10.0))
        .pattern("day", [1.0, 0.0, 2.0])
        .duration(24.0 * HOUR)
}

#[test]
fn adaptive_steps_get_past_tanks_that_no_step_can_follow() {
    let (summary, _) = run(hairs(), Stepping::Adaptive);
    assert!(summary.is_solved() && summary.steps < 5000, "{summary:?}");
    assert_near(summary.balance.supplied, 24.0 * HOUR * 0.03, 1e-3);
}

#[test]
fn a_run_that_stops_advancing_ends_and_keeps_its_results() {
    let (summary, _) = run(hairs(), Stepping::Epanet);
    let problem = &summary.problems[0];
    assert_eq!(problem.code, "run-stalled");
    assert!(problem.elements.iter().any(|id| id == "A"), "{problem}");
    assert!(summary.duration < 24.0 * HOUR && summary.steps < 2000);
    assert!(summary.balance.delivered >= 108.0 - 1e-3);
}
