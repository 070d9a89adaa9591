//! The check of a solution against the plain laws, on the whole network.
//!
//! It takes nothing from the iteration but the flows and heads: not the reduction, the vectorised
//! laws or the states.

use std::sync::{Arc, OnceLock};

use hydro_graph::{LinkIndex, LinkRole, Network, NodeIndex, SpanningForest, Target};

use multiversion::multiversion;

use crate::conditions::Conditions;
use crate::element::Element;
use crate::engine::Engine;
use crate::hydraulics::{Hydraulics, Residuals};
use crate::outflow::OutflowKind;

/// The round-off allowed on top of a tolerance, relative to the numbers involved.
const ROUND_OFF: f64 = 1e-12;

struct Topology {
    ends: Vec<[u32; 2]>,
    known_heads: Vec<usize>,
    /// Grown only if a solution needs its loops gone round one by one.
    forest: OnceLock<SpanningForest>,
}

#[derive(Clone)]
pub(crate) struct Checker {
    topology: Arc<Topology>,
    by_node: Vec<f64>,
    /// By link: its loss less its head difference.
    excesses: Vec<f64>,
}

impl Checker {
    pub(crate) fn new(network: &Network) -> Self {
        let ends =
            |(link, _)| <[NodeIndex; 2]>::from(network.ends(link)).map(|node| node.index() as u32);
        let known = network
            .nodes()
            .filter(|(_, node)| node.as_junction().is_none());
        let topology = Topology {
            ends: network.links().map(ends).collect(),
            known_heads: known.map(|(node, _)| node.index()).collect(),
            forest: OnceLock::new(),
        };
        Self {
            topology: Arc::new(topology),
            by_node: vec![0.0; network.node_count()],
            excesses: vec![0.0; network.link_count()],
        }
    }

    /// Fills in the demands and residuals, and gives the elements that fail.
    pub(crate) fn check(
        &mut self,
        network: &Network,
        conditions: &Conditions,
        engine: &Engine,
        result: &mut Hydraulics,
    ) -> Vec<Target> {
        let tolerances = network.options().tolerances;
        let mut failures = Vec::new();
        let mass = self.mass(conditions, result, tolerances.mass, &mut failures);
        let energy = self.energy(engine, result, tolerances.energy, &mut failures);
        let outflows = outflows(
            &engine.elements()[network.link_count()..],
            result,
            tolerances.energy,
            &mut failures,
        );
        let loops = self.loops(network, result, tolerances.energy, &mut failures);
        result.residuals = Residuals {
            mass,
            energy: energy.max(outflows),
            loops,
        };
        failures
    }

    fn mass(
        &mut self,
        conditions: &Conditions,
        result: &mut Hydraulics,
        tolerance: f64,
        failures: &mut Vec<Target>,
    ) -> f64 {
        let (inflows, demands) = (&mut self.by_node, &mut result.demands);
        inflows.fill(0.0);
        for (&[from, to], flow) in self.topology.ends.iter().zip(&result.flows) {
            inflows[from as usize] -= flow;
            inflows[to as usize] += flow;
        }
        demands.copy_from_slice(&conditions.requested);
        conditions
            .draws
            .iter()
            .for_each(|&(node, flow)| demands[node.index()] += flow);
        for &node in &self.topology.known_heads {
            demands[node] = inflows[node];
        }
        for state in &result.outflows {
            let demand = &mut demands[state.outflow.node.index()];
            *demand = match state.outflow.kind {
                OutflowKind::Storage => state.flow,
                OutflowKind::PressureDemand | OutflowKind::Ration => {
                    *demand - state.asked + state.flow
                }
                OutflowKind::Emitter | OutflowKind::Leak => *demand + state.flow,
            };
        }

        inflows
            .iter_mut()
            .zip(demands.iter())
            .for_each(|(inflow, demand)| *inflow -= demand);
        let worst = largest(inflows);
        if worst > tolerance {
            let allowed = tolerance + ROUND_OFF * largest(&result.flows);
            let failing = (0..inflows.len()).filter(|&node| exceeds(inflows[node], allowed));
            failures.extend(failing.map(|node| Target::Node(NodeIndex::new(node))));
        }
        worst
    }

