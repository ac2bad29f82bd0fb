//! The first step: the least skeleton for each variable, such that the two sides of every constraint fit.
//!
//! Constraints are taken a block at a time, and what they change is passed on in rounds. So the reads from memory that
//! one round needs can all be started before the first is waited for.

mod fit;

use std::hint::select_unpredictable;
use std::ops::Range;

use prefetch_index::prefetch_index;

use super::Misfit;
use super::layouts::MOST_DEPTH;
use super::skeletons::{LEAF, Skeleton, Skeletons, TERM};
use crate::batch::{PushIf, blocks};
use crate::budget::{Meter, Metered};
use crate::graph::NONE;
use crate::system::System;
use crate::terms::{Arg, Terms, Type};

/// For each unit of a system's size, how many uses and terms may be visited. Types that keep growing stop here.
const MOST_VISITS: usize = 16;

/// Gives each node's skeleton, or the constraint at which skeletons stopped fitting or grew too large.
pub(super) fn outline(
    system: &System,
    meter: &Meter,
) -> Metered<Result<(Skeletons, impl Iterator<Item = Skeleton> + use<>), usize>> {
    match Outline::of(system, &mut blocks(system.pairs.len()), meter)? {
        Ok(Outline { skeletons, nodes, .. }) => Ok(Ok((skeletons, nodes.into_iter().map(|node| node.skeleton)))),
        // To tell which constraint of the block is at fault, they are taken again one at a time.
        Err(block) => {
            let mut runs = blocks(block.start).chain(block.clone().map(|at| at..at + 1));
            Ok(Err(Outline::of(system, &mut runs, meter)?.err().unwrap_or(block).end - 1))
        }
    }
}

#[derive(Clone, Copy)]
struct Node {
    skeleton: Skeleton,
    newest_use: u32,
}

/// A constraint's index, and two flags in the lowest bits.
#[derive(Clone, Copy, PartialEq, Eq)]
struct User(u32);

const HAS_TERM: u32 = 1;
/// Marks a second use of one variable. It is never the cause of a change, so it hears of its own constraint's.
const AGAIN: u32 = 2;

impl User {
    #[inline(always)]
    fn constraint(self) -> usize {
        self.0 as usize >> 2
    }
}

#[derive(Clone, Copy)]
struct Use {
    user: User,
    older: u32,
}

/// News that a variable has grown.
#[derive(Clone, Copy)]
struct Change {
    /// The newest of its uses that has not heard.
    next_use: u32,
    /// It fits this user already.
    cause: User,
}

/// Constraints that are to be fitted. They are sorted by kind first, so that each loop takes the same branches.
#[derive(Default)]
struct Due {
    between_variables: Vec<User>,
    with_term: Vec<User>,
}

impl Due {
    #[inline(always)]
    fn push_if(&mut self, is_due: bool, user: User) {
        self.between_variables.push_if(is_due & (user.0 & HAS_TERM == 0), user);
        self.with_term.push_if(is_due & (user.0 & HAS_TERM != 0), user);
    }
}

struct Outline<'a> {
    terms: &'a Terms,
    pairs: &'a [(Type, Type)],
    skeletons: Skeletons,
    nodes: Vec<Node>,
    /// Those of the constraints so far. Most changes come while a variable is new, and has few.
    uses: Vec<Use>,
    changes: Vec<Change>,
    /// The constraint that is being fitted.
    user: User,
    visits_left: usize,
}

