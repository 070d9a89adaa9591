//! Seeded properties of the solver and the graph, on networks whose answers are known.

mod edits;
mod graph;
mod invariance;
mod judging;
mod methods;

use hydro_solve::Solution;
use hydro_testkit::{Case, Family};

/// Runs a check on this many cases of every family, and lists all that fail.
fn for_each_case(per_family: u64, check: impl Fn(&Case) -> Result<(), String>) {
    let failures: Vec<String> = (0..per_family * Family::ALL.len() as u64)
        .filter_map(|seed| Some(format!("seed {seed}: {}", check(&Case::new(seed)).err()?)))
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn judged(case: &Case, solution: &Solution) -> Result<(), String> {
    (case.judge(solution).fault()).map_or(Ok(()), |fault| Err(fault.to_owned()))
}

fn require(holds: bool, fault: &str) -> Result<(), String> {
    holds.then_some(()).ok_or_else(|| fault.to_owned())
}

#[test]
fn every_network_is_solved_to_its_known_answer_or_explained() {
    for_each_case(60, |case| judged(case, &hydro_solve::solve(&case.network)));
}

#[test]
fn with_tanks_at_their_limits_every_network_is_verified_or_explained() {
    for_each_case(40, |case| {
        let case = case.with_tanks_at_limits();
        judged(&case, &hydro_solve::solve(&case.network))
    });
}
