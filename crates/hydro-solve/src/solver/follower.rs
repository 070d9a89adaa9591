//! A second solver that follows a simulation's, and solves the stages within its steps.

use super::Solver;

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
