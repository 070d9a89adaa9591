//! Putting a network together.

use std::collections::BTreeMap;

use hydro_core::{Fluid, Units};
use petgraph::graph::DiGraph;

use crate::fault::Recorder;
use crate::input::DemandShares;
use crate::network::IdTable;
use crate::{
    Control, Criteria, Dose, Energy, EpanetExtras, Fault, Id, InvalidNetwork, Label, Link,
    LinkKind, Network, Node, NodeIndex, NodeKind, Options, Pattern, Place, Quality, Rule, Times,
    validate,
};
use hydro_core::{Quantity, Unit};

/// A network in the making. Elements may be added in any order and refer to each other by id.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct NetworkBuilder {
    /// The title.
    pub title: String,
    /// The units for display.
    pub units: Units,
    /// The units of the bare numbers in the file that it came from. Those of an edit are SI all the same.
    pub bare_units: Units,
    /// The physics and accuracy of a solution.
    pub options: Options,
    /// The clock of a simulation.
    pub times: Times,
    /// What pumping costs.
    pub energy: Energy,
    /// The nodes.
    pub nodes: Vec<Node>,
    /// The links, each after the ids of its start and end.
    pub links: Vec<(Id, Id, Link)>,
    /// The patterns.
    pub patterns: Vec<Pattern>,
    /// The simple controls.
    pub controls: Vec<Control>,
    /// The rules.
    pub rules: Vec<Rule>,
    /// The settings of a water quality analysis.
    pub quality: Quality,
    /// What its design must meet.
    pub criteria: Criteria,
    /// The reference system of its coordinates: a code such as `EPSG:28992`, or well-known text.
    pub crs: Option<String>,
    /// The text on the map.
    pub labels: Vec<Label>,
    /// What only EPANET reads, if the network came from one of its files.
    pub epanet: Option<EpanetExtras>,
}

impl Default for NetworkBuilder {
    fn default() -> Self {
        Self {
            title: String::new(),
            units: Units::si(),
            bare_units: Units::base(),
            options: Options::default(),
            times: Times::default(),
            energy: Energy::default(),
            nodes: Vec::new(),
            links: Vec::new(),
            patterns: Vec::new(),
            controls: Vec::new(),
            rules: Vec::new(),
            quality: Quality::default(),
            criteria: Criteria::default(),
            crs: None,
            labels: Vec::new(),
            epanet: None,
        }
    }
}

impl NetworkBuilder {
    /// Sets the title.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Sets the fluid.
    pub fn fluid(mut self, fluid: Fluid) -> Self {
        self.options.environment.fluid = fluid;
        self
    }

    /// Sets the length of a simulation, s.
    pub fn duration(mut self, duration: f64) -> Self {
        self.times.duration = duration;
        self
    }

    /// Adds a junction, reservoir, tank or outlet.
    pub fn node(mut self, id: impl Into<Id>, kind: impl Into<NodeKind>) -> Self {
        self.nodes.push(Node::new(id, kind));
        self
    }

    /// Adds a pipe, fitting, pump, turbine or valve.
    pub fn link(
        mut self,
        id: impl Into<Id>,
        from: impl Into<Id>,
        to: impl Into<Id>,
        kind: impl Into<LinkKind>,
    ) -> Self {
        self.add_link(from, to, Link::new(id, kind));
        self
    }

    /// Adds a pattern.
    pub fn pattern(mut self, id: impl Into<Id>, factors: impl Into<Vec<f64>>) -> Self {
        self.patterns.push(Pattern::new(id, factors));
        self
    }

    /// Adds a simple control.
    pub fn control(mut self, control: Control) -> Self {
        self.controls.push(control);
        self
    }

    /// Adds a rule.
    pub fn rule(mut self, rule: Rule) -> Self {
        self.rules.push(rule);
        self
    }

    /// Adds a link in place, as a loop would.
    #[inline]
    pub fn add_link(&mut self, from: impl Into<Id>, to: impl Into<Id>, link: Link) {
        self.links.push((from.into(), to.into(), link));
    }

