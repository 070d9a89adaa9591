//! Telling the branches between two nodes apart.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

use hydro_graph::{Hop, LinkIndex, NodeIndex, Status};
use hydro_solve::Solution;

use super::subgraph::{Section, Subgraph};

/// One branch: its first link, and the sections that follow in series.
pub(super) struct Strand {
    pub(super) first: Hop,
    pub(super) rest: Vec<Section>,
}

impl Strand {
    pub(super) fn links(&self) -> impl Iterator<Item = LinkIndex> {
        std::iter::once(self.first.link).chain(
            self.rest
                .iter()
                .flat_map(|section| section.links.iter().copied()),
        )
    }
}

/// The branches of a section.
pub(super) struct Layout {
    pub(super) section: Section,
    pub(super) strands: Vec<Strand>,
    pub(super) bridges: Vec<LinkIndex>,
}

/// The flow in the direction of a hop.
pub(super) fn flow_along(solution: &Solution, hop: Hop) -> f64 {
    hop.sign() * solution.link_at(hop.link).flow() + 0.0
}

impl Layout {
    pub(super) fn new(solution: &Solution, section: &Section) -> Self {
        let network = solution.network();
        let mut layout = Self {
            section: section.clone(),
            strands: Vec::new(),
            bridges: Vec::new(),
        };
        // Each entry starts at the first node, and is followed by a tail that its branches share.
        let mut waiting = vec![(section.clone(), Vec::new())];
        while let Some((Section { ends, links }, tail)) = waiting.pop() {
            for piece in Subgraph::new(network, links).pieces(ends) {
                let piece = Subgraph::new(network, piece);
                let mut sections = piece.sections(ends);
                let is_mesh = sections.len() == 1;
                sections.extend_from_slice(&tail);
                let head = sections.remove(0);
                match piece.hops_from(ends[0]) {
                    &[first] => layout.strands.push(Strand {
                        first,
                        rest: sections,
                    }),
                    _ if is_mesh => layout.add_mesh(solution, &piece, ends, &sections),
                    _ => waiting.push((head, sections)),
                }
            }
        }
        layout.strands.sort_by_key(|strand| strand.first.link);
        layout.bridges.sort_unstable();
        layout
    }

    /// Adds a route for each link out of a piece that cannot be divided in series or in parallel.
    fn add_mesh(
        &mut self,
        solution: &Solution,
        mesh: &Subgraph,
        ends: [NodeIndex; 2],
        tail: &[Section],
    ) {
        let mut firsts = mesh.hops_from(ends[0]).to_vec();
        firsts.sort_by(|&a, &b| {
            flow_along(solution, b)
                .abs()
                .total_cmp(&flow_along(solution, a).abs())
        });
        let mut owners: HashMap<NodeIndex, usize> = HashMap::new();
        for (branch, first) in firsts.iter().enumerate() {
            owners.entry(first.to).or_insert(branch);
        }
        let mut routed = HashSet::new();
        for (branch, &first) in firsts.iter().enumerate() {
            let mut start = first.to;
            let mut rest = Vec::new();
            for hop in main_route(solution, mesh, first, ends, |node| {
                node != ends[1] && owners.contains_key(&node)
            }) {
                owners.entry(start).or_insert(branch);
                rest.push(Section {
                    ends: [std::mem::replace(&mut start, hop.to), hop.to],
                    links: vec![hop.link],
                });
            }
            rest.extend_from_slice(tail);
            let strand = Strand { first, rest };
            routed.extend(strand.links());
            self.strands.push(strand);
        }
        self.bridges
            .extend(bridges(mesh, ends, owners).filter(|link| !routed.contains(link)));
    }
}

impl Section {
    /// The links that bring flow to the first node, if others take flow from it.
    ///
    /// They are its supply, come round a loop or back through a pump. Counted as branches, they
    /// would cancel the flow of the true ones.
    pub(super) fn feeds(&self, solution: &Solution) -> Vec<LinkIndex> {
        let (network, least) = (
            solution.network(),
            solution.network().options().tolerances.mass,
        );
        let own: HashSet<&LinkIndex> = self.links.iter().collect();
        let firsts = || {
            network
                .hops_from(self.ends[0])
                .filter(|hop| own.contains(&hop.link))
        };
        let has_outflow = firsts().any(|hop| flow_along(solution, hop) > least);
        firsts()
            .filter(|&hop| has_outflow && flow_along(solution, hop) < -least)
            .map(|hop| hop.link)
            .collect()
    }
}

/// The way on from `first` that best follows the flow, keeping off `taken` nodes where it can.
pub(super) fn main_route(
    solution: &Solution,
    graph: &Subgraph,
    first: Hop,
    ends: [NodeIndex; 2],
    taken: impl Fn(NodeIndex) -> bool,
) -> Vec<Hop> {
    let entering = flow_along(solution, first);
    // Costs compare in order: closed links, taken nodes, hops against the flow, and thin flows.
    let cost_of = |hop: Hop| {
        let part = if entering == 0.0 {
            1.0
        } else {
            flow_along(solution, hop) / entering
        };
        let is_closed = solution.link_at(hop.link).status() == Status::Closed;
        let thinness = 100.0 / part.abs().clamp(0.01, 1.0);
        [
            u64::from(is_closed),
            u64::from(taken(hop.to)),
            u64::from(part < 0.0),
            thinness as u64,
        ]
    };
    let mut arrivals: HashMap<NodeIndex, (NodeIndex, Hop)> = HashMap::new();
    let mut queue = BinaryHeap::from([Reverse((
        [0; 4],
        first.to,
        ends[0],
        first.link,
        first.forward,
    ))]);
    while let Some(Reverse((cost, node, before, link, forward))) = queue.pop() {
        if node == ends[0] || arrivals.contains_key(&node) {
            continue;
        }
        arrivals.insert(
            node,
            (
                before,
                Hop {
                    link,
                    forward,
                    to: node,
                },
            ),
        );
        if node == ends[1] {
            break;
        }
        for &hop in graph.hops_from(node) {
            let step = cost_of(hop);
            queue.push(Reverse((
                std::array::from_fn(|at| cost[at] + step[at]),
                hop.to,
                node,
                hop.link,
                hop.forward,
            )));
        }
    }
    let back = std::iter::successors(arrivals.get(&ends[1]), |(before, _)| arrivals.get(before));
    let mut route: Vec<Hop> = back
        .map(|&(_, hop)| hop)
        .filter(|&hop| hop != first)
        .collect();
    route.reverse();
    route
}

/// The links whose two ends are nearest to different branches.
fn bridges(
    mesh: &Subgraph,
    ends: [NodeIndex; 2],
    mut owners: HashMap<NodeIndex, usize>,
) -> impl Iterator<Item = LinkIndex> {
    let nodes = mesh.nodes();
    let starts: Vec<NodeIndex> = nodes
        .iter()
        .copied()
        .filter(|node| owners.contains_key(node))
        .collect();
    for (node, way_back) in mesh.breadth_first(&starts, &ends) {
        owners.insert(node, owners[&way_back.to]);
    }
    let hops = nodes
        .into_iter()
        .flat_map(|node| mesh.hops_from(node).iter().map(move |hop| (node, hop)));
    let differ = move |a, b| {
        owners
            .get(&a)
            .zip(owners.get(&b))
            .is_some_and(|(a, b)| a != b)
    };
    hops.filter(move |&(node, hop)| hop.forward && differ(node, hop.to))
        .map(|(_, hop)| hop.link)
}
