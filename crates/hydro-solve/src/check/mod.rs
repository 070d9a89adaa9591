//! The check of an answer against the plain laws, on the whole network.
//!
//! It takes the network, the conditions, and the flows and heads, and makes its own laws. So a
//! fault in the reduction, the compiled laws or the states cannot hide in it.

mod departure;
mod friction;
mod laws;
pub(crate) mod loops;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use hydro_graph::{LinkIndex, Network, NodeIndex, SpanningForest, Target};

use departure::{Faces, violation};
use laws::Laws;

use crate::columns::{largest, total, update};
use crate::model::conditions::Conditions;
use crate::model::outflow::OutflowKind;
use crate::results::hydraulics::Hydraulics;

/// The round-off allowed on top of a tolerance, relative to the numbers involved.
const ROUND_OFF: f64 = 1e-12;
/// Round a loop, round-off gathers from up to this many links.
const LONG_LOOP: f64 = 100.0;

/// What the check finds.
#[derive(Debug, Clone)]
pub(crate) struct Balance {
    /// By node: all that leaves the network there.
    pub(crate) demands: Vec<f64>,
    /// By link: its loss less its fall of head, so far as its status does not excuse that.
    pub(crate) excesses: Vec<f64>,
    /// The worst imbalance at a junction, m³/s.
    pub(crate) mass: f64,
    /// The worst excess of a link or an outflow, m.
    pub(crate) energy: f64,
}

impl Balance {
    pub(crate) fn new(network: &Network) -> Self {
        Self {
            demands: vec![0.0; network.node_count()],
            excesses: vec![0.0; network.link_count()],
            mass: 0.0,
            energy: 0.0,
        }
    }
}

/// What no edit changes.
struct Topology {
    ends: Vec<(NodeIndex, NodeIndex)>,
    known_heads: Vec<NodeIndex>,
    forest: OnceLock<SpanningForest>,
}

/// Checks one answer after another, and remembers what it has worked out from the network.
#[derive(Clone)]
pub(crate) struct Checker {
    topology: Arc<Topology>,
    pub(crate) laws: Laws,
    /// Scratch.
    by_node: Vec<f64>,
}

/// One answer under check.
struct Audit<'a> {
    network: &'a Network,
    conditions: &'a Conditions,
    answer: &'a Hydraulics,
    balance: &'a mut Balance,
    failures: Vec<Target>,
}

impl Checker {
    pub(crate) fn new(network: &Network) -> Self {
        let known = network
            .nodes()
            .filter(|(_, node)| node.as_junction().is_none());
        let topology = Topology {
            ends: network
                .links()
                .map(|(link, _)| network.ends(link))
                .collect(),
            known_heads: known.map(|(node, _)| node).collect(),
            forest: OnceLock::new(),
        };
        Self {
            topology: Arc::new(topology),
            laws: Laws::new(network),
            by_node: vec![0.0; network.node_count()],
        }
    }

    /// Makes the laws now, so that each copy of this checker need not.
    pub(crate) fn prepare(&mut self, network: &Network, conditions: &Conditions, flows: &[f64]) {
        (self.laws).follow(network, conditions, &self.topology.known_heads);
        self.laws.learn(network, conditions, flows);
    }

    /// Fills in the balance, and gives the elements that fail.
    pub(crate) fn check(
        &mut self,
        network: &Network,
        conditions: &Conditions,
        answer: &Hydraulics,
        balance: &mut Balance,
    ) -> Vec<Target> {
        let failures = Vec::new();
        let mut audit = Audit {
            network,
            conditions,
            answer,
            balance,
            failures,
        };
        audit.mass(&self.topology, &mut self.by_node);
        audit.links(&self.topology, &mut self.laws);
        audit.outflows(&self.laws);
        audit.known_heads(&self.topology);
        // No loop can be further out than all the links together.
        let tolerance = network.options().tolerances.energy;
        if audit.failures.is_empty() && total(&audit.balance.excesses) > tolerance {
            let allowed = tolerance + LONG_LOOP * ROUND_OFF * largest(&answer.heads);
            let failing = self
                .loops(network, audit.balance)
                .filter(|(_, sum)| exceeds(*sum, allowed));
            audit
                .failures
                .extend(failing.map(|(chord, _)| Target::Link(chord)));
        }
        audit.failures
    }

    /// The imbalance round each independent loop of the whole network, closed links included.
    pub(crate) fn loops<'a>(
        &'a mut self,
        network: &'a Network,
        balance: &'a Balance,
    ) -> impl Iterator<Item = (LinkIndex, f64)> + 'a {
        let forest = (self.topology.forest).get_or_init(|| SpanningForest::new(network, |_| true));
        loops::imbalances(network, forest, &balance.excesses, &mut self.by_node)
    }
}

