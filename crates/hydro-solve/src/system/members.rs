//! The plain links of the chains, or of the trees, in flat arrays grouped by law.

use std::ops::Range;

use hydro_core::{Correlation, LawForm, TURBULENT_REYNOLDS};
use hydro_graph::element::{Element, Law};

use super::kernels::{self, Coefficients};
use super::layout::{Crossing, NONE};

/// The fraction of its typical flow at which a pipe's law is first replaced by a line.
const FIRST_GUESS: f64 = 0.5;
/// The kernel takes a fixed number of steps on Colebrook's equation, which suffice up to this relative roughness.
const ROUGHEST: f64 = 0.1;

/// Which slope an evaluation gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Slope {
    Tangent,
    /// The lines that the last solve ended on, or tangents if a law has changed since.
    Resumed,
    /// Towards the loss that the last step aimed at.
    Chord,
    /// The laws replaced by lines through their typical flows, for a first guess.
    Typical,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    HazenWilliams,
    Quadratic,
    Darcy,
    /// Evaluated one by one with the plain law.
    Other,
}

const KINDS: [Kind; 4] = [
    Kind::HazenWilliams,
    Kind::Quadratic,
    Kind::Darcy,
    Kind::Other,
];

/// The kind, and the coefficients in the order of [`Coefficients`]' fields.
fn classify(element: &Element, vectorize: bool) -> (Kind, [f64; 5]) {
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

/// Members of one kind. Flows and losses run along the chain, whichever way each link is drawn.
#[derive(Debug, Clone, Default)]
struct Group {
    laws: Coefficients,
    crossings: Vec<u32>,
    edges: Vec<u32>,
    /// What has left the chain before this member.
    offsets: Vec<f64>,
    flows: Vec<f64>,
    secants: Vec<f64>,
    slopes: Vec<f64>,
    /// The loss that the last step's line predicted.
    aims: Vec<f64>,
}

impl Group {
    fn columns(&mut self) -> [&mut Vec<f64>; 5] {
        let laws = &mut self.laws;
        [
            &mut laws.friction,
            &mut laws.quadratic,
            &mut laws.reynolds_per_flow,
            &mut laws.relative_roughness,
            &mut laws.laminar_constant,
        ]
    }

    /// Adds each member's line, taken to its new flow, to its chain's.
    fn extend_lines(&self, chain_flows: &[f64], losses: &mut [f64], slopes: &mut [f64]) {
        let lines = self.flows.iter().zip(&self.secants).zip(&self.slopes);
        for ((&edge, offset), ((flow, secant), slope)) in
            self.edges.iter().zip(&self.offsets).zip(lines)
        {
            losses[edge as usize] +=
                secant * flow + slope * (chain_flows[edge as usize] - offset - flow);
            slopes[edge as usize] += slope;
        }
    }

    /// Adds each member's line to its chain's.
    fn sum_lines(&self, losses: &mut [f64], slopes: &mut [f64]) {
        // Members of one chain are neighbours, so the sums run in registers rather than through memory.
        let mut last_edge = NONE;
        let mut sums = (0.0, 0.0);
        let lines = self.flows.iter().zip(&self.secants).zip(&self.slopes);
        for (&edge, ((flow, secant), slope)) in self.edges.iter().zip(lines) {
            let loss_sum = &mut losses[edge as usize];
            let slope_sum = &mut slopes[edge as usize];
            if edge != last_edge {
                last_edge = edge;
                sums = (*loss_sum, *slope_sum);
            }
            sums = (sums.0 + secant * flow, sums.1 + slope);
            (*loss_sum, *slope_sum) = sums;
        }
    }

    /// Moves each member along its line to its chain's new flow.
    fn take_flows(&mut self, chain_flows: &[f64]) {
        let lines = self.flows.iter_mut().zip(&self.secants).zip(&self.slopes);
        let places = self.edges.iter().zip(&self.offsets);
        for (((&edge, offset), ((flow, secant), slope)), aim) in
            places.zip(lines).zip(&mut self.aims)
        {
            let new_flow = chain_flows[edge as usize] - offset;
            *aim = secant * *flow + slope * (new_flow - *flow);
            *flow = new_flow;
        }
    }

    fn evaluate_plainly(&mut self, at: usize, crossings: &[Crossing], elements: &[Element]) {
        let crossing = crossings[self.crossings[at] as usize];
        let flow = self.flows[at] * crossing.sign();
        let loss = elements[crossing.link as usize].loss(flow);
        self.secants[at] = if flow == 0.0 {
            loss.slope
        } else {
            loss.head / flow
        };
        self.slopes[at] = loss.slope;
    }

    fn evaluate(
        &mut self,
        kind: Kind,
        correlation: Correlation,
        crossings: &[Crossing],
        elements: &[Element],
    ) {
        let Self {
            laws,
            flows,
            secants,
            slopes,
            ..
        } = self;
        match kind {
            Kind::HazenWilliams => kernels::hazen_williams(laws, flows, secants, slopes),
            Kind::Quadratic => kernels::quadratic(laws, flows, secants, slopes),
            Kind::Other => {
                for at in 0..flows.len() {
                    self.evaluate_plainly(at, crossings, elements);
                }
            }
            Kind::Darcy => {
                let laminar_limit = correlation.laminar_limit();
                if matches!(correlation, Correlation::SwameeJain | Correlation::Epanet) {
                    kernels::darcy::<false>(laws, laminar_limit, flows, secants, slopes);
                } else {
                    kernels::darcy::<true>(laws, laminar_limit, flows, secants, slopes);
                }
                if correlation == Correlation::Epanet {
                    return;
                }
                for at in 0..self.flows.len() {
                    let reynolds = self.flows[at].abs() * self.laws.reynolds_per_flow[at];
                    if (reynolds > laminar_limit) & (reynolds < TURBULENT_REYNOLDS) {
                        self.evaluate_plainly(at, crossings, elements);
                    }
                }
            }
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Members {
    groups: [Group; 4],
    /// For each link, its group and its place there, or `NONE`.
    places: Vec<(u8, u32)>,
    pub(super) correlation: Correlation,
    vectorize: bool,
    /// Whether the members' lines are those of their present laws at a solution.
    pub(crate) resumable: bool,
}

impl Members {
    pub(super) fn new(
        chains: &[Range<usize>],
        crossings: &[Crossing],
        elements: &[Element],
        correlation: Correlation,
        vectorize: bool,
    ) -> Self {
        let mut groups: [Group; 4] = Default::default();
        let mut places = vec![(0, NONE); elements.len()];
        for (edge, chain) in chains.iter().enumerate() {
            for crossing in chain.clone() {
                let link = crossings[crossing].link as usize;
                let (kind, coefficients) = classify(&elements[link], vectorize);
                let group = &mut groups[kind as usize];
                places[link] = (kind as u8, group.edges.len() as u32);
                group.crossings.push(crossing as u32);
                group.edges.push(edge as u32);
                for (column, value) in group.columns().into_iter().zip(coefficients) {
                    column.push(value);
                }
            }
        }
        for group in &mut groups {
            let scratch = [
                &mut group.offsets,
                &mut group.flows,
                &mut group.secants,
                &mut group.slopes,
                &mut group.aims,
            ];
            for column in scratch {
                *column = vec![0.0; group.edges.len()];
            }
        }
        Self {
            groups,
            places,
            correlation,
            vectorize,
            resumable: false,
        }
    }

    /// The chain that a link is part of.
    pub(super) fn edge_of(&self, link: usize) -> Option<usize> {
        let (group, at) = self.places[link];
        self.groups[group as usize]
            .edges
            .get(at as usize)
            .map(|&edge| edge as usize)
    }

    /// Takes a link's new law. False if it no longer fits its group.
    pub(super) fn update(&mut self, link: usize, element: &Element) -> bool {
        let (group, at) = self.places[link];
        if at == NONE {
            return true;
        }
        let (kind, coefficients) = classify(element, self.vectorize);
        if kind as u8 != group {
            return false;
        }
        self.resumable = false;
        let columns = self.groups[kind as usize].columns();
        for (column, value) in columns.into_iter().zip(coefficients) {
            column[at as usize] = value;
        }
        true
    }

    /// Takes, for each crossing, what has left its chain before it.
    pub(super) fn set_offsets(&mut self, offsets: &[f64]) {
        for group in &mut self.groups {
            for (offset, &at) in group.offsets.iter_mut().zip(&group.crossings) {
                *offset = offsets[at as usize];
            }
        }
    }

    /// Evaluates the laws at flows that are known.
    pub(super) fn take_known_flows(
        &mut self,
        (crossings, elements): (&[Crossing], &[Element]),
        flow_of: impl Fn(&Crossing) -> f64,
    ) {
        for (group, kind) in self.groups.iter_mut().zip(KINDS) {
            for (flow, &at) in group.flows.iter_mut().zip(&group.crossings) {
                *flow = flow_of(&crossings[at as usize]);
            }
            group.evaluate(kind, self.correlation, crossings, elements);
        }
    }

    /// Writes by crossing the head lost along its chain, as last evaluated.
    pub(crate) fn write_losses(&self, losses: &mut [f64]) {
        for group in &self.groups {
            let lines = group.flows.iter().zip(&group.secants);
            for (&at, (flow, secant)) in group.crossings.iter().zip(lines) {
                losses[at as usize] = secant * flow;
            }
        }
    }

    /// Sums the members' losses and slopes along each chain.
    pub(super) fn evaluate(
        &mut self,
        slope: Slope,
        (crossings, elements): (&[Crossing], &[Element]),
        chain_flows: &[f64],
        losses: &mut [f64],
        slopes: &mut [f64],
    ) {
        losses.fill(0.0);
        slopes.fill(0.0);
        for (group, kind) in self.groups.iter_mut().zip(KINDS) {
            if slope == Slope::Resumed && self.resumable {
                group.extend_lines(chain_flows, losses, slopes);
                continue;
            }
            if slope == Slope::Typical {
                for (flow, &at) in group.flows.iter_mut().zip(&group.crossings) {
                    *flow =
                        elements[crossings[at as usize].link as usize].typical_flow * FIRST_GUESS;
                }
                group.evaluate(kind, self.correlation, crossings, elements);
                group.slopes.clone_from(&group.secants);
            }
            group.take_flows(chain_flows);
            if slope != Slope::Typical {
                group.evaluate(kind, self.correlation, crossings, elements);
            }
            if slope == Slope::Chord {
                kernels::chords(&group.flows, &group.secants, &group.aims, &mut group.slopes);
            }
            group.sum_lines(losses, slopes);
        }
    }
}
