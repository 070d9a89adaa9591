//! The shape of the equations, worked out once for a network and shared among threads.

use std::ops::Range;

use hydro_graph::element::{Element, Law};
use hydro_graph::{
    Chain, Hop, Link, LinkIndex, LinkRole, Network, NodeIndex, Reduction, ValveKind,
};
use nalgebra::DVector;
use petgraph::unionfind::UnionFind;

use super::Recipe;
use crate::linear::{Choice, Jacobian};
use crate::model::conditions::Conditions;
use crate::model::outflow::{Outflow, OutflowKind, leaking_nodes};

pub(super) const NONE: u32 = u32::MAX;
/// Chains are sorted by length in stretches of this many, which keeps neighbours near in memory.
pub(super) const STRETCH: usize = 2048;

/// A link crossed from one node to the next, as plain indices.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Crossing {
    pub(crate) link: u32,
    pub(crate) from: u32,
    pub(crate) to: u32,
    forward: bool,
}

impl Crossing {
    fn new(from: NodeIndex, hop: Hop) -> Self {
        Self {
            link: hop.link.index() as u32,
            from: from.index() as u32,
            to: hop.to.index() as u32,
            forward: hop.forward,
        }
    }

    /// One along the link, minus one against it.
    #[inline]
    pub(crate) fn sign(self) -> f64 {
        f64::from(2 * i8::from(self.forward) - 1)
    }
}

/// An edge that is a single element, with bounds and a state of its own.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Source {
    pub(crate) element: usize,
    /// A second edge, for the reverse flow of a link that has a dead band or meets a throttling tank.
    pub(crate) mirrored: bool,
}

/// A tank that is an unknown of the equations: a node with one more outflow, its store.
///
/// The store's law is the tank's level, and its bound is the room that is left. While it is at that
/// bound, the node's head leaves the level, and the difference is the loss that all the throttled
/// links share. The other links still take their water from the node, but answer to the level.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Store {
    /// The position at which its links meet.
    pub(crate) node: u32,
    /// The known positions that hold its level when empty and when full.
    pub(crate) levels: [u32; 2],
    /// The device that takes in its net inflow, and that device's edge.
    pub(crate) device: usize,
    pub(crate) edge: usize,
}

/// The core's nodes are numbered by position: junctions in elimination order, then known heads,
/// then the levels of stores, then a datum at head zero. Its edges are the chains of plain links, then the devices.
#[derive(Default)]
pub(crate) struct Layout {
    pub(crate) is_rationed: bool,
    pub(crate) roles: Vec<LinkRole>,
    pub(crate) outflows: Vec<Outflow>,
    pub(crate) leaking: Vec<bool>,
    pub(crate) core: Vec<NodeIndex>,
    pub(crate) unknowns: usize,
    /// For each node, its position or `NONE`.
    pub(crate) positions: Vec<u32>,
    pub(crate) ends: Vec<[u32; 2]>,
    /// For each edge, its place in the Jacobian or `NONE`.
    pub(crate) slots: Vec<u32>,
    pub(crate) chains: Vec<Range<usize>>,
    pub(crate) crossings: Vec<Crossing>,
    /// The crossings that end inside their chains.
    pub(crate) inner: Vec<Crossing>,
    /// The links of trees, every child before its parent.
    pub(crate) branches: Vec<Crossing>,
    pub(crate) sources: Vec<Source>,
    pub(crate) stores: Vec<Store>,
    /// For each unknown, its place among the stores or `NONE`. Empty if there are none.
    store_places: Vec<u32>,
    /// For each position, the part of the core that chains join it to. Known heads share zone zero.
    pub(crate) zones: Vec<u32>,
    pub(crate) zone_count: usize,
}

