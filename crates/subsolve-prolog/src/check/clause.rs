//! Walks one clause. Each branch is solved in a scope of its own, and leaves only the join of its variables' types.

use std::time::Instant;

use subsolve_source::Span;

use super::aliases::Aliases;
use super::goal::{Goal, Lowered, Value};
use super::modes::Flow;
use super::system::{Mark, System, Ty, Verdict};
use super::wording::{Step, Wanter};
use super::{Context, Summary};
use crate::Report;
use crate::project::{File, PredId};
use crate::syntax::{Functor, Term, Terms, deeper};
use crate::types::{Kinds, Type, Typing};

/// How many levels of an inferred type are kept.
pub const LEVELS: u32 = 3;
/// Fewer levels are kept of a type with more parts than this.
pub const LARGEST: u32 = 32;

#[derive(Clone, Copy, Debug, Default)]
pub struct Mode {
    /// Solves after each constraint, to report the first that fails and go on without it.
    pub explaining: bool,
    /// Gives a variable one type in all branches, as Coquery and Fages do.
    pub one_scope: bool,
    /// Only reads types from the constraints, since its callees' types are still growing.
    pub provisional: bool,
    /// Takes PlDoc comments for declarations.
    pub comments: bool,
}

/// Why a variable's type says nothing about the clause's callers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Silence {
    /// `var/1` found it unbound, and nothing has used it since.
    Unbound,
    /// A test asked for a type that it was not thought to have.
    Retyped,
}

#[derive(Clone, Debug)]
pub(super) struct Variable {
    pub ty: Option<Ty>,
    /// The meet of its upper bounds that have no variables.
    pub known: Type,
    /// Whether it has other bounds too.
    pub linked: bool,
    /// What it was unified with.
    pub binding: Option<Value>,
    pub silence: Option<Silence>,
}

impl Variable {
    pub const NEW: Variable = Variable { ty: None, known: Type::Unknown, linked: false, binding: None, silence: None };
}

/// How the goals so far can end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Ending {
    Returns,
    Exits,
    /// They cannot succeed, by what is known so far.
    Fails,
}

pub struct Outcome {
    pub summary: Summary,
    pub conflicted: bool,
    /// Whether a provisional run left constraints unsolved.
    pub is_unsettled: bool,
    pub undecided: Option<subsolve::Unknown>,
    pub reports: Vec<Report>,
}

pub struct Checker<'a, 's> {
    pub(super) context: Context<'a>,
    pub(super) file: &'a File,
    pub(super) terms: &'a Terms,
    pub(super) clause: &'s Lowered<'a>,
    pub(super) summaries: &'s dyn Fn(PredId) -> &'s Summary,
    pub(super) system: &'s mut System<'a>,
    pub(super) mode: Mode,
    pub(super) variables: Vec<Variable>,
    trail: Vec<(u32, Variable)>,
    pub(super) steps: Vec<Step<'a>>,
    pub(super) reports: Vec<Report>,
    pub(super) ending: Ending,
    pub(super) conflicted: bool,
    is_unsettled: bool,
    pub(super) undecided: Option<subsolve::Unknown>,
    /// How many conditions, branches, and closures that may be called later, stand around the goal at hand.
    pub(super) conditions: u32,
    pub(super) branches: u32,
    pub(super) delays: u32,
    /// Whether the goal at hand runs whenever the clause gets this far.
    pub(super) is_certain: bool,
    /// The head's arguments that must be bound, a bit each.
    pub(super) needs: u64,
    pub(super) flow: Flow,
    /// The declarations of the clause's own predicate.
    pub(super) declared: Option<&'a [Typing]>,
    pub(super) has_unbound: bool,
    /// Whether a test has been made, after which an `atom` may be one that the program has picked out.
    pub(super) has_asked: bool,
    /// Whether the clause or what it calls assigns to arguments of terms, which may then hold anything.
    pub(super) assigns: bool,
    /// With one scope: the variables that a test has given a new type until its branch ends.
    pub(super) shadowed: Vec<(u32, Variable)>,
    /// The variables that are equal whenever the clause succeeds.
    unified: Vec<(u32, u32)>,
    deadline: Option<Instant>,
}

