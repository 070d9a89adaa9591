//! The inputs that can be changed one at a time, and reading them.

use hydro_core::{Correlation, Efficiency, Material, Quantity, Section, Wall, parse_quantity};

use crate::{
    DemandModel, FittingShape, Link, LinkKind, Network, NodeKind, PumpDrive, Selector,
    SelectorError, Status, TankShape, Target, TurbineDuty, ValveKind,
};

macro_rules! fields {
    ($($(#[$doc:meta])* $field:ident $name:literal $quantity:ident,)+) => {
        /// A changeable input of an element, or of the whole network.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Field {
            $(#[doc = concat!("`", $name, "`.")] $(#[$doc])* $field,)+
        }

        impl Field {
            const ALL: &[Self] = &[$(Self::$field),+];

            /// Its name in a selector.
            pub fn name(self) -> &'static str {
                match self { $(Self::$field => $name),+ }
            }

            fn usual_quantity(self) -> Quantity {
                match self { $(Self::$field => Quantity::$quantity),+ }
            }
        }
    };
}

fields! {
    Elevation "elevation" Length,
    /// The sum of a junction's demands; a change scales each of them.
    Demand "demand" Flow,
    /// The emitter's flow at one metre of pressure head.
    Emitter "emitter" Flow,
    Head "head" Head,
    Pressure "pressure" Pressure,
    Level "level" Length,
    MinLevel "min_level" Length,
    MaxLevel "max_level" Length,
    Length "length" Length,
    Diameter "diameter" Diameter,
    ToDiameter "to_diameter" Diameter,
    Width "width" Diameter,
    Height "height" Diameter,
    /// The coefficient of the pipe's own law: a height, C, n or f.
    Roughness "roughness" Roughness,
    HazenWilliams "hazen_williams" Number,
    Manning "manning" Number,
    FrictionFactor "friction_factor" Number,
    Material "material" Number,
    MinorLoss "minor_loss" Number,
    K "k" Number,
    Kv "kv" Number,
    Cv "cv" Number,
    Setting "setting" Number,
    Speed "speed" Fraction,
    Power "power" Power,
    Flow "flow" Flow,
    Efficiency "efficiency" Fraction,
    Status "status" Number,
    DemandMultiplier "demand_multiplier" Fraction,
    DemandModel "demand_model" Number,
    MinimumPressure "minimum_pressure" Pressure,
    RequiredPressure "required_pressure" Pressure,
    Friction "friction" Number,
    Gravity "gravity" Acceleration,
    AtmosphericPressure "atmospheric_pressure" Pressure,
    Temperature "temperature" Temperature,
    Density "density" Density,
    Viscosity "viscosity" Viscosity,
    Duration "duration" Time,
    HydraulicStep "hydraulic_step" Time,
    ReportStep "report_step" Time,
}

/// One field of one element.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Input {
    /// The element.
    pub target: Target,
    /// The field.
    pub field: Field,
}

/// What an input holds.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A number in SI.
    Number(f64),
    /// A link's status.
    Status(Status),
    /// A pipe's wall, whichever law it picks.
    Wall(Wall),
    /// The friction correlation.
    Friction(Correlation),
    /// The demand model.
    DemandModel(DemandModel),
}

into_variant!(Value: Number(f64), Status(Status), Wall(Wall), Friction(Correlation), DemandModel(DemandModel));

impl Value {
    /// The number, if it is one or is a wall given by one.
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(number),
            Self::Wall(wall) => wall_coefficient(wall),
            _ => None,
        }
    }
}

fn wall_coefficient(wall: Wall) -> Option<f64> {
    match wall {
        Wall::Material(material) => material.roughness(),
        Wall::Roughness(x)
        | Wall::HazenWilliams(x)
        | Wall::Manning(x)
        | Wall::FrictionFactor(x) => Some(x),
        _ => None,
    }
}

impl Network {
    /// The input that a selector such as `P1.diameter` names.
    pub fn input(&self, selector: &str) -> Result<Input, SelectorError> {
        let fields = |target: Target| {
            let held = Field::ALL
                .iter()
                .filter(|&&field| self.get(Input { target, field }).is_some());
            held.map(|&field| (field.name(), field)).collect()
        };
        let (target, field) = Selector::parse(selector)?.resolve(self, fields)?;
        Ok(Input { target, field })
    }

