//! The choice of a link for each span of the sketch.

use hydro_graph::{Link, LinkKind, NodeKind, Status, ValveKind};

use super::sketch::Span;
use super::{Family, Maker, Placed};
use crate::verify::heads::Condition;
use crate::verify::law::Law;

/// What a link must do: carry a flow down a fall of head.
#[derive(Debug, Clone, Copy)]
pub(super) struct Duty {
    pub(super) flow: f64,
    pub(super) drop: f64,
    /// Whether the link is drawn against its flow.
    pub(super) reversed: bool,
    /// Whether it ends at an outlet, where the jet takes part of the fall.
    pub(super) into_air: bool,
}

impl Duty {
    pub(super) fn signed_flow(self) -> f64 {
        if self.reversed { -self.flow } else { self.flow }
    }

    pub(super) fn jet_k(self) -> f64 {
        f64::from(u8::from(self.into_air))
    }
}

impl Maker {
    pub(super) fn link_for(&mut self, span: Span) -> Placed {
        let [from, to] = span.ends.map(|end| &self.sites[end]);
        let duty = Duty {
            flow: span.flow,
            drop: from.head - to.head,
            reversed: self.dice.chance(0.3),
            into_air: matches!(to.node.kind, NodeKind::Outlet(_)),
        };
        if span.flow > 0.0 {
            self.carrying(duty, span.ends)
        } else {
            self.resting(span.ends)
        }
    }

    fn carrying(&mut self, mut duty: Duty, ends: [usize; 2]) -> Placed {
        let (recipe, plain) = (self.recipe, self.family == Family::Epanet);
        let link = if duty.drop < 0.0 {
            duty.reversed = false;
            Link::new("", self.pump(duty.flow, -duty.drop))
        } else if duty.drop == 0.0 || self.valve_fits(ends) && self.dice.chance(recipe.valves) {
            self.valve(duty, ends)
        } else if !plain && self.dice.chance(0.25 * recipe.machines) {
            duty.reversed = false;
            Link::new("", self.turbine(duty))
        } else if !plain && self.dice.chance(0.1) {
            Link::new("", self.fitting(duty))
        } else {
            Link::new("", self.pipe(duty))
        };
        Placed {
            ends: if duty.reversed {
                [ends[1], ends[0]]
            } else {
                ends
            },
            link,
            flow: duty.signed_flow(),
        }
    }

    /// EPANET refuses most valves at a reservoir or tank.
    fn valve_fits(&self, ends: [usize; 2]) -> bool {
        self.family != Family::Epanet || ends.iter().all(|&end| self.sites[end].is_junction())
    }

    /// Draws links at random until one would pass nothing between these heads.
    fn resting(&mut self, ends: [usize; 2]) -> Placed {
        loop {
            let placed = self.any_link(ends);
            let nodes = placed.ends.map(|end| &self.sites[end].node);
            // With a second link, water might pass through the tank.
            let is_dead_end = |end: usize| self.sites[end].spans.len() == 1;
            let law = Law::new(&placed.link, nodes, &self.options.environment).beside_idle_tanks(
                placed
                    .ends
                    .map(|end| is_dead_end(end).then(|| &self.sites[end].node)),
            );
            let condition = Condition::of_link(&law, placed.ends, 0.0, 0.0);
            let rests =
                law.least <= 0.0 && condition.breach(|at| Some(self.sites[at].head)) < Some(1e-30);
            drop(law);
            if rests && !self.is_ambiguous_at_rest(&placed.link) {
                return placed;
            }
        }
    }

    /// EPANET's PBV keeps its loss at rest, and so drives flow, unless it is closed.
    fn is_ambiguous_at_rest(&self, link: &Link) -> bool {
        let breaker = link
            .as_valve()
            .is_some_and(|valve| valve.kind == ValveKind::PressureBreaking);
        self.family == Family::Epanet && breaker
    }

    /// A link made for a duty of its own, with no regard to the heads at its ends.
    pub(super) fn any_link(&mut self, [a, b]: [usize; 2]) -> Placed {
        let (ends, recipe) = (self.dice.pick(&[[a, b], [b, a]]), self.recipe);
        let drop = self.dice.spread(recipe.drops.0, recipe.drops.1);
        let duty = Duty {
            flow: self.dice.spread(recipe.flows.0, recipe.flows.1),
            drop: match self.dice.between(0.0, 1.0) {
                throw if throw < recipe.machines.max(0.2 * recipe.blocked) => {
                    -self.dice.spread(0.5, 40.0)
                }
                throw if throw > 1.0 - 0.1 * recipe.valves && self.valve_fits(ends) => 0.0,
                _ => drop,
            },
            reversed: self.dice.chance(0.1),
            into_air: false,
        };
        let mut placed = self.carrying(duty, ends);
        placed.flow = 0.0;
        self.disturb(&mut placed.link);
        placed
    }

    /// Now and then shuts a link, and moves a pressure setting off the head it was made for.
    fn disturb(&mut self, link: &mut Link) {
        let (shut, by_setting) = (self.dice.chance(0.04), self.dice.chance(0.5));
        let plain = self.family == Family::Epanet;
        match &mut link.kind {
            LinkKind::Pump(pump) if shut && by_setting => pump.speed = 0.0,
            LinkKind::Valve(valve) => match valve.kind {
                ValveKind::PressureReducing | ValveKind::PressureSustaining if !shut => {
                    let metres = self.dice.pick(&[-1.0, 1.0]) * self.dice.spread(0.05, 30.0);
                    valve.setting += metres * self.options.environment.specific_weight();
                }
                ValveKind::Positional | ValveKind::FlowControl
                    if !plain && self.dice.chance(0.15) =>
                {
                    valve.setting = 0.0
                }
                _ if shut => link.status = Status::Closed,
                _ => {}
            },
            // An `.inp` file cannot close a pipe that has a check valve.
            LinkKind::Pipe(pipe) if plain && pipe.check_valve => {}
            _ if shut => link.status = Status::Closed,
            _ => {}
        }
    }
}
