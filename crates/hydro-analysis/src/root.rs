//! The zero of a function between two points.

/// An argument and the function's value there.
pub(crate) type Sample = (f64, f64);

/// Enough halvings to exhaust the precision of any bracket.
const MOST_STEPS: usize = 200;

/// Narrows a bracket whose ends differ in sign, and gives its two ends, the better one first.
///
/// It stops at a value within `tolerance` of zero, at the limit of precision (where the function
/// jumps), or where the function has no value. The method is Chandrupatla's (1997): inverse
/// quadratic interpolation where that is safe, and otherwise halving.
pub(crate) fn narrow(
    mut function: impl FnMut(f64) -> Option<f64>,
    [mut newest, mut opposite]: [Sample; 2],
    tolerance: f64,
) -> [Sample; 2] {
    let mut fraction = 0.5;
    for _ in 0..MOST_STEPS {
        let width = opposite.0 - newest.0;
        let least_step = 1e-13 * newest.0.abs().max(opposite.0.abs()) / width.abs();
        if newest.1.abs().min(opposite.1.abs()) <= tolerance || least_step >= 0.5 {
            break;
        }
        let x = newest.0 + width * f64::clamp(fraction, least_step, 1.0 - least_step);
        let Some(y) = function(x) else { break };
        let dropped = if (y > 0.0) == (newest.1 > 0.0) {
            newest
        } else {
            std::mem::replace(&mut opposite, newest)
        };
        newest = (x, y);
        fraction = interpolate(newest, opposite, dropped).unwrap_or(0.5);
    }
    if newest.1.abs() <= opposite.1.abs() {
        [newest, opposite]
    } else {
        [opposite, newest]
    }
}

/// How far from `a` to `b` the inverse parabola through the three points is zero, if it is monotone.
fn interpolate((a, fa): Sample, (b, fb): Sample, (c, fc): Sample) -> Option<f64> {
    let (along, up) = ((a - b) / (c - b), (fa - fb) / (fc - fb));
    let fraction =
        fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb);
    (up * up < along && (1.0 - up).powi(2) < 1.0 - along && fraction.is_finite())
        .then_some(fraction)
}

/// The last point on the way from `good` to `bad` at which `holds`, after this many halvings.
pub(crate) fn edge(
    mut good: f64,
    mut bad: f64,
    halvings: usize,
    mut holds: impl FnMut(f64) -> bool,
) -> f64 {
    for _ in 0..halvings {
        let middle = 0.5 * (good + bad);
        if holds(middle) {
            good = middle
        } else {
            bad = middle
        }
    }
    good
}

/// The lowest point of a function with one valley between `a` and `b`, by golden section.
pub(crate) fn lowest(mut function: impl FnMut(f64) -> f64, mut a: f64, mut b: f64) -> f64 {
    const STEPS: usize = 48;
    let golden = (5_f64.sqrt() - 1.0) / 2.0;
    let mut best = a + golden * (b - a);
    let mut least = function(best);
    for _ in 0..STEPS {
        // The best point so far stays the nearer to `b`.
        let trial = b + golden * (a - b);
        let value = function(trial);
        if value < least {
            (b, best, least) = (best, trial, value);
        } else {
            (a, b) = (b, trial);
        }
    }
    best
}
