//! What the pumps move, draw and cost.

use hydro_graph::{LinkIndex, Network, Status};

use super::summary::{PumpEnergy, Summary};
use crate::diagnosis::HEAD_MARGIN;
use crate::{LinkResult, Solution};

const JOULES_PER_KWH: f64 = 3.6e6;
/// A flow up to this is round-off, m³/s.
const NO_DELIVERY: f64 = 1e-12;

/// What accrues at one pump each second or, summed, over a run.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct PumpRates {
    running: f64,
    flow: f64,
    power: f64,
    efficiency: f64,
    cost: f64,
}

#[derive(Debug, Clone)]
struct Meter {
    link: LinkIndex,
    total: PumpRates,
    starts: u32,
    peak_power: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Energy {
    meters: Vec<Meter>,
    peak_power: f64,
}

impl Energy {
    pub(super) fn new(network: &Network) -> Self {
        let pumps = network.links().filter(|(_, link)| link.as_pump().is_some());
        let meters = pumps.map(|(link, _)| Meter {
            link,
            total: PumpRates::default(),
            starts: 0,
            peak_power: 0.0,
        });
        Self {
            meters: meters.collect(),
            peak_power: 0.0,
        }
    }

    pub(super) fn sample(&self, solution: &Solution) -> Vec<PumpRates> {
        let meters = self.meters.iter();
        meters
            .map(|meter| pump_rates(solution, meter.link))
            .collect()
    }

    pub(super) fn count_starts(&mut self, before: &[PumpRates], now: &[PumpRates]) {
        for ((meter, before), now) in self.meters.iter_mut().zip(before).zip(now) {
            meter.starts += u32::from(now.running > before.running);
        }
    }

    pub(super) fn note_peaks(&mut self, rates: &[PumpRates]) {
        self.peak_power = self
            .peak_power
            .max(rates.iter().map(|pump| pump.power).sum());
        for (meter, rate) in self.meters.iter_mut().zip(rates) {
            meter.peak_power = meter.peak_power.max(rate.power);
        }
    }

    pub(super) fn integrate(&mut self, rates: &[PumpRates], seconds: f64) {
        for (Meter { total, .. }, rate) in self.meters.iter_mut().zip(rates) {
            total.running += seconds * rate.running;
            total.flow += seconds * rate.flow;
            total.power += seconds * rate.power;
            total.efficiency += seconds * rate.efficiency;
            total.cost += seconds * rate.cost;
        }
    }

    pub(super) fn complete(&self, network: &Network, summary: &mut Summary) {
        let pumps = self.meters.iter().map(
            |&Meter {
                 link,
                 total,
                 starts,
                 peak_power,
             }| PumpEnergy {
                id: network.link(link).id.to_string(),
                link,
                running_time: total.running,
                starts,
                volume: total.flow,
                energy: total.power,
                mean_efficiency: (total.efficiency > 0.0).then(|| total.efficiency / total.running),
                peak_power,
                cost: total.cost,
            },
        );
        summary.pumps = pumps.collect();
        summary.peak_power = self.peak_power;
        summary.demand_charge = network.energy().demand_charge * self.peak_power / 1e3;
    }
}

/// Whether a pump delivers, or holds its shut-off head. Its status would not do: with no flow,
/// round-off can decide between open and closed.
fn is_running(pump: LinkResult) -> bool {
    if pump.flow().abs() > NO_DELIVERY {
        return true;
    }
    if pump.set_status() == Status::Closed || pump.element().is_shut() {
        return false;
    }
    let [inlet, outlet] = pump.ends().map(|end| end.head());
    inlet.zip(outlet).is_some_and(|(inlet, outlet)| {
        (inlet - outlet - pump.element().head_loss(0.0)).abs() <= HEAD_MARGIN
    })
}

fn pump_rates(solution: &Solution, index: LinkIndex) -> PumpRates {
    let (link, network) = (solution.link_at(index), solution.network());
    let Some(pump) = link.link().as_pump().filter(|_| is_running(link)) else {
        return PumpRates::default();
    };
    let efficiency = link.efficiency();
    let power = link
        .input_power()
        .or_else(|| link.hydraulic_power())
        .unwrap_or(0.0)
        .abs();
    let pattern = pump
        .price_pattern
        .as_ref()
        .or(network.energy().price_pattern.as_ref())
        .and_then(|id| network.find_pattern(id));
    let factor = pattern.map_or(1.0, |at| {
        network.patterns()[at].factor_at(solution.time(), network.times())
    });
    let price = factor * pump.price.unwrap_or(network.energy().price);
    PumpRates {
        running: 1.0,
        flow: link.flow(),
        power,
        efficiency: efficiency.unwrap_or(0.0),
        cost: price * power / JOULES_PER_KWH,
    }
}
