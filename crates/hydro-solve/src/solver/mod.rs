//! A network compiled once, and solved again after each edit.

mod alternatives;
mod checkpoint;
mod engines;
mod extrapolation;
mod follower;
mod holds;
mod instant;
mod lanes;
mod limits;
mod refresh;
mod sensitivity;
mod stage;
mod strategies;

use std::sync::Arc;

use hydro_graph::{
    Field, Input, LinkIndex, Network, NodeIndex, SelectorError, Status, Stepping, Target, Value,
};

pub use checkpoint::Checkpoint;
use checkpoint::Journal;
use engines::Engines;
use holds::valves_at_tanks;
pub use lanes::Lanes;
use limits::Passage;
pub use sensitivity::{Response, Sensitivities};

use crate::check::Checker;
use crate::model::settings::Setting;
use crate::operation::actions::Change;
use crate::operation::controls::{self, Control};
use crate::operation::patterns::Patterns;
use crate::{Method, Solution};

/// Solves a network at time zero, with the controls that hold then applied.
pub fn solve(network: impl Into<Arc<Network>>) -> Solution {
    let mut solver = Solver::new(network);
    solver.solve();
    solver.solution
}

/// What the caller has laid over a link's own setting and its controls.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Override {
    status: Option<Status>,
    flow: Option<f64>,
}

/// A network compiled for solving, with its own scratch. Each solve starts from the last.
///
/// An edit that changes only numbers keeps the compilation. One that changes the shape of the
/// equations, such as closing a pipe for the first time, compiles again by itself.
#[derive(Clone)]
pub struct Solver {
    pub(crate) solution: Solution,
    pub(crate) engines: Engines,
    pub(crate) checker: Checker,
    journal: Journal,
    pub(crate) stepping: Stepping,
    pub(crate) patterns: Patterns,
    pub(crate) controls: Arc<[Control]>,
    pub(crate) passages: Vec<Passage>,
    valves_at_tanks: Arc<[LinkIndex]>,
    pub(crate) overrides: Vec<(LinkIndex, Override)>,
    /// Whether the last solve ended in flows and heads that are worth starting from.
    pub(crate) converged: bool,
    /// What patterns, controls and rules have changed since this was last cleared, with the settings before.
    pub(crate) acted: Vec<Change>,
    /// The links that rules still wanted to change when the last instant ended.
    pub(crate) contested: Vec<LinkIndex>,
    /// The links on which pressure controls undid each other at the last instant.
    pub(crate) in_conflict: Vec<LinkIndex>,
    /// The links that only the clock may change, because they chatter.
    pub(crate) resting: Vec<LinkIndex>,
    /// The flow with which each tank of a simulation came to this instant.
    pub(crate) tank_inflows: Vec<(NodeIndex, f64)>,
    /// The links that the last solve stopped: pumps with nowhere to deliver, and the runaways.
    stalled: Vec<LinkIndex>,
    /// The regulators that were last tried for looseness.
    holders: Vec<LinkIndex>,
    /// The links in which nothing resists the flow.
    runaways: Vec<LinkIndex>,
    /// Whether an estimate will do for the next solve that the lanes start.
    wants_estimate: bool,
}

impl Solver {
    /// Prepares a network, given by value, by reference or in an [`Arc`].
    pub fn new(network: impl Into<Arc<Network>>) -> Self {
        Self::with_method(network, Method::default())
    }

    /// Prepares a network for a chosen method.
    pub fn with_method(network: impl Into<Arc<Network>>, method: Method) -> Self {
        let network = network.into();
        Self {
            engines: Engines::new(&network, method),
            journal: Journal::default(),
            stepping: network.times().stepping,
            patterns: Patterns::new(&network),
            controls: controls::resolve(&network).into(),
            checker: Checker::new(&network),
            passages: Passage::all(&network),
            valves_at_tanks: valves_at_tanks(&network).into(),
            overrides: Vec::new(),
            converged: false,
            acted: Vec::new(),
            contested: Vec::new(),
            in_conflict: Vec::new(),
            resting: Vec::new(),
            tank_inflows: Vec::new(),
            stalled: Vec::new(),
            holders: Vec::new(),
            runaways: Vec::new(),
            wants_estimate: false,
            solution: Solution::unsolved(network),
        }
    }

    /// The network, with every edit made so far.
    pub fn network(&self) -> &Network {
        &self.solution.network
    }

    /// Solves at time zero, with the controls that hold then applied.
    pub fn solve(&mut self) -> &Solution {
        if self.solution.iterations() > 0 {
            self.expect_repeats();
        }
        self.solve_at_time_zero();
        self.holders.clear();
        self.find_loose_regulators();
        &self.solution
    }

    /// What the last solve gave.
    #[doc(hidden)]
    pub fn last_solution(&self) -> &Solution {
        &self.solution
    }

    /// Whether each later solve records its iterations, for [`Solution::trace`].
    pub fn record_trace(&mut self, on: bool) {
        self.solution.effort.trace = on.then(Vec::new);
    }

