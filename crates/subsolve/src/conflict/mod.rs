//! Why a system has no solution: a minimal core, and its story.

mod shrink;
mod story;

use rustc_hash::FxHashSet;

pub(crate) use self::shrink::{Core, shrink};
use self::story::{Phrase, Story, Word};
use crate::budget::Meter;
use crate::closure::{Clash, Closure, Reason};
use crate::groups::Groups;
use crate::print;
use crate::signature::Signature;
use crate::system::System;
use crate::terms::{Terms, Type};

/// Types in messages are cut short after this many bytes.
const LONGEST_TYPE: usize = 160;

/// A few constraints that have no solution together.
#[derive(Clone, Debug)]
pub struct Conflict<O> {
    /// One for each step of the story.
    origins: Vec<O>,
    sides: Vec<(Type, Type)>,
    minimal: bool,
    story: Story,
    bounds: [Vec<Type>; 2],
    signature: Signature,
    /// The arena of the story's types, and for the first of them the solver's own.
    terms: Terms,
    outer: Vec<Type>,
}

/// What is wrong in a [`Conflict`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConflictKind {
    /// A type flows to a place where it must be below another, and is not.
    Clash,
    /// Every lower bound of some place is below every upper bound, yet no type lies between them all.
    NothingBetween,
    /// Inequalities, some up and some down, tie together types that nothing relates.
    Unrelated,
    /// A type would have to contain itself, and types are finite.
    Infinite,
    /// Each variable has types that fit it, but no choice suits them all.
    NoChoice,
}

/// A conflict in words.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation<'a, O> {
    /// The whole story in one sentence.
    pub message: String,
    /// One step for each origin of the core, in the order of the story.
    pub steps: Vec<Step<'a, O>>,
}

/// The part that one constraint plays in a conflict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step<'a, O> {
    /// The origin that the constraint was given.
    pub origin: &'a O,
    /// Its lower side.
    pub low: Type,
    /// Its upper side.
    pub high: Type,
    /// What happens there.
    pub message: String,
}

impl<O> Conflict<O> {
    /// There is one of the `origins` for each of the `groups`.
    pub(crate) fn new(
        system: &System,
        core: &Core,
        groups: &Groups,
        origins: &[O],
        is_instance: impl Fn(u32) -> bool,
        meter: &Meter,
    ) -> Conflict<O>
    where
        O: Clone,
    {
        let part = system.part(core.constraints.iter().copied());
        let instances: Vec<bool> = core.constraints.iter().map(|&constraint| is_instance(constraint)).collect();
        let (mut story, terms) = if instances.contains(&true) {
            story::list_instances(&part.system, &instances)
        } else {
            story::tell(&part.system, meter)
        };
        let constraint = |step: &(u32, Phrase)| core.constraints[step.0 as usize] as usize;
        let mut told = FxHashSet::default();
        story.steps.retain(|step| told.insert(groups.of(constraint(step))));
        let own = |ty: &Type| ty.slot().map_or(Some(*ty), |slot| part.outer.get(slot).copied());
        Conflict {
            origins: story.steps.iter().map(|step| origins[groups.of(constraint(step))].clone()).collect(),
            sides: story.steps.iter().map(|step| system.pairs[constraint(step)]).collect(),
            minimal: core.minimal,
            bounds: story.bounds.each_ref().map(|side| side.iter().filter_map(own).collect()),
            signature: system.signature.clone(),
            outer: part.outer,
            story,
            terms,
        }
    }

    /// The one place to blame: where the story begins.
    pub fn cause(&self) -> &O {
        &self.origins[0]
    }

    /// The origins of the core, in the order in which the offending type flows.
    pub fn origins(&self) -> &[O] {
        &self.origins
    }

    /// Whether the core has a solution without any one of its origins. False only if shrinking it ran out of steps.
    pub fn is_minimal(&self) -> bool {
        self.minimal
    }

    /// What is wrong.
    pub fn kind(&self) -> ConflictKind {
        self.story.kind
    }

    /// The types that were found: the one that flows in a clash, or those below the place that nothing fits.
    pub fn lower_bounds(&self) -> &[Type] {
        &self.bounds[0]
    }

    /// The types that were wanted, likewise.
    pub fn upper_bounds(&self) -> &[Type] {
        &self.bounds[1]
    }

    /// Words the conflict. `name` may give the text of any of the solver's types, and should for its variables.
    pub fn explain(&self, name: impl Fn(Type) -> Option<String>) -> Explanation<'_, O> {
        let type_name = |ty: Type, _| {
            let given = ty.slot().map_or(Some(ty), |slot| self.outer.get(slot).copied()).and_then(&name);
            given.or_else(|| self.terms.is_variable(ty).then(|| format!("'_{}", ty.index() + 1)))
        };
        let word = |word: &Word| match word {
            Word::Text(text) => text.clone(),
            Word::Type(ty) => format!("`{}`", print::write(&self.signature, &self.terms, *ty, LONGEST_TYPE, type_name)),
        };
        let say = |phrase: &Phrase| phrase.0.iter().map(word).collect::<String>();
        let steps = self.origins.iter().zip(&self.sides).zip(&self.story.steps);
        Explanation {
            message: say(&self.story.message),
            steps: steps
                .map(|((origin, &(low, high)), step)| Step { origin, low, high, message: say(&step.1) })
                .collect(),
        }
    }
}

impl<O> std::fmt::Display for Conflict<O> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.explain(|_| None).message)
    }
}

/// The constraints from which a clash was derived, in rising order.
pub(crate) fn derivation(closure: &Closure, clash: &Clash) -> Vec<u32> {
    let (mut todo, mut seen, mut given) = (closure.clash_path(clash), FxHashSet::default(), Vec::new());
    while let Some(edge) = todo.pop() {
        match closure.reason(edge) {
            _ if !seen.insert(edge) => {}
            Reason::Given(constraint) => given.push(constraint),
            Reason::Argument { meeting, .. } => todo.extend(closure.path(meeting)),
        }
    }
    given.sort_unstable();
    given
}