pub(super) struct Scope {
    mark: Mark,
    trail: usize,
    steps: usize,
    ending: Ending,
}

impl<'a, 's> Checker<'a, 's> {
    pub fn new(
        context: Context<'a>,
        clause: &'s Lowered<'a>,
        summaries: &'s dyn Fn(PredId) -> &'s Summary,
        system: &'s mut System<'a>,
        mode: Mode,
    ) -> Self {
        let file = &context.program.files[clause.clause.file];
        Checker {
            context,
            file,
            terms: &file.terms,
            clause,
            summaries,
            deadline: system.deadline,
            system,
            mode,
            variables: vec![Variable::NEW; clause.variables as usize],
            trail: Vec::new(),
            steps: Vec::new(),
            reports: Vec::new(),
            ending: Ending::Returns,
            conflicted: false,
            is_unsettled: false,
            undecided: None,
            conditions: 0,
            branches: 0,
            delays: 0,
            is_certain: true,
            needs: 0,
            flow: Flow::default(),
            declared: None,
            has_unbound: false,
            has_asked: false,
            assigns: clause.assigns || clause.callees.iter().any(|&id| summaries(id).assigns),
            shadowed: Vec::new(),
            unified: Vec::new(),
        }
    }

    /// Checks the clause against its predicate's declarations, and sums up what its head can be.
    pub fn run(mut self, declared: Option<(Functor, &'a [Typing])>) -> Outcome {
        let (scope, head) = (self.enter(), &self.clause.head);
        head.iter().for_each(|&arg| self.check_functors(arg));
        if let Some((functor, typings)) = declared {
            self.declared = Some(typings);
            self.declared_head(functor, typings);
        }
        self.goal(&self.clause.body);
        self.settle(&scope);
        let args = head.iter().map(|&arg| match self.ending {
            Ending::Returns => self.summed_up(arg),
            // A clause that is there to raise an error shows what its callers may pass on purpose.
            Ending::Exits if self.var(arg).is_none() => self.summed_up(arg),
            _ => Type::never(),
        });
        let (args, returns) = (args.collect(), self.ending == Ending::Returns);
        let needs = if returns { self.needs } else { u64::MAX };
        let variables: Vec<Option<u32>> = head.iter().take(Aliases::WIDTH).map(|&arg| self.var(arg)).collect();
        let summary = Summary {
            args,
            aliases: if returns { Aliases::of(&variables, &self.unified, self.clause.variables) } else { Aliases::ALL },
            needs,
            flow: self.flow,
            returns,
            assigns: self.assigns,
            is_faulty: !self.reports.is_empty(),
        };
        self.leave(scope);
        let Checker { conflicted, is_unsettled, undecided, reports, .. } = self;
        Outcome { summary, conflicted, is_unsettled, undecided, reports }
    }

    pub(super) fn var(&self, value: Value) -> Option<u32> {
        match value {
            Value::Term(term) => self.terms.var(term),
            Value::Hidden(var) => Some(var),
        }
    }

    /// A variable's state, to change until the scope ends.
    pub(super) fn change(&mut self, var: u32) -> &mut Variable {
        self.trail.push((var, self.variables[var as usize].clone()));
        &mut self.variables[var as usize]
    }

    pub(super) fn enter(&mut self) -> Scope {
        let ending = std::mem::replace(&mut self.ending, Ending::Returns);
        Scope { mark: self.system.mark(), trail: self.trail.len(), steps: self.steps.len(), ending }
    }

    pub(super) fn leave(&mut self, scope: Scope) {
        for (var, earlier) in self.trail.drain(scope.trail..).rev() {
            self.variables[var as usize] = earlier;
        }
        self.steps.truncate(scope.steps);
        self.system.rollback(scope.mark);
        self.ending = scope.ending;
    }

    /// Has the constraints of a scope solved.
    fn settle(&mut self, scope: &Scope) {
        if !self.system.has_grown(&scope.mark) || self.ending == Ending::Fails {
            return;
        }
        if self.mode.provisional {
            return self.is_unsettled = true;
        }
        match self.system.verdict_since(&scope.mark) {
            Verdict::Fits => {}
            Verdict::Conflict => self.conflict(),
            Verdict::Undecided(why) => self.undecided = Some(why),
        }
    }

    pub(super) fn conflict(&mut self) {
        self.conflicted = true;
        if !self.mode.explaining {
            self.ending = Ending::Fails;
        }
    }

    pub(super) fn is_late(&mut self) -> bool {
        if self.undecided.is_none() && self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.undecided = Some(subsolve::Unknown::Cancelled);
        }
        self.undecided.is_some()
    }

