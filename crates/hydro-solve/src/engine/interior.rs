//! A primal-dual interior-point method, for the networks whose states will not settle.
//!
//! Every bound and regulator is a pair of quantities of which one must be zero. Here both stay
//! positive while their product is driven down, so no state is ever chosen and nothing can cycle.
//! Near the end the smaller of each pair shows the state, and Newton's method finishes from there.

use hydro_graph::Tolerances;

use super::members::Slope;
use super::{Engine, State};
use crate::element::Regulator;
use crate::linear::Floating;

const MOST_ITERATIONS: u32 = 400;
/// The heads that bounds and regulators start with, m: above any that a solution needs.
const FIRST_HEAD: f64 = 1e8;
/// How near to zero one step may take a positive quantity.
const BOUNDARY_FRACTION: f64 = 0.99;

/// Two positive quantities whose product goes to zero.
#[derive(Debug, Clone, Copy)]
struct Pair {
    values: [f64; 2],
    steps: [f64; 2],
    /// The product at level one.
    scale: f64,
}

impl Pair {
    fn new(a: f64, b: f64) -> Self {
        Self {
            values: [a, b],
            steps: [0.0; 2],
            scale: a * b,
        }
    }

    /// What the product lacks of a level.
    fn lack(&self, level: f64) -> f64 {
        level * self.scale - self.values[0] * self.values[1]
    }

    fn follow(&mut self, first_step: f64, level: f64) {
        self.steps = [
            first_step,
            (self.lack(level) - self.values[1] * first_step) / self.values[0],
        ];
    }
}

/// A device's pairs: (spare flow, head held back) at each bound, and (throttling, spare head).
#[derive(Debug, Clone, Copy, Default)]
struct Barriers {
    lower: Option<Pair>,
    upper: Option<Pair>,
    regulator: Option<Pair>,
}

impl Barriers {
    fn pairs(&mut self) -> impl Iterator<Item = &mut Pair> {
        [&mut self.lower, &mut self.upper, &mut self.regulator]
            .into_iter()
            .flatten()
    }

    fn held_back(&self) -> f64 {
        self.lower.map_or(0.0, |pair| pair.values[1])
            - self.upper.map_or(0.0, |pair| pair.values[1])
    }
}

impl Engine {
    pub(super) fn interior_point(&mut self, tolerances: Tolerances, iterations: &mut u32) -> bool {
        let mut barriers = self.interior_start();
        let (mut last_fraction, mut infeasibility, mut next_attempt) = (0.0, 1.0, 1e-15);
        for _ in 0..MOST_ITERATIONS {
            *iterations += 1;
            let mean = mean_level(&mut barriers).unwrap_or(infeasibility);
            if mean.max(infeasibility) < next_attempt {
                if self.finish_from(&barriers, tolerances, iterations) {
                    return true;
                }
                next_attempt = 1e-2 * mean.max(infeasibility);
            }
            let level = mean * if last_fraction > 0.6 { 0.1 } else { 0.5 };
            self.linearise(1.0);
            self.impose_barriers(&barriers, level);
            if mean < 1e-34
                || self
                    .solve_linear(Floating {
                        tolerance: f64::INFINITY,
                        shift: 0.0,
                    })
                    .is_none()
            {
                break;
            }
            self.step_barriers(&mut barriers, level);
            last_fraction = self.take_safe_step(&mut barriers);
            infeasibility *= (1.0 - last_fraction).max(0.1);
        }
        self.finish_from(&barriers, tolerances, iterations)
    }

    fn interior_start(&mut self) -> Vec<Barriers> {
        let chains = self.layout.chains.len();
        self.iterate.heads[..self.layout.unknowns].fill(0.0);
        self.iterate.flows[..chains].copy_from_slice(&self.edges.typical_flows[..chains]);
        let mut all = Vec::with_capacity(self.devices.len());
        for (edge, device) in (chains..).zip(&mut self.devices) {
            let spare = self.edges.typical_flows[edge].min(0.5 * (device.most - device.least));
            let flow = if device.least.is_finite() {
                device.least + spare
            } else {
                spare.min(device.most - spare)
            };
            let pair = |spare: f64| {
                (spare.is_finite() && spare > 0.0).then(|| Pair::new(spare, FIRST_HEAD))
            };
            let regulator = device
                .regulator
                .filter(|_| !device.is_shut())
                .map(|_| Pair::new(FIRST_HEAD, FIRST_HEAD));
            all.push(Barriers {
                lower: pair(flow - device.least),
                upper: pair(device.most - flow),
                regulator,
            });
            self.iterate.flows[edge] = flow;
            device.state = if device.is_shut() {
                State::Lower
            } else {
                State::Free
            };
        }
        self.evaluate(Slope::Tangent);
        all
    }

    /// The residuals of a regulated device's law and setting, with its barriers counted in.
    fn regulator_residuals(
        &self,
        edge: usize,
        barriers: &Barriers,
        regulator: Regulator,
        pair: Pair,
    ) -> [f64; 2] {
        let ([from, to], held) = (self.heads_at(edge), barriers.held_back());
        [
            self.edges.losses[edge] - (from - to) - held + pair.values[0],
            regulator.excess(from, to) - held + pair.values[1],
        ]
    }

