//! A problem as the engines see it, without origins, and the model that solves it.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::handle::Id;
use crate::head::{Features, Head, Way};
use crate::signature::Signature;
use crate::terms::{Arg, Terms, sort_args};

/// What a variable's value may be.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rules {
    pub recursive: bool,
    /// The features that the language has.
    pub values: Features,
    /// What the constraints and the signature hold.
    pub written: Features,
    pub has_instances: bool,
}

impl Rules {
    /// All that a value may hold.
    #[inline]
    pub fn allowed(self) -> Features {
        let aliases = if self.recursive { Features::RECURSIVE_ALIASES | Features::ALIASES } else { Features::ALIASES };
        self.values | self.marks() | aliases | Features::VARIABLES
    }

    fn marks(self) -> Features {
        self.written.only(Features::MARKED_RECORDS)
    }

    /// Whether all types are made of constructors alone, as in the papers.
    #[inline]
    pub fn is_plain(self) -> bool {
        (self.values | self.written).is_empty()
    }
}

/// Inequalities over an arena in which arguments come before their terms.
#[derive(Clone)]
pub(crate) struct System<'a> {
    pub signature: &'a Signature,
    pub terms: Cow<'a, Terms>,
    pub pairs: Cow<'a, [(Id, Id)]>,
    pub rules: Rules,
}

/// Some constraints of a system, copied into an arena of their own.
pub(crate) struct Part<'a> {
    pub system: System<'a>,
    /// For each node of the part, the node that it copies.
    pub outer: Vec<Id>,
    /// The inverse of `outer`.
    pub inner: FxHashMap<Id, Id>,
}

pub(crate) enum Verdict {
    Sat(Model),
    /// A theorem says that there is a solution, and it is too large to write.
    Omitted,
    Unsat(Refutation),
}

/// Where to look for a core.
pub(crate) enum Refutation {
    /// These constraints have no solution.
    Among(Vec<u32>),
    /// Nor have those tied to these nodes, and the fault is likely near them.
    Near(Vec<Id>),
}

impl Verdict {
    pub fn of(system: &System, model: Option<Model>) -> Verdict {
        model.map_or_else(|| Verdict::Unsat(Refutation::Among((0..system.pairs.len() as u32).collect())), Verdict::Sat)
    }
}

impl Refutation {
    /// That of a part which has the given constraints, as one of the whole.
    pub fn beyond(self, part: &Part, constraints: &[u32]) -> Refutation {
        match self {
            Refutation::Among(inner) => Refutation::Among(inner.iter().map(|&at| constraints[at as usize]).collect()),
            Refutation::Near(nodes) => Refutation::Near(nodes.iter().map(|node| node.through(&part.outer)).collect()),
        }
    }
}

/// A type for each node of a system.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    /// May have cycles. Its variables are free: any one type will do for each.
    pub graph: Terms,
    pub values: Vec<Id>,
    /// For each variable, the side whose bounds chose its value. Only the search gives these.
    pub sides: Vec<Option<Way>>,
}

impl<'a> System<'a> {
    /// Whether it has neither rich types nor rigid variables.
    pub fn is_plain(&self) -> bool {
        self.rules.is_plain() && self.signature.rigid_count() == 0
    }

    pub fn size(&self) -> usize {
        self.terms.size() + self.pairs.len()
    }

    /// The same types, with other constraints.
    pub fn with_pairs(&self, pairs: Vec<(Id, Id)>) -> System<'_> {
        System { terms: Cow::Borrowed(&self.terms), pairs: pairs.into(), ..*self }
    }

    /// Copies the given constraints, in the given order. The cost follows their size, not the system's.
    pub fn part(&self, constraints: impl IntoIterator<Item = u32>) -> Part<'a> {
        let system = System {
            signature: self.signature,
            terms: Cow::Owned(self.terms.sibling()),
            pairs: Cow::Owned(Vec::new()),
            // What the part holds is added as it is copied. Whether records have marks is the whole problem's matter.
            rules: Rules {
                written: self.rules.marks() | self.signature.features(),
                has_instances: false,
                ..self.rules
            },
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
        self.heads().any(|head| self.signature.component(head).generic)
    }

    /// Whether it has only constants and variables.
    pub fn is_flat(&self) -> bool {
        self.terms.all().all(|ty| self.terms.is_variable(ty))
    }

    /// Adds the lengths that a tuple in a solution may need: those that occur, or else two.
    pub fn tuple_lengths(&self, lengths: &mut Vec<usize>) {
        let tuples = self.terms.all().filter(|&ty| self.terms.head(ty) == Some(Head::TUPLE));
        for length in tuples.map(|ty| self.terms.args(ty).len()).chain(self.signature.tuple_lengths()) {
            if let Err(at) = lengths.binary_search(&length) {
                lengths.insert(at, length);
            }
        }
        lengths.extend(lengths.is_empty().then_some(2));
    }

    /// Whether related types always have the same shape.
    pub fn is_structural(&self) -> bool {
        self.heads().all(|head| self.signature.component(head).structural)
    }

    pub fn heads(&self) -> impl Iterator<Item = Head> {
        let arguments = self.terms.all().flat_map(|ty| self.terms.args(ty).iter().map(|arg| arg.ty).chain([ty]));
        let sides = self.pairs.iter().flat_map(|&(low, high)| [low, high]);
        arguments.chain(sides).filter_map(|ty| self.terms.head(ty))
    }
}

