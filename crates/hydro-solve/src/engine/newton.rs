//! Newton's method on the heads, with a line search and an active set.

use hydro_graph::Tolerances;

use super::device::Evidence;
use super::members::Slope;
use super::step::largest;
use super::{Engine, State};
use crate::element::Law;
use crate::linear::Floating;

/// Beyond this the interior-point method is the better bet.
const MOST_ITERATIONS: u32 = 50;
/// Idle zones are filled one layer at a time.
const MOST_FILLS: u32 = 100;
/// The passes allowed for pumps that run on a rising part of their curves.
const MOST_PASSES: u32 = 2000;
/// Flows are settled to this fraction of themselves, plus a hundredth of it of their typical flow.
const FLOW_ACCURACY: f64 = 1e-6;
/// How far an unbalanced floating zone moves at first, m.
const FIRST_SHIFT: f64 = 1e3;

impl Engine {
    /// Solves the loaded equations, adding to `iterations`. False if it could not.
    pub(crate) fn solve(&mut self, tolerances: Tolerances, iterations: &mut u32) -> bool {
        for device in self.devices.iter_mut().filter(|device| device.rises) {
            device.held_rise = self.elements[device.element].rise(f64::INFINITY).head;
        }
        let (mut last_gap, mut stride) = (f64::INFINITY, 1.0);
        for pass in 0..MOST_PASSES {
            self.iterate.warm = self.newton(tolerances, iterations)
                || self.rationed && self.interior_point(tolerances, iterations);
            let gap = self
                .rise_gaps()
                .map(|(_, gap)| gap.abs())
                .fold(0.0, f64::max);
            if !self.iterate.warm || gap <= 0.05 * tolerances.energy {
                return self.iterate.warm;
            }
            // Holding the rise at its last value, starting from the top, walks down to the highest
            // crossing of pump and system, which is the stable one. A secant lengthens the stride.
            stride = match pass {
                2..40 if gap < last_gap => (stride * last_gap / (last_gap - gap)).min(4.0 * stride),
                _ => 1.0,
            };
            last_gap = gap;
            for (at, gap) in self.rise_gaps().collect::<Vec<_>>() {
                let device = &mut self.devices[at];
                device.held_rise = (device.held_rise + stride * gap).max(0.0);
            }
        }
        false
    }

    /// How far each rising curve's held rise is from the true one.
    fn rise_gaps(&self) -> impl Iterator<Item = (usize, f64)> {
        let rising = self
            .devices
            .iter()
            .enumerate()
            .filter(|(_, device)| device.rises && !device.is_shut());
        rising.map(|(at, device)| {
            let flow = self.iterate.flows[self.layout.chains.len() + at].max(0.0);
            (
                at,
                self.elements[device.element].rise(flow).head - device.held_rise,
            )
        })
    }

    pub(super) fn newton(&mut self, tolerances: Tolerances, iterations: &mut u32) -> bool {
        self.start();
        let (mut spent, mut fills, mut in_balance) = (0, 0, false);
        let (mut shift, mut relaxation) = (FIRST_SHIFT, 1.0);
        while spent < MOST_ITERATIONS && fills < MOST_FILLS {
            spent += 1;
            *iterations += 1;
            self.linearise(relaxation);
            self.impose_states(relaxation);
            let mass_tolerance = self.mass_tolerance(tolerances);
            let Some(shifted) = self.solve_linear(Floating {
                tolerance: mass_tolerance,
                shift,
            }) else {
                return false;
            };
            let descent = self.take_step();
            let switched = self.switch_states(tolerances);
            self.evaluate(Slope::Chord);

            if switched || shifted {
                in_balance = false;
                // A zone that opens nothing however far it moves cannot be supplied.
                shift = if switched { FIRST_SHIFT } else { shift * 40.0 };
                if shift > if self.rationed { 1e10 } else { 1e7 } {
                    return false;
                }
            } else if self.is_settled(tolerances)
                && self.mass_residual() <= self.mass_tolerance(tolerances)
            {
                if !self.fill_idle_zones() {
                    return true;
                }
                (fills, spent, in_balance) = (fills + 1, 0, false);
                self.evaluate(Slope::Tangent);
            } else if std::mem::replace(&mut in_balance, true) {
                self.search_line(descent);
                if spent > 10 {
                    relaxation = (0.1 * relaxation).max(1e-4);
                }
            }
        }
        false
    }

    fn start(&mut self) {
        if self.iterate.warm {
            return self.evaluate(Slope::Tangent);
        }
        self.iterate.flows.fill(0.0);
        self.iterate.heads[..self.layout.unknowns].fill(0.0);
        (0..self.devices.len()).for_each(|at| self.restart_device(at));
        self.evaluate(Slope::Typical);
    }

