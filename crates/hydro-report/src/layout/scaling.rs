//! Classical multidimensional scaling (Torgerson, 1952): the flat picture that best keeps distances.

use super::Point;

/// A point for each row of a symmetric table of distances.
pub(super) fn project(distances: &[Vec<f64>]) -> Vec<Point> {
    let products = inner_products(distances);
    let first = leading_direction(&products, &[]);
    let second = leading_direction(&products, &first);
    let [xs, ys] = [first, second].map(|direction| {
        let eigenvalue = dot(&direction, &apply(&products, &direction));
        direction
            .into_iter()
            .map(move |value| value * eigenvalue.abs().sqrt())
    });
    xs.zip(ys).map(|(x, y)| [x, y]).collect()
}

/// The products of the positions about their centre: −½ of the doubly centred squared distances.
fn inner_products(distances: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let count = distances.len() as f64;
    let means: Vec<f64> = distances.iter().map(|row| dot(row, row) / count).collect();
    let mean = means.iter().sum::<f64>() / count;
    let product = |distance: f64, a: f64, b: f64| (a + b - mean - distance * distance) / 2.0;
    let rows = distances.iter().zip(&means);
    rows.map(|(row, &a)| {
        row.iter()
            .zip(&means)
            .map(|(&distance, &b)| product(distance, a, b))
            .collect()
    })
    .collect()
}

/// By power iteration, at right angles to `taken`.
fn leading_direction(matrix: &[Vec<f64>], taken: &[f64]) -> Vec<f64> {
    let mut vector: Vec<f64> = (0..matrix.len())
        .map(|at| ((1 + at * at + taken.len()) as f64).sin())
        .collect();
    for _ in 0..60 {
        vector = apply(matrix, &vector);
        // Twice, since nothing but rounding is left of a straight line after the first.
        for _ in 0..2 {
            let overlap = dot(&vector, taken);
            vector
                .iter_mut()
                .zip(taken)
                .for_each(|(value, other)| *value -= overlap * other);
        }
        let length = dot(&vector, &vector).sqrt().max(1e-100);
        vector.iter_mut().for_each(|value| *value /= length);
    }
    vector
}

fn apply(matrix: &[Vec<f64>], vector: &[f64]) -> Vec<f64> {
    matrix.iter().map(|row| dot(row, vector)).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
