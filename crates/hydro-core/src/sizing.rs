//! Choosing a pipe: explicit estimates of flow and diameter, and the sizes that are made.

use crate::Environment;
use crate::names::named_enum;

/// Swamee and Jain's (1976) estimate of the flow that loses `head_loss` in a straight round pipe.
///
/// Q = −0.965·√(gD⁵h/L)·ln(ε/3.7D + √(3.17ν²L/(gD³h))), for turbulent flow.
pub fn swamee_jain_flow(
    head_loss: f64,
    length: f64,
    diameter: f64,
    roughness: f64,
    environment: &Environment,
) -> f64 {
    let drive = environment.gravity * diameter.powi(3) * head_loss / length;
    let viscous = environment.fluid.kinematic_viscosity() * (3.17 / drive).sqrt();
    -0.965 * diameter * drive.sqrt() * (roughness / (3.7 * diameter) + viscous).ln()
}

/// Swamee and Jain's (1976) estimate of the diameter in which `flow` loses `head_loss`.
///
/// D = 0.66·(ε^1.25·(LQ²/gh)^4.75 + ν·Q^9.4·(L/gh)^5.2)^0.04, for 5000 < Re < 3·10⁸ and
/// 10⁻⁶ < ε/D < 10⁻².
pub fn swamee_jain_diameter(
    head_loss: f64,
    length: f64,
    flow: f64,
    roughness: f64,
    environment: &Environment,
) -> f64 {
    let reach = length / (environment.gravity * head_loss);
    let rough = roughness.powf(1.25) * (reach * flow * flow).powf(4.75);
    let viscous = environment.fluid.kinematic_viscosity() * flow.powf(9.4) * reach.powf(5.2);
    0.66 * (rough + viscous).powf(0.04)
}

/// ASME B36.10 steel pipe in inches: nominal size, outside diameter, and the walls of schedules
/// 40 and 80.
#[expect(clippy::approx_constant, reason = "a wall of 0.318 in is not 1/π")]
const STEEL: [(&str, f64, f64, f64); 23] = [
    ("1/8", 0.405, 0.068, 0.095),
    ("1/4", 0.540, 0.088, 0.119),
    ("3/8", 0.675, 0.091, 0.126),
    ("1/2", 0.840, 0.109, 0.147),
    ("3/4", 1.050, 0.113, 0.154),
    ("1", 1.315, 0.133, 0.179),
    ("1 1/4", 1.660, 0.140, 0.191),
    ("1 1/2", 1.900, 0.145, 0.200),
    ("2", 2.375, 0.154, 0.218),
    ("2 1/2", 2.875, 0.203, 0.276),
    ("3", 3.500, 0.216, 0.300),
    ("3 1/2", 4.000, 0.226, 0.318),
    ("4", 4.500, 0.237, 0.337),
    ("5", 5.563, 0.258, 0.375),
    ("6", 6.625, 0.280, 0.432),
    ("8", 8.625, 0.322, 0.500),
    ("10", 10.75, 0.365, 0.594),
    ("12", 12.75, 0.406, 0.688),
    ("14", 14.00, 0.438, 0.750),
    ("16", 16.00, 0.500, 0.844),
    ("18", 18.00, 0.562, 0.938),
    ("20", 20.00, 0.594, 1.031),
    ("24", 24.00, 0.688, 1.219),
];

/// ISO 4427 polyethylene pipe in mm: outside diameter, and the least walls of SDR 11 and SDR 17.
const POLYETHYLENE: [(f64, f64, Option<f64>); 24] = [
    (20.0, 2.0, None),
    (25.0, 2.3, None),
    (32.0, 3.0, Some(2.0)),
    (40.0, 3.7, Some(2.4)),
    (50.0, 4.6, Some(3.0)),
    (63.0, 5.8, Some(3.8)),
    (75.0, 6.8, Some(4.5)),
    (90.0, 8.2, Some(5.4)),
    (110.0, 10.0, Some(6.6)),
    (125.0, 11.4, Some(7.4)),
    (140.0, 12.7, Some(8.3)),
    (160.0, 14.6, Some(9.5)),
    (180.0, 16.4, Some(10.7)),
    (200.0, 18.2, Some(11.9)),
    (225.0, 20.5, Some(13.4)),
    (250.0, 22.7, Some(14.8)),
    (280.0, 25.4, Some(16.6)),
    (315.0, 28.6, Some(18.7)),
    (355.0, 32.2, Some(21.1)),
    (400.0, 36.3, Some(23.7)),
    (450.0, 40.9, Some(26.7)),
    (500.0, 45.4, Some(29.7)),
    (560.0, 50.8, Some(33.2)),
    (630.0, 57.2, Some(37.4)),
];

