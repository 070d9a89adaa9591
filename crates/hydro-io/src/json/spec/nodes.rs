//! Junctions, reservoirs, tanks and outlets.

use hydro_graph::{self as graph, JunctionEmitter, TankShape};

use super::UNREAD;
use super::quality::Source;
use crate::json::forms::{
    BulkRate, Curve, Description, Either, Elevation, Flag, Flow, Fraction, Head, Id, Mixing,
    Number, Pressure, QualityValue, Volume,
};
use crate::json::reader::Reader;
#[cfg(test)]
use crate::json::schema::derive::{any_of, one_of};

/// Declares a kind of node, with the keys that all nodes have.
macro_rules! node {
    ($(#[$meta:meta])* $name:ident requires [$($required:literal),*] { $($keys:tt)+ } $kind:ident) => {
        object! {
            $(#[$meta])*
            $name requires ["id" $(, $required)*] {
                /// Unique among nodes.
                id: Id,
                $($keys)+
                /// Its [x, y] on the map, in any unit.
                coordinates: (Number, Number),
                /// A label of your own.
                tag: Id,
                /// Words of your own about it.
                description: Description,
                /// The quality of its water at time zero. Default 0.
                initial_quality: QualityValue,
                source: Source<'a>,
            }
        }

        meaning!($name -> graph::Node, |spec, reader, _| {
            let id = reader.need(&spec.id).unwrap_or_default();
            let mut node = graph::Node::new(id, $kind(&spec, reader));
            node.position = reader.get(&spec.coordinates).map(Into::into);
            node.tag = reader.get(&spec.tag);
            node.description = reader.get(&spec.description);
            reader.set(&mut node.initial_quality, &spec.initial_quality);
            node.source = reader.get(&spec.source);
            Some(node)
        });
    };
}

node! {
    /// A node whose head is to be found.
    Junction requires [] {
        /// The level that its pressure is measured from. Default 0.
        elevation: Elevation,
        /// The flow drawn off; negative for an inflow.
        demand: Flow,
        /// The pattern that scales the demand over time.
        pattern: Id,
        /// Several demands, which add up, in place of `demand`.
        demands: Vec<Demand<'a>>,
        /// A nozzle or sprinkler: its flow at one metre of pressure head, or at a pressure given.
        emitter: Either<Flow, Emitter<'a>>,
        /// Nothing is delivered below this. Makes this junction's demand pressure-driven.
        minimum_pressure: Pressure,
        /// All is delivered above this. Makes this junction's demand pressure-driven.
        required_pressure: Pressure,
        /// The power of pressure that delivery follows between the two.
        pressure_exponent: Number,
    }
    junction
}

fn junction(spec: &Junction, reader: &mut Reader) -> graph::Junction {
    let mut junction = graph::Junction::new(reader.get(&spec.elevation).unwrap_or(0.0));
    if spec.demands.is_given() {
        reader.forbid(
            entries!(spec: demand, pattern),
            "with \"demands\", this goes in that list",
        );
        reader.set(&mut junction.demands, &spec.demands);
    } else if spec.demand.is_given() || spec.pattern.is_given() {
        let mut demand = graph::Demand::new(reader.get(&spec.demand).unwrap_or(0.0));
        demand.pattern = reader.get(&spec.pattern);
        junction.demands = vec![demand];
    }
    junction.emitter = reader.get(&spec.emitter).map(|emitter| match emitter {
        Either::Short(coefficient) => JunctionEmitter::new(coefficient, reader.emitter_exponent),
        Either::Long(emitter) => emitter,
    });
    let own = entries!(spec: minimum_pressure, required_pressure, pressure_exponent);
    if own.iter().any(|(_, json)| json.is_some()) {
        let limits = junction.pressure_limits.insert(reader.pressure_limits);
        reader.set(&mut limits.minimum, &spec.minimum_pressure);
        reader.set(&mut limits.required, &spec.required_pressure);
        reader.set(&mut limits.exponent, &spec.pressure_exponent);
    }
    junction
}

object! {
    /// One of a junction's demands.
    Demand requires ["flow"] {
        /// The flow drawn off.
        flow: Flow,
        /// The pattern that scales it over time.
        pattern: Id,
        /// A label of your own.
        category: Id,
    }
}

meaning!(Demand -> graph::Demand, |spec, reader, _| {
    let mut demand = graph::Demand::new(reader.need(&spec.flow).unwrap_or(UNREAD));
    demand.pattern = reader.get(&spec.pattern);
    demand.category = reader.get(&spec.category);
    Some(demand)
});

object! {
    /// An opening whose flow follows a power of the pressure.
    Emitter requires ["flow"] {
        /// Its flow at `pressure`.
        flow: Flow,
        /// The pressure at which it is rated. Default one metre of head.
        pressure: Pressure,
        /// By default the `emitter_exponent` of the options.
        exponent: Number,
    }
}

meaning!(Emitter -> JunctionEmitter, |spec, reader, json| {
    let flow = reader.need(&spec.flow);
    let exponent = reader.get(&spec.exponent).unwrap_or(reader.emitter_exponent);
    let head = reader.get(&spec.pressure).map_or(1.0, |rated| rated / reader.units.specific_weight());
    if head <= 0.0 {
        return reader.invalid(json, "its rated pressure must be above zero");
    }
    Some(JunctionEmitter::new(flow? / head.powf(exponent), exponent))
});

node! {
    /// A source or sink of unlimited size: open water, a pressurised vessel or a main.
    #[cfg_attr(test, schemars(extend("allOf" = [any_of(&["head", "elevation", "pressure"])])))]
    Reservoir requires [] {
        /// The level of an open surface.
        head: Head,
        /// The level at which `pressure` acts, in place of `head`.
        elevation: Elevation,
        /// The gauge pressure at `elevation`.
        pressure: Pressure,
        /// The pattern that scales the head over time.
        pattern: Id,
    }
    reservoir
}

fn reservoir(spec: &Reservoir, reader: &mut Reader) -> graph::Reservoir {
    if spec.pressure.is_given() {
        reader.at_most_one_of(entries!(spec: head, pressure));
    } else {
        reader.one_of(entries!(spec: head, elevation));
    }
    let elevation = reader
        .get(&spec.head)
        .or(reader.get(&spec.elevation))
        .unwrap_or(0.0);
    let mut reservoir = graph::Reservoir::new(elevation);
    reader.set(&mut reservoir.pressure, &spec.pressure);
    reservoir.pattern = reader.get(&spec.pattern);
    reservoir
}

node! {
    /// Storage with a free surface. Levels are measured from its floor.
    #[cfg_attr(test, schemars(extend("allOf" = [one_of(&["diameter", "volume_curve"])])))]
    Tank requires ["level"] {
        /// The level of its floor. Default 0.
        elevation: Elevation,
        /// The depth at time zero.
        level: Elevation,
        /// At this level it supplies nothing. Default 0.
        min_level: Elevation,
        /// At this level it is full. By default it has no top, or that of its volume curve.
        max_level: Elevation,
        /// The width of an upright cylinder. A bare number is in the unit of elevations.
        diameter: Elevation,
        /// Points of [level, volume], in place of `diameter`.
        volume_curve: Curve<Elevation, Volume>,
        /// A cylinder's volume at `min_level`, where that is not its area times that level.
        min_volume: Volume,
        /// Whether it spills when full, rather than throttling its inlets.
        overflow: Flag,
        /// The name of its volume curve in an `.inp` file.
        curve_id: Id,
        /// How its water mixes. Default `complete`.
        mixing: Mixing,
        /// The share of a full two-compartment tank that is at the inlet. Default 1.
        mixing_fraction: Fraction,
        /// Its own coefficient of reaction.
        bulk_reaction: BulkRate,
    }
    tank
}

fn tank(spec: &Tank, reader: &mut Reader) -> graph::Tank {
    reader.one_of(entries!(spec: diameter, volume_curve));
    let cylinder = TankShape::Cylinder(reader.get(&spec.diameter).unwrap_or(UNREAD));
    let mut tank = graph::Tank::new(0.0, reader.need(&spec.level).unwrap_or(UNREAD), cylinder);
    if let Some(curve) = reader.get(&spec.volume_curve) {
        tank.max_level = curve.points().last().map_or(UNREAD, |top| top.0);
        tank.shape = TankShape::VolumeCurve(curve);
    }
    reader.set(&mut tank.elevation, &spec.elevation);
    reader.set(&mut tank.min_level, &spec.min_level);
    reader.set(&mut tank.max_level, &spec.max_level);
    reader.set(&mut tank.min_volume, &spec.min_volume);
    reader.set(&mut tank.overflow, &spec.overflow);
    tank.curve_id = reader.get(&spec.curve_id);
    tank.bulk_reaction = reader.get(&spec.bulk_reaction);
    reader.set(&mut tank.mixing, &spec.mixing);
    match &mut tank.mixing {
        graph::Mixing::TwoCompartment(share) => reader.set(share, &spec.mixing_fraction),
        _ => reader.forbid(
            entries!(spec: mixing_fraction),
            "only two-compartment mixing takes this",
        ),
    }
    tank
}

node! {
    /// A free discharge to the air. The jet carries off its velocity head, and nothing flows in.
    Outlet requires [] {
        /// The level of the opening. Default 0.
        elevation: Elevation,
    }
    outlet
}

fn outlet(spec: &Outlet, reader: &mut Reader) -> graph::Outlet {
    graph::Outlet::new(reader.get(&spec.elevation).unwrap_or(0.0))
}
