//! Newton's method on the heads, with a line search and an active set.

use hydro_graph::Tolerances;

use super::Engine;
use super::members::Slope;
use crate::check::largest;
use crate::linear::Floating;
use crate::outflow::RATIONING_HEAD;

const MOST_ITERATIONS: u32 = 200;
/// After this many iterations that change states, they are changed one at a time.
const MOST_SWITCHES: u32 = 20;

/// How far an unbalanced floating zone moves at first, m.
const FIRST_SHIFT: f64 = 1e3;
/// In steps.
const PATIENCE: i32 = 18;
/// In edges.
const SMALL_CORE: usize = 128;

/// What became of a step.
#[derive(Clone, Copy, PartialEq)]
enum Stepped {
    /// It ended with mass in balance and every state in order.
    Fully,
    /// States changed, so another must follow.
    Switching,
    /// A zone moved without opening anything.
    Shifting,
}

/// How states are changed.
#[derive(Clone, Copy, PartialEq)]
enum Approach {
    /// All at once, which is fast and nearly always enough.
    Bold,
    /// One at a time, with the floors of the slopes this many times higher at first.
    Careful(f64),
}

/// Why an attempt ended without a solution.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Failure {
    Unsupplied,
    Lost,
}

impl Engine {
    /// Solves with every law monotone, adding to `iterations`. False if it could not.
    pub(super) fn solve_monotone(&mut self, tolerances: Tolerances, iterations: &mut u32) -> bool {
        self.iterate.warm = self.attempt(tolerances, iterations);
        if self.iterate.warm && self.rationed && self.favour_needy_regulators(tolerances) {
            self.iterate.warm = self.attempt(tolerances, iterations);
        }
        let loose = self.loose_throttles();
        if self.iterate.warm && !loose.is_empty() {
            for easing in [Some(tolerances), None] {
                self.ease_throttles(&loose, easing);
                self.iterate.warm = self.attempt(tolerances, iterations);
            }
        }
        self.members.resumable = self.iterate.warm;
        self.iterate.warm
    }

    fn attempt(&mut self, tolerances: Tolerances, iterations: &mut u32) -> bool {
        let careful: &[f64] = if self.rationed {
            &[1e7, 1e9, 1e5]
        } else {
            &[1e7]
        };
        self.start(Approach::Bold);
        let mut outcome = self.newton(Approach::Bold, tolerances, iterations);
        if outcome.is_ok() && self.circulates_wildly() {
            outcome = Err(Failure::Lost);
        }
        for &softness in careful {
            if outcome.is_ok() || outcome == Err(Failure::Unsupplied) && !self.rationed {
                break;
            }
            self.start(Approach::Careful(softness));
            outcome = self.newton(Approach::Careful(softness), tolerances, iterations);
        }
        // A head this far out belongs to a zone that is starved in all but name.
        outcome.is_ok()
            && (self.rationed
                || largest(&self.iterate.heads[..self.layout.unknowns]) < RATIONING_HEAD)
    }

    fn newton(
        &mut self,
        approach: Approach,
        tolerances: Tolerances,
        iterations: &mut u32,
    ) -> Result<(), Failure> {
        let (mut switches, mut full_steps) = (0, 0);
        let (mut shift, mut polish) = (
            FIRST_SHIFT,
            if self.layout.ends.len() <= SMALL_CORE {
                6
            } else {
                0
            },
        );
        self.edges.steps.fill(f64::MAX);
        for _ in 0..MOST_ITERATIONS {
            std::mem::swap(&mut self.edges.steps, &mut self.edges.earlier_steps);
            // Slow progress means that a floor hides a true slope.
            let stepped = match approach {
                Approach::Bold => {
                    *iterations += 1;
                    self.step_and_switch(
                        tolerances,
                        0.1f64.powi((full_steps - 10).clamp(0, 4)),
                        shift,
                    )?
                }
                Approach::Careful(softness) => {
                    self.pivot_to_solution(
                        tolerances,
                        (softness * 0.2f64.powi(full_steps)).max(1e-4),
                        iterations,
                    )?;
                    self.aim_along_lines();
                    Stepped::Fully
                }
            };

            self.evaluate(Slope::Chord);

            full_steps = if stepped == Stepped::Fully {
                full_steps + 1
            } else {
                0
            };
            match stepped {
                Stepped::Switching if switches == MOST_SWITCHES => break,
                Stepped::Switching => (switches, shift) = (switches + 1, FIRST_SHIFT),
                // A zone that opens nothing however far it moves cannot be supplied.
                Stepped::Shifting if shift > if self.rationed { 1e9 } else { 1e6 } => {
                    return Err(Failure::Unsupplied);
                }
                Stepped::Shifting => shift *= 40.0,
                Stepped::Fully
                    if !(self.is_settled(tolerances) && self.is_balanced(tolerances)) =>
                {
                    if full_steps > 1 {
                        self.search_line();
                    }
                }
                // Round a loop with no loss at all, round-off moves the flow for ever.
                Stepped::Fully
                    if full_steps < PATIENCE && !self.steps_have_died_away(tolerances) => {}
                // In a small network a few more steps cost next to nothing, and take the error to round-off.
                Stepped::Fully if polish > 0 && !self.is_polished(tolerances) => polish -= 1,
                Stepped::Fully => return Ok(()),
            }
        }
        Err(Failure::Lost)
    }

