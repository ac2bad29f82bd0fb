//! The typing rules for patterns.
//!
//! The cases of one `match` share the types of the parts that they look at. That is what lets the backquote tags of
//! all the cases make one variant type.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use subsolve::{Type, View};
use subsolve_source::Span;

use super::alias::Alias;
use super::build::Types;
use super::choice::Owner;
use super::{Checked, Checker, Role};
use crate::Lets;
use crate::declare::{Constructor, Meaning, Template, TypeId, Value};
use crate::print::CATCH_ALL;
use crate::syntax::ast::{Name, Path, Pattern, PatternKind};

pub(super) type Bound<'a> = Vec<(Name<'a>, Type)>;
type Payloads<'a> = Vec<(&'a str, Type)>;

/// A way of taking a value apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Split<'a> {
    Tuple(usize),
    /// Into the arguments of its type.
    Declared(TypeId),
    Constructor(TypeId, &'a str),
    Field(&'a str),
    Tag(&'a str),
}

#[derive(Default)]
pub(super) struct Matching<'a> {
    parts: FxHashMap<(Type, Split<'a>), Types>,
    /// For each type that is matched against tags: where that first happens, and the tags.
    tags: IndexMap<Type, (Span, Payloads<'a>), FxBuildHasher>,
    wholes: FxHashMap<Type, Type>,
    /// The types at which some case takes any value.
    wild: FxHashSet<Type>,
    /// The names of the present case so far.
    bound: Bound<'a>,
    /// By its position, each name after an `as` that may have more types than the one in `bound`.
    aliases: FxHashMap<u32, &'a Alias<'a>>,
    /// Whether the present pattern is inside an `as`.
    is_aliased: bool,
    /// Whether the present pattern is a whole case of a `match`, or one side of its `|`.
    may_catch: bool,
}

impl Matching<'_> {
    /// For a `match`, which may have cases for exceptions.
    pub fn catching() -> Self {
        Matching { may_catch: true, ..Matching::default() }
    }
}

impl<'a> Checker<'a, '_> {
    /// Matches a value of type `ty` against a whole pattern.
    pub(super) fn bound_names(
        &mut self,
        pattern: &'a Pattern<'a>,
        ty: Type,
        matching: &mut Matching<'a>,
    ) -> Checked<Bound<'a>> {
        self.pattern(pattern, ty, matching)?;
        let bound = std::mem::take(&mut matching.bound);
        if bound.len() > 1 {
            self.declared.distinct(bound.iter().map(|&(name, _)| name));
        }
        Ok(bound)
    }

    /// Brings the names of a case into scope.
    pub(super) fn bind_matched(&mut self, bound: &Bound<'a>, matching: &Matching<'a>) {
        for &(name, ty) in bound {
            self.bind_monomorphic(name, ty);
            if let Some(alias) = matching.aliases.get(&name.span.start).filter(|_| self.options.lets != Lets::Mono) {
                self.declared.bind(name, Meaning::Value(Value::Alias(alias)));
            }
        }
    }

    /// Asks that each value which was matched against tags has no others. A case that takes any value admits all
    /// the program's tags, since there are no row variables to stand for "the rest".
    pub(super) fn close_variants(&mut self, matching: Matching<'a>) -> Checked<()> {
        for (&ty, (span, tags)) in &matching.tags {
            let (own, mut tags) = (tags.len(), tags.clone());
            let mut wholes =
                std::iter::successors(Some(&ty), |ty| matching.wholes.get(ty)).take(matching.wholes.len() + 1);
            if wholes.any(|whole| matching.wild.contains(whole)) {
                let others = self
                    .loaded
                    .program
                    .tags
                    .iter()
                    .filter(|&&tag| !matching.parts.contains_key(&(ty, Split::Tag(tag))));
                tags.extend(others.map(|&tag| (tag, self.solver.fresh())));
            }
            self.grow(2 * tags.len())?;
            let has_others = tags.len() > own;
            let variant = self.solver.variant(tags);
            let variant = if has_others { self.solver.nickname(variant, CATCH_ALL) } else { variant };
            self.flow(ty, variant, *span, Role::Pattern.by(*span));
        }
        Ok(())
    }

    /// Inside an `as`, gives what the pattern matches.
    fn pattern(&mut self, pattern: &'a Pattern<'a>, ty: Type, matching: &mut Matching<'a>) -> Checked<Alias<'a>> {
        let may_catch = matching.may_catch;
        if !may_catch && matches!(pattern.kind, PatternKind::Exception(_)) {
            self.declared.fault(pattern.span, "only a whole case of a `match` can catch an exception".to_owned());
        }
        matching.may_catch &=
            matches!(pattern.kind, PatternKind::Or(_) | PatternKind::Open(..) | PatternKind::Annotated(..));
        let own = self.nested(|checker| checker.pattern_rule(pattern, ty, matching));
        matching.may_catch = may_catch;
        self.probe(pattern.span, ty);
        own
    }

    fn pattern_rule(&mut self, pattern: &'a Pattern<'a>, ty: Type, matching: &mut Matching<'a>) -> Checked<Alias<'a>> {
        let span = pattern.span;
        match pattern.kind {
            PatternKind::Any => self.take_any(ty, matching),
            PatternKind::Variable(text) => {
                self.take_any(ty, matching);
                matching.bound.push((Name { text, span }, ty));
            }
            PatternKind::Literal(literal) => {
                let own = self.literal(literal);
                self.flow(ty, own, span, Role::Pattern.by(span));
            }
            PatternKind::Construct(path, argument) => {
                return self.constructor_pattern(path, argument, (ty, span), matching);
            }
            PatternKind::Tag(tag, argument) => return self.tag_pattern(tag, argument, (ty, span), matching),
            PatternKind::Tuple(items) => return self.tuple_pattern(items, (ty, span), matching),
            PatternKind::List(elements) if self.has_own_lists(span) => {
                let arena = self.declared.arena;
                return self.pattern(arena.alloc(Pattern::conses(elements, span, arena)), ty, matching);
            }
            PatternKind::List(elements) => return self.elements_pattern("list", elements, (ty, span), matching),
            PatternKind::Array(elements) => self.elements_pattern("array", elements, (ty, span), matching).map(drop)?,
            PatternKind::Lazy(inner) => {
                self.elements_pattern("lazy_t", std::slice::from_ref(inner), (ty, span), matching).map(drop)?
            }
            PatternKind::Record(fields) => return self.record_pattern(fields, (ty, span), matching),
            PatternKind::Or(options) => return self.or_pattern(options, (ty, span), matching),
            PatternKind::As(inner, &name) => {
                let was_aliased = std::mem::replace(&mut matching.is_aliased, true);
                let own = self.pattern(inner, ty, matching)?;
                matching.is_aliased = was_aliased;
                matching.bound.push((name, self.alias_type(own, span)?));
                if !matches!(own, Alias::Whole(_)) {
                    matching.aliases.insert(name.span.start, self.declared.arena.alloc(own));
                }
                return Ok(own);
            }
            PatternKind::Annotated(inner, written) => {
                let own = self.annotation(written)?;
                self.take_any(ty, matching);
                self.flow(ty, own, inner.span, Role::Annotation.by(written.span));
                return self.pattern(inner, own, matching).map(|_| Alias::Whole(own));
            }
            PatternKind::Exception(inner) => {
                self.is_expansive = true;
                let exn = self.basic("exn", &[]);
                self.pattern(inner, exn, matching)?;
            }
            PatternKind::Open(module, inner) => {
                return self.scoped(|checker| {
                    checker.open(module)?;
                    checker.pattern(inner, ty, matching)
                });
            }
        }
        Ok(Alias::Whole(ty))
    }

    fn take_any(&self, ty: Type, matching: &mut Matching) {
        if !self.loaded.program.tags.is_empty() {
            matching.wild.insert(ty);
        }
    }

    /// The types of a value's parts. They are made for the first case that looks at them.
    fn split(
        &mut self,
        ty: Type,
        split: Split<'a>,
        matching: &mut Matching<'a>,
        make: impl FnOnce(&mut Self) -> Checked<Types>,
    ) -> Checked<Types> {
        if let Some(parts) = matching.parts.get(&(ty, split)) {
            return Ok(parts.clone());
        }
        let parts = make(self)?;
        for &part in parts.iter().filter(|_| !self.loaded.program.tags.is_empty()) {
            matching.wholes.entry(part).or_insert(ty);
        }
        matching.parts.insert((ty, split), parts.clone());
        Ok(parts)
    }

    fn type_arguments(&mut self, id: TypeId, (ty, span): (Type, Span), matching: &mut Matching<'a>) -> Checked<Types> {
        self.split(ty, Split::Declared(id), matching, |checker| {
            Ok(checker.source(id, ty, span, Role::Pattern.by(span)))
        })
    }

    fn constructor_pattern(
        &mut self,
        path: &Path<'a>,
        argument: Option<&'a Pattern<'a>>,
        (ty, span): (Type, Span),
        matching: &mut Matching<'a>,
    ) -> Checked<Alias<'a>> {
        let constructor = self.find_constructor(path, Some(ty));
        let arity = constructor.map_or(1, |found| found.arguments.len());
        let given: Vec<&Pattern> = match argument {
            Some(Pattern { kind: PatternKind::Tuple(items), .. }) if arity > 1 => items.iter().collect(),
            Some(any @ Pattern { kind: PatternKind::Any, .. }) => vec![any; arity],
            _ => argument.into_iter().collect(),
        };
        let Some(&Constructor { owner, name, arguments: templates }) =
            constructor.filter(|found| self.has_arity(found, given.len(), span))
        else {
            let names = argument.map_or(Vec::new(), Pattern::names);
            matching.bound.extend(names.into_iter().map(|name| (name, self.solver.fresh())));
            return Ok(Alias::Whole(ty));
        };
        let arguments = self.type_arguments(owner, (ty, span), matching)?;
        let build = |checker: &mut Self| templates.iter().map(|part| checker.build(part, &arguments, span)).collect();
        let parts = self.split(ty, Split::Constructor(owner, name), matching, build)?;
        let mut aliases = Vec::new();
        for ((part, inner), &template) in parts.into_iter().zip(given).zip(templates) {
            let own = self.pattern(inner, part, matching)?;
            aliases.extend(matching.is_aliased.then_some((template, own)));
        }
        Ok(self.declared_alias(owner, &aliases, ty, matching))
    }

    fn declared_alias(
        &self,
        owner: TypeId,
        parts: &[(Template<'a>, Alias<'a>)],
        ty: Type,
        matching: &Matching,
    ) -> Alias<'a> {
        if !matching.is_aliased || self.declared.types[owner].parameters.is_empty() {
            return Alias::Whole(ty);
        }
        Alias::Declared(owner, self.declared.arena.alloc_slice_copy(parts))
    }

    fn tag_pattern(
        &mut self,
        tag: &'a str,
        argument: Option<&'a Pattern<'a>>,
        (ty, span): (Type, Span),
        matching: &mut Matching<'a>,
    ) -> Checked<Alias<'a>> {
        let is_new = !matching.parts.contains_key(&(ty, Split::Tag(tag)));
        let payload = self.split(ty, Split::Tag(tag), matching, |checker| Ok(checker.fresh_types(1)))?[0];
        matching.tags.entry(ty).or_insert_with(|| (span, Vec::new())).1.extend(is_new.then_some((tag, payload)));
        let own = match argument {
            Some(inner) => self.pattern(inner, payload, matching)?,
            None => {
                let unit = self.basic("unit", &[]);
                self.flow(payload, unit, span, Role::Pattern.by(span));
                Alias::Whole(unit)
            }
        };
        Ok(if matching.is_aliased { Alias::Tag(tag, self.declared.arena.alloc(own)) } else { Alias::Whole(ty) })
    }

    fn tuple_pattern(
        &mut self,
        items: &'a [Pattern<'a>],
        (ty, span): (Type, Span),
        matching: &mut Matching<'a>,
    ) -> Checked<Alias<'a>> {
        let parts = self.split(ty, Split::Tuple(items.len()), matching, |checker| match checker.solver.view(ty) {
            View::Tuple(parts) if parts.len() == items.len() => Ok(parts.into()),
            _ => {
                let parts = checker.fresh_types(items.len());
                let tuple = checker.solver.tuple(parts.iter().copied());
                checker.flow(ty, tuple, span, Role::Pattern.by(span));
                Ok(parts)
            }
        })?;
        let mut aliases = Vec::new();
        for (part, item) in parts.into_iter().zip(items) {
            let own = self.pattern(item, part, matching)?;
            aliases.extend(matching.is_aliased.then_some(own));
        }
        Ok(if matching.is_aliased {
            Alias::Tuple(self.declared.arena.alloc_slice_copy(&aliases))
        } else {
            Alias::Whole(ty)
        })
    }

    fn elements_pattern(
        &mut self,
        name: &str,
        elements: &'a [Pattern<'a>],
        (ty, span): (Type, Span),
        matching: &mut Matching<'a>,
    ) -> Checked<Alias<'a>> {
        let id = self.declared.basic(name);
        let element = self.type_arguments(id, (ty, span), matching)?[0];
        let mut aliases = Vec::new();
        for inner in elements {
            let own = self.pattern(inner, element, matching)?;
            aliases.extend(matching.is_aliased.then_some((Template::Variable(0), own)));
        }
        Ok(self.declared_alias(id, &aliases, ty, matching))
    }

    fn record_pattern(
        &mut self,
        fields: &'a [(Path<'a>, Pattern<'a>)],
        (ty, span): (Type, Span),
        matching: &mut Matching<'a>,
    ) -> Checked<Alias<'a>> {
        let paths: Vec<Path> = fields.iter().map(|&(path, _)| path).collect();
        let is_distinct = self.declared.distinct(paths.iter().map(Path::last)).is_some();
        let Owner::Declared(owner) = self.find_owner(&paths, false, &[ty])? else {
            self.note_read(&paths);
            let mut wanted = Vec::new();
            for (path, inner) in fields {
                let part = self.split(ty, Split::Field(path.name), matching, |checker| Ok(checker.fresh_types(1)))?[0];
                wanted.push((path.name, part));
                self.pattern(inner, part, matching)?;
            }
            if is_distinct {
                let record = self.solver.record(wanted);
                self.flow(ty, record, span, Role::Pattern.by(span));
            }
            return Ok(Alias::Whole(ty));
        };
        let (arguments, mut matched) = (self.type_arguments(owner, (ty, span), matching)?, FxHashMap::default());
        for (path, inner) in self.in_declared_order(owner, fields) {
            let make =
                |checker: &mut Self| checker.field_type(owner, path, &arguments).map(|ty| Types::from_slice(&[ty]));
            let part = self.split(ty, Split::Field(path.name), matching, make)?[0];
            matched.insert(path.name, self.pattern(inner, part, matching)?);
        }
        let mut aliases = Vec::new();
        for field in self.declared.types[owner].fields.iter().filter(|_| matching.is_aliased && !arguments.is_empty()) {
            let kept = self.build(&field.ty, &arguments, span)?;
            let own = matched.get(field.name).filter(|_| !field.mutable);
            // The name shares a mutable field with the value, so that keeps its very type, as an array's element does.
            aliases.push(match (own, field.mutable) {
                (Some(&own), _) => (field.ty, own),
                (None, false) => (field.ty, Alias::Whole(kept)),
                (None, true) => (
                    Template::Named(self.declared.basic("array"), std::slice::from_ref(&field.ty)),
                    Alias::Whole(self.basic("array", &[kept])),
                ),
            });
        }
        Ok(self.declared_alias(owner, &aliases, ty, matching))
    }

    fn or_pattern(
        &mut self,
        options: &'a [Pattern<'a>],
        (ty, span): (Type, Span),
        matching: &mut Matching<'a>,
    ) -> Checked<Alias<'a>> {
        let mut columns: IndexMap<&str, Bound, FxBuildHasher> = IndexMap::default();
        let mut aliases = Vec::new();
        for option in options {
            let before = matching.bound.len();
            let own = self.pattern(option, ty, matching)?;
            aliases.extend(matching.is_aliased.then_some(own));
            matching
                .bound
                .drain(before..)
                .for_each(|(name, ty)| columns.entry(name.text).or_default().push((name, ty)));
        }
        for column in columns.values() {
            let (name, first) = column[0];
            if column.len() != options.len() {
                self.declared.fault(name.span, format!("`{}` must stand once on each side of this `|`", name.text));
            }
            let common = if column.iter().all(|&(_, ty)| ty == first) { first } else { self.solver.fresh() };
            column.iter().for_each(|&(name, ty)| self.flow(ty, common, name.span, Role::Branch.by(span)));
            matching.bound.push((name, common));
            if column.iter().any(|(name, _)| matching.aliases.contains_key(&name.span.start)) {
                let alias = |&(name, ty): &(Name, Type)| {
                    matching.aliases.get(&name.span.start).map_or(Alias::Whole(ty), |&&it| it)
                };
                let options = self.declared.arena.alloc_slice_fill_iter(column.iter().map(alias));
                matching.aliases.insert(name.span.start, self.declared.arena.alloc(Alias::Either(options)));
            }
        }
        Ok(if matching.is_aliased {
            Alias::Either(self.declared.arena.alloc_slice_copy(&aliases))
        } else {
            Alias::Whole(ty)
        })
    }
}
