//! An edge with bounds or a regulator.

use hydro_core::Loss;
use hydro_graph::element::{Element, Law, Regulator};

use super::kernels::chord;
use super::layout::Source;
use crate::model::State;
use crate::model::conditions::Circumstances;

/// A chord needs two flows at least this far apart, as a share of one, or round-off spoils it.
const LEAST_CHORD: f64 = 1e-3;
/// A constant-power pump is aimed at no less than this share of its present head, nor further the other way.
const LEAST_GAIN_RATIO: f64 = 1e-2;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Device {
    pub(crate) edge: usize,
    pub(crate) element: usize,
    /// Whether it carries its link's reverse flow.
    pub(crate) mirrored: bool,
    pub(crate) least: f64,
    pub(crate) most: f64,
    pub(crate) regulator: Option<Regulator>,
    /// Where a pump's curve has a rising part: the value at which its rise is held, so that the law stays monotone.
    pub(crate) held_rise: Option<f64>,
    /// What the element was made from, to tell when it needs making again.
    pub(super) made_from: Option<Circumstances>,
}

impl Device {
    pub(super) fn new(edge: usize, source: Source, element: &Element) -> Self {
        let is_split = element.two_faced || element.has_dead_band();
        let (least, most) = match (source.mirrored, is_split) {
            (false, false) => (element.least_flow, element.most_flow),
            (false, true) => (0.0, element.most_flow),
            (true, true) => (0.0, -element.least_flow),
            (true, false) => (0.0, 0.0),
        };
        let whole_rise = element.rise(f64::INFINITY).head;
        Self {
            edge,
            element: source.element,
            mirrored: source.mirrored,
            least,
            most,
            regulator: element.regulator,
            held_rise: (whole_rise > 0.0 && least < most).then_some(whole_rise),
            made_from: None,
        }
    }

    pub(crate) fn is_shut(&self) -> bool {
        self.least == self.most
    }

    /// Plus one, or minus one if it carries its link's reverse flow.
    pub(crate) fn sign(&self) -> f64 {
        if self.mirrored { -1.0 } else { 1.0 }
    }

    pub(crate) fn within_bounds(&self, flow: f64) -> f64 {
        flow.clamp(self.least, self.most)
    }

    /// The likeliest state and flow, knowing nothing of the network.
    pub(super) fn first_guess(&self, element: &Element, can_regulate: bool) -> (State, f64) {
        match element.law {
            _ if self.is_shut() || self.mirrored => (State::Lower, self.least),
            Law::Driven | Law::Demand(_) | Law::Ration(_) if self.most > 0.0 => {
                (State::Upper, self.most)
            }
            Law::Ration(_) => (State::Lower, self.least),
            Law::PumpCurve { .. } | Law::PumpPower { .. } => (State::Free, element.typical_flow),
            _ if can_regulate => (State::Regulating, 0.0),
            // A flow valve starts open, so that one set to exactly its zone's demand still gives it a head.
            _ => (State::Free, 0.0),
        }
    }

    /// The state and flow that it can have which are nearest to these.
    pub(crate) fn nearest(&self, state: State, flow: f64) -> (State, f64) {
        match state {
            _ if self.is_shut() => (State::Lower, self.least),
            State::Lower if self.least.is_finite() => (state, self.least),
            State::Upper if self.most.is_finite() => (state, self.most),
            _ if flow < self.least => (State::Lower, self.least),
            _ if flow > self.most => (State::Upper, self.most),
            State::Regulating if self.regulator.is_some() => (state, flow),
            _ => (State::Free, flow),
        }
    }

    /// The monotone law that Newton's method sees.
    pub(crate) fn loss(&self, element: &Element, flow: f64) -> Loss {
        let flow = self.within_bounds(flow);
        if self.mirrored && flow > 0.0 {
            let reverse = element.loss(-flow);
            return Loss::new(-reverse.head, reverse.slope);
        }
        match self.held_rise {
            Some(held) => element.loss(flow) + element.rise(flow) + Loss::new(-held, 0.0),
            None => element.loss(flow),
        }
    }

