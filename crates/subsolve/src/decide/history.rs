//! Solving again after a change, at the cost of what the change reaches.
//!
//! The new constraints are solved on their own, with each older variable in them held to its last value by a bound on
//! the side that chose it. If one moves, its neighbours are let go too, and so on until all on the rim stay put.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::decide;
use crate::budget::{Meter, Metered, Unknown};
use crate::handle::Id;
use crate::head::Way;
use crate::incidence::{Incidence, User};
use crate::system::{Model, Part, Refutation, Rules, System, Verdict};
use crate::terms::{Args, Terms};
use crate::unifier::Unifier;

/// A region may be this fraction of the system. Beyond that, it costs less to solve the whole.
const LARGEST_SHARE: usize = 8;

/// What earlier calls have left. Solving takes `&self`, so it is behind a lock.
#[derive(Debug, Default)]
pub(crate) struct History(Mutex<Option<Box<State>>>);

#[derive(Debug, Default)]
struct State {
    incidence: Incidence,
    shapes: Unifier,
    /// It covers the nodes and constraints of the last version.
    model: Arc<Model>,
    versions: Vec<Version>,
    /// The size of the model's graph when all of it was in use.
    useful: usize,
    /// Its one free type.
    free: Option<Id>,
}

#[derive(Debug)]
struct Version {
    /// The numbers of nodes, constraints and rigid variables.
    extent: (usize, usize, usize),
    rules: Rules,
    /// The values and sides that it replaced.
    replaced: Vec<(Id, Id, Option<Way>)>,
}

type Set<T> = IndexSet<T, FxBuildHasher>;

impl History {
    fn state(&self) -> MutexGuard<'_, Option<Box<State>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn forget(&mut self) {
        self.state().iter_mut().for_each(|state| (state.versions, state.shapes) = Default::default());
    }

    /// Goes back to the last version within this extent. The arena and the constraints are still as they were.
    #[inline]
    pub fn rollback(&mut self, terms: &Terms, pairs: &[(Id, Id)], extent: (usize, usize, usize)) {
        let Ok(Some(state)) = self.0.get_mut() else { return };
        state.incidence.truncate(terms, pairs, (extent.0, extent.1));
        state.shapes.truncate(extent.1);
        let is_beyond = |version: &mut Version| {
            version.extent.0 > extent.0 || version.extent.1 > extent.1 || version.extent.2 > extent.2
        };
        while let Some(version) = state.versions.pop_if(is_beyond) {
            let Some(earlier) = state.versions.last() else { return };
            let model = Arc::make_mut(&mut state.model);
            for (ty, value, side) in version.replaced.into_iter().rev() {
                (model.values[ty.index()], model.sides[ty.index()]) = (value, side);
            }
            model.values.truncate(earlier.extent.0);
            model.sides.truncate(earlier.extent.0);
        }
    }

    /// The constraints from this one on, with those that are tied to them or to the nodes from this one on.
    pub fn tied_to(&self, system: &System, (nodes, constraints): (usize, usize)) -> Vec<u32> {
        let mut guard = self.state();
        let incidence = &mut guard.get_or_insert_default().incidence;
        incidence.catch_up(&system.terms, &system.pairs);
        let mut walk = incidence.walk(&system.terms, &system.pairs);
        (constraints..system.pairs.len()).for_each(|constraint| walk.seed(User::Constraint(constraint as u32)));
        (nodes..system.terms.len()).for_each(|slot| walk.seed_type(Id::at(slot)));
        let mut tied: Vec<u32> = walk.collect();
        tied.sort_unstable();
        tied
    }

    /// Remembers a model of the whole system.
    pub fn start(&self, system: &System, model: &Arc<Model>) {
        // With so few constraints, no region is small enough.
        if system.pairs.len() >= 2 * LARGEST_SHARE && model.sides.len() == model.values.len() {
            let mut guard = self.state();
            let state = guard.get_or_insert_default();
            (state.model, state.useful, state.free) = (model.clone(), model.graph.len() + model.values.len(), None);
            state.versions = vec![Version { extent: extent_of(system), rules: system.rules, replaced: Vec::new() }];
        }
    }

    /// The last solution, changed to suit the system. `None` if the change is not small.
    pub fn update(&self, system: &System, meter: &Meter) -> Metered<Option<Result<Arc<Model>, Refutation>>> {
        let mut guard = self.state();
        let Some(state) = guard.as_deref_mut().filter(|state| state.model.graph.len() < 4 * state.useful) else {
            return Ok(None);
        };
        let Some(&Version { extent, rules, .. }) = state.versions.last() else { return Ok(None) };
        let largest = system.pairs.len() / LARGEST_SHARE;
        if rules.values != system.rules.values
            || rules.allowed() != system.rules.allowed()
            || system.rules.has_instances
            || system.pairs.len() - extent.1 > largest
            || system.signature.rigid_facts().has_scopes
        {
            return Ok(None);
        }
        // A cycle of shapes may run through any number of older variables, each of which would have to be let go.
        if !system.rules.recursive && system.is_plain() {
            state.shapes.catch_up(system, meter)?;
            if let Some(cycle) = state.shapes.cycle(meter)? {
                return Ok(Some(Err(Refutation::Among(state.shapes.explain(&cycle)))));
            }
        }
        state.incidence.catch_up(&system.terms, &system.pairs);
        let active = (extent.1 as u32..system.pairs.len() as u32).collect();
        let mut region = Region { system, state, active, loose: Set::default() };
        while region.active.len() <= largest {
            match region.solve(meter)? {
                Outcome::Settled => return Ok(Some(Ok(state.model.clone()))),
                Outcome::Refuted(used) => return Ok(Some(Err(Refutation::Among(used)))),
                Outcome::Moved(moved) if moved.is_empty() => break,
                Outcome::Moved(moved) => region.widen(moved),
            }
        }
        Ok(None)
    }
}

