//! The order of decisions: labels, choices and preferences first; then the variables that have failed; and then each
//! variable after those that it takes its value from.

use std::collections::{BinaryHeap, VecDeque};
use std::ops::Range;

use prefetch_index::prefetch_index;
use rustc_hash::{FxHashMap, FxHashSet};

use super::preferences::Wish;
use super::search::Search;
use crate::closure::domains::constructor;
use crate::closure::facts::{Cursor, FactId, OPEN, mark};
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::{Features, Label, Way};

/// What the variables this far ahead in a queue will need is fetched now.
const LOOK_AHEAD: usize = 4;
/// A variable is ranked whenever it gains a bound, so that may read only this many of its edges.
const MOST_EDGES_READ: usize = 32;

#[derive(Default)]
pub(super) struct Agenda {
    /// Labels that a growing term need not have, and is better with.
    pub labels: Vec<(Id, Label)>,
    /// The choices from this one on are new, and the listed ones have lost their way.
    next_choice: usize,
    pub reopened: Vec<u32>,
    /// The next is last.
    pub wishes: Vec<Wish>,
    pub has_wishes: bool,
    pub wished: FxHashSet<Wish>,
    pub waived: FxHashSet<Id>,
    /// Constants that wait for no other variable come first, so that joins are built on them; then invariant heads, since
    /// they bring equations; then other heads with arguments, and other constants. Among the last two, a variable's own
    /// side comes before the other.
    ranks: [VecDeque<Id>; 6],
    /// The constants that may no longer come first.
    pub postponed: FxHashSet<Id>,
    /// Variables that keep failing, each with the time of its last conflict. The latest goes first (Gay et al., 2015).
    last_conflicts: FxHashMap<Id, FactId>,
    failing: BinaryHeap<(FactId, Id)>,
    plan: Vec<Planned>,
    /// The visit that marks the variables of the plan.
    planned: u32,
    members: Vec<Id>,
    /// Counts retractions, since one may reopen what a planned variable waits for.
    pub retractions: u32,
    path: Vec<(Id, Way, Cursor)>,
    roots: Vec<u32>,
    open: Vec<Id>,
}

#[derive(Clone)]
struct Planned {
    variable: Id,
    /// The variables on a cycle with it, among `members`. They have one value.
    cycle: Range<u32>,
    retractions: u32,
}

impl Agenda {
    pub fn reset(&mut self, wishes: &[Wish]) {
        self.labels.clear();
        self.reopened.clear();
        self.wishes.clear();
        self.wishes.extend(wishes.iter().rev());
        self.has_wishes = !wishes.is_empty();
        self.wished.clear();
        self.waived.clear();
        self.ranks.iter_mut().for_each(VecDeque::clear);
        self.postponed.clear();
        self.last_conflicts.clear();
        self.failing.clear();
        self.plan.clear();
        self.next_choice = 0;
    }
}

