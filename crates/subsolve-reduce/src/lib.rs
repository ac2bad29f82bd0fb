//! The papers' reductions. Each turns one file into another with the same verdict; `docs/reduce.md` describes them.
//!
//! ```
//! use subsolve::Budget;
//! use subsolve_reduce::{Options, Target, reduce};
//! use subsolve_source::Source;
//! use subsolve_text::Document;
//!
//! let formula = Source::new("false.qdimacs", "p cnf 2 2\ne 1 0\na 2 0\n1 2 0\n-1 -2 0\n");
//! let reduced = reduce(&formula, None, Target::Sub, &Options::default(), &Budget::default()).unwrap();
//! let document = Document::parse(&Source::new("false.sub", reduced.text), None).unwrap();
//! assert_eq!(document.problem(0).unwrap().solver.is_satisfiable(&Budget::default()), Ok(false));
//! ```

mod crown;
mod flatten;
mod formula;
mod machine;
mod output;
mod shapes;

use std::path::Path;

use subsolve::Budget;
pub use subsolve_ml::Lets;
use subsolve_ml::reduce::{ml_to_semi, ml_to_sub, sub_to_ml};
use subsolve_source::{Diagnostic, Source, closest};
use subsolve_text::{Document, Problem};

use crate::formula::Formula;

/// What to reduce to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// Subtype inequalities, from a formula or a program.
    Sub,
    /// A regular constraint set, from a formula or a structural problem.
    Regular,
    /// A program, from a problem.
    Ml,
    /// Acyclic `instance` constraints, from a program with plain `let`.
    Semi,
}

/// The variants of the reductions. One that does not apply to the reduction at hand is refused.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Which problem to take, of a file that has several.
    pub problem: Option<String>,
    /// From a formula to inequalities: the N of the N-crown, which is 3 if it is not given.
    pub crown: Option<usize>,
    /// From a formula to inequalities: use constants only as lower bounds of variables.
    pub lower_bounds: bool,
    /// From a formula to a regular set: leave its two constants unrelated.
    pub discrete: bool,
    /// From a program: the kind of `let`.
    pub lets: Option<Lets>,
    /// From a problem or a program: whether types are recursive, whatever the file says.
    pub recursive: Option<bool>,
}

/// The result of a reduction.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduced {
    /// The new file.
    pub text: String,
    /// What was odd about the input.
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Input {
    Formula,
    Problem,
    Program,
}

/// Reduces a formula, a problem or a program. Includes are found beside `path`.
///
/// The ending of the source's name tells which it is. Failing that it is a formula if it starts like one, and
/// otherwise the other input that the target takes.
pub fn reduce(
    source: &Source,
    path: Option<&Path>,
    target: Target,
    options: &Options,
    budget: &Budget,
) -> Result<Reduced, Vec<Diagnostic>> {
    let input = input_kind(source, target);
    check_request(source, input, target, options).map_err(|error| vec![error])?;
    let mut warnings = Vec::new();
    let text = match input {
        Input::Formula => Formula::read(source, &mut warnings).and_then(|formula| match target {
            Target::Sub => crown::encode(formula, options.crown.unwrap_or(3), options.lower_bounds),
            _ => machine::encode(&formula, options.discrete),
        }),
        Input::Problem => match chosen_problem(source, path, options, &mut warnings)? {
            Problem { regular: Some(_), name, .. } => {
                Err(Diagnostic::new(format!("`{name}` is a regular set, and no reduction starts from one")))
            }
            problem if target == Target::Ml => sub_to_ml(&problem.solver),
            problem if !problem.solver.is_plain() => {
                Err(Diagnostic::new("cannot reduce this to a regular set: it has rich types or rigid variables"))
            }
            problem => flatten::encode(&problem, budget),
        },
        Input::Program => {
            let mut typing = subsolve_ml::Options::default();
            (typing.lets, typing.recursive) = (options.lets.unwrap_or_default(), options.recursive.unwrap_or(false));
            (typing.force_lets, typing.force_recursive) = (options.lets.is_some(), options.recursive.is_some());
            if target == Target::Sub { ml_to_sub(source, &typing, budget) } else { ml_to_semi(source, &typing, budget) }
        }
    };
    Ok(Reduced { text: text.map_err(|error| vec![error])?, warnings })
}

fn input_kind(source: &Source, target: Target) -> Input {
    let ending = Path::new(source.name()).extension().map(|ending| ending.to_string_lossy().to_lowercase());
    match (ending.as_deref(), target) {
        (Some("cnf" | "dimacs" | "qdimacs"), _) => Input::Formula,
        (Some("sub"), _) => Input::Problem,
        (Some("ml"), _) => Input::Program,
        _ if formula::has_header(source.text()) => Input::Formula,
        (_, Target::Regular | Target::Ml) => Input::Problem,
        (_, Target::Sub | Target::Semi) => Input::Program,
    }
}

fn check_request(source: &Source, input: Input, target: Target, options: &Options) -> Result<(), Diagnostic> {
    let (what, targets, names) = match input {
        Input::Formula => ("a formula", [Target::Sub, Target::Regular], "`sub` or `regular`"),
        Input::Problem => ("a problem file", [Target::Regular, Target::Ml], "`regular` or `ml`"),
        Input::Program => ("a program", [Target::Sub, Target::Semi], "`sub` or `semi`"),
    };
    if !targets.contains(&target) {
        let error = Diagnostic::new(format!("{} is {what}, which reduces only to {names}", source.name()));
        return Err(error.note("the result of one reduction can be piped into the next"));
    }
    let is = |from, to| (input, target) == (from, to);
    let misplaced = [
        (options.problem.is_some() && input != Input::Problem, "`--problem` is for a problem file"),
        (options.crown.is_some() && !is(Input::Formula, Target::Sub), "`--crown` is for a formula, to `sub`"),
        (options.lower_bounds && !is(Input::Formula, Target::Sub), "`--lower-bounds` is for a formula, to `sub`"),
        (options.discrete && !is(Input::Formula, Target::Regular), "`--discrete` is for a formula, to `regular`"),
        (options.lets.is_some() && input != Input::Program, "`--let` is for a program"),
        (options.lets.is_some_and(|lets| lets != Lets::Plain) && target == Target::Semi, "`semi` is for plain `let`"),
    ];
    misplaced.iter().find(|(is_misplaced, _)| *is_misplaced).map_or(Ok(()), |(_, why)| Err(Diagnostic::new(*why)))
}

fn chosen_problem(
    source: &Source,
    path: Option<&Path>,
    options: &Options,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Problem, Vec<Diagnostic>> {
    let mut document = Document::parse(source, path)?;
    document.set_recursive(options.recursive.unwrap_or(document.is_recursive()));
    warnings.extend_from_slice(document.warnings());
    let (names, file): (Vec<&str>, _) = (document.problem_names().collect(), source.name());
    let error = match (&options.problem, &names[..]) {
        (None, [_]) => return document.problem(0),
        (None, []) => Diagnostic::new(format!("{file} has no problem")),
        (None, [first, ..]) => Diagnostic::new(format!("{file} has {} problems", names.len()))
            .note(format!("pick one, as with `--problem {first}`")),
        (Some(wanted), _) => {
            if let Some(index) = names.iter().position(|name| name == wanted) {
                return document.problem(index);
            }
            let hint = closest(wanted, names).map(|name| format!("; did you mean `{name}`?"));
            Diagnostic::new(format!("{file} has no problem `{wanted}`{}", hint.unwrap_or_default()))
        }
    };
    Err(vec![error])
}
