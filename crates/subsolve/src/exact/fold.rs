//! The general engine: unfolds variables into places, with heads as SAT unknowns, and folds alike places together.
//!
//! Every clause that mentions no fold follows from the problem. Each fold is an assumption: "this place has the type
//! of the first place with the same state and shape class". A model under the assumptions is a solution. A failure
//! names the folds to undo, and one that names none is a refutation.
//!
//! Clauses are written lazily: a walk over the current model adds those that it finds missing, until there are none.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::choice::Choice;
use super::inhabit::Inhabitants;
use super::sat::{Lit, Sat};
use super::states::{State, States};
use crate::budget::{Metered, Unknown};
use crate::decompose::{Misfit, decompose};
use crate::graph::{Graph, NONE};
use crate::handle::Id;
use crate::head::{Head, Label};
use crate::system::{Model, System};
use crate::terms::Arg;
use crate::unifier::Unifier;

/// How far below a variable folds are undone before the search gives up, beyond the problem's own size.
const DEEPEST_UNFOLDING: usize = 40;
const MOST_CLAUSES: usize = 10_000_000;
const GAVE_UP: Unknown = Unknown::Limit("unfolding the types found neither a solution nor a refutation");

/// An unknown type: a variable of the problem, or an argument of one.
struct Place {
    state: State,
    class: u32,
    depth: usize,
    /// While it is folded: the assumption, and the place that stands for it.
    fold: Option<(Lit, Id)>,
    /// Once it has been compared: whether it is needed, and its head.
    head: Option<(Lit, Choice)>,
    /// For the labels that it may have, whether it has them.
    labels: IndexMap<Label, Lit, FxBuildHasher>,
}

/// The literal that says that both exist and that the first is below the second.
struct Pair {
    holds: Lit,
    heads_ordered: bool,
}

pub(super) struct Fold<'a, 'b> {
    system: &'b System<'a>,
    states: &'b mut States<'a>,
    inhabitants: &'b mut Inhabitants,
    /// Supertypes with arguments can relate types of different classes, so a generic problem has none.
    shapes: Option<&'b Unifier>,
    sat: Sat<'a>,
    places: FxHashMap<Id, Place>,
    children: FxHashMap<(Id, Option<Head>, Label), Id>,
    first_alike: FxHashMap<(State, u32), Id>,
    folded: IndexMap<Lit, Id, FxBuildHasher>,
    pairs: FxHashMap<(Id, Id), Pair>,
    written: FxHashSet<SmallVec<[Lit; 5]>>,
    /// The term that each place has in the model that was walked last.
    expansions: IndexMap<Id, Id, FxBuildHasher>,
}

impl<'a, 'b> Fold<'a, 'b> {
    pub fn new(
        system: &'b System<'a>,
        states: &'b mut States<'a>,
        inhabitants: &'b mut Inhabitants,
        shapes: Option<&'b Unifier>,
    ) -> Fold<'a, 'b> {
        Fold {
            sat: Sat::new(states.meter),
            system,
            states,
            inhabitants,
            shapes,
            places: FxHashMap::default(),
            children: FxHashMap::default(),
            first_alike: FxHashMap::default(),
            folded: IndexMap::default(),
            pairs: FxHashMap::default(),
            written: FxHashSet::default(),
            expansions: IndexMap::default(),
        }
    }

    /// A model, or `None` if there is none. Gives up once folds have failed `patience` times.
    pub fn solve(mut self, mut patience: usize) -> Metered<Option<Model>> {
        for ty in self.system.terms.all().filter(|&ty| self.system.terms.is_variable(ty)) {
            let class = self.shapes.map_or(NONE, |shapes| shapes.class(ty));
            let state = self.states.of(ty)?;
            self.places
                .insert(ty, Place { state, class, depth: 0, fold: None, head: None, labels: IndexMap::default() });
        }
        for &pair in self.system.pairs.iter() {
            self.pairs.insert(pair, Pair { holds: self.sat.truth, heads_ordered: false });
        }
        self.walk()?;
        loop {
            if self.sat.clauses() > MOST_CLAUSES {
                return Err(Unknown::Limit("the search outgrew its limit of 10 million clauses"));
            }
            if self.sat.solve(&self.folded.keys().copied().collect::<Vec<_>>())? {
                let before = self.sat.clauses();
                self.walk()?;
                if self.sat.clauses() == before && (self.system.rules.recursive || !self.forbid_cycles()) {
                    return Ok(Some(self.model()));
                }
                continue;
            }
            let failed = self.sat.failed();
            if failed.is_empty() {
                return Ok(None);
            }
            patience = patience.checked_sub(1).ok_or(GAVE_UP)?;
            failed.into_iter().try_for_each(|assumption| self.unfold(assumption))?;
        }
    }