    fn energy(
        &mut self,
        engine: &Engine,
        result: &Hydraulics,
        tolerance: f64,
        failures: &mut Vec<Target>,
    ) -> f64 {
        let links = self
            .topology
            .ends
            .iter()
            .zip(engine.plain_losses())
            .zip(engine.roles());
        for (link, (((ends, &(flow, loss)), role), excess)) in
            links.zip(&mut self.excesses).enumerate()
        {
            let heads = ends.map(|end| result.heads[end as usize]);
            *excess = match role {
                LinkRole::Plain => loss - (heads[0] - heads[1]),
                _ => {
                    let element = &engine.elements()[link];
                    violation(element, flow, loss, Faces::of(element, *ends, result))
                }
            };
        }
        let worst = largest(&self.excesses);
        if worst <= 0.5 * tolerance {
            return worst;
        }
        // Where water is rationed the heads are huge and mean nothing, and only round-off is asked of them.
        for (link, (ends, excess)) in self
            .topology
            .ends
            .iter()
            .zip(&mut self.excesses)
            .enumerate()
        {
            let size = Faces::of(&engine.elements()[link], *ends, result).size();
            if exceeds(*excess, tolerance + ROUND_OFF * size) {
                failures.push(Target::Link(LinkIndex::new(link)));
            } else if ends.iter().any(|&end| !result.determined[end as usize]) {
                *excess = 0.0;
            }
        }
        largest(&self.excesses)
    }

    /// No loop can be further out than all the links together. Only if that is too much are the
    /// excesses summed round each fundamental loop, as differences of a potential.
    fn loops(
        &mut self,
        network: &Network,
        result: &Hydraulics,
        tolerance: f64,
        failures: &mut Vec<Target>,
    ) -> f64 {
        let (fours, rest) = self.excesses.as_chunks::<4>();
        let lanes = fours.iter().fold([0.0; 4], |sums, four| {
            std::array::from_fn(|lane| sums[lane] + four[lane].abs())
        });
        let bound: f64 = lanes.iter().chain(rest).map(|excess| excess.abs()).sum();
        if bound <= tolerance {
            return bound;
        }
        let (forest, sums) = (
            self.topology
                .forest
                .get_or_init(|| SpanningForest::new(network, |_| true)),
            &mut self.by_node,
        );
        sums.fill(0.0);
        for (parent, hop) in forest.growth() {
            sums[hop.to.index()] =
                sums[parent.index()] + hop.sign() * self.excesses[hop.link.index()];
        }
        let round = |&chord: &LinkIndex| {
            let (from, to) = network.ends(chord);
            (sums[from.index()] + self.excesses[chord.index()] - sums[to.index()]).abs()
        };
        let worst = forest.chords().iter().map(round).fold(0.0, f64::max);
        if worst > tolerance && failures.is_empty() {
            let allowed = tolerance + 100.0 * ROUND_OFF * largest(&result.heads);
            failures.extend(
                forest
                    .chords()
                    .iter()
                    .filter(|chord| round(chord) > allowed)
                    .copied()
                    .map(Target::Link),
            );
        }
        worst.min(f64::MAX)
    }
}

fn outflows(
    elements: &[Element],
    result: &Hydraulics,
    tolerance: f64,
    failures: &mut Vec<Target>,
) -> f64 {
    let mut worst: f64 = 0.0;
    for (element, state) in elements.iter().zip(&result.outflows) {
        let (node, flow) = (state.outflow.node, state.flow);
        let head = match state.outflow.kind {
            OutflowKind::Storage => state.head,
            _ => result.heads[node.index()],
        };
        let excess = violation(
            element,
            flow,
            element.head_loss(flow),
            Faces::alike([head, 0.0]),
        );
        if exceeds(excess, tolerance + ROUND_OFF * head.abs()) {
            failures.push(Target::Node(node));
        } else if result.determined[node.index()] {
            worst = worst.max(excess.abs());
        }
    }
    worst
}

/// The heads at an element's start and end, as forward and as reverse flow meets them.
#[derive(Clone, Copy)]
struct Faces {
    forward: [f64; 2],
    reverse: [f64; 2],
}

impl Faces {
    fn alike(heads: [f64; 2]) -> Self {
        Self {
            forward: heads,
            reverse: heads,
        }
    }

    fn of(link: &Element, ends: [u32; 2], result: &Hydraulics) -> Self {
        if !link.two_faced {
            return Self::alike(ends.map(|end| result.heads[end as usize]));
        }
        let [from, to] = ends.map(|end| NodeIndex::new(end as usize));
        let [at_end, at_start] = result.heads_met(to, from);
        Self {
            forward: result.heads_met(from, to),
            reverse: [at_start, at_end],
        }
    }

    fn size(self) -> f64 {
        let size = |[from, to]: [f64; 2]| from.abs() + to.abs();
        size(self.forward).max(size(self.reverse))
    }
}