    /// The loss, and the slope to step along. `aim` is the loss that the last step aimed at, and
    /// `head` that at an outflow's node; both are given only while its law holds.
    pub(super) fn line(
        &self,
        element: &Element,
        flow: f64,
        aim: Option<f64>,
        head: Option<f64>,
    ) -> Loss {
        let flow = self.within_bounds(flow);
        let loss = self.loss(element, flow);
        let own_loss = loss.head - element.lift;
        let chord_to = |other: f64| (self.loss(element, other).head - loss.head) / (other - flow);
        let is_concave = flow == 0.0 || loss.slope * flow.abs() < own_loss.abs();
        // An outflow that grows faster than its pressure is steep at rest, and a tangent would overshoot zero.
        let slope = if is_concave
            && let Some(implied) = head.and_then(|head| element.outflow_at(head))
            && let implied = self.within_bounds(implied)
            && (implied - flow).abs() > LEAST_CHORD * flow.abs()
            && implied.abs() < element.typical_flow
        {
            chord_to(implied)
        } else if flow == 0.0 && !matches!(element.law, Law::PumpPower { .. } | Law::Storage(_)) {
            // At rest most laws are flat, and a tangent would send the flow far away.
            let forwards = if self.most > 0.0 { 1.0 } else { -1.0 };
            chord_to(self.within_bounds(forwards * element.typical_flow))
        } else if let Some(aim) = aim.filter(|_| element.law.is_resistive()) {
            chord(own_loss / flow, loss.slope, own_loss, aim - element.lift)
        } else if let Some(aim) = aim.filter(|&aim| aim < loss.head && loss.head > 0.0)
            && matches!(element.law, Law::PumpCurve { .. })
        {
            // Far beyond its end a pump's curve can be so steep that tangents crawl back.
            let at_rest = self.loss(element, 0.0).head;
            power_chord(
                flow,
                loss + Loss::new(-at_rest, 0.0),
                (aim - at_rest).max(0.0),
            )
        } else if let Some(aim) = aim.filter(|_| matches!(element.law, Law::PumpPower { .. })) {
            // The chord of a hyperbola. Its tangent overshoots towards rest, and then crawls back.
            loss.slope * (aim / loss.head).clamp(LEAST_GAIN_RATIO, LEAST_GAIN_RATIO.recip())
        } else {
            loss.slope
        };
        Loss::new(loss.head, slope.max(0.0))
    }

    /// How much head would push flow forwards through it, at a given loss.
    pub(crate) fn drive(&self, loss: f64, heads @ [from, to]: [f64; 2]) -> f64 {
        let drive = from - to - loss;
        self.regulator
            .map_or(drive, |regulator| drive.min(-regulator.excess(heads)))
    }

    /// The state to take on leaving the lower bound.
    pub(crate) fn released(&self, loss: f64, heads @ [from, to]: [f64; 2]) -> State {
        match self.regulator {
            Some(regulator) if regulator.excess(heads) > loss - (from - to) => State::Regulating,
            _ => State::Free,
        }
    }

    /// The state that these heads call for, if they miss the present one by more than `slack`.
    pub(crate) fn called_for(
        &self,
        state: State,
        loss: f64,
        heads @ [from, to]: [f64; 2],
        slack: f64,
    ) -> Option<State> {
        match (state, self.regulator) {
            _ if self.is_shut() => None,
            (State::Lower, _) => {
                (self.drive(loss, heads) > slack).then(|| self.released(loss, heads))
            }
            (State::Upper, _) => (self.drive(loss, heads) < -slack).then_some(State::Free),
            (State::Free, Some(regulator)) => {
                (regulator.excess(heads) > slack).then_some(State::Regulating)
            }
            (State::Free, None) => None,
            (State::Regulating, _) => (loss - (from - to) > slack).then_some(State::Free),
        }
    }
}

/// The slope of the chord to the lesser flow at which a power law through this loss would lose `aim`.
fn power_chord(flow: f64, loss: Loss, aim: f64) -> f64 {
    let exponent = loss.slope * flow / loss.head;
    let retreat = 1.0 - (aim / loss.head).powf(exponent.recip());
    match exponent > 1.0 && retreat > LEAST_CHORD {
        true => (loss.head - aim) / (flow * retreat),
        false => loss.slope,
    }
}
