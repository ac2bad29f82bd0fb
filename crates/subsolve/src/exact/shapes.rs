//! Shape classes: the constraints read as equations, and closed under "same label, same class".
//!
//! Whatever inequality follows from a problem, by any decomposition, has both its sides in one class. A constant is in
//! no class, since it has no arguments to tie together.

use smallvec::SmallVec;

use super::states::States;
use crate::budget::{Meter, Metered};
use crate::closure::Closure;
use crate::graph::{Graph, NONE, UnionFind};
use crate::handle::Id;
use crate::head::Label;
use crate::head::{Head, Way};
use crate::system::System;

/// Which labels tie arguments together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Labels {
    /// Every label. The classes then say where constraints *may* arise.
    All,
    /// Those that every head of a component has. The types of one class then *must* agree at these labels.
    Shared,
}

type Slots = SmallVec<[(Label, u32); 2]>;

pub(crate) struct Shapes {
    /// For each node of the system, its class.
    pub class_of: Vec<u32>,
    /// For each class, an index into `slots`, or `NONE` if no term in it has an argument.
    slots_of: Vec<u32>,
    /// Sorted lists of labels, each with the class of the arguments there.
    slots: Vec<Slots>,
}

impl Shapes {
    pub fn new(system: &System, labels: Labels, meter: &Meter) -> Metered<Shapes> {
        meter.tick(system.size())?;
        let terms = &*system.terms;
        let mut classes = UnionFind::new(terms.len());
        let mut slots_of = vec![NONE; terms.len()];
        let mut slots: Vec<Slots> = Vec::new();
        for ty in terms.all() {
            let Some(head) = terms.head(ty) else { continue };
            let component = system.signature.component(head);
            let counts =
                |label| labels == Labels::All || component.structural || component.shared_labels.contains(label);
            let args = terms.args(ty).iter().filter(|arg| counts(&arg.label));
            let mut own: Slots = args.map(|arg| (arg.label, arg.ty.slot().map_or(NONE, |slot| slot as u32))).collect();
            if !own.is_empty() {
                own.sort_unstable();
                slots_of[ty.index()] = slots.len() as u32;
                slots.push(own);
            }
        }
        let mut pending: Vec<(u32, u32)> = Vec::new();
        for &(low, high) in system.pairs.iter() {
            pending.extend(low.slot().zip(high.slot()).map(|(low, high)| (low as u32, high as u32)));
            while let Some((a, b)) = pending.pop() {
                let Some((kept, absorbed)) = classes.union(a, b) else { continue };
                let (mut into, mut from) = (slots_of[kept as usize], slots_of[absorbed as usize]);
                let length = |list: u32| slots.get(list as usize).map_or(0, |list| list.len());
                if length(into) < length(from) {
                    (into, from) = (from, into);
                }
                slots_of[kept as usize] = into;
                if from != NONE {
                    let from = std::mem::take(&mut slots[from as usize]);
                    merge(&mut slots[into as usize], &from, &mut pending);
                }
            }
        }
        let (class_of, count) = classes.numbering();
        let mut shapes = Shapes { slots_of: vec![NONE; count], class_of, slots };
        for node in (0..terms.len()).filter(|&node| classes.find(node as u32) == node as u32) {
            shapes.slots_of[shapes.class_of[node] as usize] = slots_of[node];
        }
        for (_, child) in shapes.slots.iter_mut().flatten() {
            *child = shapes.class_of.get(*child as usize).copied().unwrap_or_else(|| {
                // Only constants stand here.
                shapes.slots_of.push(NONE);
                shapes.slots_of.len() as u32 - 1
            });
        }
        Ok(shapes)
    }

    pub fn len(&self) -> usize {
        self.slots_of.len()
    }

    pub fn children(&self, class: u32) -> &[(Label, u32)] {
        self.slots.get(self.slots_of[class as usize] as usize).map_or(&[], |slots| slots)
    }

    /// The class of the arguments at a label, if any term of this class has one.
    #[inline]
    pub fn child(&self, class: u32, label: Label) -> Option<u32> {
        let slots = self.children(class);
        slots.binary_search_by_key(&label, |&(label, _)| label).ok().map(|at| slots[at].1)
    }

    /// Each class with those of its arguments.
    fn graph(&self) -> Graph {
        let links =
            (0..self.len() as u32).flat_map(|class| self.children(class).iter().map(move |&(_, to)| (class, to)));
        Graph::new(self.len(), links)
    }

    /// Whether no class lies within itself.
    pub fn is_acyclic(&self) -> bool {
        self.graph().layered().len() == self.len()
    }

