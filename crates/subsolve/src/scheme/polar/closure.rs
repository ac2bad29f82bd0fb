//! Each variable's own bounds, once every term below it has been compared with every term above.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::budget::{Meter, Metered};
use crate::closure::{Closure, Purpose};
use crate::decompose::flattened;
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

/// A type, with the members that this operator makes it of.
fn members(workspace: &mut Workspace, whole: Id, operator: Head) -> IndexSet<Id, FxBuildHasher> {
    let (mut members, mut next) = (IndexSet::from_iter([whole]), 0);
    while let Some(&member) = members.get_index(next) {
        let own = flattened(workspace.signature, &mut workspace.terms, member, operator);
        members.extend(own.into_iter().map(|member| workspace.find(member)));
        next += 1;
    }
    members
}

impl Closed {
    /// Takes the edges of a workspace that has just been loaded, and ties its recursive types, each of which is a
    /// variable with its body. `None` if the edges clash, or leave a choice.
    pub fn of(workspace: &mut Workspace, recursions: &[Id], meter: &Meter) -> Metered<Option<Closed>> {
        let equations = recursions.chunks(2).flat_map(|pair| [(pair[0], pair[1]), (pair[1], pair[0])]);
        let pairs = workspace.edges.iter().map(|edge| (edge.low, edge.high)).chain(equations).collect();
        let (closure, terms) = Closure::of(&workspace.system(pairs), Purpose::Story, meter)?;
        // No scheme can name a capture.
        let has_captures = terms.all().any(|ty| terms.head(ty) == Some(Head::CAPTURE));
        if closure.conflict().is_some() || !closure.choices.is_empty() || has_captures {
            return Ok(None);
        }
        workspace.terms = terms;
        recursions.chunks(2).for_each(|pair| workspace.link(pair[0], pair[1]));
        tie_equations(workspace);
        workspace.edges.clear();
        let mut closed = Closed::default();
        for ((low, high), way) in closure.edges().flat_map(|edge| [(edge, Way::Up), (edge, Way::Down)]) {
            let (near, far) = way.ordered(workspace.find(low), workspace.find(high));
            // A variable that is tied to a union leaves its upper bounds to the members, and dually.
            let [own, others] = [near, far].map(|ty| members(workspace, ty, operator(way.opposite())));
            // The closure has taken apart the body of each recursive type, and that says nothing.
            for &member in own.difference(&others).filter(|&&member| workspace.terms.is_variable(member)) {
                closed.bounds.entry((member, way)).or_default().push(far);
            }
        }
        Ok(Some(closed))
    }

    pub fn beyond(&self, variable: Id, way: Way) -> &[Id] {
        self.bounds.get(&(variable, way)).map_or(&[], Vec::as_slice)
    }
}
