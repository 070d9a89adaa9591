//! The check's own laws, made from the network and kept from one answer to the next.

use hydro_core::{Environment, FixedPower, LawForm};
use hydro_graph::element::{Element, Law};
use hydro_graph::{LinkIndex, Network, NodeIndex, Target};
use multiversion::multiversion;

use super::ROUND_OFF;
use super::departure::{Faces, violation};
use crate::model::conditions::{Conditions, Gate, Setting};
use crate::model::outflow::{Outflow, leaking_nodes};
use crate::results::hydraulics::Hydraulics;

/// What is known of a link from the answers before.
#[derive(Clone, Copy)]
enum Memo {
    Nothing,
    /// It passes any flow, and loses a sum of two powers of it.
    Powers,
    /// Its loss at a flow, so that an unchanged flow costs little.
    Loss {
        flow: f64,
        loss: f64,
        is_plain: bool,
    },
}

#[derive(Clone)]
pub(crate) struct Laws {
    /// By link. It is empty until repeats are expected, since one answer is checked faster without.
    memos: Vec<Memo>,
    /// Those that a memo has needed, and by link the place of each.
    elements: Vec<Element>,
    places: Vec<Option<u32>>,
    /// The factors of Hazen-Williams' power and of the square, where the memo says so.
    powers: [Vec<f64>; 2],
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
            places: Vec::new(),
            memos: Vec::new(),
            powers: Default::default(),
            settings: Vec::new(),
            gates: Vec::new(),
            environment: *network.environment(),
            outflows: all_outflows(network, &leaking),
            leaking,
        }
    }

    pub(crate) fn expect_repeats(&mut self, network: &Network) {
        self.places.resize(network.link_count(), None);
        self.memos.resize(network.link_count(), Memo::Nothing);
        for factors in &mut self.powers {
            factors.resize(network.link_count(), 0.0);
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
                    self.memos.fill(Memo::Nothing);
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
                *memo = Memo::Nothing;
            }
        }
        for (seen, node) in self.gates.iter_mut().zip(known_heads) {
            if std::mem::replace(seen, gate_at(node)) != gate_at(node) {
                for hop in network.hops_from(*node) {
                    self.memos[hop.link.index()] = Memo::Nothing;
                }
            }
        }
    }

    fn forget_link(&mut self, link: LinkIndex) {
        if let Some(memo) = self.memos.get_mut(link.index()) {
            *memo = Memo::Nothing;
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
        if self.powers[0].iter().any(|&factor| factor != 0.0) {
            power_losses(&self.powers, &answer.flows, excesses);
        }
        let links = ends.iter().zip(&answer.flows).zip(excesses).enumerate();
        if self.memos.is_empty() {
            for (at, ((&ends, &flow), excess)) in links {
                let element = conditions.element(network, LinkIndex::new(at));
                *excess = excess_of(&element, flow, element.head_loss(flow), ends, answer);
            }
            return;
        }
        for (at, ((&ends, &flow), excess)) in links {
            let fall = answer.heads[ends.0.index()] - answer.heads[ends.1.index()];
            *excess = match (&mut self.memos[at], self.places[at]) {
                (Memo::Powers, _) => *excess - fall,
                (
                    Memo::Loss {
                        flow: seen,
                        loss,
                        is_plain,
                    },
                    Some(place),
                ) => {
                    let element = &self.elements[place as usize];
                    if std::mem::replace(seen, flow) != flow {
                        *loss = element.head_loss(flow);
                    }
                    match is_plain {
                        true => *loss - fall,
                        false => excess_of(element, flow, *loss, ends, answer),
                    }
                }
                _ => {
                    let element = conditions.element(network, LinkIndex::new(at));
                    let loss = self.learn(at, &element, flow);
                    excess_of(&element, flow, loss, ends, answer)
                }
            };
        }
    }

    /// Makes a link's memo, and gives its loss.
    #[inline(never)]
    fn learn(&mut self, at: usize, element: &Element, flow: f64) -> f64 {
        let is_plain = element.is_plain() && !element.two_faced;
        let loss = element.head_loss(flow);
        let powers = powers_of(element, flow, loss).filter(|_| is_plain);
        [self.powers[0][at], self.powers[1][at]] = powers.unwrap_or_default();
        if let Some(powers) = powers {
            self.memos[at] = Memo::Powers;
            return power_loss(powers, flow);
        }
        self.memos[at] = Memo::Loss {
            flow,
            loss,
            is_plain,
        };
        match self.places[at] {
            Some(place) => self.elements[place as usize] = element.clone(),
            None => {
                self.places[at] = Some(self.elements.len() as u32);
                self.elements.push(element.clone());
            }
        }
        loss
    }
}

/// The solver takes the same factors, so they count only if they give the plain law's `loss` at `flow`.
fn powers_of(element: &Element, flow: f64, loss: f64) -> Option<[f64; 2]> {
    let Law::Pipe(law) = &element.law else {
        return None;
    };
    let LawForm::Power {
        hazen_williams,
        quadratic,
    } = law.form()
    else {
        return None;
    };
    let powers = [hazen_williams, quadratic + element.exit];
    let agrees = (power_loss(powers, flow) - loss).abs() <= ROUND_OFF * loss.abs();
    (hazen_williams > 0.0 && agrees).then_some(powers)
}

#[inline(always)]
fn power_loss([hazen_williams, quadratic]: [f64; 2], flow: f64) -> f64 {
    (hazen_williams * FixedPower::HAZEN_WILLIAMS.of(flow) + quadratic * flow.abs()) * flow
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn power_losses(factors: &[Vec<f64>; 2], flows: &[f64], losses: &mut [f64]) {
    let links = factors[0].iter().zip(&factors[1]).zip(flows);
    for (((&hazen_williams, &quadratic), &flow), loss) in links.zip(losses) {
        *loss = power_loss([hazen_williams, quadratic], flow);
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
