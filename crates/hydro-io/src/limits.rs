//! The limits of what is read. docs/format.md states them.

use crate::ReadError;

/// The largest file, in bytes.
pub(crate) const FILE_BYTES: usize = 1 << 30;
/// The most nodes, and the most links.
pub(crate) const ELEMENTS: usize = 5_000_000;
/// The deepest nesting of JSON lists and objects.
pub(crate) const NESTING: usize = 32;
/// The most errors, and the most warnings, listed for one file.
pub(crate) const DIAGNOSTICS: usize = 100;

pub(crate) fn check_size(size: usize, name: &str) -> Result<(), ReadError> {
    if size <= FILE_BYTES {
        return Ok(());
    }
    let message = format!(
        "the file is larger than the limit of {} GiB",
        FILE_BYTES >> 30
    );
    Err(ReadError::whole_file(name, "too-large", message))
}
