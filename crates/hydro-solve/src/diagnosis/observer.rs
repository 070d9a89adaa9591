//! Looking over a solution for what deserves a warning.

use hydro_core::{Curve, Quantity};
use hydro_graph::element::{Regulator, held_loss};
use hydro_graph::{
    Components, LinkIndex, LinkKind, Network, NodeIndex, NodeKind, Pump, PumpDrive, Status, Target,
    ValveKind,
};

use super::uniqueness::Uniqueness;
use super::{Concern, Observation};
use crate::columns::rare;
use crate::model::State;
use crate::model::outflow::OutflowKind;
use crate::results::hydraulics::Hydraulics;
use crate::{LinkResult, NodeResult, Solution};

/// Heads within this of a limit are taken to be at it, m.
pub(crate) const HEAD_MARGIN: f64 = 1e-4;
/// A flow within this share of the end of a curve is on it.
const CURVE_MARGIN: f64 = 1e-6;
/// No pump of a supply system lifts a liquid further than this, m.
const MOST_PLAUSIBLE_GAIN: f64 = 1000.0;

struct Notes<'a>(&'a mut Vec<Observation>);

impl Notes<'_> {
    fn node(&mut self, concern: Concern, node: NodeIndex, value: f64) {
        self.0.push(Observation {
            concern,
            target: Target::Node(node),
            value,
        });
    }

    fn link(&mut self, concern: Concern, link: LinkIndex, value: f64) {
        self.0.push(Observation {
            concern,
            target: Target::Link(link),
            value,
        });
    }
}

/// What the checks need of a network in flat arrays, so that a simulation can afford them at every step.
#[derive(Debug, Clone)]
pub(crate) struct Observer {
    /// By node; minus infinity where the pressure is not in question.
    elevations: Vec<f64>,
    /// By link: one over the smaller bore's area, or zero for a machine.
    inverse_areas: Vec<f64>,
    devices: Vec<LinkIndex>,
    boundaries: Vec<NodeIndex>,
    has_fixed_head: bool,
    uniqueness: Uniqueness,
}

impl Observer {
    pub(crate) fn new(network: &Network) -> Self {
        let elevations = network.nodes().map(|(_, node)| {
            node.as_junction()
                .map_or(f64::NEG_INFINITY, |j| j.elevation)
        });
        let inverse_areas = network
            .links()
            .map(|(_, link)| link.end_areas().map_or(0.0, |[a, b]| a.min(b).recip()));
        let devices = network.links().filter(|(_, link)| match &link.kind {
            LinkKind::Valve(valve) => {
                matches!(valve.kind, ValveKind::FlowControl | ValveKind::General)
                    || valve.kind.setting_quantity() == Some(Quantity::Pressure)
            }
            kind => matches!(kind, LinkKind::Pump(_)),
        });
        let boundaries = network
            .nodes()
            .filter(|(_, node)| matches!(node.kind, NodeKind::Tank(_) | NodeKind::Outlet(_)));
        let elevations: Vec<f64> = elevations.collect();
        Self {
            has_fixed_head: elevations.contains(&f64::NEG_INFINITY),
            elevations,
            inverse_areas: inverse_areas.collect(),
            devices: devices.map(|(link, _)| link).collect(),
            boundaries: boundaries.map(|(node, _)| node).collect(),
            uniqueness: Uniqueness::new(network),
        }
    }

    /// A junction's pressure head; infinite where it is undetermined, and at other nodes.
    #[inline]
    fn pressure_head(&self, hydraulics: &Hydraulics, node: usize) -> f64 {
        if hydraulics.determined[node] {
            hydraulics.heads[node] - self.elevations[node]
        } else {
            f64::INFINITY
        }
    }

    pub(crate) fn observe(&self, solution: &Solution, seen: &mut Vec<Observation>) {
        self.uniqueness.observe(solution, seen);
        let notes = &mut Notes(seen);
        self.pressures(solution, notes);
        for link in self
            .devices
            .iter()
            .map(|&link| solution.link_at(link))
            .filter(|link| link.set_status() != Status::Closed)
        {
            match link.link().as_pump() {
                Some(pump) => observe_pump(link, pump, notes),
                None if let Some(curve) = loss_curve(link) => observe_dip(link, curve, notes),
                None if link.set_status() == Status::Active
                    && (link.status() != Status::Active || link.flow() < 0.0) =>
                {
                    observe_valve(link, notes)
                }
                None => {}
            }
        }
        for &node in &self.boundaries {
            observe_boundary(solution, node, notes);
        }
        for state in &solution.hydraulics.outflows {
            let (node, lack) = (state.outflow.node, state.asked - state.flow);
            match state.outflow.kind {
                OutflowKind::Emitter if state.flow < -1e-9 => {
                    notes.node(Concern::Backflow, node, -state.flow)
                }
                OutflowKind::PressureDemand if lack > 1e-9 * state.asked => {
                    notes.node(Concern::ReducedDemand, node, lack)
                }
                _ => {}
            }
        }
        if solution.hydraulics.determined.contains(&false) {
            observe_islands(solution, self.has_fixed_head, notes);
        }
    }

