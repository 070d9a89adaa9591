//! A Cholesky factorisation, and a way to win back the digits that it loses to subtraction.

use nalgebra::DVector;
use nalgebra_sparse::pattern::SparsityPattern;

use super::{Factored, ROUGH};

/// Conductances within this factor of each other lose too few digits to be worth a test.
const SAFE_SPREAD: f64 = 1e8;
/// A matrix that cannot be factorised well has its diagonal raised by this share, well above round-off.
pub(super) const RAISED: f64 = 1e-12;
/// Conjugate gradients stop when the squared residual has fallen to this share, which is round-off…
const REFINED: f64 = 1e-32;
/// …or after this many steps. They need about one for each zone that hangs by a weak tie.
const MOST_STEPS: usize = 50;

/// A Cholesky factorisation of a matrix whose lower triangle has a fixed pattern.
pub(super) trait SymmetricSolver: Clone + Send + Sync + 'static {
    fn factor(&mut self, lower: &[f64]) -> bool;
    fn solve(&mut self, values: &mut [f64]);
}

#[derive(Clone)]
pub(super) struct Refined<S> {
    factor: S,
    /// The matrix, kept only while its factor is rough.
    exact: Option<Conductors>,
}

/// A matrix as conductances, so that a weak one beside strong ones keeps its digits.
#[derive(Clone)]
struct Conductors {
    to_known_heads: DVector<f64>,
    between: Vec<([usize; 2], f64)>,
}

impl Conductors {
    fn outflows(&self, heads: &DVector<f64>) -> DVector<f64> {
        let mut outflows = self.to_known_heads.component_mul(heads);
        for &([a, b], conductance) in &self.between {
            let flow = conductance * (heads[a] - heads[b]);
            outflows[a] += flow;
            outflows[b] -= flow;
        }
        outflows
    }
}

impl<S: SymmetricSolver> Refined<S> {
    pub(super) fn new(factor: S) -> Self {
        Self {
            factor,
            exact: None,
        }
    }

    /// `ties` are the sums of the rows: each node's conductance to known heads.
    pub(super) fn factor(
        &mut self,
        pattern: &SparsityPattern,
        lower: &mut [f64],
        ties: Vec<f64>,
    ) -> Factored {
        self.exact = None;
        if self.factor.factor(lower)
            && (spread(lower, &ties) < SAFE_SPREAD || self.error(ties.clone()) < ROUGH)
        {
            return Factored::Well;
        }
        let mut between = Vec::new();
        for ((column, row), value) in pattern.entries().zip(lower.iter_mut()) {
            match column == row {
                true => *value *= 1.0 + RAISED,
                false => between.push(([column, row], -*value)),
            }
        }
        self.exact = Some(Conductors {
            to_known_heads: ties.into(),
            between,
        });
        match self.factor.factor(lower) {
            true => Factored::WithRefining,
            false => Factored::Not,
        }
    }

    /// A flow into each node of just what its ties carry away at one metre must raise every head by
    /// that metre. How far it does not is what the factor has lost.
    fn error(&mut self, mut ties: Vec<f64>) -> f64 {
        self.factor.solve(&mut ties);
        ties.iter()
            .map(|head| (head - 1.0).abs())
            .fold(0.0, f64::max)
    }

    /// A rough factor is the preconditioner of conjugate gradients.
    pub(super) fn solve(&mut self, values: &mut [f64]) {
        let Some(exact) = &self.exact else {
            return self.factor.solve(values);
        };
        let mut surplus = DVector::from_column_slice(values);
        let mut heads = DVector::zeros(values.len());
        let mut direction = heads.clone();
        let (mut first, mut earlier) = (None, f64::INFINITY);
        for _ in 0..MOST_STEPS {
            let mut estimate = surplus.clone();
            self.factor.solve(estimate.as_mut_slice());
            let residual = surplus.dot(&estimate);
            if residual <= REFINED * *first.get_or_insert(residual) {
                break;
            }
            direction = estimate + direction * (residual / earlier);
            let outflows = exact.outflows(&direction);
            let length = residual / direction.dot(&outflows);
            heads.axpy(length, &direction, 1.0);
            surplus.axpy(-length, &outflows, 1.0);
            earlier = residual;
        }
        values.copy_from_slice(heads.as_slice());
    }
}

/// The largest conductance over the least.
fn spread(lower: &[f64], ties: &[f64]) -> f64 {
    let sizes = lower.iter().chain(ties).map(|value| value.abs());
    let (least, most) = (sizes.filter(|&size| size > 0.0))
        .fold((f64::INFINITY, 0.0_f64), |(least, most), size| {
            (least.min(size), most.max(size))
        });
    most / least
}
