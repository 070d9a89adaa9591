//! Which heads and flows of one solution every other solution must share.
//!
//! Each link passes more as its start rises or its end falls. So if two solutions differ, the nodes
//! that are higher in one of them are bordered only by links whose flow is the same in both. A node
//! is therefore pinned once a link that would notice its move joins it to a pinned node. An active
//! pressure valve notices only from the side it does not hold. The rules err towards "not unique".

use std::collections::HashSet;

use hydro_graph::{Link, LinkKind, Status, TurbineDuty};
use hydro_graph::{Network, NodeIndex};
use petgraph::graphmap::DiGraphMap;
use petgraph::unionfind::UnionFind;
use petgraph::visit::Dfs;

use super::Answer;
use super::law::{Guard, Law, outflow};

/// Heads closer than this count as equal, m.
const SAME_HEAD: f64 = 1e-9;
/// The doubt in a fall of head that rounding leaves in a network's numbers, m.
const ROUNDING: f64 = 1e-11;

/// The part of a solution that is unique.
#[derive(Debug, Clone, PartialEq)]
pub struct Expected {
    /// Each node's head, m, where no other is valid.
    pub heads: Vec<Option<f64>>,
    /// Each link's flow, m³/s, where no other is valid.
    pub flows: Vec<Option<f64>>,
    /// The change of flow that rounding of the heads could cause in each link.
    play: Vec<f64>,
    largest_flow: f64,
}

/// How a link behaves near its operating point. The ends are vertices: all fixed heads are one.
struct Local {
    ends: [usize; 2],
    /// Any change in its fall of head changes its flow.
    stiff: bool,
    /// Its flow can change while its fall of head does not.
    flat: bool,
    /// It loses so little that its ends move as one, to within any solver's tolerance.
    slight: bool,
    /// Which end it holds at a setting.
    holds: Option<usize>,
    /// It is one-way, at rest, and on the point of opening from this end.
    fills_from: Option<usize>,
    at_rest: bool,
    fixed: bool,
    play: f64,
}

impl Local {
    fn new(law: &Law, ends: [usize; 2], [from, to]: [f64; 2], flow: f64) -> Self {
        let near = |a: f64, b: f64| (a - b).abs() < SAME_HEAD;
        let (fixed, at_rest) = (law.least == law.most, flow == 0.0);
        let (margin, held) = match law.guard {
            Some(Guard::Ceiling(head)) if !fixed => (head - to, 1),
            Some(Guard::Floor(head)) if !fixed => (from - head, 0),
            _ => (f64::INFINITY, 0),
        };
        let [least, most] = law.drops(flow, 1e-12 * flow.abs());
        let on_law =
            !fixed && margin > -SAME_HEAD && (near(from - to, least) || near(from - to, most));
        let step = 1e-3 * flow.abs().max(1e-9);
        let level = |other: f64| {
            (law.least..=law.most).contains(&other)
                && law.loss(other) == law.loss(other - (other - flow) / 2.0)
        };
        let holds = near(margin, 0.0).then_some(held);
        let opens = on_law || holds == Some(1) && from > to;
        Self {
            ends,
            stiff: on_law && near(least, most) && holds.is_none(),
            flat: on_law && (level(flow - step) || level(flow + step)),
            slight: on_law && (from - to).abs() < 1e-3 && !at_rest,
            holds,
            fills_from: match (law.least, law.most) {
                _ if !(at_rest && opens) || holds == Some(0) => None,
                (0.0, _) => Some(0),
                (_, 0.0) => Some(1),
                _ => None,
            },
            at_rest,
            fixed,
            play: if on_law { play(law, flow) } else { 0.0 },
        }
    }
}

/// The change of flow, to a factor of two, that moves the loss by [`ROUNDING`]; zero if none does.
fn play(law: &Law, flow: f64) -> f64 {
    let moves = |step: &f64| (law.loss(flow + step) - law.loss(flow - step)).abs() > 2.0 * ROUNDING;
    let steps = std::iter::successors(Some(1e-9 * flow.abs() + 1e-15), |step| Some(2.0 * step));
    steps.take(60).find(moves).unwrap_or(0.0)
}

struct Survey {
    links: Vec<Local>,
    /// For each junction, whether its outflow changes with any move of its head, and with some move.
    outflows: Vec<(bool, bool)>,
    ground: usize,
}

impl Survey {
    fn new(network: &Network, heads: &[f64], flows: &[f64]) -> Self {
        let ground = network.node_count();
        let vertex =
            |node: NodeIndex| (network.node(node).as_junction()).map_or(ground, |_| node.index());
        let if_idle = |node: NodeIndex| {
            let is_idle = network
                .hops_from(node)
                .all(|hop| flows[hop.link.index()] == 0.0);
            is_idle.then(|| network.node(node))
        };
        let links = network.links().map(|(link, _)| {
            let ends = <[NodeIndex; 2]>::from(network.ends(link));
            let (law, heads) = (
                Law::in_network(network, link).beside_idle_tanks(ends.map(if_idle)),
                ends.map(|end| heads[end.index()]),
            );
            Local::new(&law, ends.map(vertex), heads, flows[link.index()])
        });
        let outflows = network.nodes().map(|(node, _)| {
            let at = |rise: f64| outflow(network, node, heads[node.index()] + rise);
            (
                at(-1e-3) < at(0.0) && at(0.0) < at(1e-3),
                at(-1e9) < at(1e9),
            )
        });
        Self {
            links: links.collect(),
            outflows: outflows.collect(),
            ground,
        }
    }

