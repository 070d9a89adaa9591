//! Bracketing the zero of a function that may have gaps, jumps and turning points.

use super::limits::Limits;
use crate::root::{self, Sample};

/// The miss, as a part of the target's size, that the search aims at.
const AIM: f64 = 1e-10;
/// The miss that counts as meeting the target; a solution is hardly more exact.
const ENOUGH: f64 = 1e-6;
/// The halvings spent on the edge of a gap or of a level stretch.
const HALVINGS: usize = 40;

/// How a search ends, and at which value.
#[derive(Debug, Clone, Copy)]
pub(super) enum Ending {
    Met(f64),
    /// The function changes sign here without passing through zero.
    Jumped(f64),
    Nearest(f64),
    /// The function is the same everywhere.
    Unmoved(f64),
    Undefined,
}

impl Ending {
    pub(super) fn nearest(self) -> Option<f64> {
        match self {
            Self::Met(value)
            | Self::Jumped(value)
            | Self::Nearest(value)
            | Self::Unmoved(value) => Some(value),
            Self::Undefined => None,
        }
    }
}

/// Looks for a zero of `miss`, the distance from a target of this `size`.
pub(super) fn search(miss: impl FnMut(f64) -> Option<f64>, limits: &Limits, size: f64) -> Ending {
    let mut search = Search {
        miss,
        size,
        seen: Vec::new(),
        jump: None,
    };
    let start = (limits.start, search.sample(limits.start));
    if start.1.is_some_and(|miss| miss.abs() <= AIM * size) {
        return Ending::Met(start.0);
    }
    let mut fronts = [limits.high, limits.low].map(|limit| (start, limits.towards(limit)));
    let mut is_moving = true;
    while std::mem::take(&mut is_moving) {
        for (last, ahead) in &mut fronts {
            let Some(value) = ahead.next() else { continue };
            let next = (value, search.sample(value));
            if let Some(met) = search.between(std::mem::replace(last, next), next) {
                return Ending::Met(met);
            }
            is_moving = true;
        }
    }
    search.settle()
}

struct Search<F> {
    miss: F,
    size: f64,
    /// Every sample that has a value, in the order taken.
    seen: Vec<Sample>,
    jump: Option<f64>,
}

impl<F: FnMut(f64) -> Option<f64>> Search<F> {
    fn sample(&mut self, value: f64) -> Option<f64> {
        let miss = (self.miss)(value).filter(|miss| miss.is_finite())?;
        self.seen.push((value, miss));
        Some(miss)
    }

    /// The zero between two neighbouring trials, or between one and the edge of a gap.
    fn between(&mut self, inner: (f64, Option<f64>), outer: (f64, Option<f64>)) -> Option<f64> {
        match (inner, outer) {
            ((a, Some(at_a)), (b, Some(at_b))) => self.close_in((a, at_a), (b, at_b)),
            ((good, Some(miss)), (bad, None)) | ((bad, None), (good, Some(miss))) => {
                let edge = root::edge(good, bad, HALVINGS, |value| (self.miss)(value).is_some());
                let edge = (edge, self.sample(edge)?);
                self.close_in((good, miss), edge)
            }
            _ => None,
        }
    }

    fn close_in(&mut self, inner: Sample, outer: Sample) -> Option<f64> {
        let size = if self.size > 0.0 {
            self.size
        } else {
            inner.1.abs().min(1.0)
        };
        if inner.1 * outer.1 > 0.0 && outer.1.abs() > AIM * size {
            return None;
        }
        let [(value, miss), _] =
            root::narrow(|value| self.sample(value), [inner, outer], AIM * size);
        if miss.abs() > ENOUGH * size {
            self.jump.get_or_insert(value);
            return None;
        }
        // Where a whole stretch meets the target, as when a pump stops delivering, give its near end.
        let meets = |value| (self.miss)(value).is_some_and(|miss| miss.abs() <= AIM * size);
        let is_level = miss == 0.0 || value == outer.0;
        Some(if is_level {
            root::edge(value, inner.0, HALVINGS, meets)
        } else {
            value
        })
    }

    /// With no zero bracketed, looks round the best sample for a turning point that hides one.
    fn settle(mut self) -> Ending {
        if let Some(jump) = self.jump {
            return Ending::Jumped(jump);
        }
        let Some(best) = self.best() else {
            return Ending::Undefined;
        };
        if self
            .seen
            .iter()
            .all(|sample| (sample.1 - best.1).abs() <= 1e-9 * best.1.abs().max(self.size))
        {
            return Ending::Unmoved(best.0);
        }
        let values = || self.seen.iter().map(|sample| sample.0);
        let below = values()
            .filter(|&value| value < best.0)
            .reduce(f64::max)
            .unwrap_or(best.0);
        let above = values()
            .filter(|&value| value > best.0)
            .reduce(f64::min)
            .unwrap_or(best.0);
        let short_by =
            |value| (self.miss)(value).map_or(f64::INFINITY, |miss| miss * best.1.signum());
        let turn = root::lowest(short_by, below, above);
        if let Some(met) = self
            .sample(turn)
            .and_then(|miss| self.close_in(best, (turn, miss)))
        {
            return Ending::Met(met);
        }
        match self.best().unwrap_or(best) {
            (value, miss) if miss.abs() <= ENOUGH * self.size => Ending::Met(value),
            (value, _) => Ending::Nearest(value),
        }
    }

    /// The sample that misses least; of those that hardly differ, the first taken.
    fn best(&self) -> Option<Sample> {
        let least = self
            .seen
            .iter()
            .map(|sample| sample.1.abs())
            .reduce(f64::min)?;
        self.seen
            .iter()
            .copied()
            .find(|sample| sample.1.abs() <= least * (1.0 + ENOUGH))
    }
}
