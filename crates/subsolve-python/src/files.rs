//! Problem files and ML programs.

use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use subsolve_bindings::{Clock, Verdict};
use subsolve_ml::{Lets, Options, Term};
use subsolve_source::{Diagnostic, Source};
use subsolve_text::Document;

use crate::Error;
use crate::watch::Watch;

/// A file's contents. Bytes are decoded as the command decodes them.
#[derive(FromPyObject)]
pub enum Contents {
    #[pyo3(annotation = "str")]
    Text(PyBackedStr),
    #[pyo3(annotation = "bytes")]
    Bytes(PyBackedBytes),
}

impl Contents {
    fn source(&self, path: Option<&Path>) -> Source {
        let name = path.map_or("<text>".into(), Path::to_string_lossy);
        match self {
            Contents::Text(text) => Source::new(name, &**text),
            Contents::Bytes(bytes) => Source::decode(name, bytes.to_vec()),
        }
    }
}

fn refusal(errors: impl IntoIterator<Item = Diagnostic>) -> PyErr {
    Error::new_err(errors.into_iter().map(|error| error.render(false)).collect::<Vec<_>>().join("\n"))
}

pub fn document(contents: &Contents, path: Option<&Path>) -> PyResult<Document> {
    let document = Document::parse(&contents.source(path), path).map_err(refusal)?;
    warn(document.warnings()).map(|()| document)
}

fn warn(warnings: &[Diagnostic]) -> PyResult<()> {
    let warn = |py: Python, text: String| py.import("warnings")?.call_method1("warn", (text,)).map(drop);
    warnings.iter().try_for_each(|warning| Python::attach(|py| warn(py, warning.render(false))))
}

#[pyfunction]
pub fn solve(
    py: Python,
    contents: Contents,
    path: Option<PathBuf>,
    recursive: Option<bool>,
    timeout: Option<f64>,
) -> PyResult<Vec<(String, String)>> {
    Watch::run(py, timeout, |watch| {
        let mut document = document(&contents, path.as_deref())?;
        document.set_recursive(recursive.unwrap_or(document.is_recursive()));
        let problems = document.problems().map_err(refusal)?.into_iter().take_while(|_| !watch.is_interrupted());
        Ok(problems.map(|problem| (problem.name.clone(), Verdict::of(&problem, watch).json())).collect())
    })?
}

/// What `subsolve infer` prints, with `--json` and without.
#[pyfunction]
pub fn infer(
    py: Python,
    contents: Contents,
    path: Option<PathBuf>,
    term: Option<String>,
    lets: Option<&str>,
    recursive: Option<bool>,
    timeout: Option<f64>,
) -> PyResult<(String, String)> {
    let mut options = Options::default();
    (options.recursive, options.force_recursive) = (recursive == Some(true), recursive.is_some());
    options.force_lets = lets.is_some();
    options.lets = match lets.unwrap_or("constrained") {
        "constrained" => Lets::Constrained,
        "plain" => Lets::Plain,
        "mono" => Lets::Mono,
        lets => return Err(Error::new_err(format!("`let` is \"constrained\", \"plain\" or \"mono\", not {lets:?}"))),
    };
    Watch::run(py, timeout, |watch| {
        let (program, budget) = (contents.source(path.as_deref()), watch.budget());
        let inferred = match term.map(Term::new) {
            None => subsolve_ml::infer(&program, &options, &budget),
            Some(mut term) => {
                term.program = Some(program).filter(|program| !program.text().is_empty());
                subsolve_ml::infer_term(&term, &options, &budget)
            }
        };
        let inferred = inferred.map_err(|error| refusal([error]))?;
        warn(&inferred.warnings)?;
        Ok((inferred.json(|why| watch.reason(why)), inferred.text(false, |why| watch.reason(why))))
    })?
}
