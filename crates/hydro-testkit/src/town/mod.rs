//! A network shaped like a utility's: dead ends and pipes in series on one looped street grid.
//!
//! The grid is cut into districts of up to 2,000 nodes, joined by ordinary streets. Each has a pumped
//! source, a tank that switches the pump, and a valley fed through a pressure reducing valve.

mod elements;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hydro_graph::Network;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// With the next, this gives about one loop to seven nodes, as in published utility models.
const NODES_PER_CROSSING: usize = 6;
const SHARE_OF_LOOPS_CLOSED: f64 = 0.85;
const MOST_CROSSINGS_A_SIDE: usize = 18;
/// Between crossings, m.
const BLOCK: f64 = 200.0;
const VALLEY_DEPTH: f64 = 30.0;
const DAILY_PATTERN: [f64; 12] = [1.0, 1.3, 1.2, 1.1, 1.0, 1.2, 1.5, 1.2, 0.8, 0.5, 0.5, 0.7];

/// A town of exactly `nodes` nodes, the same for the same seed, with a day's patterns and controls.
///
/// Its junctions are `J0`, `J1` and so on, and its pipes `P0`, `P1` and so on.
///
/// # Panics
/// If `nodes` is less than 100.
pub fn town(nodes: usize, seed: u64) -> Network {
    assert!(nodes >= 100, "a town has at least 100 nodes");
    let crossings = (nodes / NODES_PER_CROSSING).isqrt();
    let across = crossings.div_ceil(MOST_CROSSINGS_A_SIDE);
    let side = crossings / across;
    let mut plan = Plan {
        random: ChaCha8Rng::seed_from_u64(seed),
        side,
        width: side * across,
        crossings: vec![None; (side * across).pow(2)],
        sites: Vec::with_capacity(nodes),
        loops: Vec::new(),
        works: Vec::new(),
    };
    let districts = across * across;
    for district in 0..districts {
        // Each district also has a reservoir and a tank.
        let junctions_by_now = (nodes - 2 * districts) * (district + 1) / districts;
        plan.lay_district(
            [district % across * side, district / across * side],
            junctions_by_now,
        );
    }
    let mut builder = Network::builder()
        .title(format!("Town of {nodes} nodes, seed {seed}"))
        .duration(86_400.0)
        .pattern("Day", DAILY_PATTERN);
    builder.times.pattern_step = 7200.0;
    plan.build(builder)
}

/// A junction to be. The sites form one tree for each source, with parents before their children.
#[derive(Clone, Copy)]
struct Site {
    position: [f64; 2],
    in_valley: bool,
    parent: Option<usize>,
    demand: f64,
}

impl Site {
    fn elevation(&self) -> f64 {
        let [x, y] = self.position;
        let ground = 30.0 + 8.0 * (x / 900.0).sin() * (y / 700.0).cos();
        rounded(
            if self.in_valley {
                ground - VALLEY_DEPTH
            } else {
                ground
            },
            100.0,
        )
    }
}

struct Plan {
    random: ChaCha8Rng,
    /// Crossings along a district, and along the town.
    side: usize,
    width: usize,
    /// The site at each crossing of the grid.
    crossings: Vec<Option<usize>>,
    sites: Vec<Site>,
    loops: Vec<[usize; 2]>,
    /// The sites of each district's pump and tank.
    works: Vec<[usize; 2]>,
}

