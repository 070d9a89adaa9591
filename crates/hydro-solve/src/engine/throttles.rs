//! The throttling tanks round which the water goes in a closed circuit, or at fixed flows.
//!
//! Their balance holds for a whole range of losses, of which a float valve takes the least.

use petgraph::unionfind::UnionFind;

use super::Run;
use super::zones::carrying;
use crate::effort::Safeguard;
use crate::newton::{Failure, Newton};
use crate::system::Store;

/// A throttle is eased by this many mass tolerances, so that no step takes the change for round-off.
const EASING: f64 = 1e3;

/// Gives such tanks a little more room, which takes their losses down to the least, and takes it back.
pub(super) fn ease(run: &mut Run) -> Result<(), Failure> {
    let stores = loose(&run.newton);
    if stores.is_empty() {
        return Ok(());
    }
    run.newton.effort.note(Safeguard::LeastThrottle);
    widen(&mut run.newton, &stores, EASING);
    let eased = run.converge();
    widen(&mut run.newton, &stores, 0.0);
    eased.and_then(|()| run.converge())
}

fn loose(newton: &Newton) -> Vec<Store> {
    let Newton { system, point, .. } = newton;
    let layout = &system.layout;
    let mut stores = layout.stores.clone();
    stores.retain(|store| point.states[store.edge].is_bound());
    if stores.is_empty() {
        return stores;
    }
    let zone = |position: u32| layout.zones[position as usize];
    let mut joined = UnionFind::<u32>::new(layout.zone_count);
    for device in &system.devices {
        if !point.states[device.edge].is_bound() {
            let [from, to] = layout.ends[device.edge];
            joined.union(zone(from), zone(to));
        }
    }
    let carrying = carrying(system, point);
    stores.retain(|store| carrying[store.node as usize] && !joined.equiv(zone(store.node), 0));
    stores
}

fn widen(newton: &mut Newton, stores: &[Store], mass_tolerances: f64) {
    let room = mass_tolerances * newton.mass_tolerance();
    for store in stores {
        let device = &mut newton.system.devices[store.device];
        let element = &newton.system.elements[device.element];
        device.least = element.least_flow - room;
        device.most = element.most_flow + room;
        newton.point.carry_over(device);
    }
}
