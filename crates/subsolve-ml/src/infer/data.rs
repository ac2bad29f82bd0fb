//! The rules for building and reading constructors and records.

use std::collections::BTreeMap;

use subsolve::{Type, View};
use subsolve_source::Span;

use super::build::Types;
use super::choice::Owner;
use super::expr::Wanted;
use super::{Checked, Checker, Need, Role};
use crate::declare::{Constructor, TypeId};
use crate::syntax::ast::{Expr, ExprKind, Path};

impl<'a> Checker<'a, '_> {
    /// A value of a declared type is to be built. Gives its type, that type's arguments, and why the parts need them.
    pub(super) fn target(&mut self, id: TypeId, wanted: Wanted, own: Need) -> (Type, Types, Need) {
        if let Some(((whole, need), arguments)) = wanted.zip(self.arguments_as(wanted.map(|(ty, _)| ty), id)) {
            return (whole, arguments.clone(), if arguments.is_empty() { own } else { need });
        }
        let arguments = self.fresh_types(self.declared.types[id].parameters.len());
        let whole = self.named(id, &arguments);
        self.foresee(whole, wanted.map(|(ty, _)| ty));
        (whole, arguments, own)
    }

    /// A value is to be taken apart as a declared type. Gives that type's arguments.
    pub(super) fn source(&mut self, id: TypeId, ty: Type, span: Span, need: Need) -> Types {
        self.arguments_as(Some(ty), id).unwrap_or_else(|| {
            let (whole, arguments, _) = self.target(id, None, need);
            self.flow(ty, whole, span, need);
            arguments
        })
    }

    /// An inline record is no value of its own, so a name for one cannot be passed around.
    pub(super) fn keep_inline_record_in(&mut self, ty: Type, span: Span) {
        if self.declared.has_inline_records && span != self.inline_place && self.is_inline(ty) {
            self.declared.fault(span, "an inline record cannot leave its constructor".to_owned());
        }
    }

    fn is_inline(&mut self, ty: Type) -> bool {
        self.known_types(Some(ty), false).iter().any(|&id| self.declared.types[id].is_inline)
    }

    /// The type of a term whose fields are used.
    fn holder(&mut self, record: &'a Expr<'a>) -> Checked<Type> {
        self.inline_place = record.span;
        self.infer(record)
    }

    /// The type of a field that the owner is known to have.
    pub(super) fn field_type(&mut self, owner: TypeId, field: &Path<'a>, arguments: &[Type]) -> Checked<Type> {
        match self.declared.field_of(owner, field.name) {
            Some(found) => self.build(&found.ty, arguments, field.span),
            None => Ok(self.solver.fresh()),
        }
    }

    /// OCaml reads the fields in this order, so each knows what those before it have told.
    pub(super) fn in_declared_order<T>(&self, owner: TypeId, fields: &'a [(Path<'a>, T)]) -> Vec<&'a (Path<'a>, T)> {
        let mut sorted: Vec<_> = fields.iter().collect();
        sorted.sort_by_cached_key(|(path, _)| self.declared.position_of(owner, path.name));
        sorted
    }

    /// Reports a constructor that is given the wrong number of arguments.
    pub(super) fn has_arity(&mut self, constructor: &Constructor<'a>, given: usize, span: Span) -> bool {
        let (name, wanted) = (constructor.name, constructor.arguments.len());
        if given != wanted {
            self.declared.fault(
                span,
                format!("the constructor `{name}` takes {}, not {given}", crate::count(wanted, "argument")),
            );
        }
        given == wanted
    }

    pub(super) fn construct(
        &mut self,
        path: &Path<'a>,
        argument: Option<&'a Expr<'a>>,
        span: Span,
        wanted: Wanted,
    ) -> Checked<Type> {
        let constructor = self.find_constructor(path, wanted.map(|(ty, _)| ty));
        let given = match argument {
            Some(&Expr { kind: ExprKind::Tuple(items), .. })
                if constructor.is_some_and(|found| found.arguments.len() > 1) =>
            {
                items
            }
            _ => argument.map_or(&[][..], std::slice::from_ref),
        };
        let Some(constructor) = constructor.filter(|found| self.has_arity(found, given.len(), span)) else {
            return argument.map_or(Ok(()), |argument| self.infer(argument).map(drop)).map(|()| self.solver.fresh());
        };
        let (whole, arguments, need) = self.target(constructor.owner, wanted, Role::Component.by(path.span));
        for (part, template) in given.iter().zip(constructor.arguments) {
            let ty = self.build(template, &arguments, span)?;
            if !self.declared.has_inline_records || matches!(part.kind, ExprKind::Record(..)) || !self.is_inline(ty) {
                self.check(part, ty, need)?;
                continue;
            }
            let own = self.holder(part)?;
            if !self.is_inline(own) {
                self.declared.fault(part.span, format!("`{path}` takes a record in braces, or one from a pattern"));
            }
            self.flow(own, ty, part.span, need);
        }
        Ok(whole)
    }

    pub(super) fn record(
        &mut self,
        base: Option<&'a Expr<'a>>,
        fields: &'a [(Path<'a>, Expr<'a>)],
        span: Span,
        wanted: Wanted,
    ) -> Checked<Type> {
        let paths: Vec<Path> = fields.iter().map(|&(path, _)| path).collect();
        let base = base.map(|base| self.holder(base).map(|ty| (ty, base.span))).transpose()?;
        let Some(names) = self.declared.distinct(paths.iter().map(Path::last)) else {
            return Ok(self.solver.fresh());
        };
        let hints: Types = wanted.map(|(ty, _)| ty).into_iter().chain(base.map(|(ty, _)| ty)).collect();
        let Owner::Declared(owner) = self.find_owner(&paths, base.is_none(), &hints)? else {
            self.fields.made.extend(names);
            let types: Vec<Type> = fields.iter().map(|(_, value)| self.infer(value)).collect::<Checked<_>>()?;
            let mut all = BTreeMap::new();
            match base.map(|(ty, _)| self.solver.view(ty)) {
                Some(View::Record(kept)) => all.extend(kept.into_iter().map(|(name, ty)| (name.to_owned(), ty))),
                Some(_) => {
                    let message = "`with` needs a declared record with these fields, or a record of a known type";
                    return Ok(self.fault(span, message.to_owned()));
                }
                None => return Ok(self.solver.record(names.iter().copied().zip(types))),
            }
            all.extend(names.iter().map(|&name| name.to_owned()).zip(types));
            return Ok(self.solver.record(all.iter().map(|(name, &ty)| (name.as_str(), ty))));
        };
        let (whole, arguments, _) = self.target(owner, wanted, Role::Component.by(span));
        self.note_record(self.declared.types[owner].fields, span);
        for (path, value) in self.in_declared_order(owner, fields) {
            let ty = self.field_type(owner, path, &arguments)?;
            self.check(value, ty, Role::Component.by(path.span))?;
        }
        let (all, given) = (self.declared.types[owner].fields, names.iter().collect::<rustc_hash::FxHashSet<_>>());
        self.is_expansive |= all.iter().any(|field| field.mutable && given.contains(&field.name));
        let mut kept = all.iter().filter(|field| !given.contains(&field.name));
        let Some((base, base_span)) = base else {
            kept.next()
                .inspect(|missing| self.declared.fault(span, format!("the field `{}` is missing", missing.name)));
            return Ok(whole);
        };
        let old_arguments = self.source(owner, base, base_span, Role::Record.by(span));
        for field in kept.filter(|_| !arguments.is_empty()) {
            let (old, new) = (self.build(&field.ty, &old_arguments, span)?, self.build(&field.ty, &arguments, span)?);
            self.flow(old, new, base_span, Role::Component.by(span));
        }
        Ok(whole)
    }

    pub(super) fn field(&mut self, record: &'a Expr<'a>, field: &Path<'a>) -> Checked<Type> {
        let (ty, need) = (self.holder(record)?, Role::Record.by(field.span));
        if let Owner::Declared(owner) = self.find_owner(&[*field], false, &[ty])? {
            let arguments = self.source(owner, ty, record.span, need);
            return self.field_type(owner, field, &arguments);
        }
        self.note_read(&[*field]);
        let value = self.solver.fresh();
        let wanted = self.solver.record([(field.name, value)]);
        self.flow(ty, wanted, record.span, need);
        Ok(value)
    }

    pub(super) fn set_field(&mut self, record: &'a Expr<'a>, field: &Path<'a>, value: &'a Expr<'a>) -> Checked<Type> {
        self.is_expansive = true;
        let ty = self.holder(record)?;
        let wanted = match self.find_owner(&[*field], false, &[ty])? {
            Owner::Declared(owner) if self.declared.field_of(owner, field.name).is_some_and(|found| found.mutable) => {
                let arguments = self.source(owner, ty, record.span, Role::Record.by(field.span));
                self.field_type(owner, field, &arguments)?
            }
            _ => self.fault(field.span, format!("the field `{field}` is not declared mutable")),
        };
        self.check(value, wanted, Role::Component.by(field.span))?;
        Ok(self.basic("unit", &[]))
    }
}
