//! Copy propagation, before the search. A variable that is in no term, and above just one variable or constant, is a
//! *copy*: that neighbour is its least value, and lowering it to that keeps every constraint.

use rustc_hash::FxHashSet;

use super::preferences::Wish;
use crate::graph::{NONE, UnionFind};
use crate::handle::Id;
use crate::head::Way;
use crate::system::{Refutation, System, Verdict};

/// In place of the one constraint below a variable: it has several, or is used in some other way.
const KEPT: u32 = NONE - 1;

pub(super) struct Copies {
    /// For each node, the one constraint below it, `NONE` or `KEPT`.
    below: Vec<u32>,
    /// For each node, what stands in its place.
    originals: Vec<Id>,
}

impl Copies {
    /// `None` if there are none.
    pub fn of(system: &System, wishes: &[Wish]) -> Option<Copies> {
        let (terms, pairs) = (&*system.terms, &*system.pairs);
        // Otherwise a value may have to differ from its only bound.
        if !system.is_plain() || system.signature.declared().has_literals() {
            return None;
        }
        let (mut below, mut is_fed) = (vec![NONE; terms.len()], vec![false; terms.len()]);
        for (at, &(low, high)) in (0..).zip(pairs) {
            let Some(slot) = high.slot() else { continue };
            let is_term = !terms.is_variable(low);
            below[slot] = if below[slot] != NONE || (is_term && low.slot().is_some()) { KEPT } else { at };
            is_fed[slot] |= is_term;
        }
        let with_parts = terms.all().filter(|&ty| !terms.is_variable(ty) || terms.general(ty).is_some());
        let in_terms = with_parts.flat_map(|ty| terms.args(ty).iter().map(|arg| arg.ty).chain([ty]));
        in_terms.chain(wishes.iter().map(|wish| wish.0)).filter_map(Id::slot).for_each(|slot| below[slot] = KEPT);
        if below.iter().all(|&at| at >= KEPT) {
            return None;
        }
        let mut trees = UnionFind::new(terms.len());
        for (slot, at) in (0..).zip(&mut below).filter(|(_, at)| **at < KEPT) {
            let low = pairs[*at as usize].0;
            if low.slot().is_some() && trees.union(slot, low.0).is_none() {
                *at = KEPT;
            }
        }
        // A tree that nothing is known to flow into may be decided from above, where its variables differ.
        let mut of_tree = vec![Id(NONE); terms.len()];
        for ty in terms.all().filter(|ty| is_fed[ty.index()]) {
            let constant = pairs.get(below[ty.index()] as usize).map(|pair| pair.0);
            of_tree[trees.find(ty.0) as usize] = constant.unwrap_or(ty);
        }
        let original = |ty: Id| Some(of_tree[trees.find(ty.0) as usize]).filter(|found| found.0 != NONE).unwrap_or(ty);
        Some(Copies { below, originals: terms.all().map(original).collect() })
    }

    /// The constraints without the copies. They keep their numbers.
    pub fn apply<'a>(&self, system: &'a System) -> System<'a> {
        let pair = |&(low, high): &(Id, Id)| (low.through(&self.originals), high.through(&self.originals));
        system.with_pairs(system.pairs.iter().map(pair).collect())
    }

    /// Turns a verdict on those into one on the system.
    pub fn restore(&self, system: &System, verdict: &mut Verdict) {
        let is_copy = |ty: Id| ty.through(&self.originals) != ty;
        match verdict {
            Verdict::Sat(model) => {
                for copy in system.terms.all().filter(|&ty| is_copy(ty)) {
                    model.values[copy.index()] = copy.through(&self.originals).through(&model.values);
                    model.sides.get_mut(copy.index()).into_iter().for_each(|side| *side = Some(Way::Down));
                }
            }
            Verdict::Unsat(Refutation::Among(used)) => {
                let (mut seen, mut next) = (FxHashSet::from_iter(used.iter().copied()), 0);
                while let Some(low) = used.get(next).map(|&at| system.pairs[at as usize].0) {
                    used.extend(is_copy(low).then(|| self.below[low.index()]).filter(|&at| seen.insert(at)));
                    next += 1;
                }
                used.sort_unstable();
            }
            Verdict::Unsat(Refutation::Near(_)) | Verdict::Omitted => {}
        }
    }
}
