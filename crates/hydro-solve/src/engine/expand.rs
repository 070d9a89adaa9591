//! From the core back to the whole network, and the other way for a warm start.

use hydro_graph::LinkRole;

use super::Engine;
use super::zones::{self, is_at_rest};
use crate::columns::{largest, rare};
use crate::model::State;
use crate::model::outflow::RATIONING_HEAD;
use crate::results::hydraulics::{Hydraulics, OutflowState};
use crate::system::Device;

/// A flow is round-off below this share of the largest…
const ROUND_OFF: f64 = 16.0 * f64::EPSILON;
/// …or this share of its typical flow…
const STILL_SHARE: f64 = 1e-14;
/// …if it loses less than this, m.
const NO_LOSS: f64 = 1e-12;

impl Engine {
    /// Writes every flow and head of the network.
    pub(crate) fn expand(&mut self, result: &mut Hydraulics) {
        let anchored = zones::settle(&self.system, &mut self.point);
        let round_off = ROUND_OFF * largest(self.point.flows.as_slice());
        self.expand_plain_flows(round_off, result);
        self.expand_devices(round_off, result);
        self.expand_heads(&anchored, result);
    }

    /// What round-off leaves in a still pipe is no flow.
    #[inline(always)]
    fn cleaned(&self, link: usize, flow: f64, round_off: f64) -> f64 {
        let is_still = flow.abs() < round_off && (flow == 0.0 || self.loses_nothing(link, flow));
        if is_still { 0.0 } else { flow + 0.0 }
    }

    #[cold]
    fn loses_nothing(&self, link: usize, flow: f64) -> bool {
        let element = &self.system.elements[link];
        element.law.is_resistive() && element.head_loss(flow).abs() < NO_LOSS
    }

    fn expand_plain_flows(&mut self, round_off: f64, result: &mut Hydraulics) {
        let system = &mut self.system;
        result.flows.fill(0.0);
        for (state, &role) in result.states.iter_mut().zip(&system.layout.roles) {
            *state = if role == LinkRole::Plain {
                State::Free
            } else {
                State::Lower
            };
        }
        system.members.take_flows(self.point.flows.as_slice());
        for members in [&system.members, &system.trees] {
            members.write_links(&mut result.flows, &mut self.losses);
        }
        let (members, typical) = (&self.system.members, self.system.typical_flows.as_slice());
        let slight = round_off.max(STILL_SHARE * largest(typical));
        for link in rare([&result.flows], move |[flow]| {
            (flow != 0.0) & (flow.abs() < slight)
        }) {
            let still = members
                .edge_of(link)
                .map_or(0.0, |edge| STILL_SHARE * typical[edge]);
            result.flows[link] = self.cleaned(link, result.flows[link], round_off.max(still));
        }
    }

    fn expand_devices(&self, round_off: f64, result: &mut Hydraulics) {
        let layout = &*self.system.layout;
        let flow_of = |device: &Device| device.within_bounds(self.point.flows[device.edge]);
        let (links, outflows) = self.system.devices.split_at(layout.first_outflow());
        for device in links {
            let link = device.element;
            let state = self.point.states[device.edge];
            let round_off = round_off.max(STILL_SHARE * self.system.typical_flows[device.edge]);
            let flow = result.flows[link] + device.sign() * flow_of(device);
            result.flows[link] = self.cleaned(link, flow, round_off);
            if (!device.mirrored || state == State::Free) && !self.is_held_back(device) {
                result.states[link] = state;
            }
        }
        result.outflows.clear();
        result.outflows.extend(
            outflows
                .iter()
                .zip(&layout.outflows)
                .map(|(device, &outflow)| {
                    let node = layout.ends[device.edge][0];
                    let state = self.point.states[device.edge];
                    let level = layout.store_at(node).filter(|_| state == State::Free);
                    OutflowState {
                        outflow,
                        flow: flow_of(device),
                        asked: if device.most > 0.0 {
                            device.most
                        } else {
                            device.least
                        },
                        head: level.map_or(self.point.heads[node as usize], |store| {
                            self.system.level(store, &self.point)
                        }),
                        state,
                    }
                }),
        );
    }

    /// Whether a tank keeps a link at rest: a full one that it would feed, or an empty one at either end.
    fn is_held_back(&self, device: &Device) -> bool {
        let layout = &self.system.layout;
        let state = |end: u32| Some(self.point.states[layout.store_at(end)?.edge]);
        let [from, to] = layout.ends[device.edge].map(state);
        (from == Some(State::Lower) || to.is_some_and(State::is_bound))
            && self.system.element_of(device).two_faced
            && is_at_rest(&self.system, &self.point, device)
    }

    fn expand_heads(&mut self, anchored: &[bool], result: &mut Hydraulics) {
        let layout = &*self.system.layout;
        let (heads, losses) = (&mut result.heads[..], &self.losses[..]);
        for (node, &head) in layout.core.iter().zip(self.point.heads.as_slice()) {
            heads[node.index()] = head;
        }
        for store in &layout.stores {
            heads[layout.core[store.node as usize].index()] = self.system.level(store, &self.point);
        }
        // Internal iteration runs the two parts as two plain loops.
        let outwards = || layout.inner.iter().chain(layout.branches.iter().rev());
        outwards().for_each(|crossing| {
            heads[crossing.to as usize] =
                heads[crossing.from as usize] - losses[crossing.link as usize];
        });
        let determined = &mut result.determined[..];
        determined.fill(true);
        if anchored.contains(&false) {
            for (node, &zone) in layout.core.iter().zip(&layout.zones) {
                determined[node.index()] = anchored[zone as usize];
            }
            outwards().for_each(|crossing| {
                determined[crossing.to as usize] = determined[crossing.from as usize];
            });
        }
        if layout.is_rationed {
            // A link too narrow to supply a zone still ties it to a known head, but that head means nothing.
            for (determined, head) in result.determined.iter_mut().zip(&result.heads) {
                *determined &= head.abs() < 0.5 * RATIONING_HEAD;
            }
        }
    }

    /// Starts the next solve from a solution that another compilation found.
    pub(crate) fn start_from(&mut self, result: &Hydraulics) {
        let layout = &*self.system.layout;
        for (position, node) in layout.core[..layout.unknowns].iter().enumerate() {
            self.point.heads[position] = result.heads[node.index()];
        }
        for (edge, chain) in layout.chains.iter().enumerate() {
            let first = layout.crossings[chain.start];
            self.point.flows[edge] = first.sign() * result.flows[first.link as usize];
        }
        for device in &self.system.devices {
            let link = device.element;
            let earlier = match link.checked_sub(layout.roles.len()) {
                Some(at) => {
                    (result.outflow(layout.outflows[at])).map(|found| (found.state, found.flow))
                }
                None => Some((result.states[link], device.sign() * result.flows[link])),
            };
            let is_machine = self.system.element_of(device).law.is_machine();
            match earlier.filter(|&(_, flow)| flow != 0.0 || !is_machine) {
                Some((state, flow)) => self.point.put(device, device.nearest(state, flow)),
                None => self.system.restart(device, &mut self.point),
            }
        }
        self.is_warm = true;
        self.trend.clear();
        self.work.has_near_factor |= std::mem::take(&mut self.system.members.resumable);
    }
}
