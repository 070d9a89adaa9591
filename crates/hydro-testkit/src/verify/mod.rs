//! A check of any answer that shares nothing with the solver but the element laws.

pub(crate) mod heads;
pub(crate) mod law;
pub(crate) mod unique;

use hydro_graph::{LinkIndex, LinkKind, Network, Node, NodeIndex, PumpDrive, Target, TurbineDuty};
use hydro_solve::Solution;

use heads::Condition;
use law::Law;

/// The largest imbalance at a junction, m³/s, unless the network's flows are small.
const MASS_TOLERANCE: f64 = 1e-8;
/// The largest breach of a law or a status condition, m.
const ENERGY_TOLERANCE: f64 = 1e-6;
/// A junction may go short only if no suction, however strong, would bring it more. This is such a head, m.
const BOUNDLESS_HEAD: f64 = 1e5;

/// Flows and heads in the order of a network's elements, from any program.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Answer {
    /// In metres; `None` where undetermined.
    pub heads: Vec<Option<f64>>,
    /// In m³/s.
    pub flows: Vec<f64>,
    /// The elements that the answer admits cannot do as they are set, each with the finding's code.
    pub excused: Vec<(&'static str, Target)>,
}

impl From<&Solution> for Answer {
    fn from(solution: &Solution) -> Self {
        let stalled = (solution.warnings().iter()).filter(|found| found.code == "pump-stalled");
        let findings = solution.problems().iter().chain(stalled);
        Self {
            heads: solution.nodes().map(|node| node.head()).collect(),
            flows: solution.links().map(|link| link.flow()).collect(),
            excused: findings
                .flat_map(|found| found.targets.iter().map(|&target| (found.code, target)))
                .collect(),
        }
    }
}

impl Answer {
    pub(crate) fn largest_flow(&self) -> f64 {
        self.flows.iter().fold(0.0, |most, q| q.abs().max(most))
    }

    /// Whether a flow, or a head that both give, differs by more than the verifier would notice.
    pub(crate) fn differs_from(&self, other: &Self) -> bool {
        let mut flows = self.flows.iter().zip(&other.flows);
        let mut heads = self
            .heads
            .iter()
            .zip(&other.heads)
            .filter_map(|(a, b)| a.zip(*b));
        flows.any(|(a, b)| (a - b).abs() > MASS_TOLERANCE)
            || heads.any(|(a, b)| (a - b).abs() > ENERGY_TOLERANCE)
    }

    fn admits(&self, code: &str, target: Target) -> bool {
        self.excused.contains(&(code, target))
    }
}

/// The worst residuals of an answer, or the worst allowed.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Residuals {
    /// At a junction, m³/s.
    pub mass: f64,
    /// Along a link, m.
    pub energy: f64,
}

/// Checks mass at each junction, and each link's law and status, or says what fails first.
///
/// Where heads are missing, some choice of them must meet every condition. A junction may go
/// short only if the answer names it and every way to it is at its limit.
pub fn verify(network: &Network, answer: &Answer) -> Result<Residuals, String> {
    verify_to(network, answer, ENERGY_TOLERANCE)
}

/// As [`verify`], but a hundred times tighter in the heads.
pub(crate) fn verify_exact(network: &Network, answer: &Answer) -> Result<Residuals, String> {
    verify_to(network, answer, 1e-2 * ENERGY_TOLERANCE)
}

fn verify_to(network: &Network, answer: &Answer, energy: f64) -> Result<Residuals, String> {
    let mass = MASS_TOLERANCE.min(1e-6 * answer.largest_flow() + 1e-10);
    verify_within(network, answer, Residuals { mass, energy }, 1e-4 * mass)
}

