//! `[COORDINATES]`, `[VERTICES]` and `[TAGS]`. They change no answer, so a bad line only warns.

use super::Reader;
use super::lex::Line;
use super::number;

const NO_ELEMENT: &str = "coordinates or a tag for an id that nothing has are not read";

impl<'a> Reader<'a, '_> {
    pub(super) fn coordinates(&mut self, line: &Line<'a>) {
        match self.nodes.find(line.first()) {
            Some(at) => self.net.nodes[at].position = self.point(line),
            None => self.log.skipped(line.first(), NO_ELEMENT),
        }
    }

    pub(super) fn vertex(&mut self, line: &Line<'a>) {
        match (self.links.find(line.first()), self.point(line)) {
            (Some(at), point) => self.net.links[at].2.vertices.extend(point),
            (None, _) => self.log.skipped(line.first(), NO_ELEMENT),
        }
    }

    fn point(&mut self, line: &Line<'a>) -> Option<[f64; 2]> {
        // Some programs mark a missing position with a huge number.
        const LARGEST: f64 = 1e15;
        let value = |column| {
            let word = line.get(column)?;
            number::plain(word)
                .or_else(|| number::with_comma(word))
                .filter(|x| x.abs() <= LARGEST)
        };
        let point = value(1).zip(value(2)).map(<[f64; 2]>::from);
        if point.is_none() {
            self.log.skipped(
                line.first(),
                "coordinates that are not two numbers are not read",
            );
        }
        point
    }

    pub(super) fn tag(&mut self, line: &Line<'a>) {
        let (id, words) = match &line.words[..] {
            [_, id, words @ ..] if !words.is_empty() => (*id, words),
            _ => {
                return self
                    .log
                    .skipped(line.last(), "a tag needs NODE or LINK, an id and a word");
            }
        };
        let slot = if ["NODE", "JUNC", "RESER", "TANK"]
            .iter()
            .any(|stem| line.has(0, stem))
        {
            self.nodes.find(id).map(|at| &mut self.net.nodes[at].tag)
        } else if ["LINK", "PIPE", "PUMP", "VALVE"]
            .iter()
            .any(|stem| line.has(0, stem))
        {
            self.links.find(id).map(|at| &mut self.net.links[at].2.tag)
        } else {
            None
        };
        match slot {
            Some(slot) => *slot = Some(words.join(" ").into()),
            None => self.log.skipped(id, NO_ELEMENT),
        }
    }
}
