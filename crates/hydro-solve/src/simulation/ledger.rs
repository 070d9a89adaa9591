//! The running totals of a run, and the rates that hold at its present instant.

use std::borrow::Cow;

use hydro_graph::Network;

use super::clock::INSTANT;
use super::energy::{Energy, PumpRates};
use super::summary::Summary;
use super::tanks::Store;
use super::throughput::{self, Sample, Throughput};
use super::water::{Water, WaterRates};
use crate::check::{Checker, loops};
use crate::columns::total;
use crate::{Residuals, Solution};

/// Two events that are located this close together may be one, so what lies between sets no peak, s.
const NO_LENGTH: f64 = 4.0 * INSTANT;

/// What accrues each second under one solution.
#[derive(Debug, Clone, Default)]
pub(super) struct Rates {
    water: WaterRates,
    pumps: Vec<PumpRates>,
    flows: Sample,
}

#[derive(Debug, Clone)]
pub(super) struct Ledger {
    pub(super) steps: u64,
    iterations: u64,
    residuals: Residuals,
    present: Rates,
    pub(super) water: Water,
    energy: Energy,
    /// Of the present step, where water quality is followed.
    throughput: Option<Throughput>,
}

impl Ledger {
    pub(super) fn new(network: &Network, stores: &[Store], keeps_flows: bool) -> Self {
        Self {
            steps: 0,
            iterations: 0,
            residuals: Residuals::default(),
            present: Rates::default(),
            water: Water::new(network, stores),
            energy: Energy::new(network),
            throughput: keeps_flows.then(Throughput::default),
        }
    }

    pub(super) fn sample(&self, solution: &Solution) -> Rates {
        Rates {
            water: self.water.sample(solution),
            pumps: self.energy.sample(solution),
            flows: (self.throughput.as_ref())
                .map_or_else(Sample::new, |_| throughput::sample(solution)),
        }
    }

    /// Takes the rates that hold from now on.
    pub(super) fn resample(&mut self, solution: &Solution) {
        let rates = self.sample(solution);
        self.energy.count_starts(&self.present.pumps, &rates.pumps);
        self.present = rates;
    }

    /// Records a solved instant.
    pub(super) fn enter(&mut self, solution: &Solution, checker: &mut Checker) {
        self.resample(solution);
        self.steps += 1;
        self.iterations += u64::from(solution.iterations());
        let (worst, balance) = (&mut self.residuals, &solution.balance);
        worst.mass = worst.mass.max(balance.mass);
        worst.energy = worst.energy.max(balance.energy);
        if total(&balance.excesses) > worst.loops {
            let loops = checker.loops(solution.network(), balance);
            worst.loops = worst.loops.max(loops::worst(loops));
        }
    }

    /// Lets the present rates run.
    pub(super) fn hold_present(&mut self, seconds: f64) {
        self.follow(1.0, &[], seconds);
    }

    /// Lets a weighted mean of the present rates and `later` ones run.
    pub(super) fn follow(&mut self, weight: f64, later: &[(f64, Rates)], seconds: f64) {
        if let Some(throughput) = &mut self.throughput {
            throughput.add_start(weight * seconds);
            for (weight, rates) in later {
                throughput.add_later(&rates.flows, weight * seconds);
            }
        }
        let later = later.iter().map(|(weight, rates)| (*weight, rates));
        for (weight, rates) in std::iter::once((weight, &self.present)).chain(later) {
            self.water.integrate(&rates.water, weight * seconds);
            self.energy.integrate(&rates.pumps, weight * seconds);
            if seconds > NO_LENGTH {
                self.energy.note_peaks(&rates.pumps);
            }
        }
    }

    /// The mean flows and demands of the step just taken, if they are kept.
    pub(super) fn take_means(&mut self) -> Option<Cow<'_, [f64]>> {
        let means = std::mem::take(self.throughput.as_mut()?).means(&self.present.flows);
        Some(means.map_or(Cow::Borrowed(&self.present.flows), Cow::Owned))
    }

    /// Whether the balance can bear losing a volume once the present rates have run for some seconds.
    pub(super) fn can_round(&self, stores: &[Store], seconds: f64, volume: f64) -> bool {
        self.water
            .can_round(stores, &self.present.water, seconds, volume)
    }

    pub(super) fn summary(&self, solution: &Solution, stores: &[Store]) -> Summary {
        let mut summary = Summary {
            duration: solution.time(),
            steps: self.steps,
            iterations: self.iterations,
            residuals: self.residuals,
            ..Summary::default()
        };
        let mut energy = self.energy.clone();
        // A run of one instant has no other peak.
        if summary.duration <= NO_LENGTH {
            energy.note_peaks(&self.present.pumps);
        }
        energy.complete(solution.network(), &mut summary);
        self.water
            .complete(solution.network(), stores, &mut summary);
        summary
    }
}
