//! The parts of one step: evaluate the laws, factorise the Jacobian, solve, move.

use nalgebra::DVector;

use super::progress::SMALL_CORE;
use super::{Failure, Newton, Start};
use crate::columns::{largest, rare, sum, total, update};
use crate::effort::{Iteration, Safeguard};
use crate::linear::{Factored, Floating, Jacobian};
use crate::model::State;
use crate::model::outflow::RATIONING_HEAD;
use crate::system::{Device, Layout, Lines, Slope};

/// No solution lies further out than this, m, and a head that strays there loses its digits…
const FARTHEST_HEAD: f64 = 10.0 * RATIONING_HEAD;
/// …so it is brought back to here, which is still beyond all rationing.
const OUTER_HEAD: f64 = 3.0 * RATIONING_HEAD;
/// A Cholesky factor loses its digits where conductances lie far apart, so the floors are raised by this factor…
const FLOOR_RAISE: f64 = 30.0;
/// …until they are this many times their height, which is about a typical slope.
const HIGHEST_FLOORS: f64 = 1e8;
/// No valve passes more than this many typical flows, unless it must.
const PLAUSIBLE_FLOW: f64 = 30.0;
/// Mass balances to this share of the largest flow, so that capillaries are held as tightly as a city…
const MASS_ACCURACY: f64 = 1e-9;
/// …or, where nothing flows, to this share of the largest typical flow…
const STILL_SHARE: f64 = 1e-13;
/// …and always to this share of the tolerance, which leaves room for the check's own round-off.
const MASS_MARGIN: f64 = 0.1;
/// The round-off in a sum of a junction's flows, as a share of the largest.
const SUM_ROUND_OFF: f64 = 16.0 * f64::EPSILON;
/// A state stays unless the heads miss it by this share of the energy tolerance…
const HEAD_SLACK: f64 = 1e-7;
/// …or the flow by this share of the mass tolerance. Without slack, round-off would switch it for ever.
const FLOW_SLACK: f64 = 0.01;
/// The round-off in a head or a flow that a step has moved, as a share of its terms.
const STEP_ROUND_OFF: f64 = 4.0 * f64::EPSILON;

/// All that an iteration needs besides the system and the point. It is allocated once.
#[derive(Clone)]
pub(crate) struct Workspace {
    pub(crate) lines: Lines,
    pub(crate) jacobian: Jacobian,
    /// By edge, m.
    pub(super) energy_residuals: DVector<f64>,
    /// By position, m³/s.
    pub(super) mass_residuals: DVector<f64>,
    pub(super) head_steps: DVector<f64>,
    pub(super) flow_steps: DVector<f64>,
    pub(super) earlier_flow_steps: DVector<f64>,
    /// The rate at which the network's content fell at the start of the last step.
    pub(super) descent: f64,
    /// Whether edges with no slope are lent a little loss. See [`Newton::free_flat_edges`].
    pub(super) flat_edges_resist: bool,
    /// Whether the last evaluation lent any.
    pub(super) has_lent_loss: bool,
    /// Whether the first step is to be taken with the factor at hand.
    keeps_factor: bool,
    /// Whether the factor is that of the last solve, though the point has since been moved.
    pub(crate) has_near_factor: bool,
}

impl Workspace {
    pub(crate) fn new(layout: &Layout, jacobian: Jacobian) -> Self {
        Self {
            lines: Lines::new(layout),
            jacobian,
            energy_residuals: layout.by_edge(),
            mass_residuals: layout.by_position(),
            head_steps: layout.by_position(),
            flow_steps: layout.by_edge(),
            earlier_flow_steps: layout.by_edge(),
            descent: 0.0,
            flat_edges_resist: false,
            has_lent_loss: false,
            keeps_factor: false,
            has_near_factor: false,
        }
    }
}

/// The loss that a line gives at the end of a step.
#[inline(always)]
fn aim(_: f64, [loss, slope, step]: [f64; 3]) -> f64 {
    loss + slope * step
}

