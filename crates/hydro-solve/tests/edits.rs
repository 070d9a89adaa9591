//! An edit does what it says, or a warning says what undid it.

mod common;

use common::{HOUR, assert_near, pipe};
use hydro_core::Fitting;
use hydro_graph::{
    Action, Condition, Control, Demand, FittingLink, Junction, LinkAction, Network, NetworkBuilder,
    Pump, PumpDrive, Relation, Reservoir, Rule, Status, Subject, Trigger, Valve, ValveKind,
};
use hydro_solve::{Finding, Simulation, Solution, Solver, review, solve};

fn edited(builder: NetworkBuilder, assignments: &[&str]) -> Solution {
    let mut solver = Solver::new(builder.build().unwrap());
    for assignment in assignments {
        solver.solve();
        solver.assign(assignment).unwrap();
    }
    solver.solve().clone()
}

fn flow(solution: &Solution, id: &str) -> f64 {
    solution.link(id).unwrap().flow()
}

/// A pump of 10 L/s at full speed.
fn station(speed_pattern: Option<&str>) -> NetworkBuilder {
    let mut pump = Pump::new(PumpDrive::Flow(0.01));
    pump.speed_pattern = speed_pattern.map(Into::into);
    Network::builder()
        .pattern("half", [0.5])
        .node("Well", Reservoir::new(0.0))
        .node("J", Junction::new(0.0))
        .node("Top", Reservoir::new(20.0))
        .link("U", "Well", "J", pump)
        .link("Main", "J", "Top", pipe(1e4))
}

fn opens_at(time: f64) -> Control {
    Control::new("U", Action::Open, Trigger::Time(time))
}

fn message_of<'a>(findings: &'a [Finding], code: &str) -> Option<&'a str> {
    findings
        .iter()
        .find(|finding| finding.code == code)
        .map(|finding| finding.message.as_str())
}

#[test]
fn a_fitting_with_another_k_is_still_what_it_was() {
    let backwards = |name: &str, k: &str| {
        let fitting = FittingLink::new(0.1, Fitting::named(name).unwrap());
        let ends = Network::builder()
            .node("Low", Reservoir::new(0.0))
            .node("High", Reservoir::new(5.0));
        edited(ends.link("F", "Low", "High", fitting), &[k])
            .link("F")
            .unwrap()
            .velocity()
            .unwrap()
    };
    assert_eq!(backwards("check-valve-swing", "F.k=3"), 0.0);
    // Backwards an entrance is an exit, which loses one velocity head.
    assert_near(
        backwards("entrance-sharp", "F.k=0.2"),
        -(2.0 * 9.80665 * 5.0_f64).sqrt(),
        1e-6,
    );
}

#[test]
fn demands_keep_their_shares_through_zero() {
    let junction = Junction::new(0.0)
        .with_demand(Demand::new(0.001).with_pattern("peak"))
        .with_demand(0.003);
    let town = Network::builder()
        .pattern("peak", [5.0])
        .node("R", Reservoir::new(50.0))
        .node("J", junction);
    let solution = edited(
        town.link("P", "R", "J", pipe(1.0)),
        &["J.demand=0", "J.demand=8 L/s"],
    );
    assert_near(flow(&solution, "P"), 5.0 * 0.002 + 0.006, 1e-12);
}

#[test]
fn a_speed_replaces_a_pattern_and_a_setting_makes_a_valve_active() {
    assert_near(
        flow(&edited(station(Some("half")), &["U.speed=0.8"]), "U"),
        0.008,
        1e-9,
    );
    let valve = Valve::new(ValveKind::FlowControl, 0.1, 0.001);
    let solution = edited(
        station(None).link("V", "Top", "Well", valve),
        &["V.status=closed", "V.setting=2 L/s"],
    );
    assert_near(flow(&solution, "V"), 0.002, 1e-9);
}

#[test]
fn an_edit_that_is_undone_is_named_and_controls_off_keeps_it() {
    let always = Condition::Compare(Subject::Time, Relation::GreaterOrEqual, 0.0);
    let rule = Rule::new(
        "R1",
        vec![vec![always]],
        vec![LinkAction::new("U", Action::Open)],
    );
    for (builder, cause) in [
        (station(None).control(opens_at(0.0)), "a control"),
        (station(None).rule(rule), "rule R1"),
        (station(Some("half")), "its speed pattern"),
    ] {
        let undone = edited(builder.clone(), &["U.status=closed"]);
        let message = message_of(undone.warnings(), "set-under-control").unwrap();
        assert!(
            flow(&undone, "U") > 0.0
                && message.contains(cause)
                && message.contains("U.controls=off")
        );
        let kept = edited(builder, &["U.status=closed", "U.controls=off"]);
        assert_eq!((flow(&kept, "U"), kept.warnings()), (0.0, &[][..]));
    }
}

#[test]
fn an_edit_that_no_control_touches_draws_no_warning() {
    let later = edited(station(None).control(opens_at(HOUR)), &["U.status=closed"]);
    assert_eq!((flow(&later, "U"), later.warnings()), (0.0, &[][..]));
    let mut unedited = station(None).control(opens_at(0.0));
    unedited.links[0].2.status = Status::Closed;
    assert_eq!(solve(unedited.build().unwrap()).warnings(), []);
}

#[test]
fn a_run_says_when_an_edit_was_undone() {
    let pumped = |assignments: &[&str]| {
        let network = station(None)
            .control(opens_at(2.0 * HOUR))
            .duration(3.0 * HOUR);
        let mut run = Simulation::new(network.build().unwrap());
        while let Some(time) = run.step().map(|step| step.solution.time()) {
            for assignment in assignments.iter().filter(|_| time == HOUR) {
                run.assign(assignment).unwrap();
            }
        }
        run.summary()
    };
    let undone = pumped(&["U.status=closed"]);
    assert_near(undone.pumps[0].volume, 72.0, 1e-6);
    assert!(
        message_of(&undone.warnings, "set-under-control")
            .unwrap()
            .contains("at 2:00")
    );
    let kept = pumped(&["U.status=closed", "U.controls=off"]);
    assert_near(kept.pumps[0].volume, 36.0, 1e-6);
    assert_eq!(kept.warnings, []);
}

#[test]
fn a_control_that_opens_a_slowed_pump_is_warned_of() {
    let mut network = station(None).control(opens_at(HOUR)).build().unwrap();
    let mut warns_after = |assignment| {
        network.assign(assignment).unwrap();
        message_of(&review(&network), "control-discards-speed").is_some()
    };
    assert_eq!(
        ["U.speed=1", "U.speed=0.9", "U.controls=off"].map(&mut warns_after),
        [false, true, false]
    );
}

#[test]
fn opening_a_pump_that_has_no_speed_says_so() {
    let mut network = station(None).build().unwrap();
    network.assign("U.speed=0").unwrap();
    let at_rest = || network.to_builder();
    let warns = |edits| message_of(edited(at_rest(), edits).warnings(), "pump-no-speed").is_some();
    assert!(warns(&["U.status=open"]));
    assert!(!warns(&[]) && !warns(&["U.status=open", "U.speed=1"]));
}
