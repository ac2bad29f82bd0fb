//! Types that the solver lets meet, though they share only terms that nobody means.
//!
//! Any two lists share `[]`, any atom may be `pi`, and the solver takes a union of no functors for a type.

use super::clause::Checker;
use super::goal::Value;
use crate::syntax::Functor;
use crate::types::{Kinds, Set, Type};

impl Checker<'_, '_> {
    pub(super) fn has_hidden_clash(&mut self, value: Value, wanted: &Type) -> bool {
        let has_parts = wanted.depth() > 1 && !self.is_question() && !self.assigns;
        if !has_parts && !self.is_arithmetic(wanted) {
            return false;
        }
        let found = self.type_of(value);
        self.clash(&found, wanted)
    }

    fn clash(&self, found: &Type, wanted: &Type) -> bool {
        let (Type::Set(has), Type::Set(wants)) = (found, wanted) else { return false };
        if found.is_never() || wanted.is_never() {
            return false;
        }
        if self.is_arithmetic(wanted) && !self.may_compute(has) {
            return true;
        }
        let Type::Set(met) = self.context.declarations.hierarchy.meet(found, wanted) else { return false };
        let in_arguments = |(functor, _): &(Functor, _)| {
            let both = has.shape(*functor).zip(wants.shape(*functor));
            both.is_some_and(|(has, wants)| has.iter().zip(wants).any(|(found, wanted)| self.clash(found, wanted)))
        };
        match met.kinds {
            Kinds::NONE => true,
            Kinds::LIST => self.clash(&has.element, &wants.element),
            Kinds::COMPOUND => met.shapes.as_ref().is_some_and(|shapes| shapes.iter().all(in_arguments)),
            _ => false,
        }
    }

    fn is_arithmetic(&self, ty: &Type) -> bool {
        *ty == self.context.declarations.evaluable || *ty == self.context.declarations.integral
    }

    fn may_compute(&self, set: &Set) -> bool {
        let is_function = |(functor, _): &(Functor, _)| self.context.declarations.functions.contains_key(functor);
        set.kinds.has(Kinds::NUMBER)
            || (set.kinds.has(Kinds::ATOM) && (set.atoms.is_some() || self.has_asked))
            || (set.kinds.has(Kinds::COMPOUND) && set.shapes.as_ref().is_none_or(|all| all.iter().any(is_function)))
            // Code that rewrites clauses may give arithmetic more functions.
            || self.context.program.modules[self.clause.clause.module].gaps.is_open
    }
}
