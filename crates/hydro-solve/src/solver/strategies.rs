//! The ways to find an answer, tried in turn under one budget until one passes the check.

use hydro_graph::Target;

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

/// The strategies share this many iterations…
const BUDGET: u32 = 8000;
/// …and this many more for each device, since changing states in turn takes one for each change.
const BUDGET_PER_DEVICE: u32 = 40;

impl Solver {
    /// Finds flows and heads that pass the check, or gives the elements at which the last try fails it.
    pub(super) fn find_answer(&mut self) -> Result<(), Vec<Target>> {
        let mut strategies = STRATEGIES;
        // A shortage is likely to last.
        if self.engines.last_was_rationed && self.solution.hydraulics.is_short() {
            strategies.rotate_left(2);
        }
        let start = self.solution.effort.iterations;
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

    /// `start` is the count of iterations before the first strategy.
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
