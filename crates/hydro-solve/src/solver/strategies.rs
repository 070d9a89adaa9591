//! The ways to find an answer, tried in turn under one budget until one passes the check.

use hydro_graph::{LinkIndex, Target};

use super::Solver;
use crate::Solution;
use crate::engine::Switching;
use crate::newton::Failure;

#[derive(Clone, Copy)]
struct Strategy {
    name: &'static str,
    /// Whether fixed demands give way where they cannot be met. There is then always a solution.
    is_rationed: bool,
    switching: Switching,
}

#[rustfmt::skip]
const STRATEGIES: [Strategy; 4] = [
    Strategy { name: "newton", is_rationed: false, switching: Switching::Together },
    Strategy { name: "in-turn", is_rationed: false, switching: Switching::InTurn },
    Strategy { name: "rationed", is_rationed: true, switching: Switching::Together },
    Strategy { name: "rationed-in-turn", is_rationed: true, switching: Switching::InTurn },
];

/// They are gone through up to this many times, and draw other lots each time.
const ROUNDS: usize = 4;
/// All share this many iterations…
const BUDGET: u32 = 8000;
/// …and this many more for each device, since changing states in turn takes one for each change.
const BUDGET_PER_DEVICE: u32 = 40;

/// What is left when no strategy finds an answer.
#[derive(Default)]
pub(super) struct Defeat {
    /// The elements at which a try fails the check.
    pub(super) failures: Vec<Target>,
    /// The links in which its flow has grown without bound.
    pub(super) runaways: Vec<LinkIndex>,
}

impl Solver {
    /// Finds flows and heads that pass the check.
    pub(super) fn find_answer(&mut self) -> Result<(), Defeat> {
        let start = self.solution.effort.iterations;
        let mut first: Option<Defeat> = None;
        for round in 0..ROUNDS {
            self.solution.effort.round = round;
            let Err(failures) = self.try_strategies(start) else {
                return Ok(());
            };
            if first
                .as_ref()
                .is_none_or(|defeat| defeat.runaways.is_empty())
            {
                let runaways = self.runaway_links();
                first = Some(Defeat { failures, runaways });
            }
        }
        Err(first.unwrap_or_default())
    }

    /// `start` is the count of iterations before the first strategy of the first round.
    fn try_strategies(&mut self, start: u32) -> Result<(), Vec<Target>> {
        let mut strategies = STRATEGIES;
        // A shortage is likely to last.
        if self.engines.last_was_rationed && self.solution.hydraulics.is_short() {
            strategies.rotate_left(2);
        }
        let mut failures = Vec::new();
        let mut outcome = Err(Failure::Lost);
        for strategy in strategies {
            let is_in_turn = strategy.switching == Switching::InTurn;
            // No order of switching finds water that is not there.
            if outcome == Err(Failure::Unsupplied) && is_in_turn && !strategy.is_rationed {
                continue;
            }
            outcome = self.attempt(strategy, start);
            if outcome.is_ok() || strategy.is_rationed && is_in_turn {
                self.engines.last_was_rationed = strategy.is_rationed;
                failures = self.expand_and_check();
                self.converged = outcome.is_ok() && failures.is_empty();
                if self.converged {
                    return Ok(());
                }
            }
        }
        Err(failures)
    }

    fn attempt(&mut self, strategy: Strategy, start: u32) -> Result<(), Failure> {
        let Solution {
            network,
            conditions,
            hydraulics,
            effort,
            ..
        } = &mut self.solution;
        let gave_last_answer = self.engines.last_was_rationed == strategy.is_rationed;
        let engine = self.engines.get(network, conditions, strategy.is_rationed);
        engine.load(network, conditions);
        if !self.converged || strategy.switching == Switching::InTurn {
            engine.forget_start();
        } else if !(gave_last_answer && engine.is_warm()) {
            engine.start_from(hydraulics);
        }
        let budget = BUDGET + BUDGET_PER_DEVICE * engine.system.devices.len() as u32;
        effort.set_budget(start, budget);
        effort.grant_one_part_in(2);
        effort.strategy = strategy.name;
        engine.solve(strategy.switching, network.options().tolerances, effort)
    }

    /// Takes the last engine's answer, and gives the elements at which it fails the check.
    pub(super) fn expand_and_check(&mut self) -> Vec<Target> {
        let Solution {
            network,
            conditions,
            hydraulics,
            balance,
            ..
        } = &mut self.solution;
        if let Some(engine) = self.engines.last_mut() {
            engine.expand(hydraulics);
        }
        self.checker.check(network, conditions, hydraulics, balance)
    }
}
