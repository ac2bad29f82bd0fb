//! Translates a clause into goals, and reports the calls that nothing defines.

use subsolve_source::{Diagnostic, Span};

use super::format::{self, Wants};
use super::goal::{Call, Closure, Goal, Lowered, Value};
use super::occurrences::Occurrences;
use super::wording::Wanter;
use super::{Context, keys};
use crate::project::{Callee, Clause, File, Library, Meta, Neck};
use crate::syntax::{Atom, Functor, Term, TermId, Terms, Text, atoms, deeper};
use crate::types::{Kinds, Origin, Role, Typing};
use crate::{Kind, Report};

/// A clause that calls one of these finds out, or changes, what is defined while it runs.
const REFLECTIVE: [&str; 8] = [
    "current_predicate",
    "predicate_property",
    "use_module",
    "ensure_loaded",
    "load_files",
    "consult",
    "use_foreign_library",
    "load_foreign_library",
];

pub fn lower<'a>(context: Context<'a>, clause: &'a Clause) -> Lowered<'a> {
    let file = &context.program.files[clause.file];
    let terms = &file.terms;
    let head = if clause.neck == Neck::Directive { &[] } else { terms.children(clause.head) };
    let lowered = Lowered {
        clause,
        head: head.iter().copied().map(Value::Term).collect(),
        body: Goal::TRUE,
        variables: clause.sentence.variables,
        occurrences: Occurrences::new(terms, clause.sentence),
        callees: Vec::new(),
        assigns: false,
        commits: false,
        reports: Vec::new(),
    };
    let mut lowering =
        Lowering { context, file, terms, qualifier: None, undefined: Vec::new(), reflects: false, lowered };
    lowering.lowered.body = lowering.body(clause);
    lowering.finish()
}

struct Lowering<'a> {
    context: Context<'a>,
    file: &'a File,
    terms: &'a Terms,
    /// The innermost `module:` around the goal at hand.
    qualifier: Option<TermId>,
    undefined: Vec<(Functor, Span)>,
    reflects: bool,
    lowered: Lowered<'a>,
}

