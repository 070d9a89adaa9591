//! Hydro's JSON format. docs/format.md is its reference.

mod forms;
mod rate;
mod raw;
mod reader;
mod schema;
mod spec;
mod statement;
mod syntax;
mod units;
mod write;

use hydro_graph::Network;

use crate::Collector;
use reader::Reader;
pub use schema::schema;
pub(crate) use spec::{pump_list, scenario_list};
pub(crate) use write::write;

pub(crate) fn read(text: &str, faults: &mut Collector) -> Option<Network> {
    with_reader(text, faults, spec::network)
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
