//! Files, the modules that they form, and what each call refers to.

mod directives;
mod file;
mod library;
mod loader;
mod modules;
mod resolve;

pub use file::{File, FileId, Place};
pub use library::Library;
pub use loader::{find_files, load};
pub use modules::{Clause, Meta, ModuleId, Neck, PredId, Program};
pub use resolve::Callee;
