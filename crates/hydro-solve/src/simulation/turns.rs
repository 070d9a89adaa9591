//! Tanks that keep coming back to their limits under EPANET's stepping.
//!
//! A tank that shuts its links drains for as long as the step lasts. When two take turns, each ends
//! the other's step and the steps dwindle. Such a tank passes on what it gets instead. If it still
//! comes back, it is too quick for any explicit step, and the steps are implicit for a while.

use hydro_graph::NodeIndex;

use super::tanks::Store;

/// A tank that reaches a limit within this many seconds of the last time takes a quick turn.
const QUICK_TURN: f64 = 60.0;
/// After this many in a row it passes on what it gets…
const TURNS_TO_PASS: u32 = 3;
/// …and after this many the steps are implicit.
const TURNS_TO_IMPLICIT: u32 = 8;
/// A tank that holds only seconds of its flow makes them implicit for good, after this many.
const TURNS_OF_TINY_TANK: u32 = 2;

#[derive(Debug, Clone, Copy)]
struct Visits {
    tank: NodeIndex,
    /// Whether it was full, and whether empty, when last seen.
    limits: [bool; 2],
    last_arrival: f64,
    quick_turns: u32,
}

#[derive(Debug, Clone)]
pub(super) struct Turns {
    /// In order of node.
    tanks: Vec<Visits>,
    implicit_until: f64,
    /// How long the last spell of implicit steps was. Each is twice the one before.
    spell: f64,
}

impl Turns {
    pub(super) fn new(stores: &[Store]) -> Self {
        let tanks = stores.iter().map(|store| Visits {
            tank: store.node,
            limits: [store.is_full(), store.is_empty()],
            last_arrival: f64::NEG_INFINITY,
            quick_turns: 0,
        });
        Self {
            tanks: tanks.collect(),
            implicit_until: 0.0,
            spell: 0.0,
        }
    }

    /// Takes note of where a step has left the tanks. Gives those that have reached a limit.
    pub(super) fn enter(
        &mut self,
        stores: &[Store],
        time: f64,
        longest_step: f64,
    ) -> Vec<NodeIndex> {
        let mut arrived = Vec::new();
        for (visits, store) in self.tanks.iter_mut().zip(stores) {
            let limits = [store.is_full(), store.is_empty()];
            if std::mem::replace(&mut visits.limits, limits) == limits || limits == [false; 2] {
                continue;
            }
            arrived.push(store.node);
            let is_quick = time - std::mem::replace(&mut visits.last_arrival, time) <= QUICK_TURN;
            visits.quick_turns = if is_quick { visits.quick_turns + 1 } else { 0 };
            if visits.quick_turns >= TURNS_OF_TINY_TANK && store.is_tiny() {
                self.implicit_until = f64::INFINITY;
            } else if visits.quick_turns >= TURNS_TO_IMPLICIT && time >= self.implicit_until {
                self.spell = (2.0 * self.spell).max(longest_step);
                (self.implicit_until, visits.quick_turns) = (time + self.spell, TURNS_TO_PASS);
            }
        }
        arrived
    }

    pub(super) fn is_implicit(&self, time: f64) -> bool {
        time < self.implicit_until
    }

    /// Whether a tank passes on what it gets at this time.
    pub(super) fn is_hurried(&self, tank: NodeIndex, time: f64) -> bool {
        let found = self.tanks.binary_search_by_key(&tank, |visits| visits.tank);
        self.is_implicit(time) || found.is_ok_and(|at| self.tanks[at].quick_turns >= TURNS_TO_PASS)
    }
}
