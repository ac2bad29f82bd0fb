//! What plain unification makes of a solver's types.

use crate::budget::{Budget, Meter};
use crate::handle::{Id, Type};
use crate::solver::Solver;
use crate::unifier::{Labels, Unifier};

/// Types of one solver in classes of one shape, by unification. Two terms of a class have their arguments at each label
/// in one class too, whatever their heads are.
///
/// It decides nothing. With each constraint as an equation, it gives what a checker without subtyping would know.
///
/// ```
/// use subsolve::{Shapes, Signature, Solver};
///
/// let mut declared = Signature::builder();
/// let [int, text] = ["int", "text"].map(|name| declared.constant(name));
/// let mut solver: Solver = Solver::new(&declared.build()?);
/// let x = solver.fresh();
/// let (identity, parse) = (solver.function(x, x), solver.function(text, int));
///
/// let mut shapes = Shapes::default();
/// assert_eq!(shapes.equate(&solver, x, int), None);
/// assert_eq!(shapes.terms(&solver, x), [int.into()]);
/// assert!(shapes.equate(&solver, identity, parse).is_some());
/// shapes.truncate(0);
/// assert_eq!(shapes.terms(&solver, x), []);
/// # Ok::<(), subsolve::SignatureError>(())
/// ```
#[derive(Debug)]
pub struct Shapes {
    unifier: Unifier,
    /// For each equation, the newest node that it or an earlier one holds.
    newest: Vec<Option<Type>>,
}

impl Default for Shapes {
    fn default() -> Shapes {
        Shapes { unifier: Unifier::new(Labels::All), newest: Vec::new() }
    }
}

impl Shapes {
    /// Adds an equation. If that brings together two types which no chain of subtypes links, it gives the first such
    /// pair; the two are in one class all the same.
    ///
    /// When a rollback takes one of its types, the equation goes, with all later ones. One with a type that is not the
    /// solver's says nothing.
    pub fn equate<O>(&mut self, solver: &Solver<O>, a: impl Into<Type>, b: impl Into<Type>) -> Option<[Type; 2]> {
        self.follow_rollbacks(solver);
        let (a, b) = solver.id(a.into()).zip(solver.id(b.into())).unwrap_or((Id::HOLE, Id::HOLE));
        let own = [a, b].into_iter().filter(|ty| ty.slot().is_some()).map(|ty| solver.handle(ty));
        self.newest.push(own.max().max(self.newest.last().copied().flatten()));
        Some(self.unifier.equate(&solver.system(), a, b)?.map(|ty| solver.handle(ty)))
    }

    /// The types, other than variables, in the class of `ty`: one for each head, and eight at most.
    pub fn terms<O>(&mut self, solver: &Solver<O>, ty: Type) -> Vec<Type> {
        self.follow_rollbacks(solver);
        let Some(id) = solver.id(ty) else { return Vec::new() };
        match self.unifier.node(id) {
            Some(node) => self.unifier.occupants(node).iter().map(|&term| solver.handle(term)).collect(),
            None => solver.terms.head(id).map(|_| ty).into_iter().collect(),
        }
    }

    /// The occurs check: whether no class lies within itself.
    pub fn are_finite<O>(&mut self, solver: &Solver<O>) -> bool {
        self.follow_rollbacks(solver);
        matches!(self.unifier.cycle(&Meter::new(&Budget::unlimited())), Ok(None))
    }

    /// How many equations it holds.
    pub fn equations(&self) -> usize {
        self.newest.len()
    }

    /// Forgets all but this many equations, at the cost of the others.
    pub fn truncate(&mut self, equations: usize) {
        self.newest.truncate(equations);
        self.unifier.truncate(equations);
    }

    fn follow_rollbacks<O>(&mut self, solver: &Solver<O>) {
        let last_kept = self.newest.iter().rposition(|newest| newest.is_none_or(|ty| solver.id(ty).is_some()));
        self.truncate(last_kept.map_or(0, |at| at + 1));
    }
}
