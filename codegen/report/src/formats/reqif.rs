//! ReqIF, for requirements tools: a specification for each spec and one for the tests, with links
//! from each step to the tests that verify it.

use std::fmt::{self, Write};

use quick_xml::escape::escape;

use super::matrix::{COLUMNS, facts, steps};
use crate::{Clause, Report};

/// ReqIF wants a date on everything, and the same input must give the same bytes.
const DATE: &str = "2000-01-01T00:00:00Z";
/// A common step is run by hundreds of tests. It is linked to those that run the fewest steps.
const MAX_LINKS: usize = 5;

/// The type of an object, with the names of its attributes.
struct ObjectType {
    name: &'static str,
    attributes: Vec<&'static str>,
}

/// Text for an attribute's value. XML has no place for most control characters.
fn quoted(text: &str) -> String {
    let is_illegal = |c: char| c < ' ' && c != '\n' || matches!(c, '\u{fffe}' | '\u{ffff}');
    escape(text.replace(is_illegal, " ")).replace('\n', "&#10;")
}

/// An xsd:ID that stays the same from report to report, so that a tool can update its copy.
fn identifier(kind: &str, name: &str) -> String {
    let mut id = format!("{kind}-");
    for c in name.chars() {
        match c {
            '/' => id.push_str("__"),
            _ if c.is_ascii_alphanumeric() || matches!(c, '.' | '-') => id.push(c),
            _ => id.push_str(&format!("_{:x}_", u32::from(c))),
        }
    }
    id
}

fn clause_id(clause: &Clause) -> String {
    identifier("clause", &format!("{}/{}", clause.spec, clause.number))
}

/// The inside of the start tag of an element that has an identity.
fn identified(tag: &str, id: &str) -> String {
    format!(r#"{tag} IDENTIFIER="{id}" LAST-CHANGE="{DATE}""#)
}

fn reference(role: &str, tag: &str, id: &str) -> String {
    format!("<{role}><{tag}-REF>{id}</{tag}-REF></{role}>")
}

impl ObjectType {
    fn declare(&self, out: &mut String) -> fmt::Result {
        let name = self.name;
        writeln!(
            out,
            r#"<{} LONG-NAME="{name}"><SPEC-ATTRIBUTES>"#,
            identified("SPEC-OBJECT-TYPE", name)
        )?;
        for attribute in &self.attributes {
            let tag = identified("ATTRIBUTE-DEFINITION-STRING", &format!("{name}.{attribute}"));
            let string = reference("TYPE", "DATATYPE-DEFINITION-STRING", "string");
            writeln!(
                out,
                r#"<{tag} LONG-NAME="{attribute}">{string}</ATTRIBUTE-DEFINITION-STRING>"#
            )?;
        }
        writeln!(out, "</SPEC-ATTRIBUTES></SPEC-OBJECT-TYPE>")
    }

    fn object(
        &self,
        id: &str,
        values: impl IntoIterator<Item = String>,
        out: &mut String,
    ) -> fmt::Result {
        write!(out, "<{}><VALUES>", identified("SPEC-OBJECT", id))?;
        for (attribute, value) in self.attributes.iter().zip(values).filter(|(_, v)| !v.is_empty())
        {
            let own = format!("{}.{attribute}", self.name);
            let definition = reference("DEFINITION", "ATTRIBUTE-DEFINITION-STRING", &own);
            write!(
                out,
                r#"<ATTRIBUTE-VALUE-STRING THE-VALUE="{}">{definition}</ATTRIBUTE-VALUE-STRING>"#,
                quoted(&value)
            )?;
        }
        writeln!(out, "</VALUES>{}</SPEC-OBJECT>", reference("TYPE", "SPEC-OBJECT-TYPE", self.name))
    }
}

pub fn reqif(report: &Report) -> Result<String, fmt::Error> {
    let columns = COLUMNS[..COLUMNS.len() - 1].iter().map(|(name, _)| match *name {
        "id" => "ReqIF.ForeignID",
        "text" => "ReqIF.Text",
        other => other,
    });
    let step_type = ObjectType { name: "Step", attributes: columns.collect() };
    let clause_type = ObjectType { name: "Clause", attributes: vec!["ReqIF.ChapterName"] };
    let test_type = ObjectType { name: "Test", attributes: vec!["ReqIF.Name", "location"] };
    let tests = report.tests.iter().map(|t| identifier("test", &format!("{}/{}", t.suite, t.name)));
    let tests: Vec<_> = tests.collect();

    let mut out = format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<REQ-IF xmlns="http://www.omg.org/spec/ReqIF/20110401/reqif.xsd">
<THE-HEADER><REQ-IF-HEADER IDENTIFIER="rules-{}"><CREATION-TIME>{DATE}</CREATION-TIME>
<REQ-IF-TOOL-ID>Shall</REQ-IF-TOOL-ID><REQ-IF-VERSION>1.0</REQ-IF-VERSION><SOURCE-TOOL-ID>Shall</SOURCE-TOOL-ID>
<TITLE>Traceability report</TITLE></REQ-IF-HEADER></THE-HEADER>
<CORE-CONTENT><REQ-IF-CONTENT>
<DATATYPES><{} LONG-NAME="String" MAX-LENGTH="32767"/></DATATYPES>
<SPEC-TYPES>
<{} LONG-NAME="Document"/>
<{} LONG-NAME="is verified by"/>
"#,
        report.rules,
        identified("DATATYPE-DEFINITION-STRING", "string"),
        identified("SPECIFICATION-TYPE", "Document"),
        identified("SPEC-RELATION-TYPE", "Verification"),
    );
    [&clause_type, &step_type, &test_type].iter().try_for_each(|own| own.declare(&mut out))?;
    out += "</SPEC-TYPES>\n<SPEC-OBJECTS>\n";
    for clause in &report.clauses {
        let heading = format!("{} {}", clause.number, clause.title.as_deref().unwrap_or_default());
        clause_type.object(&clause_id(clause), [heading.trim_end().into()], &mut out)?;
        for step in steps(clause) {
            let values = facts(clause, step).into_iter().map(|cell| cell.to_string());
            step_type.object(&identifier("step", &step.id), values, &mut out)?;
        }
    }
    for (id, test) in tests.iter().zip(&report.tests) {
        test_type.object(id, [test.name.clone(), test.location.clone()], &mut out)?;
    }
    out += "</SPEC-OBJECTS>\n<SPEC-RELATIONS>\n";
    relations(report, &tests, &mut out)?;
    out += "</SPEC-RELATIONS>\n<SPECIFICATIONS>\n";
    for spec in &report.specs {
        let clauses = report.clauses.iter().filter(|clause| clause.spec == spec.number).map(|c| {
            let steps = steps(c).map(|step| node(&identifier("step", &step.id), ""));
            node(&clause_id(c), &steps.collect::<String>())
        });
        document(&spec.name, &clauses.collect::<String>(), &mut out)?;
    }
    document("Tests", &tests.iter().map(|id| node(id, "")).collect::<String>(), &mut out)?;
    Ok(out + "</SPECIFICATIONS>\n</REQ-IF-CONTENT></CORE-CONTENT>\n</REQ-IF>\n")
}

