//! The kinds of link, and the passive ones.

use hydro_core::{AreaChange, Fitting, NominalSize, RatedLoss, Section, Wall};

use crate::{Id, Pump, Reactions, Turbine, Valve};

/// Anything that carries flow between two nodes. Flow is positive from the first to the second.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// Unique among links.
    pub id: Id,
    /// What the link is.
    pub kind: LinkKind,
    /// How it is set at time zero, before any control acts.
    pub status: Status,
    /// Whether controls, rules and a speed pattern act on it.
    pub obeys_controls: bool,
    /// Map coordinates of the bends between its ends.
    pub vertices: Vec<[f64; 2]>,
    /// The user's own label.
    pub tag: Option<Id>,
    /// The user's own words about it.
    pub description: Option<Box<str>>,
}

impl Link {
    /// An open link, or a valve that follows its setting.
    pub fn new(id: impl Into<Id>, kind: impl Into<LinkKind>) -> Self {
        let kind = kind.into();
        let status = if matches!(kind, LinkKind::Valve(_)) {
            Status::Active
        } else {
            Status::Open
        };
        Self {
            id: id.into(),
            kind,
            status,
            obeys_controls: true,
            vertices: Vec::new(),
            tag: None,
            description: None,
        }
    }

    /// Sets the status at time zero.
    pub fn with_status(mut self, status: Status) -> Self {
        self.status = status;
        self
    }

    /// The pipe, if this is one.
    #[inline]
    pub fn as_pipe(&self) -> Option<&Pipe> {
        match &self.kind {
            LinkKind::Pipe(pipe) => Some(pipe),
            _ => None,
        }
    }

    /// The pump, if this is one.
    #[inline]
    pub fn as_pump(&self) -> Option<&Pump> {
        match &self.kind {
            LinkKind::Pump(pump) => Some(pump),
            _ => None,
        }
    }

    /// The valve, if this is one.
    #[inline]
    pub fn as_valve(&self) -> Option<&Valve> {
        match &self.kind {
            LinkKind::Valve(valve) => Some(valve),
            _ => None,
        }
    }

    /// The bore at the start and at the end; of identical pipes, that of one.
    ///
    /// Machines and components have none, nor has a valve that is known only by its Kv or Cv.
    pub fn end_sections(&self) -> Option<[Section; 2]> {
        let circle = |diameter: f64| Section::Circle { diameter };
        match &self.kind {
            LinkKind::Pipe(pipe) => Some([pipe.section; 2]),
            LinkKind::Valve(valve) => valve.has_bore.then_some([circle(valve.diameter); 2]),
            LinkKind::Fitting(fitting) => Some(match fitting.shape {
                FittingShape::Uniform(_) | FittingShape::Orifice { .. } => {
                    [circle(fitting.diameter); 2]
                }
                FittingShape::AreaChange { to_diameter, .. } => {
                    [circle(fitting.diameter), circle(to_diameter)]
                }
            }),
            LinkKind::Pump(_) | LinkKind::Turbine(_) | LinkKind::Component(_) => None,
        }
    }

    /// The whole area open to flow at the start and at the end, m².
    #[inline]
    pub fn end_areas(&self) -> Option<[f64; 2]> {
        match self.as_pipe() {
            Some(pipe) => Some([pipe.area(); 2]),
            None => Some(self.end_sections()?.map(|section| section.area())),
        }
    }

    /// Whether a check valve, or the link's own nature, stops reverse flow whatever its setting.
    #[inline]
    pub fn is_one_way(&self) -> bool {
        match &self.kind {
            LinkKind::Pipe(pipe) => {
                pipe.check_valve || pipe.fittings.iter().any(Fitting::stops_reverse_flow)
            }
            LinkKind::Fitting(link) => {
                matches!(&link.shape, FittingShape::Uniform(fitting) if fitting.stops_reverse_flow())
            }
            LinkKind::Pump(_) | LinkKind::Turbine(_) => true,
            LinkKind::Valve(_) | LinkKind::Component(_) => false,
        }
    }

    /// A pump's speed or a valve's setting: the number that controls change.
    #[inline]
    pub fn setting(&self) -> Option<f64> {
        match &self.kind {
            LinkKind::Pump(pump) => Some(pump.speed),
            LinkKind::Valve(valve) => valve.kind.setting_quantity().map(|_| valve.setting),
            _ => None,
        }
    }
}

/// What a link is.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum LinkKind {
    /// A length of pipe or duct.
    Pipe(Pipe),
    /// A fitting on its own.
    Fitting(FittingLink),
    /// A pump or fan.
    Pump(Box<Pump>),
    /// A turbine.
    Turbine(Box<Turbine>),
    /// A control valve.
    Valve(Valve),
    /// A coil, filter or exchanger.
    Component(Component),
}

kinds! {
    LinkKind of Link in links, seen as LinkView:
    "pipe" Pipe(Pipe),
    "fitting" Fitting(FittingLink),
    "pump" Pump(Pump),
    "turbine" Turbine(Turbine),
    "valve" Valve(Valve),
    "component" Component(Component),
}

