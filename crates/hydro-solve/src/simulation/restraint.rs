//! Noticing a link that switches too often, and keeping it from dragging out the run.
//!
//! A restrained link rests after every other switch, and the switch between comes when its
//! condition says so. It then does its work for the right share of the time.

use hydro_graph::{LinkIndex, NodeIndex, Status};

use super::tanks::Store;
use crate::Solver;
use crate::operation::comparisons::tanks_tested_for;
use crate::operation::controls::{TIME_SLACK, When};

/// This many quick switches in a row are chatter.
const CHATTER_COUNT: u32 = 10;
/// A switch within this many seconds of the last, or within one of EPANET's rule steps, is quick.
const QUICK: f64 = 60.0;
/// How long a restrained link rests, s, unless the hydraulic step is shorter.
const REST: f64 = 60.0;
/// A link that switches more often than this in the length of a rest is restrained.
const MOST_SWITCHES_IN_REST: u32 = 6;

/// When a restrained link rests.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Rests {
    /// Open, which starves no one.
    Open,
    /// Closed, because resting open made its tank spill.
    Closed,
    /// Open, because its tank also ran empty while it rested closed.
    OpenForGood,
}

#[derive(Debug, Clone)]
pub(super) struct Restraint {
    last_switch: f64,
    quick_switches: u32,
    /// The start of the latest stretch as long as a rest, and the switches in it.
    burst: (f64, u32),
    pub(super) has_chattered: bool,
    rests: Option<Rests>,
    /// The tanks whose levels switch it, found when it is first restrained.
    tanks: Vec<NodeIndex>,
    rests_until: f64,
}

impl Default for Restraint {
    fn default() -> Self {
        Self {
            last_switch: f64::NEG_INFINITY,
            quick_switches: 0,
            burst: (f64::NEG_INFINITY, 0),
            has_chattered: false,
            rests: None,
            tanks: Vec::new(),
            rests_until: 0.0,
        }
    }
}

impl Restraint {
    /// Takes note that a control or rule has switched the link, or that rules contest it.
    pub(super) fn count_switch(&mut self, solver: &Solver, link: LinkIndex, rule_step: f64) {
        let (time, is_contested) = (solver.solution.time(), solver.contested.contains(&link));
        let rest = REST.min(solver.network().times().hydraulic_step);
        let is_quick =
            time - std::mem::replace(&mut self.last_switch, time) <= QUICK.max(rule_step);
        self.quick_switches = if is_quick { self.quick_switches + 1 } else { 0 };
        let (since, count) = self.burst;
        self.burst = if time - since <= rest {
            (since, count + 1)
        } else {
            (time, 1)
        };
        if self.rests.is_none() && (is_contested || self.burst.1 > MOST_SWITCHES_IN_REST) {
            (self.rests, self.tanks) = (Some(Rests::Open), switching_tanks(solver, link));
        }
        self.has_chattered |= self.rests.is_some() || self.quick_switches >= CHATTER_COUNT;
        let is_closed = solver.solution.link_at(link).set_status() == Status::Closed;
        // A contested link has no state that lasts, so it rests in both.
        if self
            .rests
            .is_some_and(|rests| is_contested || is_closed == (rests == Rests::Closed))
        {
            self.rests_until = time + rest;
        }
    }

    /// Ends a rest that does harm, and has the link rest the other way from then on.
    pub(super) fn review(&mut self, solver: &Solver, stores: &[Store]) {
        let time = solver.solution.time();
        if self.end_of_rest(time).is_none() {
            return;
        }
        let mut tanks = self
            .tanks
            .iter()
            .filter_map(|&tank| Store::find(stores, tank));
        let next = match self.rests {
            Some(Rests::Open) if tanks.any(|store| store.spills(solver.network())) => Rests::Closed,
            Some(Rests::Closed) if tanks.any(Store::is_empty) => Rests::OpenForGood,
            _ => return,
        };
        (self.rests, self.rests_until) = (Some(next), time);
    }

    pub(super) fn end_of_rest(&self, time: f64) -> Option<f64> {
        (self.rests_until > time + TIME_SLACK).then_some(self.rests_until)
    }
}

fn switching_tanks(solver: &Solver, link: LinkIndex) -> Vec<NodeIndex> {
    let of_controls = solver
        .controls
        .iter()
        .filter_map(|control| match control.when {
            When::Level(node, ..) if control.link == link => Some(node),
            _ => None,
        });
    of_controls
        .chain(tanks_tested_for(solver.network(), link))
        .collect()
}
