//! Rules: their conditions, and which of their actions win.

use hydro_core::Quantity;
use hydro_graph::{
    Action, Condition, LinkAction, LinkAttribute, LinkIndex, Network, NodeAttribute, NodeIndex,
    Relation, Rule, Status, Stepping, Subject, ValveKind,
};

use super::{Cause, enabled_rules};
use crate::operation::comparisons::{LevelTest, compare, conditions, epanet_tolerance};
use crate::operation::controls::{DAY, TIME_SLACK};
use crate::{LinkResult, Solver};

/// The stretch of time that one check of the rules covers.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Window {
    /// Left out of the window.
    pub(crate) after: f64,
    pub(crate) until: f64,
}

impl Window {
    /// Just past an instant, so that "later than" holds from that instant on.
    pub(crate) fn at(time: f64) -> Self {
        Self {
            after: time - TIME_SLACK,
            until: time + TIME_SLACK,
        }
    }

    fn holds(self, relation: Relation, value: f64, clock: Option<f64>) -> bool {
        let now = clock.map_or(self.until, |start| (self.until + start) % DAY);
        let since = clock.map_or(now - value, |_| (now - value).rem_euclid(DAY));
        let passed = (0.0..self.until - self.after).contains(&since);
        match relation {
            Relation::Equal => passed,
            Relation::NotEqual => !passed,
            _ => compare(now, relation, value, 0.0),
        }
    }
}

/// The times, and the times of day, that any rule tests.
pub(crate) fn tested_times(network: &Network) -> impl Iterator<Item = (f64, bool)> {
    conditions(network).flat_map(|(_, condition)| match condition {
        Condition::Compare(Subject::Time, _, time) => vec![(*time, false)],
        // A test of the clock also changes at midnight.
        Condition::Compare(Subject::ClockTime, _, time) => vec![(*time, true), (0.0, true)],
        _ => Vec::new(),
    })
}

/// Whether a rule waits for one moment, which would be lost on a resting link.
fn is_appointment(rule: &Rule) -> bool {
    rule.conditions.iter().flatten().any(|condition| {
        matches!(
            condition,
            Condition::Compare(Subject::Time | Subject::ClockTime, Relation::Equal, _)
        )
    })
}

impl Solver {
    /// Takes each link's winning action, except on `locked` links. True if any acted.
    pub(crate) fn apply_rules(&mut self, window: Window, locked: &[LinkIndex]) -> bool {
        let mut winners: Vec<(LinkIndex, Action, usize)> = Vec::new();
        let network = self.network();
        for (position, rule) in network
            .rules()
            .iter()
            .enumerate()
            .filter(|(_, rule)| rule.enabled)
        {
            let actions = if self.rule_holds(rule, window) {
                &rule.then
            } else {
                &rule.otherwise
            };
            for LinkAction { link, action, .. } in actions {
                let Some(link) = network
                    .find_link(link)
                    .filter(|link| !locked.contains(link) && network.link(*link).obeys_controls)
                else {
                    continue;
                };
                match winners.iter_mut().find(|winner| winner.0 == link) {
                    Some(winner) if rule.priority > network.rules()[winner.2].priority => {
                        *winner = (link, *action, position)
                    }
                    Some(_) => {}
                    None => winners.push((link, *action, position)),
                }
            }
        }
        let mut acted = false;
        for (link, action, position) in winners {
            let rule = &self.network().rules()[position];
            if self.resting.contains(&link)
                && !(is_appointment(rule) && self.rule_holds(rule, window))
            {
                continue;
            }
            let (applies, counts) = self.force_of(self.solution.link_at(link), action);
            if applies {
                self.act(link, action, Cause::Rule(position));
            }
            acted |= counts;
        }
        acted
    }

    /// Whether two of one rule's conditions on flows and pressures differ in another solver's
    /// solution. The rule may then have held, or lapsed, for a while between the two.
    pub(crate) fn may_skip_a_rule(&self, later: &Self) -> bool {
        let (network, window) = (self.network(), Window::at(self.solution.time()));
        enabled_rules(network)
            .map(|rule| rule.conditions.iter().flatten())
            .any(|conditions| {
                let mut turned = conditions.filter(|condition| {
                    matches!(
                        condition,
                        Condition::Compare(Subject::Node(..) | Subject::Link(..), ..)
                    ) && LevelTest::of(network, condition).is_none()
                        && self.condition_holds(condition, window)
                            != later.condition_holds(condition, window)
                });
                turned.nth(1).is_some()
            })
    }

