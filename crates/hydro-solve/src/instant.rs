//! Solving one instant: the equations, the controls that answer to them, then the check.

use hydro_graph::{LinkIndex, Stepping};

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
        let mut ruled = Vec::new();
        for round in 1.. {
            self.solve_stage();
            if !self.converged {
                return;
            }
            let earlier = self.acted.len();
            self.apply_pressure_controls();
            if self.stepping == Stepping::Adaptive {
                self.apply_rules_once(&mut ruled);
            }
            let switching: Vec<LinkIndex> =
                self.net_changes(earlier).map(|(link, _)| link).collect();
            if switching.is_empty() {
                return;
            }
            if round == MOST_ROUNDS {
                self.undo_actions(earlier);
                self.solution
                    .problems
                    .extend(problems::conflicting_controls(&self.solution, &switching));
                return self.contested.extend(switching);
            }
            self.carried_iterations = self.solution.iterations();
        }
    }

    /// Lets rules change each link once in an instant, since a rule and its `else` can undo each other.
    fn apply_rules_once(&mut self, ruled: &mut Vec<LinkIndex>) {
        let (window, earlier) = (Window::at(self.solution.time()), self.acted.len());
        if !ruled.is_empty() && self.apply_rules(window, &[]) {
            self.contested = self
                .net_changes(earlier)
                .map(|(link, _)| link)
                .filter(|link| ruled.contains(link))
                .collect();
        }
        self.undo_actions(earlier);
        self.apply_rules(window, ruled);
        ruled.extend(self.acted[earlier..].iter().map(|action| action.0));
    }

    /// Solves and checks with every setting held as it is.
    pub(crate) fn solve_stage(&mut self) {
        self.solution
            .clear(std::mem::take(&mut self.carried_iterations));
        for link in self.stalled.drain(..) {
            self.solution.conditions.settings[link.index()].stalled = false;
        }
        let mut runaways = Vec::new();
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
        if had_converged && !self.converged {
            // The other formulation, from a fresh start, seldom fails the check in the same place.
            (self.short, self.rationed) = (true, None);
            self.converge();
            self.diagnose(&runaways);
        }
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
        (stages.engine, stages.rationed) = (None, None);
        stages.solution.conditions.storage = vec![0.0; self.network().node_count()];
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
        self.stalled.clone_from(&leader.stalled);
        self.acted.clear();
    }
}