impl Audit<'_> {
    fn mass(&mut self, topology: &Topology, surplus: &mut [f64]) {
        // One link often starts where the last one ends, and two sums need not wait for each other.
        let demands = &mut self.balance.demands[..];
        surplus.fill(0.0);
        demands.fill(0.0);
        for (&(from, to), flow) in topology.ends.iter().zip(&self.answer.flows) {
            demands[from.index()] += flow;
            surplus[to.index()] += flow;
        }
        update(surplus, [demands], |arriving, [leaving]| arriving - leaving);
        demands.copy_from_slice(&self.conditions.requested);
        for &(node, flow) in &self.conditions.draws {
            demands[node.index()] += flow;
        }
        for node in &topology.known_heads {
            demands[node.index()] = surplus[node.index()];
        }
        for state in &self.answer.outflows {
            let demand = &mut demands[state.outflow.node.index()];
            *demand = match state.outflow.kind {
                OutflowKind::Storage => state.flow,
                OutflowKind::PressureDemand | OutflowKind::Ration => {
                    *demand - state.asked + state.flow
                }
                OutflowKind::Emitter | OutflowKind::Leak => *demand + state.flow,
            };
        }
        update(surplus, [demands], |surplus, [demand]| surplus - demand);
        self.balance.mass = largest(surplus);
        let tolerance = self.network.options().tolerances.mass;
        if self.balance.mass > tolerance {
            let allowed = tolerance + ROUND_OFF * largest(&self.answer.flows);
            let failing = (0..surplus.len()).filter(|&node| exceeds(surplus[node], allowed));
            self.failures
                .extend(failing.map(|node| Target::Node(NodeIndex::new(node))));
        }
    }

    fn links(&mut self, topology: &Topology, laws: &mut Laws) {
        let Self {
            network,
            conditions,
            answer,
            ..
        } = *self;
        let excesses = &mut self.balance.excesses;
        laws.follow(network, conditions, &topology.known_heads);
        laws.find_excesses(network, conditions, &topology.ends, answer, excesses);
        self.balance.energy = largest(excesses);
        let tolerance = network.options().tolerances.energy;
        if self.balance.energy <= 0.5 * tolerance {
            return;
        }
        // Where water is rationed the heads are huge and mean nothing, and only round-off is asked of them.
        for (link, (&(from, to), excess)) in
            topology.ends.iter().zip(excesses.iter_mut()).enumerate()
        {
            let size = Faces::between(from, to, answer).size();
            if exceeds(*excess, tolerance + ROUND_OFF * size) {
                self.failures.push(Target::Link(LinkIndex::new(link)));
            } else if answer.head(from).and(answer.head(to)).is_none() {
                *excess = 0.0;
            }
        }
        self.balance.energy = largest(excesses);
    }

    fn outflows(&mut self, laws: &Laws) {
        let Self {
            network,
            conditions,
            answer,
            ..
        } = *self;
        let tolerance = network.options().tolerances.energy;
        let missing = laws.outflows_missing_from(answer);
        self.failures
            .extend(missing.map(|outflow| Target::Node(outflow.node)));
        for at_node in answer
            .outflows
            .chunk_by(|a, b| a.outflow.node == b.outflow.node)
        {
            let node = at_node[0].outflow.node;
            let mut fixed_demand = conditions.requested[node.index()] + conditions.draw_at(node);
            for state in at_node {
                let element = state
                    .outflow
                    .element(network, conditions, &mut fixed_demand);
                let head = match state.outflow.kind {
                    OutflowKind::Storage => state.head,
                    _ => answer.heads[node.index()],
                };
                let loss = element.head_loss(state.flow);
                let excess = violation(&element, state.flow, loss, Faces::alike([head, 0.0]));
                if exceeds(excess, tolerance + ROUND_OFF * head.abs()) {
                    self.failures.push(Target::Node(node));
                } else if answer.determined[node.index()] {
                    self.balance.energy = self.balance.energy.max(excess.abs());
                }
            }
        }
    }

    fn known_heads(&mut self, topology: &Topology) {
        let tolerance = self.network.options().tolerances.energy;
        for node in &topology.known_heads {
            let at = node.index();
            let rise = self
                .conditions
                .storage
                .get(at)
                .map_or(0.0, |storage| storage.rise);
            let head = self.conditions.known_heads[at] + rise * self.balance.demands[at];
            if exceeds(
                self.answer.heads[at] - head,
                tolerance + ROUND_OFF * head.abs(),
            ) {
                self.failures.push(Target::Node(*node));
            }
        }
    }
}

fn exceeds(value: f64, allowed: f64) -> bool {
    !(value.abs() <= allowed && allowed.is_finite())
}
