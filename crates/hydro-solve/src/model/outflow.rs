//! Flows that leave a junction according to its pressure, as elements that end at head zero.

use hydro_core::{Emitter, Leak, PressureDemand};
use hydro_graph::element::{Element, Law};
use hydro_graph::{DemandModel, Junction, Network, NodeIndex, PressureLimits};

use super::conditions::{Conditions, Storage};

/// Fixed demands give way between this head and twice it below zero, and inflows as far above.
///
/// Every network then has a solution. In it a zone that lacks water shares what arrives in
/// proportion to demand, every limit in the way is reached, and the rest is undisturbed.
pub(crate) const RATIONING_HEAD: f64 = 1e7;

/// The pressure head at which an emitter's or a leak's flow is taken as typical, m.
const TYPICAL_PRESSURE_HEAD: f64 = 30.0;
/// The inflow that scales a tank's tolerances, m³/s.
const TYPICAL_TANK_FLOW: f64 = 0.01;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum OutflowKind {
    Emitter,
    Leak,
    PressureDemand,
    /// A fixed demand or inflow that gives way only when nothing else can.
    Ration,
    /// What a tank takes in, where it is an unknown of the equations.
    Storage,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Outflow {
    pub(crate) node: NodeIndex,
    pub(crate) kind: OutflowKind,
}

impl Outflow {
    /// A junction's emitter, leak and pressure-driven demand, where it has them.
    pub(crate) fn by_pressure(
        network: &Network,
        node: NodeIndex,
        leaks: bool,
    ) -> impl Iterator<Item = Self> + use<> {
        let kinds = network.node(node).as_junction().map(|junction| {
            let emits = junction
                .emitter
                .is_some_and(|emitter| emitter.coefficient > 0.0);
            let gives_way = pressure_limits(network, junction).is_some() && has_demand(junction);
            [
                emits.then_some(OutflowKind::Emitter),
                leaks.then_some(OutflowKind::Leak),
                gives_way.then_some(OutflowKind::PressureDemand),
            ]
        });
        let kinds = kinds.unwrap_or_default().into_iter().flatten();
        kinds.map(move |kind| Self { node, kind })
    }

    /// All the outflows that a node needs in the equations.
    pub(crate) fn all_at(
        network: &Network,
        conditions: &Conditions,
        node: NodeIndex,
        leaks: bool,
        is_rationed: bool,
    ) -> impl Iterator<Item = Self> + use<> {
        let own = network.node(node);
        let draws = |junction| has_demand(junction) || conditions.draw_at(node) != 0.0;
        let kind = if is_rationed && own.as_junction().is_some_and(draws) {
            Some(OutflowKind::Ration)
        } else {
            (!conditions.storage.is_empty() && own.as_tank().is_some())
                .then_some(OutflowKind::Storage)
        };
        Self::by_pressure(network, node, leaks).chain(kind.map(|kind| Self { node, kind }))
    }

    /// Its element. `fixed_demand` is what remains of the node's demand, and loses what this takes.
    pub(crate) fn element(
        self,
        network: &Network,
        conditions: &Conditions,
        fixed_demand: &mut f64,
    ) -> Element {
        if self.kind == OutflowKind::Storage {
            return storage(conditions, self.node);
        }
        let nothing = Element::absent(1.0);
        let Some(junction) = network.node(self.node).as_junction() else {
            return nothing;
        };
        let requested = conditions.requested[self.node.index()];
        let element = match (
            self.kind,
            junction.emitter,
            pressure_limits(network, junction),
        ) {
            (OutflowKind::Ration, ..) if *fixed_demand != 0.0 => {
                return ration(std::mem::take(fixed_demand));
            }
            (OutflowKind::Emitter, Some(emitter), _) => {
                let law = Emitter::new(emitter.coefficient, emitter.exponent);
                let least = if network.options().emitter_backflow {
                    f64::NEG_INFINITY
                } else {
                    0.0
                };
                Element::new(Law::Emitter(law), law.flow(TYPICAL_PRESSURE_HEAD))
                    .within(least, f64::INFINITY)
            }
            (OutflowKind::Leak, ..) => {
                let law = leak_at(network, self.node);
                Element::new(Law::Leak(law), law.flow(TYPICAL_PRESSURE_HEAD))
                    .within(0.0, f64::INFINITY)
            }
            (OutflowKind::PressureDemand, _, Some(limits)) if requested > 0.0 => {
                *fixed_demand = conditions.draw_at(self.node);
                let weight = network.environment().specific_weight();
                let law = PressureDemand::new(
                    requested,
                    0.0,
                    (limits.required - limits.minimum) / weight,
                    limits.exponent,
                );
                Element {
                    lift: limits.minimum / weight,
                    ..Element::new(Law::Demand(law), requested).within(0.0, requested)
                }
            }
            _ => return nothing,
        };
        Element {
            lift: element.lift + junction.elevation,
            ..element
        }
    }
}

fn storage(conditions: &Conditions, tank: NodeIndex) -> Element {
    let Storage { rise, least, most } = conditions.storage[tank.index()];
    let gate = conditions.gates[tank.index()];
    let least = if gate.passes && !gate.supplies {
        least
    } else {
        f64::NEG_INFINITY
    };
    let most = if gate.passes && !gate.accepts {
        most
    } else {
        f64::INFINITY
    };
    let (least, most) = match (least, most) {
        // A tank with no range must not count as shut: it throttles either side.
        (0.0, 0.0) => (-f64::MIN_POSITIVE, f64::MIN_POSITIVE),
        bounds => bounds,
    };
    Element {
        lift: conditions.known_heads[tank.index()],
        ..Element::new(Law::Storage(rise), TYPICAL_TANK_FLOW).within(least, most)
    }
}

fn ration(demand: f64) -> Element {
    let element = Element::new(Law::Ration(RATIONING_HEAD / demand.abs()), demand.abs());
    Element {
        lift: -2.0 * RATIONING_HEAD.copysign(demand),
        ..element.within(demand.min(0.0), demand.max(0.0))
    }
}

fn has_demand(junction: &Junction) -> bool {
    junction.demands.iter().any(|demand| demand.flow != 0.0)
}

fn pressure_limits(network: &Network, junction: &Junction) -> Option<PressureLimits> {
    let options = network.options();
    junction
        .pressure_limits
        .or((options.demand_model == DemandModel::PressureDriven)
            .then_some(options.pressure_limits))
}

/// For each node, whether a pipe that touches it leaks.
pub(crate) fn leaking_nodes(network: &Network) -> Vec<bool> {
    let mut leaking = vec![false; network.node_count()];
    for (index, link) in network.links() {
        if link
            .as_pipe()
            .and_then(|pipe| pipe.leakage)
            .is_some_and(|leak| leak.area + leak.expansion > 0.0)
        {
            let (from, to) = network.ends(index);
            (leaking[from.index()], leaking[to.index()]) = (true, true);
        }
    }
    leaking
}

/// A junction takes half of each pipe's leak, or all of it when the other end is not a junction.
fn leak_at(network: &Network, node: NodeIndex) -> Leak {
    let (mut area, mut expansion) = (0.0, 0.0);
    for hop in network.hops_from(node) {
        if let Some(leakage) = network
            .link(hop.link)
            .as_pipe()
            .and_then(|pipe| pipe.leakage)
        {
            let share = if network.node(hop.to).as_junction().is_some() {
                0.5
            } else {
                1.0
            };
            area += share * leakage.area;
            expansion += share * leakage.expansion;
        }
    }
    Leak::new(area, expansion, network.environment())
}