fn extent_of(system: &System) -> (usize, usize, usize) {
    (system.terms.len(), system.pairs.len(), system.signature.rigid_count())
}

enum Outcome {
    Settled,
    Refuted(Vec<u32>),
    /// These variables must be let go. Without any, the region can go no further.
    Moved(Vec<Id>),
}

struct Region<'a, 's> {
    system: &'a System<'a>,
    state: &'s mut State,
    active: Set<u32>,
    /// Older variables whose constraints are all active, so that nothing holds them.
    loose: Set<Id>,
}

impl Region<'_, '_> {
    /// Solves the active constraints, and keeps the values if nothing that has moved may affect the rest.
    fn solve(&mut self, meter: &Meter) -> Metered<Outcome> {
        self.active.sort_unstable();
        let (mut part, last) = (self.system.part(self.active.iter().copied()), &self.state.model);
        let new_types = (last.values.len()..self.system.terms.len()).map(Id::at);
        new_types.chain(self.loose.iter().copied()).for_each(|ty| _ = part.copy(&self.system.terms, ty));
        let older: Vec<Id> =
            part.system.terms.variables().filter(|ty| part.outer[ty.index()].index() < last.values.len()).collect();
        let before = last.graph.excerpt(older.iter().map(|ty| ty.through(&part.outer).through(&last.values)));
        let values = part.system.terms.to_mut().embed(&before, part.system.pairs.to_mut());
        let (first_bound, mut held) = (part.system.pairs.len(), Vec::new());
        for (&variable, &value) in older.iter().zip(&values) {
            let outer = variable.through(&part.outer);
            let side = last.sides[outer.index()].filter(|_| !self.loose.contains(&outer));
            part.system.pairs.to_mut().extend(side.map(|side| side.ordered(variable, value)));
            held.extend(side.map(|_| outer));
        }
        meter.tick(100 + 4 * part.system.size())?;
        let found = match decide(&part.system, meter) {
            Ok(Verdict::Sat(found)) if found.sides.len() == found.values.len() => found,
            Ok(Verdict::Unsat(Refutation::Among(used))) => {
                let own: Option<Vec<u32>> =
                    used.iter().map(|&at| self.active.get_index(at as usize).copied()).collect();
                let in_the_way = used.iter().filter_map(|&at| Some(held[(at as usize).checked_sub(first_bound)?]));
                return Ok(own.map_or_else(|| Outcome::Moved(in_the_way.collect()), Outcome::Refuted));
            }
            Ok(_) | Err(Unknown::Limit(_)) => return Ok(Outcome::Moved(Vec::new())),
            Err(stop) => return Err(stop),
        };
        let has_moved = |&(at, variable): &(usize, &Id)| {
            found.sides[variable.index()] != last.sides[part.outer[variable.index()].index()]
                || !found.graph.is_alike(variable.through(&found.values), (&before.graph, before.values[at]))
        };
        let moved = older.iter().enumerate().filter(has_moved).map(|(_, variable)| variable.through(&part.outer));
        let is_settled = |&variable: &Id| {
            self.loose.contains(&variable) && self.neighbours(variable).all(|other| self.is_loose(other))
        };
        let moved: Vec<Id> = moved.filter(|variable| !is_settled(variable)).collect();
        if !moved.is_empty() {
            return Ok(Outcome::Moved(moved));
        }
        self.commit(&part, &found);
        Ok(Outcome::Settled)
    }

