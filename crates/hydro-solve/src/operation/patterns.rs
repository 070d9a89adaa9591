//! Applying the patterns of demand, reservoir head and pump speed.

use hydro_graph::{Action, Id, LinkIndex, Network, NodeIndex, NodeKind};

use crate::model::conditions::Conditions;

#[derive(Debug, Clone, Copy)]
struct DemandTerm {
    node: u32,
    /// A position in `Patterns::factors`.
    factor: u32,
    flow: f64,
}

/// A network's uses of patterns, with the ids resolved.
#[derive(Debug, Clone, Default)]
pub(crate) struct Patterns {
    /// In order of node.
    demands: Vec<DemandTerm>,
    reservoirs: Vec<(NodeIndex, usize)>,
    pumps: Vec<(LinkIndex, usize)>,
    /// What the demands were last scaled by: a factor for each pattern, then one for none.
    factors: Vec<f64>,
}

impl Patterns {
    pub(crate) fn new(network: &Network) -> Self {
        let mut patterns = Self::default();
        for (index, node) in network.nodes() {
            patterns.demands.extend(demand_terms(network, index));
            if let NodeKind::Reservoir(reservoir) = &node.kind {
                patterns
                    .reservoirs
                    .extend(find(network, &reservoir.pattern).map(|at| (index, at)));
            }
        }
        for (index, _) in network.links() {
            patterns.pumps.extend(speed_pattern(network, index));
        }
        patterns
    }

    pub(crate) fn node_changed(&mut self, network: &Network, index: NodeIndex) {
        let start = self
            .demands
            .partition_point(|term| (term.node as usize) < index.index());
        let count = self.demands[start..]
            .iter()
            .take_while(|term| term.node as usize == index.index())
            .count();
        self.demands
            .splice(start..start + count, demand_terms(network, index));
        self.factors.clear();
    }

    pub(crate) fn link_changed(&mut self, network: &Network, index: LinkIndex) {
        if network.link(index).as_pump().is_some() {
            self.pumps.retain(|&(pump, _)| pump != index);
            self.pumps.extend(speed_pattern(network, index));
        }
    }

    /// Sets demands and reservoir heads for the conditions' time.
    pub(crate) fn apply(&mut self, network: &Network, conditions: &mut Conditions) {
        let time = conditions.time;
        let factor = |at: usize| network.patterns()[at].factor_at(time, network.times());
        let multiplier = network.options().demand_multiplier;
        let factors: Vec<f64> = (0..network.patterns().len())
            .map(factor)
            .chain([1.0])
            .map(|f| f * multiplier)
            .collect();
        if factors != self.factors {
            conditions.requested.fill(0.0);
            for term in &self.demands {
                conditions.requested[term.node as usize] +=
                    term.flow * factors[term.factor as usize];
            }
            conditions.demand_revision += 1;
            self.factors = factors;
        }
        for &(node, pattern) in &self.reservoirs {
            conditions.reset_node(network, node);
            conditions.known_heads[node.index()] *= factor(pattern);
        }
    }

    /// The speeds that patterns give their pumps at this time.
    pub(crate) fn speeds(&self, network: &Network, time: f64) -> Vec<(LinkIndex, Action)> {
        let factor = |at: usize| network.patterns()[at].factor_at(time, network.times());
        self.pumps
            .iter()
            .map(|&(pump, pattern)| (pump, Action::Set(factor(pattern))))
            .collect()
    }

    /// The sum of the positive demands last applied.
    pub(crate) fn system_demand(&self) -> f64 {
        let flows = self
            .demands
            .iter()
            .map(|term| term.flow * self.factors[term.factor as usize]);
        flows.filter(|&flow| flow > 0.0).sum()
    }
}

fn find(network: &Network, pattern: &Option<Id>) -> Option<usize> {
    network.find_pattern(pattern.as_ref()?)
}

fn speed_pattern(network: &Network, index: LinkIndex) -> Option<(LinkIndex, usize)> {
    Some((
        index,
        find(network, &network.link(index).as_pump()?.speed_pattern)?,
    ))
}

fn demand_terms(network: &Network, index: NodeIndex) -> impl Iterator<Item = DemandTerm> {
    let demands = network
        .node(index)
        .as_junction()
        .map_or(&[][..], |junction| &junction.demands);
    demands
        .iter()
        .filter(|demand| demand.flow != 0.0)
        .map(move |demand| DemandTerm {
            node: index.index() as u32,
            factor: find(network, &demand.pattern).unwrap_or(network.patterns().len()) as u32,
            flow: demand.flow,
        })
}
