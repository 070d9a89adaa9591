//! Gaussian elimination on conductances, replaying a schedule of updates.
//!
//! Removing a node joins its neighbours by new conductances (the star-mesh transform). Each pivot
//! is the sum of what leaves the node, after Grassmann, Taksar and Heyman (1985), so nothing is
//! ever subtracted: conductances may differ by any factor, and a pivot is zero exactly when a zone
//! floats. Both directions are carried along, which puts active regulators in the system exactly.

use std::ops::{Add, Mul, Range};
use std::sync::Arc;

use nalgebra::{Scalar, Vector2};
use nalgebra_sparse::pattern::SparsityPattern;

use super::{Conductances, Factored, Factorization, Floating};

/// A longer schedule costs too much memory, and is worked out column by column instead.
const LONGEST_SCHEDULE: usize = 50_000_000;

/// One number, or several side by side.
pub(crate) trait Number: Scalar + Copy + Add<Output = Self> + Mul<Output = Self> {
    /// One over this pivot, and the share of it that is `ground`. Zero and one where it is zero.
    fn invert(self, ground: Self) -> (Self, Self);
}

impl Number for f64 {
    #[inline(always)]
    fn invert(self, ground: f64) -> (f64, f64) {
        if self > 0.0 {
            (self.recip(), ground / self)
        } else {
            (0.0, 1.0)
        }
    }
}

/// The order of the work, which is the same for every matrix of one pattern.
pub(crate) struct Schedule {
    /// Columns that follow one another and have as many rows below the diagonal, with that number.
    runs: Vec<(Range<usize>, usize)>,
    /// The row of each entry.
    rows: Vec<u32>,
    /// The slots that each column's elimination adds to.
    slots: Option<Vec<u32>>,
}

#[derive(Clone)]
pub(super) struct Elimination {
    schedule: Arc<Schedule>,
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

/// Runs a block for each column of a run. Most columns are short, and a known length unrolls their loops.
macro_rules! for_columns {
    ($column:ident in $columns:expr, $below:ident, $body:block) => {
        for_columns!([1 2 3 4 5 6] $column in $columns, $below, $body)
    };
    ([$($length:literal)+] $column:ident in $columns:expr, $below:ident, $body:block) => {
        match $below {
            $($length => for $column in $columns { let $below = $length; $body })+
            _ => for $column in $columns $body,
        }
    };
}

/// Removes one node, adding what passed through it to the `later` slots. Gives one over its pivot.
#[inline(always)]
fn eliminate<T: Number>(
    ground: T,
    below: &[Vector2<T>],
    mut slots: &[u32],
    later: &mut [Vector2<T>],
) -> T {
    let mut pivot = ground;
    for entry in below {
        pivot = pivot + entry.x;
    }
    let (inverse, grounded_share) = pivot.invert(ground);
    for (at, entry) in below.iter().enumerate() {
        let own;
        (own, slots) = slots.split_at(below.len() - at);
        let grounded = &mut later[own[0] as usize].x;
        *grounded = *grounded + entry.y * grounded_share;
        let (inward, outward) = (entry.y * inverse, entry.x * inverse);
        for (other, &slot) in below[at + 1..].iter().zip(&own[1..]) {
            let joined = &mut later[slot as usize];
            (joined.x, joined.y) = (joined.x + other.x * inward, joined.y + other.y * outward);
        }
    }
    inverse
}

impl Schedule {
    fn new(filled: &SparsityPattern) -> Self {
        let (offsets, rows) = (filled.major_offsets(), filled.minor_indices());
        let (mut runs, mut length) = (Vec::<(Range<usize>, usize)>::new(), 0);
        for (column, ends) in offsets.windows(2).enumerate() {
            let below = ends[1] - ends[0] - 1;
            length += schedule_length(below);
            match runs.last_mut() {
                Some((columns, own)) if *own == below => columns.end += 1,
                _ => runs.push((column..column + 1, below)),
            }
        }
        let slots = (length <= LONGEST_SCHEDULE).then(|| {
            let mut slots = Vec::with_capacity(length);
            for column in 0..filled.major_dim() {
                schedule_column(offsets, rows, column, &mut slots);
            }
            slots
        });
        let rows = rows.iter().map(|&row| row as u32).collect();
        Self { runs, rows, slots }
    }

    /// How many entries the factor has.
    pub(crate) fn entries(&self) -> usize {
        self.rows.len()
    }

