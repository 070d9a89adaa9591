//! The check's own laws, made from the network and kept from one answer to the next.

use hydro_core::Environment;
use hydro_graph::element::Element;
use hydro_graph::{LinkIndex, Network, NodeIndex, Target};

use super::departure::{Faces, violation};
use crate::model::conditions::{Conditions, Gate, Setting};
use crate::model::outflow::{Outflow, leaking_nodes};
use crate::results::hydraulics::Hydraulics;

/// What is known of a link's element without looking at it, so that an unchanged flow costs little.
#[derive(Clone, Copy)]
struct Memo {
    is_plain: bool,
    flow: f64,
    loss: f64,
}

#[derive(Clone)]
pub(crate) struct Laws {
    /// By link. Both are empty until repeats are expected, since one answer is checked faster without them.
    elements: Vec<Element>,
    memos: Vec<Option<Memo>>,
    /// What the elements were made from: by link, and by node of known head.
    settings: Vec<Setting>,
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
            elements: Vec::new(),
            memos: Vec::new(),
            settings: Vec::new(),
            gates: Vec::new(),
            environment: *network.environment(),
            outflows: all_outflows(network, &leaking),
            leaking,
        }
    }

    pub(crate) fn expect_repeats(&mut self, network: &Network) {
        self.elements
            .resize(network.link_count(), Element::absent(1.0));
        self.memos.resize(network.link_count(), None);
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
                    self.memos.fill(None);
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
        let gate_at = |node: &NodeIndex| conditions.gates[node.index()];
        if self.settings.is_empty() {
            self.settings.clone_from(&conditions.settings);
            self.gates = known_heads.iter().map(gate_at).collect();
        }
        let settings = self.settings.iter_mut().zip(&conditions.settings);
        for ((seen, setting), memo) in settings.zip(&mut self.memos) {
            if seen != setting {
                *seen = *setting;
                *memo = None;
            }
        }
        for (seen, node) in self.gates.iter_mut().zip(known_heads) {
            if std::mem::replace(seen, gate_at(node)) != gate_at(node) {
                for hop in network.hops_from(*node) {
                    self.memos[hop.link.index()] = None;
                }
            }
        }
    }

    fn forget_link(&mut self, link: LinkIndex) {
        if let Some(memo) = self.memos.get_mut(link.index()) {
            *memo = None;
        }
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
        let links = ends.iter().zip(&answer.flows).zip(excesses).enumerate();
        if self.memos.is_empty() {
            for (at, ((&ends, &flow), excess)) in links {
                let element = conditions.element(network, LinkIndex::new(at));
                let memo = Memo::new(&element, flow);
                *excess = memo.excess(&element, ends, answer);
            }
            return;
        }
        let kept = self.elements.iter_mut().zip(&mut self.memos);
        for ((at, ((&ends, &flow), excess)), (element, memo)) in links.zip(kept) {
            let memo = memo.get_or_insert_with(|| {
                *element = conditions.element(network, LinkIndex::new(at));
                Memo::new(element, flow)
            });
            if memo.flow != flow {
                memo.flow = flow;
                memo.loss = element.head_loss(flow);
            }
            *excess = memo.excess(element, ends, answer);
        }
    }
}

impl Memo {
    #[inline]
    fn new(element: &Element, flow: f64) -> Self {
        Self {
            is_plain: element.is_plain() && !element.two_faced,
            flow,
            loss: element.head_loss(flow),
        }
    }

    #[inline(always)]
    fn excess(
        &self,
        element: &Element,
        (from, to): (NodeIndex, NodeIndex),
        answer: &Hydraulics,
    ) -> f64 {
        let heads = [answer.heads[from.index()], answer.heads[to.index()]];
        if self.is_plain {
            return self.loss - (heads[0] - heads[1]);
        }
        let faces = match element.two_faced {
            true => Faces::between(from, to, answer),
            false => Faces::alike(heads),
        };
        violation(element, self.flow, self.loss, faces)
    }
}

fn all_outflows(network: &Network, leaking: &[bool]) -> Vec<Outflow> {
    let nodes = network.nodes().zip(leaking);
    nodes
        .flat_map(|((node, _), &leaks)| Outflow::by_pressure(network, node, leaks))
        .collect()
}
