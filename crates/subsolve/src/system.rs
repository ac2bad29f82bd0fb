//! A problem as the engines see it, without origins, and the model that solves it.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::batch::AHEAD;
use crate::signature::{Head, Signature};
use crate::terms::{Arg, Terms, Type};

/// Inequalities over an arena in which arguments come before their terms.
#[derive(Clone)]
pub(crate) struct System<'a> {
    pub signature: &'a Signature,
    pub terms: Cow<'a, Terms>,
    pub pairs: Cow<'a, [(Type, Type)]>,
    pub recursive: bool,
}

/// Some constraints of a system, copied into an arena of their own.
pub(crate) struct Part<'a> {
    pub system: System<'a>,
    /// For each node of the part, the node that it copies.
    pub outer: Vec<Type>,
    /// The inverse of `outer`.
    pub inner: FxHashMap<Type, Type>,
}

/// A type for each node of a system.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    /// May have cycles. Its variables are free: any one type will do for each.
    pub graph: Terms,
    pub values: Vec<Type>,
}

impl<'a> System<'a> {
    pub fn size(&self) -> usize {
        self.terms.size() + self.pairs.len()
    }

    /// For a loop that has reached this constraint: starts to load what a table by slot has for a later one's sides.
    #[inline(always)]
    pub fn prefetch_after<T>(&self, constraint: usize, table: &[T]) {
        if let Some(&(low, high)) = self.pairs.get(constraint + AHEAD) {
            low.prefetch(table);
            high.prefetch(table);
        }
    }

    /// Copies the given constraints, in the given order. The cost follows their size, not the system's.
    pub fn part(&self, constraints: impl IntoIterator<Item = u32>) -> Part<'a> {
        let system = System {
            signature: self.signature,
            terms: Cow::Owned(self.terms.sibling()),
            pairs: Cow::Owned(Vec::new()),
            recursive: self.recursive,
        };
        let mut part = Part { system, outer: Vec::new(), inner: FxHashMap::default() };
        for index in constraints {
            let (low, high) = self.pairs[index as usize];
            let pair = (part.copy(&self.terms, low), part.copy(&self.terms, high));
            part.system.pairs.to_mut().push(pair);
        }
        part
    }

    /// Whether some head of the system lies in a component that has supertypes with arguments.
    pub fn is_generic(&self) -> bool {
        self.signature.views().patterns().next().is_some()
            && self.heads().any(|head| self.signature.component(head).generic)
    }

    /// Whether it has only constants and variables.
    pub fn is_flat(&self) -> bool {
        self.terms.all().all(|ty| self.terms.is_variable(ty))
    }

    /// Whether it has a record with a field, or a variant with a tag.
    pub fn has_fields(&self) -> bool {
        let has_fields = |ty| self.terms.args(ty).first().is_some_and(|arg| arg.label.is_field());
        self.terms.fields().next().is_some() && self.terms.all().any(has_fields)
    }

    /// Whether related types always have the same shape.
    pub fn is_structural(&self) -> bool {
        self.heads().all(|head| self.signature.component(head).structural)
    }

    fn heads(&self) -> impl Iterator<Item = Head> {
        let arguments = self.terms.all().flat_map(|ty| self.terms.args(ty).iter().map(|arg| arg.ty).chain([ty]));
        let sides = self.pairs.iter().flat_map(|&(low, high)| [low, high]);
        arguments.chain(sides).filter_map(|ty| self.terms.head(ty))
    }
}

impl Part<'_> {
    /// Copies a type of the outer arena, unless it is here already.
    pub fn copy(&mut self, from: &Terms, root: Type) -> Type {
        let known = |inner: &FxHashMap<Type, Type>, ty: Type| ty.constant().map(Type::from).or(inner.get(&ty).copied());
        if let Some(copy) = known(&self.inner, root) {
            return copy;
        }
        let terms = self.system.terms.to_mut();
        let mut path: smallvec::SmallVec<[_; 4]> = smallvec::smallvec![(root, from.args(root).iter())];
        while let Some((ty, rest)) = path.last_mut() {
            if let Some(arg) = rest.find(|arg| known(&self.inner, arg.ty).is_none()) {
                path.push((arg.ty, from.args(arg.ty).iter()));
                continue;
            }
            let args =
                from.args(*ty).iter().map(|arg| Arg { ty: known(&self.inner, arg.ty).unwrap_or(arg.ty), ..*arg });
            let copy = match from.head(*ty) {
                Some(head) => terms.push(head, args),
                None => terms.variable(),
            };
            self.inner.insert(*ty, copy);
            self.outer.push(*ty);
            path.pop();
        }
        Type::at(self.outer.len() - 1)
    }
}

