//! A checker for SWI-Prolog, Scryer Prolog and ISO Prolog, with types after Fages and Coquery's TCLP (2001).
//!
//! It needs no declarations and no Prolog installed, and it never runs the code. Each clause gives subtype
//! inequalities, and is reported if [`subsolve`] finds that they have no solution.
//!
//! ```
//! use subsolve_prolog::{Options, Rule, check};
//! use subsolve_source::Source;
//!
//! let source = Source::new("size.pl", "size(List, N) :- length(List, N), succ(List, N).");
//! let report = &check(&[source], &Options::default())[0].reports[0];
//! assert_eq!(report.rule, Rule::TypeError);
//! assert_eq!(report.diagnostic.message, "`List` is `list(_)`, but argument 1 of `succ/2` wants `integer`");
//! ```
//!
//! [`Project`] checks files, saved or not, with the code around them and the settings of their `subsolve.toml`.

mod check;
mod project;
mod report;
mod rules;
mod settings;
mod syntax;
mod types;
mod workspace;

use std::time::Duration;

use subsolve_source::Source;

pub use project::Cause;
pub use report::{Baseline, Checked, Edit, Fix, Predicate, Reduction, Reference, Report, sarif, summary};
pub use rules::{Kind, Rule};
pub use settings::{Level, Settings};
pub use subsolve_source::Severity;
pub use syntax::Dialect;
pub use workspace::Project;

/// How to check.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// Also gives each variable one type throughout its clause, and reports conditions that cannot hold.
    pub strict: bool,
    /// Also makes the reports whose severity is `note`.
    pub notes: bool,
    /// Also keeps each file's [`terms`](Checked::terms).
    pub terms: bool,
    /// Also keeps each file's [`references`](Checked::references).
    pub references: bool,
    /// Overrides the project's setting, and what the files' imports show.
    pub dialect: Option<Dialect>,
    /// How long reading a file may take, and how long checking it.
    pub timeout: Option<Duration>,
    /// Is told how many predicates are done, and how many there are, from any thread.
    pub progress: Option<&'a (dyn Fn(usize, usize) + Sync)>,
}

/// Checks sources as one program, on rayon's threads. The results are in the order of the sources.
///
/// A source's name is taken for its path. Files that it loads are read from the disk for their predicates' types, and
/// so is its `.typ` side file. They get a result, after the sources, only if a declaration in them is faulty.
pub fn check(sources: &[Source], options: &Options) -> Vec<Checked> {
    check_among(&Project::default(), sources, Vec::new(), options)
}

/// The `others` are read for what they define and how they call it, and are not reported on.
fn check_among(project: &Project, sources: &[Source], others: Vec<Source>, options: &Options) -> Vec<Checked> {
    let mut all = sources.to_vec();
    all.push(Source::new("<shipped declarations>", types::SHIPPED));
    all.extend(others);
    let program = project::Program::new(project::load(project, &all, options));
    let declarations = types::Declarations::new(&program, sources.len());
    let settings = project.settings();
    let options = &Options { strict: options.strict || settings.strict, ..*options };
    let context =
        check::Context { program: &program, declarations: &declarations, options, settings, given: sources.len() };
    let mut findings = check::check(context);
    check::allow_for_foreign_code(&mut findings, || project.foreign_names());
    report::collect(context, findings)
}
