//! The traceability matrix, a row for each step, as CSV and as a workbook.

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use crate::{Clause, Kind, Report, Status, Step, Totals};

/// A spreadsheet's cell holds 32,767 UTF-16 units.
const CELL_BYTES: usize = 32_000;

/// Each with its width.
pub(super) const COLUMNS: [(&str, u8); 19] = [
    ("id", 28),
    ("spec", 8),
    ("clause", 12),
    ("list", 6),
    ("path", 10),
    ("kind", 7),
    ("role", 15),
    ("status", 13),
    ("text", 70),
    ("code", 60),
    ("rule", 44),
    ("reason", 30),
    ("deviation", 30),
    ("conditions", 12),
    ("both_ways", 12),
    ("mutants_tried", 15),
    ("mutants_caught", 16),
    ("test_count", 12),
    ("tests", 60),
];

pub(super) enum Cell {
    Text(String),
    Number(usize),
}

impl Cell {
    fn text(text: &str) -> Self {
        match text.len() {
            ..=CELL_BYTES => Self::Text(text.into()),
            _ => Self::Text(format!("{}…", &text[..text.floor_char_boundary(CELL_BYTES)])),
        }
    }

    /// As many of the names as fit.
    fn list<'a>(mut names: impl Iterator<Item = &'a str>) -> Self {
        let mut text = String::new();
        while let Some(name) = names.next() {
            if text.len() + name.len() > CELL_BYTES {
                return Self::Text(format!("{text}and {} more", 1 + names.count()));
            }
            text.extend([name, " "]);
        }
        text.pop();
        Self::Text(text)
    }
}

impl std::fmt::Display for Cell {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Number(number) => write!(f, "{number}"),
        }
    }
}

/// The steps of the text, and those that the rules add.
pub(super) fn steps(clause: &Clause) -> impl Iterator<Item = &Step> {
    clause.steps.iter().filter(|step| step.kind != Kind::Header)
}

/// A step's cells, but for the last, which names its tests.
pub(super) fn facts(clause: &Clause, step: &Step) -> Vec<Cell> {
    let kind = if step.kind == Kind::Added { "added" } else { "spec" };
    let optional = [&step.text, &step.code, &step.rule, &step.reason, &step.deviation];
    let t = Totals::of([step]);
    let mut cells = Vec::from([&*step.id, &step.spec, &step.clause].map(Cell::text));
    cells.push(Cell::Number(step.list));
    cells.extend([&step.path, kind, &clause.role, step.status.name()].map(Cell::text));
    cells.extend(optional.map(|text| Cell::text(text.as_deref().unwrap_or_default())));
    cells
        .extend([t.conditions, t.both_ways, t.tried, t.caught, step.tests.len()].map(Cell::Number));
    cells
}

fn rows(report: &Report) -> impl Iterator<Item = Vec<Cell>> {
    report.clauses.iter().flat_map(move |clause| {
        steps(clause).map(move |step| {
            let mut cells = facts(clause, step);
            cells.push(Cell::list(step.tests.iter().map(|&test| &*report.tests[test].name)));
            cells
        })
    })
}

pub fn csv(report: &Report) -> csv::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut writer = csv::Writer::from_writer(&mut bytes);
    writer.write_record(COLUMNS.map(|(name, _)| name))?;
    for row in rows(report) {
        // A spreadsheet takes a field that starts with one of these for a formula.
        writer.write_record(row.iter().map(Cell::to_string).map(|text| {
            if text.trim_start().starts_with(['=', '+', '-', '@']) {
                format!("'{text}")
            } else {
                text
            }
        }))?;
    }
    writer.flush()?;
    drop(writer);
    Ok(bytes)
}

pub fn xlsx(report: &Report) -> Result<Vec<u8>, XlsxError> {
    let mut book = Workbook::new();
    let created = ExcelDateTime::from_ymd(2000, 1, 1)?;
    book.set_properties(&DocProperties::new().set_creation_datetime(&created));
    summary(report, book.add_worksheet())?;
    sheet(book.add_worksheet(), "Steps", &COLUMNS, rows(report))?;

    let tests = report.tests.iter().zip(report.steps_by_test()).map(|(test, steps)| {
        let (name, location) = (Cell::text(&test.name), Cell::text(&test.location));
        vec![name, location, Cell::Number(steps.len()), Cell::list(steps.iter().map(|s| &*s.id))]
    });
    let columns = [("test", 90), ("location", 40), ("step_count", 12), ("steps", 80)];
    sheet(book.add_worksheet(), "Tests", &columns, tests)?;

    let exclusions = report.specs.iter().flat_map(|spec| {
        spec.out_of_scope.iter().map(|out| {
            let clauses = Cell::text(&out.clauses.join(", "));
            vec![Cell::text(&spec.name), Cell::Number(out.steps), Cell::text(&out.reason), clauses]
        })
    });
    let columns = [("spec", 12), ("steps", 8), ("reason", 90), ("clauses", 80)];
    sheet(book.add_worksheet(), "Out of scope", &columns, exclusions)?;
    book.save_to_buffer()
}

fn summary(report: &Report, page: &mut Worksheet) -> Result<(), XlsxError> {
    let row = |spec: &str, role: &str, totals: &Totals| {
        let counts = Status::ALL.map(|status| totals.count(status));
        let numbers = [totals.steps].into_iter().chain(counts);
        [spec, role].map(Cell::text).into_iter().chain(numbers.map(Cell::Number)).collect()
    };
    let mut rows: Vec<Vec<_>> = Vec::new();
    for spec in &report.specs {
        let name = format!("{} V{}", spec.name, spec.version);
        rows.push(row(&name, "all", &spec.totals));
        rows.extend(spec.roles.iter().map(|role| row(&name, &role.name, &role.totals)));
    }
    rows.extend([
        row("all", "all", &report.totals),
        row("added by the rules", "all", &report.added),
    ]);
    let meanings = Status::ALL.map(|status| format!("{}: {}", status.name(), status.meaning()));
    let notes = meanings.into_iter().chain([format!("rules: {}", report.rules)]);
    for (at, note) in (rows.len() as u32 + 2..).zip(notes.chain(report.notes.clone())) {
        page.write_string(at, 0, note)?;
    }
    let mut columns = vec![("spec", 24), ("role", 18), ("steps", 10)];
    columns.extend(Status::ALL.map(|status| (status.name(), 14)));
    sheet(page, "Summary", &columns, rows.into_iter())
}

/// Text goes in as strings, which a spreadsheet never evaluates.
fn sheet(
    page: &mut Worksheet,
    name: &str,
    columns: &[(&str, u8)],
    rows: impl Iterator<Item = Vec<Cell>>,
) -> Result<(), XlsxError> {
    let heading = Format::new().set_bold().set_background_color(0xE8ECF1);
    page.set_name(name)?.set_freeze_panes(1, 1)?;
    for (column, (title, width)) in (0..).zip(columns) {
        page.write_string_with_format(0, column, *title, &heading)?
            .set_column_width(column, *width)?;
    }
    let mut last = 0;
    for cells in rows {
        last += 1;
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Cell::Text(text) => page.write_string(last, column, text)?,
                Cell::Number(number) => page.write_number(last, column, number as f64)?,
            };
        }
    }
    page.autofilter(0, 0, last, columns.len() as u16 - 1).map(drop)
}