    fn pressures(&self, solution: &Solution, notes: &mut Notes) {
        let (network, hydraulics) = (solution.network(), &solution.hydraulics);
        let (environment, weight) = (
            network.environment(),
            network.environment().specific_weight(),
        );
        let boiling = (environment.fluid.vapor_pressure().unwrap_or(0.0)
            - environment.atmospheric_pressure)
            / weight;
        let (worrying, mut lowest) = (boiling.max(-HEAD_MARGIN), 0.0);
        let is_low = move |[head, elevation]: [f64; 2]| head - elevation < worrying;
        for at in rare([&hydraulics.heads, &self.elevations], is_low) {
            let pressure_head = self.pressure_head(hydraulics, at);
            if pressure_head < worrying {
                let node = solution.node_at(NodeIndex::new(at));
                lowest = pressure_head.min(lowest);
                if pressure_head < -HEAD_MARGIN && !is_suction(node) {
                    notes.node(
                        Concern::NegativePressure,
                        node.index(),
                        pressure_head * weight,
                    );
                }
                if pressure_head < boiling {
                    notes.node(
                        Concern::Vapor,
                        node.index(),
                        (boiling - pressure_head) * weight,
                    );
                }
            }
        }
        // Slower flow than this is plausible, and cannot boil even at the lowest pressure there is.
        let implausible = if environment.fluid.is_gas() {
            100.0
        } else {
            50.0
        };
        let harmless = (2.0 * environment.gravity * (lowest - HEAD_MARGIN - boiling))
            .max(0.0)
            .sqrt()
            .min(implausible);
        let is_fast = move |[flow, inverse_area]: [f64; 2]| flow.abs() * inverse_area > harmless;
        for at in rare([&hydraulics.flows, &self.inverse_areas], is_fast) {
            let (link, speed) = (
                LinkIndex::new(at),
                hydraulics.flows[at].abs() * self.inverse_areas[at],
            );
            if speed > implausible {
                notes.link(Concern::Velocity, link, speed);
            }
            let ends = <[NodeIndex; 2]>::from(network.ends(link))
                .map(|node| self.pressure_head(hydraulics, node.index()));
            if ends
                .iter()
                .any(|&end| !end.is_finite() || end - environment.velocity_head(speed) < boiling)
            {
                observe_inside(solution.link_at(link), boiling * weight, notes);
            }
        }
    }
}

/// Boiling just inside a link's ends. Where a junction itself boils it is named, and its links need not be.
fn observe_inside(link: LinkResult, boiling: f64, notes: &mut Notes) {
    let inside = [link.pressure_in(), link.pressure_out()]
        .into_iter()
        .zip(link.ends());
    let inside = inside.filter(|(_, node)| {
        node.node().as_junction().is_none() || node.pressure() >= Some(boiling)
    });
    let least = inside
        .filter_map(|(pressure, _)| pressure)
        .fold(f64::INFINITY, f64::min);
    if least < boiling {
        notes.link(Concern::Vapor, link.index(), boiling - least);
    }
}

/// A pump's inlet with no demand, where a suction lift is normal and NPSH is the test.
fn is_suction(node: NodeResult) -> bool {
    let network = node.solution.network();
    node.demand() == 0.0
        && network
            .hops_from(node.index())
            .any(|hop| hop.forward && network.link(hop.link).as_pump().is_some())
}

fn observe_pump<'a>(link: LinkResult<'a>, pump: &'a Pump, notes: &mut Notes) {
    let (index, flow, setting) = (link.index(), link.flow(), link.present_setting());
    let has_constant_power = matches!(
        pump.drive,
        PumpDrive::Power(_) | PumpDrive::HydraulicPower(_)
    );
    if setting.stalled {
        // Any other pump is stopped only for a flow without bound, which is a problem already.
        if has_constant_power {
            notes.link(Concern::Stalled, index, 0.0);
        }
        return;
    }
    if setting.value == 0.0 || setting.imposed_flow.is_some() {
        return;
    }
    let scale = link.performance(pump).scale();
    if flow
        <= pump
            .curve()
            .map_or(0.0, |curve| 1e-9 * curve.design_flow(scale))
    {
        let element = link.element();
        let lack = link
            .head_loss()
            .filter(|_| !element.is_shut())
            .map(|loss| element.head_loss(0.0) - loss);
        return match lack {
            Some(lack) if lack > HEAD_MARGIN => notes.link(Concern::CannotLift, index, lack),
            _ => notes.link(Concern::NoFlow, index, 0.0),
        };
    }
    let gain = link.head_gain().unwrap_or(0.0);
    if has_constant_power
        && gain > MOST_PLAUSIBLE_GAIN
        && !link.solution.network.environment().fluid.is_gas()
    {
        notes.link(Concern::PowerHead, index, gain);
    }
    if gain < -HEAD_MARGIN {
        notes.link(Concern::Braking, index, -gain);
    }
    observe_efficiency(link, pump, notes);
    if let Some(curve) = pump.curve() {
        if is_outside(flow, curve.flow_range(scale)) {
            notes.link(Concern::OffCurve, index, flow);
        }
        let below =
            |step: u32| curve.head(flow * f64::from(step) / 32.0, scale).0 < gain - HEAD_MARGIN;
        if curve.rise(flow, scale).0 > 0.0 && (0..32).any(below) {
            notes.link(Concern::TwoPoints, index, flow);
        }
    }
    let required = link.npsh_required().unwrap_or(0.0);
    if let Some(available) = link
        .npsh_available()
        .filter(|&available| available < required - HEAD_MARGIN)
    {
        notes.link(Concern::Npsh, index, required - available);
    }
}

