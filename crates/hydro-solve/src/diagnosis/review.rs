//! Numbers that are valid but hardly what was meant.

use hydro_core::Wall;
use hydro_graph::{Network, Target, ValveKind};

use super::operation::review_operation;
use super::{Concern, Finding, Observation, group};

/// Warnings about a network's inputs, which need no solution.
pub fn review(network: &Network) -> Vec<Finding> {
    let mut seen = Vec::new();
    let mut note = |odd: bool, concern: Concern, target: Target, value: f64| {
        if odd {
            seen.push(Observation {
                concern,
                target,
                value,
            });
        }
    };
    let fluid = network.environment().fluid;
    let (is_liquid, is_watery) = (
        fluid.density() > 100.0,
        (0.2e-6..2e-6).contains(&fluid.kinematic_viscosity()),
    );
    for (index, node) in network.nodes() {
        let (target, elevation) = (Target::Node(index), node.elevation());
        note(
            is_liquid && elevation.abs() > 12e3,
            Concern::Elevation,
            target,
            elevation,
        );
        let demand = node
            .as_junction()
            .map_or(0.0, |junction| junction.base_demand());
        note(
            is_liquid && demand.abs() > 50.0,
            Concern::Demand,
            target,
            demand,
        );
    }
    for (index, link) in network.links() {
        let target = Target::Link(index);
        let Some([section, _]) = link.end_sections() else {
            continue;
        };
        let diameter = section.hydraulic_diameter();
        note(diameter > 15.0, Concern::Diameter, target, diameter);
        if let Some(valve) = link.as_valve().filter(|_| is_liquid) {
            let regulates = matches!(
                valve.kind,
                ValveKind::PressureReducing | ValveKind::PressureSustaining
            );
            note(
                regulates && valve.setting > 0.0 && valve.setting < 200.0,
                Concern::Setting,
                target,
                valve.setting,
            );
        }
        let Some(pipe) = link.as_pipe() else { continue };
        note(pipe.length > 2e6, Concern::Length, target, pipe.length);
        note(
            diameter < 2e-3 && pipe.length > 100.0,
            Concern::Diameter,
            target,
            diameter,
        );
        let (coefficient, usual) = match pipe.wall {
            Wall::HazenWilliams(c) => (c, 10.0..=250.0),
            Wall::Manning(n) => (n, 0.002..=0.2),
            Wall::FrictionFactor(f) => (f, 0.0..=1.0),
            other => {
                let roughness = other.roughness().unwrap_or(0.0);
                note(
                    roughness > 0.05 * diameter,
                    Concern::Roughness,
                    target,
                    roughness,
                );
                continue;
            }
        };
        note(
            !usual.contains(&coefficient),
            Concern::Coefficient,
            target,
            coefficient,
        );
        note(
            !is_watery && !matches!(pipe.wall, Wall::FrictionFactor(_)),
            Concern::NotWater,
            target,
            0.0,
        );
    }
    let mut findings = group(network, seen, |_| String::new());
    findings.extend(review_operation(network));
    findings
}
