//! Checking that saved solutions are as good as they are said to be, by looking for better ones.

use rustc_hash::{FxHashMap, FxHashSet};
use subsolve::{Alternatives, Answer, Budget, Optimality, Preference, Solution, Solver, Type};
use subsolve_source::Span;
use subsolve_text::Problem;

use super::form::{Claim, Node, Part, Values};
use super::solution::{Held, check_types};
use super::{Checked, Checking, wrong};

type Wish = (Type, Preference);

/// A problem with the preferences that an answer was made under.
pub(super) struct Judge<'a> {
    problem: &'a Problem,
    solver: Solver<Span>,
    wishes: Vec<Wish>,
    budget: &'a Budget,
}

impl<'a> Judge<'a> {
    /// `all` replaces the problem's own preferences, as `--least` and `--greatest` do.
    pub fn new(problem: &'a Problem, all: Option<Preference>, budget: &'a Budget) -> Judge<'a> {
        let mut solver = problem.solver.clone();
        let mut wishes: indexmap::IndexMap<_, _, rustc_hash::FxBuildHasher> =
            problem.preferences.iter().copied().collect();
        wishes.extend(all.into_iter().flat_map(|all| problem.variables().map(move |(_, variable)| (variable, all))));
        wishes.iter().for_each(|(&variable, &preference)| solver.prefer(variable, preference));
        Judge { problem, solver, wishes: wishes.into_iter().collect(), budget }
    }

    pub fn check_optimality(&self, saved: &Held, claim: Claim) -> Checking {
        if claim == Claim::Unproven {
            return Ok(());
        }
        check_closed(saved, &self.wishes)?;
        if claim != Claim::Optimal {
            let best = self.best(&self.solver)?;
            let is_as_good = self.is_as_good(&saved.solution, &best, &self.wishes)?;
            match (claim, best.optimality().unwrap_or(Optimality::Extreme)) {
                (Claim::Extreme, Optimality::Extreme) if is_as_good => return Ok(()),
                (Claim::Extreme, found) if !is_as_good || found == Optimality::OneOfSeveral => {
                    return wrong("the solution is called extreme, and is not as good as every other");
                }
                (_, Optimality::Extreme) => return wrong("the solution is called one of several, and one is extreme"),
                (_, Optimality::OneOfSeveral) => {}
                _ => return undecided("whether some solution is extreme"),
            }
        }
        // Whatever betters the solution is among those that are at least as good.
        let mut rivals = self.solver.clone();
        let values = self.adopt(&mut rivals, &saved.solution, &self.wishes)?;
        self.wishes.iter().zip(values).for_each(|(&(variable, way), value)| ask(&mut rivals, variable, way, value));
        let best = self.best(&rivals)?;
        if !self.is_as_good(&saved.solution, &best, &self.wishes)? {
            return wrong("another solution betters this one");
        }
        if best.optimality() == Some(Optimality::Unproven) {
            undecided("whether a better solution exists")
        } else {
            Ok(())
        }
    }

    /// `first` is the answer's own solution, which gives the variables outside a part their values.
    pub fn check_parts(&self, first: (&[Node], &Values), parts: &[Part]) -> Checking {
        for part in parts {
            let variables: std::collections::BTreeSet<&String> = part.variables.iter().collect();
            if part.solutions.iter().any(|listed| !listed.solution.keys().eq(variables.iter().copied())) {
                return wrong("a solution of a part does not give values to just its variables");
            }
        }
        // Parts that are independent can all be checked at once: first their first solutions, and so on.
        let round = |round: usize| {
            let listed = parts.iter().filter_map(|part| part.solutions.get(round));
            let graphs = std::iter::once(first).chain(listed.map(|listed| (&listed.types[..], &listed.solution)));
            check_types(self.problem, &graphs.collect::<Vec<_>>(), self.budget).map_err(|fault| match fault {
                Checked::Wrong(why) => Checked::Wrong(format!("in solution {} of a part, {why}", round + 1)),
                other => other,
            })
        };
        let rounds = parts.iter().map(|part| part.solutions.len()).max().unwrap_or(0);
        let rounds = (0..rounds).map(round).collect::<Checking<Vec<_>>>()?;

        let wishes = self.wishes_or_lowest();
        let mut found = FxHashMap::default();
        for alternatives in self.solver.best_solutions(self.budget)? {
            let names = alternatives.variables().filter_map(|variable| self.problem.variable_name(variable));
            found.insert(sorted(names), alternatives);
        }
        for part in parts {
            let Some(alternatives) = found.remove(&sorted(part.variables.iter().map(String::as_str))) else {
                return undecided("whether the parts are independent");
            };
            let own = alternatives.variables().filter_map(|variable| Some((variable, *wishes.get(&variable)?)));
            self.check_part(part, &rounds, &own.collect::<Vec<_>>(), alternatives)?;
        }
        // A part that is left out is shown by the answer's own solution, as if it had no other.
        if found.is_empty() { Ok(()) } else { wrong("a part of the problem is not listed") }
    }

    fn check_part(&self, part: &Part, rounds: &[Held], wishes: &[Wish], mut found: Alternatives) -> Checking {
        let listed = &rounds[..part.solutions.len()];
        let mut unconfirmed = FxHashSet::default();
        for (at, claim) in part.solutions.iter().map(|listed| listed.optimality.unwrap_or_default()).enumerate() {
            match claim {
                Claim::Unproven => {}
                Claim::Optimal => _ = unconfirmed.insert(check_closed(&listed[at], wishes).map(|()| at)?),
                _ => return undecided("an `optimality` that a part's solutions never have"),
            }
        }
        while (part.complete || !unconfirmed.is_empty())
            && let Some(best) = found.next(self.budget)?
        {
            let (is_optimal, mut is_listed) = (best.optimality() != Some(Optimality::Unproven), false);
            for (at, Held { solution, .. }) in listed.iter().enumerate() {
                if !self.is_as_good(&best, solution, wishes)? {
                    continue;
                }
                if self.is_as_good(solution, &best, wishes)? {
                    is_listed = true;
                    _ = is_optimal && unconfirmed.remove(&at);
                } else if unconfirmed.contains(&at) {
                    return wrong(format!("another solution betters solution {} of a part", at + 1));
                }
            }
            if part.complete && is_optimal && !is_listed {
                return wrong("a part's list is called complete, and lacks a best solution");
            }
        }
        match (unconfirmed.is_empty(), found.is_complete()) {
            (false, true) => wrong("a solution of a part is called optimal, and is none of the best"),
            (true, is_complete) if is_complete || !part.complete => Ok(()),
            _ => undecided("whether a part's list holds just its best solutions"),
        }
    }

    /// Without preferences, a list of best solutions wants low each variable that a type flows into.
    fn wishes_or_lowest(&self) -> FxHashMap<Type, Preference> {
        if !self.wishes.is_empty() {
            return self.wishes.iter().copied().collect();
        }
        let mut solver = self.solver.clone();
        let bounded = self.problem.variables().filter(|&(_, variable)| !solver.bounds(variable).0.is_empty());
        bounded.map(|(_, variable)| (variable, Preference::Low)).collect()
    }

    fn best(&self, solver: &Solver<Span>) -> Checking<Solution> {
        match solver.solve(self.budget) {
            Answer::Sat(solution) => Ok(solution),
            Answer::Unknown(why) => Err(why.into()),
            Answer::Unsat(_) => Err(subsolve::Unknown::Rejected.into()),
        }
    }

    fn is_as_good(&self, solution: &Solution, other: &Solution, wishes: &[Wish]) -> Checking<bool> {
        let mut solver = Solver::new(self.solver.signature());
        solver.set_recursive(self.solver.is_recursive());
        let (values, others) = (self.adopt(&mut solver, solution, wishes)?, self.adopt(&mut solver, other, wishes)?);
        for ((value, other), &(_, way)) in values.into_iter().zip(others).zip(wishes) {
            ask(&mut solver, value, way, other);
        }
        Ok(solver.is_satisfiable(self.budget)?)
    }

    /// The values of the wishes' variables, as types of the solver.
    fn adopt(&self, solver: &mut Solver<Span>, solution: &Solution, wishes: &[Wish]) -> Checking<Vec<Type>> {
        let mut copies = FxHashMap::default();
        let copy = |&(variable, _): &Wish| {
            let node = solution.get(variable).filter(|_| !self.budget.is_cancelled());
            let node = node.ok_or(subsolve::Unknown::Cancelled)?;
            Ok(*copies.entry(node).or_insert_with(|| solver.adopt(solution, node, Span::default())))
        };
        wishes.iter().map(copy).collect()
    }
}

/// Asks that `value` be at least as good as `other`.
fn ask(solver: &mut Solver<Span>, value: Type, preference: Preference, other: Type) {
    let (low, high) = if preference == Preference::Low { (value, other) } else { (other, value) };
    solver.subtype(low, high, Span::default());
}

/// A value with a free part stands for many, so it cannot be compared.
fn check_closed(saved: &Held, wishes: &[Wish]) -> Checking {
    let is_open = wishes.iter().any(|(variable, _)| saved.open.contains(variable));
    if is_open { undecided("how good a value with a free part is") } else { Ok(()) }
}

fn sorted<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut names: Vec<&str> = names.collect();
    names.sort_unstable();
    names
}

fn undecided(what: &str) -> Checking {
    Err(Checked::Undecided(format!("the solution holds, but the check cannot tell {what}")))
}
