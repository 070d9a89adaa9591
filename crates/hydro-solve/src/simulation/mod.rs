//! A network through time, one solved instant after another.

mod adaptive;
mod clock;
mod epanet;
mod events;
mod findings;
mod ledger;
mod summary;
mod tanks;

use std::sync::Arc;

use hydro_graph::{Action, Field, Input, Network, SelectorError, Stepping, Target, Value};

use adaptive::Adaptive;
use clock::Clock;
pub use events::Event;
use events::Watch;
use findings::Findings;
use ledger::Ledger;
pub use summary::{Interruption, LowPressure, PumpEnergy, Summary, TankRange, WaterBalance};
use tanks::Store;

use crate::{Solution, Solver};

/// One solved instant of a simulation.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Step<'a> {
    /// The flows and heads at [`Solution::time`], checked like any steady solution.
    pub solution: &'a Solution,
    /// Whether this is one of the network's report times.
    pub is_report: bool,
    /// What switched on arriving here.
    pub events: &'a [Event],
}

/// A run over a network's duration. It keeps no series, so its memory does not grow with time.
///
/// ```
/// use hydro_core::Wall;
/// use hydro_graph::{Junction, Network, Pipe, Tank, TankShape};
/// use hydro_solve::Simulation;
///
/// let network = Network::builder()
///     .node("Tank", Tank::new(20.0, 4.0, TankShape::Cylinder(10.0)))
///     .node("Village", Junction::new(0.0).with_demand(0.005))
///     .link("Main", "Tank", "Village", Pipe::new(500.0, 0.1, Wall::HazenWilliams(130.0)))
///     .duration(6.0 * 3600.0)
///     .build()?;
/// let mut simulation = Simulation::new(network);
/// while let Some(step) = simulation.step() {
///     assert!(step.solution.is_solved());
/// }
/// assert!((simulation.summary().balance.delivered - 108.0).abs() < 1e-6);
/// # Ok::<(), hydro_graph::InvalidNetwork>(())
/// ```
#[derive(Clone)]
pub struct Simulation {
    solver: Solver,
    clock: Clock,
    stores: Vec<Store>,
    adaptive: Adaptive,
    ledger: Ledger,
    watch: Watch,
    findings: Findings,
    /// Whether an edit has outdated the last solution.
    edited: bool,
}

impl Simulation {
    /// A run with the network's own way of stepping.
    pub fn new(network: impl Into<Arc<Network>>) -> Self {
        let network = network.into();
        let stepping = network.times().stepping;
        Self::with_stepping(network, stepping)
    }

    /// A run with a chosen way of stepping.
    pub fn with_stepping(network: impl Into<Arc<Network>>, stepping: Stepping) -> Self {
        let mut solver = Solver::new(network);
        solver.stepping = stepping;
        let network = solver.network();
        let stores = Store::all(network);
        Self {
            clock: Clock::new(network),
            adaptive: Adaptive::default(),
            ledger: Ledger::new(network, &stores),
            watch: Watch::new(network),
            findings: Findings::new(network),
            edited: false,
            stores,
            solver,
        }
    }

    /// The network, with every edit made so far.
    pub fn network(&self) -> &Network {
        self.solver.network()
    }

    /// How many steps of the whole run are report times.
    pub fn report_count(&self) -> usize {
        self.clock.report_count()
    }

    /// Moves to the next instant and solves it. Gives nothing once the duration is reached.
    pub fn step(&mut self) -> Option<Step<'_>> {
        if self.ledger.steps == 0 {
            self.solver.solve();
        } else if self.clock.is_over(self.solver.solution.time()) {
            return None;
        } else {
            self.advance();
        }
        self.edited = false;
        self.stores
            .iter_mut()
            .for_each(|store| store.take_inflow(&self.solver.solution));
        self.watch
            .look(&self.solver, &self.stores, self.clock.rule_step);
        self.solver.acted.clear();
        let solution = &self.solver.solution;
        self.ledger.enter(solution, &self.stores);
        self.findings.enter(solution);
        Some(Step {
            solution,
            is_report: self.clock.is_report(solution.time()),
            events: &self.watch.events,
        })
    }

    fn advance(&mut self) {
        if self.edited {
            self.solver.apply_patterns();
            self.solver.solve_instant();
            self.stores
                .iter_mut()
                .for_each(|store| store.take_inflow(&self.solver.solution));
            self.ledger.resample(&self.solver.solution);
        }
        let seconds_of_slack = if self.solver.stepping == Stepping::Epanet {
            self.advance_like_epanet();
            epanet::SLACK
        } else {
            self.advance_adaptively();
            adaptive::SLACK
        };
        self.solver.apply_patterns();
        let (network, stores) = (Arc::clone(&self.solver.solution.network), &self.stores);
        self.solver.apply_controls(|node| {
            Store::find(stores, node)
                .map_or(0.0, |store| store.level_change(&network, seconds_of_slack))
        });
        self.solver.solve_instant();
    }

    /// Changes one input from the present instant on. A tank's `level` is its level now.
    pub fn set(&mut self, input: Input, value: impl Into<Value>) -> Result<(), SelectorError> {
        let value = value.into();
        let running = match input.target {
            Target::Link(link) => self
                .solver
                .solution
                .conditions
                .settings
                .get(link.index())
                .map(|&setting| (link, setting)),
            _ => None,
        };
        self.solver.set(input, value)?;
        let Solution {
            network,
            conditions,
            ..
        } = &mut self.solver.solution;
        // What controls have done to a link so far stays, apart from what this edit replaces.
        if let Some((index, setting)) = running.filter(|_| self.ledger.steps > 0) {
            let link = network.link(index);
            conditions.settings[index.index()] = match (input.field, link.setting()) {
                (Field::Speed | Field::Setting | Field::K | Field::Kv | Field::Cv, Some(new)) => {
                    setting.after(Action::Set(new), link)
                }
                (Field::Status, _) => crate::conditions::Setting {
                    status: link.status,
                    ..setting
                },
                _ => setting,
            };
        }
        for store in &mut self.stores {
            let before = store.volume;
            store.refresh(
                network,
                input
                    == Input {
                        target: Target::Node(store.node),
                        field: Field::Level,
                    },
            );
            self.ledger.top_up(store.volume - before);
            store.publish(network, conditions);
        }
        self.clock = Clock::new(network);
        self.watch.include(input.target);
        self.findings.refresh(network);
        (self.adaptive, self.edited) = (Adaptive::default(), true);
        Ok(())
    }

    /// Applies an assignment such as `V1.setting=30 m` from the present instant on.
    pub fn assign(&mut self, assignment: &str) -> Result<(), SelectorError> {
        let (input, value) = self.network().assignment(assignment)?;
        self.set(input, value)
    }

    /// The run so far: tanks, pumps, the lowest pressures, the water balance and all findings.
    pub fn summary(&self) -> Summary {
        let solution = &self.solver.solution;
        let mut summary = self.ledger.summary(solution, &self.stores);
        self.findings
            .complete(solution, &self.watch.chattering(), &mut summary);
        summary
    }
}
