//! Tells the goals that cannot succeed from those that only break with their types.
//!
//! Types describe what a program means: a list has elements of one type and ends in `[]`. Prolog does not hold a
//! program to that. So an error needs more: the outermost level of a term that is surely bound must be one that the
//! callee's heads, or a built-in's `enforced` declaration, refuse.

use rustc_hash::FxHashMap;
use subsolve_source::Span;

use super::Context;
use super::goal::{Call, Goal, Lowered, Value};
use crate::project::{Meta, PredId};
use crate::syntax::{Functor, Term, TermId, Terms, atoms, deeper};
use crate::types::{Direction, Kinds, Role, Side, Type, Typing};

/// Through how many calls a predicate's heads are followed.
const DEEPEST_CALL: u32 = 8;

pub struct Certainty<'a, 'c> {
    context: Context<'a>,
    clauses: &'c [Vec<Lowered<'a>>],
    /// By predicate: the outermost level that each argument has once a call has succeeded.
    successes: FxHashMap<PredId, Vec<Type>>,
}

impl<'a, 'c> Certainty<'a, 'c> {
    pub fn new(context: Context<'a>, clauses: &'c [Vec<Lowered<'a>>]) -> Self {
        Certainty { context, clauses, successes: FxHashMap::default() }
    }

    /// The goals of a clause that fail or raise an error whenever they are reached, and are not there to be tried.
    pub fn failing(&mut self, clause: &Lowered<'a>) -> Vec<Span> {
        // What is not found may rewrite any goal.
        let gaps = &self.context.program.modules[clause.clause.module].gaps;
        if gaps.lacks_a_file { Vec::new() } else { self.walk(clause, 0).failing }
    }

    fn walk<'w>(&'w mut self, clause: &'w Lowered<'a>, depth: u32) -> Walk<'a, 'c, 'w> {
        let terms = &self.context.program.files[clause.clause.file].terms;
        let bound = vec![Type::Unknown; clause.variables as usize];
        let mut walk = Walk { all: self, clause, terms, depth, bound, trail: Vec::new(), failing: Vec::new() };
        walk.goal(&clause.body, true);
        walk
    }

    fn success(&mut self, id: PredId, depth: u32) -> Vec<Type> {
        let (predicate, hierarchy) = (&self.context.program.predicates[id], &self.context.declarations.hierarchy);
        if let Some(known) = self.successes.get(&id) {
            return known.clone();
        }
        if depth > DEEPEST_CALL || predicate.extensible || predicate.clauses.is_empty() {
            return Vec::new();
        }
        // Nothing is known of a recursive call.
        self.successes.insert(id, Vec::new());
        let mut all = vec![Type::never(); predicate.functor.arity as usize];
        for clause in &self.clauses[id] {
            let walk = self.walk(clause, depth);
            for (position, (all, &arg)) in all.iter_mut().zip(&clause.head).enumerate() {
                let is_plain = predicate.meta.get(position).is_none_or(|&meta| meta == Meta::Plain);
                *all = if is_plain { hierarchy.join(all, &walk.outline(arg)) } else { Type::Unknown };
            }
        }
        self.successes.insert(id, all.clone());
        all
    }
}

struct Walk<'a, 'c, 'w> {
    all: &'w mut Certainty<'a, 'c>,
    clause: &'w Lowered<'a>,
    terms: &'a Terms,
    depth: u32,
    /// By variable: its outermost level, if it is surely bound.
    bound: Vec<Type>,
    trail: Vec<(u32, Type)>,
    failing: Vec<Span>,
}

impl<'a> Walk<'a, '_, '_> {
    fn goal(&mut self, goal: &Goal<'a>, must_succeed: bool) {
        let (holds, span) = match goal {
            Goal::All(goals) => return deeper(|| goals.iter().for_each(|goal| self.goal(goal, must_succeed))),
            Goal::Condition(goal) => return deeper(|| self.goal(goal, false)),
            Goal::Any(branches, _) => return self.branches(branches, must_succeed),
            &Goal::Unify(left, right, span) => (self.unify(left, right), span),
            Goal::Call(call) => (self.call(call), call.span),
            _ => return,
        };
        self.failing.extend((must_succeed && !holds).then_some(span));
    }

