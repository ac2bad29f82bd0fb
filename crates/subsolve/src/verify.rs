//! Checking a solution that comes from outside, such as a saved answer.

use std::fmt;

use crate::budget::{Budget, Unknown};
use crate::check::{Fault, check};
use crate::signature::Head;
use crate::solution::Solution;
use crate::solver::Solver;
use crate::system::Model;
use crate::terms::{Arg, Label, Terms, Type, View, arity_message};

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
        let meter = self.begin_with_instances(budget).map_err(Rejection::Unknown)?;
        let mut graph = self.terms.sibling();
        nodes.iter().try_for_each(|node| self.add_node(&mut graph, node, nodes.len())).map_err(Rejection::Malformed)?;
        let mut model = Model { values: self.terms.all().map(|_| graph.variable()).collect(), graph };
        for &(variable, node) in values {
            let known = self.terms.holds(&self.signature, variable) && self.terms.is_variable(variable);
            if !known || node >= nodes.len() {
                return Err(Rejection::Malformed(format!("node {node} does not exist, or is given to no variable")));
            }
            model.values[variable.index()] = Type::at(node);
        }
        let mut model = model.minimised();
        let broken = match check(&self.without_instances(), &mut model, &meter).map_err(Rejection::Unknown)? {
            Ok(()) => self.broken_instance(&model, &meter).map_err(Rejection::Unknown)?,
            Err(Fault::Infinite) => return Err(Rejection::Infinite),
            Err(Fault::Constraint(index)) => Some(index),
        };
        match broken {
            None => Ok(Solution::new(&self.signature, model, None)),
            Some(index) => Err(Rejection::Violates(self.origins[self.groups.of(index)].clone())),
        }
    }

    fn add_node(&self, graph: &mut Terms, node: &View<usize>, count: usize) -> Result<(), String> {
        let mut named =
            |fields: &[(&str, usize)]| fields.iter().map(|&(name, node)| (graph.field(name), node)).collect();
        let (head, mut parts): (Head, Vec<(Label, usize)>) = match node {
            View::Variable => return Ok(_ = graph.variable()),
            View::Record(fields) => (Head::RECORD, named(fields)),
            View::Variant(tags) => (Head::VARIANT, named(tags)),
            View::Tuple(items) if items.len() < 2 => return Err(arity_message("", Head::TUPLE, 2, items.len())),
            View::Tuple(items) => (Head::TUPLE, (0..).map(Label::position).zip(items.iter().copied()).collect()),
            View::Apply(head, args) => {
                let labels = self.signature.label_ids(*head);
                if !self.signature.has(*head) || head.is_family() || labels.len() != args.len() {
                    return Err(arity_message(self.signature.name(*head), *head, labels.len(), args.len()));
                }
                (*head, labels.iter().copied().zip(args.iter().copied()).collect())
            }
        };
        if head.is_family() {
            parts.sort_unstable();
        }
        if let Some(twice) = parts.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(format!("the label `{}` is given twice", graph.field_name(twice[0].0)));
        }
        if let Some((_, missing)) = parts.iter().find(|&&(_, node)| node >= count) {
            return Err(format!("node {missing} does not exist"));
        }
        graph.push(head, parts.into_iter().map(|(label, node)| Arg { label, ty: Type::at(node) }));
        Ok(())
    }
}
