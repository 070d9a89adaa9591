//! The demand lost when each link is out of service.

use std::ops::{ControlFlow, Range};

use hydro_graph::{DemandModel, LinkIndex, Network, NodeIndex, Options, PressureLimits, Status};
use hydro_solve::{Checkpoint, Finding, Metric, Solution, Solver};
use serde::Serialize;

use super::crew::Crew;
use super::shortcut::Shortcut;
use super::{Batch, CaseStatus, StudyError, require_numbers};

/// Links that share one compilation. It is fixed, so that no result depends on the number of threads.
const BLOCK: usize = 64;
/// A range of pressure under this head is a placeholder, as EPANET's default of 0.1 is, m.
const NARROW_RANGE: f64 = 1.0;
/// A junction that loses less than this share of its demand has lost nothing but rounding.
const NOTICEABLE: f64 = 1e-6;

/// A network under pressure-driven demand, ready to lose one link at a time.
pub struct OutageStudy {
    batch: Batch,
    shortcut: Option<Shortcut>,
    customers: Vec<Customer>,
    delivered: f64,
}

struct Customer {
    node: NodeIndex,
    requested: f64,
    /// What it lacks with every link in service.
    unmet: f64,
}

/// What closing one link costs, in SI.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outage {
    /// The link's id.
    pub id: String,
    /// What kind of link it is.
    pub kind: &'static str,
    /// Whether the loss is known. Junctions that are cut off are an answer, not a problem.
    pub status: CaseStatus,
    /// The demand delivered with every link in service, less that delivered now.
    pub demand_lost: Option<f64>,
    /// The same as a fraction of the former.
    pub share_lost: Option<f64>,
    /// How many junctions get less than they did.
    pub affected: Option<usize>,
    /// How many of those get nothing.
    pub dry: Option<usize>,
    /// The id of the junction that loses most.
    pub worst_node: Option<String>,
    /// Why the loss is not known.
    pub problems: Vec<Finding>,
}

impl OutageStudy {
    /// The network's own pressure limits, unless it is demand-driven and they span less than a
    /// metre of head. Then they are placeholders, and 0 to 200 kPa stands in.
    pub fn default_limits(network: &Network) -> PressureLimits {
        let Options {
            demand_model,
            pressure_limits: own,
            ..
        } = *network.options();
        let is_narrow =
            own.required - own.minimum < NARROW_RANGE * network.environment().specific_weight();
        if is_narrow && demand_model == DemandModel::DemandDriven {
            Options::default().pressure_limits
        } else {
            own
        }
    }

    /// Solves with every link in service. Junctions with pressure limits of their own keep them.
    pub fn new(network: &Network, limits: PressureLimits) -> Result<Self, StudyError> {
        let mut builder = network.to_builder();
        builder.options.demand_model = DemandModel::PressureDriven;
        builder.options.pressure_limits = limits;
        let mut driven = builder
            .build()
            .map_err(|invalid| StudyError::Invalid(invalid.to_string()))?;
        driven.succeed(network);
        let batch = Batch::new(driven);
        require_numbers(batch.base())?;
        let customers = batch.base().nodes().filter_map(|node| {
            let requested = node
                .get(Metric::RequestedDemand)
                .filter(|&flow| flow > 0.0)?;
            Some(Customer {
                node: node.index(),
                requested,
                unmet: node.unmet_demand()?,
            })
        });
        let customers: Vec<_> = customers.collect();
        let delivered = customers.iter().fold(0.0, |sum, customer| {
            sum + customer.requested - customer.unmet
        });
        Ok(Self {
            shortcut: Shortcut::new(batch.base()),
            batch,
            customers,
            delivered,
        })
    }

    /// The solution with every link in service.
    pub fn base(&self) -> &Solution {
        self.batch.base()
    }

    /// The demand that the junctions ask for, m³/s.
    pub fn requested(&self) -> f64 {
        self.customers
            .iter()
            .fold(0.0, |sum, customer| sum + customer.requested)
    }

    /// The demand delivered with every link in service, m³/s.
    pub fn delivered(&self) -> f64 {
        self.delivered
    }

    /// Closes each of these links in turn, whatever its controls say, and hands the results to `sink` in order.
    pub fn run<B>(
        &self,
        links: &[LinkIndex],
        sink: impl FnMut(Outage) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let job = |block: Range<usize>, crew: &mut Crew| self.close_each(&links[block], crew);
        self.batch.share_out(links.len(), BLOCK, job, sink)
    }

