//! A solve from nothing, a solve after an edit, and the two halves of a Newton step.

use std::sync::Arc;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use hydro::{LinearSolver, Method, Network, Solver};
use hydro_solve::bench;
use hydro_testkit::{mesh, town};

const TOWN_SIZES: [usize; 4] = [100, 1000, 10_000, 100_000];
const SAMPLES: usize = 20;

fn solved(network: &Network, method: Method) -> Solver {
    let mut solver = Solver::with_method(network, method);
    assert!(solver.solve().is_solved());
    solver
}

fn cold_solve(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("cold solve");
    group.sample_size(SAMPLES);
    for nodes in TOWN_SIZES {
        let network = Arc::new(town(nodes, 1));
        group.throughput(Throughput::Elements(nodes as u64));
        group.bench_function(BenchmarkId::from_parameter(nodes), |bencher| {
            bencher.iter(|| assert!(hydro::solve(Arc::clone(&network)).is_solved()));
        });
    }
}

/// A main beside the first source is narrowed and widened in turn.
fn re_solve(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("re-solve");
    group.sample_size(SAMPLES);
    for nodes in TOWN_SIZES {
        let mut solver = solved(&town(nodes, 1), Method::default());
        let diameter = solver
            .network()
            .input("P0.diameter")
            .expect("a town has P0");
        let mut sizes = [0.2, 0.25];
        group.throughput(Throughput::Elements(nodes as u64));
        group.bench_function(BenchmarkId::from_parameter(nodes), |bencher| {
            bencher.iter(|| {
                sizes.reverse();
                solver.set(diameter, sizes[0]).expect("the size is valid");
                assert!(solver.solve().is_solved());
            });
        });
    }
}

fn newton_step(criterion: &mut Criterion) {
    for (name, network) in [
        ("town of 10000", town(10_000, 1)),
        ("mesh of 100 by 100", mesh(100)),
    ] {
        let mut group = criterion.benchmark_group(name);
        group.sample_size(SAMPLES);
        for linear in [
            LinearSolver::Schedule,
            LinearSolver::Cholesky,
            LinearSolver::Supernodal,
        ] {
            let mut method = Method::default();
            method.linear = linear;
            let mut solver = solved(&network, method);
            let id = |step| BenchmarkId::new(step, format!("{linear:?}"));
            group.bench_function(id("assemble"), |bencher| {
                bencher.iter(|| bench::assemble(&mut solver))
            });
            group.bench_function(id("assemble and factorise"), |bencher| {
                bencher.iter(|| bench::factorise(&mut solver))
            });
        }
    }
}

criterion_group!(benches, cold_solve, re_solve, newton_step);
criterion_main!(benches);