impl Model {
    /// The values of the first `given` nodes, where `value` is the term or constant that a variable has become.
    ///
    /// A variable's arguments must be newer than it is. Building from the newest node back then needs no stack.
    pub fn of_expansion(terms: &Terms, value: impl Fn(Type) -> Type, given: usize) -> Model {
        let mut graph = terms.sibling();
        let mut built = vec![graph.variable(); terms.len()];
        let mut args = Vec::new();
        for variable in terms.all().rev().filter(|&ty| terms.is_variable(ty)) {
            let value = value(variable);
            if let Some(head) = terms.head(value) {
                args.clear();
                args.extend(terms.args(value).iter().map(|arg| Arg { ty: arg.ty.through(&built), ..*arg }));
                built[variable.index()] = graph.shared(head, &args);
            }
        }
        built.truncate(given);
        Model { graph, values: built }
    }

    /// Takes in the model of a part, whose nodes stand for `outer`.
    pub fn absorb(&mut self, part: &Model, outer: &[Type]) {
        outer.iter().zip(self.graph.append(part)).for_each(|(ty, value)| self.values[ty.index()] = value);
    }

    /// The same types, with equal ones as one node, unreachable ones gone, and constants as constants.
    pub fn minimised(&self) -> Model {
        let classes = crate::minimise::equal_nodes(&self.graph);
        let mut graph = self.graph.sibling();
        let mut copies: Vec<Option<Type>> = vec![None; self.graph.len()];
        let mut copy = |graph: &mut Terms, ty: Type| match ty.slot() {
            None => ty,
            Some(slot) => *copies[classes[slot] as usize].get_or_insert_with(|| match self.graph.head(ty) {
                Some(head) if self.graph.args(ty).is_empty() && !head.is_family() => head.into(),
                Some(head) => graph.push(head, self.graph.args(ty).iter().copied()),
                None => graph.variable(),
            }),
        };
        let values = self.values.iter().map(|&value| copy(&mut graph, value)).collect();
        let mut next = 0;
        while next < graph.len() {
            let node = Type::at(next);
            for position in 0..graph.args(node).len() {
                let child = graph.args(node)[position].ty;
                graph.args_mut(node)[position].ty = copy(&mut graph, child);
            }
            graph.share(node);
            next += 1;
        }
        Model { graph, values }
    }
}

impl Terms {
    /// Copies a model's graph to the end of this one, and gives its values as they are here.
    pub fn append(&mut self, model: &Model) -> Vec<Type> {
        let offset = self.len();
        let moved = |ty: Type| ty.slot().map_or(ty, |slot| Type::at(slot + offset));
        for ty in model.graph.all() {
            let Some(head) = model.graph.head(ty) else {
                self.variable();
                continue;
            };
            let args = model.graph.args(ty).iter().map(|arg| Arg { ty: moved(arg.ty), ..*arg });
            let args = self.relabelled(&model.graph, head, args);
            self.push(head, args);
        }
        model.values.iter().copied().map(moved).collect()
    }

    /// Arguments from another arena, with this one's labels. Supertypes can bring in fields that only one has seen.
    pub fn relabelled(&mut self, from: &Terms, head: Head, args: impl Iterator<Item = Arg>) -> Vec<Arg> {
        let own = |arg: Arg| {
            if arg.label.is_field() { Arg { label: self.field(from.field_name(arg.label)), ..arg } } else { arg }
        };
        let mut args: Vec<Arg> = args.map(own).collect();
        if head.is_family() {
            args.sort_unstable();
        }
        args
    }

    /// A copy of the nodes that the roots reach, cycles included. The cost follows the copy.
    pub fn excerpt(&self, roots: impl IntoIterator<Item = Type>) -> Model {
        let mut nodes = indexmap::IndexSet::<Type, rustc_hash::FxBuildHasher>::default();
        let number = |nodes: &mut indexmap::IndexSet<_, _>, ty: Type| {
            ty.slot().map_or(ty, |_| Type::at(nodes.insert_full(ty).0))
        };
        let values = roots.into_iter().map(|root| number(&mut nodes, root)).collect();
        let mut graph = self.sibling();
        while let Some(&ty) = nodes.get_index(graph.len()) {
            match self.head(ty) {
                Some(head) => {
                    graph.push(head, self.args(ty).iter().map(|arg| Arg { ty: number(&mut nodes, arg.ty), ..*arg }))
                }
                None => graph.variable(),
            };
        }
        Model { graph, values }
    }
}
