//! Whether a tank at its limit shuts its links, as in EPANET, or passes on what it gets.

use hydro_graph::{Network, NodeIndex, Status, Stepping};

use crate::Solver;
use crate::model::conditions::Storage;
use crate::model::outflow::OutflowKind;
use crate::results::hydraulics::OutflowState;

/// Empty tanks pass for the sake of reduced demand only if that makes up this share of it.
const LEAST_RELIEF: f64 = 1e-3;

/// A tank that water can pass through. With one link there is nothing to pass on.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Passage {
    pub(crate) tank: NodeIndex,
    /// Shutting its links has left someone short, so it passes from then on.
    pub(crate) needed: bool,
    /// It passes for now, to save steps.
    pub(crate) hurried: bool,
}

impl Passage {
    /// In order of node.
    pub(crate) fn all(network: &Network) -> Vec<Self> {
        let tanks = network.nodes().filter(|(_, node)| node.as_tank().is_some());
        tanks
            .filter(|&(tank, _)| network.hops_from(tank).nth(1).is_some())
            .map(|(tank, _)| Self {
                tank,
                needed: false,
                hurried: false,
            })
            .collect()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Limit {
    Empty,
    Full,
}

impl Solver {
    /// Solves and checks, with each tank at a limit doing what the way of stepping asks of it.
    pub(crate) fn solve_past_tanks(&mut self) {
        self.solve_with_gates();
        for limit in [Limit::Empty, Limit::Full] {
            if !self.converged
                || !self
                    .passages
                    .iter()
                    .any(|passage| self.holds_back(passage, limit))
            {
                continue;
            }
            let (is_cut_off, lack) = (self.is_cut_off(limit), self.reduced_demand());
            if !is_cut_off && (limit == Limit::Full || lack == 0.0) {
                continue;
            }
            let shut = self.passages.clone();
            for at in 0..self.passages.len() {
                self.passages[at].needed |= self.is_at(self.passages[at].tank, limit);
            }
            self.solve_with_gates();
            let helps = self.converged && self.reduced_demand() < (1.0 - LEAST_RELIEF) * lack;
            if !is_cut_off && !helps {
                self.passages = shut;
                self.solve_with_gates();
            }
        }
    }

    fn solve_with_gates(&mut self) {
        let (conditions, mut any) = (&mut self.solution.conditions, false);
        for passage in &self.passages {
            let gate = &mut conditions.gates[passage.tank.index()];
            gate.passes = gate.is_at_limit()
                && (self.stepping == Stepping::Adaptive || passage.needed || passage.hurried);
            any |= gate.passes;
        }
        if any && conditions.storage.is_empty() {
            self.give_tanks_storage();
        }
        self.solve_holding_tanks();
    }

    /// Makes every tank an unknown of the equations.
    pub(crate) fn give_tanks_storage(&mut self) {
        let storage = vec![Storage::default(); self.network().node_count()];
        self.solution.conditions.storage = storage;
        self.engines.clear();
    }

    fn is_at(&self, tank: NodeIndex, limit: Limit) -> bool {
        let gate = self.solution.conditions.gates[tank.index()];
        match limit {
            Limit::Empty => !gate.supplies,
            Limit::Full => !gate.accepts,
        }
    }

    /// Whether a tank at this limit has its links shut, and water that it could pass on.
    fn holds_back(&self, passage: &Passage, limit: Limit) -> bool {
        let gate = self.solution.conditions.gates[passage.tank.index()];
        let has_no_range = !gate.supplies && !gate.accepts;
        self.is_at(passage.tank, limit)
            && !gate.passes
            && (has_no_range || self.solution.node_at(passage.tank).demand() != 0.0)
    }

    /// What pressure-driven demands lack, m³/s.
    fn reduced_demand(&self) -> f64 {
        let outflows = self.solution.hydraulics.outflows.iter();
        let demands = outflows.filter(|state| state.outflow.kind == OutflowKind::PressureDemand);
        demands.map(|state| state.asked - state.flow).sum()
    }

    /// Whether a tank at this limit borders on a zone with no head, and such a zone is starved or flooded.
    fn is_cut_off(&self, limit: Limit) -> bool {
        let solution = &self.solution;
        let borders = |passage: &Passage| {
            self.is_at(passage.tank, limit)
                && self.network().hops_from(passage.tank).any(|hop| {
                    solution.link_at(hop.link).set_status() != Status::Closed
                        && solution.node_at(hop.to).head().is_none()
                })
        };
        let suffers = |state: &OutflowState| match (limit, state.outflow.kind) {
            (Limit::Full, _) => state.shortage() < 0.0,
            (Limit::Empty, OutflowKind::Emitter) => true,
            (Limit::Empty, OutflowKind::PressureDemand) => state.flow < state.asked,
            (Limit::Empty, _) => state.shortage() > 0.0,
        };
        let mut outflows = solution.hydraulics.outflows.iter();
        self.passages.iter().any(borders)
            && outflows.any(|state| {
                suffers(state) && solution.hydraulics.head(state.outflow.node).is_none()
            })
    }
}