impl Plan {
    /// Grows the mains outward from the source by the quickest of randomly slow streets.
    fn lay_district(&mut self, corner: [usize; 2], sites_by_now: usize) {
        let (side, first) = (self.side, self.sites.len());
        let valley = side / 8..side / 8 + side / 4;
        let is_within = |cell: [usize; 2], range: &std::ops::Range<usize>| {
            (0..2).all(|axis| range.contains(&cell[axis].wrapping_sub(corner[axis])))
        };
        let mut valley_is_fed = false;
        let mut frontier = BinaryHeap::from([Reverse((0, corner.map(|at| at + side / 2), None))]);
        while let Some(Reverse((distance, cell, from))) = frontier.pop() {
            let in_valley = is_within(cell, &valley);
            let from_valley = from.is_some_and(|from: usize| self.sites[from].in_valley);
            let is_second_gate = in_valley && !from_valley && valley_is_fed;
            if self.crossing(cell).is_some() || is_second_gate || from_valley && !in_valley {
                continue;
            }
            valley_is_fed |= in_valley;
            let site = self.add_crossing(cell, from, in_valley);
            let [x, y] = cell;
            for next in [
                [x + 1, y],
                [x, y + 1],
                [x.wrapping_sub(1), y],
                [x, y.wrapping_sub(1)],
            ] {
                match self.crossing(next) {
                    Some(other) if Some(other) != from => self.close_loop(site, other),
                    None if is_within(next, &(0..side)) => {
                        frontier.push(Reverse((
                            distance + self.random.random_range(10..40),
                            next,
                            Some(site),
                        )));
                    }
                    _ => {}
                }
            }
        }
        let tank = self.crossing(corner.map(|at| at + side * 3 / 4));
        self.works
            .push([first, tank.expect("the mains reach every crossing")]);
        while self.sites.len() < sites_by_now {
            self.extend_dead_end(first);
        }
    }

    fn crossing(&self, [x, y]: [usize; 2]) -> Option<usize> {
        (x < self.width && y < self.width).then(|| self.crossings[y * self.width + x])?
    }

    fn add_crossing(&mut self, cell: [usize; 2], from: Option<usize>, in_valley: bool) -> usize {
        let position = cell.map(|at| (at as f64 + self.random.random_range(-0.2..0.2)) * BLOCK);
        let parent = from.map(|from| self.lay_street(from, position));
        let site = self.add_site(position, parent, in_valley);
        self.crossings[cell[1] * self.width + cell[0]] = Some(site);
        site
    }

    fn close_loop(&mut self, from: usize, to: usize) {
        if self.sites[from].in_valley == self.sites[to].in_valley
            && self.random.random_bool(SHARE_OF_LOOPS_CLOSED)
        {
            let last = self.lay_street(from, self.sites[to].position);
            self.loops.push([last, to]);
        }
    }

    /// Puts up to two junctions on the way to `end`, and gives the last site before it.
    fn lay_street(&mut self, from: usize, end: [f64; 2]) -> usize {
        let Site {
            position: start,
            in_valley,
            ..
        } = self.sites[from];
        let pieces = self.random.random_range(1..=3);
        (1..pieces).fold(from, |parent, piece| {
            let along = f64::from(piece) / f64::from(pieces);
            self.add_site(
                [0, 1].map(|axis| start[axis] + along * (end[axis] - start[axis])),
                Some(parent),
                in_valley,
            )
        })
    }

    /// Lengthens the newest dead end, or branches from any site since `first`.
    fn extend_dead_end(&mut self, first: usize) {
        let count = self.sites.len();
        let parent = if self.random.random_bool(0.4) {
            count - 1
        } else {
            self.random.random_range(first..count)
        };
        let Site {
            position: [x, y],
            in_valley,
            ..
        } = self.sites[parent];
        let (angle, length) = (
            self.random.random_range(0.0..std::f64::consts::TAU),
            self.random.random_range(20.0..45.0),
        );
        self.add_site(
            [x + length * angle.cos(), y + length * angle.sin()],
            Some(parent),
            in_valley,
        );
    }

    fn add_site(&mut self, position: [f64; 2], parent: Option<usize>, in_valley: bool) -> usize {
        let demand = if self.random.random_bool(0.75) {
            rounded(self.random.random_range(3e-5..2e-4), 1e6)
        } else {
            0.0
        };
        self.sites.push(Site {
            position: position.map(|at| rounded(at, 10.0)),
            in_valley,
            parent,
            demand,
        });
        self.sites.len() - 1
    }
}

/// Surveyed figures have few digits, and files of them are quicker to read.
fn rounded(value: f64, per_unit: f64) -> f64 {
    (value * per_unit).round() / per_unit
}
