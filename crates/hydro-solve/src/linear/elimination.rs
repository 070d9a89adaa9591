//! Gaussian elimination on conductances, replaying a schedule of updates.
//!
//! Removing a node joins its neighbours by new conductances (the star-mesh transform). Each pivot
//! is the sum of what leaves the node, after Grassmann, Taksar and Heyman (1985), so nothing is
//! ever subtracted: conductances may differ by any factor, and a pivot is zero exactly when a zone
//! floats. Both directions are carried along, which puts active regulators in the system exactly.

use std::sync::Arc;

use nalgebra::Vector2;
use nalgebra_sparse::pattern::SparsityPattern;

use super::{Conductances, Factored, Factorization, Floating};

/// A longer schedule costs too much memory, and is worked out column by column instead.
const LONGEST_SCHEDULE: usize = 50_000_000;

#[derive(Clone)]
pub(super) struct Elimination {
    /// The slots that each column's elimination adds to.
    schedule: Option<Arc<Vec<u32>>>,
    /// Zero at the last node of a floating zone.
    inverse_pivots: Vec<f64>,
}

/// For each row below a column's diagonal, appends that row's own diagonal slot and then the slots
/// that join it to the later rows, all counted from the end of the column.
fn schedule_column(offsets: &[usize], rows: &[usize], column: usize, schedule: &mut Vec<u32>) {
    let end = offsets[column + 1];
    let below = &rows[offsets[column] + 1..end];
    for (at, &neighbour) in below.iter().enumerate() {
        let mut slot = offsets[neighbour];
        for &row in &below[at..] {
            while rows[slot] != row {
                slot += 1;
            }
            schedule.push((slot - end) as u32);
        }
    }
}

fn schedule_length(rows_below: usize) -> usize {
    rows_below * (rows_below + 1) / 2
}

/// Removes one node, adding what passed through it to the `later` slots. Gives one over its pivot.
#[inline(always)]
fn eliminate(
    ground: f64,
    below: &[Vector2<f64>],
    mut slots: &[u32],
    later: &mut [Vector2<f64>],
) -> f64 {
    let pivot = below.iter().fold(ground, |sum, entry| sum + entry.x);
    let (inverse, grounded_share) = if pivot > 0.0 {
        (pivot.recip(), ground / pivot)
    } else {
        (0.0, 1.0)
    };
    for (at, entry) in below.iter().enumerate() {
        let own;
        (own, slots) = slots.split_at(below.len() - at);
        later[own[0] as usize].x += entry.y * grounded_share;
        let (inward, outward) = (entry.y * inverse, entry.x * inverse);
        for (other, &slot) in below[at + 1..].iter().zip(&own[1..]) {
            let joined = &mut later[slot as usize];
            (joined.x, joined.y) = (joined.x + other.x * inward, joined.y + other.y * outward);
        }
    }
    inverse
}

impl Elimination {
    pub(super) fn new(filled: &SparsityPattern) -> Self {
        let (offsets, rows) = (filled.major_offsets(), filled.minor_indices());
        let length: usize = offsets
            .windows(2)
            .map(|ends| schedule_length(ends[1] - ends[0] - 1))
            .sum();
        let schedule = (length <= LONGEST_SCHEDULE).then(|| {
            let mut schedule = Vec::with_capacity(length);
            for column in 0..filled.major_dim() {
                schedule_column(offsets, rows, column, &mut schedule);
            }
            Arc::new(schedule)
        });
        Self {
            schedule,
            inverse_pivots: vec![0.0; filled.major_dim()],
        }
    }
}

impl Factorization for Elimination {
    fn factor(&mut self, matrix: &mut Conductances) -> Factored {
        let (offsets, rows, mut later) = matrix.csc_data_mut();
        let mut replay = self.schedule.as_ref().map(|schedule| &schedule[..]);
        let mut scratch = Vec::new();
        for (column, (inverse_pivot, ends)) in self
            .inverse_pivots
            .iter_mut()
            .zip(offsets.windows(2))
            .enumerate()
        {
            let entries;
            (entries, later) = later.split_at_mut(ends[1] - ends[0]);
            let (ground, below) = (entries[0].x, &entries[1..]);
            let slots = replay
                .as_mut()
                .and_then(|rest| rest.split_off(..schedule_length(below.len())))
                .unwrap_or_else(|| {
                    scratch.clear();
                    schedule_column(offsets, rows, column, &mut scratch);
                    &scratch
                });
            // Most columns are short, and a known length unrolls their loops.
            *inverse_pivot = match below {
                [_, _] => eliminate(ground, &below[..2], &slots[..3], later),
                [_, _, _] => eliminate(ground, &below[..3], &slots[..6], later),
                [_, _, _, _] => eliminate(ground, &below[..4], &slots[..10], later),
                _ => eliminate(ground, below, slots, later),
            };
        }
        Factored::Well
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
            for (&row, entry) in below(column) {
                values[row] += entry[FORWARD] * head;
            }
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
