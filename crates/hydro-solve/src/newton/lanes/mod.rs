//! Newton's steps for several scenarios at once, as the lanes of one vector.
//!
//! Scenarios of one compilation share their indices and their schedule of elimination, so their
//! chains and Jacobians are worked out together. Each keeps its own devices. Only plain steps are
//! taken here: a scenario that needs a safeguard leaves its lane, and goes on alone from there.

mod chains;
mod wide;

use std::array::from_fn;
use std::sync::Arc;

use hydro_core::bounds::greater;

use chains::{Chains, Review};
pub(crate) use wide::LANES;

use super::line_search::OVERSHOOT;
use super::progress::{self, SMALL_CORE};
use super::together::{self, BOLD_SWITCHES};
use super::{Newton, slope_after};
use crate::columns::total;
use crate::linear::Jacobian;
use crate::system::{Slope, System};

/// A scenario that needs more steps than this would keep the other lanes waiting.
const MOST_STEPS: u32 = 12;
/// One step moves no head further than this, unless water is short, m.
const FARTHEST_STEP: f64 = 1e4;
/// A point is near its solution once its energy residuals add up to less than this, m.
const NEAR: f64 = 0.01;

/// How far the lanes are to take a point, or have taken it.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Reach {
    #[default]
    Short,
    /// Its heads are an estimate, and no answer.
    Near,
    Solution,
}

/// The scratch of the lanes, which is kept for as long as the compilation is the same.
#[derive(Default)]
pub(crate) struct Abreast(Option<Chains>);

/// A scenario in a lane.
struct Rider<'a, 'n> {
    newton: &'a mut Newton<'n>,
    lane: usize,
    is_iterating: bool,
    goal: Reach,
    reached: Reach,
    /// The steps since a state last changed.
    full_steps: u32,
}

impl Abreast {
    /// Whether a system gains from the lanes. A small core is polished, which they do not do.
    pub(crate) fn suits(system: &System, jacobian: &Jacobian) -> bool {
        system.layout.ends.len() > SMALL_CORE && jacobian.schedule().is_some()
    }

    /// Whether two systems that suit can share the lanes.
    pub(crate) fn can_share(first: &Newton, second: &Newton) -> bool {
        Arc::ptr_eq(&first.system.layout, &second.system.layout)
            && first.system.members.correlation == second.system.members.correlation
            && first.tolerances == second.tolerances
    }

    /// Moves up to [`LANES`] warm points towards their goals, and tells how far each got.
    pub(crate) fn solve(&mut self, newtons: &mut [Newton], goals: &[Reach]) -> [Reach; LANES] {
        let Some(first) = newtons.first() else {
            return [Reach::Short; LANES];
        };
        let Some(schedule) = first.work.jacobian.schedule() else {
            return [Reach::Short; LANES];
        };
        self.0
            .take_if(|chains| !Arc::ptr_eq(&chains.layout, &first.system.layout));
        let chains = self
            .0
            .get_or_insert_with(|| Chains::new(first.system, schedule));
        // A lane that is left over repeats the first, and is never read.
        let own = |lane: usize| newtons.get(lane).unwrap_or(first);
        chains.fill(
            from_fn(|lane| &*own(lane).system),
            from_fn(|lane| &*own(lane).point),
        );
        let riders = newtons.iter_mut().zip(goals).enumerate();
        let mut riders: Vec<Rider> = riders
            .map(|(lane, (newton, &goal))| Rider::new(lane, newton, goal))
            .collect();
        evaluate(chains, &mut riders, Slope::Tangent);
        for count in 0..MOST_STEPS {
            if !riders.iter().any(|rider| rider.is_iterating) {
                break;
            }
            step(chains, &mut riders, slope_after(count));
        }
        iterating(&mut riders).for_each(|rider| rider.leave(chains));
        from_fn(|lane| riders.get(lane).map_or(Reach::Short, |rider| rider.reached))
    }
}

fn iterating<'r, 'a, 'n>(
    riders: &'r mut [Rider<'a, 'n>],
) -> impl Iterator<Item = &'r mut Rider<'a, 'n>> {
    riders.iter_mut().filter(|rider| rider.is_iterating)
}

fn evaluate(chains: &mut Chains, riders: &mut [Rider], slope: Slope) -> Review {
    iterating(riders).for_each(|rider| rider.newton.evaluate_devices(slope));
    let elements = |lane: usize| {
        &riders
            .get(lane)
            .unwrap_or(&riders[0])
            .newton
            .system
            .elements[..]
    };
    chains.evaluate(slope, from_fn(elements))
}

fn step(chains: &mut Chains, riders: &mut [Rider], slope: Slope) {
    chains::assemble(chains);
    iterating(riders).for_each(|rider| rider.assemble(chains));
    chains::solve(chains);
    iterating(riders).for_each(|rider| rider.take_step(chains));
    let descent = chains::take_step(chains);
    let Review { energy, rise } = evaluate(chains, riders, slope);
    let mut largest_flows = None;
    for rider in iterating(riders).filter(|rider| rider.full_steps > 0) {
        let (lane, mass) = (rider.lane, rider.newton.tolerances.mass);
        let residual = energy.0[lane] + rider.devices_residual();
        if rider.goal == Reach::Near && residual < NEAR {
            rider.reached = Reach::Near;
            rider.leave(chains);
        } else if progress::devices_are_done(rider.newton, residual) {
            let flows = *largest_flows.get_or_insert_with(|| chains::balance(chains, mass));
            // A whole step balances the flows, unless a zone floats and must be shifted.
            if flows.0[lane].is_finite() {
                if rider.is_balanced(chains, flows.0[lane]) {
                    rider.reached = Reach::Solution;
                }
                rider.leave(chains);
            }
        } else if rider.full_steps > 1 && rider.overshoots(rise.0[lane], descent.0[lane]) {
            rider.leave(chains);
        }
    }
}

