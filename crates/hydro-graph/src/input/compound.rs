//! The fields that are more than one place in their element.

use std::sync::Arc;

use hydro_core::{Efficiency, Fluid, InvalidValue, Wall};

use super::home::{Held, Kind, Written};
use crate::{
    Demand, FittingLink, FittingShape, Junction, JunctionEmitter, Link, Network, Node, NodeIndex,
    Pipe, Pump, Reservoir, Status, Target, Value, Valve,
};

/// The demands that junctions with several were built with, in order of node.
///
/// Scaling these, and not the present ones, keeps their shares through a total of zero.
#[derive(Debug, Clone)]
pub(crate) struct DemandShares(Arc<[(NodeIndex, f64)]>);

impl DemandShares {
    pub(crate) fn of(nodes: &[Node]) -> Self {
        let mut parts = Vec::new();
        for (at, node) in nodes.iter().enumerate() {
            if let Some(junction) = node.as_junction().filter(|it| it.demands.len() > 1) {
                parts.extend(
                    junction
                        .demands
                        .iter()
                        .map(|part| (NodeIndex::new(at), part.flow)),
                );
            }
        }
        Self(parts.into())
    }

    /// Empty where there is nothing to share out.
    fn divide(&self, target: Target, total: f64) -> Vec<f64> {
        let Target::Node(node) = target else {
            return Vec::new();
        };
        let own = self.0[self.0.partition_point(|part| part.0 < node)..].iter();
        let mut parts: Vec<f64> = own
            .take_while(|part| part.0 == node)
            .map(|part| part.1)
            .collect();
        let sum: f64 = parts.iter().sum();
        match parts.as_mut_slice() {
            [first, ..] if sum == 0.0 => *first += total,
            several => several.iter_mut().for_each(|part| *part *= total / sum),
        }
        parts
    }
}

pub(super) fn set_demand(network: &mut Network, target: Target, value: Value) -> Written {
    let total = f64::from_value(value)?;
    let parts = network.demand_shares.divide(target, total);
    let junction = Junction::editable(network, target)?;
    match junction.demands.as_mut_slice() {
        [] if total == 0.0 => {}
        [] => junction.demands.push(Demand::new(total)),
        [only] => only.flow = total,
        several => {
            for (demand, flow) in several.iter_mut().zip(parts) {
                demand.flow = flow;
            }
        }
    }
    Ok(())
}

pub(super) fn set_emitter(network: &mut Network, target: Target, value: Value) -> Written {
    let exponent = network.options().emitter_exponent;
    let coefficient = f64::from_value(value)?;
    match &mut Junction::editable(network, target)?.emitter {
        Some(emitter) => emitter.coefficient = coefficient,
        None if coefficient == 0.0 => {}
        absent => *absent = Some(JunctionEmitter::new(coefficient, exponent)),
    }
    Ok(())
}

pub(super) fn set_head(network: &mut Network, target: Target, value: Value) -> Written {
    let head = f64::from_value(value)?;
    let environment = *network.environment();
    let reservoir = Reservoir::editable(network, target)?;
    if reservoir.pressure == 0.0 {
        reservoir.elevation = head;
    } else if head != reservoir.head(&environment) {
        reservoir.pressure = (head - reservoir.elevation) * environment.specific_weight();
    }
    Ok(())
}

pub(super) fn set_wall(
    network: &mut Network,
    target: Target,
    value: Value,
    law: fn(f64) -> Wall,
) -> Written {
    let pipe = Pipe::editable(network, target)?;
    pipe.wall = match value {
        Value::Wall(wall) => wall,
        number => match law(f64::from_value(number)?) {
            // A material that is given its own roughness keeps its name.
            Wall::Roughness(height) if pipe.wall.roughness() == Some(height) => pipe.wall,
            wall => wall,
        },
    };
    Ok(())
}

pub(super) fn k_of(link: &FittingLink) -> Option<f64> {
    match link.shape {
        FittingShape::Uniform(fitting) => Some(fitting.k_forward()),
        FittingShape::AreaChange { .. } => None,
    }
}

pub(super) fn set_k(network: &mut Network, target: Target, value: Value) -> Written {
    if let FittingShape::Uniform(fitting) = &mut FittingLink::editable(network, target)?.shape {
        *fitting = fitting.with_k(f64::from_value(value)?);
    }
    Ok(())
}

pub(super) fn set_setting(network: &mut Network, target: Target, value: Value) -> Written {
    Valve::editable(network, target)?.setting = f64::from_value(value)?;
    Link::editable(network, target)?.status = Status::Active;
    Ok(())
}

pub(super) fn set_speed(network: &mut Network, target: Target, value: Value) -> Written {
    let pump = Pump::editable(network, target)?;
    pump.speed = f64::from_value(value)?;
    pump.speed_pattern = None;
    Ok(())
}

/// Nothing for a curve, which no one number stands for.
pub(super) fn efficiency_of(pump: &Pump, network: &Network) -> Option<f64> {
    match pump.efficiency {
        Some(Efficiency::Constant(own)) => Some(own),
        Some(_) => None,
        None => Some(network.energy().efficiency.unwrap_or(1.0)),
    }
}

pub(super) fn set_efficiency(network: &mut Network, target: Target, value: Value) -> Written {
    let efficiency = f64::from_value(value)?;
    let present = Pump::of(network, target).and_then(|pump| efficiency_of(pump, network));
    if present != Some(efficiency) {
        Pump::editable(network, target)?.efficiency = Some(Efficiency::Constant(efficiency));
    }
    Ok(())
}

pub(super) fn set_temperature(network: &mut Network, _: Target, value: Value) -> Written {
    change_fluid(network, value, |fluid, kelvin| {
        Fluid::named(fluid.name().unwrap_or_default(), kelvin)
    })
}

pub(super) fn set_density(network: &mut Network, _: Target, value: Value) -> Written {
    change_fluid(network, value, |fluid, density| {
        fluid.with_properties(density, fluid.viscosity())
    })
}

pub(super) fn set_viscosity(network: &mut Network, _: Target, value: Value) -> Written {
    change_fluid(network, value, |fluid, viscosity| {
        fluid.with_properties(fluid.density(), viscosity)
    })
}

fn change_fluid(
    network: &mut Network,
    value: Value,
    change: fn(Fluid, f64) -> Result<Fluid, InvalidValue>,
) -> Written {
    let fluid = &mut network.settings.options.environment.fluid;
    *fluid = change(*fluid, f64::from_value(value)?).map_err(|cause| cause.to_string())?;
    Ok(())
}
