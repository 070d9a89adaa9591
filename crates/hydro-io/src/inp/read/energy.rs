//! `[ENERGY]`.

use hydro_core::Efficiency;
use hydro_graph::{LinkKind, Pump};

use super::Reader;
use super::fields::Range;
use super::lex::{Keyword, Line};

#[derive(Clone, Copy)]
enum Scope {
    Global,
    Pump,
    DemandCharge,
}

#[derive(Clone, Copy)]
enum Key {
    Price,
    Pattern,
    Efficiency,
}

const SCOPES: [Keyword<Scope>; 3] = [
    ("GLOBAL", 4, Scope::Global),
    ("PUMP", 4, Scope::Pump),
    ("DEMAND", 5, Scope::DemandCharge),
];
const KEYS: [Keyword<Key>; 3] = [
    ("PRICE", 5, Key::Price),
    ("PATTERN", 4, Key::Pattern),
    ("EFFICIENCY", 4, Key::Efficiency),
];

impl<'a> Reader<'a, '_> {
    pub(super) fn energy(&mut self, line: &Line<'a>) -> Option<()> {
        match self.keyword(line, 0, "energy setting", &SCOPES)? {
            Scope::Global => self.global_energy(line),
            Scope::Pump => self.pump_energy(line),
            Scope::DemandCharge => {
                self.net.energy.demand_charge =
                    self.required(line, 2, "charge", Range::NotNegative);
                Some(())
            }
        }
    }

    fn global_energy(&mut self, line: &Line<'a>) -> Option<()> {
        let key = self.keyword(line, 1, "energy setting", &KEYS)?;
        let value = self.word(line, 2, "value")?;
        match key {
            Key::Price => self.net.energy.price = self.number(value, "price", Range::Any),
            Key::Pattern if value.is_empty() => {}
            Key::Pattern => self.net.energy.price_pattern = self.pattern(value),
            Key::Efficiency => {
                let percent = self.number(value, "efficiency", Range::Positive);
                self.net.energy.efficiency = Some(percent.clamp(1.0, 100.0) / 100.0);
            }
        }
        Some(())
    }

    fn pump_energy(&mut self, line: &Line<'a>) -> Option<()> {
        let at = self.link(line, 1)?;
        let key = self.keyword(line, 2, "energy setting", &KEYS)?;
        let (id, value) = (line.words[1], self.word(line, 3, "value")?);
        match key {
            Key::Price => {
                // A price of zero means that the global one applies.
                let price =
                    Some(self.number(value, "price", Range::Any)).filter(|&price| price > 0.0);
                self.pump_at(at, id)?.price = price;
            }
            Key::Pattern if value.is_empty() => {}
            Key::Pattern => self.pump_at(at, id)?.price_pattern = self.pattern(value),
            Key::Efficiency => {
                let curve = self.share_curve(value, self.scale.flow())?;
                let pump = self.pump_at(at, id)?;
                pump.efficiency = Some(Efficiency::Curve(curve));
                pump.efficiency_curve_id = Some(value.into());
            }
        }
        Some(())
    }

    fn pump_at(&mut self, at: usize, id: &str) -> Option<&mut Pump> {
        match &mut self.net.links[at].2.kind {
            LinkKind::Pump(pump) => Some(pump),
            other => {
                self.log
                    .invalid(id, format!("{id} is a {}, not a pump", other.name()));
                None
            }
        }
    }
}
