//! Writing a network as an `.inp` file that EPANET 2.3 opens.

mod controls;
mod layout;
mod links;
mod machines;
mod names;
mod nodes;
mod notes;
mod pipes;
mod settings;
mod sheet;

use foldhash::HashMap;
use hydro_core::{Environment, Quantity};
use hydro_graph::{Id, Network};

use super::units::{
    FLOW_UNITS, FlowUnit, HeadLoss, PRESSURE_UNITS, Scale, WATER_WEIGHT, epanet_environment,
};
use crate::Written;
use names::Names;
use notes::Notes;
use sheet::{Sheet, row, tidy};

/// The nearest that the format comes to the network, and where that falls short.
pub(crate) fn write(network: &Network) -> Written {
    let mut writer = Writer::new(network);
    writer.settings();
    writer.nodes();
    writer.links();
    writer.tie_loose_ends();
    writer.controls();
    writer.rules();
    Written {
        text: writer.sheet.finish(),
        warnings: writer.notes.finish(),
    }
}

/// A file part written. Each section's methods are in a module of their own.
struct Writer<'a> {
    network: &'a Network,
    scale: Scale,
    /// The network's fluid under EPANET's gravity and constants.
    environment: Environment,
    head_loss: HeadLoss,
    emitter_exponent: f64,
    controlled: Vec<bool>,
    sheet: Sheet,
    notes: Notes,
    node_names: Names,
    link_names: Names,
    pattern_names: Names,
    curve_names: Names,
    /// The id of each curve written, by its use and the bits of its points.
    curves: HashMap<(&'static str, Vec<[u64; 2]>), Id>,
}

impl<'a> Writer<'a> {
    fn new(network: &'a Network) -> Self {
        let mut notes = Notes::default();
        Self {
            network,
            scale: scale_for(network),
            environment: epanet_environment(network.environment().fluid),
            head_loss: pipes::commonest_law(network),
            emitter_exponent: nodes::commonest_exponent(network),
            controlled: layout::controlled_links(network),
            sheet: Sheet::default(),
            node_names: Names::new(network.nodes().map(|(_, node)| &node.id), &mut notes),
            link_names: Names::new(network.links().map(|(_, link)| &link.id), &mut notes),
            pattern_names: Names::new(network.patterns().iter().map(|p| &p.id), &mut notes),
            curve_names: Names::default(),
            curves: HashMap::default(),
            notes,
        }
    }

    /// Writes SI points in the given units, unless an equal curve is there, and gives its id.
    fn curve(
        &mut self,
        owner: &str,
        purpose: &'static str,
        points: &[(f64, f64)],
        units: [f64; 2],
    ) -> Id {
        let key = (
            purpose,
            points
                .iter()
                .map(|(x, y)| [x.to_bits(), y.to_bits()])
                .collect(),
        );
        let id = self.curves.entry(key).or_insert_with(|| {
            let id = self.curve_names.fresh(owner, purpose);
            for (x, y) in points {
                row!(
                    self.sheet,
                    Curves,
                    id,
                    tidy(x / units[0]),
                    tidy(y / units[1])
                );
            }
            id
        });
        id.clone()
    }

    /// The name of a pattern, or an empty cell.
    fn pattern(&self, id: &Option<Id>) -> Id {
        id.as_ref()
            .map_or_else(Id::default, |id| self.pattern_names.of(id))
    }

    fn tag(&mut self, noun: &str, id: &Id, name: &Id, tag: &Option<Id>) {
        let Some(tag) = tag.as_ref().filter(|tag| !tag.is_empty()) else {
            return;
        };
        let word = names::one_word(&names::one_line(tag));
        if word != *tag {
            self.notes
                .rewritten(id, "a tag becomes one word of at most 255 bytes");
        }
        row!(self.sheet, Tags, noun, name, word);
    }
}

/// The file units nearest to those in which the network is shown.
fn scale_for(network: &Network) -> Scale {
    let size = |quantity| network.units().unit(quantity).to_si(1.0);
    let in_feet = network.units().unit(Quantity::Length).symbol() == "ft";
    let usual = if in_feet {
        FlowUnit::GPM
    } else {
        FlowUnit::LPS
    };
    let same = |unit: &FlowUnit| (unit.size / size(Quantity::Flow) - 1.0).abs() < 1e-3;
    let flow = FLOW_UNITS.into_iter().find(same).unwrap_or(usual);
    let symbol = network.units().unit(Quantity::Pressure).symbol();
    let pressure = PRESSURE_UNITS
        .into_iter()
        .find(|unit| unit.symbol.eq_ignore_ascii_case(symbol));
    Scale {
        flow,
        pressure: pressure.unwrap_or(flow.usual_pressure()),
        specific_gravity: network.environment().specific_weight() / WATER_WEIGHT,
    }
}

/// Whether two numbers differ by at most a share of the second.
fn near(value: f64, wanted: f64, share: f64) -> bool {
    (value - wanted).abs() <= share * wanted.abs()
}
