//! Finding types of the given shapes, by SAT.
//!
//! A shape variable may stay a type variable, but then every instance gives all its occurrences one type. So it may
//! have to grow: `twice` is used at `real -> int` only if its variable becomes constants. Each open place picks "a
//! variable" or a kind of head, and the parts of a pick are made only when a failed solve points at it. Without them
//! the clauses are a relaxation, so "no model" is final; a model that needs no missing part is a solution.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Instance;
use super::shapes::Shapes;
use crate::budget::{Meter, Metered, Unknown};
use crate::exact::sat::{Lit, Sat};
use crate::handle::Id;
use crate::head::Variance;
use crate::system::{Model, System};
use crate::terms::Arg;

/// How far below a shape variable a solution is looked for.
const MOST_GROWTH: u32 = 12;
const MOST_WORK: usize = 12_000_000;

/// A position that related types share.
struct Place {
    picks: Vec<Pick>,
    /// Nothing if the shapes fix the kind.
    is_variable: Option<Lit>,
    growth: u32,
}

struct Pick {
    kind: usize,
    chosen: Lit,
    parts: Parts,
}

enum Parts {
    /// These relations hold between the parts, once there are any.
    Missing(Vec<Relation>),
    Classes(Vec<u32>),
    Places(Vec<u32>),
}

/// One type at one place.
struct Slot {
    place: u32,
    /// For each pick, a literal for each head of its kind.
    heads: Vec<Vec<Lit>>,
    term: Option<Id>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Link {
    Below,
    EqualIf(Lit),
    /// The second slot is the image of the first under this instance.
    Image(u32),
}

type Relation = (Link, u32, u32);

struct Search<'a> {
    system: &'a System<'a>,
    shapes: Shapes,
    meter: &'a Meter,
    sat: Sat<'a>,
    places: Vec<Place>,
    place_of_class: FxHashMap<u32, u32>,
    slots: Vec<Slot>,
    slot_of_type: FxHashMap<Id, u32>,
    /// By slot, pick and position.
    children: FxHashMap<(u32, usize, usize), u32>,
    /// By instance and place: what the place's variable becomes.
    images: FxHashMap<(u32, u32), u32>,
    related: FxHashSet<Relation>,
    todo: Vec<Relation>,
}

/// Gives values to the variables, or finds that no finite ones of these shapes exist.
pub(super) fn solve(system: &System, instances: &[Instance], shapes: Shapes, meter: &Meter) -> Metered<Option<Model>> {
    let mut search = Search {
        system,
        shapes,
        meter,
        sat: Sat::new(meter),
        places: Vec::new(),
        place_of_class: FxHashMap::default(),
        slots: Vec::new(),
        slot_of_type: FxHashMap::default(),
        children: FxHashMap::default(),
        images: FxHashMap::default(),
        related: FxHashSet::default(),
        todo: Vec::new(),
    };
    let pairs = system.pairs.iter().map(|&(low, high)| (Link::Below, low, high));
    let images =
        (0..).zip(instances).map(|(number, at)| (Link::Image(number), at.general, system.pairs[at.pair as usize].0));
    for (link, a, b) in pairs.chain(images) {
        let relation = (link, search.slot_of(a), search.slot_of(b));
        search.todo.push(relation);
    }
    loop {
        search.encode()?;
        let frontier = search.frontier();
        if search.sat.solve(&frontier.iter().map(|&(chosen, ..)| !chosen).collect::<Vec<_>>())? {
            return search.model().map(Some);
        }
        let failed: FxHashSet<Lit> = search.sat.failed().into_iter().collect();
        if !search.sat.solve(&[])? {
            return Ok(None);
        }
        // Every solution grows at some failed pick. Growing the oldest pick that the model leans on is for fairness:
        // it keeps one endless branch from hiding a refutation in another.
        let leaned_on = frontier.iter().find(|&&(chosen, ..)| search.sat.holds(chosen));
        let grown: Vec<_> =
            frontier.iter().filter(|(chosen, ..)| failed.contains(&!*chosen)).chain(leaned_on).collect();
        for &&(_, place, pick) in &grown {
            if search.places[place as usize].growth >= MOST_GROWTH {
                return Err(Unknown::Limit(
                    "ever larger types fit the instances in part; perhaps only infinite ones fit",
                ));
            }
            search.part_places(place, pick);
        }
    }
}

