//! Declarations and a solver, as classes.

use pyo3::prelude::*;
use subsolve_bindings::{Layer, Types};

use crate::Error;
use crate::files::{Contents, document};
use crate::watch::Watch;

/// A constructor's name as problem files write it.
#[pyfunction]
pub fn quoted(name: &str) -> String {
    subsolve::quoted(name).into_owned()
}

#[pyclass(module = "subsolve._native")]
pub struct Declarations(subsolve_bindings::Declarations);

#[pymethods]
impl Declarations {
    #[new]
    fn new(py: Python, text: Contents) -> PyResult<Declarations> {
        py.detach(|| document(&text, None).map(|document| Declarations((&document).into())))
    }

    fn has(&self, name: &str) -> bool {
        self.0.has(name)
    }

    fn declare(&mut self, name: &str, labels: Vec<(String, String)>) -> PyResult<()> {
        self.0.declare(name, &labels).map_err(Error::new_err)
    }

    fn order(&mut self, low: &str, high: &str) -> PyResult<()> {
        self.0.order(low, high).map_err(Error::new_err)
    }

    fn supertype(&mut self, low: &str, layers: Vec<Layer>) -> PyResult<()> {
        self.0.supertype(low, &layers).map_err(Error::new_err)
    }

    fn alias(&mut self, name: &str, parameters: Vec<String>, layers: Vec<Layer>) -> PyResult<()> {
        self.0.alias(name, &parameters, &layers).map_err(Error::new_err)
    }

    fn rank(&mut self, name: &str, widens: bool) -> PyResult<()> {
        self.0.rank(name, widens).map_err(Error::new_err)
    }

    fn extremes(&mut self, bottom: Option<&str>, top: Option<&str>) -> PyResult<()> {
        self.0.extremes(bottom, top).map_err(Error::new_err)
    }
}

#[pyclass(module = "subsolve._native")]
pub struct Solver(subsolve_bindings::Solver);

#[pymethods]
impl Solver {
    #[new]
    fn new(declarations: &mut Declarations, recursive: bool) -> PyResult<Solver> {
        subsolve_bindings::Solver::new(&mut declarations.0, recursive).map(Solver).map_err(Error::new_err)
    }

    fn follow(&mut self, declarations: &mut Declarations) -> PyResult<()> {
        self.0.follow(&mut declarations.0).map_err(Error::new_err)
    }

    fn add(&mut self, sides: Types, relation: &str, origin: usize) -> PyResult<()> {
        self.0.add(&sides, relation, origin).map_err(Error::new_err)
    }

    fn prefer(&mut self, name: &str, low: bool) {
        self.0.prefer(name, low);
    }

    fn snapshot(&mut self) {
        self.0.snapshot();
    }

    fn end_snapshot(&mut self, keep: bool) -> PyResult<()> {
        self.0.end_snapshot(keep).map_err(Error::new_err)
    }

    fn solve(&self, py: Python, timeout: Option<f64>) -> PyResult<String> {
        Watch::run(py, timeout, |watch| self.0.solve(watch).json())
    }

    fn ask(&mut self, py: Python, request: &str, timeout: Option<f64>) -> PyResult<String> {
        Watch::run(py, timeout, |watch| self.0.ask(request, watch))?.map_err(Error::new_err)
    }
}