    fn unfold(&mut self, assumption: Lit) -> Metered<()> {
        self.sat.add([!assumption]);
        let place = self.folded.swap_remove(&assumption).and_then(|place| self.places.get_mut(&place));
        let depth = place.map_or(0, |place| {
            place.fold = None;
            place.depth
        });
        if depth > DEEPEST_UNFOLDING + self.system.terms.len() {
            return Err(GAVE_UP);
        }
        Ok(())
    }

    /// Follows the constraints through the model. Literals that are newer than the model count as preferred, so one
    /// walk usually writes all the clauses of a whole candidate.
    fn walk(&mut self) -> Metered<()> {
        self.expansions.clear();
        let mut seen = FxHashSet::default();
        let mut todo: Vec<(Id, Id)> = self.system.pairs.iter().rev().copied().collect();
        let mut flows = Vec::new();
        while let Some((low, high)) = todo.pop() {
            self.states.meter.tick(8)?;
            if low == high || self.is_free(low) || !seen.insert((low, high)) {
                continue;
            }
            let holds = self.pair(low, high).holds;
            let ((low_fold, low_target), (high_fold, high_target)) = (self.resolve(low), self.resolve(high));
            if (low_target, high_target) != (low, high) {
                let target = self.pair(low_target, high_target).holds;
                self.imply(&[holds, low_fold, high_fold], target);
                todo.push((low_target, high_target));
                continue;
            }
            if !std::mem::replace(&mut self.pair(low, high).heads_ordered, true) {
                let (below, above) = (self.choice(low, holds)?, self.choice(high, holds)?);
                below.below(&above, holds, &mut self.sat, self.states.sets.order, self.states.meter)?;
            }
            self.carry_fields(low, high, holds);
            let (Some(below), Some(above)) = (self.expansion(low)?, self.expansion(high)?) else { continue };
            // A class has the fields, tags or items of its supertype, and no literals for them.
            let is_family = |term| self.states.terms.head(term).is_some_and(Head::is_family);
            let heads = (!is_family(below) && is_family(above)).then(|| [low, high].map(|ty| self.chosen(ty)));
            if let Err(misfit) = decompose(self.states.signature, &mut self.states.terms, (below, above), &mut flows) {
                // Otherwise the model is older than some clause of this walk, so there will be another.
                let Some([class, family]) = heads else { continue };
                let remedy = match misfit {
                    Misfit::Field(label) => !self.label(high, label, false),
                    Misfit::Tag(label) => self.label(high, label, true),
                    _ => !self.sat.truth,
                };
                self.imply(&[holds, class, family], remedy);
                continue;
            }
            for (flow, label) in flows.iter().filter_map(|flow| Some((flow, flow.label?))) {
                let [own, family] = heads.unwrap_or_else(|| [self.has(low, below, label), self.sat.truth]);
                let conditions = [holds, own, family, self.has(high, above, label)];
                let child = self.pair(flow.low, flow.high).holds;
                self.imply(&conditions, child);
                todo.push((flow.low, flow.high));
            }
        }
        Ok(())
    }

    /// Any one type does for all places of a class in which no term or constant stands.
    fn is_free(&self, ty: Id) -> bool {
        let class = self.shapes.zip(self.places.get(&ty).map(|place| place.class));
        class.is_some_and(|(shapes, class)| class == NONE || shapes.occupants(class).is_empty())
    }

    /// The place that stands for this one, and the assumption under which it does.
    fn resolve(&self, ty: Id) -> (Lit, Id) {
        self.places.get(&ty).and_then(|place| place.fold).unwrap_or((self.sat.truth, ty))
    }

    fn pair(&mut self, low: Id, high: Id) -> &mut Pair {
        self.pairs.entry((low, high)).or_insert_with(|| Pair { holds: self.sat.consequence(), heads_ordered: false })
    }

    fn imply(&mut self, conditions: &[Lit], result: Lit) {
        let clause: SmallVec<[Lit; 5]> = conditions.iter().map(|&condition| !condition).chain([result]).collect();
        if self.written.insert(clause.clone()) {
            self.sat.add(clause);
        }
    }

