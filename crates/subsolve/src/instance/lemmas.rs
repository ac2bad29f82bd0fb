//! What holds of images in every case: a substitution keeps each inequality.
//!
//! The equations of each case imply that, but each in a way of its own. Without these lemmas, a conflict that passes
//! through several instances would be found again for every combination of their cases.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cases::Expansion;
use crate::budget::{Meter, Metered};
use crate::closure::{Closure, Propagator, Purpose};
use crate::exact::sat::Lit;
use crate::handle::Id;
use crate::head::Way;

/// Adds the lemmas. Conflicts follow the first pairs that they can, so those that need no case are put first.
pub(super) fn add(expansion: &mut Expansion, truth: Lit, meter: &Meter) -> Metered<()> {
    let lemmas = between_images(expansion, meter)?.into_iter().map(|pair| (pair, truth));
    let mut all: Vec<_> =
        expansion.system.pairs.iter().copied().zip(expansion.reasons.drain(..)).chain(lemmas).collect();
    all.sort_by_key(|&(_, reason)| reason != truth);
    (*expansion.system.pairs.to_mut(), expansion.reasons) = all.into_iter().unzip();
    Ok(())
}

/// Inequalities between the images of each two leaves that are related whatever their cases are.
fn between_images(expansion: &Expansion, meter: &Meter) -> Metered<Vec<(Id, Id)>> {
    let Expansion { system, certain, leaves, .. } = expansion;
    let images_of: FxHashMap<Id, &[(u32, Id)]> = leaves.iter().map(|(leaf, images)| (*leaf, &images[..])).collect();
    let terms = system.terms.clone().into_owned();
    let mut closure = Propagator::new(system.signature, system.rules, terms, Closure::new(Purpose::Story));
    let (mut pairs, mut known, mut before) = (certain.clone(), FxHashSet::default(), 0);
    while std::mem::replace(&mut before, pairs.len()) < pairs.len() {
        for (low, images) in leaves {
            while closure.next_conflict(&pairs, meter)?.is_some() {}
            for (high, _) in closure.beyond(&closure.terms, *low, Way::Up).into_iter().skip(1) {
                let others = images_of.get(&high).copied().unwrap_or_default();
                meter.tick(1 + others.len())?;
                let pair = |&(instance, other): &(u32, Id)| {
                    Some((images[images.binary_search_by_key(&instance, |image| image.0).ok()?].1, other))
                };
                pairs.extend(others.iter().filter_map(pair).filter(|&pair| known.insert(pair)));
            }
        }
    }
    Ok(pairs.split_off(certain.len()))
}
