//! The overall shape of a graph, from its distances to a few well-spread nodes.

use super::Point;
use super::graph::{Graph, Search};

const PIVOTS: usize = 48;

pub(super) struct Pivot {
    pub node: usize,
    /// To every node.
    pub distances: Vec<f64>,
    /// The number of nodes that are nearer to this pivot than to any other.
    pub region: f64,
}

/// Picks each pivot as far as can be from those before.
pub(super) fn choose(graph: &Graph) -> Vec<Pivot> {
    let mut search = Search::new(graph);
    let mut nearest = vec![(f64::INFINITY, 0); graph.len()];
    let mut pivots: Vec<Pivot> = Vec::new();
    while pivots.len() < PIVOTS.min(graph.len()) {
        let node = (0..graph.len())
            .max_by(|&a, &b| nearest[a].0.total_cmp(&nearest[b].0))
            .unwrap_or(0);
        let mut distances = vec![0.0; graph.len()];
        for (other, distance) in search.from([node]) {
            distances[other] = distance;
            if distance < nearest[other].0 {
                nearest[other] = (distance, pivots.len());
            }
        }
        pivots.push(Pivot {
            node,
            distances,
            region: 0.0,
        });
    }
    for (_, pivot) in nearest {
        pivots[pivot].region += 1.0;
    }
    pivots
}

/// Pivot MDS (Brandes and Pich, 2006): the two leading singular directions of the doubly centred
/// squared distances, scaled to fit the distances.
pub(super) fn project(pivots: &[Pivot], count: usize) -> Vec<Point> {
    let columns = doubly_centred(pivots, count);
    let products: Vec<Vec<f64>> = columns
        .iter()
        .map(|a| columns.iter().map(|b| dot(a, b)).collect())
        .collect();
    let first = leading_direction(&products, &[]);
    let second = leading_direction(&products, &first);
    let [xs, ys] = [first, second].map(|direction| {
        let along = |node: usize| {
            columns
                .iter()
                .zip(&direction)
                .map(|(column, weight)| column[node] * weight)
                .sum()
        };
        let values: Vec<f64> = (0..count).map(along).collect();
        // The product has the singular value as its length; a coordinate has that value's root.
        let shrink = dot(&values, &values).powf(0.25).max(1e-9);
        values
            .into_iter()
            .map(|value| value / shrink)
            .collect::<Vec<f64>>()
    });
    let drawn = |pivot: &Pivot| {
        (0..count)
            .map(|at| (xs[at] - xs[pivot.node]).hypot(ys[at] - ys[pivot.node]))
            .sum::<f64>()
    };
    let wanted: f64 = pivots.iter().flat_map(|pivot| &pivot.distances).sum();
    let scale = wanted / pivots.iter().map(drawn).sum::<f64>().max(1e-9);
    xs.iter()
        .zip(&ys)
        .map(|(x, y)| [x * scale, y * scale])
        .collect()
}

fn doubly_centred(pivots: &[Pivot], count: usize) -> Vec<Vec<f64>> {
    let centred = |pivot: &Pivot| {
        let mean = dot(&pivot.distances, &pivot.distances) / count as f64;
        pivot
            .distances
            .iter()
            .map(|distance| distance * distance - mean)
            .collect()
    };
    let mut columns: Vec<Vec<f64>> = pivots.iter().map(centred).collect();
    for node in 0..count {
        let mean = columns.iter().map(|column| column[node]).sum::<f64>() / pivots.len() as f64;
        for column in &mut columns {
            column[node] -= mean;
        }
    }
    columns
}

/// By power iteration, at right angles to `taken`.
fn leading_direction(matrix: &[Vec<f64>], taken: &[f64]) -> Vec<f64> {
    let mut vector: Vec<f64> = (0..matrix.len())
        .map(|at| ((1 + at * at + taken.len()) as f64).sin())
        .collect();
    for _ in 0..100 {
        vector = matrix.iter().map(|row| dot(row, &vector)).collect();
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

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