    /// The head of a term or a place, which must have one if `compared` holds.
    fn choice(&mut self, ty: Id, compared: Lit) -> Metered<Choice> {
        let truth = self.sat.truth;
        if let Some(head) = self.states.terms.head(ty) {
            let length = if head == Head::TUPLE { self.states.terms.args(ty).len() as u32 } else { 0 };
            return Ok(Choice::guarded(&mut self.sat, &[(head, length)], truth, None));
        }
        let (needed, choice) = match &self.places[&ty].head {
            Some(known) => known.clone(),
            None => self.open(ty)?,
        };
        self.imply(&[compared], needed);
        Ok(choice)
    }

    /// Writes the unknowns of a place: its head, and the labels that go with each head.
    fn open(&mut self, ty: Id) -> Metered<(Lit, Choice)> {
        let Place { state, depth, .. } = self.places[&ty];
        let domain = self.states.domain(state)?;
        let mut shapes = Vec::new();
        if self.inhabitants.exist(self.states, state)? {
            for head in self.states.sets.heads(domain).collect::<Vec<_>>() {
                shapes.extend(self.states.shapes(state, head)?);
            }
        }
        self.states.meter.tick(4 * shapes.len())?;
        let preferred = match self.states.terms_around(state)? {
            [[_, ..], _] => Some(0),
            [[], [_, ..]] => shapes.len().checked_sub(1),
            [[], []] => (0..shapes.len()).rev().min_by_key(|&at| shapes[at].labels.len()),
        };
        let needed = if depth == 0 { self.sat.truth } else { self.sat.consequence() };
        let length =
            |shape: &super::states::Shape| if shape.head == Head::TUPLE { shape.labels.len() as u32 } else { 0 };
        let outlines: Vec<(Head, u32)> = shapes.iter().map(|shape| (shape.head, length(shape))).collect();
        let choice = Choice::guarded(&mut self.sat, &outlines, needed, preferred.or(Some(0)));
        for (at, (shape, option)) in shapes.iter().zip(&choice.0).enumerate() {
            for &label in &shape.labels {
                let has = self.label(ty, label, Some(at) == preferred);
                self.sat.add([!option.literal, has]);
            }
        }
        // The least record keeps the fields that all below it share, if it can.
        for field in self.states.optional_labels(state, Head::RECORD)?.unwrap_or_default() {
            self.label(ty, field, true);
        }
        self.places.entry(ty).and_modify(|place| place.head = Some((needed, choice.clone())));
        Ok((needed, choice))
    }

    /// The literal that says that a term or a place has a label.
    fn label(&mut self, ty: Id, label: Label, preferred: bool) -> Lit {
        match self.places.get_mut(&ty) {
            Some(place) => *place.labels.entry(label).or_insert_with(|| self.sat.literal(Some(preferred))),
            None => self.sat.truth ^ self.states.terms.arg(ty, label).is_none(),
        }
    }

    /// The literal that says that a term or a place has a head.
    fn is(&self, ty: Id, head: Head) -> Lit {
        match self.places.get(&ty).and_then(|place| place.head.as_ref()) {
            Some((_, choice)) => choice.literal(&self.sat, head),
            None => self.sat.truth ^ (self.states.terms.head(ty) != Some(head)),
        }
    }

    /// The literal that says that a term or a place has the head, and the length, that it has in the model.
    fn chosen(&self, ty: Id) -> Lit {
        let choice = self.places.get(&ty).and_then(|place| place.head.as_ref());
        choice.and_then(|(_, choice)| choice.chosen(&self.sat)).map_or(self.sat.truth, |option| option.literal)
    }

    /// The literal under which `ty` has, at `label`, the argument that its present expansion has.
    fn has(&mut self, ty: Id, expansion: Id, label: Label) -> Lit {
        let Some(head) = self.states.terms.head(expansion).filter(|_| ty != expansion) else { return self.sat.truth };
        if !label.is_field() && !label.is_position() && self.states.signature.component(head).generic {
            return self.is(ty, head);
        }
        self.label(ty, label, false)
    }

    /// A record has the fields of a record above it, and a variant the tags of a variant below it.
    fn carry_fields(&mut self, low: Id, high: Id, holds: Lit) {
        for (family, from, to) in [(Head::RECORD, high, low), (Head::VARIANT, low, high)] {
            let both = [self.is(from, family), self.is(to, family)];
            if both.contains(&!self.sat.truth) {
                continue;
            }
            let fields: Vec<Label> = match self.places.get(&from) {
                Some(place) => place.labels.keys().copied().filter(|label| label.is_field()).collect(),
                None => self.states.terms.args(from).iter().map(|arg| arg.label).collect(),
            };
            for field in fields {
                let demanded = self.label(from, field, false);
                let supplied = self.label(to, field, self.sat.holds(demanded));
                self.imply(&[holds, both[0], both[1], demanded], supplied);
            }
        }
    }