/// As [`verify`], with these tolerances, and with each flow taken as known to within `slack`.
pub fn verify_within(
    network: &Network,
    answer: &Answer,
    tolerance: Residuals,
    slack: f64,
) -> Result<Residuals, String> {
    let numbers = answer.flows.iter().chain(answer.heads.iter().flatten());
    if !numbers.copied().all(f64::is_finite) {
        return Err("a flow or a head is not finite".to_owned());
    }
    let mut audit = Audit {
        network,
        answer,
        tolerance,
        slack,
        worst: Residuals::default(),
        pending: Vec::new(),
        heads: [answer.heads.clone(), vec![None; answer.heads.len()]].concat(),
    };
    for (index, node) in network.nodes() {
        (audit.node(index))
            .map_err(|fault| format!("{} {}: {fault}", node.kind.name(), node.id))?;
    }
    for (index, link) in network.links() {
        (audit.link(index))
            .map_err(|fault| format!("{} {}: {fault}", link.kind.name(), link.id))?;
    }
    if !heads::can_be_met(audit.pending, &audit.heads, tolerance.energy) {
        return Err("no choice of the undetermined heads fits the flows".to_owned());
    }
    Ok(audit.worst)
}

struct Audit<'a> {
    network: &'a Network,
    answer: &'a Answer,
    tolerance: Residuals,
    slack: f64,
    worst: Residuals,
    /// The conditions that involve an undetermined head.
    pending: Vec<Condition>,
    /// The answer's heads, then for each node the head behind its throttle, which no answer gives.
    heads: Vec<Option<f64>>,
}

impl<'a> Audit<'a> {
    fn node(&mut self, node: NodeIndex) -> Result<(), String> {
        let (network, head) = (self.network, self.answer.heads[node.index()]);
        let leaving = |hop: hydro_graph::Hop| hop.sign() * self.answer.flows[hop.link.index()];
        let arriving = -network.hops_from(node).map(leaving).sum::<f64>();
        if let Some(fixed) = law::fixed_head(network.node(node), network.environment()) {
            if !head.is_some_and(|head| (head - fixed).abs() <= self.tolerance.energy) {
                return Err(format!("head {head:?}, not {fixed}"));
            }
            return self.tank_at_limit(node, fixed, arriving);
        }
        let Some(head) = head else {
            return self.undetermined_junction(node, arriving);
        };
        let [least, most] = [-self.tolerance.energy, self.tolerance.energy]
            .map(|error| law::outflow(network, node, head + error));
        let imbalance = (least - arriving).max(arriving - most);
        self.worst.mass = self.worst.mass.max(imbalance);
        if imbalance > self.tolerance.mass {
            return Err(format!("{arriving:e} m³/s arrives and {least:e} leaves"));
        }
        Ok(())
    }

    /// A full tank cannot gain, and throttles its inlets only if it does not lose; an empty one the reverse.
    fn tank_at_limit(&mut self, node: NodeIndex, head: f64, arriving: f64) -> Result<(), String> {
        let tank = self.network.node(node);
        let (is_empty, is_full) = (law::is_empty(tank), law::is_full(tank));
        let is_balanced = arriving.abs() <= self.tolerance.mass;
        if !is_balanced && if arriving > 0.0 { is_full } else { is_empty } {
            return Err(format!("{arriving:e} m³/s takes it past its limit"));
        }
        let behind = self.network.node_count() + node.index();
        match (is_balanced, is_empty, is_full) {
            (true, true, false) => self
                .pending
                .push(Condition::head_within(behind, [f64::NEG_INFINITY, head])),
            (true, false, true) => self
                .pending
                .push(Condition::head_within(behind, [head, f64::INFINITY])),
            _ => self.heads[behind] = Some(head),
        }
        Ok(())
    }

    /// The places in `heads` of what flow from one node to another meets.
    fn faces(&self, from: NodeIndex, to: NodeIndex) -> [usize; 2] {
        let face = |node: NodeIndex, is_throttled: fn(&Node) -> bool| {
            let is_behind = is_throttled(self.network.node(node));
            node.index() + usize::from(is_behind) * self.network.node_count()
        };
        [face(from, law::is_empty), face(to, law::is_full)]
    }

