//! Signatures: naming one, and checking that a module has all that one asks for.
//!
//! A sealed module is its signature's items, read as declarations. So a named signature is read again at each use,
//! and what its names meant where it was defined is pinned to their positions.

use super::walk::Walker;
use super::{Declarations, Fault, Meaning, Space, Template, TypeId, Variables};
use crate::syntax::ast::{
    Binding, Exception, Expr, ExprKind, Item, Let, Module, Name, Path, Pattern, PatternKind, Promised, Signature,
    TypeDefinition,
};

/// A signature may name another twice, so a short program can double the items again and again.
const MOST_MEBIBYTES: usize = 8;

pub(super) fn define<'a, W: Walker<'a>>(walker: &mut W, name: Name<'a>, written: Signature<'a>) -> Result<(), W::Stop> {
    let (shown, declared) = (walker.shown(), walker.declarations());
    declared.pinned_types = declared.types.len();
    let (items, length) = declared.measured_specifications(written);
    walker.within(Some(name.text), |walker| walker.walk(items))?;
    walker.hide_after(shown);
    walker.declarations().pinned_types = 0;
    walker.declarations().bind(name, Meaning::Signature(items, length));
    Ok(())
}

/// Binds the signature's types to those of the module, and holds each item against the module's own.
pub(super) fn check<'a, W: Walker<'a>>(walker: &mut W, module: usize, items: &'a [Item<'a>]) -> Result<(), W::Stop> {
    for item in items {
        let declared = walker.declarations();
        match *item {
            Item::Types { recursive, definitions } => declared.check_types(module, recursive, definitions),
            Item::Exception(Exception::New(written)) => {
                if let Some(Meaning::Constructor(own)) = declared.required(module, Space::Constructor, written.name)
                    && !(own.owner == declared.basic("exn") && declared.has_arguments(own, written, &[]))
                {
                    declared.mismatch(written.name);
                }
            }
            Item::Specified(name, promised) => {
                if let Some(value) = declared.required(module, Space::Value, name) {
                    let definition = declared.scope.member(module, Space::Value, name.text).and_then(|own| own.span);
                    declared.scope.bind(name.text, definition, value);
                    let promise = declared.promise(name, promised);
                    walker.value_item(promise)?;
                }
            }
            Item::Module(name, Module::Specified(written)) => {
                let items = declared.specifications(written);
                let own = match declared.required(module, Space::Module, name) {
                    Some(Meaning::Module(inner)) => {
                        walker.within(Some(name.text), |walker| check(walker, inner, items))
                    }
                    _ => walker.within(Some(name.text), |walker| walker.walk(items)),
                }?;
                walker.declarations().bind(name, Meaning::Module(own));
            }
            Item::Include(Module::Specified(written)) => {
                let items = declared.specifications(written);
                crate::with_stack(|| check(walker, module, items))?;
            }
            _ => {}
        }
    }
    Ok(())
}

impl<'a> Declarations<'a> {
    pub(super) fn specifications(&mut self, written: Signature<'a>) -> &'a [Item<'a>] {
        self.measured_specifications(written).0
    }

    fn measured_specifications(&mut self, written: Signature<'a>) -> (&'a [Item<'a>], usize) {
        let path = match written {
            Signature::Items(items, length) => return (items, length),
            Signature::Named(path) => path,
        };
        let found = self.pinned_or_found(Space::Signature, path);
        let Some(Meaning::Signature(items, length)) = self.accept(found) else { return (&[], 0) };
        self.pins.insert(path.span.start, Meaning::Signature(items, length));
        self.signature_bytes += length;
        if self.signature_bytes > MOST_MEBIBYTES << 20 {
            let message = format!("written out at each use, the signatures pass the limit of {MOST_MEBIBYTES} MiB");
            self.faults.push(Fault::refusal(path.span, message));
            return (&[], 0);
        }
        (items, length)
    }

    pub(super) fn pinned_or_found(&self, space: Space, path: &Path<'a>) -> Result<Meaning<'a>, Fault> {
        match self.pins.get(&path.span.start) {
            Some(meaning) => Ok(meaning.clone()),
            None => self.scope.find(space, path).map(|entry| entry.meaning.clone()),
        }
    }

    fn required(&mut self, module: usize, space: Space, name: Name<'a>) -> Option<Meaning<'a>> {
        let found = self.scope.member(module, space, name.text).map(|entry| entry.meaning.clone());
        let message =
            || format!("the signature asks for the {space} `{}{}`, which is not defined", self.prefix, name.text);
        self.accept(found.ok_or_else(|| Fault::new(name.span, message())))
    }

    fn mismatch(&mut self, name: Name<'a>) {
        self.fault(name.span, format!("`{}{}` is not defined as its signature says", self.prefix, name.text));
    }

    /// `let x : 'a. T = x`.
    fn promise(&self, Name { text, span }: Name<'a>, promised: &'a Promised<'a>) -> &'a Item<'a> {
        let pattern = Pattern { kind: PatternKind::Variable(text), span };
        let value = Expr { kind: ExprKind::Variable(self.arena.alloc(Path::bare(text, span))), span };
        let bindings = self.arena.alloc([Binding { pattern, promised: Some(promised), value }]);
        self.arena.alloc(Item::Let(Let { recursive: false, bindings }))
    }

    fn check_types(&mut self, module: usize, recursive: bool, definitions: &'a [TypeDefinition<'a>]) {
        // Each is an abbreviation of the module's type, so its parameters' signs are checked like any others.
        let ids: Vec<TypeId> = definitions.iter().map(|definition| self.alias(module, definition)).collect();
        let bind = |declared: &mut Self| {
            definitions.iter().zip(&ids).for_each(|(definition, &id)| declared.bind_type(&definition.head.path, id))
        };
        if recursive {
            bind(self);
        }
        for (definition, &id) in definitions.iter().zip(&ids) {
            let Some(own @ Template::Named(..)) = self.types[id].abbreviates else { continue };
            let is_equal = definition.equals.is_none_or(|written| {
                self.is_written_as(own, written, &mut Variables::closed(definition.head.parameters))
            });
            if !is_equal || !self.has_members(self.unabbreviated(id), definition) {
                self.mismatch(definition.head.path.last());
            }
        }
        bind(self);
    }

    fn alias(&mut self, module: usize, definition: &TypeDefinition<'a>) -> TypeId {
        let (name, parameters) = (definition.head.path.last(), definition.head.parameters);
        let own = match self.required(module, Space::Type, name) {
            Some(Meaning::Type(own)) if self.types[own].parameters.len() == parameters.len() => {
                Template::Named(own, self.arena.alloc_slice_fill_with(parameters.len(), Template::Variable))
            }
            found => {
                found.inspect(|_| self.mismatch(name));
                Template::Broken
            }
        };
        let id = self.new_type(name.text, name.span, parameters);
        self.types[id].abbreviates = Some(own);
        id
    }
}
