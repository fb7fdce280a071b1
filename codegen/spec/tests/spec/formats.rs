//! File formats, encodings and refusals.

use std::{
    fs,
    io::{Cursor, Write},
};

use shall_spec::{Error, Spec, identify};
use shall_testdoc::{Cover, Docx, zip};

use crate::{numbers, paths, spec, texts};

const TEXT: &str = "3GPP TS 99.001 V1.2.0 (2030-01)\n5.1\tRinging\nThe caf\u{e9}\u{2019}s bell:\n\
                    1)\tif\u{a0}awake:\na)\tshall ring & <glow>; and\n2)\tshall stop.\n";

fn word() -> Docx {
    Docx::spec("99.001", "1.2.0")
        .styled("TOC2", "5.1\tRinging\t4")
        .heading("5.1", "Ringing")
        .paragraph("The caf\u{e9}\u{2019}s bell:")
        .step(1, "1)", "if\u{a0}awake:")
        .step(2, "a)", "shall ring & <glow>; and")
        .step(1, "2)", "shall stop.")
}

fn refusal(bytes: &[u8]) -> Error {
    Spec::from_bytes(bytes).unwrap_err()
}

#[test]
fn word_and_text_give_the_same_spec() {
    let expected = spec(TEXT);
    assert_eq!(expected.number.as_deref(), Some("99.001"));
    assert_eq!(expected.version, "1.2.0".parse().ok());
    assert_eq!(
        texts(&expected.clauses[0]),
        ["if awake:", "shall ring & <glow>; and", "shall stop."]
    );

    let unstyled = TEXT.lines().fold(Docx::default(), Docx::paragraph);
    let shipped =
        zip(&[("__MACOSX/._a.docx", b"x"), ("99001-120.docx", &word().bytes()), ("a.xsd", b"")]);
    for bytes in [word().bytes(), unstyled.bytes(), shipped] {
        assert_eq!(Spec::from_bytes(&bytes).unwrap(), expected);
    }
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    for line_end in ["\n", "\r\n", "\r"] {
        for bom in ["", "\u{feff}"] {
            let text = format!("{bom}{}", TEXT.replace('\n', line_end));
            let encoded: [Vec<u8>; 4] = [
                text.clone().into_bytes(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                encoding_rs::WINDOWS_1252.encode(&text[bom.len()..]).0.into_owned(),
            ];
            for bytes in encoded {
                assert_eq!(Spec::from_bytes(&bytes).unwrap(), spec(TEXT));
            }
        }
    }
}

#[test]
fn a_stray_windows_byte_does_not_garble_utf8() {
    let bytes = ["5.1 Ringing\n1) caf\u{e9}\u{2019}s ".as_bytes(), b"\x93bell"].concat();
    assert_eq!(
        texts(&Spec::from_bytes(&bytes).unwrap().clauses[0]),
        ["caf\u{e9}\u{2019}s \u{201c}bell"]
    );
}

#[test]
fn the_parts_of_a_split_spec_are_read_in_order() {
    let part = |number| Docx::default().heading(number, "Part").bytes();
    let archive = zip(&[
        ("99001-120_s10.docx", &part("10")),
        ("99001-120_s2.docx", &part("2")),
        ("99001-120_cover.docx", &Docx::spec("99.001", "1.2.0").bytes()),
    ]);
    let spec = Spec::from_bytes(&archive).unwrap();
    assert_eq!(numbers(&spec.clauses), ["2", "10"]);
    assert_eq!(spec.number.as_deref(), Some("99.001"));
}

#[test]
fn styles_are_known_by_name_in_any_language() {
    let bytes = Docx::default()
        .part("styles", r#"<w:style w:styleId="Titre2"><w:name w:val="heading 2"/></w:style>"#)
        .styled("Titre2", "5.1 ringing, and more:")
        .bytes();
    assert_eq!(numbers(&Spec::from_bytes(&bytes).unwrap().clauses), ["5.1"]);
}

#[test]
fn automatic_lists_get_their_labels() {
    let level = |n: u8, format| {
        let pattern = n + 1;
        format!(
            r#"<w:lvl w:ilvl="{n}"><w:numFmt w:val="{format}"/><w:lvlText w:val="%{pattern})"/></w:lvl>"#
        )
    };
    let numbering = format!(
        r#"<w:abstractNum w:abstractNumId="4">{}{}</w:abstractNum><w:num w:numId="9"><w:abstractNumId w:val="4"/></w:num>"#,
        level(0, "decimal"),
        level(1, "lowerLetter"),
    );
    let start = Docx::default().part("numbering", &numbering).heading("5.1", "Ringing");
    let document = [0, 1, 1, 0, 1].iter().fold(start, |document, level| {
        document.xml(&format!(
            r#"<w:p><w:pPr><w:numPr><w:ilvl w:val="{level}"/><w:numId w:val="9"/></w:numPr></w:pPr><w:r><w:t>ring</w:t></w:r></w:p>"#
        ))
    });
    let spec = Spec::from_bytes(&document.bytes()).unwrap();
    assert_eq!(paths(&spec.clauses[0]), ["1", "1.a", "1.b", "2", "2.a"]);
}

#[test]
fn field_codes_and_figures_are_not_text() {
    let paragraph = "<w:p><w:r><w:t>1) shall ring </w:t><w:instrText>REF x</w:instrText><w:drawing><w:p><w:r>\
                     <w:t>2) box</w:t></w:r></w:p></w:drawing><w:t>twice&#46;</w:t></w:r></w:p>";
    let bytes = Docx::default().heading("5.1", "Ringing").xml(paragraph).bytes();
    assert_eq!(texts(&Spec::from_bytes(&bytes).unwrap().clauses[0]), ["shall ring twice."]);
}

#[test]
fn a_file_is_identified_by_its_title_page_and_then_by_its_name() {
    let folder = tempfile::tempdir().unwrap();
    let identified = |name: &str, bytes: &[u8]| {
        fs::write(folder.path().join(name), bytes).unwrap();
        let identity = identify(folder.path().join(name)).unwrap();
        identity.map(|id| format!("{} {}", id.number, id.version))
    };
    let long = (0..2000).fold(word(), |document, _| document.paragraph("Bells \u{2019} are old."));
    assert_eq!(identified("11111-a00.docx", &long.bytes()).unwrap(), "99.001 1.2.0");
    assert_eq!(identified("99002-di0.txt", b"5.1 Ringing").unwrap(), "99.002 13.18.0");
    assert_eq!(identified("99002-old.txt", b"5.1 Ringing"), None);
    let cover = Cover { spec: "99.001", number: "1", version: "1.2.0", title: "T", clauses: "5" };
    assert_eq!(identified("99001-120.docx", &Docx::change_request(&cover).bytes()), None);
}

#[test]
fn damaged_files_are_refused() {
    let whole = word().bytes();
    assert!(matches!(refusal(&whole[..whole.len() / 2]), Error::Damaged(_)));
    assert!(matches!(refusal(&word().xml("<w:p>").bytes()), Error::Damaged(_)));
    assert!(matches!(
        refusal(&zip(&[("word/document.xml", b"<w:document><w:p/>")])),
        Error::Damaged(_)
    ));
    assert!(matches!(refusal(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1 cut"), Error::Damaged(_)));
    let entity = b"<!DOCTYPE d [<!ENTITY a 'b'>]><d><w:p><w:t>&a;</w:t></w:p></d>";
    assert!(matches!(refusal(&zip(&[("word/document.xml", entity)])), Error::Damaged(_)));
}

#[test]
fn other_files_are_refused_by_name() {
    assert!(refusal(b"").to_string().contains("empty"));
    assert!(refusal(b"%PDF-1.7").to_string().contains("PDF"));
    assert!(refusal(&Vec::from_iter(0..=255)).to_string().contains("binary"));
    assert!(refusal(&zip(&[("xl/workbook.xml", b"")])).to_string().contains("no Word document"));
    assert!(matches!(refusal(b"Dear all,\nhello."), Error::NoClauses));
    let two = zip(&[("a.docx", b""), ("b.docx", b"")]);
    assert!(refusal(&two).to_string().contains("a.docx, b.docx"));
}

/// An archive of one entry, with a field of its record in the central directory overwritten.
fn with_directory_field(offset: usize, value: &[u8]) -> Vec<u8> {
    let mut bytes = zip(&[("word/document.xml", &b"<w:p/>".repeat(100))]);
    let record = bytes.windows(4).rposition(|window| window == b"PK\x01\x02").unwrap();
    bytes[record + offset..][..value.len()].copy_from_slice(value);
    bytes
}

#[test]
fn encrypted_files_are_refused() {
    const FLAGS: usize = 8;
    assert!(matches!(refusal(&with_directory_field(FLAGS, &[1])), Error::Encrypted));
    for stream in ["/EncryptedPackage", "/WordDocument"] {
        let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
        file.create_stream(stream).unwrap().write_all(&[1; 32]).unwrap();
        assert!(matches!(refusal(file.into_inner().get_ref()), Error::Encrypted));
    }
}

#[test]
fn zip_bombs_are_refused_whether_or_not_they_tell_their_size() {
    let declaring = |size: u32| refusal(&with_directory_field(24, &size.to_le_bytes()));
    assert!(matches!(declaring(2_000_000_000), Error::TooLarge(_)));
    assert!(matches!(declaring(50_000_000), Error::TooLarge(_)));
    assert!(matches!(declaring(60), Error::Damaged(_)));
}

#[test]
fn an_oversized_file_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(1 << 30).unwrap();
    assert!(Spec::read(file.path()).unwrap_err().to_string().contains("1024 MiB"));
}