/// How a link is set, or how it ends up in a solution.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// Open or running. An open valve ignores its setting.
    Open,
    /// Carries nothing.
    Closed,
    /// A valve that follows its setting.
    Active,
}

impl Status {
    /// The status's name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Closed => "closed",
            Self::Active => "active",
        }
    }

    /// The status with this name, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        [Self::Open, Self::Closed, Self::Active]
            .into_iter()
            .find(|status| status.name().eq_ignore_ascii_case(name))
    }
}

/// A length of pipe or duct.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Pipe {
    /// In metres.
    pub length: f64,
    /// The shape and size of the bore.
    pub section: Section,
    /// The wall, which also picks the friction law.
    pub wall: Wall,
    /// A loss coefficient K in addition to the fittings.
    pub minor_loss: f64,
    /// The fittings along it.
    pub fittings: Vec<Fitting>,
    /// Whether reverse flow is stopped.
    pub check_valve: bool,
    /// Background leakage.
    pub leakage: Option<Leakage>,
    /// Its own coefficients of reaction.
    pub reactions: Option<Box<Reactions>>,
    /// How many identical ones lie side by side. The link's flow is their total.
    pub count: u32,
    /// What it is sold as. It counts only while the section has that bore.
    size: Option<NominalSize>,
}

impl Pipe {
    /// A round pipe.
    pub fn new(length: f64, diameter: f64, wall: Wall) -> Self {
        Self::duct(length, Section::Circle { diameter }, wall)
    }

    /// A pipe of any section.
    pub fn duct(length: f64, section: Section, wall: Wall) -> Self {
        Self {
            length,
            section,
            wall,
            minor_loss: 0.0,
            fittings: Vec::new(),
            check_valve: false,
            leakage: None,
            reactions: None,
            count: 1,
            size: None,
        }
    }

    /// Makes it a round pipe of a manufactured size.
    pub fn set_size(&mut self, size: NominalSize) {
        (self.section, self.size) = (
            Section::Circle {
                diameter: size.bore(),
            },
            Some(size),
        );
    }

    /// The manufactured size that it was given, unless its bore has been changed since.
    pub fn size(&self) -> Option<NominalSize> {
        self.size.filter(|size| {
            self.section
                == Section::Circle {
                    diameter: size.bore(),
                }
        })
    }

    /// The area open to flow in all `count` of them, m².
    #[inline]
    pub fn area(&self) -> f64 {
        f64::from(self.count) * self.section.area()
    }

    /// Adds a fitting.
    pub fn with_fitting(mut self, fitting: Fitting) -> Self {
        self.fittings.push(fitting);
        self
    }

    /// Stops reverse flow.
    pub fn with_check_valve(mut self) -> Self {
        self.check_valve = true;
        self
    }
}

/// The cracks along a whole pipe. The junctions at its ends share the leak.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Leakage {
    /// The open area at zero pressure, m².
    pub area: f64,
    /// The growth of that area with pressure head, m² per m.
    pub expansion: f64,
}

impl Leakage {
    /// Leakage from its two constants.
    pub fn new(area: f64, expansion: f64) -> Self {
        Self { area, expansion }
    }
}

/// A fitting as a link of its own.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FittingLink {
    /// The bore at its start, m.
    pub diameter: f64,
    /// What causes the loss.
    pub shape: FittingShape,
}

/// What causes a fitting's loss.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum FittingShape {
    /// A loss coefficient at constant bore.
    Uniform(Fitting),
    /// An expansion or a contraction.
    AreaChange {
        /// Sudden or conical.
        change: AreaChange,
        /// The bore at the link's end, m.
        to_diameter: f64,
    },
    /// A thin plate with a round hole.
    Orifice {
        /// The hole's diameter, m.
        bore: f64,
        /// Near 0.61 for a sharp edge.
        discharge_coefficient: f64,
    },
}

impl FittingLink {
    /// A fitting of constant bore.
    pub fn new(diameter: f64, fitting: Fitting) -> Self {
        Self {
            diameter,
            shape: FittingShape::Uniform(fitting),
        }
    }

    /// An orifice plate in a pipe of `diameter`.
    pub fn orifice(diameter: f64, bore: f64, discharge_coefficient: f64) -> Self {
        Self {
            diameter,
            shape: FittingShape::Orifice {
                bore,
                discharge_coefficient,
            },
        }
    }

    /// An expansion or a contraction.
    pub fn area_change(diameter: f64, to_diameter: f64, change: AreaChange) -> Self {
        Self {
            diameter,
            shape: FittingShape::AreaChange {
                change,
                to_diameter,
            },
        }
    }
}

/// A coil, filter or exchanger, by the point at which its maker rates it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Component {
    /// Its loss at its rated flow, and how that follows the flow.
    pub rating: RatedLoss,
}

impl Component {
    /// One that loses `head_loss` m at `flow` m³/s, as the square of its flow.
    pub fn new(flow: f64, head_loss: f64) -> Self {
        Self {
            rating: RatedLoss::new(flow, head_loss, 2.0),
        }
    }
}
