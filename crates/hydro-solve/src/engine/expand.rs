//! From the core back to the whole network, and the other way for a warm start.

use hydro_graph::LinkRole;

use super::{Engine, State};
use crate::check::largest;
use crate::element::Element;
use crate::hydraulics::{Hydraulics, OutflowState};
use crate::outflow::RATIONING_HEAD;

impl Engine {
    /// Writes every flow and head of the network.
    pub(crate) fn expand(&mut self, result: &mut Hydraulics) {
        self.settle_zones();
        self.expand_flows(result);
        let round_off = 16.0 * f64::EPSILON * largest(&self.iterate.flows);
        let laws = self.elements.iter().zip(&mut self.plain_losses);
        for ((element, memo), flow) in laws
            .zip(&mut result.flows)
            .filter(|((_, memo), flow)| memo.0 != **flow)
        {
            *memo = (*flow, element.head_loss(*flow));
            // What round-off leaves in a still pipe is no flow.
            if memo.1.abs() < 1e-12
                && flow.abs() < round_off.max(1e-14 * element.typical_flow)
                && element.is_resistive()
            {
                (*flow, *memo) = (0.0, (0.0, 0.0));
            }
        }

        let layout = &*self.layout;
        for ((node, &head), &zone) in layout
            .core
            .iter()
            .zip(&self.iterate.heads)
            .zip(&layout.zones)
        {
            result.heads[node.index()] = head;
            result.determined[node.index()] = self.anchored[zone as usize];
        }
        for store in &layout.stores {
            result.heads[layout.core[store.node as usize].index()] = self.level(store);
        }
        let interior = layout
            .chains
            .iter()
            .flat_map(|chain| &layout.crossings[chain.start..chain.end - 1]);
        interior
            .chain(layout.branches.iter().rev())
            .for_each(|crossing| {
                let (from, to) = (crossing.from as usize, crossing.to as usize);
                result.heads[to] = result.heads[from]
                    - f64::from(crossing.sign) * self.plain_losses[crossing.link as usize].1;
                result.determined[to] = result.determined[from];
            });
        if self.rationed {
            // A link too narrow to supply a zone still ties it to a known head, but that head means nothing.
            let heads = result.determined.iter_mut().zip(&result.heads);
            heads.for_each(|(determined, head)| *determined &= head.abs() < 0.5 * RATIONING_HEAD);
        }
    }

    fn expand_flows(&self, result: &mut Hydraulics) {
        let (layout, flows) = (&*self.layout, &self.iterate.flows);
        result.flows.fill(0.0);
        for (state, &role) in result.states.iter_mut().zip(&layout.roles) {
            *state = if role == LinkRole::Plain {
                State::Free
            } else {
                State::Lower
            };
        }
        for branch in &layout.branches {
            result.flows[branch.link as usize] +=
                f64::from(branch.sign) * self.tree_demands[branch.to as usize];
        }
        for (chain, flow) in layout.chains.iter().zip(flows) {
            for (crossing, offset) in layout.crossings[chain.clone()]
                .iter()
                .zip(&self.offsets[chain.clone()])
            {
                result.flows[crossing.link as usize] += f64::from(crossing.sign) * (flow - offset);
            }
        }
        result.outflows.clear();
        for (edge, device) in (layout.chains.len()..).zip(&self.devices) {
            let (link, flow, state) = (
                device.element,
                flows[edge].clamp(device.least, device.most),
                device.state,
            );
            if let Some(at) = link.checked_sub(layout.roles.len()) {
                let asked = if device.most > 0.0 {
                    device.most
                } else {
                    device.least
                };
                result.outflows.push(OutflowState {
                    outflow: layout.outflows[at],
                    flow,
                    asked,
                    head: self.iterate.heads[layout.ends[edge][0] as usize],
                    state,
                });
            } else if self.elements[link].two_faced && self.is_held_back(edge) {
                result.flows[link] += if device.mirrored { -flow } else { flow };
            } else if !device.mirrored {
                (result.flows[link], result.states[link]) = (flow + 0.0, state);
            } else if state == State::Free {
                (result.flows[link], result.states[link]) = (result.flows[link] - flow, state);
            }
        }
    }

    /// Starts the next solve from a solution that another compilation found.
    pub(crate) fn start_from(&mut self, result: &Hydraulics) {
        let layout = &*self.layout;
        for (head, node) in self
            .iterate
            .heads
            .iter_mut()
            .zip(&layout.core)
            .take(layout.unknowns)
        {
            *head = result.heads[node.index()];
        }
        for (chain, flow) in layout.chains.iter().zip(&mut self.iterate.flows) {
            let first = layout.crossings[chain.start];
            *flow = f64::from(first.sign) * result.flows[first.link as usize];
        }
        for at in 0..self.devices.len() {
            let (layout, link) = (&*self.layout, self.devices[at].element);
            let earlier = match link.checked_sub(layout.roles.len()) {
                Some(outflow) => result
                    .outflow(layout.outflows[outflow])
                    .map(|found| (found.state, found.flow)),
                None if self.devices[at].mirrored => {
                    Some((result.states[link], -result.flows[link]))
                }
                None => Some((result.states[link], result.flows[link])),
            };
            let edge = layout.chains.len() + at;
            match earlier.filter(|&(_, flow)| flow != 0.0 || !self.elements[link].is_machine()) {
                Some((state, flow)) => {
                    (self.devices[at].state, self.iterate.flows[edge]) =
                        self.devices[at].carried_over(state, flow)
                }
                None => self.restart_device(at),
            }
        }
        (self.iterate.warm, self.members.resumable) = (true, false);
    }

    pub(crate) fn forget_lines(&mut self) {
        self.members.resumable = false;
    }

    pub(crate) fn forget_start(&mut self) {
        self.iterate.warm = false;
    }

    /// Whether there is a solution to start from.
    pub(crate) fn is_warm(&self) -> bool {
        self.iterate.warm
    }

    /// The links, then the outflows.
    pub(crate) fn elements(&self) -> &[Element] {
        &self.elements
    }

    /// For each link, its flow and its plain law's loss at that flow.
    pub(crate) fn plain_losses(&self) -> &[(f64, f64)] {
        &self.plain_losses
    }

    pub(crate) fn roles(&self) -> &[LinkRole] {
        &self.layout.roles
    }

    /// The links that are edges of their own.
    pub(crate) fn device_links(&self) -> impl Iterator<Item = usize> {
        let links = self
            .layout
            .sources
            .iter()
            .filter(|source| !source.mirrored)
            .map(|source| source.element);
        links.take_while(|&link| link < self.layout.roles.len())
    }
}
