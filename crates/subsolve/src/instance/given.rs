//! Holding a solution from outside against `instance` constraints. It names no substitutions, so they are solved for.

use std::borrow::Cow;

use super::{Instance, decide_ordinary};
use crate::Solver;
use crate::budget::{Meter, Metered, Unknown};
use crate::signature::Head;
use crate::system::{Model, System};
use crate::terms::{Arg, Type};

impl<O> Solver<O> {
    /// The system, with each `instance` constraint replaced by one that always holds.
    pub(crate) fn without_instances(&self) -> System<'_> {
        let mut system = self.system();
        for &Instance { pair, general } in &self.instances {
            system.pairs.to_mut()[pair as usize] = (general, general);
        }
        system
    }

    /// The pair of the first `instance` constraint for which no substitution exists. Every type must have its value.
    pub(crate) fn broken_instance(&self, model: &Model, meter: &Meter) -> Metered<Option<usize>> {
        if self.instances.is_empty() {
            return Ok(None);
        }
        // The substitution does not reach the upper side, so its variables become constants.
        let mut declared = self.signature.extend();
        let variables = model.graph.all().filter(|&ty| model.graph.is_variable(ty));
        let frozen: Vec<Head> = variables.map(|ty| declared.constant(&format!("\0frozen {}", ty.index()))).collect();
        let signature = declared.build().map_err(|_| Unknown::Limit("the solution's variables fit in no order"))?;
        for &Instance { pair, general } in &self.instances {
            let (mut terms, mut pairs) = (model.graph.sibling(), Vec::new());
            let [low, high] = [(general, &[][..]), (self.pairs[pair as usize].1, &frozen)].map(|(ty, constants)| {
                // An equation for each node allows cycles.
                let (part, mut constants) = (model.graph.excerpt([ty.through(&model.values)]), constants.iter());
                let names: Vec<Type> = part.graph.all().map(|_| terms.variable()).collect();
                for (node, &name) in part.graph.all().zip(&names) {
                    let args = part.graph.args(node).iter().map(|arg| Arg { ty: arg.ty.through(&names), ..*arg });
                    let value = part.graph.head(node).map(|head| terms.push(head, args));
                    let value = value.or_else(|| constants.next().map(|&constant| constant.into()));
                    pairs.extend(value.into_iter().flat_map(|value| [(name, value), (value, name)]));
                }
                part.values[0].through(&names)
            });
            pairs.push((low, high));
            let (terms, pairs) = (Cow::Owned(terms), Cow::Owned(pairs));
            if decide_ordinary(&System { signature: &signature, terms, pairs, recursive: self.recursive }, meter)?
                .is_none()
            {
                return Ok(Some(pair as usize));
            }
        }
        Ok(None)
    }
}
