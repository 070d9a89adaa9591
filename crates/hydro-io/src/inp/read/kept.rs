//! The sections that only EPANET has a use for, and those that nothing has.

use super::Reader;
use super::blocks::Block;
use super::lex::Lines;
use crate::inp::section::Section;

impl Reader<'_, '_> {
    pub(super) fn keep_extras(&mut self) {
        self.extras.units = self.scale.flow.keyword.to_owned();
        self.each(&[Section::Report], |reader, line| {
            reader.extras.report.push(line.verbatim())
        });
        self.each(&[Section::Backdrop], |reader, line| {
            reader.extras.backdrop.push(line.verbatim())
        });
        self.keep_curves();
        self.net.epanet = Some(std::mem::take(&mut self.extras));

        let unread = self.blocks_of(&[Section::Foreign, Section::Roughness]);
        let unread: Vec<Block> = unread
            .filter(|block| Lines::new(block.section, block.body).any(|_| true))
            .collect();
        for Block { name, .. } in unread {
            self.log
                .warning("skipped", name, format!("section [{name}] is not read"));
        }
    }
}
