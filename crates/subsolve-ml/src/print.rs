//! Types as OCaml writes them.

use rustc_hash::{FxHashMap, FxHashSet};
use subsolve::{Head, Layout, Notation, Solver, Type, TypeRef, View};

use crate::declare::{Declarations, Heads, Template, TypeId};
use crate::infer::Origin;

/// A type with more layers than this is written once, and named with `as`.
const LARGEST_REPEATED: u32 = 100;
const MOST_MATCHING_STEPS: u32 = 2_000;
/// The nickname of a variant that has all the program's tags, because a case takes any value.
pub(crate) const CATCH_ALL: u32 = (1 << 31) - 1;

// Precedences, from the loosest.
const ALIAS: u8 = 0;
const ARROW: u8 = 1;
const UNION: u8 = 2;
const INTERSECTION: u8 = 3;
const TUPLE: u8 = 4;
const ARGUMENT: u8 = 5;

pub(crate) struct OCaml<'p, 'a> {
    solver: &'p Solver<Origin>,
    declared: &'p Declarations<'a>,
    heads: &'p Heads,
    pub weak: FxHashSet<Type>,
    /// Variables that stand for a type, which may contain them.
    pub recursions: FxHashMap<Type, Type>,
    /// Variables that stand only once in all that is shown.
    pub lone: FxHashSet<Type>,
}

/// Names variables in the order in which it meets them, across all that it writes.
pub(crate) struct Printer<'p, 'a>(subsolve::Printer<'p, OCaml<'p, 'a>>, &'p Solver<Origin>);

impl Printer<'_, '_> {
    pub fn print(&mut self, ty: Type) -> String {
        self.0.print(self.1.type_ref(ty))
    }
}

impl Notation for OCaml<'_, '_> {
    fn layout<'t>(&self, ty: TypeRef<'t>) -> Layout<'t> {
        let nickname = ty.handle().and_then(|own| self.solver.nickname_of(own));
        if let Some(layout) = nickname.and_then(|name| self.abbreviation(name as TypeId, ty)) {
            return layout;
        }
        match ty.view() {
            View::Apply(Head::FUNCTION, parts) => {
                Layout::new(ARROW).part(parts[0], UNION).text(" -> ").part(parts[1], ARROW)
            }
            View::Apply(head, arguments) => applied(self.heads.name(head), arguments.into_iter().map(Some).collect()),
            View::Tuple(items) => Layout::new(TUPLE).list(items, " * ", ARGUMENT),
            View::Union(members) => Layout::new(UNION).list(members, " | ", UNION),
            View::Intersection(members) => Layout::new(INTERSECTION).list(members, " & ", INTERSECTION),
            View::Record(fields) => {
                let add = |layout: Layout<'t>, (at, (name, field))| {
                    layout.text(if at > 0 { "; " } else { "" }).text(name).text(" : ").part(field, ARROW)
                };
                fields.into_iter().enumerate().fold(Layout::atom().text("{"), add).text("}")
            }
            View::Variant(tags) => self.variant(tags, nickname == Some(CATCH_ALL)),
            _ => Layout::atom().text("_"),
        }
    }

    fn name(&mut self, ty: TypeRef, number: usize) -> String {
        let mark = if ty.handle().is_some_and(|ty| self.weak.contains(&ty)) { "'_" } else { "'" };
        let letter = char::from(b'a' + (number % 26) as u8);
        if number < 26 { format!("{mark}{letter}") } else { format!("{mark}{letter}{}", number / 26) }
    }

    fn binder<'t>(&self, name: &str, ty: TypeRef<'t>) -> Option<Layout<'t>> {
        Some(Layout::new(ALIAS).body(ty, ARROW).text(format!(" as {name}")))
    }

    fn largest_repeated(&self) -> u32 {
        LARGEST_REPEATED
    }
}

fn applied<'t>(name: &str, arguments: Vec<Option<TypeRef<'t>>>) -> Layout<'t> {
    let (open, least, close) = [("", 0, ""), ("", ARGUMENT, " "), ("(", ARROW, ") ")][arguments.len().min(2)];
    let add = |layout: Layout<'t>, (at, argument)| {
        let layout = layout.text(if at > 0 { ", " } else { "" });
        if let Some(argument) = argument { layout.part(argument, least) } else { layout.text("_") }
    };
    arguments.into_iter().enumerate().fold(Layout::atom().text(open), add).text(close).text(name.to_owned())
}

impl<'p, 'a> OCaml<'p, 'a> {
    pub fn new(solver: &'p Solver<Origin>, declared: &'p Declarations<'a>, heads: &'p Heads) -> OCaml<'p, 'a> {
        let (weak, recursions, lone) = Default::default();
        OCaml { solver, declared, heads, weak, recursions, lone }
    }

    pub fn printer(self) -> Printer<'p, 'a> {
        let (solver, recursions) = (self.solver, self.recursions.clone());
        let mut printer = subsolve::Printer::new(self);
        recursions
            .into_iter()
            .for_each(|(variable, body)| printer.equate(solver.type_ref(variable), solver.type_ref(body)));
        Printer(printer, solver)
    }

    fn variant<'t>(&self, mut tags: Vec<(&'t str, TypeRef<'t>)>, catches_all: bool) -> Layout<'t> {
        let (all, unit) = (tags.len(), self.heads.of(self.declared.basic("unit")));
        tags.retain(|(_, payload)| !(catches_all && payload.handle().is_some_and(|ty| self.lone.contains(&ty))));
        let rest = if tags.len() == all {
            ""
        } else if tags.is_empty() {
            ".."
        } else {
            " | .."
        };
        let add = |layout: Layout<'t>, (at, (name, payload)): (usize, (_, TypeRef<'t>))| {
            let layout = layout.text(if at > 0 { " | `" } else { "`" }).text(name);
            let least = if matches!(payload.view(), View::Union(_)) { TUPLE } else { ARROW };
            if unit.is_some_and(|unit| payload.is(unit)) { layout } else { layout.text(" of ").part(payload, least) }
        };
        tags.into_iter().enumerate().fold(Layout::atom().text("["), add).text(rest).text("]")
    }

    /// The type under the name that it was built with, if it still is an instance of that abbreviation.
    fn abbreviation<'t>(&self, id: TypeId, ty: TypeRef<'t>) -> Option<Layout<'t>> {
        let name = &self.declared.types.get(id)?.name;
        let arguments = self.arguments_of(id, ty.handle()?, &mut Vec::new(), &mut 0)?;
        Some(applied(name, arguments.into_iter().map(|argument| ty.beside(argument?)).collect()))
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
                _ if *steps > MOST_MATCHING_STEPS => return None,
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
                (Template::Union(_) | Template::Intersection(_), _) => return None,
                (_, view) => todo.extend(template.parts().iter().copied().zip(parts(view))),
            }
        }
        Some(arguments)
    }
}

/// The types directly inside one.
pub(crate) fn parts<T>(view: View<'_, T>) -> Vec<T> {
    match view {
        View::Apply(_, parts) | View::Tuple(parts) | View::Union(parts) | View::Intersection(parts) => parts,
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
            (View::Tuple(a), View::Tuple(b))
            | (View::Union(a), View::Union(b))
            | (View::Intersection(a), View::Intersection(b)) => a.len() == b.len(),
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
