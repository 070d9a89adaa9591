//! One implicit step of the tanks.
//!
//! Tanks that level out against each other then cost no more than any others: each stage is one
//! network solve in which a tank's head rises with its own inflow.

use std::f64::consts::SQRT_2;

use hydro_graph::{Network, Tank};

use super::clock::INSTANT;
use super::ledger::{Ledger, Rates};
use super::tanks::Store;
use crate::model::conditions::{Gate, Storage};
use crate::operation::actions::Change;
use crate::{Solution, Solver};

const DIAGONAL: f64 = 1.0 - SQRT_2 / 2.0;
/// Of the start of a step, its middle stage and its end.
const WEIGHTS: [f64; 3] = [SQRT_2 / 4.0, SQRT_2 / 4.0, DIAGONAL];
const MOMENTS: [f64; 3] = [0.0, 2.0 * DIAGONAL, 1.0];
const ERROR_WEIGHTS: [f64; 3] = [(SQRT_2 - 1.0) / 3.0, -1.0 / 3.0, 2.0 * DIAGONAL / 3.0];

/// The error allowed in a step: this fraction of the volume moved…
const RELATIVE_ERROR: f64 = 1e-5;
/// …and this fraction of the tank's working volume…
const ABSOLUTE_ERROR: f64 = 1e-7;
/// …or, in a tank so small that it is more, an instant of its peak flow up to this fraction.
const MOST_ABSOLUTE_ERROR: f64 = 1e-2;
/// A flow that changes by this share of itself in one step jumps…
const JUMP: f64 = 0.25;
/// …if that takes up this much of the error allowed.
const TELLING_ERROR: f64 = 0.05;

/// The solves that a backward Euler step may spend on finding which tanks spill.
const MOST_GUESSES: usize = 6;

/// A step that has been worked out but not yet taken.
pub(super) struct Trial {
    pub(super) length: f64,
    /// By tank.
    pub(super) courses: Vec<Course>,
    /// How much the rates at its start count.
    pub(super) weight_of_start: f64,
    /// The weight and the rates of each stage.
    pub(super) rates: Vec<(f64, Rates)>,
}

/// What a trial does to one tank.
#[derive(Debug, Clone, Copy)]
pub(super) struct Course {
    /// The volume gained.
    pub(super) gain: f64,
    /// As a fraction of what is allowed.
    pub(super) error: f64,
    /// Whether its flow changed as if by a jump, and not along a curve that the step follows.
    jumps: bool,
}

impl Course {
    pub(super) fn is_strained(&self) -> bool {
        self.error > 1.0 || self.jumps
    }
}

/// The network with its tanks as unknowns.
#[derive(Clone)]
pub(super) struct Stages(Box<Solver>);

impl Stages {
    pub(super) fn new(leader: &Solver) -> Self {
        Self(Box::new(leader.with_storage()))
    }

    /// The end of the last trial.
    pub(super) fn solution(&self) -> &Solution {
        &self.0.solution
    }

    /// Lets the leader start from the end of the last trial.
    pub(super) fn hand_over(&self, leader: &mut Solver) {
        leader.start_from(&self.0);
    }

    /// A step from the leader's instant by TR-BDF2 (Bank and others, 1985; error estimate by Hosea
    /// and Shampine, 1996). Gives nothing if a stage cannot be solved.
    pub(super) fn tr_bdf2(
        &mut self,
        leader: &Solver,
        stores: &[Store],
        ledger: &Ledger,
        length: f64,
    ) -> Option<Trial> {
        self.0.follow(leader);
        let mut flows: Vec<[f64; 3]> = stores
            .iter()
            .map(|store| [store.inflow, 0.0, 0.0])
            .collect();
        let [middle, end] = [(1, DIAGONAL), (2, WEIGHTS[0])].map(|(stage, weight)| {
            let conditions = &mut self.0.solution.conditions;
            for (store, flows) in stores.iter().zip(&flows) {
                let tank = store.tank(leader.network());
                let start = store.volume + weight * length * (flows[0] + flows[1]);
                let expected = start + DIAGONAL * length * store.inflow;
                let (head, storage) = match store.spills(leader.network()) {
                    true => at_top(tank),
                    false => line(store, tank, [start, expected], DIAGONAL * length),
                };
                conditions.known_heads[store.node.index()] = head;
                conditions.storage[store.node.index()] = storage;
            }
            (self.0).solve_stage_at(leader.solution.time() + MOMENTS[stage] * length);
            for (store, flows) in stores.iter().zip(&mut flows) {
                flows[stage] = self.0.solution.node_at(store.node).demand();
            }
            self.0.converged.then(|| ledger.sample(&self.0.solution))
        });
        let courses = stores.iter().zip(&flows);
        Some(Trial {
            length,
            weight_of_start: WEIGHTS[0],
            rates: vec![(WEIGHTS[1], middle?), (WEIGHTS[2], end?)],
            courses: courses
                .map(|(store, &flows)| course(store, leader.network(), flows, length))
                .collect(),
        })
    }

