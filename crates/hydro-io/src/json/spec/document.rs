//! A network file as a whole.

use hydro_graph::{Fault, LinkKind, Network, NetworkBuilder, NodeKind, Place};

use super::components::Component;
use super::controls::{self, Control, Pattern, Rule};
use super::criteria::Criteria;
use super::declaration::Units;
use super::fittings::Fitting;
use super::kept::{Epanet, Label};
use super::machines::{Pump, Turbine};
use super::nodes::{Junction, Outlet, Reservoir, Tank};
use super::pipes::Pipe;
use super::quality::Quality;
use super::settings::{self, Energy, Fluid, Options, Times};
use super::valves::Valve;
use crate::json::forms::{Text, Version};
use crate::json::raw;
use crate::json::reader::{Object, Parse, Reader, Slot};
use crate::json::statement::Grammar;

object! {
    /// A pipe network. A quantity is a string with its unit, or a bare number in SI or in `units`.
    #[cfg_attr(test, schemars(title = "Hydro network", extend("allowComments" = true, "allowTrailingCommas" = true)))]
    Document requires [] {
        /// Where editors find this schema.
        #[cfg_attr(test, schemars(rename = "$schema"))]
        schema: Text,
        /// The version of the format.
        version: Version,
        /// What the network is.
        title: Text,
        units: Units<'a>,
        fluid: Fluid<'a>,
        options: Options<'a>,
        times: Times<'a>,
        energy: Energy<'a>,
        /// Sources and sinks at a known head.
        reservoirs: Vec<Reservoir<'a>>,
        /// Storage whose level changes.
        tanks: Vec<Tank<'a>>,
        /// Nodes whose heads are to be found.
        junctions: Vec<Junction<'a>>,
        /// Free discharges to the air.
        outlets: Vec<Outlet<'a>>,
        /// Pipes and ducts.
        pipes: Vec<Pipe<'a>>,
        /// Fittings that are links of their own.
        fittings: Vec<Fitting<'a>>,
        /// Pumps and fans.
        pumps: Vec<Pump<'a>>,
        /// Turbines.
        turbines: Vec<Turbine<'a>>,
        /// Control valves.
        valves: Vec<Valve<'a>>,
        /// Coils, filters and exchangers, by their ratings.
        components: Vec<Component<'a>>,
        /// Factors over time, for demands, heads, speeds and prices.
        patterns: Vec<Pattern<'a>>,
        /// Changes made on one trigger each.
        controls: Vec<Control<'a>>,
        /// Changes made on combinations of conditions.
        rules: Vec<Rule<'a>>,
        quality: Quality<'a>,
        criteria: Criteria<'a>,
        /// The reference system of the coordinates: a code such as "EPSG:28992", or well-known text.
        crs: Text,
        /// Text on the map.
        labels: Vec<Label<'a>>,
        epanet: Epanet<'a>,
    }
}

/// Each kind of element, and its keys.
pub(crate) const ELEMENT_KEYS: [(&str, &[&str]); NodeKind::NAMES.len() + LinkKind::NAMES.len()] = [
    ("junction", Junction::KEYS),
    ("reservoir", Reservoir::KEYS),
    ("tank", Tank::KEYS),
    ("outlet", Outlet::KEYS),
    ("pipe", Pipe::KEYS),
    ("fitting", Fitting::KEYS),
    ("pump", Pump::KEYS),
    ("turbine", Turbine::KEYS),
    ("valve", Valve::KEYS),
    ("component", Component::KEYS),
];

/// Reads the whole text as a network.
pub(in crate::json) fn network(reader: &mut Reader) -> Option<Network> {
    let file: Document = reader.document()?;
    // With a whole list lost, every reference into it would be reported too.
    let mut is_whole = !reader.faults.has_errors();
    file.version
        .json
        .map_or(Some(()), |json| Version::parse(json, reader))?;
    let mut builder = settings(&file, reader);

    let nodes: [_; NodeKind::NAMES.len()] = [
        List::of("reservoir", &file.reservoirs),
        List::of("tank", &file.tanks),
        List::of("junction", &file.junctions),
        List::of("outlet", &file.outlets),
    ];
    let links: [_; LinkKind::NAMES.len()] = [
        List::of("pipe", &file.pipes),
        List::of("fitting", &file.fittings),
        List::of("pump", &file.pumps),
        List::of("turbine", &file.turbines),
        List::of("valve", &file.valves),
        List::of("component", &file.components),
    ];
    let mut sources = Sources::default();
    is_whole &= read_lists(nodes, &mut builder.nodes, &mut sources.nodes, reader);
    is_whole &= read_lists(links, &mut builder.links, &mut sources.links, reader);
    let patterns = [List::of("pattern", &file.patterns)];
    is_whole &= read_lists(
        patterns,
        &mut builder.patterns,
        &mut sources.patterns,
        reader,
    );

    let grammar = Grammar::new(builder.links.iter().map(|(.., link)| link));
    let control = |json: &str, reader: &mut Reader| controls::control(json, &grammar, reader);
    let controls = [List {
        noun: "control",
        json: file.controls.json,
        read: &control,
    }];
    read_lists(
        controls,
        &mut builder.controls,
        &mut sources.controls,
        reader,
    );
    let rule = |json: &str, reader: &mut Reader| controls::rule(json, &grammar, reader);
    let rules = [List {
        noun: "rule",
        json: file.rules.json,
        read: &rule,
    }];
    read_lists(rules, &mut builder.rules, &mut sources.rules, reader);

    builder.units = reader.units.for_display();
    builder.bare_units = reader.units.bare().clone();
    is_whole.then(|| build(builder, reader, |place| sources.of(place, &file)))?
}

