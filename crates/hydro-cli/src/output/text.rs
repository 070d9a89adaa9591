//! Text on its way to a terminal.

use std::borrow::Cow;

/// Text that cannot steer a terminal: control and direction characters are spelt out.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) || !text.contains(steers) {
        return text.into();
    }
    let spell = |c: char| match steers(c) {
        true => c.escape_default().to_string(),
        false => c.to_string(),
    };
    text.chars().map(spell).collect::<String>().into()
}

/// Whether a stream may have bold and colour.
pub(super) fn allows_style(is_terminal: bool) -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    is_terminal
        && variable("NO_COLOR").is_empty()
        && !["", "dumb"].map(Into::into).contains(&variable("TERM"))
}