    /// Whether a rule's action is carried out, and whether it calls for a new solution.
    fn force_of(&self, link: LinkResult, action: Action) -> (bool, bool) {
        let changes = self.effect_of(link.index(), action).is_some();
        let switched_off = link.set_status() == Status::Closed;
        let stopped = switched_off || link.status() == Status::Closed;
        let applies = match action {
            Action::Open if self.stepping == Stepping::Epanet => return (stopped, stopped),
            // Opening a pump that runs would reset its speed.
            Action::Open if link.link().as_pump().is_some() => {
                changes && (switched_off || link.setting() == Some(0.0))
            }
            Action::Close => return (changes, changes && !stopped),
            _ => changes,
        };
        (applies, applies)
    }

    fn rule_holds(&self, rule: &Rule, window: Window) -> bool {
        rule.conditions.iter().all(|group| {
            group
                .iter()
                .any(|condition| self.condition_holds(condition, window) == Some(true))
        })
    }

    fn condition_holds(&self, condition: &Condition, window: Window) -> Option<bool> {
        let network = self.network();
        if self.stepping == Stepping::Adaptive
            && let Some(test) = LevelTest::of(network, condition)
        {
            let level =
                self.solution.conditions.known_heads[test.node.index()] - test.tank.elevation;
            let arrival = self
                .tank_inflows
                .iter()
                .find(|(tank, _)| *tank == test.node);
            let inflow = arrival.map_or(0.0, |&(_, inflow)| inflow);
            return Some(test.holds(level, inflow));
        }
        let (subject, relation, limit) = match condition {
            Condition::StatusIs(id, status) => return self.has_status(id, *status),
            Condition::StatusIsNot(id, status) => return Some(!self.has_status(id, *status)?),
            Condition::Compare(subject, relation, limit) => (subject, *relation, *limit),
            other => unreachable!("no test for {other:?}"),
        };
        let (value, quantity) = match subject {
            Subject::Time => return Some(window.holds(relation, limit, None)),
            Subject::ClockTime => {
                return Some(window.holds(relation, limit, Some(network.times().start_clock)));
            }
            Subject::SystemDemand => (self.patterns.system_demand(), Quantity::Flow),
            Subject::Node(id, attribute) => (
                self.node_value(network.find_node(id)?, *attribute)?,
                attribute.quantity(),
            ),
            Subject::Link(id, LinkAttribute::Flow) => {
                (self.solution.link(id)?.flow().abs(), Quantity::Flow)
            }
            Subject::Link(id, _) => setting_of(self.solution.link(id)?)?,
            other => unreachable!("no value for {other:?}"),
        };
        let tolerance = if self.stepping == Stepping::Epanet {
            epanet_tolerance(network, quantity)
        } else {
            0.0
        };
        Some(compare(value, relation, limit, tolerance))
    }

    fn has_status(&self, id: &str, wanted: Status) -> Option<bool> {
        let link = self.solution.link(id)?;
        let kind = link.link().as_valve().map(|valve| valve.kind);
        Some(match (link.set_status(), link.status()) {
            (Status::Closed, _) => wanted == Status::Closed,
            // To EPANET a valve that follows its curve is open; the results call it active.
            (_, Status::Active) if kind == Some(ValveKind::General) => {
                wanted == Status::Open
                    || wanted == Status::Active && self.stepping == Stepping::Adaptive
            }
            (_, status) => wanted == status,
        })
    }

    fn node_value(&self, index: NodeIndex, attribute: NodeAttribute) -> Option<f64> {
        let (node, inflow) = (
            self.network().node(index),
            self.solution.node_at(index).demand(),
        );
        // Tank levels move on between solutions.
        let head = match node.as_junction() {
            Some(_) => self.solution.head_for_controls(index),
            None => Some(self.solution.conditions.known_heads[index.index()]),
        };
        let level = head.map(|head| head - node.elevation());
        let time_to = |limit: fn(&hydro_graph::Tank) -> f64| {
            let tank = node.as_tank()?;
            Some((tank.volume_at(limit(tank)) - tank.volume_at(level?)) / inflow)
        };
        match attribute {
            NodeAttribute::Demand => Some(inflow),
            NodeAttribute::Head => head,
            NodeAttribute::Level => level,
            NodeAttribute::Pressure => {
                Some(level? * self.network().environment().specific_weight())
            }
            NodeAttribute::FillTime if inflow > 0.0 => time_to(|tank| tank.max_level),
            NodeAttribute::DrainTime if inflow < 0.0 => time_to(|tank| tank.min_level),
            _ => None,
        }
    }
}

/// A valve that is fixed open or closed has no setting to test; a pump that is off has speed zero.
fn setting_of(link: LinkResult) -> Option<(f64, Quantity)> {
    match (link.link().as_valve(), link.set_status()) {
        (Some(valve), Status::Active) => Some((link.setting()?, valve.kind.setting_quantity()?)),
        (Some(_), _) => None,
        (None, Status::Closed) => link.setting().map(|_| (0.0, Quantity::Number)),
        (None, _) => Some((link.setting()?, Quantity::Number)),
    }
}
