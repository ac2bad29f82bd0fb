//! Written types, with their names looked up.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};
use subsolve::Variance;

use super::{Declarations, Meaning, TypeId};
use crate::syntax::ast::{Name, Parameter, Type, TypeKind};

#[derive(Clone, Copy)]
pub(crate) enum Template<'a> {
    Variable(usize),
    Named(TypeId, &'a [Template<'a>]),
    Function(&'a [Template<'a>]),
    Tuple(&'a [Template<'a>]),
    Record(&'a [&'a str], &'a [Template<'a>]),
    Variant(&'a [&'a str], &'a [Template<'a>]),
    /// A variant that also has the program's other tags, with any payloads.
    CatchAll(&'a [&'a str], &'a [Template<'a>]),
    Union(&'a [Template<'a>]),
    Intersection(&'a [Template<'a>]),
    /// The type, and then the lower and upper side of each constraint.
    Where(&'a [Template<'a>]),
    /// The type, which the variable also stands for.
    As(&'a Template<'a>, usize),
    /// A fault was reported here.
    Broken,
}

/// The type variables of one written type. Each `_` is told apart by its position.
pub(crate) struct Variables<'a> {
    names: IndexSet<(&'a str, usize), FxBuildHasher>,
    /// In a definition, only the parameters may be used.
    closed: bool,
}

impl<'a> Variables<'a> {
    pub fn open() -> Variables<'a> {
        Variables { names: IndexSet::default(), closed: false }
    }

    pub fn closed(parameters: &[Parameter<'a>]) -> Variables<'a> {
        let mut variables = Variables { closed: true, ..Variables::open() };
        parameters.iter().for_each(|parameter| variables.append(parameter.name.text));
        variables
    }

    /// Gives the name the next position, even if it has one.
    pub fn append(&mut self, name: &'a str) {
        if name == "_" || !self.names.insert((name, 0)) {
            self.names.insert(("_", self.names.len()));
        }
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.names.iter().map(|&(name, _)| name)
    }
}

impl<'a> Template<'a> {
    pub fn parts(&self) -> &'a [Template<'a>] {
        match *self {
            Template::Variable(_) | Template::Broken => &[],
            Template::Named(_, parts) | Template::Function(parts) | Template::Tuple(parts) => parts,
            Template::Record(_, parts) | Template::Variant(_, parts) | Template::CatchAll(_, parts) => parts,
            Template::Union(parts) | Template::Intersection(parts) | Template::Where(parts) => parts,
            Template::As(inner, _) => std::slice::from_ref(inner),
        }
    }

    /// Whether these are the variables 0, 1, 2 and so on.
    pub fn are_parameters(arguments: &[Template]) -> bool {
        arguments
            .iter()
            .enumerate()
            .all(|(position, argument)| matches!(argument, Template::Variable(at) if *at == position))
    }

    /// Visits the template and all inside it, with the variance of each place. `named` gives that of an argument.
    pub fn visit(
        &self,
        outer: Variance,
        named: impl Fn(TypeId, usize) -> Option<Variance>,
        mut see: impl FnMut(Template<'a>, Variance),
    ) {
        let mut todo = vec![(*self, outer)];
        while let Some((template, variance)) = todo.pop() {
            see(template, variance);
            todo.extend(template.parts().iter().enumerate().filter_map(|(position, &part)| {
                let inner = match template {
                    Template::Named(id, _) => named(id, position)?,
                    Template::Function(_) if position == 0 => Variance::Contra,
                    _ => Variance::Co,
                };
                Some((part, variance.times(inner)))
            }));
        }
    }

    /// Whether it says more of its variables than their places do.
    pub fn has_constraints(&self) -> bool {
        let mut found = false;
        let is_constraint = |part| matches!(part, Template::As(..) | Template::Where(_) | Template::CatchAll(..));
        self.visit(Variance::Co, |_, _| Some(Variance::Co), |part, _| found |= is_constraint(part));
        found
    }

    /// Each named type in the template, with its arguments.
    pub fn mentions(&self) -> Vec<(TypeId, &'a [Template<'a>])> {
        let mut found = Vec::new();
        self.visit(
            Variance::Co,
            |_, _| Some(Variance::Co),
            |part, _| {
                if let Template::Named(id, arguments) = part {
                    found.push((id, arguments));
                }
            },
        );
        found
    }
}

