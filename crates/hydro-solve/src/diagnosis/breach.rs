//! Where a solution fails its network's criteria.

use hydro_core::text::moment;
use hydro_graph::{Criterion, Limit, Network, Target};
use serde::{Serialize, Serializer};

use super::{Finding, listed, show};
use crate::Solution;

/// A limit that is missed by less than this, in m of head or m/s, is met: the rest is round-off.
const ROUND_OFF: f64 = 1e-6;

/// One element's result beside its limit, in SI.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Breach {
    /// The junction or pipe.
    pub id: String,
    /// Its position in the network.
    #[serde(skip)]
    pub target: Target,
    /// Which limit it fails.
    #[serde(serialize_with = "criterion_name")]
    pub criterion: Criterion,
    /// That limit.
    pub limit: f64,
    /// Its pressure or speed; in a run, the worst.
    pub value: f64,
    /// How far that is beyond the limit.
    pub excess: f64,
    /// When it fails in a run.
    #[serde(flatten)]
    pub times: Option<BreachTimes>,
}

/// When a limit fails, in seconds from the start of a run.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BreachTimes {
    /// When it is worst.
    pub time: f64,
    /// The first solved instant at which it fails.
    pub from: f64,
    /// The solved instant from which it holds for good, or the end. It may also hold in between.
    pub until: f64,
}

fn criterion_name<S: Serializer>(criterion: &Criterion, serializer: S) -> Result<S::Ok, S::Error> {
    criterion.name().serialize(serializer)
}

impl Breach {
    pub(crate) fn new(network: &Network, limit: &Limit, value: f64) -> Self {
        Self {
            id: network.id_of(limit.target).to_owned(),
            target: limit.target,
            criterion: limit.criterion,
            limit: limit.value,
            value,
            excess: limit.criterion.excess(value, limit.value),
            times: None,
        }
    }
}

impl Solution {
    /// The limits of the network's criteria that it fails: by criterion, the worst first.
    pub fn breaches(&self) -> Vec<Breach> {
        let limits = self.network().limits();
        let breach = |limit| Some(Breach::new(self.network(), limit, self.failing(limit)?));
        ranked(limits.iter().filter_map(breach).collect())
    }

    /// The pressure or speed that a limit is set on, unless that is undetermined.
    ///
    /// A junction that is cut off with a demand has been drained, and so has a pressure of zero.
    #[inline]
    pub fn limited(&self, limit: &Limit) -> Option<f64> {
        match limit.target {
            Target::Node(node) => {
                let node = self.node_at(node);
                node.pressure()
                    .or_else(|| (node.unmet_demand() > Some(0.0)).then_some(0.0))
            }
            Target::Link(link) => self.link_at(link).velocity().map(f64::abs),
            _ => None,
        }
    }

    /// The same, if it fails the limit.
    pub(crate) fn failing(&self, limit: &Limit) -> Option<f64> {
        let allowance = match limit.target {
            Target::Node(_) => ROUND_OFF * self.network().environment().specific_weight(),
            _ => ROUND_OFF,
        };
        self.limited(limit)
            .filter(|&value| limit.criterion.excess(value, limit.value) > allowance)
    }
}

pub(crate) fn ranked(mut breaches: Vec<Breach>) -> Vec<Breach> {
    breaches.sort_by(|a, b| {
        a.criterion
            .cmp(&b.criterion)
            .then(b.excess.total_cmp(&a.excess))
    });
    breaches
}

/// One warning for each criterion among breaches that are [`ranked`].
pub(crate) fn warnings(network: &Network, breaches: &[Breach]) -> Vec<Finding> {
    let finding = |alike: &[Breach]| {
        let code = alike[0].criterion.breach_code();
        let (text, side) = match alike[0].criterion {
            Criterion::MinPressure => ("the pressure is below the criteria", "under"),
            Criterion::MaxPressure => ("the pressure is above the criteria", "over"),
            _ => ("the velocity is above the criteria", "over"),
        };
        let described = alike.iter().map(|breach| {
            let [excess, limit] = [breach.excess, breach.limit]
                .map(|value| show(network, value, breach.criterion.quantity()));
            let when = breach
                .times
                .map(|times| format!(" at {}", moment(times.time)));
            format!(
                "{} ({excess} {side} {limit}{})",
                breach.id,
                when.unwrap_or_default()
            )
        });
        let targets = alike.iter().map(|breach| breach.target).collect();
        Finding::new(
            network,
            code,
            format!("{text}: {}", listed(described)),
            targets,
        )
    };
    breaches
        .chunk_by(|a, b| a.criterion == b.criterion)
        .map(finding)
        .collect()
}
