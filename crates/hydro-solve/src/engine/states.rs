//! Changing every device's state at once, as the last step suggests.

use hydro_graph::Tolerances;

use super::device::Evidence;
use super::{Engine, State};
use crate::check::largest;
use crate::element::{Law, Regulator};

/// A step of this many typical flows comes from two states that contradict each other.
const WILD_STEP: f64 = 1e4;
/// The longest step of a device with no loss, in typical flows.
const LOSSLESS_STEP: f64 = 30.0;

impl Engine {
    pub(super) fn set_state(&mut self, at: usize, state: State) {
        let (edge, device) = (self.layout.chains.len() + at, &mut self.devices[at]);
        device.state = state;
        self.edges.targets[edge] = f64::NAN;
        match state {
            State::Lower => self.iterate.flows[edge] = device.least,
            State::Upper => self.iterate.flows[edge] = device.most,
            State::Free | State::Regulating => {}
        }
    }

    /// An edge's heads, and how much round-off the last linear solve may have left in them and its flow.
    pub(super) fn evidence(&self, edge: usize, tolerances: Tolerances) -> Evidence {
        let heads = self.heads_at(edge);
        let [from, to] = self.layout.ends[edge].map(|end| self.corrections[end as usize].abs());
        let [at_from, at_to] = self.edges.conductances[edge];
        Evidence {
            heads,
            head_slack: 1e-5 * tolerances.energy
                + 4.0 * f64::EPSILON * (heads[0].abs() + heads[1].abs() + from + to),
            flow_slack: (1e-13 * self.edges.typical_flows[edge]).min(0.01 * tolerances.mass)
                + 8.0 * f64::EPSILON * (at_from * from + at_to * to),
        }
    }

    /// Changes the state of each device that the step would drive wildly. True if any, and no step is due.
    pub(super) fn block_wild_steps(&mut self) -> bool {
        let mut blocked = false;
        for (at, edge) in (self.layout.chains.len()..self.layout.ends.len()).enumerate() {
            let (flow, step, device) = (
                self.iterate.flows[edge],
                self.edges.steps[edge],
                &self.devices[at],
            );
            let state = match device.state {
                _ if step.abs() <= WILD_STEP * (flow.abs() + self.edges.typical_flows[edge]) => {
                    continue;
                }
                _ if flow + step < device.least => State::Lower,
                _ if flow + step > device.most => State::Upper,
                State::Regulating => State::Free,
                _ => continue,
            };
            self.set_state(at, state);
            blocked = true;
        }
        blocked
    }

    /// Shortens a step that nothing resists, since a change of state will end it. True if it did.
    pub(super) fn curb_lossless_steps(&mut self) -> bool {
        let (edges, mut fraction) = (&mut self.edges, 1.0);
        for (edge, device) in (self.layout.chains.len()..).zip(&self.devices) {
            let allowed =
                LOSSLESS_STEP * (self.iterate.flows[edge].abs() + edges.typical_flows[edge]);
            if edges.steps[edge].abs() * fraction > allowed
                && (edges.slopes[edge] <= edges.floors[edge] || device.state == State::Regulating)
            {
                fraction = allowed / edges.steps[edge].abs();
            }
        }
        if fraction < 1.0 {
            edges.steps.iter_mut().for_each(|step| *step *= fraction);
        }
        fraction < 1.0
    }

    /// Moves each device to the state that the new heads and flows call for. True if any moved.
    pub(super) fn switch_states(&mut self, tolerances: Tolerances) -> bool {
        let mut switched = false;
        for (at, edge) in (self.layout.chains.len()..self.layout.ends.len()).enumerate() {
            let device = &self.devices[at];
            if device.is_shut() {
                continue;
            }
            let (element, flow) = (&self.elements[device.element], self.iterate.flows[edge]);
            let before = flow - self.edges.steps[edge];
            if let Law::PumpPower { stall_flow, .. } = element.law
                && flow < before / 8.0
                && before > 2.0 * stall_flow
            {
                // The tangent to a hyperbola overshoots towards zero flow, where the law is useless.
                (self.iterate.flows[edge], switched) = (before / 8.0, true);
                continue;
            }
            let state = device.next_state(
                element,
                flow,
                self.edges.losses[edge],
                &self.evidence(edge, tolerances),
            );
            if state != device.state {
                self.set_state(at, state);
                switched = true;
            }
        }
        switched
    }

    /// Where regulators hold one head between them, any split of the flow is valid. This eases,
    /// within the tolerance, each that is at its setting, and most those beside a zone that is short
    /// or flooded. True if any.
    pub(super) fn favour_needy_regulators(&mut self, tolerances: Tolerances) -> bool {
        const NEEDY: f64 = 1e6;
        if largest(&self.iterate.heads) < NEEDY {
            return false;
        }
        let (unit, mut any) = (0.1 * tolerances.energy, false);
        for at in 0..self.devices.len() {
            let [from, to] = self.heads_at(self.layout.chains.len() + at);
            let device = &mut self.devices[at];
            let tied = |regulator: &Regulator| regulator.excess(from, to).abs() < 0.5 * unit;
            let Some(regulator) = self.elements[device.element].regulator.filter(tied) else {
                continue;
            };
            let ease = if from - to > NEEDY { 2.0 * unit } else { unit };
            device.regulator = Some(match regulator {
                Regulator::Reduce(setting) => Regulator::Reduce(setting + ease),
                Regulator::Sustain(setting) => Regulator::Sustain(setting - ease),
            });
            any = true;
        }
        any
    }
}