    fn groups(&self, joins: impl Fn(usize, &Local) -> bool) -> UnionFind<usize> {
        let mut groups = UnionFind::new(self.ground + 1);
        for (_, link) in self
            .links
            .iter()
            .enumerate()
            .filter(|(at, link)| joins(*at, link))
        {
            groups.union(link.ends[0], link.ends[1]);
        }
        groups
    }

    /// Each active pressure valve, with the vertex that it holds and the one at its far end.
    fn holders(&self) -> impl Iterator<Item = (usize, [usize; 2])> {
        let links = self.links.iter().enumerate();
        links.filter_map(|(at, link)| {
            Some((at, [link.holds?, 1 - link.holds?].map(|end| link.ends[end])))
        })
    }

    /// The vertices that are tied to a fixed head, where each group moves as one.
    fn tied(&self, groups: &[usize]) -> Vec<bool> {
        let outflows = (0..self.ground).filter(|&node| self.outflows[node].0);
        let mut ties: Vec<[usize; 2]> = outflows.map(|node| [self.ground, node]).collect();
        for Local { ends: [a, b], .. } in self.links.iter().filter(|link| link.stiff) {
            ties.extend([[*a, *b], [*b, *a]]);
        }
        let held: HashSet<usize> = self.holders().map(|(_, [held, _])| groups[held]).collect();
        ties.retain(|tie| !held.contains(&groups[tie[1]]));
        let flowing = self.holders().filter(|&(at, _)| !self.links[at].at_rest);
        ties.extend(flowing.map(|(_, [held, far])| [far, held]));
        let mut tied = vec![false; groups.len()];
        tied[groups[self.ground]] = true;
        spread(&mut tied, ties.iter().map(|tie| tie.map(|end| groups[end])));
        groups.iter().map(|&group| tied[group]).collect()
    }

    /// The vertices whose head is unique, or `None` if two things may share the holding of a head.
    fn pinned(&self) -> Option<Vec<bool>> {
        let rigid = self.groups(|_, link| link.flat).into_labeling();
        let mut held = vec![false; rigid.len()];
        for end in self.holders().map(|(_, [end, _])| end).chain([self.ground]) {
            if std::mem::replace(&mut held[rigid[end]], true) {
                return None;
            }
        }
        // A group's members follow it only through the links that are stiff as well as flat.
        let exact = self
            .groups(|_, link| link.flat && link.stiff)
            .into_labeling();
        let mut members = exact.iter().zip(&rigid);
        let firm = members.all(|(&own, &group)| !held[group] || own == exact[group]);
        firm.then(|| self.tied(&exact))
    }

    /// Adds the zones that stand idle behind a one-way inlet, which by convention take its head.
    fn filled(&self, pinned: &[bool]) -> Vec<bool> {
        let zones = self.groups(|_, link| link.stiff && link.ends.iter().all(|&end| !pinned[end]));
        let zones = zones.into_labeling();
        let mut idle = vec![true; zones.len()];
        for end in self
            .links
            .iter()
            .filter(|link| !link.at_rest)
            .flat_map(|link| link.ends)
        {
            idle[zones[end]] = false;
        }
        let inlets = self.links.iter().filter_map(|link| {
            Some([link.fills_from?, 1 - link.fills_from?].map(|end| zones[link.ends[end]]))
        });
        let mut filled = pinned.to_vec();
        spread(&mut filled, inlets.filter(|inlet| idle[inlet[1]]));
        zones.iter().map(|&zone| filled[zone]).collect()
    }

    /// For each link, whether its flow follows from its heads or, failing that, from mass balance.
    fn settled_flows(&self, pinned: &[bool]) -> Vec<bool> {
        let by_heads = |link: &Local| {
            link.fixed
                || !link.flat && link.holds.is_none() && link.ends.iter().all(|&end| pinned[end])
        };
        let free = (0..self.ground).filter(|&node| self.outflows[node].1 && !pinned[node]);
        let open: Vec<[usize; 2]> = free.map(|node| [node, self.ground]).collect();
        let others: Vec<usize> = (0..self.links.len())
            .filter(|&at| !by_heads(&self.links[at]))
            .collect();
        let by_mass = |at: usize, [from, to]: [usize; 2]| {
            let mut joined = UnionFind::new(self.ground + 1);
            let others = others.iter().filter(|&&other| other != at);
            for &[a, b] in others.map(|&other| &self.links[other].ends).chain(&open) {
                joined.union(a, b);
            }
            !joined.equiv(from, to)
        };
        let links = self.links.iter().enumerate();
        links
            .map(|(at, link)| by_heads(link) || by_mass(at, link.ends))
            .collect()
    }
}

