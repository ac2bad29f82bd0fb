//! Each variable's own bounds, once every term below it has been compared with every term above.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::budget::{Meter, Metered};
use crate::decompose::{Needs, decompose};
use crate::handle::Id;
use crate::head::{Head, Way};
use crate::scheme::workspace::Workspace;

#[derive(Default)]
pub(super) struct Closed {
    bounds: FxHashMap<(Id, Way), Vec<Id>>,
}

/// The operator that combines the bounds that lie this way.
pub(super) fn operator(way: Way) -> Head {
    if way == Way::Up { Head::INTERSECTION } else { Head::UNION }
}

/// A variable that is both below and above a term is that term. A recursive type comes in this form.
fn tie_equations(workspace: &mut Workspace) {
    let edges: IndexSet<(Id, Id), FxBuildHasher> = workspace.edges.iter().map(|edge| (edge.low, edge.high)).collect();
    for &(variable, term) in edges.iter().filter(|&&(low, high)| edges.contains(&(high, low))) {
        let (variable, mut exposed, mut next) = (workspace.find(variable), vec![workspace.find(term)], 0);
        while let Some(&ty) = exposed.get(next) {
            let parts = workspace.args(ty).map(|arg| arg.ty).filter(|_| workspace.exposes(ty));
            exposed.extend(parts.filter(|part| !exposed.contains(part)).collect::<Vec<_>>());
            next += 1;
        }
        if workspace.terms.is_variable(variable) && !exposed.contains(&variable) && workspace.is_value(exposed[0]) {
            workspace.link(variable, term);
        }
    }
}

impl Closed {
    /// Takes the workspace's edges. `None` if they clash, or leave a choice.
    pub fn of(workspace: &mut Workspace, meter: &Meter) -> Metered<Option<Closed>> {
        tie_equations(workspace);
        let mut todo: Vec<_> = workspace.edges.drain(..).rev().map(|edge| (edge.low, edge.high, true)).collect();
        let (mut closed, mut below) = (Closed::default(), FxHashMap::<Id, Vec<Id>>::default());
        let (mut seen, mut flows) = (FxHashSet::default(), Vec::new());
        while let Some((low, high, is_own)) = todo.pop() {
            meter.tick(2)?;
            let (low, high) = (workspace.find(low), workspace.find(high));
            let heads = [low, high].map(|ty| workspace.terms.head(ty));
            if low == high || !seen.insert((low, high, is_own)) {
                continue;
            }
            match heads {
                [Some(Head::UNION), _] => todo.extend(workspace.args(low).map(|arg| (arg.ty, high, is_own))),
                [_, Some(Head::INTERSECTION)] => todo.extend(workspace.args(high).map(|arg| (low, arg.ty, is_own))),
                [Some(_), Some(_)] => {
                    let needs = decompose(workspace.signature, &mut workspace.terms, (low, high), &mut flows);
                    let mut sides = flows.iter().flat_map(|flow| [flow.low, flow.high]);
                    if needs.is_err()
                        || needs == Ok(Needs::Any)
                        || sides.any(|ty| !workspace.terms.captures(ty).is_empty())
                    {
                        return Ok(None);
                    }
                    todo.extend(flows.iter().map(|flow| (flow.low, flow.high, true)));
                }
                [low_head, high_head] => {
                    if is_own && high_head.is_none() {
                        closed.bounds.entry((high, Way::Down)).or_default().push(low);
                    }
                    if low_head.is_some() {
                        below.entry(high).or_default().push(low);
                        todo.extend(closed.beyond(high, Way::Up).iter().map(|&higher| (low, higher, false)));
                    } else {
                        closed.bounds.entry((low, Way::Up)).or_default().push(high);
                        todo.extend(below.get(&low).into_iter().flatten().map(|&lower| (lower, high, false)));
                    }
                }
            }
        }
        Ok(Some(closed))
    }

    pub fn beyond(&self, variable: Id, way: Way) -> &[Id] {
        self.bounds.get(&(variable, way)).map_or(&[], Vec::as_slice)
    }
}
