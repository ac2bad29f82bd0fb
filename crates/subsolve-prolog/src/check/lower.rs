//! Translates a clause into goals.

use super::format::{self, Wants};
use super::goal::{Call, Closure, Goal, Lowered, Mention, Referent, Value};
use super::occurrences::Occurrences;
use super::undefined::Unresolved;
use super::wording::Wanter;
use super::{Context, keys};
use crate::project::{Callee, Clause, File, Library, Meta, Neck};
use crate::syntax::{Atom, Functor, Term, TermId, Terms, Text, atoms, deeper};
use crate::types::{Kinds, Origin, Role, Type, Typing};
use crate::{Report, Rule};

/// A clause that calls one of these finds out what is defined while it runs.
const REFLECTIVE: [&str; 2] = ["current_predicate", "predicate_property"];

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
        expected_failures: Vec::new(),
        calls_documented: false,
        unresolved: Vec::new(),
        mentions: Vec::new(),
        reports: Vec::new(),
    };
    let mut lowering = Lowering {
        context,
        file,
        terms,
        qualifier: None,
        catches: 0,
        closures: 0,
        reflects: false,
        has_atom_test: false,
        lowered,
    };
    lowering.lowered.body = lowering.body(clause);
    lowering.finish()
}

struct Lowering<'a> {
    context: Context<'a>,
    file: &'a File,
    terms: &'a Terms,
    /// The innermost `module:` around the goal at hand.
    qualifier: Option<TermId>,
    /// How many `catch/3` that may catch an unknown procedure, and how many closures, stand around it.
    catches: u32,
    closures: u32,
    reflects: bool,
    has_atom_test: bool,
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
        let clause = self.lowered.clause;
        let (program, head) = (self.context.program, self.terms.functor(clause.head));
        // A clause that only stands in for what an expansion puts there.
        let is_stand_in = clause.body.is_some_and(|body| self.terms.atom(body).is_some())
            && head.is_some_and(|it| {
                it.arity > 0 && clause.neck == Neck::Rule && program.is_rewritten(clause.module, it.name)
            });
        let is_guarded = is_stand_in || self.reflects || clause.conditional || clause.expects_failure;
        self.lowered.unresolved.iter_mut().for_each(|call| call.is_guarded |= is_guarded);
        if clause.expects_failure {
            self.lowered.expected_failures.push(self.terms.span(clause.sentence.term));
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
            ("\\+", &[goal], []) => Goal::Aside(Box::new(self.failing(goal))),
            ("!" | "true", [], []) | (".", [_, _], _) => Goal::TRUE,
            (":", &[module, goal], _) => self.qualified(module, |this| this.goal(goal, extra)),
            ("^", &[_, goal], []) => self.goal(goal, &[]),
            (">>", &[params, body], _) => self.lambda(params, body, extra),
            ("\\", &[body], [_, ..]) | ("+\\", &[_, body], _) => self.curried(body, extra),
            _ => {
                let goal =
                    self.call(name, args.iter().copied().map(Value::Term).chain(extra.iter().copied()).collect(), term);
                self.with_dicts(term, goal)
            }
        })
    }

    /// `Dict.key` in a goal's arguments needs a dict, or a list of pairs.
    fn with_dicts(&self, term: TermId, goal: Goal<'a>) -> Goal<'a> {
        let is_plain =
            matches!(&goal, Goal::Unify(..)) || matches!(&goal, Goal::Call(call) if call.closures.is_empty());
        if !is_plain || !self.file.flags.is_swi() || !self.file.text(term).contains('.') {
            return goal;
        }
        let dict = |access: TermId| {
            let (dict, key) = self.terms.infix(access, atoms::DOT)?;
            self.terms
                .var(dict)
                .and(self.terms.callable(key))
                .filter(|_| self.terms.span(dict).start == self.terms.span(access).start)?;
            let ty = self.context.declarations.hierarchy.join(&Type::compound(atoms::DICT, []), &Kinds::LIST.into());
            Some(Goal::Has(Value::Term(dict), ty, Wanter::Access(self.terms.span(access))))
        };
        let is_data = |&arg: &TermId| {
            self.terms.infix(arg, atoms::COMMA).is_none() && self.terms.infix(arg, atoms::SEMICOLON).is_none()
        };
        let parts = self.terms.children(term).iter().copied().filter(is_data).flat_map(|arg| self.terms.subterms(arg));
        Goal::All(parts.filter_map(dict).chain([goal]).collect())
    }

    /// A goal that is meant to fail, or to raise an error.
    fn failing(&mut self, term: TermId) -> Goal<'a> {
        self.lowered.expected_failures.push(self.terms.span(term));
        self.condition(term)
    }

    fn caught(&mut self, goal: TermId, catcher: TermId) -> Goal<'a> {
        let catcher = self.written_out(catcher);
        let formal = self.terms.children(catcher).first().copied().unwrap_or(catcher);
        let catches =
            u32::from(self.terms.callable(formal).is_none_or(|(name, _)| self.name(name) == "existence_error"));
        self.catches += catches;
        // A catcher that names another exception shows that the goal is meant to work.
        let is_other = self.terms.callable(formal).is_some_and(|(name, args)| match (self.name(name), args) {
            ("existence_error", &[what, ..]) => {
                self.terms.atom(what).is_some_and(|what| self.name(what) != "procedure")
            }
            (name, _) => matches!(
                name,
                "permission_error" | "syntax_error" | "io_error" | "timeout_error" | "time_limit_exceeded"
            ),
        });
        let goal = if is_other { self.condition(goal) } else { self.failing(goal) };
        self.catches -= catches;
        goal
    }

    /// The term that a variable is made equal to at the start of the clause, or else the term itself.
    fn written_out(&self, term: TermId) -> TermId {
        let (Some(var), Some(body)) = (self.terms.var(term), self.lowered.clause.body) else { return term };
        let equations = self.terms.subterms(body).take(64).filter_map(|goal| self.terms.infix(goal, atoms::EQUALS));
        equations.into_iter().find(|&(left, _)| self.terms.var(left) == Some(var)).map_or(term, |(_, right)| right)
    }

    fn condition(&mut self, term: TermId) -> Goal<'a> {
        Goal::Condition(Box::new(self.goal(term, &[])))
    }

    /// `Free/[X, Y]>>Body`. It is copied before the call, so it binds nothing of the clause.
    fn lambda(&mut self, params: TermId, body: TermId, extra: &[Value]) -> Goal<'a> {
        let list = self.terms.infix(params, atoms::SLASH).map_or(params, |(_, list)| list);
        let Term::List(params, None) = self.terms.get(list) else { return Goal::TRUE };
        let Some(passed_on) = extra.get(params.len()..) else { return Goal::TRUE };
        self.applied(params, extra, body, passed_on)
    }

    /// `\X^Y^Body`, of `library(lambda)` and `library(yall)`.
    fn curried(&mut self, mut body: TermId, extra: &[Value]) -> Goal<'a> {
        let mut params = Vec::new();
        while let Some((param, rest)) = self.terms.infix(body, atoms::CARET).filter(|_| params.len() < extra.len()) {
            params.push(param);
            body = rest;
        }
        self.applied(&params, extra, body, &extra[params.len()..])
    }

    fn applied(&mut self, params: &[TermId], extra: &[Value], body: TermId, passed_on: &[Value]) -> Goal<'a> {
        let own = params.iter().flat_map(|&param| self.terms.subterms(param)).filter_map(|part| self.terms.var(part));
        let mut goals: Vec<Goal> = own.filter(|_| self.closures > 0).map(Goal::Shadow).collect();
        let unify = |(&param, &value)| Goal::Unify(Value::Term(param), value, self.terms.span(param));
        goals.extend(params.iter().zip(extra).map(unify));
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
                self.lowered.expected_failures.push(span);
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

    fn call(&mut self, name: Atom, args: Vec<Value>, term: TermId) -> Goal<'a> {
        let (Context { program, declarations, .. }, span) = (self.context, self.terms.span(term));
        let (module, functor) = (self.lowered.clause.module, Functor::new(name, args.len()));
        self.has_atom_test |= matches!(self.name(name), "atom" | "atomic");
        self.reflects |= REFLECTIVE.contains(&self.name(name));
        let callee = match self.qualifier.map(|module| self.terms.atom(module)) {
            _ if declarations.untyped.contains(&(module, functor)) => Callee::Unknown,
            Some(None) => Callee::Unknown,
            qualifier => program.resolve(module, qualifier.flatten(), functor),
        };
        let referent = match callee {
            _ if !self.context.options.references => None,
            Callee::Defined(id) => Some(Referent::Defined(id)),
            Callee::Library(library, there) => Some(Referent::Library(library, there)),
            _ => None,
        };
        self.lowered.mentions.extend(referent.map(|referent| Mention { term, functor, referent }));
        let mut call = Call { functor, args, span, typings: &[], enforced: None, inferred: None, closures: Vec::new() };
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
            (_, _, Callee::Undefined(module)) => self.lowered.unresolved.push(Unresolved {
                module,
                functor,
                term,
                is_guarded: self.catches > 0,
                is_closure: self.closures > 0 && call.args.iter().any(|arg| arg.term().is_none()),
            }),
            (_, Some(typing), _) => {
                if let Some(report) = keys::misplaced(self.context, self.file, &call, typing) {
                    self.lowered.reports.push(report);
                    return Goal::TRUE;
                }
                if let Some(goal) = library.and_then(|(library, _)| self.control(library, &call, typing)) {
                    return goal;
                }
                call.typings = std::slice::from_ref(typing);
                call.enforced = library.and_then(|(library, functor)| declarations.enforced(program, library, functor));
            }
            (_, _, Callee::Defined(id)) => {
                let predicate = &program.predicates[id];
                if !declarations.untyped.contains(&(predicate.module, predicate.functor)) {
                    call.typings = declarations.own.get(&id).map_or(&[], Vec::as_slice);
                    let is_declared = call.typings.iter().any(|typing| matches!(typing.origin, Origin::Declared(_)));
                    call.inferred = (!is_declared).then_some(id);
                    self.lowered.callees.extend(call.inferred);
                    self.lowered.calls_documented |= !is_declared && call.typings.iter().any(Typing::gives_types);
                }
                if !call.typings.iter().flat_map(|typing| &typing.params).any(|param| param.role != Role::Value) {
                    predicate.meta.iter().enumerate().for_each(|(at, &meta)| self.closure(&mut call, at, meta));
                }
                // A helper that negates or catches its goal is how a test expects failure.
                let tries = |clause: &Clause| {
                    let body = clause.body.map_or("", |body| program.files[clause.file].text(body));
                    ["\\+", "catch(", "fail", "false"].iter().any(|word| body.contains(word))
                };
                if !call.closures.is_empty() && predicate.clauses.iter().any(tries) {
                    let goals = call
                        .closures
                        .iter()
                        .filter(|it| it.extra.is_empty())
                        .filter_map(|it| call.args[it.position].term());
                    self.lowered.expected_failures.extend(goals.map(|goal| self.terms.span(goal)));
                }
            }
            (_, _, Callee::Library(library, there)) => {
                let marks = library.meta(self.name(there.name), there.arity);
                marks.enumerate().for_each(|(at, meta)| self.closure(&mut call, at, meta));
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
                Role::Template => formatted = self.formatted(&call, at).unwrap_or_default(),
                _ => {}
            }
        }
        let call = Goal::Call(Box::new(call));
        if formatted.is_empty() { call } else { Goal::All(formatted.into_iter().chain([call]).collect()) }
    }

    fn closure(&mut self, call: &mut Call<'a>, position: usize, meta: Meta) {
        let (Value::Term(term), first) = (call.args[position], self.lowered.variables) else { return };
        // Where `//` is no mark, a grammar body is declared as a closure with two more arguments.
        let is_body = self
            .terms
            .callable(term)
            .is_some_and(|(name, args)| matches!((self.name(name), args), ("," | "|" | ";", [_, _]) | ("{}", [_])));
        let goal = match meta {
            Meta::Closure(2) if is_body => return self.closure(call, position, Meta::Grammar),
            Meta::Plain | Meta::Qualified => return,
            Meta::Closure(extra) => {
                let extra: Vec<Value> = (0..extra).map(|_| self.hidden()).collect();
                self.closures += 1;
                let goal = self.goal(term, &extra);
                self.closures -= 1;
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
        let module = if library.is_built_in() { "system" } else { library.module };
        Some(match (module, self.name(functor.name), &call.args[..]) {
            // Outside SWI-Prolog `[]` is an atom, and the types count it with the lists.
            ("system", "=" | "==", &[T(left), T(right)]) if self.may_be_atom_nil(left, right) => Goal::TRUE,
            ("system", "=", &[left, right]) => Goal::Unify(left, right, span),
            ("system", "==", &[left, right]) => Goal::Condition(Box::new(Goal::Unify(left, right, span))),
            ("system", "=..", &[_, T(list)]) => return self.composed(list, wanter(1)),
            ("system", "var" | "attvar", &[value]) => Goal::IsUnbound(value),
            ("system", "call" | "once" | "$", [T(goal), extra @ ..]) => self.goal(*goal, extra),
            ("system", "not", &[T(goal)]) => Goal::Aside(Box::new(self.failing(goal))),
            ("system", "ignore", &[T(goal)]) => Goal::Any(vec![self.condition(goal), Goal::TRUE], span),
            ("system", "catch" | "catch_with_backtrace", &[T(goal), T(catcher), T(recovery)]) => {
                Goal::Any(vec![self.caught(goal, catcher), self.goal(recovery, &[])], span)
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

    fn may_be_atom_nil(&self, left: TermId, right: TermId) -> bool {
        let is_nil = |term| matches!(self.terms.get(term), Term::List([], None));
        self.has_atom_test && !self.file.flags.is_swi() && (is_nil(left) || is_nil(right))
    }

    /// The list of `=..` starts with a name. Returns a goal only if it does not.
    fn composed(&mut self, list: TermId, wanter: Wanter<'a>) -> Option<Goal<'a>> {
        let Term::List(&[name, ..], _) = self.terms.get(list) else { return None };
        let is_compound =
            self.terms.functor(name).is_some_and(|it| it.arity > 0 && !matches!(it.name, atoms::DOT | atoms::COLON));
        let atomic = Kinds(Kinds::ALL.0 & !Kinds::COMPOUND.0);
        is_compound.then(|| Goal::Has(Value::Term(name), atomic.into(), wanter))
    }

    /// What a template wants of the arguments after it, if both are written out.
    fn formatted(&mut self, call: &Call, at: usize) -> Option<Vec<Goal<'a>>> {
        let template = call.args[at].term()?;
        let list = call.args.get(at + 1).map_or(Some(template), |list| list.term())?;
        let wanted = match self.terms.get(template) {
            Term::Atom(text) | Term::Text(_, text) => format::arguments(self.name(text))?,
            Term::List([], None) => Vec::new(),
            // A number is text, but has no directive to take an argument.
            Term::Var(_) if matches!(self.terms.get(list), Term::List([_, ..], _)) => {
                let wanter = Wanter::Argument {
                    functor: call.functor,
                    position: at,
                    span: call.span,
                    typing: None,
                    inferred: None,
                };
                return Some(vec![Goal::Has(
                    Value::Term(template),
                    (Kinds::ATOM | Kinds::STRING | Kinds::LIST).into(),
                    wanter,
                )]);
            }
            _ => return None,
        };
        let given = match self.terms.get(list) {
            _ if list == template => &[],
            Term::List(items, None) => items,
            Term::Atom(_) | Term::Integer | Term::Float | Term::Text(Text::String, _) => std::slice::from_ref(&list),
            _ => return None,
        };
        if wanted.len() != given.len() {
            // The others print only when they are asked to.
            let rule = if self.name(call.functor.name) == "format" { Rule::FormatError } else { Rule::FormatMismatch };
            let diagnostic = format::mismatch(self.file, (template, wanted.len()), (list, given.len()));
            self.lowered.reports.push(Report::new(rule, diagnostic));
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
