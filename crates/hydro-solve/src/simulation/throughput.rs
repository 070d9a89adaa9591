//! The mean flows over a step, weighted as the tanks' volumes are, for water quality to ride on.

use crate::Solution;

/// Every link's flow and then every node's demand. It is empty where no quality is followed.
pub(super) type Sample = Vec<f64>;

pub(super) fn sample(solution: &Solution) -> Sample {
    [&solution.hydraulics.flows[..], &solution.balance.demands].concat()
}

#[derive(Debug, Clone, Default)]
pub(super) struct Throughput {
    /// The seconds for which the flows at the start of the step count.
    at_start: f64,
    /// Those of the later stages, and their volumes.
    later: f64,
    volumes: Sample,
}

impl Throughput {
    pub(super) fn add_start(&mut self, seconds: f64) {
        self.at_start += seconds;
    }

    pub(super) fn add_later(&mut self, flows: &[f64], seconds: f64) {
        self.later += seconds;
        self.volumes.resize(flows.len(), 0.0);
        for (volume, flow) in self.volumes.iter_mut().zip(flows) {
            *volume += seconds * flow;
        }
    }

    /// The means, given the flows at the start; nothing if they are just those.
    pub(super) fn means(mut self, start: &[f64]) -> Option<Sample> {
        let seconds = self.at_start + self.later;
        for (volume, flow) in self.volumes.iter_mut().zip(start) {
            *volume = (*volume + self.at_start * flow) / seconds;
        }
        (self.later > 0.0).then_some(self.volumes)
    }
}