    /// Eliminates the barriers' own unknowns, which leaves each device a line in the heads.
    fn impose_barriers(&mut self, barriers: &[Barriers], level: f64) {
        for ((edge, device), barriers) in (self.layout.chains.len()..)
            .zip(&self.devices)
            .zip(barriers)
        {
            let [from, to] = self.heads_at(edge);
            let (mut slope, mut weights) = (self.edges.slopes[edge], [1.0; 2]);
            let mut push = from - to - self.edges.losses[edge] + barriers.held_back();
            if let (Some(regulator), Some(pair)) = (device.regulator, barriers.regulator) {
                let [of_law, of_setting] =
                    self.regulator_residuals(edge, barriers, regulator, pair);
                let [throttling, spare] = pair.values;
                let openness = spare / (spare + throttling);
                push = -(spare * of_law + throttling * of_setting + pair.lack(level))
                    / (spare + throttling);
                slope = (slope * openness).max(self.edges.floors[edge]);
                weights[usize::from(matches!(regulator, Regulator::Sustain(_)))] = openness;
            }
            for (pair, sign) in [(barriers.lower, 1.0), (barriers.upper, -1.0)] {
                if let Some(pair) = pair {
                    slope += pair.values[1] / pair.values[0];
                    push += sign * pair.lack(level) / pair.values[0];
                }
            }
            let conductance = if device.is_shut() { 0.0 } else { slope.recip() };
            self.edges.conductances[edge] = weights.map(|weight| weight * conductance);
            (self.edges.steps[edge], self.edges.slopes[edge]) = (push * conductance, slope);
        }
    }

    fn step_barriers(&self, all: &mut [Barriers], level: f64) {
        for ((edge, device), barriers) in (self.layout.chains.len()..).zip(&self.devices).zip(all) {
            let step = self.edges.steps[edge];
            barriers
                .lower
                .iter_mut()
                .for_each(|pair| pair.follow(step, level));
            barriers
                .upper
                .iter_mut()
                .for_each(|pair| pair.follow(-step, level));
            let (Some(regulator), Some(mut pair)) = (device.regulator, barriers.regulator) else {
                continue;
            };
            let [from, to] = self.layout.ends[edge].map(|end| self.corrections[end as usize]);
            let [of_law, of_setting] = self.regulator_residuals(edge, barriers, regulator, pair);
            let tangent = device
                .loss(&self.elements[device.element], self.iterate.flows[edge])
                .slope;
            let excess_step = if matches!(regulator, Regulator::Reduce(_)) {
                to
            } else {
                -from
            };
            // The throttling's step less the spare head's; the product's step then gives each.
            let difference = (of_setting + excess_step) - (of_law + tangent * step - (from - to));
            let ([throttling, spare], lack) = (pair.values, pair.lack(level));
            pair.steps = [lack + throttling * difference, lack - spare * difference]
                .map(|x| x / (throttling + spare));
            barriers.regulator = Some(pair);
        }
    }

    /// Takes as much of the step as keeps every pair positive and the laws near their lines.
    fn take_safe_step(&mut self, barriers: &mut [Barriers]) -> f64 {
        let limits = barriers
            .iter_mut()
            .flat_map(Barriers::pairs)
            .flat_map(|pair| [0, 1].map(|i| -pair.steps[i] / pair.values[i]));
        let mut fraction = (BOUNDARY_FRACTION / limits.fold(0.0, f64::max)).min(1.0);
        let (flows, losses) = (self.iterate.flows.clone(), self.edges.losses.clone());
        let descent: f64 = self
            .edges
            .slopes
            .iter()
            .zip(&self.edges.steps)
            .map(|(slope, step)| slope * step * step)
            .sum();
        for trial in 0.. {
            self.iterate.flows.clone_from(&flows);
            self.move_flows(fraction);
            self.evaluate(Slope::Tangent);
            let changes = self.edges.losses.iter().zip(&losses).zip(&self.edges.steps);
            let work: f64 = changes
                .map(|((after, before), step)| (after - before) * step)
                .sum();
            if work <= 1.5 * descent || descent < 1e-24 || trial == 30 {
                break;
            }
            fraction *= 0.5;
        }
        self.move_heads(fraction);
        for pair in barriers.iter_mut().flat_map(Barriers::pairs) {
            pair.values = [0, 1].map(|i| pair.values[i] + fraction * pair.steps[i]);
        }
        fraction
    }

    /// Tries Newton's method from the states that the pairs suggest, and undoes it if that fails.
    fn finish_from(
        &mut self,
        barriers: &[Barriers],
        tolerances: Tolerances,
        iterations: &mut u32,
    ) -> bool {
        let (iterate, devices) = (self.iterate.clone(), self.devices.clone());
        for (at, barriers) in barriers.iter().enumerate() {
            let typical = self.edges.typical_flows[self.layout.chains.len() + at];
            let binds = |pair: Option<Pair>| {
                pair.is_some_and(|pair| pair.values[0] / typical < pair.values[1])
            };
            if binds(barriers.lower) {
                self.set_state(at, State::Lower);
            } else if binds(barriers.upper) {
                self.set_state(at, State::Upper);
            } else if barriers
                .regulator
                .is_some_and(|pair| pair.values[0] > pair.values[1])
            {
                self.set_state(at, State::Regulating);
            }
        }
        self.iterate.warm = true;
        let solved = self.newton(tolerances, iterations);
        if !solved {
            (self.iterate, self.devices) = (iterate, devices);
            self.evaluate(Slope::Tangent);
        }
        solved
    }
}

/// The mean level of the products.
fn mean_level(barriers: &mut [Barriers]) -> Option<f64> {
    let levels = barriers
        .iter_mut()
        .flat_map(Barriers::pairs)
        .map(|pair| -pair.lack(0.0) / pair.scale);
    let (sum, count) = levels.fold((0.0, 0.0), |(sum, count), level| (sum + level, count + 1.0));
    (count > 0.0).then(|| sum / count)
}