    /// A careful start keeps the bounds that the last attempt reached, as most of them are right.
    fn start(&mut self, approach: Approach) {
        if self.iterate.warm && approach == Approach::Bold {
            return self.evaluate(Slope::Resumed);
        }
        self.iterate.flows[..self.layout.chains.len()].fill(0.0);
        self.iterate.heads[..self.layout.unknowns].fill(0.0);
        for at in 0..self.devices.len() {
            if approach == Approach::Bold
                || !self.devices[at].is_bound()
                || self.elements[self.devices[at].element].is_machine()
            {
                self.restart_device(at);
            }
        }
        self.evaluate(Slope::Typical);
    }

    /// Round a loop with no loss any flow is valid, and a bold step can leave an absurd one there.
    fn circulates_wildly(&self) -> bool {
        let mut devices = (self.layout.chains.len()..)
            .zip(&self.devices)
            .filter(|(_, device)| device.element < self.layout.roles.len());
        devices.any(|(edge, _)| {
            self.iterate.flows[edge].abs() > 200.0 * self.edges.typical_flows[edge]
                && self.edges.slopes[edge] == 0.0
        })
    }

    fn step_and_switch(
        &mut self,
        tolerances: Tolerances,
        relaxation: f64,
        shift: f64,
    ) -> Result<Stepped, Failure> {
        let shifted = self.solve_states(
            relaxation,
            Floating {
                tolerance: self.mass_tolerance(tolerances),
                shift,
            },
        )?;
        if self.block_wild_steps() {
            self.edges.targets.fill(f64::NAN);
            return Ok(Stepped::Switching);
        }
        self.move_heads(1.0);
        let curbed = self.curb_lossless_steps();
        self.move_flows(1.0);
        self.aim_along_lines();
        Ok(match (self.switch_states(tolerances) || curbed, shifted) {
            (true, _) => Stepped::Switching,
            (false, true) => Stepped::Shifting,
            (false, false) => Stepped::Fully,
        })
    }

    /// Notes the loss that each edge's line gives at the end of its step.
    fn aim_along_lines(&mut self) {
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
        edges.descent = descent;
    }

    fn undoes_last_step(&self) -> bool {
        /// As a share of the step.
        const LEFT_OVER: f64 = 1e-3;
        let (steps, earlier) = (&self.edges.steps, &self.edges.earlier_steps);
        let most = LEFT_OVER * largest(steps);
        (steps.iter().zip(earlier)).all(|(step, earlier)| (step + earlier).abs() < most)
    }

    /// Steps back if the last step went well past the least content along its line.
    fn search_line(&mut self) {
        const MOST_TRIALS: usize = 40;
        let descent = self.edges.descent;
        let ascent = |engine: &Self| {
            let edges = &engine.edges;
            edges
                .losses
                .iter()
                .zip(&edges.targets)
                .zip(&edges.steps)
                .map(|((loss, target), step)| (loss - target) * step)
                .sum::<f64>()
        };
        let (mut short, mut long, mut fraction) = (0.0, 1.0, 1.0);
        if ascent(self) <= 0.9 * descent {
            // Behind a throttle or a regulator the content misleads, and can hide a cycle of two steps.
            if self.undoes_last_step() {
                self.move_flows(-0.5);
                self.evaluate(Slope::Tangent);
            }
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
