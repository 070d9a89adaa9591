//! The checks of controls and rules.

use super::elements::valve_setting;
use crate::fault::Recorder;
use crate::{
    Action, Condition, Fault, Id, Link, LinkAction, LinkKind, Network, Node, NodeAttribute, Place,
    Subject, Trigger, ValveKind,
};

pub(super) fn check(network: &Network, faults: &mut Vec<Fault>) {
    for (at, control) in network.controls().iter().enumerate() {
        let (place, id) = (Place::Control(at), Some(&control.action.link));
        let recorder = &mut Recorder {
            faults,
            place,
            noun: "control on",
            id,
        };
        action(network, &control.action, recorder);
        if control.action.action == Action::Keep {
            recorder.invalid(
                "then",
                "a control must change its link; only a rule can leave one unchanged",
            );
        }
        trigger(network, &control.trigger, recorder);
    }
    for (at, rule) in network.rules().iter().enumerate() {
        let recorder = &mut Recorder {
            faults,
            place: Place::Rule(at),
            noun: "rule",
            id: Some(&rule.id),
        };
        if rule.conditions.is_empty() || rule.conditions.iter().any(Vec::is_empty) {
            recorder.invalid("if", "it needs a condition");
        }
        recorder.finite("priority", rule.priority);
        rule.conditions
            .iter()
            .flatten()
            .for_each(|test| condition(network, test, recorder));
        rule.then
            .iter()
            .chain(&rule.otherwise)
            .for_each(|change| action(network, change, recorder));
    }
}

fn action(network: &Network, change: &LinkAction, recorder: &mut Recorder) {
    let (Some(link), Action::Set(value)) = (link(network, &change.link, recorder), change.action)
    else {
        return;
    };
    match &link.kind {
        LinkKind::Pump(_) => recorder.not_negative("setting", value),
        LinkKind::Valve(valve) if valve.kind != ValveKind::General => {
            valve_setting(valve.kind, value, recorder);
        }
        _ => recorder.invalid(
            "setting",
            format!("{} has no setting; open or close it", link.id),
        ),
    }
}

fn trigger(network: &Network, trigger: &Trigger, recorder: &mut Recorder) {
    match trigger {
        Trigger::Level(id, _, level) => {
            recorder.finite("level", *level);
            if node(network, id, recorder).is_some_and(|node| node.as_junction().is_some()) {
                recorder.invalid(
                    "level",
                    format!("junction {id} has no level; use its pressure"),
                );
            }
        }
        Trigger::Pressure(id, _, pressure) => {
            recorder.finite("pressure", *pressure);
            node(network, id, recorder);
        }
        Trigger::Time(time) | Trigger::ClockTime(time) => recorder.not_negative("time", *time),
    }
}

fn condition(network: &Network, condition: &Condition, recorder: &mut Recorder) {
    match condition {
        Condition::StatusIs(id, _) | Condition::StatusIsNot(id, _) => {
            link(network, id, recorder);
        }
        Condition::Compare(subject, _, value) => {
            recorder.finite("if", *value);
            match subject {
                Subject::Link(id, _) => {
                    link(network, id, recorder);
                }
                Subject::Node(id, attribute) => {
                    let timed = matches!(
                        attribute,
                        NodeAttribute::FillTime | NodeAttribute::DrainTime
                    );
                    if node(network, id, recorder)
                        .is_some_and(|node| timed && node.as_tank().is_none())
                    {
                        recorder.invalid(
                            "if",
                            format!("{id} is not a tank, so it neither fills nor drains"),
                        );
                    }
                }
                Subject::SystemDemand | Subject::Time | Subject::ClockTime => {}
            }
        }
    }
}

fn node<'a>(network: &'a Network, id: &Id, recorder: &mut Recorder) -> Option<&'a Node> {
    let found = network.find_node(id);
    if found.is_none() {
        recorder.unknown(
            "node",
            "node",
            id,
            network.nodes().map(|(_, node)| node.id.as_str()),
        );
    }
    found.map(|index| network.node(index))
}

fn link<'a>(network: &'a Network, id: &Id, recorder: &mut Recorder) -> Option<&'a Link> {
    let found = network.find_link(id);
    if found.is_none() {
        recorder.unknown(
            "link",
            "link",
            id,
            network.links().map(|(_, link)| link.id.as_str()),
        );
    }
    found.map(|index| network.link(index))
}
