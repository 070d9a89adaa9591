//! Solving one instant: the equations, the controls that answer to them, then the check.

use hydro_graph::{LinkIndex, NodeIndex, Status, Stepping};

use crate::diagnosis::problems;
use crate::model::conditions::{Conditions, Gate};
use crate::operation::Cause;
use crate::operation::rules::Window;
use crate::{Solution, Solver};

/// Pressure controls that still switch after this many solves contradict each other.
const MOST_ROUNDS: usize = 24;

impl Solver {
    /// Solves under the present conditions, and checks and diagnoses the result.
    pub(crate) fn solve_instant(&mut self) {
        self.solution.effort.restart();
        self.finish_instant();
    }

    /// The same, counting on from the iterations already taken.
    pub(super) fn finish_instant(&mut self) {
        self.contested.clear();
        self.in_conflict.clear();
        let first = self.acted.len();
        let mut tried = Vec::new();
        loop {
            self.solve_past_tanks();
            if !self.converged {
                return;
            }
            let earlier = self.acted.len();
            let before = self.switching_state(first);
            self.apply_pressure_controls();
            if self.stepping == Stepping::Adaptive {
                self.apply_rules_once();
            }
            let switching: Vec<LinkIndex> =
                self.net_changes(earlier).map(|(link, _)| link).collect();
            if switching.is_empty() {
                return;
            }
            tried.push(before);
            if tried.len() == MOST_ROUNDS || tried.contains(&self.switching_state(first)) {
                self.undo_actions(earlier);
                self.solution
                    .problems
                    .extend(problems::conflicting_controls(&self.solution, &switching));
                return self.in_conflict = switching;
            }
        }
    }

    /// All that decides the next round: the settings changed since an action, and the rules spent.
    fn switching_state(&self, since: usize) -> (Vec<(LinkIndex, Status, f64)>, Vec<LinkIndex>) {
        let changed = self.settings_changed(since).into_iter();
        let settings = changed.map(|(link, setting, _)| (link, setting.status, setting.value));
        (settings.collect(), self.ruled_links())
    }

    fn ruled_links(&self) -> Vec<LinkIndex> {
        let ruled = self
            .acted
            .iter()
            .filter(|change| matches!(change.2, Cause::Rule(_)));
        ruled.map(|change| change.0).collect()
    }

    /// Lets rules change each link once in an instant, since a rule and its `else` can undo each other.
    fn apply_rules_once(&mut self) {
        if self.network().rules().is_empty() {
            return;
        }
        let (window, earlier) = (Window::at(self.solution.time()), self.acted.len());
        let (ruled, mut locked) = (self.ruled_links(), self.held_by_controls());
        self.contested.clear();
        if !ruled.is_empty() {
            self.apply_rules(window, &locked);
            let changed = self.net_changes(earlier).map(|(link, _)| link);
            self.contested = changed.filter(|link| ruled.contains(link)).collect();
            self.undo_actions(earlier);
        }
        locked.extend(ruled);
        self.apply_rules(window, &locked);
    }

    /// Shows `look` the solution with these gates and without the actions recorded, if there is one.
    /// The gates and the settings are then put back, but not the solution.
    pub(crate) fn solve_as_before(
        &mut self,
        gates: impl Iterator<Item = (NodeIndex, Gate)>,
        look: impl FnOnce(&Solution),
    ) {
        let changes = self.settings_changed(0);
        self.undo_actions(0);
        let mut gates: Vec<(NodeIndex, Gate)> = gates.collect();
        let mut swap_gates = |conditions: &mut Conditions| {
            for (node, gate) in &mut gates {
                std::mem::swap(gate, &mut conditions.gates[node.index()]);
            }
        };
        swap_gates(&mut self.solution.conditions);
        self.solve_stage();
        if self.converged {
            look(&self.solution);
        }
        swap_gates(&mut self.solution.conditions);
        self.carry_out(&changes);
    }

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
            || !theirs.settings.touched().all(is_as_set);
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
            self.start_from(leader);
        }
    }

    /// Starts the next solve from the answer of another solver of the same network.
    pub(crate) fn start_from(&mut self, other: &Self) {
        if self.converged
            && other.converged
            && !other.engines.last_was_rationed
            && !self.engines.last_was_rationed
            && let Some(engine) = self.engines.last_mut()
        {
            engine.start_from(&other.solution.hydraulics);
        }
    }
}
