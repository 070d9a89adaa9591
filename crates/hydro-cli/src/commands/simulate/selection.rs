//! Which nodes and links to follow.

use hydro_graph::{Network, Target};
use hydro_report::table::records::every_element;
use hydro_solve::{Metric, Output};

use crate::commands::ids::named;
use crate::output::Result;

#[derive(clap::Args)]
pub(super) struct Selection {
    /// The nodes to follow, or "all" [default: with neither this nor --links, everything]
    #[arg(long, value_name = "ID,...")]
    nodes: Vec<String>,

    /// The links to follow, or "all"
    #[arg(long, value_name = "ID,...")]
    links: Vec<String>,
}

impl Selection {
    pub(super) fn is_given(&self) -> bool {
        !(self.nodes.is_empty() && self.links.is_empty())
    }

    /// The chosen nodes and then the chosen links, each once, in the order given.
    pub(super) fn elements(&self, network: &Network) -> Result<Vec<Target>> {
        if !self.is_given() {
            return Ok(every_element(network));
        }
        let nodes = network
            .nodes()
            .map(|(at, node)| (Target::Node(at), node.id.as_str()));
        let links = network
            .links()
            .map(|(at, link)| (Target::Link(at), link.id.as_str()));
        let mut chosen = named("nodes", "node", &self.nodes, nodes)?;
        chosen.extend(named("links", "link", &self.links, links)?);
        Ok(chosen)
    }

    /// The results to draw: those of the chosen elements, or else of the tanks and pumps; and
    /// first any quality of theirs.
    pub(super) fn plotted(&self, network: &Network, elements: &[Target]) -> Vec<Output> {
        let results = elements
            .iter()
            .map(|&element| chief_result(network, element));
        let quality = Metric::of_quality(network);
        let with_quality = |results: Vec<Output>| {
            let of_nodes = results
                .iter()
                .filter(|result| self.is_given() || matches!(result.target, Target::Node(_)));
            let qualities = of_nodes.filter_map(|result| {
                Some(Output {
                    metric: quality?,
                    ..*result
                })
            });
            qualities.chain(results.iter().copied()).collect()
        };
        if self.is_given() {
            return with_quality(results.collect());
        }
        let is_plant = |result: &Output| match result.target {
            Target::Link(link) => network.link(link).as_pump().is_some(),
            _ => result.metric == Metric::Level,
        };
        let plant: Vec<Output> = results.clone().filter(is_plant).collect();
        // With neither, what the sources supply is all that there is to see.
        with_quality(match plant.is_empty() {
            true => results
                .filter(|result| result.metric == Metric::Demand)
                .collect(),
            false => plant,
        })
    }
}

/// The one result that tells most about an element.
pub(super) fn chief_result(network: &Network, target: Target) -> Output {
    let metric = match target {
        Target::Node(node) if network.node(node).as_tank().is_some() => Metric::Level,
        Target::Node(node) if network.node(node).as_junction().is_some() => Metric::Pressure,
        Target::Node(_) => Metric::Demand,
        _ => Metric::Flow,
    };
    Output { target, metric }
}
