//! EPANET's stepping: explicit steps of whole seconds, with rules checked on a finer grid.

use hydro_graph::{Action, Status};

use super::Simulation;
use super::clock::{next_on_grid, step_end};
use super::tanks::Store;
use crate::operation::controls::{Control, When};
use crate::operation::rules::Window;

/// A tank within this many seconds of a level has reached it.
pub(super) const SLACK: f64 = 1.0;
/// A tank's flow below this, m³/s, reaches no control's level.
const NO_FLOW: f64 = 1e-6 * 0.028_317;

impl Simulation {
    /// Moves the clock and the tanks to the end of the step.
    pub(super) fn advance_like_epanet(&mut self) {
        let start = self.solver.solution.time();
        let end = self.epanet_step_end(start);
        let mut time = start;
        while time < end {
            let before = time;
            time = step_end(time, self.next_rule_check(time) - time, end);
            self.hold_flows(time - before);
            if self.check_rules(time) {
                break;
            }
        }
        self.solver.solution.conditions.time = time;
    }

    pub(super) fn next_rule_check(&self, time: f64) -> f64 {
        if self.network().rules().is_empty() {
            f64::INFINITY
        } else {
            next_on_grid(time, 0.0, self.clock.rule_step)
        }
    }

    /// True if a rule acted.
    pub(super) fn check_rules(&mut self, until: f64) -> bool {
        let after = std::mem::replace(&mut self.last_rule_check, until);
        self.solver.apply_rules(Window { after, until }, &[])
    }

    /// Lets the present flows run. A tank that ends within a second of its top is moved there, for
    /// as long as the balance can bear the water that this invents.
    fn hold_flows(&mut self, seconds: f64) {
        let shortfall = |store: &Store| store.inflow.abs() * (store.time_to_limit() - seconds);
        let slack = |store: &Store| if store.inflow > 0.0 { SLACK } else { 0.0 };
        let is_near = |store: &Store| store.time_to_limit() <= seconds + slack(store);
        let near = self.stores.iter().filter(|store| is_near(store));
        let rounding: f64 = near.map(|store| shortfall(store).abs()).sum();
        let rounds = rounding > 0.0 && self.ledger.can_round(&self.stores, seconds, rounding);
        self.ledger.hold_present(seconds);
        for at in 0..self.stores.len() {
            let inflow = self.stores[at].inflow;
            let reach = if rounds { inflow.max(0.0) * SLACK } else { 0.0 };
            self.fill(at, inflow * seconds, reach);
        }
    }

    fn epanet_step_end(&self, time: f64) -> f64 {
        // A step of at least a second, where EPANET would take a whole one and invent water.
        let arrivals =
            (self.stores.iter()).map(|store| time + store.time_to_limit().round().max(1.0));
        let end = arrivals.fold(self.next_epanet_event(time), f64::min);
        step_end(time, self.affordable(end - time), end)
    }

    /// The next time at which the clock or a control ends a step.
    pub(super) fn next_epanet_event(&self, time: f64) -> f64 {
        let clock = &self.clock;
        let mut end = clock
            .next_stop(time)
            .min(time + clock.longest_step)
            .min(next_on_grid(time, 0.0, clock.report_step));
        for control in self.solver.controls.iter() {
            let due = match control.when {
                When::Time(at) => Some(clock.next_occurrence(time, at, false)),
                When::ClockTime(at) => Some(clock.next_occurrence(time, at, true)),
                When::Level(node, side, level) => Store::find(&self.stores, node)
                    .filter(|store| store.inflow.abs() > NO_FLOW)
                    .and_then(|store| store.time_to_threshold(self.network(), side, level))
                    .map(|seconds| time + seconds.round()),
                When::PressureHead(..) => None,
            };
            if let Some(due) = due.filter(|&due| due > time && due < end && self.differs(control)) {
                end = due;
            }
        }
        end
    }

    /// This length of step, unless it takes tanks so far past their limits that it must stop at the first.
    fn affordable(&self, length: f64) -> f64 {
        let overshoots = (self.stores.iter())
            .map(|store| store.inflow.abs() * (length - store.time_to_limit()).max(0.0));
        let lost: f64 = overshoots.sum();
        if lost == 0.0 || self.ledger.can_round(&self.stores, length, lost) {
            return length;
        }
        self.stores
            .iter()
            .map(Store::time_to_limit)
            .fold(length, f64::min)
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