/// ISO 2531 nominal sizes of ductile-iron pipe, mm.
const DUCTILE_IRON: [u16; 22] = [
    80, 100, 125, 150, 200, 250, 300, 350, 400, 450, 500, 600, 700, 800, 900, 1000, 1100, 1200,
    1400, 1600, 1800, 2000,
];

named_enum! {
    /// A range of manufactured pipe sizes.
    ///
    /// ```
    /// let size = hydro_core::SizeSeries::Schedule40.next_at_least(0.05).unwrap();
    /// assert_eq!(size.name, "2 in");
    /// assert!((size.bore - 2.067 * 0.0254).abs() < 1e-12);
    /// ```
    #[non_exhaustive]
    pub enum SizeSeries as "size series" {
        /// Steel, ASME B36.10 schedule 40.
        Schedule40 = "schedule-40",
        /// Steel, ASME B36.10 schedule 80.
        Schedule80 = "schedule-80",
        /// Polyethylene, ISO 4427 SDR 11, named by outside diameter.
        PeSdr11 = "pe-sdr11",
        /// Polyethylene, ISO 4427 SDR 17, named by outside diameter.
        PeSdr17 = "pe-sdr17",
        /// Ductile iron, ISO 2531. The bore is taken as the nominal size; the true one depends
        /// on the pressure class and the lining.
        DuctileIron = "ductile-iron",
    }
}

/// One manufactured size.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct StandardSize {
    /// What it is sold as: "1 1/2 in", "OD 110", "DN 200".
    pub name: String,
    /// The inside diameter, m.
    pub bore: f64,
}

impl SizeSeries {
    /// Every size, the smallest first.
    pub fn sizes(self) -> Vec<StandardSize> {
        let steel = |nominal, outside: f64, wall: f64| StandardSize {
            name: format!("{nominal} in"),
            bore: ((outside - 2.0 * wall) * 1e3).round() * 254.0 / 1e7,
        };
        let polyethylene = |outside: f64, wall: f64| StandardSize {
            name: format!("OD {outside}"),
            bore: ((outside - 2.0 * wall) * 10.0).round() / 1e4,
        };
        let iron = |mm: u16| StandardSize {
            name: format!("DN {mm}"),
            bore: f64::from(mm) / 1e3,
        };
        match self {
            Self::Schedule40 => STEEL
                .map(|(size, od, wall, _)| steel(size, od, wall))
                .into(),
            Self::Schedule80 => STEEL
                .map(|(size, od, _, wall)| steel(size, od, wall))
                .into(),
            Self::PeSdr11 => POLYETHYLENE
                .map(|(od, wall, _)| polyethylene(od, wall))
                .into(),
            Self::PeSdr17 => {
                let made = POLYETHYLENE
                    .iter()
                    .filter_map(|&(od, _, wall)| Some((od, wall?)));
                made.map(|(od, wall)| polyethylene(od, wall)).collect()
            }
            Self::DuctileIron => DUCTILE_IRON.map(iron).into(),
        }
    }

    /// The smallest size whose bore is at least `bore`, if the series goes that far.
    pub fn next_at_least(self, bore: f64) -> Option<StandardSize> {
        // Round-off in `bore` must not cost a whole size.
        self.sizes()
            .into_iter()
            .find(|size| size.bore >= bore * (1.0 - 1e-9))
    }
}
