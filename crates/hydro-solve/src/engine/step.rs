//! One linear step: evaluate the laws, assemble the Jacobian, solve for the corrections.

use nalgebra::Vector2;

use super::layout::NONE;
use super::members::Slope;
use super::newton::Failure;
use super::{Engine, State};
use crate::check::largest;
use crate::element::Regulator;
use crate::linear::Floating;
use crate::outflow::RATIONING_HEAD;

impl Engine {
    /// Finds every edge's loss and slope at the present flows.
    pub(super) fn evaluate(&mut self, slope: Slope) {
        let (chains, edges, flows) = (
            self.layout.chains.len(),
            &mut self.edges,
            &self.iterate.flows,
        );
        let network = (&*self.layout, &self.elements[..]);
        self.members.evaluate(
            slope,
            network,
            flows,
            &mut edges.losses[..chains],
            &mut edges.slopes[..chains],
        );
        for (edge, device) in (chains..)
            .zip(&self.devices)
            .filter(|(_, device)| !device.is_shut())
        {
            let target = (slope == Slope::Chord)
                .then_some(edges.targets[edge])
                .filter(|target| !target.is_nan());
            let head = (slope != Slope::Typical)
                .then(|| self.iterate.heads[self.layout.ends[edge][0] as usize]);
            let loss = device.linearised(&self.elements[device.element], flows[edge], target, head);
            (edges.losses[edge], edges.slopes[edge]) = (loss.head, loss.slope);
        }
    }

    pub(super) fn heads_at(&self, edge: usize) -> [f64; 2] {
        self.sensed(edge)
            .map(|end| self.iterate.heads[end as usize])
    }

    /// Replaces every edge's law by a line, with no slope below `relaxation` times its floor.
    pub(super) fn linearise(&mut self, relaxation: f64) {
        let (edges, heads, n) = (&mut self.edges, &self.iterate.heads, self.layout.ends.len());
        let (slopes, floors, losses) = (
            &mut edges.slopes[..n],
            &edges.floors[..n],
            &edges.losses[..n],
        );
        let (conductances, steps) = (&mut edges.conductances[..n], &mut edges.steps[..n]);
        for (edge, &[from, to]) in self.layout.ends.iter().enumerate() {
            slopes[edge] = slopes[edge].max(relaxation * floors[edge]);
            let conductance = slopes[edge].recip();
            conductances[edge] = [conductance; 2];
            steps[edge] = conductance * (heads[from as usize] - heads[to as usize] - losses[edge]);
        }
    }

    /// Takes bound devices out of the equations, and puts in each active regulator's setting and
    /// the level of each tank that throttles.
    pub(super) fn impose_states(&mut self, relaxation: f64) {
        for (edge, device) in (self.layout.chains.len()..).zip(&self.devices) {
            if device.is_bound() {
                (self.edges.conductances[edge], self.edges.steps[edge]) = ([0.0; 2], 0.0);
                continue;
            }
            let (ends, sensed) = (self.layout.ends[edge], self.sensed(edge));
            let (conductances, step) = match (device.state, device.regulator) {
                (State::Regulating, Some(regulator)) => {
                    let [from, to] = self.heads_at(edge);
                    let stiffness = (relaxation * self.edges.floors[edge]).recip();
                    let conductances = match regulator {
                        Regulator::Reduce(_) => [0.0, stiffness],
                        Regulator::Sustain(_) => [stiffness, 0.0],
                    };
                    (conductances, -stiffness * regulator.excess(from, to))
                }
                _ if sensed == ends => continue,
                _ => {
                    let ([from, to], both) = (self.heads_at(edge), self.edges.conductances[edge]);
                    (both, both[0] * (from - to - self.edges.losses[edge]))
                }
            };
            self.edges.conductances[edge] = [0, 1].map(|end| {
                if sensed[end] == ends[end] {
                    conductances[end]
                } else {
                    0.0
                }
            });
            self.edges.steps[edge] = step;
        }
    }

    /// Fills the Jacobian, and each node's surplus if every edge took its step. Gives the largest step.
    pub(super) fn assemble(&mut self) -> f64 {
        let (layout, surplus) = (&*self.layout, &mut self.corrections);
        surplus
            .iter_mut()
            .zip(&self.core_demands)
            .for_each(|(surplus, demand)| *surplus = -demand);
        let (slots, mut largest) = (self.jacobian.cleared(), 0.0);
        let lines = self
            .edges
            .conductances
            .iter()
            .zip(&self.edges.steps)
            .zip(&self.iterate.flows);
        for ((&[from, to], &slot), ((&[at_from, at_to], step), flow)) in
            layout.ends.iter().zip(&layout.slots).zip(lines)
        {
            surplus[from as usize] -= flow + step;
            surplus[to as usize] += flow + step;
            largest = if step.abs() > largest {
                step.abs()
            } else {
                largest
            };
            if slot != NONE {
                slots[slot as usize] += if from < to {
                    Vector2::new(at_from, at_to)
                } else {
                    Vector2::new(at_to, at_from)
                };
            }
        }
        largest
    }

    #[cfg(feature = "bench")]
    pub(crate) fn assemble_and_factor(&mut self, factor: bool) {
        self.assemble();
        if factor {
            self.jacobian.factor();
        }
    }

    /// Solves for the head corrections and each edge's step. Tells whether a floating zone shifted.
    pub(super) fn solve_states(
        &mut self,
        relaxation: f64,
        mut floating: Floating,
    ) -> Result<bool, Failure> {
        self.linearise(relaxation);
        self.impose_states(relaxation);
        floating.tolerance += 16.0 * f64::EPSILON * self.assemble();
        if !self.jacobian.factor() {
            return Err(Failure::Lost);
        }
        let (unknown, known) = self.corrections.split_at_mut(self.layout.unknowns);
        let shifted = self.jacobian.solve(unknown, floating);
        known.fill(0.0);
        let mut total = 0.0;
        let lines = self.edges.conductances.iter().zip(&mut self.edges.steps);
        for (&[from, to], (&[at_from, at_to], step)) in self.layout.ends.iter().zip(lines) {
            let (from, to) = (
                self.corrections[from as usize],
                self.corrections[to as usize],
            );
            *step += if at_from == at_to {
                at_from * (from - to)
            } else {
                let shared = at_from.min(at_to);
                shared * (from - to) + (at_from - shared) * from - (at_to - shared) * to
            };
            total += *step;
        }
        if total.is_finite() {
            Ok(shifted)
        } else {
            Err(Failure::Lost)
        }
    }

    pub(super) fn move_heads(&mut self, fraction: f64) {
        // No solution lies further out, and a head that strays there is slow to come back.
        const FARTHEST: f64 = 10.0 * RATIONING_HEAD;
        for (head, change) in self
            .iterate
            .heads
            .iter_mut()
            .zip(&self.corrections[..self.layout.unknowns])
        {
            *head = (*head + fraction * change).clamp(-FARTHEST, FARTHEST);
        }
    }

    pub(super) fn move_flows(&mut self, fraction: f64) {
        self.iterate
            .flows
            .iter_mut()
            .zip(&self.edges.steps)
            .for_each(|(flow, step)| *flow += fraction * step);
    }

    /// The largest surplus or lack at a junction of the core.
    pub(super) fn mass_residual(&mut self) -> f64 {
        let lack = &mut self.corrections;
        lack.clone_from(&self.core_demands);
        for (&[from, to], flow) in self.layout.ends.iter().zip(&self.iterate.flows) {
            lack[from as usize] += flow;
            lack[to as usize] -= flow;
        }
        largest(&lack[..self.layout.unknowns])
    }
}
