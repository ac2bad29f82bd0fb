//! Shorter types for references and arrays, where the order has a bottom or a top.
//!
//! With a bottom, `'a <: 'b ref, 'a <: 'c ref` does not make `'b` and `'c` equal, since `'a` may be the bottom. So
//! every use of a cell keeps a constraint. But such a variable is either the bottom or a `ref`, and the scheme in which
//! it is a `ref` usually covers the other case too. It then has the same ground types, and is the one to show.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use subsolve::{Budget, Generalise, Generality, Head, Scheme, Type, Variance, View};

use super::{Checker, Origin};

/// Each variable doubles the number of cases.
const MOST_VARIABLES: usize = 5;
/// Each round settles one level of `'a ref ref`.
const MOST_ROUNDS: usize = 3;
const LARGEST_SCHEME: usize = 2_000;
const STEPS_PER_CASE: u64 = 200_000;

/// A variable that has one of two heads: an invariant constructor, or the constant just beyond it.
#[derive(Clone, Copy)]
struct Choice {
    /// The position of a constraint with the variable on one side, and whether that is the lower.
    constraint: (usize, bool),
    constructor: Head,
    extreme: Head,
}

impl Checker<'_, '_> {
    /// A shorter scheme with the same ground types, if there is one. It adds constraints, for the caller to roll back.
    pub(super) fn without_extremes(&mut self, scheme: &Scheme<Origin>, origin: Origin) -> Option<Scheme<Origin>> {
        let mut shortest = self.main_case(scheme, origin)?;
        for _ in 1..MOST_ROUNDS {
            let Some(shorter) = self.main_case(&shortest, origin) else { break };
            shortest = shorter;
        }
        Some(shortest)
    }

    fn main_case(&mut self, scheme: &Scheme<Origin>, origin: Origin) -> Option<Scheme<Origin>> {
        if !scheme.is_constrained() || scheme.size() > LARGEST_SCHEME {
            return None;
        }
        let choices = self.choices(scheme);
        if !(1..=MOST_VARIABLES).contains(&choices.len()) {
            return None;
        }
        let main = self.case(scheme, &choices, 0, origin).filter(|main| !main.is_contradictory())?;
        for extremes in 1..1 << choices.len() {
            let other = self.case(scheme, &choices, extremes, origin)?;
            let budget = Budget::steps(STEPS_PER_CASE);
            let is_covered = other.is_contradictory()
                || self.solver.is_more_general(&main, &other, Generality::Subsumption, &budget) == Ok(true);
            is_covered.then_some(())?;
        }
        Some(main)
    }

    fn choices(&mut self, scheme: &Scheme<Origin>) -> Vec<Choice> {
        let constraints = self.solver.expose(scheme).constraints;
        let (solver, signature) = (&self.solver, self.solver.signature());
        let mut choices: IndexMap<Type, Choice, FxBuildHasher> = IndexMap::default();
        for (position, &(low, high)) in constraints.iter().enumerate() {
            let (variable, constructor, is_lower) = match (solver.view(low), solver.view(high)) {
                (View::Variable, View::Apply(head, _)) => (low, head, true),
                (View::Apply(head, _), View::Variable) => (high, head, false),
                _ => continue,
            };
            let beyond = |head| -> Vec<Head> {
                if is_lower {
                    signature.children(head).take(2).collect()
                } else {
                    signature.parents(head).take(2).collect()
                }
            };
            if signature.labels(constructor).any(|(_, variance)| variance == Variance::Invariant)
                && let [extreme] = beyond(constructor)[..]
                && ![Head::RECORD, Head::VARIANT, Head::TUPLE].contains(&extreme)
                && signature.labels(extreme).len() + beyond(extreme).len() == 0
            {
                choices.insert(variable, Choice { constraint: (position, is_lower), constructor, extreme });
            }
        }
        choices.into_values().collect()
    }

    /// The scheme in which the variables with a bit in `extremes` are the constant, and the others the constructor.
    fn case(
        &mut self,
        scheme: &Scheme<Origin>,
        choices: &[Choice],
        extremes: u32,
        origin: Origin,
    ) -> Option<Scheme<Origin>> {
        let level = self.solver.enter_level();
        let exposed = self.solver.expose(scheme);
        exposed.constraints.iter().for_each(|&(low, high)| self.solver.subtype(low, high, origin));
        exposed.recursions.iter().for_each(|&(variable, body)| self.solver.equal(variable, body, origin));
        for (bit, &Choice { constraint: (position, is_lower), constructor, extreme }) in choices.iter().enumerate() {
            let head = if extremes >> bit & 1 == 1 { extreme } else { constructor };
            let arity = self.solver.signature().labels(head).len();
            let arguments = self.fresh_types(arity);
            let (value, (low, high)) = (self.solver.apply(head, arguments), exposed.constraints[position]);
            self.solver.equal(if is_lower { low } else { high }, value, origin);
        }
        self.solver.generalise_all(level, &[exposed.ty], &mut Generalise::default(), self.budget).ok()?.pop()
    }
}
