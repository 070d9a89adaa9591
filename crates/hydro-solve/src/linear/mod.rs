//! The Jacobian of the mass balances with respect to the heads, and three ways to solve with it.

mod bordered;
mod cholesky;
mod elimination;
mod supernodal;

use nalgebra::Vector2;
use nalgebra_sparse::CscMatrix;
use nalgebra_sparse::pattern::SparsityPattern;

use bordered::Bordered;
use cholesky::Cholesky;
use elimination::Elimination;
use supernodal::Supernodal;

/// The way that each Newton step's linear system is solved.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinearSolver {
    /// The schedule for ordinary networks, the supernodal code for dense meshes.
    #[default]
    Automatic,
    /// An elimination without subtractions that replays a list of updates made once.
    Schedule,
    /// nalgebra's sparse Cholesky factorisation, the reference.
    Cholesky,
    /// faer's supernodal Cholesky factorisation.
    Supernodal,
}

/// The Jacobian as conductances, in a lower triangle with rows and columns in elimination order.
///
/// Entry (i, j) holds how much more flows from j to i per metre of head at j, and then how much
/// more flows from i to j per metre at i. They differ only across an active regulator. The
/// diagonal's first number is the node's conductance to known heads; the true diagonal is its sum
/// with the rest of the column, and keeping the parts apart loses no digits.
pub(crate) type Conductances = CscMatrix<Vector2<f64>>;

/// What to do with a zone that no conductance ties to a known head.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Floating {
    /// A net inflow within this leaves the zone's head alone, m³/s.
    pub(crate) tolerance: f64,
    /// Otherwise the head moves this far with the surplus, m, so that a boundary link can give way.
    pub(crate) shift: f64,
}

impl Floating {
    /// Leaves every floating zone where it is.
    pub(crate) const STILL: Self = Self {
        tolerance: f64::INFINITY,
        shift: 0.0,
    };

    fn shift_for(self, surplus: f64) -> f64 {
        if surplus.abs() <= self.tolerance {
            0.0
        } else {
            self.shift.copysign(surplus)
        }
    }
}

trait Factorization: Send + Sync {
    /// Factorises, and may overwrite, the matrix. False if it cannot.
    fn factor(&mut self, matrix: &mut Conductances) -> bool;

    /// Turns surplus flows into head corrections. True if a floating zone was shifted.
    fn solve(&mut self, matrix: &Conductances, values: &mut [f64], floating: Floating) -> bool;

    fn solve_transposed(&mut self, matrix: &Conductances, values: &mut [f64]);

    fn boxed_clone(&self) -> Box<dyn Factorization>;
}

impl Clone for Box<dyn Factorization> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}

/// A Jacobian with a fixed pattern and a symbolic factorisation made once.
#[derive(Clone)]
pub(crate) struct Jacobian {
    matrix: Conductances,
    factorization: Box<dyn Factorization>,
}

/// Above this many updates per entry of the factor, dense blocks pay for their overhead.
const SUPERNODAL_DENSITY: usize = 12;

impl Jacobian {
    /// Orders `size` unknowns joined by `pairs` for little fill, and returns each one's new position.
    pub(crate) fn new(
        size: usize,
        pairs: &[[usize; 2]],
        choice: LinearSolver,
    ) -> (Self, Vec<usize>) {
        let both_ways = pairs.iter().flat_map(|&[a, b]| [[a, b], [b, a]]);
        let symmetric = pattern(size, both_ways);
        let control = amd::Control::default();
        let (mut position, dense) = match amd::order(
            size,
            symmetric.major_offsets(),
            symmetric.minor_indices(),
            &control,
        ) {
            Ok((_, position, info)) if size > 0 => (
                position,
                info.n_mult_subs_ldl > SUPERNODAL_DENSITY * info.lnz + 100_000,
            ),
            _ => ((0..size).collect(), false),
        };
        let lower_in = |position: &[usize]| {
            pattern(
                size,
                pairs
                    .iter()
                    .map(|&[a, b]| [position[a].min(position[b]), position[a].max(position[b])]),
            )
        };
        let lower = lower_in(&position);

        let symmetric: Option<Box<dyn Factorization>> = match choice {
            _ if size == 0 => None,
            LinearSolver::Cholesky => Some(Box::new(Bordered::new(Cholesky::new(&lower)))),
            LinearSolver::Automatic if !dense => None,
            LinearSolver::Schedule => None,
            _ => Supernodal::new(&lower).map(|solver| Box::new(Bordered::new(solver)) as _),
        };
        let (stored, factorization) = match symmetric {
            Some(factorization) => (lower, factorization),
            None => {
                let smoother = elimination::smooth_order(&elimination::with_fill(&lower));
                position
                    .iter_mut()
                    .for_each(|position| *position = smoother[*position]);
                let filled = elimination::with_fill(&lower_in(&position));
                let elimination = Box::new(Elimination::new(&filled));
                (filled, elimination as _)
            }
        };
        let values = vec![Vector2::zeros(); stored.nnz()];
        let matrix =
            CscMatrix::try_from_pattern_and_values(stored, values).expect("one value per entry");
        (
            Self {
                matrix,
                factorization,
            },
            position,
        )
    }

