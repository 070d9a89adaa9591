//! The push of all nodes on one, with distant groups taken as a whole (Barnes and Hut, 1986).

use super::{Bounds, Point, minus};

/// A group counts as one body beyond this many times its diagonal.
const REMOTENESS: f64 = 0.7;

/// A node, or a group followed in the tree by its two halves.
struct Body {
    centre: Point,
    charge: f64,
    /// The square of the distance within which it must be taken in parts.
    near: f64,
    /// The position of the first body that is no part of it.
    next: usize,
}

pub(super) struct Repulsion {
    bodies: Vec<Body>,
}

impl Repulsion {
    /// From each node's position and charge. There is at least one.
    pub fn new(nodes: impl Iterator<Item = (Point, f64)>) -> Self {
        let mut nodes: Vec<_> = nodes.collect();
        let mut tree = Self {
            bodies: Vec::with_capacity(2 * nodes.len()),
        };
        tree.add(&mut nodes);
        tree
    }

    fn add(&mut self, nodes: &mut [(Point, f64)]) {
        let ([width, height], at) = (
            Bounds::of(nodes.iter().map(|node| node.0)).size(),
            self.bodies.len(),
        );
        let charge: f64 = nodes.iter().map(|node| node.1).sum();
        let centre = match nodes {
            [(point, _)] => *point,
            _ => [0, 1].map(|axis| {
                nodes
                    .iter()
                    .map(|(point, own)| point[axis] * own)
                    .sum::<f64>()
                    / charge
            }),
        };
        self.bodies.push(Body {
            centre,
            charge,
            near: REMOTENESS.powi(2) * (width * width + height * height),
            next: at + 1,
        });
        if nodes.len() > 1 {
            let (axis, half) = (usize::from(height > width), nodes.len() / 2);
            nodes.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
            let (first, second) = nodes.split_at_mut(half);
            self.add(first);
            self.add(second);
            self.bodies[at].next = self.bodies.len();
        }
    }

    /// The force on a unit charge at `point`, which falls with the square of the distance.
    pub fn at(&self, point: Point) -> Point {
        let (mut force, mut at) = ([0.0; 2], 0);
        while let Some(body) = self.bodies.get(at) {
            let [dx, dy] = minus(point, body.centre);
            let square = dx * dx + dy * dy;
            if square < body.near {
                at += 1;
            } else {
                let push = body.charge / (square * square.sqrt() + 1e-9);
                force = [force[0] + push * dx, force[1] + push * dy];
                at = body.next;
            }
        }
        force
    }
}
