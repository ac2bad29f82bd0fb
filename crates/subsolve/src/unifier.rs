//! Unification of shapes: inequalities read as equations, and closed under "same label, same class".
//!
//! Whatever inequality follows from them, by any decomposition, has both its sides in one class. It can be undone, and
//! says which equations have made two types one (Nieuwenhuis and Oliveras, 2005).

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::budget::{Meter, Metered};
use crate::graph::{NONE, UnionFind};
use crate::handle::Id;
use crate::head::{Head, Label};
use crate::system::System;

/// With a top, any number of heads can meet in a class. It notes this many.
const MOST_OCCUPANTS: usize = 8;

/// Which labels tie arguments together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Labels {
    /// Every label. The classes then say where constraints *may* arise.
    All,
    /// Those that every head of a component has. The types of one class then *must* agree at these labels.
    #[default]
    Shared,
}

/// The node of a term, and that of its argument at a label.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub label: Label,
    pub term: u32,
    pub argument: u32,
}

#[derive(Clone, Copy, Debug)]
enum Reason {
    Equation(u32),
    /// They are arguments of these two terms.
    Terms(u32, u32),
}

/// A type. A constant has a node for each place where it stands, so that it ties no two places together.
#[derive(Debug)]
struct Node {
    ty: Id,
    /// Of a class, one for each label, in order.
    slots: SmallVec<[Slot; 2]>,
    /// Of a class, a term or a constant for each head.
    occupants: SmallVec<[Id; 2]>,
    /// The unions as they were asked for make a tree of each class. This is the step to its root.
    proof: Option<(u32, Reason)>,
}

#[derive(Debug)]
pub(crate) struct Union {
    pub kept: u32,
    pub absorbed: u32,
    asked: [u32; 2],
    /// Whether the classes exchanged their slots, and the labels that the one which stays then gained.
    swapped: bool,
    gained: SmallVec<[Label; 2]>,
    /// How many occupants it had.
    occupants: u8,
    /// Whether it has a label or a head that it lacked.
    pub has_grown: bool,
}

/// A class is named by one of its nodes.
#[derive(Debug, Default)]
pub(crate) struct Unifier {
    labels: Labels,
    classes: UnionFind,
    nodes: Vec<Node>,
    /// By place in the arena, or `NONE`.
    node_of: Vec<u32>,
    /// For each equation, the numbers of nodes and unions before it.
    equations: Vec<(u32, u32)>,
    pub unions: Vec<Union>,
    /// The unions before this one have closed no cycle.
    checked: usize,
}

/// What all types of one shape share: the component of the order, and the length of a tuple that nothing else is
/// related to. Only a constructor has one.
fn outline(system: &System, ty: Id) -> Option<(u32, usize)> {
    let head = system.terms.head(ty)?.in_order()?;
    let has_fixed_length = head == Head::TUPLE && system.signature.component(head).structural;
    Some((system.signature.order().component(head), if has_fixed_length { system.terms.args(ty).len() } else { 0 }))
}

impl Unifier {
    pub fn new(labels: Labels) -> Unifier {
        Unifier { labels, ..Unifier::default() }
    }

    /// The classes of all the system's types, and the first clash.
    pub fn of(system: &System, labels: Labels, meter: &Meter) -> Metered<(Unifier, Option<[Id; 2]>)> {
        let mut unifier = Unifier::new(labels);
        meter.tick(2 * system.terms.len())?;
        system.terms.all().for_each(|ty| _ = unifier.enter(system, ty));
        let clash = unifier.catch_up(system, meter)?;
        Ok((unifier, clash))
    }

    /// Equates the sides of the constraints that it has not seen, and gives the first clash.
    pub fn catch_up(&mut self, system: &System, meter: &Meter) -> Metered<Option<[Id; 2]>> {
        let new = &system.pairs[self.equations.len()..];
        meter.tick(4 * new.len())?;
        Ok(new.iter().fold(None, |clash, &(low, high)| clash.or(self.equate(system, low, high))))
    }

