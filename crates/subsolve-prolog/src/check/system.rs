//! The solver, seen through Prolog's types: writes them as its terms, reads bounds back, and tries overloads.

use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use subsolve::{Answer, Budget, Feature, Snapshot, Solver, Unknown};

use super::clause::LEVELS;
use crate::syntax::{Atoms, Functor, TermId};
use crate::types::{Hierarchy, Kinds, Set, Type, Typing};

pub use subsolve::Type as Ty;

pub type Inequality = (Ty, Ty);
/// Sets of inequalities, one of which must hold.
type Choice = Vec<Vec<Inequality>>;
type Table<K, V> = IndexMap<K, V, FxBuildHasher>;

/// The origin of constraints that have no step in a story.
pub const UNTOLD: usize = usize::MAX;

pub enum Verdict {
    Fits,
    Conflict,
    Undecided(Unknown),
}

pub struct Mark {
    snapshot: Snapshot,
    constraints: usize,
    lengths: [usize; 4],
    is_solved: bool,
}

pub struct System<'a> {
    hierarchy: &'a Hierarchy,
    atoms: &'a Atoms,
    solver: Solver<usize>,
    /// What each of the solver's terms was made from.
    meanings: Table<Ty, (Type, Rc<[Ty]>)>,
    /// The terms of the unions without variables, by address; `meanings` keeps them alive.
    ground: Table<*const Set, Ty>,
    built: Table<TermId, Ty>,
    choices: Vec<Choice>,
    /// Whether nothing has been added since the system was found to have a solution.
    is_solved: bool,
    pub deadline: Option<Instant>,
}

