//! How near the iteration is, and when it may stop.

use hydro_core::bounds::{greater, lesser};
use nalgebra::DVector;

use super::{Newton, Start, Stepped};
use crate::columns::{all, rare, sum, total};
use crate::effort::Safeguard;
use crate::model::State;

/// The energy residuals of all edges together must be within this share of the tolerance, so that
/// no loop can exceed it…
const ENERGY_MARGIN: f64 = 0.7;
/// …and no device may miss its state by more than this share.
const STATE_MARGIN: f64 = 0.02;
/// Each flow's next correction must be within this share of it…
const FLOW_ACCURACY: f64 = 1e-5;
/// …plus this share of its typical flow, or the mass tolerance if that is less.
const STILL_FLOW: f64 = 1e-7;
/// What round-off leaves in a head or a loss, as a share of it.
const ROUND_OFF: f64 = 1e-13;

/// Polishing takes the energy residuals down to this share of the tolerance, for each small core's
/// worth of edges. A small flow beside a large one is only then as exact as the large one.
const POLISHED: f64 = 1e-6;
/// It also goes on while a device's flow changes by this share of itself…
const TRICKLE_ACCURACY: f64 = 1e-2;
/// …plus this share of the mass tolerance.
const NO_TRICKLE: f64 = 1e-3;
/// A cold start is always polished, and a warm one in a core of up to this many edges, where it costs next to nothing.
pub(super) const SMALL_CORE: usize = 128;
/// A point within the tolerances is taken after this many steps, since round-off can move it for ever.
const PATIENCE: u32 = 10;
/// Steps that shrink by less than this share each are taken to shrink by this share.
const LEAST_SHRINKING: f64 = 0.01;

/// A step has got nearer if it leaves less than this share of the least residual so far.
const NEARER: f64 = 0.99;

/// Raised floors sink by this factor at each step.
const SINKING: f64 = 0.2;
/// Newton's method needs fewer full steps than this in a row…
const SLOW_STEPS: u32 = 10;
/// …and fewer than this once it is near…
const SLOW_POLISH: u32 = 2;
/// …unless a floor hides a true slope. The floors then drop by this factor at each step…
const DROPPING: f64 = 0.1;
/// …down to this share of their usual height, below which round-off moves water.
const LEAST_FLOOR_SCALE: f64 = 1e-4;

pub(super) enum Standing {
    /// The flows did not balance before this step, so it cannot be judged by their content.
    Switching,
    Far,
    /// Far, and no nearer than some steps ago.
    NoNearer,
    /// Energy balances and the states hold, but another step is worth taking.
    Near,
    Converged,
}

pub(super) struct Progress {
    /// How many times their usual height the floors of the slopes have.
    pub(super) floor_scale: f64,
    polishes: bool,
    /// Since a state last changed.
    full_steps: u32,
    near_steps: u32,
    /// The least sum of the energy residuals in those full steps, or since one was no nearer, m.
    nearest: f64,
}

impl Progress {
    pub(super) fn new(newton: &Newton, start: Start, first_floor_scale: f64) -> Self {
        let is_cold = start == Start::Cold;
        Self {
            floor_scale: if is_cold { first_floor_scale } else { 1.0 },
            polishes: is_cold || newton.point.flows.len() <= SMALL_CORE,
            full_steps: 0,
            near_steps: 0,
            nearest: f64::INFINITY,
        }
    }

    pub(super) fn judge(&mut self, newton: &mut Newton, stepped: Stepped) -> Standing {
        if stepped == Stepped::Partly {
            self.full_steps = 0;
            self.nearest = f64::INFINITY;
            self.floor_scale = self.floor_scale.max(1.0);
            return Standing::Switching;
        }
        self.full_steps += 1;
        let residual = total(newton.work.energy_residuals.as_slice());
        let is_nearer = residual < NEARER * self.nearest;
        self.nearest = self.nearest.min(residual);
        let is_near = energy_balances(newton, residual) && states_hold(newton);
        let is_valid = is_near
            && !newton.work.has_lent_loss
            && (flows_are_settled(newton, 0)
                || self.near_steps > PATIENCE && is_all_round_off(newton))
            && newton.worst_mass_residual() <= newton.mass_tolerance();
        self.near_steps += u32::from(is_near);
        if is_valid && self.is_done(newton) {
            return Standing::Converged;
        }
        self.move_floors(newton);
        match (is_near, self.full_steps) {
            (true, _) => Standing::Near,
            (false, 1) => Standing::Switching,
            (false, SLOW_STEPS..) if !is_nearer && residual > newton.tolerances.energy => {
                // The way back from a wild step is long, and must not be held against the best before it.
                self.nearest = f64::INFINITY;
                Standing::NoNearer
            }
            (false, _) => Standing::Far,
        }
    }

