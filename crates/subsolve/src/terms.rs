//! The arena that holds types: those of a problem, and the graph of a solution alike.

use std::hash::Hasher;
use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashTable;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};
use smallvec::SmallVec;

use crate::handle::Id;
use crate::head::{Features, Head, Label};
use crate::view::{Field, View, Wildcard};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Arg {
    pub label: Label,
    pub ty: Id,
}

pub(crate) type Args = SmallVec<[Arg; 4]>;

/// Arguments that are known by their positions.
pub(crate) fn positioned(items: impl IntoIterator<Item = Id>) -> impl Iterator<Item = Arg> {
    items.into_iter().enumerate().map(|(at, ty)| Arg { label: Label::position(at), ty })
}

/// The argument with this label's name, among sorted fields or positions.
#[inline]
pub(crate) fn field_among(args: &[Arg], label: Label) -> Option<Arg> {
    args.binary_search_by_key(&label.index(), |arg| arg.label.index()).ok().map(|at| args[at])
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    head: Head,
    /// Its arguments end where the next node's start.
    start: u32,
}

const VARIABLE: Head = Head(u32::MAX);

/// Nodes in the order of their making. The arguments of a record, variant or tuple are sorted by label. The members of
/// a union or an intersection are sorted by type, to be found quickly, and their labels give the order as written.
#[derive(Clone, Debug, Default)]
pub(crate) struct Terms {
    entries: Vec<Entry>,
    args: Vec<Arg>,
    fields: Option<Arc<IndexSet<Box<str>, FxBuildHasher>>>,
    /// Nodes with their fingerprints, so that the table can grow without reading the arena.
    shared: HashTable<(Id, u32)>,
    extras: Option<Box<Extras>>,
}

/// What most arenas lack.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extras {
    /// Callers' names for some nodes, sorted by node.
    pub nicknames: Vec<(Id, u32)>,
    /// In a part of a system with scopes, the number that each node has in the whole.
    pub ages: Vec<u32>,
    /// For each node that holds captures, their numbers.
    captures: FxHashMap<Id, SmallVec<[Label; 2]>>,
    /// The body of each alias that has been unfolded, and the size of the arena after that.
    pub unfoldings: IndexMap<Id, (Id, usize), FxBuildHasher>,
    /// In a solution, the aliases before this node have all been unfolded.
    pub unfolded_up_to: usize,
}

#[inline]
fn fingerprint(head: Head, args: &[Arg]) -> u32 {
    let mut hasher = FxHasher::with_seed(head.index());
    args.iter().for_each(|arg| hasher.write_u64(u64::from(arg.label.0) << 32 | u64::from(arg.ty.0)));
    hasher.finish() as u32
}

/// The table looks at both ends of a hash.
#[inline]
fn widened(fingerprint: u32) -> u64 {
    u64::from(fingerprint) << 32 | u64::from(fingerprint)
}

/// Puts a node's arguments in the order that an arena keeps.
#[inline]
pub(crate) fn sort_args(head: Head, args: &mut [Arg]) {
    if head.is_family() {
        args.sort_unstable();
    } else if head.has_members() {
        args.sort_unstable_by_key(|arg| (arg.ty, arg.label));
    }
}

impl Terms {
    /// An arena with no nodes, in which this one's fields keep their labels.
    pub fn sibling(&self) -> Terms {
        Terms { fields: self.fields.clone(), ..Terms::default() }
    }

    /// Becomes a copy of the other's nodes, in the memory that it has.
    pub fn copy_from(&mut self, other: &Terms) {
        self.entries.clear();
        self.args.clear();
        // Whoever copies an arena adds to it.
        _ = (self.entries.try_reserve(other.entries.len() * 2), self.args.try_reserve(other.args.len() * 2));
        self.entries.clone_from(&other.entries);
        self.args.clone_from(&other.args);
        self.share_fields(other);
        self.shared.clear();
        let ages = other.extras.as_ref().map(|extras| &extras.ages).filter(|ages| !ages.is_empty());
        self.extras = ages.map(|ages| Box::new(Extras { ages: ages.clone(), ..Extras::default() }));
    }

