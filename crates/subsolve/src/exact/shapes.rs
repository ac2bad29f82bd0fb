//! Shape classes: the constraints read as equations, and closed under "same label, same class".
//!
//! Whatever inequality follows from a problem, by any decomposition, has both its sides in one class. A constant is in
//! no class, since it has no arguments to tie together.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::states::States;
use super::unifier::{Labels, Slot, Unifier};
use crate::budget::{Meter, Metered};
use crate::closure::Closure;
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::Label;
use crate::head::{Head, Way};
use crate::system::System;

pub(crate) struct Shapes {
    /// For each node of the system, its class.
    pub class_of: Vec<u32>,
    /// Where each class's slots begin, and where the last one's end.
    starts: Vec<usize>,
    /// Sorted lists of labels, each with the class of the arguments there.
    slots: Vec<(Label, u32)>,
    /// Arguments by which some class lies within itself.
    cycle: Option<Vec<Slot>>,
}

impl Shapes {
    pub fn new(system: &System, labels: Labels, meter: &Meter) -> Metered<Shapes> {
        let (terms, mut unifier, mut roots) =
            (&*system.terms, Unifier::new(labels), IndexSet::<u32, FxBuildHasher>::default());
        unifier.catch_up(system, meter)?;
        let class_of: Vec<u32> = terms.all().map(|ty| roots.insert_full(unifier.find(ty.0)).0 as u32).collect();
        let class = |ty: Id| ty.slot().map_or(NONE, |slot| class_of[slot]);
        let links = |ty| labels.of(system, ty).map(move |arg| (class(ty), arg.label, class(arg.ty)));
        let mut links: Vec<(u32, Label, u32)> = terms.all().flat_map(links).collect();
        links.sort_unstable();
        links.dedup_by_key(|&mut (class, label, _)| (class, label));
        let mut count = roots.len() as u32;
        // Only constants stand in these places.
        for (_, _, child) in links.iter_mut().filter(|link| link.2 == NONE) {
            (*child, count) = (count, count + 1);
        }
        let starts = (0..=count).map(|class| links.partition_point(|link| link.0 < class)).collect();
        let slots = links.into_iter().map(|(_, label, child)| (label, child)).collect();
        Ok(Shapes { class_of, starts, slots, cycle: unifier.cycle(meter)? })
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn children(&self, class: u32) -> &[(Label, u32)] {
        &self.slots[self.starts[class as usize]..self.starts[class as usize + 1]]
    }

    /// The class of the arguments at a label, if any term of this class has one.
    #[inline]
    pub fn child(&self, class: u32, label: Label) -> Option<u32> {
        let slots = self.children(class);
        slots.binary_search_by_key(&label, |&(label, _)| label).ok().map(|at| slots[at].1)
    }

    /// Whether no class lies within itself.
    pub fn is_acyclic(&self) -> bool {
        self.cycle.is_none()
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
    Ok(shapes.cycle.as_ref().filter(|_| !system.rules.recursive).map(|cycle| {
        // Of the classes on the cycle, that of the oldest variable is the one to name.
        let place =
            |ty: Id| cycle.iter().position(|slot| shapes.class_of[slot.term as usize] == shapes.class_of[ty.index()]);
        let (node, first) = terms.variables().find_map(|ty| Some((ty, place(ty)?))).unwrap_or((Id(cycle[0].term), 0));
        ShapeFault::Occurs(node, cycle[first..].iter().chain(&cycle[..first]).map(|slot| slot.label).collect())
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
