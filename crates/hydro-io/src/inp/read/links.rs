//! Pipes and valves, with their leakage and initial status.

use hydro_core::Curve;
use hydro_graph::{Action, Leakage, Link, LinkKind, Pipe, Status, Valve, ValveKind};

use super::Reader;
use super::fields::Range;
use super::lex::{Keyword, Line};
use crate::inp::section::Section;
use crate::inp::units::{HeadLoss, PERCENT};

/// The status, and whether the pipe has a check valve.
const PIPE_STATES: [Keyword<(Status, bool)>; 3] = [
    ("OPEN", 4, (Status::Open, false)),
    ("CLOSED", 5, (Status::Closed, false)),
    ("CV", 2, (Status::Open, true)),
];

const VALVE_TYPES: [Keyword<ValveKind>; 7] = [
    ("PRV", 3, ValveKind::PressureReducing),
    ("PSV", 3, ValveKind::PressureSustaining),
    ("PBV", 3, ValveKind::PressureBreaking),
    ("FCV", 3, ValveKind::FlowControl),
    ("TCV", 3, ValveKind::Throttle),
    ("PCV", 3, ValveKind::Positional),
    ("GPV", 3, ValveKind::General),
];

impl<'a> Reader<'a, '_> {
    pub(super) fn link_line(&mut self, line: &Line<'a>) {
        let &[id, from, to, ..] = &line.words[..] else {
            return self
                .log
                .syntax(line.last(), "the line ends before its two nodes");
        };
        let mut link = match line.section {
            Section::Pipes => self.pipe(line),
            Section::Pumps => Link::new(id, self.pump(line)),
            _ => {
                let stand_in = || Valve::new(ValveKind::Throttle, 1.0, 0.0);
                Link::new(id, self.valve(line).unwrap_or_else(stand_in))
            }
        };
        link.description = line.description();
        self.links.words.push(id);
        self.net.add_link(from, to, link);
    }

    fn pipe(&mut self, line: &Line<'a>) -> Link {
        let [length, diameter, roughness] = self.pipe_sizes(line);
        let wall = self.options.head_loss.wall(roughness, &self.scale);
        let mut pipe = Pipe::new(
            length * self.scale.length(),
            diameter * self.scale.diameter(),
            wall,
        );
        // A seventh and last word may be either the loss coefficient or the status.
        let state_column = if line.words.len() == 7 && line.is_name(6) {
            6
        } else {
            7
        };
        if state_column == 7 {
            pipe.minor_loss = self.optional(line, 6, "minor loss", Range::NotNegative);
        }
        let state = line.get(state_column);
        let state = state.and_then(|_| self.keyword(line, state_column, "status", &PIPE_STATES));
        let (status, check_valve) = state.unwrap_or((Status::Open, false));
        pipe.check_valve = check_valve;
        self.no_more(line, 8);
        Link::new(line.first(), pipe).with_status(status)
    }

    /// Length, diameter and roughness in the file's units.
    fn pipe_sizes(&mut self, line: &Line<'a>) -> [f64; 3] {
        let (usual_roughness, range) = match self.options.head_loss {
            HeadLoss::HazenWilliams => (130.0, Range::Positive),
            HeadLoss::DarcyWeisbach => (0.0005, Range::NotNegative),
            HeadLoss::ChezyManning => (0.01, Range::Positive),
        };
        let (length, diameter) = if self.scale.flow.us {
            (330.0, 10.0)
        } else {
            (100.0, 254.0)
        };
        if line.words.len() < 6 {
            let why = "a pipe with no length, diameter or roughness gets EPANET's default";
            self.log.assumed(line.first(), why);
        }
        [
            line.get(3)
                .map_or(length, |word| self.number(word, "length", Range::Positive)),
            line.get(4).map_or(diameter, |word| {
                self.number(word, "diameter", Range::Positive)
            }),
            line.get(5).map_or(usual_roughness, |word| {
                self.number(word, "roughness", range)
            }),
        ]
    }

    fn valve(&mut self, line: &Line<'a>) -> Option<Valve> {
        self.word(line, 4, "type")?;
        let diameter = self.required(line, 3, "diameter", Range::Positive) * self.scale.diameter();
        let minor_loss = self.optional(line, 6, "minor loss", Range::NotNegative);
        let kind = self.keyword(line, 4, "valve type", &VALVE_TYPES)?;
        let mut valve = Valve::new(kind, diameter, 0.0).with_minor_loss(minor_loss);
        if kind == ValveKind::General {
            let id = self.word(line, 5, "curve")?;
            valve.curve = Some(self.loss_curve(id)?);
            valve.curve_id = Some(id.into());
        } else if let Some(word) = line.get(5) {
            valve.setting = self.valve_setting(kind, word);
        } else {
            self.log
                .assumed(line.first(), "a valve with no setting is set to zero");
        }
        if kind == ValveKind::Positional {
            valve.curve = line.id(7).and_then(|id| self.share_curve(id, PERCENT));
            valve.curve_id = line.id(7).map(Into::into);
        }
        self.no_more(line, if kind == ValveKind::Positional { 8 } else { 7 });
        Some(valve)
    }

    /// EPANET draws a curve of one point as a line through the origin.
    fn loss_curve(&mut self, id: &'a str) -> Option<Curve> {
        let mut points = self.points(id, [self.scale.flow(), self.scale.length()])?;
        if points.len() == 1 {
            points.insert(0, (0.0, 0.0));
        }
        self.accept(id, Curve::new(points))
    }

    pub(super) fn valve_setting(&mut self, kind: ValveKind, word: &'a str) -> f64 {
        let signed = matches!(
            kind,
            ValveKind::PressureReducing | ValveKind::PressureSustaining
        );
        let range = if signed {
            Range::Any
        } else {
            Range::NotNegative
        };
        let setting = self.number(word, "setting", range) * self.scale.valve_setting(kind);
        if kind == ValveKind::Positional {
            setting.min(1.0)
        } else {
            setting
        }
    }

    pub(super) fn leakage(&mut self, line: &Line<'a>) -> Option<()> {
        let area = self.required(line, 1, "leak area", Range::NotNegative);
        let expansion = self.optional(line, 2, "leak expansion", Range::NotNegative);
        self.no_more(line, 3);
        let at = self.link(line, 0)?;
        let LinkKind::Pipe(pipe) = &mut self.net.links[at].2.kind else {
            self.log
                .skipped(line.first(), "leakage from a pump or valve has no effect");
            return None;
        };
        let unit = self.scale.leak_area(pipe.length);
        pipe.leakage =
            (area + expansion > 0.0).then(|| Leakage::new(area * unit, expansion * unit));
        Some(())
    }

    pub(super) fn status(&mut self, line: &Line<'a>) -> Option<()> {
        self.word(line, 1, "status")?;
        self.no_more(line, 3);
        let &[first, last, value, ..] = &line.words[..] else {
            let at = self.link(line, 0)?;
            return self.set_status(at, line.words[1]);
        };
        let mut members = self.links.between(first, last);
        if members.is_empty() {
            self.log
                .invalid(last, format!("no link has an id from {first} to {last}"));
        }
        // As in EPANET, a range passes over the links that cannot take its value.
        members.retain(|&at| match &self.net.links[at].2.kind {
            LinkKind::Pipe(pipe) => !pipe.check_valve,
            LinkKind::Valve(valve) => {
                valve.kind != ValveKind::General || !super::number::is_number(value)
            }
            _ => true,
        });
        members
            .into_iter()
            .try_for_each(|at| self.set_status(at, value))
    }

    fn set_status(&mut self, at: usize, word: &'a str) -> Option<()> {
        let link = &mut self.net.links[at].2;
        if link.as_valve().is_some() && word.eq_ignore_ascii_case("ACTIVE") {
            link.status = Status::Active;
            return Some(());
        }
        if link.as_pipe().is_some() && super::number::is_number(word) {
            self.log.skipped(
                self.links.words[at],
                "a number as a pipe's status has no effect",
            );
            return Some(());
        }
        let action = self.action(at, word)?;
        let link = &mut self.net.links[at].2;
        link.status = match (action, &mut link.kind) {
            (Action::Close, _) => Status::Closed,
            (Action::Set(speed), LinkKind::Pump(pump)) => {
                pump.speed = speed;
                if speed > 0.0 {
                    Status::Open
                } else {
                    Status::Closed
                }
            }
            (Action::Set(setting), LinkKind::Valve(valve)) => {
                valve.setting = setting;
                Status::Active
            }
            (_, LinkKind::Pump(pump)) => {
                pump.speed = 1.0;
                Status::Open
            }
            (_, LinkKind::Valve(valve)) if valve.kind == ValveKind::General => Status::Active,
            _ => Status::Open,
        };
        Some(())
    }
}
