//! The inputs of a water quality analysis. They are kept and converted, and change no flow or head.
//!
//! Times and lengths are SI. A *quality* is in the unit of the analysis, since one set of numbers
//! serves whichever is chosen: hours of age, per cent of a trace, or the chemical's [`Dose`] per litre.

use crate::Id;

/// The molecular diffusivity of chlorine in water at 20 °C, as EPANET has it: 1.3·10⁻⁸ ft²/s.
const CHLORINE_DIFFUSIVITY: f64 = 1.3e-8 * 0.3048 * 0.3048;

/// What is to be followed through the network, and how it reacts where an element says nothing.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// What is followed.
    pub analysis: Analysis,
    /// The unit of a chemical's mass.
    pub dose: Dose,
    /// The least difference of quality that counts.
    pub tolerance: f64,
    /// The chemical's, m²/s. Zero removes the limit that mass transfer sets on wall reactions.
    pub diffusivity: f64,
    /// EPANET's step of transport, s; by default a tenth of the hydraulic step.
    pub step: Option<f64>,
    /// The order of the reaction in the water of pipes.
    pub bulk_order: f64,
    /// The order of the reaction in tanks.
    pub tank_order: f64,
    /// The order of the reaction at the walls: 0 or 1.
    pub wall_order: f64,
    /// In pipes and tanks: quality^(1 − order) per second. Negative for decay.
    pub bulk: f64,
    /// In m/s, or at order 0 in doses per m² and second. Negative for decay.
    pub wall: f64,
    /// The quality at which growth or decay stops; zero for none.
    pub limit: f64,
    /// Unless zero, gives each pipe a wall coefficient from its roughness. In the unit of `wall`.
    pub roughness_correlation: f64,
}

impl Default for Quality {
    fn default() -> Self {
        Self {
            analysis: Analysis::None,
            dose: Dose::Milligram,
            tolerance: 0.01,
            diffusivity: CHLORINE_DIFFUSIVITY,
            step: None,
            bulk_order: 1.0,
            tank_order: 1.0,
            wall_order: 1.0,
            bulk: 0.0,
            wall: 0.0,
            limit: 0.0,
            roughness_correlation: 0.0,
        }
    }
}

/// What is followed through the network.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Analysis {
    /// Nothing.
    None,
    /// The time since the water entered.
    Age,
    /// The share of the water that has passed through this node.
    Trace(Id),
    /// A chemical of this name.
    Chemical(Id),
}

/// The unit of a chemical's mass.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dose {
    /// mg.
    Milligram,
    /// µg.
    Microgram,
}

impl Dose {
    /// `mg` or `ug`.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Milligram => "mg",
            Self::Microgram => "ug",
        }
    }
}

/// A node at which the chemical enters.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct QualitySource {
    /// How it acts.
    pub kind: SourceKind,
    /// A quality or, for [`SourceKind::Mass`], doses per second.
    pub strength: f64,
    /// The pattern that scales the strength over time.
    pub pattern: Option<Id>,
}

impl QualitySource {
    /// A constant source.
    pub fn new(kind: SourceKind, strength: f64) -> Self {
        Self {
            kind,
            strength,
            pattern: None,
        }
    }
}

/// How a source acts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SourceKind {
    /// It is the quality of the water that enters the network there.
    Concentration,
    /// It adds a mass in each second.
    Mass,
    /// It raises the water that leaves the node to its strength.
    Setpoint,
    /// It adds its strength to the water that leaves the node.
    FlowPaced,
}

/// How the water in a tank mixes.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub enum Mixing {
    /// At once and completely.
    #[default]
    Complete,
    /// In a compartment at the inlet, which is this share of the full tank, and in the rest.
    TwoCompartment(f64),
    /// Not at all: the first in is the first out.
    Fifo,
    /// Not at all: the last in is the first out.
    Lifo,
}

/// A pipe's own coefficients, in place of those of [`Quality`].
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Reactions {
    /// In its water.
    pub bulk: Option<f64>,
    /// At its wall.
    pub wall: Option<f64>,
}
