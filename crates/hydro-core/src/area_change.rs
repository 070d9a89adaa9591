//! Expansions and contractions.

use crate::curve::clamped;
use crate::{Environment, InvalidValue, Loss, circle_area};

/// K of a sudden contraction: for each velocity in the small pipe (m/s), at d/D = 0, 0.1, … 1.
const SUDDEN_CONTRACTION: [(f64, [f64; 11]); 5] = [
    (
        1.0,
        [
            0.49, 0.49, 0.48, 0.45, 0.42, 0.38, 0.28, 0.18, 0.07, 0.03, 0.0,
        ],
    ),
    (
        2.0,
        [
            0.48, 0.48, 0.47, 0.44, 0.41, 0.37, 0.28, 0.18, 0.09, 0.04, 0.0,
        ],
    ),
    (
        3.0,
        [
            0.47, 0.46, 0.45, 0.43, 0.40, 0.36, 0.28, 0.18, 0.10, 0.04, 0.0,
        ],
    ),
    (
        6.0,
        [
            0.44, 0.43, 0.42, 0.40, 0.37, 0.33, 0.27, 0.19, 0.11, 0.05, 0.0,
        ],
    ),
    (
        12.0,
        [
            0.38, 0.36, 0.35, 0.33, 0.31, 0.29, 0.25, 0.20, 0.13, 0.06, 0.0,
        ],
    ),
];

/// K of a conical contraction by included angle.
const CONE_CONTRACTION: [(f64, f64); 3] = [(20.0, 0.02), (45.0, 0.04), (60.0, 0.07)];

/// The share of the fall in velocity head that a conical diffuser loses, by included angle.
const DIFFUSER: [(f64, f64); 7] = [
    (10.0, 0.08),
    (20.0, 0.31),
    (30.0, 0.49),
    (40.0, 0.60),
    (50.0, 0.67),
    (60.0, 0.72),
    (75.0, 0.72),
];

/// The included angle of a cone that has become a step.
const STEP_ANGLE: f64 = 180.0;

/// The shape of a change of bore. The diameters and the flow decide which way it acts.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum AreaChange {
    /// A step.
    Sudden,
    /// A cone.
    Conical {
        /// The included angle in degrees.
        angle: f64,
    },
}

impl AreaChange {
    /// Checks the angle of a cone.
    pub fn validate(&self) -> Result<(), InvalidValue> {
        match *self {
            Self::Sudden => Ok(()),
            Self::Conical { angle } => {
                let holds = angle > 0.0 && angle <= STEP_ANGLE;
                InvalidValue::require(
                    holds,
                    "a cone's angle",
                    "above 0 and at most 180",
                    angle,
                    "degrees",
                )
            }
        }
    }

    /// K for this shape, from a cone's coefficient in `table` and a step's K.
    ///
    /// A cone blunter than the table is interpolated towards the step.
    fn k(self, table: &[(f64, f64)], scale: f64, step: f64) -> f64 {
        let Self::Conical { angle } = self else {
            return step;
        };
        let cone = scale * clamped(table, angle).0;
        let (bluntest, _) = table[table.len() - 1];
        clamped(&[(bluntest, cone), (STEP_ANGLE, step)], angle).0
    }
}

/// The loss h = K·V²/2g at a change of bore, with V in the smaller pipe.
///
/// A sudden expansion has K = (1 − d²/D²)² (Borda-Carnot). The other shapes follow handbook
/// tables. Under reverse flow an expansion is a contraction.
///
/// ```
/// use hydro_core::{AreaChange, AreaChangeLaw, Environment};
/// let law = AreaChangeLaw::new(AreaChange::Sudden, 0.1, 0.2, &Environment::default());
/// assert_eq!(law.k(0.005), 0.5625);
/// assert_eq!(law.k(-0.005), 0.38);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct AreaChangeLaw {
    widens: bool,
    small_area: f64,
    resistance_per_k: f64,
    expansion: f64,
    /// K by velocity.
    contraction: [(f64, f64); SUDDEN_CONTRACTION.len()],
}

impl AreaChangeLaw {
    /// The law of a change from one diameter to another, in the direction of positive flow.
    pub fn new(
        change: AreaChange,
        from_diameter: f64,
        to_diameter: f64,
        environment: &Environment,
    ) -> Self {
        let small = from_diameter.min(to_diameter);
        let ratio = small / from_diameter.max(to_diameter);
        let area_ratio = ratio * ratio;
        let small_area = circle_area(small);
        let narrows = if ratio < 1.0 { 1.0 } else { 0.0 };
        let contraction = SUDDEN_CONTRACTION.map(|(velocity, row)| {
            let by_ratio: [_; 11] = std::array::from_fn(|i| (i as f64 / 10.0, row[i]));
            (
                velocity,
                change.k(&CONE_CONTRACTION, narrows, clamped(&by_ratio, ratio).0),
            )
        });
        Self {
            widens: to_diameter > from_diameter,
            small_area,
            resistance_per_k: environment.minor_resistance(1.0, small_area),
            expansion: change.k(
                &DIFFUSER,
                1.0 - area_ratio.powi(2),
                (1.0 - area_ratio).powi(2),
            ),
            contraction,
        }
    }

    /// The loss of total head at `flow`.
    pub fn loss(&self, flow: f64) -> Loss {
        let (k, k_per_velocity) = self.k_and_slope(flow);
        let drift = self.resistance_per_k * flow * flow * k_per_velocity / self.small_area;
        Loss::quadratic(k * self.resistance_per_k, flow) + Loss::new(0.0, drift)
    }

    /// The loss coefficient at `flow`, on the velocity in the smaller pipe.
    pub fn k(&self, flow: f64) -> f64 {
        self.k_and_slope(flow).0
    }

    fn k_and_slope(&self, flow: f64) -> (f64, f64) {
        if (flow >= 0.0) == self.widens {
            (self.expansion, 0.0)
        } else {
            clamped(&self.contraction, flow.abs() / self.small_area)
        }
    }
}
