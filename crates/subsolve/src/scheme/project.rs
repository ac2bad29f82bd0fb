//! Simplifying a whole system, for the variables that the caller keeps.

use super::Generalise;
use crate::budget::{Budget, Unknown};
use crate::handle::Type;
use crate::solver::Solver;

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
        let mut copies: Vec<Option<Type>> = vec![None; self.terms.len()];
        let mut kept = Vec::with_capacity(keep.len());
        for &variable in keep {
            let id = self.id(variable).filter(|&id| self.terms.is_variable(id));
            let slot =
                id.ok_or_else(|| Unknown::Misuse("only a variable of this solver can be kept".to_owned()))?.index();
            kept.push(*copies[slot].get_or_insert_with(|| solver.fresh()));
        }
        let level = solver.enter_level();
        let copies = solver.terms.push_copies(&self.terms, |variable| Some(copies[variable.index()]?.id));
        solver.pairs.extend(self.pairs.iter().map(|(low, high)| (low.through(&copies), high.through(&copies))));
        (solver.groups, solver.origins) = (self.groups.clone(), self.origins.clone());
        let whole = solver.clone();
        solver.generalise_all(level, &[], &mut Generalise::default(), budget)?;
        let size = |solver: &Solver<O>| solver.system().part(0..solver.pairs.len() as u32).system.size();
        Ok((if size(&solver) <= size(&whole) { solver } else { whole }, kept))
    }
}
