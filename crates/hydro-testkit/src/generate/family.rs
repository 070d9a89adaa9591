//! The families of network, and what each is made of.

/// A kind of generated network.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Pipes of every law and section, and fittings, in trees and loops.
    Pipes,
    /// Pumps of every drive and fit, turbines and check valves.
    Machines,
    /// Mostly valves, so that they meet in series, in parallel and at fixed heads.
    Valves,
    /// Emitters, leaks and pressure-driven demand.
    Outflows,
    /// Everything at once.
    Mixed,
    /// Loops and branches with no flow, beside ones with some.
    IdleLoops,
    /// No flow anywhere.
    Still,
    /// Flows from a millilitre a second to tens of cubic metres.
    FlowScales,
    /// Resistances twelve or more orders of magnitude apart.
    Resistances,
    /// Reynolds numbers from 1,800 to 4,400.
    Transition,
    /// Laminar flow in bores of about a millimetre.
    Capillaries,
    /// Only what an `.inp` file can say and EPANET means in the same way.
    Epanet,
    /// Elements thrown together at random, with no solution promised.
    Forward,
}

impl Family {
    /// Every family. Seeds go through them in turn.
    pub const ALL: [Self; 13] = [
        Self::Pipes,
        Self::Machines,
        Self::Valves,
        Self::Outflows,
        Self::Mixed,
        Self::IdleLoops,
        Self::Still,
        Self::FlowScales,
        Self::Resistances,
        Self::Transition,
        Self::Capillaries,
        Self::Epanet,
        Self::Forward,
    ];

    /// The family of the network that a seed gives.
    pub fn of(seed: u64) -> Self {
        Self::ALL[(seed % Self::ALL.len() as u64) as usize]
    }

    /// The seeds of this family, in order.
    pub fn seeds(self) -> impl Iterator<Item = u64> {
        (self as u64..).step_by(Self::ALL.len())
    }

    pub(super) fn recipe(self) -> Recipe {
        let mut recipe = Recipe {
            flows: (1e-4, 0.1),
            drops: (0.02, 15.0),
            ..Recipe::default()
        };
        let r = &mut recipe;
        (r.machines, r.valves, r.outflows, r.blocked, r.idle) = match self {
            Self::Pipes | Self::Transition => (0.0, 0.0, 0.0, 0.0, 0.0),
            Self::Machines => (0.35, 0.0, 0.0, 0.2, 0.03),
            Self::Valves => (0.03, 0.7, 0.0, 0.25, 0.03),
            Self::Outflows => (0.03, 0.05, 0.7, 0.1, 0.03),
            Self::Mixed | Self::Forward => (0.12, 0.3, 0.25, 0.2, 0.05),
            Self::IdleLoops => (0.03, 0.05, 0.0, 0.1, 0.3),
            Self::Still => (0.0, 0.1, 0.1, 0.15, 1.0),
            Self::FlowScales | Self::Resistances | Self::Capillaries => {
                (0.03, 0.05, 0.05, 0.05, 0.02)
            }
            Self::Epanet => (0.06, 0.15, 0.15, 0.15, 0.02),
        };
        match self {
            Self::FlowScales => r.flows = (1e-6, 30.0),
            Self::Resistances => (r.flows, r.drops) = ((1e-5, 1.0), (1e-6, 100.0)),
            Self::Transition => (r.flows, r.drops) = ((2e-5, 3e-4), (0.003, 1.0)),
            Self::Capillaries => (r.flows, r.drops) = ((1e-10, 1e-7), (0.01, 5.0)),
            Self::Epanet => (r.flows, r.drops) = ((1e-3, 0.05), (0.2, 10.0)),
            _ => {}
        }
        recipe
    }
}

/// The chance of each feature, and the ranges of size.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Recipe {
    pub(super) machines: f64,
    pub(super) valves: f64,
    pub(super) outflows: f64,
    /// Of a link that holds back a fall of head.
    pub(super) blocked: f64,
    /// Of a branch in which nothing flows.
    pub(super) idle: f64,
    /// Of one stream, m³/s.
    pub(super) flows: (f64, f64),
    /// Along one branch link, m.
    pub(super) drops: (f64, f64),
}