impl Search<'_> {
    /// Makes one decision, or reports one conflict. False if nothing is left to decide.
    pub fn decide_next(&mut self) -> bool {
        // A report wakes its variable again.
        let mut next = 0;
        while let Some(&variable) = self.woken.get(next) {
            next += 1;
            self.schedule(variable);
            if self.conflicts.is_empty() && self.has_no_common_subtype(variable) {
                self.report_no_head(variable);
            }
        }
        self.woken.clear();
        if !self.conflicts.is_empty() {
        } else if let Some((term, label)) = self.agenda.labels.pop() {
            self.decide_label(term, label);
        } else if let Some(choice) = self.agenda.reopened.pop() {
            self.decide_way(choice);
        } else if self.agenda.next_choice < self.choices.len() {
            self.agenda.next_choice += 1;
            self.decide_way(self.agenda.next_choice as u32 - 1);
        } else if !self.agenda.wishes.is_empty() {
            self.next_preferred().into_iter().for_each(|variable| self.decide(variable, &[]));
        } else if let Some(&(time, variable)) = self.agenda.failing.peek() {
            if !self.is_open(variable)
                || self.agenda.last_conflicts.get(&variable) != Some(&time)
                || self.rank(variable).is_none()
            {
                self.agenda.failing.pop();
            } else if self.waits_for_members(variable) {
                self.agenda.last_conflicts.remove(&variable);
                self.start_plan(variable);
            } else {
                self.decide(variable, &[]);
            }
        } else if let Some(Planned { variable, cycle, .. }) = self.next_planned() {
            let members = std::mem::take(&mut self.agenda.members);
            self.decide(variable, &members[cycle.start as usize..cycle.end as usize]);
            self.agenda.members = members;
        } else {
            return false;
        }
        true
    }

    #[inline]
    pub fn is_open(&self, variable: Id) -> bool {
        self.trail[variable].state == OPEN && self.trail.is_alive(self.trail[variable].born)
    }

    /// Has a variable that took part in a conflict decided before those around it, from now on.
    pub fn put_first(&mut self, variable: Id, conflict: FactId) {
        self.agenda.last_conflicts.insert(variable, conflict);
        self.woken.push(variable);
    }

    pub fn schedule_all(&mut self) {
        self.woken.clear();
        for slot in 0..self.trail.nodes.len() {
            if let Some(later) = self.trail.nodes.get(slot + 4 * LOOK_AHEAD).filter(|later| later.state == OPEN) {
                self.trail.prefetch(if later.cut == NONE { later.bounds } else { later.cut });
            }
            self.schedule(Id::at(slot));
        }
    }

    #[inline]
    pub fn schedule(&mut self, variable: Id) {
        let node = &self.trail[variable];
        if node.is(mark::PREFERRED) && node.state != variable {
            self.agenda.wishes.push((variable, self.side(variable)));
        } else if node.state != OPEN {
        } else if let Some(&time) = self.agenda.last_conflicts.get(&variable) {
            self.agenda.failing.push((time, variable));
        } else if let Some(rank) = self.rank(variable) {
            self.agenda.ranks[rank].push_back(variable);
        }
    }

    /// The side whose bounds choose the value: the one that the variable prefers, unless only the other has any.
    #[inline]
    pub fn side(&self, variable: Id) -> Way {
        let node = &self.trail[variable];
        let (own, bounds) = if node.is(mark::PREFERS_HIGH) {
            (Way::Up, (node.bounds, node.cut))
        } else {
            (Way::Down, (node.cut, node.bounds))
        };
        if bounds.0 == NONE && bounds.1 != NONE && !node.is(mark::PREFERRED) { own.opposite() } else { own }
    }

    /// `None` for a variable without bounds, which stays free.
    #[inline]
    fn rank(&self, variable: Id) -> Option<usize> {
        let side = self.side(variable);
        let is_flat = if side == Way::Down {
            let lower = self.lower_set(variable)?;
            if lower.single().is_some_and(|head| {
                self.signature.label_ids(constructor(head)).iter().any(|label| label.is_invariant())
            }) {
                return Some(1);
            }
            let is_constant = |head| self.signature.is_constant(constructor(head));
            lower.single().map_or_else(|| self.domains.nearest(lower).into_iter().any(is_constant), is_constant)
        } else {
            let mut bounds = self.trail.bounds(variable).iter(&self.trail).take(4).peekable();
            bounds.peek()?;
            bounds.all(|bound| self.trail[bound].b.constant().is_some())
        };
        let is_other_side = (side == Way::Up) != self.trail[variable].is(mark::PREFERS_HIGH);
        let is_ready = || {
            let mut below = self.trail.edges(variable, Way::Down).iter(&self.trail).enumerate();
            below.all(|(at, edge)| at < MOST_EDGES_READ && self.trail.resolve(self.trail[edge].a).0 != OPEN)
        };
        if is_flat && side == Way::Down && !is_other_side && is_ready() && !self.agenda.postponed.contains(&variable) {
            return Some(0);
        }
        Some(2 + 2 * usize::from(is_flat) + usize::from(is_other_side))
    }

    #[inline]
    fn next_planned(&mut self) -> Option<Planned> {
        loop {
            match self.agenda.plan.last() {
                Some(&Planned { variable, .. }) if !self.is_open(variable) => {
                    self.agenda.plan.pop();
                    self.trail[variable].visit = 0;
                }
                Some(planned) if planned.retractions == self.agenda.retractions => return Some(planned.clone()),
                Some(_) => {
                    let (Planned { variable, cycle, .. }, first) = (self.agenda.plan.pop()?, self.agenda.plan.len());
                    self.plan(variable);
                    let own = &mut self.agenda.plan[first].cycle;
                    *own = if own.start == own.end { cycle } else { own.clone() };
                }
                None => {
                    let mut ranks = self.agenda.ranks.iter_mut().enumerate();
                    let (rank, variable) = ranks.find_map(|(rank, queue)| Some((rank, queue.pop_front()?)))?;
                    let queue = &self.agenda.ranks[rank];
                    queue.get(2 * LOOK_AHEAD).inspect(|later| prefetch_index(&self.trail.nodes, later.index()));
                    queue.get(LOOK_AHEAD).inspect(|&&later| self.trail.prefetch_lists(later));
                    match self.is_open(variable).then(|| self.rank(variable)).flatten() {
                        Some(now) if now > rank => self.schedule(variable),
                        Some(now) => {
                            self.trail[variable].flags |= if now == 0 { mark::EARLY } else { 0 };
                            self.start_plan(variable);
                        }
                        None => {}
                    }
                }
            }
        }
    }

    /// Whether it can only be a union or an intersection, and a neighbour that is still open may give it members.
    fn waits_for_members(&mut self, variable: Id) -> bool {
        let side = self.side(variable);
        let is_open = |edge: FactId| self.trail.resolve(self.trail[edge].end(side)).0 == OPEN;
        self.rules.values.has_any(Features::UNIONS | Features::INTERSECTIONS)
            && self.trail.edges(variable, side).iter(&self.trail).take(MOST_EDGES_READ).any(is_open)
            && self.nearest_head(variable, side).is_none()
    }

    #[inline]
    fn start_plan(&mut self, variable: Id) {
        if self.agenda.plan.is_empty() {
            self.agenda.members.clear();
        }
        self.agenda.planned = self.new_visit(self.trail.nodes.len());
        self.plan(variable);
    }

    /// Plans `start` after the open variables on its side that are not in the plan, depth first, and finds their cycles
    /// (Gabow, 2000).
    fn plan(&mut self, start: Id) {
        let (done, side) = (self.agenda.planned, self.side(start));
        let Search { agenda, core, visits, .. } = self;
        let (Agenda { plan, members, path, roots, open, retractions, .. }, trail) = (agenda, &mut core.closure.trail);
        let (first, mut next) = (plan.len(), Some((start, side)));
        loop {
            if let Some((variable, way)) = next.take() {
                roots.push(done + 1 + open.len() as u32);
                trail[variable].visit = done + 1 + open.len() as u32;
                *visits = (*visits).max(trail[variable].visit);
                open.push(variable);
                trail.prefetch_lists(variable);
                path.push((variable, way, trail.edges(variable, way)));
            }
            let Some((variable, way, edges)) = path.last_mut() else { break };
            core.closure.steps += 1;
            if let Some(edge) = edges.next(trail) {
                let other = trail[edge].end(*way);
                let Some(node) = trail.nodes.get(other.0 as usize).filter(|node| node.state == OPEN) else { continue };
                // What nothing flows into must not raise the value of a variable above it, so that one goes first.
                let turns = *way == Way::Up && trail[*variable].cut == NONE && node.cut != NONE;
                if !turns && [node.bounds, node.cut][*way as usize] == NONE {
                    // It has nothing to give. If the walk turned there, the way back to it is no cycle.
                } else if *way == Way::Down && node.is(mark::PREFERS_HIGH) && node.bounds == NONE {
                    // It takes its value from those above, once they have one.
                } else if node.visit > done {
                    while roots.pop_if(|root| *root > node.visit).is_some() {}
                } else if node.visit < done {
                    next = Some((other, if turns { Way::Down } else { *way }));
                }
                continue;
            }
            let place = trail[*variable].visit;
            path.pop();
            if roots.pop_if(|root| *root == place).is_some() {
                let (cycle, begin) = (&open[(place - done - 1) as usize..], members.len() as u32);
                members.extend(cycle.iter().filter(|_| cycle.len() > 1));
                for &variable in cycle {
                    trail[variable].visit = done;
                    plan.push(Planned { variable, cycle: begin..members.len() as u32, retractions: *retractions });
                }
                open.truncate((place - done - 1) as usize);
            }
        }
        plan[first..].reverse();
    }
}
