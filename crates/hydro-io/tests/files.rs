//! Files as people save them, and writing files safely.

mod support;

use std::fs;
use std::io::Write;

use hydro_io::{AtomicFile, Format, Source};
use support::{assert_faults, assert_same, read, refuse};

const PLAIN: &str = r#"{ // A "comment", with /* marks
  "title": "https://example.org /* kept */ ,]",
  "reservoirs": [{"id": "Château €", "head": "5 m",},], /* é
  */ "junctions": [{"id": 7, "demand": null}]
}"#;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_form_of_a_file_reads_alike() {
    let plain = read(PLAIN);
    assert_eq!(plain.title(), "https://example.org /* kept */ ,]");
    assert!(plain.find_node("Château €").is_some() && plain.find_node("7").is_some());
    let marked = format!("\u{feff}{PLAIN}");
    let forms = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(PLAIN, u16::to_le_bytes),
        utf16(PLAIN, u16::to_be_bytes),
        marked
            .chars()
            .flat_map(|c| u32::from(c).to_le_bytes())
            .collect(),
        encoding_rs::WINDOWS_1252.encode(PLAIN).0.into_owned(),
        [
            PLAIN
                .replace('\n', " ")
                .replace("// A", "/* A")
                .replace("marks", "*/")
                .as_bytes(),
            b"// \xe9",
        ]
        .concat(),
        PLAIN.replace('\n', "\r\n").into_bytes(),
        PLAIN.replace('\n', "\r").into_bytes(),
        PLAIN.replace("\n  ", "\n\u{a0}\u{a0}").into_bytes(),
        format!("{PLAIN}\r\n\x1a").into_bytes(),
    ];
    for bytes in forms {
        assert_eq!(Format::from_content(&bytes), Format::Json);
        assert_same(
            &hydro_io::parse(&bytes, Format::Json, "net.json")
                .unwrap()
                .network,
            &plain,
        );
    }
}

#[test]
fn a_code_page_is_detected_and_named() {
    for (encoding, id) in [
        (encoding_rs::WINDOWS_1250, "Źródło główne"),
        (encoding_rs::WINDOWS_1251, "Водонапорная башня"),
        (encoding_rs::WINDOWS_1252, "Hochbehälter Süd"),
        (encoding_rs::WINDOWS_1253, "Δεξαμενή νερού"),
        (encoding_rs::GBK, "第一水厂清水池"),
        (encoding_rs::SHIFT_JIS, "第一配水池です"),
    ] {
        let text = PLAIN.replace("Château €", id).replace('é', "");
        let loaded = hydro_io::parse(&encoding.encode(&text).0, Format::Json, "net.json").unwrap();
        assert!(loaded.network.find_node(id).is_some(), "{id}");
        let [warning] = &loaded.warnings[..] else {
            panic!("{:?}", loaded.warnings)
        };
        assert_eq!((warning.code, warning.line), ("guessed-encoding", Some(3)));
        assert!(warning.message.contains(&encoding.name().to_lowercase()));
    }
}

#[test]
fn a_given_encoding_is_obeyed_unless_the_file_is_plainly_utf8() {
    let read = |bytes: &[u8], label: &str| {
        Source::new("net.inp", bytes)
            .encoded(Some(label.parse().unwrap()))
            .network()
    };
    let id_of = |bytes: &[u8], label| {
        let loaded = read(bytes, label).unwrap();
        assert_eq!(loaded.warnings, []);
        loaded.network.nodes().next().unwrap().1.id.clone()
    };
    assert_eq!(id_of(b"[RESERVOIRS]\n\xe8 5", "windows-1250"), "č");
    assert_eq!(id_of(b"[RESERVOIRS]\n\xe8 5", "windows-1251"), "и");
    assert_eq!(id_of("[RESERVOIRS]\nè 5".as_bytes(), "windows-1251"), "è");
    let refusal = read(b"[RESERVOIRS]\n\xe8 5", "utf-8").unwrap_err();
    assert_faults(&refusal, &[(2, "not text in the encoding utf-8")]);
}

#[test]
fn an_unfinished_file_has_no_name() {
    let folder = tempfile::tempdir().unwrap();
    let mut file = AtomicFile::create(folder.path().join("result.csv")).unwrap();
    file.write_all(&[0; 100_000]).unwrap();
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
    file.commit().unwrap();
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn lines_are_counted_whatever_ends_them() {
    for end in ["\n", "\r\n", "\r"] {
        assert_faults(
            &refuse(PLAIN.replace("null", "true").replace('\n', end)),
            &[(4, "not true")],
        );
    }
}

#[test]
fn what_is_not_text_is_named() {
    for (bytes, words) in [
        (&b"PK\x03\x04\x14\0"[..], "zip archive"),
        (
            b"\x06\x09<EPANET2>\x03\x2d\x4e\x06\x00\x02",
            "EPANET project",
        ),
        (b"\x7fELF\x02\x01\x01\0\0\0\0\x03", "binary"),
        (b"\xef\xbb\xbf \n", "empty"),
    ] {
        let shown = refuse(bytes).to_string();
        assert!(
            shown.starts_with("net.json: ") && shown.contains(words),
            "{shown}"
        );
    }
}

#[test]
fn a_file_is_read_by_extension_or_else_by_content() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["NET.JSON", "net.txt", "net"] {
        let path = folder.path().join(name);
        hydro_io::write(&read(PLAIN), &path).unwrap();
        assert_same(&hydro_io::read(&path).unwrap().network, &read(PLAIN));
    }
    assert_eq!(Format::from_path("A.Inp"), Some(Format::Inp));
    assert_eq!(
        hydro_io::read(folder.path().join("absent.json"))
            .unwrap_err()
            .diagnostics[0]
            .code,
        "unreadable"
    );
}

#[test]
fn a_huge_file_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((1 << 30) + 1).unwrap();
    assert!(
        hydro_io::read(file.path())
            .unwrap_err()
            .to_string()
            .contains("limit of 1 GiB")
    );
}

#[test]
fn an_unfinished_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.csv");
    hydro_io::write_atomically(&path, "old").unwrap();
    let mut file = AtomicFile::create(&path).unwrap();
    file.write_all(b"new").and_then(|()| file.flush()).unwrap();
    drop(file);
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn writing_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [real, link] = ["real", "link"].map(|name| folder.path().join(name));
    symlink("real", &link).unwrap();
    hydro_io::write_atomically(&link, "first").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    hydro_io::write_atomically(&link, "second").unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&real).unwrap(), "second");
    assert_eq!(
        fs::metadata(&real).unwrap().permissions().mode() & 0o777,
        0o640
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_pipe_is_written_directly() {
    use std::os::fd::AsRawFd;
    let (reader, writer) = std::io::pipe().unwrap();
    hydro_io::write_atomically(format!("/dev/fd/{}", writer.as_raw_fd()), "through").unwrap();
    drop(writer);
    assert_eq!(std::io::read_to_string(reader).unwrap(), "through");
}
