//! Calls, overloads and lambdas.

use subsolve::{Budget, Overload, Type};
use subsolve_source::Span;

use super::{Checked, Inference};
use crate::syntax::{Expr, Form, Kind, Lambda};

impl<'a> Inference<'a> {
    pub fn call(&mut self, callee: &'a Expr<'a>, args: &'a [Expr<'a>], own: Type) -> Checked<()> {
        let (declared, span) = (self.declared, callee.1);
        let receiver = if let Form::Member(receiver, _) = &callee.0 { Some(self.expr(receiver)?) } else { None };
        let (mut types, mut lambdas) = (args.iter().map(|arg| self.variable(arg.1)).collect::<Vec<_>>(), Vec::new());
        for (arg, &own) in args.iter().zip(&types) {
            match &arg.0 {
                Form::Lambda(lambda) => lambdas.push((lambda, self.lambda(lambda, own, arg.1)?)),
                _ => self.flow(arg, own)?,
            }
        }
        types.push(own);
        let wanted = self.function(&types);
        match (&callee.0, receiver) {
            (&Form::Member(_, (name, span)), Some(receiver)) => {
                // A member wins over an extension.
                let (member, budget) = (self.solver.record([(name, wanted)]), Budget::default());
                let mut is_member = || self.solver.would_hold(&budget, |trial| trial.subtype(receiver, member, span));
                match declared.overloads.get(&(Kind::Extension, name)) {
                    Some(all) if !is_member().map_err(|why| declared.error(span, why))? => {
                        let wanted = self.function(&[&[receiver], &types[..]].concat());
                        self.overloaded(all, wanted, span)?;
                    }
                    _ => self.solver.subtype(receiver, member, span),
                }
            }
            (&Form::Name(name), _) if self.name(name, span).is_err() => {
                let missing = || declared.error(span, format!("there is no function `{name}`"));
                self.overloaded(declared.overloads.get(&(Kind::Plain, name)).ok_or_else(missing)?, wanted, span)?;
            }
            _ => self.expr(callee).map(|found| self.solver.subtype(found, wanted, span))?,
        }
        // Only now is it known what flows into a lambda's parameters, which the overloads in its body depend on.
        lambdas.into_iter().try_for_each(|(lambda, types)| self.lambda_body(lambda, &types))
    }

    /// Takes the most specific overload that fits. If none does it takes all, so that the conflict says why.
    fn overloaded(&mut self, all: &[Overload<'a>], wanted: Type, span: Span) -> Checked<()> {
        let best = (all.len() > 1).then(|| self.solver.most_specific(all, wanted, span, &Budget::default()));
        let taken = match best.transpose().map_err(|why| self.declared.error(span, why))?.unwrap_or_default()[..] {
            [] => all,
            [best] => &all[best..=best],
            _ => return Err(self.declared.error(span, "several overloads fit, and none is the most specific")),
        };
        let (types, labels): (Vec<_>, Vec<_>) = taken.iter().map(|overload| self.solver.call(overload, span)).unzip();
        self.names.extend(labels.into_iter().flatten().map(|(name, variable)| (variable, name)));
        let found = self.solver.intersection(types);
        self.solver.subtype(found, wanted, span);
        Ok(())
    }

    /// The last of the types is the result.
    fn function(&mut self, types: &[Type]) -> Type {
        self.solver.apply(self.declared.functions[types.len() - 1], types.iter().copied())
    }

    /// Gives the types of the parameters, and then of the result.
    pub fn lambda(&mut self, Lambda(parameters, body): &Lambda, own: Type, span: Span) -> Checked<Vec<Type>> {
        let mut types = Vec::new();
        for ((_, span), annotation) in parameters {
            types.push(annotation.as_ref().map_or(Ok(self.variable(*span)), |ty| self.written(ty))?);
        }
        types.push(self.variable(body.1));
        let function = self.function(&types);
        self.solver.subtype(function, own, span);
        Ok(types)
    }

    pub fn lambda_body(&mut self, Lambda(parameters, body): &'a Lambda<'a>, types: &[Type]) -> Checked<()> {
        let names = parameters.iter().map(|((name, _), _)| *name);
        self.flow_with(names.zip(types.iter().copied()), body, types[parameters.len()])
    }
}
