//! A design solved afresh, and what is said of it.

use std::collections::HashMap;

use hydro_core::text::listed;
use hydro_graph::{Criterion, Limit, Network, Target};
use hydro_solve::{Finding, Solution, solve};
use serde::Serialize;

use super::problem::{Choices, Problem};
use crate::outcome::show;
use crate::{Outcome, RequestError};

/// Whether a warning would only repeat the problem of a design that fails.
fn is_breach(code: &str) -> bool {
    Criterion::ALL
        .iter()
        .any(|criterion| criterion.breach_code() == code)
}

/// A limit that holds a design up or that it fails, in SI.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BindingLimit {
    /// The junction or pipe.
    pub id: String,
    /// Its position in the network.
    #[serde(skip)]
    pub target: Target,
    /// Which of its limits, as [`Criterion::name`](hydro_graph::Criterion::name) has it.
    pub criterion: &'static str,
    /// What that measures.
    #[serde(skip)]
    pub quantity: hydro_core::Quantity,
    /// Nothing for the network as it stands.
    pub scenario: Option<String>,
    /// The limit.
    pub limit: f64,
    /// The pressure or speed.
    pub value: f64,
    /// What is to spare; negative where it fails.
    pub margin: f64,
    /// The pipes that would fail this limit, more than any other, if they were one size cheaper.
    pub pipes: Vec<String>,
}

/// A design in every case, each from a new solver.
pub(super) struct Verified {
    cases: Vec<(Option<String>, Solution)>,
    /// What went wrong in the run up to the design's time.
    doubts: Vec<Finding>,
}

impl Verified {
    pub(super) fn new(
        loadings: Vec<(Option<String>, Network)>,
        doubts: Vec<Finding>,
        choices: &Choices,
        design: &[usize],
    ) -> Result<Self, RequestError> {
        let each = loadings
            .into_iter()
            .map(|(name, network)| Ok((name, solve(choices.applied(design, &network)?))));
        Ok(Self {
            cases: each.collect::<Result<_, RequestError>>()?,
            doubts,
        })
    }

    pub(super) fn into_base(mut self) -> Solution {
        self.cases.swap_remove(0).1
    }

    pub(super) fn holds(&self) -> bool {
        self.cases
            .iter()
            .all(|(_, solution)| solution.is_solved() && solution.breaches().is_empty())
    }

    /// The limits that fail: by case and criterion, the worst first.
    pub(super) fn unmet(&self) -> Vec<BindingLimit> {
        let each = self.cases.iter().flat_map(|(name, solution)| {
            solution.breaches().into_iter().map(|breach| BindingLimit {
                target: breach.target,
                criterion: breach.criterion.name(),
                quantity: breach.criterion.quantity(),
                scenario: name.clone(),
                limit: breach.limit,
                value: breach.value,
                margin: -breach.excess,
                id: breach.id,
                pipes: Vec::new(),
            })
        });
        each.collect()
    }

    /// The limits that hold up the most pipes first. `holds` has the case and the element that holds each pipe.
    pub(super) fn binding(
        &self,
        problem: &Problem,
        holds: &[Option<(usize, Target)>],
    ) -> Vec<BindingLimit> {
        let mut held: HashMap<(usize, Target), Vec<String>> = HashMap::new();
        for (&link, hold) in problem.choices.pipes.iter().zip(holds) {
            if let Some((case, target)) = hold {
                // A run's earlier states repeat the cases.
                held.entry((case % self.cases.len(), *target))
                    .or_default()
                    .push(problem.network().link(link).id.to_string());
            }
        }
        let mut binding = Vec::new();
        for (case, (name, solution)) in self.cases.iter().enumerate() {
            for own in solution
                .network()
                .limits()
                .chunk_by(|a, b| a.target == b.target)
            {
                let pipes = held.remove(&(case, own[0].target));
                binding.extend(pipes.and_then(|pipes| tightest(own, name, solution, pipes)));
            }
        }
        binding.sort_by_key(|limit| std::cmp::Reverse(limit.pipes.len()));
        binding
    }

    /// Every case's problems and warnings, and a problem that names the `unmet` limits.
    pub(super) fn outcome(&self, unmet: &[BindingLimit], is_exhaustive: bool) -> Outcome {
        let mut outcome = Outcome {
            problems: Vec::new(),
            warnings: self.doubts.clone(),
        };
        let (network, base) = (self.cases[0].1.network(), &self.cases[0].1);
        for (name, solution) in &self.cases {
            let is_news = |finding: &&Finding| {
                name.is_none()
                    || !base.warnings().contains(finding) && !base.problems().contains(finding)
            };
            let placed = |finding: &Finding| {
                let mut finding = finding.clone();
                finding.message.insert_str(
                    0,
                    &name
                        .as_ref()
                        .map_or_else(String::new, |name| format!("scenario {name}: ")),
                );
                finding
            };
            let warnings = solution
                .warnings()
                .iter()
                .filter(|warning| !is_breach(warning.code));
            outcome
                .problems
                .extend(solution.problems().iter().filter(is_news).map(placed));
            outcome
                .warnings
                .extend(warnings.filter(is_news).map(placed));
        }
        if !unmet.is_empty() {
            let described = unmet.iter().map(|limit| {
                let [value, wanted] =
                    [limit.value, limit.limit].map(|value| show(network, value, limit.quantity));
                let scenario = limit
                    .scenario
                    .as_ref()
                    .map_or_else(String::new, |name| format!(" in {name}"));
                format!(
                    "{} of {}{scenario} ({value} against {wanted})",
                    limit.criterion, limit.id
                )
            });
            let verdict = if is_exhaustive {
                "no design meets the criteria"
            } else {
                "no design was found that meets the criteria"
            };
            let mut seen = std::collections::HashSet::new();
            let targets = unmet
                .iter()
                .map(|limit| limit.target)
                .filter(|&target| seen.insert(target));
            let message = format!("{verdict}; the nearest fails {}", listed(described));
            outcome.problems.push(Finding::new(
                network,
                "no-feasible-design",
                message,
                targets.collect(),
            ));
        }
        outcome
    }
}

/// Of one element's limits, that with the least to spare.
fn tightest(
    own: &[Limit],
    scenario: &Option<String>,
    solution: &Solution,
    pipes: Vec<String>,
) -> Option<BindingLimit> {
    let value = solution.limited(&own[0])?;
    let margin = |limit: &Limit| -limit.criterion.excess(value, limit.value);
    let limit = own.iter().min_by(|a, b| margin(a).total_cmp(&margin(b)))?;
    Some(BindingLimit {
        id: solution.network().id_of(limit.target).to_owned(),
        target: limit.target,
        criterion: limit.criterion.name(),
        quantity: limit.criterion.quantity(),
        scenario: scenario.clone(),
        limit: limit.value,
        value,
        margin: margin(limit),
        pipes,
    })
}
