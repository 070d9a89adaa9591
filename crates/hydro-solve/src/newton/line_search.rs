//! Shortening a step that overshoots.
//!
//! Among flows that balance, the solution has the least *content*: the sum of every link's integral
//! of loss over flow. The content is convex, so its rate of change along a step tells where on the
//! step it is least. Rates here are shares of the rate at which it fell at the start.

use nalgebra::DVector;

use super::Newton;
use crate::columns::sum;
use crate::effort::Safeguard;
use crate::numbers::lot;
use crate::system::Slope;

/// A step overshoots if the content rises at this rate at its end.
pub(super) const OVERSHOOT: f64 = 0.9;
/// A shorter step will do if the rate at its end is within this.
const LEVEL: f64 = 0.5;
/// Each trial is this share of the last until one falls short; then they bisect.
const RETREAT: f64 = 0.3;
/// Enough to shorten a step by twenty orders of magnitude.
const MOST_TRIALS: usize = 40;

/// Steps back to near the least content, if the step went well past it. True if it did.
pub(super) fn shorten(newton: &mut Newton) -> bool {
    if rate_of_rise(newton) <= OVERSHOOT {
        return false;
    }
    newton.effort.note(Safeguard::LineSearch);
    let mut bracket = 0.0..1.0;
    let mut taken = 1.0;
    for _ in 0..MOST_TRIALS {
        let trial = match bracket.start > 0.0 {
            true => f64::midpoint(bracket.start, bracket.end),
            false => RETREAT * bracket.end,
        };
        newton.move_flows(trial - taken);
        taken = trial;
        newton.evaluate(Slope::Tangent);
        match rate_of_rise(newton) {
            rate if rate > LEVEL => bracket.end = trial,
            rate if rate < -LEVEL => bracket.start = trial,
            _ => break,
        }
    }
    true
}

/// Takes back a share of the step that differs every time, so that no cycle can last.
///
/// Behind a throttle or a regulator the content misleads, and the line search can miss a cycle.
pub(super) fn retreat(newton: &mut Newton) {
    newton.effort.note(Safeguard::Retreat);
    newton.move_flows(-lot(0, newton.effort.iterations as usize));
    newton.evaluate(Slope::Tangent);
}

fn rate_of_rise(newton: &Newton) -> f64 {
    let work = &*newton.work;
    let by_edge = [&work.lines.losses, &work.lines.aims, &work.flow_steps].map(DVector::as_slice);
    let rate = sum(by_edge, |[loss, aim, step]| (loss - aim) * step);
    rate / work.descent.max(f64::MIN_POSITIVE)
}
