//! Garbage collection of constraints (Pottier, 1998), which needs a lattice of recursive types.

use rustc_hash::FxHashMap;

use super::bounds::{Bounds, Polarity};
use super::workspace::{Edge, Workspace};
use crate::budget::{Meter, Metered};
use crate::closure::{Closure, Purpose};
use crate::handle::Id;
use crate::head::Way;
use crate::system::{Model, System};

/// The closure is cubic, so it is tried on small systems only.
const MOST_STEPS: u64 = 50_000;

impl Workspace<'_> {
    /// A copy with the constraints closed, of which only those are kept that say where an input or output can flow.
    pub fn closed_and_collected(&self, meter: &Meter) -> Metered<Option<Self>> {
        let is_lattice = self.is_plain
            && self.facts.has_joins
            && [Way::Up, Way::Down].iter().all(|&way| self.facts.end(way).is_some());
        if !(is_lattice && self.rules.recursive && self.may_forget) || self.clash || self.edges.is_empty() {
            return Ok(None);
        }
        let mut closed = self.clone();
        closed.apply_links();
        let Some(edges) = meter.within(MOST_STEPS, |meter| closed.consequences(meter))?.flatten() else {
            return Ok(None);
        };
        closed.edges = edges;
        let bounds = Bounds::of(&closed);
        let polarity = closed.polarities(std::iter::empty(), |ty, gained, todo| {
            for (way, kept) in [(Way::Down, Polarity::POSITIVE), (Way::Up, Polarity::NEGATIVE)] {
                if !gained.may_move(way.opposite()) {
                    let bounds = bounds.beyond(&closed.edges, ty, way);
                    todo.extend(bounds.filter(|&bound| !closed.terms.is_variable(bound)).map(|bound| (bound, kept)));
                }
            }
        });
        let terms = &closed.terms;
        let matters =
            |edge: &Edge, way| !terms.is_variable(edge.end(way)) || !polarity[edge.end(way).index()].may_move(way);
        closed.edges.retain(|edge| matters(edge, Way::Up) && matters(edge, Way::Down));
        Ok(Some(closed))
    }

    /// The core's closure of the edges, with an edge for each path in it. `None` if it has a conflict.
    fn consequences(&self, meter: &Meter) -> Metered<Option<Vec<Edge>>> {
        // The core takes no cycles of terms, so it gets a copy with equations in their place.
        let (mut terms, mut pairs) = (self.terms.sibling(), Vec::new());
        meter.tick(self.terms.len())?;
        let copies = terms.embed(&Model::new(self.terms.all().collect(), self.terms.clone()), &mut pairs);
        let originals: FxHashMap<Id, Id> = copies.iter().copied().zip(self.terms.all()).collect();
        pairs.splice(..0, self.edges.iter().map(|edge| (edge.low.through(&copies), edge.high.through(&copies))));
        let system = System { terms: std::borrow::Cow::Owned(terms), ..self.system(pairs) };
        let (closure, terms) = Closure::of(&system, Purpose::Story, meter)?;
        let mut edges = Vec::new();
        for (start, way) in self.terms.variables().flat_map(|ty| [(ty, Way::Up), (ty, Way::Down)]) {
            for (next, edge) in closure.beyond(&terms, start.through(&copies), way).into_iter().skip(1) {
                meter.tick(2)?;
                let end = next.slot().map_or(Some(next), |_| originals.get(&next).copied());
                let cause =
                    self.edges.get(closure.trail.constraints_beneath(edge)[0] as usize).unwrap_or(&self.edges[0]);
                edges.extend(end.map(|end| Edge::towards(way, start, end, cause.origin)));
            }
        }
        Ok(closure.conflict().is_none().then_some(edges))
    }
}
