//! The residuals of energy and mass, and their Jacobian.
//!
//! With each law replaced by a line, an edge's flow changes by its conductance times its energy
//! residual and the change of head across it. Put into the mass balances, that leaves one sparse
//! system in the heads alone (Todini and Pilati's gradient method).

use std::ops::Range;

use hydro_core::Loss;
use hydro_core::bounds::greater;
use nalgebra::{DVector, Vector2};

use super::layout::NONE;
use super::{Layout, Point, Slope, System};
use crate::columns::update;
use crate::linear::Jacobian;
use crate::model::State;

/// Each edge's law as a line through its present flow.
#[derive(Debug, Clone)]
pub(crate) struct Lines {
    /// In metres.
    pub(crate) losses: DVector<f64>,
    /// In metres per m³/s.
    pub(crate) slopes: DVector<f64>,
    /// The loss that the last step's line predicted, which is the head difference without its round-off.
    pub(crate) aims: DVector<f64>,
    /// The change of flow per metre of energy residual; zero at a bound.
    pub(crate) conductances: DVector<f64>,
    /// By device: the change of flow per metre at its start, and per metre less at its end.
    pub(crate) sides: Vec<[f64; 2]>,
    /// By device: its flow and line, if it was at a bound when last evaluated.
    at_bound: Vec<Option<(f64, Loss)>>,
    /// Whether the conductances and the factor are those of a plain step, and by device its state then.
    pub(crate) is_assembled: bool,
    assembled: Vec<State>,
}

impl Lines {
    pub(crate) fn new(layout: &Layout) -> Self {
        Self {
            losses: layout.by_edge(),
            slopes: layout.by_edge(),
            aims: layout.by_edge(),
            conductances: layout.by_edge(),
            sides: vec![[0.0; 2]; layout.sources.len()],
            at_bound: vec![None; layout.sources.len()],
            is_assembled: false,
            assembled: Vec::new(),
        }
    }

    /// Notes that the conductances and the factor are those of a plain step from this point.
    pub(crate) fn note_assembled(&mut self, point: &Point) {
        self.assembled.clear();
        self.assembled
            .extend_from_slice(&point.states[point.states.len() - self.sides.len()..]);
        self.is_assembled = true;
    }

    /// Whether they still are, and no state has changed since.
    pub(crate) fn were_assembled_at(&self, point: &Point) -> bool {
        self.is_assembled && point.states.ends_with(&self.assembled)
    }

    /// Puts back the slopes from which the conductances were found.
    pub(crate) fn restore_slopes(&mut self) {
        update(
            self.slopes.as_mut_slice(),
            [self.conductances.as_slice()],
            |own, [conductance]| {
                if conductance > 0.0 {
                    conductance.recip()
                } else {
                    own
                }
            },
        );
    }
}

impl System {
    /// Finds every edge's loss and slope.
    pub(crate) fn evaluate(&mut self, point: &Point, slope: Slope, lines: &mut Lines) {
        let chains = self.layout.chains.len();
        let sums =
            [&mut lines.losses, &mut lines.slopes].map(|sums| &mut sums.as_mut_slice()[..chains]);
        (self.members).evaluate(slope, &[&self.elements], point.flows.as_slice(), sums);
        self.evaluate_devices(point, slope, lines);
    }

    pub(crate) fn evaluate_devices(&self, point: &Point, slope: Slope, lines: &mut Lines) {
        let follows_step = matches!(slope, Slope::Chord | Slope::Mixed);
        let devices = self.devices.iter().zip(&mut lines.at_bound);
        for (device, at_bound) in devices.filter(|(device, _)| !device.is_shut()) {
            let edge = device.edge;
            let (state, flow) = (point.states[edge], point.flows[edge]);
            let line = match *at_bound {
                // Chords follow a step, so no law has changed since.
                Some((bound, line)) if follows_step && state.is_bound() && bound == flow => line,
                _ => {
                    let is_free = state == State::Free;
                    let aim = (is_free && follows_step).then_some(lines.aims[edge]);
                    let head = (is_free && slope != Slope::Typical)
                        .then(|| point.heads[self.layout.ends[edge][0] as usize]);
                    let line = device.line(self.element_of(device), flow, aim, head);
                    *at_bound = state.is_bound().then_some((flow, line));
                    line
                }
            };
            lines.losses[edge] = line.head;
            lines.slopes[edge] = line.slope;
        }
    }

    /// By edge: its fall of head less its loss, or what its regulator has to spare; zero at a bound.
    pub(crate) fn energy_residuals(
        &self,
        point: &Point,
        lines: &Lines,
        residuals: &mut DVector<f64>,
    ) {
        let heads = point.heads.as_slice();
        let chains = self.layout.chain_ends().iter().zip(lines.losses.as_slice());
        for (residual, (&[from, to], loss)) in residuals.as_mut_slice().iter_mut().zip(chains) {
            *residual = heads[from as usize] - heads[to as usize] - loss;
        }
        self.device_residuals(point, lines, residuals);
    }

    pub(crate) fn device_residuals(
        &self,
        point: &Point,
        lines: &Lines,
        residuals: &mut DVector<f64>,
    ) {
        let first = self.layout.chains.len();
        let devices = self.devices.iter().zip(&point.states[first..]);
        for ((device, state), residual) in devices.zip(&mut residuals.as_mut_slice()[first..]) {
            let edge = device.edge;
            let heads = || point.heads_at(&self.layout, edge);
            *residual = match (state, device.regulator) {
                (State::Lower | State::Upper, _) => 0.0,
                (State::Regulating, Some(regulator)) => -regulator.excess(heads()),
                (State::Free | State::Regulating, _) => {
                    let [from, to] = heads();
                    from - to - lines.losses[edge]
                }
            };
        }
    }