impl<'a, 'n> Rider<'a, 'n> {
    fn new(lane: usize, newton: &'a mut Newton<'n>, goal: Reach) -> Self {
        let first = newton.system.layout.chains.len();
        newton.work.flow_steps.as_mut_slice()[first..].fill(f64::MAX);
        Self {
            newton,
            lane,
            is_iterating: true,
            goal,
            reached: Reach::Short,
            full_steps: 0,
        }
    }

    fn leave(&mut self, chains: &Chains) {
        chains.hand_back(self.lane, self.newton.system, self.newton.point);
        self.is_iterating = false;
    }

    /// Adds its devices to its lane of the Jacobian and of the surpluses.
    fn assemble(&mut self, chains: &mut Chains) {
        let (
            Newton {
                system,
                point,
                work,
                effort,
                ..
            },
            lane,
        ) = (&mut *self.newton, self.lane);
        effort.iterations += 1;
        let first = system.layout.chains.len();
        system.find_conductances(first..system.floors.len(), 1.0, &mut work.lines);
        system.assemble_devices(point, 1.0, &mut work.lines, |slot, sides| {
            let entry = &mut chains.matrix[slot];
            entry.x.0[lane] += sides.x;
            entry.y.0[lane] += sides.y;
        });
        std::mem::swap(&mut work.flow_steps, &mut work.earlier_flow_steps);
        let (conductances, residuals) = (
            work.lines.conductances.as_slice(),
            work.energy_residuals.as_slice(),
        );
        let (flows, steps) = (point.flows.as_slice(), work.flow_steps.as_mut_slice());
        for (edge, &[from, to]) in system.layout.ends.iter().enumerate().skip(first) {
            steps[edge] = conductances[edge] * residuals[edge];
            chains.head_steps[from as usize].0[lane] -= flows[edge] + steps[edge];
            chains.head_steps[to as usize].0[lane] += flows[edge] + steps[edge];
        }
    }

    /// Moves its devices by the step and switches them, or leaves if the step is not a plain one.
    fn take_step(&mut self, chains: &Chains) {
        let (
            Newton {
                system,
                point,
                work,
                ..
            },
            lane,
        ) = (&mut *self.newton, self.lane);
        let (heads, head_steps) = (point.heads.as_mut_slice(), work.head_steps.as_mut_slice());
        let mut is_plain = true;
        for &end in system.layout.ends[system.layout.chains.len()..].as_flattened() {
            let step = chains.head_steps[end as usize].0[lane];
            (heads[end as usize], head_steps[end as usize]) =
                (chains.heads[end as usize][lane] + step, step);
            is_plain &= step.abs() < FARTHEST_STEP;
        }
        system.add_driven_device_flows(&work.lines, &work.head_steps, &mut work.flow_steps);
        if !is_plain
            || together::has_long_step(self.newton)
            || self.newton.effort.iterations > BOLD_SWITCHES && self.full_steps == 0
        {
            return self.leave(chains);
        }
        self.newton.move_devices();
        self.full_steps = match together::switch_states(self.newton, 0) {
            true => 0,
            false => self.full_steps + 1,
        };
    }

    /// The sum of its devices' energy residuals, m.
    fn devices_residual(&self) -> f64 {
        let first = self.newton.system.layout.chains.len();
        total(&self.newton.work.energy_residuals.as_slice()[first..])
    }

    /// Whether the content rises so fast at the end of the step that a line search is due, given the chains' parts.
    fn overshoots(&self, mut rise: f64, mut descent: f64) -> bool {
        let (lines, steps) = (&self.newton.work.lines, &self.newton.work.flow_steps);
        for edge in self.newton.system.devices.iter().map(|device| device.edge) {
            rise += (lines.losses[edge] - lines.aims[edge]) * steps[edge];
            descent += lines.slopes[edge] * steps[edge] * steps[edge];
        }
        rise > OVERSHOOT * descent
    }

    /// Whether mass balances, given the chains' surpluses and the largest of their flows.
    fn is_balanced(&self, chains: &mut Chains, mut largest_flow: f64) -> bool {
        let (Newton { system, point, .. }, lane) = (&*self.newton, self.lane);
        let (first, flows) = (system.layout.chains.len(), point.flows.as_slice());
        for (&[from, to], flow) in system.layout.ends[first..].iter().zip(&flows[first..]) {
            chains.head_steps[from as usize].0[lane] -= flow;
            chains.head_steps[to as usize].0[lane] += flow;
            largest_flow = greater(flow.abs(), largest_flow);
        }
        let allowed = self.newton.mass_tolerance_at(largest_flow);
        let mut surpluses = chains.head_steps[..system.layout.unknowns].iter();
        surpluses.all(|surplus| surplus.0[lane].abs() <= allowed)
    }
}
