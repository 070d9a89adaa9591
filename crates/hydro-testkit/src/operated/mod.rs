//! Small supply systems as they are operated through a day, and the verdict on their runs.

mod controls;
mod judge;
mod works;
mod zone;

use hydro_graph::{DemandModel, Id, Network, NetworkBuilder, Node, Pattern, PressureLimits};

use crate::dice::Dice;
pub use judge::{Outcome, Reference};

const HOUR: f64 = 3600.0;

/// One to four pressure zones with their tanks, pumps, valves, patterns, controls and rules.
#[derive(Debug, Clone)]
pub struct Operated {
    /// The seed that gives this model.
    pub seed: u64,
    builder: NetworkBuilder,
    /// Whether it has anything that the two steppings treat differently, however short the steps.
    tells_steppings_apart: bool,
}

impl Operated {
    /// The model for a seed. No solver is involved, and nothing promises that it meets its demand.
    pub fn new(seed: u64) -> Self {
        let mut planner = Planner {
            dice: Dice::new(seed),
            builder: Network::builder().title(format!("Operated, seed {seed}")),
            zones: Vec::new(),
            switching_tanks: Vec::new(),
            tells_steppings_apart: false,
        };
        planner.choose_settings();
        for _ in 0..=planner.dice.below(4) {
            planner.add_zone();
        }
        planner.add_cross_connection();
        Self {
            seed,
            builder: planner.builder,
            tells_steppings_apart: planner.tells_steppings_apart,
        }
    }

    /// Its network.
    pub fn network(&self) -> Network {
        self.network_with(|_| {})
    }

    fn network_with(&self, change: impl FnOnce(&mut NetworkBuilder)) -> Network {
        let mut builder = self.builder.clone();
        change(&mut builder);
        (builder.build()).unwrap_or_else(|faults| panic!("seed {} is invalid: {faults}", self.seed))
    }
}

/// A node that something can be joined to, and the head to expect there.
#[derive(Debug, Clone)]
struct Tap {
    id: Id,
    head: f64,
}

#[derive(Debug, Clone)]
struct Zone {
    /// The head that serves it, m.
    head: f64,
    /// The flow that its works are sized for, m³/s.
    flow: f64,
    junctions: Vec<Id>,
    tanks: Vec<Id>,
}

/// One model in the making. Each module adds the methods for its part.
struct Planner {
    dice: Dice,
    builder: NetworkBuilder,
    zones: Vec<Zone>,
    /// The tanks whose levels switch a link.
    switching_tanks: Vec<Id>,
    tells_steppings_apart: bool,
}

impl Planner {
    fn choose_settings(&mut self) {
        let (dice, times) = (&mut self.dice, &mut self.builder.times);
        times.duration = 24.0 * HOUR;
        times.hydraulic_step = HOUR * dice.pick(&[1.0, 1.0, 0.5, 0.25]);
        times.pattern_step = HOUR * dice.pick(&[1.0, 1.0, 2.0]);
        times.start_clock = HOUR * dice.pick(&[0.0, 0.0, 6.0, 21.0]);
        let periods = (times.duration / times.pattern_step) as usize;
        for id in ["homes", "trade"] {
            let (peak, swing) = (dice.between(0.0, 1.0), dice.between(0.2, 0.9));
            let factors = (0..periods).map(|period| {
                let phase = std::f64::consts::TAU * (period as f64 / periods as f64 - peak);
                let is_idle = id == "trade" && phase.cos() < 0.0;
                let factor = (1.0 + swing * phase.cos()) * dice.between(0.85, 1.15);
                if is_idle { 0.0 } else { factor }
            });
            self.builder
                .patterns
                .push(Pattern::new(id, factors.collect::<Vec<_>>()));
        }
        let options = &mut self.builder.options;
        options.demand_multiplier = dice.pick(&[1.0, 1.0, 1.0, 1.0, 2.0, 4.0, 0.3, 0.02]);
        if dice.chance(0.35) {
            let required = dice.between(10.0, 25.0) * options.environment.specific_weight();
            options.demand_model = DemandModel::PressureDriven;
            options.pressure_limits = PressureLimits::new(0.0, required, 0.5);
        }
    }

    fn node_id(&self, prefix: &str) -> Id {
        format!("{prefix}{}", self.builder.nodes.len()).into()
    }

    fn node(&self, id: &Id) -> &Node {
        let node = self.builder.nodes.iter().find(|node| node.id == *id);
        node.expect("a node is added before anything refers to it")
    }

    fn pressure(&self, metres: f64) -> f64 {
        metres * self.builder.options.environment.specific_weight()
    }
}