impl<'a> Declarations<'a> {
    pub fn resolve(&mut self, ty: &Type<'a>, variables: &mut Variables<'a>) -> Template<'a> {
        crate::with_stack(|| self.resolve_here(ty, variables).unwrap_or(Template::Broken))
    }

    fn resolve_here(&mut self, ty: &Type<'a>, variables: &mut Variables<'a>) -> Option<Template<'a>> {
        Some(match ty.kind {
            TypeKind::Any => Template::Variable(self.variable("_", ty, variables)?),
            TypeKind::Variable(name) => Template::Variable(self.variable(name, ty, variables)?),
            TypeKind::As(inner, name) => {
                Template::As(self.arena.alloc(self.resolve(inner, variables)), self.variable(name, ty, variables)?)
            }
            TypeKind::Function(parts) => Template::Function(self.resolve_all(parts, variables)),
            TypeKind::Tuple(parts) => Template::Tuple(self.resolve_all(parts, variables)),
            TypeKind::Union(parts) => Template::Union(self.resolve_all(parts, variables)),
            TypeKind::Intersection(parts) => Template::Intersection(self.resolve_all(parts, variables)),
            TypeKind::Where(parts) => Template::Where(self.resolve_all(parts, variables)),
            TypeKind::Named(path, arguments) => {
                let id = self.accept(self.find_type(path))?;
                if id < self.pinned_types {
                    self.pins.insert(path.span.start, Meaning::Type(id));
                }
                let wanted = self.types[id].parameters.len();
                match arguments {
                    [any @ Type { kind: TypeKind::Any, .. }] if wanted > 1 => {
                        Template::Named(id, self.resolve_all(std::iter::repeat_n(any, wanted), variables))
                    }
                    _ if arguments.len() == wanted => Template::Named(id, self.resolve_all(arguments, variables)),
                    _ => {
                        self.fault(
                            ty.span,
                            format!(
                                "the type `{path}` takes {}, not {}",
                                crate::count(wanted, "argument"),
                                arguments.len()
                            ),
                        );
                        return None;
                    }
                }
            }
            TypeKind::Record(fields) => {
                if let Some(field) = fields.iter().find(|field| field.mutable) {
                    self.fault(field.name.span, "only a declared record can have a mutable field".to_owned());
                }
                let labels = self.distinct(fields.iter().map(|field| field.name))?;
                self.written_fields.extend(labels);
                Template::Record(labels, self.resolve_all(fields.iter().map(|field| &field.ty), variables))
            }
            TypeKind::Variant(_, true) if variables.closed => {
                self.fault(ty.span, "`..` stands for payloads of any type, so a declaration cannot have it".to_owned());
                return None;
            }
            TypeKind::Variant(tags, has_others) => {
                let labels = self.distinct(tags.iter().map(|&(name, _)| name))?;
                let unit = Template::Named(self.basic("unit"), &[]);
                let payloads: Vec<_> =
                    tags.iter().map(|(_, ty)| ty.map_or(unit, |ty| self.resolve(&ty, variables))).collect();
                let kind = if has_others { Template::CatchAll } else { Template::Variant };
                kind(labels, self.arena.alloc_slice_copy(&payloads))
            }
        })
    }

    fn resolve_all(
        &mut self,
        types: impl IntoIterator<Item = &'a Type<'a>>,
        variables: &mut Variables<'a>,
    ) -> &'a [Template<'a>] {
        let all: smallvec::SmallVec<[Template; 4]> = types.into_iter().map(|ty| self.resolve(ty, variables)).collect();
        self.arena.alloc_slice_copy(&all)
    }

    fn variable(&mut self, name: &'a str, at: &Type, variables: &mut Variables<'a>) -> Option<usize> {
        let known = variables.names.get_index_of(&(name, 0)).filter(|_| name != "_");
        if known.is_none() && variables.closed {
            let shown = if name == "_" { name.to_owned() } else { format!("'{name}") };
            self.fault(at.span, format!("`{shown}` is not a parameter of this declaration"));
            return None;
        }
        known.or_else(|| {
            variables.append(name);
            Some(variables.len() - 1)
        })
    }

    /// The names, unless one stands twice.
    pub fn distinct(&mut self, names: impl ExactSizeIterator<Item = Name<'a>> + Clone) -> Option<&'a [&'a str]> {
        let mut seen = FxHashSet::default();
        if let Some(twice) = names.clone().find(|name| !seen.insert(name.text)) {
            self.fault(twice.span, format!("`{}` is given twice", twice.text));
            return None;
        }
        Some(self.arena.alloc_slice_fill_iter(names.map(|name| name.text)))
    }

    /// An abbreviation may contain itself only among recursive types, and only with its own parameters.
    pub(super) fn refuse_cyclic_abbreviations(&mut self, group: Range<TypeId>) {
        let is_abbreviation = |&(id, _): &(TypeId, _)| group.contains(&id) && self.types[id].abbreviates.is_some();
        let mentions = |id: TypeId| {
            self.types[id].abbreviates.iter().flat_map(Template::mentions).filter(is_abbreviation).collect()
        };
        let uses: Vec<Vec<(TypeId, &[Template])>> = group.clone().map(mentions).collect();
        // Peel off those that use no unpeeled one; what stays is on a cycle, or leads to one.
        let mut waiting: Vec<usize> = uses.iter().map(Vec::len).collect();
        let mut users = vec![Vec::new(); uses.len()];
        for (user, used) in uses.iter().enumerate() {
            used.iter().for_each(|(id, _)| users[id - group.start].push(user));
        }
        let mut ready: Vec<usize> = (0..uses.len()).filter(|&at| waiting[at] == 0).collect();
        while let Some(at) = ready.pop() {
            for &user in &users[at] {
                waiting[user] -= 1;
                ready.extend((waiting[user] == 0).then_some(user));
            }
        }
        for at in (0..uses.len()).filter(|&at| waiting[at] > 0) {
            let is_regular = uses[at]
                .iter()
                .all(|(id, arguments)| waiting[id - group.start] == 0 || Template::are_parameters(arguments));
            let why = match (self.recursive_types, is_regular) {
                (true, true) => continue,
                (true, false) => "with other arguments",
                (false, _) => "which needs `--recursive`",
            };
            let definition = &mut self.types[group.start + at];
            definition.abbreviates = Some(Template::Broken);
            let (span, message) =
                (definition.span, format!("the abbreviation `{}` contains itself, {why}", definition.name));
            self.fault(span, message);
        }
    }
}