impl<'a> System<'a> {
    pub fn new(hierarchy: &'a Hierarchy, atoms: &'a Atoms) -> System<'a> {
        let mut solver = Solver::new(&hierarchy.signature);
        // Terms such as lists of lists of any depth have types that contain themselves.
        solver.set_recursive(true);
        solver.allow(Feature::Unions);
        let (meanings, ground, built, choices) = Default::default();
        System { hierarchy, atoms, solver, meanings, ground, built, choices, is_solved: true, deadline: None }
    }

    pub fn mark(&mut self) -> Mark {
        let lengths = [self.meanings.len(), self.ground.len(), self.built.len(), self.choices.len()];
        let constraints = self.solver.constraints().len();
        Mark { snapshot: self.solver.snapshot(), constraints, lengths, is_solved: self.is_solved }
    }

    pub fn commit(&mut self, mark: Mark) {
        self.solver.commit(mark.snapshot);
    }

    pub fn rollback(&mut self, mark: Mark) {
        self.solver.rollback(mark.snapshot);
        let [meanings, ground, built, choices] = mark.lengths;
        shorten(&mut self.meanings, meanings);
        shorten(&mut self.ground, ground);
        shorten(&mut self.built, built);
        self.choices.truncate(choices);
        self.is_solved = mark.is_solved;
    }

    pub fn fresh(&mut self) -> Ty {
        self.solver.fresh()
    }

    pub fn fresh_params(&mut self, typing: &Typing) -> Vec<Ty> {
        (0..typing.variables).map(|_| self.fresh()).collect()
    }

    pub fn rigid_params(&mut self, typing: &Typing) -> Vec<Ty> {
        (0..typing.variables as u32).map(|index| self.instantiate(&self.hierarchy.rigid(index), &[])).collect()
    }

    pub fn built(&self, term: TermId) -> Option<Ty> {
        self.built.get(&term).copied()
    }

    pub fn note_built(&mut self, term: TermId, ty: Ty) {
        self.built.insert(term, ty);
    }

    /// The solver's term for a type, with `params` for its variables.
    pub fn instantiate(&mut self, ty: &Type, params: &[Ty]) -> Ty {
        let term = match ty {
            Type::Param(index) => return params[*index as usize],
            Type::Named(id, args) => {
                let args: Vec<Ty> = args.iter().map(|arg| self.instantiate(arg, params)).collect();
                self.solver.apply(self.hierarchy.named[*id].head, args)
            }
            Type::Set(set) if !ty.is_never() => {
                if let Some(&known) = self.ground.get(&Arc::as_ptr(set)) {
                    return known;
                }
                let term = self.union(set, params);
                if !ty.has_params() && !self.meanings.contains_key(&term) {
                    self.ground.insert(Arc::as_ptr(set), term);
                }
                term
            }
            _ => return self.hierarchy.top.into(),
        };
        self.meanings.entry(term).or_insert_with(|| (ty.clone(), params.into()));
        term
    }

    fn union(&mut self, set: &Set, params: &[Ty]) -> Ty {
        let (top, names) = (Ty::from(self.hierarchy.top), self.atoms);
        let element = set.kinds.has(Kinds::LIST).then(|| self.instantiate(&set.element, params));
        let atoms = set.kinds.has(Kinds::ATOM).then(|| match &set.atoms {
            Some(atoms) => self.solver.variant(atoms.iter().map(|&atom| (&names[atom], top))),
            None => top,
        });
        let functors = set.kinds.has(Kinds::COMPOUND).then(|| {
            let Some(shapes) = &set.shapes else { return top };
            let mut text = String::with_capacity(16 * shapes.len());
            let mut tag = |(functor, args): &(Functor, Box<[Type]>)| {
                let start = text.len();
                text.extend([&names[functor.name], "/", itoa::Buffer::new().format(functor.arity)]);
                (start..text.len(), self.tuple(args, params))
            };
            let tags: Vec<_> = shapes.iter().map(&mut tag).collect();
            self.solver.variant(tags.into_iter().map(|(tag, args)| (&text[tag], args)))
        });
        let args = [(Kinds::LIST, element), (Kinds::ATOM, atoms), (Kinds::COMPOUND, functors)];
        let member = |(kinds, head): (Kinds, _)| {
            self.solver.apply(head, args.iter().filter(|(kind, _)| kinds.has(*kind)).filter_map(|&(_, arg)| arg))
        };
        let members: Vec<Ty> = self.hierarchy.members(set.kinds).map(member).collect();
        self.solver.union(members)
    }

    fn tuple(&mut self, args: &[Type], params: &[Ty]) -> Ty {
        match args {
            _ if args.iter().all(Type::says_nothing) => self.hierarchy.top.into(),
            [only] => self.instantiate(only, params),
            _ => {
                let args: Vec<Ty> = args.iter().map(|arg| self.instantiate(arg, params)).collect();
                self.solver.tuple(args)
            }
        }
    }

    /// Whether a term of this type cannot also have one of the program's own types below it.
    pub fn is_least(&self, ty: Ty) -> bool {
        match self.meanings.get(&ty) {
            Some((Type::Named(id, _), _)) => !self.hierarchy.has_declared_subtype(self.hierarchy.named[*id].head),
            Some((Type::Set(set), _)) => !self.hierarchy.has_subtype_of(set.kinds),
            _ => true,
        }
    }

    /// The meet of all that the constraints put above a type, to so many levels.
    pub fn upper_bound(&mut self, ty: Ty, levels: u32) -> Type {
        if levels == 0 || ty == self.hierarchy.top.into() {
            return Type::Unknown;
        }
        if let Some((meaning, params)) = self.meanings.get(&ty).cloned() {
            return meaning
                .substitute(&mut |index| self.upper_bound(params[index as usize], levels - 1))
                .truncated(levels);
        }
        let above = self.solver.bounds(ty).1;
        let met = above.into_iter().fold(Type::Unknown, |met, high| {
            if self.meanings.contains_key(&high) {
                self.hierarchy.meet(&met, &self.upper_bound(high, levels))
            } else {
                met
            }
        });
        if met.is_never() { Type::Unknown } else { met }
    }

    pub fn require(&mut self, pairs: &[Inequality], origin: usize) {
        self.is_solved = false;
        self.solver.subtypes(pairs.iter().copied(), origin);
    }

    /// Requires one of the alternatives. If just one fits so far it is taken now, so that types can be read from it.
    pub fn choose(&mut self, mut alternatives: Choice) {
        let first = alternatives[0].clone();
        if alternatives.len() > 1 {
            alternatives.retain(|pairs| {
                let snapshot = self.solver.snapshot();
                self.solver.subtypes(pairs.iter().copied(), UNTOLD);
                let may_fit = self.solver.is_satisfiable(&self.budget()) != Ok(false);
                self.solver.rollback(snapshot);
                may_fit
            });
        }
        self.is_solved = false;
        match &alternatives[..] {
            [] => self.require(&first, UNTOLD),
            [only] => self.require(only, UNTOLD),
            _ => self.choices.push(alternatives),
        }
    }

    fn budget(&self) -> Budget {
        let Some(deadline) = self.deadline else { return Budget::unlimited() };
        Budget::unlimited().cancel_when(move || Instant::now() >= deadline)
    }

    pub fn verdict(&mut self) -> Verdict {
        if self.is_solved {
            return Verdict::Fits;
        }
        let mut fits = self.search();
        for _ in 0..LEVELS {
            if matches!(fits, Err(Unknown::Limit(_))) {
                self.restate_bounds();
                fits = self.search();
            }
        }
        match fits {
            Ok(true) => {
                self.is_solved = true;
                Verdict::Fits
            }
            Ok(false) => Verdict::Conflict,
            Err(why) => Verdict::Undecided(why),
        }
    }

    /// Whether anything has been required since the mark.
    pub fn has_grown(&self, mark: &Mark) -> bool {
        self.solver.constraints().len() > mark.constraints || self.choices.len() > mark.lengths[3]
    }

    /// The verdict on what was added since the mark, with all that shares variables with it.
    pub fn verdict_since(&mut self, mark: &Mark) -> Verdict {
        if self.is_solved || mark.constraints == 0 || !self.choices.is_empty() {
            return self.verdict();
        }
        match self.solver.solve_since(&mark.snapshot, &self.budget()) {
            Answer::Sat(_) => Verdict::Fits,
            Answer::Unsat(_) => Verdict::Conflict,
            Answer::Unknown(Unknown::Limit(_)) => self.verdict(),
            Answer::Unknown(why) => Verdict::Undecided(why),
        }
    }

    /// The solver refutes a variable by its own upper bounds, and only guesses at those that it has through another.
    /// So they are stated outright, and a variable that can only be a list gets one for its elements.
    fn restate_bounds(&mut self) {
        let sides = |(low, high, &origin)| [(low, origin), (high, origin)];
        let stated: Table<Ty, usize> = self.solver.constraints().flat_map(sides).collect();
        for (side, origin) in stated {
            if side == self.hierarchy.top.into() || self.meanings.contains_key(&side) {
                continue;
            }
            if self.upper_bound(side, 1).by_kind_alone() == Kinds::LIST.into()
                && !self.hierarchy.has_subtype_of(Kinds::LIST)
            {
                let element = self.fresh();
                let list = self.instantiate(&Type::list(Type::Param(0)), &[element]);
                self.solver.subtypes([(side, list), (list, side)], origin);
                self.restate_bounds_of(element, origin);
            }
            self.restate_bounds_of(side, origin);
        }
    }

    fn restate_bounds_of(&mut self, variable: Ty, origin: usize) {
        let above = self.solver.bounds(variable).1;
        self.solver.subtypes(above.into_iter().map(|bound| (variable, bound)), origin);
    }

    /// Backtracks over the open choices until the solver accepts one alternative of each.
    fn search(&mut self) -> Result<bool, Unknown> {
        let budget = self.budget();
        let mut taken: Vec<(usize, Snapshot)> = Vec::new();
        let mut fits = self.solver.is_satisfiable(&budget);
        while let Ok(so_far) = fits {
            let next = match so_far {
                _ if !taken.is_empty() && budget.is_cancelled() => {
                    fits = Err(Unknown::Cancelled);
                    break;
                }
                true if taken.len() == self.choices.len() => break,
                true => 0,
                false => {
                    let Some((failed, snapshot)) = taken.pop() else { break };
                    self.solver.rollback(snapshot);
                    failed + 1
                }
            };
            if let Some(pairs) = self.choices[taken.len()].get(next) {
                taken.push((next, self.solver.snapshot()));
                self.solver.subtypes(pairs.iter().copied(), UNTOLD);
                fits = self.solver.is_satisfiable(&budget);
            }
        }
        taken.into_iter().rev().for_each(|(_, snapshot)| self.solver.rollback(snapshot));
        fits
    }

    /// The origins of a minimal conflict, in order. There are none if only the open choices conflict.
    pub fn core(&self) -> Vec<usize> {
        let Answer::Unsat(conflict) = self.solver.solve(&self.budget()) else { return Vec::new() };
        let mut origins: Vec<usize> = conflict.origins().to_vec();
        origins.sort_unstable();
        origins
    }
}

/// `truncate` would visit the whole table; popping costs only what goes.
fn shorten<K, V>(table: &mut Table<K, V>, length: usize) {
    while table.len() > length {
        table.pop();
    }
}