impl Layout {
    pub(super) fn new(
        network: &Network,
        conditions: &Conditions,
        elements: &[Element],
        recipe: Recipe,
    ) -> (Self, Jacobian) {
        let Recipe {
            is_rationed,
            changeable,
            ..
        } = recipe;
        let role = |(element, &is_changeable)| {
            if is_changeable {
                LinkRole::Kept
            } else {
                role(element)
            }
        };
        let mut roles: Vec<LinkRole> = elements.iter().zip(changeable).map(role).collect();
        let tanks = network.nodes().filter(|(_, node)| node.as_tank().is_some());
        for hop in tanks.flat_map(|(tank, _)| network.hops_from(tank)) {
            roles[hop.link.index()] = LinkRole::Kept;
        }
        for (pump, _) in network.links().filter(|(_, link)| link.as_pump().is_some()) {
            roles[pump.index()] = LinkRole::Kept;
        }
        let leaking = leaking_nodes(network);
        let outflows = network.nodes().flat_map(|(node, _)| {
            Outflow::all_at(
                network,
                conditions,
                node,
                leaking[node.index()],
                is_rationed,
            )
        });
        let mut layout = Self {
            is_rationed,
            roles,
            outflows: outflows.collect(),
            leaking,
            ..Self::default()
        };
        let reduction = layout.find_core(network, recipe.method.reduce);
        layout.add_chains(&reduction, elements);
        layout.add_devices(network);
        let jacobian = layout.order_for_elimination(recipe.linear);
        layout.find_zones();
        layout.find_stores();
        (layout, jacobian)
    }

    fn find_core(&mut self, network: &Network, reduce: bool) -> Reduction {
        let mut unknown: Vec<bool> = network
            .nodes()
            .map(|(_, node)| node.as_junction().is_some())
            .collect();
        let mut kept: Vec<bool> = unknown
            .iter()
            .map(|unknown| !(reduce && *unknown))
            .collect();
        for outflow in &self.outflows {
            kept[outflow.node.index()] = true;
            unknown[outflow.node.index()] = true;
        }
        let reduction = Reduction::new(network, kept, &self.roles);
        let known: Vec<NodeIndex>;
        (self.core, known) = reduction
            .core
            .iter()
            .partition(|node| unknown[node.index()]);
        self.unknowns = self.core.len();
        self.core.extend(known);
        let stores = self
            .outflows
            .iter()
            .filter(|outflow| outflow.kind == OutflowKind::Storage);
        self.core.extend(stores.flat_map(|store| [store.node; 2]));
        self.positions = vec![NONE; network.node_count()];
        self.branches = reduction
            .branches
            .iter()
            .map(|&(parent, hop)| Crossing::new(parent, hop))
            .collect();
        self.index_positions();
        reduction
    }

    fn index_positions(&mut self) {
        // Backwards, so that a store's own position replaces those of its levels.
        for (position, node) in self.core.iter().enumerate().rev() {
            self.positions[node.index()] = position as u32;
        }
    }

    fn add_chains(&mut self, reduction: &Reduction, elements: &[Element]) {
        self.crossings.reserve(reduction.hops.len());
        let is_plain = |chain: &&Chain| {
            self.roles[reduction.hops[chain.hops.start].link.index()] == LinkRole::Plain
        };
        let mut chains: Vec<&Chain> = reduction.chains.iter().filter(is_plain).collect();
        // Chains that have as many pipes, side by side, are summed by vectors.
        let is_pipe = |hop: &&Hop| matches!(elements[hop.link.index()].law, Law::Pipe(_));
        for stretch in chains.chunks_mut(STRETCH) {
            stretch.sort_by_cached_key(|chain| {
                let hops = &reduction.hops[chain.hops.clone()];
                (hops.iter().filter(is_pipe).count(), hops.len())
            });
        }
        for chain in chains {
            let hops = &reduction.hops[chain.hops.clone()];
            let (start, mut from) = (self.crossings.len(), chain.from);
            self.crossings.extend(
                hops.iter()
                    .map(|&hop| Crossing::new(std::mem::replace(&mut from, hop.to), hop)),
            );
            self.chains.push(start..self.crossings.len());
            self.ends
                .push([chain.from, chain.to].map(|node| self.positions[node.index()]));
            self.inner
                .extend(&self.crossings[start..self.crossings.len() - 1]);
        }
    }

    fn add_devices(&mut self, network: &Network) {
        for link in (0..self.roles.len()).filter(|&link| self.roles[link] == LinkRole::Kept) {
            let (from, to) = network.ends(LinkIndex::new(link));
            let meets_store = [from, to].iter().any(|&end| {
                network.node(end).as_tank().is_some()
                    && (self.positions[end.index()] as usize) < self.unknowns
            });
            let (from, to) = (self.positions[from.index()], self.positions[to.index()]);
            self.ends.push([from, to]);
            self.sources.push(Source {
                element: link,
                mirrored: false,
            });
            if meets_store || may_have_dead_band(network.link(LinkIndex::new(link))) {
                self.ends.push([to, from]);
                self.sources.push(Source {
                    element: link,
                    mirrored: true,
                });
            }
        }
        for (at, outflow) in self.outflows.iter().enumerate() {
            self.ends
                .push([self.positions[outflow.node.index()], self.core.len() as u32]);
            self.sources.push(Source {
                element: self.roles.len() + at,
                mirrored: false,
            });
        }
    }