    /// Overwrites a matrix with its factor, if the schedule was short enough to keep.
    #[inline(always)]
    pub(crate) fn replay<T: Number>(&self, mut later: &mut [Vector2<T>], inverse_pivots: &mut [T]) {
        let mut rest = self.slots.as_deref().unwrap_or_default();
        for (columns, below) in self.runs.iter().cloned() {
            for_columns!(inverse_pivot in &mut inverse_pivots[columns], below, {
                let (entries, slots);
                (entries, later) = later.split_at_mut(below + 1);
                (slots, rest) = rest.split_at(schedule_length(below));
                *inverse_pivot = eliminate(entries[0].x, &entries[1..], slots, later);
            });
        }
    }

    /// Solves with a factor. `head` gives a node's head from its surplus and one over its pivot.
    #[inline(always)]
    pub(crate) fn substitute<T: Number, const TRANSPOSED: bool>(
        &self,
        (factor, inverse_pivots): (&[Vector2<T>], &[T]),
        values: &mut [T],
        mut head: impl FnMut(T, T) -> T,
    ) {
        let (rows, inverse_pivots) = (&self.rows[..factor.len()], &inverse_pivots[..values.len()]);
        let mut start = 0;
        for (columns, below) in self.runs.iter().cloned() {
            for_columns!(column in columns, below, {
                let own = start + 1..start + 1 + below;
                let alone = values[column] * inverse_pivots[column];
                for (&row, entry) in rows[own.clone()].iter().zip(&factor[own]) {
                    let value = &mut values[row as usize];
                    *value = *value + if TRANSPOSED { entry.y } else { entry.x } * alone;
                }
                start += 1 + below;
            });
        }
        for (columns, below) in self.runs.iter().rev().cloned() {
            for_columns!(column in columns.rev(), below, {
                start -= 1 + below;
                let own = start + 1..start + 1 + below;
                let mut surplus = values[column];
                for (&row, entry) in rows[own.clone()].iter().zip(&factor[own]) {
                    surplus = surplus + if TRANSPOSED { entry.x } else { entry.y } * values[row as usize];
                }
                values[column] = head(surplus, inverse_pivots[column]);
            });
        }
    }
}

impl Elimination {
    pub(super) fn new(filled: &SparsityPattern) -> Self {
        Self {
            schedule: Arc::new(Schedule::new(filled)),
            inverse_pivots: vec![0.0; filled.major_dim()],
        }
    }

    fn factor_without_slots(&mut self, matrix: &mut Conductances) {
        let (offsets, rows, mut later) = matrix.csc_data_mut();
        let mut slots = Vec::new();
        for (column, inverse_pivot) in self.inverse_pivots.iter_mut().enumerate() {
            let entries;
            (entries, later) = later.split_at_mut(offsets[column + 1] - offsets[column]);
            slots.clear();
            schedule_column(offsets, rows, column, &mut slots);
            *inverse_pivot = eliminate(entries[0].x, &entries[1..], &slots, later);
        }
    }
}

impl Factorization for Elimination {
    fn factor(&mut self, matrix: &mut Conductances) -> Factored {
        match self.schedule.slots {
            Some(_) => (self.schedule).replay(matrix.values_mut(), &mut self.inverse_pivots),
            None => self.factor_without_slots(matrix),
        }
        Factored::Well
    }

    fn solve(&mut self, matrix: &Conductances, values: &mut [f64], floating: Floating) -> bool {
        let mut has_shifted = false;
        let head = |surplus: f64, inverse_pivot: f64| {
            if inverse_pivot != 0.0 {
                return surplus * inverse_pivot;
            }
            has_shifted |= floating.shift_for(surplus) != 0.0;
            floating.shift_for(surplus)
        };
        let factor = (matrix.values(), &self.inverse_pivots[..]);
        self.schedule.substitute::<_, false>(factor, values, head);
        has_shifted
    }

    fn solve_transposed(&mut self, matrix: &Conductances, values: &mut [f64]) {
        let factor = (matrix.values(), &self.inverse_pivots[..]);
        self.schedule
            .substitute::<_, true>(factor, values, f64::mul);
    }

    fn schedule(&self) -> Option<&Arc<Schedule>> {
        self.schedule.slots.as_ref().map(|_| &self.schedule)
    }

    fn boxed_clone(&self) -> Box<dyn Factorization> {
        Box::new(self.clone())
    }
}
