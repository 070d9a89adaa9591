//! A solver keeps its compilation across edits.

#[expect(dead_code, reason = "nothing here runs through time")]
mod common;

use common::{assert_near, pipe};
use hydro_graph::{Junction, Network, Reservoir};
use hydro_solve::Solver;

#[test]
fn numbers_change_freely_and_a_first_closure_compiles_once_more() {
    let builder = Network::builder()
        .node("R", Reservoir::new(50.0))
        .node("J", Junction::new(0.0));
    let mut solver = Solver::new(
        builder
            .link("A", "R", "J", pipe(1e4))
            .link("B", "R", "J", pipe(1e4))
            .build()
            .unwrap(),
    );
    let mut kept = Vec::new();
    for (assignment, head, compilations) in [
        ("J.demand=0.02", 49.0, 1),
        ("R.head=60", 59.0, 1),
        ("A.friction_factor=0.18", 57.75, 1),
        ("A.status=closed", 56.0, 2),
        ("A.status=open", 57.75, 2),
        ("options.demand_multiplier=2", 51.0, 2),
        ("options.gravity=19.6133", 55.5, 2),
        ("options.friction=haaland", 55.5, 2),
        ("fluid.temperature=60 degC", 55.5, 2),
        ("times.duration=1 d", 55.5, 2),
        ("A.controls=off", 55.5, 2),
        ("options.demand_model=pda", 55.5, 3),
        ("options.required_pressure=1 bar", 55.5, 3),
    ] {
        solver.assign(assignment).unwrap();
        kept.push(solver.solve().clone());
        assert_near(
            kept.last().unwrap().node("J").unwrap().head().unwrap(),
            head,
            1e-9,
        );
        assert_eq!(solver.compilations(), compilations, "{assignment}");
    }
    // Each earlier solution still has the network that it solved.
    assert_eq!(kept[0].node("R").unwrap().node().elevation(), 50.0);
}
