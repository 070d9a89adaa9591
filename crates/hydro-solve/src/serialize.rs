//! Results as serde sees them: SI numbers under the names of their metrics.

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::{LinkResult, Metric, NodeResult, Solution};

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
        map.serialize_entry("nodes", &Each(self.nodes()))?;
        map.serialize_entry("links", &Each(self.links()))?;
        map.end()
    }
}

impl Serialize for NodeResult<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("id", self.id())?;
        map.serialize_entry("kind", self.node().kind.name())?;
        for &metric in Metric::of_node(self.node()) {
            map.serialize_entry(metric.name(), &self.get(metric))?;
        }
        map.end()
    }
}

impl Serialize for LinkResult<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        let [from, to] = self.ends();
        map.serialize_entry("id", self.id())?;
        map.serialize_entry("kind", self.link().kind.name())?;
        map.serialize_entry("from", from.id())?;
        map.serialize_entry("to", to.id())?;
        map.serialize_entry("status", self.status().name())?;
        for &metric in Metric::of_link(self.link()) {
            map.serialize_entry(metric.name(), &self.get(metric))?;
        }
        map.end()
    }
}
