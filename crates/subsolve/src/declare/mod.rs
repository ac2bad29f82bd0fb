//! Making signatures: collecting declarations, refusing those that would break subtyping, and building the tables.

mod aliases;
mod builder;
mod coherence;
mod erasure;
mod error;
mod layers;
mod patterns;
mod rigids;
mod views;

pub use builder::SignatureBuilder;
pub use error::{SignatureError, SignatureFault};
pub(crate) use patterns::MISPLACED_WILDCARD;
pub use rigids::RigidBounds;
