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
    /// The declared types that a type is known to be near. Looking past a variable takes unifying, so it is asked for.
    pub(super) fn known_types(&mut self, hint: Option<Type>, past_variables: bool) -> Vec<TypeId> {
        let mut near: Vec<Type> = hint.into_iter().collect();
        if let Some(variable) = hint.filter(|&ty| past_variables && self.solver.view(ty) == View::Variable) {
            near = self.unified(variable);
            if !self.known.is_discrete {
                // Sharing a supertype says nothing of a type that is ordered; only a bound does.
                let signature = self.solver.signature();
                let is_alone = |head| signature.parents(head).chain(signature.children(head)).next().is_none();
                near.retain(|&ty| matches!(self.solver.view(ty), View::Apply(head, _) if is_alone(head)));
                let (below, above) = self.solver.bounds(variable);
                near = [below, above, near].concat();
            }
        }
        let declared =
            |ty| if let View::Apply(head, _) = self.solver.view(ty) { self.loaded.heads.type_of(head) } else { None };
        near.into_iter().filter_map(declared).collect()
    }

    /// The earlier choice at this place, or else the one that `decide` makes. `is_open` says that there is one to make.
    fn choose(&mut self, place: Span, is_open: bool, decide: impl FnOnce(&mut Self) -> Option<Owner>) -> Option<Owner> {
        self.known.choices.get(&place.start).copied().unwrap_or_else(|| {
            let owner = decide(self);
            self.known.choices.extend((is_open || owner.is_some()).then_some((place.start, owner)));
            owner
        })
    }

    pub(super) fn is_format(&mut self, string: Span, format: TypeId, hint: Option<Type>) -> bool {
        let is_open = self.has_formats && hint.is_some_and(|ty| self.solver.view(ty) == View::Variable);
        let is_wanted = |checker: &mut Self| checker.known_types(hint, is_open).contains(&format);
        self.choose(string, is_open, |checker| is_wanted(checker).then_some(Owner::Declared(format))).is_some()
    }

    pub(super) fn find_constructor(&mut self, path: &Path<'a>, hint: Option<Type>) -> Option<&'a Constructor<'a>> {
        let newest = self.constructors(path).next();
        // One that is out of scope is found too, if its type is known.
        let is_open = self.declared.owners_of(path.name) > usize::from(newest.is_some());
        let chosen = self.choose(path.span, is_open, |checker| {
            let known = checker.known_types(hint, is_open);
            let owner = known.into_iter().find(|&owner| checker.constructor_in(owner, path).is_some())?;
            newest.is_none_or(|newest| newest.owner != owner).then_some(Owner::Declared(owner))
        });
        match chosen {
            Some(Owner::Declared(owner)) => self.constructor_in(owner, path),
            _ => newest,
        }
        .inspect(|found| self.declared.scope.note_member(Space::Constructor, path, found.owner))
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

    /// `is_whole` says that these are all the record's fields. Of the `hints` at its type, the first that tells counts.
    pub(super) fn find_owner(&mut self, fields: &[Path<'a>], is_whole: bool, hints: &[Type]) -> Checked<Owner> {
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
        let is_open = self.declared.owners_of(first.name) > usize::from(!owners.is_empty());
        let chosen = self.choose(first.span, is_open, |checker| {
            let known: Vec<TypeId> = hints.iter().flat_map(|&hint| checker.known_types(Some(hint), is_open)).collect();
            let is_structural = hints.iter().any(|&ty| matches!(checker.solver.view(ty), View::Record(_)));
            let fits = |owner| if first.modules.is_empty() { has_all(checker, owner) } else { owners.contains(&owner) };
            let declared = known.into_iter().find(|&owner| fits(owner)).map(Owner::Declared);
            declared.or(is_structural.then_some(Owner::Structural)).filter(|&owner| owner != newest)
        });
        let owner = chosen.unwrap_or(newest);
        if let Owner::Declared(owner) = owner {
            fields.iter().for_each(|field| self.declared.scope.note_member(Space::Field, field, owner));
        } else {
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
