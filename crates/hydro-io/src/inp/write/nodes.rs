//! Junctions, reservoirs, tanks and outlets.

use std::f64::consts::FRAC_PI_4;

use hydro_graph::{Id, Junction, Network, NodeKind, NodeView, Reservoir, Tank, TankShape};

use super::curves::Naming;
use super::settings::commonest;
use super::sheet::{Exact, row, tidy};
use super::{Writer, names};
use crate::inp::section::Section;

/// The one emitter exponent that the file can have.
pub(super) fn commonest_exponent(network: &Network) -> Option<f64> {
    let emitters = network
        .nodes()
        .filter_map(|(_, node)| node.as_junction()?.emitter);
    commonest(emitters.map(|emitter| emitter.exponent))
}

impl<'a> Writer<'a> {
    pub(super) fn junctions(&self) -> impl Iterator<Item = (&'a Id, &'a Junction)> + use<'a> {
        self.network
            .nodes()
            .filter_map(|(_, node)| Some((&node.id, node.as_junction()?)))
    }

    pub(super) fn nodes(&mut self) {
        for (_, node) in self.network.nodes() {
            let (id, name) = (&node.id, &self.node_names.of(&node.id));
            let section = match &node.kind {
                NodeKind::Junction(_) => Section::Junctions,
                NodeKind::Tank(_) => Section::Tanks,
                NodeKind::Reservoir(reservoir) if keeps_its_level(reservoir) => Section::Tanks,
                _ => Section::Reservoirs,
            };
            match node.kind.view() {
                NodeView::Junction(junction) => self.junction(id, name, junction),
                NodeView::Reservoir(reservoir) => self.reservoir(id, name, reservoir),
                NodeView::Tank(tank) => self.tank(id, name, tank),
                NodeView::Outlet(_) => {
                    let what =
                        "an outlet becomes a reservoir, behind a check valve and an exit loss";
                    self.notes.rewritten(id, what);
                    row!(self.sheet, Reservoirs, name, self.length(node.elevation()));
                }
            }
            self.describe(section, id, &node.description);
            self.position(name, node.position);
            self.tag("NODE", id, name, &node.tag);
        }
    }

    pub(super) fn length(&self, metres: f64) -> Exact {
        tidy(metres / self.scale.length())
    }

    pub(super) fn position(&mut self, name: &Id, position: Option<[f64; 2]>) {
        if let Some([x, y]) = position {
            row!(self.sheet, Coordinates, name, Exact(x), Exact(y));
        }
    }

    fn junction(&mut self, id: &Id, name: &Id, junction: &Junction) {
        let (elevation, unit) = (self.length(junction.elevation), self.scale.flow());
        match &junction.demands[..] {
            [only] if only.category.is_none() => {
                let pattern = self.pattern(&only.pattern);
                row!(
                    self.sheet,
                    Junctions,
                    name,
                    elevation,
                    tidy(only.flow / unit),
                    pattern
                );
            }
            demands => {
                row!(self.sheet, Junctions, name, elevation, 0);
                for demand in demands {
                    let category = demand
                        .category
                        .as_ref()
                        .map(|text| format!(";{}", names::one_line(text, names::LONGEST_TEXT)));
                    let (flow, pattern) = (tidy(demand.flow / unit), self.pattern(&demand.pattern));
                    row!(
                        self.sheet,
                        Demands,
                        name,
                        flow,
                        pattern,
                        category.unwrap_or_default()
                    );
                }
            }
        }
        if let Some((emitter, exponent)) = junction.emitter.zip(self.emitter_exponent) {
            const MATCHED_HEAD: f64 = 30.0;
            let surplus = emitter.exponent - exponent;
            if surplus != 0.0 {
                let what = "these emitters take the exponent of the rest, with the same flow at 30 m of head";
                self.notes.approximated(id, what);
            }
            let coefficient = emitter.coefficient * MATCHED_HEAD.powf(surplus);
            row!(
                self.sheet,
                Emitters,
                name,
                tidy(coefficient / self.scale.emitter(exponent))
            );
        }
    }

    fn reservoir(&mut self, id: &Id, name: &Id, reservoir: &Reservoir) {
        if keeps_its_level(reservoir) {
            self.notes.rewritten(
                id,
                "a pressurised reservoir becomes a tank of zero diameter",
            );
            let level = self.length(reservoir.pressure / self.scale.weight());
            return row!(
                self.sheet,
                Tanks,
                name,
                self.length(reservoir.elevation),
                level,
                0,
                level,
                0
            );
        }
        if reservoir.pressure != 0.0 {
            self.notes
                .rewritten(id, "a reservoir's elevation and pressure become one head");
        }
        let head = self.length(reservoir.head(self.network.environment()));
        row!(
            self.sheet,
            Reservoirs,
            name,
            head,
            self.pattern(&reservoir.pattern)
        );
    }

    fn tank(&mut self, id: &Id, name: &Id, tank: &Tank) {
        const HEADROOM: f64 = 1000.0;
        let mut top = tank.max_level;
        if top.is_infinite() {
            self.notes
                .approximated(id, "a tank with no top is given one 1000 m above its level");
            top = tank.level + HEADROOM;
        }
        let (diameter, curve) = match &tank.shape {
            TankShape::VolumeCurve(curve) => {
                let points = curve.points();
                let (low, high) = (points[0], points[points.len() - 1]);
                // The curve overrides the diameter, but a diameter of zero would freeze the level.
                let diameter = ((high.1 - low.1) / (high.0 - low.0) / FRAC_PI_4).sqrt();
                (
                    diameter,
                    self.curve(
                        Naming {
                            own: tank.curve_id.as_ref(),
                            element: name,
                            suffix: "-volume",
                        },
                        points,
                        [self.scale.length(), self.scale.volume()],
                    ),
                )
            }
            TankShape::Cylinder(diameter) => (*diameter, Id::default()),
            _ => (
                ((tank.volume_at(top) - tank.volume_at(0.0)) / top / FRAC_PI_4).sqrt(),
                Id::default(),
            ),
        };
        let (curve, overflow) = match (curve.as_str(), tank.overflow) {
            ("", true) => ("*", "YES"),
            (curve, overflow) => (curve, if overflow { "YES" } else { "" }),
        };
        let [floor, level, lowest, top, diameter] =
            [tank.elevation, tank.level, tank.min_level, top, diameter]
                .map(|metres| self.length(metres));
        let volume = tidy(tank.min_volume / self.scale.volume());
        row!(
            self.sheet, Tanks, name, floor, level, lowest, top, diameter, volume, curve, overflow
        );
    }
}

/// Whether the file can hold the reservoir's elevation apart from its pressure.
pub(super) fn keeps_its_level(reservoir: &Reservoir) -> bool {
    reservoir.pressure > 0.0 && reservoir.pattern.is_none()
}
