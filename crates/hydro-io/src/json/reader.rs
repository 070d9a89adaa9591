//! Turning parts of a file into values, and saying where and why when that fails.

use std::borrow::Cow;
use std::fmt::Display;
use std::marker::PhantomData;
use std::ops::Range;

use hydro_core::{Quantity, Units, closest};
use hydro_graph::{NetworkBuilder, PressureLimits, Quality};
use serde::de::IgnoredAny;

use super::outline::{Depth, Outline};
use super::split::Parts;
use super::units::{Measure, UnitBook};
use super::{raw, syntax};
use crate::{Collector, limits};

/// A form that a JSON value can take, and what it means.
pub(super) trait Parse {
    type Output;

    /// Gives `None` only after reporting a fault.
    fn parse(json: &str, reader: &mut Reader) -> Option<Self::Output>;
}

/// A struct of [`Slot`]s; see `object!`.
pub(super) trait Object<'a>: Sized {
    const KEYS: &'static [&'static str];

    /// Takes an object's keys and values in turn, and gives the keys that are unknown or repeated.
    fn take_apart(parts: impl Iterator<Item = &'a str>) -> Option<(Self, Vec<&'a str>)>;
}

/// A key of an object and the JSON under it, which should have the form `T`. `null` is absence.
pub(super) struct Slot<'a, T> {
    pub(super) key: &'static str,
    pub(super) json: Option<&'a str>,
    form: PhantomData<T>,
}

/// A slot's key and JSON, whatever its form.
pub(super) type Entry<'a> = (&'static str, Option<&'a str>);

impl<'a, T> Slot<'a, T> {
    pub(super) fn new((key, json): Entry<'a>) -> Self {
        Self {
            key,
            json,
            form: PhantomData,
        }
    }

    pub(super) fn is_given(&self) -> bool {
        self.json.is_some()
    }

    pub(super) fn entry(&self) -> Entry<'a> {
        (self.key, self.json)
    }
}

