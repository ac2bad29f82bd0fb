//! The type checker. As in Kotlin, each statement is solved on its own, and the type of a `val` is then fixed.

mod calls;
mod declarations;
mod expressions;
mod notation;

use std::collections::HashMap;

use subsolve::{Node, Printer, Signature, Solution, Solver, Type};
use subsolve_source::{Diagnostic, Source, Span};

use self::declarations::Declarations;
use self::expressions::Inference;
use crate::syntax::{self, Definition, File, Generic, Statement};

type Checked<T> = Result<T, Diagnostic>;

/// The top level, or the body of a function.
struct Scope<'a> {
    declared: &'a Declarations<'a>,
    outer: Option<&'a Scope<'a>>,
    /// With a rigid variable for each of the `generics`; `labels` names them.
    signature: Signature,
    generics: &'a [Generic<'a>],
    labels: Vec<(&'a str, Type)>,
    values: HashMap<&'a str, (Solution, Node)>,
    result: Option<&'a syntax::Type<'a>>,
}

pub fn check<'a>(source: &'a Source, prelude: &File<'a>, file: &File<'a>) -> Checked<Vec<Checked<String>>> {
    let mut declared = Declarations::new(source);
    let signature = declared.classes(&prelude.classes.iter().chain(&file.classes).collect::<Vec<_>>())?;
    for definition in prelude.definitions.iter().chain(&file.definitions) {
        if let Definition::Function(function) = definition {
            declared.function(function)?;
        }
    }
    let (declared, labels, values) = (&declared, Vec::new(), HashMap::new());
    let mut top = Scope { declared, outer: None, signature, generics: &[], labels, values, result: None };
    for class in &file.classes {
        let types = class.supertypes.iter().chain(class.members.iter().map(|member| &member.1));
        top.enter(&class.generics, types.map(|ty| ("", ty)), class.span)?;
    }
    let mut results = Vec::new();
    for definition in &file.definitions {
        match definition {
            Definition::Value(statement) => results.push(top.statement(statement).map(|(solution, node)| {
                let text = Printer::new(declared).print(solution.type_ref(node));
                format!("{}: {text}", statement.0)
            })),
            Definition::Function(function) => {
                let parameters = function.parameters.iter().map(|(name, ty)| (*name, ty));
                let body = top.enter(&function.generics, parameters.chain([("", &function.result)]), function.span)?;
                let mut body = Scope { result: Some(&function.result), ..body };
                results.extend(function.body.iter().filter_map(|statement| body.statement(statement).err()).map(Err));
            }
        }
    }
    Ok(results)
}

impl<'a> Scope<'a> {
    /// Inside a generic definition its type parameters are rigid: nothing is known of them but their bounds.
    fn enter<'b>(
        &'b self,
        generics: &'b [Generic<'b>],
        parameters: impl Iterator<Item = (&'b str, &'b syntax::Type<'b>)>,
        span: Span,
    ) -> Checked<Scope<'b>> {
        let (mut solver, declared) = (Solver::<()>::new(&self.signature), self.declared);
        let labels =
            solver.rigid_parameters(&declared.parameters(generics)?).map_err(|why| declared.error(span, why))?;
        let (signature, values) = (solver.signature().clone(), HashMap::new());
        let mut scope = Scope { outer: Some(self), signature, generics, labels, values, ..*self };
        let mut inference = Inference::new(&scope);
        let types = parameters.map(|(name, ty)| Ok((name, inference.written(ty)?))).collect::<Checked<Vec<_>>>()?;
        let solution = inference.solve(span)?;
        scope.values.extend(types.iter().filter_map(|&(name, ty)| Some((name, (solution.clone(), solution.get(ty)?)))));
        Ok(scope)
    }

    fn statement(&mut self, Statement(name, annotation, value): &'a Statement<'a>) -> Checked<(Solution, Node)> {
        let solved = |annotation: Option<&syntax::Type>, body| {
            let mut inference = Inference::new(self);
            let ty = inference.annotated(annotation, body)?;
            let solution = inference.solve(value.1)?;
            let node = solution.get(ty).ok_or_else(|| self.declared.error(value.1, "this type is too large"))?;
            Ok((solution, node))
        };
        let found = solved(annotation.as_ref(), value);
        // A faulty `val` has its declared type or else `Nothing`, so that its uses bring no more errors.
        let nothing = syntax::Expr(syntax::Form::Literal("Nothing"), value.1);
        let bound =
            found.clone().or_else(|_| solved(annotation.as_ref(), &nothing)).or_else(|_| solved(None, &nothing));
        self.values.extend(bound.ok().map(|bound| (*name, bound)));
        found
    }

    fn value(&self, name: &str) -> Option<&(Solution, Node)> {
        self.values.get(name).or_else(|| self.outer?.value(name))
    }
}
