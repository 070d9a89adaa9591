//! The power and suction figures of pumps and turbines.

use hydro_core::{hydraulic_power, npsh_available};
use hydro_graph::element::efficiency_of;
use hydro_graph::{Pump, PumpDrive, Status, Turbine};

use crate::{LinkResult, Metric};

impl LinkResult<'_> {
    pub(crate) fn of_pump(self, pump: &Pump, metric: Metric) -> Option<f64> {
        let (network, setting, flow) =
            (self.solution.network(), self.present_setting(), self.flow());
        let running = self.status() != Status::Closed;
        match metric {
            Metric::HeadGain if running => self.machine_loss().map(|loss| -loss),
            Metric::HeadGain => Some(0.0),
            Metric::Speed => Some(if setting.status == Status::Closed {
                0.0
            } else {
                setting.value
            }),
            Metric::Efficiency if running && setting.value > 0.0 => efficiency_of(network, pump)
                .map(|efficiency| {
                    if network.energy().speed_penalty {
                        efficiency.at_with_speed_penalty(flow, setting.value)
                    } else {
                        efficiency.at(flow, setting.value).0
                    }
                }),
            Metric::HydraulicPower | Metric::InputPower if flow == 0.0 => Some(0.0),
            Metric::HydraulicPower => Some(hydraulic_power(
                flow,
                self.head_gain()?,
                network.environment(),
            )),
            Metric::InputPower => {
                let lossless = matches!(pump.drive, PumpDrive::Power(_)).then_some(1.0);
                Some(self.hydraulic_power()?.abs() / self.efficiency().or(lossless)?)
            }
            Metric::NpshAvailable => {
                npsh_available(self.ends()[0].pressure_head()?, network.environment())
            }
            Metric::NpshRequired if running && setting.value > 0.0 => {
                Some(pump.npsh_required.as_ref()?.at(flow, setting.value))
            }
            Metric::NpshMargin => Some(self.npsh_available()? - self.npsh_required()?),
            _ => None,
        }
    }

    pub(crate) fn of_turbine(self, turbine: &Turbine, metric: Metric) -> Option<f64> {
        match metric {
            Metric::Efficiency => Some(turbine.efficiency),
            Metric::HydraulicPower if self.flow() == 0.0 => Some(0.0),
            Metric::HydraulicPower => Some(hydraulic_power(
                self.flow(),
                self.machine_loss()?,
                self.solution.network.environment(),
            )),
            Metric::OutputPower => Some(self.hydraulic_power()? * turbine.efficiency),
            _ => None,
        }
    }
}
