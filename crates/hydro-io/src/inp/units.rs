//! The units of an `.inp` file, and the constants that EPANET computes with.

use hydro_core::{
    Constants, Correlation, Environment, Fluid, InvalidValue, Quantity, Unit, Units, Wall,
};
use hydro_graph::{NodeAttribute, SourceKind, ValveKind};

pub(super) const HOUR: f64 = 3600.0;
pub(super) const DAY: f64 = 86_400.0;
pub(super) const PERCENT: f64 = 0.01;
/// The efficiency of a pump for which the file gives none.
pub(super) const USUAL_EFFICIENCY: f64 = 0.75;

const FOOT: f64 = 0.3048;
const INCH: f64 = 0.0254;
const CUBIC_FOOT: f64 = 0.028_316_846_592;
const GALLON: f64 = 0.003_785_411_784;
const PSI: f64 = 6_894.757_293_168_361;

const GRAVITY: f64 = 32.2 * FOOT;
/// ρg at a specific gravity of one, N/m³: 0.4333 psi per foot.
pub(super) const WATER_WEIGHT: f64 = 0.4333 * PSI / FOOT;
/// The kinematic viscosity that `VISCOSITY 1` stands for, m²/s.
pub(super) const WATER_VISCOSITY: f64 = 1.1e-5 * FOOT * FOOT;
/// Up to this, `VISCOSITY` is in ft²/s or m²/s rather than relative to water.
pub(super) const LARGEST_ABSOLUTE_VISCOSITY: f64 = 1e-3;
/// Likewise for `DIFFUSIVITY`, which is otherwise relative to chlorine's.
pub(super) const LARGEST_ABSOLUTE_DIFFUSIVITY: f64 = 1e-4;
/// Head times flow for one horsepower, m⁴/s: 8.814 ft·cfs.
const HEAD_FLOW_PER_HP: f64 = 8.814 * FOOT * CUBIC_FOOT;
const KW_PER_HP: f64 = 0.7457;

/// Hours from hours, minutes and seconds, rounded just as EPANET's sum is.
pub(super) fn clock_hours([hours, minutes, seconds]: [f64; 3]) -> f64 {
    hours + minutes / 60.0 + seconds / 3600.0
}

/// A fluid under EPANET's gravity, friction factor and constants.
pub(super) fn epanet_environment(fluid: Fluid) -> Environment {
    let mut environment = Environment::new(fluid);
    environment.gravity = GRAVITY;
    environment.friction = Correlation::Epanet;
    environment.constants = Constants::Epanet;
    environment
}

/// The friction law of all the pipes in a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum HeadLoss {
    HazenWilliams,
    DarcyWeisbach,
    ChezyManning,
}

impl HeadLoss {
    pub(super) const ALL: [Self; 3] =
        [Self::HazenWilliams, Self::DarcyWeisbach, Self::ChezyManning];

    pub(super) fn keyword(self) -> &'static str {
        match self {
            Self::HazenWilliams => "H-W",
            Self::DarcyWeisbach => "D-W",
            Self::ChezyManning => "C-M",
        }
    }

    /// The wall that a number in the roughness column stands for.
    pub(super) fn wall(self, roughness: f64, scale: &Scale) -> Wall {
        match self {
            Self::HazenWilliams => Wall::HazenWilliams(roughness),
            Self::DarcyWeisbach => Wall::Roughness(roughness * scale.roughness()),
            Self::ChezyManning => Wall::Manning(roughness),
        }
    }
}

/// A flow unit, which also picks US or SI units for everything else.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct FlowUnit {
    pub(super) keyword: &'static str,
    symbol: &'static str,
    /// In m³/s.
    pub(super) size: f64,
    pub(super) us: bool,
}

impl FlowUnit {
    pub(super) const GPM: Self = Self::new("GPM", "gpm", GALLON / 60.0, true);
    pub(super) const LPS: Self = Self::new("LPS", "L/s", 1e-3, false);

    const fn new(keyword: &'static str, symbol: &'static str, size: f64, us: bool) -> Self {
        Self {
            keyword,
            symbol,
            size,
            us,
        }
    }

    /// Whether EPANET knew it before 2.3.
    pub(super) fn is_old(self) -> bool {
        self.keyword != "CMS"
    }

    pub(super) fn usual_pressure(self) -> PressureUnit {
        if self.us {
            PressureUnit::PSI
        } else {
            PressureUnit::METERS
        }
    }
}

/// IMGD and AFD are as EPANET rounds them, since there the rounding shows in heads.
pub(super) const FLOW_UNITS: [FlowUnit; 11] = [
    FlowUnit::new("CFS", "cfs", CUBIC_FOOT, true),
    FlowUnit::GPM,
    FlowUnit::new("MGD", "mgd", 1e6 * GALLON / DAY, true),
    FlowUnit::new("IMGD", "imgd", CUBIC_FOOT / 0.5382, true),
    FlowUnit::new("AFD", "afd", CUBIC_FOOT / 1.9837, true),
    FlowUnit::LPS,
    FlowUnit::new("LPM", "L/min", 1e-3 / 60.0, false),
    FlowUnit::new("MLD", "ML/d", 1e3 / DAY, false),
    FlowUnit::new("CMH", "m³/h", 1.0 / HOUR, false),
    FlowUnit::new("CMD", "m³/d", 1.0 / DAY, false),
    FlowUnit::new("CMS", "m³/s", 1.0, false),
];

/// A unit of pressure, or of head standing in for it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct PressureUnit {
    pub(super) keyword: &'static str,
    pub(super) symbol: &'static str,
    /// In Pa, or for a head in m.
    size: f64,
    is_head: bool,
}

