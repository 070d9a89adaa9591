//! Solving one instant: patterns and controls, the equations, then the check.

use std::sync::Arc;

use hydro_graph::{Action, LinkIndex, NodeIndex, Stepping, Target};

use crate::conditions::Setting;
use crate::controls::{DAY, When, reaches};
use crate::diagnosis::problems;
use crate::element::Law;
use crate::engine::{Engine, Recipe};
use crate::{LinearSolver, Method, Solution, Solver};

/// Pressure controls that still switch after this many solves contradict each other.
const MOST_ROUNDS: usize = 40;
/// EPANET's tolerance on a pressure control, m.
const EPANET_HEAD_SLACK: f64 = 0.0005 * 0.3048;
/// Times closer than this are the same instant, s.
pub(crate) const TIME_SLACK: f64 = 1e-6;

/// Why a link changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// Its speed pattern.
    Pattern,
    /// The simple control at this position in the network.
    Control(usize),
    /// The rule at this position in the network.
    Rule(usize),
    /// The heads around it.
    Hydraulics,
}

impl Solver {
    /// Puts back the settings that patterns and controls changed.
    pub(crate) fn undo_actions(&mut self) {
        while let Some((link, before, _)) = self.acted.pop() {
            self.solution.conditions.settings[link.index()] = before;
        }
    }

    /// What an action would make of a link's setting, if it would change it.
    pub(crate) fn effect_of(&self, link: LinkIndex, action: Action) -> Option<Setting> {
        let before = self.solution.conditions.settings[link.index()];
        Some(self.overridden(link, before.after(action, self.network().link(link))))
            .filter(|&after| after != before)
    }

    pub(crate) fn act(&mut self, link: LinkIndex, action: Action, cause: Cause) {
        if let Some(after) = self.effect_of(link, action) {
            let before =
                std::mem::replace(&mut self.solution.conditions.settings[link.index()], after);
            self.acted.push((
                link,
                Setting {
                    stalled: false,
                    ..before
                },
                cause,
            ));
        }
    }

    pub(crate) fn apply_patterns(&mut self) {
        let Solution {
            network,
            conditions,
            ..
        } = &mut self.solution;
        for (pump, speed) in self.patterns.apply(network, conditions) {
            self.act(pump, speed, Cause::Pattern);
        }
    }

    /// Applies the controls on time and level. A level counts as reached within its tank's `slack`.
    pub(crate) fn apply_controls(&mut self, slack: impl Fn(NodeIndex) -> f64) {
        let time = self.solution.conditions.time;
        let clock = (time + self.network().times().start_clock + TIME_SLACK) % DAY - TIME_SLACK;
        for control in Arc::clone(&self.controls).iter() {
            let holds = match control.when {
                When::Level(node, side, level) => {
                    let present = self.solution.conditions.known_heads[node.index()]
                        - self.network().node(node).elevation();
                    reaches(present, side, level, slack(node) + 1e-10)
                }
                When::Time(at) => (time - at).abs() <= TIME_SLACK,
                When::ClockTime(at) => (clock - at).abs() <= TIME_SLACK,
                When::PressureHead(..) => false,
            };
            if holds {
                self.act(
                    control.link,
                    control.action,
                    Cause::Control(control.position),
                );
            }
        }
    }

    /// Applies the controls on junction pressure, and gives the links that end up changed.
    fn apply_pressure_controls(&mut self) -> Vec<LinkIndex> {
        let slack = if self.network().times().stepping == Stepping::Epanet {
            EPANET_HEAD_SLACK
        } else {
            0.0
        };
        let earlier = self.acted.len();
        for control in Arc::clone(&self.controls).iter() {
            if let When::PressureHead(node, side, threshold) = control.when
                && let Some(head) = self.solution.head_for_controls(node)
                && reaches(
                    head - self.network().node(node).elevation(),
                    side,
                    threshold,
                    slack,
                )
            {
                self.act(
                    control.link,
                    control.action,
                    Cause::Control(control.position),
                );
            }
        }
        self.net_changes(earlier).map(|(link, _)| link).collect()
    }

    /// The links whose settings differ from before the action at position `since`, with the last cause.
    pub(crate) fn net_changes(&self, since: usize) -> impl Iterator<Item = (LinkIndex, Cause)> {
        let actions = &self.acted[since..];
        actions
            .iter()
            .enumerate()
            .filter_map(move |(at, &(link, before, _))| {
                let is_first = actions[..at].iter().all(|earlier| earlier.0 != link);
                let now = Setting {
                    stalled: false,
                    ..self.solution.conditions.settings[link.index()]
                };
                (is_first && now != before)
                    .then(|| actions.iter().rfind(|action| action.0 == link))
                    .flatten()
                    .map(|last| (link, last.2))
            })
    }

    /// Solves under the present conditions, and checks and diagnoses the result.
    pub(crate) fn solve_instant(&mut self) {
        self.solution.clear();
        for link in self.stalled.drain(..) {
            self.solution.conditions.settings[link.index()].stalled = false;
        }
        let (mut runaways, mut switching) = (Vec::new(), Vec::new());
        for round in 0.. {
            self.converge();
            let stopped = if self.converged {
                self.stalling_pumps()
            } else {
                self.runaway_links()
            };
            if round == MOST_ROUNDS {
                break;
            }
            if !self.converged {
                runaways.extend(&stopped);
            }
            switching = if self.converged && stopped.is_empty() {
                self.apply_pressure_controls()
            } else {
                Vec::new()
            };
            if stopped.is_empty() && switching.is_empty() {
                break;
            }
            self.restart_pumps_or_stop(stopped);
        }

        let (
            Solution {
                network,
                conditions,
                hydraulics,
                ..
            },
            checker,
        ) = (&mut self.solution, &mut self.checker);
        let engine = self
            .rationed
            .as_ref()
            .filter(|_| self.short)
            .or(self.engine.as_ref());
        let Some(engine) = engine else { return };
        let failures: Vec<Target> = checker.check(network, conditions, engine, hydraulics);
        let mut found = Vec::new();
        if self.converged && failures.is_empty() {
            problems::of_supply(&self.solution, engine, &mut found);
        } else {
            found.push(problems::not_converged(&self.solution, &failures));
            self.solution.discard();
        }
        found.extend(problems::unbounded(&self.solution, &runaways));
        found.extend(problems::conflicting_controls(&self.solution, &switching));
        self.solution.problems = found;
        // The next solve goes back to the faster formulation unless water is still rationed.
        self.short &= self.converged && self.solution.hydraulics.is_short();
    }

    /// Stops these links. With none to stop a control has acted, and stalled pumps get another try.
    fn restart_pumps_or_stop(&mut self, links: Vec<LinkIndex>) {
        let settings = &mut self.solution.conditions.settings;
        if links.is_empty() {
            let pumps = self.stalled.extract_if(.., |link| {
                self.solution.network.link(*link).as_pump().is_some()
            });
            pumps.for_each(|pump| settings[pump.index()].stalled = false);
        }
        links
            .iter()
            .for_each(|link| settings[link.index()].stalled = true);
        if !self.converged {
            self.expect_switching(links.iter().copied());
        }
        self.stalled.extend(links);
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
            if self.converged && !engine.is_warm() {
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
            flow.abs() > 1e5 * element.typical_flow && element.loss(**flow).slope == 0.0
        });
        runaways.map(|(link, _)| LinkIndex::new(link)).collect()
    }
}
