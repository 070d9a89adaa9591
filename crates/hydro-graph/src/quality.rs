//! The inputs of a water quality analysis. They change no flow or head.
//!
//! Times and lengths are SI. A *quality* is in the unit of the analysis, since one set of numbers
//! serves whichever is chosen: hours of age, per cent of a trace, or the chemical's [`Dose`] per litre.

use std::str::FromStr;

use crate::{Id, Network, NodeIndex, SelectorError};
use hydro_core::closest;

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
    /// The least difference of quality that counts for EPANET. Hydro only keeps it.
    pub tolerance: f64,
    /// The chemical's, m²/s. Zero removes the limit that mass transfer sets on wall reactions.
    pub diffusivity: f64,
    /// EPANET's step of transport, s; by default a tenth of the hydraulic step. Hydro only keeps it.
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

impl Analysis {
    /// `none`, `age`, `trace` or `chemical`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Age => "age",
            Self::Trace(_) => "trace",
            Self::Chemical(_) => "chemical",
        }
    }
}

/// Reads `none`, `age`, `trace:NODE` or `chemical`.
impl FromStr for Analysis {
    type Err = SelectorError;

    fn from_str(text: &str) -> Result<Self, SelectorError> {
        let (word, node) = text.split_once(':').unwrap_or((text, ""));
        match (word.trim().to_ascii_lowercase().as_str(), node.trim()) {
            ("none", "") => Ok(Self::None),
            ("age", "") => Ok(Self::Age),
            ("chemical", "") => Ok(Self::Chemical("Chemical".into())),
            ("trace", "") => Err(SelectorError::new(
                text,
                "name the node to trace, as in trace:Lake",
            )),
            ("trace", node) => Ok(Self::Trace(node.into())),
            _ => Err(SelectorError::new(
                text,
                "expected none, age, trace:NODE or chemical",
            )),
        }
    }
}

impl Network {
    /// Chooses what a simulation follows.
    ///
    /// Initial qualities that were written for a chemical are not ages, nor the other way round, so
    /// they are dropped; so are a chemical's sources. A chemical keeps the name that it had.
    pub fn set_analysis(&mut self, analysis: Analysis) -> Result<(), SelectorError> {
        self.traced_node(&analysis)?;
        let is_chemical = |analysis: &Analysis| matches!(analysis, Analysis::Chemical(_));
        let quality = &mut self.settings.quality;
        if is_chemical(&analysis) && is_chemical(&quality.analysis) {
            return Ok(());
        }
        let reacts = [quality.bulk, quality.wall, quality.roughness_correlation] != [0.0; 3];
        let holds_chemical = match quality.analysis {
            Analysis::Age => Some(false),
            Analysis::Chemical(_) => Some(true),
            _ => (reacts || self.nodes.iter().any(|node| node.source.is_some())).then_some(true),
        };
        for node in &mut self.nodes {
            if holds_chemical.is_some_and(|holds| holds != is_chemical(&analysis)) {
                node.initial_quality = 0.0;
            }
            node.source.take_if(|_| !is_chemical(&analysis));
        }
        quality.analysis = analysis;
        Ok(())
    }

    /// The node that an analysis traces, if it is a trace.
    #[doc(hidden)]
    pub fn traced_node(&self, analysis: &Analysis) -> Result<Option<NodeIndex>, SelectorError> {
        let Analysis::Trace(id) = analysis else {
            return Ok(None);
        };
        self.find_node(id).map(Some).ok_or_else(|| {
            let near = closest(id, self.nodes().map(|(_, node)| node.id.as_str()));
            let hint = near.map_or_else(String::new, |near| format!(" (did you mean {near}?)"));
            SelectorError::new(
                &format!("trace:{id}"),
                format!("there is no such node{hint}"),
            )
        })
    }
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
    /// One of it in a litre, in kg/m³.
    pub fn per_litre(self) -> f64 {
        match self {
            Self::Milligram => 1e-3,
            Self::Microgram => 1e-6,
        }
    }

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
