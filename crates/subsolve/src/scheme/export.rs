//! Taking a workspace apart into schemes, and the residue that the enclosing level must still satisfy.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Quantify;
use super::workspace::{Edge, Workspace};
use crate::graph::{Graph, UnionFind};
use crate::handle::{Id, Type};
use crate::head::{Head, Label, Variance};
use crate::terms::{Arg, Terms, sort_args};

/// From this size on a template holds equal terms once, so that `let y = (x, x)` does not double a ground type.
const SMALLEST_SHARING: usize = 32;

/// Types and constraints to be copied into a solver. Its `Type`s count its own nodes, arguments first.
#[derive(Clone, Debug)]
pub(super) struct Template<O> {
    pub nodes: Vec<Node>,
    pub args: Vec<Arg>,
    /// It numbers its fields itself: simplifying may have met some that the solver has not.
    fields: Vec<Box<str>>,
    pub constraints: Vec<(Id, Id, O)>,
    /// Each gives a variable its value: a recursive type, or in a residue what an outer variable has become.
    pub equations: Vec<(Id, Id, O)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Node {
    Quantified,
    Outer(Type),
    Term { head: Head, arity: u32, nickname: Option<u32> },
}

impl<O> Template<O> {
    /// Gives the copy of each node; the two functions make those of the variables.
    pub fn copy_nodes(
        &self,
        terms: &mut Terms,
        mut quantified: impl FnMut(&mut Terms, usize) -> Id,
        outer: impl Fn(Type) -> Id,
    ) -> Vec<Id> {
        let mut copies: Vec<Id> = Vec::with_capacity(self.nodes.len());
        let mut args = self.args.iter();
        let fields: SmallVec<[Label; 8]> = self.fields.iter().map(|name| terms.field(name)).collect();
        for (index, node) in self.nodes.iter().enumerate() {
            copies.push(match *node {
                Node::Quantified => quantified(terms, index),
                Node::Outer(ty) => outer(ty),
                Node::Term { head, arity, nickname } => {
                    let own = args.by_ref().take(arity as usize).map(|arg| Arg {
                        label: arg.label.renamed(|field| fields[field.index()]),
                        ty: arg.ty.through(&copies),
                    });
                    let copy = terms.push(head, own);
                    sort_args(head, terms.args_mut(copy));
                    nickname.into_iter().for_each(|name| terms.extras().nicknames.push((copy, name)));
                    copy
                }
            });
        }
        copies
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Copied {
    No,
    Underway,
    As(Id),
}

/// A term's head, nickname and arguments.
type Outline = (Head, Option<u32>, SmallVec<[Arg; 2]>);

pub(super) struct Export<'a> {
    workspace: Workspace<'a>,
    /// For each variable that all instances share, the solver's variable.
    shared: Vec<Option<Type>>,
    /// Nodes that quantified variables tie together.
    groups: UnionFind,
    /// The edges of each group. The last list has those without a quantified variable.
    edges_of: Graph,
    copied: Vec<Copied>,
    touched: Vec<usize>,
    /// The present template's terms and fields.
    terms: FxHashMap<Outline, Id>,
    fields: FxHashMap<Label, Label>,
}

impl<'a> Workspace<'a> {
    /// `fresh` makes a variable of the enclosing level, which is needed only if the level's own were `rewritten` away.
    pub fn export(self, quantify: Quantify, rewritten: bool, mut fresh: impl FnMut() -> Type) -> Export<'a> {
        let count = self.terms.len();
        let mut shared = vec![None; count];
        for &variable in self.outer.iter().filter(|&&variable| self.terms.is_variable(self.find(variable))) {
            shared[self.find(variable).index()].get_or_insert(self.sources[variable.index()]);
        }
        for variable in self.monomorphic_variables(quantify) {
            shared[variable.index()]
                .get_or_insert_with(|| if rewritten { fresh() } else { self.sources[variable.index()] });
        }
        let (groups, edges_of) = self.groups(&shared);
        Export {
            workspace: self,
            shared,
            groups,
            edges_of,
            copied: vec![Copied::No; count],
            touched: Vec::new(),
            terms: FxHashMap::default(),
            fields: FxHashMap::default(),
        }
    }

