//! Changing one input of a built network.

use hydro_core::{Efficiency, Fitting, Fluid, InvalidValue, Section, Wall};

use crate::{
    Demand, Field, FittingShape, Input, Junction, JunctionEmitter, Link, LinkKind, Network,
    NetworkBuilder, NodeKind, Pipe, PumpDrive, SelectorError, Status, TankShape, Target,
    TurbineDuty, Value, validate,
};

impl Network {
    /// Changes one input. A value that would make the network invalid changes nothing.
    pub fn set(&mut self, input: Input, value: impl Into<Value>) -> Result<(), SelectorError> {
        let (field, value) = (input.field, value.into());
        if self.get(input).is_none() {
            return Err(SelectorError::new(
                field.name(),
                "this element has no such field",
            ));
        }
        let mut faults = Vec::new();
        let written = match input.target {
            Target::Node(index) => {
                let before = self.nodes[index.index()].kind.clone();
                let weight = self.environment().specific_weight();
                let written = number(value)
                    .map(|x| write_node(&mut self.nodes[index.index()].kind, field, x, weight));
                validate::node(self, index, &mut faults);
                if !faults.is_empty() {
                    self.nodes[index.index()].kind = before;
                }
                written
            }
            Target::Link(index) => {
                let before = (
                    self.links[index.index()].kind.clone(),
                    self.links[index.index()].status,
                );
                let written = write_link(&mut self.links[index.index()], field, value);
                validate::link(self, index, &mut faults);
                if !faults.is_empty() {
                    (
                        self.links[index.index()].kind,
                        self.links[index.index()].status,
                    ) = before;
                }
                written
            }
            Target::Network => {
                let before = (self.settings.options.clone(), self.settings.times.clone());
                let written = write_setting(&mut self.settings, field, value);
                validate::settings(self, &mut faults);
                if !faults.is_empty() {
                    (self.settings.options, self.settings.times) = before;
                }
                written
            }
        };
        match (written, faults.into_iter().next()) {
            (Err(cause), _) => Err(SelectorError::new(
                &self.label(input.target, field.name()),
                cause,
            )),
            (_, Some(fault)) => Err(SelectorError {
                message: fault.message,
            }),
            _ => Ok(()),
        }
    }

    /// Applies an assignment such as `P1.diameter=150 mm`.
    pub fn assign(&mut self, assignment: &str) -> Result<(), SelectorError> {
        let (input, value) = self.assignment(assignment)?;
        self.set(input, value)
    }

    /// Undoes every change to one element, given the network that this one is a copy of.
    pub fn revert(&mut self, target: Target, original: &Self) {
        match target {
            Target::Node(node) => self.nodes[node.index()]
                .kind
                .clone_from(&original.nodes[node.index()].kind),
            Target::Link(link) => {
                self.links[link.index()]
                    .kind
                    .clone_from(&original.links[link.index()].kind);
                self.links[link.index()].status = original.links[link.index()].status;
            }
            Target::Network => {
                self.settings.options.clone_from(original.options());
                self.settings.times.clone_from(original.times());
            }
        }
    }
}

fn number(value: Value) -> Result<f64, String> {
    match value {
        Value::Number(number) => Ok(number),
        _ => Err("expected a number".into()),
    }
}

fn write_node(kind: &mut NodeKind, field: Field, value: f64, specific_weight: f64) {
    match kind {
        NodeKind::Junction(junction) => match field {
            Field::Demand => write_demand(junction, value),
            Field::Emitter => {
                let exponent = junction.emitter.map_or(0.5, |emitter| emitter.exponent);
                junction.emitter = Some(JunctionEmitter::new(value, exponent));
            }
            _ => junction.elevation = value,
        },
        NodeKind::Reservoir(reservoir) => match field {
            Field::Pressure => reservoir.pressure = value,
            Field::Head if reservoir.pressure != 0.0 => {
                reservoir.pressure = (value - reservoir.elevation) * specific_weight;
            }
            _ => reservoir.elevation = value,
        },
        NodeKind::Tank(tank) => match field {
            Field::Level => tank.level = value,
            Field::MinLevel => tank.min_level = value,
            Field::MaxLevel => tank.max_level = value,
            Field::Diameter => tank.shape = TankShape::Cylinder(value),
            _ => tank.elevation = value,
        },
        NodeKind::Outlet(outlet) => outlet.elevation = value,
    }
}

fn write_demand(junction: &mut Junction, total: f64) {
    let present = junction.base_demand();
    match junction.demands.as_mut_slice() {
        [] => junction.demands.push(Demand::new(total)),
        [only] => only.flow = total,
        [first, ..] if present == 0.0 => first.flow += total,
        several => several
            .iter_mut()
            .for_each(|demand| demand.flow *= total / present),
    }
}

