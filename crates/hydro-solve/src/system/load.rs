//! Bringing the compiled equations up to date with the conditions of the moment.

use std::sync::Arc;

use hydro_graph::{LinkIndex, Network};

use super::{Device, Point, System};
use crate::model::State;
use crate::model::conditions::Conditions;

/// A floor is this share of an edge's typical slope: far below any slope that matters, yet large
/// enough that round-off in the heads moves no water.
const FLOOR_SHARE: f64 = 1e-8;
/// An edge with no loss takes its typical slope from one velocity head at 1 m/s, m.
const VELOCITY_HEAD: f64 = 0.05;
/// An edge with very little loss takes it from this share of a velocity head.
const LEAST_LOSS_SHARE: f64 = 1e-3;

impl System {
    /// Takes the known heads, settings and demands, and keeps the point within the new bounds.
    pub(crate) fn load(&mut self, network: &Network, conditions: &Conditions, point: &mut Point) {
        let layout = Arc::clone(&self.layout);
        self.unscaled.sort_unstable();
        self.unscaled.dedup();
        while let Some(chain) = self.unscaled.pop() {
            self.scale_chain(chain);
        }
        for (position, node) in layout.core.iter().enumerate().skip(layout.unknowns) {
            point.heads[position] = conditions.known_heads[node.index()];
        }
        for at in (0..layout.first_outflow()).filter(|&at| !layout.sources[at].mirrored) {
            self.load_link(network, conditions, at, point);
        }
        let revision = Some(conditions.demand_revision);
        if self.demands.revision == revision {
            for store in &layout.stores {
                self.load_outflow(network, conditions, store.device, point);
            }
        } else {
            self.demands.revision = revision;
            self.load_demands(network, conditions, point);
        }
        if !self.demands.are_in_trees {
            self.find_branch_losses();
        }
        self.load_levels(point);
    }

    fn load_link(
        &mut self,
        network: &Network,
        conditions: &Conditions,
        at: usize,
        point: &mut Point,
    ) {
        let link = LinkIndex::new(self.devices[at].element);
        let made_from = Some(conditions.around(link, network.ends(link)));
        if self.devices[at].made_from == made_from {
            return;
        }
        self.elements[link.index()] = conditions.element(network, link);
        if self.devices.get(at + 1).is_some_and(|next| next.mirrored) {
            self.remake_pair(at, point);
        } else {
            self.remake_device(at, point);
        }
        self.devices[at].made_from = made_from;
    }

    fn load_demands(&mut self, network: &Network, conditions: &Conditions, point: &mut Point) {
        self.demands.own.clone_from(&conditions.requested);
        for &(node, flow) in &conditions.draws {
            self.demands.own[node.index()] += flow;
        }
        for at in self.layout.first_outflow()..self.devices.len() {
            self.load_outflow(network, conditions, at, point);
        }
        self.demands.gather(&self.layout);
        self.members.set_offsets(&self.demands.offsets);
    }

    /// The flows in trees follow from the demands alone, and so do their losses.
    fn find_branch_losses(&mut self) {
        let (branches, demands) = (&self.layout.branches, &mut self.demands);
        let flow_of = |branch: usize| demands.with_trees[branches[branch].to as usize];
        self.trees.take_known_flows(&self.elements, flow_of);
        demands.are_in_trees = true;
    }

    fn load_outflow(
        &mut self,
        network: &Network,
        conditions: &Conditions,
        at: usize,
        point: &mut Point,
    ) {
        let outflow = self.layout.outflows[at - self.layout.first_outflow()];
        let fixed_demand = &mut self.demands.own[outflow.node.index()];
        self.elements[self.devices[at].element] =
            outflow.element(network, conditions, fixed_demand);
        self.remake_device(at, point);
    }

    /// Gives each tank the levels that its store has at its bounds.
    fn load_levels(&self, point: &mut Point) {
        for store in &self.layout.stores {
            let device = &self.devices[store.device];
            for (position, flow) in store.levels.into_iter().zip([device.least, device.most]) {
                if flow.is_finite() {
                    point.heads[position as usize] = self.level_at(store, flow);
                }
            }
        }
    }

    /// Remakes a link's two edges, and gives its reverse flow to the one that can now carry it.
    fn remake_pair(&mut self, at: usize, point: &mut Point) {
        let edge = self.devices[at].edge;
        let flow = point.flows[edge] - point.flows[edge + 1];
        self.remake_device(at, point);
        self.remake_device(at + 1, point);
        if flow < 0.0 {
            for device in &self.devices[at..at + 2] {
                point.put(device, device.nearest(State::Free, device.sign() * flow));
            }
        }
    }

    fn remake_device(&mut self, at: usize, point: &mut Point) {
        let before = self.devices[at];
        self.has_new_devices = true;
        let element = &self.elements[before.element];
        let device = Device::new(before.edge, self.layout.sources[at], element);
        let typical_flow = element.typical_flow;
        let typical_loss = match element.law.is_resistive() && element.regulator.is_none() {
            true => element.loss(typical_flow).head - element.lift,
            false => 0.0,
        };
        self.scale_edge(device.edge, typical_flow, typical_loss);
        self.devices[at] = device;
        if before.is_shut() {
            self.restart(&device, point);
        } else {
            point.carry_over(&device);
        }
    }

    /// Puts a device at its first guess.
    pub(crate) fn restart(&self, device: &Device, point: &mut Point) {
        let layout = &self.layout;
        let can_regulate = device.regulator.is_some_and(|regulator| {
            let held = layout.ends[device.edge][regulator.held_end()];
            (held as usize) < layout.unknowns && layout.store_at(held).is_none()
        });
        let guess = device.first_guess(self.element_of(device), can_regulate);
        point.put(device, guess);
    }

    pub(super) fn scale_chains(&mut self) {
        self.unscaled.clear();
        for chain in 0..self.layout.chains.len() {
            self.scale_chain(chain);
        }
    }

    /// Takes a chain's scales from its narrowest link.
    fn scale_chain(&mut self, chain: usize) {
        let crossings = self.layout.crossings[self.layout.chains[chain].clone()].iter();
        let members = crossings.map(|crossing| &self.elements[crossing.link as usize]);
        if let Some(element) = members.min_by(|a, b| a.typical_flow.total_cmp(&b.typical_flow)) {
            let flow = element.typical_flow;
            self.scale_edge(chain, flow, element.head_loss(flow));
        }
    }

    fn scale_edge(&mut self, edge: usize, typical_flow: f64, typical_loss: f64) {
        let loss = match typical_loss > 0.0 {
            true => typical_loss.max(LEAST_LOSS_SHARE * VELOCITY_HEAD),
            false => VELOCITY_HEAD,
        };
        self.typical_flows[edge] = typical_flow;
        self.floors[edge] = FLOOR_SHARE * loss / typical_flow;
    }
}
