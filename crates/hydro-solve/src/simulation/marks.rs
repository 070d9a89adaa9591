//! The levels on which an adaptive step must end, and finding when it gets there.

use super::Simulation;
use super::clock::INSTANT;
use super::stages::Trial;
use super::tanks::Store;
use crate::operation::comparisons::tested_levels;
use crate::operation::controls::When;

/// A level nearer than this share of the working volume may be approached for ever, so no step aims at it.
const NEGLIGIBLE_SHARE: f64 = 1e-7;

/// A volume that a step must not pass.
#[derive(Debug, Clone, Copy)]
pub(super) struct Mark {
    /// The tank's place among the stores.
    pub(super) tank: usize,
    /// From the tank's present volume.
    distance: f64,
}

impl Simulation {
    /// The tanks' limits, and the levels at which a control, a rule or a valve may act.
    pub(super) fn marks(&self) -> Vec<Mark> {
        let (solver, network) = (&self.solver, self.network());
        let of_controls = solver
            .controls
            .iter()
            .filter_map(|control| match control.when {
                When::Level(node, _, level) if solver.could_act(control) => Some((node, level)),
                _ => None,
            });
        let held = (solver.holding_heads().into_iter())
            .map(|(tank, head)| (tank, head - network.node(tank).elevation()));
        let thresholds = of_controls
            .chain(tested_levels(network))
            .chain(held)
            .filter_map(|(node, level)| {
                let tank = Store::position(&self.stores, node)?;
                Some((tank, self.stores[tank].volume_if_within(network, level)?))
            });
        let limits = (self.stores.iter().enumerate())
            .flat_map(|(tank, store)| [(tank, store.least), (tank, store.most)]);
        let marks = limits.chain(thresholds).map(|(tank, volume)| Mark {
            tank,
            distance: volume - self.stores[tank].volume,
        });
        marks
            .filter(|mark| mark.distance.is_finite() && mark.distance != 0.0)
            .collect()
    }

    /// When the marks that lie ahead would be reached at the present flows.
    pub(super) fn times_to(&self, marks: &[Mark]) -> impl Iterator<Item = f64> {
        let times = marks
            .iter()
            .map(|mark| mark.distance / self.stores[mark.tank].inflow);
        times.filter(|&time| time > 0.0)
    }

    /// The marks that are worth aiming a step at.
    pub(super) fn aims(&self, marks: &[Mark]) -> Vec<Mark> {
        let is_far = |mark: &Mark| {
            mark.distance.abs() > NEGLIGIBLE_SHARE * self.stores[mark.tank].working_volume()
        };
        marks.iter().copied().filter(is_far).collect()
    }

    /// When a tank first reaches a mark, on a parabola from its present flow to the trial's end.
    pub(super) fn first_crossing(&self, trial: &Trial, marks: &[Mark]) -> f64 {
        let crossings = marks.iter().map(|mark| {
            let towards = mark.distance.signum();
            let speed = towards * self.stores[mark.tank].inflow;
            let mean_speed = towards * trial.courses[mark.tank].gain / trial.length;
            let (distance, bend) = (mark.distance.abs(), (mean_speed - speed) / trial.length);
            2.0 * distance / (speed + (speed * speed + 4.0 * bend * distance).sqrt())
        });
        crossings
            .filter(|&time| time > 0.0)
            .fold(f64::INFINITY, f64::min)
    }
}

/// The share of a trial that ends exactly on the first mark, if one is within an instant of its end.
pub(super) fn landing(trial: &Trial, marks: &[Mark], longest: f64) -> f64 {
    let most = (trial.length + INSTANT).min(longest) / trial.length;
    let shares = marks
        .iter()
        .map(|mark| mark.distance / trial.courses[mark.tank].gain);
    shares
        .filter(|&share| share > 0.0 && share <= most)
        .min_by(f64::total_cmp)
        .unwrap_or(1.0)
}
