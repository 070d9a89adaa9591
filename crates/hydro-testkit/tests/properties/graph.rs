//! Components, loops and the reduction, with every fifth link taken out to break networks up.

use std::collections::BTreeSet;

use hydro_graph::{
    Components, Hop, LinkIndex, LinkRole, Network, NodeIndex, Reduction, SpanningForest,
};

use crate::{for_each_case, require};

fn present(link: LinkIndex) -> bool {
    link.index() % 5 != 4
}

fn is_fixed(network: &Network, node: NodeIndex) -> bool {
    network.node(node).as_junction().is_none()
}

fn start_of(network: &Network, hop: Hop) -> NodeIndex {
    let (from, to) = network.ends(hop.link);
    if hop.forward { from } else { to }
}

/// Where these hops lead, if each leaves from where the last one arrived.
fn walk(network: &Network, start: NodeIndex, hops: &[Hop]) -> Option<NodeIndex> {
    hops.iter().try_fold(start, |at, &hop| {
        let ends = if hop.forward {
            (at, hop.to)
        } else {
            (hop.to, at)
        };
        (network.ends(hop.link) == ends).then_some(hop.to)
    })
}

/// The nodes that can be reached from one, by plain flooding.
fn reach(network: &Network, start: NodeIndex) -> BTreeSet<NodeIndex> {
    let (mut reached, mut waiting) = (BTreeSet::from([start]), vec![start]);
    while let Some(node) = waiting.pop() {
        let onward = network.hops_from(node).filter(|hop| present(hop.link));
        waiting.extend(
            onward
                .map(|hop| hop.to)
                .filter(|&next| reached.insert(next)),
        );
    }
    reached
}

fn islands(network: &Network) -> BTreeSet<BTreeSet<NodeIndex>> {
    network
        .nodes()
        .map(|(node, _)| reach(network, node))
        .collect()
}

#[test]
fn components_are_what_flooding_finds() {
    for_each_case(10, |case| {
        let (components, islands) = (
            Components::new(&case.network, present),
            islands(&case.network),
        );
        let labels = islands
            .iter()
            .map(|island| island.iter().map(|&node| components.of(node)));
        let labels: Vec<BTreeSet<usize>> = labels.map(Iterator::collect).collect();
        require(
            labels.iter().all(|labels| labels.len() == 1),
            "an island is split",
        )?;
        let distinct = labels.iter().flatten().collect::<BTreeSet<_>>().len();
        require(
            [distinct, components.count()] == [islands.len(); 2],
            "the count is wrong",
        )
    });
}

#[test]
fn fundamental_loops_number_as_euler_says_and_each_closes() {
    for_each_case(10, |case| {
        let network = &case.network;
        let forest = SpanningForest::new(network, present);
        let links = network.links().filter(|&(link, _)| present(link)).count();
        let junctions = network
            .nodes()
            .filter(|&(node, _)| !is_fixed(network, node))
            .count();
        let sourceless =
            |island: &&BTreeSet<NodeIndex>| !island.iter().any(|&node| is_fixed(network, node));
        let loops = links + islands(network).iter().filter(sourceless).count() - junctions;
        require(forest.chords().len() == loops, "the count is wrong")?;
        for &chord in forest.chords() {
            let hops = forest.fundamental_loop(network, chord);
            let start = start_of(network, hops[0]);
            let end = walk(network, start, &hops).ok_or("a loop is broken")?;
            require(
                start == end || is_fixed(network, start) && is_fixed(network, end),
                "a loop is open",
            )?;
            let chords = hops
                .iter()
                .map(|hop| hop.link)
                .filter(|link| forest.chords().contains(link));
            require(chords.eq([chord]), "a loop has another chord than its own")?;
        }
        Ok(())
    });
}

#[test]
fn the_reduction_accounts_for_every_link_and_node_once() {
    for_each_case(10, |case| {
        let network = &case.network;
        let roles = network.links().map(|(index, link)| match link.as_pipe() {
            _ if !present(index) => LinkRole::Absent,
            Some(_) => LinkRole::Plain,
            None => LinkRole::Kept,
        });
        let kept = network
            .nodes()
            .map(|(node, _)| is_fixed(network, node))
            .collect();
        let reduction = Reduction::new(network, kept, &roles.collect::<Vec<_>>());
        let mut nodes = reduction.core.clone();
        let mut links = Vec::new();
        for (_, hop) in &reduction.branches {
            nodes.push(hop.to);
            links.push(hop.link);
        }
        for chain in &reduction.chains {
            let hops = &reduction.hops[chain.hops.clone()];
            require(
                walk(network, chain.from, hops) == Some(chain.to),
                "a chain is broken",
            )?;
            let in_core = [chain.from, chain.to]
                .iter()
                .all(|end| reduction.core.contains(end));
            require(in_core, "a chain ends outside the core")?;
            nodes.extend(hops[..hops.len() - 1].iter().map(|hop| hop.to));
            links.extend(hops.iter().map(|hop| hop.link));
        }
        nodes.sort_unstable();
        links.sort_unstable();
        require(network.graph().node_indices().eq(nodes), "the nodes differ")?;
        require(
            network
                .graph()
                .edge_indices()
                .filter(|&link| present(link))
                .eq(links),
            "the links differ",
        )
    });
}
