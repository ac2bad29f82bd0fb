//! The one way to a verdict on a system, with or without `instance` constraints and earlier solutions.

mod history;

pub(crate) use self::history::History;
use crate::budget::{Meter, Metered};
use crate::engine::{self, Proof, Wish};
use crate::instance;
use crate::system::{System, Verdict};

/// A model that is returned has passed the checker.
pub(crate) fn decide(system: &System, meter: &Meter) -> Metered<Verdict> {
    Ok(decide_preferring(system, &[], meter)?.0)
}

/// Serves the wishes first, and says what that proves of the model.
pub(crate) fn decide_preferring(system: &System, wishes: &[Wish], meter: &Meter) -> Metered<(Verdict, Proof)> {
    if system.rules.has_instances {
        Ok((instance::decide(system, meter)?, Proof::None))
    } else {
        engine::decide(system, wishes, meter)
    }
}
