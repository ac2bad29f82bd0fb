//! Simplifying a whole system, for the variables that the caller keeps.

use super::Generalise;
use crate::budget::{Budget, Unknown};
use crate::handle::{Id, Type};
use crate::solver::Solver;
use crate::terms::Arg;

impl<O: Clone> Solver<O> {
    /// A system that allows the same values for the kept variables as this one, and is no larger. It comes in a solver
    /// of its own, with the variables that stand there for the kept ones.
    pub fn simplified(&self, keep: &[Type], budget: &Budget) -> Result<(Solver<O>, Vec<Type>), Unknown> {
        self.begin(budget)?;
        if self.rules.has_instances || self.signature.rigid_facts().has_scopes {
            return Err(Unknown::Limit(
                "a system with `instance` constraints or scoped rigid variables cannot be simplified",
            ));
        }
        let mut solver = Solver::new(&self.signature);
        (solver.terms, solver.rules) = (self.terms.sibling(), self.rules);
        let mut copies = vec![None; self.terms.len()];
        let mut kept = Vec::with_capacity(keep.len());
        for &variable in keep {
            let id = self.id(variable).filter(|&id| self.terms.is_variable(id));
            let slot =
                id.ok_or_else(|| Unknown::Misuse("only a variable of this solver can be kept".to_owned()))?.index();
            kept.push(*copies[slot].get_or_insert_with(|| solver.fresh()));
        }
        let level = solver.enter_level();
        let copy_of =
            |copies: &[Option<Type>], ty: Id| ty.slot().and_then(|slot| copies[slot]).map_or(ty, |copy| copy.id);
        for ty in self.terms.all() {
            let args = self.terms.args(ty).iter().map(|arg| Arg { ty: copy_of(&copies, arg.ty), ..*arg });
            let term = self.terms.head(ty).map(|head| solver.terms.push(head, args));
            copies[ty.index()] =
                term.map(|term| solver.handle(term)).or(copies[ty.index()]).or_else(|| Some(solver.fresh()));
        }
        solver.pairs.extend(self.pairs.iter().map(|&(low, high)| (copy_of(&copies, low), copy_of(&copies, high))));
        (solver.groups, solver.origins) = (self.groups.clone(), self.origins.clone());
        let whole = solver.clone();
        solver.generalise_all(level, &[], &mut Generalise::default(), budget)?;
        let size = |solver: &Solver<O>| solver.system().part(0..solver.pairs.len() as u32).system.size();
        Ok((if size(&solver) <= size(&whole) { solver } else { whole }, kept))
    }
}
