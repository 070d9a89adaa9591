//! One thread's solvers, which take their cases side by side.

use std::ops::{ControlFlow, Range};

use hydro_solve::{Checkpoint, Lanes, Solver};

#[derive(Default)]
pub(super) struct Crew {
    solvers: Vec<Solver>,
    lanes: Lanes,
}

impl Crew {
    /// One solver, at a checkpoint.
    pub(super) fn solver_at(&mut self, start: &Checkpoint) -> &mut Solver {
        self.send_back(0, start)
    }

    fn send_back(&mut self, place: usize, start: &Checkpoint) -> &mut Solver {
        match self.solvers.get_mut(place) {
            Some(solver) => solver.restore(start),
            None => self.solvers.push(start.solver()),
        }
        &mut self.solvers[place]
    }

    /// Gives the result of each case, in order.
    ///
    /// `begin` gets a solver at the checkpoint. For as long as it and then `resume` go on, a solve
    /// is started, which `resume` is to [`finish`](Solver::finish).
    pub(super) fn work<S, T>(
        &mut self,
        start: &Checkpoint,
        cases: Range<usize>,
        begin: impl Fn(usize, &mut Solver) -> ControlFlow<T, S>,
        resume: impl Fn(S, &mut Solver) -> ControlFlow<T, S>,
    ) -> Vec<T> {
        let (mut results, width) = (Vec::with_capacity(cases.len()), Lanes::width_for(start));
        for first in cases.clone().step_by(width) {
            let abreast = (first..cases.end.min(first + width)).enumerate();
            let mut turns: Vec<_> = abreast
                .map(|(place, case)| begin(case, self.send_back(place, start)))
                .collect();
            while turns.iter().any(ControlFlow::is_continue) {
                let going_on = self
                    .solvers
                    .iter_mut()
                    .zip(&turns)
                    .filter(|(_, turn)| turn.is_continue());
                self.lanes.start(going_on.map(|(solver, _)| solver));
                let resumed = turns.into_iter().zip(&mut self.solvers);
                turns = resumed
                    .map(|(turn, solver)| resume(turn?, solver))
                    .collect();
            }
            results.extend(turns.into_iter().filter_map(ControlFlow::break_value));
        }
        results
    }
}
