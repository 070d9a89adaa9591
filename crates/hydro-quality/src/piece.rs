//! A quality that changes linearly along a stretch of time or of volume.

use hydro_core::bounds::{greater, lesser};

/// Pieces are joined if that moves no value by more than this share of itself.
const ACCURACY: f64 = 4e-4;

/// How closely pieces must follow the truth.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Precision {
    /// A smaller quality is held to the error allowed in this one.
    pub(crate) floor: f64,
    /// What turns a carried value into a quality: for an age, the time.
    pub(crate) offset: f64,
}

impl Precision {
    #[inline]
    pub(crate) fn allowed(self, value: f64) -> f64 {
        ACCURACY * greater(value + self.offset, self.floor)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Piece {
    /// In seconds or in m³.
    pub(crate) length: f64,
    pub(crate) start: f64,
    pub(crate) end: f64,
}

impl Piece {
    #[inline]
    pub(crate) fn new(length: f64, start: f64, end: f64) -> Self {
        Self { length, start, end }
    }

    #[inline]
    pub(crate) fn constant(length: f64, value: f64) -> Self {
        Self::new(length, value, value)
    }

    /// One with this mean, whose slope is as near to that of these ends as stays within some bounds.
    #[inline]
    pub(crate) fn fitted(self, mean: f64, [least, most]: [f64; 2]) -> Self {
        let room = greater(lesser(mean - least, most - mean), 0.0);
        let half_rise = greater(lesser(0.5 * (self.end - self.start), room), -room);
        Self::new(self.length, mean - half_rise, mean + half_rise)
    }

    #[inline]
    pub(crate) fn mean(self) -> f64 {
        0.5 * (self.start + self.end)
    }

    /// Its integral.
    #[inline]
    pub(crate) fn amount(self) -> f64 {
        self.length * self.mean()
    }

    #[inline]
    pub(crate) fn bounds(self) -> [f64; 2] {
        [lesser(self.start, self.end), greater(self.start, self.end)]
    }

    #[inline]
    pub(crate) fn stretched(self, factor: f64) -> Self {
        Self::new(factor * self.length, self.start, self.end)
    }

    #[inline]
    pub(crate) fn raised(self, by: f64) -> Self {
        Self::new(self.length, self.start + by, self.end + by)
    }

    pub(crate) fn reversed(self) -> Self {
        Self::new(self.length, self.end, self.start)
    }

    /// `at` must be less than its length.
    #[inline]
    pub(crate) fn split(self, at: f64) -> [Self; 2] {
        let value = self.start + (self.end - self.start) * (at / self.length);
        [
            Self::new(at, self.start, value),
            Self::new(self.length - at, value, self.end),
        ]
    }

    /// Takes in the next piece, if the error that it has gathered stays within what is allowed.
    /// No mass is lost, and no value leaves the range of the two.
    ///
    /// A piece shorter than `sliver` is round-off, and its own values do not count.
    #[inline(always)]
    pub(crate) fn absorb(
        &mut self,
        next: Self,
        error: &mut f64,
        sliver: f64,
        allowed: impl Fn(f64) -> f64,
    ) -> bool {
        let is_sliver = lesser(self.length, next.length) < sliver;
        let allowed = allowed(lesser(
            greater(self.start, self.end),
            greater(next.start, next.end),
        ));
        // Most that fail are fronts, which is quick to see.
        if !is_sliver && (self.end - next.start).abs() > 2.0 * (allowed - *error) {
            return false;
        }
        let length = self.length + next.length;
        let share = self.length / greater(length, f64::MIN_POSITIVE);
        let ([low, high], [next_low, next_high]) = (self.bounds(), next.bounds());
        let (joined, miss) = if is_sliver {
            let (kept, lost, weight) = match self.length < next.length {
                true => (next, self.mean(), share),
                false => (*self, next.mean(), 1.0 - share),
            };
            let [start, end] = [kept.start, kept.end].map(|value| weight * (lost - value));
            let miss = match length < 2.0 * sliver {
                true => 0.0,
                false => greater(start.abs(), end.abs()),
            };
            (Self::new(length, kept.start + start, kept.end + end), miss)
        } else {
            let mean = next.mean() + share * (self.mean() - next.mean());
            let bounds = [lesser(low, next_low), greater(high, next_high)];
            let joined = Self::new(length, self.start, next.end).fitted(mean, bounds);
            let seam = joined.start + share * (joined.end - joined.start);
            let at_ends = greater(
                (joined.start - self.start).abs(),
                (joined.end - next.end).abs(),
            );
            let at_seam = greater((seam - self.end).abs(), (seam - next.start).abs());
            (joined, greater(at_ends, at_seam))
        };
        let fits = *error + miss <= allowed;
        if fits {
            *self = joined;
            *error += miss;
        }
        fits
    }
}
