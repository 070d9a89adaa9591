//! The water in each tank.

use hydro_graph::{Network, NodeIndex, Side, Tank};

use crate::Solution;
use crate::conditions::Conditions;

#[derive(Debug, Clone, Copy)]
pub(super) struct Store {
    pub(super) node: NodeIndex,
    pub(super) level: f64,
    pub(super) volume: f64,
    pub(super) least: f64,
    pub(super) most: f64,
    /// The net inflow at the last solved instant.
    pub(super) inflow: f64,
}

impl Store {
    /// In order of node.
    pub(super) fn all(network: &Network) -> Vec<Self> {
        let tanks = network.nodes().filter(|(_, node)| node.as_tank().is_some());
        let store = |(node, _)| {
            let mut store = Self {
                node,
                level: 0.0,
                volume: 0.0,
                least: 0.0,
                most: 0.0,
                inflow: 0.0,
            };
            store.refresh(network, true);
            store
        };
        tanks.map(store).collect()
    }

    pub(super) fn find(stores: &[Self], node: NodeIndex) -> Option<&Self> {
        stores
            .binary_search_by_key(&node, |store| store.node)
            .ok()
            .map(|at| &stores[at])
    }

    pub(super) fn tank<'a>(&self, network: &'a Network) -> &'a Tank {
        network
            .node(self.node)
            .as_tank()
            .expect("a store is made only for a tank")
    }

    /// Takes the tank's shape and limits from the network, and its level too if asked.
    pub(super) fn refresh(&mut self, network: &Network, take_level: bool) {
        let tank = self.tank(network);
        self.level = if take_level {
            tank.level
        } else {
            self.level.clamp(tank.min_level, tank.max_level)
        };
        [self.volume, self.least, self.most] =
            [self.level, tank.min_level, tank.max_level].map(|level| tank.volume_at(level));
    }

    pub(super) fn take_inflow(&mut self, solution: &Solution) {
        self.inflow = solution.node_at(self.node).demand();
    }

    /// Adds a volume, moves to a limit that is then within `reach` of it, and gives what spills.
    pub(super) fn add(&mut self, network: &Network, volume: f64, reach: f64) -> f64 {
        let (tank, total) = (self.tank(network), self.volume + volume);
        if volume > 0.0 && total + reach >= self.most {
            (self.volume, self.level) = (self.most, tank.max_level);
        } else if volume < 0.0 && total - reach <= self.least {
            (self.volume, self.level) = (self.least, tank.min_level);
        } else if volume != 0.0 {
            (self.volume, self.level) = (total, tank.level_at(total));
        }
        if tank.overflow {
            (total - self.most).max(0.0)
        } else {
            0.0
        }
    }

    pub(super) fn publish(&self, network: &Network, conditions: &mut Conditions) {
        conditions.set_level(self.node, self.tank(network), self.level);
    }

    /// How far the level moves in some seconds at the present flow.
    pub(super) fn level_change(&self, network: &Network, seconds: f64) -> f64 {
        let tank = self.tank(network);
        let level = |change: f64| tank.level_at(self.volume + change * self.inflow.abs() * seconds);
        (level(1.0) - level(0.0)).max(level(0.0) - level(-1.0))
    }

    /// The volume of the limit that the tank is moving towards, unless it is there already.
    pub(super) fn limit_ahead(&self) -> Option<f64> {
        let limit = if self.inflow > 0.0 {
            self.most
        } else {
            self.least
        };
        ((limit - self.volume) * self.inflow > 0.0).then_some(limit)
    }

    /// The volume at a control's level, if the tank is moving to cross it into the control's side.
    pub(super) fn threshold_ahead(&self, network: &Network, side: Side, level: f64) -> Option<f64> {
        let nears = match side {
            Side::Above => self.level < level && self.inflow > 0.0,
            Side::Below => self.level > level && self.inflow < 0.0,
        };
        nears.then(|| self.tank(network).volume_at(level))
    }

    pub(super) fn time_to(&self, volume: f64) -> f64 {
        (volume - self.volume) / self.inflow
    }
}