    /// A step at the flows of its own end, with no tank beyond a limit and no estimate of the error.
    pub(super) fn backward_euler(
        &mut self,
        leader: &Solver,
        stores: &[Store],
        ledger: &Ledger,
        length: f64,
    ) -> Option<Trial> {
        self.0.follow(leader);
        let network = leader.network();
        let mut spilling: Vec<bool> = stores.iter().map(|store| store.spills(network)).collect();
        for guesses in 1.. {
            let conditions = &mut self.0.solution.conditions;
            for (store, &spills) in stores.iter().zip(&spilling) {
                let (tank, at) = (store.tank(network), store.node.index());
                (conditions.known_heads[at], conditions.storage[at]) = match spills {
                    true => at_top(tank),
                    false => line(store, tank, [store.volume; 2], length),
                };
                conditions.gates[at] = Gate {
                    supplies: spills,
                    accepts: tank.overflow,
                    jet: false,
                    passes: true,
                };
            }
            self.0.solve_stage();
            let gain = |store: &Store| length * self.0.solution.node_at(store.node).demand();
            let spills = |store: &Store| {
                store.tank(network).overflow && store.volume + gain(store) > store.most
            };
            let found: Vec<bool> = stores.iter().map(spills).collect();
            if !self.0.converged || found != spilling && guesses == MOST_GUESSES {
                break;
            }
            if found == spilling {
                let courses = stores.iter().map(|store| Course {
                    gain: gain(store),
                    error: 0.0,
                    jumps: false,
                });
                return Some(Trial {
                    length,
                    courses: courses.collect(),
                    weight_of_start: 0.0,
                    rates: vec![(1.0, ledger.sample(&self.0.solution))],
                });
            }
            spilling = found;
        }
        None
    }

    /// Whether a rule may have come and gone within the last trial.
    pub(super) fn may_skip_a_rule(&self, leader: &Solver) -> bool {
        leader.may_skip_a_rule(&self.0)
    }

    /// What controls and rules would do at the end of the last trial, were the tanks at `volumes`.
    pub(super) fn switches(
        &mut self,
        stores: &[Store],
        volumes: impl Iterator<Item = f64>,
        time: f64,
    ) -> Vec<Change> {
        let solution = &mut self.0.solution;
        for (store, volume) in stores.iter().zip(volumes) {
            let tank = store.tank(&solution.network);
            let level = tank.level_at(volume).clamp(tank.min_level, tank.max_level);
            solution.conditions.known_heads[store.node.index()] = tank.elevation + level;
        }
        self.0.pending_changes(time)
    }
}

fn course(store: &Store, network: &Network, flows: [f64; 3], length: f64) -> Course {
    let combine =
        |weights: [f64; 3]| length * (0..3).map(|at| flows[at] * weights[at]).sum::<f64>();
    let gain = combine(WEIGHTS);
    // The estimate cannot see the corner at which a tank starts or stops spilling.
    let [first, _, last] = flows;
    let corner = match store.tank(network).overflow && store.is_full() {
        true if !store.spills(network) => gain.max(0.0),
        true if last < 0.0 => 0.5 * length * last * last / (first - last),
        _ => 0.0,
    };
    let volume = store.working_volume();
    let absolute =
        (INSTANT * store.peak_flow).clamp(ABSOLUTE_ERROR * volume, MOST_ABSOLUTE_ERROR * volume);
    let allowed = RELATIVE_ERROR * gain.abs() + absolute;
    let error = (combine(ERROR_WEIGHTS).abs() + corner) / allowed;
    Course {
        gain,
        error,
        jumps: error > TELLING_ERROR && (last - first).abs() > JUMP * first.abs().max(last.abs()),
    }
}

fn at_top(tank: &Tank) -> (f64, Storage) {
    (tank.elevation + tank.max_level, Storage::default())
}

/// A tank's head in a stage as a line in its inflow: the head at none, and how it answers to some.
///
/// With no inflow it would end at `start`. The line touches its volume curve at `expected`.
fn line(store: &Store, tank: &Tank, [start, expected]: [f64; 2], seconds: f64) -> (f64, Storage) {
    if store.least == store.most {
        return at_top(tank);
    }
    let nudge = 1e-6 * store.working_volume();
    let expected = expected.min(store.most - nudge).max(store.least + nudge);
    let rise_per_volume =
        (tank.level_at(expected + nudge) - tank.level_at(expected - nudge)) / (2.0 * nudge);
    let level = tank.level_at(expected) + rise_per_volume * (start - expected);
    let storage = Storage {
        rise: rise_per_volume * seconds,
        least: (store.least - start).min(0.0) / seconds,
        most: (store.most - start).max(0.0) / seconds,
    };
    (tank.elevation + level, storage)
}
