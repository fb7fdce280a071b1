//! Which format the report takes, and where it goes.

use std::fs;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::{Context, ensure};
use clap::ValueEnum;
use shall_report::{Report, formats};

use crate::output;

#[derive(clap::Args)]
pub(super) struct Writing {
    /// How to write the report [default: by the ending of --output, or text]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write the report to this file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    #[value(alias = "txt")]
    Text,
    Json,
    #[value(alias = "htm")]
    Html,
    Csv,
    Xlsx,
    Reqif,
    #[value(alias = "info")]
    Lcov,
}

impl Writing {
    fn format(&self) -> anyhow::Result<Format> {
        let (None, Some(file)) = (self.format, &self.output) else {
            return Ok(self.format.unwrap_or(Format::Text));
        };
        let known = Format::from_str(&file.extension().unwrap_or_default().to_string_lossy(), true);
        known.ok().with_context(|| {
            format!("{} has the ending of no format; give --format", file.display())
        })
    }

    /// Finds a wrong call before any long work is done.
    pub(super) fn check(&self) -> anyhow::Result<()> {
        let to_terminal = self.output.is_none() && io::stdout().is_terminal();
        ensure!(
            self.format()? != Format::Xlsx || !to_terminal,
            "xlsx is no text; give --output FILE"
        );
        Ok(())
    }

    pub(super) fn write(&self, report: &Report, detail: bool) -> anyhow::Result<()> {
        let format = self.format()?;
        let bytes: Vec<u8> = match format {
            Format::Text => formats::text(report, detail)?.into(),
            Format::Json => formats::json(report)?.into(),
            Format::Html => formats::html(report)?.into(),
            Format::Csv => formats::csv(report)?,
            Format::Xlsx => formats::xlsx(report)?,
            Format::Reqif => formats::reqif(report)?.into(),
            Format::Lcov => formats::lcov(report)?.into(),
        };
        // Text shows its notes, and JSON has a field for them.
        if self.output.is_some() || !matches!(format, Format::Text | Format::Json) {
            report.notes.iter().for_each(|note| output::complain(&format!("note: {note}")));
        }
        match &self.output {
            Some(file) => {
                fs::write(file, bytes).with_context(|| format!("cannot write {}", file.display()))
            }
            None => output::print_bytes(&bytes),
        }
    }
}
