//! Naming what a file holds that the network does not.

use super::Reader;
use super::blocks::Block;
use super::lex::{Line, Lines};
use super::number;
use crate::inp::section::Section;

impl Reader<'_, '_> {
    pub(super) fn report_left_out(&mut self) {
        use Section::{Foreign, Labels, Mixing, Quality, Reactions, Roughness, Sources};
        let unread: Vec<Block> = self
            .blocks_of(&[Foreign, Roughness])
            .filter(has_content)
            .collect();
        for Block { name, .. } in unread {
            self.log
                .warning("skipped", name, format!("section [{name}] is not read"));
        }

        let mut found: Vec<(&str, String)> = Vec::new();
        if let Some(word) = self.options.quality {
            found.push((word, format!("option QUALITY {word}")));
        }
        for section in [Quality, Sources, Reactions, Mixing] {
            if let Some(block) = self.blocks_of(&[section]).find(has_content) {
                found.push((block.name, format!("[{}]", block.name.to_ascii_uppercase())));
            }
        }
        let mut parts = Vec::new();
        let names: Vec<&str> = found.iter().map(|(_, name)| name.as_str()).collect();
        if !names.is_empty() {
            parts.push(format!("water quality ({})", names.join(", ")));
        }
        let labels = self.blocks_of(&[Labels]).find(has_content);
        parts.extend(labels.map(|_| "map labels ([LABELS])".to_owned()));
        if let Some(word) = found
            .first()
            .map(|found| found.0)
            .or(labels.map(|block| block.name))
        {
            let message = format!("not modelled, so left out: {}", parts.join(" and "));
            self.log.warning("not-modelled", word, message);
        }
    }
}

/// EPANET's editor writes reaction orders, zeros and fully mixed tanks into every file.
fn has_content(block: &Block) -> bool {
    let is_zero = |line: &Line| number::plain(line.last()) == Some(0.0);
    Lines::new(block.section, block.body).any(|line| match block.section {
        Section::Reactions => !line.has(0, "ORDER") && !is_zero(line),
        Section::Quality => !is_zero(line),
        Section::Mixing => !line.has(1, "MIXED"),
        _ => true,
    })
}
