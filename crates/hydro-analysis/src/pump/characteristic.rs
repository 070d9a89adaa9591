//! A pump's own curves, whatever drives it.

use hydro_core::{ConstantPowerLaw, Efficiency};
use hydro_graph::{LinkIndex, Network, Pump, PumpDrive};
use serde::Serialize;

use super::Duty;

/// The number of intervals in a pump's curve.
const INTERVALS: usize = 40;
/// The head at which a constant-power pump that delivers nothing is drawn, m.
const TYPICAL_HEAD: f64 = 50.0;
/// The flow at which a constant-head pump that delivers nothing is drawn, m³/s.
const TYPICAL_FLOW: f64 = 0.01;

/// One point of a pump's characteristic.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PumpPoint {
    /// The flow, m³/s.
    pub flow: f64,
    /// The head added, m.
    pub head: f64,
    /// The efficiency, where it is known.
    pub efficiency: Option<f64>,
    /// The suction head needed, m, where it is known.
    pub npsh_required: Option<f64>,
}

/// A pump at one speed.
#[derive(Clone, Copy)]
pub(super) struct Characteristic<'a> {
    network: &'a Network,
    pump: &'a Pump,
    pub(super) speed: f64,
}

impl<'a> Characteristic<'a> {
    pub(super) fn of(network: &'a Network, pump: LinkIndex) -> Self {
        let pump = network
            .link(pump)
            .as_pump()
            .expect("only pumps are analysed");
        Self {
            network,
            pump,
            speed: pump.speed,
        }
    }

    pub(super) fn at_speed(self, speed: f64) -> Self {
        Self { speed, ..self }
    }

    /// The head at a flow; nothing for a pump that is set to a flow.
    pub(super) fn head(self, flow: f64) -> Option<f64> {
        let by_power = |watts, efficiency: Option<Efficiency>| {
            ConstantPowerLaw::new(
                watts,
                self.speed,
                efficiency.as_ref(),
                self.network.environment(),
            )
            .head(flow)
            .0
        };
        match self.pump.drive {
            PumpDrive::Curve(ref curve) => Some(curve.head(flow, self.speed).0),
            PumpDrive::Power(watts) => Some(by_power(watts, self.efficiency())),
            PumpDrive::HydraulicPower(watts) => Some(by_power(watts, None)),
            PumpDrive::Head(head) => Some(head * self.speed * self.speed),
            _ => None,
        }
    }

    /// The flows worth drawing for a pump that delivers `flow`.
    pub(super) fn range(self, flow: f64) -> (f64, f64) {
        let or = |typical: f64| if flow > 0.0 { flow } else { typical };
        match self.pump.drive {
            PumpDrive::Curve(ref curve) => {
                let end = curve.flow_range(self.speed).1.min(curve.runout(self.speed));
                (0.0, end.max(1.1 * flow))
            }
            PumpDrive::Flow(set) => (set * self.speed, set * self.speed),
            PumpDrive::Head(_) => (0.0, 2.0 * or(TYPICAL_FLOW)),
            _ => {
                let typical = or(self.head(1.0).unwrap_or(0.0) / TYPICAL_HEAD);
                (0.4 * typical, 2.0 * typical)
            }
        }
    }

    /// The characteristic, with a point at the duty and at each corner of the data.
    pub(super) fn sample(self, duty: &Duty) -> Vec<PumpPoint> {
        let (first, last) = self.range(duty.flow);
        if self.head(last).is_none() {
            let top = 2.0
                * duty
                    .head_gain
                    .filter(|&head| head > 0.0)
                    .unwrap_or(TYPICAL_HEAD);
            return vec![self.point(last, 0.0), self.point(last, top)];
        }
        let mut corners = self
            .pump
            .curve()
            .map_or_else(Vec::new, |curve| curve.points().to_vec());
        if let Some(Efficiency::Curve(curve)) = &self.pump.efficiency {
            corners.extend(curve.points());
        }
        let extra = corners
            .iter()
            .map(|corner| corner.0 * self.speed)
            .chain([duty.flow]);
        let flows = grid(first, last, INTERVALS, extra).into_iter();
        flows
            .filter_map(|flow| Some(self.point(flow, self.head(flow)?)))
            .collect()
    }

    fn efficiency(self) -> Option<Efficiency> {
        self.pump
            .efficiency
            .clone()
            .or(self.network.energy().efficiency.map(Efficiency::Constant))
    }

    fn point(self, flow: f64, head: f64) -> PumpPoint {
        let efficiency =
            self.efficiency()
                .map(|efficiency| match self.network.energy().speed_penalty {
                    true => efficiency.at_with_speed_penalty(flow, self.speed),
                    false => efficiency.at(flow, self.speed).0,
                });
        let npsh_required = self
            .pump
            .npsh_required
            .as_ref()
            .map(|npsh| npsh.at(flow, self.speed));
        PumpPoint {
            flow,
            head,
            efficiency,
            npsh_required,
        }
    }
}

/// Even steps from `first` to `last`, and the `extra` values among them, in rising order.
pub(super) fn grid(
    first: f64,
    last: f64,
    intervals: usize,
    extra: impl IntoIterator<Item = f64>,
) -> Vec<f64> {
    let mut values: Vec<f64> = extra
        .into_iter()
        .filter(|value| (first..=last).contains(value))
        .collect();
    let even = (0..=intervals).map(|step| first + (last - first) * step as f64 / intervals as f64);
    let is_new = |value: &f64| {
        values
            .iter()
            .all(|given| (given - value).abs() > 1e-6 * (last - first))
    };
    let even: Vec<f64> = even.filter(is_new).collect();
    values.extend(even);
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}
