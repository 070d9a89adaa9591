//! Turning and moving the drawing of a part: to read well, to meet given points, or beside others.

use std::f64::consts::FRAC_PI_2;

use super::graph::{Graph, Search};
use super::{Bounds, Point, minus, stress};

/// How many of its nearest nodes one heeds when it settles among given ones.
const HEEDED: usize = 12;

/// The product of two points as complex numbers, which turns and scales one by the other.
fn times([a, b]: Point, [c, d]: Point) -> Point {
    [a * c - b * d, a * d + b * c]
}

fn sum(points: impl Iterator<Item = Point>) -> Point {
    points.fold([0.0; 2], |[x, y], point| [x + point[0], y + point[1]])
}

fn mean(points: impl Iterator<Item = Point> + Clone) -> Point {
    let count = points.clone().count() as f64;
    sum(points).map(|sum| sum / count)
}

fn turn(points: &mut [Point], angle: f64) {
    points
        .iter_mut()
        .for_each(|point| *point = times(*point, [angle.cos(), angle.sin()]));
}

/// Lays the long side level, squares a grid with the page, and has links run from left to right.
pub(super) fn orient(graph: &Graph, points: &mut [Point]) {
    let centre = mean(points.iter().copied());
    let [x, y] = sum(points
        .iter()
        .map(|&point| minus(point, centre))
        .map(|arm| times(arm, arm)));
    turn(points, -y.atan2(x) / 2.0);

    let span = |points: &[Point], [from, to]: [usize; 2]| minus(points[to], points[from]);
    let angles = graph
        .links
        .iter()
        .map(|&link| span(points, link))
        .map(|[x, y]| 4.0 * y.atan2(x));
    let [x, y] = mean(angles.map(|angle| [angle.cos(), angle.sin()]));
    if x.hypot(y) > 0.75 {
        turn(points, -y.atan2(x) / 4.0);
        let [width, height] = Bounds::of(points.iter().copied()).size();
        if height > width {
            turn(points, FRAC_PI_2);
        }
    }
    if sum(graph.links.iter().map(|&link| span(points, link)))[0] < 0.0 {
        points.iter_mut().for_each(|point| point[0] = -point[0]);
    }
}

/// Brings `points` to the `given` ones, of which there is at least one, and fits the rest between.
pub(super) fn anchor(graph: &Graph, points: &mut [Point], given: &[Option<Point>]) {
    let anchors = || {
        given
            .iter()
            .enumerate()
            .filter_map(|(node, point)| Some((node, (*point)?)))
    };
    let (drawn_centre, given_centre) = (
        mean(anchors().map(|(node, _)| points[node])),
        mean(anchors().map(|(_, point)| point)),
    );
    let [x, y] = sum(anchors().map(|(node, point)| {
        let [x, y] = minus(points[node], drawn_centre);
        times(minus(point, given_centre), [x, -y])
    }));
    turn(points, y.atan2(x));

    // Working outwards, each loose node moves as a neighbour has moved.
    let mut shifts: Vec<Option<Point>> = given
        .iter()
        .zip(&*points)
        .map(|(given, &drawn)| Some(minus(drawn, (*given)?)))
        .collect();
    for (node, _) in Search::new(graph).from(anchors().map(|(node, _)| node)) {
        let shift = shifts[node].or_else(|| {
            graph
                .neighbours(node)
                .iter()
                .find_map(|&(other, _)| shifts[other])
        });
        shifts[node] = shift;
        points[node] = minus(points[node], shift.unwrap_or_default());
    }
    stress::settle(
        graph,
        points,
        (0..graph.len()).filter(|&node| given[node].is_none()),
        HEEDED,
    );
}

/// Sets the drawings in rows under `occupied`, in the order given.
pub(super) fn pack(drawings: &mut [&mut Vec<Point>], occupied: Bounds) {
    let bounds: Vec<Bounds> = drawings
        .iter()
        .map(|points| Bounds::of(points.iter().copied()))
        .collect();
    let widest = bounds
        .iter()
        .chain([&occupied])
        .map(|bounds| bounds.size()[0])
        .fold(0.0, f64::max);
    let gap = (0.02 * widest).max(1.0);
    let area: f64 = bounds
        .iter()
        .map(|bounds| bounds.size().map(|side| side + gap).iter().product::<f64>())
        .sum();
    let row_width = widest.max((1.8 * area).sqrt());
    let (mut x, mut top, mut row_height) = (0.0, occupied.low[1] - gap, 0.0f64);
    for (points, bounds) in drawings.iter_mut().zip(bounds) {
        let [width, height] = bounds.size();
        if x + width > row_width {
            (x, top, row_height) = (0.0, top - row_height - gap, 0.0);
        }
        let shift = minus([bounds.low[0], bounds.high[1]], [occupied.low[0] + x, top]);
        points
            .iter_mut()
            .for_each(|point| *point = minus(*point, shift));
        x += width + gap;
        row_height = row_height.max(height);
    }
}
