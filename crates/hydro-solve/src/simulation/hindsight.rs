//! The end of an explicit step, solved with the links and demands as they were through it.
//!
//! EPANET never solves that moment. It holds the lowest pressures before a pump starts, and it
//! shows whether the step was so long that it carried a tank past its balance.

use hydro_graph::{Components, Hop, Network, NodeIndex, Status, Target, ValveKind};

use super::Simulation;
use super::tanks::Store;
use crate::Solution;
use crate::diagnosis::{Concern, Observation};
use crate::model::conditions::Gate;

/// A tank sloshes only if one step moves more than this share of its working volume…
const SLOSH_SHARE: f64 = 0.02;
/// …and sends more than this share of its flow back.
const SLOSH_RETURN: f64 = 0.25;
/// A tank that shuts its links also sloshes if the step then moves this share of its volume.
const WHOLE_SHARE: f64 = 0.9;

/// A tank as a step began.
#[derive(Debug, Clone, Copy)]
pub(super) struct Start {
    store: Store,
    gate: Gate,
    /// Whether it had shut a link that would have kept it at its limit.
    shuts_out: bool,
}

/// How one tank's flow has changed direction from step to step.
#[derive(Debug, Clone, Copy)]
pub(super) struct Swing {
    last_inflow: f64,
    /// The large steps so far that ran against the one before.
    reversals: u32,
    /// How many it takes to be looked into. It doubles each time, so that few solves are spent.
    suspicious: u32,
}

impl Default for Swing {
    fn default() -> Self {
        Self {
            last_inflow: 0.0,
            reversals: 0,
            suspicious: 1,
        }
    }
}

impl Swing {
    /// Takes note of a step. True if the tank may be sloshing.
    fn enter(&mut self, before: &Store, after: &Store) -> bool {
        let reverses =
            std::mem::replace(&mut self.last_inflow, before.inflow) * before.inflow < 0.0;
        let is_large = (after.volume - before.volume).abs() > SLOSH_SHARE * after.working_volume();
        self.reversals += u32::from(reverses && is_large);
        let is_suspect = reverses && is_large && self.reversals >= self.suspicious;
        if is_suspect {
            self.suspicious = self.suspicious.saturating_mul(2);
        }
        is_suspect
    }
}

/// Whether a full tank has shut a link that would feed it, or an empty one a link that would draw on it.
fn shuts_out(solution: &Solution, tank: NodeIndex) -> bool {
    let gate = solution.conditions.gates[tank.index()];
    let level = solution.conditions.known_heads[tank.index()];
    let is_shut_out = |hop: Hop| {
        let (link, is_full) = (solution.link_at(hop.link), gate.supplies);
        let is_driven = match (link.link().as_pump(), solution.node_at(hop.to).head()) {
            (None, Some(head)) => head != level && (head > level) == is_full,
            _ => link.link().as_pump().is_some(),
        };
        let can_pass = !link.link().is_one_way() || hop.forward != is_full;
        link.status() == Status::Closed
            && link.set_status() != Status::Closed
            && is_driven
            && can_pass
    };
    gate.is_at_limit() && !gate.passes && solution.network().hops_from(tank).any(is_shut_out)
}

/// The parts that pumps and regulating valves keep apart.
fn pressure_zones(network: &Network) -> Components {
    use ValveKind::{FlowControl, PressureReducing, PressureSustaining};
    Components::new(network, |link| {
        let link = network.link(link);
        let kind = link.as_valve().map(|valve| valve.kind);
        link.as_pump().is_none()
            && !matches!(
                kind,
                Some(PressureReducing | PressureSustaining | FlowControl)
            )
    })
}

impl Simulation {
    pub(super) fn starts(&self) -> Vec<Start> {
        let gates = &self.solver.solution.conditions.gates;
        let start = |&store: &Store| Start {
            store,
            gate: gates[store.node.index()],
            shuts_out: shuts_out(&self.solver.solution, store.node),
        };
        self.stores.iter().map(start).collect()
    }

