//! The losses of all the plain links at once, from the factors of their laws.
//!
//! The formulas follow the plain laws, and share no code with the iteration's kernels.

use std::f64::consts::LN_10;

use hydro_core::{Correlation, FixedPower, LawForm, TURBULENT_REYNOLDS};
use hydro_graph::element::{Element, Law};
use multiversion::multiversion;
use multiversion::target::target_cfg_f;

use super::ROUND_OFF;
use crate::columns::{rare, update};
use crate::numbers::ln;

/// f·Re in a round pipe.
const LAMINAR: f64 = 64.0;

/// A loss of (hazen_williams·|q|^0.852 + quadratic·|q| + darcy·f·|q|)·q.
#[derive(Clone, Copy, Default)]
struct Factors {
    hazen_williams: f64,
    quadratic: f64,
    darcy: f64,
    reynolds_per_flow: f64,
    relative_roughness: f64,
}

/// Each of the [`Factors`] by link. A column is empty until some link needs it.
#[derive(Clone, Default)]
pub(super) struct Friction {
    hazen_williams: Vec<f64>,
    quadratic: Vec<f64>,
    darcy: Vec<f64>,
    reynolds_per_flow: Vec<f64>,
    relative_roughness: Vec<f64>,
}

impl Factors {
    fn of(element: &Element, friction: Correlation) -> Option<Self> {
        use Correlation::{Colebrook, Epanet, SwameeJain};
        let form = match element.law {
            Law::Pipe(law) => law.form(),
            Law::Quadratic { forward, reverse } if forward == reverse => LawForm::Power {
                hazen_williams: 0.0,
                quadratic: forward,
            },
            _ => return None,
        };
        match form {
            LawForm::Power {
                hazen_williams,
                quadratic,
            } => Some(Self {
                hazen_williams,
                quadratic: quadratic + element.exit,
                ..Self::default()
            }),
            LawForm::Darcy {
                correlation: correlation @ (Colebrook | Epanet | SwameeJain),
                resistance,
                reynolds_per_flow,
                relative_roughness,
                laminar_constant: LAMINAR,
                quadratic,
            } if correlation == friction => Some(Self {
                hazen_williams: 0.0,
                quadratic: quadratic + element.exit,
                darcy: resistance,
                reynolds_per_flow,
                relative_roughness,
            }),
            _ => None,
        }
    }

    fn loss(self, friction: Correlation, flow: f64) -> f64 {
        let reynolds = flow.abs() * self.reynolds_per_flow;
        let darcy = match reynolds > 0.0 {
            true => self.darcy * friction.friction_factor(reynolds, self.relative_roughness),
            false => 0.0,
        };
        let power = self.hazen_williams * FixedPower::HAZEN_WILLIAMS.of(flow);
        (power + (self.quadratic + darcy) * flow.abs()) * flow
    }
}

impl Friction {
    pub(super) fn new(links: usize) -> Self {
        Self {
            quadratic: vec![0.0; links],
            ..Self::default()
        }
    }

    /// Takes a link's law if it has such factors, and otherwise gives it no loss. True if it has.
    ///
    /// The solver takes the same factors, so they count only if they give the plain law's loss at `flow`.
    pub(super) fn learn(
        &mut self,
        link: usize,
        element: &Element,
        friction: Correlation,
        flow: f64,
    ) -> bool {
        let agrees = |factors: &Factors| {
            let loss = element.head_loss(flow);
            (factors.loss(friction, flow) - loss).abs() <= ROUND_OFF * loss.abs()
        };
        let is_plain = element.is_plain() && !element.two_faced;
        let found = Factors::of(element, friction).filter(|factors| is_plain && agrees(factors));
        let (factors, links) = (found.unwrap_or_default(), self.quadratic.len());
        let is_darcy = factors.reynolds_per_flow != 0.0;
        for (column, value, is_needed) in [
            (&mut self.quadratic, factors.quadratic, true),
            (
                &mut self.hazen_williams,
                factors.hazen_williams,
                factors.hazen_williams != 0.0,
            ),
            (&mut self.darcy, factors.darcy, is_darcy),
            (
                &mut self.reynolds_per_flow,
                factors.reynolds_per_flow,
                is_darcy,
            ),
            (
                &mut self.relative_roughness,
                factors.relative_roughness,
                is_darcy,
            ),
        ] {
            if is_needed {
                column.resize(links, 0.0);
            }
            if let Some(place) = column.get_mut(link) {
                *place = value;
            }
        }
        found.is_some()
    }

    pub(super) fn write_losses(&self, friction: Correlation, flows: &[f64], losses: &mut [f64]) {
        if self.darcy.is_empty() {
            losses.fill(0.0);
        } else {
            self.write_darcy(friction, flows, losses);
        }
        if !self.hazen_williams.is_empty() {
            add_hazen_williams(&self.hazen_williams, flows, losses);
        }
        update(
            losses,
            [&self.quadratic, flows],
            |per_flow, [quadratic, flow]| (per_flow + quadratic * flow.abs()) * flow,
        );
    }

