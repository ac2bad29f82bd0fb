//! What plain ML would know of a type by now: the constraints so far, read as equations.
//!
//! OCaml tells constructors, fields and formats apart by this knowledge. It decides no verdict here, so a clash only
//! leaves two terms in one class. The equations are noted as they come, and unified when something is asked.

use rustc_hash::FxHashSet;
use subsolve::{Shapes, Solver, Type, Variance, View};

use super::{Checker, Origin};
use crate::print::parts;

#[derive(Default)]
pub(super) struct Equations {
    noted: Vec<(Type, Type)>,
    /// How many of the solver's constraints are among them.
    constraints: usize,
    shapes: Shapes,
}

/// A state of the solver and the equations to go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    equations: usize,
    constraints: usize,
}

impl Equations {
    pub fn mark(&mut self, solver: &Solver<Origin>) -> Mark {
        let (constraints, first) = (solver.constraints(), self.noted.len());
        let new = constraints.len() - std::mem::replace(&mut self.constraints, constraints.len());
        self.noted.extend(constraints.rev().take(new).map(|(low, high, _)| (low, high)));
        self.noted[first..].reverse();
        Mark { equations: self.noted.len(), constraints: self.constraints }
    }

    /// For when the solver has dropped or rewritten all since the mark.
    pub fn forget(&mut self, mark: Mark) {
        self.shapes.truncate(mark.equations);
        self.noted.truncate(mark.equations);
        self.constraints = mark.constraints;
    }
}

impl Checker<'_, '_> {
    /// Notes that a constraint between the two is to come. OCaml unifies them before it reads a term's parts.
    pub(super) fn foresee(&mut self, own: Type, wanted: Option<Type>) {
        self.equations.noted.extend(wanted.map(|wanted| (own, wanted)));
    }

    /// The types, other than variables, that plain ML would know this one to be. Without an order there is one at most.
    pub(super) fn unified(&mut self, ty: Type) -> Vec<Type> {
        self.equations.mark(&self.solver);
        let Equations { noted, shapes, .. } = &mut self.equations;
        noted[shapes.equations()..].iter().for_each(|&(a, b)| _ = shapes.equate(&self.solver, a, b));
        shapes.terms(&self.solver, ty)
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
