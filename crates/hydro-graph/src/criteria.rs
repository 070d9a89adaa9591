//! What a design must meet: pressures at junctions, and velocities in pipes.

use hydro_core::Quantity;

use crate::{Id, InvalidNetwork, Network, Selector, Target, validate};

/// One kind of limit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Criterion {
    /// The least pressure at a junction.
    MinPressure,
    /// The greatest pressure at a junction.
    MaxPressure,
    /// The greatest speed of the flow in a pipe, whichever way it runs.
    MaxVelocity,
}

impl Criterion {
    /// Each of them.
    pub const ALL: &[Self] = &[Self::MinPressure, Self::MaxPressure, Self::MaxVelocity];

    /// Its key in files and results.
    pub fn name(self) -> &'static str {
        match self {
            Self::MinPressure => "min_pressure",
            Self::MaxPressure => "max_pressure",
            Self::MaxVelocity => "max_velocity",
        }
    }

    /// The code of the warning that it is not met.
    #[doc(hidden)]
    pub fn breach_code(self) -> &'static str {
        match self {
            Self::MinPressure => "pressure-too-low",
            Self::MaxPressure => "pressure-too-high",
            Self::MaxVelocity => "velocity-too-high",
        }
    }

    /// What it measures.
    pub fn quantity(self) -> Quantity {
        match self {
            Self::MinPressure | Self::MaxPressure => Quantity::Pressure,
            Self::MaxVelocity => Quantity::Velocity,
        }
    }

    /// The infinite limit, which nothing can fail.
    pub fn unlimited(self) -> f64 {
        match self {
            Self::MinPressure => f64::NEG_INFINITY,
            Self::MaxPressure | Self::MaxVelocity => f64::INFINITY,
        }
    }

    /// How far a value is on the wrong side of a limit; negative if it has that much to spare.
    #[inline]
    pub fn excess(self, value: f64, limit: f64) -> f64 {
        match self {
            Self::MinPressure => limit - value,
            Self::MaxPressure | Self::MaxVelocity => value - limit,
        }
    }
}

/// A limit, or none, for each [`Criterion`], in Pa and m/s.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Limits([Option<f64>; Criterion::ALL.len()]);

impl Limits {
    /// One of them, if it is set.
    pub fn get(&self, criterion: Criterion) -> Option<f64> {
        self.0[criterion as usize]
    }

    /// Sets one of them.
    pub fn set(&mut self, criterion: Criterion, limit: f64) {
        self.0[criterion as usize] = Some(limit);
    }

    /// Those that are set.
    pub fn iter(&self) -> impl Iterator<Item = (Criterion, f64)> {
        (Criterion::ALL.iter()).filter_map(|&criterion| Some((criterion, self.get(criterion)?)))
    }
}

/// Limits that replace the general ones for some junctions or pipes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Exception {
    /// An id, or a pattern such as `J1*` or `tag:Works`. Pressures go to the junctions that it
    /// names, and a velocity to the pipes.
    pub id: Id,
    /// One that is [`unlimited`](Criterion::unlimited) exempts them.
    pub limits: Limits,
}

impl Exception {
    /// An exception for the elements that `id` names.
    pub fn new(id: impl Into<Id>, limits: Limits) -> Self {
        Self {
            id: id.into(),
            limits,
        }
    }
}

/// The limits that every junction and pipe must keep. A breach is a warning.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Criteria {
    /// Those of all but the exceptions.
    pub limits: Limits,
    /// Whether the general pressures hold only at junctions that have a demand.
    pub customers_only: bool,
    /// Where several set one limit, the last wins.
    pub exceptions: Vec<Exception>,
}

impl Criteria {
    /// Whether nothing is limited.
    pub fn is_empty(&self) -> bool {
        self.limits.iter().all(|(_, value)| value.is_infinite()) && self.exceptions.is_empty()
    }
}

/// One limit on one element.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Limit {
    /// A junction or a pipe.
    pub target: Target,
    /// What is limited.
    pub criterion: Criterion,
    /// In Pa or m/s.
    pub value: f64,
}

impl Network {
    /// What its design must meet.
    pub fn criteria(&self) -> &Criteria {
        &self.settings.criteria
    }

    /// Replaces its criteria. Those that are invalid change nothing.
    pub fn set_criteria(&mut self, criteria: Criteria) -> Result<(), InvalidNetwork> {
        let mut faults = Vec::new();
        validate::criteria(self, &criteria, &mut faults);
        if !faults.is_empty() {
            return Err(InvalidNetwork { faults });
        }
        self.settings.criteria = criteria;
        Ok(())
    }

    /// Every limit that its criteria set, element by element.
    pub fn limits(&self) -> Vec<Limit> {
        self.limits_under(self.criteria())
    }

    pub(crate) fn limits_under(&self, criteria: &Criteria) -> Vec<Limit> {
        if criteria.is_empty() {
            return Vec::new();
        }
        let mut own = foldhash::HashMap::default();
        for exception in &criteria.exceptions {
            for (criterion, value) in exception.limits.iter() {
                let targets = self.limited_by(criterion, &exception.id).into_iter();
                own.extend(targets.map(|target| ((target, criterion), value)));
            }
        }
        let nodes = self.nodes().map(|(index, node)| {
            let is_customer = node.as_junction().is_some_and(|it| it.base_demand() > 0.0);
            (Target::Node(index), is_customer || !criteria.customers_only)
        });
        let links = self.links().map(|(index, _)| (Target::Link(index), true));
        let mut limits = Vec::new();
        for (target, is_covered) in nodes.chain(links) {
            for &criterion in Criterion::ALL
                .iter()
                .filter(|&&it| self.can_limit(it, target))
            {
                let general = criteria.limits.get(criterion).filter(|_| is_covered);
                let value = own.get(&(target, criterion)).copied().or(general);
                let value = value.filter(|value| value.is_finite());
                limits.extend(value.map(|value| Limit {
                    target,
                    criterion,
                    value,
                }));
            }
        }
        limits
    }

    /// The junctions or pipes that an exception's id names. An id spelt exactly so wins.
    pub(crate) fn limited_by(&self, criterion: Criterion, id: &str) -> Vec<Target> {
        let exact = match criterion {
            Criterion::MinPressure | Criterion::MaxPressure => self.find_node(id).map(Target::Node),
            Criterion::MaxVelocity => self.find_link(id).map(Target::Link),
        };
        let mut named = exact.map_or_else(|| Selector::matching(self, id), |only| vec![only]);
        named.retain(|&target| self.can_limit(criterion, target));
        named
    }

    fn can_limit(&self, criterion: Criterion, target: Target) -> bool {
        match (criterion.quantity(), target) {
            (Quantity::Pressure, Target::Node(node)) => self.node(node).as_junction().is_some(),
            (Quantity::Velocity, Target::Link(link)) => self.link(link).as_pipe().is_some(),
            _ => false,
        }
    }
}
