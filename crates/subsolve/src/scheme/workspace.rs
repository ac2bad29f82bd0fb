//! A private copy of one level's constraints, and the loop that rewrites it.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bounds::Bounds;
use super::{Generalise, Level, Simplify};
use crate::budget::{Meter, Metered};
use crate::decompose::{Needs, decompose};
use crate::graph::{Graph, UnionFind};
use crate::handle::{Id, Type};
use crate::head::{Features, Way};
use crate::signature::{OrderFacts, Signature};
use crate::solver::Solver;
use crate::system::{Rules, System};
use crate::terms::{Arg, Terms};

/// Each rewrite costs a pass. Stopping after this many keeps the time linear; the scheme is right at any point.
const MOST_PASSES: usize = 100;
/// Small systems may take more passes than that, up to this much work.
const FREE_WORK: usize = 400_000;

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub low: Id,
    pub high: Id,
    /// Which of the level's constraints this one descends from.
    pub origin: u32,
}

impl Edge {
    /// The edge that has `to` in the given direction from `from`.
    pub fn towards(way: Way, from: Id, to: Id, origin: u32) -> Edge {
        if way == Way::Up { Edge { low: from, high: to, origin } } else { Edge { low: to, high: from, origin } }
    }

    pub fn end(&self, way: Way) -> Id {
        if way == Way::Up { self.high } else { self.low }
    }
}

#[derive(Clone)]
pub(super) struct Workspace<'a> {
    pub signature: &'a Signature,
    pub facts: OrderFacts,
    pub rules: Rules,
    /// No type is more than constructors, and none is rigid. Only then do the rules that read the order apply.
    pub is_plain: bool,
    discrete: bool,
    /// Variables may be dropped without being given a value.
    pub may_forget: bool,
    /// May have cycles, through `links`.
    pub terms: Terms,
    /// The substitution so far: the nodes that stand for one type, and by their root that type. A node that is past its
    /// end stands for itself.
    links: UnionFind,
    values: Vec<Id>,
    pub nicknames: FxHashMap<Id, u32>,
    /// For each loaded node, the solver's node.
    pub sources: Vec<Type>,
    /// For each loaded node, the first constraint that it stands in.
    pub first_origins: Vec<u32>,
    pub edges: Vec<Edge>,
    pub roots: Vec<Id>,
    /// Variables of older levels. Only an equality may replace one.
    pub outer: Vec<Id>,
    pub followed: Vec<Id>,
    pub held: Vec<Id>,
    /// Growing rules stop at this many nodes.
    pub most_nodes: usize,
    pub merges: usize,
    pub clash: bool,
}

type Rule<'a> = fn(&mut Workspace<'a>, &Bounds, Way) -> bool;

