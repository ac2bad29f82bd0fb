//! An answer as a dictionary.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use subsolve_bindings::Verdict;

pub struct Answer(pub Verdict);

impl<'py> IntoPyObject<'py> for Answer {
    type Target = PyDict;
    type Output = Bound<'py, PyDict>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let (Verdict { status, message, layers, solution, automaton, steps, minimal }, all) = (self.0, PyDict::new(py));
        all.set_item("status", status)?;
        all.set_item("message", message)?;
        all.set_item("layers", layers)?;
        all.set_item("solution", solution)?;
        all.set_item("automaton", automaton)?;
        all.set_item("steps", steps)?;
        all.set_item("minimal", minimal)?;
        Ok(all)
    }
}
