//! Work on a thread of its own, which a newer edit can cancel.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use subsolve::{Budget, Unknown};

/// As much as the command's own thread has.
pub const STACK_BYTES: usize = 8 << 20;

/// Clones share whether it is cancelled.
#[derive(Clone)]
pub struct Job {
    cancelled: Arc<AtomicBool>,
    pub timeout: Duration,
}

impl Job {
    pub fn new(timeout: Duration) -> Job {
        Job { cancelled: Arc::default(), timeout }
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// Ends the work from within a callback that has no other way to.
    pub fn unwind_if_cancelled(&self) {
        if self.is_cancelled() {
            resume_unwind(Box::new(()));
        }
    }

    /// A budget whose clock starts now.
    pub fn budget(&self) -> Budget {
        let (job, started) = (self.clone(), Instant::now());
        Budget::unlimited().cancel_when(move || job.is_cancelled() || started.elapsed() >= job.timeout)
    }

    /// Words an unknown answer. What an edit has cancelled is never shown.
    pub fn reason(&self, why: &Unknown) -> String {
        match why {
            Unknown::Cancelled => format!("timeout after {} s", self.timeout.as_secs_f64()),
            other => other.to_string(),
        }
    }

    pub fn at_most(&self, timeout: Duration) -> Job {
        Job { timeout: timeout.min(self.timeout), ..self.clone() }
    }

    /// Gives `done` the result of `work`, or `None` if that unwinds: a bug in one check must not end the session.
    pub fn spawn<T>(
        &self,
        work: impl FnOnce(&Job) -> T + Send + 'static,
        done: impl FnOnce(Option<T>) + Send + 'static,
    ) -> std::io::Result<()> {
        let job = self.clone();
        let run = move || done(catch_unwind(AssertUnwindSafe(|| work(&job))).ok());
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run).map(drop)
    }
}
