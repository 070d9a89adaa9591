//! Connected components and fundamental loops.

use petgraph::unionfind::UnionFind;

use crate::{LinkIndex, Network, NodeIndex};

/// One step of a walk through the network.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Hop {
    /// The link crossed.
    pub link: LinkIndex,
    /// Whether it is crossed from its start to its end.
    pub forward: bool,
    /// The node reached.
    pub to: NodeIndex,
}

impl Hop {
    /// One along the link, minus one against it.
    #[inline]
    pub fn sign(self) -> f64 {
        if self.forward { 1.0 } else { -1.0 }
    }
}

/// The groups of nodes that some of the links join.
#[derive(Debug, Clone)]
pub struct Components {
    labels: Vec<u32>,
    count: usize,
}

impl Components {
    /// Groups the nodes by the links that pass `joins`.
    pub fn new(network: &Network, joins: impl Fn(LinkIndex) -> bool) -> Self {
        let mut sets = UnionFind::<NodeIndex>::new(network.node_count());
        for (link, _) in network.links().filter(|&(link, _)| joins(link)) {
            let (from, to) = network.ends(link);
            sets.union(from, to);
        }
        let mut label_of_root = vec![None; network.node_count()];
        let mut count = 0;
        let labels = sets.into_labeling().into_iter().map(|root| {
            *label_of_root[root.index()].get_or_insert_with(|| {
                count += 1;
                count - 1
            })
        });
        Self {
            labels: labels.collect(),
            count: count as usize,
        }
    }

    /// The number of groups.
    pub fn count(&self) -> usize {
        self.count
    }

    /// A node's group, numbered from zero in the order of first nodes.
    #[inline]
    pub fn of(&self, node: NodeIndex) -> usize {
        self.labels[node.index()] as usize
    }
}

/// A breadth-first forest grown from every fixed head at once.
///
/// Each link outside it closes one fundamental loop: a true loop, or a path between two fixed heads.
#[derive(Debug, Clone)]
pub struct SpanningForest {
    growth: Vec<(NodeIndex, Hop)>,
    way_back: Vec<Option<Hop>>,
    chords: Vec<LinkIndex>,
}

impl SpanningForest {
    /// Grows the forest over the links that pass `usable`.
    pub fn new(network: &Network, usable: impl Fn(LinkIndex) -> bool) -> Self {
        let mut forest = Self {
            growth: Vec::with_capacity(network.node_count()),
            way_back: vec![None; network.node_count()],
            chords: Vec::new(),
        };
        let mut reached: Vec<bool> = network
            .nodes()
            .map(|(_, node)| node.as_junction().is_none())
            .collect();
        let mut queue: Vec<NodeIndex> = network
            .graph
            .node_indices()
            .filter(|n| reached[n.index()])
            .collect();
        let mut seeds = network.graph.node_indices();
        let mut next = 0;
        loop {
            if next == queue.len() {
                let Some(seed) = seeds.find(|node| !reached[node.index()]) else {
                    break;
                };
                reached[seed.index()] = true;
                queue.push(seed);
            }
            let node = queue[next];
            next += 1;
            let arrival = forest.way_back[node.index()].map(|hop| hop.link);
            for hop in network.hops_from(node).filter(|hop| usable(hop.link)) {
                if !std::mem::replace(&mut reached[hop.to.index()], true) {
                    forest.way_back[hop.to.index()] = Some(Hop {
                        forward: !hop.forward,
                        to: node,
                        ..hop
                    });
                    forest.growth.push((node, hop));
                    queue.push(hop.to);
                } else if hop.forward && Some(hop.link) != arrival {
                    forest.chords.push(hop.link);
                }
            }
        }
        forest
    }

    /// The forest's links as (parent, hop to the child), every parent before its children.
    pub fn growth(&self) -> &[(NodeIndex, Hop)] {
        &self.growth
    }

    /// The links that each close one fundamental loop.
    pub fn chords(&self) -> &[LinkIndex] {
        &self.chords
    }

    /// The loop that a chord closes, walked so that the chord is crossed forwards.
    pub fn fundamental_loop(&self, network: &Network, chord: LinkIndex) -> Vec<Hop> {
        let (from, to) = network.ends(chord);
        let path_to_root = |start: NodeIndex| -> Vec<Hop> {
            std::iter::successors(self.way_back[start.index()], |hop| {
                self.way_back[hop.to.index()]
            })
            .collect()
        };
        let (mut before, mut after) = (path_to_root(from), path_to_root(to));
        while !before.is_empty() && before.last() == after.last() {
            before.pop();
            after.pop();
        }
        let descent = before.iter().enumerate().rev().map(|(depth, hop)| Hop {
            link: hop.link,
            forward: !hop.forward,
            to: depth.checked_sub(1).map_or(from, |below| before[below].to),
        });
        descent
            .chain([Hop {
                link: chord,
                forward: true,
                to,
            }])
            .chain(after)
            .collect()
    }
}
