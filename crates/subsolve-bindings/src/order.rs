//! Subtyping, joins and meets of given types, whatever the constraints are.

use std::collections::HashMap;

use serde_json::json;
use subsolve::{Answer, Budget, Feature, Node, Solution, Type, Unknown};

use crate::import::Checked;
use crate::layer::{Export, Types};
use crate::queries::{Failure, Reply};
use crate::solver::Solver;

type Bound = fn(&mut Solution, &[Node], &Budget) -> Result<Option<Node>, Unknown>;

impl Solver {
    pub(crate) fn is_subtype(&self, sides: &Types, budget: &Budget) -> Reply {
        // Solving may give two free variables one value, and here each is related only to itself.
        let rigid = |solver: &mut subsolve::Solver, name: &str| {
            solver.rigid(name, &[], |_| Vec::new()).map_or_else(|_| solver.fresh(), Type::from)
        };
        let (mut solution, sides) = self.solved(sides, rigid, budget)?;
        let [low, high] = sides[..] else { return Err("expected two types".to_owned().into()) };
        Ok(json!(solution.is_subtype(low, high)))
    }

    pub(crate) fn bound(&self, types: &Types, bound: Bound, budget: &Budget) -> Reply {
        let (mut solution, nodes) = self.solved(types, |solver, _| solver.fresh(), budget)?;
        let found = bound(&mut solution, &nodes, budget)?;
        Ok(json!(Export::all(found.map(|node| solution.type_ref(node)), |_| None)))
    }

    /// The types as nodes of a solution, which is where the library compares them.
    fn solved(
        &self,
        types: &Types,
        variable: impl Fn(&mut subsolve::Solver, &str) -> Type,
        budget: &Budget,
    ) -> Result<(Solution, Vec<Node>), Failure> {
        let (mut scratch, mut variables) = (subsolve::Solver::new(self.solver.signature()), HashMap::new());
        scratch.set_recursive(true);
        let features = [Feature::Unions, Feature::Intersections, Feature::Wildcards];
        features.into_iter().filter(|&it| self.solver.allows(it)).for_each(|it| scratch.allow(it));
        let roots = Checked::new(types, self.solver.signature())?.build(&mut scratch, (), |solver, name| {
            *variables.entry(name.to_owned()).or_insert_with(|| variable(solver, name))
        });
        match scratch.solve(budget) {
            Answer::Sat(solution) => {
                let nodes: Option<Vec<Node>> = roots.into_iter().map(|ty| solution.get(ty)).collect();
                Ok((solution, nodes.ok_or(Unknown::Limit("these types are too large"))?))
            }
            Answer::Unsat(_) => Err("a recursive type may hold only what a variable's value may".to_owned().into()),
            Answer::Unknown(why) => Err(why.into()),
        }
    }
}
