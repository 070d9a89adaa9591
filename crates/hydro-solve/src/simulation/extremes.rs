//! The range of each tank's level, and each junction's lowest pressure.

use std::sync::OnceLock;

use hydro_core::bounds::lesser;
use hydro_graph::{Network, NodeIndex};

use super::summary::{LowPressure, Summary, TankRange};
use super::tanks::Store;
use crate::Solution;
use crate::columns::rare;

const LOWEST_REPORTED: usize = 10;
/// A head must fall this far below its record to set a new one, m.
const NEW_LOW: f64 = 1e-6;
/// No solve is spent on a head that can be only this far below its record, m.
const WORTH_A_SOLVE: f64 = 0.01;

#[derive(Debug, Clone)]
pub(super) struct Extremes {
    /// By tank: its first, lowest and highest level.
    levels: Vec<[f64; 3]>,
    /// By node.
    lowest_heads: Vec<f64>,
    lowest_times: Vec<f64>,
    /// By node: no head above this could be reported or warned of. It may lag behind the records.
    telling_heads: Vec<f64>,
    served: OnceLock<Vec<(NodeIndex, f64)>>,
}

impl Extremes {
    pub(super) fn new(network: &Network) -> Self {
        Self {
            levels: Vec::new(),
            lowest_heads: vec![f64::INFINITY; network.node_count()],
            lowest_times: vec![0.0; network.node_count()],
            telling_heads: Vec::new(),
            served: OnceLock::new(),
        }
    }

    pub(super) fn enter_levels(&mut self, stores: &[Store]) {
        let unseen = &stores[self.levels.len()..];
        self.levels
            .extend(unseen.iter().map(|store| [store.level; 3]));
        for ([_, lowest, highest], store) in self.levels.iter_mut().zip(stores) {
            (*lowest, *highest) = (lowest.min(store.level), highest.max(store.level));
        }
    }

    pub(super) fn enter_heads(&mut self, solution: &Solution, now: f64) {
        let hydraulics = &solution.hydraulics;
        let is_lower = |[head, lowest]: [f64; 2]| head < lowest - NEW_LOW;
        for node in rare([&hydraulics.heads, &self.lowest_heads], is_lower) {
            if hydraulics.determined[node] {
                (self.lowest_heads[node], self.lowest_times[node]) = (hydraulics.heads[node], now);
            }
        }
    }

    /// Whether heads that fall this far from a solution's could change the lowest pressures, or a
    /// negative one. None falls further than `most`.
    pub(super) fn could_change(
        &mut self,
        solution: &Solution,
        most: f64,
        fall: impl Fn(NodeIndex) -> f64,
    ) -> bool {
        let hydraulics = &solution.hydraulics;
        let is_low = |[head, lowest, telling]: [f64; 3], fall: f64| {
            head - fall < lesser(lowest, telling) - WORTH_A_SOLVE
        };
        let could = |extremes: &Self| {
            let by_node: [&[f64]; 3] = [
                &hydraulics.heads,
                &extremes.lowest_heads,
                &extremes.telling_heads,
            ];
            let suspects = rare(by_node, move |node| is_low(node, most));
            suspects.into_iter().any(|node| {
                is_low(
                    by_node.map(|column| column[node]),
                    fall(NodeIndex::new(node)),
                ) && hydraulics.determined[node]
            })
        };
        if !self.telling_heads.is_empty() && !could(self) {
            return false;
        }
        self.find_telling_heads(solution.network());
        could(self)
    }

    /// Forgets what depends on elevations and demands.
    pub(super) fn refresh(&mut self) {
        self.telling_heads.clear();
        self.served.take();
    }

    fn find_telling_heads(&mut self, network: &Network) {
        let lows = self.lowest_pressure_heads(network);
        let last_reported = lows
            .get(LOWEST_REPORTED - 1)
            .map_or(f64::INFINITY, |low| low.0);
        if self.telling_heads.is_empty() {
            let elevations = network.nodes().map(|(_, node)| {
                node.as_junction()
                    .map_or(f64::NEG_INFINITY, |junction| junction.elevation)
            });
            self.telling_heads = elevations.collect();
        }
        for &(node, elevation) in self.served.get_or_init(|| served(network)) {
            self.telling_heads[node.index()] = elevation + last_reported.max(0.0);
        }
    }

    /// Those that are reported, lowest first.
    fn lowest_pressure_heads(&self, network: &Network) -> Vec<(f64, NodeIndex)> {
        let served = self.served.get_or_init(|| served(network)).iter();
        let mut lows: Vec<(f64, NodeIndex)> = served
            .map(|&(node, elevation)| (self.lowest_heads[node.index()] - elevation, node))
            .filter(|low| low.0.is_finite())
            .collect();
        let order =
            |a: &(f64, NodeIndex), b: &(f64, NodeIndex)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        if lows.len() > LOWEST_REPORTED {
            lows.select_nth_unstable_by(LOWEST_REPORTED, order);
            lows.truncate(LOWEST_REPORTED);
        }
        lows.sort_unstable_by(order);
        lows
    }

    pub(super) fn complete(&self, network: &Network, stores: &[Store], summary: &mut Summary) {
        let tanks = stores.iter().zip(&self.levels);
        summary.tanks = tanks
            .map(|(store, &[initial, lowest, highest])| TankRange {
                id: network.node(store.node).id.to_string(),
                node: store.node,
                initial,
                lowest,
                highest,
                last: store.level,
            })
            .collect();
        let lows = self.lowest_pressure_heads(network).into_iter();
        summary.lowest_pressures = lows
            .map(|(pressure_head, node)| LowPressure {
                id: network.node(node).id.to_string(),
                node,
                pressure: pressure_head * network.environment().specific_weight(),
                time: self.lowest_times[node.index()],
            })
            .collect();
    }
}

/// The junctions that have a demand, or all if none has, with their elevations.
fn served(network: &Network) -> Vec<(NodeIndex, f64)> {
    let junctions =
        (network.nodes()).filter_map(|(index, node)| Some((index, node.as_junction()?)));
    let any_demand = junctions
        .clone()
        .any(|(_, junction)| junction.base_demand() > 0.0);
    junctions
        .filter(move |(_, junction)| !any_demand || junction.base_demand() > 0.0)
        .map(|(index, junction)| (index, junction.elevation))
        .collect()
}