impl PressureUnit {
    const PSI: Self = Self::new("PSI", "psi", PSI, false);
    const METERS: Self = Self::new("METERS", "m", 1.0, true);

    const fn new(keyword: &'static str, symbol: &'static str, size: f64, is_head: bool) -> Self {
        Self {
            keyword,
            symbol,
            size,
            is_head,
        }
    }
}

pub(super) const PRESSURE_UNITS: [PressureUnit; 5] = [
    PressureUnit::PSI,
    PressureUnit::new("KPA", "kPa", PSI / 6.895, false),
    PressureUnit::new("BAR", "bar", PSI / 0.068_948, false),
    PressureUnit::METERS,
    PressureUnit::new("FEET", "ft", FOOT, true),
];

/// What one of each of a file's units is in SI.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scale {
    pub(super) flow: FlowUnit,
    pub(super) pressure: PressureUnit,
    pub(super) specific_gravity: f64,
}

impl Default for Scale {
    fn default() -> Self {
        Self {
            flow: FlowUnit::GPM,
            pressure: PressureUnit::PSI,
            specific_gravity: 1.0,
        }
    }
}

impl Scale {
    pub(super) fn flow(&self) -> f64 {
        self.flow.size
    }

    pub(super) fn length(&self) -> f64 {
        if self.flow.us { FOOT } else { 1.0 }
    }

    pub(super) fn diameter(&self) -> f64 {
        if self.flow.us { INCH } else { 1e-3 }
    }

    pub(super) fn roughness(&self) -> f64 {
        1e-3 * self.length()
    }

    pub(super) fn volume(&self) -> f64 {
        if self.flow.us { CUBIC_FOOT } else { 1.0 }
    }

    /// ρg, N/m³.
    pub(super) fn weight(&self) -> f64 {
        WATER_WEIGHT * self.specific_gravity
    }

    pub(super) fn pressure(&self) -> f64 {
        self.pressure.size
            * if self.pressure.is_head {
                self.weight()
            } else {
                1.0
            }
    }

    /// The power reaching the fluid. EPANET's head gain takes no account of specific gravity.
    pub(super) fn power(&self) -> f64 {
        self.weight() * HEAD_FLOW_PER_HP / if self.flow.us { 1.0 } else { KW_PER_HP }
    }

    /// An emitter's coefficient, which is per psi or per metre whatever the pressure unit.
    pub(super) fn emitter(&self, exponent: f64) -> f64 {
        let per_metre = if self.flow.us {
            self.weight() / PSI
        } else {
            1.0
        };
        self.flow() * per_metre.powf(exponent)
    }

    /// The area of cracks in `length` metres of pipe: mm² for each hundred length units.
    pub(super) fn leak_area(&self, length: f64) -> f64 {
        1e-6 * length / (100.0 * self.length())
    }

    /// A wall coefficient: a length in a day or, at order zero, a mass on an area in a day.
    pub(super) fn wall_reaction(&self, order: f64) -> f64 {
        self.length().powi(if order == 0.0 { -2 } else { 1 }) / DAY
    }

    /// A source's strength, which for a mass is by the minute.
    pub(super) fn source(kind: SourceKind) -> f64 {
        if kind == SourceKind::Mass {
            1.0 / 60.0
        } else {
            1.0
        }
    }

    pub(super) fn valve_setting(&self, kind: ValveKind) -> f64 {
        match kind.setting_quantity() {
            Some(Quantity::Pressure) => self.pressure(),
            Some(Quantity::Flow) => self.flow(),
            Some(Quantity::Fraction) => PERCENT,
            _ => 1.0,
        }
    }

    pub(super) fn node_attribute(&self, attribute: NodeAttribute) -> f64 {
        match attribute.quantity() {
            Quantity::Flow => self.flow(),
            Quantity::Pressure => self.pressure(),
            Quantity::Time => HOUR,
            _ => self.length(),
        }
    }

    /// EPANET's physics, for the value of its `VISCOSITY` option.
    pub(super) fn environment(&self, viscosity: f64) -> Result<Environment, InvalidValue> {
        let relative = viscosity > LARGEST_ABSOLUTE_VISCOSITY;
        let kinematic = viscosity
            * if relative {
                WATER_VISCOSITY
            } else {
                self.length().powi(2)
            };
        let density = self.weight() / GRAVITY;
        let fluid = Fluid::custom(
            density,
            density * kinematic,
            Fluid::default().vapor_pressure(),
        )?;
        Ok(epanet_environment(fluid))
    }

    /// The units of the file's numbers.
    pub(super) fn bare_units(&self) -> Units {
        use Quantity::{Diameter, Flow, Head, Length, Power, Pressure, Roughness, Time, Volume};
        let shown = self.display_units();
        let roughness = Unit::scaled(if self.flow.us { "mft" } else { "mm" }, self.roughness());
        [Length, Head, Diameter, Flow, Pressure, Power, Volume, Time]
            .into_iter()
            .fold(Units::base(), |units, quantity| {
                units.with(quantity, shown.unit(quantity).clone())
            })
            .with(Roughness, roughness)
    }

    /// The units in which results are shown.
    pub(super) fn display_units(&self) -> Units {
        let named = |symbol, quantity| Unit::parse(symbol, quantity).expect("a listed symbol");
        let pressure = if self.pressure.is_head {
            Unit::scaled(self.pressure.symbol, self.pressure())
        } else {
            named(self.pressure.symbol, Quantity::Pressure)
        };
        let system = if self.flow.us {
            Units::us()
        } else {
            Units::si()
        };
        system
            .with(Quantity::Flow, named(self.flow.symbol, Quantity::Flow))
            .with(Quantity::Pressure, pressure)
    }
}
