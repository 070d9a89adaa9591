//! Where the water came from and went, and the check that none was lost.
//!
//! Each tank has an account of what its links brought, kept apart from the level that the
//! stepping gives it. The check compares the two.

use hydro_core::Quantity;
use hydro_graph::{Network, NodeIndex, Target};

use super::summary::{Summary, WaterBalance};
use super::tanks::Store;
use crate::columns::sum;
use crate::diagnosis::{listed, show};
use crate::model::outflow::OutflowKind;
use crate::{Finding, Solution};

/// A balance that is out by more than this share of the water moved is a problem.
const MOST_IMBALANCE: f64 = 1e-3;
/// The share that steps of whole seconds may use up.
const MOST_ROUNDING: f64 = 0.5 * MOST_IMBALANCE;

/// The flows under one solution, m³/s.
#[derive(Debug, Clone, Default)]
pub(super) struct WaterRates {
    whole: WaterBalance,
    /// By tank: the net inflow of its links.
    tanks: Vec<f64>,
}

/// One tank's volumes, m³.
#[derive(Debug, Clone, Copy)]
struct Account {
    node: NodeIndex,
    /// What it held at first, with what edits have added.
    opening: f64,
    received: f64,
    spilled: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Water {
    boundaries: Vec<NodeIndex>,
    totals: WaterBalance,
    accounts: Vec<Account>,
    /// The most that any tank's links have brought or taken in all.
    largest_swing: f64,
}

impl Account {
    /// What its links brought that it neither holds nor has spilled.
    fn lost(&self, store: &Store) -> f64 {
        self.received - self.spilled - (store.volume - self.opening)
    }
}

impl Water {
    pub(super) fn new(network: &Network, stores: &[Store]) -> Self {
        let boundaries = network
            .nodes()
            .filter(|(_, node)| node.as_junction().is_none());
        let accounts = stores.iter().map(|store| Account {
            node: store.node,
            opening: store.volume,
            received: 0.0,
            spilled: 0.0,
        });
        Self {
            boundaries: boundaries.map(|(index, _)| index).collect(),
            totals: WaterBalance::default(),
            accounts: accounts.collect(),
            largest_swing: 0.0,
        }
    }

    pub(super) fn sample(&self, solution: &Solution) -> WaterRates {
        let (mut water, hydraulics) = (WaterBalance::default(), &solution.hydraulics);
        let mut first_junction = 0;
        for boundary in self
            .boundaries
            .iter()
            .map(|node| node.index())
            .chain([solution.balance.demands.len()])
        {
            let demands = [&solution.balance.demands[first_junction..boundary]];
            if first_junction < boundary {
                water.delivered += sum(demands, |[demand]| if demand > 0.0 { demand } else { 0.0 });
                water.supplied -= sum(demands, |[demand]| if demand < 0.0 { demand } else { 0.0 });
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
                        solution.balance.demands[state.outflow.node.index()].clamp(0.0, state.flow);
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
        let tanks = self.accounts.iter().map(|account| {
            let hops = solution.network().hops_from(account.node);
            hops.map(|hop| -hop.sign() * hydraulics.flows[hop.link.index()])
                .sum()
        });
        WaterRates {
            whole: water,
            tanks: tanks.collect(),
        }
    }

    pub(super) fn integrate(&mut self, rates: &WaterRates, seconds: f64) {
        let (total, rate) = (&mut self.totals, &rates.whole);
        total.supplied += seconds * rate.supplied;
        total.delivered += seconds * rate.delivered;
        total.discharged += seconds * rate.discharged;
        total.leaked += seconds * rate.leaked;
        total.unmet += seconds * rate.unmet;
        for (account, inflow) in self.accounts.iter_mut().zip(&rates.tanks) {
            account.received += seconds * inflow;
            self.largest_swing = self.largest_swing.max(account.received.abs());
        }
    }

    pub(super) fn spill(&mut self, tank: usize, volume: f64) {
        self.accounts[tank].spilled += volume;
        self.totals.spilled += volume;
    }

    /// Takes note of water that an edit put in a tank, which no pipe carried.
    pub(super) fn top_up(&mut self, tank: usize, volume: f64) {
        self.accounts[tank].opening += volume;
    }

    /// What has entered the network, left it, or passed between tanks, whichever is most. It never falls.
    fn moved(&self) -> f64 {
        let totals = &self.totals;
        let left = totals.delivered + totals.discharged + totals.leaked;
        totals.supplied.max(left).max(self.largest_swing)
    }

    fn lost_in_tanks(&self, stores: &[Store]) -> f64 {
        let accounts = self.accounts.iter().zip(stores);
        accounts
            .map(|(account, store)| account.lost(store).abs())
            .sum()
    }

    /// Whether the balance can bear losing a volume at the end of some seconds at these rates.
    pub(super) fn can_round(
        &self,
        stores: &[Store],
        rates: &WaterRates,
        seconds: f64,
        volume: f64,
    ) -> bool {
        let mut later = self.clone();
        later.integrate(rates, seconds);
        self.lost_in_tanks(stores) + volume <= MOST_ROUNDING * later.moved()
    }

    pub(super) fn complete(&self, network: &Network, stores: &[Store], summary: &mut Summary) {
        let mut balance = self.totals;
        let accounts = self.accounts.iter().zip(stores);
        balance.stored = accounts.fold(0.0, |sum, (account, store)| {
            sum + (store.volume - account.opening)
        });
        balance.imbalance = balance.supplied
            - balance.delivered
            - balance.discharged
            - balance.leaked
            - balance.spilled
            - balance.stored;
        summary.balance = balance;
        let error = balance.imbalance.abs().max(self.lost_in_tanks(stores));
        let round_off = network.options().tolerances.mass * summary.duration;
        if error > MOST_IMBALANCE * self.moved() + round_off || error.is_nan() {
            summary
                .problems
                .push(self.imbalance(network, stores, error));
        }
    }

    fn imbalance(&self, network: &Network, stores: &[Store], error: f64) -> Finding {
        /// A tank with less than this share of the error is not named.
        const NAMED_SHARE: f64 = 0.01;
        let volume = |volume: f64| show(network, volume, Quantity::Volume);
        let accounts = self.accounts.iter().zip(stores);
        let mut tanks: Vec<(NodeIndex, f64)> = accounts
            .map(|(account, store)| (account.node, account.lost(store)))
            .filter(|(_, lost)| lost.abs() >= NAMED_SHARE * error)
            .collect();
        tanks.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        let named = listed(tanks.iter().map(|&(tank, lost)| {
            let verb = if lost > 0.0 { "lost" } else { "invented" };
            format!("{} ({} {verb})", network.node(tank).id, volume(lost.abs()))
        }));
        let message = format!(
            "the water balance is out by {} of the {} moved, so levels and volumes cannot be trusted{}{named}",
            volume(error),
            volume(self.moved()),
            if tanks.is_empty() { "" } else { ": " },
        );
        let targets = tanks.iter().map(|&(tank, _)| Target::Node(tank));
        Finding::new(network, "water-imbalance", message, targets.collect())
    }
}
