//! What acts on links and demands as time passes: patterns, controls and rules.

pub(crate) mod actions;
pub(crate) mod comparisons;
pub(crate) mod controls;
pub(crate) mod patterns;
pub(crate) mod rules;

use hydro_graph::{LinkAction, Network, Rule};

/// Why a link changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    Pattern,
    /// By its position in the network.
    Control(usize),
    /// By its position in the network.
    Rule(usize),
}

pub(crate) fn enabled_rules(network: &Network) -> impl Iterator<Item = &Rule> {
    network.rules().iter().filter(|rule| rule.enabled)
}

/// What a rule does when it holds, and when it does not.
pub(crate) fn actions_of(rule: &Rule) -> impl Iterator<Item = &LinkAction> {
    rule.then.iter().chain(&rule.otherwise)
}
