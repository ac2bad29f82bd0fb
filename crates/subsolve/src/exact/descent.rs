//! The occurs check where supertypes have arguments, so that shapes say nothing: a cyclic proof (Brotherston, 2005).
//!
//! A goal is split by the heads of a variable. A case is closed by a conflict, or by holding an earlier goal under other
//! names. If all are closed, a solution would lead through splits for ever. But each split makes the multiset of the
//! variables' sizes smaller, so none is finite.

use std::borrow::Cow;
use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::occurs::beside;
use crate::budget::{Meter, Metered, Unknown};
use crate::closure::domains::{constructor, head_of, is_beyond, labels_of};
use crate::closure::{Closure, Propagator, Purpose};
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::{Features, Head, Label, Way};
use crate::system::System;
use crate::terms::{Arg, Args};
use crate::unifier::{Labels, Unifier};

/// It gives up on types that are nested this deep.
const DEEPEST: usize = 64;
/// A proof that takes more steps than this is unlikely to end.
const MOST_STEPS: u64 = 300_000;

type Set<T> = IndexSet<T, FxBuildHasher>;

#[derive(Clone)]
struct Goal {
    pairs: Set<(Id, Id)>,
    /// The variables that were split as a record or a variant. They stay, and their sizes no longer count.
    rows: Vec<Id>,
}

impl Goal {
    fn beside(&self, variable: Id, side: Way) -> Vec<Id> {
        beside(self.pairs.iter().copied(), variable, side)
    }
}

struct Descent<'a> {
    core: Propagator<'a>,
    meter: &'a Meter,
}

/// True if it has shown that a plain system has no finite solution. It leaves three quarters of the steps, or more.
pub(super) fn refutes(system: &System, meter: &Meter) -> Metered<bool> {
    let steps = MOST_STEPS.min(meter.left() / 8);
    let attempt = |keeps_one_cycle| {
        let refuted = meter.within(steps, |meter| {
            let terms = system.terms.clone().into_owned();
            let mut core = Propagator::new(system.signature, system.rules, terms, Closure::new(Purpose::Story));
            system.tuple_lengths(&mut core.domains.lengths);
            let root = Goal { pairs: system.pairs.iter().copied().collect(), rows: Vec::new() };
            Descent { core, meter }.refutes(root, keeps_one_cycle)
        })?;
        Ok(refuted == Some(true))
    };
    // A whole goal may never come back, since each split adds to it; and a part of it may have a solution.
    Ok(!system.rules.recursive && (attempt(true)? || attempt(false)?))
}