    pub(super) fn goal(&mut self, goal: &Goal<'a>) {
        // After a conflict nothing more can be learnt here; it is explained in a run of its own.
        if (self.conflicted && self.ending == Ending::Fails) || self.undecided.is_some() {
            return;
        }
        match goal {
            Goal::All(goals) => deeper(|| goals.iter().for_each(|goal| self.goal(goal))),
            Goal::Any(branches, _) if self.mode.one_scope => branches.iter().for_each(|branch| self.inline(branch)),
            Goal::Any(branches, span) => self.branches(branches, *span),
            Goal::Condition(goal) => {
                self.conditions += 1;
                deeper(|| self.goal(goal));
                self.conditions -= 1;
                self.is_certain = false;
            }
            Goal::Aside(goal) if self.mode.one_scope => self.inline(goal),
            Goal::Aside(goal) => self.scoped(goal, |_| ()),
            Goal::Collect { template, goal, list, wanter } => {
                let element = self.scoped(goal, |this| this.result(Value::Term(*template)));
                self.mention(Value::Term(*list));
                self.demand(Value::Term(*list), &Type::list(element.truncated(LEVELS - 1)), &[], *wanter);
            }
            Goal::Unify(..) if self.mode.one_scope && self.branches > 0 => {}
            Goal::Unify(left, right, span) => self.unify(*left, *right, *span),
            Goal::Has(value, ty, wanter) => self.demand(*value, ty, &[], *wanter),
            Goal::Is(value, ty, wanter) => self.test(*value, ty, *wanter),
            Goal::IsUnbound(value) => {
                self.note_either_way(*value);
                if let Some(var) = self.var(*value) {
                    *self.change(var) = Variable { silence: Some(Silence::Unbound), ..Variable::NEW };
                    (self.has_unbound, self.is_certain) = (true, false);
                }
            }
            Goal::Shadow(var) => *self.change(*var) = Variable::NEW,
            Goal::Called(term) => {
                let (value, wanter) = (Value::Term(*term), Wanter::Goal(self.terms.span(*term)));
                self.needs_value(value, wanter);
                self.demand(value, &(Kinds::ATOM | Kinds::COMPOUND | Kinds::LIST | Kinds::BLOB).into(), &[], wanter);
                self.is_certain = false;
            }
            Goal::Call(call) => self.call(call),
        }
    }

    /// Solves a goal in a scope of its own, and reads from it before its constraints are taken back.
    pub(super) fn scoped<T>(&mut self, goal: &Goal<'a>, read: impl FnOnce(&mut Self) -> T) -> T {
        let scope = self.enter();
        self.branches += 1;
        if !self.is_late() {
            deeper(|| self.goal(goal));
            self.settle(&scope);
        }
        self.branches -= 1;
        let result = read(self);
        self.leave(scope);
        self.is_certain = false;
        result
    }

    fn inline(&mut self, branch: &Goal<'a>) {
        let shadowed = self.shadowed.len();
        self.branches += 1;
        deeper(|| self.goal(branch));
        self.branches -= 1;
        for (var, earlier) in self.shadowed.split_off(shadowed).into_iter().rev() {
            *self.change(var) = earlier;
        }
    }

