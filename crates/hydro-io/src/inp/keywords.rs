//! The keywords that both reading and writing need.

use hydro_graph::{Mixing, SourceKind};

/// A keyword in full, the length of the stem that stands for it, and its meaning.
pub(super) type Keyword<T> = (&'static str, usize, T);

/// Whether `word` begins with `stem`, in any letter case: EPANET's test for a keyword.
pub(super) fn begins(word: &str, stem: &str) -> bool {
    word.as_bytes()
        .get(..stem.len())
        .is_some_and(|head| head.eq_ignore_ascii_case(stem.as_bytes()))
}

/// The meaning of the first keyword whose stem begins `word`.
pub(super) fn lookup<T: Copy>(word: &str, keywords: &[Keyword<T>]) -> Option<T> {
    keywords
        .iter()
        .find(|(name, stem, _)| begins(word, &name[..*stem]))
        .map(|entry| entry.2)
}

/// What must be known of a line that is kept as it is, to write it again.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kept {
    /// Its value has no unit, or one that never changes.
    Plain,
    Head,
    Flow,
    DefaultPattern,
}

/// The lines of `[OPTIONS]` that the network has no other place for.
pub(super) const KEPT_OPTIONS: [Keyword<Kept>; 16] = [
    ("TRIALS", 5, Kept::Plain),
    ("ACCURACY", 4, Kept::Plain),
    ("HEADERROR", 9, Kept::Head),
    ("FLOWCHANGE", 10, Kept::Flow),
    ("UNBALANCED", 4, Kept::Plain),
    ("CHECKFREQ", 9, Kept::Plain),
    ("MAXCHECK", 8, Kept::Plain),
    ("DAMPLIMIT", 9, Kept::Plain),
    ("HTOL", 4, Kept::Plain),
    ("QTOL", 4, Kept::Plain),
    ("RQTOL", 5, Kept::Plain),
    ("HYDRAULICS", 4, Kept::Plain),
    ("MAP", 3, Kept::Plain),
    ("VERIFY", 4, Kept::Plain),
    ("SEGMENTS", 4, Kept::Plain),
    ("PATTERN", 4, Kept::DefaultPattern),
];

/// Likewise, of `[TIMES]`.
pub(super) const KEPT_TIMES: [Keyword<()>; 2] = [("STATISTIC", 4, ()), ("MINIMUM", 4, ())];

pub(super) const SOURCE_KINDS: [Keyword<SourceKind>; 4] = [
    ("CONCEN", 6, SourceKind::Concentration),
    ("MASS", 4, SourceKind::Mass),
    ("SETPOINT", 8, SourceKind::Setpoint),
    ("FLOWPACED", 9, SourceKind::FlowPaced),
];

pub(super) const MIXINGS: [Keyword<Mixing>; 4] = [
    ("MIXED", 5, Mixing::Complete),
    ("2COMP", 5, Mixing::TwoCompartment(1.0)),
    ("FIFO", 4, Mixing::Fifo),
    ("LIFO", 4, Mixing::Lifo),
];

/// The keyword of a meaning.
pub(super) fn word_for<T: PartialEq>(meaning: T, keywords: &[Keyword<T>]) -> &'static str {
    keywords
        .iter()
        .find(|entry| entry.2 == meaning)
        .map_or("", |entry| entry.0)
}