    fn close_each(&self, links: &[LinkIndex], crew: &mut Crew) -> Vec<Outage> {
        let mut outages = match &self.shortcut {
            Some(shortcut) => self.try_shortcut(shortcut, links),
            None => vec![None; links.len()],
        };
        let rest = links
            .iter()
            .zip(&outages)
            .filter(|(_, outage)| outage.is_none());
        let rest: Vec<LinkIndex> = rest.map(|(&link, _)| link).collect();
        if !rest.is_empty() {
            let start = ready_to_close(&rest, crew.solver_at(&self.batch.start));
            let close = |index: usize, solver: &mut Solver| {
                solver.force_status(rest[index], Some(Status::Closed));
                ControlFlow::Continue(rest[index])
            };
            let assess = |link, solver: &mut Solver| {
                ControlFlow::Break(self.assess(link, solver.finish(), &[]))
            };
            let found = crew.work(&start, 0..rest.len(), close, assess);
            for (place, outage) in outages
                .iter_mut()
                .filter(|place| place.is_none())
                .zip(found)
            {
                *place = Some(outage);
            }
        }
        outages.into_iter().flatten().collect()
    }

    /// Nothing for a link whose loss takes pressure from a demand that the shortcut fixes.
    fn try_shortcut(&self, shortcut: &Shortcut, links: &[LinkIndex]) -> Vec<Option<Outage>> {
        let crew = &mut shortcut.batch.lend().crew;
        let start = ready_to_close(links, crew.solver_at(&shortcut.batch.start));
        let close = |index: usize, solver: &mut Solver| {
            ControlFlow::Continue((links[index], shortcut.close(links[index], solver)))
        };
        let assess = |(link, dry): (LinkIndex, Vec<NodeIndex>), solver: &mut Solver| {
            let solution = solver.is_nearly_finished().then(|| solver.finish());
            let sound = solution.filter(|solution| shortcut.holds(solution, &dry));
            ControlFlow::Break(sound.map(|solution| self.assess(link, solution, &dry)))
        };
        crew.work(&start, 0..links.len(), close, assess)
    }

    /// `cancelled` are the junctions that get nothing, though the solution does not say so.
    fn assess(&self, link: LinkIndex, solution: &Solution, cancelled: &[NodeIndex]) -> Outage {
        let (mut lost, mut affected, mut dry, mut worst) = (0.0, 0, 0, (0.0, None));
        let mut unmet = solution.unmet_demands().peekable();
        let mut cancelled = cancelled.iter().peekable();
        for customer in &self.customers {
            let mut lack = 0.0;
            while let Some((node, flow)) = unmet.next_if(|&(node, _)| node <= customer.node) {
                lack += if node == customer.node { flow } else { 0.0 };
            }
            let unmet = cancelled
                .next_if_eq(&&customer.node)
                .map_or(lack, |_| customer.requested);
            let (loss, noise) = (unmet - customer.unmet, NOTICEABLE * customer.requested);
            if loss.abs() > noise {
                lost += loss;
            }
            if loss > noise {
                affected += 1;
                dry += usize::from(unmet >= customer.requested - noise);
                if loss > worst.0 {
                    worst = (loss, Some(solution.node_at(customer.node).id()));
                }
            }
        }
        let (link, is_known) = (solution.network().link(link), solution.has_converged());
        let problems = if is_known {
            Vec::new()
        } else {
            solution.problems().to_vec()
        };
        Outage {
            id: link.id.to_string(),
            kind: link.kind.name(),
            status: CaseStatus::given(&problems),
            demand_lost: is_known.then_some(lost),
            share_lost: (is_known && self.delivered > 0.0).then(|| lost / self.delivered),
            affected: is_known.then_some(affected),
            dry: is_known.then_some(dry),
            worst_node: worst.1.filter(|_| is_known).map(str::to_owned),
            problems,
        }
    }
}

/// A start from which any of these links can be closed with no new compilation.
fn ready_to_close(links: &[LinkIndex], solver: &mut Solver) -> Checkpoint {
    solver.expect_switching(links.iter().copied());
    solver.solve();
    solver.checkpoint()
}

impl Outage {
    /// Sorts the greatest loss first. Unknown losses come before all, lest they be overlooked.
    pub fn rank(outages: &mut [Self]) {
        let loss = |outage: &Self| outage.demand_lost.unwrap_or(f64::INFINITY);
        outages.sort_by(|a, b| loss(b).total_cmp(&loss(a)));
    }
}
