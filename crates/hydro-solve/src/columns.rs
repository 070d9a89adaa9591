//! Loops over columns of numbers of one length, compiled for each processor's widest vectors.
//!
//! A sum has the same bits on every processor. A closure should have no early exit, so `&` and `|`
//! stand for `&&` and `||` in tests.

use std::array::from_fn;

use multiversion::multiversion;

/// A sum is taken in this many parts, which vectors add side by side.
const PARTS: usize = 8;

/// The columns cut to one length, which lets the compiler drop its checks of the index.
#[inline(always)]
fn cut<const N: usize>(columns: [&[f64]; N], length: usize) -> [&[f64]; N] {
    stretch(&columns, 0, length)
}

/// The same from a row on.
#[inline(always)]
fn stretch<'a, const N: usize>(
    columns: &[&'a [f64]; N],
    start: usize,
    length: usize,
) -> [&'a [f64]; N] {
    let mut stretches = *columns;
    for column in &mut stretches {
        *column = &column[start..][..length];
    }
    stretches
}

#[inline(always)]
fn row<const N: usize>(columns: &[&[f64]; N], at: usize) -> [f64; N] {
    from_fn(
        #[inline(always)]
        |column| columns[column][at],
    )
}

/// Replaces each number of `target` by a function of it and of its row.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(crate) fn update<const N: usize>(
    target: &mut [f64],
    columns: [&[f64]; N],
    new: impl Fn(f64, [f64; N]) -> f64,
) {
    let columns = cut(columns, target.len());
    for (at, own) in target.iter_mut().enumerate() {
        // Adding zero stops a number that may stay as it is from being stored under a mask,
        // which is slow on some processors.
        *own = new(*own, row(&columns, at)) + 0.0;
    }
}

/// The sum of a function of each row.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(crate) fn sum<const N: usize>(columns: [&[f64]; N], term: impl Fn([f64; N]) -> f64) -> f64 {
    let (length, mut parts) = (columns[0].len(), [0.0; PARTS]);
    let (columns, whole) = (cut(columns, length), length - length % PARTS);
    for start in (0..whole).step_by(PARTS) {
        let run = stretch(&columns, start, PARTS);
        for (at, part) in parts.iter_mut().enumerate() {
            *part += term(row(&run, at));
        }
    }
    let mut sum = parts.iter().sum();
    for at in whole..length {
        sum += term(row(&columns, at));
    }
    sum
}

/// Whether a test holds of every row.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(crate) fn all<const N: usize>(columns: [&[f64]; N], test: impl Fn([f64; N]) -> bool) -> bool {
    let length = columns[0].len();
    let (columns, mut failures) = (cut(columns, length), 0);
    for at in 0..length {
        failures |= u64::from(!test(row(&columns, at)));
    }
    failures == 0
}

/// The rows of which a test holds, where it seldom does.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(crate) fn rare<const N: usize>(
    columns: [&[f64]; N],
    test: impl Fn([f64; N]) -> bool,
) -> Vec<usize> {
    /// Only a run with a hit in it is gone through row by row.
    const RUN: usize = 32;
    let (length, mut rows) = (columns[0].len(), Vec::new());
    let (columns, whole) = (cut(columns, length), length - length % RUN);
    for start in (0..whole).step_by(RUN) {
        let (run, mut hits) = (stretch(&columns, start, RUN), 0);
        for at in 0..RUN {
            hits |= u64::from(test(row(&run, at)));
        }
        if hits != 0 {
            rows.extend((start..start + RUN).filter(|&at| test(row(&columns, at))));
        }
    }
    rows.extend((whole..length).filter(|&at| test(row(&columns, at))));
    rows
}

/// Lays columns side by side, as far as `rows` goes.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(crate) fn interleave<const N: usize>(columns: [&[f64]; N], rows: &mut [[f64; N]]) {
    let columns = cut(columns, rows.len());
    for (at, own) in rows.iter_mut().enumerate() {
        *own = row(&columns, at);
    }
}

/// The largest size, and the largest number there is if any value is not finite.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(crate) fn largest(values: &[f64]) -> f64 {
    // As integers, sizes keep their order and a NaN sorts last.
    let mut most = 0;
    for value in values {
        most = (value.abs().to_bits() as i64).max(most);
    }
    f64::from_bits((most as u64).min(f64::MAX.to_bits()))
}

/// The sum of the sizes.
pub(crate) fn total(values: &[f64]) -> f64 {
    sum([values], |[value]| value.abs())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_counts_at_every_length() {
        for length in 0..200 {
            let numbers: Vec<f64> = (1..=length).map(|number| number as f64).collect();
            let twos = vec![2.0; length];
            assert_eq!(
                sum([&numbers, &twos], |[a, b]| a * b),
                (length * (length + 1)) as f64
            );
            assert_eq!(largest(&numbers), length as f64);
            let sevenths: Vec<usize> = (6..length).step_by(7).collect();
            assert_eq!(rare([&numbers], |[number]| number % 7.0 == 0.0), sevenths);
            assert_eq!(all([&numbers], |[number]| number != 130.0), length < 130);
            let mut halves = numbers.clone();
            update(&mut halves, [&twos], |own, [two]| own / two);
            assert_eq!(total(&halves), (length * (length + 1)) as f64 / 4.0);
        }
    }
}
