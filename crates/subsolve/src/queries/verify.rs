//! Checking a solution that comes from outside, such as a saved answer.

use std::fmt;
use std::sync::Arc;

use crate::budget::{Budget, Unknown};
use crate::check::{Fault, check};
use crate::handle::{Id, Type};
use crate::head::{Head, Label};
use crate::instance;
use crate::solution::Solution;
use crate::solver::Solver;
use crate::system::Model;
use crate::terms::{Arg, Terms};
use crate::view::{Field, View};

/// Why [`Solver::verify`] does not accept a solution.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rejection<O> {
    /// The nodes make no types of this signature; the text says why.
    Malformed(String),
    /// A type is recursive, and must be finite.
    Infinite,
    /// The constraint with this origin does not hold.
    Violates(O),
    /// The check was not finished.
    Unknown(Unknown),
}

impl<O> fmt::Display for Rejection<O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Rejection::Malformed(why) => f.write_str(why),
            Rejection::Infinite => f.write_str("a type is recursive, and types are finite"),
            Rejection::Violates(_) => f.write_str("a constraint does not hold"),
            Rejection::Unknown(why) => why.fmt(f),
        }
    }
}

impl<O: Clone> Solver<O> {
    /// Holds a graph of types against the constraints, with the checker that every solution passes.
    ///
    /// The parts of each node are indices into `nodes`, and `values` gives variables their nodes. A
    /// [`View::Variable`], like a variable without a value, is a type that is related only to itself.
    pub fn verify(
        &self,
        nodes: &[View<usize>],
        values: &[(Type, usize)],
        budget: &Budget,
    ) -> Result<Solution, Rejection<O>> {
        let (meter, system) = (self.begin(budget).map_err(Rejection::Unknown)?, self.system());
        let mut graph = self.terms.sibling();
        nodes.iter().try_for_each(|node| self.add_node(&mut graph, node, nodes.len())).map_err(Rejection::Malformed)?;
        let mut model = Model::new(self.terms.all().map(|_| graph.variable()).collect(), graph);
        for &(variable, node) in values {
            match self.id(variable).filter(|&id| self.terms.is_variable(id) && node < nodes.len()) {
                Some(variable) => model.values[variable.index()] = Id::at(node),
                None => {
                    return Err(Rejection::Malformed(format!(
                        "node {node} does not exist, or is given to no variable"
                    )));
                }
            }
        }
        let mut model = model.minimised();
        let broken = match check(&instance::without(&system), &mut model, &meter).map_err(Rejection::Unknown)? {
            Ok(()) => instance::first_broken(&system, &model, &meter).map_err(Rejection::Unknown)?,
            Err(Fault::Infinite) => return Err(Rejection::Infinite),
            Err(Fault::Value(why)) => return Err(Rejection::Malformed(why.to_owned())),
            Err(Fault::Constraint(index)) => Some(index),
        };
        match broken {
            None => Ok(self.solution(Arc::new(model), None, &meter)),
            Some(index) => Err(Rejection::Violates(self.origins[self.groups.of(index)].clone())),
        }
    }

    fn add_node(&self, graph: &mut Terms, node: &View<usize>, count: usize) -> Result<(), String> {
        let mut field = |field: Field<usize>| (graph.field(field.name).marked(field.optional, field.mutable), field.ty);
        let positioned = |items: &[usize]| (0..).map(Label::position).zip(items.iter().copied()).collect();
        let (head, mut parts): (Head, Vec<(Label, usize)>) = match node {
            View::Variable => return Ok(_ = graph.variable()),
            View::Record(fields) => {
                (Head::RECORD, fields.iter().map(|&(name, ty)| field(Field::new(name, ty))).collect())
            }
            View::Variant(tags) => {
                (Head::VARIANT, tags.iter().map(|&(name, ty)| field(Field::new(name, ty))).collect())
            }
            View::MarkedRecord { exact, fields } => {
                (if *exact { Head::EXACT_RECORD } else { Head::RECORD }, fields.iter().copied().map(field).collect())
            }
            View::Tuple(items) => (Head::TUPLE, positioned(items)),
            View::Union(members) => (Head::UNION, positioned(members)),
            View::Intersection(members) => (Head::INTERSECTION, positioned(members)),
            View::Wildcard(wildcard) => (wildcard.into_parts().0, positioned(wildcard.into_parts().1.as_slice())),
            View::Apply(head, args) => {
                let labels = self.signature.label_ids(*head);
                if !self.signature.has(*head) || head.is_family() || labels.len() != args.len() {
                    return Err(self.signature.declared().arity_message(*head, args.len()));
                }
                (*head, labels.iter().copied().zip(args.iter().copied()).collect())
            }
        };
        if head.is_family() {
            parts.sort_unstable();
        }
        if (head == Head::TUPLE && parts.len() < 2) || (head.has_members() && parts.is_empty()) {
            return Err(self.signature.declared().arity_message(head, parts.len()));
        } else if let Some(twice) = parts.windows(2).find(|pair| pair[0].0.plain() == pair[1].0.plain()) {
            return Err(format!("the label `{}` is given twice", graph.field_name(twice[0].0)));
        } else if let Some((_, missing)) = parts.iter().find(|&&(_, node)| node >= count) {
            return Err(format!("node {missing} does not exist"));
        }
        graph.push(head, parts.into_iter().map(|(label, node)| Arg { label, ty: Id::at(node) }));
        Ok(())
    }
}
