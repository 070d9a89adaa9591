//! The Darcy friction factor, from rest to fully rough flow.

use std::f64::consts::LN_10;

use crate::FixedPower;
use crate::names::named_enum;

/// The Reynolds number from which flow is turbulent.
pub const TURBULENT_REYNOLDS: f64 = 4000.0;

/// f·Re for laminar flow in a circle.
pub(crate) const CIRCLE_LAMINAR_CONSTANT: f64 = 64.0;

/// Every correlation has a pole near ε/D = 3.7, so rougher walls count as this rough.
pub(crate) const GREATEST_RELATIVE_ROUGHNESS: f64 = 3.0;

named_enum! {
    /// The kind of flow in a pipe.
    pub enum Regime as "flow regime" {
        /// Below Re = 2300 (2000 under [`Correlation::Epanet`]).
        Laminar = "laminar",
        /// Between the other two, where no law holds and the loss is interpolated.
        Transitional = "transitional",
        /// From Re = 4000.
        Turbulent = "turbulent",
    }
}

named_enum! {
    /// The formula for the Darcy friction factor f of turbulent flow.
    ///
    /// All share the laminar law f = 64/Re, and join it so that the loss and its slope are
    /// continuous and the loss rises with flow.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum Correlation as "friction correlation" {
        /// 1/√f = −2·log₁₀(ε/3.7D + 2.51/(Re·√f)), solved to round-off (Colebrook, 1939).
        #[default]
        Colebrook = "colebrook",
        /// f = 0.25/log₁₀²(ε/3.7D + 5.74/Re^0.9) (Swamee and Jain, 1976).
        SwameeJain = "swamee-jain",
        /// 1/√f = −1.8·log₁₀(6.9/Re + (ε/3.7D)^1.11) (Haaland, 1983).
        Haaland = "haaland",
        /// 1/√f = −2·log₁₀(ε/3.7D), the limit of Colebrook at high Re. A wall with no roughness
        /// never reaches that limit and follows Colebrook.
        FullyRough = "fully-rough",
        /// EPANET's rule: laminar to Re = 2000, a cubic in f to 4000, then Swamee-Jain.
        Epanet = "epanet",
    }
}

impl Correlation {
    /// The friction factor of a circular pipe in any regime, for Re > 0 and a roughness ε/D.
    ///
    /// ```
    /// use hydro_core::Correlation;
    /// assert!((Correlation::Colebrook.friction_factor(1e5, 1e-4) - 0.018_513_866).abs() < 1e-9);
    /// assert_eq!(Correlation::Colebrook.friction_factor(1000.0, 1e-4), 0.064);
    /// ```
    pub fn friction_factor(self, reynolds: f64, relative_roughness: f64) -> f64 {
        let darcy = Darcy::new(self, relative_roughness, CIRCLE_LAMINAR_CONSTANT);
        darcy.drag(reynolds).value / reynolds
    }

    /// The Reynolds number at which laminar flow ends.
    #[inline]
    pub fn laminar_limit(self) -> f64 {
        if self == Self::Epanet { 2000.0 } else { 2300.0 }
    }

    /// The regime at a Reynolds number.
    #[inline]
    pub fn regime(self, reynolds: f64) -> Regime {
        if reynolds < self.laminar_limit() {
            Regime::Laminar
        } else if reynolds < TURBULENT_REYNOLDS {
            Regime::Transitional
        } else {
            Regime::Turbulent
        }
    }
}

/// Friction in a form that stays finite at rest. The loss is proportional to f·Re².
#[derive(Clone, Copy)]
pub(crate) struct Drag {
    /// f·Re.
    pub value: f64,
    /// d(f·Re²)/dRe over Re·f: the local exponent of the loss, 1 when laminar and up to 2.
    pub exponent: f64,
}

/// A friction factor and its elasticity d(ln f)/d(ln Re).
#[derive(Clone, Copy)]
struct Factor {
    value: f64,
    elasticity: f64,
}

/// The friction of one wall and section as a function of the Reynolds number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Darcy {
    pub correlation: Correlation,
    pub relative_roughness: f64,
    pub laminar_constant: f64,
}

impl Darcy {
    #[inline]
    pub fn new(correlation: Correlation, relative_roughness: f64, laminar_constant: f64) -> Self {
        let never_rough = correlation == Correlation::FullyRough && relative_roughness == 0.0;
        Self {
            correlation: if never_rough {
                Correlation::Colebrook
            } else {
                correlation
            },
            relative_roughness: relative_roughness.min(GREATEST_RELATIVE_ROUGHNESS),
            laminar_constant,
        }
    }

    #[inline]
    pub fn drag(&self, reynolds: f64) -> Drag {
        if reynolds <= self.correlation.laminar_limit() {
            return Drag {
                value: self.laminar_constant,
                exponent: 1.0,
            };
        }
        let bridge_end = self.bridge_end();
        let factor = if reynolds >= bridge_end {
            self.turbulent(reynolds)
        } else if self.correlation == Correlation::Epanet {
            self.cubic_bridge(reynolds)
        } else {
            self.rising_bridge(reynolds, bridge_end)
        };
        Drag {
            value: factor.value * reynolds,
            exponent: 2.0 + factor.elasticity,
        }
    }

