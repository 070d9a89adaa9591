//! The laws against closed forms, published figures and other programs.
//!
//! Figures marked `iapws`, `fluids`, NumPy or SciPy were computed with those Python packages.

mod catalogues;
mod pipes;
mod pumps;
mod reactions;
mod slopes;
mod units;

use hydro_core::{Correlation, Environment, PipeLaw, Section, Wall};

/// Asserts that `actual` is within a relative `tolerance` of `expected`.
#[track_caller]
fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    let close = (actual - expected).abs() <= tolerance * expected.abs();
    assert!(close, "{actual} is not within {tolerance:e} of {expected}");
}

/// Asserts that `result` is an error whose message holds `words`.
#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, impl ToString>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(
        message.contains(words),
        "{message:?} does not say {words:?}"
    );
}

fn with_friction(correlation: Correlation) -> Environment {
    let mut environment = Environment::default();
    environment.friction = correlation;
    environment
}

fn round_pipe(length: f64, diameter: f64, wall: Wall, environment: &Environment) -> PipeLaw {
    PipeLaw::new(
        length,
        &Section::Circle { diameter },
        wall,
        0.0,
        &[],
        environment,
    )
}

/// `count` values from `first` to `last`, evenly spaced on a logarithmic scale.
fn log_spaced(first: f64, last: f64, count: u32) -> impl Iterator<Item = f64> {
    (0..count).map(move |i| first * (last / first).powf(f64::from(i) / f64::from(count - 1)))
}
