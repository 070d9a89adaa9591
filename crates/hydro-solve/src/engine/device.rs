//! An edge with bounds or a regulator, and the rules by which it changes state.

use hydro_core::Loss;

use super::kernels::chord;
use super::layout::Source;
use crate::conditions::{Gate, Setting};
use crate::element::{Element, Law, Regulator};

/// Which of an edge's conditions holds as an equation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum State {
    /// Its law.
    Free,
    /// Its regulator's setting.
    Regulating,
    /// Its least flow.
    Lower,
    /// Its greatest flow.
    Upper,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Device {
    pub(super) element: usize,
    /// Whether it carries its link's reverse flow.
    pub(super) mirrored: bool,
    pub(super) least: f64,
    pub(super) most: f64,
    pub(super) regulator: Option<Regulator>,
    pub(super) state: State,
    /// Whether a pump's curve has a rising part.
    pub(super) rises: bool,
    /// The rise along the curve, held at this value so that the law stays monotone.
    pub(super) held_rise: f64,
    /// What the element was made from, to tell when it needs making again.
    pub(super) made_from: Option<(Setting, [Gate; 2])>,
}

/// The heads that a change of state is judged on, and how far they and the flow may be trusted.
pub(super) struct Evidence {
    pub(super) heads: [f64; 2],
    pub(super) head_slack: f64,
    pub(super) flow_slack: f64,
}

impl Device {
    pub(super) fn new(source: Source, element: &Element) -> Self {
        let is_split = element.two_faced || element.has_dead_band();
        let (least, most) = match (source.mirrored, is_split) {
            (false, false) => (element.least_flow, element.most_flow),
            (false, true) => (0.0, element.most_flow),
            (true, true) => (0.0, -element.least_flow),
            (true, false) => (0.0, 0.0),
        };
        Self {
            element: source.element,
            mirrored: source.mirrored,
            least,
            most,
            regulator: element.regulator,
            state: State::Lower,
            rises: element.rise(f64::INFINITY).head > 0.0,
            held_rise: 0.0,
            made_from: None,
        }
    }

    pub(super) fn is_shut(&self) -> bool {
        self.least == self.most
    }

    pub(super) fn is_bound(&self) -> bool {
        matches!(self.state, State::Lower | State::Upper)
    }

    /// The likeliest state and flow, knowing nothing of the network.
    pub(super) fn first_guess(&self, element: &Element, can_regulate: bool) -> (State, f64) {
        match element.law {
            _ if self.is_shut() || self.mirrored => (State::Lower, self.least),
            // A flow valve starts open, so that one set to exactly its zone's demand still gives it a head.
            Law::Driven | Law::Demand(_) | Law::Ration(_) if self.most > 0.0 => {
                (State::Upper, self.most)
            }
            Law::Ration(_) => (State::Lower, self.least),
            Law::PumpCurve { .. } | Law::PumpPower { .. } => (State::Free, element.typical_flow),
            _ if self.regulator.is_some() && can_regulate => (State::Regulating, 0.0),
            _ => (State::Free, 0.0),
        }
    }

    /// The state and flow nearest to earlier ones, now that the element has changed.
    pub(super) fn carried_over(&self, state: State, flow: f64) -> (State, f64) {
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
    pub(super) fn loss(&self, element: &Element, flow: f64) -> Loss {
        let flow = flow.clamp(self.least, self.most);
        if self.mirrored && flow > 0.0 {
            let reverse = element.loss(-flow);
            return Loss::new(-reverse.head, reverse.slope);
        }
        let loss = element.loss(flow);
        if self.rises {
            loss + element.rise(flow) + Loss::new(-self.held_rise, 0.0)
        } else {
            loss
        }
    }

    /// The loss, and the slope to step along: `target` is the loss that the last step aimed at.
    pub(super) fn linearised(
        &self,
        element: &Element,
        flow: f64,
        target: Option<f64>,
        head: Option<f64>,
    ) -> Loss {
        let (loss, flow) = (self.loss(element, flow), flow.clamp(self.least, self.most));
        // An outflow that grows faster than its pressure is steep at rest, and a tangent would overshoot zero.
        if self.state == State::Free
            && (flow == 0.0 || loss.slope * flow.abs() < (loss.head - element.lift).abs())
            && let Some(aim) = head
                .and_then(|head| element.outflow_at(head))
                .map(|aim| aim.clamp(self.least, self.most))
            && (aim - flow).abs() > 1e-3 * flow.abs()
            && aim.abs() < element.typical_flow
        {
            return Loss::new(
                loss.head,
                ((self.loss(element, aim).head - loss.head) / (aim - flow)).max(0.0),
            );
        }
        let slope = match target {
            // At rest most laws are flat, and a tangent would send the flow far away.
            _ if flow == 0.0 && !matches!(element.law, Law::PumpPower { .. } | Law::Storage(_)) => {
                let typical = element.typical_flow;
                let reach = if self.most > 0.0 {
                    typical.min(self.most)
                } else {
                    (-typical).max(self.least)
                };
                (self.loss(element, reach).head - loss.head) / reach
            }
            Some(target) if self.state == State::Free && element.is_resistive() => {
                let own = loss.head - element.lift;
                chord(own / flow, loss.slope, own, target - element.lift)
            }
            _ => loss.slope,
        };
        Loss::new(loss.head, slope.max(0.0))
    }

    /// How much head would push flow forwards through it, at a given loss.
    pub(super) fn drive(&self, loss: f64, [from, to]: [f64; 2]) -> f64 {
        let drive = from - to - loss;
        self.regulator
            .map_or(drive, |regulator| drive.min(-regulator.excess(from, to)))
    }

    /// The state to take on leaving the lower bound.
    pub(super) fn released(&self, loss: f64, [from, to]: [f64; 2]) -> State {
        let throttles = self
            .regulator
            .is_some_and(|regulator| regulator.excess(from, to) > loss - (from - to));
        if throttles {
            State::Regulating
        } else {
            State::Free
        }
    }

    /// The state that the evidence calls for. `bound_loss` is the loss while at a bound.
    pub(super) fn next_state(
        &self,
        element: &Element,
        flow: f64,
        bound_loss: f64,
        evidence: &Evidence,
    ) -> State {
        let Evidence {
            heads: [from, to],
            head_slack,
            flow_slack,
        } = *evidence;
        match (self.state, self.regulator) {
            _ if self.is_shut() => self.state,
            (State::Lower, _) if self.drive(bound_loss, [from, to]) > head_slack => {
                self.released(bound_loss, [from, to])
            }
            (State::Upper, _) if self.drive(bound_loss, [from, to]) < -head_slack => State::Free,
            (State::Lower | State::Upper, _) => self.state,
            _ if flow < self.least - flow_slack => State::Lower,
            _ if flow > self.most + flow_slack => State::Upper,
            (State::Free, Some(regulator)) if regulator.excess(from, to) > head_slack => {
                State::Regulating
            }
            (State::Regulating, _) if self.loss(element, flow).head - (from - to) > head_slack => {
                State::Free
            }
            _ => self.state,
        }
    }
}
