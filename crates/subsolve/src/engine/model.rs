//! Reading the values off as a graph, in which equal types are one node and no member of a union covers another.

use smallvec::SmallVec;

use super::search::Search;
use crate::budget::Metered;
use crate::check::Comparison;
use crate::closure::domains::keep_nearest;
use crate::closure::facts::{FactId, Kind, OPEN, UNPREFERRED, mark};
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::{Head, Way};
use crate::signature::Heads;
use crate::system::Model;
use crate::terms::{Arg, Args, Terms, positioned, sort_args};

/// Among more members than this, only constants are compared with one another.
const MOST_COMPARED: usize = 64;

/// In a node's `visit`, beside the nodes of the graph. No arena is that large.
const UNSEEN: u32 = (1 << 31) - 1;
const ON_PATH: u32 = (1 << 31) - 2;

impl Search<'_> {
    pub fn model(&mut self) -> Metered<Model> {
        let mut model = Model::new(Vec::with_capacity(self.system.terms.len()), self.terms.sibling());
        let side = |ty: Id| (self.trail[ty].state != OPEN).then(|| self.deciding_side(ty));
        model.sides = self.system.terms.all().map(side).collect();
        self.trail.nodes.iter_mut().for_each(|node| node.visit = UNSEEN);
        let (mut free, mut todo, mut args) = (None, SmallVec::<[(Id, bool); 16]>::new(), Args::new());
        // The nodes that a cycle has made before their arguments, and how many of them are still without.
        let (mut is_cyclic, mut unfinished) = (false, 0);
        for ty in self.system.terms.all() {
            let root = if self.terms.is_variable(ty) { self.trail[ty].state } else { Id::HOLE };
            todo.extend(root.slot().map(|_| (root, false)));
            while let Some((term, has_parts)) = todo.pop() {
                if !has_parts && self.trail[term].visit != UNSEEN {
                    continue;
                }
                let (waiting, parts) = (todo.len(), self.arguments(term));
                self.steps += 1;
                if !has_parts {
                    self.trail[term].visit = ON_PATH;
                    let parts = parts.iter().map(|(arg, _)| (self.trail.resolve(arg.ty).0, false));
                    todo.extend(parts.filter(|&(part, _)| part.slot().is_some() && self.trail[part].visit == UNSEEN));
                    if todo.len() > waiting {
                        todo.insert(waiting, (term, true));
                        continue;
                    }
                }
                args.clear();
                for (arg, _) in parts {
                    let part = self.trail.resolve(arg.ty).0;
                    if part.slot().is_some() && self.trail[part].visit == ON_PATH {
                        let holes = self.arguments(part).into_iter().map(|(arg, _)| Arg { ty: Id::HOLE, ..arg });
                        self.core.trail[part].visit =
                            model.graph.push(self.terms.head(part).unwrap_or(Head::TUPLE), holes).0;
                        (is_cyclic, unfinished) = (true, unfinished + 1);
                    }
                    args.push(Arg { ty: self.node_of(part, &mut free, &mut model.graph), ..arg });
                }
                let head = self.terms.head(term).unwrap_or(Head::TUPLE);
                sort_args(head, &mut args);
                match self.trail[term].visit {
                    ON_PATH if head.has_members() => {
                        self.core.trail[term].visit =
                            self.simplest(&mut model.graph, (head, &mut args), unfinished == 0)?.0
                    }
                    ON_PATH => self.trail[term].visit = model.graph.shared(head, &args).0,
                    made => {
                        model.graph.args_mut(Id(made)).copy_from_slice(&args);
                        unfinished -= 1;
                    }
                }
            }
            let value = self.node_of(root, &mut free, &mut model.graph);
            model.values.push(value);
        }
        Ok(if is_cyclic { model.minimised() } else { model })
    }

    /// The side whose bounds chose the value. What a variable has got from above does not count as flowing on from it.
    fn deciding_side(&self, variable: Id) -> Way {
        let is_from_above = |cut: FactId| {
            let source = &self.trail[self.trail.level(cut) & !UNPREFERRED];
            source.kind == Kind::Value
                && self.trail[source.a].cut == NONE
                && !self.trail[source.a].is(mark::PREFERS_HIGH)
        };
        let is_unfed =
            is_from_above(self.trail[variable].cut) && self.trail.cuts(variable).iter(&self.trail).all(is_from_above);
        if is_unfed { Way::Up } else { self.side(variable) }
    }

    #[inline]
    fn node_of(&self, term: Id, free: &mut Option<Id>, graph: &mut Terms) -> Id {
        match term.slot() {
            Some(_) => Id(self.trail[term].visit),
            None if term == OPEN => *free.get_or_insert_with(|| graph.variable()),
            None => term,
        }
    }

    /// A union or an intersection without nesting, and without a member that another makes needless. Members can be
    /// compared only if the graph is whole.
    fn simplest(&self, graph: &mut Terms, (operator, args): (Head, &mut Args), is_whole: bool) -> Metered<Id> {
        let (signature, way) = (self.signature, if operator == Head::UNION { Way::Down } else { Way::Up });
        args.sort_unstable();
        let mut members = indexmap::IndexSet::<Id, rustc_hash::FxBuildHasher>::default();
        for arg in args.iter() {
            if graph.head(arg.ty) == Some(operator) && !is_unfinished(graph, arg.ty) {
                members.extend(graph.members(arg.ty))
            } else {
                members.extend([arg.ty])
            }
        }
        self.meter.tick(members.len())?;
        let constant = |member: &Id| member.constant().filter(|head| head.is_declared());
        let mut kept: Heads = members.iter().filter_map(constant).collect();
        keep_nearest(signature, &mut kept, way);
        let mut members: Vec<Id> = members
            .into_iter()
            .filter(|member| constant(member).is_none_or(|head| kept.binary_search(&head).is_ok()))
            .collect();
        let mut comparison = Comparison::new(signature);
        // Of two that are equivalent, the earlier stays.
        for at in (0..members.len()).rev().filter(|_| is_whole).take(if members.len() <= MOST_COMPARED {
            usize::MAX
        } else {
            0
        }) {
            let member = members.remove(at);
            let mut is_covered = false;
            for &other in &members {
                let (low, high) = way.ordered(other, member);
                is_covered = is_covered || comparison.holds(graph, low, high, self.meter)?;
            }
            if !is_covered {
                members.insert(at, member);
            }
        }
        Ok(if let [only] = members[..] {
            only
        } else {
            graph.shared_sorted(operator, &mut positioned(members).collect::<Args>())
        })
    }
}

/// Whether a node has been made for a cycle, and still lacks its arguments.
fn is_unfinished(graph: &Terms, node: Id) -> bool {
    graph.args(node).first().is_some_and(|arg| arg.ty == Id::HOLE)
}
