//! Which heads the equations determine, and the heads of zones that stand idle behind a valve.

use petgraph::unionfind::UnionFind;

use super::layout::Store;
use super::{Device, Engine, State};
use crate::element::{Law, Regulator};

/// Idle zones are drained to this head before they are filled, m.
const DRAINED: f64 = -1e4;
/// An inlet this near to opening sets the head beyond it, m.
const TIGHT: f64 = 1e-7;
/// A device is at rest below this flow, m³/s, if that is also below…
const STILL_FLOW: f64 = 1e-10;
/// …this share of its typical flow, or loses less than…
const STILL_SHARE: f64 = 1e-7;
/// …this head, m.
const NO_LOSS: f64 = 1e-10;

/// A one-way device at rest: it fills what lies beyond it, and says nothing of what lies behind.
struct Inlet {
    device: usize,
    /// Positions, behind and then beyond.
    ends: [usize; 2],
}

/// Zones that flowing or two-way devices join, so that their heads move together.
#[derive(Clone, Copy, Default)]
struct Group {
    /// Whether flows at a limit, or a regulator within, keep its heads from moving freely.
    pinned: bool,
    anchored: bool,
    offset: f64,
    fed_by: Option<usize>,
}

impl Engine {
    /// Marks the zones whose heads are determined. Each idle zone takes the highest head that its
    /// inlets offer, as it would on filling; no flow changes.
    pub(super) fn settle_zones(&mut self) {
        self.settle_stores();
        let (labels, mut groups, inlets) = self.group_zones();
        let group_at = |position: usize| labels[self.layout.zones[position] as usize] as usize;
        if labels.iter().any(|&label| label != labels[0]) {
            let undrained = groups.clone();
            for position in inlets.iter().flat_map(|inlet| inlet.ends) {
                let group = &mut groups[group_at(position)];
                group.offset = if group.pinned {
                    0.0
                } else {
                    group.offset.min(DRAINED - self.iterate.heads[position])
                };
            }
            let fill = |groups: &mut [Group]| {
                let mut round = || {
                    inlets.iter().fold(false, |raised, inlet| {
                        self.fill_through(inlet, inlet.ends.map(group_at), groups) | raised
                    })
                };
                (0..=2 * labels.len()).any(|_| !round())
            };
            if !fill(&mut groups) {
                // Draining opened a reducing valve round a pump, which then lifts for ever. Leave the heads be.
                groups = undrained;
                fill(&mut groups);
            }
            for (position, head) in self.iterate.heads[..self.layout.unknowns]
                .iter_mut()
                .enumerate()
            {
                *head += groups[group_at(position)].offset;
            }
            let moved =
                |inlet: &&Inlet| inlet.ends.iter().any(|&end| !groups[group_at(end)].pinned);
            let states: Vec<_> = inlets
                .iter()
                .filter(moved)
                .map(|inlet| {
                    (
                        inlet.device,
                        self.state_at_rest(inlet, groups[group_at(inlet.ends[1])]),
                    )
                })
                .collect();
            states
                .into_iter()
                .for_each(|(device, state)| self.set_state(device, state));
        }
        self.anchored.clear();
        self.anchored
            .extend(labels.iter().map(|&label| groups[label as usize].anchored));
    }

    /// Whether a device's flow is no more than the iteration leaves in a still link.
    pub(super) fn is_at_rest(&self, edge: usize) -> bool {
        let flow = self.iterate.flows[edge].abs();
        let device = &self.devices[edge - self.layout.chains.len()];
        // A narrow valve in a loop of wide pipes is left with their error, not its own.
        let loses_nothing =
            || device.regulator.is_some() && self.edges.losses[edge].abs() < NO_LOSS;
        flow <= STILL_FLOW
            && (flow <= STILL_SHARE * self.edges.typical_flows[edge] || loses_nothing())
    }

    /// A tank at its limit that neither gains, loses nor throttles gives its head only to water that passes.
    fn settle_stores(&mut self) {
        let mut carrying = None;
        for at in 0..self.layout.stores.len() {
            let store @ Store { node, device, .. } = self.layout.stores[at];
            let Device { least, most, .. } = self.devices[device];
            let throttle = self.iterate.heads[node as usize] - self.level(&store);
            if (least == 0.0 || most == 0.0)
                && self.is_at_rest(self.layout.chains.len() + device)
                && throttle.abs() < TIGHT
            {
                let state = match carrying.get_or_insert_with(|| self.carrying())[node as usize] {
                    true => State::Free,
                    false if least == 0.0 => State::Lower,
                    false => State::Upper,
                };
                self.set_state(device, state);
            }
        }
    }

