//! Pipe walls: the catalogue of materials, and the ways to state a wall's friction.

use crate::InvalidValue;
use crate::names::catalogue;

/// Roughness in µm, then the ranges of Hazen-Williams C and of Manning's n.
type Row = (Option<f64>, Option<(f64, f64)>, Option<(f64, f64)>);

catalogue! {
    /// A pipe material, new and clean. Handbook values: real pipes differ widely.
    ///
    /// ```
    /// let material: hydro_core::Material = "Cast iron".parse()?;
    /// assert_eq!(material.roughness(), Some(0.26e-3));
    /// # Ok::<(), hydro_core::InvalidValue>(())
    /// ```
    pub enum Material as "material" with Row {
        Smooth = "smooth" => (Some(0.0), Some((140.0, 140.0)), Some((0.009, 0.013))),
        Glass = "glass" => Self::Smooth.entry(),
        Plastic = "plastic" => Self::Smooth.entry(),
        Pvc = "pvc" => (Some(1.5), Some((150.0, 150.0)), Some((0.009, 0.011))),
        Hdpe = "hdpe" => Self::Pvc.entry(),
        Copper = "copper" => (Some(1.5), Some((130.0, 140.0)), Some((0.009, 0.013))),
        Brass = "brass" => Self::Copper.entry(),
        DrawnTubing = "drawn-tubing" => Self::Copper.entry(),
        StainlessSteel = "stainless-steel" => (Some(2.0), None, None),
        SeamlessSteel = "seamless-steel" => (Some(4.0), None, None),
        EnamelledSteel = "enamelled-steel" => (Some(4.8), None, None),
        Rubber = "rubber" => (Some(10.0), None, None),
        CommercialSteel = "commercial-steel" => (Some(45.0), Some((140.0, 150.0)), Some((0.010, 0.012))),
        WroughtIron = "wrought-iron" => (Some(45.0), None, Some((0.012, 0.017))),
        DuctileIron = "ductile-iron" => (Some(120.0), Some((140.0, 140.0)), Some((0.011, 0.013))),
        AsphaltedIron = "asphalted-iron" => Self::DuctileIron.entry(),
        GalvanizedIron = "galvanized-iron" => (Some(150.0), None, None),
        CastIron = "cast-iron" => (Some(260.0), Some((130.0, 130.0)), Some((0.011, 0.015))),
        ConcreteSmooth = "concrete-smooth" => (Some(180.0), Some((140.0, 140.0)), Some((0.011, 0.015))),
        Concrete = "concrete" => (Some(360.0), Some((120.0, 120.0)), Some((0.011, 0.015))),
        ConcreteRough = "concrete-rough" => (Some(600.0), Some((100.0, 100.0)), Some((0.011, 0.015))),
        WoodStave = "wood-stave" => (Some(500.0), None, None),
        // Handbooks give 0.9 to 9 mm; 3 mm is the middle of that on a logarithmic scale.
        RivetedSteel = "riveted-steel" => (Some(3000.0), Some((90.0, 110.0)), Some((0.017, 0.020))),
        VitrifiedClay = "vitrified-clay" => (None, Some((110.0, 110.0)), Some((0.010, 0.017))),
        CorrugatedMetal = "corrugated-metal" => (Some(45_000.0), None, Some((0.020, 0.024))),
    }
}

impl Material {
    /// Every material of the catalogue.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied()
    }

    /// The equivalent sand roughness ε in m, where handbooks give one.
    pub fn roughness(self) -> Option<f64> {
        self.entry().0.map(|micrometres| micrometres / 1e6)
    }

    /// The lowest and highest Hazen-Williams C, where handbooks give them.
    pub fn hazen_williams(self) -> Option<(f64, f64)> {
        self.entry().1
    }

    /// The lowest and highest Manning n, where handbooks give them.
    pub fn manning(self) -> Option<(f64, f64)> {
        self.entry().2
    }
}

/// How a pipe's friction is stated, which also picks its law.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Wall {
    /// Darcy-Weisbach with the roughness of a material.
    Material(Material),
    /// Darcy-Weisbach with a roughness ε in m.
    Roughness(f64),
    /// Hazen-Williams with a coefficient C. Meant for water, D ≥ 5 cm and V ≤ 3 m/s.
    HazenWilliams(f64),
    /// Manning with a coefficient n.
    Manning(f64),
    /// Darcy-Weisbach with a friction factor that does not vary with flow.
    FrictionFactor(f64),
}

impl Wall {
    /// The roughness ε in m, for a wall that has one.
    pub fn roughness(&self) -> Option<f64> {
        match *self {
            Self::Material(material) => material.roughness(),
            Self::Roughness(roughness) => Some(roughness),
            _ => None,
        }
    }

    /// Checks the coefficient, or that the material has a roughness.
    pub fn validate(&self) -> Result<(), InvalidValue> {
        match *self {
            Self::Material(material) if material.roughness().is_none() => {
                Err(InvalidValue::new(format!(
                    "the catalogue has no roughness for {material}; \
                     give a roughness, a Hazen-Williams C or a Manning n instead"
                )))
            }
            Self::Material(_) => Ok(()),
            Self::Roughness(value) => InvalidValue::require_non_negative("roughness", value, "m"),
            Self::HazenWilliams(c) => InvalidValue::require_positive("Hazen-Williams C", c, ""),
            Self::Manning(n) => InvalidValue::require_positive("Manning n", n, ""),
            Self::FrictionFactor(f) => InvalidValue::require_non_negative("friction factor", f, ""),
        }
    }
}
