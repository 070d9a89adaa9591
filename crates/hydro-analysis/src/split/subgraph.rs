//! Part of a network as an undirected graph, and the ways through it.

use std::collections::{HashMap, HashSet};

use hydro_graph::{Hop, LinkIndex, Network, NodeIndex};
use petgraph::unionfind::UnionFind;
use petgraph::visit::{Bfs, GraphBase, IntoNeighbors};

/// Links that each lie on some path between two nodes.
#[derive(Debug, Clone)]
pub(super) struct Section {
    pub(super) ends: [NodeIndex; 2],
    pub(super) links: Vec<LinkIndex>,
}

/// Some of a network's links. The cost of each method follows their number, not the network's.
pub(super) struct Subgraph<'a> {
    network: &'a Network,
    links: Vec<LinkIndex>,
    hops: HashMap<NodeIndex, Vec<Hop>>,
}

impl<'a> Subgraph<'a> {
    pub(super) fn new(network: &'a Network, links: impl IntoIterator<Item = LinkIndex>) -> Self {
        let mut links: Vec<LinkIndex> = links.into_iter().collect();
        links.sort_unstable();
        let mut hops: HashMap<_, Vec<Hop>> = HashMap::new();
        for &link in &links {
            let (from, to) = network.ends(link);
            hops.entry(from).or_default().push(Hop {
                link,
                forward: true,
                to,
            });
            hops.entry(to).or_default().push(Hop {
                link,
                forward: false,
                to: from,
            });
        }
        Self {
            network,
            links,
            hops,
        }
    }

    pub(super) fn hops_from(&self, node: NodeIndex) -> &[Hop] {
        self.hops.get(&node).map_or(&[], Vec::as_slice)
    }

    /// Its nodes, in order.
    pub(super) fn nodes(&self) -> Vec<NodeIndex> {
        let mut nodes: Vec<_> = self.hops.keys().copied().collect();
        nodes.sort_unstable();
        nodes
    }

    /// The groups of links that stay joined when the two `ends` are cut out.
    pub(super) fn pieces(&self, ends: [NodeIndex; 2]) -> Vec<Vec<LinkIndex>> {
        let mut sets = UnionFind::new(self.links.len());
        for (_, hops) in self.hops.iter().filter(|(node, _)| !ends.contains(node)) {
            for hop in hops {
                sets.union(self.position(hops[0].link), self.position(hop.link));
            }
        }
        let (mut pieces, mut piece_of) = (Vec::<Vec<_>>::new(), HashMap::new());
        for (at, &link) in self.links.iter().enumerate() {
            let piece = *piece_of.entry(sets.find(at)).or_insert(pieces.len());
            pieces.resize_with(pieces.len().max(piece + 1), Vec::new);
            pieces[piece].push(link);
        }
        pieces
    }

    /// The links on any path between the `ends`, divided at the nodes that every path passes.
    ///
    /// Each section is a biconnected block: one link, or links that offer a choice of ways.
    pub(super) fn sections(&self, ends: [NodeIndex; 2]) -> Vec<Section> {
        let (order, way_back) = self.tree(ends[0]);
        let mut blocks = self.blocks(&order, &way_back);
        let mut sections: Vec<Section> = Vec::new();
        let (mut node, mut last_block) = (ends[1], None);
        while let Some(hop) = way_back.get(&node) {
            let block = blocks.find_mut(self.position(hop.link));
            match sections.last_mut() {
                Some(section) if last_block == Some(block) => section.ends[0] = hop.to,
                _ => sections.push(Section {
                    ends: [hop.to, node],
                    links: vec![hop.link],
                }),
            }
            (node, last_block) = (hop.to, Some(block));
        }
        let mut members: HashMap<usize, Vec<LinkIndex>> = HashMap::new();
        for (at, &link) in self.links.iter().enumerate() {
            members.entry(blocks.find_mut(at)).or_default().push(link);
        }
        for section in &mut sections {
            section.links = members
                .remove(&blocks.find_mut(self.position(section.links[0])))
                .unwrap_or_default();
        }
        sections.reverse();
        sections
    }

    /// A breadth-first tree: each node's depth, and its hop towards the root.
    fn tree(&self, root: NodeIndex) -> (HashMap<NodeIndex, usize>, HashMap<NodeIndex, Hop>) {
        let (mut depths, mut way_back) = (HashMap::from([(root, 0)]), HashMap::new());
        for (node, hop) in self.breadth_first(&[root], &[]) {
            depths.insert(node, depths[&hop.to] + 1);
            way_back.insert(node, hop);
        }
        (depths, way_back)
    }

    /// The other nodes, nearest to the `starts` first, each with its hop towards them. No way passes a `barred` node.
    pub(super) fn breadth_first(
        &self,
        starts: &[NodeIndex],
        barred: &[NodeIndex],
    ) -> Vec<(NodeIndex, Hop)> {
        let mut search = Bfs {
            stack: starts.iter().copied().collect(),
            discovered: starts.iter().chain(barred).copied().collect::<HashSet<_>>(),
        };
        let (mut ranks, mut reached) = (HashMap::new(), Vec::new());
        while let Some(node) = search.next(self) {
            let earlier = self
                .hops_from(node)
                .iter()
                .filter(|hop| ranks.contains_key(&hop.to));
            let way_back = earlier
                .min_by_key(|hop| ranks[&hop.to])
                .filter(|_| ranks.len() >= starts.len());
            reached.extend(way_back.map(|&hop| (node, hop)));
            ranks.insert(node, ranks.len());
        }
        reached
    }

    /// Groups the links that lie on a common loop, by joining those of each fundamental loop.
    fn blocks(
        &self,
        depths: &HashMap<NodeIndex, usize>,
        way_back: &HashMap<NodeIndex, Hop>,
    ) -> UnionFind<usize> {
        let mut blocks = UnionFind::new(self.links.len());
        // Each block's node nearest the root, so that a loop skips what earlier loops have joined.
        let mut tops: HashMap<usize, NodeIndex> = HashMap::new();
        for (at, &link) in self.links.iter().enumerate() {
            let (mut a, mut b) = self.network.ends(link);
            let is_in_tree = [a, b]
                .iter()
                .any(|end| way_back.get(end).is_some_and(|hop| hop.link == link));
            if is_in_tree || !depths.contains_key(&a) {
                continue;
            }
            let mut crossed = Vec::new();
            while a != b {
                let deeper = if depths[&a] >= depths[&b] {
                    &mut a
                } else {
                    &mut b
                };
                let hop = way_back[deeper];
                let block = blocks.find_mut(self.position(hop.link));
                *deeper = tops.get(&block).copied().unwrap_or(hop.to);
                crossed.push(block);
            }
            for block in crossed {
                blocks.union(at, block);
            }
            tops.insert(blocks.find_mut(at), a);
        }
        blocks
    }

    fn position(&self, link: LinkIndex) -> usize {
        self.links.partition_point(|&other| other < link)
    }
}

impl GraphBase for Subgraph<'_> {
    type NodeId = NodeIndex;
    type EdgeId = LinkIndex;
}

impl<'s> IntoNeighbors for &'s Subgraph<'_> {
    type Neighbors = std::iter::Map<std::slice::Iter<'s, Hop>, fn(&Hop) -> NodeIndex>;

    fn neighbors(self, node: NodeIndex) -> Self::Neighbors {
        self.hops_from(node).iter().map(|hop| hop.to)
    }
}
