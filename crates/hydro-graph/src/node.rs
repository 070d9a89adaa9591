//! The kinds of node.

use std::f64::consts::FRAC_PI_4;

use hydro_core::{Curve, Environment};

use crate::{Id, Mixing, PressureLimits, QualitySource};

/// A point where links meet.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// Unique among nodes.
    pub id: Id,
    /// What the node is.
    pub kind: NodeKind,
    /// Map coordinates, in any unit.
    pub position: Option<[f64; 2]>,
    /// The user's own label.
    pub tag: Option<Id>,
    /// The user's own words about it.
    pub description: Option<Box<str>>,
    /// The [quality](crate::Quality) of its water at time zero, in the analysis's unit: hours,
    /// per cent, or the chemical's [`Dose`](crate::Dose) per litre.
    pub initial_quality: f64,
    /// Where a chemical enters.
    pub source: Option<Box<QualitySource>>,
}

impl Node {
    /// A node with no coordinates or tag.
    pub fn new(id: impl Into<Id>, kind: impl Into<NodeKind>) -> Self {
        Self {
            id: id.into(),
            kind: kind.into(),
            position: None,
            tag: None,
            description: None,
            initial_quality: 0.0,
            source: None,
        }
    }

    /// Places the node on the map.
    pub fn at(mut self, x: f64, y: f64) -> Self {
        self.position = Some([x, y]);
        self
    }

    /// The level that pressure is measured from, m.
    #[inline]
    pub fn elevation(&self) -> f64 {
        match &self.kind {
            NodeKind::Junction(junction) => junction.elevation,
            NodeKind::Reservoir(reservoir) => reservoir.elevation,
            NodeKind::Tank(tank) => tank.elevation,
            NodeKind::Outlet(outlet) => outlet.elevation,
        }
    }

    /// The junction, if this is one. Every other kind has a known head.
    #[inline]
    pub fn as_junction(&self) -> Option<&Junction> {
        match &self.kind {
            NodeKind::Junction(junction) => Some(junction),
            _ => None,
        }
    }

    /// The tank, if this is one.
    #[inline]
    pub fn as_tank(&self) -> Option<&Tank> {
        match &self.kind {
            NodeKind::Tank(tank) => Some(tank),
            _ => None,
        }
    }
}

/// What a node is.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum NodeKind {
    /// A node whose head is to be found.
    Junction(Junction),
    /// A source or sink of unlimited size.
    Reservoir(Reservoir),
    /// Storage whose level changes over time.
    Tank(Box<Tank>),
    /// A free discharge to the air.
    Outlet(Outlet),
}

kinds! {
    NodeKind of Node in nodes, seen as NodeView:
    "junction" Junction(Junction),
    "reservoir" Reservoir(Reservoir),
    "tank" Tank(Tank),
    "outlet" Outlet(Outlet),
}

/// A node whose head is to be found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Junction {
    /// Ground level, m.
    pub elevation: f64,
    /// Withdrawals, which add up.
    pub demands: Vec<Demand>,
    /// An opening that discharges according to the pressure.
    pub emitter: Option<JunctionEmitter>,
    /// Makes this junction's demand pressure-driven, whatever the network's demand model.
    pub pressure_limits: Option<PressureLimits>,
}

impl Junction {
    /// A junction with no demand.
    pub fn new(elevation: f64) -> Self {
        Self {
            elevation,
            demands: Vec::new(),
            emitter: None,
            pressure_limits: None,
        }
    }

    /// Adds a demand: a flow in m³/s, or a [`Demand`].
    pub fn with_demand(mut self, demand: impl Into<Demand>) -> Self {
        self.demands.push(demand.into());
        self
    }

    /// Adds an emitter; see [`JunctionEmitter`].
    pub fn with_emitter(mut self, coefficient: f64, exponent: f64) -> Self {
        self.emitter = Some(JunctionEmitter::new(coefficient, exponent));
        self
    }

    /// The sum of the demands before patterns and the multiplier, m³/s.
    #[inline]
    pub fn base_demand(&self) -> f64 {
        self.demands
            .iter()
            .fold(0.0, |sum, demand| sum + demand.flow)
    }
}

/// A withdrawal at a junction.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Demand {
    /// Out is positive, m³/s.
    pub flow: f64,
    /// The pattern that scales it over time.
    pub pattern: Option<Id>,
    /// The user's own label.
    pub category: Option<Id>,
}

impl Demand {
    /// A constant demand.
    pub fn new(flow: f64) -> Self {
        Self {
            flow,
            pattern: None,
            category: None,
        }
    }

    /// Scales the demand by a pattern.
    pub fn with_pattern(mut self, pattern: impl Into<Id>) -> Self {
        self.pattern = Some(pattern.into());
        self
    }
}

