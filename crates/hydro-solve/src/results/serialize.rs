//! Results as serde sees them: SI numbers under the names of their metrics.

use hydro_graph::Target;
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::{Key, LinkResult, NodeResult, Solution};

/// A sequence made on demand, so that a large solution is never copied.
struct Each<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Each<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

impl Serialize for Solution {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry(
            "status",
            if self.is_solved() {
                "solved"
            } else {
                "unsolved"
            },
        )?;
        map.serialize_entry("problems", self.problems())?;
        map.serialize_entry("warnings", self.warnings())?;
        map.serialize_entry("iterations", &self.iterations())?;
        map.serialize_entry("residuals", &self.residuals())?;
        if !self.trace().is_empty() {
            map.serialize_entry("trace", self.trace())?;
        }
        map.serialize_entry("nodes", &Each(self.nodes()))?;
        map.serialize_entry("links", &Each(self.links()))?;
        map.end()
    }
}

impl Serialize for NodeResult<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        record(self.solution, Target::Node(self.index), serializer)
    }
}

impl Serialize for LinkResult<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        record(self.solution, Target::Link(self.index), serializer)
    }
}

fn record<S: Serializer>(
    solution: &Solution,
    element: Target,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let keys = Key::of(solution.network(), solution.quality_metric(), element);
    serializer.collect_map(keys.map(|key| (key.name(), key.read(solution, element))))
}
