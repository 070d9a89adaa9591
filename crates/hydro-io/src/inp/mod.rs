//! EPANET's `.inp` format. docs/epanet.md describes how it is read and written.

mod keywords;
mod read;
mod section;
mod units;
mod write;

use hydro_graph::{Id, Link, LinkKind, Node};

pub(crate) use read::read;
pub(crate) use write::write;

/// The names that elements give their curves.
fn curve_ids<'a>(
    nodes: impl Iterator<Item = &'a Node>,
    links: impl Iterator<Item = &'a Link>,
) -> impl Iterator<Item = &'a Id> {
    let of_tanks = nodes.filter_map(|node| node.as_tank()?.curve_id.as_ref());
    let of_links = links.flat_map(|link| match &link.kind {
        LinkKind::Pump(pump) => [pump.curve_id.as_ref(), pump.efficiency_curve_id.as_ref()],
        LinkKind::Valve(valve) => [valve.curve_id.as_ref(), None],
        _ => [None, None],
    });
    of_tanks.chain(of_links.flatten())
}
