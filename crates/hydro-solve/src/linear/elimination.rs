//! Gaussian elimination on conductances, replaying a schedule of updates.
//!
//! Removing a node joins its neighbours by new conductances (the star-mesh transform). Each pivot
//! is the sum of what leaves the node, after Grassmann, Taksar and Heyman (1985), so nothing is
//! ever subtracted: conductances may differ by any factor, and a pivot is zero exactly when a zone
//! floats. Both directions are carried along, which puts active regulators in the system exactly.

use std::sync::Arc;

use nalgebra::Vector2;
use nalgebra_sparse::pattern::SparsityPattern;

use super::{Conductances, Factorization, Floating, from_columns};

/// A longer schedule costs too much memory, and is worked out column by column instead.
const LONGEST_SCHEDULE: usize = 50_000_000;

#[derive(Clone)]
pub(super) struct Elimination {
    /// For each pair of rows in each column, the slot that joins them.
    schedule: Option<Arc<[u32]>>,
    /// Zero at the last node of a floating zone.
    inverse_pivots: Vec<f64>,
}

/// The pattern of the factor: each column also has the rows of its children in the elimination tree.
pub(super) fn with_fill(lower: &SparsityPattern) -> SparsityPattern {
    let size = lower.major_dim();
    let (mut offsets, mut rows) = (vec![0], Vec::with_capacity(2 * lower.nnz()));
    let (mut first_child, mut next_sibling) = (vec![None; size], vec![None; size]);
    let mut seen_in = vec![usize::MAX; size];
    for column in 0..size {
        let start = rows.len();
        for &row in lower.lane(column) {
            seen_in[row] = column;
            rows.push(row);
        }
        for child in
            std::iter::successors(first_child[column], |&child: &usize| next_sibling[child])
        {
            for at in offsets[child] + 1..offsets[child + 1] {
                if std::mem::replace(&mut seen_in[rows[at]], column) != column {
                    rows.push(rows[at]);
                }
            }
        }
        rows[start..].sort_unstable();
        offsets.push(rows.len());
        if let Some(&parent) = rows.get(start + 1) {
            next_sibling[column] = first_child[parent].replace(column);
        }
    }
    from_columns(offsets, rows)
}

/// Appends the slot that joins each pair of rows below a column's diagonal.
fn schedule_column(offsets: &[usize], rows: &[usize], column: usize, schedule: &mut Vec<u32>) {
    let below = &rows[offsets[column] + 1..offsets[column + 1]];
    for (at, &neighbour) in below.iter().enumerate() {
        let mut slot = offsets[neighbour];
        for &row in &below[at + 1..] {
            while rows[slot] != row {
                slot += 1;
            }
            schedule.push(slot as u32);
        }
    }
}

impl Elimination {
    pub(super) fn new(filled: &SparsityPattern) -> Self {
        let (offsets, rows) = (filled.major_offsets(), filled.minor_indices());
        let pairs =
            |ends: &[usize]| (ends[1] - ends[0] - 1) * (ends[1] - ends[0]).saturating_sub(2) / 2;
        let length: usize = offsets.windows(2).map(pairs).sum();
        let schedule = (length <= LONGEST_SCHEDULE).then(|| {
            let mut schedule = Vec::with_capacity(length);
            (0..filled.major_dim())
                .for_each(|column| schedule_column(offsets, rows, column, &mut schedule));
            schedule.into()
        });
        Self {
            schedule,
            inverse_pivots: vec![0.0; filled.major_dim()],
        }
    }
}

impl Factorization for Elimination {
    fn factor(&mut self, matrix: &mut Conductances) -> bool {
        let (offsets, rows, values) = matrix.csc_data_mut();
        let (mut replayed, mut scratch) = (0, Vec::new());
        for (column, inverse_pivot) in self.inverse_pivots.iter_mut().enumerate() {
            let (diagonal, end) = (offsets[column], offsets[column + 1]);
            let pivot: f64 = values[diagonal..end].iter().map(|value| value.x).sum();
            *inverse_pivot = if pivot > 0.0 { pivot.recip() } else { 0.0 };
            let grounded_share = if pivot > 0.0 {
                values[diagonal].x * *inverse_pivot
            } else {
                1.0
            };
            let mut slots = match &self.schedule {
                Some(schedule) => schedule[replayed..].iter(),
                None => {
                    scratch.clear();
                    schedule_column(offsets, rows, column, &mut scratch);
                    scratch.iter()
                }
            };
            for at in diagonal + 1..end {
                let (outward, inward) = (values[at].x, values[at].y);
                values[offsets[rows[at]]].x += inward * grounded_share;
                let shares = Vector2::new(inward, outward) * *inverse_pivot;
                for (other, &slot) in (at + 1..end).zip(&mut slots) {
                    let joined = values[other].component_mul(&shares);
                    values[slot as usize] += joined;
                }
                replayed += end - at - 1;
            }
        }
        true
    }

    fn solve(&mut self, matrix: &Conductances, values: &mut [f64], floating: Floating) -> bool {
        self.substitute::<0, 1>(matrix, values, floating)
    }

    fn solve_transposed(&mut self, matrix: &Conductances, values: &mut [f64]) {
        self.substitute::<1, 0>(matrix, values, Floating::STILL);
    }

    fn boxed_clone(&self) -> Box<dyn Factorization> {
        Box::new(self.clone())
    }
}

impl Elimination {
    fn substitute<const FORWARD: usize, const BACK: usize>(
        &self,
        matrix: &Conductances,
        values: &mut [f64],
        floating: Floating,
    ) -> bool {
        let (offsets, rows, factor) = matrix.csc_data();
        let below = |column: usize| {
            let range = offsets[column] + 1..offsets[column + 1];
            rows[range.clone()].iter().zip(&factor[range])
        };
        for (column, inverse_pivot) in self.inverse_pivots.iter().enumerate() {
            let head = values[column] * inverse_pivot;
            below(column).for_each(|(&row, entry)| values[row] += entry[FORWARD] * head);
        }
        let mut shifted = false;
        for (column, &inverse_pivot) in self.inverse_pivots.iter().enumerate().rev() {
            let surplus = below(column).fold(values[column], |sum, (&row, entry)| {
                sum + entry[BACK] * values[row]
            });
            values[column] = surplus * inverse_pivot;
            if inverse_pivot == 0.0 {
                values[column] = floating.shift_for(surplus);
                shifted |= values[column] != 0.0;
            }
        }
        shifted
    }
}
