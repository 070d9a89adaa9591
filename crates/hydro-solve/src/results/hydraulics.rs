//! The flows and heads that an iteration found.

use hydro_graph::{Network, NodeIndex};

use crate::model::State;
use crate::model::outflow::{Outflow, OutflowKind};

/// A demand is met if it lacks less than this share.
const MET: f64 = 1e-9;

#[derive(Debug, Clone, Copy)]
pub(crate) struct OutflowState {
    pub(crate) outflow: Outflow,
    pub(crate) flow: f64,
    /// The whole of a demand or inflow.
    pub(crate) asked: f64,
    /// Its node's head; at a tank, the head on the throttled side.
    pub(crate) head: f64,
    pub(crate) state: State,
}

impl OutflowState {
    /// What a rationed demand lacks; negative for an inflow that has nowhere to go.
    pub(crate) fn shortage(&self) -> f64 {
        let lack = self.asked - self.flow;
        if self.outflow.kind == OutflowKind::Ration && lack.abs() > MET * self.asked.abs() {
            lack
        } else {
            0.0
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Hydraulics {
    /// Always finite, but meaningful only where `determined`.
    pub(crate) heads: Vec<f64>,
    pub(crate) determined: Vec<bool>,
    pub(crate) flows: Vec<f64>,
    pub(crate) states: Vec<State>,
    /// In order of node.
    pub(crate) outflows: Vec<OutflowState>,
}

impl Hydraulics {
    pub(crate) fn new(network: &Network) -> Self {
        let (nodes, links) = (network.node_count(), network.link_count());
        Self {
            heads: vec![0.0; nodes],
            determined: vec![false; nodes],
            flows: vec![0.0; links],
            states: vec![State::Free; links],
            outflows: Vec::new(),
        }
    }

    /// Copies what a new compilation starts from.
    pub(crate) fn copy_start_from(&mut self, other: &Self) {
        self.heads.clone_from(&other.heads);
        self.flows.clone_from(&other.flows);
        self.states.clone_from(&other.states);
        self.outflows.clone_from(&other.outflows);
    }

    #[inline]
    pub(crate) fn head(&self, node: NodeIndex) -> Option<f64> {
        self.determined[node.index()].then_some(self.heads[node.index()])
    }

    pub(crate) fn outflow(&self, outflow: Outflow) -> Option<&OutflowState> {
        let first = self
            .outflows
            .partition_point(|state| state.outflow.node < outflow.node);
        let mut here = self.outflows[first..]
            .iter()
            .take_while(|state| state.outflow.node == outflow.node);
        here.find(|state| state.outflow == outflow)
    }

    /// The heads that flow from one node to another meets, which a throttling tank raises or lowers.
    pub(crate) fn heads_met(&self, from: NodeIndex, to: NodeIndex) -> [f64; 2] {
        let [level_from, level_to] = [from, to].map(|node| self.heads[node.index()]);
        [
            level_from + self.throttle(from).min(0.0),
            level_to + self.throttle(to).max(0.0),
        ]
    }

    /// The loss that a full tank adds to its inlets or, negative, an empty one to its outlets, m.
    pub(crate) fn throttle(&self, node: NodeIndex) -> f64 {
        let kind = OutflowKind::Storage;
        self.outflow(Outflow { node, kind })
            .map_or(0.0, |store| store.head - self.heads[node.index()])
    }

    pub(crate) fn is_short(&self) -> bool {
        self.outflows.iter().any(|state| state.shortage() != 0.0)
    }
}

/// What the equations hardly determine at a regulator.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Loose {
    Flow,
    Head,
}