impl Newton<'_> {
    pub(super) fn begin(&mut self, start: Start) {
        self.work.flow_steps.fill(f64::MAX);
        self.work.flat_edges_resist = start == Start::Cold;
        // The last solve ended on a small step, so its factor is as good as a new one if only the
        // demands and the known heads have moved.
        let has_near_factor = std::mem::take(&mut self.work.has_near_factor);
        self.work.keeps_factor = !std::mem::take(&mut self.system.has_new_devices)
            && start == Start::Warm
            && (has_near_factor || self.system.members.resumable)
            && self.point.flows.len() > SMALL_CORE
            && self.work.lines.were_assembled_at(self.point);
        self.evaluate(match start {
            Start::Cold => Slope::Typical,
            Start::Warm => Slope::Resumed,
        });
    }

    /// Finds each edge's line and energy residual at the point.
    pub(super) fn evaluate(&mut self, slope: Slope) {
        let work = &mut *self.work;
        self.system.evaluate(self.point, slope, &mut work.lines);
        work.has_lent_loss = false;
        if work.flat_edges_resist {
            for edge in rare([work.lines.slopes.as_slice()], |[slope]| slope == 0.0) {
                if self.point.states[edge] == State::Free {
                    let (floor, flow) = (self.system.floors[edge], self.point.flows[edge]);
                    work.lines.losses[edge] += floor * flow;
                    work.lines.slopes[edge] = floor;
                    work.has_lent_loss |= flow != 0.0;
                }
            }
        }
        self.find_energy_residuals();
    }

    /// As [`evaluate`](Self::evaluate) on a warm start, for the devices alone.
    pub(super) fn evaluate_devices(&mut self, slope: Slope) {
        let work = &mut *self.work;
        self.system
            .evaluate_devices(self.point, slope, &mut work.lines);
        (self.system).device_residuals(self.point, &work.lines, &mut work.energy_residuals);
    }

    /// Round a loop with no loss any flow is valid, and the first steps can leave an absurd one
    /// there. So such edges resist a little until the solution is near, which leaves the least flow.
    pub(super) fn free_flat_edges(&mut self) {
        self.work.flat_edges_resist = false;
        if self.work.has_lent_loss {
            self.evaluate(Slope::Tangent);
        }
    }

    pub(super) fn find_energy_residuals(&mut self) {
        let work = &mut *self.work;
        (self.system).energy_residuals(self.point, &work.lines, &mut work.energy_residuals);
        if work.flat_edges_resist {
            // Regulators that hold one head between them are as free as a loop with no loss.
            for edge in self.system.link_devices().iter().map(|device| device.edge) {
                let beyond =
                    self.point.flows[edge] - PLAUSIBLE_FLOW * self.system.typical_flows[edge];
                if self.point.states[edge] == State::Regulating && beyond > 0.0 {
                    work.energy_residuals[edge] -= self.system.floors[edge] * beyond;
                    work.has_lent_loss = true;
                }
            }
        }
    }

    /// The largest surplus or lack at a junction of the core.
    pub(super) fn worst_mass_residual(&mut self) -> f64 {
        let flows = self.point.flows.as_slice().iter().copied();
        (self.system).mass_residuals(flows, &mut self.work.mass_residuals);
        largest(self.work.mass_residuals.as_slice())
    }

    /// Assembles and factorises the Jacobian. This is what counts as an iteration.
    pub(super) fn factorise(&mut self, floor_scale: f64) -> Result<(), Failure> {
        if self.effort.is_spent() {
            return Err(Failure::Lost);
        }
        self.effort.iterations += 1;
        let mut scale = floor_scale;
        let factored = loop {
            let work = &mut *self.work;
            if std::mem::take(&mut work.keeps_factor) {
                work.lines.restore_slopes();
                break Factored::Well;
            }
            (self.system).assemble(self.point, scale, &mut work.lines, &mut work.jacobian);
            match work.jacobian.factor() {
                Factored::Not | Factored::Roughly if scale < HIGHEST_FLOORS => scale *= FLOOR_RAISE,
                factored => break factored,
            }
        };
        if self.effort.trace.is_some() {
            let iteration = Iteration {
                strategy: self.effort.strategy,
                linear_solver: self.work.jacobian.solver(),
                mass: self.worst_mass_residual(),
                energy: largest(self.work.energy_residuals.as_slice()),
                step: 0.0,
                switches: 0,
                safeguards: Vec::new(),
            };
            self.effort.trace.get_or_insert_default().push(iteration);
        }
        if scale == 1.0 {
            self.work.lines.note_assembled(self.point);
        }
        if scale > floor_scale {
            self.effort.note(Safeguard::HigherFloors);
        }
        (factored != Factored::Not)
            .then_some(())
            .ok_or(Failure::Lost)
    }

    /// Solves for the steps of the heads and flows. A zone that floats and is out of balance moves
    /// by `shift`, so that a link round it may give way; this tells whether any did.
    pub(super) fn solve_step(&mut self, shift: f64) -> Result<bool, Failure> {
        let mass_tolerance = self.mass_tolerance();
        let work = &mut *self.work;
        let by_edge = [&work.lines.conductances, &work.energy_residuals].map(DVector::as_slice);
        update(
            work.flow_steps.as_mut_slice(),
            by_edge,
            |_, [conductance, residual]| conductance * residual,
        );
        let steps = work.flow_steps.as_slice();
        let flows = self.point.flows.as_slice().iter().zip(steps);
        (self.system).mass_residuals(flows.map(|(flow, step)| flow + step), &mut work.head_steps);
        let tolerance = mass_tolerance + SUM_ROUND_OFF * largest(steps);
        let has_shifted =
            (work.jacobian).solve(&mut work.head_steps, Floating { tolerance, shift });
        (self.system).add_driven_flows(&work.lines, &work.head_steps, &mut work.flow_steps);
        if let Some(iteration) = self.effort.latest() {
            iteration.step = largest(work.flow_steps.as_slice());
        }
        if has_shifted {
            self.effort.note(Safeguard::ZoneShift);
        }
        let is_finite = total(self.work.flow_steps.as_slice()).is_finite();
        is_finite.then_some(has_shifted).ok_or(Failure::Lost)
    }

    pub(super) fn move_heads(&mut self, fraction: f64) {
        let heads = &mut self.point.heads.as_mut_slice()[..self.system.layout.unknowns];
        update(
            heads,
            [self.work.head_steps.as_slice()],
            move |head, [step]| {
                let moved = head + fraction * step;
                if moved.abs() > FARTHEST_HEAD {
                    OUTER_HEAD.copysign(moved)
                } else {
                    moved
                }
            },
        );
    }

    pub(super) fn move_flows(&mut self, fraction: f64) {
        let (flows, steps) = (
            self.point.flows.as_mut_slice(),
            self.work.flow_steps.as_slice(),
        );
        update(flows, [steps], move |flow, [step]| flow + fraction * step);
    }

    /// Notes the loss that each edge's line gives at the end of its step.
    pub(super) fn aim_along_lines(&mut self) {
        let Workspace {
            lines,
            flow_steps,
            descent,
            ..
        } = &mut *self.work;
        let [losses, slopes, steps] =
            [&lines.losses, &lines.slopes, flow_steps].map(DVector::as_slice);
        update(lines.aims.as_mut_slice(), [losses, slopes, steps], aim);
        *descent = sum([slopes, steps], |[slope, step]| slope * step * step);
    }

    /// Moves the devices' flows by their whole steps, and notes the losses that their lines give there.
    pub(super) fn move_devices(&mut self) {
        let (
            first,
            Workspace {
                lines, flow_steps, ..
            },
        ) = (self.system.layout.chains.len(), &mut *self.work);
        let [losses, slopes, steps] =
            [&lines.losses, &lines.slopes, flow_steps].map(|all| &all.as_slice()[first..]);
        update(
            &mut self.point.flows.as_mut_slice()[first..],
            [steps],
            |flow, [step]| flow + step,
        );
        update(
            &mut lines.aims.as_mut_slice()[first..],
            [losses, slopes, steps],
            aim,
        );
    }

    pub(super) fn switch(&mut self, device: &Device, state: State) {
        self.point.set_state(device, state);
        if let Some(iteration) = self.effort.latest() {
            iteration.switches += 1;
        }
    }

    /// The imbalance that may be left at a junction, m³/s.
    pub(crate) fn mass_tolerance(&self) -> f64 {
        self.mass_tolerance_at(largest(self.point.flows.as_slice()))
    }

    /// The same, given the largest flow.
    pub(super) fn mass_tolerance_at(&self, flow: f64) -> f64 {
        let still = STILL_SHARE * largest(self.system.typical_flows.as_slice());
        (MASS_ACCURACY * flow)
            .max(still)
            .min(MASS_MARGIN * self.tolerances.mass)
            .max(SUM_ROUND_OFF * flow)
    }

    /// How far the heads at an edge may miss its state after the last step, m.
    pub(super) fn head_slack(&self, edge: usize) -> f64 {
        let layout = &self.system.layout;
        let heads = self.point.heads_at(layout, edge);
        let steps = layout.ends[edge].map(|end| self.work.head_steps[end as usize]);
        let size: f64 = heads.iter().chain(&steps).map(|term| term.abs()).sum();
        HEAD_SLACK * self.tolerances.energy + STEP_ROUND_OFF * size
    }

    /// The flow through an edge that is as good as none, m³/s.
    pub(super) fn least_flow(&self, edge: usize) -> f64 {
        (STILL_SHARE * self.system.typical_flows[edge]).min(FLOW_SLACK * self.tolerances.mass)
    }

    /// How far a device's flow may pass its bounds after the last step, m³/s.
    pub(super) fn flow_slack(&self, edge: usize) -> f64 {
        let layout = &self.system.layout;
        let [from, to] = layout.ends[edge].map(|end| self.work.head_steps[end as usize].abs());
        let [at_from, at_to] = self.work.lines.sides[edge - layout.chains.len()];
        self.least_flow(edge) + 2.0 * STEP_ROUND_OFF * (at_from * from + at_to * to)
    }
}