    /// Checks everything and makes the network, or lists all that is wrong.
    pub fn build(mut self) -> Result<Network, InvalidNetwork> {
        if self.nodes.is_empty() {
            let mut faults = Vec::new();
            Recorder {
                faults: &mut faults,
                place: Place::Network,
                noun: "network",
                id: None,
            }
            .record("invalid-layout", None, "it has no nodes");
            return Err(InvalidNetwork { faults });
        }
        let (nodes, links) = (
            std::mem::take(&mut self.nodes),
            std::mem::take(&mut self.links),
        );
        let mut faults = Vec::new();
        let node_ids = index(&nodes, |node| &node.id, "node", Place::Node, &mut faults);
        let link_ids = index(&links, |link| &link.2.id, "link", Place::Link, &mut faults);
        let pattern_ids = index(
            &self.patterns,
            |p| &p.id,
            "pattern",
            Place::Pattern,
            &mut faults,
        );

        if self.quality.dose == Dose::Microgram {
            let unit = Unit::scaled("µg/L", Dose::Microgram.per_litre());
            self.units = self.units.with(Quantity::Concentration, unit);
        }
        self.options.settle_fluid();
        let mut graph = DiGraph::with_capacity(nodes.len(), links.len());
        (0..nodes.len()).for_each(|_| _ = graph.add_node(()));
        let mut network = Network {
            graph,
            demand_shares: DemandShares::of(&nodes),
            ordered: BTreeMap::new(),
            nodes,
            links: Vec::new(),
            node_ids,
            link_ids,
            pattern_ids,
            settings: self,
        };
        // In a loop that does nothing else, the searches' trips to memory overlap.
        let find =
            |(from, to, _): &(Id, Id, Link)| network.find_node(from).zip(network.find_node(to));
        let found: Vec<_> = links.iter().map(find).collect();
        for ((from, to, link), ends) in links.iter().zip(found) {
            let (from, to) = (ends.filter(|(from, to)| from != to))
                .unwrap_or_else(|| resolve_ends(&network, from, to, link, &mut faults));
            network.graph.add_edge(from, to, ());
        }
        network.links = links.into_iter().map(|(.., link)| link).collect();
        validate::everything(&network, &mut faults);
        if faults.is_empty() {
            Ok(network)
        } else {
            Err(InvalidNetwork { faults })
        }
    }
}

fn index<T>(
    elements: &[T],
    id_of: impl Fn(&T) -> &Id,
    noun: &'static str,
    place: fn(usize) -> Place,
    faults: &mut Vec<Fault>,
) -> IdTable {
    let (table, repeats) = IdTable::new(elements.len(), |at| id_of(&elements[at]));
    for at in repeats {
        Recorder {
            faults,
            place: place(at),
            noun,
            id: Some(id_of(&elements[at])),
        }
        .record(
            "duplicate-id",
            Some("id"),
            format!("an earlier {noun} has the same id; rename one of them"),
        );
    }
    table
}

/// An unknown end is recorded and replaced by the first node, so that checking can go on.
fn resolve_ends(
    network: &Network,
    from: &Id,
    to: &Id,
    link: &Link,
    faults: &mut Vec<Fault>,
) -> (NodeIndex, NodeIndex) {
    let place = Place::Link(network.link_count());
    let mut recorder = Recorder {
        faults,
        place,
        noun: link.kind.name(),
        id: Some(&link.id),
    };
    if from == to {
        recorder.record(
            "invalid-layout",
            Some("to"),
            format!("it starts and ends at node {to}"),
        );
    }
    let mut resolve = |field: &'static str, id: &Id| {
        network.find_node(id).unwrap_or_else(|| {
            recorder.unknown(
                field,
                "node",
                id,
                network.nodes().map(|(_, node)| node.id.as_str()),
            );
            NodeIndex::new(0)
        })
    };
    (resolve("from", from), resolve("to", to))
}