    /// The variables that an outer one determines, and those that `quantify` leaves out.
    fn monomorphic_variables(&self, quantify: Quantify) -> Vec<Id> {
        let mut todo: Vec<(Id, bool)> = self.outer.iter().map(|&ty| (ty, true)).collect();
        if quantify != Quantify::All {
            todo.extend(self.edges.iter().flat_map(|edge| [(edge.low, true), (edge.high, true)]));
            todo.extend(self.roots.iter().map(|&ty| (ty, quantify == Quantify::Nothing)));
        }
        let mut visited = vec![None; self.terms.len()];
        let mut found = Vec::new();
        while let Some((ty, fixed)) = todo.pop() {
            let ty = self.find(ty);
            let Some(visit) = ty.slot().map(|slot| &mut visited[slot]).filter(|visit| **visit < Some(fixed)) else {
                continue;
            };
            *visit = Some(fixed);
            found.extend((fixed && self.terms.is_variable(ty)).then_some(ty));
            let is_plain = self.terms.head(ty).is_some_and(|head| head.in_order().is_some() || head.has_members());
            todo.extend(self.args(ty).map(|arg| (arg.ty, fixed || !is_plain || arg.label.variance() != Variance::Co)));
        }
        found
    }

    fn groups(&self, shared: &[Option<Type>]) -> (UnionFind, Graph) {
        let count = self.terms.len();
        let mut groups = UnionFind::new(count);
        if self.edges.is_empty() {
            return (groups, Graph::new(count + 1, std::iter::empty()));
        }
        // Terms that nothing uses any more must not tie their variables together.
        let mut used = vec![false; count];
        let mut parents = Vec::new();
        let mut todo: Vec<Id> = self.edges.iter().flat_map(|edge| [edge.low, edge.high]).collect();
        todo.extend(&self.roots);
        while let Some(ty) = todo.pop().map(|ty| self.find(ty)) {
            if ty.slot().is_some_and(|slot| !std::mem::replace(&mut used[slot], true)) {
                parents.extend(self.args(ty).filter_map(|arg| Some((arg.ty.slot()? as u32, ty.index() as u32))));
                todo.extend(self.args(ty).map(|arg| arg.ty));
            }
        }
        let parents = Graph::new(count, parents.iter().copied());
        let mut open: Vec<bool> =
            self.terms.all().map(|ty| self.terms.is_variable(ty) && shared[ty.index()].is_none()).collect();
        let mut todo: Vec<u32> = (0..count as u32).filter(|&node| open[node as usize]).collect();
        while let Some(node) = todo.pop() {
            for &parent in parents.of(node) {
                groups.union(node, parent);
                todo.extend((!std::mem::replace(&mut open[parent as usize], true)).then_some(parent));
            }
        }
        let open_ends = |edge: &Edge| [edge.low, edge.high].map(|ty| self.find(ty).slot().filter(|&slot| open[slot]));
        for edge in &self.edges {
            if let [Some(low), Some(high)] = open_ends(edge) {
                groups.union(low as u32, high as u32);
            }
        }
        let group_of = |edge| open_ends(edge).into_iter().flatten().next().map(|end| groups.find(end as u32));
        let owners: Vec<u32> = self.edges.iter().map(|edge| group_of(edge).unwrap_or(count as u32)).collect();
        (groups, Graph::new(count + 1, owners.iter().copied().zip(0..)))
    }
}

impl Export<'_> {
    /// The scheme of one root: its type, and the constraints that reach its quantified variables.
    pub fn scheme<O: Clone>(&mut self, root: usize, origins: &[O]) -> (Template<O>, Id) {
        let mut template = self.start();
        let root = self.workspace.find(self.workspace.roots[root]);
        let body = self.copy(root, &mut template, origins);
        if let Some(group) = root.slot().map(|slot| self.groups.find(slot as u32)) {
            self.copy_edges(group, &mut template, origins);
        }
        template.nodes.shrink_to_fit();
        template.args.shrink_to_fit();
        (template, body)
    }

    /// What must hold whether or not the schemes are used, with the types that were to be carried out.
    pub fn residue<O: Clone>(&mut self, origins: &[O]) -> (Template<O>, Vec<Id>) {
        let mut template = self.start();
        for variable in std::mem::take(&mut self.workspace.outer) {
            let (source, value) = (self.workspace.sources[variable.index()], self.workspace.find(variable));
            if value.slot().is_none_or(|slot| self.shared[slot] != Some(source)) {
                let value = self.copy(value, &mut template, origins);
                let origin = origins[self.workspace.first_origins[variable.index()] as usize].clone();
                template.nodes.push(Node::Outer(source));
                template.equations.push((Id::at(template.nodes.len() - 1), value, origin));
            }
        }
        let carried = [&self.workspace.followed[..], &self.workspace.held].concat();
        for group in 0..self.edges_of.len() as u32 {
            // Inequalities among quantified variables alone hold if all are equal.
            let is_quantified = |ty| {
                let ty = self.workspace.find(ty);
                self.workspace.terms.is_variable(ty) && self.shared[ty.index()].is_none()
            };
            let mut edges = self.edges_of.of(group).iter().map(|&at| self.workspace.edges[at as usize]);
            if !(carried.is_empty() && edges.all(|edge| is_quantified(edge.low) && is_quantified(edge.high))) {
                self.copy_edges(group, &mut template, origins);
            }
        }
        let carried = carried.into_iter().map(|ty| self.copy(ty, &mut template, origins)).collect();
        (template, carried)
    }

