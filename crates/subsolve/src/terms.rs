//! The arena that holds types: those of a problem, and the graph of a solution alike.

use std::hash::Hasher;
use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashTable;
use indexmap::IndexSet;
use prefetch_index::prefetch_index;
use rustc_hash::{FxBuildHasher, FxHasher};

use crate::batch::AHEAD;
use crate::signature::{Head, Signature, Variance};

/// A type of a [`Solver`](crate::Solver): a variable, a constant, or a constructor with arguments.
///
/// Two ids may stand for equal types: building `list(int)` twice gives two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Type(u32);

/// Marks a constant, which is its head and takes no room in an arena.
const CONSTANT: u32 = 1 << 31;

impl From<Head> for Type {
    #[inline]
    fn from(constant: Head) -> Type {
        Type(constant.0 | CONSTANT)
    }
}

impl Type {
    #[inline]
    pub(crate) const fn at(index: usize) -> Type {
        Type(index as u32)
    }

    /// The place in the arena; a constant has none.
    #[inline]
    pub(crate) fn slot(self) -> Option<usize> {
        (self.0 & CONSTANT == 0).then_some(self.0 as usize)
    }

    /// The place in the arena of a type that is no constant.
    #[inline]
    pub(crate) fn index(self) -> usize {
        debug_assert!(self.slot().is_some());
        self.0 as usize
    }

    #[inline]
    pub(crate) fn constant(self) -> Option<Head> {
        (self.0 & CONSTANT != 0).then_some(Head(self.0 & !CONSTANT))
    }

    /// Starts to load the type's entry in a table by slot. For a constant, some other entry is loaded.
    #[inline(always)]
    pub(crate) fn prefetch<T>(self, table: &[T]) {
        prefetch_index(table, (self.0 & !CONSTANT) as usize);
    }

    /// Looks the type up in a table by slot. A constant stays itself.
    #[inline]
    pub(crate) fn through(self, table: &[Type]) -> Type {
        self.look_up(table, Type::from)
    }

    /// The type's entry in a table by slot, or what `of_constant` makes of it. It takes no branch on which.
    #[inline(always)]
    pub(crate) fn look_up<T: Copy>(self, table: &[T], of_constant: impl Fn(Head) -> T) -> T {
        let (is_constant, otherwise) = (self.0 & CONSTANT != 0, of_constant(Head(self.0 & !CONSTANT)));
        if table.is_empty() && is_constant {
            return otherwise;
        }
        select_unpredictable(is_constant, otherwise, table[select_unpredictable(is_constant, 0, self.0) as usize])
    }
}

/// Names an argument: a declared label with its variance, a field or tag, or a position in a tuple.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Label(u32);

impl Label {
    const FIELD: u32 = 3;
    const POSITION: u32 = 4;

    pub fn declared(index: usize, variance: Variance) -> Label {
        Label((index as u32) << 3 | variance as u32)
    }

    pub fn position(index: usize) -> Label {
        Label((index as u32) << 3 | Label::POSITION)
    }

    pub fn index(self) -> usize {
        (self.0 >> 3) as usize
    }

    pub fn is_field(self) -> bool {
        self.0 & 7 == Label::FIELD
    }

    pub fn is_position(self) -> bool {
        self.0 & 7 == Label::POSITION
    }

