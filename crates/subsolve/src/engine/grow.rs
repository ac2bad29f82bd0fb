//! The engine for large problems that have no order of levels, and are generic or have defeated spreading.
//!
//! Records and a top make cycles common: `{a: int}` may be both a record's field and a view of that record. So each
//! round chooses heads for all variables at once, gives them variables for their arguments, and adds the edges that
//! follow, until nothing is new. It only ever finds solutions, and never refutes.
//!
//! If types are recursive, what still grows after some rounds is tied back: a new variable is made equal to an older
//! one that seems to have the same terms below it and above it.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::chooser::{Chooser, Chosen, End};
use super::flat::Taste;
use crate::budget::{Meter, Metered};
use crate::decompose::decompose;
use crate::graph::{Graph, NONE};
use crate::signature::Way;
use crate::system::{Model, System};
use crate::terms::{Arg, Label, Terms, Type};

const ROUNDS_BEFORE_TYING: usize = 4;
const MOST_ROUNDS: usize = 24;
const MOST_GROWTH: usize = 16;

struct Grow<'a> {
    system: &'a System<'a>,
    chooser: Chooser<'a>,
    terms: Terms,
    edges: Vec<(Type, Type)>,
    known: FxHashSet<(Type, Type)>,
    /// For each node, the term or constant that it is at present. A variable without a head is itself.
    values: Vec<Type>,
    /// Arguments that a variable once had, so that their edges still count if it gets the label back.
    dropped: FxHashMap<(Type, Label), Type>,
    /// Once tying has begun: the first node that may be tied.
    tied_from: Option<usize>,
}

pub(super) fn solve(system: &System, taste: Taste, meter: &Meter) -> Metered<Option<Model>> {
    let mut grow = Grow {
        system,
        chooser: Chooser::new(system.signature, taste, false, meter),
        terms: system.terms.clone().into_owned(),
        edges: system.pairs.to_vec(),
        known: FxHashSet::default(),
        values: system.terms.all().collect(),
        dropped: FxHashMap::default(),
        tied_from: None,
    };
    let mut decomposed = 0;
    for round in 0..MOST_ROUNDS {
        if round == ROUNDS_BEFORE_TYING && system.recursive {
            grow.tied_from = Some(grow.terms.len());
        }
        meter.tick(2 * (grow.terms.len() + grow.edges.len()))?;
        let (seen, Some(changed)) = (grow.edges.len(), grow.choose()?) else { break };
        if !grow.decompose(&changed, decomposed) || grow.terms.len() > MOST_GROWTH * system.size() {
            break;
        }
        if grow.edges.len() == seen {
            return Ok(Some(if grow.tied_from.is_some() { grow.cyclic_model() } else { grow.model() }));
        }
        decomposed = seen;
    }
    Ok(None)
}

