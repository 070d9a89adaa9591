//! From a file's bytes to its text.

use std::borrow::Cow;

use crate::encoding::{self, Decoded};
use crate::limits::check_size;
use crate::{Format, ReadError, Source};

/// The openings of files that people bring by mistake.
const NOT_TEXT: [(&[u8], &str); 6] = [
    (
        b"PK\x03\x04",
        "a zip archive or a workbook; unpack it, or save the sheet as CSV",
    ),
    (b"\x1f\x8b", "a gzip archive; unpack it first"),
    (
        b"\xd0\xcf\x11\xe0",
        "an Office document; save it as plain text or CSV",
    ),
    (b"%PDF-", "a PDF document, not plain text"),
    (b"{\\rtf", "rich text (RTF); save it as plain text"),
    (
        b"SQLite format 3",
        "a database; export the network from its program as .inp",
    ),
];

/// The text, whose lines end in LF or CR LF. Plain UTF-8 is not copied.
pub(crate) fn decode<'a>(
    source: &'a Source,
    format: Option<Format>,
) -> Result<Decoded<'a>, ReadError> {
    let (bytes, name) = (&*source.bytes, &source.name);
    check_size(bytes.len(), name)?;
    let refuse = |code, what: &str| {
        Err(ReadError::whole_file(
            name,
            code,
            format!("the file is {what}"),
        ))
    };
    if let Some((_, what)) = NOT_TEXT
        .iter()
        .find(|(opening, _)| bytes.starts_with(opening))
    {
        return refuse("not-text", what);
    }
    if bytes
        .get(1..16)
        .is_some_and(|head| memchr::memmem::find(head, b"<EPANET2>").is_some())
    {
        return refuse(
            "not-text",
            "an EPANET project (.net); use File > Export > Network to get .inp",
        );
    }
    let decoded = encoding::decode(bytes, source.encoding, format == Some(Format::Json));
    let text = trim_padding(decoded.text);
    if memchr::memchr(0, text.as_bytes()).is_some() {
        return refuse("not-text", "binary, not text");
    }
    if text.trim_start().is_empty() {
        return refuse("empty-file", "empty");
    }
    Ok(Decoded {
        text: mend_line_ends(text),
        ..decoded
    })
}

/// Where a guess at the code page could matter. Western accents in the comments of an `.inp` do not.
pub(crate) fn first_guessed(decoded: &Decoded, format: Option<Format>) -> Option<usize> {
    let skips_comments = decoded.code_page?.is_western() && format == Some(Format::Inp);
    let mut in_comment = false;
    decoded.text.bytes().position(|byte| {
        in_comment = byte != b'\n' && (in_comment || skips_comments && byte == b';');
        !byte.is_ascii() && !in_comment
    })
}

/// Drops a doubled byte-order mark, and the zeros or Ctrl-Z with which old programs end a file.
fn trim_padding(text: Cow<'_, str>) -> Cow<'_, str> {
    fn trim(text: &str) -> &str {
        text.trim_start_matches('\u{feff}')
            .trim_end_matches(['\0', '\x1a'])
    }
    match text {
        Cow::Borrowed(text) => trim(text).into(),
        Cow::Owned(text) if trim(&text).len() < text.len() => trim(&text).to_owned().into(),
        whole => whole,
    }
}

fn mend_line_ends(text: Cow<'_, str>) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    if memchr::memchr_iter(b'\r', bytes).all(|at| bytes.get(at + 1) == Some(&b'\n')) {
        return text;
    }
    text.replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .into()
}
