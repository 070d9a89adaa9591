//! The order in which to visit the nodes in a period.
//!
//! With no cycle, one visit to each node from upstream down serves the whole period. In a cycle, a
//! pipe's outflow is known for as long ahead as its water takes to pass. So the cycle is gone round
//! in windows of that length, and a quicker cycle within it in shorter windows still.

use crate::streams::{Stream, Streams};

/// A window is this share of the slowest link's transit, so that like links are all slow enough.
const WINDOW_SHARE: f64 = 0.7;
/// A cycle whose every link is passed in less than this many seconds would take too many windows…
const LEAST_TRANSIT: f64 = 0.2;
/// …so the links that close it are lent the volume to hold their water for this long.
pub(crate) const LENT_TRANSIT: f64 = 0.5;

#[derive(Debug, Clone)]
pub(crate) enum Stage {
    /// In this order.
    Nodes(Vec<u32>),
    /// Gone through in windows of at most so many seconds.
    Cycle(f64, Vec<Stage>),
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Plan {
    pub(crate) stages: Vec<Stage>,
    /// The links that are lent volume.
    pub(crate) borrowers: Vec<usize>,
    /// By node, its place in the order. Empty if there is a cycle.
    ranks: Vec<u32>,
}

impl Plan {
    /// Suits the plan to these streams, for a period of some seconds.
    pub(crate) fn update(&mut self, streams: &Streams, seconds: f64) {
        let follows = |stream: &Stream| {
            stream.flow == 0.0 || self.ranks[stream.from as usize] < self.ranks[stream.to as usize]
        };
        if !self.ranks.is_empty() && streams.by_link.iter().all(follows) {
            return;
        }
        let [order, rest] = streams.in_order();
        self.ranks.clear();
        self.borrowers.clear();
        if rest.is_empty() {
            self.ranks.resize(order.len(), 0);
            for (rank, &node) in (0..).zip(&order) {
                self.ranks[node as usize] = rank;
            }
        }
        let later = self.arrange(streams, &rest, seconds);
        self.stages = std::iter::once(Stage::Nodes(order)).chain(later).collect();
    }

    /// The stages of some nodes within one window, in which the slower links need no order.
    fn arrange(&mut self, streams: &Streams, nodes: &[u32], window: f64) -> Vec<Stage> {
        let is_quick = |stream: &Stream| stream.transit() < window;
        let mut stages = Vec::new();
        for group in streams.cycles(nodes, &is_quick) {
            if let [node] = group[..] {
                match stages.last_mut() {
                    Some(Stage::Nodes(nodes)) => nodes.push(node),
                    _ => stages.push(Stage::Nodes(group)),
                }
                continue;
            }
            let links = streams
                .among(&group)
                .into_iter()
                .filter(|(_, stream)| is_quick(stream));
            let slowest = links.fold(0.0, |slowest, (_, stream)| stream.transit().max(slowest));
            stages.push(if slowest < LEAST_TRANSIT {
                let (order, closing) = streams.lap(&group, group[0], &is_quick);
                self.borrowers.extend(closing);
                Stage::Cycle(LENT_TRANSIT, vec![Stage::Nodes(order)])
            } else {
                let window = WINDOW_SHARE * slowest;
                Stage::Cycle(window, self.arrange(streams, &group, window))
            });
        }
        stages
    }
}
