//! Rules that remove constraints, and variables that stand only in constraints.

use smallvec::SmallVec;

use super::bounds::{Bounds, Polarity};
use super::workspace::{Edge, Workspace};
use crate::graph::UnionFind;
use crate::handle::Id;
use crate::head::Way;

/// How many edges one search for a chain of inequalities follows.
const SEARCH_WIDTH: usize = 24;
/// A hidden variable with more bounds than this is left alone, and so is a larger group of them.
const MOST_BOUNDS: usize = 8;

impl Workspace<'_> {
    /// Drops each edge that a chain of the others implies.
    pub fn drop_implied(&mut self, bounds: &Bounds, _: Way) -> bool {
        let mut dropped = vec![false; self.edges.len()];
        for (at, edge) in self.edges.iter().enumerate() {
            // A variable's only edge is the only way on from it.
            if bounds.edges(edge.low, Way::Up).len() != 1 && bounds.edges(edge.high, Way::Down).len() != 1 {
                dropped[at] = true;
                dropped[at] = self.follows(bounds, &dropped, edge.low, edge.high);
            }
        }
        self.drop_edges(&dropped);
        dropped.contains(&true)
    }

    /// A hidden variable becomes some other type that fits between its bounds (Fuh and Mishra's G rule). Failing that,
    /// so do hidden variables that edges tie together, all at once.
    pub fn replace_hidden(&mut self, bounds: &Bounds, _: Way) -> bool {
        let is_hidden = |&ty: &Id| self.terms.is_variable(ty) && bounds.polarity(ty) == Polarity::NEITHER;
        let mut hidden: Vec<Id> = bounds.variables.iter().copied().filter(is_hidden).collect();
        let mut tied = UnionFind::new(self.terms.len());
        for edge in self.edges.iter().filter(|edge| is_hidden(&edge.low) && is_hidden(&edge.high)) {
            tied.union(edge.low.index() as u32, edge.high.index() as u32);
        }
        let mut dropped = vec![false; self.edges.len()];
        hidden.chunks(1).for_each(|alone| self.replace_together(bounds, alone, &mut dropped));
        if !dropped.contains(&true) {
            let owner = |ty: &Id| tied.find(ty.index() as u32);
            hidden.sort_by_cached_key(owner);
            let groups = hidden.chunk_by(|a, b| owner(a) == owner(b));
            groups.filter(|group| group.len() > 1).for_each(|group| self.replace_together(bounds, group, &mut dropped));
        }
        self.drop_edges(&dropped);
        dropped.contains(&true)
    }

    fn replace_together(&mut self, bounds: &Bounds, group: &[Id], dropped: &mut [bool]) {
        let own =
            || group.iter().flat_map(|&ty| [Way::Up, Way::Down].into_iter().flat_map(move |way| bounds.edges(ty, way)));
        if group.len() > MOST_BOUNDS
            || own().count() > MOST_BOUNDS * group.len()
            || own().any(|&at| dropped[at as usize])
        {
            return;
        }
        let edges = &self.edges;
        let outside =
            |way| group.iter().flat_map(move |&ty| bounds.beyond(edges, ty, way)).filter(|ty| !group.contains(ty));
        let Some((first, side)) = [Way::Down, Way::Up].into_iter().find_map(|way| Some((outside(way).next()?, way)))
        else {
            return;
        };
        own().for_each(|&at| dropped[at as usize] = true);
        let fits = |&other: &Id| {
            (self.rules.is_plain() || self.terms.args(other).is_empty())
                && self.is_value(other)
                && outside(Way::Down).all(|low| self.follows(bounds, dropped, low, other))
                && outside(Way::Up).all(|high| self.follows(bounds, dropped, other, high))
        };
        match self.reach(bounds, dropped, first, side.opposite()).into_iter().find(fits) {
            Some(other) => group.iter().for_each(|&hidden| self.link(hidden, other)),
            None => own().for_each(|&at| dropped[at as usize] = false),
        }
    }

    /// Where joins exist, something lies between two sets of types if each of the one is below each of the other.
    pub fn bypass_hidden(&mut self, bounds: &Bounds, _: Way) -> bool {
        if !(self.facts.has_joins && self.may_forget) {
            return false;
        }
        let mut dropped = vec![false; self.edges.len()];
        for &hidden in bounds.variables.iter().filter(|&&variable| bounds.polarity(variable) == Polarity::NEITHER) {
            let (lows, highs) = (bounds.edges(hidden, Way::Down), bounds.edges(hidden, Way::Up));
            let own = || lows.iter().chain(highs);
            if !(1..=own().count() + 1).contains(&(lows.len() * highs.len())) || own().any(|&at| dropped[at as usize]) {
                continue;
            }
            own().for_each(|&at| dropped[at as usize] = true);
            for (&low, &high) in lows.iter().flat_map(|low| highs.iter().map(move |high| (low, high))) {
                self.edges.push(Edge { low: self.edges[low as usize].low, ..self.edges[high as usize] });
            }
        }
        self.drop_edges(&dropped);
        dropped.contains(&true)
    }

    /// Whether a short chain of the remaining edges and the order leads from `low` to `high`.
    fn follows(&self, bounds: &Bounds, dropped: &[bool], low: Id, high: Id) -> bool {
        let (above, below) = (self.reach(bounds, dropped, low, Way::Up), self.reach(bounds, dropped, high, Way::Down));
        let constants = |types: &[Id]| types.iter().filter_map(|&ty| self.constant(ty)).collect::<SmallVec<[_; 4]>>();
        let floors = constants(&below);
        above.iter().any(|ty| below.contains(ty))
            || constants(&above)
                .iter()
                .any(|&ceiling| floors.iter().any(|&floor| self.signature.is_below(ceiling, floor)))
    }

    /// The start, and the nearest types in one direction from it.
    fn reach(&self, bounds: &Bounds, dropped: &[bool], start: Id, way: Way) -> SmallVec<[Id; 32]> {
        let mut found = SmallVec::from_slice(&[start]);
        let (mut next, mut steps) = (0, 0);
        while let Some(&from) = found.get(next) {
            for &at in bounds.edges(from, way).iter().take(SEARCH_WIDTH - steps) {
                let to = self.edges[at as usize].end(way);
                if !dropped[at as usize] && !found.contains(&to) {
                    found.push(to);
                }
                steps += 1;
            }
            next += 1;
        }
        found
    }
}
