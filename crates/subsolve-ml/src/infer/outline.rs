//! What the form of a `let rec`'s term says of its type, which OCaml knows before it reads any of the terms.

use subsolve::{Head, Type};

use super::build::Types;
use super::{Checked, Checker};
use crate::declare::{Meaning, Space, Template};
use crate::syntax::ast::{self, Expr, ExprKind, TypeKind};

impl<'a> Checker<'a, '_> {
    /// A type that is in no constraint, for [`foresee`](Checker::foresee).
    pub(super) fn outline(&mut self, term: &'a Expr<'a>) -> Checked<Type> {
        self.nested(|checker| match term.kind {
            ExprKind::Function([first, ..]) => {
                let (parameter, result) = (checker.solver.fresh(), checker.outline(&first.body)?);
                Ok(checker.solver.function(parameter, result))
            }
            ExprKind::Match(_, [first, ..]) => checker.outline(&first.body),
            ExprKind::Block(_, inner) | ExprKind::Try(inner, _) | ExprKind::If(_, inner, _) => checker.outline(inner),
            ExprKind::Tuple(items) => {
                let items: Types = items.iter().map(|item| checker.outline(item)).collect::<Checked<_>>()?;
                Ok(checker.solver.tuple(items))
            }
            ExprKind::Annotated(inner, written) => {
                let (own, annotated) = (checker.outline(inner)?, checker.outline_of_type(written)?);
                checker.foresee(own, Some(annotated));
                Ok(annotated)
            }
            _ => Ok(checker.solver.fresh()),
        })
    }

    fn outline_of_type(&mut self, written: &ast::Type<'a>) -> Checked<Type> {
        self.nested(|checker| {
            let all = |checker: &mut Self, parts: &[ast::Type<'a>]| {
                parts.iter().map(|part| checker.outline_of_type(part)).collect::<Checked<Types>>()
            };
            match written.kind {
                TypeKind::Function([_, result]) => {
                    let parts = [checker.solver.fresh(), checker.outline_of_type(result)?];
                    Ok(checker.solver.apply(Head::FUNCTION, parts))
                }
                TypeKind::Tuple(items) => all(checker, items).map(|items| checker.solver.tuple(items)),
                TypeKind::Named(path, arguments) => {
                    match checker.declared.scope.newest(Space::Type, path).map(|entry| &entry.meaning) {
                        Some(&Meaning::Type(id)) if checker.declared.types[id].parameters.len() == arguments.len() => {
                            let values = all(checker, arguments)?;
                            let variables =
                                checker.declared.arena.alloc_slice_fill_with(values.len(), Template::Variable);
                            checker.build(&Template::Named(id, variables), &values, written.span)
                        }
                        _ => Ok(checker.solver.fresh()),
                    }
                }
                _ => Ok(checker.solver.fresh()),
            }
        })
    }
}
