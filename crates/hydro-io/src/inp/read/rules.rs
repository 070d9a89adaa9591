//! `[RULES]`.

use hydro_graph::{
    Action, Condition, LinkAction, LinkAttribute, LinkKind, NodeAttribute, Relation, Rule, Status,
    Subject,
};

use super::Reader;
use super::fields::Range;
use super::lex::{Keyword, Line};
use crate::inp::section::Section;
use crate::inp::units::DAY;

/// The first word of a line. Apart from `AND` and `OR`, a rule has them in this order.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Clause {
    Rule,
    If,
    Then,
    Else,
    Priority,
    Disabled,
    And,
    Or,
}

const CLAUSES: [Keyword<Clause>; 8] = [
    ("RULE", 4, Clause::Rule),
    ("IF", 2, Clause::If),
    ("AND", 3, Clause::And),
    ("OR", 2, Clause::Or),
    ("THEN", 4, Clause::Then),
    ("ELSE", 4, Clause::Else),
    ("PRIORITY", 4, Clause::Priority),
    ("DISABLED", 8, Clause::Disabled),
];

#[derive(Clone, Copy)]
enum Object {
    Node,
    Link,
    System,
}

const OBJECTS: [Keyword<Object>; 9] = [
    ("NODE", 4, Object::Node),
    ("JUNCTION", 4, Object::Node),
    ("RESERVOIR", 5, Object::Node),
    ("TANK", 4, Object::Node),
    ("LINK", 4, Object::Link),
    ("PIPE", 4, Object::Link),
    ("PUMP", 4, Object::Link),
    ("VALVE", 5, Object::Link),
    ("SYSTEM", 6, Object::System),
];

const NODE_ATTRIBUTES: [Keyword<NodeAttribute>; 7] = [
    ("DEMAND", 4, NodeAttribute::Demand),
    ("HEAD", 4, NodeAttribute::Head),
    ("GRADE", 5, NodeAttribute::Head),
    ("LEVEL", 5, NodeAttribute::Level),
    ("PRESSURE", 8, NodeAttribute::Pressure),
    ("FILLTIME", 8, NodeAttribute::FillTime),
    ("DRAINTIME", 9, NodeAttribute::DrainTime),
];

/// A status is no number, so it has no attribute.
const LINK_ATTRIBUTES: [Keyword<Option<LinkAttribute>>; 3] = [
    ("FLOW", 4, Some(LinkAttribute::Flow)),
    ("SETTING", 7, Some(LinkAttribute::Setting)),
    ("STATUS", 6, None),
];

const SYSTEM_ATTRIBUTES: [Keyword<&Subject>; 3] = [
    ("DEMAND", 4, &Subject::SystemDemand),
    ("TIME", 4, &Subject::Time),
    ("CLOCKTIME", 5, &Subject::ClockTime),
];

/// A sign comes before any other that it begins with.
const RELATIONS: [Keyword<Relation>; 10] = [
    ("<>", 2, Relation::NotEqual),
    ("<=", 2, Relation::LessOrEqual),
    (">=", 2, Relation::GreaterOrEqual),
    ("=", 1, Relation::Equal),
    ("<", 1, Relation::Less),
    (">", 1, Relation::Greater),
    ("IS", 2, Relation::Equal),
    ("NOT", 3, Relation::NotEqual),
    ("BELOW", 5, Relation::Less),
    ("ABOVE", 5, Relation::Greater),
];

const STATUSES: [Keyword<Status>; 3] = [
    ("OPEN", 4, Status::Open),
    ("CLOSED", 5, Status::Closed),
    ("ACTIVE", 6, Status::Active),
];

/// A rule whose lines are still coming.
struct Draft<'a> {
    id: &'a str,
    rule: Rule,
    comments: String,
    reached: Clause,
    errors_before: usize,
}

