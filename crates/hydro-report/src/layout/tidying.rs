//! Ridding a small drawing of crossings and crowding, which stress does not see.

use super::graph::Graph;
use super::{Point, distance, minus, nudge, stress};

/// With more links than this, a small graph is beyond tidying.
const MOST_LINKS: usize = 150;
/// The least room between two nodes, and between a node and a link, as shares of a link's length.
const NODE_ROOM: f64 = 0.45;
const LINK_ROOM: f64 = 0.22;
/// The places tried for one node, on a spiral out to about the length of a link.
const PLACES: usize = 120;

/// The clearest of a drawing and up to `shakes` others, each made by shaking it and letting it settle.
pub(super) fn clearest(graph: &Graph, mut points: Vec<Point>, shakes: usize) -> Vec<Point> {
    if graph.links.len() > MOST_LINKS {
        return points;
    }
    let mut least = blemishes(graph, &points);
    for shake in 1..=shakes {
        if least == 0 {
            break;
        }
        let mut shaken = points.clone();
        for (node, point) in shaken.iter_mut().enumerate() {
            nudge(point, (node + 1) * (node + shake), 1.2 * graph.reach(node));
        }
        stress::settle(graph, &mut shaken, 0..graph.len(), graph.len());
        let count = blemishes(graph, &shaken);
        if count < least {
            (least, points) = (count, shaken);
        }
    }
    points
}

/// Moves single nodes, wherever that leaves fewer blemishes.
pub(super) fn mend(graph: &Graph, points: &mut [Point]) {
    if graph.links.len() > MOST_LINKS {
        return;
    }
    let mut least = blemishes(graph, points);
    // The nodes with the fewest links disturb the least.
    let mut nodes: Vec<usize> = (0..graph.len()).collect();
    nodes.sort_by_key(|&node| graph.neighbours(node).len());
    for node in nodes {
        if least == 0 {
            break;
        }
        let home = points[node];
        let trials = (1..=PLACES).map(|place| {
            points[node] = home;
            nudge(
                &mut points[node],
                place,
                (place as f64 / PLACES as f64).sqrt(),
            );
            (
                blemishes(graph, points),
                strain(graph, points, node),
                points[node],
            )
        });
        let best = trials
            .filter(|trial| trial.0 < least)
            .min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        (least, points[node]) = best.map_or((least, home), |(count, _, place)| (count, place));
    }
}

/// Low where a node's links are short and other nodes are far.
fn strain(graph: &Graph, points: &[Point], node: usize) -> f64 {
    let square = |other: usize| distance(points[node], points[other]).powi(2);
    let links = graph
        .neighbours(node)
        .iter()
        .map(|&(other, _)| square(other));
    links
        .chain(
            (0..points.len())
                .filter(|&other| other != node)
                .map(|other| 0.25 / square(other)),
        )
        .sum()
}

/// The number of crossings, and of nodes that crowd another node or a link.
pub(super) fn blemishes(graph: &Graph, points: &[Point]) -> usize {
    // How far a node is along a link and to its left, both times the link's length.
    let offset = |[from, to]: [usize; 2], node: usize| {
        let ([a, b], [c, d]) = (
            minus(points[to], points[from]),
            minus(points[node], points[from]),
        );
        [a * c + b * d, a * d - b * c]
    };
    let straddles = |a: [usize; 2], b: [usize; 2]| offset(a, b[0])[1] * offset(a, b[1])[1] < -1e-12;
    let crossings = pairs(&graph.links).filter(|&(a, b)| straddles(a, b) && straddles(b, a));
    let grazes = graph.links.iter().flat_map(|&link| {
        let length = distance(points[link[0]], points[link[1]]);
        let others = (0..points.len()).filter(move |node| !link.contains(node));
        others
            .map(move |node| offset(link, node))
            .filter(move |&[along, aside]| {
                (0.0..length * length).contains(&along) && aside.abs() < LINK_ROOM * length
            })
    });
    crossings.count()
        + grazes.count()
        + pairs(points)
            .filter(|&(a, b)| distance(a, b) < NODE_ROOM)
            .count()
}

fn pairs<T: Copy>(items: &[T]) -> impl Iterator<Item = (T, T)> {
    items
        .iter()
        .enumerate()
        .flat_map(|(at, &a)| items[..at].iter().map(move |&b| (a, b)))
}