    /// Where an edge between two positions is stored. Positions past the last are known heads.
    pub(crate) fn slot(&self, a: usize, b: usize) -> Option<usize> {
        let (column, row) = (a.min(b), a.max(b));
        let size = self.matrix.ncols();
        if column >= size || column == row {
            return None;
        }
        let within = if row < size {
            self.matrix
                .pattern()
                .lane(column)
                .binary_search(&row)
                .ok()?
        } else {
            0
        };
        Some(self.matrix.col_offsets()[column] + within)
    }

    /// Zeroes every slot, ready for assembly.
    pub(crate) fn cleared(&mut self) -> &mut [Vector2<f64>] {
        let values = self.matrix.values_mut();
        values.fill(Vector2::zeros());
        values
    }

    pub(crate) fn factor(&mut self) -> bool {
        self.factorization.factor(&mut self.matrix)
    }

    /// Turns surplus flows into head corrections. True if a floating zone was shifted.
    pub(crate) fn solve(&mut self, values: &mut [f64], floating: Floating) -> bool {
        self.factorization.solve(&self.matrix, values, floating)
    }

    /// The adjoint solve, with the factor at hand.
    pub(crate) fn solve_transposed(&mut self, values: &mut [f64]) {
        self.factorization.solve_transposed(&self.matrix, values);
    }
}

/// The pattern of the diagonal and the given [column, row] entries, which may repeat.
fn pattern(size: usize, entries: impl Iterator<Item = [usize; 2]> + Clone) -> SparsityPattern {
    let entries = entries.chain((0..size).map(|at| [at, at]));
    let mut ends = vec![0; size + 1];
    entries
        .clone()
        .for_each(|[column, _]| ends[column + 1] += 1);
    (0..size).for_each(|column| ends[column + 1] += ends[column]);
    let mut scattered = vec![0; ends[size]];
    for [column, row] in entries {
        scattered[ends[column]] = row;
        ends[column] += 1;
    }
    let (mut offsets, mut rows, mut start) = (vec![0], Vec::with_capacity(scattered.len()), 0);
    for &end in &ends[..size] {
        scattered[start..end].sort_unstable();
        rows.extend(
            scattered[start..end]
                .chunk_by(usize::eq)
                .map(|repeats| repeats[0]),
        );
        offsets.push(rows.len());
        start = end;
    }
    from_columns(offsets, rows)
}

fn from_columns(offsets: Vec<usize>, rows: Vec<usize>) -> SparsityPattern {
    let size = offsets.len() - 1;
    SparsityPattern::try_from_offsets_and_indices(size, size, offsets, rows)
        .expect("rows are sorted and in range")
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    const SIZE: usize = 36;
    const STILL: Floating = Floating {
        tolerance: 1e-9,
        shift: 1e3,
    };
    const SOLVERS: [LinearSolver; 3] = [
        LinearSolver::Schedule,
        LinearSolver::Cholesky,
        LinearSolver::Supernodal,
    ];

    /// Assembles edges of (from, to, conductance at from, conductance at to), sparsely and densely.
    fn assemble(
        edges: &[(usize, usize, f64, f64)],
        solver: LinearSolver,
    ) -> (Jacobian, DMatrix<f64>, Vec<usize>) {
        let pairs: Vec<_> = edges
            .iter()
            .filter(|edge| edge.1 < SIZE)
            .map(|edge| [edge.0, edge.1])
            .collect();
        let (mut jacobian, mut position) = Jacobian::new(SIZE, &pairs, solver);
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
        assert!(jacobian.factor());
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
        for solver in SOLVERS {
            let (mut jacobian, dense, _) = assemble(&edges, solver);
            let (mut direct, mut adjoint) = (rhs.clone(), rhs.clone());
            assert!(!jacobian.solve(direct.as_mut_slice(), STILL));
            jacobian.solve_transposed(adjoint.as_mut_slice());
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
        for solver in SOLVERS {
            let (mut jacobian, dense, _) = assemble(&grid(), solver);
            let balanced = DVector::from_fn(SIZE, |row, _| if row % 2 == 0 { 1.0 } else { -1.0 });
            let mut heads = balanced.clone();
            assert!(!jacobian.solve(heads.as_mut_slice(), STILL));
            assert!((dense * heads - balanced).amax() < 1e-9, "{solver:?}");
            let mut short = DVector::from_element(SIZE, -0.01);
            assert!(jacobian.solve(short.as_mut_slice(), STILL));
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
        let (mut jacobian, _, position) = assemble(&edges, LinearSolver::Schedule);
        let mut values = [0.0; SIZE];
        values[position[17]] = 3e-12;
        jacobian.solve(&mut values, STILL);
        assert!(values.iter().all(|head| (head - 3.0).abs() < 1e-12));
    }
}
