//! The formatter, and the front end as a whole on damaged and oddly saved files.

use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use shall_lang::Sources;

fn single(bytes: &[u8]) -> Sources {
    let mut sources = Sources::default();
    sources.add("".into(), "case".into(), bytes);
    sources
}

fn formatted(text: &str) -> String {
    shall_lang::format(&single(text.as_bytes())).unwrap().remove(0)
}

fn rules() -> Sources {
    Sources::load(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../rules")).unwrap()
}

const TIDY: &str = "\
# About this file.
spec TS 99.001 V1.0.0

# About this clause.
clause 1
procedure ring(loud: Bool, times: Number)
  1) if loud and (times is 2): x = other@99.002:4.1(times, \"a,b  #c\"), stop  # why
     # About a.
     a)
        i)   stop
        ii)  if loud:
               stop
               deviation \"goes on
               ,over two lines\"
        iii) stop
then
  1) if check@4.1: stop; otherwise: stop

clause 2 was 99.000:1.2, 3
";

#[test]
fn indentation_spacing_and_blank_lines_are_set_and_comments_kept() {
    let untidy = "\n\n# About this file.\nspec  TS 99.001   V1.0.0\n# About this clause.\nclause 1\n\
        procedure ring( loud : Bool,times:Number )  \n\
        \t1)   if loud and ( times is 2 ) :x=other@99.002:4.1(times ,\"a,b  #c\"),stop # why\n\
        # About a.\n\t\ta)\n\t\t\ti) stop\n\t\t\tii) if loud:\n\t\t\t stop\n\
        \t\t\t\t\tdeviation \"goes on\n\t\t\t\t,over two lines\"\n\t\t\tiii) stop\n\
        then\n 1) if check@4.1:stop;otherwise:stop\n\n\n\nclause 2 was 99.000:1.2,3\n\n\n";
    assert_eq!(formatted(untidy), TIDY);
    assert_eq!(formatted(TIDY), TIDY);
}

#[test]
fn a_file_with_a_syntax_error_is_not_formatted() {
    assert!(shall_lang::format(&single(TIDY.replace("if loud:", "if loud").as_bytes())).is_err());
}

#[test]
fn a_file_reads_the_same_however_an_editor_saved_it() {
    let utf16 =
        [0xfeff].into_iter().chain(TIDY.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let pasted = TIDY.replace("if loud and", "if\u{a0}loud and");
    let crlf = TIDY.replace('\n', "\r\n");
    for bytes in [utf16, format!("\u{feff}{TIDY}").into_bytes(), pasted.into(), crlf.clone().into()]
    {
        assert_eq!(shall_lang::format(&single(&bytes)).unwrap(), [TIDY]);
    }
    assert_eq!(single(crlf.as_bytes()).files[0].with_line_ends(TIDY), crlf);
    let legacy = shall_lang::check(&single(b"spec TS 99.001 V1.0.0\n# caf\xe9\n")).unwrap_err();
    assert_eq!(legacy.sorted()[0].message, "this is not UTF-8 text");
}

proptest! {
    #![proptest_config(Config { cases: 120, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() })]

    #[test]
    fn damaged_rules_are_reported_or_formatted_but_never_panic(
        file: prop::sample::Index,
        damage in prop::collection::vec((any::<prop::sample::Index>(), 0..12_usize, "[ \n(),:;.@<>\"#=a-z0-9é+-]{0,3}"), 1..4),
    ) {
        let all = rules();
        let mut text: Vec<char> = file.get(&all.files).text.chars().collect();
        for (at, length, insert) in damage {
            let at = at.index(text.len());
            text.splice(at..text.len().min(at + length), insert.chars());
        }
        let text: String = text.into_iter().collect();
        let mut sources = single(text.as_bytes());
        let tidy = shall_lang::format(&sources);
        sources.files.extend(all.files.into_iter().filter(|other| other.name.contains("vocabulary")));
        if let Err(mistakes) = shall_lang::check(&sources) {
            prop_assert!(mistakes.report(&sources, false).contains("-->"));
        }
        if let Ok([tidy]) = tidy.as_deref() {
            prop_assert_eq!(&formatted(tidy), tidy);
            let bare = |text: &str| text.split_whitespace().collect::<String>();
            prop_assert_eq!(bare(tidy), bare(&text));
        }
    }
}
