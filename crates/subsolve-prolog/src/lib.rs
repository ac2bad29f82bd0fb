//! A type checker for ISO Prolog and SWI-Prolog, after Fages and Coquery's TCLP (2001).
//!
//! It needs no declarations and no Prolog installed, and it never runs the code. Each clause gives subtype
//! inequalities, and is reported if [`subsolve`] finds that they have no solution.
//!
//! ```
//! use subsolve_prolog::{Options, check};
//! use subsolve_source::Source;
//!
//! let source = Source::new("size.pl", "size(List, N) :- length(List, N), atom_length(List, N).");
//! let checked = check(&[source], &Options::default());
//! let message = &checked[0].reports[0].diagnostic.message;
//! assert_eq!(message, "`List` is `list(_)`, but argument 1 of `atom_length/2` wants `atomic`");
//! ```

mod check;
mod project;
mod report;
mod syntax;
mod types;

use std::time::Duration;

use subsolve_source::Source;

pub use project::find_files;
pub use report::{Checked, Kind, Predicate, Report};

/// How to check.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// Also gives each variable one type throughout its clause, and reports conditions that cannot hold.
    pub strict: bool,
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
    let mut all = sources.to_vec();
    all.push(Source::new("<shipped declarations>", types::SHIPPED));
    let program = project::Program::new(project::load(&all, options));
    let declarations = types::Declarations::new(&program, sources.len());
    let context = check::Context { program: &program, declarations: &declarations, options };
    report::collect(context, check::check(context), sources.len())
}
