//! `[PUMPS]`.

use hydro_core::{CurveFit, PumpCurve};
use hydro_graph::{Pump, PumpDrive};

use super::Reader;
use super::fields::Range;
use super::lex::{Keyword, Line};
use super::number::is_number;

#[derive(Clone, Copy)]
enum Key {
    Head,
    Power,
    Speed,
    Pattern,
}

const KEYS: [Keyword<Key>; 4] = [
    ("HEAD", 4, Key::Head),
    ("POWER", 5, Key::Power),
    ("SPEED", 4, Key::Speed),
    ("PATTERN", 4, Key::Pattern),
];

const NO_DRIVE: &str = "it needs HEAD and a curve, or POWER and a number";

impl<'a> Reader<'a, '_> {
    pub(super) fn pump(&mut self, line: &Line<'a>) -> Pump {
        let mut pump = Pump::new(PumpDrive::Head(0.0));
        let drive = if line.get(3).is_some_and(is_number) {
            self.numeric_drive(line)
        } else {
            self.pump_keywords(line, &mut pump)
        };
        if let Some(drive) = drive {
            pump.drive = drive;
        }
        pump
    }

    fn pump_keywords(&mut self, line: &Line<'a>, pump: &mut Pump) -> Option<PumpDrive> {
        let (mut curve, mut power) = (None, None);
        for column in (3..line.words.len()).step_by(2) {
            if column > 3 && column + 1 == line.words.len() {
                self.no_more(line, column);
                break;
            }
            let key = self.keyword(line, column, "pump keyword", &KEYS)?;
            let value = self.word(line, column + 1, "value")?;
            match key {
                Key::Head => curve = Some(value),
                Key::Power => power = Some(value),
                Key::Speed => pump.speed = self.number(value, "speed", Range::NotNegative),
                Key::Pattern if value.is_empty() => {}
                Key::Pattern => pump.speed_pattern = self.pattern(value),
            }
        }
        let Some(id) = curve else {
            if power.is_none() {
                self.log.syntax(line.last(), NO_DRIVE);
            }
            return power.map(|word| self.power_drive(word));
        };
        if power.is_some() {
            self.log.skipped(
                line.first(),
                "the POWER of a pump with a HEAD curve has no effect",
            );
        }
        pump.curve_id = Some(id.into());
        let points = self.points(id, [self.scale.flow(), self.scale.length()])?;
        self.curve_drive(id, points)
    }

    /// EPANET 1's columns: a power; a head and its flow; or the shut-off head and two such pairs.
    fn numeric_drive(&mut self, line: &Line<'a>) -> Option<PumpDrive> {
        let words = &line.words[3..];
        if let &[power] = words {
            return Some(self.power_drive(power));
        }
        let errors = self.log.errors;
        let numbers = words
            .iter()
            .map(|word| self.number(word, "a head or flow", Range::NotNegative));
        let points = match numbers.collect::<Vec<f64>>()[..] {
            _ if self.log.errors > errors => return None,
            [head, flow] => vec![(flow, head)],
            [shutoff, h1, q1, h2, q2] | [shutoff, h1, q1, h2, q2, _] => {
                vec![(0.0, shutoff), (q1, h1), (q2, h2)]
            }
            _ => {
                self.log.syntax(words[0], NO_DRIVE);
                return None;
            }
        };
        let (flow, length) = (self.scale.flow(), self.scale.length());
        self.curve_drive(
            words[0],
            points
                .into_iter()
                .map(|(q, h)| (q * flow, h * length))
                .collect(),
        )
    }

    fn power_drive(&mut self, word: &'a str) -> PumpDrive {
        PumpDrive::HydraulicPower(self.number(word, "power", Range::Positive) * self.scale.power())
    }

    fn curve_drive(&mut self, word: &'a str, points: Vec<(f64, f64)>) -> Option<PumpDrive> {
        let (fit, count) = (CurveFit::default_for(&points), points.len());
        let mut curve = PumpCurve::new(points.clone(), fit);
        if curve.is_err() && fit == CurveFit::Power && count > 1 {
            self.log.assumed(
                word,
                "pump points that no power law fits are joined by lines",
            );
            curve = PumpCurve::new(points, CurveFit::Linear);
        }
        self.accept(word, curve).map(PumpDrive::Curve)
    }
}
