//! Replacing the terms that bound one variable by their join or meet, where the order has one.

use std::collections::BTreeMap;

use super::bounds::Bounds;
use super::workspace::{Edge, Workspace};
use crate::handle::Id;
use crate::head::Label;
use crate::head::{Head, Variance, Way};
use crate::signature::nearest;
use crate::terms::Arg;

/// Merging recursive types a level at a time would unroll them for ever.
const MOST_RECURSIVE_MERGES: usize = 8;
/// Types may be cyclic or shared, so the search for a common bound stops this many levels down.
const DEEPEST_COMPARISON: usize = 3;

impl Workspace<'_> {
    pub fn merge_bounds(&mut self, bounds: &Bounds, side: Way) -> bool {
        if self.rules.recursive && self.merges >= MOST_RECURSIVE_MERGES {
            return false;
        }
        let mut dropped = vec![false; self.edges.len()];
        for &variable in bounds.variables.iter().filter(|&&variable| bounds.edges(variable, side).len() > 1) {
            let bound = |&at: &u32| (at as usize, self.edges[at as usize].end(side));
            let (positions, terms): (Vec<usize>, Vec<Id>) =
                bounds.edges(variable, side).iter().map(bound).filter(|&(_, ty)| !self.terms.is_variable(ty)).unzip();
            let Some(merged) = (terms.len() > 1).then(|| self.combine(&terms, side.opposite())).flatten() else {
                continue;
            };
            for (&at, &term) in positions.iter().zip(&terms) {
                dropped[at] = true;
                self.edges.push(Edge::towards(side, merged, term, self.edges[at].origin));
            }
            self.edges.push(Edge::towards(side, variable, merged, self.edges[positions[0]].origin));
        }
        self.drop_edges(&dropped);
        self.merges += usize::from(dropped.contains(&true));
        dropped.contains(&true)
    }

    /// The heads of these types, if all are constructors with no wildcard as an argument.
    fn constructors(&self, types: &[Id]) -> Option<Vec<Head>> {
        let is_plain = |ty| self.args(ty).all(|arg| !self.terms.head(arg.ty).is_some_and(Head::is_wildcard));
        types.iter().map(|&ty| self.terms.head(ty).filter(|head| head.is_declared() && is_plain(ty))).collect()
    }

    /// A term with new variables that can be put between these terms and anything beyond them all.
    fn combine(&mut self, terms: &[Id], way: Way) -> Option<Id> {
        let mut heads = self.constructors(terms)?;
        heads.sort_unstable();
        heads.dedup();
        let (signature, order) = (self.signature, self.signature.order());
        let [head] = nearest(signature, heads, way)[..] else { return None };
        if signature.is_constant(head) {
            // A type beyond the terms may have other arguments than it has, at a head above it.
            let own = terms.iter().copied().find(|&ty| self.terms.head(ty) == Some(head));
            let is_implied =
                if way == Way::Up { own.is_some() } else { terms.iter().all(|&ty| self.constant(ty).is_some()) };
            return (is_implied || signature.is_bare(head)).then_some(own.unwrap_or(head.into()));
        }
        if signature.component(head).generic || self.terms.len() > self.most_nodes {
            return None;
        }
        let mut columns: BTreeMap<Label, Vec<Id>> = BTreeMap::new();
        let members = terms.iter().filter(|&&ty| !head.is_family() || self.terms.head(ty) == Some(head));
        members
            .clone()
            .flat_map(|&ty| self.args(ty))
            .for_each(|arg| columns.entry(arg.label).or_default().push(arg.ty));
        let members = members.count();
        let loses_labels = matches!((head, way), (Head::RECORD, Way::Up) | (Head::VARIANT, Way::Down));
        let labels: Vec<Label> = match head {
            _ if !head.is_family() => signature.label_ids(head).to_vec(),
            _ if members == 0 => return None,
            Head::TUPLE if columns.values().any(|column| column.len() < members) => {
                let [beyond] = order.neighbours(head, way).collect::<Vec<_>>()[..] else { return None };
                return signature.is_constant(beyond).then_some(beyond.into());
            }
            _ => columns.keys().copied().filter(|label| !loses_labels || columns[label].len() == members).collect(),
        };
        let is_last = order.neighbours(head, way).len() == 0;
        let mut planned = Vec::with_capacity(labels.len());
        for label in labels {
            let mut column = columns.remove(&label)?;
            column.sort_unstable();
            column.dedup();
            let inner = if label.variance() == Variance::Contra { way.opposite() } else { way };
            // A new variable asks that the arguments have a common bound. Every type beyond the terms must ask that
            // too, or it must be no demand at all.
            let is_kept = !loses_labels && (is_last || signature.component(head).shared_labels.contains(&label));
            let is_free = !label.is_invariant() && self.facts.end(inner).is_some();
            if column.len() > 1 && !is_kept && !is_free && !self.have_common_bound(&column, label, inner, 0) {
                return None;
            }
            planned.push((label, column));
        }
        let mut part = |column: Vec<Id>| if let [only] = column[..] { only } else { self.terms.variable() };
        let args: Vec<Arg> = planned.into_iter().map(|(label, column)| Arg { label, ty: part(column) }).collect();
        Some(self.terms.push(head, args))
    }

    /// Whether the arguments at a label have a common bound, whatever their variables come to be.
    fn have_common_bound(&self, types: &[Id], label: Label, way: Way, depth: usize) -> bool {
        if types.iter().all(|&ty| ty == types[0]) {
            return true;
        }
        let Some(heads) = self.constructors(types).filter(|_| !label.is_invariant()) else {
            return false;
        };
        let (head, is_one_head) = (heads[0], heads.iter().all(|&head| head == heads[0]));
        if nearest(self.signature, heads, way)
            .iter()
            .any(|&head| way == Way::Up && self.signature.is_constant(head) || self.signature.is_bare(head))
        {
            return true;
        }
        if !is_one_head || depth == DEEPEST_COMPARISON {
            return false;
        }
        let mut columns: BTreeMap<Label, Vec<Id>> = BTreeMap::new();
        types.iter().flat_map(|&ty| self.args(ty)).for_each(|arg| columns.entry(arg.label).or_default().push(arg.ty));
        let meets = |(&label, column): (&Label, &Vec<Id>)| {
            let inner = if label.variance() == Variance::Contra { way.opposite() } else { way };
            (head != Head::TUPLE || column.len() == types.len())
                && self.have_common_bound(column, label, inner, depth + 1)
        };
        matches!((head, way), (Head::RECORD, Way::Up) | (Head::VARIANT, Way::Down)) || columns.iter().all(meets)
    }
}
