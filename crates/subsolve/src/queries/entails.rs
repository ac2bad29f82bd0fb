//! Whether one system implies another. No procedure is known in general, so this looks for a proof and for a
//! counterexample, and splits on the heads of variables where it finds neither.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::closure::facts::{OPEN, mark};
use crate::closure::{Closure, Purpose};
use crate::decide::{decide, decide_preferring};
use crate::declare::RigidBounds;
use crate::graph::Graph;
use crate::handle::{Id, Type};
use crate::head::{Head, Label, Way};
use crate::incidence::independent_parts;
use crate::signature::Pattern;
use crate::solution::Solution;
use crate::solver::Solver;
use crate::system::{Model, Refutation, System, Verdict};
use crate::terms::{Arg, Args, Terms};

/// How many splits may lie within one another, and what all of them may cost.
const DEEPEST_SPLIT: usize = 8;
const SPLITTING_STEPS: u64 = 60_000_000;
/// This many constraints of a goal that does not follow are each pushed to their extremes.
const MOST_PUSHED: usize = 4;

/// What [`Solver::entails`] finds.
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "an answer is made once and matched at once")]
pub enum Entailment {
    /// Every solution satisfies the goal.
    Yes,
    /// This one does not.
    No(Solution),
    /// There is neither a proof nor a counterexample.
    Unknown(Unknown),
}

enum Finding {
    Holds,
    Fails(Model),
    Open,
}

impl<O> Solver<O> {
    /// Whether every solution also satisfies the inequalities of `goal`, for some values of the `hidden` variables.
    /// Those must stand in none of the solver's own constraints.
    pub fn entails(&self, goal: &[(Type, Type)], hidden: &[Type], budget: &Budget) -> Entailment {
        let judge = |meter: Meter| {
            let misuse =
                || Unknown::Misuse("a type of another solver, or one that was rolled back, is used".to_owned());
            let goal: Vec<(Id, Id)> = goal
                .iter()
                .map(|&(low, high)| self.id(low).zip(self.id(high)))
                .collect::<Option<_>>()
                .ok_or_else(misuse)?;
            let mut is_hidden = vec![false; self.terms.len()];
            hidden.iter().filter_map(|&ty| self.id(ty)?.slot()).for_each(|slot| is_hidden[slot] = true);
            let mut given = self.system();
            goal.iter().flat_map(|&(low, high)| [low, high]).for_each(|ty| {
                given.rules.written |=
                    self.signature.own_features(&self.terms, ty).without(crate::head::Features::VARIABLES)
            });
            let mut is_open = false;
            for goal in parts_by_hidden(&given, &goal, &is_hidden) {
                match (Judge { goal, is_hidden: &is_hidden }).judge(&given, &meter)? {
                    Finding::Holds => {}
                    Finding::Fails(model) => return Ok(Entailment::No(self.solution(Arc::new(model), None, &meter))),
                    Finding::Open => is_open = true,
                }
            }
            if is_open {
                Err(Unknown::Limit("neither a proof nor a counterexample was found"))
            } else {
                Ok(Entailment::Yes)
            }
        };
        self.begin(budget).and_then(judge).unwrap_or_else(Entailment::Unknown)
    }
}

/// A copy of an arena's nodes, in which some variables are replaced.
fn substituted(from: &Terms, replace: impl Fn(Id) -> Option<Id>) -> (Terms, Vec<Id>) {
    let mut terms = from.sibling();
    let copies = terms.push_copies(from, replace);
    (terms, copies)
}

/// Parts of the goal that share no hidden variable can each be judged alone.
fn parts_by_hidden(given: &System, goal: &[(Id, Id)], is_hidden: &[bool]) -> Vec<Vec<(Id, Id)>> {
    let (terms, copies) = substituted(&given.terms, |variable| (!is_hidden[variable.index()]).then_some(Id::HOLE));
    let pairs = goal.iter().map(|(low, high)| (low.through(&copies), high.through(&copies))).collect();
    let parts = independent_parts(&System { terms: Cow::Owned(terms), pairs, ..*given });
    parts.into_iter().map(|part| part.into_iter().map(|at| goal[at as usize]).collect()).collect()
}

struct Judge<'a> {
    goal: Vec<(Id, Id)>,
    is_hidden: &'a [bool],
}

