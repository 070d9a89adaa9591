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
        let mut results: Vec<(usize, T)> = Vec::with_capacity(cases.len());
        let mut settle = |case, turn: ControlFlow<T, S>| {
            let state = turn.map_break(|result| results.push((case, result)));
            Some((case, state.continue_value()?))
        };
        let mut places: Vec<Option<(usize, S)>> = Vec::new();
        places.resize_with(Lanes::width_for(start), || None);
        loop {
            for (at, place) in places.iter_mut().enumerate() {
                while place.is_none()
                    && let Some(case) = cases.next()
                {
                    *place = settle(case, begin(case, self.send_back(at, start)));
                }
            }
            if places.iter().all(Option::is_none) {
                break;
            }
            let busy = self.solvers.iter_mut().zip(&places);
            (self.lanes).start(busy.filter_map(|(solver, place)| place.as_ref().map(|_| solver)));
            for (solver, place) in self.solvers.iter_mut().zip(&mut places) {
                *place =
                    (place.take()).and_then(|(case, state)| settle(case, resume(state, solver)));
            }
        }
        results.sort_by_key(|result| result.0);
        results.into_iter().map(|result| result.1).collect()
    }
}
