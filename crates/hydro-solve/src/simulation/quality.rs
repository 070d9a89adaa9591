//! Water quality through a run: its transport, its extremes, and what is wrong with it.

use hydro_core::SATURATED;
use hydro_core::text::figure;
use hydro_graph::{Network, NodeIndex, Target};
use hydro_quality::{Flows, Transport};

use super::summary::{QualityExtreme, QualitySummary, Summary, TankQuality};
use super::tanks::Store;
use crate::diagnosis::listed;
use crate::results::quality::Qualities;
use crate::{Finding, Metric, Solution};

const EXTREMES_REPORTED: usize = 10;
/// A balance that is out by more than this share of all that there has been is a problem.
const MOST_IMBALANCE: f64 = 1e-3;
/// A value must pass its record by this share to set a new one, so that a steady one keeps its first time.
const NEW_RECORD: f64 = 1e-6;

/// One node's extremes.
#[derive(Debug, Clone, Copy)]
struct Range {
    lowest: f64,
    highest: f64,
    /// Of the lowest chemical, or else of the highest.
    time: f64,
}

#[derive(Debug, Clone)]
pub(super) struct WaterQuality {
    transport: Transport,
    metric: Metric,
    /// By node. Empty until the extremes count.
    ranges: Vec<Range>,
    /// The nodes at which a chemical has grown as far as it can.
    saturated: Vec<NodeIndex>,
}

fn volumes(stores: &[Store]) -> Vec<f64> {
    stores.iter().map(|store| store.volume).collect()
}

impl WaterQuality {
    pub(super) fn new(network: &Network) -> Option<Self> {
        Some(Self {
            transport: Transport::new(network)?,
            metric: Metric::of_quality(network)?,
            ranges: Vec::new(),
            saturated: Vec::new(),
        })
    }

    /// Follows the step that has just brought the tanks to their volumes. `means` are its flows and demands.
    pub(super) fn advance(&mut self, solution: &Solution, means: &[f64], stores: &[Store]) {
        let network = solution.network();
        let (links, demands) = means.split_at(network.link_count());
        (self.transport).advance(
            network,
            solution.time(),
            Flows { links, demands },
            &volumes(stores),
        );
    }

    pub(super) fn follow_edit(&mut self, network: &Network, stores: &[Store]) {
        self.transport.follow_edit(network, &volumes(stores));
    }

    /// Gives a solution its qualities, and enters them in the records.
    pub(super) fn publish(&mut self, solution: &mut Solution) {
        let (time, counts) = (
            solution.time(),
            solution.time() >= self.since(solution.network()),
        );
        let now = solution
            .qualities
            .get_or_insert_with(|| Qualities::new(self.metric));
        now.nodes.clear();
        now.nodes.extend(self.transport.at_nodes());
        now.links.clear();
        now.links.extend(self.transport.in_links());
        let is_chemical = self.metric == Metric::Concentration;
        if is_chemical && self.saturated.is_empty() {
            let nodes = (0..now.nodes.len()).filter(|&node| now.nodes[node] >= 0.5 * SATURATED);
            self.saturated = nodes.map(NodeIndex::new).collect();
        }
        if counts && self.ranges.is_empty() {
            let first = |&value: &f64| Range {
                lowest: value,
                highest: value,
                time,
            };
            self.ranges = now.nodes.iter().map(first).collect();
        }
        for (range, &value) in self.ranges.iter_mut().zip(&now.nodes) {
            let is_record = match is_chemical {
                true => value < (1.0 - NEW_RECORD) * range.lowest,
                false => value > (1.0 + NEW_RECORD) * range.highest,
            };
            *range = Range {
                lowest: range.lowest.min(value),
                highest: range.highest.max(value),
                time: if is_record { time } else { range.time },
            };
        }
    }

    /// When the extremes begin to count. A chemical's lowest would otherwise be in the water that
    /// the network starts with, before any has come from a source.
    fn since(&self, network: &Network) -> f64 {
        let times = network.times();
        match times.report_start {
            start if start > 0.0 && start <= times.duration => start,
            _ if self.metric == Metric::Concentration => 0.5 * times.duration,
            _ => 0.0,
        }
    }

    pub(super) fn complete(&self, solution: &Solution, summary: &mut Summary) {
        let (network, balance) = (solution.network(), self.transport.balance());
        if balance.imbalance.abs() > MOST_IMBALANCE * balance.total() || balance.imbalance.is_nan()
        {
            let percent = figure(100.0 * balance.imbalance.abs() / balance.total(), 2);
            let message = format!(
                "the balance of quality is out by {percent} %, so the qualities cannot be trusted"
            );
            (summary.problems).push(Finding::new(
                network,
                "quality-imbalance",
                message,
                Vec::new(),
            ));
        }
        if !self.saturated.is_empty() {
            let ids = listed(
                self.saturated
                    .iter()
                    .map(|&node| network.node(node).id.as_str()),
            );
            let message = format!(
                "the chemical has come to weigh about as much as the water; check the growth's limit, or a mass source with next to no flow: {ids}"
            );
            let targets = self.saturated.iter().copied().map(Target::Node).collect();
            (summary.problems).push(Finding::new(network, "quality-unbounded", message, targets));
        }
        let tanks = network
            .nodes()
            .zip(&self.ranges)
            .filter(|((_, node), _)| node.as_tank().is_some());
        let tanks = tanks.map(|((index, node), range)| TankQuality {
            id: node.id.to_string(),
            node: index,
            lowest: range.lowest,
            highest: range.highest,
            last: solution.node_at(index).quality().unwrap_or(f64::NAN),
        });
        summary.quality = Some(QualitySummary {
            analysis: network.quality().analysis.name(),
            metric: self.metric,
            since: self.since(network),
            extremes: self.extremes(network),
            tanks: tanks.collect(),
            balance,
        });
    }

    fn extremes(&self, network: &Network) -> Vec<QualityExtreme> {
        let nodes = network.nodes().zip(&self.ranges);
        let mut junctions: Vec<_> = nodes
            .filter_map(|((index, node), range)| {
                Some((index, node.as_junction()?.base_demand() > 0.0, range))
            })
            .collect();
        if junctions.iter().any(|&(_, draws, _)| draws) {
            junctions.retain(|&(_, draws, _)| draws);
        }
        let badness = |range: &Range| match self.metric {
            Metric::Concentration => -range.lowest,
            _ => range.highest,
        };
        junctions
            .sort_unstable_by(|a, b| badness(b.2).total_cmp(&badness(a.2)).then(a.0.cmp(&b.0)));
        let worst = junctions.into_iter().take(EXTREMES_REPORTED);
        let extreme = |(node, _, range): (NodeIndex, bool, &Range)| QualityExtreme {
            id: network.node(node).id.to_string(),
            node,
            quality: badness(range).abs(),
            time: range.time,
        };
        worst.map(extreme).collect()
    }
}
