//! What a caller gives to print types in its own syntax, and the types as it sees them.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};

use crate::handle::{Id, Stamps, Type};
use crate::head::Head;
use crate::signature::Signature;
use crate::terms::Terms;
use crate::view::View;

/// A type that can be walked and printed, whether it lies in a solver, a solution or a conflict.
#[derive(Clone, Copy)]
pub struct TypeRef<'a> {
    pub(crate) signature: &'a Signature,
    pub(crate) terms: &'a Terms,
    pub(crate) owner: Owner<'a>,
    pub(crate) id: Id,
}

/// What an arena's nodes are to a solver.
#[derive(Clone, Copy)]
pub(crate) enum Owner<'a> {
    Solver(&'a Stamps),
    /// Its first nodes are copies of these.
    Copies(&'a [Type]),
    None,
}

impl<'a> TypeRef<'a> {
    pub(crate) fn new(signature: &'a Signature, terms: &'a Terms, id: Id) -> TypeRef<'a> {
        TypeRef { signature, terms, owner: Owner::None, id }
    }

    /// Its outermost layer.
    pub fn view(self) -> View<'a, TypeRef<'a>> {
        self.terms.view(self.id).map(|id| TypeRef { id, ..self })
    }

    /// The signature that names its heads.
    pub fn signature(self) -> &'a Signature {
        self.signature
    }

    /// Whether it has this constructor, alias or rigid variable at its root.
    pub fn is(self, head: Head) -> bool {
        self.terms.head(self.id) == Some(head)
    }

    /// The solver's type that this is. A solution has only its constants in common with the solver.
    pub fn handle(self) -> Option<Type> {
        match (self.id.slot(), self.owner) {
            (None, _) => self.id.constant().map(Type::from),
            (_, Owner::Solver(stamps)) => Some(stamps.handle(self.id)),
            (Some(slot), Owner::Copies(types)) => types.get(slot).copied(),
            (_, Owner::None) => None,
        }
    }

    /// Another type of the solver that this one lies in.
    pub fn beside(self, ty: Type) -> Option<TypeRef<'a>> {
        let fits = matches!(self.owner, Owner::Solver(stamps) if stamps.fits(ty));
        (fits && self.signature.holds(self.terms, ty.id)).then_some(TypeRef { id: ty.id, ..self })
    }

    pub(super) fn is_variable(self) -> bool {
        self.id.slot().is_some_and(|slot| slot >= self.terms.len() || self.terms.is_variable(self.id))
    }
}

impl PartialEq for TypeRef<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && (self.id.slot().is_none() || std::ptr::eq(self.terms, other.terms))
    }
}

impl Eq for TypeRef<'_> {}

impl Hash for TypeRef<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl std::fmt::Debug for TypeRef<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "TypeRef({self})")
    }
}

