//! A run as JSON: its summary, and each result as a list over the report times.

use std::cell::{Cell, RefCell};

use hydro_graph::{Network, Status, Target};
use hydro_report::Fields;
use hydro_solve::{Entry, Event, Key, Metric, Solution, Summary};
use serde::Serialize;
use serde::ser::{Error, SerializeMap, Serializer};

use super::Chosen;
use super::history::History;
use crate::output::json::Each;

const STATUSES: [Status; 3] = [Status::Open, Status::Closed, Status::Active];

/// One report time as numbers, in the order in which [`Body`] reads them back.
///
/// A status is its place in [`STATUSES`]. What is undetermined is NaN, which JSON writes as `null`.
pub(super) fn row(solution: &Solution, (elements, fields): Chosen) -> impl Iterator<Item = f64> {
    let of_element = move |&element: &Target| {
        let varying = fields
            .keys(solution.network(), solution.quality_metric(), element)
            .filter(|key| key.varies());
        varying.map(move |key| match key.read(solution, element) {
            Entry::Number(number) => number,
            Entry::Word(status) => STATUSES
                .iter()
                .take_while(|known| known.name() != status)
                .count() as f64,
            Entry::Text(_) | Entry::Nothing => f64::NAN,
        })
    };
    std::iter::once(solution.time()).chain(elements.iter().flat_map(of_element))
}

pub(super) struct Body<'a> {
    network: &'a Network,
    elements: &'a [Target],
    fields: &'a Fields,
    summary: &'a Summary,
    events: Option<&'a [Event]>,
    history: RefCell<History>,
    next_column: Cell<usize>,
}

impl<'a> Body<'a> {
    pub(super) fn new(
        network: &'a Network,
        (elements, fields): Chosen<'a>,
        summary: &'a Summary,
        events: Option<&'a [Event]>,
        history: History,
    ) -> Self {
        Self {
            network,
            elements,
            fields,
            summary,
            events,
            history: history.into(),
            next_column: 0.into(),
        }
    }

    /// The next column of the history, with each number turned into a JSON value by `decode`.
    fn next_series<T>(&self, decode: fn(f64) -> T) -> Series<'_, T> {
        let column = self.next_column.replace(self.next_column.get() + 1);
        Series {
            history: &self.history,
            column,
            decode,
        }
    }
}

impl Serialize for Body<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        let summary = serde_json::to_value(self.summary).map_err(S::Error::custom)?;
        for (key, value) in summary.as_object().into_iter().flatten() {
            if !matches!(key.as_str(), "problems" | "warnings") {
                map.serialize_entry(key, value)?;
            }
        }
        if let Some(events) = self.events {
            map.serialize_entry("events", events)?;
        }
        self.next_column.set(0);
        map.serialize_entry("times", &self.next_series(|time| time))?;
        let node_count = self
            .elements
            .partition_point(|element| matches!(element, Target::Node(_)));
        let (nodes, links) = self.elements.split_at(node_count);
        for (key, elements) in [("nodes", nodes), ("links", links)] {
            map.serialize_entry(
                key,
                &Each(elements.iter().map(|&element| Record(self, element))),
            )?;
        }
        map.end()
    }
}

struct Record<'a>(&'a Body<'a>, Target);

impl Serialize for Record<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (Self(body, element), mut map) = (self, serializer.serialize_map(None)?);
        let status = |place: f64| STATUSES.get(place as usize).map(|status| status.name());
        for key in body
            .fields
            .keys(body.network, Metric::of_quality(body.network), *element)
        {
            match key {
                Key::Status => map.serialize_entry(key.name(), &body.next_series(status))?,
                _ if key.varies() => {
                    map.serialize_entry(key.name(), &body.next_series(|value| value))?
                }
                _ => map.serialize_entry(key.name(), &key.fixed(body.network, *element))?,
            }
        }
        map.end()
    }
}

struct Series<'a, T> {
    history: &'a RefCell<History>,
    column: usize,
    decode: fn(f64) -> T,
}

impl<T: Serialize> Serialize for Series<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut history = self.history.borrow_mut();
        let values = history.column(self.column).map_err(S::Error::custom)?;
        serializer.collect_seq(values.map(self.decode))
    }
}
