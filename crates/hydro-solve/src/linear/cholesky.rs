//! nalgebra's sparse Cholesky factorisation.

use nalgebra::DMatrixViewMut;
use nalgebra_sparse::CscMatrix;
use nalgebra_sparse::factorization::{CscCholesky, CscSymbolicCholesky};
use nalgebra_sparse::pattern::SparsityPattern;

use super::pattern::from_entries;
use super::refined::SymmetricSolver;

#[derive(Clone)]
pub(super) struct Cholesky {
    symbolic: CscSymbolicCholesky,
    numeric: Option<CscCholesky<f64>>,
    /// nalgebra wants both triangles: for each of its entries, the slot in the lower one.
    sources: Vec<usize>,
}

impl Cholesky {
    pub(super) fn new(lower: &SparsityPattern) -> Self {
        let slots =
            CscMatrix::try_from_pattern_and_values(lower.clone(), (0..lower.nnz()).collect())
                .expect("one value per entry");
        let entries: Vec<_> = lower
            .entries()
            .flat_map(|(a, b)| [[a, b], [b, a]])
            .collect();
        let full = from_entries(lower.major_dim(), entries.into_iter());
        let source = |(a, b): (usize, usize)| slots.index_entry(a.max(b), a.min(b)).into_value();
        let sources = full.entries().map(source).collect();
        Self {
            symbolic: CscSymbolicCholesky::factor(full),
            numeric: None,
            sources,
        }
    }
}

impl SymmetricSolver for Cholesky {
    fn factor(&mut self, lower: &[f64]) -> bool {
        let values: Vec<f64> = self.sources.iter().map(|&slot| lower[slot]).collect();
        self.numeric = match self.numeric.take() {
            Some(mut numeric) => numeric.refactor(&values).ok().map(|()| numeric),
            None => CscCholesky::factor_numerical(self.symbolic.clone(), &values).ok(),
        };
        self.numeric.is_some()
    }

    fn solve(&mut self, values: &mut [f64]) {
        if let Some(numeric) = &self.numeric {
            let size = values.len();
            numeric.solve_mut(DMatrixViewMut::from_slice(values, size, 1));
        }
    }
}