impl Part<'_> {
    /// Copies a type of the outer arena, unless it is here already.
    pub fn copy(&mut self, from: &Terms, root: Id) -> Id {
        let known = |inner: &FxHashMap<Id, Id>, ty: Id| ty.constant().map(Id::from).or(inner.get(&ty).copied());
        let System { signature, terms, rules, .. } = &mut self.system;
        rules.written |= root.constant().map_or(Features::NONE, |head| signature.features_of(head));
        if let Some(copy) = known(&self.inner, root) {
            return copy;
        }
        let (terms, has_scopes) = (terms.to_mut(), signature.rigid_facts().has_scopes);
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
                None => match from
                    .general(*ty)
                    .and_then(|(part, whole)| known(&self.inner, part).zip(known(&self.inner, whole)))
                {
                    Some((part, whole)) => terms.image_of(part, whole),
                    None => terms.variable(),
                },
            };
            let constants = from.args(*ty).iter().filter_map(|arg| arg.ty.constant());
            rules.written |= constants
                .fold(signature.own_features(from, *ty), |all, head| all | signature.features_of(head))
                .without(Features::VARIABLES);
            rules.has_instances |= terms.general(copy).is_some();
            if has_scopes {
                terms.extras().ages.resize(copy.index(), u32::MAX);
                terms.extras().ages.push(from.age(*ty));
            }
            self.inner.insert(*ty, copy);
            self.outer.push(*ty);
            path.pop();
        }
        Id::at(self.outer.len() - 1)
    }
}

impl Model {
    pub fn new(values: Vec<Id>, graph: Terms) -> Model {
        Model { graph, values, sides: Vec::new() }
    }

    /// Gives each alias in the graph a node for its body. Those that an earlier call has seen are not read again.
    pub fn unfold_aliases(&mut self, signature: &Signature) {
        signature
            .aliases()
            .filter(|&alias| signature.is_constant(alias))
            .for_each(|alias| _ = signature.unfolded(&mut self.graph, alias.into()));
        let mut next = self.graph.extras().unfolded_up_to;
        while next < self.graph.len() {
            signature.unfolded(&mut self.graph, Id::at(next));
            next += 1;
        }
        self.graph.extras().unfolded_up_to = next;
    }

    /// A model in which each of these nodes is free.
    pub fn free(terms: &Terms) -> Model {
        let mut graph = terms.sibling();
        Model::new(vec![graph.variable(); terms.len()], graph)
    }

    /// Takes in the model of a part, whose nodes stand for `outer`.
    pub fn absorb(&mut self, part: &Model, outer: &[Id]) {
        self.sides.clear();
        outer.iter().zip(self.graph.append(part)).for_each(|(ty, value)| self.values[ty.index()] = value);
    }

    /// The same types, with equal ones as one node, unreachable ones gone, and constants as constants.
    pub fn minimised(&self) -> Model {
        let classes = crate::minimise::equal_nodes(&self.graph);
        let mut graph = self.graph.sibling();
        let mut copies: Vec<Option<Id>> = vec![None; self.graph.len()];
        let mut copy = |graph: &mut Terms, ty: Id| match ty.slot() {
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
            let node = Id::at(next);
            for position in 0..graph.args(node).len() {
                let child = graph.args(node)[position].ty;
                graph.args_mut(node)[position].ty = copy(&mut graph, child);
            }
            graph.head(node).inspect(|&head| sort_args(head, graph.args_mut(node)));
            graph.share(node);
            next += 1;
        }
        Model { graph, values, sides: self.sides.clone() }
    }
}

impl Terms {
    /// Copies a model's graph to the end of this one, and gives its values as they are here.
    pub fn append(&mut self, model: &Model) -> Vec<Id> {
        self.append_with(model, None)
    }