impl<'a> Outline<'a> {
    /// Fails with the run of constraints at which there was a misfit.
    fn of(
        system: &'a System,
        runs: &mut dyn Iterator<Item = Range<usize>>,
        meter: &Meter,
    ) -> Metered<Result<Outline<'a>, Range<usize>>> {
        let skeleton = |ty| select_unpredictable(system.terms.is_variable(ty), LEAF, TERM);
        let mut outline = Outline {
            terms: &system.terms,
            pairs: &system.pairs,
            skeletons: Skeletons::new(system.signature, system.size()),
            nodes: system.terms.all().map(|ty| Node { skeleton: skeleton(ty), newest_use: NONE }).collect(),
            uses: Vec::with_capacity(2 * system.pairs.len()),
            changes: Vec::new(),
            user: User(NONE),
            visits_left: MOST_VISITS * system.size(),
        };
        let mut due = Due::default();
        for run in runs {
            let before = outline.visits_left + run.len();
            if outline.add(system, run.clone(), &mut due).and_then(|()| outline.settle(&mut due)).is_err() {
                return Ok(Err(run));
            }
            meter.tick(before - outline.visits_left)?;
        }
        Ok(Ok(outline))
    }

    fn add(&mut self, system: &System, constraints: Range<usize>, due: &mut Due) -> Result<(), Misfit> {
        let is_term =
            |ty: Type| ty.look_up(&self.nodes, |_| Node { skeleton: LEAF, newest_use: NONE }).skeleton == TERM;
        for (constraint, &(low, high)) in (constraints.start as u32..).zip(&self.pairs[constraints]) {
            system.prefetch_after(constraint as usize, &self.nodes);
            // A constant asks nothing of a skeleton. If it meets one that is no leaf, that shows with the cells.
            let matters = (low != high) & low.constant().is_none() & high.constant().is_none();
            let flags = select_unpredictable(is_term(low) | is_term(high), HAS_TERM, 0);
            due.push_if(matters, User(constraint << 2 | flags));
        }
        for user in due.with_term.drain(..) {
            let ([side, term], first_use) = (self.fit_sides(user)?, self.uses.len() as u32);
            // Where a variable occurs twice, fitting one place may have changed the other.
            if self.link_variables(side, first_use, 0)? | self.link_variables(term, first_use, 0)? {
                self.fit_sides(user)?;
            }
        }
        for user in due.between_variables.drain(..) {
            self.fit_variables(user)?.into_iter().for_each(|variable| self.link(variable, user));
        }
        Ok(())
    }

    /// Passes changes on, until there are none.
    fn settle(&mut self, due: &mut Due) -> Result<(), Misfit> {
        while !self.changes.is_empty() {
            self.visits_left = self.visits_left.checked_sub(self.changes.len()).ok_or(Misfit)?;
            self.take_next_uses(due);
            let sides = |user: &User| <[Type; 2]>::from(self.pairs[user.constraint()]);
            due.between_variables.iter().flat_map(sides).for_each(|side| side.prefetch(&self.nodes));
            due.with_term.iter().flat_map(sides).for_each(|side| {
                side.prefetch(&self.nodes);
                self.terms.prefetch(side);
            });
            due.between_variables.drain(..).try_for_each(|user| self.fit_variables(user).map(drop))?;
            due.with_term.drain(..).try_for_each(|user| self.fit_sides(user).map(drop))?;
        }
        Ok(())
    }

    /// Takes each change to one more use, and keeps those that have further ones.
    fn take_next_uses(&mut self, due: &mut Due) {
        let (changes, mut kept) = (&mut self.changes[..], 0);
        for at in 0..changes.len() {
            let Change { next_use, cause } = changes[at];
            let Use { user, older } = self.uses[next_use as usize];
            prefetch_index(self.pairs, user.constraint());
            prefetch_index(&self.uses, select_unpredictable(older == NONE, 0, older) as usize);
            due.push_if(user != cause, User(user.0 & !AGAIN));
            changes[kept] = Change { next_use: older, cause };
            kept += usize::from(older != NONE);
        }
        self.changes.truncate(kept);
    }

    #[inline(always)]
    fn set(&mut self, variable: Type, skeleton: Skeleton) {
        let node = &mut self.nodes[variable.index()];
        let is_news = (std::mem::replace(&mut node.skeleton, skeleton) != skeleton) & (node.newest_use != NONE);
        prefetch_index(&self.uses, select_unpredictable(is_news, node.newest_use, 0) as usize);
        self.changes.push_if(is_news, Change { next_use: node.newest_use, cause: self.user });
    }

    #[inline(always)]
    fn link(&mut self, variable: Type, user: User) {
        let older = std::mem::replace(&mut self.nodes[variable.index()].newest_use, self.uses.len() as u32);
        self.uses.push(Use { user, older });
    }

    /// Whether a variable occurs twice in the constraint, whose uses start at `first_use`.
    #[inline(always)]
    fn link_variables(&mut self, ty: Type, first_use: u32, depth: u16) -> Result<bool, Misfit> {
        match ty.slot().map(|slot| self.nodes[slot]) {
            None => Ok(false),
            Some(Node { skeleton: TERM, .. }) => self.link_arguments(ty, first_use, depth),
            Some(Node { newest_use, .. }) => {
                let is_again = (first_use..NONE).contains(&newest_use);
                self.link(ty, User(self.user.0 | if is_again { AGAIN } else { 0 }));
                Ok(is_again)
            }
        }
    }

    fn link_arguments(&mut self, term: Type, first_use: u32, depth: u16) -> Result<bool, Misfit> {
        self.terms.prefetch_after(term, &self.nodes);
        let mut has_twice = false;
        for arg in self.enter(term, depth)? {
            has_twice |= self.link_variables(arg.ty, first_use, depth + 1)?;
        }
        Ok(has_twice)
    }

    /// The arguments of a term, unless it lies too deep, or terms share so much that the visits have run out.
    #[inline(always)]
    fn enter(&mut self, term: Type, depth: u16) -> Result<&'a [Arg], Misfit> {
        let args = self.terms.args(term);
        self.visits_left = self.visits_left.checked_sub(args.len()).filter(|_| depth < MOST_DEPTH).ok_or(Misfit)?;
        Ok(args)
    }
}
