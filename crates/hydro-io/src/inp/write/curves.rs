//! `[CURVES]`: each under the id that its author gave it, or else one made from its element's.

use foldhash::{HashMap, HashSet};
use hydro_graph::{EpanetCurve, Id, Network};

use super::Writer;
use super::names::Names;
use super::notes::Notes;
use super::sheet::{row, tidy};
use crate::Encoding;
use crate::inp::curve_ids;
use crate::inp::section::Section;

/// What a curve is called: its own id if it has one, and its element's name with a suffix.
#[derive(Clone, Copy)]
pub(super) struct Naming<'a> {
    pub(super) own: Option<&'a Id>,
    pub(super) element: &'a str,
    pub(super) suffix: &'static str,
}

pub(super) struct Curves<'a> {
    names: Names,
    kept: HashMap<&'a Id, &'a EpanetCurve>,
    /// The name of each curve written, by its own id or its suffix, and the bits of its points.
    written: HashMap<(Id, Vec<[u64; 2]>), Id>,
    /// The own ids that have been used, and so cannot name other points.
    spent: HashSet<Id>,
}

impl<'a> Curves<'a> {
    pub(super) fn new(
        network: &'a Network,
        code_page: Option<Encoding>,
        notes: &mut Notes,
    ) -> Self {
        let kept = network.epanet().map_or(&[][..], |extras| &extras.curves);
        let held = curve_ids(
            network.nodes().map(|(_, node)| node),
            network.links().map(|(_, link)| link),
        );
        let own = held.chain(kept.iter().map(|curve| &curve.id));
        Self {
            names: Names::new(own.filter(|id| is_usable(id)), code_page, notes),
            kept: kept.iter().map(|curve| (&curve.id, curve)).collect(),
            written: HashMap::default(),
            spent: HashSet::default(),
        }
    }
}

/// To EPANET, a tank's curve that starts with a star is no curve.
fn is_usable(id: &str) -> bool {
    !id.is_empty() && !id.starts_with('*')
}

impl Writer<'_> {
    /// Writes SI points in the given units, unless an equal curve is there, and gives its name.
    pub(super) fn curve(&mut self, naming: Naming, points: &[(f64, f64)], units: [f64; 2]) -> Id {
        let points: Vec<_> = points
            .iter()
            .map(|(x, y)| [tidy(x / units[0]), tidy(y / units[1])])
            .collect();
        let bits = points
            .iter()
            .map(|point| point.map(|value| value.0.to_bits()));
        let key = (
            naming.own.cloned().unwrap_or(naming.suffix.into()),
            bits.collect(),
        );
        if let Some(name) = self.curves.written.get(&key) {
            return name.clone();
        }
        let name = match naming.own {
            Some(own) if is_usable(own) && self.curves.spent.insert(own.clone()) => {
                self.curves.names.of(own)
            }
            _ => self
                .curves
                .names
                .fresh(naming.element.trim_start_matches('*'), naming.suffix),
        };
        if let Some(kept) = naming
            .own
            .and_then(|own| self.curves.kept.get(own).copied())
        {
            self.describe_list(Section::Curves, &kept.id, &kept.description);
        }
        for [x, y] in points {
            row!(self.sheet, Curves, name, x, y);
        }
        self.curves.written.insert(key, name.clone());
        name
    }

    /// EPANET takes the one comment above a pattern or a curve for its description.
    pub(super) fn describe_list(
        &mut self,
        section: Section,
        id: &str,
        description: &Option<Box<str>>,
    ) {
        if let Some(text) = description {
            let comment = self.comment(id, text);
            self.sheet.row(section, &[&comment]);
        }
    }

    pub(super) fn unused_curves(&mut self, curves: &[EpanetCurve]) {
        for curve in curves.iter().filter(|curve| !curve.points.is_empty()) {
            if curve.points.windows(2).any(|pair| pair[1].0 <= pair[0].0) {
                self.notes.left_out(
                    &curve.id,
                    "EPANET refuses a curve whose x does not rise, even unused",
                );
                continue;
            }
            let naming = Naming {
                own: Some(&curve.id),
                element: &curve.id,
                suffix: "-unused",
            };
            self.curve(naming, &curve.points, [1.0; 2]);
        }
    }
}