fn settings(file: &Document, reader: &mut Reader) -> NetworkBuilder {
    let mut builder = Network::builder();
    reader.get(&file.schema);
    reader.set(&mut builder.title, &file.title);
    reader.section(&file.units);
    let fluid = reader.section(&file.fluid).unwrap_or_default();
    builder.options = settings::options(&file.options, fluid, reader);
    builder.times = reader.section(&file.times).unwrap_or_default();
    builder.energy = reader.section(&file.energy).unwrap_or_default();
    builder.quality = reader.section(&file.quality).unwrap_or_default();
    builder.criteria = reader.section(&file.criteria).unwrap_or_default();
    builder.crs = reader.get(&file.crs);
    builder.labels = reader.section(&file.labels).unwrap_or_default();
    builder.epanet = reader.section(&file.epanet);
    builder
}

/// No room is made for a flood of items that are too short to be elements.
const SHORTEST_ELEMENT: usize = r#"{"id":1}"#.len();

/// One list of elements, and how each is read.
pub(super) struct List<'a, 'f, T> {
    pub(super) noun: &'static str,
    pub(super) json: Option<&'a str>,
    pub(super) read: &'f dyn Fn(&str, &mut Reader) -> Option<T>,
}

impl<'a: 'f, 'f, T: 'f> List<'a, 'f, T> {
    fn of<Form: Parse<Output = T> + 'f>(noun: &'static str, slot: &Slot<'a, Vec<Form>>) -> Self {
        Self {
            noun,
            json: slot.json,
            read: &Form::parse,
        }
    }
}

/// Reads lists in the order of the file. Returns whether each was a list.
pub(super) fn read_lists<'a, T, const N: usize>(
    mut lists: [List<'a, '_, T>; N],
    elements: &mut Vec<T>,
    sources: &mut Vec<&'a str>,
    reader: &mut Reader,
) -> bool {
    lists.sort_by_key(|list| list.json.map(str::as_ptr));
    let mut is_whole = true;
    let items = lists.each_ref().map(|list| {
        let items = list.json.map_or(Some(Vec::new()), |json| reader.list(json));
        is_whole &= items.is_some();
        items.unwrap_or_default()
    });
    let objects = items
        .iter()
        .flatten()
        .filter(|json| json.len() >= SHORTEST_ELEMENT);
    let count = objects.count();
    elements.reserve(count);
    sources.reserve(count);
    for (list, items) in lists.iter().zip(items) {
        for json in items {
            if let Some(element) =
                reader.within(list.noun, json, |reader| (list.read)(json, reader))
            {
                elements.push(element);
                sources.push(json);
            }
        }
    }
    is_whole
}

/// The JSON of each element in the builder.
#[derive(Default)]
struct Sources<'a> {
    nodes: Vec<&'a str>,
    links: Vec<&'a str>,
    patterns: Vec<&'a str>,
    controls: Vec<&'a str>,
    rules: Vec<&'a str>,
}

impl<'a> Sources<'a> {
    fn of(&self, place: Place, file: &Document<'a>) -> Option<&'a str> {
        match place {
            Place::Options => file.options.json,
            Place::Times => file.times.json,
            Place::Energy => file.energy.json,
            Place::Quality => file.quality.json,
            Place::Criteria => file.criteria.json,
            Place::Exception(at) => raw::parts(raw::member(file.criteria.json?, "exceptions")?)?
                .get(at)
                .copied(),
            Place::Node(at) => self.nodes.get(at).copied(),
            Place::Link(at) => self.links.get(at).copied(),
            Place::Pattern(at) => self.patterns.get(at).copied(),
            Place::Control(at) => self.controls.get(at).copied(),
            Place::Rule(at) => self.rules.get(at).copied(),
            _ => None,
        }
    }
}

/// Builds the network, placing each fault at its key within the JSON that `source` gives.
pub(super) fn build<'a>(
    builder: NetworkBuilder,
    reader: &mut Reader,
    source: impl Fn(Place) -> Option<&'a str>,
) -> Option<Network> {
    let start = reader.text.as_ptr().addr();
    let offset_of = |place, field: Option<&str>| {
        let element = source(place)?;
        let key = field.map(|field| match (place, field) {
            (Place::Control(_), "link" | "setting") | (Place::Rule(_), "setting") => "then",
            (Place::Control(_), _) | (Place::Rule(_), "node") => "if",
            _ => field,
        });
        Some(
            key.and_then(|key| raw::member(element, key))
                .unwrap_or(element)
                .as_ptr()
                .addr()
                - start,
        )
    };
    // What could not be read is in the builder as an empty id or as `UNREAD`.
    let has_stand_ins = reader.faults.has_errors();
    let is_echo = |fault: &Fault| {
        has_stand_ins
            && (fault.message.contains("NaN") || fault.elements.iter().any(|id| id.is_empty()))
    };
    reader.faults.build_except(builder, offset_of, is_echo)
}
