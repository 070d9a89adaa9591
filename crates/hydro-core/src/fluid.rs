//! Fluids, by name and temperature or by their properties.

use std::ops::RangeInclusive;

use crate::invalid::readable;
use crate::names::look_up;
use crate::{InvalidValue, STANDARD_ATMOSPHERE};

pub(crate) const ZERO_CELSIUS: f64 = 273.15;

/// An incompressible Newtonian fluid. The default is water at 20 °C.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Fluid {
    density: f64,
    viscosity: f64,
    vapor_pressure: Option<f64>,
    /// The name and temperature that the properties came from.
    origin: Option<(&'static str, f64)>,
    /// Whether they have been changed since.
    is_altered: bool,
}

impl Default for Fluid {
    fn default() -> Self {
        Self::water_at(ZERO_CELSIUS + 20.0)
    }
}

impl Fluid {
    /// The names that [`Fluid::named`] knows.
    pub const NAMES: &'static [&'static str] = &["water", "air"];

    /// Liquid water from 0 to 150 °C.
    ///
    /// Density is Kell's (1975), viscosity that of Pátek and others (2009), and vapour pressure
    /// Wagner and Pruss's (1993). They are within 0.1 %, 1 % and 0.5 % of IAPWS-95.
    ///
    /// ```
    /// let water = hydro_core::Fluid::water(293.15)?;
    /// assert!((water.density() - 998.2).abs() < 0.05);
    /// assert!((water.viscosity() - 1.002e-3).abs() < 1e-6);
    /// # Ok::<(), hydro_core::InvalidValue>(())
    /// ```
    pub fn water(kelvin: f64) -> Result<Self, InvalidValue> {
        check_temperature("water", kelvin, 0.0..=150.0)?;
        Ok(Self::water_at(kelvin))
    }

    /// Dry air at one atmosphere from −100 to 500 °C: an ideal gas with Sutherland's viscosity.
    pub fn air(kelvin: f64) -> Result<Self, InvalidValue> {
        const GAS_CONSTANT: f64 = 287.05;
        check_temperature("air", kelvin, -100.0..=500.0)?;
        Ok(Self {
            density: STANDARD_ATMOSPHERE / (GAS_CONSTANT * kelvin),
            viscosity: 1.458e-6 * kelvin * kelvin.sqrt() / (kelvin + 110.4),
            vapor_pressure: None,
            origin: Some(("air", kelvin)),
            is_altered: false,
        })
    }

    /// One of [`Fluid::NAMES`] at a temperature.
    pub fn named(name: &str, kelvin: f64) -> Result<Self, InvalidValue> {
        match look_up("fluid", name, Self::NAMES, |name| name)? {
            "air" => Self::air(kelvin),
            _ => Self::water(kelvin),
        }
    }

    /// Any fluid, by its density (kg/m³), dynamic viscosity (Pa·s) and vapour pressure (Pa).
    pub fn custom(
        density: f64,
        viscosity: f64,
        vapor_pressure: Option<f64>,
    ) -> Result<Self, InvalidValue> {
        InvalidValue::require_positive("density", density, "kg/m³")?;
        InvalidValue::require_positive("viscosity", viscosity, "Pa·s")?;
        if let Some(pressure) = vapor_pressure {
            InvalidValue::require_non_negative("vapour pressure", pressure, "Pa")?;
        }
        Ok(Self {
            density,
            viscosity,
            vapor_pressure,
            origin: None,
            is_altered: false,
        })
    }

    /// This fluid with another density and viscosity. A named one has its name while they are its own.
    pub fn with_properties(self, density: f64, viscosity: f64) -> Result<Self, InvalidValue> {
        let altered = Self {
            origin: self.origin,
            is_altered: self.origin.is_some(),
            ..Self::custom(density, viscosity, self.vapor_pressure)?
        };
        let named = self
            .origin
            .and_then(|(name, kelvin)| Self::named(name, kelvin).ok());
        let same = named.filter(|named| (named.density, named.viscosity) == (density, viscosity));
        Ok(same.unwrap_or(altered))
    }

    /// Density, kg/m³.
    #[inline]
    pub fn density(&self) -> f64 {
        self.density
    }

    /// Dynamic viscosity, Pa·s.
    #[inline]
    pub fn viscosity(&self) -> f64 {
        self.viscosity
    }

    /// Kinematic viscosity, m²/s.
    #[inline]
    pub fn kinematic_viscosity(&self) -> f64 {
        self.viscosity / self.density
    }

    /// Absolute vapour pressure in Pa; `None` for a gas, or when it was not given.
    #[inline]
    pub fn vapor_pressure(&self) -> Option<f64> {
        self.vapor_pressure
    }

    /// The fluid's name; `None` for one given by its properties.
    pub fn name(&self) -> Option<&'static str> {
        self.origin
            .filter(|_| !self.is_altered)
            .map(|(name, _)| name)
    }

    /// Temperature in K; `None` for a fluid given by its properties.
    pub fn temperature(&self) -> Option<f64> {
        self.origin
            .filter(|_| !self.is_altered)
            .map(|(_, kelvin)| kelvin)
    }

    fn water_at(kelvin: f64) -> Self {
        Self {
            density: water_density(kelvin - ZERO_CELSIUS),
            viscosity: water_viscosity(kelvin),
            vapor_pressure: Some(water_vapor_pressure(kelvin)),
            origin: Some(("water", kelvin)),
            is_altered: false,
        }
    }
}

