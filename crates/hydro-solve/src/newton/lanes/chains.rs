//! The chains, the heads and the Jacobian of several scenarios of one compilation.

use std::sync::Arc;

use hydro_core::bounds::greater;
use hydro_graph::element::Element;
use multiversion::multiversion;
use nalgebra::Vector2;

use super::wide::{LANES, Wide};
use crate::columns::{interleave, update};
use crate::linear::Schedule;
use crate::newton::progress::{has_died_away, is_settled};
use crate::system::{Layout, Members, Point, Slope, System};

type Column = Vec<[f64; LANES]>;

pub(super) struct Chains {
    pub(super) layout: Arc<Layout>,
    schedule: Arc<Schedule>,
    members: Members,
    // By chain, as in a system, a point and a workspace.
    typical_flows: Column,
    floors: Column,
    flows: Column,
    losses: Column,
    slopes: Column,
    aims: Column,
    conductances: Column,
    energy_residuals: Column,
    steps: Column,
    earlier_steps: Column,
    // By position.
    demands: Column,
    pub(super) heads: Column,
    /// The surplus of flow at each, until a solve turns it into the step of its head.
    pub(super) head_steps: Vec<Wide>,
    pub(super) matrix: Vec<Vector2<Wide>>,
    inverse_pivots: Vec<Wide>,
}

/// What an evaluation shows of the chains.
#[derive(Clone, Copy)]
pub(super) struct Review {
    /// The sum of the energy residuals, m.
    pub(super) energy: Wide,
    /// How fast the content rises at the end of the step.
    pub(super) rise: Wide,
}

impl Chains {
    pub(super) fn new(system: &System, schedule: &Arc<Schedule>) -> Self {
        let layout = &system.layout;
        let (chains, positions) = (layout.chains.len(), layout.core.len() + 1);
        let by_chain = || vec![[0.0; LANES]; chains];
        Self {
            layout: Arc::clone(layout),
            schedule: Arc::clone(schedule),
            members: system.members.widened(LANES),
            typical_flows: by_chain(),
            floors: by_chain(),
            flows: by_chain(),
            losses: by_chain(),
            slopes: by_chain(),
            aims: by_chain(),
            conductances: by_chain(),
            energy_residuals: by_chain(),
            steps: by_chain(),
            earlier_steps: by_chain(),
            demands: vec![[0.0; LANES]; positions],
            heads: vec![[0.0; LANES]; positions],
            head_steps: vec![Wide::ZERO; positions],
            matrix: vec![Vector2::new(Wide::ZERO, Wide::ZERO); schedule.entries()],
            inverse_pivots: vec![Wide::ZERO; layout.unknowns],
        }
    }

    pub(super) fn fill(&mut self, systems: [&System; LANES], points: [&Point; LANES]) {
        self.members
            .fill_lanes(systems.map(|system| &system.members));
        interleave(
            systems.map(|system| system.typical_flows.as_slice()),
            &mut self.typical_flows,
        );
        interleave(
            systems.map(|system| system.floors.as_slice()),
            &mut self.floors,
        );
        interleave(
            systems.map(|system| system.demands.core.as_slice()),
            &mut self.demands,
        );
        interleave(points.map(|point| point.flows.as_slice()), &mut self.flows);
        interleave(points.map(|point| point.heads.as_slice()), &mut self.heads);
        self.steps.fill([f64::MAX; LANES]);
    }

    /// Gives a scenario the point that its lane has reached, and the losses there.
    pub(super) fn hand_back(&self, lane: usize, system: &mut System, point: &mut Point) {
        for (own, wide) in [
            (&mut point.flows, &self.flows),
            (&mut point.heads, &self.heads),
        ] {
            for (own, all) in own.as_mut_slice().iter_mut().zip(wide) {
                *own = all[lane];
            }
        }
        system.members.take_lane(&self.members, lane);
    }