/// The active pressure valves whose throttling cannot move the head that they hold.
///
/// That head is then at the setting by coincidence, and rounding decides whether a solution exists.
pub(crate) fn knife_edges(network: &Network, heads: &[f64], flows: &[f64]) -> Vec<usize> {
    let survey = Survey::new(network, heads, flows);
    let groups = survey
        .groups(|_, link| link.flat || link.slight)
        .into_labeling();
    let tied = survey.tied(&groups);
    let rivals: Vec<usize> = (survey.holders().map(|(_, [end, _])| end))
        .chain([survey.ground])
        .collect();
    let contested = |held: usize| {
        rivals
            .iter()
            .any(|&rival| rival != held && groups[rival] == groups[held])
    };
    let flowing = survey.holders().filter(|&(at, _)| flows[at] != 0.0);
    let valves =
        flowing.filter_map(|(at, [held, far])| (contested(held) || !tied[far]).then_some(at));
    // Likewise a turbine at a fixed flow, if another valid answer could leave it without head.
    let is_set_to_flow = |link: &Link| matches!(&link.kind, LinkKind::Turbine(turbine) if matches!(turbine.duty, TurbineDuty::Flow(_)));
    let floats = |at| {
        <[_; 2]>::from(network.ends(at))
            .iter()
            .any(|end| !tied[end.index()])
    };
    let exposed =
        |&(at, link): &(_, &Link)| is_set_to_flow(link) && (floats(at) || has_rising_pump(network));
    let turbines = network.links().filter(exposed).map(|(at, _)| at.index());
    valves.chain(turbines).collect()
}

/// Such a pump may run at another stable point than the known one, even where that has it stalled.
fn has_rising_pump(network: &Network) -> bool {
    let running = network
        .links()
        .filter(|(_, link)| link.status != Status::Closed);
    let mut curves = running.filter_map(|(_, link)| link.as_pump()?.curve());
    curves.any(|curve| curve.rise(f64::INFINITY, 1.0).0 > 0.0)
}

/// Marks the second of each pair whose first is marked, until nothing changes.
fn spread(marked: &mut [bool], pairs: impl Iterator<Item = [usize; 2]>) {
    let graph = DiGraphMap::<usize, ()>::from_edges(pairs.map(<(usize, usize)>::from));
    let mut search = Dfs::empty(&graph);
    search
        .stack
        .extend(graph.nodes().filter(|&vertex| marked[vertex]));
    while let Some(vertex) = search.next(&graph) {
        marked[vertex] = true;
    }
}

impl Expected {
    /// The unique part of an exact solution.
    pub(crate) fn new(network: &Network, heads: &[f64], flows: &[f64]) -> Self {
        let survey = Survey::new(network, heads, flows);
        let (filled, pinned) = match survey.pinned().filter(|_| !has_rising_pump(network)) {
            Some(pinned) => (survey.filled(&pinned), pinned),
            None => (vec![false; heads.len() + 1], vec![false; heads.len() + 1]),
        };
        let only = |values: &[f64], unique: &[bool]| {
            let pairs = values.iter().zip(unique);
            pairs
                .map(|(&value, unique)| unique.then_some(value))
                .collect()
        };
        let all_play: f64 = survey.links.iter().map(|link| link.play).sum();
        let own_play = |link: &Local| {
            if link.stiff && !link.flat {
                link.play
            } else {
                all_play
            }
        };
        Self {
            heads: only(heads, &filled),
            flows: only(flows, &survey.settled_flows(&pinned)),
            play: survey.links.iter().map(own_play).collect(),
            largest_flow: flows.iter().fold(0.0, |most, q| q.abs().max(most)),
        }
    }

    /// Compares an answer with the unique heads, to 0.1 mm, and flows, to 0.01 %.
    ///
    /// A flow may also be off by the solver's stated 10⁻⁸ m³/s, but never by 0.1 % of itself.
    pub fn compare(&self, network: &Network, answer: &Answer) -> Result<(), String> {
        for (((_, node), expected), found) in network.nodes().zip(&self.heads).zip(&answer.heads) {
            if let Some(expected) = expected
                && !found.is_some_and(|found| (found - expected).abs() <= 1e-4)
            {
                return Err(format!("node {}: head {found:?}, not {expected}", node.id));
            }
        }
        let floor = (1e-6 * self.largest_flow).clamp(1e-10, 1e-8);
        for (index, link) in network.links() {
            let (found, play) = (answer.flows[index.index()], self.play[index.index()]);
            let tolerance = |flow: f64| match flow.abs() {
                0.0 => floor,
                size => 1e-4 * size + floor.min(1e-3 * size),
            };
            // A lossless loop may carry any flow, but not one that drowns the others in rounding.
            if found.abs() > 1e3 * self.largest_flow.max(0.1) {
                return Err(format!("link {}: an absurd flow of {found:e}", link.id));
            }
            if let Some(expected) = self.flows[index.index()]
                && (found - expected).abs() > tolerance(expected) + play
            {
                return Err(format!(
                    "link {}: flow {found:e}, not {expected:e}",
                    link.id
                ));
            }
        }
        Ok(())
    }
}
