//! A *skeleton* is a type whose heads are left open. Equal skeletons are one node, and few occur, so fitting two of
//! them to each other is a look-up.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Misfit;
use crate::signature::{Head, Signature, Variance};
use crate::terms::{Arg, Label, Terms, Type};

/// Also the guard for all that recurses on skeletons.
pub(super) const MOST_DEPTH: u16 = 32;
/// Types that share much are for other engines: here they are written out as trees.
const MOST_PLACES: u32 = 1024;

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

/// A *cell* holds a head that is left open: there is one for each leaf, and for each place whose form has several.
pub(super) struct Layout {
    pub parts: Box<[Part]>,
    /// The variance of each cell within the whole.
    pub cells: Box<[Variance]>,
    /// What `<:` between two types of this skeleton asks: for a cell's offset, whether its edge is turned round.
    pub flows: Box<[(u32, bool)]>,
    pub places: u32,
    depth: u16,
    /// The first cell is for its own head.
    pub has_own_cell: bool,
}

impl Layout {
    #[cold]
    fn new(has_own_cell: bool, args: &[Arg], known: &[Layout]) -> Result<Layout, Misfit> {
        let (mut parts, mut cells) = (Vec::with_capacity(args.len()), SmallVec::<[Variance; 32]>::new());
        let (mut places, mut depth) = (1, 0);
        cells.extend(has_own_cell.then_some(Variance::Co));
        for &Arg { label, ty: skeleton } in args {
            let inner = &known[skeleton.index()];
            (places, depth) = (places + inner.places, depth.max(inner.depth + 1));
            if places > MOST_PLACES || depth > MOST_DEPTH {
                return Err(Misfit);
            }
            parts.push(Part { label, skeleton, offset: cells.len() as u32 });
            cells.extend(inner.cells.iter().map(|&cell| label.variance().times(cell)));
        }
        let mut flows = Vec::with_capacity(cells.len());
        for (offset, &variance) in (0..).zip(&cells) {
            flows.push((offset, variance == Variance::Contra));
            flows.extend((variance == Variance::Invariant).then_some((offset, true)));
        }
        Ok(Layout { parts: parts.into(), cells: cells[..].into(), flows: flows.into(), places, depth, has_own_cell })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Part {
    pub label: Label,
    pub skeleton: Skeleton,
    /// Where its cells start among those of the whole.
    pub offset: u32,
}

pub(super) struct Skeletons {
    /// For each head with labels, and each family.
    forms: Vec<Option<Form>>,
    arena: Terms,
    layouts: Vec<Layout>,
    /// How many more places all skeletons may have between them.
    places_left: usize,
    /// For covariant places, and for invariant ones.
    fitted: [FxHashMap<[Skeleton; 2], [Skeleton; 2]>; 2],
}

impl Skeletons {
    pub fn new(signature: &Signature, most_places: usize) -> Skeletons {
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
        let layouts = [LEAF, TERM]
            .map(|_| arena.variable())
            .into_iter()
            .flat_map(|leaf| Layout::new(leaf == LEAF, &[], &[]))
            .collect();
        Skeletons {
            forms: signature.heads().map(form).collect(),
            arena,
            layouts,
            places_left: most_places,
            fitted: Default::default(),
        }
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
    #[inline]
    pub fn may_become(&self, skeleton: Skeleton, head: Head, args: usize) -> Result<(), Misfit> {
        let fits = || self.admits(skeleton, head) && (head != Head::TUPLE || self.args(skeleton).len() == args);
        if skeleton == LEAF || fits() { Ok(()) } else { Err(Misfit) }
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

    #[inline]
    pub fn parts(&self, skeleton: Skeleton) -> &[Part] {
        &self.layout(skeleton).parts
    }

    #[inline]
    pub fn layout(&self, skeleton: Skeleton) -> &Layout {
        &self.layouts[skeleton.index()]
    }

    pub fn layouts(&self) -> &[Layout] {
        &self.layouts
    }

    /// The skeleton of a term whose arguments have these skeletons.
    #[inline(always)]
    pub fn of(&mut self, head: Head, parts: &[Arg]) -> Result<Skeleton, Misfit> {
        let form = self.forms[head.index()].ok_or(Misfit)?;
        let skeleton = self.arena.shared(form.first, parts);
        if skeleton.index() == self.layouts.len() {
            let layout = Layout::new(form.has_several, parts, &self.layouts)?;
            self.places_left = self.places_left.checked_sub(layout.places as usize).ok_or(Misfit)?;
            self.layouts.push(layout);
        }
        Ok(skeleton)
    }

    /// The least that two skeletons must grow to, for a type of the first to stand to one of the second as given.
    #[inline]
    pub fn fit(&mut self, [a, b]: [Skeleton; 2], variance: Variance) -> Result<[Skeleton; 2], Misfit> {
        match variance {
            _ if a == b => Ok([a, b]),
            Variance::Contra => self.fit_below([b, a], false).map(|[b, a]| [a, b]),
            _ => self.fit_below([a, b], variance == Variance::Invariant),
        }
    }

    #[inline]
    fn fit_below(&mut self, pair: [Skeleton; 2], is_invariant: bool) -> Result<[Skeleton; 2], Misfit> {
        match self.fitted[usize::from(is_invariant)].get(&pair) {
            Some(&known) => Ok(known),
            None => self.work_out(pair, is_invariant),
        }
    }

    #[cold]
    fn work_out(&mut self, pair: [Skeleton; 2], is_invariant: bool) -> Result<[Skeleton; 2], Misfit> {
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
        self.fitted[usize::from(is_invariant)].insert(pair, fitted);
        Ok(fitted)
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
struct Labels([usize; 2]);

impl Labels {
    /// The next label, with what each list has there.
    #[inline(always)]
    fn next(&mut self, lists: [&[Arg]; 2]) -> Option<(Label, [Option<Type>; 2])> {
        let (label, found) = match (lists[0].get(self.0[0]), lists[1].get(self.0[1])) {
            (Some(a), Some(b)) if a.label == b.label => (a.label, [Some(a.ty), Some(b.ty)]),
            (Some(a), b) if b.is_none_or(|b| a.label < b.label) => (a.label, [Some(a.ty), None]),
            (_, b) => (b?.label, [None, Some(b?.ty)]),
        };
        self.0 = [self.0[0] + usize::from(found[0].is_some()), self.0[1] + usize::from(found[1].is_some())];
        Some((label, found))
    }
}
