//! The trace, the loops, and which linear solver does the work.

#[expect(dead_code, reason = "nothing here runs through time")]
mod common;

use common::{assert_near, pipe};
use hydro_graph::{Junction, Network, NetworkBuilder, Reservoir, Valve, ValveKind};
use hydro_solve::{LinearSolver, Method, Solution, Solver, solve};

/// 30 L/s divide as two to one, and each pipe loses 4 m.
fn twins() -> NetworkBuilder {
    Network::builder()
        .node("R", Reservoir::new(50.0))
        .node("J", Junction::new(0.0).with_demand(0.03))
        .link("Wide", "R", "J", pipe(10_000.0))
        .link("Narrow", "J", "R", pipe(40_000.0))
}

fn tracing(network: NetworkBuilder, linear: LinearSolver) -> Solver {
    let mut method = Method::default();
    method.linear = linear;
    let mut solver = Solver::with_method(network.build().unwrap(), method);
    solver.record_trace(true);
    solver
}

fn used_only(solution: &Solution, linear: LinearSolver) -> bool {
    let trace = solution.trace();
    !trace.is_empty() && trace.iter().all(|step| step.linear_solver == linear)
}

#[test]
fn a_trace_has_every_iteration_and_only_if_asked_for() {
    let network = || {
        twins()
            .node("K", Junction::new(0.0).with_demand(0.01))
            .link("A", "J", "K", pipe(9e4))
            .link("B", "R", "K", pipe(2e5))
    };
    let mut solver = tracing(network(), LinearSolver::Automatic);
    let solution = solver.solve();
    let trace = solution.trace();
    assert_eq!(trace.len(), solution.iterations() as usize);
    assert!(trace.iter().all(|step| step.strategy == "newton"));
    assert!(trace[0].energy > 1.0 && trace[trace.len() - 1].energy < 1e-3);
    assert!(solve(network().build().unwrap()).trace().is_empty());
}

#[test]
fn nalgebra_makes_the_first_solve_and_the_schedule_the_repeats() {
    let mut solver = tracing(twins(), LinearSolver::Automatic);
    assert!(used_only(solver.solve(), LinearSolver::Cholesky));
    assert!(used_only(solver.solve(), LinearSolver::Schedule));
}

#[test]
fn a_named_solver_is_the_only_one_used_even_where_water_is_rationed() {
    for linear in [LinearSolver::Cholesky, LinearSolver::Schedule] {
        let limit = Valve::new(ValveKind::FlowControl, 0.1, 0.004);
        let starved = twins()
            .node("K", Junction::new(0.0).with_demand(0.01))
            .link("Limit", "J", "K", limit);
        let mut solver = tracing(starved, linear);
        let solution = solver.solve();
        assert_eq!(solution.problems()[0].code, "unmet-demand");
        assert_near(solution.link("Limit").unwrap().flow(), 0.004, 1e-9);
        assert_eq!(solution.trace().last().unwrap().strategy, "rationed");
        assert!(used_only(solution, linear));
    }
}

#[test]
fn a_loop_lists_its_losses_with_the_signs_of_the_walk() {
    let solution = solve(twins().build().unwrap());
    let [circuit] = &solution.loops().collect::<Vec<_>>()[..] else {
        panic!("one loop")
    };
    assert_eq!(circuit.from, circuit.to);
    assert_eq!(circuit.links.len(), 2);
    for link in &circuit.links {
        let sign = if link.to == "J" { 1.0 } else { -1.0 };
        let flow = if link.id == "Wide" { 0.02 } else { 0.01 };
        assert_near(link.flow, sign * flow, 1e-10);
        assert_near(link.head_loss, sign * 4.0, 1e-8);
    }
    assert_near(circuit.sum, 0.0, 1e-9);
}

#[test]
fn a_path_between_reservoirs_loses_their_difference() {
    let network = Network::builder()
        .node("Top", Reservoir::new(50.0))
        .node("Foot", Reservoir::new(42.0))
        .node("J", Junction::new(0.0))
        .link("A", "Top", "J", pipe(1000.0))
        .link("B", "J", "Foot", pipe(3000.0));
    let path = solve(network.build().unwrap()).loops().next().unwrap();
    assert_eq!([path.from, path.to], ["Top", "Foot"]);
    assert_near(path.links[0].head_loss, 2.0, 1e-8);
    assert_near(path.links[1].head_loss, 6.0, 1e-8);
    assert_near(path.fall, 8.0, 1e-12);
}

#[test]
fn valves_with_no_loss_side_by_side_are_said_to_have_no_one_answer() {
    let throttle = |k| Valve::new(ValveKind::Throttle, 0.1, k);
    let warned = |k| {
        let network = twins()
            .node("K", Junction::new(0.0).with_demand(0.01))
            .link("Left", "J", "K", throttle(0.0))
            .link("Right", "J", "K", throttle(k));
        let solution = solve(network.build().unwrap());
        let mut warnings = solution.warnings().iter();
        warnings
            .find(|warning| warning.code == "not-unique")
            .map(|warning| warning.elements.clone())
    };
    assert_eq!(warned(0.0).unwrap(), ["Left", "Right"]);
    assert_eq!(warned(1.0), None);
}
