//! The validated network.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use hydro_core::{Environment, Units};
use petgraph::Direction;
use petgraph::graph::DiGraph;
use petgraph::visit::EdgeRef;

use crate::input::DemandShares;
use crate::{
    Control, Energy, EpanetExtras, Hop, Label, Link, LinkIndex, NetworkBuilder, Node, NodeIndex,
    Options, Ordered, Pattern, Quality, Rule, Times,
};

/// A valid pipe network. Nodes and links keep the order in which they were added.
#[derive(Debug, Clone)]
pub struct Network {
    /// The elements are kept apart from it, so that a walk touches little memory.
    pub(crate) graph: DiGraph<(), ()>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) links: Vec<Link>,
    pub(crate) node_ids: IdTable,
    pub(crate) link_ids: IdTable,
    pub(crate) pattern_ids: IdTable,
    pub(crate) demand_shares: DemandShares,
    pub(crate) ordered: BTreeMap<LinkIndex, Ordered>,
    /// Everything but the nodes and links, which have moved out.
    pub(crate) settings: NetworkBuilder,
}

impl Network {
    /// Starts an empty network.
    pub fn builder() -> NetworkBuilder {
        NetworkBuilder::default()
    }

    /// A builder that holds a copy of this network, for changes of any kind.
    pub fn to_builder(&self) -> NetworkBuilder {
        let mut builder = self.settings.clone();
        builder.nodes = self.nodes.clone();
        for (index, link) in self.links() {
            let (from, to) = self.ends(index);
            builder.add_link(
                self.node(from).id.clone(),
                self.node(to).id.clone(),
                link.clone(),
            );
        }
        builder
    }

    /// The bare graph, for petgraph's algorithms. Its indices are this network's.
    pub fn graph(&self) -> &DiGraph<(), ()> {
        &self.graph
    }

    /// The number of nodes.
    #[inline]
    pub fn node_count(&self) -> usize {
        self.graph.node_count()
    }

    /// The number of links.
    #[inline]
    pub fn link_count(&self) -> usize {
        self.graph.edge_count()
    }

