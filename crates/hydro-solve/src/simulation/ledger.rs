//! The running totals of water and energy, and the extremes.

use hydro_graph::{LinkIndex, Network, NodeIndex, Status};

use super::summary::{LowPressure, PumpEnergy, Summary, TankRange, WaterBalance};
use super::tanks::Store;
use crate::outflow::OutflowKind;
use crate::{Residuals, Solution};

const JOULES_PER_KWH: f64 = 3.6e6;
const LOWEST_REPORTED: usize = 10;

#[derive(Debug, Clone, Copy, Default)]
struct PumpRates {
    running: f64,
    flow: f64,
    power: f64,
    efficiency: f64,
    cost: f64,
}

/// What accrues each second under one solution or, summed, over a run.
#[derive(Debug, Clone, Default)]
pub(super) struct Rates {
    water: WaterBalance,
    pumps: Vec<PumpRates>,
}

#[derive(Debug, Clone)]
pub(super) struct Ledger {
    pub(super) steps: u64,
    iterations: u64,
    residuals: Residuals,
    boundaries: Vec<NodeIndex>,
    pumps: Vec<LinkIndex>,
    present: Rates,
    totals: Rates,
    /// By pump: its starts and its peak power.
    pump_records: Vec<(u32, f64)>,
    peak_power: f64,
    initial_storage: f64,
    /// By tank: its first, lowest and highest level.
    levels: Vec<[f64; 3]>,
    /// By node.
    lowest_heads: Vec<f64>,
    lowest_times: Vec<f64>,
}

impl Ledger {
    pub(super) fn new(network: &Network, stores: &[Store]) -> Self {
        let pumps: Vec<LinkIndex> = network
            .links()
            .filter(|(_, link)| link.as_pump().is_some())
            .map(|(index, _)| index)
            .collect();
        Self {
            steps: 0,
            iterations: 0,
            residuals: Residuals::default(),
            boundaries: network
                .nodes()
                .filter(|(_, node)| node.as_junction().is_none())
                .map(|(index, _)| index)
                .collect(),
            present: Rates::default(),
            totals: Rates {
                water: WaterBalance::default(),
                pumps: vec![PumpRates::default(); pumps.len()],
            },
            pump_records: vec![(0, 0.0); pumps.len()],
            pumps,
            peak_power: 0.0,
            initial_storage: stores.iter().map(|store| store.volume).sum(),
            levels: Vec::new(),
            lowest_heads: vec![f64::INFINITY; network.node_count()],
            lowest_times: vec![0.0; network.node_count()],
        }
    }

    pub(super) fn sample(&self, solution: &Solution) -> Rates {
        let (mut water, hydraulics) = (WaterBalance::default(), &solution.hydraulics);
        let mut first_junction = 0;
        for boundary in self
            .boundaries
            .iter()
            .map(|node| node.index())
            .chain([hydraulics.demands.len()])
        {
            for demand in &hydraulics.demands[first_junction..boundary] {
                water.delivered += if *demand > 0.0 { *demand } else { 0.0 };
                water.supplied -= if *demand < 0.0 { *demand } else { 0.0 };
            }
            first_junction = boundary + 1;
        }
        for node in self
            .boundaries
            .iter()
            .map(|&node| solution.node_at(node))
            .filter(|node| node.node().as_tank().is_none())
        {
            water.discharged += node.demand().max(0.0);
            water.supplied -= node.demand().min(0.0);
        }
        for state in &hydraulics.outflows {
            match state.outflow.kind {
                OutflowKind::Leak => {
                    // Where an inflow hides some of the leak, that much more was supplied.
                    let shown =
                        hydraulics.demands[state.outflow.node.index()].clamp(0.0, state.flow);
                    water.leaked += state.flow;
                    water.delivered -= shown;
                    water.supplied += state.flow - shown;
                }
                OutflowKind::PressureDemand | OutflowKind::Ration => {
                    water.unmet += (state.asked - state.flow).max(0.0)
                }
                OutflowKind::Emitter | OutflowKind::Storage => {}
            }
        }
        Rates {
            water,
            pumps: self
                .pumps
                .iter()
                .map(|&pump| pump_rates(solution, pump))
                .collect(),
        }
    }

    /// Takes the rates that hold from now on.
    pub(super) fn resample(&mut self, solution: &Solution) {
        let rates = self.sample(solution);
        for ((now, before), (starts, _)) in rates
            .pumps
            .iter()
            .zip(&self.present.pumps)
            .zip(&mut self.pump_records)
        {
            *starts += u32::from(now.running > before.running);
        }
        // No time passes, but the peaks are noted.
        self.integrate(&rates, 0.0);
        self.present = rates;
    }