impl<'a> Lowering<'a> {
    fn body(&mut self, clause: &Clause) -> Goal<'a> {
        let Some(body) = clause.body else { return Goal::TRUE };
        if clause.neck != Neck::Grammar {
            let guard = clause.beside_head.map(|guard| Goal::Condition(Box::new(self.goal(guard, &[]))));
            let body = self.goal(body, &[]);
            return if let Some(guard) = guard { Goal::All(vec![guard, body]) } else { body };
        }
        let (before, after) = (self.hidden(), self.hidden());
        self.lowered.head.extend([before, after]);
        let Some(pushed_back) = clause.beside_head else { return self.grammar(body, before, after) };
        let middle = self.hidden();
        Goal::All(vec![self.grammar(body, before, middle), self.grammar(pushed_back, after, middle)])
    }

    fn finish(mut self) -> Lowered<'a> {
        let (program, clause) = (self.context.program, self.lowered.clause);
        let is_certain = |functor: Functor| {
            !program.modules[clause.module].open || program.is_plain_namesake(clause.module, functor)
        };
        for &(functor, span) in &self.undefined {
            if !self.reflects && !clause.conditional && is_certain(functor) {
                let message = format!("`{}` is not defined", program.atoms.indicator(functor));
                let diagnostic = Diagnostic::new(message).label(&self.file.source, span, "called here");
                let missing = Some((clause.module, functor));
                self.lowered.reports.push(Report { missing, ..Report::new(Kind::Undefined, diagnostic) });
            }
        }
        self.lowered.callees.sort_unstable();
        self.lowered.callees.dedup();
        self.lowered
    }

    fn hidden(&mut self) -> Value {
        self.lowered.variables += 1;
        Value::Hidden(self.lowered.variables - 1)
    }

    fn name(&self, atom: Atom) -> &'a str {
        &self.context.program.atoms[atom]
    }

    fn qualified(&mut self, module: TermId, lower: impl FnOnce(&mut Self) -> Goal<'a>) -> Goal<'a> {
        let outer = self.qualifier.replace(module);
        let goal = lower(self);
        self.qualifier = outer;
        goal
    }

    /// The goal that a term becomes when it is called with more arguments.
    fn goal(&mut self, term: TermId, extra: &[Value]) -> Goal<'a> {
        let Some((name, args)) = self.terms.callable(term) else { return Goal::Called(term) };
        let span = self.terms.span(term);
        self.lowered.commits |= matches!(self.name(name), "!" | "->");
        deeper(|| match (self.name(name), args, extra) {
            (",", [_, _], []) => Goal::All(
                self.terms.chain(term, &[atoms::COMMA]).into_iter().map(|part| self.goal(part, &[])).collect(),
            ),
            (";" | "|", [_, _], []) => {
                let branches = self.terms.chain(term, &[atoms::SEMICOLON, atoms::BAR]);
                Goal::Any(branches.into_iter().map(|branch| self.goal(branch, &[])).collect(), span)
            }
            ("->" | "*->", &[condition, then], []) => Goal::All(vec![self.condition(condition), self.goal(then, &[])]),
            ("\\+", &[goal], []) => Goal::Aside(Box::new(self.condition(goal))),
            ("!" | "true", [], []) | (".", [_, _], _) => Goal::TRUE,
            (":", &[module, goal], _) => self.qualified(module, |this| this.goal(goal, extra)),
            ("^", &[_, goal], []) => self.goal(goal, &[]),
            (">>", &[params, body], _) => self.lambda(params, body, extra),
            _ => self.call(name, args.iter().copied().map(Value::Term).chain(extra.iter().copied()).collect(), span),
        })
    }

    fn condition(&mut self, term: TermId) -> Goal<'a> {
        Goal::Condition(Box::new(self.goal(term, &[])))
    }

    /// `Free/[X, Y]>>Body`. It is copied before the call, so it binds nothing of the clause.
    fn lambda(&mut self, params: TermId, body: TermId, extra: &[Value]) -> Goal<'a> {
        let list = self.terms.infix(params, atoms::SLASH).map_or(params, |(_, list)| list);
        let Term::List(params, None) = self.terms.get(list) else { return Goal::TRUE };
        let Some(passed_on) = extra.get(params.len()..) else { return Goal::TRUE };
        let unify = |(&param, &value)| Goal::Unify(Value::Term(param), value, self.terms.span(param));
        let mut goals: Vec<Goal> = params.iter().zip(extra).map(unify).collect();
        goals.push(self.goal(body, passed_on));
        Goal::All(goals)
    }

    fn grammar(&mut self, term: TermId, before: Value, after: Value) -> Goal<'a> {
        let span = self.terms.span(term);
        let nothing_read = || Goal::Unify(before, after, span);
        let (name, args) = match self.terms.get(term) {
            Term::List([], None) => return nothing_read(),
            Term::List(..) | Term::Text(..) => {
                let is_list = |value| Goal::Has(value, Kinds::LIST.into(), Wanter::Grammar(span));
                return Goal::All(vec![is_list(before), is_list(after)]);
            }
            Term::Atom(name) => (name, &[][..]),
            Term::Compound(name, args) => (name, args),
            _ => return Goal::TRUE,
        };
        self.lowered.commits |= matches!(self.name(name), "!" | "->");
        deeper(|| match (self.name(name), args) {
            (",", [_, _]) => {
                let parts = self.terms.chain(term, &[atoms::COMMA]);
                let last_reader = parts.iter().rposition(|&part| !self.reads_nothing(part)).unwrap_or(0);
                let (mut goals, mut from) = (Vec::new(), before);
                for (index, part) in parts.into_iter().enumerate() {
                    let to = match index == last_reader {
                        true => after,
                        false if self.reads_nothing(part) => from,
                        false => self.hidden(),
                    };
                    goals.push(self.grammar(part, from, to));
                    from = to;
                }
                Goal::All(goals)
            }
            (";" | "|", [_, _]) => {
                let branches = self.terms.chain(term, &[atoms::SEMICOLON, atoms::BAR]);
                Goal::Any(branches.into_iter().map(|branch| self.grammar(branch, before, after)).collect(), span)
            }
            ("->" | "*->", &[condition, then]) => {
                let middle = if self.reads_nothing(condition) { before } else { self.hidden() };
                let condition = Goal::Condition(Box::new(self.grammar(condition, before, middle)));
                Goal::All(vec![condition, self.grammar(then, middle, after)])
            }
            ("\\+", &[body]) => {
                let rest = self.hidden();
                let condition = Goal::Condition(Box::new(self.grammar(body, before, rest)));
                Goal::All(vec![Goal::Aside(Box::new(condition)), nothing_read()])
            }
            ("{}", &[goal]) => Goal::All(vec![self.goal(goal, &[]), nothing_read()]),
            ("!" | "{}", []) => nothing_read(),
            (":", &[module, body]) => self.qualified(module, |this| this.grammar(body, before, after)),
            _ => self.goal(term, &[before, after]),
        })
    }

    fn reads_nothing(&self, term: TermId) -> bool {
        let part = self.terms.callable(term).map(|(name, args)| (self.name(name), args.len()));
        matches!(part, Some(("!", 0) | ("{}" | "\\+", 1)))
    }

    fn call(&mut self, name: Atom, args: Vec<Value>, span: Span) -> Goal<'a> {
        let Context { program, declarations, .. } = self.context;
        let (module, functor) = (self.lowered.clause.module, Functor::new(name, args.len()));
        self.reflects |= REFLECTIVE.contains(&self.name(name));
        let callee = match self.qualifier.map(|module| self.terms.atom(module)) {
            _ if declarations.untyped.contains(&(module, functor)) => Callee::Unknown,
            Some(None) => Callee::Unknown,
            qualifier => program.resolve(module, qualifier.flatten(), functor),
        };
        let mut call = Call { functor, args, span, typings: &[], inferred: None, closures: Vec::new() };
        // A copy of a library that is among the files is known from outside by its shipped types.
        let library = match callee {
            Callee::Library(library, functor) => Some((library, functor)),
            Callee::Defined(id) => {
                let predicate = &program.predicates[id];
                let library = program.modules[predicate.module].library.filter(|_| predicate.module != module);
                library.map(|library| (library, predicate.functor))
            }
            _ => None,
        };
        let shipped = library.and_then(|(library, functor)| declarations.shipped(program, library, functor));
        match (declarations.external.get(&(module, functor)), shipped, callee) {
            (Some(typings), ..) => call.typings = typings,
            (_, _, Callee::Undefined) => self.undefined.push((functor, span)),
            (_, Some(typing), _) => {
                if let Some(report) = keys::misplaced(self.context, self.file, &call, typing) {
                    self.lowered.reports.push(report);
                    return Goal::TRUE;
                }
                if let Some(goal) = library.and_then(|(library, _)| self.control(library, &call, typing)) {
                    return goal;
                }
                call.typings = std::slice::from_ref(typing);
            }
            (_, _, Callee::Defined(id)) => {
                let predicate = &program.predicates[id];
                if !declarations.untyped.contains(&(predicate.module, predicate.functor)) {
                    call.typings = declarations.own.get(&id).map_or(&[], Vec::as_slice);
                    let is_declared = call.typings.iter().any(|typing| matches!(typing.origin, Origin::Declared(_)));
                    call.inferred = (!is_declared).then_some(id);
                    self.lowered.callees.extend(call.inferred);
                }
                if !call.typings.iter().flat_map(|typing| &typing.params).any(|param| param.role != Role::Value) {
                    predicate.meta.iter().enumerate().for_each(|(at, &meta)| self.closure(&mut call, at, meta));
                }
            }
            _ => {}
        }
        self.roles(call)
    }

    /// Translates the arguments that a declaration marks as more than values.
    fn roles(&mut self, mut call: Call<'a>) -> Goal<'a> {
        let mut formatted = Vec::new();
        for (at, param) in call.typings.first().iter().flat_map(|typing| typing.params.iter().enumerate()) {
            match &param.role {
                Role::Closure { extra, .. } => self.closure(&mut call, at, Meta::Closure(extra.len() as u16)),
                Role::Grammar => self.closure(&mut call, at, Meta::Grammar),
                Role::Changed => self.lowered.assigns = true,
                Role::Template => formatted = self.formatted(&call.args[at..]).unwrap_or_default(),
                _ => {}
            }
        }
        let call = Goal::Call(Box::new(call));
        if formatted.is_empty() { call } else { Goal::All(formatted.into_iter().chain([call]).collect()) }
    }

    fn closure(&mut self, call: &mut Call<'a>, position: usize, meta: Meta) {
        let (Value::Term(term), first) = (call.args[position], self.lowered.variables) else { return };
        let goal = match meta {
            Meta::Plain | Meta::Qualified => return,
            Meta::Closure(extra) => {
                let extra: Vec<Value> = (0..extra).map(|_| self.hidden()).collect();
                let goal = self.goal(term, &extra);
                return call.closures.push(Closure { position, goal, extra: first..first + extra.len() as u32 });
            }
            Meta::Grammar => {
                let (before, after) = (self.hidden(), self.hidden());
                self.grammar(term, before, after)
            }
        };
        call.closures.push(Closure { position, goal, extra: first..first });
    }

    /// The built-ins that are control constructs in all but syntax.
    fn control(&mut self, library: &Library, call: &Call<'a>, typing: &'a Typing) -> Option<Goal<'a>> {
        use Value::Term as T;
        let (span, functor) = (call.span, call.functor);
        let wanter = |position| Wanter::Argument { functor, position, span, typing: Some(typing), inferred: None };
        Some(match (library.module, self.name(functor.name), &call.args[..]) {
            ("system", "=", &[left, right]) => Goal::Unify(left, right, span),
            ("system", "==", &[left, right]) => Goal::Condition(Box::new(Goal::Unify(left, right, span))),
            ("system", "var" | "attvar", &[value]) => Goal::IsUnbound(value),
            ("system", "call" | "once" | "$", [T(goal), extra @ ..]) => self.goal(*goal, extra),
            ("system", "not", &[T(goal)]) => Goal::Aside(Box::new(self.condition(goal))),
            ("system", "ignore", &[T(goal)]) => Goal::Any(vec![self.condition(goal), Goal::TRUE], span),
            ("system", "catch" | "catch_with_backtrace", &[T(goal), _, T(recovery)]) => {
                Goal::Any(vec![self.condition(goal), self.goal(recovery, &[])], span)
            }
            ("system", "forall", &[T(each), T(goal)]) => {
                Goal::Aside(Box::new(Goal::All(vec![self.condition(each), self.goal(goal, &[])])))
            }
            ("system", "setup_call_cleanup", &[T(setup), T(goal), T(cleanup)]) => {
                let (setup, goal, cleanup) = (self.goal(setup, &[]), self.goal(goal, &[]), self.goal(cleanup, &[]));
                Goal::All(vec![setup, goal, Goal::Aside(Box::new(cleanup))])
            }
            ("system", "phrase", [T(body), lists @ ..]) => {
                let mut goals: Vec<Goal> =
                    (1..).zip(lists).map(|(at, &list)| Goal::Has(list, Kinds::LIST.into(), wanter(at))).collect();
                let after = lists.get(1).copied().unwrap_or_else(|| self.hidden());
                goals.push(self.grammar(*body, lists[0], after));
                Goal::All(goals)
            }
            ("system", "findall" | "bagof" | "setof", &[T(template), T(goal), T(list)]) => {
                Goal::Collect { template, goal: Box::new(self.condition(goal)), list, wanter: wanter(2) }
            }
            ("aggregate", "aggregate_all", &[T(spec), T(goal), T(result)]) => {
                let (name, args) = self.terms.callable(spec)?;
                let kinds = match (self.name(name), args) {
                    ("bag" | "set", &[template]) => {
                        let goal = Box::new(self.condition(goal));
                        return Some(Goal::Collect { template, goal, list: result, wanter: wanter(2) });
                    }
                    ("count", []) => Kinds::INTEGER,
                    ("sum", [_]) => Kinds::NUMBER,
                    _ => return None,
                };
                let counted = Goal::Aside(Box::new(self.condition(goal)));
                Goal::All(vec![counted, Goal::Has(T(result), kinds.into(), wanter(2))])
            }
            ("error", word @ ("must_be" | "is_of_type"), &[T(ty), value]) => {
                let ty = self.context.declarations.mentioned(self.context.program, self.lowered.clause.file, ty);
                let wanter = Wanter::Argument { functor, position: 1, span, typing: None, inferred: None };
                if word == "must_be" { Goal::Has(value, ty, wanter) } else { Goal::Is(value, ty, wanter) }
            }
            _ => return None,
        })
    }

    /// What a template wants of the arguments after it, if both are written out.
    fn formatted(&mut self, args: &[Value]) -> Option<Vec<Goal<'a>>> {
        let &[Value::Term(template), Value::Term(list), ..] = args else { return None };
        let wanted = match self.terms.get(template) {
            Term::Atom(text) | Term::Text(_, text) => format::arguments(self.name(text))?,
            Term::List([], None) => Vec::new(),
            _ => return None,
        };
        let given = match self.terms.get(list) {
            Term::List(items, None) => items,
            Term::Atom(_) | Term::Integer | Term::Float | Term::Text(Text::String, _) => std::slice::from_ref(&list),
            _ => return None,
        };
        if wanted.len() != given.len() {
            let count = |n| format!("{n} argument{}", if n == 1 { "" } else { "s" });
            let message = format!("the format takes {}, but is given {}", count(wanted.len()), given.len());
            let diagnostic = Diagnostic::new(message)
                .label(&self.file.source, self.terms.span(list), count(given.len()))
                .label(&self.file.source, self.terms.span(template), format!("takes {}", wanted.len()));
            self.lowered.reports.push(Report::new(Kind::Type, diagnostic));
            return None;
        }
        let goal = |((directive, wants), &arg)| {
            let ty = match wants {
                Wants::Anything => return None,
                Wants::Number => self.context.declarations.evaluable.clone(),
                Wants::Integer => Kinds::INTEGER.into(),
                Wants::Text => Kinds(Kinds::ALL.0 & !Kinds::COMPOUND.0).into(),
            };
            Some(Goal::Has(Value::Term(arg), ty, Wanter::Format(directive, self.terms.span(template))))
        };
        Some(wanted.into_iter().zip(given).filter_map(goal).collect())
    }
}
