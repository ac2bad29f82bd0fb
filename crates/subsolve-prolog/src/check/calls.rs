//! The constraints of a call: by declarations, by inferred types, and of arithmetic.

use super::Context;
use super::aliases::Aliases;
use super::clause::{Checker, Ending, LEVELS};
use super::goal::{Call, Closure, Value};
use super::system::Ty;
use super::wording::Wanter;
use crate::Rule;
use crate::project::{Doubt, PredId};
use crate::syntax::{Functor, Term, TermId, Text, atoms, deeper};
use crate::types::{Direction, Effect, Kinds, Origin, Role, Type, Typing};

impl<'a> Checker<'a, '_> {
    /// A head must fit its declaration whatever the declaration's variables stand for.
    pub(super) fn declared_head(&mut self, functor: Functor, typings: &'a [Typing]) {
        let (head, span) = (&self.clause.head, self.terms.span(self.clause.clause.head));
        let [typing] = typings else {
            let types: Vec<Ty> = head.iter().map(|&arg| self.ty(arg, 0)).collect();
            if !self.choose(typings, &types, None, true) {
                self.report_overloads(functor, head, span, typings);
            }
            return;
        };
        for (position, (&arg, param)) in head.iter().zip(&typing.params).enumerate() {
            let wanted = param.ty.substitute(&mut |index| self.context.declarations.hierarchy.rigid(index));
            let wanter = Wanter::Argument { functor, position, span, typing: Some(typing), inferred: None };
            self.demand(arg, &wanted, &[], wanter);
        }
    }

    pub(super) fn call(&mut self, call: &Call<'a>) {
        if self.is_late() {
            return;
        }
        let Call { functor, span, .. } = *call;
        let is_test = call.typings.iter().any(|typing| typing.effect == Effect::Tests);
        for (position, &arg) in call.args.iter().enumerate().filter(|_| !is_test) {
            self.mention(arg);
            let is_code = |typing: &Typing| typing.params[position].role == Role::Evaluated;
            if !call.closures.iter().any(|it| it.position == position) && !call.typings.iter().any(is_code) {
                self.check_functors(arg);
            }
        }
        self.pass_flow_on(call);
        let mut params = Vec::new();
        match call.typings {
            [] => {}
            [typing] if typing.is_comment() && !self.mode.comments => {}
            // A comment that its own clauses contradict has been reported there.
            _ if call.inferred.is_some_and(|id| (self.summaries)(id).is_faulty) => {}
            [typing] => params = self.declared_call(call, typing),
            typings => {
                let types: Vec<Ty> = call.args.iter().map(|&arg| self.ty(arg, 0)).collect();
                if !self.choose(typings, &types, None, false) {
                    self.report_overloads(functor, &call.args, span, typings);
                }
            }
        }
        if !self.mode.one_scope {
            self.inferred_call(call);
        }
        call.closures.iter().for_each(|closure| self.closure(call, closure, &params));
        if call.typings.iter().any(|typing| typing.effect == Effect::Exits) {
            self.ending = self.ending.max(Ending::Exits);
        }
    }

    fn declared_call(&mut self, call: &Call<'a>, typing: &'a Typing) -> Vec<Ty> {
        let Call { functor, span, .. } = *call;
        let wanter = |position| Wanter::Argument { functor, position, span, typing: Some(typing), inferred: None };
        let params = self.system.fresh_params(typing);
        let arguments = || call.args.iter().copied().zip(&typing.params).enumerate();
        let mut computed = None;
        self.needs_one_side(call, typing);
        // Expressions and whole lists come first, so that what depends on them is blamed.
        for (position, (arg, param)) in arguments() {
            if param.mode == Direction::In && !matches!(typing.origin, Origin::Documented(_)) {
                self.needs_value(arg, wanter(position));
            }
            match (&param.role, arg) {
                (Role::Evaluated, Value::Term(term)) => computed = Some(self.evaluate(term, None, functor)),
                (Role::Evaluated, _) => self.demand(arg, &self.context.declarations.evaluable, &[], wanter(position)),
                (Role::Exact, _) if self.var(arg).is_some() || self.is_list(arg) => {
                    self.demand(arg, &Kinds::LIST.into(), &[], wanter(position));
                    let (found, wanted) = (self.ty(arg, 0), self.system.instantiate(&param.ty, &params));
                    let pairs = [(found, wanted), (wanted, found)];
                    self.post(if self.system.is_least(wanted) { &pairs } else { &pairs[..1] }, arg, wanter(position));
                }
                (Role::Exact, _) => self.demand(arg, &param.ty, &params, wanter(position)),
                (Role::Variable, Value::Term(term)) if self.var(arg).is_none() && !self.is_opaque(term) => {
                    self.fault(Rule::TypeMismatch, term, Some(wanter(position)), "this is no variable", |this| {
                        format!(
                            "{} is bound, but {} wants a variable",
                            this.quote(arg),
                            this.describe(wanter(position))
                        )
                    })
                }
                _ => {}
            }
        }
        for (position, (arg, param)) in arguments()
            .filter(|(_, (_, it))| matches!(it.role, Role::Value | Role::Changed | Role::Template | Role::Key(_)))
        {
            let is_result = position == 0 && &self.context.program.atoms[functor.name] == "is";
            let given = param.gives.as_ref().filter(|_| self.is_unmade(arg) || self.is_new_list(arg));
            match (computed.as_ref().filter(|_| is_result), &typing.effect) {
                (_, Effect::Tests) => self.test(arg, &param.ty, wanter(position)),
                (computed, _) => self.demand(arg, computed.or(given).unwrap_or(&param.ty), &params, wanter(position)),
            }
        }
        params
    }

    fn is_new_list(&self, value: Value) -> bool {
        let is_new = |&part: &TermId| self.clause.is_new(Value::Term(part));
        matches!(value, Value::Term(term) if matches!(self.terms.get(term), Term::List([_, ..], _)) && self.terms.children(term).iter().all(is_new))
    }

    fn is_list(&self, value: Value) -> bool {
        matches!(value, Value::Term(term) if matches!(self.terms.get(term), Term::List(..)))
    }

    fn inferred_call(&mut self, call: &Call<'a>) {
        let Call { functor, span, inferred: Some(id), .. } = *call else { return };
        let summary = (self.summaries)(id);
        if !summary.returns {
            // While a predicate is being inferred it has no arguments yet.
            let ending = if summary.args.iter().all(Type::is_never) { Ending::Fails } else { Ending::Exits };
            return self.ending = self.ending.max(ending);
        }
        for (position, (&arg, wanted)) in call.args.iter().zip(&summary.args).enumerate() {
            let wanter = Wanter::Argument { functor, position, span, typing: None, inferred: Some(id) };
            if position < 64 && summary.needs & (1 << position) != 0 {
                self.needs_value(arg, wanter);
            }
            // To ask about an atom that a table lacks is no error.
            if self.is_question() && !self.clause.is_new(arg) {
                self.has_asked = true;
                self.demand(arg, &wanted.with_any_atom(), &[], wanter);
            } else {
                self.demand(arg, wanted, &[], wanter);
            }
        }
        if !self.is_question() {
            summary.aliases.pairs().for_each(|(a, b)| self.unify(call.args[a], call.args[b], span));
            self.pass_fields(call, id);
        }
    }

    /// A fact such as `name(person(Name, _), Name)` gives a field and an argument the same type.
    fn pass_fields(&mut self, call: &Call<'a>, id: PredId) {
        let Context { program, declarations, .. } = self.context;
        let (predicate, &Call { functor, span, .. }) = (&program.predicates[id], call);
        let ([clause], false) =
            (&predicate.clauses[..], predicate.extensible || self.assigns || !predicate.meta.is_empty())
        else {
            return;
        };
        let terms = &program.files[clause.file].terms;
        let head = &terms.children(clause.head)[..terms.children(clause.head).len().min(Aliases::WIDTH)];
        let wanter = |position| Wanter::Argument { functor, position, span, typing: None, inferred: Some(id) };
        for (whole, &pattern) in head.iter().enumerate().filter(|_| declarations.functors.is_empty()) {
            for (index, &field) in terms.children(pattern).iter().enumerate().take(Aliases::WIDTH) {
                let Some(part) =
                    head.iter().position(|&arg| terms.var(arg).is_some() && terms.var(arg) == terms.var(field))
                else {
                    continue;
                };
                let outer = self.type_of(call.args[whole]);
                let inner = match (&outer, terms.get(pattern)) {
                    (Type::Set(set), Term::List(items, _)) if index < items.len() => Some(set.element.clone()),
                    (Type::Set(set), Term::Compound(name, args)) => {
                        set.shape(Functor::new(name, args.len())).map(|args| args[index].clone())
                    }
                    _ => None,
                };
                self.demand(call.args[part], &inner.unwrap_or(Type::Unknown), &[], wanter(part));
                let found = self.type_of(call.args[part]).truncated(LEVELS - 1);
                if let Term::Compound(name, args) = terms.get(pattern)
                    && !found.says_nothing()
                    && !matches!(name, atoms::COLON | atoms::DOT)
                {
                    let fields = (0..args.len()).map(|at| if at == index { found.clone() } else { Type::Unknown });
                    self.demand(call.args[whole], &Type::compound(name, fields), &[], wanter(whole));
                }
            }
        }
    }

    /// Checks a closure for one call of it. What it makes of the added arguments holds for every call.
    fn closure(&mut self, call: &Call<'a>, closure: &Closure<'a>, params: &[Ty]) {
        let typing = call.typings.first().filter(|_| call.typings.len() == 1);
        let (extra, succeeds) = match typing.map(|typing| &typing.params[closure.position].role) {
            Some(Role::Closure { extra, succeeds }) => (&extra[..], *succeeds),
            _ => (&[][..], false),
        };
        let Call { functor, span, .. } = *call;
        let wanter = Wanter::Argument { functor, position: closure.position, span, typing, inferred: None };
        let scope = self.enter();
        for (var, ty) in closure.extra.clone().zip(extra) {
            self.demand(Value::Hidden(var), ty, params, wanter);
        }
        let unsure = u32::from(!succeeds);
        (self.conditions, self.delays) = (self.conditions + unsure, self.delays + unsure);
        let results: Vec<Type> = self
            .scoped(&closure.goal, |this| closure.extra.clone().map(|var| this.result(Value::Hidden(var))).collect());
        (self.conditions, self.delays) = (self.conditions - unsure, self.delays - unsure);
        self.leave(scope);
        for (result, ty) in results.iter().zip(extra).filter(|(result, _)| succeeds && !result.says_nothing()) {
            if let Type::Param(index) = ty {
                let above = self.system.instantiate(&result.truncated(LEVELS - 1), &[]);
                self.post(&[(params[*index as usize], above)], call.args[closure.position], Wanter::Each(span));
            }
        }
    }

    /// Checks an expression by its syntax, and returns the type of its value. `only` limits the numbers allowed.
    fn evaluate(&mut self, term: TermId, only: Option<&Type>, parent: Functor) -> Type {
        let declarations = self.context.declarations;
        let (value, span) = (Value::Term(term), self.terms.span(term));
        let (wanter, number) = (Wanter::Arithmetic(parent, span), Type::from(Kinds::NUMBER));
        let (name, args) = match self.terms.get(term) {
            Term::Var(_) => {
                self.needs_value(value, wanter);
                self.note_flow(value, Direction::In);
                let wanted = if only.is_some() { &declarations.integral } else { &declarations.evaluable };
                self.demand(value, wanted, &[], wanter);
                let found = self.type_of(value);
                return if found == Kinds::INTEGER.into() || found == Kinds::FLOAT.into() { found } else { number };
            }
            Term::Float => {
                only.inspect(|only| self.demand(value, only, &[], wanter));
                return Kinds::FLOAT.into();
            }
            Term::Integer | Term::List([_], None) => return Kinds::INTEGER.into(),
            Term::Text(Text::String | Text::Codes | Text::Chars, text)
                if self.context.program.atoms[text].chars().count() == 1 =>
            {
                return Kinds::INTEGER.into();
            }
            Term::Opaque | Term::Compound(atoms::DOT | atoms::COLON, _) => return number,
            Term::Atom(name) => (name, &[][..]),
            Term::Compound(name, args) => (name, args),
            _ => return self.not_evaluable(term, self.quote(value)),
        };
        let functor = Functor::new(name, args.len());
        let Some(function) = declarations.functions.get(&functor) else {
            return self.not_evaluable(term, format!("`{}`", self.context.program.atoms.indicator(functor)));
        };
        if function.operands == Type::Unknown {
            return function.result.clone().unwrap_or(number);
        }
        let limit = Some(&function.operands).filter(|operands| **operands != number);
        let operands: Vec<Type> = args.iter().map(|&arg| deeper(|| self.evaluate(arg, limit, functor))).collect();
        let is_integer = operands.iter().all(|operand| *operand == Kinds::INTEGER.into());
        function.result.clone().unwrap_or(if is_integer { Kinds::INTEGER.into() } else { number })
    }

    fn not_evaluable(&mut self, term: TermId, name: String) -> Type {
        // Code that rewrites clauses may give arithmetic more functions.
        let (program, module) = (self.context.program, self.clause.clause.module);
        if self.terms.functor(term).is_none_or(|functor| program.doubt(module, functor.name) == Doubt::None) {
            self.fault(Rule::TypeMismatch, term, None, "evaluated here", |_| {
                format!("{name} is not a number or an arithmetic function")
            });
        }
        Kinds::NUMBER.into()
    }
}
