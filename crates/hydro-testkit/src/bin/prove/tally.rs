//! Solving many cases and counting what becomes of them.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};
use std::panic::catch_unwind;

use hydro_solve::{Method, Solution, Solver};
use hydro_testkit::{Case, Family, Residuals, Verdict, verify};

pub struct Trial {
    seed: u64,
    links: usize,
    iterations: u32,
    /// How many heads and flows were compared with known ones, and how many there are.
    compared: [usize; 2],
    /// The strategies, linear solvers and safeguards in its trace.
    used: Vec<&'static str>,
    pub verdict: Verdict,
}

fn used_in(solution: &Solution) -> Vec<&'static str> {
    let names = solution.trace().iter().flat_map(|iteration| {
        let always = [iteration.strategy, iteration.linear_solver.name()];
        always
            .into_iter()
            .chain(iteration.safeguards.iter().copied())
    });
    names.collect::<BTreeSet<_>>().into_iter().collect()
}

impl Trial {
    pub fn run(case: &Case, method: Method) -> Self {
        let network = &case.network;
        let mut compared = [0, network.node_count() + network.link_count()];
        if let Some((answer, expected)) = &case.known {
            if let Err(fault) = verify(network, answer) {
                panic!("the generator is at fault in seed {}: {fault}", case.seed);
            }
            let fixed = network
                .nodes()
                .filter(|(_, node)| node.as_junction().is_none());
            compared[0] = expected
                .heads
                .iter()
                .chain(&expected.flows)
                .flatten()
                .count();
            compared[1] -= fixed.count();
        }
        let solved = catch_unwind(|| {
            let mut solver = Solver::with_method(network, method);
            solver.record_trace(true);
            let solution = solver.solve();
            (
                solution.iterations(),
                used_in(solution),
                case.judge(solution),
            )
        });
        let (iterations, used, verdict) =
            solved.unwrap_or((0, Vec::new(), Verdict::Unsolved("panic".to_owned())));
        Self {
            seed: case.seed,
            links: network.link_count(),
            iterations,
            compared,
            used,
            verdict,
        }
    }
}

/// A table of trials by family, then the smallest failures.
pub struct Tally<'a> {
    pub trials: &'a [Trial],
    /// How many failures to list for each family.
    pub listed: usize,
}

impl Tally<'_> {
    fn of(&self, wanted: impl Fn(Family) -> bool) -> Vec<&Trial> {
        self.trials
            .iter()
            .filter(|trial| wanted(Family::of(trial.seed)))
            .collect()
    }
}

impl Display for Tally<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{:68}iterations      worst residual", "")?;
        writeln!(
            f,
            "family       networks  solved explained unsolved  wrong compared  mean  99 %  most     m³/s        m"
        )?;
        for family in Family::ALL {
            if family == Family::Forward {
                row(f, "All backward", &self.of(|other| other != family))?;
            }
            row(f, &format!("{family:?}"), &self.of(|other| other == family))?;
        }
        let mut uses = BTreeMap::<&str, usize>::new();
        for name in self.trials.iter().flat_map(|trial| &trial.used) {
            *uses.entry(name).or_default() += 1;
        }
        writeln!(f, "\nnetworks  whose trace has")?;
        let mut uses: Vec<_> = uses.into_iter().collect();
        uses.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        for (name, count) in uses {
            writeln!(f, "{count:8}  {name}")?;
        }
        for family in Family::ALL {
            let mut failures = self.of(|other| other == family);
            failures.retain(|trial| trial.verdict.fault().is_some());
            failures.sort_by_key(|trial| trial.links);
            for Trial {
                seed,
                links,
                verdict,
                ..
            } in failures.into_iter().take(self.listed)
            {
                writeln!(f, "{family:?}, seed {seed}, {links} links: {verdict:?}")?;
            }
        }
        Ok(())
    }
}

fn row(f: &mut fmt::Formatter, name: &str, trials: &[&Trial]) -> fmt::Result {
    let (mut counts, mut worst, total) = ([0; 4], Residuals::default(), trials.len());
    if total == 0 {
        return Ok(());
    }
    for trial in trials {
        let (column, residuals) = match trial.verdict {
            Verdict::Solved(residuals) => (0, residuals),
            Verdict::Explained(residuals) => (1, residuals),
            Verdict::Unsolved(_) => (2, worst),
            Verdict::Wrong(_) => (3, worst),
        };
        counts[column] += 1;
        worst.mass = worst.mass.max(residuals.mass);
        worst.energy = worst.energy.max(residuals.energy);
    }
    let mut iterations: Vec<u32> = trials.iter().map(|trial| trial.iterations).collect();
    iterations.sort_unstable();
    let mean = iterations.iter().copied().map(f64::from).sum::<f64>() / total as f64;
    let (usual, most) = (iterations[total * 99 / 100], iterations[total - 1]);
    let sum = |at: usize| trials.iter().map(|trial| trial.compared[at]).sum::<usize>();
    let (compared, [solved, explained, unsolved, wrong]) = (100 * sum(0) / sum(1).max(1), counts);
    writeln!(
        f,
        "{name:12} {total:8} {solved:7} {explained:9} {unsolved:8} {wrong:6} {compared:6} % \
         {mean:5.1} {usual:5} {most:5} {:8.1e} {:8.1e}",
        worst.mass, worst.energy
    )
}
