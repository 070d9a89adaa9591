//! A start for the next solve, foretold from the last few as one number varies: the time, or a flow.

use super::Engine;
use crate::columns::update;
use crate::system::Point;

/// A parabola goes through this many solutions.
const MOST_KEPT: usize = 3;
/// No start is foretold if it would magnify the solutions' own errors by more than this.
const MOST_LEVERAGE: f64 = 30.0;

/// Solutions with their values of that number, the latest last. Nothing has switched between them.
#[derive(Clone, Default)]
pub(crate) struct Trend(Vec<(f64, Point)>);

impl Trend {
    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    /// Lagrange's weights at a value, for as many of the latest solutions as give modest ones.
    fn weights(&self, value: f64) -> Option<Vec<f64>> {
        let through = |kept: &[(f64, Point)]| -> Vec<f64> {
            let weight = |own: usize| {
                let others = (0..kept.len()).filter(|&other| other != own);
                let factor = |other: usize| (value - kept[other].0) / (kept[own].0 - kept[other].0);
                others.map(factor).product()
            };
            (0..kept.len()).map(weight).collect()
        };
        let counts = (2..=self.0.len()).rev();
        counts
            .map(|count| through(&self.0[self.0.len() - count..]))
            .find(|weights| weights.iter().all(|weight| weight.abs() < MOST_LEVERAGE))
    }
}

impl Engine {
    /// Takes the point as the solution at a value.
    pub(crate) fn extend_trend(&mut self, value: f64) {
        let kept = &mut self.trend.0;
        kept.retain(|(_, earlier)| earlier.states == self.point.states);
        if kept.len() == MOST_KEPT {
            kept.remove(0);
        }
        kept.push((value, self.point.clone()));
    }

    /// Moves the point to where the solution is likely to be at a value.
    pub(crate) fn follow_trend(&mut self, value: f64) {
        let Some(weights) = self.trend.weights(value) else {
            return;
        };
        let Point { flows, heads, .. } = &mut self.point;
        let kept = self.trend.0.iter().rev().map(|(_, point)| point);
        let latest = kept.clone().next().expect("weights need solutions");
        // Differences from the latest leave a flow that is at a bound exactly there.
        for (weight, earlier) in weights.into_iter().rev().zip(kept).skip(1) {
            for (own, earlier, latest) in [
                (&mut *flows, &earlier.flows, &latest.flows),
                (&mut *heads, &earlier.heads, &latest.heads),
            ] {
                update(
                    own.as_mut_slice(),
                    [earlier.as_slice(), latest.as_slice()],
                    move |own, [earlier, latest]| own + weight * (earlier - latest),
                );
            }
        }
        for device in &self.system.devices {
            self.point.carry_over(device);
        }
        // From so near, one step with a new factor mostly suffices.
        self.system.members.resumable = false;
        self.work.has_near_factor = false;
    }
}
