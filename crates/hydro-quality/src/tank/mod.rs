//! The water in a tank, under each of the four ways of mixing.

mod stirred;

use hydro_core::Reaction;
use hydro_graph::{Mixing, Tank};

use stirred::{Stirred, Stirring};

use crate::piece::{Piece, Precision};
use crate::queue::Queue;
use crate::reacting::{Exposure, Line};
use crate::signal::{integral, last_value, mix, split};

#[derive(Debug, Clone)]
enum Contents {
    Complete(Stirred),
    /// The zone at the inlet, which holds at most so much, and the rest.
    Compartments([Stirred; 2], f64),
    /// In both, the oldest layer is at the front.
    Fifo(Queue),
    Lifo(Queue),
}

#[derive(Debug, Clone)]
pub(crate) struct Vessel {
    contents: Contents,
    pub(crate) volume: f64,
    /// What it reports.
    pub(crate) value: f64,
    pub(crate) reaction: Option<Reaction>,
    /// What goes over its top in this period, m³/s.
    pub(crate) spill: f64,
}

/// Water on its way through a tank, and what becomes of it.
pub(crate) struct Passage<'a> {
    /// It has a piece even if nothing enters.
    pub(crate) inlet: &'a [Piece],
    pub(crate) seconds: f64,
    pub(crate) inflow: f64,
    pub(crate) outflow: f64,
    pub(crate) precision: Precision,
}

#[derive(Default)]
pub(crate) struct Passed {
    pub(crate) outlet: Vec<Piece>,
    pub(crate) spilled: f64,
    pub(crate) reacted: f64,
}

impl Vessel {
    pub(crate) fn new(tank: &Tank, value: f64) -> Self {
        let empty = Stirred { volume: 0.0, value };
        let contents = match tank.mixing {
            Mixing::TwoCompartment(share) if tank.max_level.is_finite() => {
                Contents::Compartments([empty; 2], share * tank.volume_at(tank.max_level))
            }
            Mixing::Fifo => Contents::Fifo(Queue::filled(0.0, value)),
            Mixing::Lifo => Contents::Lifo(Queue::filled(0.0, value)),
            _ => Contents::Complete(empty),
        };
        let mut vessel = Self {
            contents,
            volume: 0.0,
            value,
            reaction: None,
            spill: 0.0,
        };
        vessel.resize(tank.volume_at(tank.level));
        vessel
    }

    pub(crate) fn amount(&self) -> f64 {
        match &self.contents {
            Contents::Complete(zone) => zone.amount(),
            Contents::Compartments([inlet, rest], _) => inlet.amount() + rest.amount(),
            Contents::Fifo(layers) | Contents::Lifo(layers) => layers.amount(),
        }
    }

    pub(crate) fn piece_count(&self) -> usize {
        match &self.contents {
            Contents::Fifo(layers) | Contents::Lifo(layers) => layers.pieces().len(),
            _ => 0,
        }
    }

    /// Holds more or less of the same water.
    pub(crate) fn resize(&mut self, volume: f64) {
        self.volume = volume.max(0.0);
        match &mut self.contents {
            Contents::Complete(zone) => zone.volume = self.volume,
            Contents::Compartments([inlet, rest], most) => {
                if rest.volume == 0.0 {
                    rest.value = inlet.value;
                }
                inlet.volume = self.volume.min(*most);
                rest.volume = self.volume - inlet.volume;
            }
            Contents::Fifo(layers) | Contents::Lifo(layers) => layers.resize(self.volume),
        }
    }

    pub(crate) fn pass(&mut self, passage: Passage) -> Passed {
        let before = self.volume;
        self.volume =
            (before + (passage.inflow - passage.outflow - self.spill) * passage.seconds).max(0.0);
        let mut flushing = Flushing {
            reaction: self.reaction.as_ref(),
            spill: self.spill,
            passed: Passed::default(),
            passage,
        };
        self.value = match &mut self.contents {
            Contents::Complete(zone) => flushing.complete(zone),
            Contents::Compartments(zones, most) => flushing.compartments(zones, *most),
            Contents::Fifo(layers) => flushing.first_out(layers, [before, self.volume]),
            Contents::Lifo(layers) => flushing.last_out(layers, [before, self.volume]),
        };
        flushing.passed
    }
}

/// One passage. Each way of mixing gives the value to report.
struct Flushing<'a> {
    passage: Passage<'a>,
    reaction: Option<&'a Reaction>,
    spill: f64,
    passed: Passed,
}

