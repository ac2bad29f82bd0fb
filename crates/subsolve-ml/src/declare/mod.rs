//! Declarations: types, constructors, fields, constants and modules.
//!
//! The order holds for the whole file, and a solver needs it first. So a program's declarations are read twice: once
//! for the signature, and again between its `let`s. Both readings number the types alike.

mod equality;
mod lacking;
mod members;
mod order;
mod scope;
mod signature;
mod template;
mod variance;
mod walk;

use bumpalo::Bump;
pub(crate) use order::Heads;
use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use scope::{Fault, Meaning, Scope, Space, Value};
use subsolve_source::Span;
pub(crate) use template::{Template, Variables};
pub(crate) use walk::Walker;

use crate::syntax::ast::{self, Exception, Item, Mention, Name, Parameter, Path, TypeDefinition};

pub(crate) type TypeId = usize;

pub(crate) struct Definition<'a> {
    /// With the modules around it.
    pub name: String,
    pub span: Span,
    pub parameters: &'a [Parameter<'a>],
    pub abbreviates: Option<Template<'a>>,
    pub constructors: &'a [Constructor<'a>],
    pub fields: &'a [Field<'a>],
    /// It is the record of a constructor, as in `A of {x : int}`.
    pub is_inline: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Constructor<'a> {
    pub name: &'a str,
    pub owner: TypeId,
    pub arguments: &'a [Template<'a>],
}

#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub name: &'a str,
    pub mutable: bool,
    pub ty: Template<'a>,
}

/// A type in a `<:` declaration; `_` has no id.
type Ordered<'a> = (Option<TypeId>, Mention<'a>);

pub(crate) struct Declarations<'a> {
    pub arena: &'a Bump,
    pub scope: Scope<'a>,
    pub types: Vec<Definition<'a>>,
    /// The position of each constructor and field in its type.
    members: FxHashMap<(TypeId, &'a str), usize>,
    /// How many types have a constructor or field of each name.
    owners: FxHashMap<&'a str, usize>,
    /// The prelude's types, whatever the program shadows.
    basics: FxHashMap<&'a str, TypeId>,
    chains: Vec<Vec<Vec<Ordered<'a>>>>,
    /// The modules around the present item, as `A.B.`.
    pub prefix: String,
    /// The first type of the present `struct`.
    first_own_type: TypeId,
    /// By position, the meanings of the names that signatures take from around them.
    pins: FxHashMap<u32, Meaning<'a>>,
    /// While a signature is defined, the types before this one are from around it.
    pinned_types: TypeId,
    /// The text of the named signatures, counted at each use.
    signature_bytes: usize,
    in_prelude: bool,
    recursive_types: bool,
    pub has_inline_records: bool,
    /// The type of format strings.
    pub format: TypeId,
    /// The fields of the structural records in written types.
    pub written_fields: FxHashSet<&'a str>,
    pub faults: Vec<Fault>,
}

