//! Running many operated models and counting what becomes of them.

use std::io::{self, Write};
use std::panic::catch_unwind;

use hydro_graph::Stepping;
use hydro_solve::Summary;
use hydro_testkit::{Operated, Outcome};
use rayon::prelude::*;

/// Judges the models of these seeds and prints a tally. True if none failed.
pub fn prove(seeds: &[u64], listed: usize, out: &mut impl Write) -> io::Result<bool> {
    let judge =
        |seed| catch_unwind(|| Operated::new(seed).judge()).unwrap_or(Err("panic".to_owned()));
    let verdicts: Vec<_> = seeds
        .par_iter()
        .with_max_len(1)
        .map(|&seed| judge(seed))
        .collect();
    let sound: Vec<&Outcome> = verdicts.iter().flatten().collect();
    writeln!(
        out,
        "{} models, {} failed\n",
        seeds.len(),
        seeds.len() - sound.len()
    )?;
    if !sound.is_empty() {
        tally_runs(&sound, out)?;
        tally_references(&sound, out)?;
    }
    let failures = seeds
        .iter()
        .zip(&verdicts)
        .filter_map(|(seed, verdict)| Some((seed, verdict.as_ref().err()?)));
    for (seed, fault) in failures.take(listed) {
        writeln!(out, "seed {seed}: {fault}")?;
    }
    Ok(sound.len() == seeds.len())
}

fn tally_runs(outcomes: &[&Outcome], out: &mut impl Write) -> io::Result<()> {
    writeln!(
        out,
        "{:57}steps\nstepping  at a limit  short  chatter  slosh  conflict  median   99 %   most  most lost",
        ""
    )?;
    for (at, stepping) in ["adaptive", "epanet"].into_iter().enumerate() {
        let summaries = || outcomes.iter().map(|outcome| &outcome.summaries[at]);
        let saying = |code: &str| {
            let says = |summary: &&Summary| {
                summary
                    .problems
                    .iter()
                    .chain(&summary.warnings)
                    .any(|found| found.code == code)
            };
            summaries().filter(says).count()
        };
        let limited = outcomes
            .iter()
            .filter(|outcome| outcome.reached_limit[at])
            .count();
        let [short, chatter, slosh, conflict] = [
            "unmet-demand",
            "controls-chatter",
            "tank-sloshes",
            "controls-conflict",
        ]
        .map(saying);
        let mut steps: Vec<u64> = summaries().map(|summary| summary.steps).collect();
        steps.sort_unstable();
        let [median, usual, most] =
            [50, 99, 100].map(|percent| steps[(steps.len() - 1) * percent / 100]);
        let lost = outcomes
            .iter()
            .fold(0.0, |most, outcome| outcome.lost[at].max(most));
        writeln!(
            out,
            "{stepping:9} {limited:10} {short:6} {chatter:8} {slosh:6} {conflict:9} {median:7} {usual:6} {most:6} {lost:10.1e}"
        )?;
    }
    Ok(())
}

fn tally_references(outcomes: &[&Outcome], out: &mut impl Write) -> io::Result<()> {
    let mut references: Vec<_> = outcomes
        .iter()
        .filter_map(|outcome| outcome.reference)
        .collect();
    references.sort_by_key(|reference| {
        (
            reference.stepping == Stepping::Adaptive,
            reference.is_second_opinion,
            -reference.step as i64,
        )
    });
    writeln!(out)?;
    for alike in references.chunk_by(|a, b| a == b) {
        let kind = if alike[0].stepping == Stepping::Epanet {
            "explicit"
        } else {
            "implicit"
        };
        let after = if alike[0].is_second_opinion {
            ", where explicit ones differ"
        } else {
            ""
        };
        writeln!(
            out,
            "{:6} agree with {kind} steps of {} s{after}",
            alike.len(),
            alike[0].step
        )?;
    }
    writeln!(
        out,
        "{:6} are not compared",
        outcomes.len() - references.len()
    )
}
