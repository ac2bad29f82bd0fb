//! The reductions between typability and subtype inequalities. Each gives a file with the same verdict.

mod from_ml;
mod to_ml;

pub use from_ml::{ml_to_semi, ml_to_sub};
use subsolve_source::Diagnostic;
pub use to_ml::sub_to_ml;

/// Copying a `let` at each use is exponential, so the output needs a limit.
const MOST_BYTES: usize = 256 << 20;

/// Refuses a reduction whose output takes this many bytes, if that is more than 256 MiB.
pub fn check_size(bytes: usize) -> Result<(), Diagnostic> {
    if bytes <= MOST_BYTES {
        return Ok(());
    }
    Err(Diagnostic::new(format!("the result would be larger than the limit of {} MiB", MOST_BYTES >> 20)))
}
