//! Reactions in the water itself.

/// A reaction of order n and coefficient k, perhaps with a limiting concentration L.
///
/// | Order | dC/dt |
/// |---|---|
/// | 0 | k |
/// | n > 0, no limit | k·Cⁿ |
/// | n > 0, growth | k·max(0, L − C)·Cⁿ⁻¹ |
/// | n > 0, decay | k·max(0, C − L)·Cⁿ⁻¹ |
/// | Negative: Michaelis-Menten | k·C/(L + C) for growth; k·C/(L − C) below L for decay |
///
/// C and L are in kg/m³. k is in (kg/m³)¹⁻ⁿ per second, or under Michaelis-Menten in kg/m³ per
/// second, and is negative for decay. These are empirical fits for one dissolved substance, which
/// hold for the water and the temperature at which k was measured. The forms are those of
/// EPANET 2.3.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BulkReaction {
    order: f64,
    coefficient: f64,
    /// Zero for none.
    limit: f64,
}

/// Below first order a limited growth is infinitely fast at zero, so it starts from here, kg/m³.
const SEED: f64 = 1e-18;
/// Michaelis-Menten decay is infinitely fast at its limit, so it is held at the rate this share
/// below. That delays it by under 1e-8 of L/k.
const NEAREST: f64 = 1e-4;

impl BulkReaction {
    /// A reaction with no limit.
    pub fn new(order: f64, coefficient: f64) -> Self {
        Self {
            order,
            coefficient,
            limit: 0.0,
        }
    }

    /// The same with a limiting concentration, or Michaelis-Menten's constant. Zero is none.
    #[must_use]
    pub fn with_limit(self, limit: f64) -> Self {
        Self { limit, ..self }
    }

    /// dC/dt, in kg/m³ each second.
    pub fn rate(&self, concentration: f64) -> f64 {
        let (c, k, limit) = (concentration.max(0.0), self.coefficient, self.limit);
        match self.order {
            _ if k == 0.0 => 0.0,
            0.0 => k,
            ..0.0 => match limit + c.copysign(k) {
                room if room > 0.0 => k * c / room.max(NEAREST * limit),
                _ => 0.0,
            },
            order if limit == 0.0 => k * c.powf(order),
            order => {
                let potential = if k > 0.0 { limit - c } else { c - limit };
                let c = if order < 1.0 { c.max(SEED) } else { c };
                k * potential.max(0.0) * c.powf(order - 1.0)
            }
        }
    }

    pub(super) fn proportion(&self) -> Option<f64> {
        (self.coefficient == 0.0 || self.order == 1.0 && self.limit == 0.0)
            .then_some(self.coefficient)
    }

    /// The closed form, where there is one. It may pass zero, or be infinite.
    pub(super) fn after(&self, concentration: f64, seconds: f64) -> Option<f64> {
        let (c, limit, extent) = (
            concentration.max(0.0),
            self.limit,
            self.coefficient * seconds,
        );
        match self.order {
            _ if self.rate(c) == 0.0 => Some(c),
            0.0 => Some(c + extent),
            1.0 => Some(limit + (c - limit) * (-extent.abs()).exp()),
            order if order > 0.0 && limit == 0.0 => {
                let power = 1.0 - order;
                Some(
                    (c.powf(power) + power * extent)
                        .max(0.0)
                        .powf(power.recip()),
                )
            }
            _ => None,
        }
    }
}
