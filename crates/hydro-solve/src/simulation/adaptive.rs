//! Error-controlled stepping, with events located where they happen.
//!
//! The tanks follow TR-BDF2 (Bank and others, 1985; error estimate by Hosea and Shampine, 1996).
//! It is implicit, so tanks that level out against each other cost no more than any others: each
//! stage is one network solve in which a tank's head rises with its own inflow.

use std::f64::consts::SQRT_2;
use std::sync::Arc;

use super::Simulation;
use super::ledger::Rates;
use super::tanks::Store;
use crate::Solver;
use crate::controls::TIME_SLACK;
use crate::controls::When;
use crate::engine::State;
use crate::rules::tested_times;

/// Events are located to within this many seconds.
pub(super) const SLACK: f64 = 1e-3;

const DIAGONAL: f64 = 1.0 - SQRT_2 / 2.0;
const WEIGHTS: [f64; 3] = [SQRT_2 / 4.0, SQRT_2 / 4.0, DIAGONAL];
const ERROR_WEIGHTS: [f64; 3] = [(SQRT_2 - 1.0) / 3.0, -1.0 / 3.0, 2.0 * DIAGONAL / 3.0];

/// The error allowed in a step: this fraction of the volume moved…
const RELATIVE_ERROR: f64 = 1e-4;
/// …and this fraction of the tank's working volume.
const ABSOLUTE_ERROR: f64 = 1e-7;
/// A tank at a limit lets its stopped links go again once it has moved this fraction of its range.
const FLOAT_BAND: f64 = 0.005;
/// While controls chatter they are looked at no more often than this, s.
const CHATTER_STEP: f64 = 60.0;
/// The step is not shortened below this for accuracy's sake, s.
const SHORTEST_STEP: f64 = 1e-2;

#[derive(Clone, Default)]
pub(super) struct Adaptive {
    /// The network with its tanks as unknowns.
    stages: Option<Box<Solver>>,
    proposal: Option<f64>,
}

/// A step that has been worked out but not yet taken.
struct Trial {
    length: f64,
    /// By tank: the volume gained.
    gains: Vec<f64>,
    /// The worst error as a fraction of what is allowed.
    error: f64,
    rates: [Rates; 2],
}

impl Simulation {
    /// Moves the clock and the tanks to the end of the step.
    pub(super) fn advance_adaptively(&mut self) {
        let time = self.solver.solution.time();
        let calm = !self.watch.is_chattering_now();
        let stop = self.next_timed_stop(time);
        let longest = if calm {
            self.clock.longest_step
        } else {
            self.clock.longest_step.min(CHATTER_STEP)
        };
        let mut length = (stop - time).min(longest);
        if self.stores.is_empty() {
            self.ledger.integrate_present(length);
        } else {
            let marks = self.marks(calm);
            let aimed = marks
                .iter()
                .map(|&(at, volume)| self.stores[at].time_to(volume).max(SLACK));
            length = aimed.chain(self.adaptive.proposal).fold(length, f64::min);
            let mut trial = self.accurate_trial(length, &marks);
            if calm && self.stages_would_switch(&trial) {
                trial = self.trial_to_switch(trial);
            }
            length = trial.length;
            self.take(&trial);
        }
        self.solver.solution.conditions.time = if stop - (time + length) <= 2.0 * TIME_SLACK {
            stop
        } else {
            time + length
        };
    }

    fn next_timed_stop(&self, time: f64) -> f64 {
        let of_controls = self
            .solver
            .controls
            .iter()
            .filter_map(|control| match control.when {
                When::Time(at) => Some((at, false)),
                When::ClockTime(at) => Some((at, true)),
                _ => None,
            });
        let timed = of_controls.chain(tested_times(self.network()));
        timed
            .map(|(at, daily)| self.clock.next_occurrence(time, at, daily))
            .fold(self.clock.next_stop(time), f64::min)
    }