    /// Relative to the largest flow, so that a network of capillaries is held as tightly as a city.
    fn mass_tolerance(&self, tolerances: Tolerances) -> f64 {
        let flow = largest(&self.iterate.flows);
        let relative = (1e-9 * flow).max(1e-13 * largest(&self.edges.typical_flows));
        relative
            .min(0.1 * tolerances.mass)
            .max(16.0 * f64::EPSILON * flow)
    }

    /// Takes the whole step, and gives the rate at which the network's content falls along it.
    fn take_step(&mut self) -> f64 {
        self.move_heads(1.0);
        self.move_flows(1.0);
        let (edges, mut descent) = (&mut self.edges, 0.0);
        for (((target, loss), slope), step) in edges
            .targets
            .iter_mut()
            .zip(&edges.losses)
            .zip(&edges.slopes)
            .zip(&edges.steps)
        {
            *target = loss + slope * step;
            descent += slope * step * step;
        }
        descent
    }

    /// Moves each device to the state that the new heads and flows call for. True if any moved.
    fn switch_states(&mut self, tolerances: Tolerances) -> bool {
        let mut switched = false;
        for (at, edge) in (self.layout.chains.len()..self.layout.ends.len()).enumerate() {
            let (device, heads) = (&self.devices[at], self.heads_at(edge));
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
            let [from, to] = self.layout.ends[edge].map(|end| self.corrections[end as usize].abs());
            let [at_from, at_to] = self.edges.conductances[edge];
            let evidence = Evidence {
                heads,
                head_slack: 0.01 * tolerances.energy
                    + 4.0 * f64::EPSILON * (heads[0].abs() + heads[1].abs()),
                flow_slack: (1e-10 * element.typical_flow).min(0.01 * tolerances.mass)
                    + 8.0 * f64::EPSILON * (at_from * from + at_to * to),
            };
            let state = device.next_state(element, flow, self.edges.losses[edge], &evidence);
            if state != device.state {
                self.set_state(at, state);
                switched = true;
            }
        }
        switched
    }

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

    /// Each edge that follows its law, with how far its loss is from the head difference.
    fn law_residuals(&self) -> impl Iterator<Item = (usize, f64)> {
        let chains = self.layout.chains.len();
        let free = (chains..)
            .zip(&self.devices)
            .filter(|(_, device)| device.state == State::Free);
        let edges = (0..chains).chain(free.map(|(edge, _)| edge));
        edges.map(|edge| (edge, self.edges.losses[edge] - self.edges.targets[edge]))
    }

    /// Whether the energy residuals are small all together, and each flow's next correction too.
    fn is_settled(&self, tolerances: Tolerances) -> bool {
        let (edges, flows) = (&self.edges, &self.iterate.flows);
        let (mut total, mut flows_settled) = (0.0, true);
        self.law_residuals().for_each(|(edge, residual)| {
            let residual = (residual.abs() - 1e-13 * edges.losses[edge].abs()).max(0.0);
            let allowed = FLOW_ACCURACY * (flows[edge].abs() + 0.01 * edges.typical_flows[edge]);
            // A lossless edge takes whatever flow the others leave it.
            let slope = edges.slopes[edge];
            flows_settled &= (slope == 0.0) | (residual <= slope.max(edges.floors[edge]) * allowed);
            total += residual;
        });
        for (edge, device) in (self.layout.chains.len()..).zip(&self.devices) {
            if let (State::Regulating, Some(regulator)) = (device.state, device.regulator) {
                let [from, to] = self.heads_at(edge);
                total += regulator.excess(from, to).abs();
            }
        }
        flows_settled && total <= 0.5 * tolerances.energy
    }

    /// Steps back if the last step went well past the least content along its line.
    fn search_line(&mut self, descent: f64) {
        const MOST_TRIALS: usize = 40;
        let ascent = |engine: &Self| {
            engine
                .law_residuals()
                .map(|(edge, r)| r * engine.edges.steps[edge])
                .sum::<f64>()
        };
        let (mut short, mut long, mut fraction) = (0.0, 1.0, 1.0);
        if ascent(self) <= 0.9 * descent {
            return;
        }
        for _ in 0..MOST_TRIALS {
            let trial = if short > 0.0 {
                0.5 * (short + long)
            } else {
                0.3 * long
            };
            self.move_flows(trial - std::mem::replace(&mut fraction, trial));
            self.evaluate(Slope::Tangent);
            match ascent(self) / descent {
                rate if rate > 0.5 => long = trial,
                rate if rate < -0.5 => short = trial,
                _ => return,
            }
        }
    }
}
