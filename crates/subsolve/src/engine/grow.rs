//! The engine for large problems whose shapes have cycles although their solutions need none.
//!
//! Records and a top make that common: `{a: int}` may be both a record's field and a view of that record. No order of
//! levels exists then. So each round chooses heads for all variables at once, gives them variables for their
//! arguments, and adds the edges that follow, until nothing is new. It only ever finds solutions, and never refutes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::chooser::{Chooser, Chosen, End};
use super::flat::Taste;
use crate::budget::{Meter, Metered};
use crate::decompose::decompose;
use crate::graph::{Graph, NONE};
use crate::system::{Model, System};
use crate::terms::{Arg, Label, Terms, Type};

/// A problem that needs recursive types would grow for ever.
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
    };
    let mut decomposed = 0;
    for _ in 0..MOST_ROUNDS {
        meter.tick(2 * (grow.terms.len() + grow.edges.len()))?;
        let (Some(changed), seen) = (grow.choose()?, grow.edges.len()) else { break };
        if !grow.decompose(&changed, decomposed) || grow.terms.len() > MOST_GROWTH * system.size() {
            break;
        }
        if grow.edges.len() == seen {
            return Ok(Some(grow.model()));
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
        let changed = |(slot, at)| at != NONE && self.assign(Type::at(slot), &chosen, at);
        Ok(Some(number.into_iter().enumerate().map(changed).collect()))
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
        let is_changed = |ty: Type| ty.slot().is_some_and(|slot| changed[slot]);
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

    /// A variable's arguments are newer than it is, so building from the newest node back needs no stack.
    fn model(&self) -> Model {
        let mut graph = self.terms.sibling();
        let mut built = vec![graph.variable(); self.terms.len()];
        let mut args = Vec::new();
        for variable in self.terms.all().rev().filter(|&ty| self.terms.is_variable(ty)) {
            let value = self.values[variable.index()];
            if let Some(head) = self.terms.head(value) {
                args.clear();
                args.extend(self.terms.args(value).iter().map(|arg| Arg { ty: arg.ty.through(&built), ..*arg }));
                built[variable.index()] = graph.shared(head, &args);
            }
        }
        built.truncate(self.system.terms.len());
        Model { graph, values: built }
    }
}
