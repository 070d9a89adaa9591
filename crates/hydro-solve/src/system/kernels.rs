//! The friction laws over flat arrays, compiled for each processor's widest vectors.
//!
//! Each gives the secant (loss over flow) and the slope.

use std::f64::consts::LN_10;

use hydro_core::bounds::{greater, lesser};
use hydro_core::{FixedPower, HAZEN_WILLIAMS_EXPONENT, TURBULENT_REYNOLDS};
use multiversion::multiversion;
use multiversion::target::target_cfg_f;

use crate::numbers::ln;

/// Keeps a still pipe's laminar friction factor finite.
const TINY: f64 = 1e-100;

/// The constants of a run of pipes, one array each.
pub(super) struct Coefficients<'a> {
    friction: &'a [f64],
    quadratic: &'a [f64],
    pub(super) reynolds_per_flow: &'a [f64],
    relative_roughness: &'a [f64],
    laminar_constant: &'a [f64],
}

impl<'a> From<[&'a [f64]; 5]> for Coefficients<'a> {
    fn from(
        [
            friction,
            quadratic,
            reynolds_per_flow,
            relative_roughness,
            laminar_constant,
        ]: [&'a [f64]; 5],
    ) -> Self {
        Self {
            friction,
            quadratic,
            reynolds_per_flow,
            relative_roughness,
            laminar_constant,
        }
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2+fma"))]
pub(super) fn hazen_williams(
    laws: &Coefficients,
    flows: &[f64],
    secants: &mut [f64],
    slopes: &mut [f64],
) {
    let n = flows.len();
    let (friction, quadratic) = (&laws.friction[..n], &laws.quadratic[..n]);
    let (secants, slopes) = (&mut secants[..n], &mut slopes[..n]);
    for i in 0..n {
        let size = flows[i].abs();
        let major = friction[i]
            * FixedPower::HAZEN_WILLIAMS.fused_if(target_cfg_f!(target_feature = "fma"), size);
        let minor = quadratic[i] * size;
        secants[i] = major + minor;
        slopes[i] = HAZEN_WILLIAMS_EXPONENT * major + 2.0 * minor;
    }
}

pub(super) fn quadratic(
    laws: &Coefficients,
    flows: &[f64],
    secants: &mut [f64],
    slopes: &mut [f64],
) {
    for (((flow, resistance), secant), slope) in
        flows.iter().zip(laws.quadratic).zip(secants).zip(slopes)
    {
        *secant = resistance * flow.abs();
        *slope = 2.0 * *secant;
    }
}

/// Darcy-Weisbach. In the transition it gives EPANET's cubic, which is right for that correlation alone.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2+fma"))]
pub(super) fn darcy<const COLEBROOK: bool>(
    laws: &Coefficients,
    laminar_limit: f64,
    flows: &[f64],
    secants: &mut [f64],
    slopes: &mut [f64],
) {
    let n = flows.len();
    let (resistance, quadratic) = (&laws.friction[..n], &laws.quadratic[..n]);
    let (reynolds_per_flow, roughness) =
        (&laws.reynolds_per_flow[..n], &laws.relative_roughness[..n]);
    let (laminar_constant, secants, slopes) = (
        &laws.laminar_constant[..n],
        &mut secants[..n],
        &mut slopes[..n],
    );
    let reynolds_of = |i: usize| greater(flows[i].abs() * reynolds_per_flow[i], TURBULENT_REYNOLDS);
    let rough = |i: usize| roughness[i] * (1.0 / 3.7);
    // Short loops overlap their iterations better than one long one.
    for (i, smooth) in secants.iter_mut().enumerate() {
        let is_fused = target_cfg_f!(target_feature = "fma");
        *smooth = 5.74 * FixedPower::SWAMEE_JAIN.fused_if(is_fused, reynolds_of(i));
    }
    for i in 0..n {
        slopes[i] = ln(rough(i) + secants[i]);
    }
    for i in 0..n {
        (secants[i], slopes[i]) =
            turbulent::<COLEBROOK>(reynolds_of(i), [rough(i), secants[i]], slopes[i]);
    }
    let (per_start, per_width) = (
        laminar_limit.recip(),
        (TURBULENT_REYNOLDS - laminar_limit).recip(),
    );
    for i in 0..n {
        let (size, factor, elasticity) = (flows[i].abs() + TINY, secants[i], slopes[i]);
        let reynolds = size * reynolds_per_flow[i];
        let (start, t) = (
            laminar_constant[i] * per_start,
            (reynolds - laminar_limit) * per_width,
        );
        let (first, last) = (
            -start * per_start / per_width,
            factor * elasticity / (TURBULENT_REYNOLDS * per_width),
        );
        let (square, cube) = (
            3.0 * (factor - start) - 2.0 * first - last,
            2.0 * (start - factor) + first + last,
        );
        // The friction factor, and the Reynolds number times its derivative.
        let (factor, change) = if reynolds <= laminar_limit {
            (
                laminar_constant[i] / reynolds,
                -laminar_constant[i] / reynolds,
            )
        } else if reynolds < TURBULENT_REYNOLDS {
            (
                start + t * (first + t * (square + t * cube)),
                (first + t * (2.0 * square + 3.0 * t * cube)) * reynolds * per_width,
            )
        } else {
            (factor, factor * elasticity)
        };
        secants[i] = (factor * resistance[i] + quadratic[i]) * size;
        slopes[i] = 2.0 * secants[i] + change * resistance[i] * size;
    }
}

/// The friction factor and d ln f / d ln Re, from Swamee and Jain's two terms and their sum's logarithm.
#[inline(always)]
fn turbulent<const COLEBROOK: bool>(
    reynolds: f64,
    [rough, smooth]: [f64; 2],
    logarithm: f64,
) -> (f64, f64) {
    const SCALE: f64 = 2.0 / LN_10;
    if !COLEBROOK {
        let inverse = 1.0 / (logarithm * (rough + smooth));
        let root = inverse * (rough + smooth) * (1.0 / SCALE);
        return (root * root, 1.8 * smooth * inverse);
    }
    // Two Newton steps on x = 1/√f take Swamee and Jain's few per cent to round-off.
    let viscous = 2.51 / reynolds;
    let (mut x, mut sensitivity) = (-SCALE * logarithm, 0.0);
    for _ in 0..2 {
        let argument = rough + viscous * x;
        sensitivity = SCALE * viscous / (argument + SCALE * viscous);
        x -= (x + SCALE * ln(argument)) * (1.0 - sensitivity);
    }
    (1.0 / (x * x), -2.0 * sensitivity)
}

/// The slope of the chord from the present flow to the one that would lose `aim`.
///
/// It tends to the tangent as the two meet, so convergence stays quadratic. Far from there it is
/// much better: a flow that should be zero, where Newton's method crawls, gets there in one step.
#[inline(always)]
pub(super) fn chord(secant: f64, tangent: f64, loss: f64, aim: f64) -> f64 {
    /// Keeps the ratio of the losses finite at rest.
    const FARTHEST: f64 = 1e12;
    let ratio = aim / loss;
    let root = if ratio.abs() < FARTHEST {
        ratio.abs()
    } else {
        FARTHEST
    }
    .sqrt();
    let reach = if ratio >= 0.0 {
        root
    } else if root > 1.0 {
        root - 1.0
    } else {
        0.0
    };
    let least = lesser(secant, tangent);
    least + (tangent - least) * reach
}

/// Replaces each tangent by the chord towards the loss that the last step aimed at.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(super) fn chords(flows: &[f64], secants: &[f64], aims: &[f64], slopes: &mut [f64]) {
    for (((flow, &secant), &aim), slope) in flows.iter().zip(secants).zip(aims).zip(slopes) {
        *slope = chord(secant, *slope, secant * flow, aim);
    }
}
