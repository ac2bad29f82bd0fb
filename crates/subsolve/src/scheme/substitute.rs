//! Rules that give a variable its value. All but the twins' hold over any order.

use rustc_hash::FxHashMap;

use super::bounds::{Bounds, Polarity};
use super::workspace::{Edge, Workspace, on_cycles};
use crate::graph::Graph;
use crate::handle::Id;
use crate::head::{Head, Way};
use crate::minimise::equal_nodes;
use crate::terms::Arg;
use crate::unifier::{Labels, Unifier};

impl Workspace<'_> {
    /// A variable that may move one way, and has one bound that way, becomes that bound (Fuh and Mishra's S rule).
    pub fn substitute_sole_bounds(&mut self, bounds: &Bounds, way: Way) -> bool {
        let plan = |&variable: &Id| match bounds.edges(variable, way) {
            &[at] if bounds.polarity(variable).may_move(way) => Some((variable, self.edges[at as usize].end(way))),
            _ => None,
        };
        let mut planned: Vec<(Id, Id)> = bounds.variables.iter().filter_map(plan).collect();
        planned.retain(|&(_, bound)| self.is_value(bound));
        let is_compound =
            |ty: Id| if self.rules.recursive { self.exposes(ty) } else { !self.terms.args(ty).is_empty() };
        if planned.iter().any(|&(_, bound)| is_compound(bound)) {
            let cyclic = self.on_cycles(&planned);
            planned.retain(|&(variable, bound)| !(cyclic[variable.index()] && is_compound(bound)));
        }
        planned.iter().for_each(|&(variable, bound)| self.link(variable, bound));
        !planned.is_empty()
    }

    /// What lies above a maximal constant is that constant, and dually.
    pub fn force_constants(&mut self, bounds: &Bounds, way: Way) -> bool {
        let is_last =
            |ty| self.constant(ty).is_some_and(|head| self.signature.order().neighbours(head, way).len() == 0);
        let forced = self.edges.iter().map(|edge| (edge.end(way), edge.end(way.opposite())));
        let mut todo: Vec<(Id, Id)> = forced.filter(|&(_, bound)| is_last(bound)).rev().collect();
        let changed = !todo.is_empty();
        while let Some((variable, constant)) = todo.pop() {
            if self.terms.is_variable(variable) && self.find(variable) == variable {
                self.link(variable, constant);
                todo.extend(bounds.beyond(&self.edges, variable, way).map(|next| (next, constant)));
            }
        }
        changed
    }

    /// A variable between two terms of one constructor, all of whose labels are invariant, is equal to both.
    pub fn pin_invariants(&mut self, bounds: &Bounds, _: Way) -> bool {
        let invariant_head = |ty: Id| {
            let args = self.terms.args(ty);
            let is_invariant = !args.is_empty() && args.iter().all(|arg| arg.label.is_invariant());
            self.terms.head(ty).filter(|_| is_invariant).map(|head| (head, ty))
        };
        let pin = |&variable: &Id| {
            let (head, low) = bounds.beyond(&self.edges, variable, Way::Down).find_map(invariant_head)?;
            let mut highs = bounds.beyond(&self.edges, variable, Way::Up);
            highs.any(|high| self.terms.head(high) == Some(head)).then_some((variable, low))
        };
        let pinned: Vec<(Id, Id)> = bounds.variables.iter().filter_map(pin).collect();
        pinned.iter().for_each(|&(variable, term)| _ = self.unify(variable, term));
        !pinned.is_empty()
    }

    /// The types on a cycle of inequalities are equal.
    pub fn collapse_cycles(&mut self, _: &Bounds, _: Way) -> bool {
        let mut types: Vec<Id> = self.terms.all().collect();
        let mut constants = FxHashMap::default();
        let mut vertex = |ty: Id| match self.constant(ty) {
            None => ty.index() as u32,
            Some(head) => *constants.entry(head).or_insert_with(|| {
                types.push(ty);
                types.len() as u32 - 1
            }),
        };
        // Rich types may be equivalent and yet differ, so there only variables are merged.
        let counts = |edge: &&Edge| {
            self.rules.is_plain() || (self.terms.is_variable(edge.low) && self.terms.is_variable(edge.high))
        };
        let arcs: Vec<(u32, u32)> =
            self.edges.iter().filter(counts).map(|edge| (vertex(edge.low), vertex(edge.high))).collect();
        let components = Graph::new(types.len(), arcs.iter().copied()).components();
        for (component, member) in components.edges() {
            self.unify(types[member as usize], types[components.of(component)[0] as usize]);
        }
        components.len() < types.len()
    }

    /// A variable that is tied to a constructor which is ordered with no other has that constructor.
    pub fn expand_shapes(&mut self, bounds: &Bounds, _: Way) -> bool {
        if !self.edges.iter().any(|edge| self.has_fixed_shape(edge.low) || self.has_fixed_shape(edge.high)) {
            return false;
        }
        self.apply_links();
        let system = self.system(self.edges.iter().map(|edge| (edge.low, edge.high)).collect());
        let mut classes = Unifier::new(Labels::Shared);
        let has_clash = system.pairs.iter().any(|&(low, high)| classes.equate(&system, low, high).is_some());
        // A shape that contains itself would be expanded for ever. Among finite types it cannot be at all.
        let mut parts: Vec<(u32, u32)> = classes.links().map(|(whole, _, part)| (whole, part)).collect();
        for (whole, part) in if self.rules.recursive { self.argument_links() } else { Vec::new() } {
            let [whole, part] = [whole, part].map(|node| classes.enter(&system, Id(node)));
            parts.push((classes.find(whole), classes.find(part)));
        }
        let cyclic = on_cycles(&Graph::new(classes.len(), parts.iter().copied()));
        self.clash |= has_clash || !self.rules.recursive && cyclic.contains(&true);
        if self.clash {
            return true;
        }
        let before = self.terms.len();
        for &variable in &bounds.variables {
            let class = classes.class(variable);
            let may_grow = !cyclic[class as usize] && self.terms.len() < self.most_nodes;
            let Some(&shape) = classes.occupants(class).first().filter(|&&ty| may_grow && self.has_fixed_shape(ty))
            else {
                continue;
            };
            let mut args: Vec<Arg> = self.terms.args(shape).to_vec();
            args.iter_mut().for_each(|arg| arg.ty = self.terms.variable());
            let expansion = self.terms.push(self.terms.head(shape).unwrap_or(Head::TUPLE), args);
            self.nicknames.extend(self.nicknames.get(&shape).map(|&name| (expansion, name)));
            self.link(variable, expansion);
        }
        self.terms.len() > before
    }

    /// Whether this is a term with arguments, and all types that are related to it have its head and its labels.
    fn has_fixed_shape(&self, ty: Id) -> bool {
        let order = self.signature.order();
        let is_alone = |head| [Way::Up, Way::Down].iter().all(|&way| order.neighbours(head, way).len() == 0);
        let has_fixed_labels = |head| head != Head::RECORD && head != Head::VARIANT && is_alone(head);
        !self.terms.args(ty).is_empty() && self.terms.head(ty).is_some_and(has_fixed_labels)
    }

    /// Writes the substitution into the arguments of the terms, for those who read the arena alone.
    pub fn apply_links(&mut self) {
        for ty in self.terms.all() {
            for position in 0..self.terms.args(ty).len() {
                self.terms.args_mut(ty)[position].ty = self.find(self.terms.args(ty)[position].ty);
            }
        }
    }

    /// A variable that may move one way, and that nothing stops, goes as far as the order does.
    pub fn push_to_extremes(&mut self, bounds: &Bounds, way: Way) -> bool {
        let order = self.signature.order();
        let is_loose =
            |variable: &&Id| bounds.edges(**variable, way).is_empty() && bounds.polarity(**variable).may_move(way);
        let mut dropped = vec![false; self.edges.len()];
        let mut changed = false;
        let mut farthest = FxHashMap::default();
        for &variable in bounds.variables.iter().filter(is_loose) {
            if !self.may_forget && (self.facts.end(way).is_some() || bounds.polarity(variable) == Polarity::NEITHER) {
                // Someone will read its value, and a nearer one asks for fewer conversions.
                continue;
            } else if self.facts.end(way).is_some() {
                // It reads better as a variable without constraints than as the top or the bottom.
                bounds.edges(variable, way.opposite()).iter().for_each(|&at| dropped[at as usize] = true);
                changed = true;
                continue;
            }
            let last = bounds.beyond(&self.edges, variable, way.opposite()).find_map(|bound| {
                let head = self.constant(bound)?;
                *farthest.entry(head).or_insert_with(|| match order.extremes(order.beyond(head, way), way)[..] {
                    [last] if self.signature.is_bare(last) => Some(last),
                    _ => None,
                })
            });
            if let Some(last) = last {
                self.link(variable, last.into());
                changed = true;
            }
        }
        self.drop_edges(&dropped);
        changed
    }

    /// Variables that may move one way, and have the same bounds that way, all become their join. This is
    /// Simple-sub's merging of co-occurring variables (Parreaux, 2020), and is wrong where joins may not exist.
    pub fn merge_twins(&mut self, bounds: &Bounds, way: Way) -> bool {
        let mut first_with = FxHashMap::default();
        let mut changed = false;
        for &variable in &bounds.variables {
            if self.facts.has_joins && bounds.edges(variable, way).len() > 1 && bounds.polarity(variable).may_move(way)
            {
                let mut limits: Vec<Id> = bounds.beyond(&self.edges, variable, way).collect();
                limits.sort_unstable();
                let first = *first_with.entry(limits).or_insert(variable);
                changed |= first != variable;
                self.link(variable, first);
            }
        }
        changed
    }

    /// Makes one node of terms that unfold to the same tree, which also rolls recursive types up.
    pub fn share_equal_terms(&mut self) -> bool {
        let is_compound = |ty: Id| !self.terms.args(ty).is_empty();
        if !self.rules.recursive && !self.edges.iter().any(|edge| is_compound(edge.low) || is_compound(edge.high)) {
            return false;
        }
        self.apply_links();
        let mut changed = false;
        for (ty, first) in self.terms.all().zip(equal_nodes(&self.terms)) {
            let (ty, first) = (self.find(ty), self.find(Id::at(first as usize)));
            if ty != first && ty.slot().is_some() && self.nicknames.get(&ty) == self.nicknames.get(&first) {
                self.link(ty, first);
                changed = true;
            }
        }
        changed
    }

    /// The constant that a type is, under a nickname or not.
    pub fn constant(&self, ty: Id) -> Option<Head> {
        self.terms.head(ty).filter(|&head| (head.is_declared() || head.is_rigid()) && self.signature.is_constant(head))
    }

    pub fn drop_edges(&mut self, dropped: &[bool]) {
        let mut dropped = dropped.iter();
        self.edges.retain(|_| dropped.next() != Some(&true));
    }
}