    /// Gives the first clash: two types that this puts in one class, and that no chain of subtypes links.
    pub fn equate(&mut self, system: &System, a: Id, b: Id) -> Option<[Id; 2]> {
        self.equations.push((self.nodes.len() as u32, self.unions.len() as u32));
        let pair = [a, b].map(|ty| self.enter(system, ty));
        self.merge(system, pair)
    }

    /// The same for two nodes, as a part of the last equation.
    pub fn merge(&mut self, system: &System, pair: [u32; 2]) -> Option<[Id; 2]> {
        let reason = Reason::Equation(self.equations.len().saturating_sub(1) as u32);
        let (mut pending, mut clash): (SmallVec<[_; 8]>, _) = (smallvec::smallvec![(pair, reason)], None);
        while let Some((pair, reason)) = pending.pop() {
            let first = |node| self.occupants(node).iter().find_map(|&ty| Some((ty, outline(system, ty)?)));
            if let [Some(a), Some(b)] = [pair[0].min(pair[1]), pair[0].max(pair[1])].map(first) {
                clash = clash.or((a.1 != b.1).then_some([a.0, b.0]));
            }
            self.unite(system, pair, reason, &mut pending);
        }
        clash
    }

    /// The node of a type, which is made, with those of its parts, if need be.
    pub fn enter(&mut self, system: &System, ty: Id) -> u32 {
        self.node_of.resize(self.node_of.len().max(system.terms.len()), NONE);
        let (mut term, root) = (self.nodes.len() as u32, self.number(system, ty));
        while let Some(&Node { ty, .. }) = self.nodes.get(term as usize) {
            if let Some(head) = ty.slot().and_then(|_| system.terms.head(ty)?.in_order()) {
                let component = (self.labels == Labels::Shared).then(|| system.signature.component(head));
                let counts = |label| component.is_none_or(|all| all.structural || all.shared_labels.contains(&label));
                let args = system.terms.args(ty).iter().filter(|arg| counts(arg.label));
                let mut slots: SmallVec<[Slot; 2]> = args
                    .map(|arg| Slot { label: arg.label.plain(), term, argument: self.number(system, arg.ty) })
                    .collect();
                slots.sort_unstable_by_key(|slot| slot.label);
                self.nodes[term as usize].slots = slots;
            }
            term += 1;
        }
        root
    }

    fn number(&mut self, system: &System, ty: Id) -> u32 {
        self.node(ty).unwrap_or_else(|| {
            let (node, occupants) = (self.classes.add(), system.terms.head(ty).map(|_| ty).into_iter().collect());
            self.nodes.push(Node { ty, slots: SmallVec::new(), occupants, proof: None });
            ty.slot().into_iter().for_each(|slot| self.node_of[slot] = node);
            node
        })
    }

    fn unite(
        &mut self,
        system: &System,
        asked: [u32; 2],
        reason: Reason,
        pending: &mut impl Extend<([u32; 2], Reason)>,
    ) {
        let first_class = self.find(asked[0]);
        let Some((kept, absorbed)) = self.classes.union(first_class, asked[1]) else { return };
        let [stays, goes] =
            self.nodes.get_disjoint_mut([kept as usize, absorbed as usize]).expect("the classes differ");
        let (swapped, mut gained) = (stays.slots.len() < goes.slots.len(), SmallVec::new());
        if swapped {
            std::mem::swap(&mut stays.slots, &mut goes.slots);
        }
        for &slot in &goes.slots {
            match stays.slots.binary_search_by_key(&slot.label, |slot| slot.label) {
                Ok(at) => {
                    let other = stays.slots[at];
                    pending.extend([([slot.argument, other.argument], Reason::Terms(slot.term, other.term))]);
                }
                Err(at) => {
                    stays.slots.insert(at, slot);
                    gained.push(slot.label);
                }
            }
        }
        let occupants = stays.occupants.len();
        for &ty in &goes.occupants {
            let is_new = stays.occupants.iter().all(|&other| system.terms.head(other) != system.terms.head(ty));
            stays.occupants.extend((is_new && stays.occupants.len() < MOST_OCCUPANTS).then_some(ty));
        }
        let has_grown = swapped || !gained.is_empty() || stays.occupants.len() > occupants;
        // The smaller tree is turned to hang from the new step.
        let (mut node, other) = if absorbed == first_class { (asked[0], asked[1]) } else { (asked[1], asked[0]) };
        let mut step = (other, reason);
        while let Some((next, reason)) = self.nodes[node as usize].proof.replace(step) {
            (node, step) = (next, (node, reason));
        }
        self.unions.push(Union { kept, absorbed, asked, swapped, gained, occupants: occupants as u8, has_grown });
    }

