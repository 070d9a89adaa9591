//! Finding the parallel groups of a whole network, by series-parallel reduction.

use std::collections::{BTreeMap, BTreeSet};

use hydro_graph::{LinkIndex, Network, NodeIndex};
use hydro_solve::Solution;
use serde::Serialize;

use super::routes::Layout;
use super::subgraph::Section;
use super::{Split, measure};
use crate::Outcome;

/// A group stands in the branch of another by its shortest route alone, once this many lie one within
/// the next. Otherwise a manifold's every group would list all the laterals beyond it.
const MOST_NESTING: u32 = 32;

/// The answer of [`parallel_groups`].
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ParallelGroups {
    /// The network's problems and warnings.
    #[serde(flatten)]
    pub outcome: Outcome,
    /// The groups, the most flow first. One that lies within another has an entry of its own.
    pub groups: Vec<Split>,
}

/// Lists the pairs of nodes between which unbridged branches carry flow the same way.
pub fn parallel_groups(network: &Network) -> ParallelGroups {
    let solution = hydro_solve::solve(network);
    let sections = Reducer::new(&solution).reduce();
    let mut groups: Vec<Split> = sections
        .map(|section| measure::split(&solution, &Layout::new(&solution, &section), 0))
        .collect();
    // In a still ring at a dead end, any two nodes would do.
    groups.retain(|group| {
        group
            .branches
            .iter()
            .any(|branch| branch.share.is_some() || branch.closed)
    });
    groups.sort_by(|a, b| b.total_flow.total_cmp(&a.total_flow));
    ParallelGroups {
        outcome: Outcome::of(&solution),
        groups,
    }
}

/// Links that have been merged into one between two nodes.
struct Bundle {
    /// The flow runs from the first to the second.
    ends: [NodeIndex; 2],
    /// Whether nothing flows, so that it may be taken either way.
    is_idle: bool,
    links: Vec<LinkIndex>,
    /// The fewest of them that lead from end to end, by links that carry flow if any do.
    route: Vec<LinkIndex>,
    /// How many groups lie one within the next in it.
    nesting: u32,
    /// Whether it was last merged with a bundle beside it.
    is_group: bool,
}

fn append(links: &mut Vec<LinkIndex>, mut more: Vec<LinkIndex>) {
    if more.len() > links.len() {
        std::mem::swap(links, &mut more);
    }
    links.extend(more);
}

impl Bundle {
    fn far_end(&self, node: NodeIndex) -> NodeIndex {
        self.ends[usize::from(self.ends[0] == node)]
    }

    /// The two in series, between these ends.
    fn then(mut self, next: Self, ends: [NodeIndex; 2]) -> Self {
        append(&mut self.links, next.links);
        append(&mut self.route, next.route);
        Self {
            ends,
            is_idle: self.is_idle || next.is_idle,
            nesting: self.nesting.max(next.nesting),
            is_group: false,
            ..self
        }
    }

    /// The two side by side, in the direction of the flow if either has one.
    fn beside(mut self, other: Self) -> Self {
        if (other.is_idle, other.route.len()) < (self.is_idle, self.route.len()) {
            self.route = other.route;
        }
        if self.is_idle && !other.is_idle {
            (self.ends, self.is_idle) = (other.ends, false);
        }
        append(&mut self.links, other.links);
        Self {
            nesting: self.nesting.max(other.nesting),
            is_group: true,
            ..self
        }
    }
}

struct Reducer<'a> {
    network: &'a Network,
    bundles: Vec<Option<Bundle>>,
    /// For each node, the bundles that touch it.
    around: Vec<BTreeSet<usize>>,
    groups: BTreeMap<[NodeIndex; 2], Vec<LinkIndex>>,
}

