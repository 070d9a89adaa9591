//! The pipe network as a graph: building, validation, topology and reduction.
//!
//! Every number is SI, and pressures are gauge.
//!
//! ```
//! use hydro_core::Wall;
//! use hydro_graph::{Junction, Network, Pipe, Reservoir};
//!
//! let network = Network::builder()
//!     .node("Lake", Reservoir::new(50.0))
//!     .node("Farm", Junction::new(12.0).with_demand(0.02))
//!     .link("Main", "Lake", "Farm", Pipe::new(800.0, 0.15, Wall::HazenWilliams(130.0)))
//!     .build()?;
//! assert_eq!(network.link_count(), 1);
//! # Ok::<(), hydro_graph::InvalidNetwork>(())
//! ```

#[macro_use]
mod kinds;

mod builder;
mod control;
mod criteria;
#[doc(hidden)]
pub mod element;
mod fault;
mod input;
mod kept;
mod link;
mod machine;
mod network;
mod node;
mod options;
mod quality;
mod reduction;
mod selector;
mod topology;
mod validate;
mod valve;

pub use builder::NetworkBuilder;
pub use control::{
    Action, Condition, Control, LinkAction, LinkAttribute, NodeAttribute, Relation, Rule, Side,
    Subject, Trigger,
};
pub use criteria::{Criteria, Criterion, Exception, Limit, Limits};
pub use fault::{Fault, InvalidNetwork, Place};
pub use input::{Field, Input, InputGroup, Span, Value};
#[doc(hidden)]
pub use input::{Ordered, Outdates};
pub use kept::{EpanetCurve, EpanetExtras, Label};
#[doc(hidden)]
pub use link::LinkView;
pub use link::{Component, FittingLink, FittingShape, Leakage, Link, LinkKind, Pipe, Status};
pub use machine::{Pump, PumpDrive, Turbine, TurbineDuty};
pub use network::{IdTable, Network};
#[doc(hidden)]
pub use node::NodeView;
pub use node::{
    Demand, Junction, JunctionEmitter, Node, NodeKind, Outlet, Reservoir, Tank, TankShape,
};
pub use options::{
    DemandModel, Energy, Options, Pattern, PressureLimits, Stepping, Times, Tolerances,
};
pub use quality::{Analysis, Dose, Mixing, Quality, QualitySource, Reactions, SourceKind};
#[doc(hidden)]
pub use reduction::{Chain, LinkRole, Reduction};
pub use selector::{Selector, SelectorError, Target};
pub use topology::{Components, Hop, SpanningForest};
pub use valve::{Capacity, Valve, ValveKind};

/// The name of a node, link, pattern or rule.
pub type Id = compact_str::CompactString;
/// The position of a node in its network.
pub type NodeIndex = petgraph::graph::NodeIndex;
/// The position of a link in its network.
pub type LinkIndex = petgraph::graph::EdgeIndex;
