//! What every EPANET reads, and WNTR does not.

use hydro_graph::{Condition, Id, Rule, Subject};

use super::Writer;

/// WNTR starts a new clause at each of these, wherever in a rule it stands.
const CLAUSES: [&str; 7] = ["RULE", "IF", "AND", "OR", "THEN", "ELSE", "PRIORITY"];

impl Writer<'_> {
    /// The same in an `.inp` file that was read is no news to its author.
    pub(super) fn note_what_wntr_refuses(&mut self) {
        if self.is_from_inp() {
            return;
        }
        let network = self.network;
        let nodes = network.nodes().map(|(_, node)| &node.id);
        let links = network.links().map(|(_, link)| &link.id);
        let patterns = network.patterns().iter().map(|pattern| &pattern.id);
        let is_odd_space = |c: char| c.is_whitespace() && !c.is_ascii();
        for id in nodes
            .chain(links)
            .chain(patterns)
            .filter(|id| id.contains(is_odd_space))
        {
            self.notes
                .not_for_wntr(id, "an id with a no-break or wide space");
        }
        for rule in network.rules() {
            let is_on_demand =
                |test: &Condition| matches!(test, Condition::Compare(Subject::SystemDemand, ..));
            if rule.conditions.iter().flatten().any(is_on_demand) {
                self.notes
                    .not_for_wntr(&rule.id, "a rule on the total demand");
            }
            if ids_in(rule).any(|id| CLAUSES.iter().any(|word| id.eq_ignore_ascii_case(word))) {
                self.notes.not_for_wntr(
                    &rule.id,
                    "a rule in which an id is a word such as RULE, IF or OR",
                );
            }
        }
    }
}

fn ids_in(rule: &Rule) -> impl Iterator<Item = &Id> {
    let tested = rule
        .conditions
        .iter()
        .flatten()
        .filter_map(|test| match test {
            Condition::Compare(Subject::Node(id, _) | Subject::Link(id, _), ..)
            | Condition::StatusIs(id, _)
            | Condition::StatusIsNot(id, _) => Some(id),
            _ => None,
        });
    let changed = rule
        .then
        .iter()
        .chain(&rule.otherwise)
        .map(|change| &change.link);
    tested.chain(changed).chain([&rule.id])
}
