//! Plain links of one kind of law, in flat arrays.
//!
//! Flows and losses run along a chain, whichever way each link is drawn. A group may hold several
//! scenarios side by side: each number is then a run of numbers, one for each lane.

use std::ops::Range;

use hydro_core::{Correlation, LawForm, TURBULENT_REYNOLDS};
use hydro_graph::element::{Element, Law};
use multiversion::multiversion;

use super::kernels::{self, Coefficients};
use super::layout::Crossing;
use crate::columns::{interleave, rare};

/// The fraction of its typical flow at which a pipe's law is first replaced by a line.
const FIRST_GUESS: f64 = 0.5;
/// The kernel takes a fixed number of steps on Colebrook's equation, which suffice up to this relative roughness.
const ROUGHEST: f64 = 0.1;
/// This many members go through every stage of an evaluation while they are in the cache.
const BLOCK: usize = 256;

/// Which slope an evaluation gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Slope {
    Tangent,
    /// The lines that the last solve ended on, or tangents if a law has changed since.
    Resumed,
    /// Towards the loss that the last step aimed at.
    Chord,
    /// Chords for the devices alone. Near a solution the chains converge as fast on tangents, which cost less.
    Mixed,
    /// The laws replaced by lines through their typical flows, for a first guess.
    Typical,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    HazenWilliams,
    Quadratic,
    Darcy,
    /// Evaluated one by one with the plain law.
    Other,
}

impl Kind {
    pub(super) const ALL: [Self; 4] = [
        Self::HazenWilliams,
        Self::Quadratic,
        Self::Darcy,
        Self::Other,
    ];

    /// How many of the [`Coefficients`] it has.
    fn columns(self) -> usize {
        match self {
            Self::HazenWilliams | Self::Quadratic => 2,
            Self::Darcy => 5,
            Self::Other => 0,
        }
    }
}

/// The kind, and the coefficients in the order of [`Coefficients`]' fields.
#[inline(always)]
pub(super) fn classify(element: &Element, vectorize: bool) -> (Kind, [f64; 5]) {
    let form = match element.law {
        Law::Pipe(law) if vectorize => law.form(),
        Law::Quadratic { forward, reverse } if vectorize && forward == reverse => LawForm::Power {
            hazen_williams: 0.0,
            quadratic: forward,
        },
        _ => LawForm::Directional,
    };
    match form {
        LawForm::Power {
            hazen_williams,
            quadratic,
        } => {
            let kind = if hazen_williams > 0.0 {
                Kind::HazenWilliams
            } else {
                Kind::Quadratic
            };
            (kind, [hazen_williams, quadratic, 0.0, 0.0, 0.0])
        }
        LawForm::Darcy {
            correlation: Correlation::Colebrook | Correlation::SwameeJain | Correlation::Epanet,
            resistance,
            reynolds_per_flow,
            relative_roughness,
            laminar_constant,
            quadratic,
        } if relative_roughness < ROUGHEST => (
            Kind::Darcy,
            [
                resistance,
                quadratic,
                reynolds_per_flow,
                relative_roughness,
                laminar_constant,
            ],
        ),
        _ => (Kind::Other, [0.0; 5]),
    }
}

/// Members that follow one another, of chains that do. Loops over them need no list of places.
#[derive(Debug, Clone)]
struct Strip {
    members: Range<usize>,
    first_edge: usize,
    starts_block: bool,
}

impl Strip {
    fn edges(&self) -> Range<usize> {
        self.first_edge..self.first_edge + self.members.len()
    }
}

/// What the plain laws need.
#[derive(Clone, Copy)]
pub(super) struct Plain<'a> {
    pub(super) correlation: Correlation,
    /// By lane, and then by link.
    pub(super) elements: &'a [&'a [Element]],
}

