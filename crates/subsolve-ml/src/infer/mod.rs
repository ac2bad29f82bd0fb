//! Turning a program into constraints, a definition at a time.

mod alias;
mod binding;
mod build;
mod cases;
mod choice;
mod coercions;
mod data;
mod equations;
mod explain;
mod expr;
mod extremes;
mod fields;
mod format;
mod outline;
mod output;
mod pattern;
mod promise;
mod recursion;
mod toplevel;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use subsolve::{Budget, Generalise, Level, Solver, Type, Unknown};
use subsolve_source::{Diagnostic, Span};

pub(crate) use self::alias::Alias;
use self::choice::Owner;
use self::coercions::Sites;
use self::equations::Equations;
use self::explain::Stamp;
use self::fields::Fields;
use self::output::Output;
use self::recursion::Watch;
use crate::declare::{Declarations, Fault};
use crate::draft::Probe;
use crate::program::Loaded;
use crate::{Coercion, Options};

/// How many types and constraints may be held at once, beside some for each byte of the program.
const MOST_TYPES: usize = 12_000_000;
const TYPES_PER_BYTE: usize = 4;

/// What one walk over the program is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pass {
    /// Types, if there is no conflict.
    Quick,
    /// Types and errors.
    Careful,
    /// The places where subtyping is used.
    Coercions,
    /// Types under plain `let`, where each use of a name is an `instance` constraint.
    Instances,
    /// The constraints as the typing rules give them.
    Unsimplified,
}

/// Why a walk ends early.
pub(crate) enum Stop {
    Conflict,
    /// The [`Knowledge`] has grown.
    Restart,
    Unknown(Unknown),
}

pub(crate) type Checked<T> = Result<T, Stop>;

/// What one pass learns for the next.
#[derive(Default)]
pub(crate) struct Knowledge<'a> {
    /// No two different types are related, as far as has been seen.
    pub is_discrete: bool,
    pub has_constrained_scheme: bool,
    /// Some written union or intersection may have two members of one head.
    has_overloads: bool,
    free_variables: IndexSet<&'a str, FxBuildHasher>,
    /// The `let`s, by position, that generalise a variable although they bind no value, and whether they leave none.
    relaxed_lets: FxHashMap<u32, bool>,
    /// By position, the type that was known where a name or a string could belong to several.
    choices: FxHashMap<u32, Option<Owner>>,
    /// The `match`es, by position, whose names are generalised.
    generic_matches: FxHashSet<u32>,
    /// The top-level definitions, by position, that have no type.
    untypable: FxHashSet<u32>,
    pub probe: Option<Probe>,
    /// The first use of something that OCaml has and that is not supported.
    pub refusal: Option<Diagnostic>,
}

/// Why a value must have some type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Need {
    role: Role,
    /// What asks for the type.
    by: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Argument,
    Callee,
    Branch,
    Element,
    Component,
    Record,
    Pattern,
    Annotation,
    Promise,
    /// The form of the expression fixes the type, as `if` does for its condition.
    Keyword,
    Definition,
    /// A constraint of the scheme of a name.
    Use,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    /// The value.
    pub span: Span,
    need: Need,
}

/// A bound term under plain `let`. They are numbered as they end.
pub(crate) struct PlainLet {
    pub constraints: std::ops::Range<usize>,
    /// The lets from this one on are inside it.
    pub first_inner: usize,
    /// `E -> E`, where `E` holds the types that an instance must leave as they are.
    pub fixed: Type,
}

