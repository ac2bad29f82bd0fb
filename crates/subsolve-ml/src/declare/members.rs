//! The constructors and fields of types, and exceptions.

use super::{Constructor, Declarations, Field, Meaning, Space, Template, TypeId, Variables};
use crate::syntax::ast::{self, Exception, Name, TypeDefinition};

impl<'a> Declarations<'a> {
    /// Gives the type that owns the members: in `type t = u = A | B` that is `u`.
    pub(super) fn define_members(&mut self, id: TypeId, definition: &TypeDefinition<'a>) -> TypeId {
        let (constructors, fields) = (definition.constructors.unwrap_or(&[]), definition.fields.unwrap_or(&[]));
        if let (Some(ty), true) = (definition.equals, constructors.len() + fields.len() > 0) {
            if self.has_members(self.unabbreviated(id), definition) {
                return self.unabbreviated(id);
            }
            self.fault(ty.span, "this type does not have the constructors or fields that are listed for it".to_owned());
            let owner = self.new_type(definition.head.path.name, ty.span, definition.head.parameters);
            return self.define_members(owner, &TypeDefinition { equals: None, ..*definition });
        }
        let constructors: Vec<Constructor> = constructors.iter().map(|written| self.constructor(id, written)).collect();
        self.types[id].constructors = self.arena.alloc_slice_copy(&constructors);
        self.index_members(id, definition.constructors.unwrap_or(&[]).iter().map(|written| written.name));
        self.define_fields(id, fields);
        id
    }

    /// The type that this one is only another name for.
    pub fn unabbreviated(&self, id: TypeId) -> TypeId {
        let renamed = |&id: &TypeId| match self.types[id].abbreviates {
            Some(Template::Named(other, arguments))
                if Template::are_parameters(arguments) && arguments.len() == self.types[id].parameters.len() =>
            {
                Some(other)
            }
            _ => None,
        };
        std::iter::successors(Some(id), renamed).take(self.types.len()).last().unwrap_or(id)
    }

    fn index_members(&mut self, owner: TypeId, names: impl Iterator<Item = Name<'a>>) {
        for (position, name) in names.enumerate() {
            *self.owners.entry(name.text).or_default() += 1;
            if self.members.insert((owner, name.text), position).is_some() {
                self.fault(name.span, format!("this type already has a `{}`", name.text));
            }
        }
    }

    fn define_fields(&mut self, owner: TypeId, fields: &'a [ast::Field<'a>]) {
        let mut variables = Variables::closed(self.types[owner].parameters);
        let resolved = |field: &ast::Field<'a>| Field {
            name: field.name.text,
            mutable: field.mutable,
            ty: self.resolve(&field.ty, &mut variables),
        };
        let resolved: Vec<Field> = fields.iter().map(resolved).collect();
        self.types[owner].fields = self.arena.alloc_slice_copy(&resolved);
        self.index_members(owner, fields.iter().map(|field| field.name));
    }

    fn constructor(&mut self, owner: TypeId, written: &ast::Constructor<'a>) -> Constructor<'a> {
        let parameters = self.types[owner].parameters;
        let mut variables = Variables::closed(parameters);
        let mut arguments: Vec<Template> =
            written.arguments.iter().map(|ty| self.resolve(ty, &mut variables)).collect();
        if let Some(fields) = written.inline_record {
            let record = self.new_type(written.name.text, written.name.span, parameters);
            self.types[record].name = format!("{}.{}", self.types[owner].name, written.name.text);
            (self.types[record].is_inline, self.has_inline_records) = (true, true);
            self.define_fields(record, fields);
            let own = self.arena.alloc_slice_fill_with(parameters.len(), Template::Variable);
            arguments.push(Template::Named(record, own));
        }
        Constructor { name: written.name.text, owner, arguments: self.arena.alloc_slice_copy(&arguments) }
    }

    pub fn exception(&mut self, exception: &Exception<'a>) {
        let (name, meaning) = match exception {
            Exception::New(written) => (
                written.name,
                Some(Meaning::Constructor(self.arena.alloc(self.constructor(self.basic("exn"), written)))),
            ),
            Exception::Renamed(name, path) => {
                let found = self.scope.find(Space::Constructor, path).map(|entry| entry.meaning.clone());
                if matches!(found, Ok(Meaning::Constructor(other)) if other.owner != self.basic("exn")) {
                    self.fault(path.span, format!("`{path}` is not an exception"));
                }
                (*name, self.accept(found))
            }
        };
        *self.owners.entry(name.text).or_default() += 1;
        meaning.into_iter().for_each(|meaning| self.bind(name, meaning));
    }
}
