//! The plain links of the chains, or of the trees, grouped by law.

use std::ops::Range;

use hydro_core::Correlation;
use hydro_graph::element::Element;

use super::group::{Group, Kind, Plain, Slope, classify};
use super::layout::{Crossing, NONE, STRETCH};

#[derive(Debug, Clone)]
pub(crate) struct Members {
    /// By kind.
    groups: [Group; 4],
    /// For each link, its group and its place there, or `NONE`.
    places: Vec<(Kind, u32)>,
    pub(crate) correlation: Correlation,
    vectorize: bool,
    /// Whether the members' lines are those of their present laws at a solution.
    pub(crate) resumable: bool,
}

/// The places of the crossings that are picked, with their chains: first members before second ones,
/// and so on, which makes long strips.
fn by_rank(
    chains: &[Range<usize>],
    is_picked: impl Fn(usize) -> bool,
    mut visit: impl FnMut(usize, usize),
) {
    for first in (0..chains.len()).step_by(STRETCH) {
        let stretch = chains[first..].iter().take(STRETCH).cloned();
        let mut rests: Vec<(Range<usize>, usize)> = stretch.zip(first..).collect();
        while !rests.is_empty() {
            rests.retain_mut(|(rest, edge)| {
                let next = rest.find(|&at| is_picked(at));
                next.inspect(|&at| visit(at, *edge)).is_some()
            });
        }
    }
}

impl Members {
    /// With no chains, the crossings are the branches of trees.
    pub(super) fn new(
        chains: Option<&[Range<usize>]>,
        crossings: &[Crossing],
        elements: &[Element],
        correlation: Correlation,
        vectorize: bool,
    ) -> Self {
        let (mut places, mut counts) = (vec![(Kind::Other, NONE); elements.len()], [0; 4]);
        let kind_of =
            |crossing: &Crossing| classify(&elements[crossing.link as usize], vectorize).0;
        let kinds: Vec<Kind> = crossings.iter().map(kind_of).collect();
        for &kind in &kinds {
            counts[kind as usize] += 1;
        }
        let mut groups = Kind::ALL.map(|kind| Group::new(kind, counts[kind as usize], 1));
        let mut add = |at: usize, edge| {
            let (link, crossing) = (crossings[at].link as usize, crossings[at]);
            let (kind, coefficients) = classify(&elements[link], vectorize);
            let member = groups[kind as usize].push(at, crossing, edge);
            groups[kind as usize].set_law(member, coefficients);
            places[link] = (kind, member as u32);
        };
        match chains {
            Some(chains) => {
                for kind in Kind::ALL
                    .into_iter()
                    .filter(|&kind| counts[kind as usize] > 0)
                {
                    by_rank(
                        chains,
                        |at| kinds[at] == kind,
                        |at, edge| add(at, Some(edge)),
                    );
                }
            }
            None => (0..crossings.len()).for_each(|at| add(at, None)),
        }
        Self {
            groups,
            places,
            correlation,
            vectorize,
            resumable: false,
        }
    }

    fn filled_groups(&mut self) -> impl Iterator<Item = &mut Group> {
        self.groups.iter_mut().filter(|group| !group.is_empty())
    }

    /// The chain that a link is part of.
    pub(crate) fn edge_of(&self, link: usize) -> Option<usize> {
        let (kind, member) = self.places[link];
        self.groups[kind as usize].edge_of(member as usize)
    }

    pub(super) fn has(&self, link: usize) -> bool {
        self.places[link].1 != NONE
    }

    /// Takes a link's new law. False if it no longer fits its group.
    pub(super) fn update(&mut self, link: usize, element: &Element) -> bool {
        let ((before, member), (kind, coefficients)) =
            (self.places[link], classify(element, self.vectorize));
        if member != NONE && kind == before {
            self.resumable = false;
            self.groups[kind as usize].set_law(member as usize, coefficients);
        }
        member == NONE || kind == before
    }

    /// Takes, for each crossing, what has left its chain before it.
    pub(super) fn set_offsets(&mut self, offsets: &[f64]) {
        for group in self.filled_groups() {
            group.set_offsets(offsets);
        }
    }

    /// Evaluates the laws at flows that are known for each crossing.
    pub(super) fn take_known_flows(
        &mut self,
        elements: &[Element],
        flow_of: impl Fn(usize) -> f64,
    ) {
        let plain = Plain {
            correlation: self.correlation,
            elements: &[elements],
        };
        for group in self.filled_groups() {
            group.take_known_flows(plain, &flow_of);
        }
    }

    /// Moves to these flows of the chains, with the laws as last evaluated.
    pub(crate) fn take_flows(&mut self, chain_flows: &[f64]) {
        for group in self.filled_groups() {
            group.take_flows(chain_flows);
        }
    }

    /// Writes by link its flow, and the head that it loses the way it is crossed.
    pub(crate) fn write_links(&self, flows: &mut [f64], losses: &mut [f64]) {
        for group in &self.groups {
            group.write_links(flows, losses);
        }
    }

    /// Sums the members' losses and slopes along each chain. `elements` are by lane.
    pub(crate) fn evaluate(
        &mut self,
        slope: Slope,
        elements: &[&[Element]],
        chain_flows: &[f64],
        [losses, slopes]: [&mut [f64]; 2],
    ) {
        losses.fill(0.0);
        slopes.fill(0.0);
        let slope = if slope == Slope::Resumed && !self.resumable {
            Slope::Tangent
        } else {
            slope
        };
        let plain = Plain {
            correlation: self.correlation,
            elements,
        };
        for group in self.filled_groups() {
            group.add_lines(slope, plain, chain_flows, [losses, slopes]);
        }
    }

    /// The same members, with room for several scenarios. Those take no edits.
    pub(crate) fn widened(&self, lanes: usize) -> Self {
        Self {
            groups: self.groups.each_ref().map(|group| group.widened(lanes)),
            places: Vec::new(),
            resumable: false,
            ..*self
        }
    }

    /// Takes the laws and demands of one scenario for each lane.
    pub(crate) fn fill_lanes<const LANES: usize>(&mut self, scenarios: [&Self; LANES]) {
        self.correlation = scenarios[0].correlation;
        for (kind, group) in self.groups.iter_mut().enumerate() {
            group.fill_lanes(scenarios.map(|members| &members.groups[kind]));
        }
    }

    /// Takes the losses that one lane of wider members has found.
    pub(crate) fn take_lane(&mut self, wide: &Self, lane: usize) {
        self.resumable = false;
        for (group, wide) in self.groups.iter_mut().zip(&wide.groups) {
            group.take_lane(wide, lane);
        }
    }
}
