//! What plain ML would know of a type by now: the constraints so far, read as equations.
//!
//! OCaml tells constructors, fields and formats apart by this knowledge. It decides no verdict here, so a clash only
//! leaves two terms in one class. The equations are noted as they come, and unified when something is asked.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use subsolve::{Solver, Type, Variance, View};

use super::{Checker, Origin};
use crate::print::parts;

/// With a top, any number of heads can meet in a class.
const MOST_TERMS: usize = 8;

#[derive(Default)]
pub(super) struct Unifier {
    equations: Vec<(Type, Type)>,
    /// How many of the solver's constraints are among the equations.
    constraints: usize,
    /// For each equation that has been unified, the length of the trail before it.
    unified: Vec<usize>,
    classes: FxHashMap<Type, Class>,
    /// Each class that was changed, as it was.
    trail: Vec<(Type, Class)>,
}

#[derive(Clone, Default)]
struct Class {
    parent: Option<Type>,
    rank: u8,
    /// One for each head.
    terms: SmallVec<[Type; 2]>,
}

/// A state of the solver and the unifier to go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    equations: usize,
    constraints: usize,
}

impl Unifier {
    /// The first two types with unlinked heads that these equations make one.
    pub fn clash(solver: &Solver<Origin>, equations: impl IntoIterator<Item = (Type, Type)>) -> Option<[Type; 2]> {
        let mut unifier = Unifier::default();
        equations.into_iter().find_map(|(a, b)| unifier.unify(solver, a, b))
    }

    pub fn mark(&mut self, solver: &Solver<Origin>) -> Mark {
        let (constraints, first) = (solver.constraints(), self.equations.len());
        let new = constraints.len() - std::mem::replace(&mut self.constraints, constraints.len());
        self.equations.extend(constraints.rev().take(new).map(|(low, high, _)| (low, high)));
        self.equations[first..].reverse();
        Mark { equations: self.equations.len(), constraints: self.constraints }
    }

    /// For when the solver has dropped or rewritten all since the mark.
    pub fn forget(&mut self, mark: Mark) {
        if let Some(&length) = self.unified.get(mark.equations) {
            self.classes.extend(self.trail.drain(length..).rev());
        }
        self.unified.truncate(mark.equations);
        self.equations.truncate(mark.equations);
        self.constraints = mark.constraints;
    }

    /// The terms that a type is known to equal.
    fn terms(&mut self, solver: &Solver<Origin>, ty: Type) -> SmallVec<[Type; 2]> {
        self.mark(solver);
        while let Some(&(a, b)) = self.equations.get(self.unified.len()) {
            self.unified.push(self.trail.len());
            self.unify(solver, a, b);
        }
        self.class(solver, ty).1.terms
    }

    fn class(&self, solver: &Solver<Origin>, mut ty: Type) -> (Type, Class) {
        loop {
            match self.classes.get(&ty) {
                Some(&Class { parent: Some(parent), .. }) => ty = parent,
                // A class that was put back may be of a type whose number has been given out again.
                Some(class) if class.rank > 0 => return (ty, class.clone()),
                _ => {
                    let terms = (solver.view(ty) != View::Variable).then_some(ty).into_iter().collect();
                    return (ty, Class { terms, ..Class::default() });
                }
            }
        }
    }

    /// Gives the first clash.
    fn unify(&mut self, solver: &Solver<Origin>, a: Type, b: Type) -> Option<[Type; 2]> {
        let (mut todo, mut clash): (SmallVec<[_; 8]>, _) = (smallvec::smallvec![(a, b)], None);
        while let Some((a, b)) = todo.pop() {
            let mut both = [a, b].map(|ty| self.class(solver, ty));
            if both[0].0 == both[1].0 {
                continue;
            }
            for (&this, &that) in
                both[0].1.terms.iter().flat_map(|this| both[1].1.terms.iter().map(move |that| (this, that)))
            {
                match (solver.view(this), solver.view(that)) {
                    (View::Apply(a, these), View::Apply(b, those)) if a == b => {
                        todo.extend(these.into_iter().zip(those))
                    }
                    (View::Tuple(these), View::Tuple(those)) if these.len() == those.len() => {
                        todo.extend(these.into_iter().zip(those))
                    }
                    (View::Record(these), View::Record(those)) | (View::Variant(these), View::Variant(those)) => {
                        let other = |name| those.binary_search_by_key(&name, |&(name, _)| name).ok();
                        todo.extend(these.into_iter().filter_map(|(name, ty)| Some((ty, those[other(name)?].1))));
                    }
                    (View::Apply(a, _), View::Apply(b, _)) if solver.signature().are_linked(a, b) => {}
                    _ => clash = clash.or(Some([this, that])),
                }
            }
            // A constant is one type in all the program, so it joins no class: a class only notes it.
            let is_constant = |ty| matches!(solver.view(ty), View::Apply(_, parts) if parts.is_empty());
            both.sort_by_key(|(ty, class)| (!is_constant(*ty), class.rank));
            let [(child, lesser), (root, mut class)] = both;
            if is_constant(root) {
                continue;
            }
            self.trail.push((root, class.clone()));
            for &term in &lesser.terms {
                let is_new = class.terms.iter().all(|&other| !have_one_head(solver, term, other));
                class.terms.extend((is_new && class.terms.len() < MOST_TERMS).then_some(term));
            }
            class.rank = class.rank.max(lesser.rank + 1);
            self.classes.insert(root, class);
            if !is_constant(child) {
                self.classes.insert(child, Class { parent: Some(root), ..Class::default() });
                self.trail.push((child, lesser));
            }
        }
        clash
    }
}

fn have_one_head(solver: &Solver<Origin>, a: Type, b: Type) -> bool {
    match (solver.view(a), solver.view(b)) {
        (View::Apply(a, _), View::Apply(b, _)) => a == b,
        (a, b) => std::mem::discriminant(&a) == std::mem::discriminant(&b),
    }
}

impl Checker<'_, '_> {
    /// Notes that a constraint between the two is to come. OCaml unifies them before it reads a term's parts.
    pub(super) fn foresee(&mut self, own: Type, wanted: Option<Type>) {
        self.unifier.equations.extend(wanted.map(|wanted| (own, wanted)));
    }

    /// The types, other than variables, that plain ML would know this one to be. Without an order there is one at most.
    pub(super) fn unified(&mut self, ty: Type) -> SmallVec<[Type; 2]> {
        self.unifier.terms(&self.solver, ty)
    }

    /// The parts of a type that stand in a place which is not covariant.
    pub(super) fn parts_not_covariant(&mut self, ty: Type) -> Vec<Type> {
        let (mut todo, mut seen, mut found) = (vec![ty], FxHashSet::default(), Vec::new());
        while let Some(ty) = todo.pop() {
            for term in self.unified(ty).into_iter().filter(|&term| seen.insert(term)) {
                let View::Apply(head, arguments) = self.solver.view(term) else {
                    todo.extend(parts(self.solver.view(term)));
                    continue;
                };
                for (argument, (_, variance)) in arguments.into_iter().zip(self.solver.signature().labels(head)) {
                    if variance == Variance::Co { todo.push(argument) } else { found.push(argument) }
                }
            }
        }
        found
    }
}