#[derive(Debug, Clone)]
pub(super) struct Group {
    kind: Kind,
    lanes: usize,
    /// Each member's link, and one or minus one as it is crossed.
    links: Vec<(u32, f32)>,
    /// Each member's place among the crossings.
    crossings: Vec<u32>,
    strips: Vec<Strip>,
    laws: [Vec<f64>; 5],
    /// What has left the chain before this member.
    offsets: Vec<f64>,
    flows: Vec<f64>,
    secants: Vec<f64>,
    slopes: Vec<f64>,
    /// Within one block: the loss that the last step's line predicted.
    aims: Vec<f64>,
}

impl Group {
    /// Room for this many members, which are then pushed.
    pub(super) fn new(kind: Kind, members: usize, lanes: usize) -> Self {
        let zeros = || vec![0.0; members * lanes];
        Self {
            kind,
            lanes,
            links: Vec::with_capacity(members),
            strips: Vec::new(),
            crossings: Vec::with_capacity(members),
            laws: std::array::from_fn(|column| {
                if column < kind.columns() {
                    zeros()
                } else {
                    Vec::new()
                }
            }),
            offsets: zeros(),
            flows: zeros(),
            secants: zeros(),
            slopes: zeros(),
            aims: vec![0.0; members.min(BLOCK) * lanes],
        }
    }

    /// Adds the crossing at a place in their list, which is part of an edge. Gives its place here.
    pub(super) fn push(&mut self, at: usize, crossing: Crossing, edge: Option<usize>) -> usize {
        let member = self.links.len();
        self.crossings.push(at as u32);
        self.links.push((crossing.link, crossing.sign() as f32));
        match (self.strips.last_mut(), edge) {
            (_, None) => {}
            (Some(strip), Some(edge))
                if strip.edges().end == edge && !member.is_multiple_of(BLOCK) =>
            {
                strip.members.end += 1
            }
            (_, Some(first_edge)) => self.strips.push(Strip {
                members: member..member + 1,
                first_edge,
                starts_block: member.is_multiple_of(BLOCK),
            }),
        }
        member
    }

    pub(super) fn is_empty(&self) -> bool {
        self.links.is_empty()
    }

    pub(super) fn set_law(&mut self, member: usize, coefficients: [f64; 5]) {
        let columns = &mut self.laws[..self.kind.columns()];
        for (column, value) in columns.iter_mut().zip(coefficients) {
            column[member] = value;
        }
    }

    pub(super) fn edge_of(&self, member: usize) -> Option<usize> {
        let strips = &self.strips;
        let strip = strips.get(strips.partition_point(|strip| strip.members.end <= member))?;
        Some(strip.first_edge + member - strip.members.start)
    }

    /// Takes, for each crossing, what has left its chain before it.
    pub(super) fn set_offsets(&mut self, offsets: &[f64]) {
        for (offset, &at) in self.offsets.iter_mut().zip(&self.crossings) {
            *offset = offsets[at as usize];
        }
    }

    /// Evaluates the laws at flows that are known for each crossing.
    pub(super) fn take_known_flows(&mut self, plain: Plain, flow_of: impl Fn(usize) -> f64) {
        for (flow, &at) in self.flows.iter_mut().zip(&self.crossings) {
            *flow = flow_of(at as usize);
        }
        self.evaluate_laws(0..self.flows.len(), plain);
    }

    /// Moves to these flows of the chains, with the laws as last evaluated.
    pub(super) fn take_flows(&mut self, chain_flows: &[f64]) {
        place_flows(&self.strips, &self.offsets, chain_flows, &mut self.flows);
    }

    /// Writes by link its flow, and the head that it loses the way it is crossed.
    pub(super) fn write_links(&self, flows: &mut [f64], losses: &mut [f64]) {
        let (lines, losses) = (
            self.flows.iter().zip(&self.secants),
            &mut losses[..flows.len()],
        );
        for (&(link, sign), (flow, secant)) in self.links.iter().zip(lines) {
            // Adding zero turns a negative zero into a plain one.
            flows[link as usize] = f64::from(sign) * flow + 0.0;
            losses[link as usize] = secant * flow;
        }
    }