    /// Finds each chain's line and energy residual. `elements` are by lane.
    pub(super) fn evaluate(&mut self, slope: Slope, elements: [&[Element]; LANES]) -> Review {
        let lines = [
            self.losses.as_flattened_mut(),
            self.slopes.as_flattened_mut(),
        ];
        (self.members).evaluate(slope, &elements, self.flows.as_flattened(), lines);
        find_energy_residuals(self)
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn find_energy_residuals(chains: &mut Chains) -> Review {
    let (ends, heads) = (chains.layout.chain_ends(), &chains.heads[..]);
    let count = ends.len();
    let (losses, aims, steps) = (
        &chains.losses[..count],
        &chains.aims[..count],
        &chains.steps[..count],
    );
    let residuals = &mut chains.energy_residuals[..count];
    let (mut energy, mut rise) = (Wide::ZERO, Wide::ZERO);
    for (at, &[from, to]) in ends.iter().enumerate() {
        let residual = Wide(heads[from as usize]) - Wide(heads[to as usize]) - Wide(losses[at]);
        residuals[at] = residual.0;
        energy = energy + Wide::each([residual], |[residual]| residual.abs());
        rise = rise + (Wide(losses[at]) - Wide(aims[at])) * Wide(steps[at]);
    }
    Review { energy, rise }
}

/// Starts the Jacobian and the surpluses afresh, with what the chains give them.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(super) fn assemble(chains: &mut Chains) {
    let ends = chains.layout.chain_ends();
    let count = ends.len();
    let (matrix, surplus) = (&mut chains.matrix[..], &mut chains.head_steps[..]);
    matrix.fill(Vector2::new(Wide::ZERO, Wide::ZERO));
    for (surplus, &demand) in surplus.iter_mut().zip(&chains.demands) {
        *surplus = Wide::ZERO - Wide(demand);
    }
    let (slopes, floors) = (&chains.slopes[..count], &chains.floors[..count]);
    let (flows, residuals) = (&chains.flows[..count], &chains.energy_residuals[..count]);
    let (conductances, slots) = (
        &mut chains.conductances[..count],
        &chains.layout.slots[..count],
    );
    for (at, &[from, to]) in ends.iter().enumerate() {
        let conductance = Wide::each([Wide(slopes[at]), Wide(floors[at])], |[slope, floor]| {
            greater(slope, floor).recip()
        });
        conductances[at] = conductance.0;
        if let Some(entry) = matrix.get_mut(slots[at] as usize) {
            (entry.x, entry.y) = (entry.x + conductance, entry.y + conductance);
        }
        let flow = Wide(flows[at]) + conductance * Wide(residuals[at]);
        surplus[from as usize] = surplus[from as usize] - flow;
        surplus[to as usize] = surplus[to as usize] + flow;
    }
}

/// Turns the surpluses into steps of the heads. A zone that floats stays where it is.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(super) fn solve(chains: &mut Chains) {
    let (unknown, known) = chains.head_steps.split_at_mut(chains.layout.unknowns);
    known.fill(Wide::ZERO);
    (chains.schedule).replay(&mut chains.matrix, &mut chains.inverse_pivots);
    let factor = (&chains.matrix[..], &chains.inverse_pivots[..]);
    chains
        .schedule
        .substitute::<_, false>(factor, unknown, std::ops::Mul::mul);
}

/// Moves the heads and the flows by a whole step. Gives the rate at which the content fell at its start.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(super) fn take_step(chains: &mut Chains) -> Wide {
    std::mem::swap(&mut chains.steps, &mut chains.earlier_steps);
    let (ends, head_steps) = (chains.layout.chain_ends(), &chains.head_steps[..]);
    for (head, &step) in chains.heads.iter_mut().zip(head_steps) {
        *head = (Wide(*head) + step).0;
    }
    let count = ends.len();
    let (conductances, residuals) = (
        &chains.conductances[..count],
        &chains.energy_residuals[..count],
    );
    let losses = &chains.losses[..count];
    let (flows, steps, aims) = (
        &mut chains.flows[..count],
        &mut chains.steps[..count],
        &mut chains.aims[..count],
    );
    let mut descent = Wide::ZERO;
    for (at, &[from, to]) in ends.iter().enumerate() {
        let fall = head_steps[from as usize] - head_steps[to as usize];
        let change = Wide(residuals[at]) + fall;
        let step = Wide(conductances[at]) * change;
        (steps[at], flows[at]) = (step.0, (Wide(flows[at]) + step).0);
        aims[at] = (Wide(losses[at]) + change).0;
        descent = descent + change * step;
    }
    descent
}

/// Leaves in `head_steps` the surplus that the chains' flows give. Gives the largest of those flows,
/// or infinity in a lane where one has not settled.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(super) fn balance(chains: &mut Chains, mass_tolerance: f64) -> Wide {
    let (ends, surplus) = (chains.layout.chain_ends(), &mut chains.head_steps[..]);
    for (surplus, &demand) in surplus.iter_mut().zip(&chains.demands) {
        *surplus = Wide::ZERO - Wide(demand);
    }
    for (&[from, to], &flow) in ends.iter().zip(&chains.flows) {
        surplus[from as usize] = surplus[from as usize] - Wide(flow);
        surplus[to as usize] = surplus[to as usize] + Wide(flow);
    }
    let by_chain = [
        &chains.losses,
        &chains.aims,
        &chains.slopes,
        &chains.typical_flows,
        &chains.floors,
        &chains.flows,
        &chains.steps,
        &chains.earlier_steps,
    ];
    // The next step finds the conductances afresh, so their room is free.
    let sizes = &mut chains.conductances;
    update(
        sizes.as_flattened_mut(),
        by_chain.map(|column| column.as_flattened()),
        move |_, [loss, aim, slope, typical, floor, flow, step, earlier]| {
            let is_done = is_settled([loss, aim, slope, typical, floor, flow], mass_tolerance)
                & ((slope > floor) | has_died_away([step, earlier, typical, flow], mass_tolerance));
            if is_done { flow.abs() } else { f64::INFINITY }
        },
    );
    let mut largest = Wide::ZERO;
    for &size in sizes.iter() {
        largest = Wide::each([Wide(size), largest], |[size, largest]| {
            greater(size, largest)
        });
    }
    largest
}
