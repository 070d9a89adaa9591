//! The quality of the water that passes one place, as pieces in time.

use hydro_core::bounds::lesser;

use crate::piece::{Piece, Precision};

/// Water that passes in less than this many seconds is round-off.
pub(crate) const SLIVER: f64 = 1e-4;
/// Below many junctions that mix, faint fronts crowd a signal. With more pieces than this, the
/// error allowed grows with their number…
const CROWD: f64 = 2.0;
/// …up to this factor.
const MOST_LOOSENESS: f64 = 8.0;

/// The integral over time.
#[inline]
pub(crate) fn integral(signal: &[Piece]) -> f64 {
    signal.iter().map(|piece| piece.amount()).sum()
}

/// The value at its end. A signal always has a piece.
#[inline]
pub(crate) fn last_value(signal: &[Piece]) -> f64 {
    signal.last().map_or(0.0, |piece| piece.end)
}

/// Writes the mixture of two signals of one duration, of which the second makes up `share`.
pub(crate) fn mix(first: &[Piece], second: &[Piece], share: f64, mixture: &mut Vec<Piece>) {
    mixture.clear();
    let mut rests = [first, second].map(|signal| signal.iter().copied());
    let mut fronts = rests.each_mut().map(Iterator::next);
    while let [Some(a), Some(b)] = fronts {
        let length = lesser(a.length, b.length);
        let mut take = |at: usize, piece: Piece| {
            if piece.length > length {
                let [taken, left] = piece.split(length);
                fronts[at] = Some(left);
                taken
            } else {
                fronts[at] = rests[at].next();
                piece
            }
        };
        let (a, b) = (take(0, a), take(1, b));
        let blend = |a: f64, b: f64| a + share * (b - a);
        mixture.push(Piece::new(
            length,
            blend(a.start, b.start),
            blend(a.end, b.end),
        ));
    }
}

/// Joins the neighbours that one piece follows well enough.
#[inline]
pub(crate) fn simplify(signal: &mut Vec<Piece>, precision: Precision) {
    if signal.len() < 2 {
        return;
    }
    let looseness = (signal.len() as f64 / CROWD).clamp(1.0, MOST_LOOSENESS);
    join_neighbours(signal, SLIVER, |value, _| {
        looseness * precision.allowed(value)
    });
}

/// `allowed` gives the error that a piece of some value and length may have.
#[inline]
pub(crate) fn join_neighbours(
    pieces: &mut Vec<Piece>,
    sliver: f64,
    allowed: impl Fn(f64, f64) -> f64,
) {
    let mut error = 0.0;
    pieces.dedup_by(|next, last| {
        let length = last.length + next.length;
        let is_joined = last.absorb(*next, &mut error, sliver, |value| allowed(value, length));
        if !is_joined {
            error = 0.0;
        }
        is_joined
    });
}

/// The parts before and after some seconds. Either may be empty.
pub(crate) fn split(signal: &[Piece], seconds: f64) -> [Vec<Piece>; 2] {
    let (mut before, mut after, mut left) = (Vec::new(), Vec::new(), seconds);
    for &piece in signal {
        if left >= piece.length {
            before.push(piece);
        } else if left > 0.0 {
            let [early, late] = piece.split(left);
            before.push(early);
            after.push(late);
        } else {
            after.push(piece);
        }
        left -= piece.length;
    }
    [before, after]
}

/// Raises whatever is below a value to it.
pub(crate) fn raise_to(signal: &mut Vec<Piece>, least: f64) {
    let lift =
        |piece: Piece| Piece::new(piece.length, piece.start.max(least), piece.end.max(least));
    for piece in std::mem::take(signal) {
        let crossing = piece.length * (least - piece.start) / (piece.end - piece.start);
        match crossing > 0.0 && crossing < piece.length {
            true => signal.extend(piece.split(crossing).map(lift)),
            false => signal.push(lift(piece)),
        }
    }
}