impl Search<'_> {
    /// The picks whose parts are missing, each with its place and its position there.
    fn frontier(&self) -> Vec<(Lit, u32, usize)> {
        let picks =
            (0..).zip(&self.places).flat_map(|(at, place)| place.picks.iter().enumerate().map(move |pick| (at, pick)));
        picks
            .filter(|(_, (_, pick))| matches!(pick.parts, Parts::Missing(_)))
            .map(|(at, (index, pick))| (pick.chosen, at, index))
            .collect()
    }

    fn place_of(&mut self, class: u32) -> u32 {
        if let Some(&place) = self.place_of_class.get(&class) {
            return place;
        }
        let place = match self.shapes.form(class) {
            None => self.open_place(self.sat.truth, 0),
            Some((kind, parts)) => {
                let picks = vec![Pick { kind, chosen: self.sat.truth, parts: Parts::Classes(parts) }];
                self.places.push(Place { picks, is_variable: None, growth: 0 });
                self.places.len() as u32 - 1
            }
        };
        self.place_of_class.insert(class, place);
        place
    }

    /// A kind that the system never mentions cannot help, since a variable does as well.
    fn open_place(&mut self, exists: Lit, growth: u32) -> u32 {
        let options = self.sat.one_of(self.shapes.kinds.len() + 1, exists, Some(0));
        options.iter().for_each(|&option| self.sat.add([!option, exists]));
        let pick = |(kind, &chosen): (usize, &Lit)| {
            let is_leaf = self.shapes.kinds[kind].labels.is_empty();
            Pick { kind, chosen, parts: if is_leaf { Parts::Places(Vec::new()) } else { Parts::Missing(Vec::new()) } }
        };
        self.places.push(Place {
            picks: options[1..].iter().enumerate().map(pick).collect(),
            is_variable: Some(options[0]),
            growth,
        });
        self.places.len() as u32 - 1
    }

    /// The places of a pick's parts, which are made if need be.
    fn part_places(&mut self, place: u32, pick: usize) -> &[u32] {
        let Place { picks, growth, .. } = &mut self.places[place as usize];
        let (kind, chosen, growth) = (picks[pick].kind, picks[pick].chosen, *growth);
        let places = match std::mem::replace(&mut picks[pick].parts, Parts::Places(Vec::new())) {
            Parts::Places(places) => places,
            Parts::Classes(classes) => classes.into_iter().map(|class| self.place_of(class)).collect(),
            Parts::Missing(waiting) => {
                self.todo.extend(waiting.into_iter().inspect(|relation| _ = self.related.remove(relation)));
                (0..self.shapes.kinds[kind].labels.len()).map(|_| self.open_place(chosen, growth + 1)).collect()
            }
        };
        let parts = &mut self.places[place as usize].picks[pick].parts;
        *parts = Parts::Places(places);
        if let Parts::Places(places) = parts { places } else { &[] }
    }

    fn slot_of(&mut self, ty: Id) -> u32 {
        if let Some(&slot) = self.slot_of_type.get(&ty) {
            return slot;
        }
        let class = self.shapes.class(self.system, ty);
        let place = self.place_of(class);
        let slot = self.new_slot(place, (!self.system.terms.is_variable(ty)).then_some(ty));
        self.slot_of_type.insert(ty, slot);
        slot
    }

    fn new_slot(&mut self, place: u32, term: Option<Id>) -> u32 {
        let (sat, fixed) = (&mut self.sat, term.and_then(|ty| self.system.terms.head(ty)));
        let literals = |pick: &Pick| match &self.shapes.kinds[pick.kind].heads[..] {
            [_] => vec![pick.chosen],
            heads if fixed.is_some() => {
                heads.iter().map(|&head| if Some(head) == fixed { sat.truth } else { !sat.truth }).collect()
            }
            heads if pick.chosen == sat.truth => sat.one_of(heads.len(), pick.chosen, Some(0)),
            heads => {
                // Preferring any head would make the solver prefer this pick to a variable.
                let options = sat.one_of(heads.len(), pick.chosen, Some(heads.len()));
                options.iter().for_each(|&option| sat.add([!option, pick.chosen]));
                options
            }
        };
        self.slots.push(Slot { place, heads: self.places[place as usize].picks.iter().map(literals).collect(), term });
        self.slots.len() as u32 - 1
    }

    fn child(&mut self, slot: u32, pick: usize, position: usize) -> u32 {
        let Slot { place, term, .. } = self.slots[slot as usize];
        let label = self.shapes.kinds[self.places[place as usize].picks[pick].kind].labels[position];
        if let Some(arg) = term.and_then(|term| self.system.terms.arg(term, label)) {
            return self.slot_of(arg);
        }
        if let Some(&child) = self.children.get(&(slot, pick, position)) {
            return child;
        }
        let place = self.part_places(place, pick)[position];
        let child = self.new_slot(place, None);
        self.children.insert((slot, pick, position), child);
        child
    }

    fn encode(&mut self) -> Metered<()> {
        while let Some(relation @ (link, a, b)) = self.todo.pop() {
            if (a == b && !matches!(link, Link::Image(_))) || !self.related.insert(relation) {
                continue;
            }
            self.check_size()?;
            let place = self.slots[a as usize].place;
            if let (Link::Image(instance), Some(is_variable)) = (link, self.places[place as usize].is_variable) {
                let first = *self.images.entry((instance, place)).or_insert(b);
                self.todo.push((Link::EqualIf(is_variable), first, b));
            }
            for pick in 0..self.places[place as usize].picks.len() {
                self.encode_pick(relation, pick)?;
            }
        }
        Ok(())
    }

    /// What a relation asks if the place of its first slot makes this pick.
    fn encode_pick(&mut self, relation @ (link, a, b): Relation, pick: usize) -> Metered<()> {
        let [place, other_place] = [a, b].map(|slot| self.slots[slot as usize].place as usize);
        let Pick { kind, chosen, .. } = self.places[place].picks[pick];
        let others = &self.places[other_place].picks;
        let Ok(other_pick) = others.binary_search_by_key(&kind, |other| other.kind) else {
            // Only an image can be at another place, and so lack the kind.
            self.sat.add([!chosen]);
            return Ok(());
        };
        let (these, those) = (&self.slots[a as usize].heads[pick], &self.slots[b as usize].heads[other_pick]);
        let (heads, signature, truth) = (&self.shapes.kinds[kind].heads, self.system.signature, self.sat.truth);
        for (at, &this) in these.iter().enumerate().filter(|&(at, &this)| this != !truth && this != those[at]) {
            self.meter.tick(if link == Link::Below { 4 + heads.len() } else { 4 })?;
            match link {
                Link::Below => {
                    let above =
                        heads.iter().zip(those).skip(at).filter(|&(&head, _)| signature.is_below(heads[at], head));
                    self.sat.add(above.map(|(_, &that)| that).chain([!this]));
                }
                Link::EqualIf(guard) => self.sat.add([!guard, !this, those[at]]),
                Link::Image(_) => self.sat.add([!this, those[at]]),
            }
        }
        if let Parts::Missing(waiting) = &mut self.places[place].picks[pick].parts {
            waiting.push(relation);
            return Ok(());
        }
        for position in 0..self.shapes.kinds[kind].labels.len() {
            let (this, that) = (self.child(a, pick, position), self.child(b, other_pick, position));
            self.todo.push(match (link, self.shapes.kinds[kind].labels[position].variance()) {
                (Link::Below, Variance::Contra) => (link, that, this),
                (Link::Below, Variance::Invariant) => (Link::EqualIf(truth), this, that),
                _ => (link, this, that),
            });
        }
        Ok(())
    }

    fn check_size(&self) -> Metered<()> {
        let work = self.sat.clauses() + (self.related.len() + self.slots.len()) * (2 + self.shapes.kinds.len() / 2);
        if work > MOST_WORK {
            return Err(Unknown::Limit("the search for instances grew past the limit on its size"));
        }
        self.meter.tick(8)
    }

    /// Reads the variables' values from the SAT model. Each place that is a variable has one of its own.
    fn model(&mut self) -> Metered<Model> {
        let mut graph = self.system.terms.sibling();
        let (mut variables, mut built) = (FxHashMap::default(), FxHashMap::<u32, Id>::default());
        let mut values = vec![Id::HOLE; self.system.terms.len()];
        for ty in self.system.terms.all().filter(|&ty| self.system.terms.is_variable(ty)) {
            let root = self.slot_of(ty);
            let mut todo = vec![root];
            while let Some(&slot) = todo.last() {
                self.check_size()?;
                let place = self.slots[slot as usize].place;
                let picks = &self.places[place as usize].picks;
                let Some(pick) = picks.iter().position(|pick| self.sat.holds(pick.chosen)) else {
                    built.insert(slot, *variables.entry(place).or_insert_with(|| graph.variable()));
                    todo.pop();
                    continue;
                };
                let kind = picks[pick].kind;
                let children: Vec<u32> =
                    (0..self.shapes.kinds[kind].labels.len()).map(|at| self.child(slot, pick, at)).collect();
                if children.iter().any(|child| !built.contains_key(child)) {
                    todo.extend(children.iter().filter(|child| !built.contains_key(child)));
                    continue;
                }
                let kind = &self.shapes.kinds[kind];
                let head = kind.heads
                    [self.slots[slot as usize].heads[pick].iter().position(|&head| self.sat.holds(head)).unwrap_or(0)];
                let mut args: Vec<Arg> =
                    kind.labels.iter().zip(children).map(|(&label, child)| Arg { label, ty: built[&child] }).collect();
                args.sort_by_key(|arg| {
                    self.system.signature.label_ids(head).iter().position(|&label| label == arg.label)
                });
                built.insert(slot, graph.shared(head, &args));
                todo.pop();
            }
            values[ty.index()] = built[&root];
        }
        Ok(Model::new(values, graph))
    }
}
