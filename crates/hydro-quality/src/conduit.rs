//! The water in a link, which moves as a plug.
//!
//! Within a period it stays as it was at the start, or on entering. It reacts as it leaves, and what
//! is left reacts at the end.

use hydro_core::Reaction;

use crate::piece::{Piece, Precision};
use crate::plan::LENT_TRANSIT;
use crate::queue::Queue;
use crate::reacting::Exposure;
use crate::streams::Stream;

#[derive(Debug, Clone)]
pub(crate) struct Conduit {
    pub(crate) water: Queue,
    /// The seconds for which volume that was lent holds the water up.
    delay: f64,
    /// What such volume has taken away, less what it brought. It counts as stored.
    pub(crate) in_lent_volume: f64,
}

/// A part of a period, in seconds from its start.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Window {
    pub(crate) start: f64,
    pub(crate) length: f64,
}

impl Conduit {
    pub(crate) fn new(volume: f64, value: f64) -> Self {
        Self {
            water: Queue::filled(volume, value),
            delay: 0.0,
            in_lent_volume: 0.0,
        }
    }

    /// Takes on more water for this period, like that at its inlet. `drift` is as in [`give`](Self::give).
    pub(crate) fn borrow(&mut self, stream: &Stream, inlet: f64, drift: f64, precision: Precision) {
        self.delay = LENT_TRANSIT - stream.transit();
        let lent = Piece::new(self.delay, inlet - drift * self.delay, inlet);
        self.in_lent_volume -= stream.flow * lent.amount();
        self.water
            .push(&[lent], lent.amount(), stream.flow, precision);
    }

    /// Writes what leaves in a window, and gives the amount that has reacted from it.
    ///
    /// `drift` is the rate at which the carried value of a constant quality changes. It keeps
    /// water from ageing in volume that is only lent.
    #[inline]
    pub(crate) fn give(
        &mut self,
        stream: &Stream,
        window: Window,
        (reaction, drift, precision): (Option<&Reaction>, f64, Precision),
        signal: &mut Vec<Piece>,
    ) -> f64 {
        self.water.pull(stream.flow, window.length, signal);
        if self.delay > 0.0 {
            self.in_lent_volume -= stream.flow * window.length * drift * self.delay;
            signal
                .iter_mut()
                .for_each(|piece| *piece = piece.raised(drift * self.delay));
        }
        reaction.map_or(0.0, |reaction| {
            let times = [[window.start, 1.0], [stream.transit(), 0.0]];
            stream.flow
                * Exposure {
                    reaction,
                    times,
                    precision,
                }
                .apply(signal)
        })
    }

    /// Ends a period of some seconds, and gives the amount that has reacted from what is left.
    #[inline]
    pub(crate) fn settle(
        &mut self,
        stream: &Stream,
        seconds: f64,
        reaction: Option<&Reaction>,
        precision: Precision,
    ) -> f64 {
        if std::mem::take(&mut self.delay) > 0.0 {
            self.in_lent_volume += self.water.amount();
            self.water.truncate(stream.volume);
            self.in_lent_volume -= self.water.amount();
        } else if stream.volume == 0.0 {
            self.water.truncate(0.0);
        }
        let lost = reaction.map_or(0.0, |reaction| {
            let old = [seconds, 0.0];
            let new = if stream.flow > 0.0 {
                [stream.transit(), -stream.flow.recip()]
            } else {
                old
            };
            self.water.react(Exposure {
                reaction,
                times: [old, new],
                precision,
            })
        });
        self.water.bound(precision);
        lost
    }
}