    fn start<O>(&mut self) -> Template<O> {
        self.touched.drain(..).for_each(|slot| self.copied[slot] = Copied::No);
        (self.terms, self.fields) = Default::default();
        Template {
            nodes: Vec::new(),
            args: Vec::new(),
            fields: Vec::new(),
            constraints: Vec::new(),
            equations: Vec::new(),
        }
    }

    fn copy_edges<O: Clone>(&mut self, group: u32, template: &mut Template<O>, origins: &[O]) {
        for position in 0..self.edges_of.of(group).len() {
            let edge = self.workspace.edges[self.edges_of.of(group)[position] as usize];
            let (low, high) = (self.copy(edge.low, template, origins), self.copy(edge.high, template, origins));
            template.constraints.push((low, high, origins[edge.origin as usize].clone()));
        }
    }

    /// A term that is met inside itself becomes a variable with an equation. A wildcard leaves that to its bound.
    fn copy<O: Clone>(&mut self, root: Id, template: &mut Template<O>, origins: &[O]) -> Id {
        let Export { workspace, copied, touched, shared, terms, fields, .. } = self;
        let copy_of = |copied: &[Copied], ty: Id| match ty.slot().map(|slot| copied[slot]) {
            Some(Copied::As(copy)) => copy,
            _ => ty,
        };
        let add = |nodes: &mut Vec<Node>, node| {
            nodes.push(node);
            Id::at(nodes.len() - 1)
        };
        let root = workspace.find(root);
        let mut todo: SmallVec<[(Id, bool); 16]> = smallvec::smallvec![(root, false)];
        while let Some((ty, leaving)) = todo.pop() {
            let Some(slot) = ty.slot() else { continue };
            let is_wildcard = workspace.terms.head(ty).is_some_and(Head::is_wildcard);
            match (copied[slot], workspace.terms.head(ty)) {
                (state, Some(head)) if leaving => {
                    let args = workspace.args(ty).map(|arg| Arg { ty: copy_of(copied, arg.ty), ..arg });
                    let (arity, nickname) =
                        (workspace.terms.args(ty).len() as u32, workspace.nicknames.get(&ty).copied());
                    let key =
                        (template.nodes.len() >= SMALLEST_SHARING).then(|| (head, nickname, args.clone().collect()));
                    let make = || {
                        let mut own = |field: Label| {
                            *fields.entry(field).or_insert_with(|| {
                                template.fields.push(workspace.terms.field_name(field).into());
                                Label::field(template.fields.len() - 1)
                            })
                        };
                        template.args.extend(args.map(|arg| Arg { label: arg.label.renamed(&mut own), ..arg }));
                        add(&mut template.nodes, Node::Term { head, arity, nickname })
                    };
                    let term = match key {
                        Some(key) => *terms.entry(key).or_insert_with(make),
                        None => make(),
                    };
                    if let (Copied::As(variable), false) = (state, is_wildcard) {
                        let origin = workspace.first_origins.get(slot).map_or(0, |&origin| origin as usize);
                        template.equations.push((variable, term, origins[origin].clone()));
                    } else {
                        copied[slot] = Copied::As(term);
                    }
                }
                (Copied::As(_), _) => {}
                (Copied::Underway, _) if !is_wildcard => {
                    copied[slot] = Copied::As(add(&mut template.nodes, Node::Quantified))
                }
                (_, None) => {
                    touched.push(slot);
                    copied[slot] =
                        Copied::As(add(&mut template.nodes, shared[slot].map_or(Node::Quantified, Node::Outer)));
                }
                (_, Some(_)) => {
                    touched.push(slot);
                    copied[slot] = Copied::Underway;
                    todo.push((ty, true));
                    todo.extend(workspace.args(ty).rev().map(|arg| (arg.ty, false)));
                }
            }
        }
        copy_of(copied, root)
    }
}