impl From<f64> for Demand {
    fn from(flow: f64) -> Self {
        Self::new(flow)
    }
}

/// A nozzle or sprinkler: flow = coefficient · (pressure head in m)^exponent.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct JunctionEmitter {
    /// The flow at one metre of pressure head, m³/s.
    pub coefficient: f64,
    /// 0.5 for an orifice.
    pub exponent: f64,
}

impl JunctionEmitter {
    /// An emitter from its two constants.
    pub fn new(coefficient: f64, exponent: f64) -> Self {
        Self {
            coefficient,
            exponent,
        }
    }
}

/// An open reservoir, a pressurised vessel or a main.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Reservoir {
    /// The level of the surface, m.
    pub elevation: f64,
    /// The pressure on the surface, Pa; zero when it is open to the air.
    pub pressure: f64,
    /// The pattern that scales the head over time.
    pub pattern: Option<Id>,
}

impl Reservoir {
    /// An open reservoir with its surface at `head`.
    pub fn new(head: f64) -> Self {
        Self::pressurised(head, 0.0)
    }

    /// A vessel or main held at `pressure`.
    pub fn pressurised(elevation: f64, pressure: f64) -> Self {
        Self {
            elevation,
            pressure,
            pattern: None,
        }
    }

    /// The head before any pattern, m.
    pub fn head(&self, environment: &Environment) -> f64 {
        self.elevation + self.pressure / environment.specific_weight()
    }
}

/// A free discharge: the jet carries off its velocity head, and nothing flows in.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Outlet {
    /// The level of the opening, m.
    pub elevation: f64,
}

impl Outlet {
    /// An outlet at `elevation`.
    pub fn new(elevation: f64) -> Self {
        Self { elevation }
    }
}

/// Storage with a free surface. Levels are measured from its floor.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Tank {
    /// The level of the floor, m.
    pub elevation: f64,
    /// The level at time zero, m.
    pub level: f64,
    /// At this level the tank supplies no more than it gets, m.
    pub min_level: f64,
    /// At this level the tank spills, or takes no more than leaves it, m. May be infinite.
    pub max_level: f64,
    /// How volume follows level.
    pub shape: TankShape,
    /// A cylinder's volume at its minimum level, m³, where that is not area × level; else zero.
    pub min_volume: f64,
    /// Whether a full tank spills rather than throttling its inlets.
    pub overflow: bool,
    /// The name of its volume curve in an `.inp` file.
    pub curve_id: Option<Id>,
    /// How its water mixes.
    pub mixing: Mixing,
    /// Its own coefficient, in place of [`Quality::bulk`](crate::Quality::bulk).
    pub bulk_reaction: Option<f64>,
}

/// How a tank's volume follows its level.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum TankShape {
    /// An upright cylinder of this diameter, m.
    Cylinder(f64),
    /// Points of level (m) and volume (m³).
    VolumeCurve(Curve),
}

impl Tank {
    /// A tank that can empty to its floor and has no top.
    pub fn new(elevation: f64, level: f64, shape: TankShape) -> Self {
        Self {
            elevation,
            level,
            min_level: 0.0,
            max_level: f64::INFINITY,
            shape,
            min_volume: 0.0,
            overflow: false,
            curve_id: None,
            mixing: Mixing::Complete,
            bulk_reaction: None,
        }
    }

    /// Sets the lowest and highest levels.
    pub fn with_levels(mut self, min_level: f64, max_level: f64) -> Self {
        self.min_level = min_level;
        self.max_level = max_level;
        self
    }

    /// The volume held at `level`, m³.
    pub fn volume_at(&self, level: f64) -> f64 {
        match &self.shape {
            TankShape::Cylinder(diameter) => {
                let area = FRAC_PI_4 * diameter * diameter;
                self.volume_offset(area) + area * level
            }
            TankShape::VolumeCurve(curve) => curve.clamped(level).0,
        }
    }

    /// The level at which it holds `volume`, m.
    #[inline]
    pub fn level_at(&self, volume: f64) -> f64 {
        match &self.shape {
            TankShape::Cylinder(diameter) => {
                let area = FRAC_PI_4 * diameter * diameter;
                (volume - self.volume_offset(area)) / area
            }
            TankShape::VolumeCurve(curve) => match curve.inverse_clamped(volume) {
                // A curve may be flat below the lowest level, which then has no volume of its own.
                level if level < self.min_level && volume >= self.volume_at(self.min_level) => {
                    self.min_level
                }
                level => level,
            },
        }
    }

    fn volume_offset(&self, area: f64) -> f64 {
        if self.min_volume > 0.0 {
            self.min_volume - area * self.min_level
        } else {
            0.0
        }
    }
}
