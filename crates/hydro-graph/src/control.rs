//! Controls and rules, which change links as a simulation runs.

use hydro_core::Quantity;

use crate::{Id, Status};

/// A change to a link.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Action {
    /// Opens a pipe, starts a pump at full speed, or fixes a valve fully open.
    Open,
    /// Closes the link.
    Close,
    /// Gives a pump this speed, or has a valve follow this setting.
    Set(f64),
    /// Leaves the link as it is. In a rule, it keeps rules of lower rank from changing the link.
    Keep,
}

/// A change to a named link.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LinkAction {
    /// The link's id.
    pub link: Id,
    /// What happens to it.
    pub action: Action,
}

impl LinkAction {
    /// Pairs a link with a change.
    pub fn new(link: impl Into<Id>, action: Action) -> Self {
        Self {
            link: link.into(),
            action,
        }
    }
}

/// One change, made whenever one trigger holds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Control {
    /// The change.
    pub action: LinkAction,
    /// When it is made.
    pub trigger: Trigger,
    /// A disabled control is kept but never acts.
    pub enabled: bool,
    /// The user's own words about it.
    pub description: Option<Box<str>>,
}

impl Control {
    /// An enabled control.
    pub fn new(link: impl Into<Id>, action: Action, trigger: Trigger) -> Self {
        Self {
            action: LinkAction::new(link, action),
            trigger,
            enabled: true,
            description: None,
        }
    }
}

/// When a control acts.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Trigger {
    /// A tank's or reservoir's level above its elevation, m.
    Level(Id, Side, f64),
    /// A junction's pressure, Pa.
    Pressure(Id, Side, f64),
    /// Seconds since the start.
    Time(f64),
    /// Seconds since midnight, every day.
    ClockTime(f64),
}

/// The side of a threshold, the threshold included.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// At or above.
    Above,
    /// At or below.
    Below,
}

/// Changes made when a combination of conditions holds, and others when it does not.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Rule {
    /// The rule's name.
    pub id: Id,
    /// Holds when every group has a condition that holds.
    pub conditions: Vec<Vec<Condition>>,
    /// The changes when it holds.
    pub then: Vec<LinkAction>,
    /// The changes when it does not.
    pub otherwise: Vec<LinkAction>,
    /// Of the rules that act on a link the highest wins, then the earliest.
    pub priority: f64,
    /// A disabled rule is kept but never acts.
    pub enabled: bool,
    /// The user's own words about it.
    pub description: Option<Box<str>>,
}

impl Rule {
    /// An enabled rule of priority zero.
    pub fn new(id: impl Into<Id>, conditions: Vec<Vec<Condition>>, then: Vec<LinkAction>) -> Self {
        Self {
            id: id.into(),
            conditions,
            then,
            otherwise: Vec::new(),
            priority: 0.0,
            description: None,
            enabled: true,
        }
    }
}

/// One test in a rule.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Condition {
    /// A number against a value in SI.
    Compare(Subject, Relation, f64),
    /// The link has this status.
    StatusIs(Id, Status),
    /// The link has another status.
    StatusIsNot(Id, Status),
}

/// A number that a rule can test.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Subject {
    /// Something at a node.
    Node(Id, NodeAttribute),
    /// Something in a link.
    Link(Id, LinkAttribute),
    /// The sum of all positive requested demands, m³/s.
    SystemDemand,
    /// Seconds since the start.
    Time,
    /// Seconds since midnight.
    ClockTime,
}

/// A number at a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeAttribute {
    /// Net outflow from the network.
    Demand,
    /// Total head.
    Head,
    /// Head above the elevation.
    Level,
    /// Gauge pressure.
    Pressure,
    /// The time until a filling tank is full.
    FillTime,
    /// The time until a draining tank is empty.
    DrainTime,
}

impl NodeAttribute {
    /// What it measures.
    pub fn quantity(self) -> Quantity {
        match self {
            Self::Demand => Quantity::Flow,
            Self::Head | Self::Level => Quantity::Head,
            Self::Pressure => Quantity::Pressure,
            Self::FillTime | Self::DrainTime => Quantity::Time,
        }
    }
}

/// A number in a link.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkAttribute {
    /// The size of the flow, whichever way it runs.
    Flow,
    /// A pump's speed or a valve's setting.
    Setting,
}

/// A comparison.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    /// `=`
    Equal,
    /// `<>`
    NotEqual,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
}