/// A language's syntax for types. Only [`layout`](Notation::layout) must be given.
///
/// ```
/// use subsolve::{Layout, Notation, Printer, Signature, Solver, TypeRef, Variance, View, Wildcard};
///
/// struct Kotlin;
///
/// impl Notation for Kotlin {
///     fn layout<'a>(&self, ty: TypeRef<'a>) -> Layout<'a> {
///         let (names, out) = (ty.signature(), Layout::atom());
///         match ty.view() {
///             View::Apply(head, args) if args.is_empty() => out.text(names.name(head)),
///             View::Apply(head, args) => out.text(names.name(head)).text("<").list(args, ", ", 0).text(">"),
///             View::Union(members) => out.part(members[0], 1).text("?"),
///             View::Wildcard(Wildcard::Extends(bound)) => out.text("out ").part(bound, 0),
///             _ => out.text("*"),
///         }
///     }
/// }
///
/// let mut declared = Signature::builder();
/// let [pet, null] = ["Pet", "Null"].map(|name| declared.constant(name));
/// let list = declared.constructor("List", [("E", Variance::Invariant)]);
/// let mut solver: Solver = Solver::new(&declared.build()?);
/// let some_pet = solver.wildcard(Wildcard::Extends(pet.into()));
/// let pets = solver.apply(list, [some_pet]);
/// let maybe = solver.union([pets, null.into()]);
/// assert_eq!(Printer::new(Kotlin).print(solver.type_ref(maybe)), "List<out Pet>?");
/// # Ok::<(), subsolve::SignatureError>(())
/// ```
pub trait Notation {
    /// The text of one layer, with its parts left open. It is not asked for a variable.
    fn layout<'a>(&self, ty: TypeRef<'a>) -> Layout<'a>;

    /// A name for a variable, or for a recursive or shared type. `number` rises from zero, and each must give another
    /// name. The default is `'a`, `'b` and so on.
    fn name(&mut self, _ty: TypeRef, number: usize) -> String {
        let letter = char::from(b'a' + (number % 26) as u8);
        if number < 26 { format!("'{letter}") } else { format!("'{letter}{}", number / 26) }
    }

    /// How a type gets its name in place, as in `(... as 'a)`; see [`Layout::body`]. With `None`, the default, its
    /// definition follows the whole.
    fn binder<'a>(&self, _name: &str, _ty: TypeRef<'a>) -> Option<Layout<'a>> {
        None
    }

    /// A type with the names and texts of the definitions that follow it.
    fn with_definitions(&self, text: String, definitions: Vec<(String, String)>) -> String {
        let definitions: Vec<String> = definitions.iter().map(|(name, text)| format!("{name} = {text}")).collect();
        format!("{text} where {}", definitions.join(" and "))
    }

    /// A type with more layers than this is written only once.
    fn largest_repeated(&self) -> u32 {
        24
    }
}

/// The text of one layer of a type, around its parts.
#[derive(Clone, Debug)]
#[must_use]
pub struct Layout<'a> {
    precedence: u8,
    items: Vec<Item<'a>>,
}

#[derive(Clone, Debug)]
pub(super) enum Item<'a> {
    Text(Cow<'a, str>),
    Part(TypeRef<'a>, u8),
    Body(TypeRef<'a>, u8),
}

impl<'a> Layout<'a> {
    /// An operator. One of a higher precedence binds more tightly.
    pub fn new(precedence: u8) -> Layout<'a> {
        Layout { precedence, items: Vec::new() }
    }

    /// Text that never needs parentheses.
    pub fn atom() -> Layout<'a> {
        Layout::new(u8::MAX)
    }

    /// Adds text.
    pub fn text(mut self, text: impl Into<Cow<'a, str>>) -> Layout<'a> {
        self.items.push(Item::Text(text.into()));
        self
    }

    /// Adds a type, in parentheses if its precedence is below `least`.
    pub fn part(mut self, ty: TypeRef<'a>, least: u8) -> Layout<'a> {
        self.items.push(Item::Part(ty, least));
        self
    }

    /// Adds several types, likewise, with a separator between them.
    pub fn list(self, types: impl IntoIterator<Item = TypeRef<'a>>, separator: &'a str, least: u8) -> Layout<'a> {
        let add = |layout: Self, (at, ty)| if at == 0 { layout } else { layout.text(separator) }.part(ty, least);
        types.into_iter().enumerate().fold(self, add)
    }

    /// In a [binder](Notation::binder), adds the type that is being named.
    pub fn body(mut self, ty: TypeRef<'a>, least: u8) -> Layout<'a> {
        self.items.push(Item::Body(ty, least));
        self
    }

    pub(super) fn parts(&self) -> impl DoubleEndedIterator<Item = TypeRef<'a>> {
        self.items.iter().filter_map(|item| if let Item::Part(ty, _) = item { Some(*ty) } else { None })
    }

    /// Puts its items on a stack, the first on top.
    pub(super) fn push_onto(&self, stack: &mut Vec<Item<'a>>, least: u8) {
        let bracket = |text: &'static str| (self.precedence < least).then(|| Item::Text(text.into()));
        stack.extend(bracket(")").into_iter().chain(self.items.iter().rev().cloned()).chain(bracket("(")));
    }
}
