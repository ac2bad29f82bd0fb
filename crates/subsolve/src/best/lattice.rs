//! Subtyping, joins and meets of the types in a solution.

use std::borrow::Cow;

use super::extremal::extremal;
use crate::budget::{Budget, Meter, Unknown};
use crate::check::Comparison;
use crate::closure::Closure;
use crate::engine::inhabit::Inhabitants;
use crate::engine::states::States;
use crate::signature::Way;
use crate::solution::{Node, Solution};
use crate::system::{Model, System};
use crate::terms::Type;

/// To work on types of your own, recursive ones included, state them in a solver as equations and solve it.
impl Solution {
    /// Whether one type is below another. A free type is related only to itself.
    pub fn is_subtype(&mut self, low: Node, high: Node) -> bool {
        let graph = &mut self.model.graph;
        let meter = Meter::new(&Budget::unlimited());
        [low, high].iter().all(|node| graph.holds(&self.signature, node.0))
            && Comparison::new(&self.signature).holds(graph, low.0, high.0, &meter) == Ok(true)
    }

    /// The least type above all the given ones, among recursive types, or `None` if no type is the least.
    ///
    /// The answer is unknown if the types have free parts, and may be where supertypes have arguments.
    pub fn join(&mut self, types: &[Node], budget: &Budget) -> Result<Option<Node>, Unknown> {
        self.bound(types, Way::Up, &Meter::new(budget))
    }

    /// The greatest type below all the given ones. See [`join`](Solution::join).
    pub fn meet(&mut self, types: &[Node], budget: &Budget) -> Result<Option<Node>, Unknown> {
        self.bound(types, Way::Down, &Meter::new(budget))
    }

    fn bound(&mut self, types: &[Node], side: Way, meter: &Meter) -> Result<Option<Node>, Unknown> {
        if !types.iter().all(|node| self.model.graph.holds(&self.signature, node.0)) {
            return Err(Unknown::Misuse("a node of another solution is used".to_owned()));
        }
        let Model { graph: mut terms, values } = self.model.graph.excerpt(types.iter().map(|node| node.0));
        if terms.all().any(|ty| terms.is_variable(ty)) {
            return Err(Unknown::Limit("types with free parts have no definite join or meet"));
        }
        let bound = terms.variable();
        let oriented = |given, bound| if side == Way::Up { (given, bound) } else { (bound, given) };
        let pairs: Vec<(Type, Type)> = values.iter().map(|&given| oriented(given, bound)).collect();
        let mut closure = Closure::default();
        closure.catch_up(&self.signature, &mut terms, &pairs, meter)?;
        let system =
            System { signature: &self.signature, terms: Cow::Borrowed(&terms), pairs: pairs.into(), recursive: true };
        let mut states = States::new(&system, terms.clone(), &closure, meter)?;
        let (state, generic) = (states.of(bound)?, system.is_generic());
        let found = extremal(&mut states, &mut Inhabitants::new(true), state, side.opposite())?;
        let found = found.map(|model| self.model.graph.append(&model)[0]).filter(|&result| {
            let mut pairs = types.iter().map(|given| oriented(given.0, result));
            pairs.all(|(low, high)| self.is_subtype(Node(low), Node(high)))
        });
        if found.is_none() && generic {
            return Err(Unknown::Limit("with supertypes that have arguments, a bound may exist that was not found"));
        }
        Ok(found.map(Node))
    }
}
