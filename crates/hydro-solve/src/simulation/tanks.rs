//! The water in each tank.

use hydro_graph::{Network, NodeIndex, Side, Tank, Target};

use crate::Solution;
use crate::diagnosis::{Concern, Observation};
use crate::model::conditions::Conditions;
use crate::operation::controls::LEVEL_SLACK;

/// The share of a tank's volume that is round-off.
const ROUND_OFF: f64 = 1e-12;
/// An inflow below this is what a valve that holds the level lets by, m³/s.
const NO_SPILL: f64 = 1e-7;
/// A tank that holds less than this many seconds of its flow is hardly what was meant.
const LEAST_HOLDING_TIME: f64 = 10.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Store {
    pub(super) node: NodeIndex,
    pub(super) level: f64,
    pub(super) volume: f64,
    pub(super) least: f64,
    pub(super) most: f64,
    /// The net inflow at the last solved instant.
    pub(super) inflow: f64,
    /// The most that has gone in or out so far.
    pub(super) peak_flow: f64,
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
                peak_flow: 0.0,
            };
            store.refresh(network, true);
            store
        };
        tanks.map(store).collect()
    }

    pub(super) fn position(stores: &[Self], node: NodeIndex) -> Option<usize> {
        stores.binary_search_by_key(&node, |store| store.node).ok()
    }

    pub(super) fn find(stores: &[Self], node: NodeIndex) -> Option<&Self> {
        Self::position(stores, node).map(|at| &stores[at])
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

    pub(super) fn is_full(&self) -> bool {
        self.volume >= self.most
    }

    pub(super) fn is_empty(&self) -> bool {
        self.volume <= self.least
    }

    /// The volume between its limits; for one with no top, what it holds or a cubic metre.
    pub(super) fn working_volume(&self) -> f64 {
        let range = self.most - self.least;
        if range.is_finite() && range > 0.0 {
            range
        } else {
            (self.volume - self.least).max(1.0)
        }
    }

    pub(super) fn take_inflow(&mut self, solution: &Solution) {
        self.inflow = solution.node_at(self.node).demand();
        let hops = solution.network().hops_from(self.node);
        let both_ways: f64 = hops
            .map(|hop| solution.link_at(hop.link).flow().abs())
            .sum();
        self.peak_flow = self.peak_flow.max(0.5 * (both_ways + self.inflow.abs()));
    }

    pub(super) fn spills(&self, network: &Network) -> bool {
        self.tank(network).overflow && self.is_full() && self.inflow > NO_SPILL
    }

    /// Whether it holds only seconds of what has passed through it.
    pub(super) fn is_tiny(&self) -> bool {
        self.most - self.least < LEAST_HOLDING_TIME * self.peak_flow
    }

    pub(super) fn observe(&self) -> Option<Observation> {
        self.is_tiny().then_some(Observation {
            concern: Concern::TinyTank,
            target: Target::Node(self.node),
            value: self.peak_flow,
        })
    }

    /// Adds a volume, moves to a limit that is then within `reach` of it, and gives what spills.
    pub(super) fn add(&mut self, network: &Network, volume: f64, reach: f64) -> f64 {
        let (tank, total) = (self.tank(network), self.volume + volume);
        let round_off = ROUND_OFF * (self.volume.abs() + self.working_volume());
        if volume.abs() <= round_off && (self.is_full() || self.is_empty()) {
            return 0.0;
        }
        let reach = reach + round_off;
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

    /// When it reaches the limit that it is moving towards: never, if it is there already.
    pub(super) fn time_to_limit(&self) -> f64 {
        let limit = if self.inflow > 0.0 {
            self.most
        } else {
            self.least
        };
        let time = (limit - self.volume) / self.inflow;
        if time > 0.0 { time } else { f64::INFINITY }
    }

    /// When it reaches a control's level, if it is moving to cross it into the control's side.
    pub(super) fn time_to_threshold(
        &self,
        network: &Network,
        side: Side,
        level: f64,
    ) -> Option<f64> {
        let nears = match side {
            Side::Above => self.level < level && self.inflow > 0.0,
            Side::Below => self.level > level && self.inflow < 0.0,
        };
        nears.then(|| (self.tank(network).volume_at(level) - self.volume) / self.inflow)
    }

    /// The volume at a level, unless that is its present level, a limit or beyond one.
    pub(super) fn volume_if_within(&self, network: &Network, level: f64) -> Option<f64> {
        let tank = self.tank(network);
        let is_inside =
            level > tank.min_level + LEVEL_SLACK && level < tank.max_level - LEVEL_SLACK;
        (is_inside && (level - self.level).abs() > LEVEL_SLACK).then(|| tank.volume_at(level))
    }
}
