//! `[CONTROLS]`.

use hydro_graph::{Action, Control, LinkKind, Side, Trigger, ValveKind};

use super::Reader;
use super::fields::Range;
use super::lex::{Keyword, Line, lookup};
use crate::inp::units::DAY;

const SWITCHES: [Keyword<Action>; 2] = [("OPEN", 4, Action::Open), ("CLOSED", 5, Action::Close)];
const SIDES: [Keyword<Side>; 2] = [("ABOVE", 5, Side::Above), ("BELOW", 5, Side::Below)];

impl<'a> Reader<'a, '_> {
    /// `LINK id value`, then `AT TIME t`, `AT CLOCKTIME t` or `IF NODE id ABOVE|BELOW x`.
    pub(super) fn control(&mut self, line: &Line<'a>) -> Option<()> {
        let enabled = !line.last().eq_ignore_ascii_case("DISABLED");
        let words = &line.words[..line.words.len() - usize::from(!enabled)];
        let timed = line.has(4, "TIME") || line.has(4, "CLOCK");
        let (words, surplus) = words.split_at(words.len().min(if timed { 7 } else { 8 }));
        // A second condition is no idle word, and skipping it would change the control.
        let goes_on = surplus.iter().any(|word| {
            ["AND", "OR"]
                .iter()
                .any(|join| word.eq_ignore_ascii_case(join))
        });
        if goes_on || words.len() < if timed { 6 } else { 8 } {
            let forms = "AT TIME t, AT CLOCKTIME t, or IF NODE id ABOVE or BELOW a value";
            self.log.syntax(
                line.first(),
                format!("write LINK, its id and a status, then {forms}"),
            );
            return None;
        }
        if !surplus.is_empty() {
            self.no_more(line, words.len());
        }
        self.log.subject = ("control on", words[1]);
        let action = self.link(line, 1).and_then(|at| self.action(at, words[2]));
        let trigger = if timed {
            let time = self.event_time(line, &words[5..])?;
            if line.has(4, "TIME") {
                Trigger::Time(time)
            } else {
                Trigger::ClockTime(time % DAY)
            }
        } else {
            self.node_trigger(line)?
        };
        let mut control = Control::new(words[1], action?, trigger);
        control.enabled = enabled;
        let mut comments = String::new();
        line.add_comments(&mut comments);
        control.description = (!comments.is_empty()).then(|| comments.into());
        self.control_words.push(line.first());
        self.net.controls.push(control);
        Some(())
    }

    fn node_trigger(&mut self, line: &Line<'a>) -> Option<Trigger> {
        let at = self.node(line, 5);
        let side = self.keyword(line, 6, "comparison", &SIDES);
        let value = self.required(line, 7, "threshold", Range::Any);
        let node = &self.net.nodes[at?];
        Some(match node.as_junction() {
            Some(_) => Trigger::Pressure(node.id.clone(), side?, value * self.scale.pressure()),
            None => Trigger::Level(node.id.clone(), side?, value * self.scale.length()),
        })
    }

    /// What `OPEN`, `CLOSED` or a number does to the link at a position.
    pub(super) fn action(&mut self, at: usize, word: &'a str) -> Option<Action> {
        if word.starts_with(char::is_alphabetic) {
            let action = lookup(word, &SWITCHES);
            if action.is_none() {
                self.log.invalid(
                    word,
                    format!("{word} is not a status; use OPEN, CLOSED or a number"),
                );
            }
            return action;
        }
        match &self.net.links[at].2.kind {
            LinkKind::Valve(valve) if valve.kind == ValveKind::General => {
                self.log.invalid(
                    word,
                    "a general purpose valve has no setting; use OPEN or CLOSED",
                );
                None
            }
            LinkKind::Valve(valve) => Some(Action::Set(self.valve_setting(valve.kind, word))),
            LinkKind::Pump(_) => Some(Action::Set(self.number(word, "speed", Range::NotNegative))),
            _ => {
                let opens = self.number(word, "setting", Range::NotNegative) > 0.0;
                Some(if opens { Action::Open } else { Action::Close })
            }
        }
    }
}