    #[inline]
    pub fn variance(self) -> Variance {
        match self.0 & 7 {
            1 => Variance::Contra,
            2 => Variance::Invariant,
            _ => Variance::Co,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Arg {
    pub label: Label,
    pub ty: Type,
}

/// The outermost layer of a type, whose parts are `T`s.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View<'a, T = Type> {
    /// A variable. In a solution it is a place where any one type will do.
    Variable,
    /// A constant, a function or another named constructor, with its arguments in the order of its labels.
    Apply(Head, Vec<T>),
    /// A tuple.
    Tuple(Vec<T>),
    /// A record, sorted by field.
    Record(Vec<(&'a str, T)>),
    /// A variant, sorted by tag.
    Variant(Vec<(&'a str, T)>),
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    head: Head,
    /// Its arguments end where the next node's start.
    start: u32,
}

const VARIABLE: Head = Head(u32::MAX);

/// Nodes in the order of their making. The arguments of a record, variant or tuple are sorted by label.
#[derive(Clone, Debug, Default)]
pub(crate) struct Terms {
    entries: Vec<Entry>,
    args: Vec<Arg>,
    fields: Arc<IndexSet<Box<str>, FxBuildHasher>>,
    /// Callers' names for some nodes, sorted by node.
    pub nicknames: Vec<(Type, u32)>,
    /// Nodes with their fingerprints, so that the table can grow without reading the arena.
    shared: HashTable<(Type, u32)>,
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

impl Terms {
    /// An arena with no nodes, in which this one's fields keep their labels.
    pub fn sibling(&self) -> Terms {
        Terms { fields: self.fields.clone(), ..Terms::default() }
    }

    /// A copy that can grow to this multiple of its size without moving.
    pub fn with_room(&self, times: usize) -> Terms {
        let (entries, args) = (Vec::with_capacity(times * self.len()), Vec::with_capacity(times * self.args.len()));
        let mut copy = Terms { entries, args, ..self.sibling() };
        copy.entries.extend(&self.entries);
        copy.args.extend(&self.args);
        copy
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

    pub fn all(&self) -> impl DoubleEndedIterator<Item = Type> + Clone + use<> {
        (0..self.len()).map(Type::at)
    }

    #[inline]
    pub fn variable(&mut self) -> Type {
        self.push(VARIABLE, [])
    }

    /// A new node, even if an equal one exists.
    #[inline]
    pub fn push(&mut self, head: Head, args: impl IntoIterator<Item = Arg>) -> Type {
        let start = self.args.len() as u32;
        self.args.extend(args);
        self.entries.push(Entry { head, start });
        Type::at(self.entries.len() - 1)
    }

    /// The one node with this head and these arguments among those that were made here or given to `share`.
    #[inline(always)]
    pub fn shared(&mut self, head: Head, args: &[Arg]) -> Type {
        if args.is_empty() && !head.is_family() {
            return head.into();
        }
        let print = fingerprint(head, args);
        self.find_shared(print, head, args).unwrap_or_else(|| self.push_shared(print, head, args))
    }

    #[inline(never)]
    fn push_shared(&mut self, print: u32, head: Head, args: &[Arg]) -> Type {
        let node = self.push(head, args.iter().copied());
        self.add_shared(print, node);
        node
    }

    pub fn share(&mut self, node: Type) {
        if let Some(head) = self.head(node) {
            let print = fingerprint(head, self.args(node));
            if self.find_shared(print, head, self.args(node)).is_none() {
                self.add_shared(print, node);
            }
        }
    }

    #[inline(always)]
    fn find_shared(&self, print: u32, head: Head, args: &[Arg]) -> Option<Type> {
        let is_equal = |node: Type| self.entries[node.index()].head == head && self.args(node) == args;
        self.shared.find(widened(print), |&(node, own)| own == print && is_equal(node)).map(|&(node, _)| node)
    }

    fn add_shared(&mut self, print: u32, node: Type) {
        self.shared.insert_unique(widened(print), (node, print), |&(_, print)| widened(print));
    }

    fn unshare(&mut self, node: Type) {
        let Some(head) = self.head(node) else { return };
        let hash = widened(fingerprint(head, self.args(node)));
        if let Ok(entry) = self.shared.find_entry(hash, |&(other, _)| other == node) {
            entry.remove();
        }
    }

    /// `None` for a variable.
    #[inline]
    pub fn head(&self, ty: Type) -> Option<Head> {
        ty.constant().or_else(|| Some(self.entries[ty.index()].head).filter(|&head| head != VARIABLE))
    }

    #[inline]
    pub fn is_variable(&self, ty: Type) -> bool {
        self.head(ty).is_none()
    }

    #[inline]
    pub fn args(&self, ty: Type) -> &[Arg] {
        ty.slot().map_or(&[], |slot| &self.args[self.span(slot)])
    }

    /// Starts to load a node.
    #[inline(always)]
    pub fn prefetch(&self, ty: Type) {
        ty.prefetch(&self.entries);
    }

    /// For a loop that has reached this term: starts to load what a table by slot has for some later arguments.
    #[inline(always)]
    pub fn prefetch_after<T>(&self, term: Type, table: &[T]) {
        let later = self.entries[term.index()].start as usize + AHEAD;
        self.args.get(later..later + 3).into_iter().flatten().for_each(|arg| arg.ty.prefetch(table));
    }

    #[inline]
    fn span(&self, slot: usize) -> Range<usize> {
        self.entries[slot].start as usize
            ..self.entries.get(slot + 1).map_or(self.args.len(), |next| next.start as usize)
    }

    /// Lets a node point at later ones, as a recursive type must.
    pub fn args_mut(&mut self, ty: Type) -> &mut [Arg] {
        let span = self.span(ty.index());
        &mut self.args[span]
    }

    #[inline]
    pub fn arg(&self, ty: Type, label: Label) -> Option<Type> {
        let args = self.args(ty);
        let found = if label.is_field() || label.is_position() {
            args.binary_search_by_key(&label, |arg| arg.label).ok()
        } else {
            args.iter().position(|arg| arg.label == label)
        };
        found.map(|at| args[at].ty)
    }

    /// The label of a field or tag.
    pub fn field(&mut self, name: &str) -> Label {
        let index = self.fields.get_index_of(name);
        let index = index.unwrap_or_else(|| Arc::make_mut(&mut self.fields).insert_full(name.into()).0);
        Label((index as u32) << 3 | Label::FIELD)
    }

    pub fn fields(&self) -> impl Iterator<Item = Label> + use<> {
        (0..self.fields.len() as u32).map(|index| Label(index << 3 | Label::FIELD))
    }

    pub fn field_name(&self, label: Label) -> &str {
        &self.fields[label.index()]
    }

    /// Forgets the newest nodes.
    pub fn truncate(&mut self, len: usize) {
        if !self.shared.is_empty() {
            (len..self.len()).for_each(|slot| self.unshare(Type::at(slot)));
        }
        if let Some(first) = self.entries.get(len) {
            self.args.truncate(first.start as usize);
            self.entries.truncate(len);
        }
        while self.nicknames.pop_if(|(node, _)| node.index() >= len).is_some() {}
    }

    /// Whether `ty` is a type of this arena and signature.
    #[inline]
    pub fn holds(&self, signature: &Signature, ty: Type) -> bool {
        match ty.constant() {
            Some(head) => signature.has(head) && signature.is_constant(head),
            None => ty.index() < self.len(),
        }
    }

    pub fn view<T>(&self, ty: Type, wrap: impl Fn(Type) -> T) -> View<'_, T> {
        let known = ty.slot().is_none_or(|slot| slot < self.len());
        let Some(head) = known.then(|| self.head(ty)).flatten() else { return View::Variable };
        let items = || self.args(ty).iter().map(|arg| wrap(arg.ty)).collect();
        let fields = || {
            let mut fields: Vec<_> =
                self.args(ty).iter().map(|arg| (self.field_name(arg.label), wrap(arg.ty))).collect();
            fields.sort_by_key(|&(name, _)| name);
            fields
        };
        match head {
            Head::RECORD => View::Record(fields()),
            Head::VARIANT => View::Variant(fields()),
            Head::TUPLE => View::Tuple(items()),
            _ => View::Apply(head, items()),
        }
    }
}

/// Words a constructor that is applied to the wrong number of arguments.
pub(crate) fn arity_message(name: &str, head: Head, wanted: usize, given: usize) -> String {
    match head {
        Head::TUPLE => "a tuple has at least two items".to_owned(),
        Head::RECORD | Head::VARIANT => format!("`{name}` is a family of types, not a type"),
        _ if name.is_empty() => "a constructor of another signature is used".to_owned(),
        _ => format!("`{name}` takes {wanted} argument{}, not {given}", if wanted == 1 { "" } else { "s" }),
    }
}
