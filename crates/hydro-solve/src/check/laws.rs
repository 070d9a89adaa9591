//! The check's own laws, made from the network and kept from one answer to the next.

use hydro_core::Environment;
use hydro_graph::element::Element;
use hydro_graph::{LinkIndex, Network, NodeIndex, Target};

use super::departure::{Faces, violation};
use super::friction::Friction;
use crate::model::conditions::{Conditions, Gate};
use crate::model::outflow::{Outflow, leaking_nodes};
use crate::model::settings::Setting;
use crate::results::hydraulics::Hydraulics;

/// Where a link's law is kept.
#[derive(Clone, Copy)]
enum Memo {
    Nowhere,
    InFriction,
    /// At this place among the singles.
    Single(u32),
}

/// A link that is checked by itself, with its loss at a flow, so that an unchanged flow costs little.
#[derive(Clone)]
struct Single {
    link: usize,
    element: Element,
    flow: f64,
    loss: f64,
}

#[derive(Clone)]
pub(crate) struct Laws {
    /// By link. It is empty until repeats are expected, since one answer is checked faster without.
    memos: Vec<Memo>,
    /// The links whose laws are kept nowhere.
    forgotten: Vec<LinkIndex>,
    friction: Friction,
    singles: Vec<Single>,
    /// What the laws were made from: the settings that have changed, and the gates at known heads.
    settings: Vec<(LinkIndex, Setting)>,
    gates: Vec<Gate>,
    environment: Environment,
    leaking: Vec<bool>,
    /// The emitters, leaks and pressure-driven demands, in order of node.
    outflows: Vec<Outflow>,
}

impl Laws {
    pub(super) fn new(network: &Network) -> Self {
        let leaking = leaking_nodes(network);
        Self {
            memos: Vec::new(),
            forgotten: Vec::new(),
            friction: Friction::default(),
            singles: Vec::new(),
            settings: Vec::new(),
            gates: Vec::new(),
            environment: *network.environment(),
            outflows: all_outflows(network, &leaking),
            leaking,
        }
    }

    pub(crate) fn expect_repeats(&mut self, network: &Network) {
        if self.memos.is_empty() {
            self.forget_links(network);
        }
    }

    /// Forgets whatever an edit of this part of the network may have changed.
    pub(crate) fn forget(&mut self, network: &Network, edited: Target) {
        match edited {
            Target::Link(link) => self.forget_link(link),
            Target::Node(node) => {
                for hop in network.hops_from(node) {
                    self.forget_link(hop.link);
                }
                let first = self.outflows.partition_point(|outflow| outflow.node < node);
                let end = self
                    .outflows
                    .partition_point(|outflow| outflow.node <= node);
                let own = Outflow::by_pressure(network, node, self.leaking[node.index()]);
                self.outflows.splice(first..end, own);
            }
            _ => {
                if self.environment != *network.environment() {
                    self.environment = *network.environment();
                    if !self.memos.is_empty() {
                        self.forget_links(network);
                    }
                }
                self.outflows = all_outflows(network, &self.leaking);
            }
        }
    }

    /// Forgets the links whose settings, or the gates at whose ends, have changed.
    pub(super) fn follow(
        &mut self,
        network: &Network,
        conditions: &Conditions,
        known_heads: &[NodeIndex],
    ) {
        if self.memos.is_empty() {
            return;
        }
        if !conditions
            .settings
            .touched()
            .eq(self.settings.iter().copied())
        {
            let now: Vec<_> = conditions.settings.touched().collect();
            let seen = std::mem::take(&mut self.settings);
            for at in (0..now.len().max(seen.len())).filter(|&at| now.get(at) != seen.get(at)) {
                for &(link, _) in now.get(at).into_iter().chain(seen.get(at)) {
                    self.forget_link(link);
                }
            }
            self.settings = now;
        }
        let gate_at = |node: &NodeIndex| conditions.gates[node.index()];
        if self.gates.is_empty() {
            self.gates = known_heads.iter().map(gate_at).collect();
        }
        for (at, node) in known_heads.iter().enumerate() {
            if std::mem::replace(&mut self.gates[at], gate_at(node)) != gate_at(node) {
                for hop in network.hops_from(*node) {
                    self.forget_link(hop.link);
                }
            }
        }
    }

