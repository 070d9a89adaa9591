//! Noticing what switches, and what switches too often.

use hydro_core::Quantity;
use hydro_graph::{Link, LinkIndex, Network, Side, Status, Target, Trigger, ValveKind};
use serde::Serialize;

use super::clock::show_time;
use super::tanks::Store;
use crate::actions::Cause;

use crate::diagnosis::{id_of, show};
use crate::{LinkResult, Solver};

/// This many quick switches in a row are chatter.
const CHATTER_COUNT: u32 = 10;
/// A switch within this many seconds of the last, or within one rule step, is quick.
const QUICK: f64 = 60.0;

/// A link that switched, or a tank that reached a limit.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Event {
    /// Seconds since the start.
    pub time: f64,
    /// The element's id.
    pub id: String,
    /// The element.
    #[serde(skip)]
    pub target: Target,
    /// What it now is: `open`, `closed`, `active`, `setting`, `full` or `empty`.
    pub change: &'static str,
    /// The new speed or valve setting in SI, if that changed.
    pub setting: Option<f64>,
    /// Why, in words.
    pub cause: String,
}

#[derive(Debug, Clone)]
struct Watched {
    link: LinkIndex,
    seen: Option<(Status, f64)>,
    last_switch: f64,
    quick_switches: u32,
    chattered: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Watch {
    links: Vec<Watched>,
    limits: Vec<Option<&'static str>>,
    chattering_now: bool,
    /// Those of the last instant.
    pub(super) events: Vec<Event>,
}

impl Watch {
    pub(super) fn new(network: &Network) -> Self {
        let mut watch = Self {
            links: Vec::new(),
            limits: Vec::new(),
            chattering_now: false,
            events: Vec::new(),
        };
        let is_passive = |link: &Link| {
            link.as_valve()
                .is_none_or(|valve| valve.kind == ValveKind::Throttle)
                && !link.is_one_way()
        };
        let tanks = network.nodes().filter(|(_, node)| node.as_tank().is_some());
        let mut links = network.controlled_links();
        links.extend(
            network
                .links()
                .filter(|(_, link)| !is_passive(link))
                .map(|(index, _)| index),
        );
        links.extend(
            tanks
                .flat_map(|(node, _)| network.hops_from(node))
                .map(|hop| hop.link),
        );
        links.sort_unstable();
        links
            .into_iter()
            .for_each(|link| watch.include(Target::Link(link)));
        watch
    }

    pub(super) fn include(&mut self, target: Target) {
        if let Target::Link(link) = target
            && let Err(at) = self
                .links
                .binary_search_by_key(&link, |watched| watched.link)
        {
            self.links.insert(
                at,
                Watched {
                    link,
                    seen: None,
                    last_switch: f64::NEG_INFINITY,
                    quick_switches: 0,
                    chattered: false,
                },
            );
        }
    }

    /// Lists what differs from the last instant.
    pub(super) fn look(&mut self, solver: &Solver, stores: &[Store], rule_step: f64) {
        let (solution, network, time) =
            (&solver.solution, solver.network(), solver.solution.time());
        let event = |target, change, setting, cause| Event {
            time,
            id: id_of(network, target).to_owned(),
            target,
            change,
            setting,
            cause,
        };
        self.events.clear();
        self.limits.resize(stores.len(), None);
        for (store, limit) in stores.iter().zip(&mut self.limits) {
            let now = if store.volume >= store.most {
                Some("full")
            } else {
                (store.volume <= store.least).then_some("empty")
            };
            if let Some(change) = now.filter(|_| *limit != now && time > 0.0) {
                let cause = format!("level {}", show(network, store.level, Quantity::Length));
                self.events
                    .push(event(Target::Node(store.node), change, None, cause));
            }
            *limit = now;
        }

        let causes: Vec<(LinkIndex, Cause)> = solver.net_changes(0).collect();
        self.chattering_now = false;
        for watched in &mut self.links {
            let link = solution.link_at(watched.link);
            let cause = causes
                .iter()
                .find(|change| change.0 == watched.link)
                .map(|change| change.1);
            let now = (link.status(), link.present_setting().value);
            let initial = || (link.link().status, link.link().setting().unwrap_or(0.0));
            let before = watched
                .seen
                .replace(now)
                .unwrap_or_else(|| if cause.is_some() { initial() } else { now });
            if now != before {
                let change = if now.0 == before.0 {
                    "setting"
                } else {
                    now.0.name()
                };
                let setting = (now.1 != before.1).then_some(now.1);
                self.events.push(event(
                    Target::Link(watched.link),
                    change,
                    setting,
                    explain(link, cause),
                ));
            }
            if matches!(cause, Some(Cause::Control(_) | Cause::Rule(_))) {
                let quick = time - std::mem::replace(&mut watched.last_switch, time)
                    <= QUICK.max(rule_step);
                watched.quick_switches = if quick { watched.quick_switches + 1 } else { 0 };
            }
            let contested = solver.contested.contains(&watched.link);
            watched.chattered |= contested || watched.quick_switches >= CHATTER_COUNT;
            self.chattering_now |= contested
                || watched.quick_switches >= CHATTER_COUNT && time - watched.last_switch <= QUICK;
        }
    }

    pub(super) fn is_chattering_now(&self) -> bool {
        self.chattering_now
    }

    /// The links that have chattered at any time.
    pub(super) fn chattering(&self) -> Vec<LinkIndex> {
        self.links
            .iter()
            .filter(|watched| watched.chattered)
            .map(|watched| watched.link)
            .collect()
    }
}

fn explain(link: LinkResult, cause: Option<Cause>) -> String {
    let network = link.solution.network();
    let threshold = |id: &str, side: &Side, value: f64, quantity| {
        format!(
            "control: {id} {} {}",
            if *side == Side::Above {
                "above"
            } else {
                "below"
            },
            show(network, value, quantity)
        )
    };
    match cause {
        Some(Cause::Pattern) => "speed pattern".to_owned(),
        Some(Cause::Rule(at)) => format!("rule {}", network.rules()[at].id),
        Some(Cause::Control(at)) => match &network.controls()[at].trigger {
            Trigger::Level(id, side, level) => threshold(id, side, *level, Quantity::Length),
            Trigger::Pressure(id, side, pressure) => {
                threshold(id, side, *pressure, Quantity::Pressure)
            }
            Trigger::ClockTime(time) => format!("control: daily at {}", show_time(*time)),
            _ => format!("control: at {}", show_time(link.solution.time())),
        },
        None => {
            let gates = link
                .ends()
                .map(|end| (end, link.solution.conditions.gates[end.index().index()]));
            match gates.iter().find(|(_, gate)| gate.is_at_limit()) {
                Some((tank, gate)) if link.flow() == 0.0 => format!(
                    "{} is {}",
                    tank.id(),
                    if gate.supplies { "full" } else { "empty" }
                ),
                _ => "the heads around it".to_owned(),
            }
        }
    }
}
