//! Which type a constructor, a field or a string constant belongs to.
//!
//! As in OCaml, what is known of the type decides, and otherwise the newest declaration is meant. A pass that does not
//! simplify knows less, so each choice that a type has decided is kept, by position, for the later passes.

use subsolve::{Type, View};
use subsolve_source::Span;

use super::{Checked, Checker};
use crate::declare::{Constructor, Meaning, Space, TypeId};
use crate::syntax::ast::Path;

/// What a constructor, some fields or a string belong to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Declared(TypeId),
    Structural,
}

impl<'a> Checker<'a, '_> {
    /// The declared types that a type is known to be near. Looking past a variable costs a closure, so it is asked for.
    pub(super) fn known_types(&mut self, hint: Option<Type>, past_variables: bool) -> Vec<TypeId> {
        let mut near: Vec<Type> = hint.into_iter().collect();
        if let Some(variable) = hint.filter(|&ty| past_variables && self.solver.view(ty) == View::Variable) {
            let (below, above) = self.solver.bounds(variable);
            near = [below, above].concat();
        }
        let declared =
            |ty| if let View::Apply(head, _) = self.solver.view(ty) { self.loaded.heads.type_of(head) } else { None };
        near.into_iter().filter_map(declared).collect()
    }

    /// The earlier choice at this place, or else the one that `decide` makes.
    fn choose(&mut self, place: Span, decide: impl FnOnce(&mut Self) -> Option<Owner>) -> Option<Owner> {
        self.known
            .choices
            .get(&place.start)
            .copied()
            .or_else(|| decide(self).inspect(|&owner| _ = self.known.choices.insert(place.start, owner)))
    }

    pub(super) fn is_format(&mut self, string: Span, format: TypeId, hint: Option<Type>) -> bool {
        let has_conversion = self.loaded.source.text()[string.range()].contains('%');
        let is_wanted = |checker: &mut Self| checker.known_types(hint, has_conversion).contains(&format);
        self.choose(string, |checker| is_wanted(checker).then_some(Owner::Declared(format))).is_some()
    }

    pub(super) fn find_constructor(&mut self, path: &Path<'a>, hint: Option<Type>) -> Option<&'a Constructor<'a>> {
        let newest = self.constructors(path).next();
        let chosen = self.choose(path.span, |checker| {
            let is_unique =
                newest.is_some_and(|newest| checker.constructors(path).take(16).all(|it| it.owner == newest.owner));
            let known = checker.known_types(hint, !is_unique && checker.declared.is_member(path.name));
            let owner = known.into_iter().find(|&owner| checker.constructor_in(owner, path).is_some())?;
            newest.is_none_or(|newest| newest.owner != owner).then_some(Owner::Declared(owner))
        });
        match chosen {
            Some(Owner::Declared(owner)) => self.constructor_in(owner, path),
            _ => newest,
        }
        .or_else(|| self.declared.accept(self.declared.scope.find(Space::Constructor, path).map(drop)).and(None))
    }

    /// Those in scope, the newest first.
    fn constructors(&self, path: &Path<'a>) -> impl Iterator<Item = &'a Constructor<'a>> {
        let in_scope = self.declared.scope.all(Space::Constructor, path).into_iter().flatten();
        in_scope.filter_map(|entry| if let Meaning::Constructor(found) = entry.meaning { Some(found) } else { None })
    }

    /// An exception is not listed in its type, so it must be in scope.
    fn constructor_in(&self, owner: TypeId, path: &Path<'a>) -> Option<&'a Constructor<'a>> {
        let is_reachable = path.modules.is_empty() || self.constructors(path).any(|found| found.owner == owner);
        let listed = self.declared.constructor_of(owner, path.name).filter(|_| is_reachable);
        listed.or_else(|| self.constructors(path).find(|found| found.owner == owner))
    }

    /// `is_whole` says that these are all the record's fields.
    pub(super) fn find_owner(&mut self, fields: &[Path<'a>], is_whole: bool, hint: Option<Type>) -> Checked<Owner> {
        let Some(first) = fields.iter().find(|field| !field.modules.is_empty()).or(fields.first()) else {
            return self.leave_plain_ml().map(|()| Owner::Structural);
        };
        let in_scope = self.declared.scope.all(Space::Field, first).into_iter().flatten();
        let mut owners: Vec<TypeId> =
            in_scope.filter_map(|entry| if let Meaning::Field(id) = entry.meaning { Some(id) } else { None }).collect();
        let has_all =
            |checker: &Self, owner| fields.iter().all(|field| checker.declared.field_of(owner, field.name).is_some());
        owners.retain(|&owner| has_all(self, owner));
        owners.sort_by_key(|&owner| is_whole && self.declared.types[owner].fields.len() != fields.len());
        let newest = owners.first().map_or(Owner::Structural, |&owner| Owner::Declared(owner));
        let chosen = self.choose(first.span, |checker| {
            let known = checker.known_types(hint, owners.len() != 1 && checker.declared.is_member(first.name));
            let is_structural = hint.is_some_and(|ty| matches!(checker.solver.view(ty), View::Record(_)));
            let fits = |owner| if first.modules.is_empty() { has_all(checker, owner) } else { owners.contains(&owner) };
            let declared = known.into_iter().find(|&owner| fits(owner)).map(Owner::Declared);
            declared.or(is_structural.then_some(Owner::Structural)).filter(|&owner| owner != newest)
        });
        let owner = chosen.unwrap_or(newest);
        if owner == Owner::Structural {
            let qualified = fields.iter().filter(|_| !first.modules.is_empty());
            let mut found =
                qualified.map(|it| self.declared.scope.find(Space::Field, &Path { modules: first.modules, ..*it }));
            let missing = found.find_map(Result::err);
            self.declared.faults.extend(missing);
            self.leave_plain_ml()?;
        }
        Ok(owner)
    }

    /// Whether the program has declared a `::` of its own, which list brackets then stand for.
    pub(super) fn has_own_lists(&self, span: Span) -> bool {
        self.declared
            .scope
            .newest(Space::Constructor, &Path::bare("::", span))
            .is_some_and(|entry| entry.span.is_some())
    }
}
