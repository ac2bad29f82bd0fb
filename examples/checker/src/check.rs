//! The type checker. Classes are constructors, and each definition gets a solver whose origins are spans.

use std::collections::HashMap;

use subsolve::{Answer, Budget, Head, Pattern, Signature, Solution, Solver, Type};
use subsolve_source::{Diagnostic, Source, Span};

use crate::syntax::{self, Definition, Expr, Form, Generic, Item};

type Checked<T> = Result<T, Diagnostic>;

/// What the type parameters in scope stand for.
type Scope<'a> = Vec<(&'a str, Pattern)>;

/// A function's type, over labels that are its type parameters, and those with their upper bounds.
struct Overload<'a>(Pattern, Vec<(&'a str, Vec<Pattern>)>);

pub struct Program<'a> {
    source: &'a Source,
    signature: Signature,
    functions: HashMap<&'a str, Vec<Overload<'a>>>,
    values: HashMap<&'a str, (Solution, Type)>,
}

impl<'a> Program<'a> {
    pub fn new(source: &'a Source) -> Program<'a> {
        let signature = Signature::builder().build().expect("nothing is declared");
        Program { source, signature, functions: HashMap::new(), values: HashMap::new() }
    }

    /// Checks one definition. For a `let`, gives its name and type.
    pub fn item(&mut self, Item(name, generics, definition, span): &Item<'a>) -> Checked<Option<String>> {
        let scope: Scope = generics.iter().map(|&Generic(name, ..)| (name, Pattern::label(name))).collect();
        match definition {
            Definition::Class(supertypes) => {
                let mut declared = self.signature.extend();
                let class = declared.constructor(name, generics.iter().map(|&Generic(name, sign, _)| (name, sign)));
                // A supertype may mention the class itself, so it is looked up where the class is known.
                let names = declared.clone().build().map_err(|error| self.error(*span, error))?;
                let supertypes = self.patterns(supertypes, &names, &scope)?;
                supertypes.into_iter().for_each(|supertype| declared.supertype(class, supertype));
                self.signature = declared.build().map_err(|error| self.error(*span, error))?;
            }
            Definition::Fun(parameters, result, body) => {
                let mut types = self.patterns(parameters.iter().map(|(_, ty)| ty), &self.signature, &scope)?;
                let ty = match (types.len(), self.pattern(result, &self.signature, &scope)?) {
                    (0, result) => result,
                    (1, result) => Pattern::apply(Head::FUNCTION, [types.remove(0), result]),
                    (_, result) => Pattern::apply(Head::FUNCTION, [Pattern::tuple(types), result]),
                };
                let bounded = |Generic(name, _, bounds): &Generic<'a>| {
                    Ok((*name, self.patterns(bounds, &self.signature, &scope)?))
                };
                let overload = Overload(ty, generics.iter().map(bounded).collect::<Checked<_>>()?);
                self.functions.entry(name).or_default().push(overload);
                if let Some(body) = body {
                    self.body(generics, parameters, Some(result), body)?;
                }
            }
            Definition::Let(annotation, value) => {
                let (solution, ty) = self.body(&[], &[], annotation.as_ref(), value)?;
                let typing = format!("{name}: {}", solution.display(ty));
                self.values.insert(name, (solution, ty));
                return Ok(Some(typing));
            }
        }
        Ok(None)
    }

