//! The quality of a whole network, through one period of constant flow after another.

mod sweep;

use hydro_core::Reaction;
use hydro_graph::{Network, NodeIndex, NodeKind};

use crate::MassBalance;
use crate::conduit::{Conduit, Window};
use crate::inputs::{Dosing, Followed, reaction_in_pipe, reaction_in_tank, reaction_of_water};
use crate::piece::{Piece, Precision};
use crate::plan::Plan;
use crate::streams::{Flows, Streams};
use crate::tank::Vessel;
use sweep::Sweep;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    /// A junction or an outlet.
    Junction,
    /// With its own quality.
    Reservoir(f64),
    /// With its place among the tanks.
    Tank(usize),
}

#[derive(Debug, Clone, Copy)]
struct Place {
    kind: Kind,
    /// As it is carried.
    value: f64,
    dosing: Option<Dosing>,
    /// Whether no water reached it in this period.
    is_still: bool,
}

/// All the water in a network, and the account of its quality.
#[derive(Debug, Clone)]
struct Water {
    followed: Followed,
    precision: Precision,
    time: f64,
    places: Vec<Place>,
    conduits: Vec<Conduit>,
    /// By link, at its present flow. Empty unless a chemical reacts somewhere.
    reactions: Vec<Option<Reaction>>,
    vessels: Vec<Vessel>,
    balance: MassBalance,
}

/// The water in every pipe and tank of a network, followed through time.
///
/// Fronts move exactly, and reactions take their closed forms. Neighbouring water is merged only
/// where that changes no value by more than 0.04 %; by up to 0.32 % where fronts crowd; and by more
/// only where a pipe would hold over 2,048 pieces.
#[derive(Debug, Clone)]
pub struct Transport {
    water: Water,
    streams: Streams,
    plan: Plan,
    /// The nodes with a source, or that are traced.
    dosed: Vec<NodeIndex>,
    tanks: Vec<NodeIndex>,
    /// Of all the pipes, m³.
    pipe_volume: f64,
    scratch: [Vec<Piece>; 3],
}

fn active(reaction: Reaction) -> Option<Reaction> {
    (!reaction.is_none()).then_some(reaction)
}

impl Transport {
    /// The network at time zero. Nothing if it asks for no analysis, or traces a node that it lacks.
    pub fn new(network: &Network) -> Option<Self> {
        let followed = Followed::of(network)?;
        let (mut tanks, mut vessels) = (Vec::new(), Vec::new());
        let places = network.nodes().map(|(index, node)| {
            let value = followed.initial(network, index);
            let kind = match &node.kind {
                NodeKind::Reservoir(_) => Kind::Reservoir(value),
                NodeKind::Tank(tank) => {
                    tanks.push(index);
                    vessels.push(Vessel::new(tank, value));
                    Kind::Tank(vessels.len() - 1)
                }
                _ => Kind::Junction,
            };
            Place {
                kind,
                value,
                dosing: None,
                is_still: true,
            }
        });
        let places: Vec<Place> = places.collect();
        let streams = Streams::new(network);
        let conduits = (streams.by_link.iter())
            .map(|stream| Conduit::new(stream.volume, places[stream.to as usize].value));
        let nodes = network.nodes().map(|(node, _)| node);
        let mut transport = Self {
            water: Water {
                followed,
                precision: followed.precision(network),
                time: 0.0,
                conduits: conduits.collect(),
                places,
                reactions: Vec::new(),
                vessels,
                balance: MassBalance::default(),
            },
            pipe_volume: streams.volume(),
            streams,
            plan: Plan::default(),
            dosed: nodes
                .filter(|&node| followed.dosing(network, node, 0.0).is_some())
                .collect(),
            tanks,
            scratch: Default::default(),
        };
        transport.water.balance.initial = transport.stored();
        transport.find_reactions(network);
        Some(transport)
    }

