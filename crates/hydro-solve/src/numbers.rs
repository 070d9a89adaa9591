//! Small numerical tools.

use multiversion::multiversion;

/// The largest size, and the largest number there is if any value is not finite.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn largest(values: &[f64]) -> f64 {
    // As integers, sizes keep their order and a NaN sorts last; the loop also vectorises.
    let mut most = 0;
    for value in values {
        most = (value.abs().to_bits() as i64).max(most);
    }
    f64::from_bits((most as u64).min(f64::MAX.to_bits()))
}

/// The sum of the sizes, in four lanes so that it vectorises.
pub(crate) fn total(values: &[f64]) -> f64 {
    let (fours, rest) = values.as_chunks::<4>();
    let lanes = fours.iter().fold([0.0; 4], |sums, four| {
        std::array::from_fn(|lane| sums[lane] + four[lane].abs())
    });
    lanes.iter().chain(rest).map(|value| value.abs()).sum()
}

/// The places at which a test of two lists holds, where it seldom does.
#[inline]
pub(crate) fn rare<A, B>(first: &[A], second: &[B], test: impl Fn(&A, &B) -> bool) -> Vec<usize> {
    // A run is tested without a branch, so that it vectorises.
    const RUN: usize = 32;
    let mut places = Vec::new();
    for (run, (first, second)) in first.chunks(RUN).zip(second.chunks(RUN)).enumerate() {
        let results = first.iter().zip(second).map(|(a, b)| test(a, b));
        if results.clone().fold(false, |any, holds| any | holds) {
            places.extend(
                (run * RUN..)
                    .zip(results)
                    .filter_map(|(at, holds)| holds.then_some(at)),
            );
        }
    }
    places
}

/// A number from zero to one that follows no pattern from one index to the next. It parts ties.
pub(crate) fn scatter(index: usize) -> f64 {
    const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
    (index as f64 * GOLDEN_RATIO).fract()
}

/// A number from zero to one that is as good as random, and the same on every run.
pub(crate) fn lot(index: usize, round: usize) -> f64 {
    // Two rounds of multiplying by an odd number and folding the high bits down mix them all.
    const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
    let mix = |bits: u64| (bits ^ bits >> 29).wrapping_mul(MIXER);
    let bits = mix(mix(mix(index as u64 + 1) ^ round as u64));
    (bits >> 11) as f64 / (1u64 << 53) as f64
}
