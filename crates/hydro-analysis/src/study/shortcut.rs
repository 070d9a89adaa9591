//! Outages with most demands taken as fixed, which leaves a much smaller core.
//!
//! A junction with pressure to spare gets its whole demand under either model. So an answer in
//! which all such junctions still have their pressure is the pressure-driven answer too.

use std::collections::HashSet;

use hydro_graph::{DemandModel, LinkIndex, Network, NodeIndex, NodeKind, Status};
use hydro_solve::{Lanes, Metric, Solution, Solver};

use super::{Batch, answers_to_results};

/// A junction with less than this head to spare stays pressure-driven, m.
const MARGIN: f64 = 2.0;

pub(super) struct Shortcut {
    pub(super) batch: Batch,
    /// The junctions whose demands are fixed, each with the head that it needs and its demand.
    fixed: Vec<(NodeIndex, f64, f64)>,
    /// By link: whether it can ever be open.
    can_open: Vec<bool>,
}

impl Shortcut {
    /// From the pressure-driven solution with every link in service. Nothing where it would not hold or pay.
    pub(super) fn new(base: &Solution) -> Option<Self> {
        let network = base.network();
        // A fixed demand could trip a control that a pressure-driven one does not.
        if answers_to_results(network) {
            return None;
        }
        let (mut builder, mut fixed) = (network.to_builder(), Vec::new());
        builder.options.demand_model = DemandModel::DemandDriven;
        let weight = network.environment().specific_weight();
        for (node, result) in builder.nodes.iter_mut().zip(base.nodes()) {
            let NodeKind::Junction(junction) = &mut node.kind else {
                continue;
            };
            let limits =
                (junction.pressure_limits.take()).unwrap_or(network.options().pressure_limits);
            let needed = junction.elevation + limits.required / weight;
            let requested = result.get(Metric::RequestedDemand)?;
            if requested <= 0.0 {
                continue;
            }
            match result.head().is_some_and(|head| head > needed + MARGIN) {
                true => fixed.push((result.index(), needed, requested)),
                false => junction.pressure_limits = Some(limits),
            }
        }
        let mut mixed = builder.build().ok()?;
        mixed.succeed(network);
        let open = network
            .links()
            .map(|(_, link)| link.status != Status::Closed || link.as_pump().is_some());
        let mut can_open: Vec<bool> = open.collect();
        for link in network.controlled_links() {
            can_open[link.index()] = true;
        }
        let shortcut = Self {
            batch: Batch::new(mixed),
            fixed,
            can_open,
        };
        let pays = Lanes::width_for(&shortcut.batch.start) > 1;
        (pays && shortcut.holds(shortcut.batch.base(), &[])).then_some(shortcut)
    }

    /// Closes a link, and cancels the fixed demands that it cuts off. Gives those junctions, in order.
    pub(super) fn close(&self, link: LinkIndex, solver: &mut Solver) -> Vec<NodeIndex> {
        solver.force_status(link, Some(Status::Closed));
        let network = self.batch.base().network();
        let ends = <[NodeIndex; 2]>::from(network.ends(link));
        let zones = ends.map(|end| self.unfed_zone(network, end, link));
        let mut dry: Vec<NodeIndex> = zones.into_iter().flatten().flatten().collect();
        dry.sort_unstable();
        dry.dedup();
        dry.retain(|node| {
            let place = self.fixed.binary_search_by_key(node, |fixed| fixed.0);
            place
                .map(|at| solver.draw(*node, -self.fixed[at].2))
                .is_ok()
        });
        dry
    }

    /// Whether a solution is the pressure-driven one, given the junctions that are cut off.
    pub(super) fn holds(&self, solution: &Solution, dry: &[NodeIndex]) -> bool {
        let (heads, determined) = solution.heads();
        let is_served = |&(node, needed, _): &(NodeIndex, f64, f64)| {
            determined[node.index()] && heads[node.index()] >= needed
                || dry.binary_search(&node).is_ok()
        };
        solution.is_solved() && self.fixed.iter().all(is_served)
    }

    /// All the nodes from which water could reach one without the closed link, if none has any to give.
    fn unfed_zone(
        &self,
        network: &Network,
        node: NodeIndex,
        closed: LinkIndex,
    ) -> Option<Vec<NodeIndex>> {
        /// A larger zone is left to the pressure-driven solve, rather than searched for at each link.
        const LARGEST: usize = 200;
        let base = self.batch.base();
        let (mut zone, mut seen) = (vec![node], HashSet::from([node]));
        for at in 0..LARGEST {
            let Some(&node) = zone.get(at) else {
                return Some(zone);
            };
            let junction = network.node(node).as_junction()?;
            if junction.emitter.is_some()
                || base.node_at(node).get(Metric::RequestedDemand) < Some(0.0)
            {
                return None;
            }
            for hop in network.hops_from(node) {
                let can_feed = hop.link != closed
                    && self.can_open[hop.link.index()]
                    && !(hop.forward && network.link(hop.link).is_one_way());
                zone.extend((can_feed && seen.insert(hop.to)).then_some(hop.to));
            }
        }
        None
    }
}
