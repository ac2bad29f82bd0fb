//! Types as text, in any notation. A notation lays out one layer; names, sharing and recursion are handled here.

mod notation;
mod sub;

use rustc_hash::{FxHashMap, FxHashSet};

use self::notation::Item;
pub(crate) use self::notation::Owner;
pub use self::notation::{Layout, Notation, TypeRef};
pub use self::sub::{SubNotation, quoted};

/// Writes types in a [`Notation`]. A variable keeps its name across all that one printer writes.
///
/// A recursive type, and a large one that stands in several places, gets a name too. So the text never grows faster
/// than the graph.
pub struct Printer<'a, N> {
    notation: N,
    names: FxHashMap<TypeRef<'a>, String>,
    taken: FxHashSet<String>,
    /// How many names the notation has been asked for.
    asked: usize,
    /// Variables that stand for a type.
    equations: FxHashMap<TypeRef<'a>, TypeRef<'a>>,
    layers: FxHashMap<TypeRef<'a>, Layer<'a>>,
    longest: usize,
}

struct Layer<'a> {
    layout: Layout<'a>,
    uses: u32,
    /// As a tree. It is zero before the walk has come to it, and `ON_PATH` within.
    size: u32,
    needs_name: bool,
}

const ON_PATH: u32 = u32::MAX;
/// Once a type has a part that is named for its size, shared parts get names from this size on.
const SMALLEST_NAMED: u32 = 8;

impl<'a, N: Notation> Printer<'a, N> {
    /// A printer that has named nothing yet.
    pub fn new(notation: N) -> Printer<'a, N> {
        let (names, taken, equations, layers) = Default::default();
        Printer { notation, names, taken, asked: 0, equations, layers, longest: usize::MAX }
    }

    /// Cuts each type short after about this many bytes.
    #[must_use]
    pub fn at_most(self, bytes: usize) -> Printer<'a, N> {
        Printer { longest: bytes, ..self }
    }

    /// Writes this text for a type from now on, as for a variable that the user has named.
    pub fn name(&mut self, ty: TypeRef<'a>, name: impl Into<String>) {
        let name = name.into();
        self.taken.insert(name.clone());
        self.names.insert(ty, name);
    }

    /// Makes a variable stand for a type, which may contain it, as [`Exposed::recursions`](crate::Exposed) do.
    pub fn equate(&mut self, variable: TypeRef<'a>, ty: TypeRef<'a>) {
        self.equations.insert(variable, ty);
    }

    /// One type as text.
    pub fn print(&mut self, ty: TypeRef<'a>) -> String {
        let mut lines = self.equations(&[("", ty)]);
        let (_, text) = lines.remove(0);
        if lines.is_empty() { text } else { self.notation.with_definitions(text, lines) }
    }

    /// The text of each type with its name, and then of each part that needs a name and has none of these.
    pub fn equations(&mut self, named: &[(&str, TypeRef<'a>)]) -> Vec<(String, String)> {
        self.lay_out(named.iter().map(|&(_, ty)| ty).collect());
        let mut pending: Vec<(String, TypeRef)> = named.iter().map(|&(name, ty)| (name.to_owned(), ty)).collect();
        for (name, ty) in pending.iter().filter(|(name, _)| !name.is_empty()) {
            self.taken.extend(name.starts_with(['\'', '_']).then(|| name.clone()));
            if self.layers.get(ty).is_some_and(|layer| layer.needs_name) {
                self.names.entry(*ty).or_insert_with(|| name.clone());
            }
        }
        let (mut lines, mut room) = (Vec::<(String, String)>::with_capacity(pending.len()), self.longest);
        while let Some((name, ty)) = pending.get(lines.len()).filter(|_| room > 0 || lines.len() < named.len()).cloned()
        {
            let is_own = self.layers.contains_key(&ty) && self.names.get(&ty) == Some(&name);
            lines.push((name, self.write(if is_own { Item::Body(ty, 0) } else { Item::Part(ty, 0) }, &mut pending)));
            room = room.saturating_sub(lines[lines.len() - 1].1.len());
        }
        lines
    }

    /// Finds the layers that the roots reach. Those that close a cycle need a name, and so do large shared ones.
    fn lay_out(&mut self, mut roots: Vec<TypeRef<'a>>) {
        self.layers.clear();
        roots.reverse();
        let mut todo = roots.clone();
        while let Some(ty) = todo.pop() {
            let body = self.equations.get(&ty).copied().unwrap_or(ty);
            if let Some(layer) = self.layers.get_mut(&ty) {
                layer.uses += 1;
            } else if !self.names.contains_key(&ty) && !body.is_variable() {
                let layout = self.notation.layout(body);
                todo.extend(layout.parts());
                self.layers.insert(ty, Layer { layout, uses: 1, size: 0, needs_name: false });
            }
        }
        let mut largest = self.notation.largest_repeated();
        let mut todo: Vec<(TypeRef, bool)> = roots.into_iter().map(|ty| (ty, false)).collect();
        while let Some((ty, is_leaving)) = todo.pop() {
            let size_of = |ty| self.layers.get(&ty).filter(|layer| !layer.needs_name).map_or(1, |layer| layer.size);
            let parts = self.layers.get(&ty).filter(|_| is_leaving).into_iter().flat_map(|layer| layer.layout.parts());
            let size = parts.map(size_of).fold(1, u32::saturating_add).min(ON_PATH - 1);
            let Some(layer) = self.layers.get_mut(&ty) else { continue };
            if is_leaving {
                if size > largest && layer.uses > 1 {
                    (layer.needs_name, largest) = (true, largest.min(SMALLEST_NAMED));
                }
                layer.size = size;
            } else if layer.size == 0 {
                layer.size = ON_PATH;
                todo.push((ty, true));
                todo.extend(layer.layout.parts().rev().map(|part| (part, false)));
            } else {
                layer.needs_name |= layer.size == ON_PATH;
            }
        }
    }

    /// Adds the parts that it names, and does not define in place, to `pending`.
    fn write(&mut self, first: Item<'a>, pending: &mut Vec<(String, TypeRef<'a>)>) -> String {
        let (mut text, mut todo) = (String::new(), vec![first]);
        while let Some(item) = todo.pop() {
            let (ty, least) = match item {
                Item::Text(piece) => {
                    text.push_str(&piece);
                    continue;
                }
                _ if text.len() > self.longest => return text + "...",
                Item::Part(ty, least) | Item::Body(ty, least) => (ty, least),
            };
            let (layer, is_part) = (self.layers.get(&ty), matches!(item, Item::Part(..)));
            match (self.names.get(&ty).filter(|_| is_part), layer) {
                (Some(name), _) => text.push_str(name),
                (None, Some(layer)) if !(is_part && layer.needs_name) => layer.layout.push_onto(&mut todo, least),
                (None, layer) => {
                    let is_variable = layer.is_none();
                    let name = self.new_name(ty);
                    match self.notation.binder(&name, ty).filter(|_| !is_variable) {
                        Some(binder) => binder.push_onto(&mut todo, least),
                        None => {
                            text.push_str(&name);
                            pending.extend((!is_variable).then_some((name, ty)));
                        }
                    }
                }
            }
        }
        text
    }

    fn new_name(&mut self, ty: TypeRef<'a>) -> String {
        loop {
            self.asked += 1;
            let name = self.notation.name(ty, self.asked - 1);
            if !self.taken.contains(&name) {
                return self.names.entry(ty).or_insert(name).clone();
            }
        }
    }
}
