//! Solves that differ in one number, such as the time, each started from where the last few point.

use super::Solver;
use crate::engine::Engine;

impl Solver {
    /// Solves as [`solve_stage`](Self::solve_stage) does, from where the stages so far point at this time.
    pub(crate) fn solve_stage_at(&mut self, time: f64) {
        if let Some(engine) = self.settled_engine() {
            engine.follow_trend(time);
        }
        self.solve_stage();
        // A step leaves a trace of its size in the heads across such a link, from which the leader
        // would take a flow as wrong as this solve's start. A second step leaves none.
        if (self.settled_engine()).is_some_and(|engine| engine.has_flat_link_at_tank()) {
            self.solve_stage();
        }
        self.extend_trend(time);
    }

    /// Starts the next solve from where the last few point. The one number in which they differ was
    /// `last` in the last solve, and is to be `next`. Only the start changes, never the answer's accuracy.
    #[doc(hidden)]
    pub fn extrapolate(&mut self, last: f64, next: f64) {
        self.extend_trend(last);
        if let Some(engine) = self.settled_engine() {
            engine.follow_trend(next);
        }
    }

    /// Takes the last answer as that at a value of the number that varies.
    pub(super) fn extend_trend(&mut self, value: f64) {
        if let Some(engine) = self.settled_engine() {
            engine.extend_trend(value);
        } else if let Some(engine) = &mut self.engines.exact {
            engine.trend.clear();
        }
    }

    /// The engine of the last answer, if that met every demand.
    pub(super) fn settled_engine(&mut self) -> Option<&mut Engine> {
        let is_settled = self.converged && !self.engines.last_was_rationed;
        self.engines.last_mut().filter(|_| is_settled)
    }
}

#[cfg(test)]
mod tests {
    use hydro_core::Wall;
    use hydro_graph::{Junction, Network, Pipe, Reservoir};

    use crate::{Method, Solver};

    /// A ladder between two reservoirs, with a core too large to be polished.
    fn ladder(upper_head: f64) -> Network {
        let pipe = |diameter| Pipe::new(100.0, diameter, Wall::HazenWilliams(120.0));
        let mut builder = Network::builder()
            .node("A0", Reservoir::new(upper_head))
            .node("B0", Reservoir::new(50.0));
        for rung in 1..=60 {
            let [a, b] = ["A", "B"].map(|side| format!("{side}{rung}"));
            builder = builder
                .node(&*a, Junction::new(0.0).with_demand(0.002))
                .node(&*b, Junction::new(0.0).with_demand(0.001))
                .link(&*a, format!("A{}", rung - 1), &*a, pipe(0.3))
                .link(&*b, format!("B{}", rung - 1), &*b, pipe(0.25))
                .link(format!("R{rung}"), &*a, &*b, pipe(0.05));
        }
        builder.build().unwrap()
    }

    #[test]
    fn stages_that_follow_their_trend_reach_the_plain_answer_in_fewer_iterations() {
        let head_at = |time: f64| 60.0 + 3.0 * (-time).exp();
        let [mut foretold, mut resumed] = [(); 2].map(|()| Solver::new(ladder(head_at(0.0))));
        foretold.solve();
        resumed.solve();
        // A step that is tried again goes back in time, and one moment may be solved twice.
        for time in [0.1, 0.2, 0.3, 0.4, 0.35, 0.35, 0.45, 0.5, 0.6, 0.7, 0.8] {
            for solver in [&mut foretold, &mut resumed] {
                solver.solution.conditions.known_heads[0] = head_at(time);
            }
            foretold.solve_stage_at(time);
            resumed.solve_stage();
            let mut plain = Solver::with_method(ladder(head_at(time)), Method::PLAIN);
            for (own, plain) in foretold.solution.nodes().zip(plain.solve().nodes()) {
                assert!((own.head().unwrap() - plain.head().unwrap()).abs() < 1e-6);
            }
        }
        assert!(foretold.solution.iterations() < resumed.solution.iterations());
    }

    #[test]
    fn draws_that_follow_their_trend_reach_the_plain_answer_in_fewer_iterations() {
        let [mut foretold, mut resumed] = [(); 2].map(|()| Solver::new(ladder(60.0)));
        let hydrant = foretold.network().find_node("B40").unwrap();
        let mut iterations =
            [&mut foretold, &mut resumed].map(|solver| solver.solve().iterations());
        for flows in [0.0, 0.01, 0.02, 0.03, 0.04, 0.035, 0.035, 0.036].windows(2) {
            foretold.extrapolate(flows[0], flows[1]);
            let mut plain = Solver::with_method(ladder(60.0), Method::PLAIN);
            plain.draw(hydrant, flows[1]);
            for (solver, so_far) in [&mut foretold, &mut resumed]
                .into_iter()
                .zip(&mut iterations)
            {
                solver.draw(hydrant, flows[1]);
                *so_far += solver.solve().iterations();
            }
            for (own, plain) in foretold.solution.nodes().zip(plain.solve().nodes()) {
                assert!((own.head().unwrap() - plain.head().unwrap()).abs() < 1e-6);
            }
        }
        assert!(iterations[0] < iterations[1], "{iterations:?}");
    }

    #[test]
    fn a_trend_outlasts_neither_a_checkpoint_nor_a_return_to_it() {
        let mut solver = Solver::new(ladder(60.0));
        let hydrant = solver.network().find_node("B40").unwrap();
        let heads_after = |solver: &mut Solver, flows: [f64; 3]| {
            for step in flows.windows(2) {
                solver.extrapolate(step[0], step[1]);
                solver.draw(hydrant, step[1]);
                solver.solve();
            }
            solver.solution.heads().0.to_vec()
        };
        solver.solve();
        heads_after(&mut solver, [0.0, 0.01, 0.02]);
        let start = solver.checkpoint();
        let mut solver = start.solver();
        let first = heads_after(&mut solver, [0.02, 0.03, 0.04]);
        solver.restore(&start);
        assert_eq!(heads_after(&mut solver, [0.02, 0.03, 0.04]), first);
    }
}
