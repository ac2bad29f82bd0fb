//! `subsolve prolog`.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Once;

use rayon::prelude::*;
use subsolve_prolog::{Baseline, Checked, Dialect, Options, Project, Report, Rule, sarif, summary};
use subsolve_source::{Diagnostic, Source};

use crate::console::{self, Outcome, Timeout};

const AFTER_HELP: &str = "\
Examples:
  subsolve prolog src/
  subsolve prolog --types lists.pl
  subsolve prolog --baseline known.json --write-baseline
  subsolve prolog --explain swapped-arguments

A comment `% subsolve: ignore(RULE)` silences that rule on its line, or on the next if it stands alone.
Settings are read from the project's subsolve.toml.";

/// Find bugs in Prolog source, with or without declarations
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Files and folders; `-` is standard input [default: the project around the working folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to print the reports
    #[arg(long, value_enum, default_value_t, group = "output")]
    format: Format,
    /// The same as `--format json`
    #[arg(long, group = "output")]
    json: bool,
    /// Print the inferred types, as declarations
    #[arg(long, group = "output")]
    types: bool,
    /// Print each term as it was read, without operators
    #[arg(long, group = "output")]
    terms: bool,
    /// Also show notes, and each place where checking is reduced
    #[arg(long)]
    notes: bool,
    /// Give each variable one type throughout its clause, and report conditions that cannot hold
    #[arg(long)]
    strict: bool,
    /// swi, scryer or iso [default: by the settings, or else by the imports]
    #[arg(long)]
    dialect: Option<Dialect>,
    /// Hide the reports that this file lists [default: by the settings]
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Accept today's errors and warnings, by saving them in the baseline
    #[arg(long)]
    write_baseline: bool,
    /// Describe a rule
    #[arg(long, value_name = "RULE", exclusive = true)]
    explain: Option<Rule>,
    /// List the rules
    #[arg(long, exclusive = true)]
    rules: bool,
    #[command(flatten)]
    timeout: Timeout,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Format {
    /// With the source lines
    #[default]
    Full,
    /// One line for each report
    Concise,
    /// One object for each file
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// A log in SARIF 2.1.0, for code scanning
    Sarif,
}

pub fn run(args: &Args) -> Outcome {
    if args.rules || args.explain.is_some() {
        console::print(&args.explain.map_or_else(Rule::table, Rule::explanation));
        return Outcome::Good;
    }
    let (mut files, mut outcome) = (Vec::new(), Outcome::Good);
    for (anchor, paths) in by_project(&args.paths) {
        match Project::of(anchor).and_then(|project| check(args, &project, &paths, &mut outcome)) {
            Ok(checked) => files.extend(checked),
            Err(error) => outcome = outcome.max(console::refuse(&error)),
        }
    }
    print(args, &files);
    let verdicts = files.iter().map(|file| match file {
        Checked { unknown: Some(_), .. } => Outcome::Unknown,
        _ if file.is_faulty() => Outcome::Conflict,
        _ => Outcome::Good,
    });
    verdicts.fold(outcome, Outcome::max)
}

/// The paths of each project, after one that lies in it. Standard input belongs to the working folder's.
fn by_project(paths: &[PathBuf]) -> Vec<(&Path, Vec<PathBuf>)> {
    let (mut groups, mut by_root) = (Vec::new(), BTreeMap::new());
    for path in paths {
        let group = *by_root.entry(Project::root_of(path)).or_insert_with(|| {
            groups.push((path.as_path(), Vec::new()));
            groups.len() - 1
        });
        groups[group].1.push(path.clone());
    }
    if groups.is_empty() { vec![(Path::new("."), Vec::new())] } else { groups }
}

/// A file that cannot be read is refused at once, and the others are still checked.
fn check(args: &Args, project: &Project, paths: &[PathBuf], outcome: &mut Outcome) -> Result<Vec<Checked>, Diagnostic> {
    let mut baseline = baseline(args, project)?;
    let is_default = paths.is_empty();
    let paths = if is_default { &project.default_paths() } else { paths };
    let (excluded, paths): (Vec<_>, Vec<_>) = paths.iter().partition(|path| project.excludes(path));
    let found: Vec<_> = paths.into_iter().flat_map(|path| project.files(path)).collect();
    let mut sources = Vec::new();
    let read = |path: PathBuf| Source::read(path.strip_prefix(".").ok().filter(|_| is_default).unwrap_or(&path));
    for source in found.into_par_iter().map(|path| read(path?)).collect::<Vec<_>>() {
        match source {
            Ok(source) => sources.push(source),
            Err(error) => *outcome = console::refuse(&error).max(*outcome),
        }
    }

    let (bar, length) = (console::progress(0, "predicates"), Once::new());
    let progress = |done: usize, total: usize| {
        // Setting the length takes a lock, which the threads would fight over.
        length.call_once(|| bar.set_length(total as u64));
        bar.set_position(done as u64);
    };
    let mut options = Options::default();
    (options.strict, options.notes, options.terms) = (args.strict, args.notes, args.terms);
    options.dialect = args.dialect;
    options.timeout = Some(args.timeout.limit());
    options.progress = Some(&progress);
    let mut files = if sources.is_empty() { Vec::new() } else { project.check(&sources, &options) };
    bar.finish_and_clear();
    files.extend(excluded.iter().map(|path| Checked::excluded(&path.to_string_lossy())));

    if let Some(baseline) = &mut baseline {
        if args.write_baseline {
            baseline.record(&files);
            baseline.save()?;
        }
        files.iter_mut().for_each(|file| baseline.apply(file));
    }
    Ok(files)
}

fn baseline(args: &Args, project: &Project) -> Result<Option<Baseline>, Diagnostic> {
    match args.baseline.clone().or_else(|| project.baseline_file()) {
        Some(path) if args.write_baseline && !path.exists() => Ok(Some(Baseline::new(&path))),
        Some(path) => {
            let source = Source::read(&path).map_err(|error| error.note("`--write-baseline` writes one"))?;
            Baseline::parse(&source).map(Some)
        }
        None if args.write_baseline => {
            Err(Diagnostic::new("name the baseline with `--baseline FILE`, or with `baseline` in subsolve.toml"))
        }
        None => Ok(None),
    }
}

fn print(args: &Args, files: &[Checked]) {
    let (format, reason) = (if args.json { Format::Json } else { args.format }, |why: &_| args.timeout.reason(why));
    match format {
        Format::Sarif => console::print(&(sarif(files, reason) + "\n")),
        Format::Json => files.iter().for_each(|file| console::print(&(file.to_json(reason) + "\n"))),
        _ if args.types || args.terms => files.iter().for_each(|file| console::print(&as_prolog(args, file))),
        _ if files.is_empty() => {}
        _ => {
            files.iter().for_each(|file| console::print(&text(args, file)));
            console::print(&summary(files, args.notes));
        }
    }
}

fn text(args: &Args, file: &Checked) -> String {
    let show = |report: &Report| match args.format {
        Format::Concise => report.to_concise() + "\n",
        Format::Github => report.to_github() + "\n",
        _ => report.render(console::colour() && !args.types && !args.terms) + "\n\n",
    };
    let mut out: String = file.reports.iter().map(show).collect();
    if let Some(why) = &file.skipped {
        _ = writeln!(out, "{}: skipped: {why}", file.printable_name());
    }
    if let Some(why) = &file.unknown {
        _ = writeln!(out, "{}: unknown: {}", file.printable_name(), args.timeout.reason(why));
    }
    out
}

/// As comments, the reports do not stop the output from being pasted into a file.
fn as_prolog(args: &Args, file: &Checked) -> String {
    let remarks = text(args, file) + &file.printable_name();
    let comments = remarks.split(['\n', '\r']).map(|line| format!("% {line}").trim_end().to_owned() + "\n");
    let terms = file.terms.iter().map(|term| format!("{term} .\n"));
    comments.chain(terms).chain(args.types.then(|| file.declarations())).collect()
}