    /// Tries the regulators that are at their settings, unless they are those last tried.
    pub(crate) fn find_loose_regulators(&mut self) {
        let tolerance = self.network().options().tolerances.energy;
        let Some(engine) = self.engines.last_mut().filter(|_| self.converged) else {
            return;
        };
        let holders = engine.holders(&self.solution.hydraulics, tolerance);
        if holders != self.holders && !holders.is_empty() {
            self.solution.loose_regulators =
                engine.loose_among(&holders, &self.solution.hydraulics, tolerance);
            self.holders = holders;
        }
    }

    /// Takes the paths that cost more at first and less each time.
    pub(crate) fn expect_repeats(&mut self) {
        self.engines.expect_repeats();
        self.checker.laws.expect_repeats(&self.solution.network);
    }

    pub(crate) fn solve_at_time_zero(&mut self) {
        self.set_time_zero();
        self.solve_instant();
        self.note_undone_edits();
    }

    /// Applies the patterns, and the controls that need no solution.
    fn set_time_zero(&mut self) {
        self.undo_actions(0);
        for passage in &mut self.passages {
            passage.needed = false;
        }
        self.apply_patterns();
        self.apply_speed_patterns();
        self.apply_controls(|_| 0.0);
    }

    /// Changes one input. A value that would make the network invalid changes nothing.
    pub fn set(&mut self, input: Input, value: impl Into<Value>) -> Result<(), SelectorError> {
        (self.journal.own(&mut self.solution.network)).set(input, value)?;
        self.journal.enter(&self.solution.network, input);
        self.refresh(input);
        Ok(())
    }

    /// Applies an assignment such as `P1.diameter=150 mm`.
    pub fn assign(&mut self, assignment: &str) -> Result<(), SelectorError> {
        let mut changes = self.network().assignments(assignment)?.into_iter();
        changes.try_for_each(|(input, value)| self.set(input, value))
    }

    /// Holds a link at a status whatever its patterns and controls say, or with `None` releases it.
    pub fn force_status(&mut self, link: LinkIndex, status: Option<Status>) {
        self.set_override(
            link,
            Override {
                status,
                ..self.override_of(link)
            },
        );
    }

    /// Replaces a link by a machine that moves this forward flow, or with `None` puts it back.
    ///
    /// The head that the machine must add is the system curve's. Where the network cannot take
    /// the flow, the solution has a `flow-not-reached` problem.
    pub fn impose_flow(&mut self, link: LinkIndex, flow: Option<f64>) {
        let flow = flow.map(|flow| if flow.is_finite() { flow.max(0.0) } else { 0.0 });
        self.set_override(
            link,
            Override {
                flow,
                ..self.override_of(link)
            },
        );
    }

    /// Draws a flow at a junction on top of its demand, whatever the pattern or pressure. Zero ends it.
    pub fn draw(&mut self, junction: NodeIndex, flow: f64) {
        let is_junction = self.network().node(junction).as_junction().is_some();
        let conditions = &mut self.solution.conditions;
        conditions.draws.retain(|&(node, _)| node != junction);
        conditions
            .draws
            .extend((is_junction && flow.is_finite() && flow != 0.0).then_some((junction, flow)));
        conditions.demand_revision += 1;
        self.engines.rationed = None;
    }

    /// Compiles once for links that are about to be opened or closed, rather than once for each.
    pub fn expect_switching(&mut self, links: impl IntoIterator<Item = LinkIndex>) {
        for link in links {
            self.engines.expect_switching(link);
        }
    }

    /// Whether a link is closed by its own status or by force. Controls may yet change that.
    #[doc(hidden)]
    pub fn is_set_closed(&self, link: LinkIndex) -> bool {
        let setting = self.solution.conditions.settings[link];
        setting.status == Status::Closed && setting.imposed_flow.is_none()
    }

    /// How many times the equations have been compiled.
    pub fn compilations(&self) -> usize {
        self.engines.compilations
    }

    fn override_of(&self, link: LinkIndex) -> Override {
        self.overrides
            .iter()
            .find(|entry| entry.0 == link)
            .map(|entry| entry.1)
            .unwrap_or_default()
    }

    fn set_override(&mut self, link: LinkIndex, laid_over: Override) {
        self.overrides.retain(|entry| entry.0 != link);
        self.overrides
            .extend((laid_over != Override::default()).then_some((link, laid_over)));
        let input = Input {
            target: Target::Link(link),
            field: Field::Status,
        };
        self.journal.enter(&self.solution.network, input);
        self.refresh(input);
    }

    /// A setting with the caller's overrides laid over it.
    pub(crate) fn overridden(&self, link: LinkIndex, mut setting: Setting) -> Setting {
        let Override { status, flow } = self.override_of(link);
        setting.imposed_flow = flow;
        if let Some(status) = status {
            setting.status = status;
            if status != Status::Closed
                && setting.value == 0.0
                && self.network().link(link).as_pump().is_some()
            {
                setting.value = 1.0;
            }
        }
        setting
    }
}
