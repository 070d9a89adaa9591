//! The answer first: a graph with a head at each node and flows that balance.

use hydro_graph::{Junction, Node, NodeKind, Outlet, Reservoir, Tank, TankShape};

use super::{Family, Maker};
use crate::verify::law::{is_empty, is_full, is_outlet};

/// A node is joined to those within this many places of it, so a large network is as sparse as a real one.
pub(super) const NEIGHBOURHOOD: usize = 60;

pub(super) struct Site {
    pub(super) node: Node,
    pub(super) head: f64,
    /// What must leave the network here.
    pub(super) outflow: f64,
    idle: bool,
    /// The spans that meet here, in order.
    pub(super) spans: Vec<usize>,
}

/// A link to be. Its flow, never negative, runs from the first end to the second.
#[derive(Debug, Clone, Copy)]
pub(super) struct Span {
    pub(super) ends: [usize; 2],
    pub(super) flow: f64,
    carries: bool,
}

impl Site {
    pub(super) fn is_junction(&self) -> bool {
        self.node.as_junction().is_some()
    }
}

impl Maker {
    pub(super) fn sketch(&mut self, nodes: std::ops::Range<usize>) {
        let count = self.dice.spread(nodes.start as f64, nodes.end as f64) as usize;
        let (head, source) = (self.dice.between(40.0, 200.0), self.dice.chance(0.7));
        let first = if source {
            self.reservoir(head)
        } else {
            self.tank(head)
        };
        self.add_site(first, head, self.family == Family::Still);
        for _ in 1..count {
            self.grow();
        }
        let loops = self.dice.pick(&[0.0, 0.15, 0.4, 0.9]) * count as f64;
        for _ in 0..loops.ceil() as usize {
            self.close_loop();
        }
        for span in 0..self.spans.len() {
            if self.spans[span].carries && self.spans[span].flow == 0.0 {
                self.send_stream(span);
            }
        }
    }

    fn add_site(&mut self, kind: NodeKind, head: f64, idle: bool) {
        self.sites.push(Site {
            node: Node::new(format!("N{}", self.sites.len()), kind),
            head,
            outflow: 0.0,
            idle,
            spans: Vec::new(),
        });
    }

    /// Adds a node, and the link that joins it to an earlier one.
    fn grow(&mut self) {
        let (new, recipe) = (self.sites.len(), self.recipe);
        let parent = if self.dice.chance(0.5) {
            new - 1
        } else {
            new.saturating_sub(NEIGHBOURHOOD) + self.dice.below(new.min(NEIGHBOURHOOD))
        };
        let is_fixed = self.dice.chance(0.13);
        let drop = self.dice.spread(recipe.drops.0, recipe.drops.1);
        let idle = self.sites[parent].idle || self.dice.chance(recipe.idle);
        let pumped = self.dice.chance(recipe.machines);
        let rise = if idle && self.dice.chance(recipe.blocked) {
            self.dice.pick(&[drop, -drop])
        } else if idle || self.dice.chance(0.12 * recipe.valves) {
            0.0
        } else if pumped {
            self.dice.spread(2.0, 60.0)
        } else if is_fixed && self.dice.chance(0.5) {
            drop
        } else {
            -drop
        };
        let head = self.sites[parent].head + rise;
        let kind = match self.dice.below(5) {
            _ if !is_fixed => Junction::new(head - self.pressure_head()).into(),
            0 | 1 => self.reservoir(head),
            2 if rise < 0.0 && self.family != Family::Epanet => Outlet::new(head).into(),
            _ => self.tank(head),
        };
        self.add_site(kind, head, idle);
        let ends = if rise > 0.0 && !pumped {
            [new, parent]
        } else {
            [parent, new]
        };
        self.join(ends, !idle);
        // What hangs from a blocked link has no supply, so it stands idle as well.
        self.sites[new].idle |= !is_fixed && !self.spans[new - 1].carries;
        // Without fresh sources, all but the start of a large network would stand idle.
        if is_fixed && new >= NEIGHBOURHOOD {
            self.sites[new].idle = self.family == Family::Still;
        }
    }

