//! Water that does not mix, as pieces in volume. It enters at the back and leaves at the front.

use std::collections::VecDeque;

use crate::piece::{Piece, Precision};
use crate::reacting::Exposure;
use crate::signal::SLIVER;

/// A queue with more pieces than this is coarsened to half as many, so that memory stays bounded.
const MOST_PIECES: usize = 2048;

#[derive(Debug, Clone)]
pub(crate) struct Queue {
    pieces: VecDeque<Piece>,
    /// The error that the last piece has gathered.
    tail_error: f64,
    /// The value that last left, which stands in when there is no water.
    last_out: f64,
}

impl Queue {
    pub(crate) fn filled(volume: f64, value: f64) -> Self {
        Self {
            pieces: (volume > 0.0)
                .then(|| Piece::constant(volume, value))
                .into_iter()
                .collect(),
            tail_error: 0.0,
            last_out: value,
        }
    }

    pub(crate) fn front(&self) -> f64 {
        self.pieces
            .front()
            .map_or(self.last_out, |piece| piece.start)
    }

    pub(crate) fn back(&self) -> f64 {
        self.pieces.back().map_or(self.last_out, |piece| piece.end)
    }

    /// The integral over its volume.
    #[inline]
    pub(crate) fn amount(&self) -> f64 {
        self.pieces.iter().map(|piece| piece.amount()).sum()
    }

    pub(crate) fn piece_count(&self) -> usize {
        self.pieces.len()
    }

    /// Takes in what passes at a flow.
    #[inline]
    pub(crate) fn push(&mut self, signal: &[Piece], flow: f64, precision: Precision) {
        let mut entering = signal.iter().map(|piece| piece.stretched(flow));
        let Some(first) = entering.next() else {
            return;
        };
        let allowed = |value| precision.allowed(value);
        let is_joined = (self.pieces.back_mut())
            .is_some_and(|last| last.absorb(first, &mut self.tail_error, SLIVER * flow, allowed));
        if !is_joined {
            self.pieces.push_back(first);
            self.tail_error = 0.0;
        }
        for piece in entering {
            self.pieces.push_back(piece);
            self.tail_error = 0.0;
        }
    }

    /// Writes what leaves at a flow in some seconds.
    #[inline]
    pub(crate) fn pull(&mut self, flow: f64, seconds: f64, signal: &mut Vec<Piece>) {
        signal.clear();
        let (mut left, pace) = (flow * seconds, flow.recip());
        while let Some(front) = self.pieces.front_mut() {
            if front.length > left {
                let leaving;
                [leaving, *front] = front.split(left);
                self.last_out = leaving.end;
                return signal.push(leaving.stretched(pace));
            }
            left -= front.length;
            self.last_out = front.end;
            signal.push(front.stretched(pace));
            self.pieces.pop_front();
        }
        // Only round-off can be lacking.
        match signal.last_mut() {
            Some(last) => last.length += left * pace,
            None => signal.push(Piece::constant(seconds, self.last_out)),
        }
    }

    /// Makes the front the back.
    pub(crate) fn turn(&mut self) {
        let pieces = self.pieces.make_contiguous();
        pieces.reverse();
        pieces
            .iter_mut()
            .for_each(|piece| *piece = piece.reversed());
        self.tail_error = 0.0;
    }

    /// Keeps this much, from the front.
    pub(crate) fn truncate(&mut self, volume: f64) {
        let mut left = volume;
        self.pieces.retain_mut(|piece| {
            let is_kept = left > 0.0;
            if is_kept && piece.length > left {
                *piece = piece.split(left)[0];
                left = 0.0;
            }
            left -= piece.length;
            is_kept
        });
    }

    /// Stretches its contents to another volume.
    pub(crate) fn resize(&mut self, volume: f64) {
        let present: f64 = self.pieces.iter().map(|piece| piece.length).sum();
        if present > 0.0 && volume > 0.0 {
            self.pieces
                .iter_mut()
                .for_each(|piece| *piece = piece.stretched(volume / present));
        } else {
            *self = Self::filled(volume, self.front());
        }
    }

    /// Lets its contents react, and gives the amount lost.
    pub(crate) fn react(&mut self, exposure: Exposure) -> f64 {
        let mut pieces = Vec::from(std::mem::take(&mut self.pieces));
        let lost = exposure.apply(&mut pieces);
        self.pieces = pieces.into();
        lost
    }

    /// Loosens the precision until the pieces are few enough.
    #[inline]
    pub(crate) fn bound(&mut self, precision: Precision) {
        if self.pieces.len() > MOST_PIECES {
            self.coarsen(precision);
        }
    }

    /// Neighbours are joined by the mass that this misplaces, so that tall and wide fronts last longest.
    #[cold]
    fn coarsen(&mut self, precision: Precision) {
        let mut pieces = Vec::from(std::mem::take(&mut self.pieces));
        let usual = pieces.iter().map(|piece| piece.length).sum::<f64>() / MOST_PIECES as f64;
        let mut looseness = 0.25;
        while pieces.len() > MOST_PIECES / 2 && looseness < f64::MAX {
            let mut error = 0.0;
            pieces.dedup_by(|next, last| {
                let leeway = looseness * (usual / (last.length + next.length)).max(1.0);
                let is_joined = last.absorb(*next, &mut error, 0.0, |value| {
                    leeway * precision.allowed(value)
                });
                if !is_joined {
                    error = 0.0;
                }
                is_joined
            });
            looseness *= 2.0;
        }
        pieces.shrink_to(MOST_PIECES);
        self.pieces = pieces.into();
    }
}
