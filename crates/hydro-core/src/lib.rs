//! Element laws, units, fluids and catalogues.
//!
//! A law is a pure function of flow. It returns a head and that head's analytic slope, and knows
//! nothing of networks or matrices. Every number is SI, except that angles are in degrees.
//!
//! Laws assume valid parameters. Types that hold a user's input either refuse bad values when
//! they are built or have a `validate` method that says what is wrong.
//!
//! ```
//! use hydro_core::{Environment, Fitting, PipeLaw, Quantity, Section, Wall, parse_quantity};
//!
//! let section = Section::Circle { diameter: parse_quantity("5 cm", Quantity::Diameter)? };
//! let wall = Wall::Material("cast-iron".parse()?);
//! let fittings = [Fitting::named("elbow-90-flanged")?.times(2)];
//! let pipe = PipeLaw::new(89.0, &section, wall, 0.0, &fittings, &Environment::default());
//!
//! let loss = pipe.head_loss(parse_quantity("6 L/s", Quantity::Flow)?);
//! assert!((loss - 26.9).abs() < 0.1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod area_change;
#[doc(hidden)]
pub mod bounds;
mod curve;
mod environment;
mod equipment;
mod fitting;
mod fluid;
mod friction;
mod inside;
mod invalid;
mod loss;
mod material;
mod names;
mod outflow;
mod pipe;
mod power;
mod price;
mod pump;
mod reaction;
mod section;
mod sizes;
mod sizing;
#[doc(hidden)]
pub mod text;
mod units;
mod valve;

pub use area_change::{AreaChange, AreaChangeLaw};
pub use curve::Curve;
pub use environment::{Constants, Environment, STANDARD_ATMOSPHERE, STANDARD_GRAVITY};
pub use equipment::{RatedLoss, orifice_k};
pub use fitting::{Fitting, FittingKind, NamedFitting};
pub use fluid::Fluid;
pub use friction::{Correlation, Regime, TURBULENT_REYNOLDS};
pub use inside::InsidePipe;
pub use invalid::InvalidValue;
pub use loss::Loss;
pub use material::{Material, Wall};
#[doc(hidden)]
pub use names::{SPELLINGS, closest, respelt};
pub use outflow::{Emitter, Leak, PressureDemand};
#[doc(hidden)]
pub use pipe::LawForm;
pub use pipe::{HAZEN_WILLIAMS_EXPONENT, PipeFlow, PipeLaw};
#[doc(hidden)]
pub use power::FixedPower;
pub use price::PricedSize;
pub use pump::{
    ConstantPowerLaw, CurveFit, Efficiency, Npsh, PumpCurve, RatedSpeed, hydraulic_power,
    npsh_available,
};
pub use reaction::{BulkReaction, Reaction, SATURATED, WallReaction, sherwood_number};
pub use section::{Section, circle_area};
pub use sizes::{NominalSize, SizeSeries, StandardSize};
pub use sizing::{swamee_jain_diameter, swamee_jain_flow};
#[doc(hidden)]
pub use units::refuse_gauge;
pub use units::{Quantity, Unit, UnitError, Units, parse_quantity, parse_quantity_in};
pub use valve::{
    Characteristic, KV_PER_CV, cv_from_k, k_from_cv, k_from_kv, kv_from_k, kv_from_loss,
    positional_k,
};