    /// Records a solved instant.
    pub(super) fn enter(&mut self, solution: &Solution, stores: &[Store]) {
        self.resample(solution);
        self.steps += 1;
        self.iterations += u64::from(solution.iterations());
        let (worst, new) = (&mut self.residuals, solution.residuals());
        *worst = Residuals {
            mass: worst.mass.max(new.mass),
            energy: worst.energy.max(new.energy),
            loops: worst.loops.max(new.loops),
        };
        self.levels.extend(
            stores[self.levels.len()..]
                .iter()
                .map(|store| [store.level; 3]),
        );
        for ([_, lowest, highest], store) in self.levels.iter_mut().zip(stores) {
            (*lowest, *highest) = (lowest.min(store.level), highest.max(store.level));
        }
        let (hydraulics, now) = (&solution.hydraulics, solution.time());
        let records = self.lowest_heads.iter_mut().zip(&mut self.lowest_times);
        for ((lowest, time), (&head, &determined)) in
            records.zip(hydraulics.heads.iter().zip(&hydraulics.determined))
        {
            let is_lower = determined & (head < *lowest - 1e-6);
            (*lowest, *time) = if is_lower {
                (head, now)
            } else {
                (*lowest, *time)
            };
        }
    }

    pub(super) fn integrate_present(&mut self, seconds: f64) {
        let present = std::mem::take(&mut self.present);
        self.integrate(&present, seconds);
        self.present = present;
    }

    pub(super) fn integrate(&mut self, rates: &Rates, seconds: f64) {
        let (total, rate) = (&mut self.totals.water, &rates.water);
        total.supplied += seconds * rate.supplied;
        total.delivered += seconds * rate.delivered;
        total.discharged += seconds * rate.discharged;
        total.leaked += seconds * rate.leaked;
        total.unmet += seconds * rate.unmet;
        self.peak_power = self
            .peak_power
            .max(rates.pumps.iter().map(|pump| pump.power).sum());
        for ((total, rate), (_, peak)) in self
            .totals
            .pumps
            .iter_mut()
            .zip(&rates.pumps)
            .zip(&mut self.pump_records)
        {
            *peak = peak.max(rate.power);
            total.running += seconds * rate.running;
            total.flow += seconds * rate.flow;
            total.power += seconds * rate.power;
            total.efficiency += seconds * rate.efficiency;
            total.cost += seconds * rate.cost;
        }
    }

    pub(super) fn spill(&mut self, volume: f64) {
        self.totals.water.spilled += volume;
    }

    /// Takes note of water that an edit put in a tank, which no pipe carried.
    pub(super) fn top_up(&mut self, volume: f64) {
        self.initial_storage += volume;
    }

    pub(super) fn summary(&self, solution: &Solution, stores: &[Store]) -> Summary {
        let (network, mut balance) = (solution.network(), self.totals.water);
        balance.stored = stores
            .iter()
            .fold(-self.initial_storage, |sum, store| sum + store.volume)
            + 0.0;
        balance.imbalance = balance.supplied
            - balance.delivered
            - balance.discharged
            - balance.leaked
            - balance.spilled
            - balance.stored;
        let tanks = stores
            .iter()
            .zip(&self.levels)
            .map(|(store, &[initial, lowest, highest])| TankRange {
                id: network.node(store.node).id.to_string(),
                node: store.node,
                initial,
                lowest,
                highest,
                last: store.level,
            });
        let pumps = self
            .pumps
            .iter()
            .zip(&self.totals.pumps)
            .zip(&self.pump_records)
            .map(|((&link, total), &(starts, peak_power))| PumpEnergy {
                id: network.link(link).id.to_string(),
                link,
                running_time: total.running,
                starts,
                volume: total.flow,
                energy: total.power,
                mean_efficiency: (total.efficiency > 0.0).then(|| total.efficiency / total.running),
                peak_power,
                cost: total.cost,
            });
        Summary {
            duration: solution.time(),
            steps: self.steps,
            iterations: self.iterations,
            residuals: self.residuals,
            tanks: tanks.collect(),
            pumps: pumps.collect(),
            peak_power: self.peak_power,
            demand_charge: network.energy().demand_charge * self.peak_power / 1e3,
            lowest_pressures: self.lowest_pressures(network),
            balance,
            ..Summary::default()
        }
    }

    fn lowest_pressures(&self, network: &Network) -> Vec<LowPressure> {
        let junctions = network
            .nodes()
            .filter_map(|(index, node)| Some((index, node.as_junction()?)));
        let any_demand = junctions
            .clone()
            .any(|(_, junction)| junction.base_demand() > 0.0);
        let served = junctions.filter(|(_, junction)| !any_demand || junction.base_demand() > 0.0);
        let mut lows: Vec<(f64, NodeIndex)> = served
            .map(|(node, junction)| (self.lowest_heads[node.index()] - junction.elevation, node))
            .collect();
        lows.retain(|low| low.0.is_finite());
        lows.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let low = |&(pressure_head, node): &(f64, NodeIndex)| LowPressure {
            id: network.node(node).id.to_string(),
            node,
            pressure: pressure_head * network.environment().specific_weight(),
            time: self.lowest_times[node.index()],
        };
        lows.iter().take(LOWEST_REPORTED).map(low).collect()
    }
}

fn pump_rates(solution: &Solution, index: LinkIndex) -> PumpRates {
    let (link, network) = (solution.link_at(index), solution.network());
    let Some(pump) = link
        .link()
        .as_pump()
        .filter(|_| link.status() != Status::Closed)
    else {
        return PumpRates::default();
    };
    let efficiency = link.efficiency();
    let power = link.hydraulic_power().unwrap_or(0.0).abs() / efficiency.unwrap_or(1.0);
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
