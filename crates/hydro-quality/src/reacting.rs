//! Letting pieces react, each part for as long as it has been there.

use hydro_core::Reaction;

use crate::piece::{Piece, Precision};
use crate::signal::integral;

/// A piece is halved until it bends by less than this share of the error allowed…
const MOST_BEND: f64 = 0.25;
/// …or this many times.
const MOST_HALVINGS: u32 = 10;

/// Seconds as a line along some pieces: at their start, and for each unit of their length.
pub(crate) type Line = [f64; 2];

/// A reaction that lasts for the lesser of two times: that of the old water, and that of the new.
#[derive(Clone, Copy)]
pub(crate) struct Exposure<'a> {
    pub(crate) reaction: &'a Reaction,
    pub(crate) times: [Line; 2],
    pub(crate) precision: Precision,
}

impl Exposure<'_> {
    /// Gives the amount lost.
    pub(crate) fn apply(self, pieces: &mut Vec<Piece>) -> f64 {
        let before = integral(pieces);
        let [[first, first_slope], [second, second_slope]] = self.times;
        let corner = (second - first) / (first_slope - second_slope);
        let mut reacted = Vec::with_capacity(pieces.len() + 1);
        let mut at = 0.0;
        for &piece in &*pieces {
            if corner > at && corner - at < piece.length {
                let [old, new] = piece.split(corner - at);
                self.react(old, at, &mut reacted);
                self.react(new, corner, &mut reacted);
            } else {
                self.react(piece, at, &mut reacted);
            }
            at += piece.length;
        }
        *pieces = reacted;
        before - integral(pieces)
    }

    fn seconds_at(self, at: f64) -> f64 {
        let [first, second] = self.times.map(|[start, slope]| start + slope * at);
        first.min(second)
    }

    fn react(self, piece: Piece, at: f64, reacted: &mut Vec<Piece>) {
        let seconds = [at, at + piece.length].map(|at| self.seconds_at(at));
        let start = self.reaction.after(piece.start, seconds[0]);
        if seconds[0] == seconds[1] && piece.start == piece.end {
            return reacted.push(Piece::constant(piece.length, start));
        }
        let end = self.reaction.after(piece.end, seconds[1]);
        let chord = Piece::new(piece.length, start, end);
        match seconds[0] == seconds[1] && self.reaction.proportion().is_some() {
            true => reacted.push(chord),
            false => self.follow(piece, at, chord, MOST_HALVINGS, reacted),
        }
    }

    /// `chord` joins what becomes of the piece's ends.
    fn follow(self, piece: Piece, at: f64, chord: Piece, halvings: u32, reacted: &mut Vec<Piece>) {
        let half = 0.5 * piece.length;
        let middle = self
            .reaction
            .after(piece.mean(), self.seconds_at(at + half));
        let bend = middle - chord.mean();
        if halvings == 0 || half == 0.0 || bend.abs() <= MOST_BEND * self.precision.allowed(middle)
        {
            // Simpson's rule gives the mean, so that errors do not gather from pipe to pipe.
            return reacted.push(chord.fitted(chord.mean() + bend * 2.0 / 3.0, chord.bounds()));
        }
        let [early, late] = piece.split(half);
        self.follow(
            early,
            at,
            Piece::new(half, chord.start, middle),
            halvings - 1,
            reacted,
        );
        self.follow(
            late,
            at + half,
            Piece::new(half, middle, chord.end),
            halvings - 1,
            reacted,
        );
    }
}
