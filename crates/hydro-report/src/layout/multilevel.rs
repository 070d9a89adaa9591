//! Laying out a large graph from a drawing of a coarser one (after Hu, 2005).
//!
//! At each level links pull and all nodes push, which spreads branches that would overlap.

use rayon::prelude::*;

use super::graph::Graph;
use super::repulsion::Repulsion;
use super::{Point, distance, median, minus, nudge, stress, tidying};

/// A graph of up to this many nodes is laid out by stress alone.
const SMALL: usize = 60;
/// The moves of nodes at one level. Coarse levels, which decide the shape, so get the most sweeps.
const MOVES: usize = 200_000;
/// The push of a node one link away, against the pull of that link.
const PUSH: f64 = 0.5;
/// The last sweep's steps, as a share of the first's.
const COOLING: f64 = 0.05;

/// Positions for a connected graph, with a typical link one long. See [`tidying::clearest`] for `shakes`.
pub(super) fn arrange(graph: &Graph, shakes: usize) -> Vec<Point> {
    let mut points = refine(graph, shakes);

    let lengths = graph
        .links
        .iter()
        .map(|&[from, to]| distance(points[from], points[to]));
    let usual = median(lengths.filter(|&length| length > 0.0)).unwrap_or(1.0);
    points
        .iter_mut()
        .flatten()
        .for_each(|value| *value /= usual);
    if graph.len() <= SMALL && shakes > 0 {
        tidying::mend(graph, &mut points);
    }
    points
}

fn refine(graph: &Graph, shakes: usize) -> Vec<Point> {
    if graph.len() <= SMALL {
        return tidying::clearest(graph, stress::arrange(graph), shakes);
    }
    let (coarse, clusters) = graph.coarsen();
    let centres = refine(&coarse, shakes);
    let mut points: Vec<Point> = (0..graph.len())
        .map(|node| unfold(graph, node, |node| centres[clusters[node]]))
        .collect();
    spread(graph, &mut points);
    points
}

/// Starts a node between the centre of its own cluster and those of its neighbours.
fn unfold(graph: &Graph, node: usize, centre: impl Fn(usize) -> Point) -> Point {
    let (own, neighbours) = (centre(node), graph.neighbours(node));
    let mut point = own;
    for &(other, _) in neighbours {
        point = minus(
            point,
            minus(own, centre(other)).map(|span| 0.5 * span / neighbours.len() as f64),
        );
    }
    nudge(&mut point, node, 0.05);
    point
}

/// Moves each node along the force on it, by steps that shrink from the length of its links.
fn spread(graph: &Graph, points: &mut [Point]) {
    let reaches: Vec<f64> = (0..graph.len()).map(|node| graph.reach(node)).collect();
    let sweeps = (MOVES / graph.len()).clamp(15, 200);
    for sweep in 0..sweeps {
        let heat = COOLING.powf(sweep as f64 / sweeps as f64);
        let repulsion = Repulsion::new(
            points
                .iter()
                .zip(&reaches)
                .map(|(&point, reach)| (point, PUSH * reach * reach)),
        );
        let pushes: Vec<Point> = points
            .par_iter()
            .with_min_len(1000)
            .map(|&point| repulsion.at(point))
            .collect();
        for (node, mut force) in pushes.into_iter().enumerate() {
            for &(other, length) in graph.neighbours(node) {
                let pull = distance(points[node], points[other]) / (length * length);
                force = minus(
                    force,
                    minus(points[node], points[other]).map(|span| pull * span),
                );
            }
            let step = heat * reaches[node] / (distance(force, [0.0; 2]) + 1e-12);
            points[node] = minus(points[node], force.map(|force| -step * force));
        }
    }
}