impl Judge<'_> {
    fn is_given(&self, variable: Id) -> bool {
        self.is_hidden.get(variable.index()) != Some(&true)
    }

    fn judge(&self, given: &System, meter: &Meter) -> Metered<Finding> {
        let first = self.case(given, &mut Vec::new(), 0, meter)?;
        let Finding::Open = first else { return Ok(first) };
        let deeper = meter.within(SPLITTING_STEPS, |meter| {
            let mut findings = (1..=DEEPEST_SPLIT).map(|depth| self.case(given, &mut Vec::new(), depth, meter));
            findings.find(|finding| !matches!(finding, Ok(Finding::Open))).unwrap_or(Ok(Finding::Open))
        });
        Ok(deeper?.unwrap_or(Finding::Open))
    }

    /// Judges the solutions of `given`, in which the variables of `split` have been given heads.
    fn case(&self, given: &System, split: &mut Vec<Id>, depth: usize, meter: &Meter) -> Metered<Finding> {
        meter.tick(200 + 8 * given.size())?;
        let (closure, terms) = Closure::of(given, Purpose::Check, meter)?;
        let blamed =
            if closure.conflict().is_none() { self.underived(given, (&closure, &terms), meter)? } else { Vec::new() };
        if blamed.is_empty() || matches!(limited(decide(given, meter))?, Some(Verdict::Unsat(_))) {
            return Ok(Finding::Holds);
        }
        let apart = blamed
            .iter()
            .take(MOST_PUSHED)
            .flat_map(|&(low, high)| [[(low, Way::Up), (high, Way::Down)], [(high, Way::Down), (low, Way::Up)]]);
        for wishes in [Vec::new()].into_iter().chain(apart.map(Vec::from)) {
            if let Some((Verdict::Sat(model), _)) = limited(decide_preferring(given, &wishes, meter))?
                && let Some(model) = self.counterexample(given, &model, meter)?
            {
                return Ok(Finding::Fails(model));
            }
        }
        // The first variable of what does not follow, or of the values that those have.
        let (mut todo, mut seen) = (
            blamed.iter().flat_map(|&(low, high)| [low, high]).collect::<std::collections::VecDeque<Id>>(),
            rustc_hash::FxHashSet::default(),
        );
        while let Some(ty) = todo.pop_front().filter(|_| depth > 0) {
            let state = closure.trail.resolve(ty).0;
            let is_given = ty.slot().is_some_and(|slot| slot < given.terms.len())
                && given.terms.is_variable(ty)
                && self.is_given(ty);
            if is_given
                && !split.contains(&ty)
                && state.slot().is_none_or(|slot| slot >= given.terms.len())
                && state.constant().is_none_or(|_| state == OPEN)
            {
                split.push(ty);
                let finding = self.split(given, split, depth, meter);
                split.pop();
                return finding;
            } else if state != OPEN {
                todo.extend(terms.args(state).iter().map(|arg| arg.ty).filter(|&part| seen.insert(part)));
            }
        }
        Ok(Finding::Open)
    }

    /// Tries each head for the last variable of `split`.
    fn split(&self, given: &System, split: &mut Vec<Id>, depth: usize, meter: &Meter) -> Metered<Finding> {
        let (variable, signature, mut lengths) = (split[split.len() - 1], given.signature, Vec::new());
        given.tuple_lengths(&mut lengths);
        lengths.push(lengths[lengths.len() - 1] + 1);
        let named = signature
            .heads()
            .chain(signature.rigids())
            .filter(|&head| head != Head::TUPLE)
            .map(|head| (head, signature.label_ids(head).to_vec()));
        let tuples = lengths.iter().map(|&length| (Head::TUPLE, (0..length).map(Label::position).collect()));
        let mut is_open = !given.rules.is_plain();
        for (head, labels) in named.chain(tuples) {
            let mut case = given.clone();
            let args: Args = labels.iter().map(|&label| Arg { label, ty: case.terms.to_mut().variable() }).collect();
            let term = case.terms.to_mut().shared(head, &args);
            // Every record is below `{}`, and every variant above `[]`.
            let sides = [
                (head != Head::VARIANT).then_some((variable, term)),
                (head != Head::RECORD).then_some((term, variable)),
            ];
            case.pairs.to_mut().extend(sides.into_iter().flatten());
            match self.case(&case, split, depth - 1, meter)? {
                Finding::Fails(model) => return Ok(Finding::Fails(model)),
                // The longest tuple stands for all other lengths only if it cannot be.
                Finding::Holds if head == Head::TUPLE && lengths.last() == Some(&labels.len()) => {
                    is_open |= !matches!(limited(decide(&case, meter))?, Some(Verdict::Unsat(_)));
                }
                Finding::Holds => {}
                Finding::Open => is_open = true,
            }
        }
        Ok(if is_open { Finding::Open } else { Finding::Holds })
    }

    /// Solves the goal with each given variable as a rigid one, between its bounds. Gives the constraints that fail.
    fn underived(&self, given: &System, (closure, terms): (&Closure, &Terms), meter: &Meter) -> Metered<Vec<(Id, Id)>> {
        let values = terms.variables().map(|variable| (variable, closure.trail[variable].state));
        let values = values.filter(|&(_, value)| value != OPEN && !closure.trail.has_mark(value, mark::GROWS));
        let edges: Vec<(Id, Id)> = closure.edges().chain(values.flat_map(|(a, b)| [(a, b), (b, a)])).collect();
        let between = edges.iter().filter(|&&(low, high)| terms.is_variable(low) && terms.is_variable(high));
        let downwards = Graph::new(terms.len(), between.map(|(low, high)| (high.0, low.0)));
        // Variables on a cycle are one, and each comes after those below it.
        let (cycles, mut signature) = (downwards.components(), given.signature.clone());
        let (mut rigids, mut heads) = (FxHashMap::<Id, usize>::default(), Vec::new());
        for cycle in (0..cycles.len() as u32)
            .map(|at| cycles.of(at))
            .filter(|cycle| terms.is_variable(Id(cycle[0])) && self.is_given(Id(cycle[0])))
        {
            rigids.extend(cycle.iter().map(|&member| (Id(member), heads.len())));
            heads.push(signature.push_any_type(0));
        }
        let rigid = |variable: Id| rigids.get(&variable).map(|&at| Id::from(heads[at]));
        let (frozen, copies) = substituted(terms, rigid);
        let mut bounds = vec![[Vec::<Id>::new(), Vec::new()]; heads.len()];
        for &(low, high) in edges.iter().filter(|(low, high)| low.through(&copies) != high.through(&copies)) {
            match (rigids.get(&low), rigids.get(&high)) {
                (Some(&at), _) => bounds[at][Way::Up as usize].push(high.through(&copies)),
                (_, Some(&at)) => bounds[at][Way::Down as usize].push(low.through(&copies)),
                _ => {}
            }
        }
        // A rigid variable is above a term only by its own lower bounds.
        for (high, low) in
            cycles.edges().flat_map(|(_, high)| downwards.of(high).iter().map(move |&low| (Id(high), Id(low))))
        {
            if let Some((&high, &low)) = rigids.get(&high).zip(rigids.get(&low)).filter(|(high, low)| high != low) {
                let mut lower = [&bounds[high][Way::Down as usize][..], &bounds[low][Way::Down as usize]].concat();
                meter.tick(lower.len())?;
                lower.sort_unstable();
                lower.dedup();
                bounds[high][Way::Down as usize] = lower;
            }
        }
        meter.tick(bounds.iter().map(|[upper, lower]| 8 * (1 + upper.len()) * (1 + lower.len())).sum())?;
        let patterns = |types: Vec<Id>| types.into_iter().filter_map(|ty| Pattern::of(&frozen, ty)).collect();
        let bounds =
            bounds.into_iter().map(|[upper, lower]| RigidBounds { lower: patterns(lower), upper: patterns(upper) });
        if signature.bound_rigids(&heads, bounds).is_err() {
            return Ok(self.goal.clone());
        }
        let pairs = self.goal.iter().map(|(low, high)| (low.through(&copies), high.through(&copies))).collect();
        let mut goal = System { signature: &signature, terms: Cow::Owned(frozen), pairs, rules: given.rules };
        goal.rules.has_instances = false;
        Ok(match limited(decide(&goal, meter))? {
            Some(Verdict::Sat(_) | Verdict::Omitted) => Vec::new(),
            Some(Verdict::Unsat(Refutation::Among(used))) => {
                used.into_iter().map(|at| self.goal[at as usize]).collect()
            }
            _ => self.goal.clone(),
        })
    }

    /// The model with a constant for each free type, if the goal then has no solution.
    fn counterexample(&self, given: &System, model: &Model, meter: &Meter) -> Metered<Option<Model>> {
        let variables: Vec<Id> = given.terms.variables().filter(|&variable| self.is_given(variable)).collect();
        let values = model.graph.excerpt(variables.iter().map(|variable| variable.through(&model.values)));
        let (mut terms, mut pins) = (given.terms.clone().into_owned(), Vec::new());
        let copies = terms.embed(
            &Model::new(values.values.iter().copied().chain(values.graph.variables()).collect(), values.graph),
            &mut pins,
        );
        let constant = given.signature.heads().find(|&head| given.signature.is_constant(head));
        let anything = constant.map_or_else(|| terms.push(Head::RECORD, []), Id::from);
        let owners = variables.into_iter().chain(std::iter::repeat(anything));
        pins.extend(owners.zip(copies).flat_map(|(a, b)| [(a, b), (b, a)]));
        let with = |pairs: &[(Id, Id)]| {
            limited(decide(
                &System { terms: Cow::Borrowed(&terms), pairs: [pairs, &pins].concat().into(), ..*given },
                meter,
            ))
        };
        let Some(Verdict::Unsat(_)) = with(&self.goal)? else { return Ok(None) };
        Ok(if let Some(Verdict::Sat(model)) = with(&given.pairs)? { Some(model) } else { None })
    }
}

/// `None` if the search met a limit.
fn limited<T>(result: Metered<T>) -> Metered<Option<T>> {
    if let Err(Unknown::Limit(_)) = result { Ok(None) } else { result.map(Some) }
}
