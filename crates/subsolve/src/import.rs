//! Bringing types into a solver from elsewhere: declared ones, and solved ones.

use crate::signature::{Pattern, Piece};
use crate::solution::{Node, Solution};
use crate::solver::Solver;
use crate::terms::{Arg, Terms, Type};

impl<O> Solver<O> {
    /// The type that a pattern is when its labels stand for the given types, as at a call of a generic function.
    pub fn fill(&mut self, pattern: &Pattern, labels: &[(&str, Type)]) -> Type {
        pattern.fold(|piece, parts: Vec<Type>| match piece {
            Piece::Label(name) => match labels.iter().find(|(label, _)| *label == &**name) {
                Some(&(_, ty)) => self.own(ty),
                None => {
                    self.misuse(format!("no type is given for the label `{name}`"));
                    self.fresh()
                }
            },
            Piece::Apply(head, _) => self.apply(*head, parts),
            Piece::Fields(head, names) => self.with_fields(*head, names.iter().map(|name| &**name).zip(parts)),
        })
    }

    /// A copy of a solved type, from a solver whose signature this one has or extends.
    ///
    /// Its free parts become new variables. A recursive type becomes equations, which have the given origin.
    pub fn adopt(&mut self, solution: &Solution, node: Node, origin: O) -> Type {
        if !self.signature.extends(&solution.signature) || !solution.model.graph.holds(&solution.signature, node.0) {
            self.misuse("a solved type of another signature, or of another solution, is adopted".to_owned());
            return self.fresh();
        }
        let excerpt = solution.model.graph.excerpt([node.0]);
        let mut copies: Vec<Option<Type>> = vec![None; excerpt.graph.len()];
        let mut equations = Vec::new();
        for ty in arguments_first(&excerpt.graph) {
            let copy = match excerpt.graph.head(ty) {
                None => self.fresh(),
                Some(head) => {
                    // An argument without a copy closes a cycle. A variable stands in for it.
                    let mut copy_of =
                        |ty: Type| ty.slot().map_or(ty, |slot| *copies[slot].get_or_insert_with(|| self.fresh()));
                    let args: Vec<Arg> =
                        excerpt.graph.args(ty).iter().map(|arg| Arg { ty: copy_of(arg.ty), ..*arg }).collect();
                    let args = self.terms.relabelled(&excerpt.graph, head, args.into_iter());
                    self.terms.push(head, args)
                }
            };
            if let Some(stand_in) = copies[ty.index()].replace(copy) {
                equations.extend([(stand_in, copy), (copy, stand_in)]);
            }
        }
        self.subtypes(equations, origin);
        let root = excerpt.values[0];
        root.slot().and_then(|slot| copies[slot]).unwrap_or(root)
    }
}

/// Every node, after those of its arguments that do not lead back to it.
fn arguments_first(graph: &Terms) -> Vec<Type> {
    let links = graph
        .all()
        .flat_map(|ty| graph.args(ty).iter().filter_map(move |arg| Some((ty.index() as u32, arg.ty.slot()? as u32))));
    let components = crate::graph::Graph::new(graph.len(), links).components();
    components.edges().map(|(_, node)| Type::at(node as usize)).collect()
}
