//! What is declared: in the shipped file, by the program's directives, and in its PlDoc comments.

use rustc_hash::{FxHashMap, FxHashSet};

use super::notation::{Names, Notation};
use super::{Hierarchy, Type};
use crate::project::{FileId, Library, ModuleId, Place, PredId, Program};
use crate::syntax::{Atom, Dialect, Functor, TermId, Terms, atoms};

/// The types of the built-ins and of the common libraries.
pub const SHIPPED: &str = concat!(
    include_str!("../../data/types.typ"),
    include_str!("../../data/system.typ"),
    include_str!("../../data/libraries.typ"),
    include_str!("../../data/enforced.typ"),
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Shipped(Place),
    Declared(Place),
    Documented(Place),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// `+`: it must not be a new variable.
    In,
    /// `-`
    Out,
    Either,
}

/// What a predicate does with an argument, beyond wanting its type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    Value,
    /// `exactly(list(A))`: `A` is the type of the list's elements, and no supertype.
    Exact,
    /// `expression`: arithmetic.
    Evaluated,
    /// `goal(A, ...)` succeeds for every such argument; `test(A, ...)` need not.
    Closure {
        extra: Vec<Type>,
        succeeds: bool,
    },
    /// `grammar`: the body of a grammar rule.
    Grammar,
    /// `template`: the text of `format/2`, whose arguments come next.
    Template,
    /// `changed(T)`: is assigned to in place.
    Changed,
    /// `key(T, Keys)`: these atoms belong here, and in no other argument.
    Key(Type),
    /// `variable`: a term that is written out will not do.
    Variable,
}

/// A predicate that converts between a whole and its parts needs the one, or else all of the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Whole,
    Part,
}

#[derive(Clone, Debug)]
pub struct Param {
    pub ty: Type,
    pub role: Role,
    pub mode: Direction,
    /// `Accepted -> Given`: the narrower type that a new variable gets.
    pub gives: Option<Type>,
    pub side: Option<Side>,
}

/// The word after `is` in a declaration.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Effect {
    /// `pred`
    Returns,
    /// `test`: it asks whether its arguments have their types.
    Tests,
    /// `exit`: it raises an exception, or halts.
    Exits,
    /// `enforced`: it cannot succeed with other types. Only the shipped declarations say this.
    Enforces,
    /// A functor's type.
    Builds(Type),
}

/// One declaration of a predicate or of a functor.
#[derive(Clone, Debug)]
pub struct Typing {
    pub params: Vec<Param>,
    pub effect: Effect,
    pub variables: usize,
    pub origin: Origin,
}

/// An arithmetic function.
#[derive(Clone, Debug)]
pub struct Function {
    pub operands: Type,
    /// `None` if it is an integer when the operands are.
    pub result: Option<Type>,
}

pub struct Declarations {
    pub hierarchy: Hierarchy,
    pub(super) names: Names,
    pub faults: Vec<(Place, String)>,
    pub functions: FxHashMap<Functor, Function>,
    pub functors: FxHashMap<Functor, Vec<Typing>>,
    pub own: FxHashMap<PredId, Vec<Typing>>,
    /// For predicates that a module calls and the program does not define.
    pub external: FxHashMap<(ModuleId, Functor), Vec<Typing>>,
    pub untyped: FxHashSet<(ModuleId, Functor)>,
    pub(super) shipped: FxHashMap<Functor, Vec<(Atom, Typing)>>,
    /// What a variable in an expression may hold.
    pub evaluable: Type,
    /// The same, where the value must be an integer.
    pub integral: Type,
}

impl Declarations {
    /// A list cell and the empty list, as keys of `functors`.
    pub const CONS: Functor = Functor { name: atoms::SQUARE, arity: 2 };
    pub const NIL: Functor = Functor { name: atoms::SQUARE, arity: 0 };

    /// What a library's predicate is meant for.
    pub fn shipped(&self, program: &Program, library: &Library, functor: Functor) -> Option<&Typing> {
        self.of_library(program, library, functor, false)
    }

    /// What it really refuses.
    pub fn enforced(&self, program: &Program, library: &Library, functor: Functor) -> Option<&Typing> {
        self.of_library(program, library, functor, true)
    }

    fn of_library(&self, program: &Program, library: &Library, functor: Functor, enforced: bool) -> Option<&Typing> {
        let typings = self.shipped.get(&functor)?.iter().filter(|(_, it)| (it.effect == Effect::Enforces) == enforced);
        let of = |name| typings.clone().find(|(module, _)| &program.atoms[*module] == name).map(|(_, typing)| typing);
        match (library.dialect, library.module) {
            // Some libraries export a built-in again, as `lists` does `memberchk/2`. Only a dialect's may replace it.
            (Dialect::Swi, module) => of(module).or_else(|| of("system").filter(|_| library.autoloaded)),
            // The declarations are SWI-Prolog's. These libraries of Scryer agree with it, though their modules do not.
            (_, "system" | "builtins" | "between" | "format" | "iso_ext") => of("system"),
            (_, "lists") => of("lists").or_else(|| of("apply")).or_else(|| of("system")),
            (_, module @ ("assoc" | "pairs" | "ordsets" | "ugraphs")) => of(module),
            _ => None,
        }
    }

    /// The type that a term names as the first argument of `must_be/2`.
    pub fn mentioned(&self, program: &Program, file: FileId, term: TermId) -> Type {
        let file = &program.files[file];
        self.notation(program, &file.terms, file.source.text(), true).read(term).unwrap_or(Type::Unknown)
    }

    pub(super) fn notation<'a>(
        &'a self,
        program: &'a Program,
        terms: &'a Terms,
        text: &'a str,
        lenient: bool,
    ) -> Notation<'a> {
        let Declarations { names, hierarchy, .. } = self;
        Notation { terms, text, atoms: &program.atoms, names, hierarchy, lenient, variables: Vec::new(), parts: 0 }
    }
}

impl Typing {
    pub fn is_comment(&self) -> bool {
        matches!(self.origin, Origin::Documented(_))
    }

    pub fn gives_types(&self) -> bool {
        self.params.iter().any(|param| param.ty != Type::Unknown)
    }
}

impl Param {
    pub fn of(ty: Type) -> Param {
        Param { ty, role: Role::Value, mode: Direction::Either, gives: None, side: None }
    }
}
