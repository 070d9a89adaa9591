//! Patterns, controls and rules.

use hydro_graph::{self as graph, Condition, LinkAction};

use crate::json::forms::{Description, Either, Flag, Id, Number, Text};
use crate::json::reader::{Reader, Slot};
use crate::json::statement::Grammar;
use crate::json::units::UnitBook;

object! {
    /// Factors that repeat over time.
    Pattern requires ["id", "factors"] {
        /// Unique among patterns.
        id: Id,
        /// One for each pattern step.
        factors: Vec<Number>,
        /// Words of your own about it.
        description: Description,
    }
}

meaning!(Pattern -> graph::Pattern, |spec, reader, _| {
    let id = reader.need(&spec.id).unwrap_or_default();
    let mut pattern = graph::Pattern::new(id, reader.need(&spec.factors).unwrap_or(vec![1.0]));
    pattern.description = reader.get(&spec.description);
    Some(pattern)
});

object! {
    /// One change, made whenever one trigger holds.
    Control requires ["if", "then"] {
        /// Such as "Tower.level < 2 m", "J7.pressure > 600 kPa", "time = 6 h" or "clock = 22:00".
        r#if: Text,
        /// Such as "Pump.status = open", "Pump.speed = 0.9" or "PRV.setting = 300 kPa".
        then: Text,
        /// If false, it is kept but never acts.
        enabled: Flag,
        /// Words of your own about it.
        description: Description,
    }
}

pub(super) fn control(
    json: &str,
    grammar: &Grammar,
    reader: &mut Reader,
) -> Option<graph::Control> {
    reader.object(json, |spec: Control, reader| {
        let trigger = given(&spec.r#if, reader)
            .and_then(|json| statement(json, reader, |text, units| grammar.trigger(text, units)));
        let change = given(&spec.then, reader).and_then(|json| action(json, grammar, reader));
        let enabled = reader.get(&spec.enabled).unwrap_or(true);
        let (trigger, change) = trigger.zip(change)?;
        let mut control = graph::Control::new(change.link, change.action, trigger);
        control.enabled = enabled;
        control.description = reader.get(&spec.description);
        Some(control)
    })
}

object! {
    /// Changes made when conditions hold, and others when they do not.
    Rule requires ["id", "if", "then"] {
        /// Its name.
        id: Id,
        /// A condition such as "Tower.level < 2 m", or a list of them, all of which must hold.
        r#if: Either<Either<Text, AnyOf<'a>>, Vec<Either<Text, AnyOf<'a>>>>,
        /// An action such as "Pump.status = open", or a list of them.
        then: Either<Text, Vec<Text>>,
        /// The actions when the conditions do not hold.
        r#else: Either<Text, Vec<Text>>,
        /// Of the rules that act on a link the highest wins, then the earliest. Default 0.
        priority: Number,
        /// If false, it is kept but never acts.
        enabled: Flag,
        /// Words of your own about it.
        description: Description,
    }
}

object! {
    /// Holds when one or more of its conditions does.
    AnyOf requires ["any"] {
        /// The conditions.
        any: Either<Text, Vec<Text>>,
    }
}

pub(super) fn rule(json: &str, grammar: &Grammar, reader: &mut Reader) -> Option<graph::Rule> {
    reader.object(json, |spec: Rule, reader| {
        let id = reader.need(&spec.id).unwrap_or_default();
        let conditions = given(&spec.r#if, reader).and_then(|json| {
            each(json, reader, |json, reader| {
                alternatives(json, grammar, reader)
            })
        });
        let [then, otherwise] = [given(&spec.then, reader), spec.r#else.json]
            .map(|json| each(json?, reader, |json, reader| action(json, grammar, reader)));
        let (priority, enabled) = (reader.get(&spec.priority), reader.get(&spec.enabled));
        let mut rule = graph::Rule::new(id, conditions?, then.unwrap_or_default());
        rule.otherwise = otherwise.unwrap_or_default();
        rule.priority = priority.unwrap_or(0.0);
        rule.enabled = enabled.unwrap_or(true);
        rule.description = reader.get(&spec.description);
        Some(rule)
    })
}

fn alternatives(json: &str, grammar: &Grammar, reader: &mut Reader) -> Option<Vec<Condition>> {
    let condition = |json: &str, reader: &mut Reader| {
        statement(json, reader, |text, units| grammar.condition(text, units))
    };
    if json.starts_with('{') {
        reader.object(json, |spec: AnyOf, reader| {
            each(given(&spec.any, reader)?, reader, condition)
        })
    } else {
        Some(vec![condition(json, reader)?])
    }
}

fn action(json: &str, grammar: &Grammar, reader: &mut Reader) -> Option<LinkAction> {
    statement(json, reader, |text, units| grammar.action(text, units))
}

fn statement<T>(
    json: &str,
    reader: &mut Reader,
    read: impl FnOnce(&str, &mut UnitBook) -> Result<T, String>,
) -> Option<T> {
    let text = crate::json::raw::string(json).or_else(|| {
        reader.expected(
            json,
            "a statement in quotes, such as \"Pump.status = open\"",
        )
    })?;
    let made = read(&text, &mut reader.units);
    reader.check(json, made)
}

/// The JSON under a key that must be there.
fn given<'a, T>(slot: &Slot<'a, T>, reader: &mut Reader) -> Option<&'a str> {
    reader.one_of(&[slot.entry()]);
    slot.json
}

/// Reads one item, or each of a list.
fn each<T>(
    json: &str,
    reader: &mut Reader,
    read: impl Fn(&str, &mut Reader) -> Option<T>,
) -> Option<Vec<T>> {
    let items = if json.starts_with('[') {
        reader.list(json)?
    } else {
        vec![json]
    };
    let read: Vec<Option<T>> = items.into_iter().map(|item| read(item, reader)).collect();
    read.into_iter().collect()
}