    fn close_loop(&mut self) {
        let count = self.sites.len();
        let [a, b] = if self.dice.chance(0.25) {
            self.dice.pick(&self.spans).ends
        } else {
            let (a, reach) = (self.dice.below(count), self.dice.pick(&[4, NEIGHBOURHOOD]));
            [a, (a + 1 + self.dice.below(reach.min(count - 1))) % count]
        };
        let (first, second) = (&self.sites[a], &self.sites[b]);
        let (drop, idle) = (first.head - second.head, first.idle || second.idle);
        // Ends that are almost level would need a link with almost no length.
        let slight = drop.abs() < 0.1 * self.recipe.drops.0;
        let lossless = drop == 0.0 && self.dice.chance(self.recipe.valves);
        let carries = !idle && (lossless || !slight) && !self.dice.chance(self.recipe.blocked);
        let pumped = drop.abs() > 0.5 && self.dice.chance(self.recipe.machines);
        self.join(
            if (drop > 0.0) != pumped {
                [a, b]
            } else {
                [b, a]
            },
            carries,
        );
    }

    fn join(&mut self, ends: [usize; 2], carries: bool) {
        let [from, to] = ends.map(|end| &self.sites[end]);
        let jet_needs_head = matches!(to.node.kind, NodeKind::Outlet(_)) && from.head == to.head;
        let is_blocked = is_outlet(&from.node) || is_empty(&from.node) || is_full(&to.node);
        self.spans.push(Span {
            ends,
            flow: 0.0,
            carries: carries && !is_blocked && !jet_needs_head,
        });
        for end in ends {
            self.sites[end].spans.push(self.spans.len() - 1);
        }
    }

    /// Sends a flow through a span, from as far upstream as it can start to somewhere downstream.
    fn send_stream(&mut self, through: usize) {
        let flow = self.dice.spread(self.recipe.flows.0, self.recipe.flows.1);
        self.spans[through].flow += flow;
        let mut visited = self.spans[through].ends.to_vec();
        for (side, sign, stop) in [(0, -1.0, 0.01), (1, 1.0, 0.25)] {
            let mut at = self.spans[through].ends[side];
            while self.sites[at].is_junction() && !self.dice.chance(stop) {
                let continues = |span: &Span| {
                    span.carries && span.ends[1 - side] == at && !visited.contains(&span.ends[side])
                };
                let onward: Vec<usize> = (self.sites[at].spans.iter().copied())
                    .filter(|&span| continues(&self.spans[span]))
                    .collect();
                if onward.is_empty() {
                    break;
                }
                let next = &mut self.spans[self.dice.pick(&onward)];
                next.flow += flow;
                at = next.ends[side];
                visited.push(at);
            }
            self.sites[at].outflow += sign * flow;
        }
    }

    fn pressure_head(&mut self) -> f64 {
        if self.dice.chance(0.15 * self.recipe.outflows) {
            self.dice.between(-8.0, -0.5)
        } else {
            self.dice.spread(1.0, 90.0)
        }
    }

    fn reservoir(&mut self, head: f64) -> NodeKind {
        if self.family == Family::Epanet || self.dice.chance(0.8) {
            return Reservoir::new(head).into();
        }
        let above = self.dice.between(1.0, 40.0);
        let pressure = above * self.options.environment.specific_weight();
        Reservoir::pressurised(head - above, pressure).into()
    }

    fn tank(&mut self, head: f64) -> NodeKind {
        let level = self.dice.between(1.0, 8.0);
        let mut tank =
            Tank::new(head - level, level, TankShape::Cylinder(12.0)).with_levels(0.5, 9.0);
        if !self.sites.is_empty() && self.dice.chance(3.0 * self.recipe.blocked) {
            match self.dice.below(5) {
                0 | 1 => tank.min_level = level,
                choice => (tank.max_level, tank.overflow) = (level, choice == 2),
            }
        }
        tank.into()
    }
}