    /// The same, with one node for all that is free in it.
    pub fn append_with(&mut self, model: &Model, free: Option<Id>) -> Vec<Id> {
        let offset = self.len();
        let moved = |ty: Id| {
            free.filter(|_| model.graph.is_variable(ty)).unwrap_or(ty.slot().map_or(ty, |slot| Id::at(slot + offset)))
        };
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

    /// Adds a copy of each node of a sibling, and gives the copies. Variables are new, unless `replace` gives a type.
    pub fn push_copies(&mut self, from: &Terms, replace: impl Fn(Id) -> Option<Id>) -> Vec<Id> {
        let mut copies = Vec::with_capacity(from.len());
        for ty in from.all() {
            let args = from.args(ty).iter().map(|arg| Arg { ty: arg.ty.through(&copies), ..*arg });
            copies.push(match from.head(ty) {
                Some(head) => self.push(head, args),
                None => replace(ty).unwrap_or_else(|| self.variable()),
            });
        }
        copies
    }

    /// Arguments from another arena, with this one's labels. Supertypes can bring in fields that only one has seen.
    pub fn relabelled(&mut self, from: &Terms, head: Head, args: impl Iterator<Item = Arg>) -> Vec<Arg> {
        let own = |arg: Arg| Arg { label: arg.label.renamed(|field| self.field(from.field_name(field))), ..arg };
        let mut args: Vec<Arg> = args.map(own).collect();
        sort_args(head, &mut args);
        args
    }

    /// States a model's types in this arena. Where one is recursive, a variable stands for it, with an equation.
    pub fn embed(&mut self, model: &Model, equations: &mut Vec<(Id, Id)>) -> Vec<Id> {
        let graph = &model.graph;
        let links = |ty: Id| graph.args(ty).iter().filter_map(move |arg| Some((ty.0, arg.ty.slot()? as u32)));
        let mut copies: Vec<Option<Id>> = vec![None; graph.len()];
        // Each node comes after those of its arguments that do not lead back to it.
        for (_, node) in crate::graph::Graph::new(graph.len(), graph.all().flat_map(links)).components().edges() {
            let copy = match graph.head(Id(node)) {
                None => self.variable(),
                Some(_) if copies[node as usize].is_some_and(|copy| !self.is_variable(copy)) => continue,
                Some(head) => {
                    let copy_of = |arg: &Arg| Arg { ty: self.copy_or_stand_in(graph, arg.ty, &mut copies), ..*arg };
                    let args: Vec<Arg> = graph.args(Id(node)).iter().map(copy_of).collect();
                    let args = self.relabelled(graph, head, args.into_iter());
                    self.push(head, args)
                }
            };
            if let Some(stand_in) = copies[node as usize].replace(copy) {
                equations.extend([(stand_in, copy), (copy, stand_in)]);
            }
        }
        model.values.iter().map(|&value| value.slot().and_then(|slot| copies[slot]).unwrap_or(value)).collect()
    }

    /// A variable stands for a node that has no copy yet. None may be a wildcard, so there it stands for the bound.
    fn copy_or_stand_in(&mut self, graph: &Terms, ty: Id, copies: &mut [Option<Id>]) -> Id {
        let Some(slot) = ty.slot() else { return ty };
        let copy = copies[slot].unwrap_or_else(|| match (graph.head(ty), graph.args(ty)) {
            (Some(head), &[bound]) if head.is_wildcard() => {
                let ty = self.copy_or_stand_in(graph, bound.ty, copies);
                self.push(head, [Arg { ty, ..bound }])
            }
            _ => self.variable(),
        });
        *copies[slot].insert(copy)
    }

    /// Whether a type is written like one of another graph, if all free types are one.
    pub fn is_alike(&self, own: Id, (graph, other): (&Terms, Id)) -> bool {
        let (mut todo, mut seen) = (vec![(own, other)], rustc_hash::FxHashSet::default());
        while let Some((own, other)) = todo.pop() {
            let (these, those) = (self.args(own), graph.args(other));
            let is_same = |(a, b): (&Arg, &Arg)| {
                a.label == b.label && (!a.label.is_field() || self.field_name(a.label) == graph.field_name(b.label))
            };
            if self.head(own) != graph.head(other) || these.len() != those.len() {
                return false;
            } else if self.head(own).is_some_and(Head::has_members) {
                todo.extend(self.members(own).into_iter().zip(graph.members(other)).filter(|&pair| seen.insert(pair)));
            } else if these.iter().zip(those).all(is_same) {
                todo.extend(these.iter().zip(those).map(|(a, b)| (a.ty, b.ty)).filter(|&pair| seen.insert(pair)));
            } else {
                return false;
            }
        }
        true
    }

    /// A copy of the nodes that the roots reach, cycles included. The cost follows the copy.
    pub fn excerpt(&self, roots: impl IntoIterator<Item = Id>) -> Model {
        let mut nodes = indexmap::IndexSet::<Id, rustc_hash::FxBuildHasher>::default();
        let number =
            |nodes: &mut indexmap::IndexSet<_, _>, ty: Id| ty.slot().map_or(ty, |_| Id::at(nodes.insert_full(ty).0));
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
        Model::new(values, graph)
    }
}
