//! Finding the pumps that work together.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use hydro_graph::{Hop, LinkIndex, Network, NodeIndex, Status};
use hydro_solve::Solution;
use petgraph::unionfind::UnionFind;
use serde::Serialize;

/// The length of header, m, within which two pumps' own pipes count as meeting.
const HEADER_LENGTH: f64 = 100.0;

/// How the pumps of a group are joined.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Arrangement {
    /// Side by side, so that their flows add.
    Parallel,
    /// One after another, so that their heads add.
    Series,
}

/// Pumps that work together. Each member is one pump or, in parallel, a train of pumps in series.
pub(super) struct Station {
    pub(super) arrangement: Arrangement,
    pub(super) members: Vec<Vec<LinkIndex>>,
}

impl Station {
    pub(super) fn pumps(&self) -> impl Iterator<Item = LinkIndex> {
        self.members.iter().flatten().copied()
    }
}

/// An unbranched run of links that holds at least one pump.
struct Line {
    pumps: Vec<LinkIndex>,
    /// Where it draws from, and where it delivers to.
    ends: [NodeIndex; 2],
}

pub(super) fn find(solution: &Solution) -> Vec<Station> {
    let network = solution.network();
    let mut lines: Vec<Line> = Vec::new();
    for (pump, _) in network.links().filter(|(_, link)| link.as_pump().is_some()) {
        if !lines.iter().any(|line| line.pumps.contains(&pump)) {
            lines.push(line_through(solution, pump));
        }
    }
    let mut sets = UnionFind::<usize>::new(lines.len());
    for (at, line) in lines.iter().enumerate() {
        let sides = sides(network, line.ends);
        let is_source = |line: &Line| network.node(line.ends[0]).as_junction().is_none();
        for (other_at, other) in lines.iter().enumerate().skip(at + 1) {
            let [suction, delivery] =
                [0, 1].map(|side| sides.get(&other.ends[side]) == Some(&side));
            // Wells and sumps are often drawn with a reservoir for each pump.
            let own_sources = is_source(line)
                && is_source(other)
                && network.node(line.ends[1]).as_junction().is_some();
            if delivery && (suction || own_sources) {
                sets.union(at, other_at);
            }
        }
    }
    let mut parallel = vec![Vec::new(); lines.len()];
    for (at, line) in lines.iter().enumerate() {
        parallel[sets.find(at)].push(line.pumps.clone());
    }
    let parallel = parallel.into_iter().map(|members| Station {
        arrangement: Arrangement::Parallel,
        members,
    });
    let series = lines.iter().map(|line| Station {
        arrangement: Arrangement::Series,
        members: line.pumps.iter().map(|&pump| vec![pump]).collect(),
    });
    parallel
        .chain(series)
        .filter(|station| station.members.len() > 1)
        .collect()
}

fn line_through(solution: &Solution, pump: LinkIndex) -> Line {
    let (from, to) = solution.network().ends(pump);
    let mut line = Line {
        pumps: vec![pump],
        ends: [from, to],
    };
    for side in [0, 1] {
        let mut arrival = pump;
        while let Some(hop) = only_way_on(solution, line.ends[side], arrival) {
            let is_pump = solution.network().link(hop.link).as_pump().is_some();
            if hop.to == line.ends[1 - side] || is_pump && hop.forward != (side == 1) {
                break;
            }
            if is_pump {
                line.pumps.insert(side * line.pumps.len(), hop.link);
            }
            (line.ends[side], arrival) = (hop.to, hop.link);
        }
    }
    line
}

/// The one link by which all that arrives at a junction goes on, bypasses aside.
fn only_way_on(solution: &Solution, node: NodeIndex, arrival: LinkIndex) -> Option<Hop> {
    let network = solution.network();
    network
        .node(node)
        .as_junction()
        .filter(|_| solution.node_at(node).demand() == 0.0)?;
    let is_pump = |hop: &Hop| network.link(hop.link).as_pump().is_some();
    let mut ways: Vec<Hop> = network
        .hops_from(node)
        .filter(|hop| hop.link != arrival)
        .collect();
    if ways.len() > 1 {
        let bypasses = |hop: &Hop| {
            let beside_pump = network
                .hops_from(node)
                .any(|other| is_pump(&other) && other.to == hop.to);
            let is_shut = solution.link_at(hop.link).status() == Status::Closed;
            let is_between_pumps = network.hops_from(node).filter(is_pump).count() == 2;
            !is_pump(hop) && (beside_pump || is_shut && is_between_pumps)
        };
        ways.retain(|hop| !bypasses(hop));
    }
    (ways.len() == 1).then(|| ways[0])
}

/// For each node near a line's `ends`, which of the two is the nearer without passing a pump.
fn sides(network: &Network, ends: [NodeIndex; 2]) -> HashMap<NodeIndex, usize> {
    let mut sides = HashMap::new();
    let mut queue = BinaryHeap::from([0, 1].map(|side| Reverse((0_u64, ends[side], side))));
    while let Some(Reverse((millimetres, node, side))) = queue.pop() {
        if sides.contains_key(&node) {
            continue;
        }
        sides.insert(node, side);
        for hop in network
            .hops_from(node)
            .filter(|hop| network.link(hop.link).as_pump().is_none())
        {
            let length = network
                .link(hop.link)
                .as_pipe()
                .map_or(0.0, |pipe| pipe.length);
            let distance =
                millimetres.saturating_add(1 + (1e3 * length.min(2.0 * HEADER_LENGTH)) as u64);
            if distance as f64 <= 1e3 * HEADER_LENGTH {
                queue.push(Reverse((distance, hop.to, side)));
            }
        }
    }
    sides
}