impl<'a> Reducer<'a> {
    fn new(solution: &'a Solution) -> Self {
        let network = solution.network();
        let around = vec![BTreeSet::new(); network.node_count()];
        let mut reducer = Self {
            network,
            bundles: Vec::new(),
            around,
            groups: BTreeMap::new(),
        };
        for link in solution.links() {
            let is_idle = link.flow().abs() <= network.options().tolerances.mass;
            let [from, to] = link.ends().map(|end| end.index());
            let ends = if link.flow() < 0.0 && !is_idle {
                [to, from]
            } else {
                [from, to]
            };
            reducer.add(Bundle {
                ends,
                is_idle,
                links: vec![link.index()],
                route: vec![link.index()],
                nesting: 0,
                is_group: false,
            });
        }
        reducer
    }

    fn reduce(mut self) -> impl Iterator<Item = Section> {
        let mut waiting: Vec<NodeIndex> = self.network.nodes().map(|(node, _)| node).collect();
        while let Some(node) = waiting.pop() {
            if self.network.node(node).as_junction().is_none() {
                continue;
            }
            let first_few: Vec<usize> = self.around[node.index()].iter().copied().take(3).collect();
            match first_few[..] {
                [only] => waiting.push(self.retire(only).far_end(node)),
                [a, b] => waiting.extend(self.join_in_series(node, [a, b]).into_iter().flatten()),
                _ => {}
            }
        }
        for at in 0..self.bundles.len() {
            if self.bundles[at].is_some() {
                self.retire(at);
            }
        }
        self.groups
            .into_iter()
            .map(|(ends, links)| Section { ends, links })
    }

    /// Merges two bundles if the flow passes from one to the other, and gives the new one's ends.
    fn join_in_series(&mut self, node: NodeIndex, pair: [usize; 2]) -> Option<[NodeIndex; 2]> {
        let [a, b] = [
            self.bundles[pair[0]].as_ref()?,
            self.bundles[pair[1]].as_ref()?,
        ];
        let arrives = |bundle: &Bundle| bundle.ends[1] == node;
        let leading = if a.is_idle && !b.is_idle {
            !arrives(b)
        } else {
            arrives(a)
        };
        let mut ends = [a.far_end(node), b.far_end(node)];
        if ends[0] == ends[1] || arrives(a) == arrives(b) && !a.is_idle && !b.is_idle {
            return None;
        }
        if !leading {
            ends.reverse();
        }
        let [first, second] = pair.map(|at| self.retire(at));
        self.add(first.then(second, ends));
        Some(ends)
    }

    /// Adds a bundle, merged with any that runs beside it.
    fn add(&mut self, mut bundle: Bundle) {
        let [from, to] = bundle.ends;
        let runs_beside = |other: &Bundle| {
            other.ends == [from, to]
                || other.ends == [to, from] && (other.is_idle || bundle.is_idle)
        };
        let fewer = [from, to]
            .map(|end| &self.around[end.index()])
            .into_iter()
            .min_by_key(|around| around.len());
        let beside = fewer
            .into_iter()
            .flatten()
            .copied()
            .find(|&at| self.bundles[at].as_ref().is_some_and(runs_beside));
        if let Some(at) = beside {
            let other = self.take(at);
            bundle = bundle.beside(other);
        }
        for end in bundle.ends {
            self.around[end.index()].insert(self.bundles.len());
        }
        self.bundles.push(Some(bundle));
    }

    /// Takes out a bundle that will get no further branch, and lists it if it is a group.
    fn retire(&mut self, at: usize) -> Bundle {
        let mut bundle = self.take(at);
        if bundle.is_group {
            self.groups.insert(bundle.ends, bundle.links.clone());
            bundle.nesting += 1;
        }
        if bundle.nesting >= MOST_NESTING {
            bundle.links.clone_from(&bundle.route);
            bundle.nesting = 0;
        }
        bundle
    }

    fn take(&mut self, at: usize) -> Bundle {
        let bundle = self.bundles[at]
            .take()
            .expect("nodes list only the bundles that remain");
        for end in bundle.ends {
            self.around[end.index()].remove(&at);
        }
        bundle
    }
}
