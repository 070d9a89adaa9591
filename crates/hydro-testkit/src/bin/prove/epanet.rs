//! The same `.inp` files through Hydro and through EPANET, each held to the known answer.

use std::collections::HashMap;
use std::error::Error;
use std::io::{Write, stdout};
use std::path::Path;
use std::process::{Command, Stdio};

use hydro_graph::NodeIndex;
use hydro_io::Format;
use hydro_testkit::{Answer, Case, Residuals, verify_within};
use serde::Deserialize;

/// EPANET's default accuracy and number of trials, then far stricter ones.
const SETTINGS: [(&str, &str); 2] = [("0.001", "200"), ("1e-8", "1000")];
/// A head agrees within this, m.
const HEAD_TOLERANCE: f64 = 0.01;
/// A flow agrees within this share of itself, plus [`FLOW_TOLERANCE`].
const FLOW_SHARE: f64 = 0.01;
/// In m³/s.
const FLOW_TOLERANCE: f64 = 1e-4;

/// One program's answer to one file.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Run {
    opened: bool,
    /// Whether the program presents its numbers as a solution.
    trusted: bool,
    heads: HashMap<String, Option<f64>>,
    flows: HashMap<String, Option<f64>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Agrees,
    /// It differs, yet obeys every law closely: the network magnifies small errors.
    Near,
    Refuses,
    Fails,
    Wrong,
}

impl Run {
    fn by_hydro(path: &Path) -> Self {
        let Ok(loaded) = hydro_io::read(path) else {
            return Self::default();
        };
        let solution = hydro_solve::solve(loaded.network);
        Self {
            opened: true,
            trusted: solution.is_solved(),
            heads: solution
                .nodes()
                .map(|node| (node.id().to_owned(), node.head()))
                .collect(),
            flows: solution
                .links()
                .map(|link| (link.id().to_owned(), Some(link.flow())))
                .collect(),
        }
    }

    fn outcome(&self, case: &Case) -> Outcome {
        match (self.opened, self.agrees_with(case), self.trusted) {
            (false, ..) => Outcome::Refuses,
            (_, true, _) => Outcome::Agrees,
            (_, _, false) => Outcome::Fails,
            _ if self.obeys_the_laws(case) => Outcome::Near,
            _ => Outcome::Wrong,
        }
    }

    fn obeys_the_laws(&self, case: &Case) -> bool {
        let number = |of: &HashMap<String, Option<f64>>, id: &str| {
            of.get(id).copied().flatten().unwrap_or(f64::NAN)
        };
        let heads = (case.network.nodes())
            .map(|(index, node)| is_live(case, index).then(|| number(&self.heads, &node.id)));
        let flows = case
            .network
            .links()
            .map(|(_, link)| number(&self.flows, &link.id));
        let answer = Answer {
            heads: heads.collect(),
            flows: flows.collect(),
            excused: Vec::new(),
        };
        let (mass, energy) = (FLOW_TOLERANCE, HEAD_TOLERANCE);
        verify_within(
            &case.network,
            &answer,
            Residuals { mass, energy },
            0.01 * mass,
        )
        .is_ok()
    }

    fn agrees_with(&self, case: &Case) -> bool {
        let (network, Some((_, expected))) = (&case.network, &case.known) else {
            return false;
        };
        let near = |found: Option<&Option<f64>>, expected: f64, tolerance: f64| {
            found
                .copied()
                .flatten()
                .is_some_and(|found| (found - expected).abs() <= tolerance)
        };
        let heads = network.nodes().all(|(index, node)| {
            let live = is_live(case, index);
            let head = expected.heads[index.index()].filter(|_| live);
            head.is_none_or(|head| near(self.heads.get(node.id.as_str()), head, HEAD_TOLERANCE))
        });
        heads
            && network.links().all(|(index, link)| {
                expected.flows[index.index()].is_none_or(|flow| {
                    near(
                        self.flows.get(link.id.as_str()),
                        flow,
                        FLOW_SHARE * flow.abs() + FLOW_TOLERANCE,
                    )
                })
            })
    }
}

/// Whether a node's head counts. Where nothing flows, each program has a convention of its own.
fn is_live(case: &Case, node: NodeIndex) -> bool {
    let flows = |at: usize| {
        case.known
            .as_ref()
            .is_some_and(|(known, _)| known.flows[at] != 0.0)
    };
    let mut hops = case.network.hops_from(node);
    case.network.node(node).as_junction().is_none() || hops.any(|hop| flows(hop.link.index()))
}

fn by_epanet(folder: &Path, accuracy: &str, trials: &str) -> Result<Vec<Run>, Box<dyn Error>> {
    let output = Command::new("python3")
        .args(["-c", include_str!("run_epanet.py")])
        .arg(folder)
        .args([accuracy, trials])
        .current_dir(folder)
        .stderr(Stdio::inherit())
        .output()
        .map_err(|error| format!("cannot run python3: {error}"))?;
    if !output.status.success() {
        return Err("EPANET did not run; it needs `pip install owa-epanet`".into());
    }
    let runs = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    Ok(runs.collect::<Result<_, _>>()?)
}

/// Prints the table, and says whether Hydro agreed every time.
pub fn compare(seeds: &[u64]) -> Result<bool, Box<dyn Error>> {
    let (folder, mut cases, mut hydro) = (tempfile::tempdir()?, Vec::new(), Vec::new());
    for case in seeds.iter().map(|&seed| Case::new(seed)) {
        let written = hydro_io::to_text(&case.network, Format::Inp);
        if written
            .warnings
            .iter()
            .all(|warning| matches!(warning.code, "rewritten" | "needs-epanet-2.3"))
        {
            let path = folder.path().join(format!("{}.inp", case.seed));
            std::fs::write(&path, written.text)?;
            hydro.push(Run::by_hydro(&path));
            cases.push(case);
        }
    }
    let mut programs = vec![("Hydro".to_owned(), hydro)];
    for (accuracy, trials) in SETTINGS {
        let runs = by_epanet(folder.path(), accuracy, trials)?;
        programs.push((format!("EPANET, accuracy {accuracy}"), runs));
    }
    let (mut out, left_out) = (stdout().lock(), seeds.len() - cases.len());
    writeln!(
        out,
        "{} networks; {left_out} more cannot be written exactly",
        cases.len()
    )?;
    writeln!(
        out,
        "{:24} agrees    near refuses   fails   wrong  smallest that fail, and are wrong",
        ""
    )?;
    for (name, runs) in &programs {
        writeln!(out, "{name:23} {}", row(&cases, runs))?;
    }
    let mut hydro = programs[0].1.iter().zip(&cases);
    Ok(hydro.all(|(run, case)| run.outcome(case) == Outcome::Agrees))
}

fn row(cases: &[Case], runs: &[Run]) -> String {
    let mut groups: [Vec<(usize, u64)>; 5] = Default::default();
    for (case, run) in cases.iter().zip(runs) {
        groups[run.outcome(case) as usize].push((case.network.link_count(), case.seed));
    }
    let [agrees, near, refuses, fails, wrong] = groups.each_ref().map(Vec::len);
    let [.., failed_seeds, wrong_seeds] = groups.map(|mut group| {
        group.sort_unstable();
        group
            .iter()
            .take(4)
            .map(|&(_, seed)| seed)
            .collect::<Vec<_>>()
    });
    format!("{agrees:7} {near:7} {refuses:7} {fails:7} {wrong:7}  {failed_seeds:?} {wrong_seeds:?}")
}