/// How far an element is from its law, counting only what its bounds and regulator do not excuse.
fn violation(element: &Element, flow: f64, loss: f64, heads: Faces) -> f64 {
    let here = departure(element, flow, loss, heads);
    if here.abs() < 1e-8 || here == f64::MAX {
        return here;
    }
    // Where a law is vertical, round-off in the flow is worth a great deal of head.
    let nearby = (flow - (ROUND_OFF * element.typical_flow).copysign(here))
        .clamp(element.least_flow, element.most_flow);
    let there = departure(element, nearby, element.head_loss(nearby), heads);
    if there * here > 0.0 { there } else { 0.0 }
}

fn departure(element: &Element, flow: f64, loss: f64, heads: Faces) -> f64 {
    if !(element.least_flow..=element.most_flow).contains(&flow) {
        return f64::MAX;
    }
    let spare = |loss: f64, is_forward: bool| {
        let [from, to] = if is_forward {
            heads.forward
        } else {
            heads.reverse
        };
        let of_law = loss - (from - to);
        element
            .regulator
            .map_or(of_law, |regulator| of_law.max(regulator.excess(from, to)))
    };
    let loss_just_below = if flow == 0.0 && element.has_dead_band() {
        -loss
    } else {
        loss
    };
    let wants_more = if flow < element.most_flow {
        spare(loss, flow >= 0.0).min(0.0)
    } else {
        0.0
    };
    let wants_less = if flow > element.least_flow {
        spare(loss_just_below, flow > 0.0).max(0.0)
    } else {
        0.0
    };
    if (loss + heads.forward.iter().chain(&heads.reverse).sum::<f64>()).is_finite() {
        wants_more + wants_less
    } else {
        f64::MAX
    }
}

fn exceeds(value: f64, allowed: f64) -> bool {
    !(value.abs() <= allowed && allowed.is_finite())
}

/// The largest size, and the largest number there is if any value is not finite.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn largest(values: &[f64]) -> f64 {
    // As integers, sizes keep their order and a NaN sorts last; the loop also vectorises.
    let mut most = 0;
    for value in values {
        most = (value.abs().to_bits() as i64).max(most);
    }
    f64::from_bits((most as u64).min(f64::MAX.to_bits()))
}

#[cfg(test)]
mod tests {
    use hydro_core::Wall;
    use hydro_graph::{Junction, Pipe, Reservoir};

    use super::*;
    use crate::Solver;

    /// The failures found after `spoil` has been applied to a true solution.
    fn failures_after(spoil: impl Fn(&mut Hydraulics)) -> Vec<String> {
        let pipe = || Pipe::new(100.0, 0.1, Wall::HazenWilliams(120.0));
        let network = Network::builder()
            .node("High", Reservoir::new(50.0))
            .node("Low", Reservoir::new(45.0))
            .node("J", Junction::new(0.0).with_demand(0.001))
            .link("Feed", "High", "J", pipe())
            .link("Check", "Low", "J", pipe().with_check_valve())
            .build()
            .unwrap();
        spoiled(&network, spoil)
    }

    fn spoiled(network: &Network, spoil: impl Fn(&mut Hydraulics)) -> Vec<String> {
        let mut solver = Solver::new(network);
        let mut solution = solver.solve().clone();
        spoil(&mut solution.hydraulics);
        let engine = solver.engine.as_ref().unwrap();
        let failures = Checker::new(network).check(
            network,
            &solution.conditions,
            engine,
            &mut solution.hydraulics,
        );
        failures
            .into_iter()
            .map(|target| network.label(target, ""))
            .collect()
    }

    #[test]
    fn small_errors_that_add_up_round_a_loop_are_caught() {
        let (mut builder, pipe) = (
            Network::builder(),
            Pipe::new(100.0, 0.1, Wall::HazenWilliams(120.0)),
        );
        builder = builder
            .node("0", Reservoir::new(50.0))
            .node("1", Junction::new(0.0))
            .node("2", Reservoir::new(40.0));
        let network = builder
            .link("A", "0", "1", pipe.clone())
            .link("B", "1", "2", pipe)
            .build()
            .unwrap();
        let failures = |shift: f64| {
            spoiled(&network, |result| {
                result.heads[0] += 2.0 * shift;
                result.heads[1] += shift;
            })
        };
        assert_eq!((failures(4e-7).len(), failures(8e-7).len()), (0, 1));
    }

    #[test]
    fn a_wrong_flow_head_or_status_is_caught() {
        assert!(failures_after(|_| {}).is_empty());
        assert_eq!(failures_after(|result| result.flows[0] += 1e-7), ["J."]);
        assert_eq!(failures_after(|result| result.heads[2] += 1e-5), ["Feed."]);
        assert_eq!(
            failures_after(|result| result.heads[2] = 40.0),
            ["Feed.", "Check."]
        );
        assert_eq!(
            failures_after(|result| result.heads[2] = f64::NAN),
            ["Feed.", "Check."]
        );
    }
}
