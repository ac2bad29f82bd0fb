//! Types as OCaml writes them.

use rustc_hash::{FxHashMap, FxHashSet};
use subsolve::{Head, Solver, Type, View};

use crate::declare::{Declarations, Heads, Template, TypeId};
use crate::infer::Origin;

/// A type that is larger than this as a tree names its repeated parts with `as`.
const LARGEST_TREE: u32 = 2_000;
const SMALLEST_NAMED: u32 = 8;
/// The nickname of a variant that has all the program's tags, because a case takes any value.
pub(crate) const CATCH_ALL: u32 = (1 << 31) - 1;

/// How tightly the surroundings bind.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Whole,
    Result,
    Parameter,
    Argument,
}

/// Names variables in the order in which it meets them, across all that it writes.
pub(crate) struct Printer<'p, 'a> {
    solver: &'p Solver<Origin>,
    declared: &'p Declarations<'a>,
    heads: &'p Heads,
    pub abbreviate: bool,
    pub weak: FxHashSet<Type>,
    /// Variables that stand for a type, which may contain them.
    pub recursions: FxHashMap<Type, Type>,
    /// Variables that stand only once in all that is shown.
    pub lone: FxHashSet<Type>,
    names: FxHashMap<Type, usize>,
    /// For each compound type, its size as a tree, and whether it stands in several places.
    sizes: FxHashMap<Type, (u32, bool)>,
    is_large: bool,
    text: String,
}

impl<'p, 'a> Printer<'p, 'a> {
    pub fn new(solver: &'p Solver<Origin>, declared: &'p Declarations<'a>, heads: &'p Heads) -> Printer<'p, 'a> {
        let (weak, recursions, lone, names, sizes) = Default::default();
        Printer {
            solver,
            declared,
            heads,
            abbreviate: true,
            weak,
            recursions,
            lone,
            names,
            sizes,
            is_large: false,
            text: String::new(),
        }
    }

    pub fn print(&mut self, ty: Type) -> String {
        self.sizes.clear();
        self.is_large = self.measure(ty) > LARGEST_TREE;
        self.write(ty, Place::Whole);
        std::mem::take(&mut self.text)
    }

    fn measure(&mut self, ty: Type) -> u32 {
        if let Some((size, repeated)) = self.sizes.get_mut(&ty) {
            *repeated = true;
            return *size;
        }
        let parts = self.recursions.get(&ty).map_or_else(|| parts(self.solver.view(ty)), |&body| vec![body]);
        if parts.is_empty() {
            return 1;
        }
        self.sizes.insert(ty, (1, false));
        let size = crate::with_stack(|| parts.iter().fold(1u32, |size, &part| size.saturating_add(self.measure(part))));
        self.sizes.entry(ty).and_modify(|known| known.0 = size);
        size
    }

    fn write(&mut self, ty: Type, place: Place) {
        let is_shared =
            self.is_large && self.sizes.get(&ty).is_some_and(|&(size, repeated)| repeated && size >= SMALLEST_NAMED);
        let body = self.recursions.get(&ty).copied().or(is_shared.then_some(ty));
        crate::with_stack(|| match body {
            Some(body) if self.write_abbreviation(body) => {}
            Some(_) if self.names.contains_key(&ty) => self.write_variable(ty),
            Some(body) => self.bracketed(place > Place::Whole, |printer| {
                printer.names.insert(ty, printer.names.len());
                printer.write_layer(body, Place::Result);
                printer.text.push_str(" as ");
                printer.write_variable(ty);
            }),
            None if self.write_abbreviation(ty) => {}
            None => self.write_layer(ty, place),
        });
    }