impl<'a> Reader<'a, '_> {
    pub(super) fn read_rules(&mut self) {
        let mut draft = None;
        self.each(&[Section::Rules], |reader, line| {
            reader.rule_line(line, &mut draft)
        });
        self.finish_rule(draft);
    }

    fn rule_line(&mut self, line: &Line<'a>, current: &mut Option<Draft<'a>>) -> Option<()> {
        self.log.subject = ("rule", current.as_ref().map_or("", |draft| draft.id));
        let clause = self.keyword(line, 0, "clause", &CLAUSES)?;
        if clause == Clause::Rule {
            self.finish_rule(current.take());
            let id = line.last();
            let name = if line.words.len() > 1 {
                line.words[1..].join(" ")
            } else {
                id.to_owned()
            };
            let (id, rule) = (
                line.get(1).unwrap_or(id),
                Rule::new(name, Vec::new(), Vec::new()),
            );
            let mut comments = String::new();
            line.add_comments(&mut comments);
            *current = Some(Draft {
                comments,
                id,
                rule,
                reached: clause,
                errors_before: self.log.errors,
            });
            return Some(());
        }
        let Some(draft) = current
            .as_mut()
            .filter(|draft| follows(clause, draft.reached))
        else {
            let order =
                "RULE, IF, any AND or OR, THEN, any AND, and then ELSE and PRIORITY if needed";
            self.log.syntax(
                line.first(),
                format!("{} is out of place; write {order}", line.first()),
            );
            return None;
        };
        line.add_comments(&mut draft.comments);
        if clause < Clause::And {
            draft.reached = clause;
        }
        self.clause(line, clause, draft)
    }

    fn clause(&mut self, line: &Line<'a>, clause: Clause, draft: &mut Draft<'a>) -> Option<()> {
        let rule = &mut draft.rule;
        match draft.reached {
            // EPANET's OR binds tighter than its AND.
            Clause::If if clause == Clause::Or => {
                let condition = self.condition(line)?;
                rule.conditions.last_mut()?.push(condition);
            }
            Clause::If => rule.conditions.push(vec![self.condition(line)?]),
            Clause::Then => rule.then.push(self.rule_action(line)?),
            Clause::Else => rule.otherwise.push(self.rule_action(line)?),
            Clause::Priority => rule.priority = self.required(line, 1, "priority", Range::Any),
            _ => rule.enabled = false,
        }
        Some(())
    }

    fn finish_rule(&mut self, draft: Option<Draft<'a>>) {
        let Some(mut draft) = draft.filter(|draft| draft.errors_before == self.log.errors) else {
            return;
        };
        if draft.reached < Clause::Then {
            self.log.subject = ("rule", draft.id);
            return self
                .log
                .syntax(draft.id, "it needs an IF line and a THEN line");
        }
        draft.rule.description = (!draft.comments.is_empty()).then(|| draft.comments.into());
        self.rule_words.push(draft.id);
        self.net.rules.push(draft.rule);
    }

    fn condition(&mut self, line: &Line<'a>) -> Option<Condition> {
        match self.keyword(line, 1, "kind of object", &OBJECTS)? {
            Object::Node => self.node_condition(line),
            Object::Link => self.link_condition(line),
            Object::System => self.system_condition(line),
        }
    }

    fn node_condition(&mut self, line: &Line<'a>) -> Option<Condition> {
        self.node(line, 2)?;
        let attribute = self.keyword(line, 3, "node attribute", &NODE_ATTRIBUTES)?;
        let unit = self.scale.node_attribute(attribute);
        self.comparison(
            line,
            4,
            Subject::Node(line.words[2].into(), attribute),
            unit,
        )
    }

    fn link_condition(&mut self, line: &Line<'a>) -> Option<Condition> {
        let at = self.link(line, 2)?;
        let Some(attribute) = self.keyword(line, 3, "link attribute", &LINK_ATTRIBUTES)? else {
            return self.status_condition(line);
        };
        let unit = match &self.net.links[at].2.kind {
            _ if attribute == LinkAttribute::Flow => self.scale.flow(),
            LinkKind::Valve(valve) => self.scale.valve_setting(valve.kind),
            _ => 1.0,
        };
        self.comparison(
            line,
            4,
            Subject::Link(line.words[2].into(), attribute),
            unit,
        )
    }

    fn status_condition(&mut self, line: &Line<'a>) -> Option<Condition> {
        let (relation, column) = self.relation(line, 4)?;
        let (id, status) = (
            line.words[2].into(),
            self.keyword(line, column, "status", &STATUSES)?,
        );
        self.nothing_after(line, column)?;
        match relation {
            Relation::Equal => Some(Condition::StatusIs(id, status)),
            Relation::NotEqual => Some(Condition::StatusIsNot(id, status)),
            _ => {
                self.log
                    .invalid(line.words[4], "a status is compared by IS or NOT");
                None
            }
        }
    }

    fn system_condition(&mut self, line: &Line<'a>) -> Option<Condition> {
        let subject = self
            .keyword(line, 2, "system attribute", &SYSTEM_ATTRIBUTES)?
            .clone();
        if subject == Subject::SystemDemand {
            return self.comparison(line, 3, subject, self.scale.flow());
        }
        let (relation, column) = self.relation(line, 3)?;
        let time = self.event_time(line, &line.words[column..])?;
        if subject == Subject::ClockTime && time > DAY {
            self.log
                .invalid(line.words[column], "a clock time cannot be past 24:00");
        }
        Some(Condition::Compare(subject, relation, time))
    }

    fn comparison(
        &mut self,
        line: &Line<'a>,
        column: usize,
        subject: Subject,
        unit: f64,
    ) -> Option<Condition> {
        let (relation, column) = self.relation(line, column)?;
        let value = self.required(line, column, "value", Range::Any);
        self.nothing_after(line, column)?;
        Some(Condition::Compare(subject, relation, value * unit))
    }

    /// The relation, which may be two words as in `IS NOT`, and the column after it.
    fn relation(&mut self, line: &Line<'a>, column: usize) -> Option<(Relation, usize)> {
        let second = ["NOT", "ABOVE", "BELOW"]
            .iter()
            .any(|word| line.has(column + 1, word));
        let column = column + usize::from(second && line.has(column, "IS"));
        let relation = self.keyword(line, column, "comparison", &RELATIONS)?;
        // By its first sign alone, `=>` would pass for `=`.
        let word = line.words[column];
        if !RELATIONS
            .iter()
            .any(|known| known.0.eq_ignore_ascii_case(word))
            && word != "=="
        {
            let signs = "=, <>, <, <=, > or >=, with a space on each side";
            self.log
                .invalid(word, format!("{word} is not a comparison; use {signs}"));
            return None;
        }
        Some((relation, column + 1))
    }

    /// `object id STATUS|SETTING IS value`, of which the id and the value decide.
    fn rule_action(&mut self, line: &Line<'a>) -> Option<LinkAction> {
        let value = self.word(line, 5, "value; write it as in THEN PUMP 1 STATUS IS OPEN")?;
        self.nothing_after(line, 5)?;
        let at = self.link(line, 2)?;
        if line.has(5, "ACTIVE") {
            self.log.skipped(
                line.words[2],
                "a rule that sets ACTIVE only keeps lower rules from acting, as in EPANET",
            );
            return Some(LinkAction::new(line.words[2], Action::Keep));
        }
        Some(LinkAction::new(line.words[2], self.action(at, value)?))
    }

    /// Skipping a second clause on the line would change the rule.
    fn nothing_after(&mut self, line: &Line<'a>, column: usize) -> Option<()> {
        let Some(word) = line.get(column + 1) else {
            return Some(());
        };
        self.log.syntax(
            word,
            format!("{word} follows the value; give each clause its own line"),
        );
        None
    }
}

/// Whether a clause may come next in a rule that has `reached` another.
fn follows(clause: Clause, reached: Clause) -> bool {
    match clause {
        Clause::Rule => true,
        Clause::If => reached == Clause::Rule,
        Clause::Or | Clause::Then => reached == Clause::If,
        Clause::And => (Clause::If..=Clause::Else).contains(&reached),
        Clause::Else => reached == Clause::Then,
        Clause::Priority | Clause::Disabled => reached >= Clause::Then,
    }
}
