//! Schemes, which stay in the solver and go by number.

use serde_json::json;
use subsolve::{Budget, Generalise, Generality, Quantify};

use crate::Result;
use crate::layer::{Export, Types};
use crate::queries::{Reply, only};
use crate::solver::{Scope, Solver};

impl Solver {
    /// Gives the scheme's number, the names of its free variables, how many of its constraints are equations, and its
    /// type followed by the sides of those and of the others.
    pub(crate) fn generalise(&mut self, ty: &Types, quantify: &str, budget: &Budget) -> Reply {
        let mut options = Generalise::default();
        options.quantify = match quantify {
            "all" => Quantify::All,
            "covariant" => Quantify::Covariant,
            "nothing" => Quantify::Nothing,
            _ => return Err(format!("`quantify` is \"all\", \"covariant\" or \"nothing\", not {quantify:?}").into()),
        };
        let ty = only(self.build(ty)?)?;
        let Some((Scope::Level(level), start)) = self.scopes.pop_if(|scope| matches!(scope.0, Scope::Level(_))) else {
            return Err("no level has been entered, or a `push` within it has had no `pop`".to_owned().into());
        };
        self.forget_since(start);
        let scheme = self.solver.generalise_all(level, &[ty], &mut options, budget)?.swap_remove(0);
        let free: Vec<String> = scheme.free_variables().map(|ty| self.names.name(ty)).collect();
        let (equations, types) = self.aside(|own| {
            let exposed = own.solver.expose(&scheme);
            let sides = exposed.recursions.iter().chain(&exposed.constraints).flat_map(|&(low, high)| [low, high]);
            let roots = [exposed.ty].into_iter().chain(sides).map(|ty| own.solver.type_ref(ty));
            (exposed.recursions.len(), Export::all(roots, |ty| own.names.of(ty).map(str::to_owned)))
        });
        self.schemes_made += 1;
        self.schemes.push((self.schemes_made, scheme));
        Ok(json!((self.schemes_made, free, equations, types)))
    }

    pub(crate) fn instantiate(&mut self, scheme: usize, origin: usize) -> Reply {
        let at = self.place_of(scheme)?;
        let ty = self.solver.instantiate(&self.schemes[at].1, origin);
        Ok(json!(self.export([ty])))
    }

    pub(crate) fn compare(&self, [general, special]: [usize; 2], by: &str, budget: &Budget) -> Reply {
        let generality = match by {
            "subsumption" => Generality::Subsumption,
            "substitution" => Generality::Substitution,
            _ => return Err(format!("`by` is \"subsumption\" or \"substitution\", not {by:?}").into()),
        };
        let [general, special] = [self.place_of(general)?, self.place_of(special)?].map(|at| &self.schemes[at].1);
        Ok(json!(self.solver.is_more_general(general, special, generality, budget)?))
    }

    fn place_of(&self, scheme: usize) -> Result<usize> {
        let found = self.schemes.binary_search_by_key(&scheme, |entry| entry.0);
        found.map_err(|_| "this scheme has ended with the level or the trial in which it was made".to_owned())
    }
}
