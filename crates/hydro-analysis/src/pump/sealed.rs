//! Zones that take one flow and no other, which no solve is needed to tell.

use hydro_graph::{DemandModel, LinkIndex, NodeIndex};
use hydro_solve::{Solution, Solver};

/// Whether all that these pumps deliver goes to fixed demands, with no other way in or out.
///
/// A trial of such a zone is always short of water or flooded, which is the slowest kind to solve.
pub(super) fn feed_a_sealed_zone(pumps: &[LinkIndex], solver: &Solver, base: &Solution) -> bool {
    let network = solver.network();
    if network.options().demand_model != DemandModel::DemandDriven {
        return false;
    }
    let mut is_inside = vec![false; network.node_count()];
    let mut zone: Vec<NodeIndex> = Vec::from_iter(pumps.first().map(|&pump| network.ends(pump).1));
    let mut demand = 0.0;
    while let Some(node) = zone.pop() {
        if std::mem::replace(&mut is_inside[node.index()], true) {
            continue;
        }
        let junction = network.node(node).as_junction();
        if junction
            .is_none_or(|junction| junction.emitter.is_some() || junction.pressure_limits.is_some())
        {
            return false;
        }
        demand += base.node_at(node).demand();
        for hop in network
            .hops_from(node)
            .filter(|hop| !pumps.contains(&hop.link))
        {
            if network
                .link(hop.link)
                .as_pipe()
                .is_some_and(|pipe| pipe.leakage.is_some())
            {
                return false;
            }
            zone.extend((!solver.is_set_closed(hop.link)).then_some(hop.to));
        }
    }
    let enters = |&pump: &LinkIndex| {
        let (from, to) = network.ends(pump);
        !is_inside[from.index()] && is_inside[to.index()]
    };
    demand > 0.0 && pumps.iter().all(enters)
}
