//! The cases of a general type, each of which makes its instances plain equations.
//!
//! Each variable in a general type is a type variable, whose images under one instance are equal; or is ground, and is
//! its own image; or has a head, which its images have too, and parts with cases of their own. Shapes do not say which:
//! `twice` is used at `real -> int` only if its type variable becomes constants.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Instance;
use super::shapes::Shapes;
use crate::budget::{Meter, Metered, Unknown};
use crate::exact::sat::{Lit, Sat};
use crate::handle::Id;
use crate::head::{Head, Label};
use crate::system::{Model, System};
use crate::terms::{Arg, Args, Terms};

/// How many nodes, arguments and constraints the cases may add to a system.
const MOST_ADDED: usize = 24_000_000;
const TOO_LARGE: Unknown = Unknown::Limit("the search for instances grew past the limit on its size");

/// A head with its labels.
type Form = (Head, Rc<[Label]>);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Case {
    Variable,
    Ground,
    Term(Form),
}

/// A class of shapes, or a path below one. Inequalities compare only types at one place, so one type variable for each
/// place is enough.
struct Place {
    class: Option<u32>,
    /// The classes that instances turn it into, as far as the shapes reach.
    images: Vec<u32>,
    /// Where related types have one shape, they are all variables or all ground if one is.
    literals: [Lit; 2],
}

/// A variable of a general type, or a part of one.
struct Slot {
    place: usize,
    /// Its value in a solution of the inequalities alone.
    hint: Id,
    /// The likeliest first. A case's literal is false once it is ruled out.
    cases: Vec<(Lit, Case)>,
    /// How many terms above it were not asked for by the shapes.
    growth: u32,
}

/// A type with its image under each instance.
pub(super) type Images = (Id, Rc<[(u32, Id)]>);

/// The system with the equations of one case for each slot.
pub(super) struct Expansion<'a> {
    pub system: System<'a>,
    /// For each pair, the literal of the case that asks for it.
    pub reasons: Vec<Lit>,
    /// The variables that stand for type variables, and those that must hold none.
    pub variables: Vec<Id>,
    pub ground: Vec<Id>,
    /// The pairs that hold in every case but for their heads, and the slots at shape variables.
    pub certain: Vec<(Id, Id)>,
    pub leaves: Vec<Images>,
}

pub(super) struct Cases<'a> {
    /// Each image is a copy of its general type here, with new variables.
    base: System<'a>,
    largest: usize,
    roots: IndexMap<Id, Vec<(u32, Id)>, FxBuildHasher>,
    shapes: Shapes<'a>,
    is_open: Vec<bool>,
    hints: Model,
    /// A head that the system never mentions cannot help, since a type variable does as well.
    forms: IndexSet<Form, FxBuildHasher>,
    /// Whether related types have one shape, so that every solution falls under some case.
    pub are_exhaustive: bool,
    /// By class, or by the place and label above.
    places: IndexMap<(usize, Option<Label>), Place, FxBuildHasher>,
    slots: IndexMap<SlotKey, Slot, FxBuildHasher>,
    /// It holds no types: only that each slot has a case, and the no-goods.
    pub sat: Sat<'a>,
    /// The terms that the shapes do not ask for and whose parts have no cases yet, each with its growth.
    pub frontier: IndexMap<Lit, u32, FxBuildHasher>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum SlotKey {
    Root(Id),
    Part(usize, Label),
    /// All parts of one root that have this hint and this place. That ties recursive knots.
    Alike(Id, Id, usize),
}

impl<'a> Cases<'a> {
    pub fn new(
        system: &System<'a>,
        instances: &[Instance],
        (shapes, hints): (Shapes<'a>, Model),
        are_exhaustive: bool,
        meter: &'a Meter,
    ) -> Metered<Cases<'a>> {
        let (mut base, mut roots) = (system.clone(), IndexMap::<_, Vec<_>, _>::default());
        let largest = system.size() + MOST_ADDED;
        for &Instance { pair, general, image } in instances {
            let mut part = system.part([]);
            let root = part.copy(&system.terms, general);
            meter.tick(4 * part.system.size())?;
            let copies = base.terms.to_mut().push_copies(&part.system.terms, |_| None);
            for variable in part.system.terms.variables() {
                roots.entry(variable.through(&part.outer)).or_default().push((pair, variable.through(&copies)));
            }
            base.pairs.to_mut().extend([(image, root.through(&copies)), (root.through(&copies), image)]);
            if base.size() > largest {
                return Err(TOO_LARGE);
            }
        }
        let own: IndexSet<Form, FxBuildHasher> = system.terms.all().filter_map(|ty| form(&system.terms, ty)).collect();
        Ok(Cases {
            forms: own.iter().flat_map(|form| related_forms(system, form)).collect(),
            is_open: shapes.open_classes(),
            places: IndexMap::default(),
            slots: IndexMap::default(),
            sat: Sat::new(meter),
            frontier: IndexMap::default(),
            base,
            largest,
            roots,
            shapes,
            hints,
            are_exhaustive,
        })
    }

