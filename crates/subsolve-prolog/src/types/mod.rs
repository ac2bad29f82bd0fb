//! Prolog types, their order, and the ways to declare them.

mod declarations;
mod display;
mod hierarchy;
mod notation;
mod pldoc;
mod reader;
mod ty;

pub use declarations::{Declarations, Direction, Effect, Function, Origin, Param, Role, SHIPPED, Side, Typing};
pub use display::Printer;
pub use hierarchy::Hierarchy;
pub use pldoc::Documentation;
pub use ty::{Kinds, NameId, Set, Type};
