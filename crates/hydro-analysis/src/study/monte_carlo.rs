//! Random scenarios over demands and roughness.

use std::ops::ControlFlow;

use hydro_graph::{Field, Input, Network, Target, Value};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::{Batch, ScenarioResult, StudyError, Watch, require};

/// The uncertainty in a network's demands and roughness.
///
/// Each input is multiplied by a log-normal factor of mean 1, whose standard deviation is called its
/// spread. The factors of a sample depend on the seed and the sample's number alone.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MonteCarlo {
    seed: u64,
    demand: Factor,
    total_demand: Factor,
    roughness: Factor,
}

impl MonteCarlo {
    /// Starts with nothing uncertain.
    pub fn new(seed: u64) -> Self {
        let fixed = Factor { log_deviation: 0.0 };
        Self {
            seed,
            demand: fixed,
            total_demand: fixed,
            roughness: fixed,
        }
    }

    /// Varies each junction's demand on its own. Over many junctions, much of this cancels.
    pub fn with_demand_spread(self, spread: f64) -> Result<Self, StudyError> {
        Ok(Self {
            demand: Factor::new(spread)?,
            ..self
        })
    }

    /// Varies all demands together, as the weather does.
    pub fn with_total_demand_spread(self, spread: f64) -> Result<Self, StudyError> {
        Ok(Self {
            total_demand: Factor::new(spread)?,
            ..self
        })
    }

    /// Varies the coefficient of each pipe's own law: its roughness height, C, n or f.
    pub fn with_roughness_spread(self, spread: f64) -> Result<Self, StudyError> {
        Ok(Self {
            roughness: Factor::new(spread)?,
            ..self
        })
    }

    /// The changes that make up a sample, counting from 1, so that it can be looked at alone.
    pub fn changes(&self, network: &Network, sample: usize) -> Vec<(Input, Value)> {
        // A stream for each kind, so that one spread does not disturb another's draws.
        let stream = |kind: u64| {
            let mut random = ChaCha8Rng::seed_from_u64(self.seed);
            random.set_stream((sample as u64) << 1 | kind);
            random
        };
        let mut changes = Vec::new();
        let mut scale = |target, field, factor: f64| {
            let input = Input { target, field };
            let value = network.get(input).and_then(Value::number);
            let changed = value.filter(|&value| value != 0.0 && factor != 1.0);
            changes.extend(changed.map(|value| (input, Value::Number(value * factor))));
        };
        let mut random = stream(0);
        let common = self.total_demand.draw(&mut random);
        for (node, _) in network.nodes() {
            scale(
                Target::Node(node),
                Field::Demand,
                common * self.demand.draw(&mut random),
            );
        }
        let mut random = stream(1);
        for (link, _) in network.links() {
            scale(
                Target::Link(link),
                Field::Roughness,
                self.roughness.draw(&mut random),
            );
        }
        changes
    }
}

impl Batch {
    /// Solves samples 1 to `count`, each named by its number, and hands the results to `sink` in order.
    pub fn sample<B>(
        &self,
        uncertainty: &MonteCarlo,
        count: usize,
        watch: &Watch,
        sink: impl FnMut(ScenarioResult) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.sample_after(0, uncertainty, count, watch, sink)
    }

    /// As [`sample`](Self::sample), for a part of a study that leaves out the first `skip`.
    #[doc(hidden)]
    pub fn sample_after<B>(
        &self,
        skip: usize,
        uncertainty: &MonteCarlo,
        count: usize,
        watch: &Watch,
        sink: impl FnMut(ScenarioResult) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let scenario = |index: usize| {
            let number = skip + index + 1;
            let changes = uncertainty.changes(self.base().network(), number);
            (number.to_string(), changes.into())
        };
        self.solve_each(count, scenario, watch, false, sink)
    }
}

/// exp(σZ − σ²/2) for a standard normal Z, which has mean 1 and variance exp(σ²) − 1.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Factor {
    log_deviation: f64,
}

impl Factor {
    fn new(spread: f64) -> Result<Self, StudyError> {
        require(
            (0.0..=2.0).contains(&spread),
            "a spread is a fraction from 0 to 2, such as 0.1 or 10%",
        )?;
        Ok(Self {
            log_deviation: (spread * spread).ln_1p().sqrt(),
        })
    }

    fn draw(self, random: &mut ChaCha8Rng) -> f64 {
        let normal: f64 = random.sample(StandardNormal);
        (self.log_deviation * (normal - 0.5 * self.log_deviation)).exp()
    }
}
