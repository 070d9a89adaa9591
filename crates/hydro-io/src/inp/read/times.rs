//! `[TIMES]`, and the ways of writing a time.

use super::Reader;
use super::fields::Range;
use super::lex::{Keyword, Line, lookup};
use crate::inp::keywords::KEPT_TIMES;
use crate::inp::units::{DAY, HOUR, clock_hours};

#[derive(Clone, Copy, PartialEq)]
enum Key {
    Duration,
    Hydraulic,
    Pattern,
    Report,
    Rule,
    Start,
    Quality,
}

const KEYS: [Keyword<Key>; 7] = [
    ("DURATION", 4, Key::Duration),
    ("HYDRAULIC", 4, Key::Hydraulic),
    ("PATTERN", 4, Key::Pattern),
    ("REPORT", 4, Key::Report),
    ("RULE", 4, Key::Rule),
    ("START", 4, Key::Start),
    ("QUALITY", 4, Key::Quality),
];
const IS_STEP: [Keyword<bool>; 2] = [("TIMESTEP", 4, true), ("START", 4, false)];

#[derive(Clone, Copy)]
enum Suffix {
    Seconds,
    Minutes,
    Hours,
    Days,
    Am,
    Pm,
}

const SUFFIXES: [Keyword<Suffix>; 7] = [
    ("SECONDS", 3, Suffix::Seconds),
    ("MINUTES", 3, Suffix::Minutes),
    ("HOURS", 3, Suffix::Hours),
    ("HRS", 2, Suffix::Hours),
    ("DAYS", 3, Suffix::Days),
    ("AM", 2, Suffix::Am),
    ("PM", 2, Suffix::Pm),
];

impl<'a> Reader<'a, '_> {
    pub(super) fn time_option(&mut self, line: &Line<'a>) -> Option<()> {
        if lookup(line.first(), &KEPT_TIMES).is_some() {
            self.extras.times.push(line.verbatim());
            return None;
        }
        let key = self.keyword(line, 0, "time setting", &KEYS)?;
        let is_step = match key {
            Key::Pattern | Key::Report => self.keyword(line, 1, "time setting", &IS_STEP)?,
            _ => false,
        };
        // The name may run to three words, as in HYDRAULIC TIME STEP, and may end in a sign.
        let is_of_name = |&column: &usize| {
            column < 3 && line.is_name(column) || matches!(line.get(column), Some("=" | ":"))
        };
        let value = &line.words[1 + (1..).take_while(is_of_name).count()..];
        if key == Key::Quality
            && !value
                .first()
                .is_some_and(|word| word.starts_with(|c: char| c.is_ascii_digit() || c == '.'))
        {
            self.log
                .skipped(line.first(), "a quality step that is no time is not read");
            return None;
        }
        let seconds = (HOUR * self.hours(line, value)?).round();
        let times = &mut self.net.times;
        match key {
            Key::Duration => times.duration = seconds,
            Key::Hydraulic => times.hydraulic_step = seconds,
            Key::Pattern if is_step => times.pattern_step = seconds,
            Key::Pattern => times.pattern_start = seconds,
            Key::Report if is_step => times.report_step = seconds,
            Key::Report => times.report_start = seconds,
            Key::Rule => times.rule_step = Some(seconds),
            Key::Start => times.start_clock = seconds % DAY,
            Key::Quality => self.net.quality.step = Some(seconds),
        }
        Some(())
    }

    /// Fills in zero steps and keeps each step within those it depends on, as EPANET does.
    pub(super) fn settle_times(&mut self) {
        let times = &mut self.net.times;
        let or = |step: f64, default: f64| if step > 0.0 { step } else { default };
        times.pattern_step = or(times.pattern_step, HOUR);
        times.report_step = or(times.report_step, times.pattern_step);
        let step = or(times.hydraulic_step, HOUR)
            .min(times.pattern_step)
            .min(times.report_step);
        times.hydraulic_step = step;
        times.rule_step = match times.rule_step {
            Some(given) if given > 0.0 => Some(given.min(step)),
            _ => (step % 10.0 != 0.0).then(|| (step / 10.0).floor().max(1.0)),
        };
        if times.report_start > times.duration {
            times.report_start = 0.0;
        }
    }

    /// The time in a control or rule, where EPANET cuts off the fraction of a second.
    pub(super) fn event_time(&mut self, line: &Line<'a>, words: &[&'a str]) -> Option<f64> {
        Some((HOUR * self.hours(line, words)?).floor())
    }

    /// Reads decimal hours or `h:m:s`, with a unit, AM or PM after it.
    fn hours(&mut self, line: &Line<'a>, words: &[&'a str]) -> Option<f64> {
        let (value, suffix) = match *words {
            [] => {
                self.log
                    .syntax(line.last(), "the line ends before its time");
                return None;
            }
            [word] => word.split_at(word.trim_end_matches(char::is_alphabetic).len()),
            [value, suffix] => (value, suffix),
            [_, _, surplus, ..] => return self.bad_time(surplus, words),
        };
        let mut parts = [0.0; 3];
        let count = value.split(':').count();
        if count > parts.len() || value.split(':').any(str::is_empty) {
            return self.bad_time(words[0], words);
        }
        for (part, word) in parts.iter_mut().zip(value.split(':')) {
            *part = self.number(word, "a time", Range::NotNegative);
        }
        let hours = clock_hours(parts);
        match lookup(suffix, &SUFFIXES) {
            None if suffix.is_empty() => Some(hours),
            Some(Suffix::Hours) => Some(hours),
            Some(Suffix::Seconds) if count == 1 => Some(hours / 3600.0),
            Some(Suffix::Minutes) if count == 1 => Some(hours / 60.0),
            Some(Suffix::Days) if count == 1 => Some(hours * 24.0),
            Some(Suffix::Am) if hours < 13.0 => Some(hours % 12.0),
            Some(Suffix::Pm) if hours < 12.0 => Some(hours + 12.0),
            Some(Suffix::Pm) if hours < 24.0 => Some(hours),
            _ => self.bad_time(words[0], words),
        }
    }

    fn bad_time(&mut self, at: &'a str, words: &[&str]) -> Option<f64> {
        let time = words.join(" ");
        self.log.invalid(
            at,
            format!("{time} is not a time; write it as 1.5, 1:30, 90 MIN or 1:30 PM"),
        );
        None
    }
}
