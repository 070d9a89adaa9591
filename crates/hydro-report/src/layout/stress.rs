//! Moving nodes until their distances on the map match those along the links.
//!
//! This is stress majorisation (Gansner, Koren and North, 2004), one node at a time.

use super::graph::{Graph, Search};
use super::{Point, minus, nudge, scaling};

/// Nodes that are not neighbours are wanted a little too far apart, which pulls chains straight.
const TENSION: f64 = 1.06;
/// The most sweeps, and the most visits to springs over all of them.
const SWEEPS: usize = 400;
const VISITS: usize = 20_000_000;

/// A pull towards a wanted distance from another node.
struct Spring {
    other: usize,
    length: f64,
    weight: f64,
}

/// A node that may move, with its springs.
type Loose = (usize, Vec<Spring>);

/// Positions for a small graph.
pub(super) fn arrange(graph: &Graph) -> Vec<Point> {
    let (mut search, nodes) = (Search::new(graph), 0..graph.len());
    let distances = nodes.clone().map(|node| {
        let mut row = vec![0.0; graph.len()];
        search
            .from([node])
            .for_each(|(other, distance)| row[other] = distance);
        row
    });
    let mut points = scaling::project(&distances.collect::<Vec<_>>());
    settle(graph, &mut points, nodes, graph.len());
    points
}

/// Eases `nodes` in among the others, which stay where they are. Each heeds its `heeded` nearest.
pub(super) fn settle(
    graph: &Graph,
    points: &mut [Point],
    nodes: impl Iterator<Item = usize>,
    heeded: usize,
) {
    let mut search = Search::new(graph);
    relax(
        points,
        &nodes
            .map(|node| loosen(graph, &mut search, node, heeded))
            .collect::<Vec<_>>(),
    );
}

/// Gives a node springs to the `count` nodes nearest to it. Those along links are twice as stiff.
fn loosen(graph: &Graph, search: &mut Search<'_>, node: usize, count: usize) -> Loose {
    let springs = search
        .from([node])
        .skip(1)
        .take(count)
        .map(|(other, distance)| {
            let is_linked = graph.neighbours(node).iter().any(|link| link.0 == other);
            let (length, stiffness) = if is_linked {
                (distance, 2.0)
            } else {
                (TENSION * distance, 1.0)
            };
            Spring {
                other,
                length,
                weight: stiffness / (length * length),
            }
        });
    (node, springs.collect())
}

fn relax(points: &mut [Point], loose: &[Loose]) {
    // Twins start at one spot, where nothing would tell them which way to part.
    for &(node, _) in loose {
        nudge(&mut points[node], node, 0.05);
    }
    let springs: usize = loose.iter().map(|(_, springs)| springs.len()).sum();
    for _ in 0..(VISITS / springs.max(1)).clamp(15, SWEEPS) {
        let mut largest_move = 0.0f64;
        for (node, springs) in loose.iter().filter(|(_, springs)| !springs.is_empty()) {
            let [dx, dy] = minus(balance(points, *node, springs), points[*node]);
            // Overshooting straightens long chains in far fewer sweeps.
            points[*node] = [points[*node][0] + 1.7 * dx, points[*node][1] + 1.7 * dy];
            largest_move = largest_move.max(dx.abs() + dy.abs());
        }
        if largest_move < 1e-6 {
            break;
        }
    }
}

/// The weighted mean of the places where each spring would have the node.
fn balance(points: &[Point], node: usize, springs: &[Spring]) -> Point {
    let (mut sum, mut total) = ([0.0; 2], 0.0);
    for &Spring {
        other,
        length,
        weight,
    } in springs
    {
        let [dx, dy] = minus(points[node], points[other]);
        let stretch = length / (dx * dx + dy * dy + 1e-18).sqrt();
        sum[0] += weight * (points[other][0] + stretch * dx);
        sum[1] += weight * (points[other][1] + stretch * dy);
        total += weight;
    }
    sum.map(|sum| sum / total)
}
