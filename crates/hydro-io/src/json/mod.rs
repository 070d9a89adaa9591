//! Hydro's JSON format. docs/format.md is its reference.

mod forms;
mod outline;
mod rate;
pub(crate) mod raw;
mod reader;
mod schema;
mod spec;
mod split;
mod statement;
mod syntax;
mod units;
mod write;

use hydro_core::Units;
use hydro_graph::Network;

use crate::Collector;
use reader::Reader;
pub use schema::schema;
pub(crate) use spec::{ELEMENT_KEYS, pump_list, scenario_list};
pub(crate) use units::is_us;
pub(crate) use write::{inputs, write};

pub(crate) fn read(text: &str, faults: &mut Collector) -> Option<Network> {
    // Most files have no comment and no fault, and need no search for either.
    let mut trial = faults.clone();
    match spec::network(&mut Reader::new(text, &mut trial)) {
        Some(network) if !trial.has_errors() => {
            *faults = trial;
            Some(network)
        }
        _ => with_reader(text, faults, spec::network),
    }
}

/// Has `read` make something of a JSON text that may hold comments.
pub(crate) fn with_reader<T>(
    text: &str,
    faults: &mut Collector,
    read: impl FnOnce(&mut Reader) -> Option<T>,
) -> Option<T> {
    let text = syntax::strict(text, faults)?;
    read(&mut Reader::new(&text, faults))
}

/// Has `read` make something of a whole JSON text, once its syntax is checked. A fault is a part of the text and its cause.
pub(crate) fn with_document<T>(
    text: &str,
    faults: &mut Collector,
    read: impl FnOnce(&str) -> Result<T, (&str, String)>,
) -> Option<T> {
    with_reader(text, faults, |reader| {
        let made = read(reader.whole_text()?);
        made.map_err(|(part, cause)| {
            reader
                .faults
                .error("invalid-value", Some(reader.offset(part)), cause, &[])
        })
        .ok()
    })
}

/// The units in which a `units` section would have a network shown.
pub(crate) fn display_units(section: &str, network: &Network) -> Option<Units> {
    with_reader(section, &mut Collector::default(), |reader| {
        spec::display_units(network, reader)
    })
}
