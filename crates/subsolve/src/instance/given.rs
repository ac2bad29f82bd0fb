//! Holding a solution from outside against `instance` constraints. It names no substitutions, so they are solved for.

use std::borrow::Cow;

use super::{generals, is_refuted};
use crate::budget::{Meter, Metered};
use crate::handle::Id;
use crate::system::{Model, System};

/// The system, with each `instance` constraint replaced by one that always holds.
pub(crate) fn without<'a>(system: &'a System) -> System<'a> {
    let generals = generals(system);
    let rest = system.pairs.iter().map(|&pair| generals.get(&pair.0).map_or(pair, |&general| (general, general)));
    system.with_pairs(rest.collect())
}

/// The pair of the first `instance` constraint for which no substitution exists. Every type must have its value.
pub(crate) fn first_broken(system: &System, model: &Model, meter: &Meter) -> Metered<Option<usize>> {
    let generals = generals(system);
    for (pair, &(low, high)) in system.pairs.iter().enumerate() {
        let Some(&general) = generals.get(&low) else { continue };
        let (mut terms, mut pairs, mut signature) = (model.graph.sibling(), Vec::new(), system.signature.clone());
        let [low, high] = [general, high].map(|ty| model.graph.excerpt([ty.through(&model.values)]));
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
            return Ok(Some(pair));
        }
    }
    Ok(None)
}
