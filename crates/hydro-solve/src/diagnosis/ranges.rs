//! Laws used where they are uncertain.

use hydro_core::{TURBULENT_REYNOLDS, Wall};
use hydro_graph::{LinkIndex, Network, Target};

use super::{Concern, Observation};
use crate::Solution;
use crate::columns::rare;

/// Hazen-Williams holds up to this velocity, m/s…
const FASTEST_HAZEN_WILLIAMS: f64 = 3.0;
/// …and from a bore of 50 mm, less what rounding takes from it, m.
const NARROWEST_HAZEN_WILLIAMS: f64 = 0.0499;
/// A flow slower than this, m/s, is a trickle, whatever head it takes to force it.
const TRICKLE: f64 = 0.1;
/// A pipe's friction matters if it takes this share of the span from the highest head to the lowest.
const TELLING_SHARE: f64 = 0.01;
/// A gas is no longer incompressible once it loses this share of its absolute pressure.
const MOST_EXPANSION: f64 = 0.1;

/// The flows at which each pipe's law is in doubt, so that a simulation can test them at every step.
#[derive(Debug, Clone)]
pub(crate) struct Ranges {
    /// By link: the sizes of flow between which to speak up.
    least: Vec<f64>,
    most: Vec<f64>,
}

impl Ranges {
    pub(crate) fn new(network: &Network) -> Self {
        let environment = network.environment();
        let doubtful = network.links().map(|(_, link)| {
            let never = [f64::INFINITY; 2];
            let Some(pipe) = link.as_pipe() else {
                return never;
            };
            let (area, diameter) = (pipe.area(), pipe.section.hydraulic_diameter());
            match pipe.wall {
                Wall::HazenWilliams(_) if diameter < NARROWEST_HAZEN_WILLIAMS => {
                    [0.0, f64::INFINITY]
                }
                Wall::HazenWilliams(_) => [FASTEST_HAZEN_WILLIAMS * area, f64::INFINITY],
                Wall::Material(_) | Wall::Roughness(_) => {
                    let flow_per_reynolds =
                        area * environment.fluid.kinematic_viscosity() / diameter;
                    [environment.friction.laminar_limit(), TURBULENT_REYNOLDS]
                        .map(|reynolds| reynolds * flow_per_reynolds)
                }
                _ => never,
            }
        });
        let (least, most) = doubtful.map(<(f64, f64)>::from).unzip();
        Self { least, most }
    }

    /// Adds what is out of range, and worse than in any solution observed before.
    pub(crate) fn observe(&mut self, solution: &Solution, seen: &mut Vec<Observation>) {
        let flows = &solution.hydraulics.flows;
        let is_doubtful =
            |[least, most, flow]: [f64; 3]| (flow.abs() > least) & (flow.abs() < most);
        let mut least_telling = None;
        for at in rare([&self.least, &self.most, flows], is_doubtful) {
            self.least[at] = flows[at].abs();
            let telling =
                *least_telling.get_or_insert_with(|| TELLING_SHARE * span_of_heads(solution));
            seen.extend(observe_pipe(solution, LinkIndex::new(at), telling));
        }
        if solution.network.environment().fluid.is_gas() {
            observe_gas(solution, seen);
        }
    }
}

fn span_of_heads(solution: &Solution) -> f64 {
    let hydraulics = &solution.hydraulics;
    let known = hydraulics
        .heads
        .iter()
        .zip(&hydraulics.determined)
        .filter(|(_, known)| **known);
    // These comparisons seldom hold, so they are quicker than a minimum and a maximum.
    let widen = |(low, high): (f64, f64), (&head, _)| match (low..=high).contains(&head) {
        true => (low, high),
        false => (low.min(head), high.max(head)),
    };
    let (lowest, highest) = known.fold((f64::INFINITY, f64::NEG_INFINITY), widen);
    highest - lowest
}

fn observe_pipe(solution: &Solution, index: LinkIndex, least_loss: f64) -> Option<Observation> {
    let link = solution.link_at(index);
    if link
        .head_loss()
        .is_some_and(|whole| whole.abs() < least_loss)
    {
        return None;
    }
    let (pipe, speed) = (link.link().as_pipe()?, link.velocity()?.abs());
    let loss = link.major_loss()?.abs();
    if loss < least_loss || speed < TRICKLE && matches!(pipe.wall, Wall::HazenWilliams(_)) {
        return None;
    }
    let (concern, value) = match pipe.wall {
        Wall::HazenWilliams(_) if speed > FASTEST_HAZEN_WILLIAMS => (Concern::Fast, speed),
        Wall::HazenWilliams(_) => (Concern::Narrow, loss),
        _ => (Concern::Transitional, link.reynolds()?),
    };
    Some(Observation {
        concern,
        target: Target::Link(index),
        value,
    })
}

fn observe_gas(solution: &Solution, seen: &mut Vec<Observation>) {
    let pressures = (solution.nodes()).filter_map(|node| Some((node.index(), node.pressure()?)));
    let highest =
        (pressures.clone()).fold(f64::NEG_INFINITY, |most, (_, pressure)| pressure.max(most));
    let allowed = MOST_EXPANSION * (highest + solution.network.environment().atmospheric_pressure);
    let expanded = pressures.filter(|(_, pressure)| highest - pressure > allowed);
    seen.extend(expanded.map(|(node, pressure)| Observation {
        concern: Concern::Compressible,
        target: Target::Node(node),
        value: highest - pressure,
    }));
}
