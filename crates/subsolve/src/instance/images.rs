//! How an `instance` constraint is kept among the pairs.
//!
//! Its lower side is the general type with an *image* in place of each largest part that a variable can be. That is a
//! new variable, which stands for the part's instance. So whatever reads only the pairs sees a relaxation.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::handle::Id;
use crate::head::Features;
use crate::signature::Signature;
use crate::system::System;
use crate::terms::{Arg, Args, Terms};

/// `image` is in the lower side of pair number `pair`. The images of one pair have one substitution.
#[derive(Clone, Copy, Debug)]
pub(super) struct Instance {
    pub pair: u32,
    pub general: Id,
    pub image: Id,
}

/// The lower side for an instance of `general`, whose nodes are `parts`, each after its own.
pub(crate) fn lower_side(signature: &Signature, terms: &mut Terms, general: Id, parts: &[Id]) -> Id {
    let rich = Features::UNIONS | Features::INTERSECTIONS | Features::WILDCARDS;
    let is_rich = |terms: &Terms, ty| signature.own_features(terms, ty).has_any(rich);
    let mut copies = FxHashMap::default();
    let copy = |terms: &mut Terms, copies: &FxHashMap<Id, Id>, ty: Id| match copies.get(&ty) {
        Some(&copy) => copy,
        None if is_rich(terms, ty) => ty,
        None => terms.image_of(ty, general),
    };
    for &ty in parts {
        let args = Args::from_slice(terms.args(ty));
        let holds_rich = args.iter().any(|arg| copies.contains_key(&arg.ty) || is_rich(terms, arg.ty));
        if let Some(head) = terms.head(ty).filter(|_| holds_rich || is_rich(terms, ty)) {
            let args: Args = args.iter().map(|&arg| Arg { ty: copy(terms, &copies, arg.ty), ..arg }).collect();
            copies.insert(ty, terms.push(head, args));
        }
    }
    copy(terms, &copies, general)
}

/// For each node that is an image or holds one, the general type of its constraint.
pub(crate) fn generals(system: &System) -> FxHashMap<Id, Id> {
    let (terms, mut found) = (&*system.terms, FxHashMap::default());
    for ty in terms.all().take_while(|_| system.rules.has_instances) {
        let inner = || terms.args(ty).iter().find_map(|arg| found.get(&arg.ty).copied());
        found.extend(terms.general(ty).map(|(_, whole)| whole).or_else(inner).map(|whole| (ty, whole)));
    }
    found
}

/// In the order of the pairs.
pub(super) fn instances_of(system: &System) -> Vec<Instance> {
    let (generals, mut instances) = (generals(system), Vec::new());
    for (pair, &(low, _)) in (0..).zip(system.pairs.iter()).filter(|(_, pair)| generals.contains_key(&pair.0)) {
        let (mut todo, mut seen) = (vec![low], FxHashSet::default());
        while let Some(image) = todo.pop() {
            match system.terms.general(image) {
                Some((general, _)) => instances.push(Instance { pair, general, image }),
                None => todo.extend(system.terms.args(image).iter().map(|arg| arg.ty).filter(|&ty| seen.insert(ty))),
            }
        }
    }
    instances
}