    pub fn extras(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }

    /// The body of an alias, if it has been unfolded.
    pub fn unfolding(&self, alias: Id) -> Option<Id> {
        Some(self.extras.as_ref()?.unfoldings.get(&alias)?.0)
    }

    /// The numbers of the captures that a node holds.
    #[inline]
    pub fn captures(&self, ty: Id) -> &[Label] {
        self.extras.as_ref().and_then(|extras| extras.captures.get(&ty)).map_or(&[], |held| held)
    }

    pub fn reserve(&mut self, nodes: usize) {
        _ = self.entries.try_reserve(nodes);
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The number of nodes and of arguments.
    pub fn size(&self) -> usize {
        self.entries.len() + self.args.len()
    }

    pub fn all(&self) -> impl DoubleEndedIterator<Item = Id> + Clone + use<> {
        (0..self.len()).map(Id::at)
    }

    pub fn variables(&self) -> impl Iterator<Item = Id> + Clone {
        self.all().filter(|&ty| self.is_variable(ty))
    }

    #[inline]
    pub fn variable(&mut self) -> Id {
        self.entries.push(Entry { head: VARIABLE, start: self.args.len() as u32 });
        Id::at(self.entries.len() - 1)
    }

    /// A variable that stands for an instance of a part of a whole type. Those are its arguments, and so are copied
    /// with it.
    pub fn image_of(&mut self, part: Id, whole: Id) -> Id {
        self.push(VARIABLE, positioned([part, whole]))
    }

    /// The part that a variable is an instance of, and the whole.
    pub fn general(&self, image: Id) -> Option<(Id, Id)> {
        let [part, whole] = self.args(image) else { return None };
        self.is_variable(image).then_some((part.ty, whole.ty))
    }

    /// A rigid variable of a scope that starts after this number is no part of the variable's value.
    pub fn age(&self, variable: Id) -> u32 {
        let ages = self.extras.as_ref().map(|extras| &extras.ages).filter(|ages| !ages.is_empty());
        ages.map_or(variable.0, |ages| ages.get(variable.index()).copied().unwrap_or(u32::MAX))
    }

    /// The variables, the oldest first.
    pub fn variables_by_age(&self) -> Vec<Id> {
        let mut variables: Vec<Id> = self.variables().collect();
        variables.sort_by_key(|&variable| self.age(variable));
        variables
    }

    pub fn nickname(&self, ty: Id) -> Option<u32> {
        let nicknames = &self.extras.as_ref()?.nicknames;
        nicknames.binary_search_by_key(&ty, |&(named, _)| named).ok().map(|at| nicknames[at].1)
    }

    /// A new node, even if an equal one exists.
    #[inline]
    pub fn push(&mut self, head: Head, args: impl IntoIterator<Item = Arg>) -> Id {
        let start = self.args.len();
        self.args.extend(args);
        if head.has_members() {
            sort_args(head, &mut self.args[start..]);
        }
        self.entries.push(Entry { head, start: start as u32 });
        Id::at(self.entries.len() - 1)
    }

    /// The one node with this head and these arguments among those that were made here or given to `share`.
    #[inline]
    pub fn shared(&mut self, head: Head, args: &[Arg]) -> Id {
        if args.is_empty() && !head.is_family() {
            return head.into();
        }
        let print = fingerprint(head, args);
        self.find_shared(print, head, args).unwrap_or_else(|| self.push_shared(print, head, args))
    }

    /// Like `shared`, for arguments in any order.
    pub fn shared_sorted(&mut self, head: Head, args: &mut [Arg]) -> Id {
        sort_args(head, args);
        self.shared(head, args)
    }

    #[inline(never)]
    fn push_shared(&mut self, print: u32, head: Head, args: &[Arg]) -> Id {
        let node = self.push(head, args.iter().copied());
        self.add_shared(print, node);
        if head == Head::CAPTURE || self.extras.is_some() {
            let own = args.iter().map(|arg| arg.label).filter(|_| head == Head::CAPTURE);
            let inner = args.iter().flat_map(|arg| self.captures(arg.ty)).copied();
            let mut held: SmallVec<[Label; 2]> = own.chain(inner).collect();
            held.sort_unstable();
            held.dedup();
            self.extras().captures.extend((!held.is_empty()).then_some((node, held)));
        }
        node
    }

    /// The arguments of `low`, with a capture in place of each wildcard, for its comparison with `high`.
    ///
    /// A capture that neither side holds is as good as new, and taking the first such keeps the pairs finite.
    pub fn captured_args(&mut self, low: Id, high: Id) -> Args {
        let (mut args, mut next) = (Args::from_slice(self.args(low)), 0);
        for arg in &mut args {
            if self.head(arg.ty).is_some_and(Head::is_wildcard) {
                let is_held = |at, ty| self.captures(ty).contains(&Label::position(at));
                while is_held(next, low) || is_held(next, high) {
                    next += 1;
                }
                arg.ty = self.shared(Head::CAPTURE, &[Arg { label: Label::position(next), ty: arg.ty }]);
                next += 1;
            }
        }
        args
    }

    /// The bound of a capture, if it has one of this kind: `EXTENDS` or `SUPER`.
    pub fn bound_of_capture(&self, capture: Id, kind: Head) -> Option<Id> {
        let wildcard = self.args(capture)[0].ty;
        (self.head(wildcard) == Some(kind)).then(|| self.args(wildcard)[0].ty)
    }

    pub fn share(&mut self, node: Id) {
        if let Some(head) = self.head(node) {
            let print = fingerprint(head, self.args(node));
            if self.find_shared(print, head, self.args(node)).is_none() {
                self.add_shared(print, node);
            }
        }
    }

    #[inline]
    fn find_shared(&self, print: u32, head: Head, args: &[Arg]) -> Option<Id> {
        let is_equal = |node: Id| self.entries[node.index()].head == head && self.args(node) == args;
        self.shared.find(widened(print), |&(node, own)| own == print && is_equal(node)).map(|&(node, _)| node)
    }

    fn add_shared(&mut self, print: u32, node: Id) {
        self.shared.insert_unique(widened(print), (node, print), |&(_, print)| widened(print));
    }

    fn unshare(&mut self, node: Id) {
        let Some(head) = self.head(node) else { return };
        let hash = widened(fingerprint(head, self.args(node)));
        if let Ok(entry) = self.shared.find_entry(hash, |&(other, _)| other == node) {
            entry.remove();
            self.extras.iter_mut().for_each(|extras| _ = extras.captures.remove(&node));
        }
    }

    /// `None` for a variable.
    #[inline]
    pub fn head(&self, ty: Id) -> Option<Head> {
        ty.constant().or_else(|| Some(self.entries[ty.index()].head).filter(|&head| head != VARIABLE))
    }

    #[inline]
    pub fn is_variable(&self, ty: Id) -> bool {
        self.head(ty).is_none()
    }

    #[inline]
    pub fn args(&self, ty: Id) -> &[Arg] {
        ty.slot().map_or(&[], |slot| &self.args[self.span(slot)])
    }

    /// The members of a union or an intersection, as they were written.
    pub fn members(&self, ty: Id) -> SmallVec<[Id; 4]> {
        let mut args = Args::from_slice(self.args(ty));
        args.sort_unstable();
        args.iter().map(|arg| arg.ty).collect()
    }

    /// Whether `member` itself is one of them.
    pub fn has_member(&self, ty: Id, member: Id) -> bool {
        self.args(ty).binary_search_by_key(&member, |arg| arg.ty).is_ok()
    }

    /// What the node itself is, beyond a plain constructor.
    #[inline]
    pub fn features(&self, ty: Id) -> Features {
        self.head(ty).map_or(Features::VARIABLES, |head| Features::of(head, self.args(ty).iter().map(|arg| arg.label)))
    }

    #[inline]
    fn span(&self, slot: usize) -> Range<usize> {
        self.entries[slot].start as usize
            ..self.entries.get(slot + 1).map_or(self.args.len(), |next| next.start as usize)
    }

    /// Lets a node point at later ones, as a recursive type must.
    pub fn args_mut(&mut self, ty: Id) -> &mut [Arg] {
        let span = self.span(ty.index());
        &mut self.args[span]
    }

    #[inline]
    pub fn arg(&self, ty: Id, label: Label) -> Option<Id> {
        let args = self.args(ty);
        let found = if label.is_field() || label.is_position() {
            field_among(args, label).filter(|arg| arg.label.plain() == label.plain())
        } else {
            args.iter().copied().find(|arg| arg.label == label)
        };
        found.map(|arg| arg.ty)
    }

    /// The label of a field or tag.
    pub fn field(&mut self, name: &str) -> Label {
        let fields = self.fields.get_or_insert_default();
        Label::field(fields.get_index_of(name).unwrap_or_else(|| Arc::make_mut(fields).insert_full(name.into()).0))
    }

    /// Takes over the fields of an arena that has all of this one's, with the same labels.
    pub fn share_fields(&mut self, other: &Terms) {
        self.fields.clone_from(&other.fields);
    }

    pub fn fields(&self) -> impl Iterator<Item = Label> + use<> {
        (0..self.fields.as_ref().map_or(0, |fields| fields.len())).map(Label::field)
    }

    pub fn field_name(&self, label: Label) -> &str {
        self.fields.as_ref().map_or("", |fields| &fields[label.index()])
    }

    /// Gives constants other heads, here and in some types outside.
    pub fn rename<'a>(&'a mut self, outside: impl Iterator<Item = &'a mut Id>, new: impl Fn(Head) -> Head) {
        self.shared.clear();
        self.entries.iter_mut().for_each(|entry| entry.head = new(entry.head));
        for ty in self.args.iter_mut().map(|arg| &mut arg.ty).chain(outside) {
            *ty = ty.constant().map_or(*ty, |head| new(head).into());
        }
    }

