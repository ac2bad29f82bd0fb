//! Limits on work, and the reasons for an unknown answer.

use std::cell::Cell;
use std::fmt;
use std::sync::Arc;

/// How often the cancel hook is asked, in steps.
const STEPS_BETWEEN_POLLS: u64 = 1 << 14;

/// How much work one call may do.
///
/// A step is some tens of nanoseconds of work, and is counted alike on every computer. The library has no clock:
/// deadlines and Ctrl-C come through [`Budget::cancel_when`].
#[derive(Clone)]
pub struct Budget {
    steps: u64,
    cancel: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

impl Budget {
    /// At most this many steps.
    pub fn steps(steps: u64) -> Budget {
        Budget { steps, cancel: None }
    }

    /// Any number of steps.
    pub fn unlimited() -> Budget {
        Budget::steps(u64::MAX)
    }

    /// Also stops once `hook` returns true. It is asked about once a millisecond.
    #[must_use]
    pub fn cancel_when(self, hook: impl Fn() -> bool + Send + Sync + 'static) -> Budget {
        Budget { cancel: Some(Arc::new(hook)), ..self }
    }

    /// Asks the cancel hook, for callers that do long work of their own under the same budget.
    pub fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(|hook| hook())
    }
}

impl Default for Budget {
    /// Two thousand million steps: about a minute.
    fn default() -> Budget {
        Budget::steps(2_000_000_000)
    }
}

impl fmt::Debug for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Budget").field("steps", &self.steps).field("cancellable", &self.cancel.is_some()).finish()
    }
}

/// Why there is no verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unknown {
    /// The budget's steps ran out.
    OutOfSteps,
    /// The cancel hook returned true.
    Cancelled,
    /// A search reached the limit on its size, which the text names.
    Limit(&'static str),
    /// The solver was given something malformed, such as a constructor with too few arguments.
    Misuse(String),
    /// The checker refused an engine's solution. That is a bug in subsolve; please report it.
    Rejected,
}

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Unknown::OutOfSteps => f.write_str("the budget of steps ran out"),
            Unknown::Cancelled => f.write_str("cancelled"),
            Unknown::Limit(what) => f.write_str(what),
            Unknown::Misuse(what) => f.write_str(what),
            Unknown::Rejected => f.write_str("the checker refused the solution that was found; this is a bug"),
        }
    }
}

impl std::error::Error for Unknown {}

/// The result of work that a [`Meter`] may stop.
pub(crate) type Metered<T> = Result<T, Unknown>;

/// Counts the steps of one call against its budget.
pub(crate) struct Meter {
    budget: Budget,
    used: Cell<u64>,
    next_poll: Cell<u64>,
}

impl Meter {
    pub fn new(budget: &Budget) -> Meter {
        Meter { budget: budget.clone(), used: Cell::new(0), next_poll: Cell::new(0) }
    }

    #[inline]
    pub fn tick(&self, steps: usize) -> Metered<()> {
        self.used.set(self.used.get().saturating_add(steps as u64));
        if self.used.get() < self.next_poll.get() { Ok(()) } else { self.poll() }
    }

    pub fn used(&self) -> u64 {
        self.used.get()
    }

    #[cold]
    fn poll(&self) -> Metered<()> {
        if self.used.get() > self.budget.steps {
            return Err(Unknown::OutOfSteps);
        }
        if self.budget.is_cancelled() {
            return Err(Unknown::Cancelled);
        }
        self.next_poll.set(self.used.get().saturating_add(STEPS_BETWEEN_POLLS).min(self.budget.steps));
        Ok(())
    }

    pub fn left(&self) -> u64 {
        self.budget.steps.saturating_sub(self.used.get())
    }

    /// Runs `work` on at most `steps` of what is left. `None` means that those steps were not enough.
    pub fn within<T>(&self, steps: u64, work: impl FnOnce(&Meter) -> Metered<T>) -> Metered<Option<T>> {
        let steps = steps.min(self.left());
        let inner = Meter::new(&Budget { steps, cancel: self.budget.cancel.clone() });
        let result = work(&inner);
        self.used.set(self.used.get().saturating_add(inner.used.get()));
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Unknown::OutOfSteps) => self.poll().map(|()| None),
            Err(why) => Err(why),
        }
    }
}
