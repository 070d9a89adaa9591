//! Lists of ids on the command line.

use std::collections::{HashMap, HashSet};

use crate::output::{Error, Result};

/// The `candidates` that the values of a flag name, each once, in the order given.
///
/// A value is one id, or several with commas between. `all` is every candidate.
pub(super) fn named<'a, T: Copy>(
    flag: &str,
    noun: &str,
    lists: &[String],
    candidates: impl Iterator<Item = (T, &'a str)>,
) -> Result<Vec<T>> {
    let (elements, ids): (Vec<T>, Vec<&str>) = candidates.unzip();
    let positions: HashMap<&str, usize> = ids.iter().copied().zip(0..).collect();
    let mut chosen = Vec::new();
    for list in lists {
        // An id may itself hold a comma.
        if let Some(&position) = positions.get(list.as_str()) {
            chosen.push(position);
            continue;
        }
        for id in list.split(',').map(str::trim).filter(|id| !id.is_empty()) {
            match positions.get(id) {
                Some(&position) => chosen.push(position),
                None if id == "all" => chosen.extend(0..ids.len()),
                None => {
                    let hint = hydro_core::closest(id, ids.iter().copied())
                        .map(|near| format!("; did you mean {near}?"))
                        .unwrap_or_default();
                    let message = format!("--{flag}: there is no {noun} {id}{hint}");
                    return Err(Error::usage(message));
                }
            }
        }
    }
    let mut seen = HashSet::new();
    chosen.retain(|&position| seen.insert(position));
    Ok(chosen.into_iter().map(|at| elements[at]).collect())
}