    fn is_loose(&self, variable: Id) -> bool {
        variable.index() >= self.state.model.values.len() || self.loose.contains(&variable)
    }

    /// The constraints that a type stands in, and the terms.
    fn users(&self, ty: Id) -> Set<User> {
        let (mut found, mut next): (Set<User>, _) = (self.state.incidence.users(ty).collect(), 0);
        while let Some(&user) = found.get_index(next) {
            if let User::Term(slot) = user {
                found.extend(self.state.incidence.users(Id(slot)));
            }
            next += 1;
        }
        found
    }

    fn constraints(&self, variable: Id) -> impl Iterator<Item = u32> + use<> {
        self.users(variable)
            .into_iter()
            .filter_map(|user| if let User::Constraint(at) = user { Some(at) } else { None })
    }

    /// The variables that share a constraint with this one.
    fn neighbours(&self, variable: Id) -> impl Iterator<Item = Id> + use<> {
        let part = self.system.part(self.constraints(variable));
        part.system.terms.variables().map(|ty| ty.through(&part.outer)).collect::<Vec<_>>().into_iter()
    }

    /// Lets the variables go, with their neighbours; and further ones, so that the region at least doubles.
    fn widen(&mut self, moved: Vec<Id>) {
        let (wanted, first) = (2 * self.active.len(), moved.len());
        let (mut reached, mut next): (Set<Id>, _) = (moved.into_iter().collect(), 0);
        while let Some(&variable) = reached.get_index(next).filter(|_| next < first || self.active.len() < wanted) {
            for other in self.neighbours(variable).chain([variable]) {
                reached.insert(other);
                if !self.is_loose(other) {
                    self.loose.insert(other);
                    self.active.extend(self.constraints(other));
                }
            }
            next += 1;
        }
    }

    /// Writes the part's values into the last solution, as a new version.
    fn commit(&mut self, part: &Part, found: &Model) {
        let (system, known) = (self.system, self.state.model.values.len());
        let changed: Vec<Id> = part
            .system
            .terms
            .variables()
            .filter(|ty| part.outer.get(ty.index()).is_some_and(|&outer| self.is_loose(outer)))
            .collect();
        let users = self.loose.iter().flat_map(|&variable| self.users(variable));
        let older = users
            .filter_map(|user| if let User::Term(slot) = user { Some(Id(slot)) } else { None })
            .collect::<FxHashSet<Id>>();
        let mut terms: Vec<Id> = older
            .into_iter()
            .filter(|term| term.index() < known)
            .chain((known..system.terms.len()).map(Id::at))
            .collect();
        terms.sort_unstable();
        let model = Arc::make_mut(&mut self.state.model);
        let known_free = self.state.free.or_else(|| model.graph.variables().next());
        let free = *self.state.free.insert(known_free.unwrap_or_else(|| model.graph.variable()));
        let old = self.loose.iter().chain(&terms).filter(|ty| ty.index() < known);
        let replaced = old.map(|&ty| (ty, model.values[ty.index()], model.sides[ty.index()])).collect();
        model.values.resize(system.terms.len(), Id::HOLE);
        model.sides.resize(system.terms.len(), None);
        let values = model
            .graph
            .append_with(&found.graph.excerpt(changed.iter().map(|ty| ty.through(&found.values))), Some(free));
        for (variable, value) in changed.into_iter().zip(values) {
            let outer = part.outer[variable.index()].index();
            (model.values[outer], model.sides[outer]) = (value, found.sides[variable.index()]);
        }
        for (term, head) in terms.into_iter().filter_map(|term| Some((term, system.terms.head(term)?))) {
            let args = system
                .terms
                .args(term)
                .iter()
                .map(|&arg| crate::terms::Arg { ty: arg.ty.through(&model.values), ..arg });
            let args: Args = model.graph.relabelled(&system.terms, head, args).into();
            model.values[term.index()] = model.graph.shared(head, &args);
        }
        self.state.versions.push(Version { extent: extent_of(system), rules: system.rules, replaced });
    }
}
