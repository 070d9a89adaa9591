//! The inputs of water quality. They change no flow or head, so a bad line only warns.

use hydro_graph::{Analysis, Dose, LinkKind, Mixing, NodeKind, QualitySource, SourceKind};

use super::Reader;
use super::ids::Ids;
use super::lex::{Keyword, Line, begins, lookup};
use super::number::moderate as value;
use crate::inp::keywords::{MIXINGS, SOURCE_KINDS};
use crate::inp::section::Section;
use crate::inp::units::{DAY, LARGEST_ABSOLUTE_DIFFUSIVITY, Scale};

const UNREADABLE: &str = "a line of water quality with an unknown id or a bad value is not read";

#[derive(Clone, Copy, PartialEq)]
enum Key {
    Order,
    Global,
    Bulk,
    Wall,
    Tank,
    Limit,
    Roughness,
}

const KEYS: [Keyword<Key>; 7] = [
    ("ORDER", 5, Key::Order),
    ("GLOBAL", 4, Key::Global),
    ("BULK", 4, Key::Bulk),
    ("WALL", 4, Key::Wall),
    ("TANK", 4, Key::Tank),
    ("LIMITING", 5, Key::Limit),
    ("ROUGHNESS", 4, Key::Roughness),
];

const DOSES: [Keyword<Dose>; 6] = [
    ("MG", 2, Dose::Milligram),
    ("PPM", 3, Dose::Milligram),
    ("UG", 2, Dose::Microgram),
    ("µG", 3, Dose::Microgram),
    ("μG", 3, Dose::Microgram),
    ("PPB", 3, Dose::Microgram),
];

