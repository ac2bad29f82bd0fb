//! Bringing types into a solver from elsewhere: declared ones, and solved ones.

use super::Solver;
use crate::handle::Type;
use crate::head::Head;
use crate::signature::{Pattern, Piece};
use crate::solution::{Node, Solution};
use crate::view::{Field, Wildcard};

impl<O> Solver<O> {
    /// The type that a pattern is when its labels stand for the given types, as at a call of a generic function.
    pub fn fill(&mut self, pattern: &Pattern, labels: &[(&str, Type)]) -> Type {
        pattern.fold(|piece, parts: Vec<Type>| match piece {
            Piece::Label(name) => match labels.iter().find(|(label, _)| *label == &**name) {
                Some(&(_, ty)) => ty,
                None => self.stand_in(format!("no type is given for the label `{name}`")),
            },
            Piece::Parameter(_) => self.fresh(),
            Piece::Apply(Head::EXTENDS, _) => self.wildcard(Wildcard::Extends(parts[0])),
            Piece::Apply(Head::SUPER, _) => self.wildcard(Wildcard::Super(parts[0])),
            Piece::Apply(Head::ANY, _) => self.wildcard(Wildcard::Any),
            Piece::Apply(head, _) if head.has_members() => self.with_members(*head, parts.into_iter()),
            Piece::Apply(head, _) => self.apply(*head, parts),
            Piece::Fields(head, names) => {
                let fields = names.iter().zip(parts);
                self.with_fields(
                    *head,
                    fields.map(|(own, ty)| Field { name: &own.name, ty, optional: own.optional, mutable: own.mutable }),
                )
            }
        })
    }

    /// A copy of a solved type, from a solver whose signature this one has or extends.
    ///
    /// Its free parts become new variables. A recursive type becomes equations, which have the given origin.
    pub fn adopt(&mut self, solution: &Solution, node: Node, origin: O) -> Type {
        let is_known =
            self.signature.extends(&solution.signature) && solution.signature.holds(&solution.model.graph, node.0);
        let Some(excerpt) = is_known.then(|| solution.model.graph.excerpt([node.0])) else {
            return self.stand_in("a solved type of another signature, or of another solution, is adopted".to_owned());
        };
        let graph = &excerpt.graph;
        for ty in graph.all().flat_map(|ty| graph.args(ty).iter().map(|arg| arg.ty)).chain([excerpt.values[0]]) {
            match graph.head(ty) {
                Some(head) if head.is_rigid() && !self.signature.has(head) => {
                    return self.stand_in(self.signature.declared().arity_message(head, 0));
                }
                _ => self.note(self.signature.own_features(graph, ty)),
            }
        }
        let first = self.pairs.len();
        let copy = self.terms.embed(&excerpt, &mut self.pairs)[0];
        self.close_group(first, origin);
        self.handle(copy)
    }
}
