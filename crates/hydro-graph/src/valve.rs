//! Control valves.

use hydro_core::{Curve, Quantity};

use crate::Id;

/// A control valve.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Valve {
    /// What it controls.
    pub kind: ValveKind,
    /// The bore, m.
    pub diameter: f64,
    /// Its meaning depends on the kind.
    pub setting: f64,
    /// The loss coefficient K when fully open.
    pub minor_loss: f64,
    /// The curve of a positional or general valve.
    pub curve: Option<Curve>,
    /// The name of that curve in an `.inp` file.
    pub curve_id: Option<Id>,
}

impl Valve {
    /// A valve with no loss when fully open.
    pub fn new(kind: ValveKind, diameter: f64, setting: f64) -> Self {
        Self {
            kind,
            diameter,
            setting,
            minor_loss: 0.0,
            curve: None,
            curve_id: None,
        }
    }

    /// Sets the loss coefficient when fully open.
    pub fn with_minor_loss(mut self, k: f64) -> Self {
        self.minor_loss = k;
        self
    }

    /// Sets the curve of a positional or general valve.
    pub fn with_curve(mut self, curve: Curve) -> Self {
        self.curve = Some(curve);
        self
    }
}

/// What a valve controls, and so what its setting means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValveKind {
    /// Holds the outlet pressure down to the setting, Pa.
    PressureReducing,
    /// Holds the inlet pressure up to the setting, Pa.
    PressureSustaining,
    /// Takes at least the setting, Pa, from flow in either direction.
    PressureBreaking,
    /// Holds forward flow down to the setting, m³/s.
    FlowControl,
    /// The setting is its loss coefficient K.
    Throttle,
    /// The setting is its Kv, in m³/h at one bar.
    ThrottleKv,
    /// The setting is its Cv, in US gpm at one psi.
    ThrottleCv,
    /// The setting is the fraction open; the curve turns that into a fraction of full capacity.
    Positional,
    /// The curve gives head loss (m) against flow (m³/s). It has no setting.
    General,
}

impl ValveKind {
    /// The customary abbreviation, in lower case.
    pub fn abbreviation(self) -> &'static str {
        match self {
            Self::PressureReducing => "prv",
            Self::PressureSustaining => "psv",
            Self::PressureBreaking => "pbv",
            Self::FlowControl => "fcv",
            Self::Throttle | Self::ThrottleKv | Self::ThrottleCv => "tcv",
            Self::Positional => "pcv",
            Self::General => "gpv",
        }
    }

    /// What the setting measures.
    pub fn setting_quantity(self) -> Option<Quantity> {
        match self {
            Self::PressureReducing | Self::PressureSustaining | Self::PressureBreaking => {
                Some(Quantity::Pressure)
            }
            Self::FlowControl => Some(Quantity::Flow),
            Self::Throttle | Self::ThrottleKv | Self::ThrottleCv => Some(Quantity::Number),
            Self::Positional => Some(Quantity::Fraction),
            Self::General => None,
        }
    }
}
