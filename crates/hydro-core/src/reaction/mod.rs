//! How a chemical grows or decays, in the water and at a pipe's wall. Concentrations are in kg/m³.

mod bulk;
mod wall;

pub use bulk::BulkReaction;
pub use wall::{WallReaction, sherwood_number};

/// The concentration at which growth is stopped, kg/m³. The water would hold its own weight.
pub const SATURATED: f64 = 1e3;

/// A step of integration may be out by this share of the concentration…
const ACCURACY: f64 = 1e-7;
/// …or of this share of the first one.
const SPENT: f64 = 1e-3;
/// No step is shorter than this share of the whole time, so that a singular law is passed.
const SHORTEST_STEP: f64 = 1e-9;

/// The reactions in one pipe at one flow, or in a tank. Their rates add.
///
/// ```
/// use hydro_core::{BulkReaction, Reaction};
/// const DAY: f64 = 86_400.0;
/// let chlorine = Reaction::from(BulkReaction::new(1.0, -0.5 / DAY));
/// assert!((chlorine.after(1e-3, 2.0 * DAY) - 1e-3 / std::f64::consts::E).abs() < 1e-15);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reaction {
    bulk: BulkReaction,
    wall: WallReaction,
}

impl From<BulkReaction> for Reaction {
    fn from(bulk: BulkReaction) -> Self {
        Self::new(bulk, WallReaction::NONE)
    }
}

impl Reaction {
    /// Both at once.
    pub fn new(bulk: BulkReaction, wall: WallReaction) -> Self {
        Self { bulk, wall }
    }

    /// Whether nothing reacts.
    pub fn is_none(&self) -> bool {
        self.proportion() == Some(0.0)
    }

    /// dC/dt, in kg/m³ each second.
    pub fn rate(&self, concentration: f64) -> f64 {
        self.bulk.rate(concentration) + self.wall.rate(concentration)
    }

    /// The rate over the concentration, if that is a constant, 1/s.
    pub fn proportion(&self) -> Option<f64> {
        Some(self.bulk.proportion()? + self.wall.proportion()?)
    }

    /// The concentration some seconds later, which stays between zero and [`SATURATED`].
    ///
    /// It is the closed form where there is one, and is otherwise integrated to about a millionth.
    pub fn after(&self, concentration: f64, seconds: f64) -> f64 {
        let closed = match self.proportion() {
            _ if seconds <= 0.0 => Some(concentration),
            Some(_) if concentration <= 0.0 => Some(0.0),
            Some(proportion) => Some(concentration * (proportion * seconds).exp()),
            None if self.wall == WallReaction::NONE => self.bulk.after(concentration, seconds),
            None => None,
        };
        let later = closed.unwrap_or_else(|| self.integrate(concentration, seconds));
        later.clamp(0.0, SATURATED)
    }

    /// By the Runge-Kutta pair of Bogacki and Shampine.
    fn integrate(&self, first: f64, seconds: f64) -> f64 {
        let (mut now, mut left, mut step) = (first, seconds, seconds);
        while left > 0.0 && now < SATURATED {
            let k1 = self.rate(now);
            if k1 == 0.0 || k1 < 0.0 && now <= ACCURACY * SPENT * first {
                break;
            }
            let k2 = self.rate(now + 0.5 * step * k1);
            let k3 = self.rate(now + 0.75 * step * k2);
            let next = now + step * (2.0 * k1 + 3.0 * k2 + 4.0 * k3) / 9.0;
            let k4 = self.rate(next);
            let error = step * (-5.0 * k1 + 6.0 * k2 + 8.0 * k3 - 9.0 * k4).abs() / 72.0;
            let allowed = ACCURACY * now.max(next).max(SPENT * first).min(SATURATED);
            // A rate of one variable never changes sign along its course, so a stage that did overshot.
            let overshoots =
                [k2, k3, k4].iter().any(|k| k * k1 < 0.0) && (step * k1).abs() > allowed;
            let is_accurate = error <= allowed && !overshoots;
            if is_accurate || step <= SHORTEST_STEP * seconds {
                if (next - now) * k1 <= 0.0 {
                    break;
                }
                (now, left) = (next.min(SATURATED), left - step);
            }
            let growth = match is_accurate {
                true => (0.9 * (allowed / error).cbrt()).min(4.0),
                false => 0.25,
            };
            step = (growth * step).max(SHORTEST_STEP * seconds).min(left);
        }
        now
    }
}