impl<'a> Workspace<'a> {
    pub fn load<O: Clone>(
        solver: &Solver<O>,
        signature: &'a Signature,
        level: &Level,
        types: &[Id],
        options: &Generalise,
    ) -> Workspace<'a> {
        let (mut part, mut first_origins, mut edges) = (solver.system().part([]), Vec::new(), Vec::new());
        for (origin, &(low, high)) in (0..).zip(solver.pairs.iter().skip(level.0.pairs)) {
            edges.push(Edge { low: part.copy(&solver.terms, low), high: part.copy(&solver.terms, high), origin });
            first_origins.resize(part.outer.len(), origin);
        }
        let roots = types.iter().map(|&ty| part.copy(&solver.terms, ty)).collect();
        let [followed, held] = [&options.follow, &options.hold]
            .map(|types| types.iter().map(|ty| part.copy(&solver.terms, ty.id)).collect());
        first_origins.resize(part.outer.len(), 0);
        let (System { terms, rules, .. }, sources) = (part.system, part.outer);
        Workspace {
            signature,
            facts: OrderFacts::of(signature),
            is_plain: rules.is_plain() && signature.rigid_count() == 0,
            rules,
            discrete: options.discrete,
            may_forget: options.simplify == Simplify::Fully,
            links: UnionFind::default(),
            values: Vec::new(),
            nicknames: terms
                .all()
                .filter(|&ty| !terms.is_variable(ty))
                .filter_map(|ty| Some((ty, solver.terms.nickname(ty.through(&sources))?)))
                .collect(),
            outer: terms.variables().filter(|ty| sources[ty.index()].index() < level.0.terms).collect(),
            sources: sources.into_iter().map(|ty| solver.handle(ty)).collect(),
            most_nodes: 16 * terms.len() + 2_000,
            terms: terms.into_owned(),
            first_origins,
            edges,
            roots,
            followed,
            held,
            merges: 0,
            clash: false,
        }
    }

    /// Rewrites until no rule applies. False means that the constraints contradict each other.
    pub fn simplify(&mut self, meter: &Meter) -> Metered<bool> {
        meter.tick(self.size())?;
        if self.discrete {
            std::mem::take(&mut self.edges).iter().for_each(|edge| _ = self.unify(edge.low, edge.high));
        }
        self.rewrite(meter)?;
        if let Some(mut closed) = self.closed_and_collected(meter)? {
            closed.rewrite(meter)?;
            if closed.edges.len() < self.edges.len() {
                *self = closed;
            }
        }
        Ok(!self.clash && (self.rules.recursive || !self.on_cycles(&[]).contains(&true)))
    }

    fn rewrite(&mut self, meter: &Meter) -> Metered<()> {
        // Cheap rules that shrink the system come first, and the ones that grow it wait until those are stuck.
        // Each member of a union that is below two terms is below their meet too, and dually.
        let of_members: &[Way] = match self.rules.values | self.rules.written.only(Features::MARKED_RECORDS) {
            Features::UNIONS if self.signature.rigid_count() == 0 => &[Way::Up],
            Features::INTERSECTIONS if self.signature.rigid_count() == 0 => &[Way::Down],
            _ => &[],
        };
        let rich: [(Rule<'a>, &[Way]); 5] = [
            (Self::substitute_sole_bounds, &[Way::Down, Way::Up]),
            (Self::collapse_cycles, &[Way::Up]),
            (Self::drop_implied, &[Way::Up]),
            (Self::merge_bounds, of_members),
            (Self::replace_hidden, &[Way::Up]),
        ];
        let plain: [(Rule<'a>, &[Way]); 11] = [
            (Self::substitute_sole_bounds, &[Way::Down, Way::Up]),
            (Self::force_constants, &[Way::Down, Way::Up]),
            (Self::collapse_cycles, &[Way::Up]),
            (Self::expand_shapes, &[Way::Up]),
            (Self::pin_invariants, &[Way::Up]),
            (Self::drop_implied, &[Way::Up]),
            (Self::push_to_extremes, &[Way::Down, Way::Up]),
            (Self::merge_bounds, &[Way::Down, Way::Up]),
            (Self::merge_twins, &[Way::Down, Way::Up]),
            (Self::replace_hidden, &[Way::Up]),
            (Self::bypass_hidden, &[Way::Up]),
        ];
        let rules = if self.is_plain { &plain[..] } else { &rich };
        let mut fuel = MOST_PASSES * self.size() + FREE_WORK;
        while !self.clash && fuel > 0 {
            meter.tick(4 * self.size())?;
            fuel = fuel.saturating_sub(self.size());
            if self.decompose_edges() || self.clash {
                continue;
            }
            let changed = !self.edges.is_empty() && {
                let bounds = Bounds::of(self);
                rules.iter().any(|(rule, ways)| ways.iter().any(|&way| rule(self, &bounds, way)))
            };
            if !changed && !self.share_equal_terms() {
                break;
            }
        }
        Ok(())
    }

    /// Leaves each edge with a variable on some side, once. True if it substituted, and so must run again.
    fn decompose_edges(&mut self) -> bool {
        let mut todo = std::mem::take(&mut self.edges);
        todo.reverse();
        let mut seen = FxHashSet::with_capacity_and_hasher(todo.len(), Default::default());
        let (mut flows, mut substituted) = (Vec::new(), false);
        while let Some(edge) = todo.pop() {
            let (low, high) = (self.find(edge.low), self.find(edge.high));
            let end = |way| if self.is_plain { self.facts.end(way) } else { self.signature.extreme(way) };
            let is_end = |ty, way| end(way).is_some_and(|end| self.terms.head(ty) == Some(end));
            if low == high || is_end(low, Way::Down) || is_end(high, Way::Up) || !seen.insert((low, high)) {
                continue;
            }
            if self.terms.is_variable(low) || self.terms.is_variable(high) {
                self.edges.push(Edge { low, high, ..edge });
                continue;
            }
            let Ok(needs) = decompose(self.signature, &mut self.terms, (low, high), &mut flows) else {
                self.clash = true;
                return false;
            };
            // A choice stays open, and a capture must not outlive its comparison.
            if needs == Needs::Any
                || flows.iter().any(|flow| [flow.low, flow.high].iter().any(|&ty| !self.terms.captures(ty).is_empty()))
            {
                self.edges.push(Edge { low, high, ..edge });
                continue;
            }
            for flow in flows.iter().rev() {
                if !flow.is_equation || !self.rules.is_plain() {
                    todo.push(Edge { low: flow.low, high: flow.high, ..edge });
                } else if self.find(flow.low) != self.find(flow.high) {
                    substituted |= self.unify(flow.low, flow.high);
                }
            }
        }
        substituted
    }

    /// Makes two types equal. True if that substituted anything.
    pub fn unify(&mut self, a: Id, b: Id) -> bool {
        let (mut todo, mut substituted) = (smallvec::SmallVec::<[_; 8]>::from_slice(&[(a, b)]), false);
        while let Some((a, b)) = todo.pop() {
            let (a, b) = (self.find(a), self.find(b));
            let (from, to) = match (self.terms.head(a), self.terms.head(b)) {
                _ if a == b => continue,
                (None, _) => (a, b),
                (_, None) => (b, a),
                (first, second) => {
                    let (these, those) = (self.terms.args(a), self.terms.args(b));
                    if first != second || !these.iter().map(|arg| arg.label).eq(those.iter().map(|arg| arg.label)) {
                        self.clash = true;
                        return false;
                    }
                    todo.extend(these.iter().zip(those).map(|(this, that)| (this.ty, that.ty)));
                    match (these.is_empty(), self.nicknames.contains_key(&a)) {
                        (true, _) => continue,
                        (false, true) => (b, a),
                        (false, false) => (a, b),
                    }
                }
            };
            self.link(from, to);
            substituted = true;
        }
        substituted
    }

    /// Whether a variable may be this type. Looking costs its size, so it is done only where some type may not be.
    pub fn is_value(&self, ty: Id) -> bool {
        let barred = self.rules.written.without(self.rules.allowed());
        let (mut todo, mut seen) = (vec![ty; usize::from(!barred.is_empty())], FxHashSet::default());
        while let Some(ty) = todo.pop() {
            if self.signature.own_features(&self.terms, ty).has_any(barred) {
                return false;
            }
            todo.extend(self.args(ty).map(|arg| arg.ty).filter(|&part| seen.insert(part)));
        }
        true
    }

    /// Whether its arguments may stand outside any constructor, so that no variable among them can be the whole.
    pub fn exposes(&self, ty: Id) -> bool {
        self.terms
            .head(ty)
            .is_some_and(|head| (head.has_members() || head.is_alias()) && !self.terms.args(ty).is_empty())
    }

    /// These constraints on its arena, for the core to read.
    pub fn system(&self, pairs: Vec<(Id, Id)>) -> System<'_> {
        System { signature: self.signature, terms: Cow::Borrowed(&self.terms), pairs: pairs.into(), rules: self.rules }
    }

    /// What the node stands for now.
    #[inline]
    pub fn find(&self, ty: Id) -> Id {
        ty.slot().filter(|&slot| slot < self.values.len()).map_or(ty, |_| self.values[self.links.find(ty.0) as usize])
    }

    /// Substitutes `to` for a node that stands for itself.
    pub fn link(&mut self, from: Id, to: Id) {
        let to = self.find(to);
        self.values.resize_with(self.terms.len(), || Id(self.links.add()));
        to.slot().into_iter().for_each(|slot| _ = self.links.union(slot as u32, from.0));
        self.values[self.links.find(from.0) as usize] = to;
    }

    /// A term's arguments, as they stand now.
    pub fn args(&self, ty: Id) -> impl DoubleEndedIterator<Item = Arg> + Clone {
        self.terms.args(ty).iter().map(|arg| Arg { ty: self.find(arg.ty), ..*arg })
    }

    /// The nodes that stand for themselves.
    pub fn live(&self) -> impl Iterator<Item = Id> + Clone {
        self.terms.all().filter(|&ty| self.find(ty) == ty)
    }

    /// Each live term with each argument that is a node.
    pub fn argument_links(&self) -> Vec<(u32, u32)> {
        let links = |ty: Id| self.args(ty).filter_map(move |arg| Some((ty.index() as u32, arg.ty.slot()? as u32)));
        self.live().flat_map(links).collect()
    }

    /// Which nodes would contain themselves if these substitutions were made.
    pub fn on_cycles(&self, planned: &[(Id, Id)]) -> Vec<bool> {
        let mut links = self.argument_links();
        links.extend(planned.iter().filter_map(|&(from, to)| Some((from.index() as u32, to.slot()? as u32))));
        on_cycles(&Graph::new(self.terms.len(), links.iter().copied()))
    }

    fn size(&self) -> usize {
        self.terms.size() + self.edges.len() + 1
    }
}

/// Whether each node lies on a cycle.
pub(super) fn on_cycles(graph: &Graph) -> Vec<bool> {
    let components = graph.components();
    let mut cyclic = vec![false; graph.len()];
    for (component, node) in components.edges() {
        cyclic[node as usize] = components.of(component).len() > 1 || graph.of(node).contains(&node);
    }
    cyclic
}
