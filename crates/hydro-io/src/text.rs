//! From a file's bytes to its text.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{ReadError, limits};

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

/// A file's bytes. A pipe or device is read no further than the limit.
pub(crate) fn load(path: &Path) -> Result<Vec<u8>, ReadError> {
    let name = path.display().to_string();
    let unreadable = |error: io::Error| {
        ReadError::whole_file(
            &name,
            "unreadable",
            format!("cannot read the file: {error}"),
        )
    };
    let file = File::open(path).map_err(unreadable)?;
    let size = usize::try_from(file.metadata().map_err(unreadable)?.len()).unwrap_or(usize::MAX);
    check_size(size, &name)?;
    let mut bytes = Vec::with_capacity(size);
    file.take(limits::FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    Ok(bytes)
}

fn check_size(size: usize, name: &str) -> Result<(), ReadError> {
    if size <= limits::FILE_BYTES {
        return Ok(());
    }
    let message = format!(
        "the file is larger than the limit of {} GiB",
        limits::FILE_BYTES >> 30
    );
    Err(ReadError::whole_file(name, "too-large", message))
}

/// The text, whose lines end in LF or CR LF. Plain UTF-8 is not copied.
pub(crate) fn decode<'a>(bytes: &'a [u8], name: &str) -> Result<Cow<'a, str>, ReadError> {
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
    let text = trim_padding(to_unicode(bytes));
    if memchr::memchr(0, text.as_bytes()).is_some() {
        return refuse("not-text", "binary, not text");
    }
    if text.trim_start().is_empty() {
        return refuse("empty-file", "empty");
    }
    Ok(mend_line_ends(text))
}

fn to_unicode(bytes: &[u8]) -> Cow<'_, str> {
    for (mark, number) in [
        (b"\xff\xfe\0\0", u32::from_le_bytes as fn([u8; 4]) -> u32),
        (b"\0\0\xfe\xff", u32::from_be_bytes),
    ] {
        if let Some(utf32) = bytes.strip_prefix(mark) {
            let points = utf32
                .as_chunks()
                .0
                .iter()
                .map(|&unit| char::from_u32(number(unit)));
            return points
                .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
                .collect();
        }
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let bytes = &bytes[mark..];
    if encoding != UTF_8 {
        return encoding.decode_without_bom_handling(bytes).0;
    }
    // Piece by piece, since files get edited in several programs.
    let pieces = bytes.utf8_chunks().flat_map(|chunk| {
        [
            chunk.valid().into(),
            WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0,
        ]
    });
    str::from_utf8(bytes).map_or_else(|_| pieces.collect::<String>().into(), Cow::from)
}

/// Where text decoded as Windows-1252 looks like another script: three accented letters in a row.
pub(crate) fn foreign_code_page(bytes: &[u8], text: &str) -> Option<usize> {
    // Only bytes outside UTF-8 make the text longer than the file.
    if text.len() <= bytes.len() || memchr::memchr(0, bytes).is_some() {
        return None;
    }
    let is_accented = |c: char| ('\u{a1}'..='\u{ff}').contains(&c);
    let mut starts = text.match_indices(is_accented).map(|(at, _)| at);
    starts.find(|&at| {
        text[at..]
            .chars()
            .take(3)
            .filter(|&c| is_accented(c))
            .count()
            == 3
    })
}

/// Mostly ASCII text in UTF-16 has a zero in every other byte.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let pairs = bytes[..bytes.len().min(4096)].as_chunks::<2>().0;
    let mostly_zero = |side: usize| {
        let ascii = pairs
            .iter()
            .filter(|pair| pair[side] == 0 && pair[1 - side] != 0);
        2 * ascii.count() > pairs.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (true, _) => UTF_16BE,
        (_, true) => UTF_16LE,
        _ => UTF_8,
    }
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
