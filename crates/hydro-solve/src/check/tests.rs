//! Each test spoils a true answer, or what the solver makes one from.

use hydro_core::Wall;
use hydro_graph::{Junction, NetworkBuilder, Pipe, Reservoir};

use super::*;
use crate::Solver;

fn pipe() -> Pipe {
    Pipe::new(100.0, 0.1, Wall::HazenWilliams(120.0))
}

/// A loop with a tree, and a check valve that is shut.
fn village() -> NetworkBuilder {
    Network::builder()
        .node("High", Reservoir::new(50.0))
        .node("Low", Reservoir::new(45.0))
        .node("J", Junction::new(0.0).with_demand(0.001))
        .node("Leaf", Junction::new(0.0).with_demand(0.001))
        .link("Feed", "High", "J", pipe())
        .link("Twin", "High", "J", pipe())
        .link("Check", "Low", "J", pipe().with_check_valve())
        .link("Spur", "J", "Leaf", pipe())
}

/// The elements that fail once `spoil` has been applied to a true answer.
fn failures(network: NetworkBuilder, spoil: impl Fn(&mut Hydraulics)) -> Vec<String> {
    let network = network.build().unwrap();
    let mut solution = crate::solve(&network);
    let truth = solution.hydraulics.clone();
    spoil(&mut solution.hydraulics);
    let mut balance = Balance::new(&network);
    let (conditions, answer) = (&solution.conditions, &solution.hydraulics);
    let failures = Checker::new(&network).check(&network, conditions, answer, &mut balance);
    let mut practised = Checker::new(&network);
    practised.laws.expect_repeats(&network);
    practised.check(&network, conditions, &truth, &mut balance);
    assert_eq!(
        practised.check(&network, conditions, answer, &mut balance),
        failures
    );
    let label = |target| network.label(target, "").replace('.', "");
    failures.into_iter().map(label).collect()
}

#[test]
fn a_true_answer_passes() {
    assert_eq!(failures(village(), |_| {}), [""; 0]);
}

#[test]
fn a_wrong_flow_is_caught() {
    assert_eq!(
        failures(village(), |answer| answer.flows[0] += 2e-8),
        ["J", "Feed"]
    );
    let circulation = |answer: &mut Hydraulics| {
        answer.flows[0] += 1e-6;
        answer.flows[1] -= 1e-6;
    };
    assert_eq!(failures(village(), circulation), ["Feed", "Twin"]);
}

#[test]
fn a_wrong_head_is_caught() {
    assert_eq!(
        failures(village(), |answer| answer.heads[3] += 1e-5),
        ["Spur"]
    );
    assert_eq!(
        failures(village(), |answer| answer.heads[3] = f64::NAN),
        ["Spur"]
    );
    let raised = |answer: &mut Hydraulics| answer.heads.iter_mut().for_each(|head| *head += 1.0);
    assert_eq!(failures(village(), raised), ["High", "Low"]);
}

#[test]
fn a_check_valve_that_should_be_open_is_caught() {
    let failures = failures(village(), |answer| answer.heads[2] = 40.0);
    assert!(failures.contains(&"Check".to_owned()));
}

#[test]
fn an_emitter_that_is_left_out_is_caught() {
    let dry = Junction::new(60.0).with_emitter(0.001, 0.5);
    let network = village().node("Tap", dry).link("Riser", "J", "Tap", pipe());
    assert!(failures(network, |answer| answer.outflows.clear()).contains(&"Tap".to_owned()));
}

#[test]
fn small_errors_that_add_up_round_a_loop_are_caught() {
    let main = || {
        Network::builder()
            .node("Top", Reservoir::new(50.0))
            .node("Foot", Reservoir::new(40.0))
            .node("J", Junction::new(0.0))
            .link("A", "Top", "J", pipe())
            .link("B", "J", "Foot", pipe())
    };
    // Each pipe loses 5 m, in proportion to its flow to the power 1.852.
    let failing = |excess: f64| {
        let factor = 1.0 + excess / (5.0 * 1.852);
        failures(main(), |answer| {
            answer.flows.iter_mut().for_each(|flow| *flow *= factor)
        })
    };
    assert_eq!([4e-7, 8e-7].map(|excess| failing(excess).len()), [0, 1]);
}

/// The equations are compiled from a narrower pipe than the network has.
#[test]
fn a_wrong_compiled_law_is_caught_in_a_loop_a_tree_and_a_device() {
    let network = village().link("Inlet", "High", "J", pipe().with_check_valve());
    let network = network.build().unwrap();
    for id in ["Feed", "Spur", "Inlet"] {
        let mut wrong = network.clone();
        wrong.assign(&format!("{id}.diameter=99 mm")).unwrap();
        let mut solver = Solver::new(wrong);
        solver.solve();
        let (conditions, answer) = (&solver.solution.conditions, &solver.solution.hydraulics);
        let mut balance = Balance::new(&network);
        let failures = Checker::new(&network).check(&network, conditions, answer, &mut balance);
        assert_eq!(failures, [Target::Link(network.find_link(id).unwrap())]);
    }
}

#[test]
fn a_solver_whose_compiled_law_is_corrupt_does_not_give_its_answer() {
    let network = village().build().unwrap();
    let mut wrong = network.clone();
    wrong.assign("Spur.diameter=50 mm").unwrap();
    let mut solver = Solver::new(&network);
    let head = solver.solve().node("Leaf").unwrap().head().unwrap();
    let (spur, conditions) = (
        network.find_link("Spur").unwrap(),
        &solver.solution.conditions,
    );
    let system = &mut solver.engines.last_mut().unwrap().system;
    assert!(system.link_changed(&wrong, conditions, spur));

    solver.record_trace(true);
    let solution = solver.solve();
    assert_eq!(solution.trace().last().unwrap().strategy, "rationed");
    assert!((solution.node("Leaf").unwrap().head().unwrap() - head).abs() < 1e-6);
}