    /// The volumes, with their tanks, that the step must not pass.
    fn marks(&self, with_controls: bool) -> Vec<(usize, f64)> {
        let (solution, network, mut marks) = (&self.solver.solution, self.network(), Vec::new());
        for (at, store) in self
            .stores
            .iter()
            .enumerate()
            .filter(|(_, store)| store.inflow != 0.0)
        {
            marks.extend(store.limit_ahead().map(|limit| (at, limit)));
            let gate = solution.conditions.gates[store.node.index()];
            let stops_a_link = || {
                network
                    .hops_from(store.node)
                    .any(|hop| solution.link_at(hop.link).state() != State::Free)
            };
            if gate.is_at_limit() && stops_a_link() {
                marks.push((
                    at,
                    store.volume + (FLOAT_BAND * working_volume(store)).copysign(store.inflow),
                ));
            }
            for control in self.solver.controls.iter().filter(|_| with_controls) {
                if let When::Level(node, side, level) = control.when
                    && node == store.node
                    && self
                        .solver
                        .effect_of(control.link, control.action)
                        .is_some()
                {
                    marks.extend(
                        store
                            .threshold_ahead(network, side, level)
                            .map(|volume| (at, volume)),
                    );
                }
            }
        }
        marks
    }

    /// Shortens a step until it is accurate and passes no mark or limit.
    fn accurate_trial(&mut self, mut length: f64, marks: &[(usize, f64)]) -> Trial {
        const MOST_TRIALS: usize = 30;
        let limits = self
            .stores
            .iter()
            .enumerate()
            .flat_map(|(at, store)| [(at, store.least), (at, store.most)]);
        let marks: Vec<(usize, f64)> = limits.chain(marks.iter().copied()).collect();
        let mut trials = 0;
        loop {
            let trial = self.trial(length);
            let passed = marks
                .iter()
                .map(|&(at, volume)| (volume - self.stores[at].volume) / trial.gains[at]);
            let share = passed.filter(|&share| share > 0.0).fold(1.0, f64::min);
            let for_accuracy = (0.85 / trial.error.sqrt()).clamp(0.2, 4.0);
            let inaccurate = trial.error > 1.0 && length > SHORTEST_STEP;
            trials += 1;
            if inaccurate {
                self.adaptive.proposal = Some((for_accuracy * length).max(SHORTEST_STEP));
            } else if let Some(proposal) = &mut self.adaptive.proposal {
                *proposal = proposal.max(for_accuracy * length);
            }
            if trials == MOST_TRIALS || !inaccurate && (1.0 - share) * length <= SLACK {
                return trial;
            }
            length = if inaccurate {
                (for_accuracy * length).max(SHORTEST_STEP)
            } else {
                (share * length).max(SLACK)
            };
        }
    }

    /// Halves its way to the first moment at which a control or rule acts.
    fn trial_to_switch(&mut self, mut late: Trial) -> Trial {
        let mut early = 0.0;
        // A step aimed at a control's level is already there, which the first probe shows.
        let mut probe = late.length - SLACK * 2.0;
        while late.length - early > 3.0 * SLACK {
            let trial = self.trial(probe);
            if self.stages_would_switch(&trial) {
                late = trial;
            } else {
                early = probe;
            }
            probe = 0.5 * (early + late.length);
        }
        late
    }

