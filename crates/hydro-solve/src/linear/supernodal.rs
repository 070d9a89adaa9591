//! faer's supernodal Cholesky factorisation, for meshes whose factors have large dense blocks.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LltRef, SymbolicCholesky, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Conj, MatMut, Par, Side};
use nalgebra_sparse::pattern::SparsityPattern;

use super::refined::SymmetricSolver;

#[derive(Clone)]
pub(super) struct Supernodal {
    pattern: Arc<SymbolicSparseColMat<usize>>,
    symbolic: Arc<SymbolicCholesky<usize>>,
    factor: Vec<f64>,
}

impl Supernodal {
    pub(super) fn new(lower: &SparsityPattern) -> Option<Self> {
        let size = lower.major_dim();
        let (offsets, rows) = (
            lower.major_offsets().to_vec(),
            lower.minor_indices().to_vec(),
        );
        let pattern = SymbolicSparseColMat::new_checked(size, size, offsets, None, rows);
        let params = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        // Without a permutation of its own, faer analyses the upper triangle whichever side is named.
        let (offsets, rows) = lower.transpose().disassemble();
        let upper = SymbolicSparseColMat::new_checked(size, size, offsets, None, rows);
        let symbolic = factorize_symbolic_cholesky(
            upper.as_ref(),
            Side::Upper,
            SymmetricOrdering::Identity,
            params,
        )
        .ok()?;
        let factor = vec![0.0; symbolic.len_val()];
        Some(Self {
            pattern: Arc::new(pattern),
            symbolic: Arc::new(symbolic),
            factor,
        })
    }
}

impl SymmetricSolver for Supernodal {
    fn factor(&mut self, lower: &[f64]) -> bool {
        let needed = self
            .symbolic
            .factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let matrix = SparseColMatRef::new(SymbolicSparseColMat::as_ref(&self.pattern), lower);
        let mut scratch = MemBuffer::new(needed);
        let factorised = self.symbolic.factorize_numeric_llt(
            &mut self.factor,
            matrix,
            Side::Lower,
            Default::default(),
            Par::Seq,
            MemStack::new(&mut scratch),
            Default::default(),
        );
        factorised.is_ok()
    }

    fn solve(&mut self, values: &mut [f64]) {
        let mut scratch = MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let size = values.len();
        LltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            MatMut::from_column_major_slice_mut(values, size, 1),
            Par::Seq,
            MemStack::new(&mut scratch),
        );
    }
}
