//! A network compiled once, and solved again after each edit.

use std::sync::Arc;

use hydro_graph::{
    Field, Input, LinkIndex, Network, NodeIndex, SelectorError, Status, Stepping, Target, Value,
};

use crate::actions::Change;
use crate::check::Checker;
use crate::conditions::Setting;
use crate::controls::{self, Control};
use crate::engine::Engine;
use crate::holds::valves_at_tanks;
use crate::limits::Passage;
use crate::patterns::Patterns;
use crate::{LinearSolver, Solution};

/// Solves a network at time zero, with the controls that hold then applied.
pub fn solve(network: impl Into<Arc<Network>>) -> Solution {
    let mut solver = Solver::new(network);
    solver.solve();
    solver.solution
}

/// The choice of fast paths. Every choice gives the same answer; the plain ones are for comparison.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Method {
    /// How each step's linear system is solved.
    pub linear: LinearSolver,
    /// Whether trees are stripped and pipes in series merged.
    pub reduce: bool,
    /// Whether friction is evaluated for many pipes at once.
    pub vectorize: bool,
}

impl Default for Method {
    fn default() -> Self {
        Self {
            linear: LinearSolver::Automatic,
            reduce: true,
            vectorize: true,
        }
    }
}

impl Method {
    /// No fast path at all: the whole network, the plain laws and nalgebra's Cholesky.
    pub const PLAIN: Self = Self {
        linear: LinearSolver::Cholesky,
        reduce: false,
        vectorize: false,
    };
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
    pub(crate) method: Method,
    pub(crate) stepping: Stepping,
    pub(crate) patterns: Patterns,
    pub(crate) controls: Arc<[Control]>,
    pub(crate) checker: Checker,
    pub(crate) passages: Vec<Passage>,
    pub(crate) valves_at_tanks: Arc<[LinkIndex]>,
    /// For each link, whether it is compiled so that its setting can change freely.
    pub(crate) changeable: Vec<bool>,
    pub(crate) overrides: Vec<(LinkIndex, Override)>,
    pub(crate) engine: Option<Engine>,
    /// The slower formulation that always has a solution, compiled when first needed.
    pub(crate) rationed: Option<Engine>,
    /// Whether the last solve ended in flows and heads that are worth starting from.
    pub(crate) converged: bool,
    pub(crate) short: bool,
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
    pub(crate) stalled: Vec<LinkIndex>,
    /// The links in which nothing resists the flow.
    pub(crate) runaways: Vec<LinkIndex>,
    /// The iterations of this instant's earlier solves.
    pub(crate) carried_iterations: u32,
    pub(crate) compilations: usize,
    /// The checkpoint last restored, and the inputs edited since.
    origin: Option<(Checkpoint, Vec<Input>)>,
    /// An earlier copy of the network and the elements edited since, to save copying it again.
    spare: Option<(Arc<Network>, Vec<Target>)>,
}

/// A solver's inputs and starting point, frozen so that any number of threads can return to them.
#[derive(Clone)]
pub struct Checkpoint(Arc<Solver>);

impl Checkpoint {
    /// A new solver that stands at this checkpoint.
    pub fn solver(&self) -> Solver {
        Solver {
            origin: Some((self.clone(), Vec::new())),
            ..Solver::clone(&self.0)
        }
    }
}

impl Solver {
    /// Prepares a network, given by value, by reference or in an [`Arc`].
    pub fn new(network: impl Into<Arc<Network>>) -> Self {
        Self::with_method(network, Method::default())
    }

    /// Prepares a network for a chosen method.
    pub fn with_method(network: impl Into<Arc<Network>>, method: Method) -> Self {
        let network = network.into();
        let mut changeable = vec![false; network.link_count()];
        network
            .controlled_links()
            .iter()
            .for_each(|link| changeable[link.index()] = true);
        Self {
            method,
            stepping: network.times().stepping,
            patterns: Patterns::new(&network),
            controls: controls::resolve(&network).into(),
            checker: Checker::new(&network),
            passages: Passage::all(&network),
            valves_at_tanks: valves_at_tanks(&network).into(),
            changeable,
            overrides: Vec::new(),
            engine: None,
            rationed: None,
            converged: false,
            short: false,
            acted: Vec::new(),
            contested: Vec::new(),
            in_conflict: Vec::new(),
            resting: Vec::new(),
            tank_inflows: Vec::new(),
            stalled: Vec::new(),
            runaways: Vec::new(),
            carried_iterations: 0,
            compilations: 0,
            origin: None,
            spare: None,
            solution: Solution::unsolved(network),
        }
    }