    /// Forgets the newest nodes.
    pub fn truncate(&mut self, len: usize) {
        if !self.shared.is_empty() {
            (len..self.len()).for_each(|slot| self.unshare(Id::at(slot)));
        }
        if let Some(first) = self.entries.get(len) {
            self.args.truncate(first.start as usize);
            self.entries.truncate(len);
        }
        let Some(Extras { unfoldings, nicknames, .. }) = self.extras.as_deref_mut() else { return };
        while unfoldings.last().is_some_and(|(_, &(_, size))| size > len) {
            unfoldings.pop();
        }
        while nicknames.pop_if(|(node, _)| node.index() >= len).is_some() {}
    }

    /// A capture, which no caller can hold, reads as its wildcard.
    pub fn view(&self, ty: Id) -> View<'_, Id> {
        let known = ty.slot().is_none_or(|slot| slot < self.len());
        let Some(head) = known.then(|| self.head(ty)).flatten() else { return View::Variable };
        let args = self.args(ty);
        let items = || args.iter().map(|arg| arg.ty).collect();
        let fields = || {
            let field = |&Arg { label, ty }: &Arg| Field {
                name: self.field_name(label),
                ty,
                optional: label.is_optional(),
                mutable: label.is_mutable(),
            };
            let mut fields: Vec<_> = args.iter().map(field).collect();
            fields.sort_by_key(|field| field.name);
            fields
        };
        let pairs = || fields().into_iter().map(|field| (field.name, field.ty)).collect();
        match head {
            Head::RECORD if self.features(ty).is_empty() => View::Record(pairs()),
            Head::RECORD | Head::EXACT_RECORD => View::MarkedRecord { exact: head != Head::RECORD, fields: fields() },
            Head::VARIANT => View::Variant(pairs()),
            Head::TUPLE => View::Tuple(items()),
            Head::UNION => View::Union(self.members(ty).into_vec()),
            Head::INTERSECTION => View::Intersection(self.members(ty).into_vec()),
            Head::EXTENDS => View::Wildcard(Wildcard::Extends(args[0].ty)),
            Head::SUPER => View::Wildcard(Wildcard::Super(args[0].ty)),
            Head::ANY | Head::HOLE => View::Wildcard(Wildcard::Any),
            Head::CAPTURE => self.view(args[0].ty),
            _ => View::Apply(head, items()),
        }
    }
}
