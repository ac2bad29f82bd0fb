//! The constraints of one statement. Their origins are spans.

use std::collections::HashMap;

use subsolve::{Answer, Budget, Feature, Solution, Solver, Type};
use subsolve_source::{Diagnostic, Span};

use super::{Checked, Declarations, Scope};
use crate::syntax::{self, Expr, Form, Shape, Statement, Test};

pub struct Inference<'a> {
    scope: &'a Scope<'a>,
    pub declared: &'a Declarations<'a>,
    pub solver: Solver<Span>,
    /// The names that are bound within the statement.
    locals: Vec<(&'a str, Type)>,
    /// What errors call the variables.
    pub names: HashMap<Type, &'a str>,
}

impl<'a> Inference<'a> {
    pub fn new(scope: &'a Scope<'a>) -> Inference<'a> {
        let mut solver = Solver::new(&scope.signature);
        [Feature::Unions, Feature::Intersections, Feature::Wildcards].into_iter().for_each(|it| solver.allow(it));
        Inference { scope, declared: scope.declared, solver, locals: Vec::new(), names: HashMap::new() }
    }

    pub fn solve(self, span: Span) -> Checked<Solution> {
        let conflict = match self.solver.solve(&Budget::default()) {
            Answer::Sat(solution) => return Ok(solution),
            Answer::Unknown(why) => return Err(self.declared.error(span, why)),
            Answer::Unsat(conflict) => conflict,
        };
        let story = conflict.explain_in(self.declared, |ty| Some(self.names.get(&ty)?.to_string()));
        let (source, error) = (self.declared.source, Diagnostic::new(story.message));
        Err(story.steps.into_iter().fold(error, |error, step| error.label(source, *step.origin, step.message)))
    }

    /// A variable that errors call by the text at this place. Its bound keeps it from staying free.
    pub fn variable(&mut self, span: Span) -> Type {
        let (variable, text) = (self.solver.fresh(), &self.declared.source.text()[span.range()]);
        self.names.insert(variable, text.lines().next().unwrap_or_default());
        self.solver.subtype(variable, self.declared.top, span);
        variable
    }

    /// A type of the program's text. The arguments of its classes must be within their bounds.
    pub fn written(&mut self, ty: &syntax::Type) -> Checked<Type> {
        let whole = self.solver.fill(&self.declared.pattern(ty, self.scope.generics)?, &self.scope.labels);
        let parts = ty.parts().into_iter().map(|it| it.map(|part| self.written(part)).transpose());
        if let (parts, Shape::Named(name, _)) = (parts.collect::<Checked<Vec<_>>>()?, &ty.0)
            && let Some(parameters) = self.declared.bounds.get(name)
        {
            for ((label, parameter), part) in self.solver.fresh_parameters(parameters, ty.1).into_iter().zip(parts) {
                self.names.insert(parameter, label);
                self.solver.equal(part.unwrap_or(parameter), parameter, ty.1);
            }
        }
        Ok(whole)
    }

    pub fn annotated(&mut self, annotation: Option<&syntax::Type>, value: &'a Expr<'a>) -> Checked<Type> {
        let Some(annotation) = annotation else { return self.expr(value) };
        let (own, wanted) = (self.variable(value.1), self.written(annotation)?);
        self.solver.subtype(own, wanted, annotation.1);
        self.flow(value, own).map(|()| wanted)
    }

    /// Each expression gets a variable, so that a conflict can point at every place that a value passed.
    pub fn expr(&mut self, expr: &'a Expr<'a>) -> Checked<Type> {
        let own = self.variable(expr.1);
        self.flow(expr, own).map(|()| own)
    }

    /// Puts the value of an expression below `own`. Where several values flow there, the library finds their join.
    pub fn flow(&mut self, &Expr(ref form, span): &'a Expr<'a>, own: Type) -> Checked<()> {
        let (low, high, span) = match form {
            Form::Call(callee, args) => return self.call(callee, args, own),
            Form::When(subject, branches) => return self.when(subject.as_deref(), branches, own),
            Form::Lambda(lambda) => return self.lambda(lambda, own, span).and_then(|it| self.lambda_body(lambda, &it)),
            Form::Member(receiver, (name, span)) => (self.expr(receiver)?, self.solver.record([(*name, own)]), *span),
            Form::Literal(class) => (self.written(&syntax::Type::named(class, span))?, own, span),
            Form::Name(name) => (self.name(name, span)?, own, span),
            Form::Return(value) => {
                let result = self.scope.result.ok_or_else(|| self.declared.error(span, "this is in no function"))?;
                self.annotated(Some(result), value).map(|_| (self.declared.nothing.into(), own, span))?
            }
            Form::Block(statements, last) => {
                let outer = self.locals.len();
                for Statement(name, annotation, value) in statements {
                    self.annotated(annotation.as_ref(), value).map(|ty| self.locals.push((name, ty)))?;
                }
                return self.flow(last, own).map(|()| self.locals.truncate(outer));
            }
        };
        self.solver.subtype(low, high, span);
        Ok(())
    }

    pub fn flow_with(&mut self, new: impl Iterator<Item = (&'a str, Type)>, body: &'a Expr, own: Type) -> Checked<()> {
        let outer = self.locals.len();
        self.locals.extend(new);
        self.flow(body, own).map(|()| self.locals.truncate(outer))
    }

    pub fn name(&mut self, name: &str, span: Span) -> Checked<Type> {
        let local = self.locals.iter().rfind(|local| local.0 == name).map(|local| local.1);
        let solved = || self.scope.value(name).map(|(solution, node)| self.solver.adopt(solution, *node, span));
        local.or_else(solved).ok_or_else(|| self.declared.error(span, format!("there is no value `{name}`")))
    }

    /// A branch sees the subject as what its test has shown, and `else` as what the others have left. Together they
    /// must cover it.
    fn when(&mut self, subject: Option<&'a (&str, Expr)>, branches: &'a [(Test, Expr)], own: Type) -> Checked<()> {
        let [any, null, nothing] = [self.declared.any, self.declared.null, self.declared.nothing].map(Type::from);
        let (whole, span) = subject.map_or(Ok((nothing, Span::default())), |(_, it)| Ok((self.expr(it)?, it.1)))?;
        let (mut covered, mut narrowed) = (Vec::new(), Vec::new());
        for (test, _) in branches {
            let known = match test {
                Test::Value(wanted, value) => self.annotated(wanted.as_ref(), value).map(|_| vec![whole])?,
                Test::Is(ty) => vec![self.written(ty).inspect(|&ty| covered.push(ty))?, whole],
                Test::Else => {
                    let rest = self.variable(span);
                    self.solver.subtypes([(nothing, rest), (rest, whole)], span);
                    covered.push(rest);
                    if covered.contains(&null) { vec![rest, any] } else { vec![rest] }
                }
            };
            narrowed.push(self.solver.intersection(known));
        }
        let covered = self.solver.union(if covered.is_empty() { vec![nothing] } else { covered });
        self.solver.subtype(whole, covered, span);
        let mut bodies = branches.iter().zip(narrowed);
        bodies.try_for_each(|((_, body), ty)| self.flow_with(subject.map(|it| (it.0, ty)).into_iter(), body, own))
    }
}
