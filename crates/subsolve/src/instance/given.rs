//! Holding a solution from outside against `instance` constraints. It names no substitutions, so they are solved for.

use std::borrow::Cow;

use super::{Instance, instances_of, is_refuted};
use crate::budget::{Meter, Metered};
use crate::handle::Id;
use crate::system::{Model, System};

/// The system, with each `instance` constraint replaced by one that always holds.
pub(crate) fn without<'a>(system: &System<'a>) -> System<'a> {
    let mut rest = system.clone();
    for Instance { pair, general, .. } in instances_of(system) {
        rest.pairs.to_mut()[pair as usize] = (general, general);
    }
    rest
}

/// The pair of the first `instance` constraint for which no substitution exists. Every type must have its value.
pub(crate) fn first_broken(system: &System, model: &Model, meter: &Meter) -> Metered<Option<usize>> {
    for Instance { pair, general, .. } in instances_of(system) {
        let (mut terms, mut pairs, mut signature) = (model.graph.sibling(), Vec::new(), system.signature.clone());
        let [low, high] =
            [general, system.pairs[pair as usize].1].map(|ty| model.graph.excerpt([ty.through(&model.values)]));
        let low = terms.embed(&low, &mut pairs)[0];
        // The substitution does not reach the upper side, so its variables become rigid.
        let free: Vec<Id> = high.graph.variables().collect();
        let copies = terms.embed(&Model::new([&high.values[..], &free].concat(), high.graph), &mut pairs);
        for &variable in &copies[1..] {
            let rigid = Id::from(signature.push_any_type(0));
            pairs.extend([(variable, rigid), (rigid, variable)]);
        }
        pairs.push((low, copies[0]));
        if is_refuted(
            &System { signature: &signature, terms: Cow::Owned(terms), pairs: pairs.into(), rules: system.rules },
            meter,
        )? {
            return Ok(Some(pair as usize));
        }
    }
    Ok(None)
}
