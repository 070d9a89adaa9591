use hydro_core::Wall;
use hydro_graph::{Junction, Link, Node, Pipe, Reservoir};

use super::*;

/// Node 0 is a reservoir; `place` gives any node's coordinates.
fn network(links: &[[usize; 2]], place: impl Fn(usize) -> Option<Point>) -> Network {
    let mut builder = Network::builder();
    for at in 0..=*links.iter().flatten().max().unwrap() {
        let id = at.to_string();
        let mut node = if at == 0 {
            Node::new(id, Reservoir::new(10.0))
        } else {
            Node::new(id, Junction::new(0.0))
        };
        node.position = place(at);
        builder.nodes.push(node);
    }
    for (at, [from, to]) in links.iter().enumerate() {
        let pipe = Pipe::new(100.0, 0.1, Wall::HazenWilliams(120.0));
        builder.add_link(
            from.to_string(),
            to.to_string(),
            Link::new(at.to_string(), pipe),
        );
    }
    builder.build().unwrap()
}

fn grid(side: usize) -> Vec<[usize; 2]> {
    let across = (0..side * side)
        .filter(|at| at % side > 0)
        .map(|at| [at - 1, at]);
    across
        .chain((side..side * side).map(|at| [at - side, at]))
        .collect()
}

/// The crossings and crowded nodes of the automatic layout of one connected network.
fn blemishes(links: &[[usize; 2]]) -> usize {
    let network = network(links, |_| None);
    let members: Vec<_> = network.graph().node_indices().collect();
    let points: Vec<Point> = Layout::new(&network)
        .nodes
        .iter()
        .map(|point| point.map(|value| value / (TAUTNESS * FREE_SCALE)))
        .collect();
    assert!(points.iter().copied().all(is_sane));
    tidying::blemishes(&Graph::new(&network, &members), &points)
}

#[test]
fn a_chain_runs_straight_from_left_to_right() {
    let nodes = Layout::new(&network(&[[0, 1], [1, 2], [2, 3]], |_| None)).nodes;
    for pair in nodes.windows(2) {
        let [dx, dy] = minus(pair[1], pair[0]);
        assert!(dx > 0.0 && dy.abs() < 0.01 * dx, "{nodes:?}");
    }
}

#[test]
fn grids_and_branches_are_drawn_without_crossings() {
    let branches = [
        [0, 1],
        [1, 2],
        [1, 3],
        [1, 4],
        [2, 5],
        [3, 5],
        [4, 5],
        [5, 6],
    ];
    // Three branches within a loop that a fourth cuts across.
    let plant = [
        [0, 1],
        [1, 2],
        [2, 3],
        [3, 4],
        [4, 5],
        [4, 6],
        [4, 7],
        [5, 8],
        [6, 8],
        [7, 8],
        [8, 9],
        [3, 10],
        [10, 9],
        [9, 1],
    ];
    for links in [&grid(4)[..], &grid(20), &branches, &plant] {
        assert_eq!(blemishes(links), 0, "of {} links", links.len());
    }
}

#[test]
fn a_bushy_tree_has_few_blemishes() {
    let tree: Vec<_> = (1..127).map(|node| [(node - 1) / 2, node]).collect();
    assert!(blemishes(&tree) < tree.len() / 10);
}

#[test]
fn parallel_links_keep_apart_whichever_way_they_are_drawn() {
    let layout = Layout::new(&network(&[[0, 1], [1, 0], [0, 1]], |at| {
        Some([100.0 * at as f64, 0.0])
    }));
    let lanes: Vec<f64> = layout.bends.iter().map(|bends| bends[0][1]).collect();
    assert!(lanes[0] > lanes[1] + 10.0 && lanes[1] > lanes[2] + 10.0);
    assert!(layout.bends[1][0][0] > layout.bends[1][1][0]);
    assert_eq!(layout.caveat(), None);
}

#[test]
fn a_node_without_coordinates_fills_its_gap_and_the_others_stay() {
    let place = |at: usize| [5e5 + 30.0 * (at % 5) as f64, 4e6 + 30.0 * (at / 5) as f64];
    // Some exports write the origin for a node that has no place.
    for missing in [None, Some([0.0; 2])] {
        let layout = Layout::new(&network(&grid(5), |at| {
            if at == 12 { missing } else { Some(place(at)) }
        }));
        assert!(distance(layout.nodes[12], place(12)) < 3.0);
        assert!((0..25).all(|at| at == 12 || layout.nodes[at] == place(at)));
        assert!(layout.caveat().unwrap().starts_with("One node"));
    }
}

#[test]
fn separate_parts_do_not_overlap() {
    let nodes = Layout::new(&network(
        &[[0, 1], [1, 2], [2, 0], [3, 4], [5, 6], [6, 7]],
        |_| Some([0.0; 2]),
    ))
    .nodes;
    let parts = [0..3, 3..5, 5..8].map(|part| Bounds::of(nodes[part].iter().copied()));
    for (a, b) in [
        (parts[0], parts[1]),
        (parts[0], parts[2]),
        (parts[1], parts[2]),
    ] {
        assert!((0..2).any(|axis| a.high[axis] < b.low[axis] || b.high[axis] < a.low[axis]));
    }
}
