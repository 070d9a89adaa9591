//! The reduction of a network to its core: trees stripped, links in series merged.

use std::ops::Range;

use crate::{Hop, LinkIndex, Network, NodeIndex};

/// What a reduction may do with a link.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LinkRole {
    /// It passes any flow either way, so it can be stripped or merged.
    Plain,
    /// It stays a chain of its own, and its ends stay in the core.
    Kept,
    /// It carries nothing.
    Absent,
}

/// Links in series between two core nodes, which may be the same node.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Chain {
    /// The core node it leaves.
    pub from: NodeIndex,
    /// The core node it reaches.
    pub to: NodeIndex,
    /// Its stretch of [`Reduction::hops`].
    pub hops: Range<usize>,
}

/// A network as a looped core of chains, with trees hanging from it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Reduction {
    /// The stripped links as (parent, hop to the child), every child before its parent.
    pub branches: Vec<(NodeIndex, Hop)>,
    /// The nodes that remain.
    pub core: Vec<NodeIndex>,
    /// The chains that join them.
    pub chains: Vec<Chain>,
    /// The links of every chain, each chain's in order.
    pub hops: Vec<Hop>,
}

impl Reduction {
    /// Reduces a network, given for each node whether it must stay and for each link its role.
    pub fn new(network: &Network, mut kept: Vec<bool>, roles: &[LinkRole]) -> Self {
        let mut remaining = Remaining::new(network, roles, &mut kept);
        let branches = remaining.strip_trees(&kept);
        for (node, keep) in kept.iter_mut().enumerate() {
            *keep |= !remaining.stripped[node] && remaining.degree[node] != 2;
        }
        let mut reduction = Self {
            branches,
            core: Vec::new(),
            chains: Vec::new(),
            hops: Vec::new(),
        };
        for (link, _) in network.links() {
            let ends = <[NodeIndex; 2]>::from(network.ends(link));
            if remaining.present[link.index()]
                && let Some(start) = ends.into_iter().find(|end| kept[end.index()])
            {
                reduction.add_chain(start, link, &kept, &mut remaining);
            }
        }
        // What is left forms rings that touch no core node, so each gets one.
        for (link, _) in network.links() {
            if remaining.present[link.index()] {
                let (from, _) = network.ends(link);
                kept[from.index()] = true;
                reduction.add_chain(from, link, &kept, &mut remaining);
            }
        }
        reduction.core = network
            .graph
            .node_indices()
            .filter(|node| kept[node.index()])
            .collect();
        reduction
    }

    fn add_chain(
        &mut self,
        from: NodeIndex,
        link: LinkIndex,
        kept: &[bool],
        remaining: &mut Remaining,
    ) {
        let (start, mut hop) = (self.hops.len(), remaining.cross(link, from));
        loop {
            self.hops.push(hop);
            remaining.remove(hop.link);
            if kept[hop.to.index()] {
                break;
            }
            hop = remaining.only_way_from(hop.to);
        }
        self.chains.push(Chain {
            from,
            to: hop.to,
            hops: start..self.hops.len(),
        });
    }
}

/// The links not yet stripped or chained.
struct Remaining<'a> {
    network: &'a Network,
    present: Vec<bool>,
    stripped: Vec<bool>,
    degree: Vec<u32>,
    /// The exclusive-or of a node's links, which is the link itself once only one is left.
    link_sum: Vec<u32>,
}

impl<'a> Remaining<'a> {
    fn new(network: &'a Network, roles: &[LinkRole], kept: &mut [bool]) -> Self {
        let nodes = network.node_count();
        let (mut degree, mut link_sum) = (vec![0; nodes], vec![0; nodes]);
        for (link, &role) in roles
            .iter()
            .enumerate()
            .filter(|(_, role)| **role != LinkRole::Absent)
        {
            for end in <[NodeIndex; 2]>::from(network.ends(LinkIndex::new(link))) {
                degree[end.index()] += 1;
                link_sum[end.index()] ^= link as u32;
                kept[end.index()] |= role == LinkRole::Kept;
            }
        }
        let present = roles.iter().map(|&role| role != LinkRole::Absent).collect();
        Self {
            network,
            present,
            stripped: vec![false; nodes],
            degree,
            link_sum,
        }
    }

    fn strip_trees(&mut self, kept: &[bool]) -> Vec<(NodeIndex, Hop)> {
        let mut branches = Vec::new();
        for mut leaf in self.network.graph.node_indices() {
            while !kept[leaf.index()] && self.degree[leaf.index()] == 1 {
                let up = self.only_way_from(leaf);
                self.remove(up.link);
                self.stripped[leaf.index()] = true;
                branches.push((
                    up.to,
                    Hop {
                        forward: !up.forward,
                        to: leaf,
                        ..up
                    },
                ));
                leaf = up.to;
            }
        }
        branches
    }

    fn only_way_from(&self, node: NodeIndex) -> Hop {
        self.cross(LinkIndex::new(self.link_sum[node.index()] as usize), node)
    }

    fn cross(&self, link: LinkIndex, node: NodeIndex) -> Hop {
        let (from, to) = self.network.ends(link);
        Hop {
            link,
            forward: from == node,
            to: if from == node { to } else { from },
        }
    }

    fn remove(&mut self, link: LinkIndex) {
        self.present[link.index()] = false;
        for end in <[NodeIndex; 2]>::from(self.network.ends(link)) {
            self.degree[end.index()] -= 1;
            self.link_sum[end.index()] ^= link.index() as u32;
        }
    }
}
