//! Seeded properties of the solver and the graph, on networks whose answers are known.

mod edits;
mod effort;
mod graph;
mod invariance;
mod judging;
mod lanes;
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

#[test]
fn with_a_plants_elements_every_network_has_the_same_answer() {
    for_each_case(60, |case| {
        let case = case.as_plant();
        judged(&case, &hydro_solve::solve(&case.network))
    });
}

/// A constant-power pump may race round a lossless loop while another link holds the residual.
#[test]
fn a_racing_pump_is_no_answer() {
    let case = Case::of_any_size(59141).as_plant();
    assert_eq!(judged(&case, &hydro_solve::solve(&case.network)), Ok(()));
}

/// Rare kinds: tied regulators, idle zones, flat pump curves, and flows far apart in size.
#[test]
fn hard_networks_from_the_long_run_are_solved() {
    for seed in [
        13366, 14601, 15199, 30006, 124534, 138517, 165559, 190471, 199253, 230377, 236095, 292208,
        322168, 325992, 407502, 430098, 458886, 467486, 497252, 522329, 689257, 922794, 978515,
        984336, 609117, 1287041, 1363068, 1505286, 1612612, 1982176, 1072949, 1180607, 1218086,
        1234352, 1365163, 1753331, 2338426, 2455728, 2568505,
    ] {
        let case = Case::of_any_size(seed);
        assert_eq!(
            judged(&case, &hydro_solve::solve(&case.network)),
            Ok(()),
            "seed {seed}"
        );
    }
}

#[test]
fn the_loop_residual_is_that_of_the_worst_loop() {
    for_each_case(8, |case| {
        let solution = hydro_solve::solve(&case.network);
        let worst = solution
            .loops()
            .map(|circuit| circuit.imbalance.abs())
            .fold(0.0, f64::max);
        let stated = solution.residuals().loops;
        require(
            (stated - worst).abs() <= 1e-6 * worst + 1e-20,
            &format!("{stated} is not {worst}"),
        )
    });
}
