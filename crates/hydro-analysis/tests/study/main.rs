//! The studies, against closed forms, fresh solves and finite differences.

mod batch;
mod fire_flow;
mod large;
mod monte_carlo;
mod outages;
mod sensitivity;

use std::ops::ControlFlow;

use hydro_core::{STANDARD_GRAVITY, Wall, circle_area};
use hydro_graph::{Junction, Network, NetworkBuilder, Pipe, Reservoir};

/// A kilometre of 200 mm pipe with f = 0.02.
fn pipe() -> Pipe {
    Pipe::new(1000.0, 0.2, Wall::FrictionFactor(0.02))
}

/// r in h = r·Q² for [`pipe`].
fn resistance() -> f64 {
    0.02 * (1000.0 / 0.2) / (2.0 * STANDARD_GRAVITY * circle_area(0.2).powi(2))
}

/// A source at 50 m, then junction A at ground level, then junction B.
fn street(demand_at_a: f64, b: Junction) -> NetworkBuilder {
    Network::builder()
        .node("R", Reservoir::new(50.0))
        .node("A", Junction::new(0.0).with_demand(demand_at_a))
        .node("B", b)
        .link("RA", "R", "A", pipe())
        .link("AB", "A", "B", pipe())
}

/// Everything that a study streams, on this many threads.
fn collect<T: Send>(
    threads: usize,
    study: impl FnOnce(&mut dyn FnMut(T) -> ControlFlow<()>) -> ControlFlow<()> + Send,
) -> Vec<T> {
    let (pool, mut results) = (
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap(),
        Vec::new(),
    );
    let ended = pool.install(|| {
        study(&mut |result| {
            results.push(result);
            ControlFlow::Continue(())
        })
    });
    assert!(ended.is_continue());
    results
}

#[track_caller]
fn assert_near(got: impl Into<Option<f64>>, expected: f64, tolerance: f64) {
    let got = got.into().expect("a value");
    assert!(
        (got - expected).abs() <= tolerance,
        "{got} is not {expected} ± {tolerance}"
    );
}