impl<'a> Reader<'a, '_> {
    pub(super) fn read_quality(&mut self) {
        self.leniently(Section::Options, Self::quality_option);
        self.leniently(Section::Quality, Self::initial_quality);
        self.leniently(Section::Sources, Self::source);
        self.leniently(Section::Mixing, Self::mixing);
        // The unit of a wall coefficient follows from its order, wherever that is given.
        self.leniently(Section::Reactions, Self::reaction_order);
        self.leniently(Section::Reactions, Self::reaction);
    }

    fn leniently(&mut self, section: Section, read: fn(&mut Self, &Line<'a>) -> Option<()>) {
        self.each(&[section], |reader, line| {
            if read(reader, line).is_none() {
                reader.log.skipped(line.first(), UNREADABLE);
            }
        });
    }

    fn quality_option(&mut self, line: &Line<'a>) -> Option<()> {
        let quality = &mut self.net.quality;
        let Some(word) = line.get(1) else {
            return Some(());
        };
        if line.has(0, "TOLER") {
            quality.tolerance = value(word).filter(|&gap| gap >= 0.0)?;
        } else if line.has(0, "DIFF") {
            let given = value(word).filter(|&given| given >= 0.0)?;
            let relative = given > LARGEST_ABSOLUTE_DIFFUSIVITY;
            let chlorine = hydro_graph::Quality::default().diffusivity;
            quality.diffusivity = given
                * if relative {
                    chlorine
                } else {
                    self.scale.length().powi(2)
                };
        } else if line.has(0, "QUAL") {
            quality.analysis = match word {
                _ if begins(word, "NONE") => Analysis::None,
                _ if begins(word, "AGE") => Analysis::Age,
                _ if begins(word, "TRACE") => Analysis::Trace(
                    line.get(2)
                        .filter(|id| self.nodes.find(id).is_some())?
                        .into(),
                ),
                name => Analysis::Chemical(name.into()),
            };
            if let (Analysis::Chemical(_), Some(unit)) = (&quality.analysis, line.get(2)) {
                let dose = lookup(unit, &DOSES);
                quality.dose = dose.unwrap_or(Dose::Milligram);
                if dose.is_none() {
                    self.log.assumed(
                        unit,
                        "a chemical's unit is mg/L or ug/L, and any other is called mg/L",
                    );
                }
            }
        }
        Some(())
    }

    fn initial_quality(&mut self, line: &Line<'a>) -> Option<()> {
        let (&last, ids) = line.words.split_last()?;
        let initial = value(last).filter(|&initial| initial >= 0.0)?;
        for at in members(&mut self.nodes, ids)? {
            self.net.nodes[at].initial_quality = initial;
        }
        Some(())
    }

    fn source(&mut self, line: &Line<'a>) -> Option<()> {
        let named = lookup(line.get(1)?, &SOURCE_KINDS);
        let (kind, column) = named.map_or((SourceKind::Concentration, 1), |kind| (kind, 2));
        let mut source = QualitySource::new(kind, value(line.get(column)?)? * Scale::source(kind));
        if let Some(id) = line.id(column + 1).filter(|&id| id != "*") {
            source.pattern = Some(self.patterns.contains(id).then_some(id)?.into());
        }
        self.net.nodes[self.nodes.find(line.first())?].source = Some(source.into());
        Some(())
    }

    fn mixing(&mut self, line: &Line<'a>) -> Option<()> {
        let mut mixing = lookup(line.get(1)?, &MIXINGS)?;
        if let (Mixing::TwoCompartment(share), Some(word)) = (&mut mixing, line.get(2)) {
            *share = match value(word).filter(|share| (0.0..=1.0).contains(share))? {
                0.0 => 1.0,
                given => given,
            };
        }
        if let NodeKind::Tank(tank) = &mut self.net.nodes[self.nodes.find(line.first())?].kind {
            tank.mixing = mixing;
        }
        Some(())
    }

    fn reaction_order(&mut self, line: &Line<'a>) -> Option<()> {
        if lookup(line.first(), &KEYS) != Some(Key::Order) {
            return Some(());
        }
        let (quality, order) = (&mut self.net.quality, value(line.last())?);
        match lookup(line.get(1)?, &KEYS)? {
            Key::Bulk => quality.bulk_order = order,
            Key::Tank => quality.tank_order = order,
            Key::Wall if order == 0.0 || order == 1.0 => quality.wall_order = order,
            _ => return None,
        }
        Some(())
    }

    fn reaction(&mut self, line: &Line<'a>) -> Option<()> {
        let key = lookup(line.first(), &KEYS)?;
        if key == Key::Order {
            return Some(());
        }
        let [_, ids @ .., last] = &line.words[..] else {
            return None;
        };
        let (quality, given) = (&mut self.net.quality, value(last)?);
        let (bulk, wall) = (
            given / DAY,
            given * self.scale.wall_reaction(quality.wall_order),
        );
        match key {
            Key::Global if line.has(1, "BULK") => quality.bulk = bulk,
            Key::Global if line.has(1, "WALL") => quality.wall = wall,
            Key::Global | Key::Order => return None,
            Key::Limit => quality.limit = given,
            Key::Roughness => quality.roughness_correlation = wall,
            Key::Tank => {
                for at in members(&mut self.nodes, ids)? {
                    if let NodeKind::Tank(tank) = &mut self.net.nodes[at].kind {
                        tank.bulk_reaction = Some(bulk);
                    }
                }
            }
            Key::Bulk | Key::Wall => {
                for at in members(&mut self.links, ids)? {
                    if let LinkKind::Pipe(pipe) = &mut self.net.links[at].2.kind {
                        let own = pipe.reactions.get_or_insert_default();
                        match key {
                            Key::Bulk => own.bulk = Some(bulk),
                            _ => own.wall = Some(wall),
                        }
                    }
                }
            }
        }
        Some(())
    }
}

/// The elements that one id names, or that lie between two.
fn members(elements: &mut Ids, ids: &[&str]) -> Option<Vec<usize>> {
    match *ids {
        [id] => Some(vec![elements.find(id)?]),
        [first, last] => Some(elements.between(first, last)),
        _ => None,
    }
}
