//! The loss and slope of one element, over a thousand flows from laminar to fully rough.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use hydro::{Correlation, CurveFit, Environment, PipeLaw, PumpCurve, Section, Wall};

/// From 0.01 to 100 L/s, in equal ratios.
fn flows() -> Vec<f64> {
    (0..1000)
        .map(|step| 1e-5 * 1e4_f64.powf(f64::from(step) / 999.0))
        .collect()
}

fn time_law<T>(criterion: &mut Criterion, group: &str, name: &str, law: impl Fn(f64) -> T) {
    let (flows, mut group) = (flows(), criterion.benchmark_group(group));
    group.throughput(Throughput::Elements(flows.len() as u64));
    group.bench_function(name, |bencher| {
        bencher.iter(|| {
            for &flow in &flows {
                black_box(law(black_box(flow)));
            }
        });
    });
}

fn pipes(criterion: &mut Criterion) {
    let mut time = |name, wall, friction| {
        let mut environment = Environment::default();
        environment.friction = friction;
        let law = PipeLaw::new(
            100.0,
            &Section::Circle { diameter: 0.15 },
            wall,
            0.5,
            &[],
            &environment,
        );
        time_law(criterion, "pipe", name, |flow| law.loss(flow));
    };
    for &friction in Correlation::ALL {
        time(friction.name(), Wall::Roughness(1e-4), friction);
    }
    time(
        "hazen-williams",
        Wall::HazenWilliams(120.0),
        Correlation::default(),
    );
    time("manning", Wall::Manning(0.011), Correlation::default());
}

fn pumps(criterion: &mut Criterion) {
    for &fit in CurveFit::ALL {
        let curve = PumpCurve::new(vec![(0.0, 60.0), (0.05, 50.0), (0.1, 25.0)], fit)
            .expect("the curve falls");
        time_law(criterion, "pump", fit.name(), |flow| curve.head(flow, 0.9));
    }
}

criterion_group!(benches, pipes, pumps);
criterion_main!(benches);