    /// Where the turbulent formula takes over. The fully rough f of a fine wall is below the
    /// laminar one at Re = 4000, so its bridge runs on until the two meet.
    #[inline]
    fn bridge_end(&self) -> f64 {
        if self.correlation == Correlation::FullyRough {
            TURBULENT_REYNOLDS
                .max(self.laminar_constant / fully_rough(self.relative_roughness).value)
        } else {
            TURBULENT_REYNOLDS
        }
    }

    #[inline]
    fn turbulent(&self, reynolds: f64) -> Factor {
        let roughness = self.relative_roughness;
        match self.correlation {
            Correlation::Colebrook => colebrook(reynolds, roughness),
            Correlation::SwameeJain | Correlation::Epanet => swamee_jain(reynolds, roughness),
            Correlation::Haaland => haaland(reynolds, roughness),
            Correlation::FullyRough => fully_rough(roughness),
        }
    }

    /// Interpolates the loss f·Re² with the rational quadratic of Gregory and Delbourgo (1982).
    ///
    /// It meets the value and slope at both ends. Its derivative is a square times a sum of the
    /// two end slopes and the chord's, with positive weights, so it always rises.
    fn rising_bridge(&self, reynolds: f64, end: f64) -> Factor {
        let start = self.correlation.laminar_limit();
        let turbulent = self.turbulent(end);
        let (start_loss, start_slope) = (self.laminar_constant * start, self.laminar_constant);
        let end_loss = turbulent.value * end * end;
        let end_slope = (2.0 + turbulent.elasticity) * end_loss / end;
        let chord = (end_loss - start_loss) / (end - start);

        let t = (reynolds - start) / (end - start);
        let (early, middle, late) = ((1.0 - t) * (1.0 - t), t * (1.0 - t), t * t);
        let denominator = chord + (start_slope + end_slope - 2.0 * chord) * middle;
        let share = (chord * late + start_slope * middle) / denominator;
        let loss = start_loss + (end_loss - start_loss) * share;
        let slope = (chord / denominator).powi(2)
            * (start_slope * early + 2.0 * chord * middle + end_slope * late);
        Factor {
            value: loss / (reynolds * reynolds),
            elasticity: slope * reynolds / loss - 2.0,
        }
    }

    /// The cubic in f that meets the value and slope of both neighbours.
    fn cubic_bridge(&self, reynolds: f64) -> Factor {
        let start = self.correlation.laminar_limit();
        let width = TURBULENT_REYNOLDS - start;
        let laminar = self.laminar_constant / start;
        let turbulent = self.turbulent(TURBULENT_REYNOLDS);
        let end_slope = turbulent.elasticity * turbulent.value / TURBULENT_REYNOLDS;
        let cubic = crate::curve::Cubic::hermite(
            (laminar, -laminar / start),
            (turbulent.value, end_slope),
            width,
        );
        let (value, slope) = cubic.at(reynolds - start);
        Factor {
            value,
            elasticity: slope * reynolds / value,
        }
    }
}

/// With u = ln 10/(2√f), Colebrook's equation reads u + ln(rough + u) = target. Two quartic
/// steps from u = target − 0.2 reach round-off (Clamond, 2009): three logarithms in all.
#[inline]
fn colebrook(reynolds: f64, relative_roughness: f64) -> Factor {
    let scaled = reynolds * (LN_10 / (2.0 * 2.51));
    let rough = scaled * relative_roughness / 3.7;
    let target = scaled.ln();
    let mut u = target - 0.2;
    for _ in 0..2 {
        let argument = rough + u;
        let gain = 1.0 + argument;
        let error = (u + argument.ln() - target) / gain;
        u -= error * argument * (gain + 0.5 * error) / (gain + error * (1.0 + error / 3.0));
    }
    Factor {
        value: (0.5 * LN_10 / u).powi(2),
        elasticity: -2.0 / (1.0 + rough + u),
    }
}

#[inline]
fn swamee_jain(reynolds: f64, relative_roughness: f64) -> Factor {
    logarithmic(
        2.0,
        relative_roughness / 3.7,
        5.74 * FixedPower::SWAMEE_JAIN.of(reynolds),
        0.9,
    )
}

fn haaland(reynolds: f64, relative_roughness: f64) -> Factor {
    logarithmic(
        1.8,
        (relative_roughness / 3.7).powf(1.11),
        6.9 / reynolds,
        1.0,
    )
}

fn fully_rough(relative_roughness: f64) -> Factor {
    logarithmic(2.0, relative_roughness / 3.7, 0.0, 0.0)
}

/// 1/√f = −scale·log₁₀(rough + viscous), where the viscous term falls as Re^−`decay`.
#[inline]
fn logarithmic(scale: f64, rough: f64, viscous: f64, decay: f64) -> Factor {
    let sum = rough + viscous;
    let log = sum.ln();
    Factor {
        value: (LN_10 / (scale * log)).powi(2),
        elasticity: 2.0 * decay * viscous / (sum * log),
    }
}