    /// The term that a place is in the model, over the places of its arguments. A term is its own.
    fn expansion(&mut self, ty: Id) -> Metered<Option<Id>> {
        let Some(place) = self.places.get(&ty) else { return Ok(Some(ty)) };
        if let Some(&known) = self.expansions.get(&ty) {
            return Ok(Some(known));
        }
        let Some(option) = place.head.as_ref().and_then(|(_, choice)| choice.chosen(&self.sat)) else {
            return Ok(None);
        };
        let mut labels: Vec<Label> = match option.head {
            Head::TUPLE => (0..option.length as usize).map(Label::position).collect(),
            Head::RECORD | Head::VARIANT => {
                place.labels.iter().filter(|&(l, &has)| l.is_field() && self.sat.holds(has)).map(|(&l, _)| l).collect()
            }
            head => self.states.signature.label_ids(head).to_vec(),
        };
        if option.head.is_family() {
            labels.sort_unstable();
        }
        let arg = |label| Ok(Arg { label, ty: self.child(ty, option.head, label)? });
        let args: Vec<Arg> = labels.into_iter().map(arg).collect::<Metered<_>>()?;
        let term = self.states.terms.shared(option.head, &args);
        self.expansions.insert(ty, term);
        Ok(Some(term))
    }

    fn child(&mut self, parent: Id, head: Head, label: Label) -> Metered<Id> {
        // Where supertypes have arguments, what bounds an argument depends on the head.
        let key = (
            parent,
            Some(head).filter(|&head| !head.is_family() && self.states.signature.component(head).generic),
            label,
        );
        if let Some(&known) = self.children.get(&key) {
            return Ok(known);
        }
        let Place { state, class, depth, .. } = self.places[&parent];
        let state = self.states.child(state, head, label)?;
        let class = self.shapes.filter(|_| class != NONE).and_then(|shapes| shapes.child(class, label)).unwrap_or(NONE);
        let child = self.states.terms.variable();
        let first = *self.first_alike.entry((state, class)).or_insert(child);
        let fold = (first != child).then(|| (self.sat.literal(Some(true)), first));
        self.folded.extend(fold.map(|(assumption, _)| (assumption, child)));
        self.places
            .insert(child, Place { state, class, depth: depth + 1, fold, head: None, labels: IndexMap::default() });
        self.children.insert(key, child);
        Ok(child)
    }

    /// The index in `expansions` of the place that stands for `ty`. A place that was not compared has none.
    fn expanded(&self, ty: Id) -> Option<usize> {
        self.expansions.get_index_of(&self.resolve(ty).1)
    }

    /// Adds a clause against one cycle in each cyclic piece of the model. False if there is none.
    fn forbid_cycles(&mut self) -> bool {
        let links = self.expansions.values().enumerate().flat_map(|(from, &term)| {
            self.states
                .terms
                .args(term)
                .iter()
                .filter_map(|arg| self.expanded(arg.ty))
                .map(move |to| (from as u32, to as u32))
        });
        let cycles = Graph::new(self.expansions.len(), links).cycles();
        for cycle in &cycles {
            let mut clause = Vec::new();
            for (&from, &to) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
                let Some((&place, &term)) = self.expansions.get_index(from as usize) else { continue };
                let leads_on = |arg: &&Arg| self.expanded(arg.ty) == Some(to as usize);
                let Some(&arg) = self.states.terms.args(term).iter().find(leads_on) else { continue };
                clause.extend([!self.has(place, term, arg.label), !self.resolve(arg.ty).0]);
            }
            self.sat.add(clause);
        }
        !cycles.is_empty()
    }

    fn model(&self) -> Model {
        let terms = &self.states.terms;
        let free = Id::at(self.expansions.len());
        let value = |ty: Id| self.expanded(ty).map_or(free, Id::at);
        let mut graph = terms.sibling();
        for &term in self.expansions.values() {
            graph.push(
                terms.head(term).unwrap_or(Head::RECORD),
                terms.args(term).iter().map(|arg| Arg { ty: value(arg.ty), ..*arg }),
            );
        }
        graph.variable();
        Model::new(self.system.terms.all().map(value).collect(), graph).minimised()
    }
}
