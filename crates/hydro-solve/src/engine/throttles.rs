//! Tanks at their limits, which pass on what they get.
//!
//! A tank is an unknown node with a store: an outflow whose law is the tank's level, and whose
//! bound is the room that is left. While the store is at that bound, the node's head leaves the
//! level, and the difference is the loss that all the throttled links share. The other links still
//! take their water from the node, but answer to the level, which has known positions of its own.

use hydro_graph::Tolerances;
use petgraph::unionfind::UnionFind;

use super::layout::Store;
use super::{Engine, State};

/// A throttle is eased by this many mass tolerances, so that no step takes the change for round-off.
const EASING: f64 = 1e3;

impl Engine {
    /// The positions whose heads drive an edge: its ends, or the level of a tank that is not throttling it.
    #[inline]
    pub(super) fn sensed(&self, edge: usize) -> [u32; 2] {
        let [from, to] = self.layout.ends[edge];
        if self.layout.stores.is_empty() || to == self.layout.datum() {
            return [from, to];
        }
        let level_if = |end: u32, state: State, limit: usize| match self.layout.store_at(end) {
            Some(store) if self.devices[store.device].state == state => store.levels[limit],
            _ => end,
        };
        [
            level_if(from, State::Upper, 1),
            level_if(to, State::Lower, 0),
        ]
    }

    /// Whether a tank keeps an edge at rest: a full one that it would feed, or an empty one at either end.
    pub(super) fn is_held_back(&self, edge: usize) -> bool {
        let state = |end: u32| Some(self.devices[self.layout.store_at(end)?.device].state);
        let [from, to] = self.layout.ends[edge].map(state);
        self.is_at_rest(edge)
            && (from == Some(State::Lower) || matches!(to, Some(State::Lower | State::Upper)))
    }

    /// Gives each tank the levels that its store has at its bounds.
    pub(super) fn load_levels(&mut self) {
        for store in &self.layout.stores {
            let device = &self.devices[store.device];
            for (position, flow) in store.levels.into_iter().zip([device.least, device.most]) {
                if flow.is_finite() {
                    self.iterate.heads[position as usize] = self.level_at(store, flow);
                }
            }
        }
    }

    /// A tank's level at a flow into its store.
    pub(super) fn level_at(&self, store: &Store, flow: f64) -> f64 {
        let device = &self.devices[store.device];
        device.loss(&self.elements[device.element], flow).head
    }

    /// A tank's level at the present flow into its store.
    pub(super) fn level(&self, store: &Store) -> f64 {
        self.level_at(
            store,
            self.iterate.flows[self.layout.chains.len() + store.device],
        )
    }

    /// By position: whether any link carries water to or from it.
    pub(super) fn carrying(&self) -> Vec<bool> {
        let mut carrying = vec![false; self.iterate.heads.len()];
        for edge in self
            .layout
            .link_devices()
            .filter(|&edge| !self.is_at_rest(edge))
        {
            for end in self.layout.ends[edge] {
                carrying[end as usize] = true;
            }
        }
        carrying
    }

    /// The throttling tanks round which the water goes in a closed circuit, or at fixed flows.
    ///
    /// Their balance holds for a whole range of losses, of which a float valve takes the least.
    pub(super) fn loose_throttles(&self) -> Vec<Store> {
        let mut stores = self.layout.stores.clone();
        stores.retain(|store| self.devices[store.device].is_bound());
        if stores.is_empty() {
            return stores;
        }
        let zone = |position: u32| self.layout.zones[position as usize];
        let mut joined = UnionFind::<u32>::new(self.layout.zone_count);
        for (edge, device) in (self.layout.chains.len()..).zip(&self.devices) {
            if !device.is_bound() {
                let [from, to] = self.layout.ends[edge];
                joined.union(zone(from), zone(to));
            }
        }
        let carrying = self.carrying();
        stores.retain(|store| carrying[store.node as usize] && !joined.equiv(zone(store.node), 0));
        stores
    }

    /// Gives these tanks a little more room, which takes their losses down to the least, or takes it back.
    pub(super) fn ease_throttles(&mut self, stores: &[Store], tolerances: Option<Tolerances>) {
        let room = tolerances.map_or(0.0, |tolerances| EASING * self.mass_tolerance(tolerances));
        for store in stores {
            let device = &mut self.devices[store.device];
            let element = &self.elements[device.element];
            device.least = element.least_flow - room;
            device.most = element.most_flow + room;
            let flow = &mut self.iterate.flows[self.layout.chains.len() + store.device];
            (device.state, *flow) = device.carried_over(device.state, *flow);
        }
    }
}
