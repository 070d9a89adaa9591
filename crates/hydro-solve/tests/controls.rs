//! Each form of pattern, control and rule, on a tank whose level moves at known rates.

mod common;

use common::{HOUR, assert_near, pipe};
use hydro_core::Curve;
use hydro_graph::{
    Action, Condition, Control, Demand, Junction, LinkAction, LinkAttribute, Network,
    NetworkBuilder, NodeAttribute, NodeKind, Pump, PumpDrive, Relation, Reservoir, Rule, Side,
    Status, Stepping, Subject, Tank, TankShape, Trigger,
};
use hydro_solve::{Simulation, Summary};

const BOTH: [Stepping; 2] = [Stepping::Adaptive, Stepping::Epanet];

/// The level starts at 2 m, rises a metre an hour while the pump runs, and falls as fast when it is off.
fn plant() -> NetworkBuilder {
    let shape = TankShape::VolumeCurve(Curve::new(vec![(0.0, 0.0), (20.0, 720.0)]).unwrap());
    Network::builder()
        .node("R", Reservoir::new(0.0))
        .node("T", Tank::new(30.0, 2.0, shape).with_levels(0.0, 20.0))
        .node("J", Junction::new(0.0).with_demand(0.01))
        .link("U", "R", "T", Pump::new(PumpDrive::Flow(0.02)))
        .link("P", "T", "J", pipe(10_000.0))
        .duration(5.0 * HOUR)
}

/// When the pump switched, in hours.
fn switches(builder: NetworkBuilder, stepping: Stepping) -> (Vec<f64>, Summary) {
    let (mut simulation, mut hours) = (
        Simulation::with_stepping(builder.build().unwrap(), stepping),
        Vec::new(),
    );
    while let Some(step) = simulation.step() {
        hours.extend(
            step.events
                .iter()
                .filter(|event| event.id == "U")
                .map(|event| event.time / HOUR),
        );
    }
    (hours, simulation.summary())
}

#[track_caller]
fn assert_switches(builder: NetworkBuilder, stepping: Stepping, expected: &[f64]) {
    let (hours, _) = switches(builder, stepping);
    assert_eq!(hours.len(), expected.len(), "{stepping:?}: {hours:?}");
    hours
        .iter()
        .zip(expected)
        .for_each(|(&hour, &expected)| assert_near(hour, expected, 0.02 / HOUR));
}

fn stop_when(conditions: Vec<Vec<Condition>>) -> Rule {
    Rule::new(
        "stop",
        conditions,
        vec![LinkAction::new("U", Action::Close)],
    )
}

fn tank(attribute: NodeAttribute, relation: Relation, value: f64) -> Condition {
    Condition::Compare(Subject::Node("T".into(), attribute), relation, value)
}

fn after(hours: f64) -> Condition {
    Condition::Compare(Subject::Time, Relation::GreaterOrEqual, hours * HOUR)
}

#[test]
fn level_controls_cycle_a_pump() {
    for stepping in BOTH {
        let builder = plant()
            .control(Control::new(
                "U",
                Action::Close,
                Trigger::Level("T".into(), Side::Above, 3.25),
            ))
            .control(Control::new(
                "U",
                Action::Open,
                Trigger::Level("T".into(), Side::Below, 1.75),
            ));
        assert_switches(builder.clone(), stepping, &[1.25, 2.75, 4.25]);
        assert_eq!(switches(builder, stepping).1.pumps[0].starts, 1);
    }
}

#[test]
fn timed_and_daily_controls_act_on_time_unless_disabled() {
    for stepping in BOTH {
        let mut disabled = Control::new("U", Action::Close, Trigger::Time(600.0));
        disabled.enabled = false;
        let mut builder = plant()
            .control(disabled)
            .control(Control::new(
                "U",
                Action::Set(0.5),
                Trigger::Time(0.75 * HOUR),
            ))
            .control(Control::new(
                "U",
                Action::Close,
                Trigger::ClockTime(1.5 * HOUR),
            ));
        builder.times.start_clock = 22.0 * HOUR;
        assert_switches(builder, stepping, &[0.75, 3.5]);
    }
}