    fn write_layer(&mut self, ty: Type, place: Place) {
        match self.solver.view(ty) {
            View::Apply(Head::FUNCTION, parts) => self.bracketed(place > Place::Result, |printer| {
                printer.write(parts[0], Place::Parameter);
                printer.text.push_str(" -> ");
                printer.write(parts[1], Place::Result);
            }),
            View::Apply(head, arguments) => {
                self.write_applied(self.heads.name(head), arguments.into_iter().map(Some).collect())
            }
            View::Tuple(items) => self.bracketed(place > Place::Parameter, |printer| {
                printer.joined(items, " * ", |printer, item| printer.write(item, Place::Argument));
            }),
            View::Record(fields) => {
                self.text.push('{');
                self.joined(fields, "; ", |printer, (name, field)| {
                    printer.text.extend([name, " : "]);
                    printer.write(field, Place::Result);
                });
                self.text.push('}');
            }
            View::Variant(mut tags) => {
                let all = tags.len();
                if self.solver.nickname_of(ty) == Some(CATCH_ALL) {
                    tags.retain(|(_, payload)| !self.lone.contains(payload));
                }
                let rest = if tags.is_empty() { ".." } else { " | .." };
                let rest = if tags.len() < all { rest } else { "" };
                let unit = self.heads.of(self.declared.basic("unit")).map(Type::from);
                self.text.push('[');
                self.joined(tags, " | ", |printer, (name, payload)| {
                    printer.text.extend(["`", name]);
                    if unit.is_none_or(|unit| printer.solver.view(unit) != printer.solver.view(payload)) {
                        printer.text.push_str(" of ");
                        printer.write(payload, Place::Result);
                    }
                });
                self.text.extend([rest, "]"]);
            }
            _ => self.write_variable(ty),
        }
    }

    fn write_applied(&mut self, name: &str, arguments: Vec<Option<Type>>) {
        let (count, place) = (arguments.len(), if arguments.len() > 1 { Place::Result } else { Place::Argument });
        self.bracketed(count > 1, |printer| {
            printer.joined(arguments, ", ", |printer, argument| match argument {
                Some(argument) => printer.write(argument, place),
                None => printer.text.push('_'),
            });
        });
        self.text.extend([if count > 0 { " " } else { "" }, name]);
    }

    fn write_variable(&mut self, ty: Type) {
        let next = self.names.len();
        let number = *self.names.entry(ty).or_insert(next);
        self.text.push_str(if self.weak.contains(&ty) { "'_" } else { "'" });
        self.text.push(char::from(b'a' + (number % 26) as u8));
        if number >= 26 {
            self.text.push_str(&(number / 26).to_string());
        }
    }

    /// Writes the type under the name that it was built with, if it still is an instance of that abbreviation.
    fn write_abbreviation(&mut self, ty: Type) -> bool {
        let id = self
            .solver
            .nickname_of(ty)
            .map(|name| name as TypeId)
            .filter(|&id| self.abbreviate && id < self.declared.types.len());
        let Some((id, arguments)) = id.and_then(|id| Some((id, self.arguments_of(id, ty, &mut Vec::new(), &mut 0)?)))
        else {
            return false;
        };
        self.write_applied(&self.declared.types[id].name, arguments);
        true
    }

    /// The arguments that make an abbreviation this type. `open` holds the recursive ones that are being matched.
    fn arguments_of(&self, id: TypeId, ty: Type, open: &mut Vec<TypeId>, steps: &mut u32) -> Option<Vec<Option<Type>>> {
        let definition = &self.declared.types[id];
        let mut arguments = vec![None; definition.parameters.len()];
        let mut todo = vec![(definition.abbreviates?, ty)];
        while let Some((template, ty)) = todo.pop().filter(|_| !arguments.is_empty() && !open.contains(&id)) {
            *steps += 1;
            let view = self.solver.view(self.recursions.get(&ty).copied().unwrap_or(ty));
            match (template, view) {
                _ if *steps > LARGEST_TREE => return None,
                (Template::Variable(at), _) => {
                    let first = *arguments[at].get_or_insert(ty);
                    is_same(self.solver, first, ty).then_some(())?;
                }
                (Template::Named(inner, templates), _) if self.heads.of(inner).is_none() => {
                    open.push(id);
                    let found = crate::with_stack(|| self.arguments_of(inner, ty, open, steps))?;
                    open.pop();
                    todo.extend(templates.iter().zip(found).filter_map(|(&template, ty)| Some((template, ty?))));
                }
                (Template::Record(labels, templates), View::Record(fields))
                | (Template::Variant(labels, templates), View::Variant(fields)) => {
                    for (label, &template) in labels.iter().zip(templates) {
                        todo.push((template, fields[fields.binary_search_by_key(label, |&(name, _)| name).ok()?].1));
                    }
                }
                (_, view) => todo.extend(template.parts().iter().copied().zip(parts(view))),
            }
        }
        Some(arguments)
    }