pub(crate) struct Checker<'a, 'r> {
    loaded: &'r Loaded<'a>,
    options: Options,
    budget: &'r Budget,
    pass: Pass,
    known: Knowledge<'a>,
    declared: Declarations<'a>,
    pub solver: Solver<Origin>,
    /// Holds the whole program.
    outermost: Option<Level>,
    /// The `'a`s of the present definition's annotations.
    type_variables: FxHashMap<&'a str, Type>,
    /// The free variables of a term, and the `'a`s of their given types.
    context: Vec<(&'a str, Type)>,
    given_variables: FxHashMap<&'a str, Type>,
    /// Whether the present bound term may do something, and so is no value.
    is_expansive: bool,
    watch: Watch,
    equations: Equations,
    fields: Fields<'a>,
    /// Whether the type of formats has been used. Until then no variable can stand for it.
    has_formats: bool,
    /// Where a name may stand for an inline record.
    inline_place: Span,
    /// Under plain `let`, all the types that may not be generalised, as nested pairs.
    monomorphic: Type,
    pub plain_lets: Vec<PlainLet>,
    /// For each `instance` constraint, its `let`.
    pub plain_uses: Vec<usize>,
    /// The definition that is being inferred again, unsimplified, to explain its conflict.
    explaining: Option<Span>,
    /// The position of the `let` at which simplifying met a contradiction.
    contradictory_let: Option<u32>,
    stamps: Vec<Stamp>,
    sites: Option<Sites>,
    outputs: Vec<Output>,
    errors: Vec<Diagnostic>,
    coercions: Option<Vec<Coercion>>,
    depth: usize,
    /// About how many types and constraints are held.
    size: usize,
    work_since_poll: usize,
}

impl<'a> Knowledge<'a> {
    pub fn new(loaded: &Loaded<'a>) -> Knowledge<'a> {
        let is_discrete = !loaded.has_order && loaded.program.tags.is_empty() && loaded.program.features.is_empty();
        Knowledge { is_discrete, ..Knowledge::default() }
    }
}

impl Role {
    fn by(self, by: Span) -> Need {
        Need { role: self, by }
    }
}

impl Need {
    fn at(self, span: Span) -> Origin {
        Origin { span, need: self }
    }
}

impl<'a, 'r> Checker<'a, 'r> {
    pub fn new(loaded: &'r Loaded<'a>, pass: Pass, budget: &'r Budget, known: Knowledge<'a>) -> Self {
        let (mut solver, options) = (Solver::new(&loaded.heads.signature), loaded.options);
        solver.set_recursive(options.recursive);
        loaded.program.features.iter().for_each(|&feature| solver.allow(feature));
        let mut declared = Declarations::new(loaded.arena, loaded.prelude, options.recursive);
        declared.scope.probe = known.probe.as_ref().map(|probe| probe.offset);
        let outermost = Some(solver.enter_level());
        let context: Vec<(&str, Type)> = known.free_variables.iter().map(|&name| (name, solver.fresh())).collect();
        let wants_sites = options.coercions && matches!(pass, Pass::Coercions | Pass::Instances);
        let mut checker = Checker {
            monomorphic: solver.fresh(),
            sites: wants_sites.then(Sites::default),
            coercions: options.coercions.then(Vec::new),
            loaded,
            options,
            budget,
            pass,
            known,
            declared,
            solver,
            outermost,
            type_variables: FxHashMap::default(),
            context: Vec::new(),
            given_variables: FxHashMap::default(),
            is_expansive: false,
            watch: Watch::default(),
            equations: Equations::default(),
            fields: Fields::default(),
            has_formats: false,
            inline_place: Span::default(),
            plain_lets: Vec::new(),
            plain_uses: Vec::new(),
            explaining: None,
            contradictory_let: None,
            stamps: Vec::new(),
            outputs: Vec::new(),
            errors: Vec::new(),
            depth: 0,
            size: 0,
            work_since_poll: 0,
        };
        for &span in loaded.program.external_constants {
            checker.declared.fault(span, "an `external` must be a function; `val` declares a constant".to_owned());
        }
        context.into_iter().for_each(|(name, ty)| checker.bind_free(name, None, ty));
        checker
    }

    /// Whether subtyping is only equality, as far as has been seen.
    pub fn is_plain_ml(&self) -> bool {
        self.known.is_discrete
    }

    /// Options for generalising, with what is known of the whole program.
    fn promises(&self) -> Generalise {
        let mut options = Generalise::default();
        (options.discrete, options.no_overloads) = (self.known.is_discrete, !self.known.has_overloads);
        options
    }

    /// Asks that the value at `span` be usable at the type `to`.
    fn flow(&mut self, from: Type, to: Type, span: Span, need: Need) {
        if from != to {
            self.solver.subtype(from, to, need.at(span));
            self.sites.iter_mut().for_each(|sites| sites.push(span, from, to));
        }
    }

    /// Notes the type of what stands at `span`, if an editor has asked for that.
    #[inline]
    fn probe(&mut self, span: Span, ty: Type) {
        if let (Some(sites), Some(probe)) = (&mut self.sites, &self.known.probe)
            && (span.start..span.end).contains(&probe.offset)
        {
            sites.probe(span, ty);
        }
    }

    /// Accounts for new types, and stops if there are too many or time is up.
    #[inline]
    fn grow(&mut self, types: usize) -> Checked<()> {
        self.size += types;
        self.work_since_poll += types;
        if self.work_since_poll < 4096 {
            return Ok(());
        }
        self.work_since_poll = 0;
        if self.size > MOST_TYPES + TYPES_PER_BYTE * self.loaded.source.text().len() {
            return Err(Stop::Unknown(Unknown::Limit("the program's types grew past the limit on their size")));
        }
        if self.budget.is_cancelled() { Err(Stop::Unknown(Unknown::Cancelled)) } else { Ok(()) }
    }

    /// Every cycle of the checker passes through here. A chain of operators is deep without nesting in the parser.
    #[inline]
    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.grow(1)?;
        if self.depth > 4 * crate::syntax::MAX_NESTING {
            return Err(Stop::Unknown(Unknown::Limit("the program nests deeper than the limit")));
        }
        self.depth += 1;
        let checked = crate::with_stack(|| inner(self));
        self.depth -= 1;
        checked
    }

    /// Runs `inner`, and then forgets the names that it bound.
    #[inline]
    fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let (mark, monomorphic) = (self.declared.scope.mark(), self.monomorphic);
        let checked = inner(self);
        self.declared.scope.restore(mark);
        self.monomorphic = monomorphic;
        checked
    }

    /// A structural record or a union is about to be used, so subtyping is more than equality.
    fn leave_plain_ml(&mut self) -> Checked<()> {
        if !std::mem::take(&mut self.known.is_discrete) {
            return Ok(());
        }
        self.known.choices.clear();
        Err(Stop::Restart)
    }

    /// Reports a fault, and gives a type that will cause no further error.
    fn fault(&mut self, span: Span, message: String) -> Type {
        self.declared.fault(span, message);
        self.solver.fresh()
    }

    /// Likewise for something that is not supported.
    fn refuse(&mut self, span: Span, message: String) -> Type {
        self.declared.faults.push(Fault::refusal(span, message));
        self.solver.fresh()
    }
}