#[test]
fn a_pressure_control_is_located_or_waits_for_a_step() {
    // The junction's pressure head is 31 m at first.
    let pressure = 32.4 * plant().options.environment.specific_weight();
    let builder = plant().control(Control::new(
        "U",
        Action::Close,
        Trigger::Pressure("J".into(), Side::Above, pressure),
    ));
    assert_switches(builder.clone(), Stepping::Adaptive, &[1.4]);
    assert_switches(builder, Stepping::Epanet, &[2.0]);
}

#[test]
fn rules_are_located_or_wait_for_the_rule_step() {
    let weight = plant().options.environment.specific_weight();
    let conditions = [
        tank(NodeAttribute::Level, Relation::Greater, 3.25),
        tank(NodeAttribute::Head, Relation::GreaterOrEqual, 33.25),
        tank(NodeAttribute::Pressure, Relation::Greater, 3.25 * weight),
        tank(NodeAttribute::FillTime, Relation::Less, 16.75 * HOUR),
        after(1.25),
        Condition::Compare(Subject::Time, Relation::Equal, 1.25 * HOUR),
        Condition::Compare(Subject::ClockTime, Relation::Equal, 1.25 * HOUR),
        Condition::Compare(Subject::ClockTime, Relation::Greater, 1.25 * HOUR),
    ];
    for condition in conditions {
        let builder = plant().rule(stop_when(vec![vec![condition]]));
        assert_switches(builder.clone(), Stepping::Adaptive, &[1.25]);
        assert_switches(builder, Stepping::Epanet, &[1.3]);
    }
}

#[test]
fn rules_read_links_and_demands() {
    let pump = |attribute, relation, value| {
        Condition::Compare(Subject::Link("U".into(), attribute), relation, value)
    };
    let cases = [
        (pump(LinkAttribute::Flow, Relation::Equal, 0.02), true),
        (
            pump(LinkAttribute::Flow, Relation::LessOrEqual, 0.01),
            false,
        ),
        (pump(LinkAttribute::Setting, Relation::NotEqual, 0.5), true),
        (Condition::StatusIs("P".into(), Status::Open), true),
        (Condition::StatusIsNot("P".into(), Status::Open), false),
        (
            Condition::Compare(Subject::SystemDemand, Relation::Greater, 0.009),
            true,
        ),
        (tank(NodeAttribute::Demand, Relation::Less, 0.0), false),
        (
            tank(NodeAttribute::DrainTime, Relation::Greater, 0.0),
            false,
        ),
    ];
    for ((condition, holds), stepping) in cases
        .iter()
        .flat_map(|case| BOTH.map(|stepping| (case.clone(), stepping)))
    {
        let builder = plant().rule(stop_when(vec![vec![after(2.0)], vec![condition]]));
        assert_switches(builder, stepping, if holds { &[2.0] } else { &[] });
    }
}

#[test]
fn any_of_a_group_will_do_and_else_acts_otherwise() {
    let before = Condition::Compare(Subject::Time, Relation::Less, 2.0 * HOUR);
    let mut rule = stop_when(vec![vec![after(9.0), after(1.0)], vec![before]]);
    rule.otherwise.push(LinkAction::new("U", Action::Open));
    for stepping in BOTH {
        assert_switches(plant().rule(rule.clone()), stepping, &[1.0, 2.0]);
    }
}

#[test]
fn the_highest_priority_wins_and_then_the_earliest() {
    let run_on = |priority: f64| {
        let mut rule = Rule::new(
            "run",
            vec![vec![after(2.0)]],
            vec![LinkAction::new("U", Action::Open)],
        );
        rule.priority = priority;
        plant().rule(stop_when(vec![vec![after(1.0)]])).rule(rule)
    };
    for stepping in BOTH {
        assert_switches(run_on(0.0), stepping, &[1.0]);
        assert_switches(run_on(5.0), stepping, &[1.0, 2.0]);
    }
}

