//! Finding the documents, and reading them however they were saved.

use crate::Site;

#[test]
fn a_document_reads_the_same_however_it_was_saved() {
    let loaded = |site: Site| format!("{:?}", site.load().engine);
    let text = Site::new().text("profile.xml");
    let declaring = |encoding| text.replace("UTF-8", encoding);
    for bytes in [
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        format!("\u{feff}{}", declaring("UTF-16"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        declaring("ISO-8859-1").chars().map(|letter| letter as u8).collect(),
        format!("\n\n{text}").into_bytes(),
        text.replace(">true<", ">\n  tr<!-- - --><![CDATA[ue]]> <").into_bytes(),
    ] {
        assert_eq!(loaded(Site::new().with("profile.xml", bytes)), loaded(Site::new()));
    }
}

#[test]
fn a_file_that_is_no_xml_is_reported_at_its_line() {
    for (bytes, start) in [
        (&b"<a>\nZ\xfcrich</a>"[..], "2: this is not UTF-8 text"),
        (b"\n<a>\r\n</b>", "3: malformed XML"),
        (b"<a>\n<b/>\n", "2: malformed XML"),
        (b"\n<!DOCTYPE a [<!ENTITY b 'c'>]><a/>", "2: malformed XML"),
        (b"", "1: malformed XML"),
        ("<a>".repeat(100_000).as_bytes(), "1: elements nest deeper"),
    ] {
        Site::new().with("bad.xml", bytes).fails(&format!("bad.xml:{start}"));
    }
}

#[test]
fn a_folder_gives_its_visible_xml_files_once_each() {
    let site = Site::new().with("._group.xml", "junk").with("notes.txt", "junk");
    let site = site.edit("f.toml", "groups = [", "groups = [\"group.xml\", ");
    assert_eq!(site.load().engine.groups.len(), 1);
}

#[test]
fn a_path_that_gives_nothing_is_a_mistake() {
    Site::new()
        .edit("f.toml", "service.xml", "absent.xml")
        .fails("f.toml:7: cannot read absent.xml");
    Site::new()
        .edit("f.toml", "service.xml", "group.xml")
        .fails("group.xml:2: expected <service-configuration-info>");
    Site::new().with("profile.xml", "<other/>").fails("f.toml:6: no .xml file in");
    let twice = Site::new().copy("service.xml", "z.xml").edit("f.toml", "service.xml", ".");
    twice.fails("z.xml:2: this is a second service configuration");
}