/// The state of reading one JSON file.
pub(crate) struct Reader<'r> {
    pub(super) text: &'r str,
    pub(super) faults: &'r mut Collector,
    pub(super) units: UnitBook,
    /// Fills in the pressure limits that a junction leaves out.
    pub(super) pressure_limits: PressureLimits,
    /// Gives the units of elements' rates of reaction.
    pub(super) quality: Quality,
    pub(super) emitter_exponent: f64,
    /// Empty until the syntax has been checked.
    outline: Outline<'r>,
    /// What the element being read is called, and where it lies.
    element: (&'static str, Range<usize>),
    /// Where the innermost object starts, and the keys it seems to misspell.
    object: (usize, Vec<&'static str>),
}

impl<'r> Reader<'r> {
    pub(super) fn new(text: &'r str, faults: &'r mut Collector) -> Self {
        let options = NetworkBuilder::default().options;
        Self {
            text,
            faults,
            units: UnitBook::new(&options.environment),
            pressure_limits: options.pressure_limits,
            quality: Quality::default(),
            emitter_exponent: options.emitter_exponent,
            outline: Outline::default(),
            element: ("", 0..0),
            object: (text.len() - text.trim_start().len(), Vec::new()),
        }
    }

    /// Where a slice of the text starts.
    pub(super) fn offset(&self, json: &str) -> usize {
        json.as_ptr().addr() - self.text.as_ptr().addr()
    }

    /// Reads with messages naming `json` as a `noun`, by its id if it has one.
    pub(super) fn within<T>(
        &mut self,
        noun: &'static str,
        json: &str,
        read: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let start = self.offset(json);
        let outer = std::mem::replace(&mut self.element, (noun, start..start + json.len()));
        let value = read(self);
        self.element = outer;
        value
    }

    /// Reads one of the objects at the top of the file, if it is there.
    pub(super) fn section<T: Parse>(&mut self, slot: &Slot<T>) -> Option<T::Output> {
        self.within(slot.key, slot.json?, |reader| reader.get(slot))
    }

    /// The value of a key; `None` if it is absent or at fault.
    #[inline]
    pub(super) fn get<T: Parse>(&mut self, slot: &Slot<T>) -> Option<T::Output> {
        T::parse(slot.json?, self)
    }

    /// The value of a key that must be there.
    pub(super) fn need<T: Parse>(&mut self, slot: &Slot<T>) -> Option<T::Output> {
        if !slot.is_given() {
            self.missing(&[slot.entry()]);
        }
        self.get(slot)
    }

    /// Overwrites a default if the key is there.
    pub(super) fn set<T: Parse>(&mut self, target: &mut T::Output, slot: &Slot<T>) {
        if let Some(value) = self.get(slot) {
            *target = value;
        }
    }

    /// Requires exactly one of these keys.
    pub(super) fn one_of(&mut self, entries: &[Entry]) {
        self.any_of(entries);
        self.at_most_one_of(entries);
    }

    pub(super) fn any_of(&mut self, entries: &[Entry]) {
        if entries.iter().all(|(_, json)| json.is_none()) {
            self.missing(entries);
        }
    }

    pub(super) fn at_most_one_of(&mut self, entries: &[Entry]) {
        let mut given = entries.iter().filter_map(|&(key, json)| Some((key, json?)));
        if let (Some((first, _)), Some((second, json))) = (given.next(), given.next()) {
            let cause = format!("it has both \"{first}\" and \"{second}\"; keep one");
            self.report("conflicting-keys", self.offset(json), false, cause);
        }
    }

    /// Refuses keys that would have no effect.
    pub(super) fn forbid(&mut self, entries: &[Entry], why: &str) {
        for json in entries.iter().filter_map(|&(_, json)| json) {
            self.report("conflicting-keys", self.offset(json), true, why);
        }
    }

    fn missing(&mut self, entries: &[Entry]) {
        let keys: Vec<&str> = entries.iter().map(|&(key, _)| key).collect();
        if !keys.iter().any(|key| self.object.1.contains(key)) {
            let one_of = if keys.len() > 1 { "one of " } else { "" };
            let cause = format!("it needs {one_of}\"{}\"", keys.join("\", \""));
            self.report("missing-key", self.object.0, true, cause);
        }
    }

    /// Reports a bad value.
    pub(super) fn invalid<T>(&mut self, json: &str, cause: impl Display) -> Option<T> {
        self.report("invalid-value", self.offset(json), true, cause);
        None
    }

    /// Reports a value of the wrong form.
    pub(super) fn expected<T>(&mut self, json: &str, wanted: &str) -> Option<T> {
        match json.as_bytes().first() {
            Some(b'{') => self.invalid(json, format!("expected {wanted}, not an object")),
            Some(b'[') => self.invalid(json, format!("expected {wanted}, not a list")),
            _ => self.invalid(json, format!("expected {wanted}, not {json}")),
        }
    }

    /// Passes on a value made from `json`, or reports why there is none.
    pub(super) fn check<T>(&mut self, json: &str, made: Result<T, impl Display>) -> Option<T> {
        made.map_or_else(|cause| self.invalid(json, cause), Some)
    }

    pub(super) fn name<'a>(&mut self, json: &'a str) -> Option<Cow<'a, str>> {
        raw::string(json).or_else(|| self.expected(json, "a name in quotes"))
    }

    pub(super) fn list<'a>(&mut self, json: &'a str) -> Option<Vec<&'a str>> {
        if !json.starts_with('[') {
            return self.expected(json, "a list in [ ]");
        }
        let noted = self.outline.parts(json, Depth::Section);
        let items = match noted.filter(|items| items.len() <= limits::ELEMENTS) {
            Some(items) => Some(items.collect()),
            None => raw::parts(json),
        };
        if items.is_none() {
            let cause = format!(
                "the list has more than the limit of {} items",
                limits::ELEMENTS
            );
            self.report("too-large", self.offset(json), false, cause);
        }
        items
    }

    /// Takes an object apart, and has `read` make something of its slots.
    pub(super) fn object<'a, T: Object<'a>, Made>(
        &mut self,
        json: &'a str,
        read: impl FnOnce(T, &mut Self) -> Option<Made>,
    ) -> Option<Made> {
        let Some((object, strays)) = self.take_apart(json, Depth::Element) else {
            return self.expected(json, "an object in { }");
        };
        let inner = (self.offset(json), self.report_strays(&strays, T::KEYS));
        let outer = std::mem::replace(&mut self.object, inner);
        let made = read(object, self);
        self.object = outer;
        made
    }

    /// `depth` is where such an object usually lies.
    #[inline(always)]
    fn take_apart<'a, T: Object<'a>>(
        &mut self,
        json: &'a str,
        depth: Depth,
    ) -> Option<(T, Vec<&'a str>)> {
        let split = Parts::within('{', json)?;
        match self.outline.parts(json, depth) {
            Some(noted) => T::take_apart(noted),
            None => T::take_apart(split),
        }
    }

    /// Takes the whole file apart, which checks its syntax and its version.
    pub(super) fn document<T: Object<'r>>(&mut self) -> Option<T> {
        let content = self.text.trim_start();
        if !content.starts_with('{') {
            let cause =
                "expected a JSON object, which starts with {; an EPANET file's name ends in .inp";
            self.report("syntax", self.offset(content), false, cause);
            return None;
        }
        let whole = self.whole_text()?;
        let (document, strays) = self.take_apart::<T>(whole, Depth::File)?;
        // A newer file's keys are unknown for a reason worth more than a list of them.
        if !strays.is_empty() {
            let version = raw::member(content, "version");
            version.map_or(Some(()), |json| self.version(json))?;
        }
        self.object.1 = self.report_strays(&strays, T::KEYS);
        Some(document)
    }

    pub(super) fn version(&mut self, json: &str) -> Option<()> {
        match raw::scalar(json).as_deref() {
            Some("1" | "1.0") => Some(()),
            _ => self.expected(json, "version 1, which is the only one this Hydro reads"),
        }
    }

    /// A bare number, or a string with a unit, in SI.
    pub(super) fn amount(&mut self, json: &str, measure: Measure) -> Option<f64> {
        if raw::is_number(json)
            && !self.faults.notes_bare_numbers()
            && let Some(value) = self.units.read_undoubted(json, measure)
        {
            return Some(value);
        }
        self.any_amount(json, measure)
    }

    fn any_amount(&mut self, json: &str, measure: Measure) -> Option<f64> {
        let text = raw::scalar(json)
            .or_else(|| self.expected(json, "a number, or one with its unit in quotes"))?;
        let (value, quantity) = (self.units.read(&text, measure), measure.quantity());
        if !matches!(
            quantity,
            Quantity::Number | Quantity::Fraction | Quantity::Angle
        ) {
            let usual = || Units::si().unit(quantity).symbol().to_owned();
            self.faults.note_if_bare(self.offset(json), &text, usual);
        }
        if raw::is_number(json)
            && value != Ok(0.0)
            && let Some(quantity) = self.units.take_doubt(measure)
        {
            let message = format!(
                "a bare {quantity} is in metres, as \"units\" does not declare \"{quantity}\""
            );
            self.faults
                .warning("undeclared-unit", Some(self.offset(json)), message, &[]);
        }
        self.check(json, value)
    }

    /// The whole file as one value, which checks its syntax.
    pub(super) fn whole_text(&mut self) -> Option<&'r str> {
        if let Some(outline) = Outline::of(self.text) {
            self.outline = outline;
            return Some(self.text.trim_ascii());
        }
        let value = serde_json::from_str(self.text).map(|IgnoredAny| self.text.trim_ascii());
        value
            .map_err(|error| syntax::report(self.text, &error, self.faults))
            .ok()
    }

    /// Returns the keys that were probably meant.
    fn report_strays(&mut self, strays: &[&str], known: &[&'static str]) -> Vec<&'static str> {
        let mut meant = Vec::new();
        for &key in strays {
            let name = raw::string(key).unwrap_or_default();
            let (code, cause) = if known.contains(&&*name) {
                (
                    "repeated-key",
                    format!("the key {key} is given twice; keep one"),
                )
            } else if let Some(near) = self.hint(&name, known) {
                meant.push(near);
                (
                    "unknown-key",
                    format!("unknown key {key}; did you mean \"{near}\"?"),
                )
            } else {
                (
                    "unknown-key",
                    format!("unknown key {key}; choose from {}", known.join(", ")),
                )
            };
            self.report(code, self.offset(key), true, cause);
        }
        meant
    }

    fn hint(&self, word: &str, known: &[&'static str]) -> Option<&'static str> {
        let longer = || {
            known
                .iter()
                .copied()
                .find(|key| word.len() >= 3 && key.starts_with(word))
        };
        (!self.faults.is_full()).then(|| closest(word, known.iter().copied()).or_else(longer))?
    }

    /// Names the element and, if asked, the key under which `offset` lies.
    pub(super) fn report(
        &mut self,
        code: &'static str,
        offset: usize,
        keyed: bool,
        cause: impl Display,
    ) {
        let (noun, span) = self.element.clone();
        let entries = if self.faults.is_full() {
            Vec::new()
        } else {
            raw::entries(&self.text[span])
        };
        let id = entries
            .iter()
            .find(|[key, _]| *key == "\"id\"")
            .and_then(|[_, id]| raw::scalar(id));
        let holds =
            |value: &str| (self.offset(value)..self.offset(value) + value.len()).contains(&offset);
        let key = entries.iter().find(|[_, value]| keyed && holds(value));
        let key = key.map_or(String::new(), |[key, _]| {
            format!("{}: ", key.trim_matches('"'))
        });
        let message = match &id {
            Some(id) => format!("{noun} {id}: {key}{cause}"),
            None if noun.is_empty() => cause.to_string(),
            None => format!("{noun}: {key}{cause}"),
        };
        self.faults
            .error(code, Some(offset), message, id.as_deref().as_slice());
    }
}