    /// Every node, in order.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (NodeIndex, &Node)> + Clone {
        self.nodes
            .iter()
            .enumerate()
            .map(|(index, node)| (NodeIndex::new(index), node))
    }

    /// Every link, in order.
    pub fn links(&self) -> impl ExactSizeIterator<Item = (LinkIndex, &Link)> + Clone {
        self.links
            .iter()
            .enumerate()
            .map(|(index, link)| (LinkIndex::new(index), link))
    }

    /// The node at an index of this network.
    #[inline]
    pub fn node(&self, index: NodeIndex) -> &Node {
        &self.nodes[index.index()]
    }

    /// The link at an index of this network.
    #[inline]
    pub fn link(&self, index: LinkIndex) -> &Link {
        &self.links[index.index()]
    }

    /// A link's start and end.
    #[inline]
    pub fn ends(&self, link: LinkIndex) -> (NodeIndex, NodeIndex) {
        let edge = &self.graph.raw_edges()[link.index()];
        (edge.source(), edge.target())
    }

    /// Every way out of a node, along or against its links.
    #[inline]
    pub fn hops_from(&self, node: NodeIndex) -> impl Iterator<Item = Hop> {
        let along = self.graph.edges_directed(node, Direction::Outgoing);
        let against = self.graph.edges_directed(node, Direction::Incoming);
        let along = along.map(|edge| Hop {
            link: edge.id(),
            forward: true,
            to: edge.target(),
        });
        along.chain(against.map(|edge| Hop {
            link: edge.id(),
            forward: false,
            to: edge.source(),
        }))
    }

    /// The node with this id.
    pub fn find_node(&self, id: &str) -> Option<NodeIndex> {
        self.node_ids
            .find(id, |at| &self.nodes[at].id)
            .map(NodeIndex::new)
    }

    /// The link with this id.
    pub fn find_link(&self, id: &str) -> Option<LinkIndex> {
        self.link_ids
            .find(id, |at| &self.links[at].id)
            .map(LinkIndex::new)
    }

    /// The position in [`patterns`](Self::patterns) of the pattern with this id.
    pub fn find_pattern(&self, id: &str) -> Option<usize> {
        self.pattern_ids
            .find(id, |at| &self.settings.patterns[at].id)
    }

    /// The title, which may be empty or run over several lines.
    pub fn title(&self) -> &str {
        &self.settings.title
    }

    /// The units in which its author thinks. They affect only display and EPANET's rule tolerance.
    pub fn units(&self) -> &Units {
        &self.settings.units
    }

    /// Changes the units in which it is shown, and with them EPANET's rule tolerance.
    pub fn set_units(&mut self, units: Units) {
        self.settings.units = units;
    }

    /// The units of the bare numbers in the file that it came from.
    pub fn bare_units(&self) -> &Units {
        &self.settings.bare_units
    }

    /// The physics and accuracy of a solution.
    #[inline]
    pub fn options(&self) -> &Options {
        &self.settings.options
    }

    /// The fluid, gravity, atmosphere and friction correlation.
    #[inline]
    pub fn environment(&self) -> &Environment {
        &self.settings.options.environment
    }

    /// The links that any control or rule can change, each once and in order.
    pub fn controlled_links(&self) -> Vec<LinkIndex> {
        let by_rules = self
            .rules()
            .iter()
            .flat_map(|rule| rule.then.iter().chain(&rule.otherwise));
        let actions = self
            .controls()
            .iter()
            .map(|control| &control.action)
            .chain(by_rules);
        let mut links: Vec<LinkIndex> = actions
            .filter_map(|action| self.find_link(&action.link))
            .collect();
        links.sort_unstable();
        links.dedup();
        links
    }

    /// The clock of a simulation.
    pub fn times(&self) -> &Times {
        &self.settings.times
    }

    /// What pumping costs.
    pub fn energy(&self) -> &Energy {
        &self.settings.energy
    }

    /// Every pattern.
    pub fn patterns(&self) -> &[Pattern] {
        &self.settings.patterns
    }

    /// Every simple control.
    pub fn controls(&self) -> &[Control] {
        &self.settings.controls
    }

    /// Every rule.
    pub fn rules(&self) -> &[Rule] {
        &self.settings.rules
    }

    /// The settings of a water quality analysis.
    pub fn quality(&self) -> &Quality {
        &self.settings.quality
    }

    /// The reference system of its coordinates, if that is known: a code or well-known text.
    pub fn crs(&self) -> Option<&str> {
        self.settings.crs.as_deref()
    }

    /// The text on the map.
    pub fn labels(&self) -> &[Label] {
        &self.settings.labels
    }

    /// What only EPANET reads, if the network came from one of its files.
    pub fn epanet(&self) -> Option<&EpanetExtras> {
        self.settings.epanet.as_ref()
    }
}

/// Finds positions by id without keeping a second copy of each id.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct IdTable {
    positions: HashTable<u32>,
    hasher: foldhash::fast::RandomState,
}

impl IdTable {
    /// Indexes `count` ids, and also returns the positions of those that repeat an earlier one.
    pub fn new<'a>(count: usize, id_at: impl Fn(usize) -> &'a str) -> (Self, Vec<usize>) {
        let hasher = foldhash::fast::RandomState::default();
        let mut positions = HashTable::with_capacity(count);
        let mut repeats = Vec::new();
        for position in 0..count {
            let id = id_at(position);
            let entry = positions.entry(
                hasher.hash_one(id),
                |&other: &u32| id_at(other as usize) == id,
                |&other| hasher.hash_one(id_at(other as usize)),
            );
            if *entry.or_insert(position as u32).get() as usize != position {
                repeats.push(position);
            }
        }
        (Self { positions, hasher }, repeats)
    }

    /// The first position that has this id.
    pub fn find<'a>(&self, id: &str, id_at: impl Fn(usize) -> &'a str) -> Option<usize> {
        let found = self
            .positions
            .find(self.hasher.hash_one(id), |&at| id_at(at as usize) == id);
        found.map(|&at| at as usize)
    }
}

impl From<&Network> for std::sync::Arc<Network> {
    fn from(network: &Network) -> Self {
        Self::new(network.clone())
    }
}
