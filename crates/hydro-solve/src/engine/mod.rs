//! One compilation of a network, solved again and again.

mod adjoint;
mod expand;
mod looseness;
mod rising;
mod throttles;
mod ties;
mod trend;
mod zones;

use std::sync::Arc;

use hydro_graph::{Network, Tolerances};

use trend::Trend;

use crate::columns::largest;
use crate::effort::Effort;
use crate::model::conditions::Conditions;
use crate::model::outflow::RATIONING_HEAD;
use crate::newton::{Abreast, Failure, InTurn, Newton, Reach, Start, Together, Workspace};
use crate::system::{Point, Recipe, System};

/// How the states of devices are changed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Switching {
    Together,
    InTurn,
}

#[derive(Clone)]
pub(crate) struct Engine {
    pub(crate) system: System,
    point: Point,
    work: Workspace,
    /// Whether the point is a solution to start from.
    is_warm: bool,
    /// How far the lanes have taken the point, in the equations as they are loaded.
    pub(crate) ahead: Reach,
    pub(crate) trend: Trend,
    /// Scratch by link.
    losses: Vec<f64>,
}

/// An engine at work on one instant.
struct Run<'a> {
    newton: Newton<'a>,
    switching: Switching,
    is_warm: bool,
}

impl Engine {
    pub(crate) fn new(network: &Network, conditions: &Conditions, recipe: Recipe) -> Self {
        let (system, jacobian) = System::new(network, conditions, recipe);
        Self {
            point: Point::new(&system.layout),
            work: Workspace::new(&system.layout, jacobian),
            is_warm: false,
            ahead: Reach::Short,
            trend: Trend::default(),
            losses: vec![0.0; network.link_count()],
            system,
        }
    }

    pub(crate) fn load(&mut self, network: &Network, conditions: &Conditions) {
        self.system.load(network, conditions, &mut self.point);
    }

    /// As [`load`](Self::load), but a link that is no longer shut stays as it was.
    pub(crate) fn load_at_rest(&mut self, network: &Network, conditions: &Conditions) {
        (self.system).load(network, conditions, &mut self.point.clone());
    }

    /// Solves the loaded equations.
    pub(crate) fn solve(
        &mut self,
        switching: Switching,
        tolerances: Tolerances,
        effort: &mut Effort,
    ) -> Result<(), Failure> {
        let is_solved = std::mem::take(&mut self.ahead) == Reach::Solution;
        if is_solved && !is_starved(&self.system, &self.point) {
            return Ok(());
        }
        rising::hold_at_top(&mut self.system);
        self.run(switching, tolerances, effort)
    }

    pub(crate) fn suits_lanes(&self) -> bool {
        self.is_warm && Abreast::suits(&self.system, &self.work.jacobian)
    }

    /// Whether no pump's curve rises. One that does takes several iterations, one after another.
    pub(crate) fn is_monotone(&self) -> bool {
        (self.system.devices.iter()).all(|device| device.held_rise.is_none())
    }

    /// Whether water passes a link at a tank with a loss that does not change with its flow.
    pub(crate) fn has_flat_link_at_tank(&self) -> bool {
        let (layout, floors) = (&self.system.layout, &self.system.floors);
        self.system.link_devices().iter().any(|device| {
            let edge = device.edge;
            self.work.lines.slopes[edge] <= floors[edge]
                && !self.point.states[edge].is_bound()
                && (layout.ends[edge].iter()).any(|&end| layout.store_at(end).is_some())
                && !zones::is_at_rest(&self.system, &self.point, device)
        })
    }

    /// Its iteration, and where to note how far the lanes have taken it.
    pub(crate) fn newton<'a>(
        &'a mut self,
        tolerances: Tolerances,
        effort: &'a mut Effort,
    ) -> (Newton<'a>, &'a mut Reach) {
        let newton = Newton {
            system: &mut self.system,
            point: &mut self.point,
            work: &mut self.work,
            effort,
            tolerances,
        };
        (newton, &mut self.ahead)
    }

    fn run(
        &mut self,
        switching: Switching,
        tolerances: Tolerances,
        effort: &mut Effort,
    ) -> Result<(), Failure> {
        let is_warm = self.is_warm;
        let (newton, _) = self.newton(tolerances, effort);
        let outcome = rising::walk(&mut Run {
            newton,
            switching,
            is_warm,
        });
        self.is_warm = outcome.is_ok();
        self.system.members.resumable = self.is_warm;
        outcome
    }

    /// Whether there is a solution to start from.
    pub(crate) fn is_warm(&self) -> bool {
        self.is_warm
    }

    pub(crate) fn forget_start(&mut self) {
        self.is_warm = false;
    }

    /// Gets ready for many solves, each of which starts the same way on every thread.
    pub(crate) fn expect_repeats(&mut self) {
        if self.work.jacobian.expect_repeats() {
            self.work.lines.is_assembled = false;
        }
    }

    pub(crate) fn is_compiled_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.system.layout, &other.system.layout)
    }

    /// Takes the point of another from the same compilation.
    pub(crate) fn resume_from(&mut self, other: &Self) {
        self.point.copy_from(&other.point);
        self.is_warm = other.is_warm;
        self.ahead = Reach::Short;
        self.trend.clear();
        self.work.has_near_factor = false;
        self.system.members.resumable = false;
        self.system.take_devices(&other.system);
    }

    #[cfg(feature = "bench")]
    pub(crate) fn assemble(&mut self) -> &mut crate::linear::Jacobian {
        let work = &mut self.work;
        (self.system).assemble(&self.point, 1.0, &mut work.lines, &mut work.jacobian);
        &mut work.jacobian
    }
}

/// Whether a head is so far out that its zone is starved in all but name.
fn is_starved(system: &System, point: &Point) -> bool {
    let heads = &point.heads.as_slice()[..system.layout.unknowns];
    !system.layout.is_rationed && largest(heads) >= RATIONING_HEAD
}

impl Run<'_> {
    /// Solves with every law monotone, and with the least loss at each tank that throttles.
    fn solve_monotone(&mut self) -> Result<(), Failure> {
        self.converge()?;
        throttles::ease(self)
    }

    fn converge(&mut self) -> Result<(), Failure> {
        let start = if self.is_warm {
            Start::Warm
        } else {
            Start::Cold
        };
        if start == Start::Cold {
            self.guess();
        }
        match self.switching {
            Switching::Together => self.newton.solve(&mut Together::new(), start)?,
            Switching::InTurn => {
                let mut in_turn = InTurn::default();
                let outcome = self.newton.solve(&mut in_turn, start);
                outcome.inspect_err(|_| in_turn.show_runaways(self.newton.point))?;
            }
        }
        self.is_warm = true;
        match is_starved(self.newton.system, self.newton.point) {
            true => Err(Failure::Unsupplied),
            false => Ok(()),
        }
    }

    /// Changing states in turn keeps the bounds that the last attempt reached, as most are right.
    fn guess(&mut self) {
        let Newton { system, point, .. } = &mut self.newton;
        point
            .flows
            .rows_mut(0, system.layout.chains.len())
            .fill(0.0);
        point.heads.rows_mut(0, system.layout.unknowns).fill(0.0);
        for device in &system.devices {
            let keeps_bound = self.switching == Switching::InTurn
                && point.states[device.edge].is_bound()
                && !system.element_of(device).law.is_machine();
            if !keeps_bound {
                system.restart(device, point);
            }
        }
    }
}
