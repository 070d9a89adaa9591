//! Which heads the equations determine, and the heads of zones that stand idle behind a valve.
//!
//! Zones that flowing devices join move as a group. A group that nothing ties to a known head is
//! drained, and then raised as little as the devices round it allow. Where an inlet is what holds
//! it up, it has the head that it would take on filling. No flow changes.

use hydro_graph::element::{Law, Regulator};
use petgraph::unionfind::UnionFind;

use crate::model::State;
use crate::system::{Device, Point, Store, System};

/// Loose groups are drained to this head, below any in use, m.
const DRAINED: f64 = -1e4;
/// An inlet this near to opening sets the head beyond it, m.
const TIGHT: f64 = 1e-7;
/// A group is not raised by less than this, which is round-off, m.
const LEAST_RISE: f64 = 1e-10;
/// A device is at rest below this flow, m³/s, if that is also below…
const STILL_FLOW: f64 = 4e-11;
/// …this share of its typical flow, or loses less than…
const STILL_SHARE: f64 = 1e-7;
/// …this head, m.
const NO_LOSS: f64 = 1e-10;

/// A least head for one position, which that of another sets.
#[derive(Clone, Copy)]
struct Support {
    behind: usize,
    beyond: usize,
    /// How much lower it is than the head behind.
    gap: f64,
    /// It is never more than this…
    ceiling: f64,
    /// …and holds only while the head behind is above this.
    sill: f64,
    /// The device, if it is a one-way inlet at rest.
    inlet: Option<usize>,
}

impl Support {
    fn new([behind, beyond]: [usize; 2], gap: f64) -> Self {
        Self {
            behind,
            beyond,
            gap,
            ceiling: f64::INFINITY,
            sill: f64::NEG_INFINITY,
            inlet: None,
        }
    }

