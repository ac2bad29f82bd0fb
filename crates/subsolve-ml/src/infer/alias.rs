//! The type of a name after `as`. As in OCaml it follows from the pattern, so in `None as x` it is any option.

use subsolve::Type;
use subsolve_source::Span;

use super::build::Types;
use super::{Checked, Checker, Role};
use crate::declare::{Template, TypeId};

/// How to build the values that a pattern matches. Each use of the name builds their type anew.
#[derive(Clone, Copy)]
pub(crate) enum Alias<'a> {
    /// Any value of this type.
    Whole(Type),
    /// With the declared type of each part.
    Declared(TypeId, &'a [(Template<'a>, Alias<'a>)]),
    Tuple(&'a [Alias<'a>]),
    Tag(&'a str, &'a Alias<'a>),
    Either(&'a [Alias<'a>]),
}

impl<'a> Checker<'a, '_> {
    pub(super) fn alias_type(&mut self, alias: Alias<'a>, span: Span) -> Checked<Type> {
        self.nested(|checker| match alias {
            Alias::Whole(ty) => Ok(ty),
            Alias::Declared(owner, parts) => {
                let (whole, arguments, need) = checker.target(owner, None, Role::Component.by(span));
                for (template, part) in parts {
                    let (own, wanted) = (checker.alias_type(*part, span)?, checker.build(template, &arguments, span)?);
                    checker.flow(own, wanted, span, need);
                }
                Ok(whole)
            }
            Alias::Tuple(items) => {
                let items: Types = items.iter().map(|&item| checker.alias_type(item, span)).collect::<Checked<_>>()?;
                Ok(checker.solver.tuple(items))
            }
            Alias::Tag(tag, &payload) => {
                checker.alias_type(payload, span).map(|ty| checker.solver.variant([(tag, ty)]))
            }
            Alias::Either(options) => {
                let whole = checker.solver.fresh();
                for &option in options {
                    let own = checker.alias_type(option, span)?;
                    checker.flow(own, whole, span, Role::Branch.by(span));
                }
                Ok(whole)
            }
        })
    }
}
