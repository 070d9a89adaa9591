//! Bringing the compiled equations up to date with the conditions of the moment.

use std::sync::Arc;

use hydro_graph::{LinkIndex, Network, NodeIndex};

use super::{Device, Engine, State};
use crate::conditions::Conditions;
use crate::element::{Element, Regulator};

impl Engine {
    pub(crate) fn load(&mut self, network: &Network, conditions: &Conditions) {
        let layout = Arc::clone(&self.layout);
        for (head, node) in self
            .iterate
            .heads
            .iter_mut()
            .zip(&layout.core)
            .skip(layout.unknowns)
        {
            *head = conditions.known_heads[node.index()];
        }
        let links = layout
            .sources
            .iter()
            .enumerate()
            .take_while(|(_, source)| source.element < network.link_count());
        for (at, source) in links.filter(|(_, source)| !source.mirrored) {
            let link = LinkIndex::new(source.element);
            let gates = <[NodeIndex; 2]>::from(network.ends(link))
                .map(|node| conditions.gates[node.index()]);
            let made_from = Some((conditions.settings[source.element], gates));
            if self.devices[at].made_from != made_from {
                self.elements[source.element] = Element::of_link(network, link, conditions);
                self.plain_losses[source.element].0 = f64::NAN;
                if layout.sources.get(at + 1).is_some_and(|next| next.mirrored) {
                    self.remake_pair(at);
                } else {
                    self.remake_device(at);
                }
                self.devices[at].made_from = made_from;
            }
        }
        if self.loaded_revision.replace(conditions.demand_revision)
            != Some(conditions.demand_revision)
        {
            self.load_demands(network, conditions);
        } else {
            let first_outflow = self.devices.len() - layout.outflows.len();
            for store in &layout.stores {
                self.load_outflow(network, conditions, store.device - first_outflow);
            }
        }
        self.load_levels();
    }

    fn load_demands(&mut self, network: &Network, conditions: &Conditions) {
        let layout = Arc::clone(&self.layout);
        self.fixed_demands.clone_from(&conditions.requested);
        conditions
            .draws
            .iter()
            .for_each(|&(node, flow)| self.fixed_demands[node.index()] += flow);
        (0..layout.outflows.len()).for_each(|at| self.load_outflow(network, conditions, at));

        self.tree_demands.clone_from(&self.fixed_demands);
        for branch in &layout.branches {
            self.tree_demands[branch.from as usize] += self.tree_demands[branch.to as usize];
        }
        for (demand, node) in self.core_demands.iter_mut().zip(&layout.core) {
            *demand = self.tree_demands[node.index()];
        }
        for (chain, &[_, end]) in layout.chains.iter().zip(&layout.ends) {
            let mut gone = 0.0;
            for at in chain.start + 1..chain.end {
                gone += self.tree_demands[layout.crossings[at].from as usize];
                self.offsets[at] = gone;
            }
            self.core_demands[end as usize] += gone;
        }
        self.members.set_offsets(&self.offsets);
    }

    fn load_outflow(&mut self, network: &Network, conditions: &Conditions, at: usize) {
        let outflow = self.layout.outflows[at];
        self.elements[network.link_count() + at] = outflow.element(
            network,
            conditions,
            &mut self.fixed_demands[outflow.node.index()],
        );
        self.remake_device(self.devices.len() - self.layout.outflows.len() + at);
    }

    /// Remakes a link's two edges, and gives its reverse flow to the one that can now carry it.
    fn remake_pair(&mut self, at: usize) {
        let edge = self.layout.chains.len() + at;
        let flow = self.iterate.flows[edge] - self.iterate.flows[edge + 1];
        self.remake_device(at);
        self.remake_device(at + 1);
        if flow < 0.0 {
            for (side, flow) in [flow, -flow].into_iter().enumerate() {
                let device = &mut self.devices[at + side];
                (device.state, self.iterate.flows[edge + side]) =
                    device.carried_over(State::Free, flow);
            }
        }
    }

    fn remake_device(&mut self, at: usize) {
        let (edge, source) = (self.layout.chains.len() + at, self.layout.sources[at]);
        let (before, element) = (self.devices[at], &self.elements[source.element]);
        let mut device = Device::new(source, element);
        let typical = element.typical_flow;
        let resists = element.is_resistive() && element.regulator.is_none();
        let secant = if resists {
            (element.loss(typical).head - element.lift) / typical
        } else {
            0.0
        };
        (self.edges.typical_flows[edge], self.edges.floors[edge]) =
            (typical, slope_floor(secant, typical));
        (device.state, self.iterate.flows[edge]) =
            device.carried_over(before.state, self.iterate.flows[edge]);
        self.devices[at] = device;
        if before.is_shut() {
            self.restart_device(at);
        }
    }

    pub(super) fn restart_device(&mut self, at: usize) {
        let (edge, device) = (self.layout.chains.len() + at, &mut self.devices[at]);
        let held_end = usize::from(matches!(device.regulator, Some(Regulator::Reduce(_))));
        let held = self.layout.ends[edge][held_end];
        let can_regulate =
            (held as usize) < self.layout.unknowns && self.layout.store_at(held).is_none();
        (device.state, self.iterate.flows[edge]) =
            device.first_guess(&self.elements[device.element], can_regulate);
    }

    /// Takes a chain's scales from its narrowest link.
    pub(super) fn scale_chain(&mut self, chain: usize) {
        let crossings = &self.layout.crossings[self.layout.chains[chain].clone()];
        let members = crossings
            .iter()
            .map(|crossing| &self.elements[crossing.link as usize]);
        if let Some(element) = members.min_by(|a, b| a.typical_flow.total_cmp(&b.typical_flow)) {
            let typical = element.typical_flow;
            self.edges.typical_flows[chain] = typical;
            self.edges.floors[chain] = slope_floor(element.head_loss(typical) / typical, typical);
        }
    }
}

/// Far below any slope that matters, yet large enough that round-off in the heads moves no water.
fn slope_floor(typical_secant: f64, typical_flow: f64) -> f64 {
    let one_velocity_head = 0.05 / typical_flow;
    if typical_secant > 0.0 {
        (1e-8 * typical_secant).max(1e-11 * one_velocity_head)
    } else {
        1e-8 * one_velocity_head
    }
}