    fn least_head(&self, behind: f64) -> f64 {
        match behind > self.sill {
            true => (behind - self.gap).min(self.ceiling),
            false => f64::NEG_INFINITY,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Group {
    /// Whether its heads cannot move: the known ones, and those that an outflow's law sets.
    is_fixed: bool,
    /// Whether a flow at its limit crosses its border, so that it does not fill.
    is_passed_through: bool,
    is_anchored: bool,
    offset: f64,
    fed_by: Option<usize>,
}

struct Zones<'a> {
    system: &'a System,
    point: &'a mut Point,
    /// By zone.
    labels: Vec<u32>,
    groups: Vec<Group>,
    supports: Vec<Support>,
    /// What would hold idle empty tanks at their levels.
    top_ups: Vec<Support>,
}

/// Gives each idle zone its head, and tells by zone whether its heads are determined.
pub(super) fn settle(system: &System, point: &mut Point) -> Vec<bool> {
    let idle_stores = settle_stores(system, point);
    let mut zones = Zones::new(system, point, &idle_stores);
    if zones.labels.iter().any(|&label| label != zones.labels[0]) {
        zones.drain();
        zones.raise();
        zones.top_up_tanks();
        zones.anchor();
        zones.apply();
    }
    let labels = zones.labels.iter();
    labels
        .map(|&label| zones.groups[label as usize].is_anchored)
        .collect()
}

/// Whether a device's flow is no more than the iteration leaves in a still link.
pub(super) fn is_at_rest(system: &System, point: &Point, device: &Device) -> bool {
    let flow = point.flows[device.edge].abs();
    if flow == 0.0 || flow > STILL_FLOW {
        return flow == 0.0;
    }
    let element = system.element_of(device);
    let loss = |flow: f64| device.loss(element, flow).head;
    let own_loss = (loss(point.flows[device.edge]) - loss(0.0)).abs();
    // A narrow valve in a loop of wide pipes is left with their error, not its own. And a pump's
    // curve can be so steep at rest that a trickle counts.
    let is_slight = flow <= STILL_SHARE * system.typical_flows[device.edge];
    own_loss < NO_LOSS && element.law.is_friction()
        || is_slight && (own_loss < TIGHT || !element.law.is_machine())
}

/// By position: whether any link carries water to or from it.
pub(super) fn carrying(system: &System, point: &Point) -> Vec<bool> {
    let mut carrying = vec![false; point.heads.len()];
    for device in system.link_devices() {
        if !is_at_rest(system, point, device) {
            for end in system.layout.ends[device.edge] {
                carrying[end as usize] = true;
            }
        }
    }
    carrying
}

/// A tank at its limit that neither gains, loses nor throttles gives its head only to water that
/// passes. Gives those through which none does.
fn settle_stores(system: &System, point: &mut Point) -> Vec<Store> {
    let mut stores = system.layout.stores.clone();
    stores.retain(|store| {
        let device = &system.devices[store.device];
        (device.least == 0.0 || device.most == 0.0) && is_at_rest(system, point, device)
    });
    if stores.is_empty() {
        return stores;
    }
    let carrying = carrying(system, point);
    for store in &stores {
        let device = &system.devices[store.device];
        let throttle = point.heads[store.node as usize] - system.level(store, point);
        if throttle.abs() < TIGHT {
            let state = if carrying[store.node as usize] {
                State::Free
            } else {
                resting(device)
            };
            point.set_state(device, state);
        }
    }
    stores.retain(|store| !carrying[store.node as usize]);
    stores
}

/// The state of a one-way device that passes nothing.
fn resting(device: &Device) -> State {
    if device.least == 0.0 {
        State::Lower
    } else {
        State::Upper
    }
}

impl<'a> Zones<'a> {
    fn new(system: &'a System, point: &'a mut Point, idle_stores: &[Store]) -> Self {
        let layout = &*system.layout;
        let datum = layout.datum() as usize;
        let mut joined = UnionFind::<u32>::new(layout.zone_count);
        let mut fixed = vec![datum];
        let mut supports = Vec::new();
        let mut top_ups = Vec::new();
        let mut limited = Vec::new();
        for (at, device) in system.devices.iter().enumerate() {
            let ends @ [start, end] = point.sensed(layout, device.edge).map(|end| end as usize);
            let [from, to] = ends.map(|position| layout.zones[position]);
            if device.is_shut() || from == 0 && to == 0 && idle_stores.is_empty() {
                continue;
            }
            let element = system.element_of(device);
            let state = point.states[device.edge];
            let at_rest = is_at_rest(system, point, device);
            let loss = device
                .loss(
                    element,
                    if at_rest {
                        0.0
                    } else {
                        point.flows[device.edge]
                    },
                )
                .head;
            let forwards = Support::new(ends, loss);
            let backwards = Support::new([end, start], -loss);
            match (&element.law, state, device.regulator) {
                // A demand that is met in full has no say in the head, short of the rationing level.
                (Law::Ration(_), ..) if state.is_bound() && !at_rest => {}
                (Law::Driven, State::Upper, _) => limited.push(ends),
                (Law::Ration(_) | Law::Driven, ..) => fixed.extend(ends),
                (Law::Storage(_), State::Free, _) => _ = joined.union(from, to),
                _ if at_rest && device.least == 0.0 => {
                    let inlet = inlet(at, device, forwards);
                    supports.push(inlet);
                    let node = layout.ends[device.edge][1];
                    let fed = idle_stores.iter().find(|store| store.node == node);
                    top_ups.extend(fed.and_then(|store| topping_up(inlet, store, point)));
                }
                _ if at_rest && device.most == 0.0 => supports.push(inlet(at, device, backwards)),
                (Law::Emitter(_), ..) if at_rest => fixed.push(start),
                (_, State::Lower | State::Upper, _) => {
                    supports.push(if state == State::Lower {
                        forwards
                    } else {
                        backwards
                    });
                    limited.push(ends);
                }
                (_, State::Regulating, Some(regulator)) => {
                    joined.union([from, to][regulator.held_end()], 0);
                    supports.push(backwards);
                    limited.push(ends);
                }
                (_, _, regulator) => {
                    joined.union(from, to);
                    if let Some(Regulator::Sustain(setting)) = regulator {
                        supports.push(Support::new([datum, start], -setting));
                    }
                }
            }
        }
        let mut zones = Self {
            system,
            point,
            labels: joined.into_labeling(),
            groups: vec![Group::default(); layout.zone_count],
            supports,
            top_ups,
        };
        zones.group_mut(datum).is_anchored = true;
        for position in fixed {
            zones.group_mut(position).is_fixed = true;
        }
        for ends in limited {
            if zones.label(ends[0]) != zones.label(ends[1]) {
                for end in ends {
                    zones.group_mut(end).is_passed_through = true;
                }
            }
        }
        zones
    }

    fn label(&self, position: usize) -> usize {
        self.labels[self.system.layout.zones[position] as usize] as usize
    }

    fn group(&self, position: usize) -> Group {
        self.groups[self.label(position)]
    }

    fn group_mut(&mut self, position: usize) -> &mut Group {
        let label = self.label(position);
        &mut self.groups[label]
    }

    fn head(&self, position: usize) -> f64 {
        self.point.heads[position] + self.group(position).offset
    }

    /// How far the head beyond a support is below its least.
    fn lack(&self, support: &Support) -> f64 {
        let lack = support.least_head(self.head(support.behind)) - self.head(support.beyond);
        let is_within = self.label(support.behind) == self.label(support.beyond);
        match is_within && lack > TIGHT {
            // Only a reducing valve's setting can keep it shut, so the group must rise to that.
            true if support.ceiling.is_finite() => support.ceiling - self.head(support.beyond),
            _ if is_within => f64::NEG_INFINITY,
            _ => lack,
        }
    }

    fn drain(&mut self) {
        for at in 0..self.supports.len() {
            for position in [self.supports[at].behind, self.supports[at].beyond] {
                let drop = DRAINED - self.point.heads[position];
                let group = self.group_mut(position);
                if !group.is_fixed {
                    group.offset = group.offset.min(drop);
                }
            }
        }
    }

    /// Raises groups until every support holds.
    fn raise(&mut self) {
        let rounds = self.groups.len();
        for round in 0..=3 * rounds {
            let mut has_risen = false;
            for at in 0..self.supports.len() {
                let support = self.supports[at];
                let mut lack = self.lack(&support);
                // Lifting round a loop with a reducing valve ends only at that valve's setting.
                if round >= 2 * rounds && lack > LEAST_RISE && support.ceiling.is_finite() {
                    lack = support.ceiling - self.head(support.beyond);
                }
                // A loose head may have strayed so far that an offset cannot place it more finely.
                let strayed = self.point.heads[support.beyond].abs();
                let group = self.group_mut(support.beyond);
                if lack > LEAST_RISE.max(f64::EPSILON * strayed) && !group.is_fixed {
                    group.offset += lack;
                    // One that still rises is lifted round and round by a pump, so it goes back to where it was.
                    if round >= rounds {
                        group.offset = group.offset.max(0.0);
                    }
                    has_risen = true;
                }
            }
            if !has_risen {
                return;
            }
        }
    }

    /// An idle empty tank stands at its level if an inlet is on the point of filling it, and nothing would then drain it.
    fn top_up_tanks(&mut self) {
        while let Some(at) = self
            .top_ups
            .iter()
            .position(|support| self.lack(support) > -TIGHT)
        {
            let before = self.groups.clone();
            self.supports.push(self.top_ups.swap_remove(at));
            self.raise();
            if self
                .supports
                .iter()
                .any(|support| self.lack(support) > TIGHT)
            {
                self.supports.pop();
                self.groups = before;
            }
        }
    }

    /// Marks the groups that an inlet on the point of opening joins to a determined head.
    fn anchor(&mut self) {
        let mut tight = self.supports.clone();
        tight.retain(|support| self.lack(support) > -TIGHT);
        for support in &tight {
            // With an outlet on the point of opening as well, the head can move neither way.
            let would_open = self.head(support.behind) - support.gap < support.ceiling;
            if would_open && self.group(support.beyond).is_anchored {
                self.group_mut(support.behind).is_passed_through = false;
            }
        }
        tight.retain(|support| {
            support.inlet.is_some_and(|at| {
                let is_shut = self.point.states[self.system.devices[at].edge].is_bound();
                !(is_shut && self.group(support.beyond).is_passed_through)
            })
        });
        loop {
            let mut has_spread = false;
            for support in &tight {
                if self.group(support.behind).is_anchored && !self.group(support.beyond).is_anchored
                {
                    let group = self.group_mut(support.beyond);
                    group.is_anchored = true;
                    group.fed_by = support.inlet;
                    has_spread = true;
                }
            }
            if !has_spread {
                return;
            }
        }
    }

    /// Moves the heads, and leaves open only the inlets that set them.
    fn apply(&mut self) {
        for position in 0..self.system.layout.unknowns {
            self.point.heads[position] = self.head(position);
        }
        for support in &self.supports {
            let has_moved = [support.behind, support.beyond].map(|end| !self.group(end).is_fixed);
            if let Some(at) = support.inlet.filter(|_| has_moved.contains(&true)) {
                let state = self.state_at_rest(at, support);
                self.point.set_state(&self.system.devices[at], state);
            }
        }
    }

    fn state_at_rest(&self, at: usize, support: &Support) -> State {
        let device = &self.system.devices[at];
        let state = self.point.states[device.edge];
        let heads = self.point.heads_at(&self.system.layout, device.edge);
        let flow = self.point.flows[device.edge];
        let loss = device.loss(self.system.element_of(device), flow).head;
        let trickles = !state.is_bound() && flow != 0.0;
        match device.regulator {
            _ if trickles && device.drive(loss, heads).abs() < TIGHT => state,
            _ if self.group(support.beyond).fed_by != Some(at) => resting(device),
            Some(Regulator::Reduce(_)) => device.released(0.0, heads),
            _ => State::Free,
        }
    }
}

fn inlet(at: usize, device: &Device, support: Support) -> Support {
    let support = Support {
        inlet: Some(at),
        ..support
    };
    match device.regulator {
        Some(Regulator::Reduce(ceiling)) => Support { ceiling, ..support },
        Some(Regulator::Sustain(setting)) => Support {
            sill: setting + TIGHT,
            ..support
        },
        None => support,
    }
}

fn topping_up(inlet: Support, store: &Store, point: &Point) -> Option<Support> {
    let level = point.heads[inlet.beyond];
    (inlet.beyond == store.levels[0] as usize && inlet.ceiling > level - TIGHT).then_some(Support {
        beyond: store.node as usize,
        ceiling: level,
        sill: inlet.sill.max(level + inlet.gap - TIGHT),
        ..inlet
    })
}