    /// The network, with every edit made so far.
    pub fn network(&self) -> &Network {
        &self.solution.network
    }

    /// Solves at time zero, with the controls that hold then applied.
    pub fn solve(&mut self) -> &Solution {
        self.undo_actions(0);
        for passage in &mut self.passages {
            passage.needed = false;
        }
        self.apply_patterns();
        self.apply_speed_patterns();
        self.apply_controls(|_| 0.0);
        self.solve_instant();
        self.note_undone_edits();
        &self.solution
    }

    /// Changes one input. A value that would make the network invalid changes nothing.
    pub fn set(&mut self, input: Input, value: impl Into<Value>) -> Result<(), SelectorError> {
        self.own_network().set(input, value)?;
        self.log_edit(input);
        self.refresh(input);
        Ok(())
    }

    /// Applies an assignment such as `P1.diameter=150 mm`.
    pub fn assign(&mut self, assignment: &str) -> Result<(), SelectorError> {
        let (input, value) = self.network().assignment(assignment)?;
        self.set(input, value)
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
        self.rationed = None;
    }

    /// Compiles once for links that are about to be opened or closed, rather than once for each.
    pub fn expect_switching(&mut self, links: impl IntoIterator<Item = LinkIndex>) {
        for link in links {
            if !std::mem::replace(&mut self.changeable[link.index()], true) {
                (self.engine, self.rationed) = (None, None);
            }
        }
    }

    /// How many times the equations have been compiled.
    pub fn compilations(&self) -> usize {
        self.compilations
    }

    /// Freezes the present inputs and starting point. Solve first, so that the start is a good one.
    pub fn checkpoint(&self) -> Checkpoint {
        let mut frozen = Self {
            origin: None,
            spare: None,
            ..self.clone()
        };
        // A new solver at the checkpoint must start exactly as a restored one does.
        frozen.engine.iter_mut().for_each(Engine::forget_lines);
        Checkpoint(Arc::new(frozen))
    }

    /// Returns to a checkpoint, at a cost that follows the number of edits since the last return.
    ///
    /// The next solve then gives the same bits whatever this solver did in between.
    pub fn restore(&mut self, checkpoint: &Checkpoint) {
        let base = &*checkpoint.0;
        let edits = self
            .origin
            .take()
            .filter(|(origin, _)| Arc::ptr_eq(&origin.0, &checkpoint.0));
        let Some((origin, mut edits)) =
            edits.filter(|_| self.converged && base.converged && !base.short)
        else {
            *self = checkpoint.solver();
            return;
        };
        self.overrides.clone_from(&base.overrides);
        self.spare = None;
        for input in edits.drain(..) {
            Arc::make_mut(&mut self.solution.network).revert(input.target, base.network());
            self.refresh(input);
        }
        let conditions = &mut self.solution.conditions;
        if conditions.draws != base.solution.conditions.draws {
            conditions.draws.clone_from(&base.solution.conditions.draws);
            conditions.demand_revision += 1;
        }
        (self.rationed, self.short) = (None, false);
        match (&mut self.engine, &base.engine) {
            (Some(engine), Some(original)) if engine.is_compiled_with(original) => {
                engine.resume_from(original)
            }
            _ => *self = checkpoint.solver(),
        }
        self.solution
            .hydraulics
            .copy_start_from(&base.solution.hydraulics);
        self.origin = Some((origin, edits));
    }

    fn log_edit(&mut self, input: Input) {
        // Past this many edits, a fresh copy is as cheap as undoing them.
        let most = 4 * (self.network().node_count() + self.network().link_count());
        self.origin.take_if(|(_, edits)| edits.len() > most);
        self.spare.take_if(|(_, edits)| edits.len() > most);
        if let Some((_, edits)) = &mut self.origin {
            edits.push(input);
        }
        if let Some((_, edits)) = &mut self.spare {
            edits.push(input.target);
        }
    }

    /// A caller who keeps the last solution while editing shares the network, so two copies alternate.
    fn own_network(&mut self) -> &mut Network {
        let current = &mut self.solution.network;
        if Arc::get_mut(current).is_none() {
            let shared = Arc::clone(current);
            if let Some((mut spare, edits)) = self.spare.take()
                && let Some(network) = Arc::get_mut(&mut spare)
            {
                edits
                    .into_iter()
                    .for_each(|target| network.revert(target, &shared));
                *current = spare;
            }
            self.spare = Some((shared, Vec::new()));
        }
        Arc::make_mut(current)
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
        self.log_edit(input);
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
