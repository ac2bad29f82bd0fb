//! The main loop: propagate, repair each conflict where it is, and decide.

use std::cell::Cell;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::agenda::Agenda;
use super::keys::Keys;
use super::preferences::{Proof, Wish};
use super::repair::Users;
use super::residue::Residues;
use crate::budget::{Meter, Metered, Unknown};
use crate::closure::facts::FactId;
use crate::closure::{Closure, Propagator, Purpose};
use crate::handle::Id;
use crate::system::{System, Verdict};
use crate::terms::Terms;

/// Decisions may bring this many facts for each node, argument and constraint of the problem, and this many more.
const GROWTH: usize = 50;
const FREE_GROWTH: usize = 1 << 19;
/// Few problems have more facts for each constraint.
const USUAL_FACTS: usize = 12;
/// Memory for more facts than this is given back after a search.
const MOST_KEPT: usize = 1 << 14;

pub(super) enum Outcome {
    Decided(Verdict, Proof),
    Stopped(Stop),
}

#[derive(Clone)]
pub(super) enum Stop {
    Limit(Unknown),
    /// The values that it makes are far larger than the problem.
    Outgrown,
    NoHeadway,
}

pub(super) struct Search<'a> {
    pub core: Propagator<'a>,
    pub system: &'a System<'a>,
    pub meter: &'a Meter,
    pub agenda: Agenda,
    pub keys: Keys,
    pub users: Users,
    /// For each variable, choice or growing term, the options that it has lost.
    pub no_goods: FxHashMap<Id, SmallVec<[FactId; 2]>>,
    /// For each of the problem's variables, the conflicts of it and of its parts.
    pub conflicts_of: FxHashMap<Id, u32>,
    /// The growing terms whose every possible label has been tried, each with the row that limits those.
    pub complete_rows: IndexMap<Id, Id, FxBuildHasher>,
    /// For each of the problem's variables, how often its parts may repeat themselves.
    pub limits: FxHashMap<Id, FactId>,
    /// The edges that have been made a choice among the members at one end.
    pub split_edges: FxHashSet<FactId>,
    pub residues: Residues,
    /// The last number that a walk has left in a node.
    pub visits: u32,
}

impl<'a> std::ops::Deref for Search<'a> {
    type Target = Propagator<'a>;

    #[inline]
    fn deref(&self) -> &Propagator<'a> {
        &self.core
    }
}

impl<'a> std::ops::DerefMut for Search<'a> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Propagator<'a> {
        &mut self.core
    }
}

thread_local! {
    /// Most problems take less time than their allocations would.
    static SPARE: Cell<Option<Box<(Closure, Terms, Agenda)>>> = const { Cell::new(None) };
}

impl Search<'_> {
    pub fn run(system: &System, wishes: &[Wish], keys: Keys, meter: &Meter) -> Metered<Outcome> {
        meter.tick(1)?;
        let mut spare = SPARE.take().unwrap_or_default();
        let (mut closure, mut terms, mut agenda) = std::mem::take(&mut *spare);
        closure.reset(Purpose::Search);
        system.tuple_lengths(&mut closure.domains.lengths);
        terms.copy_from(&system.terms);
        agenda.reset(wishes);
        // Room that is not used costs nothing, and growing costs a copy. A size that cannot be had is no error.
        _ = closure.trail.facts.try_reserve(USUAL_FACTS * system.pairs.len());
        _ = closure.trail.nodes.try_reserve(2 * system.terms.len());
        let mut search = Search {
            core: Propagator::new(system.signature, system.rules, terms, closure),
            system,
            meter,
            agenda,
            keys,
            users: Users::default(),
            no_goods: FxHashMap::default(),
            conflicts_of: FxHashMap::default(),
            complete_rows: IndexMap::default(),
            limits: FxHashMap::default(),
            split_edges: FxHashSet::default(),
            residues: Residues::default(),
            visits: 0,
        };
        let outcome = search.search(wishes);
        if search.trail.facts.capacity() <= MOST_KEPT && search.trail.nodes.capacity() <= MOST_KEPT {
            *spare = (search.core.closure, search.core.terms, search.agenda);
            SPARE.set(Some(spare));
        }
        outcome
    }

    fn search(&mut self, wishes: &[Wish]) -> Metered<Outcome> {
        let (pairs, meter) = (&self.system.pairs[..], self.meter);
        let mut most_facts = usize::MAX;
        self.take_in_nodes();
        loop {
            self.propagate(meter)?;
            if let Some(conflict) = self.conflicts.pop_front() {
                if let Some(outcome) = self.repair(conflict)? {
                    return Ok(outcome);
                }
            } else if self.constraints < pairs.len() {
                // Every variable is scheduled after the last constraint.
                self.woken.clear();
                self.add_constraint(pairs);
            } else if most_facts == usize::MAX {
                most_facts = self.trail.facts.len() + GROWTH * self.system.size() + FREE_GROWTH;
                self.schedule_all();
            } else if self.trail.facts.len() > most_facts {
                return Ok(Outcome::Stopped(Stop::Outgrown));
            } else if !self.decide_next() && !self.offer_late_labels() && !self.find_late_conflicts() {
                let (proof, model) = (self.proof(wishes), self.model()?);
                return self.pay(meter).map(|()| Outcome::Decided(Verdict::Sat(model), proof));
            }
        }
    }

    /// A number that no node holds yet, and room for this many after it.
    pub fn new_visit(&mut self, room: usize) -> u32 {
        if self.visits.checked_add(room as u32 + 1).is_none() {
            self.trail.nodes.iter_mut().for_each(|node| node.visit = 0);
            self.visits = 0;
        }
        self.visits += 1;
        self.visits
    }
}
