//! The shape of the equations, worked out once for a network and shared among threads.

use std::ops::Range;

use hydro_graph::{Chain, Hop, LinkIndex, LinkRole, Network, NodeIndex, Reduction};
use petgraph::unionfind::UnionFind;

use crate::linear::{Jacobian, LinearSolver};
use crate::outflow::{Outflow, OutflowKind};

pub(super) const NONE: u32 = u32::MAX;

/// A link crossed from one node to the next, as plain indices.
#[derive(Debug, Clone, Copy)]
pub(super) struct Crossing {
    pub(super) link: u32,
    pub(super) from: u32,
    pub(super) to: u32,
    pub(super) sign: f32,
}

impl Crossing {
    fn new(from: NodeIndex, hop: Hop) -> Self {
        let (link, from, to) = (
            hop.link.index() as u32,
            from.index() as u32,
            hop.to.index() as u32,
        );
        Self {
            link,
            from,
            to,
            sign: hop.sign() as f32,
        }
    }
}

/// An edge that is a single element, with bounds and a state of its own.
#[derive(Debug, Clone, Copy)]
pub(super) struct Source {
    pub(super) element: usize,
    /// A second edge, for the reverse flow of a link that has a dead band or meets a throttling tank.
    pub(super) mirrored: bool,
}

/// A tank that is an unknown of the equations.
#[derive(Debug, Clone, Copy)]
pub(super) struct Store {
    /// The position at which its links meet.
    pub(super) node: u32,
    /// The known positions that hold its level when empty and when full.
    pub(super) levels: [u32; 2],
    /// The device that takes in its net inflow.
    pub(super) device: usize,
}

/// The core's nodes are numbered by position: junctions in elimination order, then known heads,
/// then the levels of stores, then a datum at head zero. Its edges are the chains of plain links, then the devices.
#[derive(Default)]
pub(super) struct Layout {
    pub(super) roles: Vec<LinkRole>,
    pub(super) outflows: Vec<Outflow>,
    pub(super) leaking: Vec<bool>,
    pub(super) core: Vec<NodeIndex>,
    pub(super) unknowns: usize,
    /// For each node, its position or `NONE`.
    pub(super) positions: Vec<u32>,
    pub(super) ends: Vec<[u32; 2]>,
    /// For each edge, its place in the Jacobian or `NONE`.
    pub(super) slots: Vec<u32>,
    pub(super) chains: Vec<Range<usize>>,
    pub(super) crossings: Vec<Crossing>,
    /// The links of trees, every child before its parent.
    pub(super) branches: Vec<Crossing>,
    pub(super) sources: Vec<Source>,
    pub(super) stores: Vec<Store>,
    /// For each unknown, its place among the stores or `NONE`. Empty if there are none.
    pub(super) store_places: Vec<u32>,
    /// For each position, the part of the core that chains join it to. Known heads share zone zero.
    pub(super) zones: Vec<u32>,
    pub(super) zone_count: usize,
}

impl Layout {
    /// Works out everything else from the roles and outflows.
    pub(super) fn complete(
        &mut self,
        network: &Network,
        reduce: bool,
        linear: LinearSolver,
    ) -> Jacobian {
        let mut unknown: Vec<bool> = network
            .nodes()
            .map(|(_, node)| node.as_junction().is_some())
            .collect();
        let mut kept: Vec<bool> = unknown
            .iter()
            .map(|unknown| !(reduce && *unknown))
            .collect();
        for outflow in &self.outflows {
            (kept[outflow.node.index()], unknown[outflow.node.index()]) = (true, true);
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
        self.add_chains(&reduction);
        self.add_devices(network);
        let jacobian = self.order_for_elimination(linear);
        self.find_zones();
        self.find_stores();
        jacobian
    }

    fn index_positions(&mut self) {
        // Backwards, so that a store's own position replaces those of its levels.
        for (position, node) in self.core.iter().enumerate().rev() {
            self.positions[node.index()] = position as u32;
        }
    }

    fn add_chains(&mut self, reduction: &Reduction) {
        self.crossings.reserve(reduction.hops.len());
        // Loops over chains of one length are predictable; sorting in stretches keeps neighbours near.
        let mut chains: Vec<&Chain> = reduction.chains.iter().collect();
        chains
            .chunks_mut(2048)
            .for_each(|stretch| stretch.sort_by_key(|chain| chain.hops.len()));
        for chain in chains {
            let hops = &reduction.hops[chain.hops.clone()];
            if self.roles[hops[0].link.index()] == LinkRole::Plain {
                let (start, mut from) = (self.crossings.len(), chain.from);
                self.crossings.extend(
                    hops.iter()
                        .map(|&hop| Crossing::new(std::mem::replace(&mut from, hop.to), hop)),
                );
                self.chains.push(start..self.crossings.len());
                self.ends
                    .push([chain.from, chain.to].map(|node| self.positions[node.index()]));
            }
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
            if meets_store || super::may_have_dead_band(network.link(LinkIndex::new(link))) {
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

    fn order_for_elimination(&mut self, linear: LinearSolver) -> Jacobian {
        let ends = self.ends.iter().map(|ends| ends.map(|end| end as usize));
        let pairs: Vec<[usize; 2]> = ends
            .filter(|&[a, b]| a != b && a.max(b) < self.unknowns)
            .collect();
        let (jacobian, new_position) = Jacobian::new(self.unknowns, &pairs, linear);
        let before = self.core.clone();
        new_position
            .iter()
            .zip(before)
            .for_each(|(&position, node)| self.core[position] = node);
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
        (self.unknowns as u32..datum).for_each(|known| _ = joined.union(known, datum));
        self.ends[..self.chains.len()]
            .iter()
            .for_each(|&[from, to]| _ = joined.union(from, to));
        let roots = joined.into_labeling();
        let mut zone_of_root = vec![NONE; roots.len()];
        (
            zone_of_root[roots[datum as usize] as usize],
            self.zone_count,
        ) = (0, 1);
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
        let outflows = (self.sources.len() - self.outflows.len()..).zip(&self.outflows);
        let stores: Vec<_> = outflows
            .filter(|(_, outflow)| outflow.kind == OutflowKind::Storage)
            .collect();
        let levels = (self.datum() - 2 * stores.len() as u32..).step_by(2);
        self.stores = (stores.into_iter().zip(levels))
            .map(|((device, outflow), level)| Store {
                node: self.positions[outflow.node.index()],
                levels: [level, level + 1],
                device,
            })
            .collect();
        self.store_places = vec![
            NONE;
            if self.stores.is_empty() {
                0
            } else {
                self.unknowns
            }
        ];
        for (place, store) in self.stores.iter().enumerate() {
            self.store_places[store.node as usize] = place as u32;
        }
    }

    pub(super) fn datum(&self) -> u32 {
        self.core.len() as u32
    }

    #[inline]
    pub(super) fn store_at(&self, position: u32) -> Option<&Store> {
        self.stores
            .get(*self.store_places.get(position as usize)? as usize)
    }

    /// The edges of the devices that are links.
    pub(super) fn link_devices(&self) -> Range<usize> {
        self.chains.len()..self.ends.len() - self.outflows.len()
    }

    /// The device that stands for a link or an outflow.
    pub(super) fn device_of(&self, element: usize) -> Option<usize> {
        let at = self
            .sources
            .partition_point(|source| source.element < element);
        self.sources
            .get(at)
            .is_some_and(|source| source.element == element)
            .then_some(at)
    }
}