    /// Takes each slot's first case that the last model of `sat` allows. `None` if that has led to new slots, whose
    /// cases the model may not cover.
    pub fn expand(&mut self, is_ground_first: bool, meter: &Meter) -> Metered<Option<Expansion<'a>>> {
        let (known, reasons) = (self.slots.len(), vec![self.sat.truth; self.base.pairs.len()]);
        let (certain, (variables, ground, leaves)) = (self.base.pairs.to_vec(), Default::default());
        let mut out = Expansion { system: self.base.clone(), reasons, variables, ground, certain, leaves };
        // By place, and for an image by instance too.
        let mut variables = FxHashMap::<(usize, Option<u32>), Id>::default();
        let mut reached = IndexMap::<usize, (Id, Images), FxBuildHasher>::default();
        for at in 0..self.roots.len() {
            let (root, images) = (self.roots.keys()[at], self.roots[at][..].into());
            let place = self.place_of(self.shapes.classes.class(root));
            reached.insert(
                self.slot(SlotKey::Root(root), place, root.through(&self.hints.values), 0),
                (root, (root, images)),
            );
        }
        for next in 0.. {
            let Some((&slot, (root, (ty, images)))) = reached.get_index(next).map(|(slot, all)| (slot, all.clone()))
            else {
                break;
            };
            let Slot { place, ref cases, .. } = self.slots[slot];
            let allowed = cases.iter().filter(|case| self.sat.holds(case.0));
            let first = allowed.min_by_key(|case| is_ground_first && case.1 != Case::Ground);
            let Some((literal, case)) = first.cloned() else { continue };
            meter.tick(4 + 4 * images.len())?;
            let sides = images.iter().map(|&(instance, image)| (Some(instance), image)).chain([(None, ty)]);
            let is_leaf = self.places[place].class.map(|class| self.shapes.classes.occupants(class).is_empty());
            out.leaves.extend((is_leaf == Some(true)).then(|| (ty, images.clone())));
            let terms = out.system.terms.to_mut();
            let equations: Vec<(Id, Id)> = match case {
                Case::Variable => {
                    out.variables.extend((!variables.contains_key(&(place, None))).then(|| terms.variable()));
                    variables.entry((place, None)).or_insert_with(|| out.variables[out.variables.len() - 1]);
                    sides.map(|(instance, side)| (side, *variables.entry((place, instance)).or_insert(side))).collect()
                }
                Case::Ground => {
                    out.ground.push(ty);
                    sides.map(|(_, side)| (side, ty)).collect()
                }
                Case::Term((head, labels)) => {
                    let mut parts: Vec<Images> = Vec::new();
                    for &label in labels.iter() {
                        let new = (terms.variable(), images.iter().map(|image| (image.0, terms.variable())).collect());
                        parts.push(match self.frontier.contains_key(&literal) {
                            true => new,
                            false => reached.entry(self.part(root, slot, label)).or_insert((root, new)).1.clone(),
                        });
                    }
                    let term = |(at, (_, side))| {
                        let part = |(ty, images): &Images| images.get(at).map_or(*ty, |image: &(u32, Id)| image.1);
                        let args: Args =
                            labels.iter().zip(&parts).map(|(&label, all)| Arg { label, ty: part(all) }).collect();
                        (side, terms.push(head, args))
                    };
                    sides.enumerate().map(term).collect()
                }
            };
            let pairs = out.system.pairs.to_mut();
            pairs.extend(equations.into_iter().filter(|(a, b)| a != b).flat_map(|(a, b)| [(a, b), (b, a)]));
            if is_leaf == Some(false) {
                out.certain.extend(&pairs[out.reasons.len()..]);
            }
            out.reasons.resize(pairs.len(), literal);
            if out.system.size() > self.largest {
                return Err(TOO_LARGE);
            }
        }
        Ok((self.slots.len() == known).then_some(out))
    }

    fn place_of(&mut self, class: u32) -> usize {
        self.place((class as usize, None), Some(class), |cases| cases.shapes.images(class).collect())
    }

    fn place(&mut self, key: (usize, Option<Label>), class: Option<u32>, images: impl Fn(&Self) -> Vec<u32>) -> usize {
        self.places.get_index_of(&key).unwrap_or_else(|| {
            let place = Place { class, images: images(self), literals: [(); 2].map(|()| self.sat.literal(Some(true))) };
            self.places.insert_full(key, place).0
        })
    }

    /// The slot of an argument.
    fn part(&mut self, root: Id, whole: usize, label: Label) -> usize {
        let Slot { place: above, hint, growth, .. } = self.slots[whole];
        let class = self.places[above].class.and_then(|class| self.shapes.classes.child(class, label));
        let place = match class {
            Some(class) => self.place_of(class),
            None => self.place((above, Some(label)), None, |cases| {
                cases.places[above]
                    .images
                    .iter()
                    .filter_map(|&image| cases.shapes.classes.child(image, label))
                    .collect()
            }),
        };
        let hint = self.hints.graph.arg(hint, label).unwrap_or(Id::HOLE);
        let may_repeat = !self.shapes.fit() && form(&self.hints.graph, hint).is_some();
        let key = if may_repeat { SlotKey::Alike(root, hint, place) } else { SlotKey::Part(whole, label) };
        self.slot(key, place, hint, growth + u32::from(class.is_none() || !self.shapes.fit()))
    }

    fn slot(&mut self, key: SlotKey, place: usize, hint: Id, growth: u32) -> usize {
        if let Some(known) = self.slots.get_index_of(&key) {
            return known;
        }
        let (Place { class, images, literals }, classes) = (&self.places[place], &self.shapes.classes);
        let forms_in = |class: u32| {
            let own = classes.occupants(class).iter().filter_map(|&ty| form(&self.shapes.system.terms, ty));
            own.flat_map(|own| related_forms(&self.base, &own))
        };
        let is_occupied = |class: &u32| !classes.occupants(*class).is_empty();
        let is_known = |label: &Label| !label.is_field() || label.index() < self.base.terms.fields().count();
        let hinted = form(&self.hints.graph, hint).filter(|form| form.1.iter().all(is_known));
        let terms = |forms: Vec<Form>| hinted.clone().into_iter().chain(forms).map(Case::Term);
        let (own, mut all) = (class.filter(is_occupied), IndexSet::<Case, FxBuildHasher>::default());
        match own {
            Some(class) if self.is_open[class as usize] => all.extend(terms(forms_in(class).collect())),
            Some(_) => all.extend([Case::Ground]),
            None => {
                let image = images.iter().copied().find(is_occupied);
                let forms =
                    image.map_or_else(|| self.forms.iter().cloned().collect(), |image| forms_in(image).collect());
                all.extend([Case::Variable, Case::Ground].into_iter().chain(terms(forms)));
            }
        }
        if !self.are_exhaustive {
            all.extend([Case::Ground, Case::Variable].into_iter().chain(terms(Vec::new())));
        }
        let (is_forced, mut cases) = (all.len() == 1, Vec::new());
        for case in all {
            let literal = match case {
                _ if is_forced => self.sat.truth,
                Case::Variable if self.are_exhaustive => literals[0],
                Case::Ground if self.are_exhaustive => literals[1],
                _ => self.sat.literal(Some(true)),
            };
            // Shapes that do not fit may have no end, but a hint has.
            if matches!(&case, Case::Term(form) if own.is_none() || !self.shapes.fit() && Some(form) != hinted.as_ref())
            {
                self.frontier.insert(literal, growth);
            }
            cases.push((literal, case));
        }
        self.sat.add(cases.iter().map(|case| case.0));
        self.slots.insert_full(key, Slot { place, hint, cases, growth }).0
    }
}

/// That of a term with arguments, if a variable may be such a term.
fn form(terms: &Terms, ty: Id) -> Option<Form> {
    let head = terms.head(ty).filter(|&head| !head.is_wildcard() && head != Head::CAPTURE)?;
    (!terms.args(ty).is_empty()).then(|| (head, terms.args(ty).iter().map(|arg| arg.label).collect()))
}

/// The forms with the same labels whose heads the order links to this one's.
fn related_forms(system: &System, own @ (head, labels): &Form) -> Vec<Form> {
    if !head.is_declared() || head.is_family() {
        return vec![own.clone()];
    }
    let (signature, order) = (system.signature, system.signature.order());
    let component = [order.components()[order.component(*head) as usize]];
    let forms = order.heads(&component).map(|head| (head, signature.label_ids(head)));
    let alike =
        forms.filter(|(_, other)| other.len() == labels.len() && other.iter().all(|label| labels.contains(label)));
    alike.map(|(head, labels)| (head, labels.into())).collect()
}