    /// Writes each link's loss to Darcy's friction, over its flow.
    fn write_darcy(&self, friction: Correlation, flows: &[f64], per_flow: &mut [f64]) {
        let (reynolds_per_flow, roughness) =
            (&self.reynolds_per_flow[..], &self.relative_roughness[..]);
        let laminar_limit = friction.laminar_limit();
        update(
            per_flow,
            [flows, reynolds_per_flow],
            |_, [flow, per_flow]| flow.abs() * per_flow,
        );
        let mut in_transition = Vec::new();
        if friction != Correlation::Epanet {
            in_transition = rare([per_flow], |[reynolds]| {
                (reynolds > laminar_limit) & (reynolds < TURBULENT_REYNOLDS)
            });
        }
        match friction {
            Correlation::Colebrook => find_drags::<true>(laminar_limit, roughness, per_flow),
            _ => find_drags::<false>(laminar_limit, roughness, per_flow),
        }
        for link in in_transition {
            let reynolds = flows[link].abs() * reynolds_per_flow[link];
            per_flow[link] = reynolds * friction.friction_factor(reynolds, roughness[link]);
        }
        update(
            per_flow,
            [&self.darcy, reynolds_per_flow],
            |drag, [darcy, per_flow]| {
                if darcy == 0.0 {
                    0.0
                } else {
                    darcy * drag / per_flow
                }
            },
        );
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2+fma"))]
fn add_hazen_williams(factors: &[f64], flows: &[f64], per_flow: &mut [f64]) {
    for ((factor, &flow), per_flow) in factors.iter().zip(flows).zip(per_flow) {
        *per_flow += factor
            * FixedPower::HAZEN_WILLIAMS.fused_if(target_cfg_f!(target_feature = "fma"), flow);
    }
}

/// Turns each Reynolds number into f·Re. In the transition that is right for EPANET's correlation alone.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn find_drags<const COLEBROOK: bool>(laminar_limit: f64, roughness: &[f64], numbers: &mut [f64]) {
    let (width, start) = (TURBULENT_REYNOLDS - laminar_limit, LAMINAR / laminar_limit);
    let (per_width, start_slope) = (width.recip(), -start / laminar_limit * width);
    for (number, &roughness) in numbers.iter_mut().zip(roughness) {
        let reynolds = *number;
        let turbulent = if reynolds > TURBULENT_REYNOLDS {
            reynolds
        } else {
            TURBULENT_REYNOLDS
        };
        let (factor, elasticity) = match COLEBROOK {
            true => (colebrook(turbulent, roughness), 0.0),
            false => swamee_jain(turbulent, roughness),
        };
        // Hermite's cubic from the laminar factor to that at the end of the transition.
        let t = (reynolds - laminar_limit) * per_width;
        let end_slope = factor * elasticity * (width / TURBULENT_REYNOLDS);
        let bridge = (1.0 - t) * (1.0 - t) * (start * (1.0 + 2.0 * t) + start_slope * t)
            + t * t * (factor * (3.0 - 2.0 * t) - end_slope * (1.0 - t));
        let factor = if reynolds < TURBULENT_REYNOLDS {
            bridge
        } else {
            factor
        };
        *number = if reynolds <= laminar_limit {
            LAMINAR
        } else {
            factor * reynolds
        };
    }
}

/// The friction factor and d ln f / d ln Re.
#[inline(always)]
fn swamee_jain(reynolds: f64, roughness: f64) -> (f64, f64) {
    let viscous = 5.74 * FixedPower::SWAMEE_JAIN.of(reynolds);
    let sum = roughness * (1.0 / 3.7) + viscous;
    let inverse = (sum * ln(sum)).recip();
    let root = 0.5 * LN_10 * sum * inverse;
    (root * root, 1.8 * viscous * inverse)
}

/// By two of Clamond's quartic steps, as the plain law is.
#[inline(always)]
fn colebrook(reynolds: f64, roughness: f64) -> f64 {
    let scaled = reynolds * (LN_10 / (2.0 * 2.51));
    let (rough, target) = (scaled * roughness * (1.0 / 3.7), ln(scaled));
    let mut u = target - 0.2;
    for _ in 0..2 {
        let (argument, gain) = (rough + u, 1.0 + rough + u);
        let error = (u + ln(argument) - target) / gain;
        u -= error * argument * (gain + 0.5 * error) / (gain + error * (1.0 + error * (1.0 / 3.0)));
    }
    (0.5 * LN_10 / u).powi(2)
}

#[cfg(test)]
mod tests {
    use hydro_core::{Environment, PipeLaw, Section, Wall};

    use super::*;

    #[test]
    fn the_losses_are_those_of_the_plain_laws_in_every_regime() {
        let walls = [
            Wall::Roughness(0.0),
            Wall::Roughness(1e-4),
            Wall::Roughness(0.02),
            Wall::HazenWilliams(110.0),
            Wall::Manning(0.012),
        ];
        for friction in [
            Correlation::Colebrook,
            Correlation::SwameeJain,
            Correlation::Epanet,
        ] {
            let mut environment = Environment::default();
            environment.friction = friction;
            let section = Section::Circle { diameter: 0.1 };
            let pipes =
                walls.map(|wall| PipeLaw::new(50.0, &section, wall, 2.0, &[], &environment));
            let mut table = Friction::new(pipes.len());
            for (link, &pipe) in pipes.iter().enumerate() {
                assert!(table.learn(link, &Element::new(Law::Pipe(pipe), 0.01), friction, 0.01));
            }
            let sizes = (-2000..300).map(|step| (f64::from(step) * 0.01).exp());
            for flow in sizes.flat_map(|size| [size, -size]).chain([0.0]) {
                let mut losses = [f64::NAN; 5];
                table.write_losses(friction, &[flow; 5], &mut losses);
                for (loss, pipe) in losses.iter().zip(&pipes) {
                    let plain = pipe.head_loss(flow);
                    assert!(
                        (loss - plain).abs() <= 1e-13 * plain.abs(),
                        "{pipe:?} {flow}"
                    );
                }
            }
        }
    }
}