    /// Forgets all but this many equations, and the types that the others have brought.
    pub fn truncate(&mut self, equations: usize) {
        let Some(&(nodes, unions)) = self.equations.get(equations) else { return };
        for Union { kept, absorbed, asked: [a, b], swapped, gained, occupants, .. } in
            self.unions.drain(unions as usize..).rev()
        {
            let lower = if self.nodes[a as usize].proof.is_some_and(|(next, _)| next == b) { a } else { b };
            self.nodes[lower as usize].proof = None;
            self.classes.split(absorbed);
            let [stays, goes] =
                self.nodes.get_disjoint_mut([kept as usize, absorbed as usize]).expect("the classes differ");
            stays.occupants.truncate(occupants.into());
            stays.slots.retain(|slot| gained.binary_search(&slot.label).is_err());
            if swapped {
                std::mem::swap(&mut stays.slots, &mut goes.slots);
            }
        }
        self.nodes.drain(nodes as usize..).filter_map(|node| node.ty.slot()).for_each(|slot| self.node_of[slot] = NONE);
        self.classes.truncate(nodes as usize);
        self.equations.truncate(equations);
        self.checked = self.checked.min(self.unions.len());
    }

    /// The number of nodes, which is above the name of every class.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The node of a type that has been entered, and is no constant.
    pub fn node(&self, ty: Id) -> Option<u32> {
        self.node_of.get(ty.slot()?).copied().filter(|&node| node != NONE)
    }

    pub fn ty(&self, node: u32) -> Id {
        self.nodes[node as usize].ty
    }

    pub fn find(&self, node: u32) -> u32 {
        self.classes.find(node)
    }

    /// The class of a type that has a [node](Unifier::node).
    pub fn class(&self, ty: Id) -> u32 {
        self.find(self.node_of[ty.index()])
    }

    /// The terms and constants in a node's class, one for each of the first few heads.
    pub fn occupants(&self, node: u32) -> &[Id] {
        &self.nodes[self.find(node) as usize].occupants
    }

    /// The labels of a node's class, each with the class of the arguments there.
    pub fn children(&self, node: u32) -> impl Iterator<Item = (Label, u32)> + Clone {
        self.nodes[self.find(node) as usize].slots.iter().map(|slot| (slot.label, self.find(slot.argument)))
    }

    pub fn child(&self, node: u32, label: Label) -> Option<u32> {
        let slots = &self.nodes[self.find(node) as usize].slots;
        slots.binary_search_by_key(&label.plain(), |slot| slot.label).ok().map(|at| self.find(slots[at].argument))
    }

    /// Each class, with each of its labels and the class there.
    pub fn links(&self) -> impl Iterator<Item = (u32, Label, u32)> + Clone {
        let classes = (0..self.len() as u32).filter(|&node| self.find(node) == node);
        classes.flat_map(|class| self.children(class).map(move |(label, child)| (class, label, child)))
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

    /// The equations that close a cycle, in rising order.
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
                    Some((_, Reason::Equation(at))) => used.push(at),
                    Some((_, Reason::Terms(a, b))) => todo.push([a, b]),
                    None => {}
                }
            }
        }
        used.sort_unstable();
        used
    }
}