    /// The input and value of an assignment such as `P1.diameter=150 mm`.
    pub fn assignment(&self, text: &str) -> Result<(Input, Value), SelectorError> {
        let Some((selector, value)) = text.rsplit_once('=') else {
            return Err(SelectorError::new(text, "expected ID.field=VALUE"));
        };
        let input = self.input(selector)?;
        Ok((input, self.parse_value(input, value)?))
    }

    /// Reads a value for an input. A bare number is SI, and a pressure may be given as a head.
    pub fn parse_value(&self, input: Input, text: &str) -> Result<Value, SelectorError> {
        let text = text.trim();
        let value = match input.field {
            Field::Status => Status::from_name(text)
                .map(Value::from)
                .ok_or_else(|| format!("a status is open, closed or active, not \"{text}\"")),
            Field::DemandModel => match text.to_ascii_lowercase().as_str() {
                "demand-driven" | "dda" => Ok(DemandModel::DemandDriven.into()),
                "pressure-driven" | "pda" => Ok(DemandModel::PressureDriven.into()),
                _ => Err(format!(
                    "expected demand-driven or pressure-driven, not \"{text}\""
                )),
            },
            Field::Material => text
                .parse::<Material>()
                .map(|m| Wall::Material(m).into())
                .map_err(|e| e.to_string()),
            Field::Friction => text
                .parse::<Correlation>()
                .map(Value::from)
                .map_err(|e| e.to_string()),
            _ => self
                .parse_number(self.quantity(input), text)
                .map(Value::from)
                .map_err(|e| e.to_string()),
        };
        value.map_err(|cause| {
            SelectorError::new(&self.label(input.target, input.field.name()), cause)
        })
    }

    /// Reads a quantity. A bare number is SI, and a pressure may be given as a head of this fluid.
    pub fn parse_number(
        &self,
        quantity: Quantity,
        text: &str,
    ) -> Result<f64, hydro_core::UnitError> {
        parse_quantity(text, quantity).or_else(|error| match parse_quantity(text, Quantity::Head) {
            Ok(head) if quantity == Quantity::Pressure => {
                Ok(head * self.environment().specific_weight())
            }
            _ => Err(error),
        })
    }

    /// A selector for a field of an element, for messages and headings.
    pub fn label(&self, target: Target, field: &str) -> String {
        match target {
            Target::Node(node) => format!("{}.{field}", self.node(node).id),
            Target::Link(link) => format!("{}.{field}", self.link(link).id),
            Target::Network => format!("options.{field}"),
        }
    }

    /// What an input measures.
    pub fn quantity(&self, input: Input) -> Quantity {
        let special = match (input.target, input.field) {
            (Target::Node(_), Field::Diameter) => Some(Quantity::Length),
            (Target::Link(link), Field::Setting) => self
                .link(link)
                .as_valve()
                .and_then(|valve| valve.kind.setting_quantity()),
            (Target::Link(link), Field::Roughness) => (self.link(link).as_pipe())
                .filter(|pipe| !matches!(pipe.wall, Wall::Material(_) | Wall::Roughness(_)))
                .map(|_| Quantity::Number),
            _ => None,
        };
        special.unwrap_or(input.field.usual_quantity())
    }

    /// An input's present value, or nothing if its element has no such field.
    pub fn get(&self, input: Input) -> Option<Value> {
        match input.target {
            Target::Node(node) => self
                .node_field(&self.nodes.get(node.index())?.kind, input.field)
                .map(Value::Number),
            Target::Link(link) => link_field(self.links.get(link.index())?, input.field),
            Target::Network => self.setting(input.field),
        }
    }

