//! `subsolve._native`: the solver behind plain data. The classes that users see are in `python/subsolve`.

mod builder;
mod files;
mod watch;

pyo3::create_exception!(subsolve, Error, pyo3::exceptions::PyValueError, "Bad input, with its place and cause.");

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        Error,
        builder::{Declarations, Solver, quoted},
        files::{infer, solve},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
