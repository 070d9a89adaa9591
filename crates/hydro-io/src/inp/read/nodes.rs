//! Junctions, reservoirs and tanks, with their demands and emitters.

use hydro_graph::{
    Demand, Id, Junction, JunctionEmitter, Node, NodeKind, Reservoir, Tank, TankShape,
};

use super::Reader;
use super::fields::Range;
use super::lex::Line;
use super::options::YES_OR_NO;
use crate::inp::section::Section;

impl<'a> Reader<'a, '_> {
    fn add_node(&mut self, line: &Line<'a>, kind: NodeKind) {
        let mut node = Node::new(line.first(), kind);
        node.description = line.description();
        self.nodes.words.push(line.first());
        self.net.nodes.push(node);
    }

    pub(super) fn junction(&mut self, line: &Line<'a>) {
        let elevation = self.optional(line, 1, "elevation", Range::Any);
        let flow = self.optional(line, 2, "demand", Range::Any);
        let mut junction = Junction::new(elevation * self.scale.length());
        // A zero demand keeps its pattern, for when the demand is edited.
        let pattern = line.id(3).or(self.options.default_pattern);
        if flow != 0.0 || pattern.is_some() {
            let mut demand = Demand::new(flow * self.scale.flow());
            demand.pattern = pattern.map(Id::new);
            junction.demands = vec![demand];
        }
        self.no_more(line, 4);
        self.add_node(line, junction.into());
    }

    /// Old files put reservoirs under `[TANKS]` and tanks under `[RESERVOIRS]`.
    pub(super) fn storage(&mut self, line: &Line<'a>) {
        let most_for_reservoir = if line.section == Section::Tanks { 3 } else { 5 };
        let kind = if line.words.len() <= most_for_reservoir {
            self.reservoir(line).into()
        } else {
            self.tank(line)
                .unwrap_or_else(|| Reservoir::new(0.0).into())
        };
        self.add_node(line, kind);
    }

    fn reservoir(&mut self, line: &Line<'a>) -> Reservoir {
        if line.section == Section::Tanks {
            self.log
                .assumed(line.first(), "a tank with no levels is read as a reservoir");
        }
        let head = self.required(line, 1, "head", Range::Any);
        let mut reservoir = Reservoir::new(head * self.scale.length());
        reservoir.pattern = line.id(2).and_then(|id| self.pattern(id));
        self.no_more(line, 3);
        reservoir
    }

    fn tank(&mut self, line: &Line<'a>) -> Option<NodeKind> {
        let (errors, unit) = (self.log.errors, self.scale.length());
        self.word(line, 5, "diameter")?;
        let elevation = unit * self.required(line, 1, "elevation", Range::Any);
        let [level, lowest, highest, diameter] = [
            (2, "initial level"),
            (3, "minimum level"),
            (4, "maximum level"),
            (5, "diameter"),
        ]
        .map(|(column, name)| unit * self.required(line, column, name, Range::NotNegative));
        let min_volume = self.optional(line, 6, "minimum volume", Range::NotNegative);
        let curve = line.id(7).filter(|&id| id != "*");
        let overflow = line
            .get(8)
            .and_then(|_| self.keyword(line, 8, "answer", &YES_OR_NO));
        self.no_more(line, 9);
        if self.log.errors > errors {
            return None;
        }
        if diameter == 0.0 {
            self.log.assumed(
                line.first(),
                "a tank of zero diameter keeps its level, as in EPANET",
            );
            return Some(Reservoir::pressurised(elevation, level * self.scale.weight()).into());
        }
        if !(lowest..=highest).contains(&level) {
            let [level, lowest, highest] = [2, 3, 4].map(|column| line.words[column]);
            let limits = format!("the minimum, {lowest}, and the maximum, {highest}");
            self.log.invalid(
                level,
                format!("initial level {level} must lie between {limits}"),
            );
            return None;
        }
        let shape = match curve {
            Some(id) => TankShape::VolumeCurve(self.curve(id, [unit, self.scale.volume()])?),
            None => TankShape::Cylinder(diameter),
        };
        let mut tank = Tank::new(elevation, level, shape).with_levels(lowest, highest);
        tank.min_volume = if curve.is_none() {
            min_volume * self.scale.volume()
        } else {
            0.0
        };
        tank.curve_id = curve.map(Id::new);
        tank.overflow = overflow.unwrap_or(false);
        Some(tank.into())
    }

    /// A junction's first line here replaces the demand that `[JUNCTIONS]` gave it.
    pub(super) fn demand(&mut self, line: &Line<'a>, replaced: &mut [bool]) -> Option<()> {
        let id = line.first();
        if id.eq_ignore_ascii_case("MULTIPLY") && self.nodes.find(id).is_none() {
            self.demand_multiplier(line);
            return None;
        }
        let mut demand =
            Demand::new(self.required(line, 1, "demand", Range::Any) * self.scale.flow());
        demand.pattern = line
            .id(2)
            .or(self.options.default_pattern)
            .and_then(|id| self.pattern(id));
        demand.category = Some(line.comment.trim())
            .filter(|name| !name.is_empty())
            .map(Id::new);
        self.no_more(line, 3);
        let at = self.node(line, 0)?;
        let junction = self.junction_at(at, id)?;
        if !std::mem::replace(&mut replaced[at], true) {
            junction.demands.clear();
        }
        junction.demands.push(demand);
        Some(())
    }

    pub(super) fn emitter(&mut self, line: &Line<'a>) -> Option<()> {
        let exponent = self.net.options.emitter_exponent;
        let coefficient = self.required(line, 1, "coefficient", Range::NotNegative);
        let emitter = JunctionEmitter::new(coefficient * self.scale.emitter(exponent), exponent);
        self.no_more(line, 2);
        let at = self.node(line, 0)?;
        self.junction_at(at, line.first())?.emitter = (coefficient > 0.0).then_some(emitter);
        Some(())
    }

    fn junction_at(&mut self, at: usize, id: &'a str) -> Option<&mut Junction> {
        let NodeKind::Junction(junction) = &mut self.net.nodes[at].kind else {
            self.log.skipped(
                id,
                "a demand or emitter at a tank or reservoir has no effect",
            );
            return None;
        };
        Some(junction)
    }
}