    /// Adds each member's line to its chain's loss and slope. A resumed line is the last one, extended.
    pub(super) fn add_lines(
        &mut self,
        slope: Slope,
        plain: Plain,
        chain_flows: &[f64],
        [losses, slopes]: [&mut [f64]; 2],
    ) {
        if slope == Slope::Resumed {
            return extend_lines(self, chain_flows, losses, slopes);
        }
        let strips = std::mem::take(&mut self.strips);
        for strips in strips.chunk_by(|_, next| !next.starts_block) {
            let members = strips[0].members.start..strips[strips.len() - 1].members.end;
            if slope == Slope::Typical {
                self.take_typical_lines(members.clone(), plain);
            }
            match slope {
                Slope::Chord => move_along_lines(self, strips, chain_flows),
                _ => place_flows(strips, &self.offsets, chain_flows, &mut self.flows),
            }
            if slope != Slope::Typical {
                self.evaluate_laws(members.clone(), plain);
            }
            if slope == Slope::Chord {
                let (flows, secants) =
                    (&self.flows[members.clone()], &self.secants[members.clone()]);
                kernels::chords(flows, secants, &self.aims, &mut self.slopes[members]);
            }
            sum_lines(self, strips, losses, slopes);
        }
        self.strips = strips;
    }

    fn take_typical_lines(&mut self, members: Range<usize>, plain: Plain) {
        for at in members.clone() {
            self.flows[at] = FIRST_GUESS * self.element(at, plain).0.typical_flow;
        }
        self.evaluate_laws(members.clone(), plain);
        self.slopes[members.clone()].copy_from_slice(&self.secants[members]);
    }

