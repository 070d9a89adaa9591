//! The independent loops of a solution, as a textbook checks a network.

use hydro_graph::{Hop, LinkIndex, SpanningForest, Status};
use serde::Serialize;

use super::Solution;
use crate::check::loops::{imbalances, worst};

/// A closed loop, or a path from one fixed head to another. In metres.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Loop {
    /// The id of the node at which it starts.
    pub from: String,
    /// The id of the node at which it ends: the same, or another fixed head.
    pub to: String,
    /// In the order of the walk.
    pub links: Vec<LoopLink>,
    /// The sum of its links' losses.
    pub sum: f64,
    /// What that should be: zero, or the difference of the two fixed heads.
    pub fall: f64,
    /// The sum less the fall.
    pub imbalance: f64,
}

/// One link of a [`Loop`].
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LoopLink {
    /// The link.
    #[serde(skip)]
    pub link: LinkIndex,
    /// Its id.
    pub id: String,
    /// The id of the node that the walk reaches by it.
    pub to: String,
    /// Its flow in the direction of the walk, m³/s.
    pub flow: f64,
    /// The head lost in that direction, m: by its law at its flow, with whatever it throttles.
    pub head_loss: f64,
}

impl Solution {
    /// Each independent loop of the links that are not closed and have a head loss.
    pub fn loops(&self) -> impl Iterator<Item = Loop> {
        let forest = self.open_forest();
        let count = if self.has_converged() {
            forest.chords().len()
        } else {
            0
        };
        (0..count)
            .map(move |at| self.walk(&forest.fundamental_loop(&self.network, forest.chords()[at])))
    }

    pub(super) fn worst_loop(&self) -> f64 {
        let mut scratch = vec![0.0; self.network.node_count()];
        let excesses = &self.balance.excesses;
        worst(imbalances(
            &self.network,
            &self.open_forest(),
            excesses,
            &mut scratch,
        ))
    }

    fn open_forest(&self) -> SpanningForest {
        let has_failed = !self.has_converged();
        SpanningForest::new(&self.network, |link| {
            let link = self.link_at(link);
            has_failed
                || (link.flow() != 0.0 || link.status() != Status::Closed)
                    && link.head_loss().is_some()
        })
    }

    fn walk(&self, hops: &[Hop]) -> Loop {
        let heads = &self.hydraulics.heads;
        let excess = |hop: &Hop| hop.sign() * self.balance.excesses[hop.link.index()];
        let id = |node| self.network.node(node).id.to_string();
        let (first_from, first_to) = self.network.ends(hops[0].link);
        let start = if hops[0].forward {
            first_from
        } else {
            first_to
        };
        let mut reached = start;
        let links = hops.iter().map(|hop| {
            let left = std::mem::replace(&mut reached, hop.to);
            let link = self.link_at(hop.link);
            LoopLink {
                link: hop.link,
                id: link.id().to_owned(),
                to: id(hop.to),
                flow: hop.sign() * link.flow() + 0.0,
                head_loss: heads[left.index()] - heads[hop.to.index()] + excess(hop),
            }
        });
        let links = links.collect();
        let fall = heads[start.index()] - heads[reached.index()];
        let imbalance = hops.iter().map(excess).sum::<f64>() + 0.0;
        Loop {
            from: id(start),
            to: id(reached),
            links,
            sum: fall + imbalance,
            fall,
            imbalance,
        }
    }
}