    /// Lets constant flows run until a time, within one period of the patterns.
    ///
    /// `volumes` are those of the tanks then, in order. What a tank has less than its flows would
    /// give it has spilled, and what it has more is like the rest of its water.
    pub fn advance(&mut self, network: &Network, until: f64, flows: Flows, volumes: &[f64]) {
        let (start, seconds) = (self.water.time, until - self.water.time);
        if seconds <= 0.0 {
            return;
        }
        let conduits = &mut self.water.conduits;
        self.streams
            .take(flows.links, |link| conduits[link].water.turn());
        self.plan.update(&self.streams, seconds);
        for &node in &self.dosed {
            self.water.places[node.index()].dosing =
                self.water
                    .followed
                    .dosing(network, node, start + 0.5 * seconds);
        }
        if !self.water.reactions.is_empty() {
            self.find_reactions(network);
        }
        self.find_spills(volumes, seconds);
        let (drift, water) = (self.water.followed.drift(), &mut self.water);
        water.precision.offset = -drift * start;
        for &link in &self.plan.borrowers {
            let stream = &self.streams.by_link[link];
            let inlet = water.places[stream.from as usize].value;
            water.conduits[link].borrow(stream, inlet, drift, water.precision);
        }
        let volume = self.volume();
        let mut sweep = Sweep {
            water: &mut self.water,
            streams: &self.streams,
            demands: flows.demands,
            scratch: &mut self.scratch,
        };
        sweep.run(
            &self.plan.stages,
            Window {
                start: 0.0,
                length: seconds,
            },
        );
        self.water.balance.reacted += drift * seconds * f64::midpoint(volume, self.volume());
        self.water.time = until;
        self.settle(network, seconds);
    }

    /// Takes a network in which sizes have been edited, and its tanks' volumes. What is added or
    /// removed is like the rest of the water there.
    pub fn follow_edit(&mut self, network: &Network, volumes: &[f64]) {
        let before = self.stored();
        let earlier = self.streams.by_link.clone();
        self.streams.measure(network);
        self.pipe_volume = self.streams.volume();
        let links = earlier.iter().zip(&self.streams.by_link);
        for ((earlier, stream), conduit) in links.zip(&mut self.water.conduits) {
            if earlier.volume != stream.volume {
                conduit.water.resize(stream.volume);
            }
        }
        for (vessel, &volume) in self.water.vessels.iter_mut().zip(volumes) {
            vessel.resize(volume);
        }
        let gained = self.stored() - before;
        self.water.balance.entered += gained.max(0.0);
        self.water.balance.left -= gained.min(0.0);
    }

    /// Each node's quality now.
    pub fn at_nodes(&self) -> impl Iterator<Item = f64> {
        self.water
            .places
            .iter()
            .map(|place| self.water.quality(place.value))
    }

    /// Each pipe's mean quality now, and for any other link the mean of its ends'.
    pub fn in_links(&self) -> impl Iterator<Item = f64> {
        let at = |node: u32| self.water.places[node as usize].value;
        (self.streams.by_link.iter().zip(&self.water.conduits)).map(move |(stream, conduit)| {
            self.water.quality(match stream.volume > 0.0 {
                true => conduit.water.quick_amount() / stream.volume,
                false => 0.5 * (at(stream.from) + at(stream.to)),
            })
        })
    }

    /// The account so far.
    pub fn balance(&self) -> MassBalance {
        let (mut balance, stored) = (self.water.balance, self.stored());
        balance.stored = stored;
        balance.imbalance =
            balance.initial + balance.entered - balance.left - balance.reacted - stored;
        balance
    }

    /// How many pieces describe the water, which is what its memory and its time follow.
    pub fn piece_count(&self) -> usize {
        let in_links = self
            .water
            .conduits
            .iter()
            .map(|conduit| conduit.water.pieces().len());
        in_links
            .chain(self.water.vessels.iter().map(Vessel::piece_count))
            .sum()
    }

    fn volume(&self) -> f64 {
        let in_tanks = self.water.vessels.iter().map(|vessel| vessel.volume);
        self.pipe_volume + in_tanks.sum::<f64>()
    }

