//! EPANET's stepping: explicit steps of whole seconds, with rules checked on a finer grid.

use hydro_graph::{Action, Status};

use super::Simulation;
use super::clock::next_on_grid;
use super::tanks::Store;
use crate::controls::{Control, When};
use crate::rules::Window;

/// A tank within this many seconds of a level has reached it.
pub(super) const SLACK: f64 = 1.0;
/// A tank's flow below this, m³/s, counts as none.
const NO_FLOW: f64 = 1e-6 * 0.028_317;

impl Simulation {
    /// Moves the clock and the tanks to the end of the step.
    pub(super) fn advance_like_epanet(&mut self) {
        let start = self.solver.solution.time();
        let end = self.epanet_step_end(start);
        let has_rules = !self.network().rules().is_empty();
        let mut time = start;
        while time < end {
            let after = time;
            time = if has_rules {
                next_on_grid(time, 0.0, self.clock.rule_step).min(end)
            } else {
                end
            };
            let solution = &mut self.solver.solution;
            for store in self
                .stores
                .iter_mut()
                .filter(|store| store.inflow.abs() > NO_FLOW)
            {
                let spilled = store.add(
                    &solution.network,
                    store.inflow * (time - after),
                    store.inflow.abs() * SLACK,
                );
                self.ledger.spill(spilled);
                store.publish(&solution.network, &mut solution.conditions);
            }
            if has_rules && self.solver.apply_rules(Window { after, until: time }, &[]) {
                break;
            }
        }
        self.ledger.integrate_present(time - start);
        self.solver.solution.conditions.time = time;
    }

    fn epanet_step_end(&self, time: f64) -> f64 {
        let clock = &self.clock;
        let mut end = clock
            .next_stop(time)
            .min(time + clock.longest_step)
            .min(next_on_grid(time, 0.0, clock.report_step));
        let moving = |store: &&Store| store.inflow.abs() > NO_FLOW;
        for store in self.stores.iter().filter(moving) {
            // A step of at least a second, where EPANET would take a whole one and invent water.
            end = store.limit_ahead().map_or(end, |limit| {
                end.min(time + store.time_to(limit).round().max(1.0))
            });
        }
        for control in self.solver.controls.iter() {
            let due = match control.when {
                When::Time(at) => Some(clock.next_occurrence(time, at, false)),
                When::ClockTime(at) => Some(clock.next_occurrence(time, at, true)),
                When::Level(node, side, level) => Store::find(&self.stores, node)
                    .filter(moving)
                    .and_then(|store| {
                        Some(
                            time + store
                                .time_to(store.threshold_ahead(self.network(), side, level)?)
                                .round(),
                        )
                    }),
                When::PressureHead(..) => None,
            };
            if let Some(due) = due.filter(|&due| due > time && due < end && self.differs(control)) {
                end = due;
            }
        }
        end
    }

    /// Whether a control asks for something else than its link's present setting or status.
    fn differs(&self, control: &Control) -> bool {
        let link = self.solver.solution.link_at(control.link);
        let asked = match control.action {
            Action::Set(_) if link.link().as_valve().is_some() => Status::Active,
            Action::Set(0.0) | Action::Close => Status::Closed,
            _ => Status::Open,
        };
        self.solver
            .effect_of(control.link, control.action)
            .is_some()
            || link.status() != asked
    }
}
