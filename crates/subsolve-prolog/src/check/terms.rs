//! The constraints that terms give, and the types that are read back from them.

use std::collections::BTreeSet;

use super::clause::{Checker, LARGEST, LEVELS};
use super::goal::Value;
use super::system::{Inequality, Ty, UNTOLD, Verdict};
use super::wording::{Step, Wanter};
use crate::syntax::{Functor, Term, TermId, Text, atoms, deeper};
use crate::types::{Declarations, Effect, Kinds, Type, Typing};

/// Parts of a term that lie deeper get no type of their own, unless their functor is declared.
const DEEPEST_TYPED: u32 = 6;
/// A longer list is held below the join of its elements, and above only so many different ones.
const MOST_ELEMENT_TYPES: usize = 1000;
/// How many conflicts of one clause are explained.
const MOST_REPORTS: usize = 20;

impl<'a> Checker<'a, '_> {
    /// Requires `value <: wanted`, where `params` are the types of `wanted`'s variables.
    ///
    /// A term that is written out is taken apart first, so that a report can point at the part.
    pub(super) fn demand(&mut self, value: Value, wanted: &Type, params: &[Ty], wanter: Wanter<'a>) {
        if wanted.says_nothing() {
            return;
        }
        if let (Some(var), false) = (self.var(value), wanted.has_params()) {
            return self.bound(var, value, wanted, wanter);
        }
        if let (Value::Term(term), Type::Set(set), None) = (value, wanted, self.declared(value)) {
            let fits = match self.terms.get(term) {
                Term::Atom(name) => set.has_atom(name),
                Term::Integer => set.kinds.has(Kinds::INTEGER),
                Term::Float => set.kinds.has(Kinds::FLOAT),
                Term::Text(Text::String, _) => set.kinds.has(Kinds::STRING),
                // `[]` is also a reserved symbol, which counts as atomic.
                Term::List([], None) => {
                    set.kinds.has(Kinds::LIST | Kinds::BLOB)
                        || (set.has_atom(atoms::SQUARE) && !self.file.flags.is_swi())
                }
                Term::List(items, tail) if set.kinds.has(Kinds::LIST) => {
                    for &item in items {
                        deeper(|| self.demand(Value::Term(item), &set.element, params, wanter));
                    }
                    if let Some(tail) = tail.filter(|_| !set.element.says_nothing()) {
                        let list = Type::list(set.element.clone());
                        deeper(|| self.demand(Value::Term(tail), &list, params, wanter));
                    }
                    true
                }
                Term::Compound(name, args) if set.kinds.has(Kinds::COMPOUND) => {
                    let shape = set.shape(Functor::new(name, args.len()));
                    for (&arg, wanted) in args.iter().zip(shape.unwrap_or_default()) {
                        self.demand(Value::Term(arg), wanted, params, wanter);
                    }
                    shape.is_some() || set.shapes.is_none()
                }
                _ => false,
            };
            if fits {
                return;
            }
        }
        let (low, high) = (self.ty(value, 0), self.system.instantiate(wanted, params));
        self.post(&[(low, high)], value, wanter);
    }

    fn bound(&mut self, var: u32, subject: Value, wanted: &Type, wanter: Wanter<'a>) {
        let hierarchy = &self.context.declarations.hierarchy;
        if self.has_hidden_clash(subject, wanted) {
            let pair = (self.variable(var), self.system.instantiate(wanted, &[]));
            self.post_unless(true, &[pair], subject, wanter);
            return;
        }
        let known = &self.variables[var as usize].known;
        let met = hierarchy.meet(known, wanted);
        let is_exact = !known.has_names() && !wanted.has_names();
        if known == wanted || (is_exact && met == *known) {
            return;
        }
        let is_alone = *known == Type::Unknown || (is_exact && met == *wanted);
        if self.through_binding(var, |this, bound| this.demand(bound, wanted, &[], wanter)) {
            if met.is_never() {
                self.conflict();
            }
            self.change(var).known = met;
            return;
        }
        // A bound that implies all before it cannot conflict alone, so it waits for another.
        if is_alone && self.variables[var as usize].ty.is_none() && !self.mode.explaining {
            self.change(var).known = met;
            return;
        }
        // The solver takes a union of no atoms for a type, so unions that share none are caught here.
        let is_empty = met.is_never() || (self.variables[var as usize].linked && self.is_apart(subject, wanted));
        let (low, high) = (self.variable(var), self.system.instantiate(wanted, &[]));
        if self.post_unless(is_empty, &[(low, high)], subject, wanter) {
            self.change(var).known = met;
        }
    }

    /// Puts the other side of a variable's unification in its place, as long as the solver has seen neither.
    pub(super) fn through_binding(&mut self, var: u32, work: impl FnOnce(&mut Self, Value)) -> bool {
        let variable = &mut self.variables[var as usize];
        // While it is out, a term that holds its own variable is not followed again.
        let Some(bound) = variable.binding.take_if(|_| variable.ty.is_none()) else { return false };
        deeper(|| work(self, bound));
        self.variables[var as usize].binding = Some(bound);
        true
    }

    /// Whether unifying a variable can be left to [`through_binding`](Self::through_binding).
    fn can_wait(&self, var: u32) -> bool {
        let variable = &self.variables[var as usize];
        let is_plain = !variable.known.has_names() && self.context.declarations.functors.is_empty();
        variable.ty.is_none() && variable.binding.is_none() && is_plain && !self.mode.explaining
    }

    /// Where the program asks whether a term is this or that, one case too many is no error.
    pub(super) fn is_question(&self) -> bool {
        self.conditions > 0 && !self.context.options.strict
    }

    fn is_apart(&mut self, value: Value, wanted: &Type) -> bool {
        let found = self.type_of(value);
        !found.is_never() && self.context.declarations.hierarchy.meet(&found, wanted).is_never()
    }

    /// Whether a value could have a type, given the constraints so far.
    pub(super) fn can_have(&mut self, value: Value, wanted: &Type) -> bool {
        if self.is_apart(value, wanted) {
            return false;
        }
        if !wanted.has_names() && !self.type_of(value).has_names() {
            return true;
        }
        let scope = self.enter();
        let pair = (self.ty(value, 0), self.system.instantiate(wanted, &[]));
        self.system.require(&[pair], UNTOLD);
        let fits = !matches!(self.system.verdict(), Verdict::Conflict);
        self.leave(scope);
        fits
    }

    /// Gives a variable the type of the other side, since two terms that unify have a common subtype.
    pub(super) fn equate(&mut self, left: Value, right: Value, wanter: Wanter<'a>) {
        let var = self.var(left);
        [left, right].into_iter().for_each(|side| self.check_functors(side));
        let found = self.type_of(right);
        if self.is_question() && self.is_apart(left, &found) && !self.is_apart(left, &found.by_kind_alone()) {
            return;
        }
        if let (Some(_), Value::Term(term), None) = (var, right, self.declared(right))
            && (self.assigns || self.terms.children(term).is_empty())
            && !matches!(self.terms.get(term), Term::Var(_) | Term::List(..))
        {
            return self.demand(left, &found.truncated(1), &[], wanter);
        }
        for (one, other) in [(left, right), (right, left)] {
            if let Some(var) = self.var(one).filter(|&var| self.can_wait(var) && self.var(other) != Some(var)) {
                let known = self.variables[var as usize].known.clone();
                self.demand(other, &known, &[], wanter);
                self.change(var).binding = Some(other);
                return;
            }
        }
        let is_empty = !found.is_never() && self.is_apart(left, &found);
        let (a, b) = (self.ty(left, 0), self.ty(right, 0));
        let pairs = [(a, b), (b, a)];
        let pairs = if var.is_some() && !self.system.is_least(b) { &pairs[..1] } else { &pairs };
        if self.post_unless(is_empty, pairs, left, wanter)
            && let (Some(var), None) = (var, self.var(right))
        {
            self.change(var).binding = Some(right);
        }
    }

    pub(super) fn post(&mut self, pairs: &[Inequality], subject: Value, wanter: Wanter<'a>) -> bool {
        self.post_unless(false, pairs, subject, wanter)
    }

    /// Adds constraints, the first of which has what is wanted above. Says whether they were kept.
    fn post_unless(&mut self, is_empty: bool, pairs: &[Inequality], subject: Value, wanter: Wanter<'a>) -> bool {
        if !self.mode.explaining {
            self.system.require(pairs, UNTOLD);
            if is_empty {
                self.conflict();
            }
            return true;
        }
        if self.reports.len() >= MOST_REPORTS || self.is_late() {
            return false;
        }
        let wanted = match wanter {
            Wanter::Equal(other, _) => self.type_of(other),
            _ => self.system.upper_bound(pairs[0].1, LEVELS),
        };
        let step = Step { subject, found: self.type_of(subject), wanted, wanter };
        let mark = self.system.mark();
        self.system.require(pairs, self.steps.len());
        let earlier = match self.system.verdict() {
            Verdict::Conflict => self.system.core(),
            Verdict::Fits | Verdict::Undecided(_) if is_empty => self.steps_about(subject),
            verdict => {
                if let Verdict::Undecided(why) = verdict {
                    self.undecided = Some(why);
                }
                self.system.commit(mark);
                self.steps.push(step);
                return true;
            }
        };
        self.system.rollback(mark);
        self.conflict();
        self.report(&step, &earlier);
        false
    }

    fn steps_about(&self, subject: Value) -> Vec<usize> {
        let is_about = |step: &Step| self.var(step.subject).is_some_and(|var| Some(var) == self.var(subject));
        (0..self.steps.len()).filter(|&index| is_about(&self.steps[index])).collect()
    }

    fn variable(&mut self, var: u32) -> Ty {
        self.variables[var as usize].ty.unwrap_or_else(|| {
            let (fresh, waiting) = (self.system.fresh(), &self.variables[var as usize].known);
            if *waiting != Type::Unknown {
                let above = self.system.instantiate(waiting, &[]);
                self.system.require(&[(fresh, above)], UNTOLD);
            }
            self.change(var).ty = Some(fresh);
            if let Some(bound) = self.variables[var as usize].binding {
                self.change(var).linked = true;
                let other = deeper(|| self.ty(bound, 0));
                let pairs = [(fresh, other), (other, fresh)];
                self.system.require(if self.system.is_least(other) { &pairs } else { &pairs[..1] }, UNTOLD);
            }
            fresh
        })
    }

    /// The declarations of a term's functor, if it has any.
    fn declared(&self, value: Value) -> Option<(Functor, &'a [Typing])> {
        let functors = &self.context.declarations.functors;
        let (Value::Term(term), false) = (value, functors.is_empty()) else { return None };
        let functor = match self.terms.get(term) {
            Term::List([], _) => Declarations::NIL,
            Term::List(..) => Declarations::CONS,
            _ => self.terms.callable(term).map(|(name, args)| Functor::new(name, args.len()))?,
        };
        Some((functor, functors.get(&functor)?))
    }

    /// Holds the declared functors in a term to their declarations, even where nothing is wanted of the term.
    pub(super) fn check_functors(&mut self, value: Value) {
        let (Value::Term(term), false) = (value, self.context.declarations.functors.is_empty()) else { return };
        let mut rest = vec![term];
        while let Some(term) = rest.pop() {
            match self.declared(Value::Term(term)) {
                Some(_) => _ = self.ty(Value::Term(term), 0),
                None => rest.extend(self.terms.children(term).iter().rev()),
            }
        }
    }

    /// The solver's type for a value.
    pub(super) fn ty(&mut self, value: Value, depth: u32) -> Ty {
        let term = match (value, self.var(value)) {
            (Value::Term(term), None) => term,
            (_, var) => {
                let var = var.expect("a value that is no term is a variable");
                if !self.variables[var as usize].linked {
                    self.change(var).linked = true;
                }
                return self.variable(var);
            }
        };
        if let Some(known) = self.system.built(term) {
            return known;
        }
        let built = match (self.declared(value), self.terms.get(term)) {
            (Some((Declarations::CONS, typings)), Term::List(items, tail)) => self.cells(term, items, tail, typings),
            (Some((functor, typings)), _) => deeper(|| self.construct(functor, term, typings)),
            (_, Term::Atom(_) | Term::Integer | Term::Float | Term::Text(Text::String, _)) => {
                let ty = self.type_of(value);
                return self.system.instantiate(&ty, &[]);
            }
            (_, Term::List(items, tail)) if depth < DEEPEST_TYPED => self.list(term, items, tail, depth),
            (_, Term::Compound(name, args)) if depth < DEEPEST_TYPED && !self.is_opaque(term) => {
                let assigns = self.assigns;
                let mut arg_type =
                    |&arg| if assigns { self.system.fresh() } else { self.ty(Value::Term(arg), depth + 1) };
                let params: Vec<Ty> = args.iter().map(&mut arg_type).collect();
                self.system.instantiate(&Type::compound(name, (0..args.len() as u32).map(Type::Param)), &params)
            }
            _ => {
                let (fresh, ty) = (self.system.fresh(), self.read(value, 2, false));
                let above = self.system.instantiate(&ty, &[]);
                self.post(&[(fresh, above)], value, Wanter::List(self.terms.span(term)));
                fresh
            }
        };
        self.system.note_built(term, built);
        built
    }

    /// `module:term` stands for `term` in so many places that it says nothing, and `dict.key` is a function call.
    pub(super) fn is_opaque(&self, term: TermId) -> bool {
        matches!(self.terms.get(term), Term::Compound(atoms::COLON | atoms::DOT, [_, _]))
    }

    /// `list(E)`, where `E` is above each element and below their join.
    fn list(&mut self, term: TermId, items: &[TermId], tail: Option<TermId>, depth: u32) -> Ty {
        let (element, wanter) = (self.system.fresh(), Wanter::List(self.terms.span(term)));
        let list = self.system.instantiate(&Type::list(Type::Param(0)), &[element]);
        let mut pairs = Vec::new();
        if let Type::Set(set) = self.read(Value::Term(term), LEVELS, false)
            && !set.element.says_nothing()
        {
            pairs.push((element, self.system.instantiate(&set.element, &[])));
        }
        let mut parts = BTreeSet::new();
        for &item in items {
            if parts.len() < MOST_ELEMENT_TYPES {
                parts.insert(self.ty(Value::Term(item), depth + 1));
            }
        }
        pairs.extend(parts.into_iter().map(|part| (part, element)));
        if !pairs.is_empty() {
            self.post(&pairs, Value::Term(term), wanter);
        }
        if let Some(tail) = tail {
            let rest = self.ty(Value::Term(tail), depth + 1);
            self.post(&[(rest, list)], Value::Term(tail), wanter);
        }
        list
    }

    fn construct(&mut self, functor: Functor, term: TermId, typings: &'a [Typing]) -> Ty {
        let args: Vec<Value> = self.terms.children(term).iter().copied().map(Value::Term).collect();
        let span = self.terms.span(term);
        if let [typing @ Typing { effect: Effect::Builds(result), .. }] = typings {
            let params = self.system.fresh_params(typing);
            for (position, (&arg, param)) in args.iter().zip(&typing.params).enumerate() {
                let wanter = Wanter::Argument { functor, position, span, typing: Some(typing), inferred: None };
                self.check_functors(arg);
                self.demand(arg, &param.ty, &params, wanter);
            }
            return self.system.instantiate(result, &params);
        }
        let (result, types) = (self.system.fresh(), args.iter().map(|&arg| self.ty(arg, 0)).collect::<Vec<_>>());
        if !self.choose(typings, &types, Some(result), false) {
            self.report_overloads(functor, &args, span, typings);
        }
        result
    }

    /// A list whose cells the program declares, from its end.
    fn cells(&mut self, term: TermId, items: &[TermId], tail: Option<TermId>, typings: &'a [Typing]) -> Ty {
        let mut rest = match (tail, self.context.declarations.functors.get(&Declarations::NIL)) {
            (Some(tail), _) => deeper(|| self.ty(Value::Term(tail), 0)),
            (None, Some(nil)) => {
                let end = self.system.fresh();
                self.choose(nil, &[], Some(end), false);
                end
            }
            (None, None) => {
                let element = self.system.fresh();
                self.system.instantiate(&Type::list(Type::Param(0)), &[element])
            }
        };
        for &item in items.iter().rev() {
            let (first, cell) = (deeper(|| self.ty(Value::Term(item), 0)), self.system.fresh());
            if !self.choose(typings, &[first, rest], Some(cell), false) {
                let shown: Vec<Value> = [item].into_iter().chain(tail).map(Value::Term).collect();
                self.report_overloads(Declarations::CONS, &shown, self.terms.span(term), typings);
            }
            rest = cell;
        }
        rest
    }

    /// Requires that one of the declarations fits. Says `false` if that is to be reported.
    pub(super) fn choose(&mut self, typings: &[Typing], args: &[Ty], result: Option<Ty>, is_head: bool) -> bool {
        let alternative = |typing: &Typing| {
            let params = if is_head { self.system.rigid_params(typing) } else { self.system.fresh_params(typing) };
            let wanted = typing.params.iter().map(|param| self.system.instantiate(&param.ty, &params));
            let mut pairs: Vec<Inequality> = args.iter().copied().zip(wanted).collect();
            if let (Some(result), Effect::Builds(built)) = (result, &typing.effect) {
                let built = self.system.instantiate(built, &params);
                pairs.extend([(built, result), (result, built)]);
            }
            pairs
        };
        let alternatives = typings.iter().map(alternative).collect();
        let mark = self.system.mark();
        self.system.choose(alternatives);
        if self.mode.explaining && !self.is_late() && matches!(self.system.verdict(), Verdict::Conflict) {
            self.system.rollback(mark);
            self.conflict();
            return false;
        }
        self.system.commit(mark);
        true
    }

    /// A type that holds whatever the value can be, by the constraints so far.
    pub(super) fn type_of(&mut self, value: Value) -> Type {
        self.read(value, LEVELS, false)
    }

    /// The same, for callers: a variable that is silent adds nothing to what they may pass.
    pub(super) fn summed_up(&mut self, value: Value) -> Type {
        self.read(value, LEVELS, true).trimmed(LARGEST)
    }

    fn read(&mut self, value: Value, levels: u32, for_callers: bool) -> Type {
        let hierarchy = &self.context.declarations.hierarchy;
        let term = match (value, self.var(value)) {
            (Value::Term(term), None) if levels > 0 => term,
            (_, Some(var)) if for_callers && self.variables[var as usize].silence.is_some() => return Type::never(),
            (_, Some(var)) if levels > 0 => {
                let variable = self.variables[var as usize].clone();
                let mut ty = variable.known.truncated(levels);
                if let (Some(solved), true) = (variable.ty, variable.linked) {
                    ty = hierarchy.meet(&ty, &self.system.upper_bound(solved, levels));
                }
                if let Some(bound) = variable.binding {
                    // A term that holds its own variable is not followed again.
                    self.variables[var as usize].binding = None;
                    let levels = if self.assigns { 1 } else { levels };
                    ty = hierarchy.meet(&ty, &deeper(|| self.read(bound, levels, for_callers)));
                    self.variables[var as usize].binding = Some(bound);
                }
                return ty;
            }
            _ => return Type::Unknown,
        };
        if let Some((_, typings)) = self.declared(value) {
            let built = typings.iter().filter_map(|typing| match &typing.effect {
                Effect::Builds(result) => Some(result.substitute(&mut |_| Type::Unknown)),
                _ => None,
            });
            return built.fold(Type::never(), |all, ty| hierarchy.join(&all, &ty));
        }
        match self.terms.get(term) {
            Term::Atom(name) => Type::atom(name),
            Term::Integer => Kinds::INTEGER.into(),
            Term::Float => Kinds::FLOAT.into(),
            Term::Text(Text::String, _) => Kinds::STRING.into(),
            Term::Text(Text::Codes, _) => Type::list(Kinds::INTEGER.into()),
            Term::Text(Text::Chars, _) => Type::list(Kinds::ATOM.into()),
            Term::Dict => Type::compound(atoms::DICT, []),
            Term::List(items, tail) => {
                let rest = tail.map_or(Type::never(), |tail| self.read_tail(tail, levels, for_callers));
                let mut element = rest;
                for &item in items {
                    if element == Type::Unknown {
                        break;
                    }
                    element = hierarchy.join(&element, &self.read(Value::Term(item), levels - 1, for_callers));
                }
                Type::list(element)
            }
            Term::Compound(name, args) if !self.is_opaque(term) => {
                Type::compound(name, args.iter().map(|&arg| self.read(Value::Term(arg), levels - 1, for_callers)))
            }
            _ => Type::Unknown,
        }
    }

    /// The type of a tail's elements.
    fn read_tail(&mut self, tail: TermId, levels: u32, for_callers: bool) -> Type {
        let ty = deeper(|| self.read(Value::Term(tail), levels, for_callers));
        match self.context.declarations.hierarchy.erase(&ty) {
            Type::Set(set) if set.kinds.has(Kinds::LIST) => set.element.clone(),
            ty if ty.is_never() => ty,
            _ => Type::Unknown,
        }
    }
}
