//! The generated towns and meshes are what their benchmarks take them for.

use hydro_graph::{Network, Status};
use hydro_io::{Format, to_text};
use hydro_testkit::{mesh, town};

fn pressure_heads(network: &Network) -> Vec<f64> {
    let solution = hydro_solve::solve(network);
    assert_eq!(solution.problems(), []);
    let mut valves = solution
        .links()
        .filter(|link| link.link().as_valve().is_some());
    assert!(valves.all(|valve| valve.status() == Status::Active));
    let junctions = solution
        .nodes()
        .filter(|node| node.node().as_junction().is_some());
    junctions
        .map(|node| node.pressure_head().unwrap())
        .collect()
}

#[test]
fn towns_have_the_size_asked_for_some_loops_and_service_pressures() {
    for (seed, nodes) in (0..).zip([100, 101, 149, 150, 500, 1944, 2166, 10_000]) {
        let network = town(nodes, seed);
        assert_eq!(network.node_count(), nodes);
        let loops = (network.link_count() + 1 - nodes) as f64 / nodes as f64;
        assert!((0.03..0.2).contains(&loops), "{nodes} nodes: {loops}");
        assert!(
            pressure_heads(&network)
                .iter()
                .all(|head| (25.0..80.0).contains(head)),
            "{nodes} nodes"
        );
    }
}

#[test]
fn the_seed_alone_decides_the_town() {
    let elements = |seed| {
        to_text(
            &town(300, seed).to_builder().title("").build().unwrap(),
            Format::Json,
        )
        .text
    };
    assert_eq!(elements(7), elements(7));
    assert_ne!(elements(7), elements(8));
}

#[test]
fn a_mesh_joins_every_neighbour() {
    let network = mesh(12);
    assert_eq!(
        (network.node_count(), network.link_count()),
        (144 + 4, 2 * 12 * 11 + 4)
    );
    assert!(
        pressure_heads(&network)
            .iter()
            .all(|head| (40.0..60.0).contains(head))
    );
}
