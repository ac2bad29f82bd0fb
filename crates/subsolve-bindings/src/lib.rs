//! The solver behind plain data, for the Python and JavaScript packages. Their tests are this crate's.

mod answer;
mod conflict;
mod declarations;
mod generic;
mod import;
mod layer;
mod names;
mod order;
mod queries;
mod schemes;
mod solver;

pub use answer::Verdict;
pub use declarations::Declarations;
pub use layer::{Layer, Types};
pub use solver::Solver;
use subsolve::{Budget, Unknown};

/// The error is a message for the package's user.
pub type Result<T> = std::result::Result<T, String>;

/// The host's way to bound a long call.
pub trait Clock {
    /// A budget whose time starts now.
    fn budget(&self) -> Budget;

    /// The seconds after which that budget is cancelled.
    fn timeout(&self) -> f64;

    /// Words an unknown answer.
    fn reason(&self, why: &Unknown) -> String {
        match why {
            Unknown::Cancelled => format!("timeout after {} s", self.timeout()),
            other => other.to_string(),
        }
    }
}
