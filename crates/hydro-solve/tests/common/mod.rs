//! Elements whose behaviour has a closed form.

use hydro_core::{STANDARD_GRAVITY, Wall, circle_area};
use hydro_graph::Pipe;

pub const HOUR: f64 = 3600.0;

/// A pipe that loses `resistance` · Q² metres.
pub fn pipe(resistance: f64) -> Pipe {
    let (diameter, factor) = (0.2, 0.02);
    let length =
        resistance * 2.0 * STANDARD_GRAVITY * circle_area(diameter).powi(2) * diameter / factor;
    Pipe::new(length, diameter, Wall::FrictionFactor(factor))
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{actual} is not {expected} ± {tolerance}"
    );
}
