//! Moving nodes until their distances on the map match those along the links.
//!
//! This is stress majorisation on a sparse set of pairs (Ortmann, Klimenta and Brandes, 2016): a
//! node heeds its nearest nodes, and pivots that stand for all the rest.

use super::graph::{DIAGRAM_LINKS, Graph, Search};
use super::pivots::{self, Pivot};
use super::{Point, distance, minus};

/// The pairs that one layout may hold, and the times that it may visit one, which bound its cost.
const PAIRS: usize = 600_000;
const VISITS: usize = 40_000_000;
/// Nodes that are not neighbours are wanted a little too far apart, which pulls chains straight.
const TENSION: f64 = 1.06;
/// The fresh starts that a tangled diagram is given.
const ATTEMPTS: usize = 30;

/// A pull towards a wanted distance from another node.
#[derive(Clone, Copy)]
struct Spring {
    other: u32,
    length: f32,
    weight: f32,
}

impl Spring {
    fn new(other: usize, length: f64, strength: f64) -> Self {
        Self {
            other: other as u32,
            length: length as f32,
            weight: (strength / (length * length)) as f32,
        }
    }
}

/// Positions for a graph that has none.
pub(super) fn arrange(graph: &Graph) -> Vec<Point> {
    let pivots = pivots::choose(graph);
    let mut points = pivots::project(&pivots, graph.len());
    let (near, mut search) = ((PAIRS / graph.len()).max(12), Search::new(graph));
    let far: &[Pivot] = if near < graph.len() { &pivots } else { &[] };
    let springs = (0..graph.len()).map(|node| {
        let mut springs = near_springs(graph, &mut search, node, near);
        let reach = springs
            .last()
            .map_or(0.0, |spring| f64::from(spring.length));
        let far = far.iter().filter(|pivot| pivot.distances[node] > reach);
        springs.extend(
            far.map(|pivot| Spring::new(pivot.node, TENSION * pivot.distances[node], pivot.region)),
        );
        (node, springs)
    });
    let springs: Vec<_> = springs.collect();
    relax(&mut points, &springs);
    if graph.links.len() <= DIAGRAM_LINKS {
        untangle(graph, points, &springs)
    } else {
        points
    }
}

/// The clearest of a drawing and those that come of shaking it.
fn untangle(graph: &Graph, points: Vec<Point>, springs: &[(usize, Vec<Spring>)]) -> Vec<Point> {
    let mut best = (blemishes(graph, &points), points);
    for attempt in 1..=ATTEMPTS {
        if best.0 == 0 {
            break;
        }
        let mut shaken = best.1.clone();
        for (node, point) in shaken.iter_mut().enumerate() {
            nudge(point, (node + 1) * (node + attempt), 1.2);
        }
        relax(&mut shaken, springs);
        let count = blemishes(graph, &shaken);
        if count < best.0 {
            best = (count, shaken);
        }
    }
    best.1
}

/// The pairs of links that cross, and of nodes that crowd each other.
fn blemishes(graph: &Graph, points: &[Point]) -> usize {
    let side = |[from, to]: [usize; 2], node: usize| {
        let ([a, b], [c, d]) = (
            minus(points[to], points[from]),
            minus(points[node], points[from]),
        );
        a * d - b * c
    };
    let straddles = |a: [usize; 2], b: [usize; 2]| side(a, b[0]) * side(a, b[1]) < 0.0;
    let crossings = pairs(&graph.links).filter(|&(a, b)| straddles(a, b) && straddles(b, a));
    crossings.count() + pairs(points).filter(|&(a, b)| distance(a, b) < 0.3).count()
}

fn pairs<T: Copy>(items: &[T]) -> impl Iterator<Item = (T, T)> {
    items
        .iter()
        .enumerate()
        .flat_map(|(at, &a)| items[..at].iter().map(move |&b| (a, b)))
}

/// Moves a point by `reach`, in a direction that differs for every `seed` by the golden angle.
fn nudge(point: &mut Point, seed: usize, reach: f64) {
    let (sin, cos) = (2.4 * seed as f64).sin_cos();
    *point = [point[0] + reach * cos, point[1] + reach * sin];
}

/// Eases the `loose` nodes in among the others, which stay where they are.
pub(super) fn settle(graph: &Graph, points: &mut [Point], loose: impl Iterator<Item = usize>) {
    let mut search = Search::new(graph);
    let springs: Vec<_> = loose
        .map(|node| (node, near_springs(graph, &mut search, node, 12)))
        .collect();
    relax(points, &springs);
}

/// Springs to a node's neighbours, then to the `count` nodes nearest to it.
fn near_springs(graph: &Graph, search: &mut Search<'_>, node: usize, count: usize) -> Vec<Spring> {
    let neighbours = graph
        .neighbours(node)
        .iter()
        .copied()
        .filter(|&(other, _)| other != node);
    let nearest = search.from([node]).skip(1).take(count);
    let mut springs: Vec<Spring> = neighbours
        .map(|(other, length)| Spring::new(other, length, 2.0))
        .collect();
    // Parallel links pull as one.
    springs.sort_by_key(|spring| spring.other);
    springs.dedup_by_key(|spring| spring.other);
    let linked = springs.len();
    for (other, length) in nearest {
        if springs[..linked]
            .binary_search_by_key(&(other as u32), |spring| spring.other)
            .is_err()
        {
            springs.push(Spring::new(other, TENSION * length, 1.0));
        }
    }
    springs
}

fn relax(points: &mut [Point], springs: &[(usize, Vec<Spring>)]) {
    // Twins start at one spot, where nothing would tell them which way to part.
    for &(node, _) in springs {
        nudge(&mut points[node], node, 0.05);
    }
    let pairs: usize = springs.iter().map(|(_, springs)| springs.len()).sum();
    for _ in 0..(VISITS / pairs.max(1)).clamp(15, 400) {
        let mut largest_move = 0.0f64;
        for (node, springs) in springs.iter().filter(|(_, springs)| !springs.is_empty()) {
            let ([x, y], [to_x, to_y]) = (points[*node], balance(points, *node, springs));
            // Overshooting straightens long chains in far fewer sweeps.
            points[*node] = [x + 1.7 * (to_x - x), y + 1.7 * (to_y - y)];
            largest_move = largest_move.max((to_x - x).abs() + (to_y - y).abs());
        }
        if largest_move < 1e-5 {
            break;
        }
    }
}

/// The weighted mean of the places where each spring would have the node.
fn balance(points: &[Point], node: usize, springs: &[Spring]) -> Point {
    let ([x, y], mut sum, mut total) = (points[node], [0.0; 2], 0.0);
    for spring in springs {
        let ([other_x, other_y], weight) =
            (points[spring.other as usize], f64::from(spring.weight));
        let (dx, dy) = (x - other_x, y - other_y);
        let stretch = f64::from(spring.length) / (dx * dx + dy * dy + 1e-18).sqrt();
        sum[0] += weight * (other_x + stretch * dx);
        sum[1] += weight * (other_y + stretch * dy);
        total += weight;
    }
    sum.map(|sum| sum / total)
}