impl<'a> Declarations<'a> {
    pub fn new(arena: &'a Bump, prelude: &'a [Item<'a>], recursive_types: bool) -> Declarations<'a> {
        let mut declared = Declarations {
            arena,
            scope: Scope::default(),
            types: Vec::new(),
            members: FxHashMap::default(),
            owners: FxHashMap::default(),
            basics: FxHashMap::default(),
            chains: Vec::new(),
            prefix: String::new(),
            first_own_type: 0,
            pins: FxHashMap::default(),
            pinned_types: 0,
            signature_bytes: 0,
            in_prelude: true,
            recursive_types,
            has_inline_records: false,
            format: 0,
            written_fields: FxHashSet::default(),
            faults: Vec::new(),
        };
        let Ok(()) = declared.walk(prelude);
        debug_assert!(declared.faults.is_empty(), "the prelude: {}", declared.faults[0].message);
        declared.declare_lacking();
        declared.format = declared.unabbreviated(declared.basic("format6"));
        let whole = declared.scope.capture(0);
        declared.scope.bind("Stdlib", None, Meaning::Module(whole));
        declared.in_prelude = false;
        declared
    }

    /// A type of the prelude.
    pub fn basic(&self, name: &str) -> TypeId {
        self.basics[name]
    }

    pub fn has_order(&self) -> bool {
        !self.chains.is_empty()
    }

    pub fn constructor_of(&self, owner: TypeId, name: &'a str) -> Option<&'a Constructor<'a>> {
        self.types[owner].constructors.get(*self.members.get(&(owner, name))?)
    }

    pub fn position_of(&self, owner: TypeId, name: &'a str) -> Option<usize> {
        self.members.get(&(owner, name)).copied()
    }

    pub fn field_of(&self, owner: TypeId, name: &'a str) -> Option<&'a Field<'a>> {
        self.types[owner].fields.get(*self.members.get(&(owner, name))?)
    }

    /// Whether some type, in scope or not, has a constructor or field of this name.
    pub fn is_member(&self, name: &str) -> bool {
        self.owners.contains_key(name)
    }

    /// How many do. Each exception counts as one.
    pub fn owners_of(&self, name: &str) -> usize {
        self.owners.get(name).copied().unwrap_or(0)
    }

    pub fn bind(&mut self, name: Name<'a>, meaning: Meaning<'a>) {
        self.scope.bind(name.text, (!self.in_prelude).then_some(name.span), meaning);
    }

    /// Binds the names of a `val` or an `external`.
    pub fn constant(&mut self, names: &[Name<'a>], ty: &ast::Type<'a>) -> Value<'a> {
        let mut variables = Variables::open();
        let template = self.arena.alloc(self.resolve(ty, &mut variables));
        let value = Value::Written(template, variables.len(), &[]);
        names.iter().for_each(|&name| self.bind(name, Meaning::Value(value.clone())));
        value
    }

    pub fn fault(&mut self, span: Span, message: String) {
        self.faults.push(Fault::new(span, message));
    }

    /// Reports the fault, if it is one.
    pub fn accept<T>(&mut self, found: Result<T, Fault>) -> Option<T> {
        found.map_err(|fault| self.faults.push(fault)).ok()
    }

    fn find_type(&self, path: &Path<'a>) -> Result<TypeId, Fault> {
        match self.pinned_or_found(Space::Type, path)? {
            Meaning::Type(id) => Ok(id),
            _ => unreachable!("the space of types holds types"),
        }
    }

    fn new_type(&mut self, name: &str, span: Span, parameters: &'a [Parameter<'a>]) -> TypeId {
        let name = format!("{}{name}", self.prefix);
        self.types.push(Definition {
            name,
            span,
            parameters,
            abbreviates: None,
            constructors: &[],
            fields: &[],
            is_inline: false,
        });
        self.types.len() - 1
    }

    fn bind_type(&mut self, path: &Path<'a>, id: TypeId) {
        if self.in_prelude && self.prefix.is_empty() {
            self.basics.insert(path.name, id);
        }
        self.bind(path.last(), Meaning::Type(id));
    }

    /// As in OCaml, a `struct` or a file defines each of its types, exceptions and modules once.
    fn refuse_redefinitions(&mut self, items: &'a [Item<'a>]) {
        let mut seen = FxHashSet::default();
        let mut define = |kind, Name { text, span }| {
            if text != "_" && !seen.insert((kind, text)) {
                self.fault(span, format!("the {kind} `{text}` is defined twice in one module"));
            }
        };
        for item in items {
            match *item {
                Item::Types { definitions, .. } => {
                    definitions.iter().for_each(|it| define("type", it.head.path.last()))
                }
                Item::Exception(&(Exception::New(ast::Constructor { name, .. }) | Exception::Renamed(name, _))) => {
                    define("exception", name)
                }
                Item::Module(name, _) => define("module", name),
                Item::Signature(name, _) => define("signature", name),
                _ => {}
            }
        }
    }

    /// Whether `type t`, which orders nothing, is a module's own type although another `t` is in scope.
    fn is_modules_own(&self, path: &Path<'a>) -> bool {
        let is_foreign = |id| id < self.first_own_type && self.basics.get(path.name) != Some(&id);
        path.modules.is_empty() && self.find_type(path).is_ok_and(|id| self.in_prelude || is_foreign(id))
    }

    /// A name that is in scope is ordered, and any other is declared.
    fn order(&mut self, chain: &'a [&'a [Mention<'a>]]) {
        let mut mentioned = |&mention: &Mention<'a>| {
            let Mention { parameters, path } = mention;
            if path.name == "_" {
                return Some((None, mention));
            } else if self.scope.lacks(Space::Type, &path) || chain.len() == 1 && self.is_modules_own(&path) {
                let id = self.new_type(path.name, path.span, parameters);
                self.bind_type(&path, id);
            }
            Some((Some(self.accept(self.find_type(&path))?), mention))
        };
        let groups: Vec<Vec<Ordered>> =
            chain.iter().map(|group| group.iter().filter_map(&mut mentioned).collect()).collect();
        if groups.len() > 1 {
            self.chains.push(groups);
        }
    }

    fn define_types(&mut self, recursive: bool, definitions: &'a [TypeDefinition<'a>]) {
        let first = self.types.len();
        for TypeDefinition { head, .. } in definitions {
            let id = self.new_type(head.path.name, head.path.span, head.parameters);
            let named: Vec<Name> = head.parameters.iter().map(|it| it.name).filter(|name| name.text != "_").collect();
            self.distinct(named.into_iter());
            if recursive {
                self.bind_type(&head.path, id);
            }
        }
        for (id, definition) in (first..).zip(definitions) {
            let mut variables = Variables::closed(definition.head.parameters);
            self.types[id].abbreviates = definition.equals.map(|ty| self.resolve(ty, &mut variables));
        }
        self.refuse_cyclic_abbreviations(first..first + definitions.len());
        let owners: Vec<TypeId> =
            (first..).zip(definitions).map(|(id, definition)| self.define_members(id, definition)).collect();
        for ((id, definition), owner) in (first..).zip(definitions).zip(owners) {
            if !recursive {
                self.bind_type(&definition.head.path, id);
            }
            for (written, constructor) in
                definition.constructors.unwrap_or(&[]).iter().zip(self.types[owner].constructors)
            {
                self.bind(written.name, Meaning::Constructor(constructor));
            }
            definition.fields.unwrap_or(&[]).iter().for_each(|field| self.bind(field.name, Meaning::Field(owner)));
        }
    }
}
