//! `shall cr`: what a CR changes, which rules it touches, and the mechanical part of landing it.

mod report;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, bail};
use shall_lock::{FILE_NAME, Impact, Lock, Outline, Revision};
use shall_report::Record;
use shall_spec::ChangeRequest;

use self::report::Report;
use crate::documents::Documents;
use crate::output::{self, Format};
use crate::read::open;
use crate::rule_folder::RuleFolder;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A CR, as Word or text; or a newer version of a whole spec
    file: PathBuf,
    /// The spec that it changes, if it does not say: 24.379
    #[arg(long, value_name = "NUMBER")]
    spec: Option<String>,
    /// Renumber the rules, insert placeholders, mark changed steps, and update the lock
    #[arg(long)]
    apply: bool,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    rules: RuleFolder,
    #[command(flatten)]
    documents: Documents,
}

pub(crate) fn spec_of(
    given: Option<&str>,
    stated: Option<&str>,
    file: &Path,
) -> anyhow::Result<String> {
    let given = given.map(|given| given.trim_start_matches(|c: char| !c.is_ascii_digit()));
    let is_number = |text: &str| text.len() == 6 && text.split('.').map(str::len).eq([2, 3]);
    match (given, stated) {
        (Some(given), _) if !is_number(given) => bail!("--spec takes a number such as 24.379"),
        (Some(given), Some(stated)) if given != stated => {
            output::complain(&format!("note: {} says that it is for {stated}", file.display()));
            Ok(given.into())
        }
        (Some(spec), _) | (None, Some(spec)) => Ok(spec.into()),
        (None, None) => {
            bail!(
                "{} does not say which spec it changes; name it with --spec, as in --spec 24.379",
                file.display()
            )
        }
    }
}

/// The spec that has more of a CR's procedures than any other, and more than half of them.
fn likeliest_spec(cr: &ChangeRequest, lock: &Lock, file: &Path) -> Option<String> {
    let procedures: Vec<_> = cr.after.iter().filter(|clause| !clause.steps.is_empty()).collect();
    let score = |(spec, outline): (&String, &Outline)| {
        let found =
            procedures.iter().filter(|clause| outline.steps(&clause.number).next().is_some());
        (found.count(), spec.clone())
    };
    let mut scores: Vec<_> = lock.outlines.iter().map(score).collect();
    scores.sort();
    let (found, spec) = scores.pop()?;
    if 2 * found <= procedures.len() || scores.last().is_some_and(|next| next.0 == found) {
        return None;
    }
    output::complain(&format!(
        "note: {} names no spec. It is taken for {spec}, which has {found} of its {} clauses with \
         steps; --spec says otherwise",
        file.display(),
        procedures.len()
    ));
    Some(spec)
}

/// What a CR with no number is called.
pub(crate) fn name_of(file: &Path) -> String {
    format!("CR {}", file.file_stem().unwrap_or_default().to_string_lossy())
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let unreadable = || format!("cannot read {}", args.file.display());
    let whole = shall_spec::identify(&args.file).with_context(unreadable)?;
    let cr = whole
        .is_none()
        .then(|| ChangeRequest::read(&args.file))
        .transpose()
        .with_context(unreadable)?;
    let stated =
        whole.map(|identity| identity.number).or(cr.as_ref().and_then(|cr| cr.cover.spec.clone()));

    let (folder, sources) = (args.rules.path()?, args.rules.load()?);
    let ((program, _), lock) = (shall_lang::analyse(&sources), Lock::load(&folder)?);
    // Files are not edited on a guess.
    let unnamed = cr.as_ref().filter(|_| args.spec.is_none() && !args.apply);
    let stated = stated.or_else(|| likeliest_spec(unnamed?, &lock, &args.file));
    let spec = spec_of(args.spec.as_deref(), stated.as_deref(), &args.file)?;
    let library = args.documents.open(&program, &lock, Some(&spec))?;
    let revision = match cr {
        Some(cr) => Revision::of_cr(cr, spec, &name_of(&args.file)),
        None => {
            let rule = program.clauses.iter().find(|clause| clause.spec.number == spec);
            let followed = library.as_ref().and_then(|library| library.spec(&spec));
            let followed = followed.filter(|old| {
                rule.is_none_or(|rule| rule.spec.version.parse().ok() == old.version)
            });
            Revision::of_spec(open(&args.file)?, spec, followed)
        }
    };
    let impact = Impact::of(&revision, &program, &lock, library.as_ref());
    let record = Record::load(&args.rules.project()?, &sources.fingerprint());
    let mut report = Report::new(&impact, &program, &sources, &lock, &record);

    if args.apply {
        let applied = shall_lock::apply(&impact, &program, &sources, &lock)?;
        let lock_path = folder.join(FILE_NAME);
        let files = applied.files.iter().map(|(index, text)| {
            (&*sources.files[*index].path, sources.files[*index].with_line_ends(text))
        });
        output::replace_files(
            files.chain((applied.lock != lock).then(|| (&*lock_path, applied.lock.to_string()))),
        )?;
        let names = applied.files.iter().map(|(index, _)| sources.files[*index].name.as_str());
        report.note_applied(names.collect(), applied.marks);
    }
    output::print(&match args.format {
        Format::Text => report.text()?,
        Format::Json => serde_json::to_string_pretty(&report)? + "\n",
    })?;
    Ok(output::exit_code(!args.apply && report.has_findings()))
}
