//! Patterns, controls and rules.

use hydro_core::Quantity;
use hydro_graph::{
    Action, Condition, Control, Link, LinkAction, LinkAttribute, Network, NodeAttribute, Pattern,
    Relation, Rule, Side, Subject, Trigger,
};
use serde_json::Value;

use super::object::{Numbers, Object, clock, number, time};
use crate::json::forms::name_of;
use crate::json::statement::{FIELDS, Field, RELATIONS, UNCHANGED, measure, setting_quantity};
use crate::json::units::Measure;

pub(super) fn pattern(pattern: &Pattern) -> Object {
    let factors: Value = pattern.factors.iter().copied().map(number).collect();
    Object::default()
        .with("id", pattern.id.as_str())
        .with("factors", factors)
        .maybe("description", pattern.description.as_deref())
}

/// Writes statements about a network.
pub(super) struct Statements<'a> {
    pub(super) network: &'a Network,
    pub(super) numbers: &'a Numbers,
}

impl Statements<'_> {
    pub(super) fn control(&self, control: &Control) -> Object {
        let threshold = |id: &str, attribute, side, value| {
            let relation = if side == Side::Above {
                Relation::GreaterOrEqual
            } else {
                Relation::LessOrEqual
            };
            self.comparison(&Subject::Node(id.into(), attribute), relation, value)
        };
        let trigger = match &control.trigger {
            Trigger::Level(id, side, level) => threshold(id, NodeAttribute::Level, *side, *level),
            Trigger::Pressure(id, side, pressure) => {
                threshold(id, NodeAttribute::Pressure, *side, *pressure)
            }
            Trigger::Time(time) => self.comparison(&Subject::Time, Relation::Equal, *time),
            Trigger::ClockTime(time) => {
                self.comparison(&Subject::ClockTime, Relation::Equal, *time)
            }
            other => super::unwritable(other),
        };
        let object = Object::default()
            .with("if", trigger)
            .with("then", self.action(&control.action));
        object
            .unless("enabled", control.enabled, true, Value::from)
            .maybe("description", control.description.as_deref())
    }

    pub(super) fn rule(&self, rule: &Rule) -> Object {
        let group = |group: &Vec<Condition>| match group.as_slice() {
            [only] => Value::from(self.condition(only)),
            _ => Object::default()
                .with(
                    "any",
                    group
                        .iter()
                        .map(|test| self.condition(test))
                        .collect::<Value>(),
                )
                .into(),
        };
        let actions = |actions: &[LinkAction]| {
            actions
                .iter()
                .map(|action| self.action(action))
                .collect::<Value>()
        };
        Object::default()
            .with("id", rule.id.as_str())
            .with("if", rule.conditions.iter().map(group).collect::<Value>())
            .with("then", actions(&rule.then))
            .unless("else", rule.otherwise.as_slice(), &[], actions)
            .unless("priority", rule.priority, 0.0, number)
            .unless("enabled", rule.enabled, true, Value::from)
            .maybe("description", rule.description.as_deref())
    }

    fn action(&self, change: &LinkAction) -> String {
        match change.action {
            Action::Open => format!("{}.status = open", change.link),
            Action::Close => format!("{}.status = closed", change.link),
            Action::Keep => format!("{}.status = {UNCHANGED}", change.link),
            Action::Set(value) => self.comparison(
                &Subject::Link(change.link.clone(), LinkAttribute::Setting),
                Relation::Equal,
                value,
            ),
            other => super::unwritable(&other),
        }
    }

    fn condition(&self, condition: &Condition) -> String {
        match condition {
            Condition::Compare(subject, relation, value) => {
                self.comparison(subject, *relation, *value)
            }
            Condition::StatusIs(id, status) => format!("{id}.status = {}", status.name()),
            Condition::StatusIsNot(id, status) => format!("{id}.status != {}", status.name()),
            other => super::unwritable(other),
        }
    }

    fn comparison(&self, subject: &Subject, relation: Relation, value: f64) -> String {
        let selector =
            |id: &str, field| format!("{id}.{}", name_of(field, &FIELDS).unwrap_or_default());
        let left = match subject {
            Subject::Link(id, LinkAttribute::Setting)
                if self.link(id).and_then(Link::as_pump).is_some() =>
            {
                format!("{id}.speed")
            }
            Subject::Link(id, attribute) => selector(id, Field::Link(*attribute)),
            Subject::Node(id, attribute) => selector(id, Field::Node(*attribute)),
            Subject::SystemDemand => "total_demand".into(),
            Subject::Time => "time".into(),
            Subject::ClockTime => "clock".into(),
            other => super::unwritable(other),
        };
        let right = match measure(subject, |id| self.link(id).and_then(setting_quantity)) {
            Some(Measure::Clock) => clock(value),
            Some(Measure::Plain(Quantity::Time)) => time(value),
            other => self
                .numbers
                .text(other.map_or(Quantity::Number, Measure::quantity), value),
        };
        format!(
            "{left} {} {right}",
            name_of(relation, &RELATIONS).unwrap_or_default()
        )
    }

    fn link(&self, id: &str) -> Option<&Link> {
        self.network
            .find_link(id)
            .map(|index| self.network.link(index))
    }
}