    fn body(
        &self,
        generics: &[Generic<'a>],
        parameters: &[(&'a str, syntax::Type)],
        result: Option<&syntax::Type>,
        body: &Expr<'a>,
    ) -> Checked<(Solution, Type)> {
        let (mut solver, mut scope) = (Solver::new(&self.signature), Scope::new());
        // Inside a generic function its parameters are rigid: nothing is known of them but their bounds.
        for Generic(name, _, bounds) in generics {
            let mut resolved = Ok(());
            let rigid = solver.rigid(name, &[], |rigid| {
                scope.push((name, rigid.into()));
                self.patterns(bounds, &self.signature, &scope)
                    .map_err(|error| resolved = Err(error))
                    .unwrap_or_default()
            });
            resolved.and(rigid.map_err(|error| self.error(body.1, error)))?;
        }
        let mut build = |ty| Ok(solver.fill(&self.pattern(ty, &self.signature, &scope)?, &[]));
        let locals = parameters.iter().map(|(name, ty)| Ok((*name, build(ty)?))).collect::<Checked<_>>()?;
        let wanted = result.map(build).transpose()?.unwrap_or_else(|| solver.fresh());
        let mut inference = Inference { program: self, solver, locals, names: HashMap::new() };
        let found = inference.expr(body)?;
        inference.solver.subtype(found, wanted, result.map_or(body.1, |ty| ty.2));
        match inference.solver.solve(&Budget::default()) {
            Answer::Sat(solution) => Ok((solution, wanted)),
            Answer::Unknown(why) => Err(self.error(body.1, why)),
            Answer::Unsat(conflict) => {
                let story = conflict.explain(|ty| inference.names.get(&ty).cloned());
                let steps = story.steps.into_iter();
                Err(steps.fold(Diagnostic::new(story.message), |all, step| {
                    all.label(self.source, *step.origin, step.message)
                }))
            }
        }
    }

    fn pattern(
        &self,
        syntax::Type(name, args, span): &syntax::Type,
        names: &Signature,
        scope: &Scope,
    ) -> Checked<Pattern> {
        match (scope.iter().find(|generic| generic.0 == *name), names.find(name)) {
            (Some((_, generic)), _) if args.is_empty() => Ok(generic.clone()),
            (None, Some(head)) if names.labels(head).len() == args.len() || head == Head::TUPLE => {
                Ok(Pattern::apply(head, self.patterns(args, names, scope)?))
            }
            _ => Err(self.error(*span, format!("there is no type `{name}` with {} arguments", args.len()))),
        }
    }

    fn patterns<'t>(
        &self,
        types: impl IntoIterator<Item = &'t syntax::Type<'t>>,
        names: &Signature,
        scope: &Scope,
    ) -> Checked<Vec<Pattern>> {
        types.into_iter().map(|ty| self.pattern(ty, names, scope)).collect()
    }

    fn error(&self, span: Span, message: impl ToString) -> Diagnostic {
        Diagnostic::new(message.to_string()).label(self.source, span, "")
    }
}

struct Inference<'a, 'p> {
    program: &'p Program<'a>,
    solver: Solver<Span>,
    locals: Vec<(&'a str, Type)>,
    /// What errors call the variables.
    names: HashMap<Type, String>,
}

impl<'a> Inference<'a, '_> {
    fn variable(&mut self, name: &str) -> Type {
        let variable = self.solver.fresh();
        self.names.insert(variable, name.to_owned());
        variable
    }

    fn class(&mut self, name: &str, span: Span) -> Checked<Type> {
        let pattern =
            self.program.pattern(&syntax::Type(name, Vec::new(), span), &self.program.signature, &Scope::new())?;
        Ok(self.solver.fill(&pattern, &[]))
    }

    /// Each expression gets a variable, so that a conflict can point at every place that a value passed.
    fn expr(&mut self, Expr(form, span): &Expr<'a>) -> Checked<Type> {
        let own = self.variable(self.program.source.text()[span.range()].lines().next().unwrap_or_default());
        let value = match form {
            Form::Literal(class) => self.class(class, *span)?,
            Form::Name(name) => self.name(name, *span, None)?,
            Form::Lambda(name, body) => {
                let parameter = self.variable(name);
                self.locals.push((name, parameter));
                let result = self.expr(body)?;
                self.locals.pop();
                self.solver.function(parameter, result)
            }
            Form::If(parts) => {
                let (condition, boolean) = (self.expr(&parts[0])?, self.class("Bool", *span)?);
                self.solver.subtype(condition, boolean, parts[0].1);
                let otherwise = self.expr(&parts[2])?;
                self.solver.subtype(otherwise, own, *span);
                self.expr(&parts[1])?
            }
            Form::Call(callee, args) => {
                let args = args.iter().map(|arg| self.expr(arg)).collect::<Checked<Vec<_>>>()?;
                let argument = if let [only] = args[..] { only } else { self.solver.tuple(args) };
                let wanted = self.solver.function(argument, own);
                let function = match callee.0 {
                    Form::Name(name) => self.name(name, callee.1, Some(wanted))?,
                    _ => self.expr(callee)?,
                };
                self.solver.subtype(function, wanted, callee.1);
                return Ok(own);
            }
        };
        self.solver.subtype(value, own, *span);
        Ok(own)
    }

    /// The type of a name. Of several overloads, the first that can be below `wanted` is taken.
    fn name(&mut self, name: &str, span: Span, wanted: Option<Type>) -> Checked<Type> {
        if let Some(&(_, local)) = self.locals.iter().rfind(|local| local.0 == name) {
            return Ok(local);
        }
        if let Some((solution, node)) = self.program.values.get(name).and_then(|(all, ty)| Some((all, all.get(*ty)?))) {
            return Ok(self.solver.adopt(solution, node, span));
        }
        let overloads = self.program.functions.get(name).map_or(&[][..], Vec::as_slice);
        for overload in overloads {
            let trial = self.solver.snapshot();
            let ty = self.instance(name, overload, span);
            self.solver.subtypes(wanted.map(|wanted| (ty, wanted)), span);
            // A lone overload is kept even if it fails, since the conflict then says why.
            if overloads.len() == 1 || self.solver.solve_since(&trial, &Budget::default()).is_sat() {
                self.solver.commit(trial);
                return Ok(ty);
            }
            self.solver.rollback(trial);
        }
        let fault = if overloads.is_empty() { "is not defined" } else { "has no overload that fits" };
        Err(self.program.error(span, format!("`{name}` {fault}")))
    }

    /// At each use, a function's type parameters are new variables below their bounds.
    fn instance(&mut self, function: &str, Overload(ty, generics): &Overload, site: Span) -> Type {
        let variables: Vec<_> =
            generics.iter().map(|&(name, _)| (name, self.variable(&format!("{function}.{name}")))).collect();
        for (&(_, variable), (_, bounds)) in variables.iter().zip(generics) {
            let pairs: Vec<_> = bounds.iter().map(|bound| (variable, self.solver.fill(bound, &variables))).collect();
            self.solver.subtypes(pairs, site);
        }
        self.solver.fill(ty, &variables)
    }
}
