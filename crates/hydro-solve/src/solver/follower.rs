//! A second solver that follows a simulation's, and solves the stages within its steps.

use super::Solver;
use crate::engine::Engine;

impl Solver {
    /// A second solver for the same network, in which tanks' heads answer to their inflows.
    pub(crate) fn with_storage(&self) -> Self {
        let mut stages = self.clone();
        if stages.solution.conditions.storage.is_empty() {
            stages.give_tanks_storage();
        }
        stages
    }

    /// Takes the conditions of the solver that this one was made from.
    pub(crate) fn follow(&mut self, leader: &Self) {
        let (own, theirs) = (&mut self.solution.conditions, &leader.solution.conditions);
        let is_as_set = |(link, setting)| own.settings[link] == setting;
        let has_jumped = own.demand_revision != theirs.demand_revision
            || !theirs.settings.touched().all(is_as_set)
            || own.gates != theirs.gates;
        if own.demand_revision != theirs.demand_revision {
            own.requested.clone_from(&theirs.requested);
            own.demand_revision = theirs.demand_revision;
            self.patterns.clone_from(&leader.patterns);
        }
        own.time = theirs.time;
        own.known_heads.clone_from(&theirs.known_heads);
        own.gates.clone_from(&theirs.gates);
        own.settings.copy_from(&theirs.settings);
        // A tank's rising head would resist a runaway, which the leader has reported as closed.
        self.stalled.clone_from(&leader.stalled);
        self.stalled.retain(|link| !leader.runaways.contains(link));
        self.tank_inflows.clone_from(&leader.tank_inflows);
        // Controls in conflict are always about to switch, so there is no moment to look for.
        self.resting = [&leader.resting[..], &leader.in_conflict].concat();
        self.acted.clear();
        self.solution.effort.restart();
        if has_jumped {
            // A link that has just been opened must be known as such, to take the leader's flow.
            if let Some(engine) = self.engines.last_mut() {
                engine.load(&self.solution.network, &self.solution.conditions);
            }
            self.start_from(leader);
            self.extend_trend(self.solution.time());
        }
    }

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

    /// Takes the last answer as that of a time.
    fn extend_trend(&mut self, time: f64) {
        if let Some(engine) = self.settled_engine() {
            engine.extend_trend(time);
        } else if let Some(engine) = &mut self.engines.exact {
            engine.trend.clear();
        }
    }

    /// The engine of the last answer, if that met every demand.
    fn settled_engine(&mut self) -> Option<&mut Engine> {
        let is_settled = self.converged && !self.engines.last_was_rationed;
        self.engines.last_mut().filter(|_| is_settled)
    }

    /// Starts the next solve from the answer of another solver of the same network.
    pub(crate) fn start_from(&mut self, other: &Self) {
        if other.converged
            && !other.engines.last_was_rationed
            && let Some(engine) = self.settled_engine()
        {
            engine.start_from(&other.solution.hydraulics);
        }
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
}
