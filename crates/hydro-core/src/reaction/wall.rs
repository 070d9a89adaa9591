//! Reactions at a pipe's wall, which can be no faster than the chemical gets there.

/// Below this Reynolds number the water is still…
const STILL_REYNOLDS: f64 = 1.0;
/// …and from this one its transfer of mass is turbulent.
const TURBULENT_TRANSFER: f64 = 2300.0;

/// The Sherwood number Sh = k_f·d/D, which gives the coefficient k_f of mass transfer to the wall.
///
/// | Re | Sh |
/// |---|---|
/// | Below 1 | 2 |
/// | Below 2300 | 3.65 + 0.0668·G/(1 + 0.04·G^0.667), with G = Re·Sc·d/L |
/// | From 2300 | 0.0149·Re^0.88·Sc^0.333 |
///
/// D is the molecular diffusivity, Sc = ν/D the Schmidt number, and `slenderness` the pipe's length
/// L over its bore d. The laminar value is the mean over the length, and the turbulent one is for a
/// smooth wall. They are the correlations of EPANET 2.3.
pub fn sherwood_number(reynolds: f64, schmidt: f64, slenderness: f64) -> f64 {
    match reynolds {
        ..STILL_REYNOLDS => 2.0,
        ..TURBULENT_TRANSFER => {
            let graetz = reynolds * schmidt / slenderness;
            3.65 + 0.0668 * graetz / (1.0 + 0.04 * graetz.powf(0.667))
        }
        _ => 0.0149 * reynolds.powf(0.88) * schmidt.powf(0.333),
    }
}

/// The reaction at the wall of a pipe of hydraulic diameter d, spread through its water.
///
/// | Order | dC/dt | k_w |
/// |---|---|---|
/// | 1 | (4/d)·C·k_w·k_f/(k_f + \|k_w\|) | m/s |
/// | 0 | (4/d)·min(\|k_w\|, k_f·C), with the sign of k_w | kg/m² each second |
///
/// k_w is negative for decay. k_f, in m/s, comes from the [`sherwood_number`], and is infinite if
/// transfer sets no limit. The forms are those of EPANET 2.3.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct WallReaction {
    /// The rate over the concentration, 1/s…
    proportion: f64,
    /// …until the rate is this large.
    most: f64,
}

impl WallReaction {
    /// No reaction.
    pub const NONE: Self = Self {
        proportion: 0.0,
        most: f64::INFINITY,
    };

    /// One of order 1.
    pub fn first_order(coefficient: f64, transfer: f64, diameter: f64) -> Self {
        Self {
            proportion: 4.0 / diameter * coefficient / (1.0 + coefficient.abs() / transfer),
            ..Self::NONE
        }
    }

    /// One of order 0.
    pub fn zero_order(coefficient: f64, transfer: f64, diameter: f64) -> Self {
        match coefficient {
            0.0 => Self::NONE,
            _ => Self {
                proportion: (4.0 / diameter * transfer).copysign(coefficient),
                most: 4.0 / diameter * coefficient.abs(),
            },
        }
    }

    /// dC/dt, in kg/m³ each second.
    pub fn rate(&self, concentration: f64) -> f64 {
        let size = match self.proportion.is_finite() {
            true => (self.proportion.abs() * concentration.max(0.0)).min(self.most),
            false => self.most,
        };
        size.copysign(self.proportion)
    }

    pub(super) fn proportion(&self) -> Option<f64> {
        self.most.is_infinite().then_some(self.proportion)
    }
}
