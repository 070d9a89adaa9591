//! The choice of the results to write.

use hydro_core::closest;
use hydro_graph::{Network, Target};
use hydro_solve::{Key, Metric};

/// Which results to write of each node and link. Its id, kind and ends are always written.
///
/// ```
/// let fields = hydro_report::Fields::named(["head", "flow", "status"], None);
/// assert!(fields.is_ok());
/// let slip = hydro_report::Fields::named(["presure"], None).unwrap_err();
/// assert_eq!(slip.to_string(), "there is no result presure; did you mean pressure?");
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Fields(Option<Vec<Key>>);

/// Why a name is not that of a result.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct FieldError(String);

impl Fields {
    /// All that each element has.
    pub const ALL: Self = Self(None);

    /// Those with these names, in this order: `status`, a [`Metric`]'s, or `quality` if there is one.
    pub fn named(
        names: impl IntoIterator<Item: AsRef<str>>,
        quality: Option<Metric>,
    ) -> Result<Self, FieldError> {
        let metrics = Metric::ALL.iter().copied().chain(quality).map(Key::Metric);
        let known: Vec<Key> = Key::LABELS.into_iter().chain(metrics).collect();
        let mut keys = Vec::new();
        for name in names {
            let name = name.as_ref().trim();
            let spelt = name.to_lowercase().replace('-', "_");
            let key = known.iter().find(|key| key.name() == spelt);
            let key = key.ok_or_else(|| unknown(name, &known))?;
            if key.varies() && !keys.contains(key) {
                keys.push(*key);
            }
        }
        match keys.is_empty() {
            true => Err(FieldError("name a result, such as head or flow".to_owned())),
            false => Ok(Self(Some(keys))),
        }
    }

    /// The results that were named, unless all are wanted.
    #[doc(hidden)]
    pub fn chosen(&self) -> Option<&[Key]> {
        self.0.as_deref()
    }

    /// The keys of an element's record that are to be written, in the record's order.
    #[doc(hidden)]
    #[inline]
    pub fn keys<'a>(
        &'a self,
        network: &Network,
        quality: Option<Metric>,
        element: Target,
    ) -> impl Iterator<Item = Key> + use<'a> {
        let is_kept =
            |key: &Key| !key.varies() || self.chosen().is_none_or(|keys| keys.contains(key));
        Key::of(network, quality, element).filter(is_kept)
    }
}

fn unknown(name: &str, known: &[Key]) -> FieldError {
    let names = known
        .iter()
        .filter(|key| key.varies())
        .map(|key| key.name());
    FieldError(match closest(name, names.clone()) {
        _ if name.eq_ignore_ascii_case("quality") => {
            "there is no quality, since none is followed".to_owned()
        }
        _ if name.is_empty() => "a name is missing; write them as in head,flow".to_owned(),
        Some(near) => format!("there is no result {name}; did you mean {near}?"),
        None => format!(
            "there is no result {name}; choose from {}",
            names.collect::<Vec<_>>().join(", ")
        ),
    })
}
