//! Where another answer would be as valid as the one found.

use hydro_graph::element::Element;
use hydro_graph::{LinkIndex, LinkKind, Network, Status, Target, ValveKind};
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use super::{Concern, Observation};
use crate::model::State;
use crate::results::hydraulics::Loose;
use crate::{LinkResult, Solution};

/// A link is flat if this share of its typical flow more or less…
const NUDGE: f64 = 1e-2;
/// …changes its loss by less than this, m.
const NO_CHANGE: f64 = 1e-9;
/// A flow valve is at its limit within this share of it.
const AT_LIMIT: f64 = 1e-9;

/// A link between two vertices: its junctions, or one vertex for all the fixed heads.
#[derive(Debug, Clone, Copy)]
struct Span {
    link: LinkIndex,
    ends: [usize; 2],
}

#[derive(Debug, Clone)]
pub(super) struct Uniqueness {
    /// The links that may be flat, and that close loops among themselves.
    suspects: Vec<Span>,
    /// The pressure and flow valves.
    valves: Vec<LinkIndex>,
}

impl Uniqueness {
    pub(super) fn new(network: &Network) -> Self {
        let controlled = network.controlled_links();
        let mut suspects = Vec::new();
        let mut valves = Vec::new();
        for (index, link) in network.links().filter(|(_, link)| link.as_pipe().is_none()) {
            let is_smooth = |status| {
                let element =
                    Element::of_link(network, index, status, link.setting().unwrap_or(0.0));
                element.law.is_friction() && !is_flat(&element, 0.0, 1.0)
            };
            let statuses = match controlled.contains(&index) {
                true => &[Status::Open, Status::Active][..],
                false => &[link.status],
            };
            if !statuses
                .iter()
                .all(|&status| status == Status::Closed || is_smooth(status))
            {
                let vertex = |node| {
                    network
                        .node(node)
                        .as_junction()
                        .map_or(0, |_| 1 + hydro_graph::NodeIndex::index(node))
                };
                let (from, to) = network.ends(index);
                suspects.push(Span {
                    link: index,
                    ends: [vertex(from), vertex(to)],
                });
            }
            if let LinkKind::Valve(valve) = &link.kind
                && matches!(
                    valve.kind,
                    ValveKind::FlowControl
                        | ValveKind::PressureReducing
                        | ValveKind::PressureSustaining
                )
            {
                valves.push(index);
            }
        }
        Self {
            suspects: on_loops(suspects),
            valves,
        }
    }

    pub(super) fn observe(&self, solution: &Solution, seen: &mut Vec<Observation>) {
        let mut note = |concern, link| {
            seen.push(Observation {
                concern,
                target: Target::Link(link),
                value: 0.0,
            });
        };
        for &(link, loose) in &solution.loose_regulators {
            match loose {
                Loose::Flow => note(Concern::LooseRegulator, link),
                Loose::Head => note(Concern::LooseHead, link),
            }
        }
        for link in self.flat_loops(solution) {
            note(Concern::FlatLoop, link);
        }
        for valve in self.valves.iter().map(|&link| solution.link_at(link)) {
            if valve.set_status() == Status::Active
                && !valve.state().is_bound()
                && valve.flow() > 0.0
            {
                let element = valve.element();
                let is_blind =
                    solution.is_solved() && valve.ends().iter().any(|end| end.head().is_none());
                if element.regulator.is_some() && is_blind {
                    note(Concern::BlindRegulator, valve.index());
                } else if valve.flow() >= (1.0 - AT_LIMIT) * element.most_flow {
                    note(Concern::IdleLimit, valve.index());
                }
            }
        }
    }

    /// The links of the loops round which more or less could flow with no change of any head.
    fn flat_loops(&self, solution: &Solution) -> Vec<LinkIndex> {
        let mut ways = DiGraphMap::<usize, ()>::new();
        let mut flat = self.suspects.clone();
        flat.retain(
            |&Span {
                 link,
                 ends: [from, to],
             }| {
                let [more, less] = could_change(solution.link_at(link));
                for (could, start, end) in [(more, from, to), (less, to, from)] {
                    if could {
                        ways.add_edge(start, end, ());
                    }
                }
                more || less
            },
        );
        let parts = kosaraju_scc(&ways).into_iter().enumerate();
        let part_of: std::collections::HashMap<usize, usize> = parts
            .flat_map(|(part, vertices)| vertices.into_iter().map(move |vertex| (vertex, part)))
            .collect();
        flat.retain(|span| part_of[&span.ends[0]] == part_of[&span.ends[1]]);
        on_loops(flat).into_iter().map(|span| span.link).collect()
    }
}

fn is_flat(element: &Element, flow: f64, direction: f64) -> bool {
    let other = flow + direction * NUDGE * element.typical_flow;
    let other = other.clamp(element.least_flow, element.most_flow);
    other != flow && (element.head_loss(other) - element.head_loss(flow)).abs() < NO_CHANGE
}

/// Whether a link could carry more, and less, with the heads that it has.
fn could_change(link: LinkResult) -> [bool; 2] {
    let (element, flow) = (link.element(), link.flow());
    let [from, to] = link
        .ends()
        .map(|end| link.solution.hydraulics.heads[end.index().index()]);
    let is_throttled = element
        .regulator
        .is_some_and(|regulator| regulator.excess([from, to]) > 0.0);
    let is_on_its_law = link.state() == State::Free
        || !is_throttled && (element.head_loss(flow) - (from - to)).abs() < NO_CHANGE;
    [1.0, -1.0].map(|direction| is_on_its_law && is_flat(&element, flow, direction))
}

/// Strips the spans that hang loose, until each end of every one has another.
fn on_loops(mut spans: Vec<Span>) -> Vec<Span> {
    let size = spans
        .iter()
        .flat_map(|span| span.ends)
        .max()
        .map_or(0, |last| last + 1);
    // By vertex: how many spans meet there, and the exclusive-or of their places, which is the place once one is left.
    let mut meeting = vec![(0u32, 0u32); size];
    for (place, span) in (0..).zip(&spans) {
        for end in span.ends {
            meeting[end] = (meeting[end].0 + 1, meeting[end].1 ^ place);
        }
    }
    let mut is_stripped = vec![false; spans.len()];
    for mut leaf in spans.iter().flat_map(|span| span.ends) {
        while let (1, place) = meeting[leaf] {
            let ends @ [from, to] = spans[place as usize].ends;
            is_stripped[place as usize] = true;
            for end in ends {
                meeting[end] = (meeting[end].0 - 1, meeting[end].1 ^ place);
            }
            leaf = if leaf == from { to } else { from };
        }
    }
    let mut is_stripped = is_stripped.into_iter();
    spans.retain(|_| is_stripped.next() == Some(false));
    spans
}
