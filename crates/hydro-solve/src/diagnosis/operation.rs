//! Controls and rules that cannot do what they say.

use hydro_graph::{Action, LinkAction, LinkIndex, Network, Pump, Target};

use super::{Finding, listed};
use crate::Solution;
use crate::operation::Cause;
use crate::operation::{actions_of, enabled_rules};

/// Warnings about a network's controls and rules, which need no solution.
pub(super) fn review_operation(network: &Network) -> impl Iterator<Item = Finding> {
    let is_patterned = |pump: &Pump, action| pump.speed_pattern.is_some() && action != Action::Keep;
    let found = [
        (
            "pattern-overrides-control",
            "a speed pattern sets these pumps afresh, and so undoes what their controls or rules do",
            pumps_where(network, is_patterned),
        ),
        (
            "control-discards-speed",
            "opening a pump runs it at full speed, not at its own; have the action set the speed instead",
            pumps_where(network, loses_speed),
        ),
        (
            "rule-actions-conflict",
            "a rule gives one link two different actions, of which only the first is taken",
            conflicting_actions(network),
        ),
    ];
    found
        .into_iter()
        .filter_map(|(code, text, links)| finding(network, code, text, links))
}

fn loses_speed(pump: &Pump, action: Action) -> bool {
    action == Action::Open && pump.speed_pattern.is_none() && ![0.0, 1.0].contains(&pump.speed)
}

pub(super) fn undone_in(solution: &Solution) -> Option<Finding> {
    let undone = solution.undone.iter();
    undone_edits(
        solution.network(),
        undone.map(|&(link, cause)| (link, cause, String::new())),
    )
}

/// The warning of edits that were undone: each link with the cause, and a remark such as the time.
pub(crate) fn undone_edits(
    network: &Network,
    undone: impl Iterator<Item = (LinkIndex, Cause, String)>,
) -> Option<Finding> {
    let described =
        undone.map(|(link, cause, remark)| (link, format!("by {}{remark}", actor(network, cause))));
    let links: Vec<(LinkIndex, String)> = described.collect();
    let first = &network.link(links.first()?.0).id;
    let mut found = finding(network, "set-under-control", "an edit is undone", links)?;
    found.message += &format!("; to keep it, also set {first}.controls=off");
    Some(found)
}

fn actor(network: &Network, cause: Cause) -> String {
    match cause {
        Cause::Pattern => "its speed pattern".to_owned(),
        Cause::Control(_) => "a control".to_owned(),
        Cause::Rule(at) => format!("rule {}", network.rules()[at].id),
    }
}

/// One finding for links that each come with what acts on them.
pub(crate) fn finding(
    network: &Network,
    code: &'static str,
    text: &str,
    links: Vec<(LinkIndex, String)>,
) -> Option<Finding> {
    let named = links
        .iter()
        .map(|(link, actor)| format!("{} ({actor})", network.link(*link).id));
    let message = format!("{text}: {}", listed(named));
    let mut indices: Vec<LinkIndex> = links.iter().map(|&(link, _)| link).collect();
    indices.sort_unstable();
    indices.dedup();
    let targets = indices.into_iter().map(Target::Link).collect();
    (!links.is_empty()).then(|| Finding::new(network, code, message, targets))
}

/// The pumps on which an action passes a test, each with the first control or rule that has one.
fn pumps_where(
    network: &Network,
    test: impl Fn(&Pump, Action) -> bool,
) -> Vec<(LinkIndex, String)> {
    let controls = network
        .controls()
        .iter()
        .enumerate()
        .filter(|(_, control)| control.enabled);
    let by_controls = controls.map(|(at, control)| (&control.action, Cause::Control(at)));
    let rules = network
        .rules()
        .iter()
        .enumerate()
        .filter(|(_, rule)| rule.enabled);
    let by_rules =
        rules.flat_map(|(at, rule)| actions_of(rule).map(move |change| (change, Cause::Rule(at))));
    let passing = by_controls.chain(by_rules).filter_map(|(change, cause)| {
        let index = network.find_link(&change.link)?;
        let link = network.link(index);
        (link.obeys_controls && test(link.as_pump()?, change.action))
            .then(|| (index, actor(network, cause)))
    });
    let mut pumps: Vec<(LinkIndex, String)> = passing.collect();
    pumps.sort_by_key(|&(link, _)| link);
    pumps.dedup_by_key(|&mut (link, _)| link);
    pumps
}

fn conflicting_actions(network: &Network) -> Vec<(LinkIndex, String)> {
    let mut found = Vec::new();
    for rule in enabled_rules(network) {
        for changes in [&rule.then, &rule.otherwise] {
            let mut sorted: Vec<&LinkAction> = changes.iter().collect();
            sorted.sort_by_key(|change| &change.link);
            let conflicts = sorted.chunk_by(|a, b| a.link == b.link).filter(|on_link| {
                on_link
                    .iter()
                    .any(|change| change.action != on_link[0].action)
            });
            let links = conflicts.filter_map(|on_link| network.find_link(&on_link[0].link));
            found.extend(links.map(|link| (link, format!("rule {}", rule.id))));
        }
    }
    found
}
