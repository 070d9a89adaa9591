//! Solving one instant: the equations, the controls that answer to them, then the check.

use hydro_graph::{LinkIndex, NodeIndex, Status, Stepping};

use crate::actions::Cause;
use crate::conditions::{Conditions, Gate};
use crate::diagnosis::problems;
use crate::element::Law;
use crate::engine::{Engine, Recipe};
use crate::rules::Window;
use crate::{LinearSolver, Method, Solution, Solver};

/// Pressure controls that still switch after this many solves contradict each other.
const MOST_ROUNDS: usize = 24;

impl Solver {
    /// Solves under the present conditions, and checks and diagnoses the result.
    pub(crate) fn solve_instant(&mut self) {
        self.contested.clear();
        self.in_conflict.clear();
        let (first, mut tried) = (self.acted.len(), Vec::new());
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
            self.carried_iterations = self.solution.iterations();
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

    /// Solves and checks with every setting held as it is.
    pub(crate) fn solve_stage(&mut self) {
        self.solution
            .clear(std::mem::take(&mut self.carried_iterations));
        for link in self.stalled.drain(..) {
            self.solution.conditions.settings[link.index()].stalled = false;
        }
        let (mut runaways, was_short) = (Vec::new(), self.short);
        loop {
            self.converge();
            let stopped = if self.converged {
                self.stalling_pumps()
            } else {
                self.runaway_links()
            };
            if stopped.is_empty() {
                break;
            }
            if !self.converged {
                self.expect_switching(stopped.iter().copied());
                runaways.extend(&stopped);
            }
            stopped
                .iter()
                .for_each(|link| self.solution.conditions.settings[link.index()].stalled = true);
            self.stalled.extend(stopped);
        }
        let had_converged = self.converged;
        self.diagnose(&runaways);
        // A fresh start seldom fails in the same place: rationed where the check failed, and
        // plain where an earlier shortage, which may be over, kept that from being tried.
        for (is_due, short) in [(had_converged, true), (was_short, false)] {
            if is_due && !self.converged {
                (self.short, self.rationed) = (short, None);
                self.converge();
                self.diagnose(&runaways);
            }
        }
        self.runaways = runaways;
        // The next solve goes back to the faster formulation unless water is still rationed.
        self.short &= self.converged && self.solution.hydraulics.is_short();
    }

    /// Solves the plain formulation, and where that fails the rationed one.
    fn converge(&mut self) {
        let Solution {
            network,
            conditions,
            hydraulics,
            ..
        } = &mut self.solution;
        let tolerances = network.options().tolerances;
        for (slot, rationed) in [(&mut self.engine, false), (&mut self.rationed, true)] {
            if self.short && !rationed {
                slot.iter_mut().for_each(Engine::forget_start);
                continue;
            }
            let linear = if rationed {
                LinearSolver::Schedule
            } else {
                self.method.linear
            };
            let recipe = Recipe {
                method: Method {
                    linear,
                    ..self.method
                },
                changeable: &self.changeable,
                rationed,
            };
            let engine = slot.get_or_insert_with(|| {
                self.compilations += 1;
                Engine::new(network, conditions, recipe)
            });
            engine.load(network, conditions);
            if self.converged && !(engine.is_warm() && self.short == rationed) {
                engine.start_from(hydraulics);
            }
            let converged = engine.solve(tolerances, &mut hydraulics.iterations);
            if converged || rationed {
                engine.expand(hydraulics);
                (self.converged, self.short) = (converged, rationed);
                break;
            }
        }
    }

    fn diagnose(&mut self, runaways: &[LinkIndex]) {
        let Some(engine) = (if self.short {
            &self.rationed
        } else {
            &self.engine
        }) else {
            return;
        };
        let Solution {
            network,
            conditions,
            hydraulics,
            ..
        } = &mut self.solution;
        let failures = self.checker.check(network, conditions, engine, hydraulics);
        let mut found = Vec::new();
        // The check has the last word, whatever the iteration thought.
        self.converged = failures.is_empty() && self.converged;
        if self.converged {
            problems::of_supply(&self.solution, engine, &mut found);
        } else {
            found.push(problems::not_converged(&self.solution, &failures));
            self.solution.discard();
        }
        found.extend(problems::unbounded(&self.solution, runaways));
        self.solution.problems = found;
    }

    fn last_engine(&self) -> Option<&Engine> {
        if self.short {
            self.rationed.as_ref()
        } else {
            self.engine.as_ref()
        }
    }

    /// The constant-power pumps that could keep their power only with an absurd head.
    fn stalling_pumps(&self) -> Vec<LinkIndex> {
        let Some(engine) = self.last_engine() else {
            return Vec::new();
        };
        let stalls = |&link: &usize| {
            let (element, flow) = (
                &engine.elements()[link],
                self.solution.hydraulics.flows[link],
            );
            matches!(element.law, Law::PumpPower { stall_flow, .. } if flow < stall_flow && !element.is_shut())
        };
        engine
            .device_links()
            .filter(stalls)
            .map(LinkIndex::new)
            .collect()
    }

    /// The links with nothing to resist a flow that grows without bound.
    fn runaway_links(&self) -> Vec<LinkIndex> {
        let Some(engine) = self.last_engine() else {
            return Vec::new();
        };
        let links = engine
            .elements()
            .iter()
            .zip(&self.solution.hydraulics.flows)
            .enumerate();
        let runaways = links.filter(|(_, (element, flow))| {
            flow.abs() > 1e5 * element.typical_flow
                && element.loss(**flow).slope * flow.abs() < 1e-6
        });
        runaways.map(|(link, _)| LinkIndex::new(link)).collect()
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
        if own.demand_revision != theirs.demand_revision {
            own.requested.clone_from(&theirs.requested);
            own.demand_revision = theirs.demand_revision;
            self.patterns.clone_from(&leader.patterns);
        }
        own.time = theirs.time;
        own.known_heads.clone_from(&theirs.known_heads);
        own.gates.clone_from(&theirs.gates);
        own.settings.clone_from(&theirs.settings);
        // A tank's rising head would resist a runaway, which the leader has reported as closed.
        self.stalled.clone_from(&leader.stalled);
        self.stalled.retain(|link| !leader.runaways.contains(link));
        self.tank_inflows.clone_from(&leader.tank_inflows);
        // Controls in conflict are always about to switch, so there is no moment to look for.
        self.resting = [&leader.resting[..], &leader.in_conflict].concat();
        self.acted.clear();
    }
}