    /// Each zone's group, the groups, and the inlets between them.
    fn group_zones(&self) -> (Vec<u32>, Vec<Group>, Vec<Inlet>) {
        let mut joined = UnionFind::<u32>::new(self.layout.zone_count);
        let (mut inlets, mut pinned) = (Vec::new(), vec![0]);
        for (at, device) in self
            .devices
            .iter()
            .enumerate()
            .filter(|(_, device)| !device.is_shut())
        {
            let (edge, element) = (
                self.layout.chains.len() + at,
                &self.elements[device.element],
            );
            let [start, end] = self.sensed(edge).map(|end| end as usize);
            let [from, to] = [start, end].map(|position| self.layout.zones[position]);
            if from == 0 && to == 0 {
                continue;
            }
            let at_rest = self.is_at_rest(edge);
            match (&element.law, device.state, device.regulator) {
                // A demand that is met in full has no say in the head, short of the rationing level.
                (Law::Ration(_), ..) if device.is_bound() && !at_rest => {}
                (Law::Ration(_) | Law::Driven, ..) => pinned.extend([from, to]),
                (Law::Storage(_), State::Free, _) => _ = joined.union(from, to),
                _ if at_rest && device.least == 0.0 => inlets.push(Inlet {
                    device: at,
                    ends: [start, end],
                }),
                _ if at_rest && device.most == 0.0 => inlets.push(Inlet {
                    device: at,
                    ends: [end, start],
                }),
                (Law::Emitter(_), ..) if at_rest => pinned.push(from),
                (_, State::Lower | State::Upper, _) => pinned.extend([from, to]),
                (_, state, Some(regulator)) => {
                    let held = if matches!(regulator, Regulator::Reduce(_)) {
                        to
                    } else {
                        from
                    };
                    if state == State::Regulating {
                        joined.union(held, 0)
                    } else {
                        joined.union(from, to)
                    };
                    pinned.extend([from, to]);
                }
                _ => _ = joined.union(from, to),
            }
        }
        let labels = joined.into_labeling();
        let mut groups = vec![Group::default(); labels.len()];
        groups[labels[0] as usize].anchored = true;
        let group_at = |position: usize| labels[self.layout.zones[position] as usize] as usize;
        for inlet in inlets
            .iter()
            .filter(|inlet| group_at(inlet.ends[0]) == group_at(inlet.ends[1]))
        {
            // One that only its setting keeps shut might open if the group moved.
            let [behind, beyond] = inlet.ends.map(|end| self.iterate.heads[end]);
            groups[group_at(inlet.ends[0])].pinned |=
                self.devices[inlet.device].regulator.is_some() && behind - beyond > TIGHT;
        }
        pinned
            .into_iter()
            .for_each(|zone| groups[labels[zone as usize] as usize].pinned = true);
        (labels, groups, inlets)
    }

    /// Raises the group beyond an inlet until the inlet just closes. True if anything changed.
    fn fill_through(
        &self,
        inlet: &Inlet,
        [behind, beyond]: [usize; 2],
        groups: &mut [Group],
    ) -> bool {
        let device = &self.devices[inlet.device];
        let heads = [
            self.iterate.heads[inlet.ends[0]] + groups[behind].offset,
            self.iterate.heads[inlet.ends[1]] + groups[beyond].offset,
        ];
        let loss = device.loss(&self.elements[device.element], 0.0).head;
        let rise = match device.regulator {
            _ if behind == beyond => return false,
            Some(Regulator::Sustain(setting)) if heads[0] <= setting + TIGHT => return false,
            Some(Regulator::Reduce(_)) => device.drive(loss, heads),
            _ => heads[0] - heads[1] - if device.least == 0.0 { loss } else { -loss },
        };
        let (source, group) = (groups[behind], &mut groups[beyond]);
        let raises = rise > 1e-3 * TIGHT && !group.pinned;
        let anchors = rise > -TIGHT && source.anchored && !group.anchored;
        if raises || anchors {
            group.offset += if raises { rise } else { 0.0 };
            (group.anchored, group.fed_by) = (source.anchored, Some(inlet.device));
        }
        raises || anchors
    }

    fn state_at_rest(&self, inlet: &Inlet, beyond: Group) -> State {
        let (edge, device) = (
            self.layout.chains.len() + inlet.device,
            &self.devices[inlet.device],
        );
        let drive = device.drive(
            device.loss(&self.elements[device.element], 0.0).head,
            self.heads_at(edge),
        );
        match device.regulator {
            _ if !device.is_bound() && drive.abs() < TIGHT && self.iterate.flows[edge] != 0.0 => {
                device.state
            }
            _ if beyond.fed_by != Some(inlet.device) || !beyond.anchored => {
                if device.least == 0.0 {
                    State::Lower
                } else {
                    State::Upper
                }
            }
            Some(Regulator::Reduce(_)) => device.released(0.0, self.heads_at(edge)),
            _ => State::Free,
        }
    }
}
