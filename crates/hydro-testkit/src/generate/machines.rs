//! Pumps and turbines that work at a given flow and head.

use hydro_core::{CurveFit, Efficiency, PumpCurve, hydraulic_power};
use hydro_graph::{LinkKind, Pump, PumpDrive, Turbine, TurbineDuty};

use super::{Duty, Family, Maker};

impl Maker {
    /// A pump that adds `gain` at `flow`.
    pub(super) fn pump(&mut self, flow: f64, gain: f64) -> Pump {
        let speed = if self.dice.chance(0.3) {
            self.dice.between(0.6, 1.3)
        } else {
            1.0
        };
        let (flow, gain) = (flow / speed, gain / (speed * speed));
        let watts = hydraulic_power(flow, gain, &self.options.environment);
        let efficiency = self.dice.between(0.5, 0.9);
        let drive = match self.dice.below(12) {
            _ if self.family == Family::Epanet => PumpDrive::Curve(self.curve_through(flow, gain)),
            0 => PumpDrive::Power(watts / efficiency),
            1 => PumpDrive::HydraulicPower(watts),
            2 => PumpDrive::Head(gain),
            3 => PumpDrive::Flow(flow),
            _ => PumpDrive::Curve(self.curve_through(flow, gain)),
        };
        let mut pump = Pump::new(drive);
        pump.efficiency =
            (self.family != Family::Epanet).then_some(Efficiency::Constant(efficiency));
        pump.speed = speed;
        pump
    }

    /// Draws a curve of unit size and a point on it, then stretches the curve to put the point at the duty.
    fn curve_through(&mut self, flow: f64, gain: f64) -> PumpCurve {
        loop {
            let (points, fit) = self.curve_shape();
            let Ok(unit) = PumpCurve::new(points.clone(), fit) else {
                continue;
            };
            let at = self.dice.between(0.05, 1.15);
            let height = unit.head(at, 1.0).0;
            let stretch = |&(q, h): &(f64, f64)| (q * flow / at, h * gain / height);
            if height > 0.15
                && let Ok(curve) = PumpCurve::new(points.iter().map(stretch).collect(), fit)
                && (curve.head(flow, 1.0).0 / gain - 1.0).abs() < 1e-13
            {
                return curve;
            }
        }
    }

    fn curve_shape(&mut self) -> (Vec<(f64, f64)>, CurveFit) {
        let plain = self.family == Family::Epanet;
        let count = self.dice.pick(&[1, 2, 3, 3, 4, 5, 6, 7]);
        if count == 1 {
            return (vec![(0.6, 0.75)], CurveFit::Power);
        }
        let start = if !plain && self.dice.chance(0.25) {
            self.dice.between(0.1, 0.4)
        } else {
            0.0
        };
        // The fall of one segment, as a share of the usual: a plateau, a saddle's floor or a rise.
        let odd_fall = self.dice.pick(&[0.0, 0.0, 0.01, -0.5]);
        let odd_segment =
            (!plain && count > 2 && self.dice.chance(0.4)).then(|| self.dice.below(count - 2));
        let mut head = 1.0;
        let points: Vec<(f64, f64)> = (0..count)
            .map(|at| {
                let point = (start + (1.0 - start) * at as f64 / (count - 1) as f64, head);
                let usual = self.dice.between(0.4, 1.0) * 1.8 * (at + 1) as f64
                    / (count * (count - 1)) as f64;
                head -= usual
                    * if odd_segment == Some(at) {
                        odd_fall
                    } else {
                        1.0
                    };
                point
            })
            .collect();
        let fit = if plain {
            CurveFit::default_for(&points)
        } else {
            self.dice.pick(CurveFit::ALL)
        };
        (points, fit)
    }

    pub(super) fn turbine(&mut self, duty: Duty) -> LinkKind {
        let duties = [TurbineDuty::Flow(duty.flow), TurbineDuty::Head(duty.drop)];
        Turbine::new(self.dice.pick(&duties), 0.85).into()
    }
}