fn write_link(link: &mut Link, field: Field, value: Value) -> Result<(), String> {
    match (&mut link.kind, field, value) {
        (_, Field::Status, Value::Status(status)) => link.status = status,
        (_, Field::Status, _) => return Err("expected open, closed or active".into()),
        (LinkKind::Pipe(pipe), _, Value::Wall(wall)) => pipe.wall = wall,
        (LinkKind::Pipe(_), Field::Material, _) => {
            return Err("expected the name of a material".into());
        }
        (LinkKind::Pipe(pipe), ..) => write_pipe(pipe, field, number(value)?),
        (LinkKind::Fitting(fitting), ..) => match (field, &mut fitting.shape) {
            (Field::K, FittingShape::Uniform(uniform)) => *uniform = Fitting::k(number(value)?),
            (Field::ToDiameter, FittingShape::AreaChange { to_diameter, .. }) => {
                *to_diameter = number(value)?
            }
            _ => fitting.diameter = number(value)?,
        },
        (LinkKind::Pump(pump), ..) => match (field, &mut pump.drive) {
            (Field::Efficiency, _) => pump.efficiency = Some(Efficiency::Constant(number(value)?)),
            (Field::Speed, _) | (_, PumpDrive::Curve(_)) => {
                // A pattern would override the speed that was asked for.
                (pump.speed, pump.speed_pattern) = (number(value)?, None);
            }
            (
                _,
                PumpDrive::Power(x)
                | PumpDrive::HydraulicPower(x)
                | PumpDrive::Head(x)
                | PumpDrive::Flow(x),
            ) => {
                *x = number(value)?;
            }
        },
        (LinkKind::Turbine(turbine), ..) => match (field, &mut turbine.duty) {
            (Field::Efficiency, _) => turbine.efficiency = number(value)?,
            (_, TurbineDuty::Flow(x) | TurbineDuty::Head(x)) => *x = number(value)?,
        },
        (LinkKind::Valve(valve), ..) => match field {
            Field::Diameter => valve.diameter = number(value)?,
            Field::MinorLoss => valve.minor_loss = number(value)?,
            _ => (valve.setting, link.status) = (number(value)?, Status::Active),
        },
    }
    Ok(())
}

fn write_pipe(pipe: &mut Pipe, field: Field, value: f64) {
    match (field, &mut pipe.section, pipe.wall) {
        (Field::Length, ..) => pipe.length = value,
        (Field::MinorLoss, ..) => pipe.minor_loss = value,
        (Field::Diameter, Section::Circle { diameter: size }, _)
        | (
            Field::Width,
            Section::Rectangle { width: size, .. } | Section::Ellipse { width: size, .. },
            _,
        )
        | (
            Field::Height,
            Section::Rectangle { height: size, .. } | Section::Ellipse { height: size, .. },
            _,
        ) => {
            *size = value;
        }
        (Field::HazenWilliams, ..) | (Field::Roughness, _, Wall::HazenWilliams(_)) => {
            pipe.wall = Wall::HazenWilliams(value);
        }
        (Field::Manning, ..) | (Field::Roughness, _, Wall::Manning(_)) => {
            pipe.wall = Wall::Manning(value)
        }
        (Field::FrictionFactor, ..) | (Field::Roughness, _, Wall::FrictionFactor(_)) => {
            pipe.wall = Wall::FrictionFactor(value);
        }
        _ => pipe.wall = Wall::Roughness(value),
    }
}

fn write_setting(settings: &mut NetworkBuilder, field: Field, value: Value) -> Result<(), String> {
    let NetworkBuilder { options, times, .. } = settings;
    let environment = &mut options.environment;
    match (field, value) {
        (Field::DemandModel, Value::DemandModel(model)) => options.demand_model = model,
        (Field::Friction, Value::Friction(friction)) => environment.friction = friction,
        (Field::DemandMultiplier, Value::Number(x)) => options.demand_multiplier = x,
        (Field::MinimumPressure, Value::Number(x)) => options.pressure_limits.minimum = x,
        (Field::RequiredPressure, Value::Number(x)) => options.pressure_limits.required = x,
        (Field::Gravity, Value::Number(x)) => environment.gravity = x,
        (Field::AtmosphericPressure, Value::Number(x)) => environment.atmospheric_pressure = x,
        (Field::Duration, Value::Number(x)) => times.duration = x,
        (Field::HydraulicStep, Value::Number(x)) => times.hydraulic_step = x,
        (Field::ReportStep, Value::Number(x)) => times.report_step = x,
        (Field::Temperature | Field::Density | Field::Viscosity, Value::Number(x)) => {
            environment.fluid =
                changed_fluid(&environment.fluid, field, x).map_err(|e| e.to_string())?;
        }
        _ => return Err("this kind of value does not fit here".into()),
    }
    Ok(())
}

fn changed_fluid(fluid: &Fluid, field: Field, value: f64) -> Result<Fluid, InvalidValue> {
    match (field, fluid.name()) {
        (Field::Temperature, Some(name)) => Fluid::named(name, value),
        (Field::Density, _) => Fluid::custom(value, fluid.viscosity(), fluid.vapor_pressure()),
        _ => Fluid::custom(fluid.density(), value, fluid.vapor_pressure()),
    }
}
