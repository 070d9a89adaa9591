//! `[COORDINATES]`, `[VERTICES]`, `[LABELS]` and `[TAGS]`. They change no answer, so a bad line only warns.

use hydro_graph::Label;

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
        let point = point_at(line, 1);
        if point.is_none() {
            self.log.skipped(
                line.first(),
                "coordinates that are not two numbers are not read",
            );
        }
        point
    }

    /// `x y "text"`, and perhaps a node to anchor it.
    pub(super) fn label(&mut self, line: &Line<'a>) {
        let (Some(position), Some((text, rest))) = (
            point_at(line, 0),
            line.words.get(2..).and_then(<[_]>::split_first),
        ) else {
            return self
                .log
                .skipped(line.first(), "a label needs two coordinates and a text");
        };
        let mut label = Label::new(*text, position);
        match rest {
            [anchor] if self.nodes.find(anchor).is_some() => label.anchor = Some((*anchor).into()),
            // Without quotes, the words are all its text.
            words if !line.verbatim().contains('"') => {
                label.text.extend(words.iter().flat_map(|word| [" ", word]))
            }
            _ => {}
        }
        self.net.labels.push(label);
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

fn point_at(line: &Line, column: usize) -> Option<[f64; 2]> {
    let value = |column| number::moderate(line.get(column)?);
    Some([value(column)?, value(column + 1)?])
}
