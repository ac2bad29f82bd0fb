//! Unification of shapes that can be undone, and that says which constraints have made two types one (Nieuwenhuis and
//! Oliveras, 2005).

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::budget::{Meter, Metered};
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::Label;
use crate::system::System;
use crate::terms::Arg;

/// Which labels tie arguments together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Labels {
    /// Every label. The classes then say where constraints *may* arise.
    All,
    /// Those that every head of a component has. The types of one class then *must* agree at these labels.
    #[default]
    Shared,
}

impl Labels {
    /// The arguments of a type that count.
    pub fn of<'a>(self, system: &'a System, ty: Id) -> impl Iterator<Item = &'a Arg> {
        let component = system.terms.head(ty).map(|head| system.signature.component(head));
        let counts = move |label| component.is_some_and(|all| all.structural || all.shared_labels.contains(label));
        system.terms.args(ty).iter().filter(move |arg| self == Labels::All || counts(&arg.label))
    }
}

/// An argument that is a node, with its term.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub label: Label,
    pub term: u32,
    argument: u32,
}

#[derive(Clone, Copy, Debug)]
enum Reason {
    Constraint(u32),
    /// They are arguments of these two terms.
    Terms(u32, u32),
}

#[derive(Debug)]
struct Node {
    parent: u32,
    size: u32,
    /// Of a class, one for each label, in order.
    slots: SmallVec<[Slot; 2]>,
    /// The unions as they were asked for make a tree of each class. This is the step to its root.
    proof: Option<(u32, Reason)>,
}

#[derive(Debug)]
struct Union {
    constraint: usize,
    asked: [u32; 2],
    absorbed: u32,
    /// Whether the classes exchanged their slots, and the labels that the one which stays then gained.
    swapped: bool,
    gained: SmallVec<[Label; 2]>,
}

#[derive(Debug, Default)]
pub(crate) struct Unifier {
    labels: Labels,
    nodes: Vec<Node>,
    constraints: usize,
    unions: Vec<Union>,
    /// The unions before this one have closed no cycle.
    checked: usize,
}

impl Unifier {
    pub fn new(labels: Labels) -> Unifier {
        Unifier { labels, ..Unifier::default() }
    }

    /// Takes in the nodes and constraints that it has not seen.
    pub fn catch_up(&mut self, system: &System, meter: &Meter) -> Metered<()> {
        meter.tick(2 * (system.terms.len() - self.nodes.len() + system.pairs.len() - self.constraints))?;
        for term in self.nodes.len() as u32..system.terms.len() as u32 {
            let slot = |arg: &Arg| Some(Slot { label: arg.label, term, argument: arg.ty.slot()? as u32 });
            let mut slots: SmallVec<[Slot; 2]> = self.labels.of(system, Id(term)).filter_map(slot).collect();
            slots.sort_unstable_by_key(|slot| slot.label);
            self.nodes.push(Node { parent: NONE, size: 1, slots, proof: None });
        }
        let mut pending = Vec::new();
        while let Some(&(low, high)) = system.pairs.get(self.constraints) {
            let reason = Reason::Constraint(self.constraints as u32);
            pending.extend(low.slot().and(high.slot()).map(|_| ([low.0, high.0], reason)));
            while let Some((pair, reason)) = pending.pop() {
                self.unite(pair, reason, &mut pending);
            }
            self.constraints += 1;
        }
        Ok(())
    }

    pub fn find(&self, mut node: u32) -> u32 {
        while self.nodes[node as usize].parent != NONE {
            node = self.nodes[node as usize].parent;
        }
        node
    }

    fn unite(&mut self, mut asked: [u32; 2], reason: Reason, pending: &mut Vec<([u32; 2], Reason)>) {
        asked.sort_by_key(|&node| self.nodes[self.find(node) as usize].size);
        let roots = asked.map(|node| self.find(node));
        let Ok([absorbed, kept]) = self.nodes.get_disjoint_mut(roots.map(|root| root as usize)) else { return };
        (absorbed.parent, kept.size) = (roots[1], kept.size + absorbed.size);
        let (swapped, mut gained) = (kept.slots.len() < absorbed.slots.len(), SmallVec::new());
        if swapped {
            std::mem::swap(&mut kept.slots, &mut absorbed.slots);
        }
        for &slot in &absorbed.slots {
            match kept.slots.binary_search_by_key(&slot.label, |slot| slot.label) {
                Ok(at) => {
                    pending.push((
                        [slot.argument, kept.slots[at].argument],
                        Reason::Terms(slot.term, kept.slots[at].term),
                    ));
                }
                Err(at) => {
                    kept.slots.insert(at, slot);
                    gained.push(slot.label);
                }
            }
        }
        // The smaller tree is turned to hang from the new step.
        let (mut node, mut step) = (asked[0], (asked[1], reason));
        while let Some((next, reason)) = self.nodes[node as usize].proof.replace(step) {
            (node, step) = (next, (node, reason));
        }
        self.unions.push(Union { constraint: self.constraints, asked, absorbed: roots[0], swapped, gained });
    }

