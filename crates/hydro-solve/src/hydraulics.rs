//! The raw numbers of a solution.

use hydro_graph::{Network, NodeIndex};

use crate::engine::State;
use crate::outflow::{Outflow, OutflowKind};

/// How well a solution satisfies the plain laws on the whole network.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Residuals {
    /// The worst imbalance of flow at a junction, m³/s.
    pub mass: f64,
    /// The worst departure of a link from its law or its status condition, m.
    pub energy: f64,
    /// A bound on the imbalance of head round any fundamental loop, m.
    pub loops: f64,
}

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
        if self.outflow.kind == OutflowKind::Ration && lack.abs() > 1e-9 * self.asked.abs() {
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
    /// All that leaves the network at each node.
    pub(crate) demands: Vec<f64>,
    pub(crate) flows: Vec<f64>,
    pub(crate) states: Vec<State>,
    /// In order of node.
    pub(crate) outflows: Vec<OutflowState>,
    pub(crate) iterations: u32,
    pub(crate) residuals: Residuals,
}

impl Hydraulics {
    pub(crate) fn new(network: &Network) -> Self {
        let (nodes, links) = (network.node_count(), network.link_count());
        Self {
            heads: vec![0.0; nodes],
            determined: vec![false; nodes],
            demands: vec![0.0; nodes],
            flows: vec![0.0; links],
            states: vec![State::Free; links],
            outflows: Vec::new(),
            iterations: 0,
            residuals: Residuals::default(),
        }
    }

    /// Copies what a new compilation starts from.
    pub(crate) fn copy_start_from(&mut self, other: &Self) {
        self.heads.clone_from(&other.heads);
        self.flows.clone_from(&other.flows);
        self.states.clone_from(&other.states);
        self.outflows.clone_from(&other.outflows);
    }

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
            .filter(|store| store.state != State::Free)
            .map_or(0.0, |store| store.head - self.heads[node.index()])
    }

    pub(crate) fn is_short(&self) -> bool {
        self.outflows.iter().any(|state| state.shortage() != 0.0)
    }
}
