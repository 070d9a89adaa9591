//! Operated models through a day.

use hydro_testkit::{Operated, Outcome};
use rayon::prelude::*;

#[test]
fn runs_finish_conserve_water_and_agree_with_short_steps() {
    let judged = |seed| {
        Operated::new(seed)
            .judge()
            .unwrap_or_else(|fault| panic!("seed {seed}: {fault}"))
    };
    // In 257 a shortage ends among tiny tanks. In 5645 one creeps up to the top over which it spills.
    let seeds: Vec<u64> = (100..108).chain([257, 5645]).collect();
    let outcomes: Vec<Outcome> = seeds.into_par_iter().map(judged).collect();
    let warnings = outcomes.iter().flat_map(|outcome| &outcome.summaries);
    let codes: Vec<&str> = warnings
        .flat_map(|summary| summary.problems.iter().chain(&summary.warnings))
        .map(|found| found.code)
        .collect();
    for code in [
        "unmet-demand",
        "tank-empty",
        "tank-too-small",
        "tank-sloshes",
        "controls-chatter",
    ] {
        assert!(codes.contains(&code), "no model shows {code}");
    }
}
