//! Solving with every setting held as it is, and saying what is wrong with the answer.

use hydro_graph::element::Law;
use hydro_graph::{LinkIndex, Target};

use super::Solver;
use crate::Solution;
use crate::diagnosis::problems;
use crate::engine::Engine;

/// A link has run away if it carries this many typical flows…
const RUNAWAY_FLOW: f64 = 1e5;
/// …and twice the flow would lose less than this much more, m.
const NO_RESISTANCE: f64 = 1e-6;

impl Solver {
    /// Solves, checks and diagnoses.
    pub(crate) fn solve_stage(&mut self) {
        self.solution.clear();
        self.forget_stops();
        let mut found = match self.answer_with_stops() {
            Ok(()) => {
                self.release_runaways();
                let driven = self.driven_links();
                problems::of_supply(&self.solution, &driven)
            }
            Err(failures) => {
                self.solution.discard();
                vec![problems::not_converged(
                    &self.solution,
                    &failures,
                    self.engines.method.linear,
                )]
            }
        };
        found.extend(problems::unbounded(&self.solution, &self.runaways));
        self.solution.problems = found;
    }

    pub(super) fn forget_stops(&mut self) {
        for link in self.stalled.drain(..) {
            self.solution.conditions.settings[link].stalled = false;
        }
        self.runaways.clear();
    }

    /// Finds an answer, stopping each link that can have no finite flow or head.
    fn answer_with_stops(&mut self) -> Result<(), Vec<Target>> {
        loop {
            let (outcome, runaways) = match self.find_answer() {
                Ok(()) => {
                    let driven = self.driven_links();
                    self.relieve_shortfall(&driven);
                    (Ok(()), self.racing_pumps())
                }
                Err(defeat) => (Err(defeat.failures), defeat.runaways),
            };
            let stopped = match outcome {
                Ok(()) if runaways.is_empty() => self.stalling_pumps(),
                _ => runaways.clone(),
            };
            if stopped.is_empty() {
                return outcome;
            }
            if !runaways.is_empty() {
                self.converged = false;
                self.expect_switching(runaways.iter().copied());
                self.runaways.extend(runaways);
            }
            for link in &stopped {
                self.solution.conditions.settings[*link].stalled = true;
            }
            self.stalled.extend(stopped);
        }
    }

    /// Links that ran away are left open after all if they can rest, in a zone that stands higher.
    fn release_runaways(&mut self) {
        let Some(engine) = self
            .engines
            .last_mut()
            .filter(|_| !self.runaways.is_empty())
        else {
            return;
        };
        let stopped = engine.clone();
        let mut released = stopped.clone();
        let mut conditions = self.solution.conditions.clone();
        for link in &self.runaways {
            conditions.settings[*link].stalled = false;
        }
        released.load_at_rest(&self.solution.network, &conditions);
        std::mem::swap(&mut conditions, &mut self.solution.conditions);
        if self.adopt(released) && self.stalling_pumps().is_empty() {
            self.stalled.retain(|link| !self.runaways.contains(link));
            self.runaways.clear();
        } else {
            self.solution.conditions = conditions;
            self.adopt(stopped);
        }
    }

    /// The links of the last answer that are not shut, with what `pick` finds in their law and bound.
    fn links_by_law(&mut self, pick: impl Fn(&Law, f64) -> Option<f64>) -> Vec<(LinkIndex, f64)> {
        let Some(engine) = self.engines.last_mut() else {
            return Vec::new();
        };
        let open = engine
            .system
            .link_devices()
            .iter()
            .filter(|device| !device.is_shut());
        let picked = open.filter_map(|device| {
            let flow = pick(&engine.system.element_of(device).law, device.most)?;
            Some((LinkIndex::new(device.element), flow))
        });
        picked.collect()
    }

    /// The machines that are set to a flow, with that flow.
    fn driven_links(&mut self) -> Vec<(LinkIndex, f64)> {
        self.links_by_law(|law, most| matches!(law, Law::Driven).then_some(most))
    }

    /// The constant-power pumps, each with the flow below which it stalls.
    fn power_pumps(&mut self) -> Vec<(LinkIndex, f64)> {
        self.links_by_law(|law, _| match law {
            Law::PumpPower { stall_flow, .. } => Some(*stall_flow),
            _ => None,
        })
    }

    /// Those that could keep their power only with an absurd head.
    fn stalling_pumps(&mut self) -> Vec<LinkIndex> {
        let pumps = self.power_pumps().into_iter();
        let flows = &self.solution.hydraulics.flows;
        let stalling = pumps.filter(|&(pump, least)| flows[pump.index()] < least);
        stalling.map(|(pump, _)| pump).collect()
    }

    /// Those that nothing resists. They pass the check once their flow is so great that their gain is within the tolerance.
    pub(super) fn racing_pumps(&mut self) -> Vec<LinkIndex> {
        let pumps = self.power_pumps().into_iter().map(|(pump, _)| pump);
        let Solution {
            network,
            hydraulics,
            balance,
            ..
        } = &self.solution;
        let is_racing = |&pump: &LinkIndex| {
            let (from, to) = network.ends(pump);
            let gain = hydraulics.heads[to.index()] - hydraulics.heads[from.index()];
            let (flow, miss) = (
                hydraulics.flows[pump.index()],
                -balance.excesses[pump.index()],
            );
            // The loop's other links may have taken the residual instead.
            (miss > gain.abs() || (miss + gain).abs() < network.options().tolerances.energy)
                && flow > RUNAWAY_FLOW * self.solution.link_at(pump).element().typical_flow
        };
        pumps.filter(is_racing).collect()
    }

    /// The links with nothing to resist a flow that grows without bound.
    pub(super) fn runaway_links(&self) -> Vec<LinkIndex> {
        let runaways = self.solution.links().filter(|link| {
            let element = link.element();
            let flow = link.flow();
            flow.abs() > RUNAWAY_FLOW * element.typical_flow
                && element.loss(flow).slope * flow.abs() < NO_RESISTANCE
        });
        runaways.map(|link| link.index()).collect()
    }

    /// Takes an engine in the place of the last, and its answer. True if that passes the check.
    pub(super) fn adopt(&mut self, other: Engine) -> bool {
        if let Some(engine) = self.engines.last_mut() {
            *engine = other;
        }
        self.expand_and_check().is_empty()
    }
}