impl Flushing<'_> {
    /// What leaves a zone.
    fn stir(
        &mut self,
        zone: &mut Stirred,
        inlet: &[Piece],
        inflow: f64,
        outflow: f64,
    ) -> Vec<Piece> {
        let stirring = Stirring {
            inflow,
            outflow,
            reaction: self.reaction,
            precision: self.passage.precision,
        };
        let mut outlet = Vec::new();
        self.passed.reacted += zone.pass(inlet, stirring, &mut outlet);
        outlet
    }

    fn complete(&mut self, zone: &mut Stirred) -> f64 {
        let Passage {
            inlet,
            inflow,
            outflow,
            ..
        } = self.passage;
        self.passed.outlet = self.stir(zone, inlet, inflow, outflow + self.spill);
        self.passed.spilled = self.spill * integral(&self.passed.outlet);
        zone.value
    }

    /// The zone at the inlet is the first to fill and the last to drain.
    fn compartments(&mut self, [first, rest]: &mut [Stirred; 2], most: f64) -> f64 {
        let Passage {
            inlet,
            seconds,
            inflow,
            outflow,
            ..
        } = self.passage;
        let net = inflow - outflow;
        let room = if net > 0.0 {
            most - first.volume
        } else {
            rest.volume
        };
        let turn = (room.max(0.0) / net.abs()).min(seconds);
        let [early, late] = split(inlet, turn);
        let mut outlet;
        if net > 0.0 {
            outlet = self.stir(first, &early, inflow, outflow);
            self.stir(rest, &early, 0.0, 0.0);
            let mixed = self.stir(first, &late, inflow, inflow);
            let spill = (self.spill * seconds / (seconds - turn)).min(net);
            let over = self.stir(rest, &mixed, net, spill);
            self.passed.spilled = spill * integral(&over);
            outlet.extend(mixed);
        } else {
            let (returned, mut both) = (self.stir(rest, &early, 0.0, -net), Vec::new());
            mix(
                &early,
                &returned,
                if net < 0.0 { -net / outflow } else { 0.0 },
                &mut both,
            );
            outlet = self.stir(first, &both, outflow, outflow);
            self.stir(rest, &late, 0.0, 0.0);
            outlet.extend(self.stir(first, &late, inflow, outflow));
        }
        self.passed.outlet = outlet;
        first.value
    }

    /// Takes layers from the front at a flow. `new` is how long those that came in this passage have stayed.
    fn draw(&mut self, layers: &mut Queue, flow: f64, new: Option<Line>) -> Vec<Piece> {
        let mut signal = Vec::new();
        if flow > 0.0 {
            layers.pull(flow, self.passage.seconds, &mut signal);
            let old = [0.0, 1.0];
            let exposure = self.exposure([old, new.unwrap_or(old)]);
            self.passed.reacted +=
                exposure.map_or(0.0, |exposure| flow * exposure.apply(&mut signal));
        }
        signal
    }

    /// Stacks the inlet's water at a flow, draws from the bottom at another, and lets the rest react.
    fn stack(
        &mut self,
        layers: &mut Queue,
        [before, after]: [f64; 2],
        inflow: f64,
        outflow: f64,
    ) -> Vec<Piece> {
        let Passage {
            inlet,
            seconds,
            precision,
            ..
        } = self.passage;
        let is_fed = inflow > 0.0;
        if is_fed {
            layers.push(inlet, integral(inlet), inflow, precision);
        }
        let drawn = self.draw(
            layers,
            outflow,
            is_fed.then(|| [before / inflow, 1.0 - outflow / inflow]),
        );
        let old = [seconds, 0.0];
        let new = if is_fed {
            [after / inflow, -inflow.recip()]
        } else {
            old
        };
        self.passed.reacted += self
            .exposure([old, new])
            .map_or(0.0, |exposure| layers.react(exposure));
        layers.bound(precision);
        self.passed.spilled = self.spill * integral(&drawn);
        drawn
    }

    fn first_out(&mut self, layers: &mut Queue, volumes: [f64; 2]) -> f64 {
        let Passage {
            inflow, outflow, ..
        } = self.passage;
        self.passed.outlet = self.stack(layers, volumes, inflow, outflow + self.spill);
        layers.front()
    }

    /// What enters goes straight to the outflow, and only the difference is stacked or drawn.
    fn last_out(&mut self, layers: &mut Queue, volumes: [f64; 2]) -> f64 {
        let Passage {
            inlet,
            inflow,
            outflow,
            ..
        } = self.passage;
        let net = inflow - outflow;
        if net < 0.0 {
            layers.turn();
            let top = self.draw(layers, -net, None);
            layers.turn();
            mix(inlet, &top, -net / outflow, &mut self.passed.outlet);
        } else {
            self.passed.outlet = inlet.to_vec();
        }
        self.stack(layers, volumes, net.max(0.0), self.spill);
        match inflow + outflow > 0.0 {
            true => last_value(&self.passed.outlet),
            false => layers.back(),
        }
    }
}

impl<'a> Flushing<'a> {
    fn exposure(&self, times: [Line; 2]) -> Option<Exposure<'a>> {
        let precision = self.passage.precision;
        (self.reaction).map(|reaction| Exposure {
            reaction,
            times,
            precision,
        })
    }
}