    fn bracketed(&mut self, needed: bool, inner: impl FnOnce(&mut Self)) {
        self.text.extend(needed.then_some('('));
        inner(self);
        self.text.extend(needed.then_some(')'));
    }

    fn joined<T>(&mut self, items: Vec<T>, separator: &str, mut one: impl FnMut(&mut Self, T)) {
        for (index, item) in items.into_iter().enumerate() {
            self.text.push_str(if index > 0 { separator } else { "" });
            one(self, item);
        }
    }
}

/// The types directly inside one.
pub(crate) fn parts<T>(view: View<'_, T>) -> Vec<T> {
    match view {
        View::Apply(_, parts) | View::Tuple(parts) => parts,
        View::Record(fields) | View::Variant(fields) => fields.into_iter().map(|(_, ty)| ty).collect(),
        _ => Vec::new(),
    }
}

/// Whether two types are written alike.
pub(crate) fn is_same<O>(solver: &Solver<O>, a: Type, b: Type) -> bool {
    let (mut todo, mut seen) = (vec![(a, b)], FxHashSet::default());
    while let Some((a, b)) = todo.pop() {
        if a == b || !seen.insert((a, b)) {
            continue;
        }
        let (this, that) = (solver.view(a), solver.view(b));
        let is_alike = match (&this, &that) {
            (View::Apply(a, _), View::Apply(b, _)) => a == b,
            (View::Tuple(a), View::Tuple(b)) => a.len() == b.len(),
            (View::Record(a), View::Record(b)) | (View::Variant(a), View::Variant(b)) => {
                a.iter().map(|field| field.0).eq(b.iter().map(|field| field.0))
            }
            _ => false,
        };
        if !is_alike {
            return false;
        }
        todo.extend(parts(this).into_iter().zip(parts(that)));
    }
    true
}

/// The variables that only one place in these types has.
pub(crate) fn lone_variables<O>(solver: &Solver<O>, roots: impl IntoIterator<Item = Type>) -> FxHashSet<Type> {
    let (mut todo, mut counts): (Vec<Type>, FxHashMap<Type, u8>) = (roots.into_iter().collect(), FxHashMap::default());
    while let Some(ty) = todo.pop() {
        // A second visit marks all that is inside, and a third has nothing to add.
        let count = counts.entry(ty).or_default();
        if *count < 2 {
            *count += 1;
            todo.extend(parts(solver.view(ty)));
        }
    }
    counts
        .into_iter()
        .filter(|&(ty, count)| count == 1 && solver.view(ty) == View::Variable)
        .map(|(ty, _)| ty)
        .collect()
}

/// The variables that stand in these types.
pub(crate) fn variables<O>(solver: &Solver<O>, roots: impl IntoIterator<Item = Type>) -> Vec<Type> {
    let (mut todo, mut seen, mut found): (Vec<Type>, _, _) =
        (roots.into_iter().collect(), FxHashSet::default(), Vec::new());
    while let Some(ty) = todo.pop() {
        match solver.view(ty) {
            _ if !seen.insert(ty) => {}
            View::Variable => found.push(ty),
            view => todo.extend(parts(view)),
        }
    }
    found
}
