//! `[PATTERNS]` and `[CURVES]`: lists that grow a line at a time.

use foldhash::{HashMap, HashSet};
use hydro_core::Curve;
use hydro_graph::{EpanetCurve, Id, Pattern};

use super::Reader;
use super::fields::Range;
use super::lex::Line;
use super::number::is_number;
use crate::inp::curve_ids;

/// Lists by id, in the order of their first lines.
pub(super) struct Table<'a, T> {
    pub(super) ids: Vec<&'a str>,
    lists: Vec<Vec<T>>,
    descriptions: Vec<Option<Box<str>>>,
    positions: HashMap<&'a str, usize>,
}

impl<T> Default for Table<'_, T> {
    fn default() -> Self {
        Self {
            ids: Vec::new(),
            lists: Vec::new(),
            descriptions: Vec::new(),
            positions: HashMap::default(),
        }
    }
}

impl<'a, T> Table<'a, T> {
    pub(super) fn contains(&self, id: &str) -> bool {
        self.positions.contains_key(id)
    }

    /// A list is described by the comment above its first line, unless that heads the columns.
    fn position_or_new(&mut self, line: &Line<'a>) -> usize {
        *self.positions.entry(line.first()).or_insert_with(|| {
            let is_heading =
                |text: &str| text.split_whitespace().next() == Some("ID") || text.starts_with("--");
            let above = line
                .comments_above()
                .next_back()
                .filter(|text| !is_heading(text));
            self.descriptions
                .push(above.map(Into::into).or_else(|| line.description()));
            self.ids.push(line.first());
            self.lists.push(Vec::new());
            self.lists.len() - 1
        })
    }
}

/// A point in the file's units, after the word that gives its x.
pub(super) type Point<'a> = (&'a str, f64, f64);

impl<'a> Reader<'a, '_> {
    pub(super) fn pattern_line(&mut self, line: &Line<'a>) {
        let at = self.patterns.position_or_new(line);
        for word in &line.words[1..] {
            let factor = self.number(word, "a factor", Range::Any);
            self.patterns.lists[at].push(factor);
        }
    }

    /// Hands the patterns to the network and finds the one for demands that name none.
    pub(super) fn settle_patterns(&mut self) {
        let lists = std::mem::take(&mut self.patterns.lists);
        let descriptions = std::mem::take(&mut self.patterns.descriptions);
        for ((id, factors), description) in self.patterns.ids.iter().zip(lists).zip(descriptions) {
            let factors = if factors.is_empty() {
                vec![1.0]
            } else {
                factors
            };
            let mut pattern = Pattern::new(*id, factors);
            pattern.description = description;
            self.net.patterns.push(pattern);
        }
        let id = self.options.default_pattern.unwrap_or("1");
        self.options.default_pattern = Some(id).filter(|id| self.patterns.contains(id));
        if self.options.default_pattern.is_none() && id != "1" {
            self.log.assumed(
                id,
                "the default pattern is not defined, so its demands stay constant",
            );
        }
    }

    /// The id, if a pattern has it.
    pub(super) fn pattern(&mut self, id: &'a str) -> Option<Id> {
        if self.patterns.contains(id) {
            return Some(id.into());
        }
        self.log.unknown("pattern", id, &self.patterns.ids)
    }

    pub(super) fn curve_line(&mut self, line: &Line<'a>) {
        let at = self.curves.position_or_new(line);
        let errors = self.log.errors;
        let point = self.word(line, 2, "x and y").map(|y| {
            let x = line.words[1];
            (
                x,
                self.number(x, "x", Range::Any),
                self.number(y, "y", Range::Any),
            )
        });
        self.curves.lists[at].push(point.filter(|_| self.log.errors == errors));
        // A fourth word that is no number only says what the curve is for.
        self.no_more(
            line,
            if line.get(3).is_some_and(is_number) {
                3
            } else {
                4
            },
        );
    }

    /// Keeps the points of the curves that no element holds, and the descriptions of all.
    pub(super) fn keep_curves(&mut self) {
        let held: HashSet<&str> = curve_ids(
            self.net.nodes.iter(),
            self.net.links.iter().map(|link| &link.2),
        )
        .map(Id::as_str)
        .collect();
        let Table {
            ids,
            lists,
            descriptions,
            ..
        } = std::mem::take(&mut self.curves);
        for ((id, points), description) in ids.into_iter().zip(lists).zip(descriptions) {
            let mut curve = EpanetCurve::default();
            (curve.id, curve.description) = (id.into(), description);
            if !held.contains(id) {
                curve.points = points
                    .into_iter()
                    .flatten()
                    .map(|(_, x, y)| (x, y))
                    .collect();
            }
            if curve.description.is_some() || !curve.points.is_empty() {
                self.extras.curves.push(curve);
            }
        }
    }

    /// The points of a curve, each axis multiplied by its unit.
    pub(super) fn points(&mut self, id: &'a str, units: [f64; 2]) -> Option<Vec<(f64, f64)>> {
        let Some(&at) = self.curves.positions.get(id) else {
            return self.log.unknown("curve", id, &self.curves.ids);
        };
        let points: Vec<Point> = self.curves.lists[at]
            .iter()
            .copied()
            .collect::<Option<_>>()?;
        if let Some(pair) = points.windows(2).find(|pair| pair[1].1 <= pair[0].1) {
            let (before, after) = (pair[0].0, pair[1].0);
            let cause = format!("along its curve {id}, x must rise, but {after} follows {before}");
            self.log.invalid(after, cause);
            return None;
        }
        Some(
            points
                .iter()
                .map(|&(_, x, y)| (x * units[0], y * units[1]))
                .collect(),
        )
    }

    pub(super) fn curve(&mut self, id: &'a str, units: [f64; 2]) -> Option<Curve> {
        let points = self.points(id, units)?;
        self.accept(id, Curve::new(points))
    }

    /// A curve whose y is in per cent, as fractions from zero to one.
    pub(super) fn share_curve(&mut self, id: &'a str, x_unit: f64) -> Option<Curve> {
        let mut points = self.points(id, [x_unit, 1.0])?;
        points
            .iter_mut()
            .for_each(|point| point.1 = (point.1 / 100.0).clamp(0.0, 1.0));
        self.accept(id, Curve::new(points))
    }

    /// What a law made of a curve, or else its objection logged.
    pub(super) fn accept<T>(
        &mut self,
        id: &'a str,
        made: Result<T, impl std::fmt::Display>,
    ) -> Option<T> {
        made.map_err(|cause| {
            self.log
                .invalid(id, format!("its curve cannot be used: {cause}"))
        })
        .ok()
    }
}
