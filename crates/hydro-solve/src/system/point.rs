//! Where an iteration stands.

use nalgebra::DVector;

use super::{Device, Layout};
use crate::model::State;

/// The unknowns. A solve starts from the last one's.
#[derive(Debug, Clone)]
pub(crate) struct Point {
    /// By edge, m³/s.
    pub(crate) flows: DVector<f64>,
    /// By position, m.
    pub(crate) heads: DVector<f64>,
    /// By edge. A chain is always free.
    pub(crate) states: Vec<State>,
}

impl Point {
    pub(crate) fn new(layout: &Layout) -> Self {
        let mut states = vec![State::Free; layout.chains.len()];
        states.resize(layout.ends.len(), State::Lower);
        Self {
            flows: layout.by_edge(),
            heads: layout.by_position(),
            states,
        }
    }

    /// Takes the values of another of the same layout, without allocating.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.flows.copy_from(&other.flows);
        self.heads.copy_from(&other.heads);
        self.states.copy_from_slice(&other.states);
    }

    /// Gives a device a state, and the flow of its bound if it is at one.
    pub(crate) fn set_state(&mut self, device: &Device, state: State) {
        let flow = match state {
            State::Lower => device.least,
            State::Upper => device.most,
            State::Free | State::Regulating => self.flows[device.edge],
        };
        self.put(device, (state, flow));
    }

    pub(crate) fn put(&mut self, device: &Device, (state, flow): (State, f64)) {
        self.states[device.edge] = state;
        self.flows[device.edge] = flow;
    }

    /// Brings a device's state and flow within bounds that have changed.
    pub(crate) fn carry_over(&mut self, device: &Device) {
        let edge = device.edge;
        self.put(device, device.nearest(self.states[edge], self.flows[edge]));
    }

    /// The positions whose heads drive an edge: its ends, or the level of a tank that is not throttling it.
    #[inline(always)]
    pub(crate) fn sensed(&self, layout: &Layout, edge: usize) -> [u32; 2] {
        let ends = layout.ends[edge];
        match layout.stores.is_empty() || ends[1] == layout.datum() {
            true => ends,
            false => self.sensed_among_stores(layout, ends),
        }
    }

    fn sensed_among_stores(&self, layout: &Layout, [from, to]: [u32; 2]) -> [u32; 2] {
        let level_if = |end: u32, state: State, limit: usize| match layout.store_at(end) {
            Some(store) if self.states[store.edge] == state => store.levels[limit],
            _ => end,
        };
        [
            level_if(from, State::Upper, 1),
            level_if(to, State::Lower, 0),
        ]
    }

    /// The heads that drive an edge.
    #[inline(always)]
    pub(crate) fn heads_at(&self, layout: &Layout, edge: usize) -> [f64; 2] {
        let ([from, to], heads) = (self.sensed(layout, edge), self.heads.as_slice());
        [heads[from as usize], heads[to as usize]]
    }
}
