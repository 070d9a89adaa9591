//! Newton's method on the heads.

mod in_turn;
mod lanes;
mod line_search;
mod progress;
mod step;
mod together;

use hydro_graph::Tolerances;

pub(crate) use in_turn::InTurn;
pub(crate) use lanes::{Abreast, LANES, Reach};
use progress::{Progress, SMALL_CORE, Standing};
pub(crate) use step::Workspace;
pub(crate) use together::Together;

use crate::effort::Effort;
use crate::system::{Point, Slope, System};

/// Newton's method needs a dozen steps or so; after this many it is going round in circles.
const MOST_STEPS: u32 = 200;

/// A warm start that takes more steps than this has flows on their way to zero, which need chords.
const STEPS_ON_TANGENTS: u32 = 3;

pub(crate) struct Newton<'a> {
    pub(crate) system: &'a mut System,
    pub(crate) point: &'a mut Point,
    pub(crate) work: &'a mut Workspace,
    pub(crate) effort: &'a mut Effort,
    pub(crate) tolerances: Tolerances,
}

/// A way to decide which devices are at a bound or at their setting.
pub(crate) trait ActiveSet {
    /// How many times their usual height the floors of the slopes have on a cold start.
    const FIRST_FLOOR_SCALE: f64;

    /// Assembles the Jacobian, solves with it, moves the point, and changes states as need be.
    fn step(&mut self, newton: &mut Newton, floor_scale: f64) -> Result<Stepped, Failure>;
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stepped {
    /// To the solution of the linearised network.
    Fully,
    /// A state changed or the step was cut short, so another must follow.
    Partly,
}

/// What the point is at first.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Start {
    /// A guess that knows nothing of the network.
    Cold,
    /// The solution of nearly the same equations.
    Warm,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Failure {
    /// A zone lacks water, or cannot be rid of it, whatever its head.
    Unsupplied,
    /// The iteration does not converge, or has spent its budget.
    Lost,
}

impl Newton<'_> {
    /// Moves the point to a solution of the system.
    pub(crate) fn solve<A: ActiveSet>(
        &mut self,
        active_set: &mut A,
        start: Start,
    ) -> Result<(), Failure> {
        let mut progress = Progress::new(self, start, A::FIRST_FLOOR_SCALE);
        self.begin(start);
        let is_near = start == Start::Warm && self.point.flows.len() > SMALL_CORE;
        for step in 0..MOST_STEPS {
            std::mem::swap(&mut self.work.flow_steps, &mut self.work.earlier_flow_steps);
            let stepped = active_set.step(self, progress.floor_scale)?;
            self.evaluate(if is_near {
                slope_after(step)
            } else {
                Slope::Chord
            });
            match progress.judge(self, stepped) {
                Standing::Switching => {}
                Standing::Far => _ = line_search::shorten(self),
                Standing::NoNearer => line_search::retreat(self),
                Standing::Near => self.free_flat_edges(),
                Standing::Converged => return Ok(()),
            }
        }
        Err(Failure::Lost)
    }
}

/// The slopes to take after a step from a warm start in a large core, counting from zero.
fn slope_after(step: u32) -> Slope {
    if step < STEPS_ON_TANGENTS {
        Slope::Mixed
    } else {
        Slope::Chord
    }
}
