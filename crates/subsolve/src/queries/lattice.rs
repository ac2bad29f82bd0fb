//! Subtyping, joins and meets of the types in a solution.

use std::borrow::Cow;
use std::sync::Arc;

use crate::best::extremal::extremal;
use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::check::Comparison;
use crate::closure::{Closure, Purpose};
use crate::decide::decide_preferring;
use crate::exact::Ranked;
use crate::exact::inhabit::Inhabitants;
use crate::exact::states::States;
use crate::head::{Head, Way};
use crate::solution::{Node, Solution};
use crate::system::{Model, Rules, System, Verdict};
use crate::terms::{Args, positioned};

/// To work on types of your own, recursive ones included, state them in a solver as equations and solve it.
impl Solution {
    /// Whether one type is below another. A free type is related only to itself.
    pub fn is_subtype(&mut self, low: Node, high: Node) -> bool {
        let (graph, meter) = (&mut Arc::make_mut(&mut self.model).graph, Meter::new(&Budget::unlimited()));
        [low, high].iter().all(|node| self.signature.holds(graph, node.0))
            && Comparison::new(&self.signature).holds(graph, low.0, high.0, &meter) == Ok(true)
    }

    /// The least type above all the given ones, among recursive types, or `None` if no type is the least. Where the
    /// solver [allows](crate::Solver::allow) unions, it is their union.
    ///
    /// The answer is unknown if the types have free parts, and may be where they are more than constructors or
    /// supertypes have arguments.
    pub fn join(&mut self, types: &[Node], budget: &Budget) -> Result<Option<Node>, Unknown> {
        self.bound(types, Way::Up, &Meter::new(budget))
    }

    /// The greatest type below all the given ones. See [`join`](Solution::join).
    pub fn meet(&mut self, types: &[Node], budget: &Budget) -> Result<Option<Node>, Unknown> {
        self.bound(types, Way::Down, &Meter::new(budget))
    }

    fn bound(&mut self, types: &[Node], side: Way, meter: &Meter) -> Metered<Option<Node>> {
        if !types.iter().all(|node| self.signature.holds(&self.model.graph, node.0)) {
            return Err(Unknown::Misuse("a node of another solution is used".to_owned()));
        }
        let given = self.model.graph.excerpt(types.iter().map(|node| node.0));
        if given.graph.variables().next().is_some() {
            return Err(Unknown::Limit("types with free parts have no definite join or meet"));
        }
        let is_beyond_all = |solution: &mut Solution, bound: Node| {
            types.iter().map(|&given| side.ordered(given, bound)).all(|(low, high)| solution.is_subtype(low, high))
        };
        if let Some(&last) = types.iter().find(|&&last| is_beyond_all(self, last)) {
            return Ok(Some(last));
        }
        let (mut terms, mut pairs, signature) = (given.graph.sibling(), Vec::new(), self.signature.clone());
        let (values, bound) = (terms.embed(&given, &mut pairs), terms.variable());
        pairs.extend(values.iter().map(|&given| side.ordered(given, bound)));
        let rules = Rules { recursive: true, has_instances: false, ..self.rules };
        let whole = System { signature: &signature, terms: Cow::Owned(terms), pairs: pairs.into(), rules };
        let mut part = whole.part(0..whole.pairs.len() as u32);
        let (bound, system) = (part.copy(&whole.terms, bound), &part.system);
        let (found, is_exact) = match Ranked::of(system) {
            Some(ranked) => {
                let system = &ranked.system(system);
                let (closure, terms) = Closure::of(system, Purpose::Story, meter)?;
                let mut states = States::new(system, terms, &closure, meter)?;
                let state = states.of(bound)?;
                let mut found = extremal(&mut states, &mut Inhabitants::new(true), state, side.opposite())?;
                found.iter_mut().for_each(|Model { graph, values, .. }| ranked.restore(graph, values.iter_mut()));
                (found, !system.is_generic())
            }
            None => match decide_preferring(system, &[(bound, side.opposite())], meter)?.0 {
                Verdict::Unsat(_) => (None, true),
                Verdict::Sat(model) => {
                    // It is best if it is no more than the union of the given types, or their intersection.
                    let mut found = model.graph.excerpt([bound.through(&model.values)]);
                    let mut members: Args = positioned(found.graph.append(&given)).collect();
                    let all = found.graph.shared_sorted(side.ordered(Head::UNION, Head::INTERSECTION).0, &mut members);
                    let (low, high) = side.ordered(found.values[0], all);
                    (Comparison::new(&signature).holds(&mut found.graph, low, high, meter)?.then_some(found), false)
                }
                Verdict::Omitted => (None, false),
            },
        };
        let model = Arc::make_mut(&mut self.model);
        let found = found.map(|found| Node(model.graph.append(&found)[0]));
        model.unfold_aliases(&signature);
        match found.filter(|&found| is_beyond_all(self, found)) {
            None if !is_exact => Err(Unknown::Limit("among such types, a best bound may exist that was not found")),
            found => Ok(found),
        }
    }
}
