//! Tanks that a valve holds at one level, as an altitude valve does.
//!
//! Against a tank's fixed head such a valve is wide open below the level and shut above it. At the
//! very level any flow is valid, and the one that lasts is that which keeps the tank still.

use hydro_graph::element::{Law, Regulator};
use hydro_graph::{LinkIndex, Network, NodeIndex, NodeKind};

use crate::{Solution, Solver};

/// A tank this near to such a level is at it, m. A valve beside a shortage is eased by less.
const AT_LEVEL: f64 = 5e-7;
/// To find out whether it is held, its head is let rise by this much per m³/s of inflow, m…
const TRIAL_RISE: f64 = 10.0;
/// …and must then move less than this, m.
const STILL: f64 = 3e-7;

/// The valves that meet a tank with no pipe between.
pub(crate) fn valves_at_tanks(network: &Network) -> Vec<LinkIndex> {
    let tanks = network.nodes().filter(|(_, node)| node.as_tank().is_some());
    let links = tanks
        .flat_map(|(tank, _)| network.hops_from(tank))
        .map(|hop| hop.link);
    links
        .filter(|&link| network.link(link).as_valve().is_some())
        .collect()
}

impl Solver {
    /// The heads at which valves, as they are now set, may hold their tanks.
    pub(crate) fn holding_heads(&self) -> Vec<(NodeIndex, f64)> {
        let (network, conditions) = (self.network(), &self.solution.conditions);
        let mut heads = Vec::new();
        for &link in self.valves_at_tanks.iter() {
            let element = conditions.element(network, link);
            let (from, to) = network.ends(link);
            match (element.regulator, &element.law) {
                _ if element.is_shut() => {}
                (Some(Regulator::Reduce(setting)), _) => heads.push((to, setting)),
                (Some(Regulator::Sustain(setting)), _) => heads.push((from, setting)),
                (None, Law::Breaker { least, .. }) => {
                    for (tank, other) in [(from, to), (to, from)] {
                        if matches!(network.node(other).kind, NodeKind::Reservoir(_)) {
                            let head = conditions.known_heads[other.index()];
                            heads.extend([(tank, head - least), (tank, head + least)]);
                        }
                    }
                }
                (None, _) => {}
            }
        }
        heads.retain(|&(node, _)| network.node(node).as_tank().is_some());
        heads
    }

    /// Solves and checks, with each tank that a valve can hold where it is kept still.
    pub(crate) fn solve_holding_tanks(&mut self) {
        let mut held = self.holding_heads();
        let known_heads = &self.solution.conditions.known_heads;
        held.retain(|&(tank, head)| (known_heads[tank.index()] - head).abs() <= AT_LEVEL);
        held.sort_by_key(|&(tank, _)| tank);
        held.dedup_by_key(|&mut (tank, _)| tank);
        if !held.is_empty() && self.solution.conditions.storage.is_empty() {
            self.give_tanks_storage();
        }
        loop {
            self.swap_heads(&mut held, TRIAL_RISE);
            self.solve_stage();
            self.swap_heads(&mut held, 0.0);
            let (tried, heads) = (held.len(), &self.solution.hydraulics.heads);
            held.retain(|&(tank, head)| {
                self.converged && (heads[tank.index()] - head).abs() <= STILL
            });
            if held.len() == tried {
                let Solution {
                    conditions,
                    hydraulics,
                    ..
                } = &mut self.solution;
                for (tank, _) in held {
                    hydraulics.heads[tank.index()] = conditions.known_heads[tank.index()];
                }
                return;
            }
        }
    }

    fn swap_heads(&mut self, held: &mut [(NodeIndex, f64)], rise: f64) {
        let conditions = &mut self.solution.conditions;
        for (tank, head) in held {
            std::mem::swap(head, &mut conditions.known_heads[tank.index()]);
            conditions.storage[tank.index()].rise = rise;
        }
    }
}