fn check_temperature(
    fluid: &str,
    kelvin: f64,
    celsius: RangeInclusive<f64>,
) -> Result<(), InvalidValue> {
    // An end of the range must pass when it was converted from °F.
    const ROUND_OFF: f64 = 1e-9;
    InvalidValue::require_finite("temperature", kelvin)?;
    let (lowest, highest) = (celsius.start(), celsius.end());
    if (lowest - ROUND_OFF..=highest + ROUND_OFF).contains(&(kelvin - ZERO_CELSIUS)) {
        return Ok(());
    }
    let (in_kelvin, in_celsius) = (readable(kelvin), readable(kelvin - ZERO_CELSIUS));
    let mut message = format!(
        "the temperature of {fluid} must be from {lowest} to {highest} °C, \
         not {in_celsius} °C ({in_kelvin} K)"
    );
    if kelvin < ZERO_CELSIUS && celsius.contains(&kelvin) {
        message += &format!("; a bare number is in kelvin, so did you mean \"{in_kelvin} degC\"?");
    }
    Err(InvalidValue::new(message))
}

fn water_density(celsius: f64) -> f64 {
    const NUMERATOR: [f64; 6] = [
        999.839_52,
        16.945_176,
        -7.987_040_1e-3,
        -46.170_461e-6,
        105.563_02e-9,
        -280.542_53e-12,
    ];
    let numerator = NUMERATOR
        .iter()
        .rev()
        .fold(0.0, |sum, coefficient| sum * celsius + coefficient);
    numerator / (1.0 + 16.879_85e-3 * celsius)
}

fn water_viscosity(kelvin: f64) -> f64 {
    const TERMS: [(f64, f64); 4] = [
        (280.68, -1.9),
        (511.45, -7.7),
        (61.131, -19.6),
        (0.459_03, -40.0),
    ];
    1e-6 * sum_of_powers(&TERMS, kelvin / 300.0)
}

fn water_vapor_pressure(kelvin: f64) -> f64 {
    const CRITICAL_TEMPERATURE: f64 = 647.096;
    const CRITICAL_PRESSURE: f64 = 22.064e6;
    const TERMS: [(f64, f64); 6] = [
        (-7.859_517_83, 1.0),
        (1.844_082_59, 1.5),
        (-11.786_649_7, 3.0),
        (22.680_741_1, 3.5),
        (-15.961_871_9, 4.0),
        (1.801_225_02, 7.5),
    ];
    let reduced = kelvin / CRITICAL_TEMPERATURE;
    CRITICAL_PRESSURE * (sum_of_powers(&TERMS, 1.0 - reduced) / reduced).exp()
}

fn sum_of_powers(terms: &[(f64, f64)], base: f64) -> f64 {
    terms
        .iter()
        .map(|&(coefficient, power)| coefficient * base.powf(power))
        .sum()
}