fn relations(report: &Report, tests: &[String], out: &mut String) -> fmt::Result {
    let steps_by_test = report.steps_by_test();
    let kind = reference("TYPE", "SPEC-RELATION-TYPE", "Verification");
    for step in report.clauses.iter().flat_map(steps) {
        let (id, mut nearest) = (identifier("step", &step.id), step.tests.clone());
        nearest.sort_by_key(|&test| steps_by_test[test].len());
        for test in nearest.into_iter().take(MAX_LINKS).map(|test| &tests[test]) {
            let tag = identified("SPEC-RELATION", &format!("{id}.{test}"));
            let (source, target) =
                (reference("SOURCE", "SPEC-OBJECT", &id), reference("TARGET", "SPEC-OBJECT", test));
            writeln!(out, "<{tag}>{source}{target}{kind}</SPEC-RELATION>")?;
        }
    }
    Ok(())
}

fn children(nodes: &str) -> String {
    if nodes.is_empty() { String::new() } else { format!("<CHILDREN>\n{nodes}</CHILDREN>") }
}

fn node(object: &str, nodes: &str) -> String {
    let tag = identified("SPEC-HIERARCHY", &format!("node-{object}"));
    let object = reference("OBJECT", "SPEC-OBJECT", object);
    format!("<{tag}>{object}{}</SPEC-HIERARCHY>\n", children(nodes))
}

fn document(name: &str, nodes: &str, out: &mut String) -> fmt::Result {
    let tag = identified("SPECIFICATION", &identifier("document", name));
    let kind = reference("TYPE", "SPECIFICATION-TYPE", "Document");
    writeln!(
        out,
        r#"<{tag} LONG-NAME="{}">{kind}{}</SPECIFICATION>"#,
        quoted(name),
        children(nodes)
    )
}