impl Grow<'_> {
    /// Chooses all values afresh. Marks the nodes whose values changed.
    fn choose(&mut self) -> Metered<Option<Vec<bool>>> {
        let variables: Vec<Type> = self.terms.all().filter(|&ty| self.terms.is_variable(ty)).collect();
        let mut number = vec![NONE; self.terms.len()];
        (0..).zip(&variables).for_each(|(at, variable)| number[variable.index()] = at);
        let numbered = |number: &[u32], ty: Type| ty.slot().map(|slot| number[slot]).filter(|&at| at != NONE);
        let inner: Vec<(u32, u32)> =
            self.edges.iter().filter_map(|&(low, high)| numbered(&number, high).zip(numbered(&number, low))).collect();
        // The edges point downwards here, so lower components come first.
        let components = Graph::new(variables.len(), inner.iter().copied()).components();
        components.edges().for_each(|(component, at)| number[variables[at as usize].index()] = component);
        let end = |ty: Type| numbered(&number, ty).map_or(End::Fixed(ty), End::Variable);
        let edges = self.edges.iter().map(|&(low, high)| (end(low), end(high)));
        let Ok(chosen) = self.chooser.choose(&self.terms, components.len(), edges)? else { return Ok(None) };
        let mut changed = vec![false; number.len()];
        let Some(tied_from) = self.tied_from else {
            variables.iter().for_each(|&ty| changed[ty.index()] = self.assign(ty, &chosen, number[ty.index()]));
            return Ok(Some(changed));
        };
        let surroundings = surroundings(&chosen, self.edges.iter().map(|&(low, high)| (end(low), end(high))));
        let (mut oldest_equal, mut oldest_alike) = (vec![None; components.len()], FxHashMap::default());
        for ty in variables {
            let (slot, at) = (ty.index(), number[ty.index()] as usize);
            let equal = *oldest_equal[at].get_or_insert(ty);
            if equal != ty {
                let value = self.values[equal.index()];
                changed[slot] = std::mem::replace(&mut self.values[slot], value) != value;
                continue;
            }
            let grows = chosen.heads[at].filter(|&head| slot >= tied_from && !self.system.signature.is_constant(head));
            match grows.map(|head| *oldest_alike.entry((head, surroundings[at])).or_insert(ty)) {
                Some(alike) if alike != ty && self.values[slot] == ty => self.edges.extend([(ty, alike), (alike, ty)]),
                _ => changed[slot] = self.assign(ty, &chosen, at as u32),
            }
        }
        Ok(Some(changed))
    }

    /// Gives a variable its chosen head and labels. False if it has them already.
    fn assign(&mut self, variable: Type, chosen: &Chosen, number: u32) -> bool {
        let Some(head) = chosen.heads[number as usize] else { return false };
        let (old, labels) = (self.values[variable.index()], self.chooser.labels(chosen, number, head));
        if self.terms.head(old) == Some(head)
            && self.terms.args(old).iter().map(|arg| arg.label).eq(labels.iter().copied())
        {
            return false;
        }
        let lost =
            self.terms.args(old).iter().filter(|arg| !head.is_family() || labels.binary_search(&arg.label).is_err());
        self.dropped.extend(lost.map(|arg| ((variable, arg.label), arg.ty)));
        let arg = |&label: &Label| {
            let earlier = self.terms.arg(old, label).or_else(|| self.dropped.get(&(variable, label)).copied());
            Arg { label, ty: earlier.unwrap_or_else(|| self.terms.variable()) }
        };
        let args: smallvec::SmallVec<[Arg; 4]> = labels.iter().map(arg).collect();
        self.values[variable.index()] =
            if self.system.signature.is_constant(head) { head.into() } else { self.terms.push(head, args) };
        self.values.extend((self.values.len()..self.terms.len()).map(Type::at));
        true
    }

    /// Takes apart the edges from `first_new` on, and those with a changed side. False if one cannot hold.
    fn decompose(&mut self, changed: &[bool], first_new: usize) -> bool {
        let is_changed = |ty: Type| ty.slot().is_some_and(|slot| changed.get(slot) == Some(&true));
        let (mut flows, order) = (Vec::new(), self.system.signature.order());
        for at in 0..self.edges.len() {
            let (low, high) = self.edges[at];
            if at < first_new && !is_changed(low) && !is_changed(high) {
                continue;
            }
            let pair = (low.through(&self.values), high.through(&self.values));
            if decompose(self.system.signature, &mut self.terms, pair, &mut flows).is_err() {
                return false;
            }
            // Supertypes with arguments bring in new terms.
            self.values.extend((self.values.len()..self.terms.len()).map(Type::at));
            for flow in &flows {
                match flow.low.constant().zip(flow.high.constant()) {
                    Some((low, high)) if !order.is_below(low, high) => return false,
                    Some(_) => {}
                    None => {
                        self.edges.extend(self.known.insert((flow.low, flow.high)).then_some((flow.low, flow.high)))
                    }
                }
            }
        }
        true
    }

    fn model(&self) -> Model {
        Model::of_expansion(&self.terms, |variable| self.values[variable.index()], self.system.terms.len())
    }

    fn cyclic_model(mut self) -> Model {
        let free = self.terms.variable();
        let values: Vec<Type> =
            self.values.iter().map(|&ty| if self.terms.is_variable(ty) { free } else { ty }).collect();
        for ty in self.terms.all() {
            self.terms.args_mut(ty).iter_mut().for_each(|arg| arg.ty = arg.ty.through(&values));
        }
        self.terms.excerpt(self.system.terms.all().map(|ty| ty.through(&values))).minimised()
    }
}

/// For each variable, a fingerprint of the terms below it and one of those above it: a Bloom filter each.
fn surroundings(chosen: &Chosen, edges: impl Iterator<Item = (End, End)>) -> Vec<[u128; 2]> {
    let mut prints = vec![[0; 2]; chosen.heads.len()];
    for edge in edges {
        let (variable, term, way) = match edge {
            (End::Fixed(term), End::Variable(variable)) => (variable, term, Way::Up),
            (End::Variable(variable), End::Fixed(term)) => (variable, term, Way::Down),
            _ => continue,
        };
        let hash = FxBuildHasher.hash_one(term);
        prints[variable as usize][way as usize] |= 1 << (hash % 128) | 1 << (hash / 128 % 128);
    }
    let [upwards, downwards] = &chosen.flat.graphs;
    let passes = upwards.edges().map(|edge| (edge, 0)).chain(downwards.edges().rev().map(|edge| (edge, 1)));
    passes.for_each(|((from, to), way)| prints[to as usize][way] |= prints[from as usize][way]);
    prints
}
