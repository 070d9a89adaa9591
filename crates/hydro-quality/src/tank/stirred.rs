//! A volume that is always fully mixed.

use hydro_core::Reaction;

use crate::piece::{Piece, Precision};
use crate::signal::SLIVER;

/// An empty volume is taken to hold this much, m³.
const LEAST_VOLUME: f64 = 1e-12;
/// Two half steps must agree with a whole one to this share of the error allowed…
const AGREEMENT: f64 = 0.05;
/// …and the course over both may bend by this share.
const MOST_BEND: f64 = 1.0;
/// A reacting volume's step is not halved below this, s. A tiny volume with a violent reaction
/// would otherwise take millions of steps an hour.
const SHORTEST_REACTING: f64 = 0.5;

#[derive(Debug, Clone, Copy)]
pub(super) struct Stirred {
    pub(super) volume: f64,
    pub(super) value: f64,
}

/// What holds while water passes through.
#[derive(Clone, Copy)]
pub(super) struct Stirring<'a> {
    pub(super) inflow: f64,
    pub(super) outflow: f64,
    pub(super) reaction: Option<&'a Reaction>,
    pub(super) precision: Precision,
}

/// The outcome of one step.
#[derive(Clone, Copy)]
struct Stepped {
    end: Stirred,
    outlet: Piece,
    reacted: f64,
}

impl Stirred {
    pub(super) fn amount(self) -> f64 {
        self.volume * self.value
    }

    /// Takes in a signal and adds what leaves to `outlet`. Gives the amount that reacted.
    pub(super) fn pass(
        &mut self,
        inlet: &[Piece],
        stirring: Stirring,
        outlet: &mut Vec<Piece>,
    ) -> f64 {
        let mut reacted = 0.0;
        for &piece in inlet {
            reacted += self.follow(piece, stirring.step(*self, piece), stirring, outlet);
        }
        reacted
    }

    /// Halves a step until it is accurate. `whole` is its outcome in one.
    fn follow(
        &mut self,
        inlet: Piece,
        whole: Stepped,
        stirring: Stirring,
        outlet: &mut Vec<Piece>,
    ) -> f64 {
        let is_fine_enough = match stirring.reaction {
            Some(_) => inlet.length < SHORTEST_REACTING,
            None => inlet.length < 4.0 * SLIVER || stirring.inflow == 0.0,
        };
        if is_fine_enough {
            *self = whole.end;
            outlet.push(whole.outlet);
            return whole.reacted;
        }
        let [early, late] = inlet.split(0.5 * inlet.length);
        let first = stirring.step(*self, early);
        let second = stirring.step(first.end, late);
        let allowed = stirring.precision.allowed(first.end.value);
        let bend = first.end.value - 0.5 * (self.value + second.end.value);
        if (second.end.value - whole.end.value).abs() > AGREEMENT * allowed
            || bend.abs() > MOST_BEND * allowed
        {
            let reacted = self.follow(early, first, stirring, outlet);
            return reacted + self.follow(late, stirring.step(*self, late), stirring, outlet);
        }
        *self = second.end;
        outlet.extend([first.outlet, second.outlet]);
        first.reacted + second.reacted
    }
}

impl Stirring<'_> {
    /// Half the reaction, then the exchange of water, then the other half (Strang's splitting).
    fn step(self, start: Stirred, inlet: Piece) -> Stepped {
        let react = |before: Stirred| Stirred {
            value: (self.reaction).map_or(before.value, |law| {
                law.after(before.value, 0.5 * inlet.length)
            }),
            ..before
        };
        let early = react(start);
        let (late, mean) = self.exchange(early, inlet);
        let end = react(late);
        let chord = Piece::new(inlet.length, start.value, end.value);
        Stepped {
            end,
            outlet: chord.fitted(mean, chord.bounds()),
            reacted: start.amount() - early.amount() + late.amount() - end.amount(),
        }
    }

    /// The volume afterwards, and the mean of what left it.
    fn exchange(self, start: Stirred, inlet: Piece) -> (Stirred, f64) {
        let seconds = inlet.length;
        let volume = (start.volume + (self.inflow - self.outflow) * seconds).max(0.0);
        if self.inflow == 0.0 || seconds == 0.0 {
            return (Stirred { volume, ..start }, start.value);
        }
        let [low, high] = inlet.bounds();
        let possible = |value: f64| value.max(low.min(start.value)).min(high.max(start.value));
        let value = possible(self.value_after(start, inlet, seconds));
        let (all, gone) = (
            start.amount() + self.inflow * inlet.amount(),
            self.outflow * seconds,
        );
        // Whichever is larger, what stays or what leaves, follows from the balance of mass.
        if gone > volume {
            return (
                Stirred { volume, value },
                possible((all - volume * value) / gone),
            );
        }
        let middle = self.value_after(start, inlet, 0.5 * seconds);
        let mean = possible((start.value + 4.0 * middle + value) / 6.0);
        let value = possible((all - gone * mean) / volume);
        (Stirred { volume, value }, mean)
    }

    /// The solution of V·dC/dt = inflow·(inlet − C), with V and the inlet both linear in time.
    fn value_after(self, start: Stirred, inlet: Piece, seconds: f64) -> f64 {
        let net = self.inflow - self.outflow;
        let first = start.volume.max(LEAST_VOLUME);
        let last = (first + net * seconds).max(LEAST_VOLUME);
        // The integral of 1/V over the time.
        let span = seconds / first * over_argument(f64::ln_1p, last / first - 1.0);
        let slope = (inlet.end - inlet.start) / inlet.length;
        let memory = (start.value - inlet.start) * (-self.inflow * span).exp();
        let lag = last * span * over_argument(f64::exp_m1, -(self.inflow + net) * span);
        inlet.start + slope * (seconds - lag) + memory
    }
}

/// f(x)/x, for a function that passes through zero with slope one.
fn over_argument(function: fn(f64) -> f64, x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { function(x) / x }
}
