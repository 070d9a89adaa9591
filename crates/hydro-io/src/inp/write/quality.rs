//! The inputs of water quality.

use hydro_graph::{Analysis, Id, Mixing, Node, Quality};

use super::Writer;
use super::names::{LONGEST_TEXT, one_line, one_word};
use super::sheet::{Exact, clock, row, tidy};
use crate::inp::keywords::{MIXINGS, SOURCE_KINDS, begins, word_for};
use crate::inp::units::{DAY, LARGEST_ABSOLUTE_DIFFUSIVITY, Scale};

impl Writer<'_> {
    pub(super) fn quality(&mut self) {
        let quality = self.network.quality();
        self.quality_options(quality);
        let wall = self.scale.wall_reaction(quality.wall_order);
        for (name, value, usual) in [
            ("Order Bulk", quality.bulk_order, 1.0),
            ("Order Tank", quality.tank_order, 1.0),
            ("Order Wall", quality.wall_order, 1.0),
            ("Global Bulk", quality.bulk * DAY, 0.0),
            ("Global Wall", quality.wall / wall, 0.0),
            ("Limiting Potential", quality.limit, 0.0),
            (
                "Roughness Correlation",
                quality.roughness_correlation / wall,
                0.0,
            ),
        ] {
            if value != usual {
                row!(self.sheet, Reactions, name, tidy(value));
            }
        }
        for (_, node) in self.network.nodes() {
            self.node_quality(node);
        }
        for (_, link) in self.network.links() {
            let Some(own) = link.as_pipe().and_then(|pipe| pipe.reactions.as_deref()) else {
                continue;
            };
            for (key, value) in [
                ("Bulk", own.bulk.map(|k| k * DAY)),
                ("Wall", own.wall.map(|k| k / wall)),
            ] {
                if let Some(value) = value {
                    row!(
                        self.sheet,
                        Reactions,
                        key,
                        self.link_names.of(&link.id),
                        tidy(value)
                    );
                }
            }
        }
    }

    fn quality_options(&mut self, quality: &Quality) {
        let usual = Quality::default();
        match &quality.analysis {
            Analysis::Age => self.option("Quality", "AGE"),
            Analysis::Trace(node) if self.network.find_node(node).is_some() => {
                self.option("Quality", format!("TRACE {}", self.node_names.of(node)));
            }
            Analysis::Trace(node) => self
                .notes
                .left_out(node, "a trace follows a node that is not there"),
            Analysis::Chemical(name) => {
                let word = chemical(name);
                if word != *name {
                    self.notes.rewritten("", &format!("the chemical is called {word}, which EPANET takes for one word and no other analysis"));
                }
                self.option("Quality", format!("{word} {}/L", quality.dose.symbol()));
            }
            _ => {}
        }
        if quality.tolerance != usual.tolerance {
            self.option("Tolerance", Exact(quality.tolerance));
        }
        let relative = tidy(quality.diffusivity / usual.diffusivity);
        if relative.0 <= LARGEST_ABSOLUTE_DIFFUSIVITY {
            self.option(
                "Diffusivity",
                tidy(quality.diffusivity / self.scale.length().powi(2)),
            );
        } else if relative.0 != 1.0 {
            self.option("Diffusivity", relative);
        }
        if let Some(step) = quality.step {
            let step = self.whole_seconds("", step);
            row!(
                self.sheet,
                Times,
                format!("{:<18}", "Quality Timestep"),
                clock(step)
            );
        }
    }

    fn node_quality(&mut self, node: &Node) {
        let name = self.node_names.of(&node.id);
        if node.initial_quality != 0.0 {
            row!(self.sheet, Quality, name, Exact(node.initial_quality));
        }
        if let Some(source) = &node.source {
            let strength = tidy(source.strength / Scale::source(source.kind));
            row!(
                self.sheet,
                Sources,
                name,
                word_for(source.kind, &SOURCE_KINDS),
                strength,
                self.pattern(&source.pattern)
            );
        }
        let Some(tank) = node.as_tank() else { return };
        match tank.mixing {
            Mixing::Complete => {}
            Mixing::TwoCompartment(share) => row!(self.sheet, Mixing, name, "2COMP", Exact(share)),
            other => row!(self.sheet, Mixing, name, word_for(other, &MIXINGS)),
        }
        if let Some(bulk) = tank.bulk_reaction {
            row!(self.sheet, Reactions, "Tank", name, tidy(bulk * DAY));
        }
    }
}

/// A name that EPANET will not take for another analysis, as it would `Agent`.
fn chemical(name: &Id) -> String {
    let word = one_word(&one_line(name, LONGEST_TEXT));
    match word.is_empty()
        || ["NONE", "AGE", "TRACE"]
            .iter()
            .any(|other| begins(&word, other))
    {
        true => format!("_{word}"),
        false => word,
    }
}