    fn trial(&mut self, length: f64) -> Trial {
        let network = Arc::clone(&self.solver.solution.network);
        let stages = self
            .adaptive
            .stages
            .get_or_insert_with(|| Box::new(self.solver.with_storage()));
        stages.follow(&self.solver);
        let mut flows: Vec<[f64; 3]> = self
            .stores
            .iter()
            .map(|store| [store.inflow, 0.0, 0.0])
            .collect();
        let rates = [(1, DIAGONAL), (2, WEIGHTS[0])].map(|(stage, weight)| {
            let conditions = &mut stages.solution.conditions;
            for (store, flows) in self.stores.iter().zip(&flows) {
                let (head, rise) = stage_head(
                    store,
                    &network,
                    weight * length * (flows[0] + flows[1]),
                    DIAGONAL * length,
                );
                (
                    conditions.known_heads[store.node.index()],
                    conditions.storage[store.node.index()],
                ) = (head, rise);
            }
            stages.solve_stage();
            for (store, flows) in self.stores.iter().zip(&mut flows) {
                flows[stage] = stages.solution.node_at(store.node).demand();
            }
            self.ledger.sample(&stages.solution)
        });
        let combine = |flows: &[f64; 3], weights: [f64; 3]| {
            length * (0..3).map(|at| flows[at] * weights[at]).sum::<f64>()
        };
        let gains: Vec<f64> = flows.iter().map(|flows| combine(flows, WEIGHTS)).collect();
        let errors = self
            .stores
            .iter()
            .zip(&flows)
            .zip(&gains)
            .map(|((store, flows), gain)| {
                combine(flows, ERROR_WEIGHTS).abs()
                    / (RELATIVE_ERROR * gain.abs() + ABSOLUTE_ERROR * working_volume(store))
            });
        Trial {
            length,
            error: errors.fold(0.0, f64::max),
            gains,
            rates,
        }
    }

    /// Whether a control or rule would act at the end of the trial last worked out.
    fn stages_would_switch(&mut self, trial: &Trial) -> bool {
        let Some(stages) = &mut self.adaptive.stages else {
            return false;
        };
        let solution = &mut stages.solution;
        for (store, gain) in self.stores.iter().zip(&trial.gains) {
            let tank = store.tank(&solution.network);
            solution.conditions.known_heads[store.node.index()] =
                tank.elevation + tank.level_at((store.volume + gain).min(store.most));
        }
        stages.would_switch(self.solver.solution.time() + 0.5 * trial.length)
    }

    fn take(&mut self, trial: &Trial) {
        self.ledger.integrate_present(WEIGHTS[0] * trial.length);
        for (rates, weight) in trial.rates.iter().zip(&WEIGHTS[1..]) {
            self.ledger.integrate(rates, weight * trial.length);
        }
        let solution = &mut self.solver.solution;
        for (store, &gain) in self.stores.iter_mut().zip(&trial.gains) {
            let reach =
                gain.abs() / trial.length * SLACK + 0.1 * ABSOLUTE_ERROR * working_volume(store);
            self.ledger.spill(store.add(&solution.network, gain, reach));
            store.publish(&solution.network, &mut solution.conditions);
        }
    }
}

/// The volume between a tank's limits; for one with no top, what it holds or a cubic metre.
fn working_volume(store: &Store) -> f64 {
    let range = store.most - store.least;
    if range.is_finite() && range > 0.0 {
        range
    } else {
        (store.volume - store.least).max(1.0)
    }
}

/// A tank's head in a stage as a line in its inflow: the head at none, and the rise per m³/s.
fn stage_head(
    store: &Store,
    network: &hydro_graph::Network,
    known_gain: f64,
    implicit_time: f64,
) -> (f64, f64) {
    let tank = store.tank(network);
    if tank.overflow && store.volume >= store.most && store.inflow > 0.0 {
        return (tank.elevation + tank.max_level, 0.0);
    }
    // The line touches the volume curve where the stage is expected to end.
    let nudge = 1e-6 * working_volume(store);
    let expected = (store.volume + known_gain + implicit_time * store.inflow)
        .min(store.most - nudge)
        .max(store.least + nudge);
    let rise_per_volume =
        (tank.level_at(expected + nudge) - tank.level_at(expected - nudge)) / (2.0 * nudge);
    let level = tank.level_at(expected) + rise_per_volume * (store.volume + known_gain - expected);
    (tank.elevation + level, rise_per_volume * implicit_time)
}
