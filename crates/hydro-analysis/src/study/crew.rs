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
        mut cases: Range<usize>,
        begin: impl Fn(usize, &mut Solver) -> ControlFlow<T, S>,
        resume: impl Fn(S, &mut Solver) -> ControlFlow<T, S>,
    ) -> Vec<T> {
        let (mut results, width) = (Vec::with_capacity(cases.len()), Lanes::width_for(start));
        while !cases.is_empty() {
            // A case that ends at once leaves its solver to the next.
            let (mut turns, mut busy) = (Vec::new(), 0);
            while busy < width
                && let Some(case) = cases.next()
            {
                let turn = begin(case, self.send_back(busy, start));
                busy += usize::from(turn.is_continue());
                turns.push(turn.map_continue(|state| (busy - 1, state)));
            }
            while turns.iter().any(ControlFlow::is_continue) {
                let has = |place| {
                    turns.iter().any(
                        |turn| matches!(turn, ControlFlow::Continue((own, _)) if *own == place),
                    )
                };
                let going_on = self
                    .solvers
                    .iter_mut()
                    .enumerate()
                    .filter(|&(place, _)| has(place));
                self.lanes.start(going_on.map(|(_, solver)| solver));
                let next = |turn: ControlFlow<T, (usize, S)>| {
                    let (place, state) = turn?;
                    resume(state, &mut self.solvers[place]).map_continue(|state| (place, state))
                };
                turns = turns.into_iter().map(next).collect();
            }
            results.extend(turns.into_iter().filter_map(ControlFlow::break_value));
        }
        results
    }
}
