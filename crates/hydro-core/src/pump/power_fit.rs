//! The pump curve H = H₀ − B·Q^c.

use crate::InvalidValue;
use crate::loss::power_law;

/// The exponents that least squares tries. EPANET has the same upper limit.
const EXPONENTS: (f64, f64) = (0.01, 20.0);

/// EPANET's shut-off head for a pump given by one point, over that point's head.
const SHUTOFF_RATIO: f64 = 1.333_34;

/// H = shutoff − drop·(Q/reference_flow)^exponent.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct PowerFit {
    shutoff: f64,
    drop: f64,
    reference_flow: f64,
    exponent: f64,
}

impl PowerFit {
    pub fn new(points: &[(f64, f64)]) -> Result<Self, InvalidValue> {
        let fit = match *points {
            [(flow, head)] => {
                Self::from_shutoff(SHUTOFF_RATIO * head, (flow, head), (2.0 * flow, 0.0))
            }
            // Two points leave the exponent open, and a centrifugal pump's is near two.
            [_, _] => Self::with_exponent(points, 2.0),
            [(0.0, shutoff), middle, last] => Self::from_shutoff(shutoff, middle, last),
            _ => Self::least_squares(points),
        };
        let falls = fit.drop > 0.0 && fit.exponent > 0.0 && fit.exponent <= EXPONENTS.1;
        let misses = points.len() == 3 && fit.misfit(points).sqrt() > 1e-6 * fit.shutoff;
        if falls && !misses && fit.runout().is_normal() {
            Ok(fit)
        } else {
            Err(InvalidValue::new(
                "no falling power curve H0 - B*Q^c with c up to 20 fits these pump points; \
                 check them, or use the linear, smooth or quadratic fit",
            ))
        }
    }

    pub fn head(&self, flow: f64) -> (f64, f64) {
        let (share, slope) = power_law(flow / self.reference_flow, self.exponent);
        (
            self.shutoff - self.drop * share,
            -self.drop * slope / self.reference_flow,
        )
    }

    pub fn runout(&self) -> f64 {
        self.reference_flow * (self.shutoff / self.drop).powf(self.exponent.recip())
    }

    fn from_shutoff(shutoff: f64, (q1, h1): (f64, f64), (q2, h2): (f64, f64)) -> Self {
        let exponent = ((shutoff - h2) / (shutoff - h1)).ln() / (q2 / q1).ln();
        Self {
            shutoff,
            drop: shutoff - h1,
            reference_flow: q1,
            exponent,
        }
    }

    /// With the exponent fixed, the other two constants are a straight-line regression.
    fn with_exponent(points: &[(f64, f64)], exponent: f64) -> Self {
        let (reference_flow, _) = points[points.len() - 1];
        let count = points.len() as f64;
        let share = |flow: f64| (flow / reference_flow).powf(exponent);
        let mean_share = points.iter().map(|point| share(point.0)).sum::<f64>() / count;
        let mean_head = points.iter().map(|point| point.1).sum::<f64>() / count;
        let (mut covariance, mut variance) = (0.0, 0.0);
        for &(flow, head) in points {
            let deviation = share(flow) - mean_share;
            covariance += deviation * (head - mean_head);
            variance += deviation * deviation;
        }
        let drop = -covariance / variance;
        Self {
            shutoff: mean_head + drop * mean_share,
            drop,
            reference_flow,
            exponent,
        }
    }

    /// Scans the exponents on a logarithmic grid, and again round the best, down to round-off.
    fn least_squares(points: &[(f64, f64)]) -> Self {
        const STEPS: u8 = 20;
        let (mut low, mut high) = EXPONENTS;
        let mut best = Self::with_exponent(points, 2.0);
        let mut least = best.misfit(points);
        while high / low > 1.0 + 1e-13 {
            let ratio = (high / low).powf(f64::from(STEPS).recip());
            for step in 0..=STEPS {
                let fit = Self::with_exponent(points, (low * ratio.powi(step.into())).min(high));
                let misfit = fit.misfit(points);
                if misfit < least {
                    (best, least) = (fit, misfit);
                }
            }
            (low, high) = (
                low.max(best.exponent / ratio),
                high.min(best.exponent * ratio),
            );
        }
        best
    }

    fn misfit(&self, points: &[(f64, f64)]) -> f64 {
        points
            .iter()
            .map(|&(flow, head)| (self.head(flow).0 - head).powi(2))
            .sum()
    }
}
