//! Controls and rules that cannot do what they say.

use hydro_graph::{Action, LinkAction, LinkIndex, Network, Target};

use super::{Finding, listed};
use crate::rules::{actions_of, enabled_rules};

/// Warnings about a network's controls and rules, which need no solution.
pub(super) fn review_operation(network: &Network) -> impl Iterator<Item = Finding> {
    let patterned =
        "a speed pattern sets these pumps afresh, and so undoes what their controls or rules do";
    let conflicting =
        "a rule gives one link two different actions, of which only the first is taken";
    [
        finding(
            network,
            "pattern-overrides-control",
            patterned,
            patterned_pumps(network),
        ),
        finding(
            network,
            "rule-actions-conflict",
            conflicting,
            conflicting_actions(network),
        ),
    ]
    .into_iter()
    .flatten()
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

fn patterned_pumps(network: &Network) -> Vec<(LinkIndex, String)> {
    let controls = network.controls().iter().filter(|control| control.enabled);
    let by_controls = controls.map(|control| (&control.action, None));
    let by_rules = enabled_rules(network)
        .flat_map(|rule| actions_of(rule).map(move |change| (change, Some(&rule.id))));
    let patterned = by_controls.chain(by_rules).filter_map(|(change, rule)| {
        let link = network
            .find_link(&change.link)
            .filter(|_| change.action != Action::Keep)?;
        network.link(link).as_pump()?.speed_pattern.as_ref()?;
        Some((
            link,
            rule.map_or("a control".to_owned(), |id| format!("rule {id}")),
        ))
    });
    let mut pumps: Vec<(LinkIndex, String)> = patterned.collect();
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
