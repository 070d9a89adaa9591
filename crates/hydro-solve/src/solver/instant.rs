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
}
