//! A square mesh: nothing in it can be reduced, so it is the hardest case for the linear solver.

use hydro_core::Wall;
use hydro_graph::{Junction, Link, Network, Node, Pipe, Reservoir};

const SPACING: f64 = 100.0;
/// Shared evenly among the junctions, m³/s, so that pressures are alike at every size.
const TOTAL_DEMAND: f64 = 0.4;

/// `side` × `side` junctions, each joined to its neighbours, with a reservoir at each corner.
///
/// # Panics
/// If `side` is less than 2.
pub fn mesh(side: usize) -> Network {
    assert!(side >= 2, "a mesh has at least two junctions a side");
    let mut builder = Network::builder().title(format!("Mesh of {side} by {side} junctions"));
    let name = |row: usize, column: usize| format!("J{row}_{column}");
    let place = |node: Node, row: f64, column: f64| node.at(column * SPACING, row * SPACING);
    let pipe = |id: String, diameter| {
        Link::new(id, Pipe::new(SPACING, diameter, Wall::HazenWilliams(120.0)))
    };
    for (row, column) in (0..side * side).map(|at| (at / side, at % side)) {
        let junction = Junction::new(0.0).with_demand(TOTAL_DEMAND / (side * side) as f64);
        builder.nodes.push(place(
            Node::new(name(row, column), junction),
            row as f64,
            column as f64,
        ));
        // Uneven sizes break the symmetry, which would leave whole lines of pipes with no flow.
        let diameter = [0.2, 0.25, 0.3][(row + 2 * column) % 3];
        if column > 0 {
            builder.add_link(
                name(row, column - 1),
                name(row, column),
                pipe(format!("H{row}_{column}"), diameter),
            );
        }
        if row > 0 {
            builder.add_link(
                name(row - 1, column),
                name(row, column),
                pipe(format!("V{row}_{column}"), diameter),
            );
        }
    }
    let last = side - 1;
    for (number, (row, column)) in [(0, 0), (0, last), (last, 0), (last, last)]
        .into_iter()
        .enumerate()
    {
        let (id, beyond) = (
            format!("R{number}"),
            if column == 0 { -1.0 } else { side as f64 },
        );
        builder.nodes.push(place(
            Node::new(&id, Reservoir::new(60.0)),
            row as f64,
            beyond,
        ));
        builder.add_link(id, name(row, column), pipe(format!("S{number}"), 0.4));
    }
    builder.build().expect("a mesh is valid")
}