    fn branches(&mut self, branches: &[Goal<'a>], span: Span) {
        let (mut joined, mut ending): (Option<Vec<(u32, Type)>>, _) = (None, Ending::Fails);
        let first_change = self.trail.len();
        for branch in branches {
            self.scoped(branch, |this| {
                ending = ending.min(this.ending);
                if this.ending != Ending::Returns {
                    return;
                }
                let mut types = joined.take().unwrap_or_else(|| {
                    let mut changed: Vec<u32> = this.trail[first_change..].iter().map(|change| change.0).collect();
                    changed.sort_unstable();
                    changed.dedup();
                    changed
                        .into_iter()
                        .filter(|&var| this.outlives(var, span))
                        .map(|var| (var, Type::never()))
                        .collect()
                });
                for (var, ty) in &mut types {
                    *ty = this.context.declarations.hierarchy.join(ty, &this.summed_up(Value::Hidden(*var)));
                }
                types.retain(|(_, ty)| *ty != Type::Unknown);
                joined = Some(types);
            });
        }
        self.ending = self.ending.max(ending);
        if self.has_unbound {
            (0..self.clause.clause.sentence.variables).for_each(|var| self.forget_unbound(var));
        }
        for (var, ty) in joined.unwrap_or_default() {
            let ends = self.clause.occurrences.first_and_last(var);
            let subject = ends.map_or(Value::Hidden(var), |(first, _)| Value::Term(first));
            self.demand(subject, &ty, &[], Wanter::Branches(span));
        }
    }

    fn outlives(&self, var: u32, span: Span) -> bool {
        self.clause.occurrences.first_and_last(var).is_none_or(|(first, last)| {
            self.terms.span(first).start < span.start || self.terms.span(last).end > span.end
        })
    }

    /// What a value can be once a goal has succeeded; unknown if the goal cannot.
    pub(super) fn result(&mut self, value: Value) -> Type {
        let is_solved = self.ending == Ending::Returns && !self.is_late();
        let ty = if is_solved { self.summed_up(value) } else { Type::Unknown };
        if ty.is_never() { Type::Unknown } else { ty }
    }

    /// Notes that a goal may bind the variables in a value.
    pub(super) fn mention(&mut self, value: Value) {
        match value {
            _ if !self.has_unbound => {}
            Value::Hidden(var) => self.forget_unbound(var),
            Value::Term(term) => {
                let terms = self.terms;
                terms.subterms(term).filter_map(|part| terms.var(part)).for_each(|var| self.forget_unbound(var));
            }
        }
    }

    fn forget_unbound(&mut self, var: u32) {
        if self.variables[var as usize].silence == Some(Silence::Unbound) {
            self.change(var).silence = None;
        }
    }

    /// A type test is never an error. If the variable cannot pass it, what follows is checked as if it had.
    pub(super) fn test(&mut self, value: Value, ty: &Type, wanter: Wanter<'a>) {
        (self.is_certain, self.has_asked) = (false, true);
        let Some(var) = self.var(value) else { return };
        if *ty == Type::Unknown {
            return self.note_either_way(value);
        }
        self.conditions += 1;
        self.needs_value(value, wanter);
        self.conditions -= 1;
        if self.mode.one_scope {
            let earlier = std::mem::replace(self.change(var), Variable::NEW);
            self.shadowed.push((var, earlier));
        } else if !self.can_have(value, ty) {
            *self.change(var) = Variable { silence: Some(Silence::Retyped), ..Variable::NEW };
        }
        self.demand(value, ty, &[], wanter);
    }

    pub(super) fn unify(&mut self, left: Value, right: Value, span: Span) {
        let mut pairs = vec![(left, right)];
        while let Some((left, right)) = pairs.pop() {
            if let (Value::Term(a), Value::Term(b)) = (left, right)
                && let (Term::Compound(f, xs), Term::Compound(g, ys)) = (self.terms.get(a), self.terms.get(b))
                && (f, xs.len()) == (g, ys.len())
            {
                pairs.extend(xs.iter().zip(ys).rev().map(|(&x, &y)| (Value::Term(x), Value::Term(y))));
            } else if left != right {
                [left, right].into_iter().for_each(|side| self.mention(side));
                self.unified.extend(self.var(left).zip(self.var(right)).filter(|_| self.branches == 0));
                let (left, right) = if self.var(left).is_none() { (right, left) } else { (left, right) };
                let literal = self.var(left).filter(|_| self.var(right).is_none());
                if !literal.is_some_and(|var| self.through_binding(var, |this, bound| this.unify(bound, right, span))) {
                    self.equate(left, right, Wanter::Equal(right, span));
                }
            }
        }
    }
}