    /// Forgets all but this many nodes and constraints.
    pub fn truncate(&mut self, (nodes, constraints): (usize, usize)) {
        while let Some(Union { asked: [a, b], absorbed, swapped, gained, .. }) =
            self.unions.pop_if(|union| union.constraint >= constraints)
        {
            let lower = if self.nodes[a as usize].proof.is_some_and(|(next, _)| next == b) { a } else { b };
            self.nodes[lower as usize].proof = None;
            let roots = [absorbed as usize, self.nodes[absorbed as usize].parent as usize];
            let [absorbed, kept] = self.nodes.get_disjoint_mut(roots).expect("a class is not its own parent");
            (absorbed.parent, kept.size) = (NONE, kept.size - absorbed.size);
            kept.slots.retain(|slot| gained.binary_search(&slot.label).is_err());
            if swapped {
                std::mem::swap(&mut kept.slots, &mut absorbed.slots);
            }
        }
        self.nodes.truncate(nodes);
        (self.constraints, self.checked) = (self.constraints.min(constraints), self.checked.min(self.unions.len()));
    }

    /// The occurs check: arguments that lead from some class back to itself. It starts only from the newer unions.
    pub fn cycle(&mut self, meter: &Meter) -> Metered<Option<Vec<Slot>>> {
        // Each class on the path has the number of slots that were followed from it.
        let (mut path, mut is_on_path) = (Vec::<(u32, usize)>::new(), FxHashMap::default());
        for union in &self.unions[self.checked..] {
            let mut next = Some(self.find(union.absorbed));
            while next.is_some() || !path.is_empty() {
                meter.tick(1)?;
                if let Some(class) = next.take().filter(|&class| !self.nodes[class as usize].slots.is_empty()) {
                    match is_on_path.get(&class) {
                        Some(true) => {
                            let around = path.iter().skip_while(|step| step.0 != class);
                            return Ok(Some(
                                around.map(|&(class, at)| self.nodes[class as usize].slots[at - 1]).collect(),
                            ));
                        }
                        Some(false) => {}
                        None => {
                            is_on_path.insert(class, true);
                            path.push((class, 0));
                        }
                    }
                } else if let Some((class, at)) = path.last_mut() {
                    next = self.nodes[*class as usize].slots.get(*at).map(|slot| self.find(slot.argument));
                    *at += 1;
                    if next.is_none() {
                        is_on_path.insert(*class, false);
                        path.pop();
                    }
                }
            }
        }
        self.checked = self.unions.len();
        Ok(None)
    }

    /// The constraints that close a cycle, in rising order.
    pub fn explain(&self, cycle: &[Slot]) -> Vec<u32> {
        let mut todo: Vec<_> =
            cycle.iter().zip(cycle.iter().cycle().skip(1)).map(|(a, b)| [a.argument, b.term]).collect();
        let (mut used, mut seen) = (Vec::new(), FxHashSet::default());
        let ancestors = |node| std::iter::successors(Some(node), |&node| Some(self.nodes[node as usize].proof?.0));
        while let Some(pair) = todo.pop() {
            let [mut first, mut second] = pair.map(|node| ancestors(node).collect::<Vec<u32>>());
            while first.pop_if(|node| Some(&*node) == second.last()).is_some() {
                second.pop();
            }
            for node in first.into_iter().chain(second).filter(|&node| seen.insert(node)) {
                match self.nodes[node as usize].proof {
                    Some((_, Reason::Constraint(at))) => used.push(at),
                    Some((_, Reason::Terms(a, b))) => todo.push([a, b]),
                    None => {}
                }
            }
        }
        used.sort_unstable();
        used
    }
}
