//! What happens across a pipe: shear at the wall, the velocity profile and the entry length.

use crate::{Fluid, PipeFlow, Regime};

/// Fully developed flow in a round pipe. Transitional flow is treated as turbulent.
///
/// ```
/// use hydro_core::{Environment, InsidePipe, PipeLaw, Section, Wall};
/// let environment = Environment::default();
/// let section = Section::Circle { diameter: 0.01 };
/// let tube = PipeLaw::new(1.0, &section, Wall::Roughness(0.0), 0.0, &[], &environment);
/// let laminar = tube.detail(0.1 * section.area());
/// let inside = InsidePipe::new(&laminar, 0.01, &environment.fluid).unwrap();
/// assert!((inside.wall_shear - 0.0801).abs() < 1e-4); // 8·μ·V/D
/// assert!((inside.velocity_at(0.0) - 0.2).abs() < 1e-12);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct InsidePipe {
    /// τ = f·ρ·V²/8, Pa.
    pub wall_shear: f64,
    /// u* = √(τ/ρ), m/s.
    pub friction_velocity: f64,
    /// The thickness 5ν/u* of the viscous sublayer, m; `None` in laminar flow.
    pub sublayer: Option<f64>,
    /// The length over which the profile develops, m: 0.05·Re·D if laminar, else 1.359·Re^¼·D.
    pub entry_length: f64,
    speed: f64,
    laminar: bool,
    /// The radius in wall units, R·u*/ν.
    wall_radius: f64,
}

impl InsidePipe {
    /// The inside of a pipe of (hydraulic) `diameter` that carries `flow`; `None` at rest.
    pub fn new(flow: &PipeFlow, diameter: f64, fluid: &Fluid) -> Option<Self> {
        let speed = flow.velocity.abs();
        let friction_velocity = speed * (flow.friction_factor? / 8.0).sqrt();
        let wall_unit = fluid.kinematic_viscosity() / friction_velocity;
        let laminar = flow.regime == Regime::Laminar;
        let entry = if laminar {
            0.05 * flow.reynolds
        } else {
            1.359 * flow.reynolds.powf(0.25)
        };
        Some(Self {
            wall_shear: fluid.density() * friction_velocity * friction_velocity,
            friction_velocity,
            sublayer: (!laminar && wall_unit.is_finite()).then_some(5.0 * wall_unit),
            entry_length: entry * diameter,
            speed,
            laminar,
            wall_radius: 0.5 * diameter / wall_unit,
        })
    }

    /// The speed at r/R = `radius_ratio`, from 0 on the axis to 1 at the wall.
    ///
    /// It is the parabola 2V·(1 − r²/R²) in laminar flow, and otherwise the power law
    /// u_max·(1 − r/R)^(1/7). Both average to the mean speed V.
    pub fn velocity_at(&self, radius_ratio: f64) -> f64 {
        const N: f64 = 7.0;
        let ratio = radius_ratio.abs().min(1.0);
        if self.laminar {
            return 2.0 * self.speed * (1.0 - ratio * ratio);
        }
        let on_axis = self.speed * (N + 1.0) * (2.0 * N + 1.0) / (2.0 * N * N);
        on_axis * (1.0 - ratio).powf(N.recip())
    }

    /// The speed at r/R = `radius_ratio` by the law of a smooth wall; `None` in laminar flow.
    ///
    /// u⁺ = y⁺ up to y⁺ = 5, and u⁺ = 2.5·ln y⁺ + 5 from 30. The buffer layer between them is a
    /// straight line in ln y⁺.
    pub fn wall_law_velocity_at(&self, radius_ratio: f64) -> Option<f64> {
        let logarithmic = |log: f64| 2.5 * log + 5.0;
        let y = self.wall_radius * (1.0 - radius_ratio.abs().min(1.0));
        let u = if y <= 5.0 {
            y
        } else if y >= 30.0 {
            logarithmic(y.ln())
        } else {
            let outer = 30f64.ln();
            crate::curve::line((5f64.ln(), 5.0), (outer, logarithmic(outer)), y.ln()).0
        };
        (!self.laminar).then_some(u * self.friction_velocity)
    }
}
