//! Files, the modules that they form, and what each call refers to.

mod conditions;
mod directives;
mod file;
pub(crate) mod foreign;
mod gaps;
mod language;
mod library;
mod loader;
mod modules;
mod reading;
mod resolve;
mod search;
mod sorting;
mod spelling;

pub use directives::FileSpec;
pub use file::{File, FileId, Load, Place, Target};
pub use gaps::{Cause, Doubt};
pub use library::Library;
pub(crate) use loader::shown;
pub use loader::{Loader, canonical, load};
pub use modules::{Clause, Meta, ModuleId, Neck, PredId, Predicate, Program};
pub use resolve::Callee;
pub use spelling::{NearMiss, is_slip};
