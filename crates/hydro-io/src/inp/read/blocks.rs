//! Cutting a file at its headers, so that sections can be read in the order of their needs.

use memchr::memchr_iter;

use super::lex::{Lines, begins, line_end, misspelling_of};
use super::log::Log;
use super::number::{could_be_thousands, plain, with_comma};
use crate::inp::section::{HEADERS, Section};

impl Section {
    /// What messages call the subject of a line, and whether its first word is that subject's id.
    pub(super) fn subject(self) -> (&'static str, bool) {
        match self {
            Self::Junctions => ("junction", true),
            Self::Reservoirs => ("reservoir", true),
            Self::Tanks => ("tank", true),
            Self::Pipes => ("pipe", true),
            Self::Pumps => ("pump", true),
            Self::Valves => ("valve", true),
            Self::Demands => ("demand at", true),
            Self::Emitters => ("emitter at", true),
            Self::Leakage => ("leakage from", true),
            Self::Status => ("status of", true),
            Self::Patterns => ("pattern", true),
            Self::Curves => ("curve", true),
            Self::Controls => ("control", false),
            Self::Energy => ("energy", false),
            Self::Times => ("times", false),
            Self::Options => ("options", false),
            _ => ("", false),
        }
    }
}

/// The text under one header.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub(super) section: Section,
    /// The name between the brackets.
    pub(super) name: &'a str,
    pub(super) body: &'a str,
}

impl Block<'_> {
    /// The lines that are neither blank nor a comment.
    pub(super) fn count_lines(&self) -> usize {
        let first_marks = self
            .body
            .lines()
            .filter_map(|line| line.bytes().find(|&byte| byte > b' '));
        first_marks.filter(|&mark| mark != b';').count()
    }

    /// Enough room for one element a line, without trusting a flood of blank lines.
    pub(super) fn capacity(&self) -> usize {
        const SHORTEST_USUAL_LINE: usize = 16;
        memchr_iter(b'\n', self.body.as_bytes())
            .count()
            .min(self.body.len() / SHORTEST_USUAL_LINE)
    }
}

/// The blocks before `[END]`, in the file's order.
pub(super) fn split<'a>(text: &'a str, log: &mut Log<'a, '_>) -> Vec<Block<'a>> {
    let mut blocks: Vec<Block> = Vec::new();
    let mut body_start = 0;
    for bracket in memchr_iter(b'[', text.as_bytes()).filter(|&at| starts_line(text, at)) {
        let end = line_end(text, bracket);
        let header = text[bracket + 1..end].split(';').next().unwrap_or_default();
        let (name, after) = header.split_once(']').unwrap_or((header, ""));
        let name = name.trim();
        let in_title = blocks
            .last()
            .is_some_and(|block| block.section == Section::Title);
        if in_title && !after.trim().is_empty() && named(name).is_none() {
            continue;
        }
        match blocks.last_mut() {
            Some(block) => block.body = &text[body_start..bracket],
            None => skip(
                &text[..bracket],
                "text before the first section is not read",
                log,
            ),
        }
        let section = identify(name, log);
        if section == Section::End {
            skip(&text[end..], "text after [END] is not read", log);
            return blocks;
        }
        skip(
            after,
            "text on the same line as a section's header is not read",
            log,
        );
        body_start = end;
        blocks.push(Block {
            section,
            name,
            body: &text[end..],
        });
    }
    blocks
}

fn starts_line(text: &str, at: usize) -> bool {
    let mut before = text.as_bytes()[..at].iter().rev();
    before
        .find(|byte| !matches!(byte, b' ' | b'\t' | 0x0c))
        .is_none_or(|byte| b"\n\r".contains(byte))
}

/// EPANET 2.0 took any name cut short to four letters or more.
fn named(name: &str) -> Option<Section> {
    let fits = |full: &str| name.len() >= full.len().min(4) && begins(full, name);
    HEADERS
        .iter()
        .find(|(full, _)| fits(full))
        .map(|&(_, section)| section)
}

/// Skipping a misspelt section would change the answer, so only a name unlike any is foreign.
fn identify<'a>(name: &'a str, log: &mut Log<'a, '_>) -> Section {
    named(name).unwrap_or_else(|| {
        let Some(meant) = misspelling_of(name, HEADERS.map(|(full, _)| full)) else {
            return Section::Foreign;
        };
        log.syntax(
            name,
            format!("there is no section [{name}]; did you mean [{meant}]?"),
        );
        named(meant).unwrap_or(Section::Foreign)
    })
}

fn skip<'a>(text: &'a str, why: &'static str, log: &mut Log<'a, '_>) {
    if let Some(line) = Lines::new(Section::Foreign, text).next_line() {
        log.skipped(line.first(), why);
    }
}

/// Whether the file's data has a comma that can only be decimal, and no decimal point.
pub(super) fn commas_are_decimal(blocks: &[Block]) -> bool {
    let data = |section| match section {
        Section::Junctions | Section::Reservoirs | Section::Tanks => Some(1),
        Section::Demands | Section::Emitters | Section::Patterns | Section::Curves => Some(1),
        Section::Pipes | Section::Pumps | Section::Valves => Some(3),
        _ => None,
    };
    let any = |test: fn(&str) -> bool| {
        blocks.iter().any(|block| {
            data(block.section).is_some_and(|ids| {
                Lines::new(block.section, block.body)
                    .any(|line| line.words.iter().skip(ids).any(|word| test(word)))
            })
        })
    };
    any(|word| with_comma(word).is_some() && !could_be_thousands(word))
        && !any(|word| word.contains('.') && plain(word).is_some())
}
