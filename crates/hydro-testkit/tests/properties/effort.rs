//! The work that the solver needs, so that it cannot quietly get worse.

use std::fmt::Write;

use hydro_testkit::{Case, Family, mesh, town};

const PER_FAMILY: u64 = 60;

/// The worst cases turn on round-off, so only the middle and the upper quartile are held.
#[test]
fn iterations() {
    let mut table = format!("{:12} median  upper quartile\n", "family");
    for family in Family::ALL {
        let seeds = (0..)
            .filter(|&seed| Family::of(seed) == family)
            .take(PER_FAMILY as usize);
        let mut counts: Vec<_> = seeds
            .map(|seed| hydro_solve::solve(&Case::new(seed).network).iterations())
            .collect();
        counts.sort_unstable();
        let [median, quartile] = [2, 3].map(|quarters| counts[quarters * counts.len() / 4]);
        writeln!(
            table,
            "{:12} {median:6} {quartile:15}",
            format!("{family:?}")
        )
        .unwrap();
    }
    for (name, network) in [("town", town(2000, 1)), ("mesh", mesh(20))] {
        let mut solver = hydro_solve::Solver::new(network);
        let [cold, warm] = [(); 2].map(|()| solver.solve().iterations());
        writeln!(table, "{name}: {cold} at first, {warm} again").unwrap();
    }
    insta::assert_snapshot!(table);
}
