//! Results for a GIS.

use std::collections::HashMap;

use hydro_core::{Quantity, Units};
use hydro_graph::Target;
use hydro_io::Inputs;
use hydro_solve::{Key, Output, Solution};
use serde_json::{Map, Value, json};

use crate::Fields;
use crate::layout::Layout;
use crate::symbol::bore;

/// A solution as a GeoJSON feature collection: a point for each node, then a line for each link.
///
/// The properties are the results in `units`, which the collection's `units` member names, and the
/// inputs, so that [`hydro_io::import`](hydro_io::import()) gives the network back. Coordinates are the
/// file's own, and the collection names their reference system if the network does. A feature that
/// had to be placed automatically has the property `"schematic": true`.
pub fn geojson(solution: &Solution, units: &Units) -> String {
    geojson_of(solution, units, &Fields::ALL)
}

/// As [`geojson`], with only some of the results.
pub fn geojson_of(solution: &Solution, units: &Units, fields: &Fields) -> String {
    let (network, layout) = (solution.network(), Layout::new(solution.network()));
    let inputs = Inputs::new(network);
    let mut collection = Collection {
        solution,
        units,
        fields,
        symbols: Map::new(),
        findings: findings(solution),
        features: Vec::new(),
    };
    for node in solution.nodes() {
        let (at, element) = (node.index().index(), node.node());
        collection.add(
            Target::Node(node.index()),
            json!({"type": "Point", "coordinates": layout.nodes[at]}),
            json!({"tag": element.tag.as_deref(), "schematic": layout.invented[at]}),
            &[("elevation", Quantity::Length, Some(element.elevation()))],
            &inputs.nodes[at],
        );
    }
    for link in solution.links() {
        let (element, ends) = (link.link(), link.ends());
        let schematic = ends.iter().any(|end| layout.invented[end.index().index()]);
        let [start, end] = ends.map(|end| layout.nodes[end.index().index()]);
        // Bends that only keep parallel links apart are not geography.
        let route: Vec<[f64; 2]> = if schematic || !element.vertices.is_empty() {
            layout.route(network, link.index()).collect()
        } else {
            vec![start, end]
        };
        let sizes = [
            (
                "length",
                Quantity::Length,
                element.as_pipe().map(|pipe| pipe.length),
            ),
            ("diameter", Quantity::Diameter, bore(element)),
        ];
        collection.add(
            Target::Link(link.index()),
            json!({"type": "LineString", "coordinates": route}),
            json!({"tag": element.tag.as_deref(), "schematic": schematic}),
            &sizes,
            &inputs.links[link.index().index()],
        );
    }
    format!(
        "{{\"type\":\"FeatureCollection\",{}\"status\":{},\"problems\":{},\"warnings\":{},\"units\":{},\"display\":{},\"network\":{},\"features\":[\n{}\n]}}\n",
        Inputs::crs_member(network).map_or_else(String::new, |crs| format!("\"crs\":{crs},")),
        json!(if solution.is_solved() {
            "solved"
        } else {
            "unsolved"
        }),
        json!(solution.problems()),
        json!(solution.warnings()),
        Value::Object(collection.symbols),
        inputs.display,
        inputs.rest,
        collection.features.join(",\n"),
    )
}

/// The codes of the problems and warnings that name each element.
fn findings(solution: &Solution) -> HashMap<Target, Vec<&'static str>> {
    let mut codes: HashMap<Target, Vec<&'static str>> = HashMap::new();
    for finding in solution.problems().iter().chain(solution.warnings()) {
        for &target in &finding.targets {
            codes.entry(target).or_default().push(finding.code);
        }
    }
    codes
}

/// A property's name, what it measures, and its SI value.
type Size = (&'static str, Quantity, Option<f64>);

struct Collection<'a> {
    solution: &'a Solution,
    units: &'a Units,
    fields: &'a Fields,
    /// The unit of each property that has appeared.
    symbols: Map<String, Value>,
    findings: HashMap<Target, Vec<&'static str>>,
    features: Vec<String>,
}

impl Collection<'_> {
    /// The properties are the element's record, then what a map needs besides, then its inputs.
    fn add(
        &mut self,
        target: Target,
        geometry: Value,
        labels: Value,
        sizes: &[Size],
        inputs: &Map<String, Value>,
    ) {
        let solution = self.solution;
        let mut properties = Map::new();
        for key in self
            .fields
            .keys(solution.network(), solution.quality_metric(), target)
        {
            let value = match key {
                Key::Metric(metric) => self.number(&(
                    metric.name(),
                    metric.quantity(),
                    solution.read(Output { target, metric }),
                )),
                label => json!(label.read(solution, target)),
            };
            properties.insert(key.name().to_owned(), value);
        }
        properties.extend(labels.as_object().cloned().unwrap_or_default());
        properties.extend(
            sizes
                .iter()
                .map(|size| (size.0.to_owned(), self.number(size))),
        );
        properties.insert(
            "findings".to_owned(),
            json!(self.findings.get(&target).map(|codes| codes.join(" "))),
        );
        self.add_inputs(&mut properties, inputs);
        let properties = Value::Object(properties);
        self.features.push(format!(
            r#"{{"type":"Feature","geometry":{geometry},"properties":{properties}}}"#
        ));
    }

    /// Those that the feature lacks so far. All but elevations and diameters are SI, whatever the units.
    fn add_inputs(&mut self, properties: &mut Map<String, Value>, inputs: &Map<String, Value>) {
        for (key, value) in inputs {
            let value = match key.as_str() {
                "coordinates" | "vertices" if properties["schematic"] == false => continue,
                "elevation" => self.number(&("elevation", Quantity::Length, value.as_f64())),
                "diameter" => self.number(&("diameter", Quantity::Diameter, value.as_f64())),
                _ => value.clone(),
            };
            properties.entry(Inputs::property(key)).or_insert(value);
        }
        // A GIS that saves the layer again keeps only the features.
        let is_si = [Quantity::Length, Quantity::Diameter].map(|it| self.units.unit(it).to_si(1.0))
            == [1.0; 2];
        properties.insert("si".to_owned(), is_si.into());
    }

    fn number(&mut self, &(name, quantity, value): &Size) -> Value {
        let unit = self.units.unit(quantity);
        self.symbols
            .entry(name)
            .or_insert_with(|| unit.symbol().into());
        json!(value.map(|value| unit.from_si(value)))
    }
}
