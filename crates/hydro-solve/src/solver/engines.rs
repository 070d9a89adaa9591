//! A solver's compilations, each made when first needed.

use hydro_graph::{LinkIndex, Network};

use crate::engine::Engine;
use crate::linear::Choice;
use crate::model::conditions::Conditions;
use crate::system::{Recipe, System};
use crate::{LinearSolver, Method};

#[derive(Clone)]
pub(crate) struct Engines {
    pub(super) method: Method,
    /// For each link, whether it is compiled so that its setting can change freely.
    pub(super) changeable: Vec<bool>,
    /// With every fixed demand met.
    pub(super) exact: Option<Engine>,
    /// The slower formulation that always has a solution.
    pub(super) rationed: Option<Engine>,
    /// Whether the last answer came from that one.
    pub(super) last_was_rationed: bool,
    is_repeated: bool,
    pub(super) compilations: usize,
}

impl Engines {
    pub(super) fn new(network: &Network, method: Method) -> Self {
        let mut changeable = vec![false; network.link_count()];
        for link in network.controlled_links() {
            changeable[link.index()] = true;
        }
        Self {
            method,
            changeable,
            exact: None,
            rationed: None,
            last_was_rationed: false,
            is_repeated: false,
            compilations: 0,
        }
    }

    /// The engine of a formulation, compiled if need be.
    pub(super) fn get(
        &mut self,
        network: &Network,
        conditions: &Conditions,
        is_rationed: bool,
    ) -> &mut Engine {
        let linear = match self.method.linear {
            // Rationing sets conductances so far apart that only the schedule keeps their digits.
            LinearSolver::Automatic if is_rationed => Choice::Named(LinearSolver::Schedule),
            LinearSolver::Automatic if self.is_repeated => Choice::ForRepeats,
            LinearSolver::Automatic => Choice::ForOneSolve,
            named => Choice::Named(named),
        };
        let recipe = Recipe {
            method: self.method,
            linear,
            changeable: &self.changeable,
            is_rationed,
        };
        let slot = if is_rationed {
            &mut self.rationed
        } else {
            &mut self.exact
        };
        slot.get_or_insert_with(|| {
            self.compilations += 1;
            Engine::new(network, conditions, recipe)
        })
    }

    /// The engine that gave the last answer.
    pub(crate) fn last_mut(&mut self) -> Option<&mut Engine> {
        match self.last_was_rationed {
            true => self.rationed.as_mut(),
            false => self.exact.as_mut(),
        }
    }

    pub(super) fn expect_repeats(&mut self) {
        self.is_repeated = true;
        if let Some(engine) = &mut self.exact {
            engine.expect_repeats();
        }
    }

    pub(super) fn expect_switching(&mut self, link: LinkIndex) {
        if !std::mem::replace(&mut self.changeable[link.index()], true) {
            self.clear();
        }
    }

    pub(super) fn clear(&mut self) {
        self.exact = None;
        self.rationed = None;
    }

    /// Drops each engine whose system cannot take an edit. True unless that was the exact one.
    pub(super) fn update(&mut self, take_edit: impl Fn(&mut System) -> bool) -> bool {
        self.rationed
            .take_if(|engine| !take_edit(&mut engine.system));
        self.exact
            .take_if(|engine| !take_edit(&mut engine.system))
            .is_none()
    }
}
