//! Each factorisation against a dense one.

use nalgebra::DMatrix;

use super::*;

const SIZE: usize = 36;
const STILL: Floating = Floating {
    tolerance: 1e-9,
    shift: 1e3,
};
const SOLVERS: &[LinearSolver] = &[
    LinearSolver::Schedule,
    LinearSolver::Cholesky,
    #[cfg(feature = "faer")]
    LinearSolver::Supernodal,
];

/// Assembles edges of (from, to, conductance at from, conductance at to), sparsely and densely.
fn assemble(
    edges: &[(usize, usize, f64, f64)],
    solver: LinearSolver,
    expected: Factored,
) -> (Jacobian, DMatrix<f64>, Vec<usize>) {
    let pairs: Vec<_> = edges
        .iter()
        .filter(|edge| edge.1 < SIZE)
        .map(|edge| [edge.0, edge.1])
        .collect();
    let (mut jacobian, mut position) = Jacobian::new(SIZE, &pairs, Choice::Named(solver));
    position.push(SIZE);
    let mut dense = DMatrix::zeros(SIZE + 1, SIZE + 1);
    let slots: Vec<_> = edges
        .iter()
        .map(|e| jacobian.slot(position[e.0], position[e.1]).unwrap())
        .collect();
    let values = jacobian.cleared();
    for (&(from, to, a, b), slot) in edges.iter().zip(slots) {
        let (from, to) = (position[from], position[to]);
        values[slot] += if from < to {
            Vector2::new(a, b)
        } else {
            Vector2::new(b, a)
        };
        dense[(from, from)] += a;
        dense[(to, from)] -= a;
        dense[(to, to)] += b;
        dense[(from, to)] -= b;
    }
    assert_eq!(jacobian.factor(), expected);
    (jacobian, dense.resize(SIZE, SIZE, 0.0), position)
}

fn grid() -> Vec<(usize, usize, f64, f64)> {
    let across = (0..SIZE).filter(|at| at % 6 < 5).map(|at| (at, at + 1));
    let down = (0..SIZE - 6).map(|at| (at, at + 6));
    across
        .chain(down)
        .map(|(a, b)| (a, b, 1.0 + (a * b % 7) as f64, 1.0 + (a * b % 7) as f64))
        .collect()
}

#[test]
fn every_solver_matches_a_dense_lu_with_regulators() {
    let mut edges = grid();
    edges.extend([(0, SIZE, 2.0, 2.0), (3, 20, 0.0, 50.0), (30, 9, 40.0, 0.0)]);
    let rhs = DVector::from_fn(SIZE, |row, _| (row as f64).sin());
    for &solver in SOLVERS {
        let (mut jacobian, dense, _) = assemble(&edges, solver, Factored::Well);
        let (mut direct, mut adjoint) = (rhs.clone(), rhs.clone());
        assert!(!jacobian.solve(&mut direct, STILL));
        jacobian.solve_transposed(&mut adjoint);
        assert!(
            (direct - dense.clone().lu().solve(&rhs).unwrap()).amax() < 1e-9,
            "{solver:?}"
        );
        assert!(
            (adjoint - dense.transpose().lu().solve(&rhs).unwrap()).amax() < 1e-9,
            "{solver:?}"
        );
    }
}

#[test]
fn a_floating_zone_moves_only_when_out_of_balance() {
    for &solver in SOLVERS {
        let (mut jacobian, dense, _) = assemble(&grid(), solver, Factored::Well);
        let balanced = DVector::from_fn(SIZE, |row, _| if row % 2 == 0 { 1.0 } else { -1.0 });
        let mut heads = balanced.clone();
        assert!(!jacobian.solve(&mut heads, STILL));
        assert!((dense * heads - balanced).amax() < 1e-9, "{solver:?}");
        let mut short = DVector::from_element(SIZE, -0.01);
        assert!(jacobian.solve(&mut short, STILL));
        assert!(short.max() < -900.0, "{solver:?}");
    }
}

#[test]
fn the_schedule_keeps_a_weak_tie_beside_strong_ones() {
    let mut edges: Vec<_> = grid()
        .into_iter()
        .map(|(a, b, c, _)| (a, b, c * 1e12, c * 1e12))
        .collect();
    edges.push((0, SIZE, 1e-12, 1e-12));
    let (mut jacobian, _, position) = assemble(&edges, LinearSolver::Schedule, Factored::Well);
    let mut values = DVector::zeros(SIZE);
    values[position[17]] = 3e-12;
    jacobian.solve(&mut values, STILL);
    assert!(values.iter().all(|head| (head - 3.0).abs() < 1e-12));
}

#[test]
fn refining_gives_cholesky_the_digits_of_a_weak_tie() {
    let mut edges: Vec<_> = grid()
        .into_iter()
        .map(|(a, b, c, _)| (a, b, c, c))
        .collect();
    edges.push((0, SIZE, 1e-15, 1e-15));
    let (mut jacobian, _, position) =
        assemble(&edges, LinearSolver::Cholesky, Factored::WithRefining);
    let mut values = DVector::zeros(SIZE);
    values[position[17]] = 3e-15;
    jacobian.solve(&mut values, STILL);
    assert!(values.iter().all(|head| (head - 3.0).abs() < 1e-6));
}
