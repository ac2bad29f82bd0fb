//! Long work without the interpreter's lock, which a timeout or a signal can end.

use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use subsolve::Budget;
use subsolve_bindings::Clock;

/// Looking for signals takes the lock, which may mean a wait for another thread.
const BETWEEN_LOOKS: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub struct Watch {
    timeout: Duration,
    last_look: Arc<Mutex<Instant>>,
    interruption: Arc<OnceLock<PyErr>>,
}

impl Watch {
    /// Runs `work` detached. If a signal's handler raises meanwhile, as that of Ctrl-C does, that is the result.
    pub fn run<T: Send>(py: Python, seconds: Option<f64>, work: impl FnOnce(&Watch) -> T + Send) -> PyResult<T> {
        let timeout = match seconds {
            Some(seconds) if seconds >= 0.0 => Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX),
            Some(seconds) => return Err(PyValueError::new_err(format!("the timeout cannot be {seconds} seconds"))),
            None => Duration::MAX,
        };
        let watch = Watch { timeout, last_look: Arc::new(Mutex::new(Instant::now())), interruption: Arc::default() };
        let result = py.detach(|| work(&watch));
        watch.interruption.get().map_or(Ok(result), |error| Err(error.clone_ref(py)))
    }

    pub fn is_interrupted(&self) -> bool {
        if let (None, Ok(mut last_look)) = (self.interruption.get(), self.last_look.try_lock())
            && last_look.elapsed() >= BETWEEN_LOOKS
        {
            if let Err(error) = Python::attach(|py| py.check_signals()) {
                self.interruption.get_or_init(|| error);
            }
            *last_look = Instant::now();
        }
        self.interruption.get().is_some()
    }
}

impl Clock for Watch {
    fn budget(&self) -> Budget {
        let (watch, started) = (self.clone(), Instant::now());
        Budget::unlimited().cancel_when(move || watch.is_interrupted() || started.elapsed() >= watch.timeout)
    }

    fn timeout(&self) -> f64 {
        self.timeout.as_secs_f64()
    }
}