    /// With one or minus one as it is crossed.
    fn element<'a>(&self, at: usize, plain: Plain<'a>) -> (&'a Element, f64) {
        let (member, lane) = if self.lanes == 1 {
            (at, 0)
        } else {
            (at / self.lanes, at % self.lanes)
        };
        let (link, sign) = self.links[member];
        (&plain.elements[lane][link as usize], sign.into())
    }

    fn evaluate_laws(&mut self, members: Range<usize>, plain: Plain) {
        let own = || members.clone();
        let laws = Coefficients::from(
            self.laws
                .each_ref()
                .map(|column| column.get(own()).unwrap_or_default()),
        );
        let (flows, secants, slopes) = (
            &self.flows[own()],
            &mut self.secants[own()],
            &mut self.slopes[own()],
        );
        let laminar_limit = plain.correlation.laminar_limit();
        match (self.kind, plain.correlation) {
            (Kind::HazenWilliams, _) => kernels::hazen_williams(&laws, flows, secants, slopes),
            (Kind::Quadratic, _) => kernels::quadratic(&laws, flows, secants, slopes),
            (Kind::Darcy, Correlation::SwameeJain | Correlation::Epanet) => {
                kernels::darcy::<false>(&laws, laminar_limit, flows, secants, slopes)
            }
            (Kind::Darcy, _) => {
                kernels::darcy::<true>(&laws, laminar_limit, flows, secants, slopes)
            }
            (Kind::Other, _) => return own().for_each(|at| self.evaluate_plainly(at, plain)),
        }
        if self.kind == Kind::Darcy && plain.correlation != Correlation::Epanet {
            let is_in_transition = move |[flow, per_flow]: [f64; 2]| {
                let reynolds = flow.abs() * per_flow;
                (reynolds > laminar_limit) & (reynolds < TURBULENT_REYNOLDS)
            };
            for at in rare([flows, laws.reynolds_per_flow], is_in_transition) {
                self.evaluate_plainly(members.start + at, plain);
            }
        }
    }

    fn evaluate_plainly(&mut self, at: usize, plain: Plain) {
        let (element, sign) = self.element(at, plain);
        let flow = self.flows[at] * sign;
        let loss = element.loss(flow);
        self.secants[at] = if flow == 0.0 {
            loss.slope
        } else {
            loss.head / flow
        };
        self.slopes[at] = loss.slope;
    }

    /// The same members, with room for several scenarios.
    pub(super) fn widened(&self, lanes: usize) -> Self {
        let widen = |strip: &Strip| Strip {
            members: lanes * strip.members.start..lanes * strip.members.end,
            first_edge: lanes * strip.first_edge,
            ..*strip
        };
        Self {
            links: self.links.clone(),
            strips: self.strips.iter().map(widen).collect(),
            ..Self::new(self.kind, self.links.len(), lanes)
        }
    }

    /// Takes the laws and demands of one scenario for each lane.
    pub(super) fn fill_lanes<const LANES: usize>(&mut self, scenarios: [&Self; LANES]) {
        for (column, own) in self.laws.iter_mut().enumerate() {
            interleave(
                scenarios.map(|group| &group.laws[column][..]),
                own.as_chunks_mut().0,
            );
        }
        interleave(
            scenarios.map(|group| &group.offsets[..]),
            self.offsets.as_chunks_mut().0,
        );
    }

    /// Takes the losses that one lane of a wider group has found.
    pub(super) fn take_lane(&mut self, wide: &Self, lane: usize) {
        for (secant, all) in self
            .secants
            .iter_mut()
            .zip(wide.secants.chunks_exact(wide.lanes))
        {
            *secant = all[lane];
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn place_flows(strips: &[Strip], offsets: &[f64], chain_flows: &[f64], flows: &mut [f64]) {
    for strip in strips {
        let members = flows[strip.members.clone()]
            .iter_mut()
            .zip(&offsets[strip.members.clone()]);
        for ((flow, offset), chain_flow) in members.zip(&chain_flows[strip.edges()]) {
            *flow = chain_flow - offset;
        }
    }
}

/// Moves each member of a block to its chain's new flow, and notes the loss that its line gives there.
#[multiversion(targets("x86_64+avx2"))]
fn move_along_lines(group: &mut Group, strips: &[Strip], chain_flows: &[f64]) {
    let mut later_aims = &mut group.aims[..];
    for strip in strips {
        let own = || strip.members.clone();
        let aims;
        (aims, later_aims) = later_aims.split_at_mut(own().len());
        let (flows, offsets) = (&mut group.flows[own()], &group.offsets[own()]);
        let (secants, slopes) = (&group.secants[own()], &group.slopes[own()]);
        let chain_flows = &chain_flows[strip.edges()];
        for at in 0..flows.len() {
            let flow = chain_flows[at] - offsets[at];
            aims[at] = secants[at] * flows[at] + slopes[at] * (flow - flows[at]);
            flows[at] = flow;
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn sum_lines(group: &Group, strips: &[Strip], losses: &mut [f64], slopes: &mut [f64]) {
    for strip in strips {
        let own = || strip.members.clone();
        let (flows, secants, own_slopes) = (
            &group.flows[own()],
            &group.secants[own()],
            &group.slopes[own()],
        );
        let (losses, slopes) = (&mut losses[strip.edges()], &mut slopes[strip.edges()]);
        for at in 0..flows.len() {
            losses[at] += secants[at] * flows[at];
            slopes[at] += own_slopes[at];
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn extend_lines(group: &Group, chain_flows: &[f64], losses: &mut [f64], slopes: &mut [f64]) {
    for strip in &group.strips {
        let own = || strip.members.clone();
        let (flows, offsets) = (&group.flows[own()], &group.offsets[own()]);
        let (secants, own_slopes) = (&group.secants[own()], &group.slopes[own()]);
        let (losses, slopes) = (&mut losses[strip.edges()], &mut slopes[strip.edges()]);
        let chain_flows = &chain_flows[strip.edges()];
        for at in 0..flows.len() {
            let change = chain_flows[at] - offsets[at] - flows[at];
            losses[at] += secants[at] * flows[at] + own_slopes[at] * change;
            slopes[at] += own_slopes[at];
        }
    }
}
