//! Flows that leave a junction according to its pressure head.
//!
//! Each law has an inverse, `loss`: the pressure head that a flow needs, as if the flow left
//! through a link to the open air.

use crate::loss::{NEARLY_ZERO, power_law};
use crate::{Environment, InvalidValue, Loss};

/// A nozzle or sprinkler: q = C·p^γ, with q in m³/s and the pressure head p in m.
///
/// ```
/// let sprinkler = hydro_core::Emitter::new(0.002, 0.5);
/// assert_eq!(sprinkler.flow(25.0), 0.01);
/// assert_eq!(sprinkler.loss(0.01).head, 25.0);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Emitter {
    /// C: the flow at one metre of pressure head.
    pub coefficient: f64,
    /// γ: 0.5 for an orifice.
    pub exponent: f64,
}

impl Emitter {
    /// An emitter with a coefficient C and an exponent γ.
    pub fn new(coefficient: f64, exponent: f64) -> Self {
        Self {
            coefficient,
            exponent,
        }
    }

    /// The outflow; negative under a negative pressure.
    pub fn flow(&self, pressure_head: f64) -> f64 {
        self.coefficient * power_law(pressure_head, self.exponent).0
    }

    /// The pressure head that drives `flow`. The coefficient must be above zero.
    pub fn loss(&self, flow: f64) -> Loss {
        let (head, slope) = power_law(flow / self.coefficient, self.exponent.recip());
        Loss::new(head, slope / self.coefficient)
    }

    /// Checks the coefficient, which may be zero, and the exponent.
    pub fn validate(&self) -> Result<(), InvalidValue> {
        InvalidValue::require_non_negative("emitter coefficient", self.coefficient, "")?;
        InvalidValue::require_positive("emitter exponent", self.exponent, "")
    }
}

/// A crack that opens under pressure: q = 0.6·(A + m·p)·√(2·g·p) (May, 1994).
///
/// ```
/// let leak = hydro_core::Leak::new(1e-5, 1e-7, &hydro_core::Environment::default());
/// assert!((leak.flow(50.0) - 2.818e-4).abs() < 1e-7);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Leak {
    area: f64,
    expansion: f64,
    /// The flow through unit area at unit head.
    discharge: f64,
}

impl Leak {
    /// A leak of `area` m² at no pressure, which grows by `expansion` m² per metre of head.
    pub fn new(area: f64, expansion: f64, environment: &Environment) -> Self {
        Self {
            area,
            expansion,
            discharge: 0.6 * (2.0 * environment.gravity).sqrt(),
        }
    }

    /// The outflow; zero under a negative pressure.
    pub fn flow(&self, pressure_head: f64) -> f64 {
        let head = pressure_head.max(0.0);
        self.discharge * (self.area + self.expansion * head) * head.sqrt()
    }

    /// The pressure head that drives `flow`. The area or the expansion must be above zero.
    pub fn loss(&self, flow: f64) -> Loss {
        let root = self.root_of_head(flow.abs() / self.discharge);
        let near = if root == 0.0 && self.area == 0.0 {
            NEARLY_ZERO.sqrt()
        } else {
            root
        };
        let slope =
            2.0 * near / (self.discharge * (self.area + 3.0 * self.expansion * near * near));
        Loss::new((root * root).copysign(flow), slope)
    }

    /// Checks the area and the expansion, which may be zero.
    pub fn validate(&self) -> Result<(), InvalidValue> {
        InvalidValue::require_non_negative("leak area", self.area, "m²")?;
        InvalidValue::require_non_negative("leak expansion", self.expansion, "m²/m")
    }

    /// The real root x = √p of expansion·x³ + area·x = target, by Cardano's formula, arranged
    /// so that nothing cancels.
    fn root_of_head(&self, target: f64) -> f64 {
        if self.area == 0.0 {
            return (target / self.expansion).cbrt();
        }
        let rigid = target / self.area;
        let stretch = 1.5 * rigid * (3.0 * self.expansion / self.area).sqrt();
        let w = (stretch + stretch.hypot(1.0)).cbrt().powi(2);
        3.0 * rigid / (w + 1.0 + w.recip())
    }
}

/// A demand D that needs pressure: q = D·((p − p_min)/(p_req − p_min))^e between the two
/// limits, none below and all of it above (Wagner, Shamir and Marks, 1988).
///
/// ```
/// let demand = hydro_core::PressureDemand::new(0.01, 4.0, 20.0, 0.5);
/// assert_eq!([demand.flow(0.0), demand.flow(8.0), demand.flow(30.0)], [0.0, 0.005, 0.01]);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PressureDemand {
    /// The flow wanted, m³/s.
    pub demand: f64,
    /// The pressure head below which nothing is delivered, m.
    pub minimum_head: f64,
    /// The pressure head from which all is delivered, m.
    pub required_head: f64,
    /// The exponent e, usually 0.5.
    pub exponent: f64,
}

impl PressureDemand {
    /// A demand that is met by degrees between two pressure heads.
    pub fn new(demand: f64, minimum_head: f64, required_head: f64, exponent: f64) -> Self {
        Self {
            demand,
            minimum_head,
            required_head,
            exponent,
        }
    }

    /// The flow delivered.
    pub fn flow(&self, pressure_head: f64) -> f64 {
        let share = (pressure_head - self.minimum_head) / (self.required_head - self.minimum_head);
        self.demand * power_law(share.clamp(0.0, 1.0), self.exponent).0
    }

    /// The pressure head that delivers `flow`, running on past the demand, which must be above
    /// zero.
    pub fn loss(&self, flow: f64) -> Loss {
        let span = self.required_head - self.minimum_head;
        let (share, slope) = power_law(flow / self.demand, self.exponent.recip());
        Loss::new(self.minimum_head + span * share, span * slope / self.demand)
    }

    /// Checks the demand, the order of the limits and the exponent.
    pub fn validate(&self) -> Result<(), InvalidValue> {
        InvalidValue::require_non_negative("a pressure-driven demand", self.demand, "m³/s")?;
        InvalidValue::require_finite("minimum pressure", self.minimum_head)?;
        let (required, rule) = (self.required_head, "above the minimum pressure");
        let ordered = required > self.minimum_head;
        InvalidValue::require(ordered, "required pressure", rule, required, "m of head")?;
        InvalidValue::require_positive("pressure exponent", self.exponent, "")
    }
}
