//! Taking edits into the compiled equations.
//!
//! Each method that can fail gives false if the equations have changed shape and must be compiled again.

use hydro_graph::{LinkIndex, Network, NodeIndex};

use super::System;
use super::layout::role;
use crate::model::conditions::Conditions;
use crate::model::outflow::Outflow;

impl System {
    pub(crate) fn link_changed(
        &mut self,
        network: &Network,
        conditions: &Conditions,
        link: LinkIndex,
    ) -> bool {
        let fits = self.take_law(network, conditions, link);
        if let Some(chain) = self.members.edge_of(link.index()).filter(|_| fits) {
            self.unscaled.push(chain);
        }
        // Edits with no solve between them must not make the list grow for ever.
        if self.unscaled.len() > 2 * self.elements.len() {
            self.scale_chains();
        }
        fits
    }

    pub(crate) fn laws_changed(&mut self, network: &Network, conditions: &Conditions) -> bool {
        self.demands.revision = None;
        self.members.correlation = network.environment().friction;
        self.trees.correlation = network.environment().friction;
        let mut links = network.links();
        let fits = links.all(|(link, _)| self.take_law(network, conditions, link));
        self.scale_chains();
        fits
    }

    fn take_law(&mut self, network: &Network, conditions: &Conditions, link: LinkIndex) -> bool {
        let at = link.index();
        if let Some(device) = self.layout.device_of(at) {
            self.devices[device].made_from = None;
            return true;
        }
        let element = conditions.element(network, link);
        let members = if self.members.has(at) {
            &mut self.members
        } else {
            self.demands.are_in_trees = false;
            &mut self.trees
        };
        if role(&element) != self.layout.roles[at] || !members.update(at, &element) {
            return false;
        }
        self.elements[at] = element;
        true
    }

    pub(crate) fn node_changed(
        &mut self,
        network: &Network,
        conditions: &Conditions,
        node: NodeIndex,
    ) -> bool {
        for hop in network.hops_from(node) {
            if let Some(device) = self.layout.device_of(hop.link.index()) {
                self.devices[device].made_from = None;
            }
        }
        self.outflows_changed(network, conditions, node)
    }

    pub(crate) fn outflows_changed(
        &mut self,
        network: &Network,
        conditions: &Conditions,
        node: NodeIndex,
    ) -> bool {
        self.demands.revision = None;
        let layout = &*self.layout;
        let first = (layout.outflows).partition_point(|outflow| outflow.node < node);
        let present = layout.outflows[first..].iter().copied();
        let leaks = layout.leaking[node.index()];
        let needed = Outflow::all_at(network, conditions, node, leaks, layout.is_rationed);
        present
            .take_while(|outflow| outflow.node == node)
            .eq(needed)
    }

    /// Takes the devices of another from the same compilation.
    pub(crate) fn take_devices(&mut self, other: &Self) {
        for (device, original) in self.devices.iter_mut().zip(&other.devices) {
            if device.made_from != original.made_from || device.made_from.is_none() {
                self.elements[device.element].clone_from(&other.elements[device.element]);
            }
            *device = *original;
            self.typical_flows[device.edge] = other.typical_flows[device.edge];
            self.floors[device.edge] = other.floors[device.edge];
        }
    }
}
