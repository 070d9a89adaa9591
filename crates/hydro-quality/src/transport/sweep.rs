//! Visiting the nodes: each takes what its links bring, mixes and doses it, and hands it on.

use super::{Kind, Water};
use crate::conduit::Window;
use crate::inputs::Dosing;
use crate::piece::Piece;
use crate::plan::Stage;
use crate::signal::{integral, last_value, mix, simplify};
use crate::streams::Streams;
use crate::tank::Passage;

pub(super) struct Sweep<'a> {
    pub(super) water: &'a mut Water,
    pub(super) streams: &'a Streams,
    pub(super) demands: &'a [f64],
    /// The signal at the node being visited, one that joins it, and their mixture.
    pub(super) scratch: &'a mut [Vec<Piece>; 3],
}

impl Sweep<'_> {
    pub(super) fn run(&mut self, stages: &[Stage], window: Window) {
        for stage in stages {
            match stage {
                Stage::Nodes(nodes) => nodes.iter().for_each(|&node| self.visit(node, window)),
                Stage::Cycle(longest, stages) => {
                    let count = (window.length / longest).ceil();
                    let length = window.length / count;
                    for at in 0..count as u64 {
                        let start = window.start + at as f64 * length;
                        self.run(stages, Window { start, length });
                    }
                }
            }
        }
    }

    fn visit(&mut self, node: u32, window: Window) {
        let [inflow, outflow] = self.gather(node, window);
        let at = node as usize;
        let passing = match self.water.places[at].kind {
            Kind::Junction => self.junction(at, window, [inflow, outflow]),
            Kind::Reservoir(own) => self.reservoir(at, own, window, [inflow, outflow]),
            Kind::Tank(tank) => self.tank(at, tank, window, [inflow, outflow]),
        };
        self.water.places[at].is_still = !passing;
        if outflow > 0.0 {
            let (signal, precision) = (&mut self.scratch[0], self.water.precision);
            simplify(signal, precision);
            let passing = integral(signal);
            for (link, stream) in self.streams.leaving(node) {
                self.water.conduits[link]
                    .water
                    .push(signal, passing, stream.flow, precision);
            }
        }
    }

    /// Mixes what arrives, or repeats the node's last value if nothing does. Gives the flows in and out.
    #[inline]
    fn gather(&mut self, node: u32, window: Window) -> [f64; 2] {
        let (water, [signal, other, mixture]) = (&mut *self.water, &mut *self.scratch);
        let outflow = self
            .streams
            .leaving(node)
            .map(|(_, stream)| stream.flow)
            .fold(0.0, |sum, flow| sum + flow);
        let mut inflow = 0.0;
        for (link, stream) in self.streams.entering(node) {
            let reaction = water.reactions.get(link).and_then(Option::as_ref);
            let conditions = (reaction, water.followed.drift(), water.precision);
            let target = if inflow > 0.0 {
                &mut *other
            } else {
                &mut *signal
            };
            water.balance.reacted += water.conduits[link].give(stream, window, conditions, target);
            if inflow > 0.0 {
                mix(signal, other, stream.flow / (inflow + stream.flow), mixture);
                std::mem::swap(signal, mixture);
            }
            inflow += stream.flow;
        }
        if inflow == 0.0 {
            signal.clear();
            signal.push(Piece::constant(
                window.length,
                water.places[node as usize].value,
            ));
        }
        [inflow, outflow]
    }

    /// Each kind of node leaves its outflow in the signal, and tells whether its value is its own.
    #[inline]
    fn junction(&mut self, at: usize, window: Window, [inflow, outflow]: [f64; 2]) -> bool {
        let injection = if outflow > 0.0 {
            -self.demands[at]
        } else {
            0.0
        };
        let mut total = inflow;
        if injection > 0.0 && outflow > inflow {
            total += injection;
            let fresh = self.supplied(at, 0.0, window);
            self.water.balance.entered += injection * self.amount(fresh.amount(), window);
            let [signal, _, mixture] = &mut *self.scratch;
            mix(signal, &[fresh], injection / total, mixture);
            std::mem::swap(signal, mixture);
        }
        self.dose(at, total);
        self.water.places[at].value = last_value(&self.scratch[0]);
        if total != outflow {
            self.water.balance.left +=
                (total - outflow) * self.amount(integral(&self.scratch[0]), window);
        }
        total > 0.0
    }

    fn reservoir(
        &mut self,
        at: usize,
        own: f64,
        window: Window,
        [inflow, outflow]: [f64; 2],
    ) -> bool {
        self.water.balance.left += inflow * self.amount(integral(&self.scratch[0]), window);
        let fresh = self.supplied(at, own, window);
        self.water.balance.entered += outflow * self.amount(fresh.amount(), window);
        self.scratch[0].clear();
        self.scratch[0].push(fresh);
        self.dose(at, outflow);
        self.water.places[at].value = last_value(&self.scratch[0]);
        true
    }

    fn tank(
        &mut self,
        at: usize,
        tank: usize,
        window: Window,
        [inflow, outflow]: [f64; 2],
    ) -> bool {
        let vessel = &mut self.water.vessels[tank];
        let passed = vessel.pass(Passage {
            inlet: &self.scratch[0],
            seconds: window.length,
            inflow,
            outflow,
            precision: self.water.precision,
        });
        let (value, spill) = (vessel.value, vessel.spill);
        self.water.balance.reacted += passed.reacted;
        self.water.balance.left += passed.spilled + spill * self.amount(0.0, window);
        self.scratch[0] = passed.outlet;
        self.dose(at, outflow);
        let place = &mut self.water.places[at];
        place.value = if place.dosing == Some(Dosing::Marks) {
            1.0
        } else {
            value
        };
        true
    }

    /// The water that enters the network at a node: of its own quality, unless a source gives another.
    fn supplied(&self, at: usize, own: f64, window: Window) -> Piece {
        let quality = match self.water.places[at].dosing {
            Some(Dosing::Supplies(quality)) => quality,
            _ => own,
        };
        let carried =
            |seconds: f64| quality + self.water.followed.drift() * (self.water.time + seconds);
        Piece::new(
            window.length,
            carried(window.start),
            carried(window.start + window.length),
        )
    }

    #[inline]
    fn dose(&mut self, at: usize, flow: f64) {
        if let Some(dosing) = self.water.places[at].dosing.filter(|_| flow > 0.0) {
            let signal = &mut self.scratch[0];
            let before = integral(signal);
            dosing.apply(signal, flow);
            self.water.balance.entered += flow * (integral(signal) - before);
        }
    }

    /// The integral of a quality over a window, given that of its carried value.
    #[inline]
    fn amount(&self, carried: f64, window: Window) -> f64 {
        let middle = self.water.time + window.start + 0.5 * window.length;
        carried - self.water.followed.drift() * middle * window.length
    }
}
