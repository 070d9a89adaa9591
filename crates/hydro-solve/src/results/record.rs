//! What is said of one element, in order, in every kind of file and in Python.

use hydro_graph::{Network, Target};

use super::{Metric, Output, Solution};

/// One entry of an element's record.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Key {
    Id,
    Kind,
    From,
    To,
    Status,
    Metric(Metric),
}

/// The value under a [`Key`].
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
#[serde(untagged)]
pub enum Entry<'a> {
    /// The user's own text.
    Text(&'a str),
    /// One of Hydro's words, which need no escaping.
    Word(&'static str),
    /// In SI.
    Number(f64),
    /// Undetermined, or not of this element.
    Nothing,
}

impl Key {
    /// The keys that are not numbers. A node has the first two.
    pub const LABELS: [Self; 5] = [Self::Id, Self::Kind, Self::From, Self::To, Self::Status];

    /// An element's keys, with a `quality` last if there is one.
    #[inline]
    pub fn of(
        network: &Network,
        quality: Option<Metric>,
        element: Target,
    ) -> impl Iterator<Item = Self> + use<> {
        let labels = match element {
            Target::Link(_) => &Self::LABELS[..],
            _ => &Self::LABELS[..2],
        };
        let metrics = Metric::of(network, element).iter().copied().chain(quality);
        labels.iter().copied().chain(metrics.map(Self::Metric))
    }

    /// Its name in results.
    #[inline]
    pub fn name(self) -> &'static str {
        match self {
            Self::Id => "id",
            Self::Kind => "kind",
            Self::From => "from",
            Self::To => "to",
            Self::Status => "status",
            Self::Metric(metric) => metric.name(),
        }
    }

    /// Whether its value can change through a run.
    pub fn varies(self) -> bool {
        matches!(self, Self::Status | Self::Metric(_))
    }

    /// Its value, if that does not vary.
    #[inline]
    pub fn fixed(self, network: &Network, element: Target) -> Entry<'_> {
        let id = |node| Entry::Text(&network.node(node).id);
        match (self, element) {
            (Self::Id, Target::Node(node)) => id(node),
            (Self::Id, Target::Link(link)) => Entry::Text(&network.link(link).id),
            (Self::Kind, Target::Node(node)) => Entry::Word(network.node(node).kind.name()),
            (Self::Kind, Target::Link(link)) => Entry::Word(network.link(link).kind.name()),
            (Self::From, Target::Link(link)) => id(network.ends(link).0),
            (Self::To, Target::Link(link)) => id(network.ends(link).1),
            _ => Entry::Nothing,
        }
    }

    /// Its value in a solution.
    #[inline]
    pub fn read(self, solution: &Solution, target: Target) -> Entry<'_> {
        match (self, target) {
            (Self::Metric(metric), _) => {
                (solution.read(Output { target, metric })).map_or(Entry::Nothing, Entry::Number)
            }
            (Self::Status, Target::Link(link)) => {
                Entry::Word(solution.link_at(link).status().name())
            }
            _ => self.fixed(solution.network(), target),
        }
    }
}

impl<'a> Entry<'a> {
    /// Its text or word.
    pub fn text(self) -> Option<&'a str> {
        match self {
            Self::Text(text) | Self::Word(text) => Some(text),
            Self::Number(_) | Self::Nothing => None,
        }
    }
}
