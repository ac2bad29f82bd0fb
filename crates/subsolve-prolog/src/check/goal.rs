//! A clause body with its calls resolved, and with grammar rules and meta-calls translated.

use std::ops::Range;

use subsolve_source::Span;

use super::occurrences::Occurrences;
use super::undefined::Unresolved;
use super::wording::Wanter;
use crate::Report;
use crate::project::{Clause, Library, PredId};
use crate::syntax::{Functor, TermId, Terms};
use crate::types::{Type, Typing};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Term(TermId),
    /// A variable that the translation made, numbered after the clause's own.
    Hidden(u32),
}

impl Value {
    /// The term, if the clause's text has one for it.
    pub fn term(self) -> Option<TermId> {
        if let Value::Term(term) = self { Some(term) } else { None }
    }
}

#[derive(Debug)]
pub enum Goal<'a> {
    All(Vec<Goal<'a>>),
    Any(Vec<Goal<'a>>, Span),
    /// The program expects that this may fail.
    Condition(Box<Goal<'a>>),
    /// Its bindings do not last.
    Aside(Box<Goal<'a>>),
    /// `findall/3` and its kin.
    Collect {
        template: TermId,
        goal: Box<Goal<'a>>,
        list: TermId,
        wanter: Wanter<'a>,
    },
    Unify(Value, Value, Span),
    /// The value must have this type.
    Has(Value, Type, Wanter<'a>),
    /// Asks whether the value has this type.
    Is(Value, Type, Wanter<'a>),
    IsUnbound(Value),
    /// A lambda's parameter is a variable of its own, whatever its name.
    Shadow(u32),
    /// A goal that is not written out.
    Called(TermId),
    Call(Box<Call<'a>>),
}

impl Goal<'_> {
    pub const TRUE: Self = Goal::All(Vec::new());
}

#[derive(Debug)]
pub struct Call<'a> {
    pub functor: Functor,
    pub args: Vec<Value>,
    pub span: Span,
    /// More than one overload it.
    pub typings: &'a [Typing],
    /// What a built-in really refuses.
    pub enforced: Option<&'a Typing>,
    /// The predicate, if its type is inferred from its clauses.
    pub inferred: Option<PredId>,
    pub closures: Vec<Closure<'a>>,
}

/// An argument that is called, as the goal that it becomes.
#[derive(Debug)]
pub struct Closure<'a> {
    pub position: usize,
    pub goal: Goal<'a>,
    /// The hidden variables that are added to it.
    pub extra: Range<u32>,
}

/// A goal or a head, with its predicate.
#[derive(Clone, Copy, Debug)]
pub struct Mention {
    pub term: TermId,
    pub functor: Functor,
    pub referent: Referent,
}

#[derive(Clone, Copy, Debug)]
pub enum Referent {
    Defined(PredId),
    /// With the name that it has there.
    Library(&'static Library, Functor),
}

#[derive(Debug)]
pub struct Lowered<'a> {
    pub clause: &'a Clause,
    pub head: Vec<Value>,
    pub body: Goal<'a>,
    /// Hidden ones included.
    pub variables: u32,
    pub occurrences: Occurrences,
    /// The predicates whose inferred types it needs.
    pub callees: Vec<PredId>,
    /// Whether it calls `setarg/3` or its like.
    pub assigns: bool,
    /// Whether it has a cut or an if-then, so that it is no pure relation.
    pub commits: bool,
    /// The goals under `\+` and `catch/3`, and the body of a test that is meant to fail.
    pub expected_failures: Vec<Span>,
    /// Whether it calls a predicate whose comment gives types.
    pub calls_documented: bool,
    pub unresolved: Vec<Unresolved>,
    /// Its goals, if references are wanted.
    pub mentions: Vec<Mention>,
    /// What was found wrong without types.
    pub reports: Vec<Report>,
}

impl Lowered<'_> {
    /// Whether this is a variable's first occurrence on its path through the clause, so that nothing can have bound it.
    pub fn is_new(&self, value: Value) -> bool {
        matches!(value, Value::Term(term) if self.occurrences.follows(term, 0))
    }

    /// If this is the first use in the body of a variable of the head: the argument that holds it, and whether that
    /// is just the variable.
    pub fn head_argument(&self, terms: &Terms, value: Value) -> Option<(usize, bool)> {
        self.source(terms, value).filter(|_| matches!(value, Value::Term(term) if self.occurrences.follows(term, 1)))
    }

    /// The same, for any use of the variable.
    pub fn source(&self, terms: &Terms, value: Value) -> Option<(usize, bool)> {
        let Value::Term(term) = value else { return None };
        let (first, _) = self.occurrences.first_and_last(terms.var(term)?)?;
        let holds = |arg: TermId| terms.span(arg).range().contains(&(terms.span(first).start as usize));
        let position = self.head.iter().take(64).position(|&arg| matches!(arg, Value::Term(arg) if holds(arg)))?;
        Some((position, self.head[position] == Value::Term(first)))
    }

    /// Drops the goals one at a time, since they may nest deeply.
    pub fn dismantle(self) {
        let mut rest = vec![self.body];
        while let Some(goal) = rest.pop() {
            match goal {
                Goal::All(goals) | Goal::Any(goals, _) => rest.extend(goals),
                Goal::Condition(goal) | Goal::Aside(goal) | Goal::Collect { goal, .. } => rest.push(*goal),
                Goal::Call(call) => rest.extend(call.closures.into_iter().map(|closure| closure.goal)),
                _ => {}
            }
        }
    }
}
