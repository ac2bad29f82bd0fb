//! Declared type parameters: rigid variables, calls and overloads.

use std::collections::HashMap;

use serde::Deserialize;
use serde_json::json;
use subsolve::{Budget, Overload, RigidBounds, Signature};

use crate::Result;
use crate::import::{Checked, patterns};
use crate::layer::Types;
use crate::queries::{Reply, only};
use crate::solver::Solver;

/// So many types, and then the two sides of each bound. Every variable in them is a type parameter.
#[derive(Deserialize)]
pub struct Generic(Types, usize);

impl Generic {
    /// The overload's type is the first.
    fn read(&self, signature: &Signature) -> Result<Overload<'_>> {
        let Generic(types @ (layers, roots), count) = self;
        Checked::finite(types, signature)?;
        let patterns = patterns(layers, |name| signature.find(name))?;
        let name = |at: usize| layers[at].1.first().filter(|_| layers[at].0.is_none()).map(String::as_str);
        let (mut parameters, mut places) = (Vec::new(), HashMap::new());
        for name in (0..layers.len()).filter_map(name) {
            places.entry(name).or_insert_with(|| {
                parameters.push((name, RigidBounds::default()));
                parameters.len() - 1
            });
        }
        for sides in roots.get(*count..).unwrap_or_default().chunks_exact(2) {
            match (name(sides[0]), name(sides[1])) {
                (Some(low), _) => parameters[places[low]].1.upper.push(patterns[sides[1]].clone()),
                (_, Some(high)) => parameters[places[high]].1.lower.push(patterns[sides[0]].clone()),
                _ => return Err("a bound has a variable alone on one side".to_owned()),
            }
        }
        Ok(Overload { parameters, ty: patterns[*roots.first().ok_or("expected a type")?].clone() })
    }
}

impl Solver {
    /// Gives each parameter's name with that of its rigid variable.
    pub(crate) fn rigids(&mut self, generic: &Generic) -> Reply {
        let parameters = generic.read(self.solver.signature())?.parameters;
        if let Some((name, _)) = parameters.get(generic.1) {
            return Err(format!("`'{name}` stands in a bound, and is not to be rigid").into());
        }
        let rigids = self.solver.rigid_parameters(&parameters).map_err(|error| error.message)?;
        let (names, types): (Vec<_>, Vec<_>) = rigids.into_iter().unzip();
        Ok(json!((names, self.export(types))))
    }

    /// Gives the parameters' names, and the type followed by their variables.
    pub(crate) fn call(&mut self, generic: &Generic, origin: usize) -> Reply {
        let (ty, labels) = self.solver.call(&generic.read(self.solver.signature())?, origin);
        let (names, variables): (Vec<_>, Vec<_>) = labels.into_iter().unzip();
        Ok(json!((names, self.export([ty].into_iter().chain(variables)))))
    }

    pub(crate) fn most_specific(&mut self, all: &[Generic], wanted: &Types, budget: &Budget) -> Reply {
        let overloads = all.iter().map(|generic| generic.read(self.solver.signature())).collect::<Result<Vec<_>>>()?;
        let wanted = only(self.build(wanted)?)?;
        Ok(json!(self.solver.most_specific(&overloads, wanted, 0, budget)?))
    }
}
