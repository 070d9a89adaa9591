//! A pump's head against its flow.

use std::sync::Arc;

use super::pieces::Pieces;
use super::power_fit::PowerFit;
use crate::names::named_enum;
use crate::{Curve, InvalidValue};

named_enum! {
    /// How a pump's points become a curve.
    #[non_exhaustive]
    pub enum CurveFit as "curve fit" {
        /// Straight lines between two or more points, with the end segments running on.
        Linear = "linear",
        /// H = a + b·Q + c·Q², by least squares through three or more points.
        Quadratic = "quadratic",
        /// H = H₀ − B·Q^c: exact through up to three points, by least squares through more.
        Power = "power",
        /// A cubic through every point that never overshoots one, with the end segments running on.
        Smooth = "smooth",
    }
}

impl CurveFit {
    /// Power for one point, or for three falling ones that start at zero flow; otherwise linear.
    pub fn default_for(points: &[(f64, f64)]) -> Self {
        match *points {
            [_] => Self::Power,
            [(0.0, h0), (_, h1), (_, h2)] if h0 > h1 && h1 > h2 => Self::Power,
            _ => Self::Linear,
        }
    }

    fn fewest_points(self) -> usize {
        match self {
            Self::Power => 1,
            Self::Linear | Self::Smooth => 2,
            Self::Quadratic => 3,
        }
    }
}

#[derive(Debug, PartialEq)]
enum Shape {
    Power(PowerFit),
    Pieces(Pieces),
}

#[derive(Debug, PartialEq)]
struct Fitted {
    data: Curve,
    fit: CurveFit,
    shape: Shape,
}

/// A pump's characteristic H(Q), scaled to a relative speed s as s²·H(Q/s). Clones share it.
///
/// The curve may have flat and rising parts, but far to the right it always falls without
/// bound. Where the fit would not, a falling line continues it from the last point.
///
/// ```
/// use hydro_core::{CurveFit, PumpCurve};
/// let points = vec![(0.0, 40.0), (0.1, 30.0), (0.2, 0.0)];
/// let curve = PumpCurve::new(points, CurveFit::Quadratic)?; // H = 40 − 1000·Q²
/// let (head, slope) = curve.head(0.05, 0.5);
/// assert!((head - 7.5).abs() < 1e-9 && (slope + 100.0).abs() < 1e-9);
/// # Ok::<(), hydro_core::InvalidValue>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct PumpCurve(Arc<Fitted>);

impl PumpCurve {
    /// Fits (flow, head) points at full speed, given in rising order of flow.
    pub fn new(points: Vec<(f64, f64)>, fit: CurveFit) -> Result<Self, InvalidValue> {
        let data = Curve::new(points)?;
        let points = data.points();
        check_points(points, fit)?;
        let shape = match fit {
            CurveFit::Linear => Shape::Pieces(Pieces::linear(points)?),
            CurveFit::Quadratic => Shape::Pieces(Pieces::quadratic(points)?),
            CurveFit::Smooth => Shape::Pieces(Pieces::smooth(points)?),
            CurveFit::Power => Shape::Power(PowerFit::new(points)?),
        };
        Ok(Self(Arc::new(Fitted { data, fit, shape })))
    }

    /// The points as given.
    pub fn points(&self) -> &[(f64, f64)] {
        self.0.data.points()
    }

    /// The fit as given.
    pub fn fit(&self) -> CurveFit {
        self.0.fit
    }

    /// The head gained at a flow of zero or more, and its slope. A stopped pump gains none.
    pub fn head(&self, flow: f64, speed: f64) -> (f64, f64) {
        by_affinity(flow, speed, |flow| match &self.0.shape {
            Shape::Power(power) => power.head(flow),
            Shape::Pieces(pieces) => pieces.head(flow),
        })
    }

    /// The head gained along the rising parts of the curve up to `flow`, and its slope.
    ///
    /// Head less rise never increases with flow. `flow` may be infinite; the rise is then zero
    /// only for a curve that never rises.
    pub fn rise(&self, flow: f64, speed: f64) -> (f64, f64) {
        match &self.0.shape {
            Shape::Power(_) => (0.0, 0.0),
            Shape::Pieces(pieces) => by_affinity(flow, speed, |flow| pieces.rise(flow)),
        }
    }

    /// The least and greatest flow that the data cover. One point covers zero to twice its flow.
    pub fn flow_range(&self, speed: f64) -> (f64, f64) {
        match self.points() {
            [(flow, _)] => (0.0, 2.0 * flow * speed),
            points => (points[0].0 * speed, points[points.len() - 1].0 * speed),
        }
    }

    /// The flow at which the head has fallen to zero.
    pub fn runout(&self, speed: f64) -> f64 {
        speed
            * match &self.0.shape {
                Shape::Power(power) => power.runout(),
                Shape::Pieces(pieces) => pieces.runout(),
            }
    }

    /// A typical duty: the middle one of three points, otherwise the middle of the flow range.
    pub fn design_flow(&self, speed: f64) -> f64 {
        if let [_, (flow, _), _] = self.points() {
            return flow * speed;
        }
        let (first, last) = self.flow_range(speed);
        0.5 * (first + last)
    }
}

fn by_affinity(flow: f64, speed: f64, at_full_speed: impl Fn(f64) -> (f64, f64)) -> (f64, f64) {
    if speed <= 0.0 {
        return (0.0, 0.0);
    }
    let (head, slope) = at_full_speed(flow / speed);
    (speed * speed * head, speed * slope)
}

fn check_points(points: &[(f64, f64)], fit: CurveFit) -> Result<(), InvalidValue> {
    let (given, needed) = (points.len(), fit.fewest_points());
    if given < needed {
        return Err(InvalidValue::new(format!(
            "a {fit} pump curve needs at least {needed} points, not {given}; \
             the power fit works with fewer"
        )));
    }
    InvalidValue::require_non_negative("a pump curve's flow", points[0].0, "m³/s")?;
    InvalidValue::require_positive("a pump curve's last flow", points[given - 1].0, "m³/s")?;
    let highest = points.iter().map(|point| point.1).fold(f64::MIN, f64::max);
    InvalidValue::require_positive("a pump curve's highest head", highest, "m")?;
    if given > 1 && points.windows(2).all(|pair| pair[1].1 > pair[0].1) {
        return Err(InvalidValue::new(
            "a pump curve's head must fall somewhere, but it rises from each point to the next",
        ));
    }
    Ok(())
}
