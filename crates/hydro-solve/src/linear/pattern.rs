//! The order of the unknowns, and where the Jacobian and its factor have entries.

use nalgebra_sparse::pattern::SparsityPattern;

/// Above this many updates per entry of the factor, dense blocks pay for their overhead…
const SUPERNODAL_DENSITY: usize = 12;
/// …once there are this many updates more.
const SUPERNODAL_OVERHEAD: usize = 100_000;

/// An order of elimination with little fill, by approximate minimum degree.
pub(super) struct Ordering<'a> {
    pairs: &'a [[usize; 2]],
    /// By unknown.
    pub(super) positions: Vec<usize>,
    /// Whether the factor has large dense blocks.
    pub(super) is_dense: bool,
}

impl<'a> Ordering<'a> {
    pub(super) fn new(size: usize, pairs: &'a [[usize; 2]]) -> Self {
        let both = from_entries(size, pairs.iter().flat_map(|&[a, b]| [[a, b], [b, a]]));
        let control = amd::Control::default();
        let order = amd::order(size, both.major_offsets(), both.minor_indices(), &control);
        let (positions, is_dense) = match order {
            Ok((_, positions, info)) if size > 0 => {
                let sparse_work = SUPERNODAL_DENSITY * info.lnz + SUPERNODAL_OVERHEAD;
                (positions, info.n_mult_subs_ldl > sparse_work)
            }
            _ => ((0..size).collect(), false),
        };
        Self {
            pairs,
            positions,
            is_dense,
        }
    }

    /// The pattern of the lower triangle.
    pub(super) fn lower(&self) -> SparsityPattern {
        let entries = self.pairs.iter().map(|pair| {
            let [a, b] = pair.map(|unknown| self.positions[unknown]);
            [a.min(b), a.max(b)]
        });
        from_entries(self.positions.len(), entries)
    }

    /// Smooths the order for the schedule, and gives the pattern of the factor.
    pub(super) fn filled(&mut self) -> SparsityPattern {
        let smoother = smooth_order(&with_fill(&self.lower()));
        for position in &mut self.positions {
            *position = smoother[*position];
        }
        with_fill(&self.lower())
    }
}

/// The pattern of the factor: each column also has the rows of its children in the elimination tree.
fn with_fill(lower: &SparsityPattern) -> SparsityPattern {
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

/// New positions that leave the fill as it is, but bring together columns that are independent and
/// of one length. A processor then overlaps their work and predicts their loops.
fn smooth_order(filled: &SparsityPattern) -> Vec<usize> {
    /// Sorting within stretches of this many columns keeps their data in the cache.
    const STRETCH: usize = 4096;
    let mut heights = vec![0; filled.major_dim()];
    for column in 0..heights.len() {
        if let Some(&parent) = filled
            .lane(column)
            .get(1)
            .filter(|&&parent| parent / STRETCH == column / STRETCH)
        {
            heights[parent] = heights[parent].max(heights[column] + 1);
        }
    }
    let mut columns: Vec<usize> = (0..heights.len()).collect();
    for stretch in columns.chunks_mut(STRETCH) {
        stretch.sort_by_cached_key(|&column| (heights[column], filled.lane(column).len()));
    }
    let mut positions = heights;
    for (position, column) in columns.into_iter().enumerate() {
        positions[column] = position;
    }
    positions
}

/// The pattern of the diagonal and the given [column, row] entries, which may repeat.
pub(super) fn from_entries(
    size: usize,
    entries: impl Iterator<Item = [usize; 2]> + Clone,
) -> SparsityPattern {
    let entries = entries.chain((0..size).map(|at| [at, at]));
    let mut ends = vec![0; size + 1];
    for [column, _] in entries.clone() {
        ends[column + 1] += 1;
    }
    for column in 0..size {
        ends[column + 1] += ends[column];
    }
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
