//! Taking edits into a compiled engine.
//!
//! Each method gives false if the equations have changed shape and must be compiled again.

use hydro_graph::{LinkIndex, Network, NodeIndex};

use super::{Engine, role};
use crate::conditions::Conditions;
use crate::element::Element;
use crate::outflow::Outflow;

impl Engine {
    pub(crate) fn link_changed(
        &mut self,
        network: &Network,
        conditions: &Conditions,
        link: LinkIndex,
    ) -> bool {
        let fits = self.take_law(network, conditions, link);
        if let Some(chain) = self.members.edge_of(link.index()).filter(|_| fits) {
            self.scale_chain(chain);
        }
        fits
    }

    pub(crate) fn laws_changed(&mut self, network: &Network, conditions: &Conditions) -> bool {
        self.loaded_revision = None;
        self.members.correlation = network.environment().friction;
        let mut links = network.links();
        let fits = links.all(|(link, _)| self.take_law(network, conditions, link));
        for chain in 0..self.layout.chains.len() {
            self.scale_chain(chain);
        }
        fits
    }

    fn take_law(&mut self, network: &Network, conditions: &Conditions, link: LinkIndex) -> bool {
        let at = link.index();
        if let Some(device) = self.layout.device_of(at) {
            self.devices[device].made_from = None;
            return true;
        }
        let element = Element::of_link(network, link, conditions);
        if role(network, link, &element) != self.layout.roles[at]
            || !self.members.update(at, &element)
        {
            return false;
        }
        (self.elements[at], self.plain_losses[at].0) = (element, f64::NAN);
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
        self.loaded_revision = None;
        let outflows = &self.layout.outflows;
        let from_here = &outflows[outflows.partition_point(|outflow| outflow.node < node)..];
        let present = from_here
            .iter()
            .copied()
            .take_while(|outflow| outflow.node == node);
        let leaks = self.layout.leaking[node.index()];
        present.eq(Outflow::all_at(
            network,
            conditions,
            node,
            leaks,
            self.rationed,
        ))
    }
}
