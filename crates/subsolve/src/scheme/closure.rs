//! Garbage collection of constraints (Pottier, 1998), which needs a lattice of recursive types.

use rustc_hash::FxHashSet;

use super::bounds::Polarity;
use super::workspace::{Edge, Workspace};
use crate::decompose::decompose;
use crate::head::Way;

/// The closure is cubic, so it is tried on small systems only.
const MOST_STEPS: usize = 50_000;

impl Workspace<'_> {
    /// A copy with the constraints closed, of which only those are kept that say where an input or output can flow.
    pub fn closed_and_collected(&self) -> Option<Self> {
        let is_lattice = self.is_plain
            && self.facts.has_joins
            && [Way::Up, Way::Down].iter().all(|&way| self.facts.end(way).is_some());
        if !(is_lattice && self.rules.recursive && self.may_forget && (1..MOST_STEPS).contains(&self.edges.len())) {
            return None;
        }
        let mut closed = self.clone();
        let leading = closed.close()?;
        let polarity = closed.polarities(std::iter::empty(), |ty, gained, todo| {
            for (way, kept) in [(Way::Down, Polarity::POSITIVE), (Way::Up, Polarity::NEGATIVE)] {
                if !gained.may_move(way.opposite()) {
                    let bounds = leading[ty.index()][way as usize].iter().map(|edge| edge.end(way));
                    todo.extend(bounds.filter(|&bound| !closed.terms.is_variable(bound)).map(|bound| (bound, kept)));
                }
            }
        });
        let terms = &closed.terms;
        let matters =
            |edge: &Edge, way| !terms.is_variable(edge.end(way)) || !polarity[edge.end(way).index()].may_move(way);
        closed.edges.retain(|edge| matters(edge, Way::Up) && matters(edge, Way::Down));
        Some(closed)
    }

    /// Closes the edges under transitivity and decomposition. Gives those that lead up and down from each variable.
    fn close(&mut self) -> Option<Vec<[Vec<Edge>; 2]>> {
        let mut leading = vec![[Vec::<Edge>::new(), Vec::new()]; self.terms.len()];
        let mut todo = std::mem::take(&mut self.edges);
        let (mut seen, mut flows) = (FxHashSet::default(), Vec::new());
        for _ in 0..MOST_STEPS {
            let Some(edge) = todo.pop() else { return Some(leading) };
            let edge = Edge { low: self.find(edge.low), high: self.find(edge.high), ..edge };
            if edge.low == edge.high || !seen.insert((edge.low, edge.high)) {
                continue;
            }
            decompose(self.signature, &mut self.terms, (edge.low, edge.high), &mut flows).ok()?;
            todo.extend(flows.iter().map(|flow| Edge { low: flow.low, high: flow.high, ..edge }));
            for way in [Way::Up, Way::Down] {
                let from = edge.end(way.opposite());
                if self.terms.is_variable(from) {
                    let behind = leading[from.index()][way.opposite() as usize].iter();
                    todo.extend(
                        behind.map(|other| Edge::towards(way, other.end(way.opposite()), edge.end(way), edge.origin)),
                    );
                    leading[from.index()][way as usize].push(edge);
                }
            }
            if self.terms.is_variable(edge.low) || self.terms.is_variable(edge.high) {
                self.edges.push(edge);
            }
        }
        None
    }
}
