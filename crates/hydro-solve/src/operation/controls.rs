//! Simple controls, with their ids resolved.

use hydro_graph::{Action, LinkIndex, Network, NodeIndex, Side, Trigger};

pub(crate) const DAY: f64 = 86_400.0;
/// Times closer than this are the same instant, s.
pub(crate) const TIME_SLACK: f64 = 1e-6;

/// Levels closer than this differ only by round-off, m.
pub(crate) const LEVEL_SLACK: f64 = 1e-9;

/// When a control acts.
#[derive(Debug, Clone, Copy)]
pub(crate) enum When {
    /// A tank's or reservoir's level, known before a solve.
    Level(NodeIndex, Side, f64),
    /// A junction's pressure head, known only after one.
    PressureHead(NodeIndex, Side, f64),
    Time(f64),
    ClockTime(f64),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Control {
    /// Its position among the network's controls.
    pub(crate) position: usize,
    pub(crate) link: LinkIndex,
    pub(crate) action: Action,
    pub(crate) when: When,
}

/// The enabled controls, in order.
pub(crate) fn resolve(network: &Network) -> Vec<Control> {
    let resolved = network
        .controls()
        .iter()
        .enumerate()
        .filter(|(_, control)| control.enabled);
    let resolved = resolved.filter_map(|(position, control)| {
        let when = match &control.trigger {
            Trigger::Level(id, side, level) => When::Level(network.find_node(id)?, *side, *level),
            Trigger::Pressure(id, side, pressure) => {
                let (node, head) = (
                    network.find_node(id)?,
                    pressure / network.environment().specific_weight(),
                );
                let when = if network.node(node).as_junction().is_some() {
                    When::PressureHead
                } else {
                    When::Level
                };
                when(node, *side, head)
            }
            Trigger::Time(time) => When::Time(*time),
            Trigger::ClockTime(time) => When::ClockTime(time % DAY),
            other => unreachable!("no test for {other:?}"),
        };
        Some(Control {
            position,
            link: network.find_link(&control.action.link)?,
            action: control.action.action,
            when,
        })
    });
    resolved.collect()
}

/// Whether `value` is on the given side of `threshold`, or within `slack` of it.
pub(crate) fn reaches(value: f64, side: Side, threshold: f64, slack: f64) -> bool {
    match side {
        Side::Above => value >= threshold - slack,
        Side::Below => value <= threshold + slack,
    }
}