fn is_outside(flow: f64, (first, last): (f64, f64)) -> bool {
    flow < first * (1.0 - CURVE_MARGIN) || flow > last * (1.0 + CURVE_MARGIN)
}

fn observe_efficiency<'a>(link: LinkResult<'a>, pump: &'a Pump, notes: &mut Notes) {
    let performance = link.performance(pump);
    let is_as_epanet = pump.power_curve.is_none() && performance.keeps_first_efficiency();
    let Some(curve) = performance.energy_curve().filter(|_| !is_as_epanet) else {
        return;
    };
    let (points, scale) = (curve.points(), performance.scale());
    if is_outside(
        link.flow(),
        (scale * points[0].0, scale * points[points.len() - 1].0),
    ) {
        notes.link(Concern::OffEfficiency, link.index(), link.flow());
    }
    if let Some((useful, shaft)) = link.hydraulic_power().zip(link.shaft_power())
        && pump.power_curve.is_some()
        && useful > shaft
    {
        notes.link(
            Concern::Overunity,
            link.index(),
            useful / shaft.max(f64::EPSILON),
        );
    }
}

fn loss_curve(link: LinkResult<'_>) -> Option<&Curve> {
    let valve = link.link().as_valve()?;
    valve
        .curve
        .as_ref()
        .filter(|_| valve.kind == ValveKind::General)
}

fn observe_dip(link: LinkResult, curve: &Curve, notes: &mut Notes) {
    let flow = link.flow().abs();
    if flow != 0.0 && held_loss(curve, flow).is_some() {
        notes.link(Concern::Dip, link.index(), flow);
    }
}

fn observe_valve(link: LinkResult, notes: &mut Notes) {
    let (element, to) = (link.element(), link.ends()[1].head());
    let miss = match element.regulator {
        _ if element.is_shut() || link.throttle() > 0.0 => None,
        Some(Regulator::Reduce(setting)) => to.map(|head| setting - head),
        // It is shut below its setting, as a standby or a relief valve should be.
        Some(Regulator::Sustain(_)) => None,
        None if element.has_dead_band() => return notes.link(Concern::Breaker, link.index(), 0.0),
        None => {
            let lack = element.most_flow - link.flow();
            if lack > 1e-6 * element.most_flow && lack > 1e-12 {
                notes.link(Concern::FlowNotHeld, link.index(), lack);
            }
            None
        }
    };
    if let Some(miss) = miss.filter(|&miss| miss > HEAD_MARGIN) {
        notes.link(
            Concern::PressureNotHeld,
            link.index(),
            miss * link.solution.network.environment().specific_weight(),
        );
    }
}

fn observe_boundary(solution: &Solution, node: NodeIndex, notes: &mut Notes) {
    let gate = solution.conditions.gates[node.index()];
    if gate.jet {
        if solution.node_at(node).demand() == 0.0 {
            notes.node(Concern::DryOutlet, node, 0.0);
        }
    } else if gate.is_at_limit() {
        let stopped = |link: LinkResult| {
            let is_shut = link.state() != State::Free && link.flow() == 0.0;
            (is_shut || link.flow() != 0.0 && link.throttle() > HEAD_MARGIN)
                && link.set_status() != Status::Closed
        };
        if solution
            .network
            .hops_from(node)
            .any(|hop| stopped(solution.link_at(hop.link)))
        {
            notes.node(
                if gate.supplies {
                    Concern::TankFull
                } else {
                    Concern::TankEmpty
                },
                node,
                0.0,
            );
        }
    }
}

/// Junctions with undetermined heads that no problem already covers.
fn observe_islands(solution: &Solution, has_fixed_head: bool, notes: &mut Notes) {
    let determined = &solution.hydraulics.determined;
    let mut covered = vec![false; determined.len()];
    for target in solution
        .problems()
        .iter()
        .flat_map(|problem| &problem.targets)
    {
        if let Target::Node(node) = target {
            covered[node.index()] = true;
        }
    }
    // In a network with no fixed head at all, flows without heads are what was asked for.
    if !has_fixed_head {
        let parts = Components::new(solution.network(), |_| true);
        let mut is_fed = vec![false; parts.count()];
        for node in solution.nodes().filter(|node| node.demand() < 0.0) {
            is_fed[parts.of(node.index())] = true;
        }
        for (node, covered) in covered.iter_mut().enumerate() {
            *covered |= is_fed[parts.of(NodeIndex::new(node))];
        }
    }
    let idle = (0..determined.len()).filter(|&node| !determined[node] && !covered[node]);
    for node in idle {
        notes.node(Concern::Island, NodeIndex::new(node), 0.0);
    }
}
