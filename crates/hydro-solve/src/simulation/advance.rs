//! From one instant to the next, by whichever way of stepping.

use hydro_graph::{NodeIndex, Stepping};

use super::tanks::Store;
use super::{Simulation, epanet};

impl Simulation {
    /// Takes a step, lets patterns and controls act at its end, and solves that instant.
    pub(super) fn advance(&mut self) {
        if self.edited {
            self.solver.apply_patterns();
            self.solver.apply_speed_patterns();
            self.solver.solve_instant();
            self.take_inflows();
            self.ledger.resample(&self.solver.solution);
        }
        // What followed from an edit belongs to the step's start, and is only reported at its end.
        let after_edit = std::mem::take(&mut self.solver.acted);
        let start = self.solver.solution.time();
        let is_explicit =
            self.solver.stepping == Stepping::Epanet && !self.turns.is_implicit(start);
        self.solver.resting.clear();
        if is_explicit {
            let starts = self.starts();
            self.advance_like_epanet();
            let switching = [self.count_turns(), self.ends_of_acting_links()].concat();
            self.look_back(&starts, &switching);
        } else {
            self.rest_chattering_links();
            if self.solver.stepping == Stepping::Epanet {
                self.advance_implicitly();
                self.count_turns();
            } else {
                self.advance_adaptively();
            }
            self.rest_chattering_links();
        }
        if let (Some(quality), Some(means)) = (&mut self.quality, self.ledger.take_means()) {
            quality.advance(&self.solver.solution, &means, &self.stores);
        }
        let located = self.solver.acted.clone();
        self.solver.apply_patterns();
        self.apply_schedule(if is_explicit { epanet::SLACK } else { 0.0 });
        self.solver.solve_instant();
        if self.solver.stepping == Stepping::Adaptive {
            self.solver.contest_if_undone(&located);
        }
        self.solver.acted.splice(0..0, after_edit);
    }

    /// Applies speed patterns, and the controls on time and level. A level counts as reached within
    /// some seconds of its tank's flow.
    fn apply_schedule(&mut self, seconds_of_slack: f64) {
        // EPANET sets the speeds at every solve, which would tie the results to the report step.
        if self.solver.stepping == Stepping::Epanet
            || self.clock.starts_period(self.solver.solution.time())
        {
            self.solver.apply_speed_patterns();
        }
        let stores = &self.stores;
        let slack = |store: &Store| store.level_change(self.solver.network(), seconds_of_slack);
        let slacks: Vec<f64> = stores.iter().map(slack).collect();
        (self.solver)
            .apply_controls(|node| Store::position(stores, node).map_or(0.0, |at| slacks[at]));
    }

    /// The ends of the links that a rule has changed after an explicit step, or the schedule is about to.
    fn ends_of_acting_links(&mut self) -> Vec<NodeIndex> {
        let earlier = self.solver.acted.len();
        self.apply_schedule(epanet::SLACK);
        let links = self.solver.net_changes(0).map(|(link, _)| link);
        let ends = links
            .flat_map(|link| <[NodeIndex; 2]>::from(self.network().ends(link)))
            .collect();
        self.solver.undo_actions(earlier);
        ends
    }

    /// Lets tanks that take quick turns pass on what they get. Gives those that have reached a limit.
    fn count_turns(&mut self) -> Vec<NodeIndex> {
        let time = self.solver.solution.time();
        let arrived = self
            .turns
            .enter(&self.stores, time, self.clock.longest_step);
        for passage in &mut self.solver.passages {
            passage.hurried = self.turns.is_hurried(passage.tank, time);
        }
        arrived
    }

    fn rest_chattering_links(&mut self) {
        let rests = self.watch.rests(self.solver.solution.time());
        self.solver.resting = rests.map(|(link, _)| link).collect();
    }

    /// Adds a volume to a tank, and moves it to a limit that is then within `reach`.
    pub(super) fn fill(&mut self, tank: usize, volume: f64, reach: f64) {
        let (store, solution) = (&mut self.stores[tank], &mut self.solver.solution);
        self.ledger
            .water
            .spill(tank, store.add(&solution.network, volume, reach));
        store.publish(&solution.network, &mut solution.conditions);
    }

    pub(super) fn take_inflows(&mut self) {
        for store in &mut self.stores {
            store.take_inflow(&self.solver.solution);
        }
        let inflows = self.stores.iter().map(|store| (store.node, store.inflow));
        self.solver.tank_inflows = inflows.collect();
    }
}