    fn undetermined_junction(&mut self, node: NodeIndex, arriving: f64) -> Result<(), String> {
        let outflow = |head| law::outflow(self.network, node, head);
        let admits = |code| self.answer.admits(code, Target::Node(node));
        let lowest = first_head(|head| outflow(head) >= arriving - self.tolerance.mass);
        let highest = first_head(|head| outflow(head) > arriving + self.tolerance.mass);
        let range = match (lowest, highest) {
            (_, f64::NEG_INFINITY) if admits("unmet-demand") => [highest, -BOUNDLESS_HEAD],
            (f64::INFINITY, _) if admits("surplus-inflow") => [BOUNDLESS_HEAD, lowest],
            (_, f64::NEG_INFINITY) | (f64::INFINITY, _) => {
                return Err(format!("{arriving:e} m³/s arrives, which fits no head"));
            }
            range => range.into(),
        };
        self.pending
            .push(Condition::head_within(node.index(), range));
        Ok(())
    }

    fn link(&mut self, link: LinkIndex) -> Result<(), String> {
        let (flow, mut law) = (self.answer.flows[link.index()], self.admitted_law(link));
        if flow < law.least - self.tolerance.mass || flow > law.most + self.tolerance.mass {
            return Err(format!("{flow:e} m³/s is beyond its limits"));
        }
        let (from, to) = self.network.ends(link);
        let (forward, [at_end, at_start]) = (self.faces(from, to), self.faces(to, from));
        let reverse = [at_start, at_end];
        if forward == reverse || flow > self.slack {
            return self.meet(&law, forward, flow);
        }
        if flow < -self.slack {
            return self.meet(&law, reverse, flow);
        }
        // At rest beside a throttle, each direction answers to its own heads.
        let least = law.least;
        law.least = least.max(0.0);
        self.meet(&law, forward, flow)?;
        (law.least, law.most, law.guard) = (least.min(0.0), 0.0, None);
        self.meet(&law, reverse, flow)
    }

    fn meet(&mut self, law: &Law, ends: [usize; 2], flow: f64) -> Result<(), String> {
        let condition = Condition::of_link(law, ends, flow, self.slack);
        let Some(breach) = condition.breach(|node| self.heads[node]) else {
            self.pending.push(condition);
            return Ok(());
        };
        self.worst.energy = self.worst.energy.max(breach);
        if breach > self.tolerance.energy {
            return Err(format!("{flow:e} m³/s misses its law by {breach:e} m"));
        }
        Ok(())
    }

    /// A link's law, less whatever the answer's findings take from it.
    fn admitted_law(&self, link: LinkIndex) -> Law<'a> {
        let mut law = Law::in_network(self.network, link);
        let admits = |code| self.answer.admits(code, Target::Link(link));
        let (powered, driven) = match &self.network.link(link).kind {
            LinkKind::Pump(pump) => (
                matches!(
                    pump.drive,
                    PumpDrive::Power(_) | PumpDrive::HydraulicPower(_)
                ),
                matches!(pump.drive, PumpDrive::Flow(_)),
            ),
            LinkKind::Turbine(turbine) => (false, matches!(turbine.duty, TurbineDuty::Flow(_))),
            _ => (false, false),
        };
        let (from, to) = self.network.ends(link);
        let is_throttle =
            |face: usize| face >= self.network.node_count() && self.heads[face].is_none();
        let is_held_back = self.faces(from, to).into_iter().any(is_throttle);
        if admits("unbounded-flow") || powered && admits("pump-stalled") {
            (law.least, law.most) = (0.0, 0.0);
        } else if driven && (admits("flow-not-reached") || is_held_back) {
            let reached = self.answer.flows[link.index()].clamp(0.0, law.most);
            (law.least, law.most) = (reached, reached);
        }
        law
    }
}

/// The head from which a condition holds, infinite if it always or never does.
fn first_head(holds: impl Fn(f64) -> bool) -> f64 {
    let (mut low, mut high) = (-1e9, 1e9);
    if holds(low) {
        return f64::NEG_INFINITY;
    }
    if !holds(high) {
        return f64::INFINITY;
    }
    for _ in 0..64 {
        let middle = 0.5 * (low + high);
        *(if holds(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}