#[test]
fn patterns_change_at_their_boundaries_after_a_late_start() {
    let (mut pump, mut lake) = (Pump::new(PumpDrive::Flow(0.02)), Reservoir::new(10.0));
    (pump.speed_pattern, lake.pattern) = (Some("steps".into()), Some("steps".into()));
    let mut builder = Network::builder()
        .node("R", lake)
        .node("S", Reservoir::new(50.0))
        .node(
            "J",
            Junction::new(0.0).with_demand(Demand::new(0.01).with_pattern("steps")),
        )
        .link("U", "R", "J", pump)
        .link("P", "J", "S", pipe(100.0))
        .pattern("steps", [1.0, 0.5])
        .duration(2.0 * HOUR);
    builder.times.pattern_start = 0.25 * HOUR;
    for stepping in BOTH {
        assert_switches(builder.clone(), stepping, &[0.75, 1.75]);
        let mut simulation = Simulation::with_stepping(builder.clone().build().unwrap(), stepping);
        while let Some(step) = simulation.step() {
            let factor = if (0.75..1.75).contains(&(step.solution.time() / HOUR)) {
                0.5
            } else {
                1.0
            };
            assert_near(
                step.solution.node("R").unwrap().head().unwrap(),
                10.0 * factor,
                1e-12,
            );
            assert_near(
                step.solution.link("P").unwrap().flow(),
                0.01 * factor,
                1e-12,
            );
        }
    }
}

#[test]
fn chattering_controls_are_named_and_the_run_ends() {
    let by_level = plant()
        .control(Control::new(
            "U",
            Action::Close,
            Trigger::Level("T".into(), Side::Above, 3.0),
        ))
        .control(Control::new(
            "U",
            Action::Open,
            Trigger::Level("T".into(), Side::Below, 2.999),
        ));
    let mut contrary = stop_when(vec![vec![Condition::StatusIs("U".into(), Status::Open)]]);
    contrary.otherwise.push(LinkAction::new("U", Action::Open));
    for (builder, stepping) in [by_level, plant().rule(contrary)]
        .iter()
        .flat_map(|builder| BOTH.map(|s| (builder.clone(), s)))
    {
        let (_, summary) = switches(builder, stepping);
        let chatter = summary
            .warnings
            .iter()
            .find(|warning| warning.code == "controls-chatter");
        assert_eq!(chatter.unwrap().elements, ["U"]);
        assert_eq!(summary.duration, 5.0 * HOUR);
    }
}

#[test]
fn reports_fall_on_the_report_times() {
    for stepping in BOTH {
        let mut builder = plant();
        (builder.times.report_start, builder.times.report_step) = (1.2 * HOUR, 1.5 * HOUR);
        let (mut simulation, mut times) = (
            Simulation::with_stepping(builder.build().unwrap(), stepping),
            Vec::new(),
        );
        while let Some(step) = simulation.step() {
            times.extend(step.is_report.then(|| step.solution.time()));
        }
        assert_eq!(
            (times, simulation.report_count()),
            (vec![4320.0, 9720.0, 15120.0], 3)
        );
    }
}

#[test]
fn a_rule_on_a_band_of_pressure_acts_within_a_long_step() {
    // The junction's pressure head rises from 31 m by a metre an hour.
    let weight = plant().options.environment.specific_weight();
    let pressure = |relation, head: f64| {
        vec![Condition::Compare(
            Subject::Node("J".into(), NodeAttribute::Pressure),
            relation,
            head * weight,
        )]
    };
    let band = vec![
        pressure(Relation::Greater, 31.6),
        pressure(Relation::Less, 31.61),
    ];
    assert_switches(plant().rule(stop_when(band)), Stepping::Adaptive, &[0.6]);
}

#[test]
fn a_pump_with_no_gap_at_the_top_or_bottom_neither_spills_nor_starves() {
    for (relation, level, action, otherwise) in [
        (Relation::GreaterOrEqual, 3.0, Action::Close, Action::Open),
        (Relation::LessOrEqual, 0.0, Action::Open, Action::Close),
    ] {
        let mut rule = Rule::new(
            "r",
            vec![vec![tank(NodeAttribute::Level, relation, level)]],
            vec![LinkAction::new("U", action)],
        );
        rule.otherwise.push(LinkAction::new("U", otherwise));
        let mut builder = plant().rule(rule);
        if let NodeKind::Tank(tank) = &mut builder.nodes[1].kind {
            (tank.max_level, tank.overflow) = (3.0, true);
        }
        let (_, summary) = switches(builder, Stepping::Adaptive);
        assert!(
            summary.is_solved() && summary.balance.spilled < 1e-3,
            "{summary:?}"
        );
        assert_near(summary.tanks[0].last, level, 1.01 / 60.0);
    }
}
