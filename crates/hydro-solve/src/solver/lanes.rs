//! Solving several solvers of one checkpoint side by side.

use super::{Checkpoint, Solver};
use crate::Solution;
use crate::newton::{Abreast, LANES, Reach};

/// Each lane needs a solver of its own, and beyond this many links those take too much memory.
const MOST_LINKS: usize = 30_000;

/// The scratch for taking the first steps of several solves at once.
///
/// What a solver gets depends neither on its lane nor on the others.
#[derive(Default)]
pub struct Lanes(Abreast);

impl Lanes {
    /// How many solvers of a checkpoint are worth starting at once.
    pub fn width_for(checkpoint: &Checkpoint) -> usize {
        if checkpoint.0.suits_lanes() { LANES } else { 1 }
    }

    /// Starts a solve at time zero in each solver. Each must then [`finish`](Solver::finish) it.
    pub fn start<'a>(&mut self, solvers: impl IntoIterator<Item = &'a mut Solver>) {
        let (mut newtons, mut goals, mut notes) = (Vec::new(), Vec::new(), Vec::new());
        for solver in solvers {
            solver.expect_repeats();
            solver.set_time_zero();
            solver.solution.effort.restart();
            solver.forget_stops();
            let suits = solver.suits_lanes();
            let goal = match std::mem::take(&mut solver.wants_estimate) {
                true => Reach::Near,
                false => Reach::Solution,
            };
            let Solution {
                network,
                conditions,
                effort,
                ..
            } = &mut solver.solution;
            if let Some(engine) = solver.engines.exact.as_mut().filter(|_| suits) {
                engine.load(network, conditions);
                if engine.is_monotone() {
                    let (newton, note) = engine.newton(network.options().tolerances, effort);
                    newtons.push(newton);
                    goals.push(goal);
                    notes.push(note);
                }
            }
        }
        let mut first = 0;
        while first < newtons.len() {
            let later = newtons[first..].iter().take(LANES);
            let end = first
                + later
                    .take_while(|other| Abreast::can_share(&newtons[first], other))
                    .count();
            let reached = self.0.solve(&mut newtons[first..end], &goals[first..end]);
            for (note, reached) in notes[first..end].iter_mut().zip(reached) {
                **note = reached;
            }
            first = end;
        }
    }
}

impl Solver {
    /// Whether the lanes have found the flows, which leaves only the check and any controls.
    #[doc(hidden)]
    pub fn is_nearly_finished(&self) -> bool {
        (self.engines.exact.as_ref()).is_some_and(|engine| engine.ahead == Reach::Solution)
    }

    /// Lets the lanes stop short of the next solution, where a centimetre of head is left unbalanced.
    #[doc(hidden)]
    pub fn allow_estimate(&mut self) {
        self.wants_estimate = true;
    }

    /// Every node's head and whether it is determined, if the lanes did stop there. No check or
    /// control has seen them, so they can guide a search but are no answer. With nothing, the solve
    /// is to be [`finish`](Self::finish)ed.
    #[doc(hidden)]
    pub fn estimate(&mut self) -> Option<(&[f64], &[bool])> {
        let engine = (self.engines.exact.as_mut()).filter(|engine| engine.ahead == Reach::Near)?;
        engine.ahead = Reach::Short;
        engine.expand(&mut self.solution.hydraulics);
        Some(self.solution.heads())
    }

    /// Ends a solve that [`Lanes::start`] began. It does not look for loose regulators, so the
    /// solution's warnings say nothing of those.
    #[doc(hidden)]
    pub fn finish(&mut self) -> &Solution {
        self.finish_instant();
        self.note_undone_edits();
        &self.solution
    }

    fn suits_lanes(&self) -> bool {
        let exact = self.engines.exact.as_ref();
        // Their bounds are only settled as a solve goes on.
        let has_unknown_tanks = !self.solution.conditions.storage.is_empty();
        self.converged
            && !self.engines.last_was_rationed
            && self.engines.method.vectorize
            && !has_unknown_tanks
            && self.solution.effort.trace.is_none()
            && self.network().link_count() <= MOST_LINKS
            && exact.is_some_and(|engine| engine.suits_lanes())
    }
}