    fn stored(&self) -> f64 {
        let in_links = self
            .water
            .conduits
            .iter()
            .map(|conduit| conduit.water.amount() + conduit.in_lent_volume);
        let carried: f64 = in_links
            .chain(self.water.vessels.iter().map(Vessel::amount))
            .sum();
        carried - self.water.followed.drift() * self.water.time * self.volume()
    }

    fn find_reactions(&mut self, network: &Network) {
        let water = &mut self.water;
        if water.followed != Followed::Chemical {
            return;
        }
        for (vessel, &node) in water.vessels.iter_mut().zip(&self.tanks) {
            let tank = network.node(node).as_tank();
            vessel.reaction = tank.and_then(|tank| active(reaction_in_tank(network, tank)));
        }
        let links = network.links().zip(&self.streams.by_link);
        water.reactions.clear();
        (water.reactions).extend(links.map(|((_, link), stream)| {
            active(reaction_in_pipe(network, link.as_pipe()?, stream.flow))
        }));
        let in_tanks = water.vessels.iter().map(|vessel| &vessel.reaction);
        let of_water = active(reaction_of_water(network));
        if water
            .reactions
            .iter()
            .chain(in_tanks)
            .chain([&of_water])
            .all(Option::is_none)
        {
            water.reactions.clear();
        }
    }

    fn find_spills(&mut self, volumes: &[f64], seconds: f64) {
        let water = &mut self.water;
        let offset = -water.followed.drift() * water.time;
        for ((vessel, node), &volume) in water.vessels.iter_mut().zip(&self.tanks).zip(volumes) {
            let node = node.index() as u32;
            let signed = self.streams.at(node).map(|(_, stream)| {
                if stream.to == node {
                    stream.flow
                } else {
                    -stream.flow
                }
            });
            let surplus = vessel.volume + seconds * signed.sum::<f64>() - volume.max(0.0);
            vessel.spill = surplus.max(0.0) / seconds;
            if surplus < 0.0 {
                let before = vessel.amount();
                vessel.resize(vessel.volume - surplus);
                water.balance.entered += vessel.amount() - before - surplus * offset;
            }
        }
    }

    /// Ends a period: the water left in the links reacts, and junctions that none reached take a value.
    fn settle(&mut self, network: &Network, seconds: f64) {
        let water = &mut self.water;
        for (link, (conduit, stream)) in water
            .conduits
            .iter_mut()
            .zip(&self.streams.by_link)
            .enumerate()
        {
            let reaction = water.reactions.get(link).and_then(Option::as_ref);
            water.balance.reacted += conduit.settle(stream, seconds, reaction, water.precision);
        }
        if water.followed != Followed::Age && water.reactions.is_empty() {
            return;
        }
        let alone = (water.followed == Followed::Chemical).then(|| reaction_of_water(network));
        for (node, place) in (0..)
            .zip(&mut water.places)
            .filter(|(_, place)| place.is_still)
        {
            let pipes = self
                .streams
                .at(node)
                .filter(|(_, stream)| stream.volume > 0.0);
            let ends = pipes.map(|(link, stream)| match stream.to == node {
                true => water.conduits[link].water.front(),
                false => water.conduits[link].water.back(),
            });
            place.value = match ends.fold((0.0, 0.0), |(count, sum), end| (count + 1.0, sum + end))
            {
                (0.0, _) => {
                    alone.map_or(place.value, |reaction| reaction.after(place.value, seconds))
                }
                (count, sum) => sum / count,
            };
        }
    }
}

impl Water {
    /// The quality of water that carries a value now, rid of round-off at the ends of its range.
    #[inline]
    fn quality(&self, value: f64) -> f64 {
        match self.followed {
            Followed::Age => (value + self.time).max(0.0),
            Followed::Trace(_) => value.clamp(0.0, 1.0),
            Followed::Chemical => value.max(0.0),
        }
    }
}