    fn is_done(&self, newton: &Newton) -> bool {
        self.near_steps > PATIENCE
            || steps_have_died_away(newton, 0) && (!self.polishes || is_polished(newton))
    }

    fn move_floors(&mut self, newton: &mut Newton) {
        if self.near_steps > PATIENCE {
            // Only round-off can be what keeps the point from being valid, and higher floors calm it.
            self.floor_scale = (self.floor_scale / DROPPING).min(1.0 / LEAST_FLOOR_SCALE);
        } else if self.floor_scale > 1.0 {
            self.floor_scale *= if self.near_steps > 0 {
                DROPPING * SINKING
            } else {
                SINKING
            };
        } else if self.full_steps > SLOW_STEPS || self.near_steps > SLOW_POLISH {
            newton.effort.note(Safeguard::LowerFloors);
            self.floor_scale = (self.floor_scale * DROPPING).max(LEAST_FLOOR_SCALE);
        }
    }
}

/// How far a flow may be from its solution, m³/s.
#[inline(always)]
fn allowed_error(flow: f64, typical_flow: f64, mass_tolerance: f64) -> f64 {
    FLOW_ACCURACY * flow.abs() + lesser(STILL_FLOW * typical_flow, mass_tolerance)
}

/// What round-off leaves in an edge's loss, m.
#[inline(always)]
fn loss_round_off(loss: f64, slope: f64, typical_flow: f64) -> f64 {
    ROUND_OFF * (loss.abs() + slope * typical_flow)
}

/// How far an edge's law parts from the last step's line, beyond round-off, m. Unlike its energy
/// residual, this is free of the round-off in the heads.
#[inline(always)]
fn miss([loss, aim, slope, typical_flow]: [f64; 4]) -> f64 {
    (loss - aim).abs() - loss_round_off(loss, slope, typical_flow)
}

/// By edge: the arguments of [`miss`].
fn lines<'a>(newton: &'a Newton) -> [&'a [f64]; 4] {
    let lines = &newton.work.lines;
    [
        &lines.losses,
        &lines.aims,
        &lines.slopes,
        &newton.system.typical_flows,
    ]
    .map(DVector::as_slice)
}

/// Whether a flow's next correction is small.
#[inline(always)]
pub(super) fn is_settled(
    [loss, aim, slope, typical_flow, floor, flow]: [f64; 6],
    mass_tolerance: f64,
) -> bool {
    let allowed = greater(slope, floor) * allowed_error(flow, typical_flow, mass_tolerance);
    (slope == 0.0) | (miss([loss, aim, slope, typical_flow]) <= allowed)
}

/// Whether the steps to come are small, if each shrinks as this one did.
#[inline(always)]
pub(super) fn has_died_away(
    [step, earlier, typical_flow, flow]: [f64; 4],
    mass_tolerance: f64,
) -> bool {
    // They add up to step² / (earlier − step).
    let shrinking = greater(earlier.abs() - step.abs(), LEAST_SHRINKING * step.abs());
    step * step <= shrinking * allowed_error(flow, typical_flow, mass_tolerance)
}

/// Whether the devices let the iteration stop, given the sum of all the energy residuals.
pub(super) fn devices_are_done(newton: &Newton, residual: f64) -> bool {
    let first = newton.system.layout.chains.len();
    residual <= ENERGY_MARGIN * newton.tolerances.energy
        && flows_are_settled(newton, first)
        && states_hold(newton)
        && steps_have_died_away(newton, first)
}

/// Whether the energy residuals are small all together.
fn energy_balances(newton: &Newton, sum: f64) -> bool {
    let residuals = newton.work.energy_residuals.as_slice();
    let mut spare = ENERGY_MARGIN * newton.tolerances.energy;
    if sum <= spare {
        return true;
    }
    // Huge heads and steep laws are allowed their round-off.
    residuals
        .iter()
        .zip(residual_round_offs(newton))
        .all(|(residual, round_off)| {
            spare -= (residual.abs() - round_off).max(0.0);
            spare >= 0.0
        })
}

