//! What is wrong with a network, and where.

use std::fmt;

use crate::Id;

/// Where a fault lies. Positions count from zero in the order of adding.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// The network as a whole.
    Network,
    /// Its options.
    Options,
    /// Its times.
    Times,
    /// Its energy settings.
    Energy,
    /// A node.
    Node(usize),
    /// A link.
    Link(usize),
    /// A pattern.
    Pattern(usize),
    /// A control.
    Control(usize),
    /// A rule.
    Rule(usize),
    /// Its settings of water quality.
    Quality,
    /// Its criteria.
    Criteria,
    /// An exception to those.
    Exception(usize),
}

/// One thing wrong with a network.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Fault {
    /// `invalid-value`, `duplicate-id`, `unknown-id` or `invalid-layout`.
    pub code: &'static str,
    /// Where it lies.
    pub place: Place,
    /// The field at fault, by its name in the JSON format.
    pub field: Option<&'static str>,
    /// The ids involved.
    pub elements: Vec<Id>,
    /// A sentence that names the element, the cause and, where there is one, the mend.
    pub message: String,
}

/// Everything wrong with a network.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct InvalidNetwork {
    /// At least one.
    pub faults: Vec<Fault>,
}

impl fmt::Display for InvalidNetwork {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let messages: Vec<&str> = self
            .faults
            .iter()
            .map(|fault| fault.message.as_str())
            .collect();
        f.write_str(&messages.join("\n"))
    }
}

impl std::error::Error for InvalidNetwork {}

/// Records the faults of one element.
pub(crate) struct Recorder<'a> {
    pub(crate) faults: &'a mut Vec<Fault>,
    pub(crate) place: Place,
    pub(crate) noun: &'static str,
    pub(crate) id: Option<&'a Id>,
}

/// Beyond this size the laws' powers overflow.
const LARGEST: f64 = 1e15;
/// A suggestion costs a pass over every id, so a flood of faults goes without.
const MOST_SUGGESTIONS: usize = 50;

impl Recorder<'_> {
    pub(crate) fn record(
        &mut self,
        code: &'static str,
        field: Option<&'static str>,
        cause: impl fmt::Display,
    ) {
        let message = match self.id {
            Some(id) => format!("{} {id}: {cause}", self.noun),
            None => format!("{}: {cause}", self.noun),
        };
        let elements = self.id.into_iter().cloned().collect();
        self.faults.push(Fault {
            code,
            place: self.place,
            field,
            elements,
            message,
        });
    }

    pub(crate) fn invalid(&mut self, field: &'static str, cause: impl fmt::Display) {
        self.record("invalid-value", Some(field), cause);
    }

    pub(crate) fn law(&mut self, field: &'static str, check: Result<(), hydro_core::InvalidValue>) {
        if let Err(cause) = check {
            self.invalid(field, cause);
        }
    }

    pub(crate) fn unknown<'i>(
        &mut self,
        field: &'static str,
        noun: &str,
        id: &Id,
        known: impl IntoIterator<Item = &'i str>,
    ) {
        let hint = if self.faults.len() < MOST_SUGGESTIONS {
            did_you_mean(id, known)
        } else {
            String::new()
        };
        self.record(
            "unknown-id",
            Some(field),
            format!("there is no {noun} {id}{hint}"),
        );
        if let Some(fault) = self.faults.last_mut() {
            fault.elements.push(id.clone());
        }
    }

    pub(crate) fn finite(&mut self, field: &'static str, value: f64) {
        self.require(field, value, true, "a finite number");
    }

    pub(crate) fn positive(&mut self, field: &'static str, value: f64) {
        self.require(field, value, value > 0.0, "above zero");
    }

    pub(crate) fn not_negative(&mut self, field: &'static str, value: f64) {
        self.require(field, value, value >= 0.0, "zero or more");
    }

    /// As [`not_negative`](Self::not_negative), where authors write a huge number for "without limit".
    pub(crate) fn unlimited(&mut self, field: &'static str, value: f64) {
        if !(value > LARGEST && value.is_finite()) {
            self.not_negative(field, value);
        }
    }

    #[inline]
    pub(crate) fn require(&mut self, field: &'static str, value: f64, holds: bool, wanted: &str) {
        if !(holds && value.abs() <= LARGEST) {
            self.refuse(field, value, holds, wanted);
        }
    }

    #[cold]
    fn refuse(&mut self, field: &'static str, value: f64, holds: bool, wanted: &str) {
        if !holds || !value.is_finite() {
            self.invalid(field, format!("{field} must be {wanted}, not {value}"));
        } else {
            self.invalid(
                field,
                format!("{field} is too large to be physical: {value:e} in SI"),
            );
        }
    }
}

/// A suffix that offers the nearest known name, or nothing.
pub(crate) fn did_you_mean<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    hydro_core::closest(word, known)
        .map_or_else(String::new, |near| format!("; did you mean {near}?"))
}