    fn forget_links(&mut self, network: &Network) {
        self.memos = vec![Memo::Nowhere; network.link_count()];
        self.forgotten = network.links().map(|(link, _)| link).collect();
        self.friction = Friction::new(network.link_count());
        self.singles.clear();
    }

    fn forget_link(&mut self, link: LinkIndex) {
        let Some(memo) = self.memos.get_mut(link.index()) else {
            return;
        };
        match std::mem::replace(memo, Memo::Nowhere) {
            Memo::Nowhere => return,
            Memo::InFriction => {}
            Memo::Single(place) => {
                self.singles.swap_remove(place as usize);
                if let Some(moved) = self.singles.get(place as usize) {
                    self.memos[moved.link] = Memo::Single(place);
                }
            }
        }
        self.forgotten.push(link);
    }

    /// The outflows that the network has and the answer does not.
    pub(super) fn outflows_missing_from(
        &self,
        answer: &Hydraulics,
    ) -> impl Iterator<Item = Outflow> {
        let mut given = answer.outflows.iter().map(|state| state.outflow).peekable();
        self.outflows.iter().copied().filter(move |&outflow| {
            while given.next_if(|&other| other < outflow).is_some() {}
            given.next_if_eq(&outflow).is_none()
        })
    }

    /// Writes each link's loss less its fall of head, so far as its status does not excuse that.
    pub(super) fn find_excesses(
        &mut self,
        network: &Network,
        conditions: &Conditions,
        ends: &[(NodeIndex, NodeIndex)],
        answer: &Hydraulics,
        excesses: &mut [f64],
    ) {
        if self.memos.is_empty() {
            let links = ends.iter().zip(&answer.flows).zip(excesses).enumerate();
            for (at, ((&ends, &flow), excess)) in links {
                let element = conditions.element(network, LinkIndex::new(at));
                *excess = excess_of(&element, flow, element.head_loss(flow), ends, answer);
            }
            return;
        }
        self.learn(network, conditions, &answer.flows);
        (self.friction).write_losses(self.environment.friction, &answer.flows, excesses);
        let heads = &answer.heads[..];
        for (excess, (from, to)) in excesses.iter_mut().zip(ends) {
            *excess -= heads[from.index()] - heads[to.index()];
        }
        for single in &mut self.singles {
            let (link, flow) = (single.link, answer.flows[single.link]);
            if std::mem::replace(&mut single.flow, flow) != flow {
                single.loss = single.element.head_loss(flow);
            }
            excesses[link] = excess_of(&single.element, flow, single.loss, ends[link], answer);
        }
    }

    /// Makes the laws that have been forgotten.
    pub(super) fn learn(&mut self, network: &Network, conditions: &Conditions, flows: &[f64]) {
        for link in self.forgotten.drain(..) {
            let (element, link) = (conditions.element(network, link), link.index());
            let flow = flows[link];
            if (self.friction).learn(link, &element, self.environment.friction, flow) {
                self.memos[link] = Memo::InFriction;
            } else {
                self.memos[link] = Memo::Single(self.singles.len() as u32);
                self.singles.push(Single {
                    link,
                    flow,
                    loss: element.head_loss(flow),
                    element,
                });
            }
        }
    }
}

#[inline(always)]
fn excess_of(
    element: &Element,
    flow: f64,
    loss: f64,
    (from, to): (NodeIndex, NodeIndex),
    answer: &Hydraulics,
) -> f64 {
    let heads = [answer.heads[from.index()], answer.heads[to.index()]];
    match element.two_faced {
        false if element.is_plain() => loss - (heads[0] - heads[1]),
        false => violation(element, flow, loss, Faces::alike(heads)),
        true => violation(element, flow, loss, Faces::between(from, to, answer)),
    }
}

fn all_outflows(network: &Network, leaking: &[bool]) -> Vec<Outflow> {
    let mut outflows = Vec::new();
    for ((node, _), &leaks) in network.nodes().zip(leaking) {
        Outflow::by_pressure(network, node, leaks).for_each(|outflow| outflows.push(outflow));
    }
    outflows
}
