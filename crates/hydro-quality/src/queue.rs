//! Water that does not mix, as pieces in volume. It enters at the back and leaves at the front.

use crate::piece::{Piece, Precision};
use crate::reacting::Exposure;
use crate::signal::{SLIVER, integral, join_neighbours, last_value, split};

/// A queue with more pieces than this is coarsened to half as many, so that memory stays bounded.
const MOST_PIECES: usize = 2048;
/// Up to this many pieces are summed afresh. A short pipe's running amount would gather round-off.
const FEW_PIECES: usize = 2;
/// Pieces that have left are cleared away when they outnumber this, and those that remain.
const MOST_SPENT: usize = 12;

#[derive(Debug, Clone)]
pub(crate) struct Queue {
    /// Those before `first` have left.
    pieces: Vec<Piece>,
    first: usize,
    /// What has entered less what has left.
    running_amount: f64,
    /// The error that the last piece has gathered.
    tail_error: f64,
    /// The value that last left, which stands in when there is no water.
    last_out: f64,
}

impl Queue {
    pub(crate) fn filled(volume: f64, value: f64) -> Self {
        Self {
            pieces: Vec::from_iter((volume > 0.0).then(|| Piece::constant(volume, value))),
            first: 0,
            running_amount: volume * value,
            tail_error: 0.0,
            last_out: value,
        }
    }

    #[inline]
    pub(crate) fn pieces(&self) -> &[Piece] {
        &self.pieces[self.first..]
    }

    pub(crate) fn front(&self) -> f64 {
        self.pieces()
            .first()
            .map_or(self.last_out, |piece| piece.start)
    }

    pub(crate) fn back(&self) -> f64 {
        self.pieces()
            .last()
            .map_or(self.last_out, |piece| piece.end)
    }

    /// The integral over its volume, counted piece by piece.
    pub(crate) fn amount(&self) -> f64 {
        integral(self.pieces())
    }

    /// The same, at a cost that does not grow with the pieces.
    #[inline]
    pub(crate) fn quick_amount(&self) -> f64 {
        match self.pieces() {
            few if few.len() <= FEW_PIECES => integral(few),
            _ => self.running_amount,
        }
    }

    /// Takes in what passes at a flow. `passing` is the signal's integral.
    #[inline(always)]
    pub(crate) fn push(&mut self, signal: &[Piece], passing: f64, flow: f64, precision: Precision) {
        let Some(next) = signal.first() else {
            return;
        };
        if self.first == self.pieces.len() {
            self.pieces.clear();
            self.first = 0;
        } else if self.first >= self.pieces().len().max(MOST_SPENT) {
            self.pieces.drain(..std::mem::take(&mut self.first));
        }
        self.running_amount += flow * passing;
        let allowed = |value| precision.allowed(value);
        let is_joined = (self.pieces.last_mut()).is_some_and(|last| {
            last.absorb(
                next.stretched(flow),
                &mut self.tail_error,
                SLIVER * flow,
                allowed,
            )
        });
        let rest = &signal[usize::from(is_joined)..];
        if !rest.is_empty() {
            self.pieces
                .extend(rest.iter().map(|piece| piece.stretched(flow)));
            self.tail_error = 0.0;
        }
    }

    /// Writes what leaves at a flow in some seconds.
    #[inline(always)]
    pub(crate) fn pull(&mut self, flow: f64, seconds: f64, signal: &mut Vec<Piece>) {
        let (mut left, pace) = (flow * seconds, flow.recip());
        signal.clear();
        while let Some(piece) = self
            .pieces
            .get(self.first)
            .filter(|piece| piece.length <= left)
        {
            left -= piece.length;
            self.running_amount -= piece.amount();
            self.first += 1;
            signal.push(piece.stretched(pace));
        }
        match (self.pieces.get_mut(self.first), signal.last_mut()) {
            (Some(front), _) => {
                let leaving;
                [leaving, *front] = front.split(left);
                self.running_amount -= leaving.amount();
                signal.push(leaving.stretched(pace));
            }
            // Only round-off can be lacking.
            (None, Some(last)) => last.length += left * pace,
            (None, None) => signal.push(Piece::constant(seconds, self.last_out)),
        }
        self.last_out = last_value(signal);
    }

    /// Changes its pieces in any way.
    fn rework<T>(&mut self, change: impl FnOnce(&mut Vec<Piece>) -> T) -> T {
        self.pieces.drain(..std::mem::take(&mut self.first));
        let outcome = change(&mut self.pieces);
        self.running_amount = self.amount();
        outcome
    }

    /// Makes the front the back.
    pub(crate) fn turn(&mut self) {
        self.tail_error = 0.0;
        self.rework(|pieces| {
            pieces.reverse();
            pieces
                .iter_mut()
                .for_each(|piece| *piece = piece.reversed());
        });
    }

    /// Keeps this much, from the front.
    pub(crate) fn truncate(&mut self, volume: f64) {
        self.rework(|pieces| match volume > 0.0 {
            true => [*pieces, _] = split(pieces, volume),
            false => pieces.clear(),
        });
    }

    /// Stretches its contents to another volume.
    pub(crate) fn resize(&mut self, volume: f64) {
        let present: f64 = self.pieces().iter().map(|piece| piece.length).sum();
        if present > 0.0 && volume > 0.0 {
            self.rework(|pieces| {
                pieces
                    .iter_mut()
                    .for_each(|piece| *piece = piece.stretched(volume / present))
            });
        } else {
            *self = Self::filled(volume, self.front());
        }
    }

    /// Lets its contents react, and gives the amount lost.
    pub(crate) fn react(&mut self, exposure: Exposure) -> f64 {
        self.rework(|pieces| exposure.apply(pieces))
    }

    /// Loosens the precision until the pieces are few enough.
    #[inline]
    pub(crate) fn bound(&mut self, precision: Precision) {
        if self.pieces().len() > MOST_PIECES {
            self.rework(|pieces| coarsen(pieces, precision));
        }
    }
}

/// Neighbours are joined by the mass that this misplaces, so that tall and wide fronts last longest.
#[cold]
fn coarsen(pieces: &mut Vec<Piece>, precision: Precision) {
    let usual = pieces.iter().map(|piece| piece.length).sum::<f64>() / MOST_PIECES as f64;
    let mut looseness = 0.25;
    while pieces.len() > MOST_PIECES / 2 && looseness < f64::MAX {
        join_neighbours(pieces, 0.0, |value, length| {
            looseness * (usual / length).max(1.0) * precision.allowed(value)
        });
        looseness *= 2.0;
    }
    pieces.shrink_to(MOST_PIECES);
}