    /// By position: what these flows bring less what they take and the demand; zero at a known head.
    #[inline]
    pub(crate) fn mass_residuals(
        &self,
        flows: impl Iterator<Item = f64>,
        residuals: &mut DVector<f64>,
    ) {
        let surplus = residuals.as_mut_slice();
        for (surplus, demand) in surplus.iter_mut().zip(self.demands.core.as_slice()) {
            *surplus = -demand;
        }
        for (&[from, to], flow) in self.layout.ends.iter().zip(flows) {
            surplus[from as usize] -= flow;
            surplus[to as usize] += flow;
        }
        surplus[self.layout.unknowns..].fill(0.0);
    }

    /// Fills the Jacobian, with no slope below `floor_scale` times its floor.
    pub(crate) fn assemble(
        &self,
        point: &Point,
        floor_scale: f64,
        lines: &mut Lines,
        jacobian: &mut Jacobian,
    ) {
        let layout = &*self.layout;
        self.find_conductances(0..self.floors.len(), floor_scale, lines);
        let entries = jacobian.cleared();
        let chain_slots = &layout.slots[..layout.chains.len()];
        for (&slot, &conductance) in chain_slots.iter().zip(lines.conductances.as_slice()) {
            if slot != NONE {
                entries[slot as usize] += Vector2::new(conductance, conductance);
            }
        }
        self.assemble_devices(point, floor_scale, lines, |slot, sides| {
            entries[slot] += sides
        });
    }

    /// Raises the slopes of some edges to their floors, and inverts them.
    pub(crate) fn find_conductances(
        &self,
        edges: Range<usize>,
        floor_scale: f64,
        lines: &mut Lines,
    ) {
        lines.is_assembled = false;
        let slopes = &mut lines.slopes.as_mut_slice()[edges.clone()];
        let floors = &self.floors.as_slice()[edges.clone()];
        update(slopes, [floors], move |slope, [floor]| {
            greater(slope, floor_scale * floor)
        });
        update(
            &mut lines.conductances.as_mut_slice()[edges],
            [slopes],
            |_, [slope]| slope.recip(),
        );
    }

    /// Finds each device's sides, and has `add` put them into a slot of the Jacobian.
    pub(crate) fn assemble_devices(
        &self,
        point: &Point,
        floor_scale: f64,
        lines: &mut Lines,
        mut add: impl FnMut(usize, Vector2<f64>),
    ) {
        let (layout, floors) = (&*self.layout, self.floors.as_slice());
        for (device, sides) in self.devices.iter().zip(&mut lines.sides) {
            let edge = device.edge;
            let conductance = &mut lines.conductances[edge];
            // An active regulator answers to one end alone, and as stiffly as the floor allows.
            let mut ignored_end = None;
            match (point.states[edge], device.regulator) {
                (State::Lower | State::Upper, _) => {
                    *conductance = 0.0;
                    *sides = [0.0; 2];
                    continue;
                }
                (State::Regulating, Some(regulator)) => {
                    *conductance = (floor_scale * floors[edge]).recip();
                    ignored_end = Some(1 - regulator.held_end());
                }
                (State::Free | State::Regulating, _) => {}
            }
            let ends = layout.ends[edge];
            let sensed = point.sensed(layout, edge);
            let answers_to = |end: usize| sensed[end] == ends[end] && ignored_end != Some(end);
            *sides = [0, 1].map(|end| if answers_to(end) { *conductance } else { 0.0 });
            if layout.slots[edge] != NONE {
                let first = usize::from(ends[0] > ends[1]);
                add(
                    layout.slots[edge] as usize,
                    Vector2::new(sides[first], sides[1 - first]),
                );
            }
        }
    }

    /// Adds to each edge's step what these changes of head drive through it.
    pub(crate) fn add_driven_flows(
        &self,
        lines: &Lines,
        head_steps: &DVector<f64>,
        flow_steps: &mut DVector<f64>,
    ) {
        let heads = head_steps.as_slice();
        let chains = self.layout.chain_ends().iter();
        let steps = flow_steps.as_mut_slice().iter_mut();
        for ((&[from, to], conductance), step) in
            chains.zip(lines.conductances.as_slice()).zip(steps)
        {
            *step += conductance * (heads[from as usize] - heads[to as usize]);
        }
        self.add_driven_device_flows(lines, head_steps, flow_steps);
    }

    pub(crate) fn add_driven_device_flows(
        &self,
        lines: &Lines,
        head_steps: &DVector<f64>,
        flow_steps: &mut DVector<f64>,
    ) {
        let (first, heads) = (self.layout.chains.len(), head_steps.as_slice());
        let devices = self.layout.ends[first..].iter().zip(&lines.sides);
        for ((ends, &[at_from, at_to]), step) in
            devices.zip(&mut flow_steps.as_mut_slice()[first..])
        {
            let [from, to] = ends.map(|end| heads[end as usize]);
            // The difference comes first, since both heads may have moved far.
            let shared = at_from.min(at_to);
            *step += shared * (from - to) + (at_from - shared) * from - (at_to - shared) * to;
        }
    }
}