    fn order_for_elimination(&mut self, linear: Choice) -> Jacobian {
        let ends = self.ends.iter().map(|ends| ends.map(|end| end as usize));
        let pairs: Vec<[usize; 2]> = ends
            .filter(|&[a, b]| a != b && a.max(b) < self.unknowns)
            .collect();
        let (jacobian, new_position) = Jacobian::new(self.unknowns, &pairs, linear);
        let before = self.core.clone();
        for (&position, node) in new_position.iter().zip(before) {
            self.core[position] = node;
        }
        self.index_positions();
        for end in self.ends.as_flattened_mut() {
            *end = new_position
                .get(*end as usize)
                .map_or(*end, |&position| position as u32);
        }
        let slot = |&[from, to]: &[u32; 2]| {
            jacobian
                .slot(from as usize, to as usize)
                .map_or(NONE, |slot| slot as u32)
        };
        self.slots = self.ends.iter().map(slot).collect();
        jacobian
    }

    fn find_zones(&mut self) {
        let datum = self.datum();
        let mut joined = UnionFind::<u32>::new(self.core.len() + 1);
        for known in self.unknowns as u32..datum {
            joined.union(known, datum);
        }
        for &[from, to] in self.chain_ends() {
            joined.union(from, to);
        }
        let roots = joined.into_labeling();
        let mut zone_of_root = vec![NONE; roots.len()];
        zone_of_root[roots[datum as usize] as usize] = 0;
        self.zone_count = 1;
        for root in roots {
            let zone = &mut zone_of_root[root as usize];
            if *zone == NONE {
                *zone = self.zone_count as u32;
                self.zone_count += 1;
            }
            self.zones.push(*zone);
        }
    }

    fn find_stores(&mut self) {
        let outflows = (self.first_outflow()..).zip(&self.outflows);
        let stores: Vec<_> = outflows
            .filter(|(_, outflow)| outflow.kind == OutflowKind::Storage)
            .collect();
        let levels = (self.datum() - 2 * stores.len() as u32..).step_by(2);
        self.stores = (stores.into_iter().zip(levels))
            .map(|((device, outflow), level)| Store {
                node: self.positions[outflow.node.index()],
                levels: [level, level + 1],
                device,
                edge: self.chains.len() + device,
            })
            .collect();
        if !self.stores.is_empty() {
            self.store_places = vec![NONE; self.unknowns];
        }
        for (place, store) in self.stores.iter().enumerate() {
            self.store_places[store.node as usize] = place as u32;
        }
    }

    pub(crate) fn datum(&self) -> u32 {
        self.core.len() as u32
    }

    #[inline]
    pub(crate) fn store_at(&self, position: u32) -> Option<&Store> {
        self.stores
            .get(*self.store_places.get(position as usize)? as usize)
    }

    pub(crate) fn by_edge(&self) -> DVector<f64> {
        DVector::zeros(self.ends.len())
    }

    pub(crate) fn by_position(&self) -> DVector<f64> {
        DVector::zeros(self.core.len() + 1)
    }

    pub(crate) fn chain_ends(&self) -> &[[u32; 2]] {
        &self.ends[..self.chains.len()]
    }

    /// The first device that is an outflow and not a link.
    pub(crate) fn first_outflow(&self) -> usize {
        self.sources.len() - self.outflows.len()
    }

    /// The device that stands for a link or an outflow.
    pub(crate) fn device_of(&self, element: usize) -> Option<usize> {
        let at = self
            .sources
            .partition_point(|source| source.element < element);
        self.sources
            .get(at)
            .is_some_and(|source| source.element == element)
            .then_some(at)
    }
}

fn may_have_dead_band(link: &Link) -> bool {
    link.as_valve()
        .is_some_and(|valve| matches!(valve.kind, ValveKind::PressureBreaking | ValveKind::General))
}

/// The role of a link whose setting stays as it is, unless it is a pump or meets a tank.
pub(super) fn role(element: &Element) -> LinkRole {
    if element.is_plain() {
        LinkRole::Plain
    } else if element.is_shut() {
        LinkRole::Absent
    } else {
        LinkRole::Kept
    }
}
