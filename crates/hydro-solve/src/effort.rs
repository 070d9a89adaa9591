//! The work of one solve: its count of iterations, its budget and its trace.

use serde::Serialize;

use crate::LinearSolver;

/// One linear solve, as [`Solver::record_trace`](crate::Solver::record_trace) records it. In SI.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Iteration {
    /// The strategy that it belongs to: `newton`, `in-turn`, `rationed` or `rationed-in-turn`.
    pub strategy: &'static str,
    /// What factorised the Jacobian; never `Automatic`.
    pub linear_solver: LinearSolver,
    /// The worst imbalance of flow at a junction before the step.
    pub mass: f64,
    /// The worst imbalance of head along a link, or links in series, before the step.
    pub energy: f64,
    /// The largest change of flow that the step calls for.
    pub step: f64,
    /// How many links and outflows then changed status.
    pub switches: u32,
    /// What else altered the step or followed it, such as `line-search`.
    pub safeguards: Vec<&'static str>,
}

/// A departure from plain Newton steps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Safeguard {
    LineSearch,
    Retreat,
    WildStep,
    LongStep,
    ZoneShift,
    LowerFloors,
    HigherFloors,
    RisingCurve,
    LeastThrottle,
    OtherAnswer,
    SomeSwitches,
}

impl Safeguard {
    fn name(self) -> &'static str {
        match self {
            Self::LineSearch => "line-search",
            Self::Retreat => "retreat",
            Self::WildStep => "wild-step",
            Self::LongStep => "long-step",
            Self::ZoneShift => "zone-shift",
            Self::LowerFloors => "lower-floors",
            Self::HigherFloors => "higher-floors",
            Self::RisingCurve => "rising-curve",
            Self::LeastThrottle => "least-throttle",
            Self::OtherAnswer => "other-answer",
            Self::SomeSwitches => "some-switches",
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Effort {
    pub(crate) iterations: u32,
    /// The count of iterations at which the budget is spent…
    budget_end: u32,
    /// …and that at which the present attempt must give up.
    deadline: u32,
    /// How often the strategies have all failed.
    pub(crate) round: usize,
    pub(crate) strategy: &'static str,
    pub(crate) trace: Option<Vec<Iteration>>,
}

impl Effort {
    pub(crate) fn restart(&mut self) {
        self.iterations = 0;
        if let Some(trace) = &mut self.trace {
            trace.clear();
        }
    }

    /// Sets the budget of the strategies that follow, counting from `start` iterations.
    pub(crate) fn set_budget(&mut self, start: u32, iterations: u32) {
        self.budget_end = start.saturating_add(iterations);
    }

    /// Lets the next attempt take one part in so many of what is left, so that none starves the rest.
    pub(crate) fn grant_one_part_in(&mut self, parts: u32) {
        self.deadline = self.iterations + self.budget_end.saturating_sub(self.iterations) / parts;
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.iterations >= self.deadline
    }

    /// The iteration in progress, if a trace is kept.
    pub(crate) fn latest(&mut self) -> Option<&mut Iteration> {
        self.trace.as_mut()?.last_mut()
    }

    pub(crate) fn note(&mut self, safeguard: Safeguard) {
        if let Some(iteration) = self.latest()
            && !iteration.safeguards.contains(&safeguard.name())
        {
            iteration.safeguards.push(safeguard.name());
        }
    }
}