    fn node_field(&self, kind: &NodeKind, field: Field) -> Option<f64> {
        Some(match (kind, field) {
            (NodeKind::Junction(junction), Field::Elevation) => junction.elevation,
            (NodeKind::Junction(junction), Field::Demand) => junction.base_demand(),
            (NodeKind::Junction(junction), Field::Emitter) => {
                junction.emitter.map_or(0.0, |e| e.coefficient)
            }
            (NodeKind::Reservoir(reservoir), Field::Elevation) => reservoir.elevation,
            (NodeKind::Reservoir(reservoir), Field::Pressure) => reservoir.pressure,
            (NodeKind::Reservoir(reservoir), Field::Head) => reservoir.head(self.environment()),
            (NodeKind::Outlet(outlet), Field::Elevation) => outlet.elevation,
            (NodeKind::Tank(tank), _) => match (field, &tank.shape) {
                (Field::Elevation, _) => tank.elevation,
                (Field::Level, _) => tank.level,
                (Field::MinLevel, _) => tank.min_level,
                (Field::MaxLevel, _) => tank.max_level,
                (Field::Diameter, TankShape::Cylinder(diameter)) => *diameter,
                _ => return None,
            },
            _ => return None,
        })
    }

    fn setting(&self, field: Field) -> Option<Value> {
        let (options, environment) = (self.options(), self.environment());
        Some(Value::Number(match field {
            Field::DemandModel => return Some(options.demand_model.into()),
            Field::Friction => return Some(environment.friction.into()),
            Field::DemandMultiplier => options.demand_multiplier,
            Field::MinimumPressure => options.pressure_limits.minimum,
            Field::RequiredPressure => options.pressure_limits.required,
            Field::Gravity => environment.gravity,
            Field::AtmosphericPressure => environment.atmospheric_pressure,
            Field::Temperature => environment.fluid.temperature()?,
            Field::Density => environment.fluid.density(),
            Field::Viscosity => environment.fluid.viscosity(),
            Field::Duration => self.times().duration,
            Field::HydraulicStep => self.times().hydraulic_step,
            Field::ReportStep => self.times().report_step,
            _ => return None,
        }))
    }
}

fn link_field(link: &Link, field: Field) -> Option<Value> {
    use Field as F;
    Some(Value::Number(match (&link.kind, field) {
        (_, F::Status) => return Some(link.status.into()),
        (LinkKind::Pipe(pipe), _) => match (field, pipe.section) {
            (F::Length, _) => pipe.length,
            (F::MinorLoss, _) => pipe.minor_loss,
            (F::Diameter, Section::Circle { diameter }) => diameter,
            (F::Width, Section::Rectangle { width, .. } | Section::Ellipse { width, .. }) => width,
            (F::Height, Section::Rectangle { height, .. } | Section::Ellipse { height, .. }) => {
                height
            }
            (F::Roughness | F::HazenWilliams | F::Manning | F::FrictionFactor | F::Material, _) => {
                return Some(pipe.wall.into());
            }
            _ => return None,
        },
        (LinkKind::Fitting(fitting), _) => match (field, &fitting.shape) {
            (F::Diameter, _) => fitting.diameter,
            (F::K, FittingShape::Uniform(fitting)) => fitting.k_forward(),
            (F::ToDiameter, FittingShape::AreaChange { to_diameter, .. }) => *to_diameter,
            _ => return None,
        },
        (LinkKind::Pump(pump), _) => match (field, &pump.drive, &pump.efficiency) {
            (F::Speed, ..) => pump.speed,
            (F::Power, PumpDrive::Power(value) | PumpDrive::HydraulicPower(value), _)
            | (F::Head, PumpDrive::Head(value), _)
            | (F::Flow, PumpDrive::Flow(value), _)
            | (F::Efficiency, _, Some(Efficiency::Constant(value))) => *value,
            (F::Efficiency, _, None) => 1.0,
            _ => return None,
        },
        (LinkKind::Turbine(turbine), _) => match (field, turbine.duty) {
            (F::Flow, TurbineDuty::Flow(value)) | (F::Head, TurbineDuty::Head(value)) => value,
            (F::Efficiency, _) => turbine.efficiency,
            _ => return None,
        },
        (LinkKind::Valve(valve), _) => match (field, valve.kind) {
            (F::Diameter, _) => valve.diameter,
            (F::MinorLoss, _) => valve.minor_loss,
            (F::Setting, _) => link.setting()?,
            (F::K, ValveKind::Throttle)
            | (F::Kv, ValveKind::ThrottleKv)
            | (F::Cv, ValveKind::ThrottleCv) => valve.setting,
            _ => return None,
        },
    }))
}
