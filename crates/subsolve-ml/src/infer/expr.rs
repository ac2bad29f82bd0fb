//! The typing rules for expressions.
//!
//! Where the wanted type is known, it is pushed into branches and parts. That is as general as inferring a type and
//! asking for it to be below, needs fewer variables, and puts errors and coercions at the leaves.

use subsolve::{Head, Type, Unknown, View};
use subsolve_source::Span;

use super::build::Types;
use super::{Checked, Checker, Need, Origin, Role, Stop};
use crate::declare::{Meaning, Space, Value};
use crate::syntax::ast::{Case, Expr, ExprKind, Literal, Path, Statement};

/// A type that the surroundings ask for, and why.
pub(super) type Wanted = Option<(Type, Need)>;

impl<'a> Checker<'a, '_> {
    pub(super) fn infer(&mut self, expr: &'a Expr<'a>) -> Checked<Type> {
        self.expr(expr, None)
    }

    pub(super) fn check(&mut self, expr: &'a Expr<'a>, ty: Type, need: Need) -> Checked<()> {
        self.expr(expr, Some((ty, need))).map(drop)
    }

    /// Gives the wanted type if there is one, and otherwise the expression's own.
    pub(super) fn expr(&mut self, expr: &'a Expr<'a>, wanted: Wanted) -> Checked<Type> {
        let own = self.nested(|checker| checker.rule(expr, wanted))?;
        self.probe(expr.span, own);
        Ok(match wanted {
            Some((ty, _)) if ty == own => ty,
            Some((ty, need)) => {
                let own = self.stamp(own, expr);
                self.flow(own, ty, expr.span, need);
                ty
            }
            None => self.stamp(own, expr),
        })
    }

    fn rule(&mut self, expr: &'a Expr<'a>, wanted: Wanted) -> Checked<Type> {
        let (span, hint) = (expr.span, wanted.map(|(ty, _)| ty));
        match expr.kind {
            ExprKind::Literal(Literal::String) => Ok(self.string(span, hint)),
            ExprKind::Literal(literal) => Ok(self.literal(literal)),
            ExprKind::Variable(path) => self.variable(path).inspect(|&ty| self.keep_inline_record_in(ty, span)),
            ExprKind::Construct(path, argument) => self.construct(path, argument, span, wanted),
            ExprKind::Tag(tag, argument) => self.tag(tag, argument),
            ExprKind::Function(cases) => self.function(cases, span, wanted),
            ExprKind::Apply(callee, arguments) => self.apply(callee, arguments, span),
            ExprKind::Block(statements, last) => self.block(statements, last, wanted),
            ExprKind::Match(scrutinee, cases) => self.match_with(scrutinee, cases, span, wanted),
            ExprKind::Try(body, handlers) => self.try_with(body, handlers, span, wanted),
            ExprKind::If(condition, yes, no) => self.conditional(condition, yes, no, span, wanted),
            ExprKind::Tuple(items) => self.tuple(items, wanted),
            ExprKind::List(elements) if self.has_own_lists(span) => {
                self.rule(self.declared.arena.alloc(Expr::conses(elements, span, self.declared.arena)), wanted)
            }
            ExprKind::List(elements) => self.collection("list", elements, span, wanted),
            ExprKind::Array(elements) => {
                self.is_expansive |= !elements.is_empty();
                self.collection("array", elements, span, wanted)
            }
            ExprKind::Record(base, fields) => self.record(base, fields, span, wanted),
            ExprKind::Field(record, field) => self.field(record, field),
            ExprKind::SetField(record, field, value) => self.set_field(record, field, value),
            ExprKind::While(..) | ExprKind::For(..) | ExprKind::Assert(_) => self.command(expr),
            ExprKind::Annotated(inner, written) => {
                let ty = self.annotation(written)?;
                self.expr(inner, Some((ty, Role::Annotation.by(written.span))))
            }
            ExprKind::Lazy(inner) => self.collection("lazy_t", std::slice::from_ref(inner), span, wanted),
        }
    }

    fn variable(&mut self, path: &'a Path<'a>) -> Checked<Type> {
        let may_be_free = self.loaded.term.is_some_and(|layout| layout.term <= path.span.start);
        if may_be_free && self.declared.scope.lacks(Space::Value, path) {
            self.known.free_variables.insert(path.name);
            return Ok(self.solver.fresh());
        }
        let (value, definition) = match self.declared.scope.find(Space::Value, path) {
            Ok(entry) => (entry.meaning.clone(), entry.span),
            Err(fault) => {
                self.declared.faults.push(fault);
                return Ok(self.solver.fresh());
            }
        };
        self.note_use(definition, path.span);
        let origin = Role::Use.by(definition.unwrap_or(path.span)).at(path.span);
        let ty = if let Meaning::Value(value) = value { self.use_of(&value, origin)? } else { self.solver.fresh() };
        Ok(self.stamp_definition(ty, definition))
    }

    /// The type of one use of a name.
    pub(super) fn use_of(&mut self, value: &Value<'a>, origin: Origin) -> Checked<Type> {
        Ok(match *value {
            Value::Monomorphic(ty) => ty,
            Value::Constrained(ref scheme) => {
                self.grow(scheme.size())?;
                // The story of a conflict goes through the local functions, and past the earlier definitions.
                let is_local = self.explaining.is_some_and(|item| item.start <= origin.need.by.start);
                self.solver.instantiate_with(scheme, |&own| if is_local { own } else { origin })
            }
            Value::Plain(general, number) => {
                let used = self.solver.fresh();
                let special = self.solver.tuple([self.plain_lets[number].fixed, used]);
                self.solver.instance(general, special, origin);
                self.plain_uses.push(number);
                used
            }
            Value::Written(template, quantified, others) => {
                let mut values = self.fresh_types(quantified);
                values.extend_from_slice(others);
                self.build(template, &values, origin.span)?
            }
            Value::Alias(alias) => self.alias_type(*alias, origin.span)?,
            Value::Broken => self.solver.fresh(),
        })
    }

    fn tag(&mut self, tag: &str, argument: Option<&'a Expr<'a>>) -> Checked<Type> {
        let payload = match argument {
            Some(argument) => self.infer(argument)?,
            None => self.basic("unit", &[]),
        };
        Ok(self.solver.variant([(tag, payload)]))
    }

    fn function(&mut self, cases: &'a [Case<'a>], span: Span, wanted: Wanted) -> Checked<Type> {
        self.harmless(|checker| match wanted.zip(checker.function_parts(wanted.map(|(ty, _)| ty))) {
            Some(((whole, need), (parameter, result))) => {
                checker.cases(cases, parameter, span, Some((result, need))).map(|_| whole)
            }
            None => {
                let parameter = checker.solver.fresh();
                let result = wanted.map(|_| checker.meeting(None, span));
                if let Some((result, _)) = result {
                    let whole = checker.solver.function(parameter, result);
                    checker.foresee(whole, wanted.map(|(ty, _)| ty));
                }
                let result = checker.cases(cases, parameter, span, result)?;
                Ok(checker.solver.function(parameter, result))
            }
        })
    }

    fn apply(&mut self, callee: &'a Expr<'a>, arguments: &'a [Expr<'a>], span: Span) -> Checked<Type> {
        // As in OCaml, `f @@ x` is `f x`, so is `x |> f` unless `f` could learn from `x`, and `raise v` counts as a value.
        if let [_, function] = arguments
            && self.is_primitive(callee, &["|>"])
            && is_inferred(function)
        {
            return self.nested(|checker| checker.apply(function, &arguments[..1], span));
        }
        if let [function, _] = arguments
            && self.is_primitive(callee, &["@@"])
        {
            return self.nested(|checker| checker.apply(function, &arguments[1..], span));
        }
        self.is_expansive |= !self.is_primitive(callee, &["raise", "raise_notrace"]) || arguments.len() > 1;
        let (mut ty, mut rest) = (self.infer(callee)?, arguments);
        while let Some(((argument, later), (parameter, result))) = rest.split_first().zip(self.function_parts(Some(ty)))
        {
            self.check(argument, parameter, Role::Argument.by(callee.span))?;
            (ty, rest) = (result, later);
        }
        if rest.is_empty() {
            return Ok(ty);
        }
        // Each argument has a constraint of its own, so that a story or a coercion can point at it.
        let (parameters, result) = (self.fresh_types(rest.len()), self.solver.fresh());
        let wanted = parameters.iter().rev().fold(result, |result, &parameter| self.solver.function(parameter, result));
        let applied =
            arguments[..arguments.len() - rest.len()].last().map_or(callee.span, |last| callee.span.to(last.span));
        self.flow(ty, wanted, applied, Role::Callee.by(span));
        // If only functions can be called, this loses nothing, and coerces the arguments in place of the function.
        if self.sites.is_some() && self.solver.signature().children(Head::FUNCTION).next().is_none() {
            self.solver.subtype(wanted, ty, Role::Callee.by(span).at(applied));
        }
        for (argument, parameter) in rest.iter().zip(parameters) {
            self.check(argument, parameter, Role::Argument.by(callee.span))?;
        }
        Ok(result)
    }

    fn is_primitive(&self, callee: &Expr<'a>, names: &[&str]) -> bool {
        matches!(callee.kind, ExprKind::Variable(path) if names.contains(&path.name)
            && self.declared.scope.find(Space::Value, path).is_ok_and(|entry| entry.span.is_none()))
    }

    fn block(&mut self, statements: &'a [Statement<'a>], last: &'a Expr<'a>, wanted: Wanted) -> Checked<Type> {
        self.scoped(|checker| {
            for statement in statements {
                match statement {
                    Statement::Let(bindings) => checker.let_bindings(bindings, false).map(drop)?,
                    Statement::Do(expr) => checker.harmless(|checker| checker.infer(expr)).map(drop)?,
                    Statement::Exception(exception) => {
                        checker.is_expansive = true;
                        checker.declared.exception(exception);
                    }
                    Statement::Alias((name, path)) => {
                        let module = checker.declared.accept(checker.declared.scope.module(path));
                        module.into_iter().for_each(|module| checker.declared.bind(*name, Meaning::Module(module)));
                    }
                    Statement::Open(path) => checker.open(path)?,
                }
            }
            checker.expr(last, wanted)
        })
    }

    pub(super) fn open(&mut self, path: &Path<'a>) -> Checked<()> {
        let Some(module) = self.declared.accept(self.declared.scope.module(path)) else { return Ok(()) };
        self.declared.check_openable(module, path.span);
        self.open_module(module, false)
    }

    pub(super) fn open_module(&mut self, module: usize, exported: bool) -> Checked<()> {
        let limit = Stop::Unknown(Unknown::Limit("the program's modules have more names than the limit"));
        self.work_since_poll += self.declared.scope.open(module, exported).ok_or(limit)?;
        self.grow(0)
    }

    fn try_with(&mut self, body: &'a Expr<'a>, handlers: &'a [Case<'a>], span: Span, wanted: Wanted) -> Checked<Type> {
        self.is_expansive = true;
        let (wanted, exn) = (Some(self.meeting(wanted, span)), self.basic("exn", &[]));
        self.expr(body, wanted)?;
        self.cases(handlers, exn, span, wanted)
    }

    fn conditional(
        &mut self,
        condition: &'a Expr<'a>,
        yes: &'a Expr<'a>,
        no: Option<&'a Expr<'a>>,
        span: Span,
        wanted: Wanted,
    ) -> Checked<Type> {
        self.harmless(|checker| checker.check_basic(condition, "bool", span))?;
        let Some(no) = no else { return self.check_basic(yes, "unit", span).map(|()| self.basic("unit", &[])) };
        let wanted = Some(self.meeting(wanted, span));
        self.expr(yes, wanted)?;
        self.expr(no, wanted)
    }

    /// Where several branches end.
    pub(super) fn meeting(&mut self, wanted: Wanted, span: Span) -> (Type, Need) {
        wanted.unwrap_or_else(|| (self.solver.fresh(), Role::Branch.by(span)))
    }

    fn tuple(&mut self, items: &'a [Expr<'a>], wanted: Wanted) -> Checked<Type> {
        if let Some(((whole, need), View::Tuple(parts))) = wanted.map(|wanted| (wanted, self.solver.view(wanted.0)))
            && parts.len() == items.len()
        {
            return items.iter().zip(parts).try_for_each(|(item, part)| self.check(item, part, need)).map(|()| whole);
        }
        let Some((whole, _)) = wanted else {
            let parts: Types = items.iter().map(|item| self.infer(item)).collect::<Checked<_>>()?;
            return Ok(self.solver.tuple(parts));
        };
        let parts = self.fresh_types(items.len());
        let own = self.solver.tuple(parts.iter().copied());
        self.foresee(own, Some(whole));
        items.iter().zip(parts).try_for_each(|(item, part)| self.check(item, part, Role::Element.by(item.span)))?;
        Ok(own)
    }

    fn collection(&mut self, name: &str, elements: &'a [Expr<'a>], span: Span, wanted: Wanted) -> Checked<Type> {
        let (whole, arguments, need) = self.target(self.declared.basic(name), wanted, Role::Element.by(span));
        elements.iter().try_for_each(|element| self.check(element, arguments[0], need))?;
        Ok(whole)
    }

    fn command(&mut self, expr: &'a Expr<'a>) -> Checked<Type> {
        self.is_expansive |= !matches!(expr.kind, ExprKind::Assert(_));
        match expr.kind {
            ExprKind::Assert(Expr { kind: ExprKind::Construct(Path { name: "false", .. }, None), .. }) => {
                return Ok(self.solver.fresh());
            }
            ExprKind::Assert(condition) => self.check_basic(condition, "bool", expr.span)?,
            ExprKind::While(condition, body) => {
                self.check_basic(condition, "bool", expr.span)?;
                self.infer(body)?;
            }
            ExprKind::For(counter, [from, to, body]) => self.scoped(|checker| {
                [from, to].into_iter().try_for_each(|bound| checker.check_basic(bound, "int", expr.span))?;
                let int = checker.basic("int", &[]);
                counter.names().into_iter().for_each(|name| checker.bind_monomorphic(name, int));
                checker.infer(body).map(drop)
            })?,
            _ => {}
        }
        Ok(self.basic("unit", &[]))
    }

    /// Checks a part of the expression at `whole`, which starts with a keyword.
    pub(super) fn check_basic(&mut self, expr: &'a Expr<'a>, name: &str, whole: Span) -> Checked<()> {
        let ty = self.basic(name, &[]);
        self.check(expr, ty, Role::Keyword.by(whole))
    }

    /// Runs `inner` for a bound term, and says whether that is a value.
    pub(super) fn value_or_not<T>(&mut self, inner: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<(T, bool)> {
        let was_expansive = std::mem::take(&mut self.is_expansive);
        let checked = inner(self)?;
        let is_value = !self.is_expansive;
        self.is_expansive |= was_expansive;
        Ok((checked, is_value))
    }

    /// Runs `inner` for a part whose effects cannot reach the value of the whole.
    fn harmless<T>(&mut self, inner: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let before = self.is_expansive;
        let checked = inner(self);
        self.is_expansive = before;
        checked
    }
}

/// Whether OCaml finds the term's type without a look at what is wanted of it.
fn is_inferred(term: &Expr) -> bool {
    let is_plain = |statement: &Statement| matches!(statement, Statement::Do(_) | Statement::Open(_));
    match term.kind {
        ExprKind::Variable(_) | ExprKind::Apply(..) | ExprKind::Field(..) | ExprKind::Annotated(..) => true,
        ExprKind::Block(statements, last) => statements.iter().all(is_plain) && crate::with_stack(|| is_inferred(last)),
        ExprKind::If(_, yes, Some(no)) => crate::with_stack(|| is_inferred(yes) && is_inferred(no)),
        _ => false,
    }
}