    /// By pressure zone: how far its heads may have fallen since the step began, or minus infinity if it
    /// has a tank and no switch borders on it. No head falls further than the tanks that it floats on.
    fn falls(&self, starts: &[Start], switching: &[NodeIndex], zones: &Components) -> Vec<f64> {
        let (mut of_own_tanks, mut of_any) = (vec![None; zones.count()], 0.0);
        for (start, store) in starts.iter().zip(&self.stores) {
            let (own, fall) = (
                &mut of_own_tanks[zones.of(store.node)],
                start.store.level - store.level,
            );
            (*own, of_any) = (Some(fall.max(own.unwrap_or(0.0))), fall.max(of_any));
        }
        let untouched = |own: &Option<f64>| own.map_or(of_any, |_| f64::NEG_INFINITY);
        let mut falls: Vec<f64> = of_own_tanks.iter().map(untouched).collect();
        for zone in switching.iter().map(|&node| zones.of(node)) {
            falls[zone] = of_own_tanks[zone].unwrap_or(of_any);
        }
        falls
    }

    /// Whether a lowest pressure or a breach could lie just before a change of pattern, or a switch at these nodes.
    fn may_be_lowest(&mut self, starts: &[Start], switching: &[NodeIndex]) -> bool {
        let changes_demand = self.clock.starts_period(self.solver.solution.time())
            && !self.network().patterns().is_empty();
        if switching.is_empty() && !changes_demand || self.stores.is_empty() {
            return false;
        }
        if !self.network().criteria().is_empty() {
            return true;
        }
        let zones = self
            .zones
            .take()
            .unwrap_or_else(|| pressure_zones(self.network()));
        let tanks = self
            .stores
            .iter()
            .map(|store| store.node)
            .filter(|_| changes_demand);
        let switching: Vec<NodeIndex> = tanks.chain(switching.iter().copied()).collect();
        let falls = self.falls(starts, &switching, &zones);
        let most = falls.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let may = self
            .extremes
            .could_change(&self.solver.solution, most, |node| falls[zones.of(node)]);
        self.zones = Some(zones);
        may
    }

    /// Solves the end of the step just taken, if it could show anything. `switching` are the tanks
    /// that have reached a limit, and the ends of the links that are about to change.
    pub(super) fn look_back(&mut self, starts: &[Start], switching: &[NodeIndex]) {
        let (mut suspects, time) = (Vec::new(), self.solver.solution.time());
        for (at, (start, store)) in starts.iter().zip(&self.stores).enumerate() {
            suspects.extend(self.swings[at].enter(&start.store, store).then_some(at));
            // The step drains or fills it only because a link was shut through it.
            let moved = (store.volume - start.store.volume).abs();
            if start.shuts_out && moved > WHOLE_SHARE * store.working_volume() {
                self.findings
                    .note(self.solver.network(), slosh(&start.store, store), time);
            }
        }
        let may_be_lowest = self.may_be_lowest(starts, switching);
        if !self.solver.converged || !may_be_lowest && suspects.is_empty() {
            return;
        }
        let gates = starts.iter().map(|start| (start.store.node, start.gate));
        let (extremes, findings, stores) = (&mut self.extremes, &mut self.findings, &self.stores);
        self.solver.solve_as_before(gates, |solution| {
            if may_be_lowest {
                extremes.enter_heads(solution, time);
                findings.observe(solution, time);
            }
            for (start, store) in suspects.iter().map(|&at| (&starts[at].store, &stores[at])) {
                if solution.node_at(store.node).demand() / start.inflow < -SLOSH_RETURN {
                    findings.note(solution.network(), slosh(start, store), time);
                }
            }
        });
    }
}

fn slosh(before: &Store, after: &Store) -> Observation {
    Observation {
        concern: Concern::Slosh,
        target: Target::Node(after.node),
        value: (after.level - before.level).abs(),
    }
}
