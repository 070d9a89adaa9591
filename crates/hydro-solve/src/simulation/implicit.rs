//! What takes the place of EPANET's explicit step while a tank is too quick for it.
//!
//! It is a backward Euler step, of the same order and about the same length. Every tank is held
//! within its limits inside the solve, so one that fills in a moment costs no step of its own.

use super::Simulation;
use super::clock::step_end;
use super::epanet::SLACK;
use super::stages::{Stages, Trial};
use super::tanks::Store;
use crate::operation::controls::{TIME_SLACK, When};

/// How often a step is shortened for having passed a control's level.
const MOST_CUTS: usize = 12;

impl Simulation {
    /// Moves the clock and the tanks to the end of the step.
    pub(super) fn advance_implicitly(&mut self) {
        let start = self.solver.solution.time();
        let limits = self.stores.iter().filter(|store| !store.is_tiny());
        let arrivals = limits.map(|store| start + store.time_to_limit().ceil());
        let rests = self.watch.rests(start).map(|(_, end)| end);
        let check = self.next_rule_check(start);
        let stop = arrivals
            .chain(rests)
            .fold(self.next_epanet_event(start).min(check), f64::min);
        let Some(trial) = self.trial_to_control(stop - start) else {
            return self.advance_like_epanet();
        };
        let end = step_end(start, trial.length, stop);
        self.take(&trial, 1.0, end);
        if end >= check - TIME_SLACK {
            self.check_rules(end);
        }
    }

    /// A step of this length, or one that ends within a second after a control's level.
    fn trial_to_control(&mut self, mut length: f64) -> Option<Trial> {
        for cuts in 0.. {
            let stages = self
                .adaptive
                .stages
                .get_or_insert_with(|| Stages::new(&self.solver));
            let trial = stages.backward_euler(&self.solver, &self.stores, &self.ledger, length)?;
            let due = self.solver.controls.iter().filter_map(|control| {
                let When::Level(node, side, level) = control.when else {
                    return None;
                };
                let tank = Store::position(&self.stores, node)?;
                let mut store = self.stores[tank];
                store.inflow = trial.courses[tank].gain / length;
                store
                    .time_to_threshold(self.network(), side, level)
                    .filter(|_| self.solver.could_act(control))
            });
            let first = due.fold(length, f64::min);
            if length - first <= SLACK || cuts == MOST_CUTS {
                return Some(trial);
            }
            // A quick tank has done all its moving long before the chord says so.
            length = if cuts == 0 {
                first
            } else {
                first.min(0.5 * length)
            }
            .ceil();
        }
        None
    }
}
