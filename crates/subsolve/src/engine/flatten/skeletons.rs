//! A *skeleton* is a type whose heads are left open. Equal skeletons are one node, and few occur, so fitting two of
//! them to each other is a look-up.

use std::hint::select_unpredictable;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Misfit;
use super::layouts::Layouts;
use crate::batch::Recent;
use crate::signature::{Head, Signature, Variance};
use crate::terms::{Arg, Label, Terms, Type};

/// The skeletons may have a place for each unit of a system's size between them, and this many more.
const SPARE_PLACES: usize = 100_000;

pub(super) type Skeleton = Type;

/// A place for a constant, or one of which nothing is known yet.
pub(super) const LEAF: Skeleton = Type::at(0);
/// Stands in for that of a term, which is never made: a term is taken apart wherever it is met.
pub(super) const TERM: Skeleton = Type::at(1);

/// The heads of one component that have the same labels.
#[derive(Clone, Copy)]
struct Form {
    first: Head,
    has_several: bool,
}

pub(super) struct Skeletons {
    /// For each head with labels, and each family.
    forms: Vec<Option<Form>>,
    arena: Terms,
    pub layouts: Layouts,
    /// By the lower and the higher skeleton, and whether their place is invariant.
    fitted: Recent<([Skeleton; 2], bool), [Skeleton; 2]>,
}

impl Skeletons {
    pub fn new(signature: &Signature, system_size: usize) -> Skeletons {
        let key = |head: Head| {
            (signature.order().component(head), head.is_family().then_some(head), signature.label_ids(head))
        };
        let mut by_key = FxHashMap::default();
        for head in signature.heads().filter(|&head| !signature.is_constant(head)) {
            let first = Form { first: head, has_several: false };
            by_key.entry(key(head)).and_modify(|form: &mut Form| form.has_several = true).or_insert(first);
        }
        let form = |head| (!signature.is_constant(head)).then(|| by_key[&key(head)]);
        let mut arena = Terms::default();
        let _leaf_and_term = [arena.variable(), arena.variable()];
        let (forms, layouts) = (signature.heads().map(form).collect(), Layouts::new(SPARE_PLACES + system_size));
        Skeletons { forms, arena, layouts, fitted: Recent::new(system_size, (([LEAF; 2], false), [LEAF; 2])) }
    }

    /// The first head of the skeleton's form. A leaf has none.
    #[inline]
    pub fn head(&self, skeleton: Skeleton) -> Option<Head> {
        self.arena.head(skeleton)
    }

    /// Whether a place with this skeleton can have this head.
    #[inline]
    pub fn admits(&self, skeleton: Skeleton, head: Head) -> bool {
        self.forms[head.index()].map(|form| form.first) == self.head(skeleton)
    }

    /// Fails unless the skeleton can grow into that of a term with this head and this many arguments.
    #[inline(always)]
    pub fn may_become(&self, skeleton: Skeleton, head: Head, args: usize) -> Result<(), Misfit> {
        let fits = self.admits(skeleton, head) & (head != Head::TUPLE || self.args(skeleton).len() == args);
        if (skeleton == LEAF) | fits { Ok(()) } else { Err(Misfit) }
    }

    /// Whether a place with this head has a cell for it.
    #[inline]
    pub fn has_cell(&self, head: Head) -> bool {
        self.forms[head.index()].is_none_or(|form| form.has_several)
    }

    #[inline]
    pub fn args(&self, skeleton: Skeleton) -> &[Arg] {
        self.arena.args(skeleton)
    }

    /// The skeleton of a term whose arguments have these skeletons.
    #[inline(always)]
    pub fn of(&mut self, head: Head, parts: &[Arg]) -> Result<Skeleton, Misfit> {
        let form = self.forms[head.index()].ok_or(Misfit)?;
        let skeleton = self.arena.shared(form.first, parts);
        if skeleton.index() == self.layouts.len() {
            self.layouts.push(form.has_several, parts)?;
        }
        Ok(skeleton)
    }

    /// The least that two skeletons must grow to, for a type of the first to stand to one of the second as given.
    #[inline(always)]
    pub fn fit(&mut self, [a, b]: [Skeleton; 2], variance: Variance) -> Result<[Skeleton; 2], Misfit> {
        if a == b {
            return Ok([a, b]);
        }
        let turned = |[a, b]: [Skeleton; 2]| select_unpredictable(variance == Variance::Contra, [b, a], [a, b]);
        let key = (turned([a, b]), variance == Variance::Invariant);
        self.fitted.get(key).map_or_else(|| self.work_out(key), Ok).map(turned)
    }

    #[cold]
    fn work_out(&mut self, (pair, is_invariant): ([Skeleton; 2], bool)) -> Result<[Skeleton; 2], Misfit> {
        let variance = if is_invariant { Variance::Invariant } else { Variance::Co };
        let known = usize::from(pair[0] == LEAF);
        let head = self.head(pair[known]).ok_or(Misfit)?;
        self.may_become(pair[1 - known], head, self.args(pair[known]).len())?;
        let may_lack = may_lack(head, variance);
        let (mut labels, mut grown) = (Labels::default(), [SmallVec::<[Arg; 4]>::new(), SmallVec::new()]);
        while let Some((label, parts)) = labels.next([self.args(pair[0]), self.args(pair[1])]) {
            match parts {
                [None, Some(ty)] if may_lack[0] => grown[1].push(Arg { label, ty }),
                [Some(ty), None] if may_lack[1] => grown[0].push(Arg { label, ty }),
                [low, high] => {
                    let [low, high] =
                        self.fit([low.unwrap_or(LEAF), high.unwrap_or(LEAF)], variance.times(label.variance()))?;
                    grown[0].push(Arg { label, ty: low });
                    grown[1].push(Arg { label, ty: high });
                }
            }
        }
        let mut fitted = pair;
        for (skeleton, grown) in fitted.iter_mut().zip(&grown) {
            if *skeleton == LEAF || self.arena.args(*skeleton) != &grown[..] {
                *skeleton = self.of(head, grown)?;
            }
        }
        Ok(self.fitted.keep((pair, is_invariant), fitted))
    }
}

/// For two types that stand to each other as given, whether each may lack a label of the other.
#[inline(always)]
pub(super) fn may_lack(head: Head, variance: Variance) -> [bool; 2] {
    let (is_lower, is_higher) = (variance == Variance::Co, variance == Variance::Contra);
    let (is_record, is_variant) = (head == Head::RECORD, head == Head::VARIANT);
    [is_record & is_higher | is_variant & is_lower, is_record & is_lower | is_variant & is_higher]
}

/// A walk over two lists of arguments, which are sorted wherever their labels differ. It holds no borrow between steps.
#[derive(Default)]
pub(super) struct Labels([usize; 2]);

impl Labels {
    /// The next label, with what each list has there.
    #[inline(always)]
    pub fn next(&mut self, lists: [&[Arg]; 2]) -> Option<(Label, [Option<Type>; 2])> {
        let (label, found) = match (lists[0].get(self.0[0]), lists[1].get(self.0[1])) {
            (Some(a), Some(b)) if a.label == b.label => (a.label, [Some(a.ty), Some(b.ty)]),
            (Some(a), b) if b.is_none_or(|b| a.label < b.label) => (a.label, [Some(a.ty), None]),
            (_, b) => (b?.label, [None, Some(b?.ty)]),
        };
        self.0 = [self.0[0] + usize::from(found[0].is_some()), self.0[1] + usize::from(found[1].is_some())];
        Some((label, found))
    }
}