    /// Every term and constant of the system, with a class that it stands in.
    pub fn occupants<'a>(&'a self, system: &'a System) -> impl Iterator<Item = (u32, Id)> + 'a {
        let terms = &*system.terms;
        let class = |ty: Id| Some(self.class_of[ty.slot()?]);
        let nodes = terms.all().filter(|&ty| !terms.is_variable(ty)).filter_map(move |ty| Some((class(ty)?, ty)));
        let arguments = terms.all().flat_map(move |ty| {
            let constants = terms.args(ty).iter().filter(|arg| arg.ty.constant().is_some());
            constants.filter_map(move |arg| Some((self.child(class(ty)?, arg.label)?, arg.ty)))
        });
        let sides = system.pairs.iter().flat_map(|&(low, high)| [(low, high), (high, low)]);
        let bounds = sides.filter_map(move |(node, other)| Some((class(node)?, Id::from(other.constant()?))));
        nodes.chain(arguments).chain(bounds)
    }
}

fn merge(into: &mut Slots, from: &Slots, pending: &mut Vec<(u32, u32)>) {
    for &(label, child) in from {
        match into.binary_search_by_key(&label, |&(label, _)| label) {
            Ok(at) if into[at].1 == NONE => into[at].1 = child,
            Ok(at) => pending.extend((child != NONE).then_some((into[at].1, child))),
            Err(at) => into.insert(at, (label, child)),
        }
    }
}

/// Why the shapes alone rule out a solution.
#[derive(Clone, Debug)]
pub(crate) enum ShapeFault {
    /// Inequalities tie these two together, and nothing relates such types.
    Unrelated(Id, Id),
    /// This node would have to hold a type of its own shape, along these labels.
    Occurs(Id, Vec<Label>),
}

impl ShapeFault {
    pub fn witnesses(&self) -> Vec<Id> {
        match *self {
            ShapeFault::Unrelated(a, b) => vec![a, b],
            ShapeFault::Occurs(node, _) => vec![node],
        }
    }
}

/// Tiuryn's (1992) test that shapes unify, on the labels where it is sound over any order.
pub(crate) fn fault(system: &System, meter: &Meter) -> Metered<Option<ShapeFault>> {
    let shapes = Shapes::new(system, Labels::Shared, meter)?;
    let (signature, terms) = (system.signature, &*system.terms);
    let outline = |ty: Id| {
        let head = terms.head(ty)?;
        let fixed_length = head == Head::TUPLE && signature.component(head).structural;
        Some((signature.order().component(head), if fixed_length { terms.args(ty).len() } else { 0 }))
    };
    let mut first: Vec<Option<Id>> = vec![None; shapes.len()];
    for (class, ty) in shapes.occupants(system) {
        let known = *first[class as usize].get_or_insert(ty);
        if outline(known) != outline(ty) {
            return Ok(Some(ShapeFault::Unrelated(known, ty)));
        }
    }
    if system.rules.recursive {
        return Ok(None);
    }
    Ok(shapes.graph().cycles().first().and_then(|cycle| {
        let members = || terms.all().filter(|ty| shapes.class_of[ty.index()] == cycle[0]);
        let node = members().find(|&ty| terms.is_variable(ty)).or(members().next())?;
        let label =
            |(&from, &to): (&u32, &u32)| shapes.children(from).iter().find(|slot| slot.1 == to).map(|slot| slot.0);
        let labels = cycle.iter().zip(cycle.iter().cycle().skip(1)).filter_map(label).collect();
        Some(ShapeFault::Occurs(node, labels))
    }))
}

/// The same test on all that the closure has derived, through fields and tags too. Variants below one variable give it
/// their tags if nothing else is above them, so their arguments there have a common supertype; records are the dual.
pub(super) fn fault_of_closure(
    system: &System,
    states: &mut States,
    closure: &Closure,
    meter: &Meter,
) -> Metered<Option<ShapeFault>> {
    let mut pairs: Vec<(Id, Id)> = closure.edges().collect();
    for variable in system.terms.variables() {
        for (family, side, way) in [(Head::VARIANT, 0, Way::Up), (Head::RECORD, 1, Way::Down)] {
            if system.signature.order().neighbours(family, way).len() == 0 {
                let state = states.of(variable)?;
                let rows = std::mem::take(&mut states.members_around(state, family)?[side]);
                let mut args: Vec<_> = rows.iter().flat_map(|&row| states.terms.args(row)).collect();
                args.sort_unstable();
                pairs.extend(
                    args.windows(2).filter(|pair| pair[0].label == pair[1].label).map(|pair| (pair[0].ty, pair[1].ty)),
                );
            }
        }
    }
    fault(&System { terms: std::borrow::Cow::Borrowed(&states.terms), pairs: pairs.into(), ..*system }, meter)
}
