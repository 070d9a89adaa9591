//! Reading a town of 10,000 nodes from memory, in each format.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use hydro::io::{Format, parse, to_text};

fn reading(criterion: &mut Criterion) {
    let network = hydro_testkit::town(10_000, 1);
    let mut group = criterion.benchmark_group("read");
    group.sample_size(30);
    for (name, format) in [("json", Format::Json), ("inp", Format::Inp)] {
        let text = to_text(&network, format).text;
        group.throughput(Throughput::Bytes(text.len() as u64));
        group.bench_function(name, |bencher| {
            bencher.iter_with_large_drop(|| {
                parse(text.as_bytes(), format, "town").expect("the town reads back")
            });
        });
    }
}

criterion_group!(benches, reading);
criterion_main!(benches);