impl Descent<'_> {
    fn refutes(&mut self, root: Goal, keeps_one_cycle: bool) -> Metered<bool> {
        let (mut todo, mut earlier) = (VecDeque::from([root]), Vec::<Goal>::new());
        'cases: while let Some(case) = todo.pop_front() {
            let Some(mut goal) = self.closed(case)? else { continue };
            let mut variables = self.simplify(&mut goal)?;
            for other in earlier.iter().filter(|other| other.pairs.len() <= goal.pairs.len()) {
                if self.recurs([other, &goal], 0, &mut Vec::new())? {
                    continue 'cases;
                }
            }
            let Some(mut split) = self.choose(&goal, &variables)? else { return Ok(false) };
            if keeps_one_cycle && !split.1.is_empty() && self.keep_one_cycle(&mut goal)? {
                variables = self.simplify(&mut goal)?;
                let Some(within) = self.choose(&goal, &variables)? else { return Ok(false) };
                split = within;
            }
            for &head in &split.1 {
                todo.push_back(self.case(&goal, split.0, head)?);
            }
            earlier.extend((!split.1.is_empty()).then_some(goal));
        }
        Ok(true)
    }

    /// The edges of the closure, unless it has a conflict.
    fn closed(&mut self, goal: Goal) -> Metered<Option<Goal>> {
        self.core.take_in_nodes();
        let mark = self.core.mark();
        goal.pairs.iter().for_each(|&(low, high)| self.core.add(low, high, [NONE; 3], 0));
        self.core.propagate(self.meter)?;
        let pairs = self.core.conflict().is_none().then(|| self.core.edges().collect());
        self.core.rollback(mark);
        pairs.map(|pairs| self.substituted(&Goal { pairs, ..goal }, None)).transpose()
    }

    /// Makes the pairs transitive, and drops the variables that only pass types on. Gives the others.
    fn simplify(&self, goal: &mut Goal) -> Metered<Vec<Id>> {
        let terms = &self.core.terms;
        let is_edge = |&(low, high): &(Id, Id)| low != high && (terms.is_variable(low) || terms.is_variable(high));
        loop {
            let mut nodes: Set<Id> = goal.pairs.iter().flat_map(|&(low, high)| [low, high]).collect();
            let (mut held, mut next, mut is_done) = (Set::default(), 0, true);
            while let Some(&node) = nodes.get_index(next) {
                held.extend(terms.args(node).iter().map(|arg| arg.ty));
                nodes.extend(terms.args(node).iter().map(|arg| arg.ty));
                next += 1;
            }
            nodes.retain(|&node| terms.is_variable(node));
            for &variable in &nodes {
                let [highs, lows] = [Way::Up, Way::Down].map(|side| goal.beside(variable, side));
                self.meter.tick(1 + goal.pairs.len() / 4 + (lows.len() + highs.len()).pow(2))?;
                goal.pairs
                    .extend(lows.iter().flat_map(|&low| highs.iter().map(move |&high| (low, high))).filter(is_edge));
                // Without a neighbour that could be its value, it says that the others have a join, or a meet.
                let can_copy = |ends: &[Id], side: Way| {
                    let fits = |near, far| near == far || goal.pairs.contains(&side.ordered(near, far));
                    ends.iter().any(|&near| ends.iter().all(|&far| fits(near, far)))
                };
                let is_needless = !(lows.is_empty() || highs.is_empty())
                    || can_copy(&highs, Way::Up)
                    || can_copy(&lows, Way::Down)
                    || goal.rows.contains(&variable);
                if is_needless && !held.contains(&variable) {
                    goal.pairs.retain(|&(low, high)| low != variable && high != variable);
                    is_done = false;
                }
            }
            if is_done {
                return Ok(nodes.into_iter().collect());
            }
        }
    }

    /// Keeps some pairs by which a shape would hold itself if all labels tied their arguments. False if there are none.
    fn keep_one_cycle(&self, goal: &mut Goal) -> Metered<bool> {
        let (signature, rules, terms) = (self.core.signature, self.core.rules, Cow::Borrowed(&self.core.terms));
        let mut shapes = Unifier::new(Labels::All);
        shapes
            .catch_up(&System { signature, rules, terms, pairs: goal.pairs.iter().copied().collect() }, self.meter)?;
        let Some(cycle) = shapes.cycle(self.meter)? else { return Ok(false) };
        goal.pairs = shapes.explain(&cycle).into_iter().map(|at| goal.pairs[at as usize]).collect();
        Ok(true)
    }

    /// Whether the first goal's pairs from one on are among the second's, by a renaming that extends `images`.
    fn recurs(&self, goals: [&Goal; 2], first: usize, images: &mut Vec<(Id, Id)>) -> Metered<bool> {
        let (Some(&wanted), known) = (goals[0].pairs.get_index(first), images.len()) else { return Ok(true) };
        self.meter.tick(1 + goals[1].pairs.len() / 4)?;
        for &(low, high) in &goals[1].pairs {
            if self.matches(goals, (wanted.0, low), images)
                && self.matches(goals, (wanted.1, high), images)
                && self.recurs(goals, first + 1, images)?
            {
                return Ok(true);
            }
            images.truncate(known);
        }
        Ok(false)
    }

    /// No two variables may have one image, and one whose size counts has such an image; or the multiset could grow.
    fn matches(&self, goals: [&Goal; 2], (pattern, ty): (Id, Id), images: &mut Vec<(Id, Id)>) -> bool {
        let terms = &self.core.terms;
        if terms.head(pattern) != terms.head(ty) {
            return false;
        } else if let Some(&known) = images.iter().find(|known| known.0 == pattern || known.1 == ty) {
            return known == (pattern, ty);
        }
        images.push((pattern, ty));
        let (own, others) = (terms.args(pattern), terms.args(ty));
        let fits =
            |(own, other): (&Arg, &Arg)| own.label == other.label && self.matches(goals, (own.ty, other.ty), images);
        (goals[0].rows.contains(&pattern) || !goals[1].rows.contains(&ty))
            && own.len() == others.len()
            && own.iter().zip(others).all(fits)
    }

    /// A variable with its heads: one that has none, or else the oldest beside a term that is not ground.
    fn choose(&mut self, goal: &Goal, variables: &[Id]) -> Metered<Option<(Id, Vec<Head>)>> {
        self.core.take_in_nodes();
        let (core, mut options) = (&self.core, Vec::new());
        for &variable in variables.iter().filter(|variable| !goal.rows.contains(variable)) {
            let mut bounds = Vec::new();
            for side in [Way::Down, Way::Up] {
                bounds.extend(
                    goal.beside(variable, side)
                        .into_iter()
                        .filter_map(|end| Some((side, head_of(&core.terms, end)?, end))),
                );
            }
            let Some(&(side, start, _)) = bounds.first() else { continue };
            let fits = |head, side: Way| {
                bounds.iter().all(|&(own, bound, _)| own != side || is_beyond(core.signature, head, bound, side))
            };
            let (mut heads, mut next) = (Set::from_iter([start]), 0);
            while let Some(&head) = heads.get_index(next) {
                self.meter.tick(bounds.len())?;
                if fits(head, side.opposite()) {
                    heads.extend(core.domains.neighbours(core.signature, head, side.opposite()));
                }
                next += 1;
            }
            heads.retain(|&head| head != Head::TUPLE && fits(head, Way::Down) && fits(head, Way::Up));
            let is_ground = bounds.iter().all(|&(_, _, end)| !core.features(end).has_any(Features::VARIABLES));
            options.push(((!heads.is_empty(), is_ground, variable), Vec::from_iter(heads)));
        }
        Ok(options.into_iter().min().map(|((_, _, variable), heads)| (variable, heads)))
    }

    /// What holds if the variable has this head.
    fn case(&mut self, goal: &Goal, variable: Id, head: Head) -> Metered<Goal> {
        let (signature, terms) = (self.core.signature, &mut self.core.terms);
        // A record may have any other fields, so it stays, just below the record of those that are asked of it.
        let side = (head == Head::RECORD).then_some(Way::Up).or((head == Head::VARIANT).then_some(Way::Down));
        let mut rows = side.map(|side| goal.beside(variable, side)).unwrap_or_default();
        rows.retain(|&end| terms.head(end).is_some_and(|own| signature.layer.is_below(own, head)));
        let mut labels: Set<Label> = labels_of(signature, head).into_iter().collect();
        for &row in &rows {
            let (own, args) = (terms.head(row).unwrap_or(head), Args::from_slice(terms.args(row)));
            let asked = if own == head { Some(args) } else { signature.args_as(terms, (own, &args), head) };
            labels.extend(asked.into_iter().flatten().map(|arg| arg.label));
        }
        let mut args: Args = labels.into_iter().map(|label| Arg { label, ty: terms.variable() }).collect();
        let term = terms.shared_sorted(constructor(head), &mut args);
        let Some(side) = side else { return self.substituted(goal, Some((variable, term))) };
        self.meter.tick(goal.pairs.len())?;
        let mut case = goal.clone();
        case.pairs.extend(rows.into_iter().map(|row| side.ordered(term, row)).chain([side.ordered(variable, term)]));
        case.rows.push(variable);
        Ok(case)
    }

    /// Equal types in the result are one node.
    fn substituted(&mut self, goal: &Goal, change: Option<(Id, Id)>) -> Metered<Goal> {
        let pairs = goal.pairs.iter().map(|&(low, high)| Ok((self.copy(low, change, 0)?, self.copy(high, change, 0)?)));
        Ok(Goal { pairs: pairs.collect::<Metered<_>>()?, rows: goal.rows.clone() })
    }

    fn copy(&mut self, ty: Id, change: Option<(Id, Id)>, depth: usize) -> Metered<Id> {
        self.meter.tick(1)?;
        let Some(head) = self.core.terms.head(ty).filter(|_| ty.slot().is_some()) else {
            return Ok(change.filter(|change| change.0 == ty).map_or(ty, |change| change.1));
        };
        if depth == DEEPEST {
            return Err(Unknown::OutOfSteps);
        }
        let mut args = Args::from_slice(self.core.terms.args(ty));
        for arg in &mut args {
            arg.ty = self.copy(arg.ty, change, depth + 1)?;
        }
        Ok(self.core.terms.shared(head, &args))
    }
}