/// Whether each edge from `first` on has a small correction to come.
fn flows_are_settled(newton: &Newton, first: usize) -> bool {
    let ([losses, aims, slopes, typical], mass) = (lines(newton), newton.tolerances.mass);
    let (floors, flows) = (
        newton.system.floors.as_slice(),
        newton.point.flows.as_slice(),
    );
    let by_edge = [losses, aims, slopes, typical, floors, flows].map(|all| &all[first..]);
    all(by_edge, move |edge| is_settled(edge, mass))
}

/// Whether no energy residual is more than the round-off in its heads. A flat edge can creep for ever on that.
fn is_all_round_off(newton: &Newton) -> bool {
    let mut residuals = newton
        .work
        .energy_residuals
        .iter()
        .zip(residual_round_offs(newton));
    residuals.all(|(residual, round_off)| residual.abs() <= round_off)
}

/// By edge: what round-off leaves in its energy residual, m.
fn residual_round_offs(newton: &Newton) -> impl Iterator<Item = f64> {
    let heads = newton.point.heads.as_slice();
    let [losses, _, slopes, typical] = lines(newton);
    let edges = newton.system.layout.ends.iter().enumerate();
    edges.map(|(edge, ends)| {
        let [from, to] = ends.map(|end| heads[end as usize].abs());
        ROUND_OFF * (from + to) + loss_round_off(losses[edge], slopes[edge], typical[edge])
    })
}

fn is_polished(newton: &Newton) -> bool {
    let edges = newton.point.flows.len();
    let misses = sum(lines(newton), |edge| greater(miss(edge), 0.0));
    // A trickle loses next to nothing, yet decides whether a valve is open.
    let is_steady = |edge: usize| {
        let allowed = TRICKLE_ACCURACY * newton.point.flows[edge].abs();
        newton.work.flow_steps[edge].abs() <= allowed + NO_TRICKLE * newton.tolerances.mass
    };
    misses <= POLISHED * newton.tolerances.energy * edges.div_ceil(SMALL_CORE) as f64
        && newton
            .system
            .devices
            .iter()
            .all(|device| is_steady(device.edge))
}

/// Whether every device is within its bounds, and in the state that its heads call for.
fn states_hold(newton: &Newton) -> bool {
    let Newton { system, point, .. } = newton;
    system.devices.iter().all(|device| {
        let edge = device.edge;
        let heads @ [from, to] = point.heads_at(&system.layout, edge);
        let slack = STATE_MARGIN * newton.tolerances.energy + ROUND_OFF * (from.abs() + to.abs());
        let loss = newton.work.lines.losses[edge];
        let beyond = (point.flows[edge] - device.within_bounds(point.flows[edge])).abs();
        device
            .called_for(point.states[edge], loss, heads, slack)
            .is_none()
            && (beyond == 0.0 || beyond <= newton.mass_tolerance())
    })
}

/// A lossless or regulating edge's slope says nothing of its error, but the shrinking of its steps does.
fn steps_have_died_away(newton: &Newton, first: usize) -> bool {
    let layout = &newton.system.layout;
    // A store's step is only the sum of its links'.
    let is_store = |edge: usize| {
        let [from, to] = layout.ends[edge];
        to == layout.datum() && layout.store_at(from).is_some()
    };
    let Newton {
        system,
        point,
        work,
        ..
    } = newton;
    let by_edge = [
        &work.flow_steps,
        &work.earlier_flow_steps,
        &system.typical_flows,
        &point.flows,
    ];
    let is_done =
        |edge: usize| has_died_away(by_edge.map(|column| column[edge]), newton.tolerances.mass);
    let slopes = [&work.lines.slopes, &system.floors].map(|all| &all.as_slice()[first..]);
    let mut flat = rare(slopes, |[slope, floor]| slope <= floor).into_iter();
    let mut devices = system.link_devices().iter().map(|device| device.edge);
    flat.all(|at| is_done(first + at) || is_store(first + at))
        && devices.all(|edge| point.states[edge] != State::Regulating || is_done(edge))
}
