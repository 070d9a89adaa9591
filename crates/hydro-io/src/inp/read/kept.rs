//! The sections that only EPANET has a use for, and those that nothing has.

use super::Reader;
use super::blocks::Block;
use super::lex::{Line, Lines};
use super::number::moderate;
use crate::inp::section::Section;
use crate::inp::units::Scale;

impl Reader<'_, '_> {
    pub(super) fn keep_extras(&mut self) {
        self.extras.units = self.scale.flow.keyword.to_owned();
        self.each(&[Section::Report], |reader, line| {
            let kept = reader.limit_in_usual_unit(line);
            reader
                .extras
                .report
                .push(kept.unwrap_or_else(|| line.verbatim()))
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

    /// A limit on the pressures reported, if the file's unit is not the one that will be written.
    fn limit_in_usual_unit(&self, line: &Line) -> Option<String> {
        let usual = Scale {
            pressure: self.scale.flow.usual_pressure(),
            ..self.scale
        };
        let factor = self.scale.pressure() / usual.pressure();
        let is_limit = line.has(0, "PRES") && (line.has(1, "ABOVE") || line.has(1, "BELOW"));
        let limit = moderate(line.get(2)?).filter(|_| is_limit && factor != 1.0)?;
        Some(format!(
            "{} {} {:.4}",
            line.first(),
            line.words[1],
            limit * factor
        ))
    }
}