    /// A branch without a condition is only tried, unless it is the last.
    fn branches(&mut self, branches: &[Goal<'a>], must_succeed: bool) {
        for (index, branch) in branches.iter().enumerate() {
            let has_condition = matches!(branch, Goal::All(goals) if matches!(goals[..], [Goal::Condition(_), _]));
            let start = self.trail.len();
            deeper(|| self.goal(branch, must_succeed && (has_condition || index + 1 == branches.len())));
            self.trail.drain(start..).rev().for_each(|(var, earlier)| self.bound[var as usize] = earlier);
        }
    }

    fn var(&self, value: Value) -> Option<u32> {
        match value {
            Value::Term(term) => self.terms.var(term),
            Value::Hidden(var) => Some(var),
        }
    }

    fn outline(&self, value: Value) -> Type {
        match (self.var(value), value.term().map(|term| self.terms.get(term))) {
            (Some(var), _) => self.bound[var as usize].clone(),
            (_, Some(Term::Atom(name))) => Type::atom(name),
            (_, Some(Term::Integer)) => Kinds::INTEGER.into(),
            (_, Some(Term::Float)) => Kinds::FLOAT.into(),
            (_, Some(Term::Text(crate::syntax::Text::String, _))) => Kinds::STRING.into(),
            // `[]` is also an atom, or in SWI-Prolog a reserved symbol, which counts as atomic.
            (_, Some(Term::List([], None) | Term::Text(..)))
                if !self.all.context.program.files[self.clause.clause.file].flags.is_swi() =>
            {
                (Kinds::LIST | Kinds::ATOM).into()
            }
            (_, Some(Term::List([], None) | Term::Text(..))) => (Kinds::LIST | Kinds::BLOB).into(),
            (_, Some(Term::List(..))) => Kinds::LIST.into(),
            (_, Some(Term::Dict)) => Type::compound(atoms::DICT, []),
            (_, Some(Term::Compound(name, args))) if !matches!(name, atoms::COLON | atoms::DOT) => {
                Type::compound(name, args.iter().map(|_| Type::Unknown))
            }
            _ => Type::Unknown,
        }
    }

    /// Says whether the value can have this outermost level, and notes that from now on it has.
    fn narrow(&mut self, value: Value, wanted: &Type) -> bool {
        let met = self.all.context.declarations.hierarchy.meet(&self.outline(value), &wanted.truncated(1));
        if let Some(var) = self.var(value).filter(|_| !met.is_never()) {
            self.trail.push((var, std::mem::replace(&mut self.bound[var as usize], met.clone())));
        }
        !met.is_never() || wanted.is_never()
    }

    fn unify(&mut self, left: Value, right: Value) -> bool {
        self.narrow(left, &self.outline(right)) && self.narrow(right, &self.outline(left))
    }

    fn call(&mut self, call: &Call<'a>) -> bool {
        if let Some(typing) = call.enforced {
            return self.built_in(call, typing);
        }
        let wanted = call.inferred.map(|id| self.all.success(id, self.depth + 1)).unwrap_or_default();
        call.args.iter().zip(&wanted).all(|(&arg, wanted)| self.narrow(arg, wanted))
    }

    fn built_in(&mut self, call: &Call<'a>, typing: &Typing) -> bool {
        let arguments = || call.args.iter().copied().zip(&typing.params);
        let lacks = |side| arguments().any(|(arg, param)| param.side == Some(side) && self.clause.is_new(arg));
        !(lacks(Side::Whole) && lacks(Side::Part))
            && arguments().all(|(arg, param)| match (&param.role, arg) {
                (Role::Evaluated, Value::Term(term)) => self.evaluates(term, false),
                _ => !(param.mode == Direction::In && self.clause.is_new(arg)) && self.narrow(arg, &param.ty),
            })
    }

    fn evaluates(&self, term: TermId, needs_integer: bool) -> bool {
        let Context { program, declarations, .. } = self.all.context;
        match self.terms.callable(term) {
            Some((atoms::COLON | atoms::DOT, _)) => true,
            Some((name, args)) => match declarations.functions.get(&Functor::new(name, args.len())) {
                Some(function) if function.operands == Type::Unknown => true,
                Some(function) => {
                    args.iter().all(|&arg| deeper(|| self.evaluates(arg, function.operands == Kinds::INTEGER.into())))
                }
                None => program.modules[self.clause.clause.module].gaps.is_generated,
            },
            None => {
                !(self.clause.is_new(Value::Term(term)) || needs_integer && matches!(self.terms.get(term), Term::Float))
            }
        }
    }
}
