//! From an automaton back to a type.

use super::automaton::{Automaton, Child};
use super::closure::operator;
use crate::handle::Id;
use crate::head::Way;
use crate::scheme::workspace::{Edge, Workspace};
use crate::terms::{Arg, positioned, sort_args};

impl Automaton {
    /// Replaces the workspace's type and edges.
    pub fn write(&self, classes: &[usize], workspace: &mut Workspace) {
        let nodes: Vec<Id> = self.states.iter().map(|_| workspace.terms.variable()).collect();
        let mut members = vec![Vec::new(); nodes.len()];
        for places in self.variables(classes) {
            let variable = workspace.terms.variable();
            places.into_iter().for_each(|at| members[at].push(variable));
        }
        let is_blank = |(at, state): (usize, &super::automaton::State)| {
            members[at].len() + state.atoms.len() + state.layers.len() == 0
        };
        let blank: Vec<bool> = self.states.iter().enumerate().map(is_blank).collect();
        for (at, mut own) in members.into_iter().enumerate().filter(|&(at, _)| classes[at] == at) {
            let state = self.states[at].through(classes);
            own.extend(state.atoms);
            for layer in state.layers {
                let arg = |&(label, child): &(_, Child)| match child {
                    // A top or a bottom reads better as a variable of its own.
                    Child::State(at) if blank[at] => Arg { label, ty: workspace.terms.variable() },
                    Child::State(at) => Arg { label, ty: nodes[at] },
                    Child::Invariant(ty) => Arg { label, ty },
                };
                let mut args: Vec<Arg> = layer.args.iter().map(arg).collect();
                sort_args(layer.head, &mut args);
                own.push(workspace.terms.push(layer.head, args));
                workspace.nicknames.extend(layer.nickname.map(|name| (own[own.len() - 1], name)));
            }
            combine(workspace, nodes[at], state.way, own);
        }
        workspace.roots = vec![nodes[0]];
        let bound = |&(variable, at): &(Id, usize)| Edge::towards(self.states[at].way, variable, nodes[classes[at]], 0);
        workspace.edges.extend(self.fixed.iter().map(bound));
    }
}

/// Makes a variable the union or intersection of some types. If the language has none, they stay its bounds.
fn combine(workspace: &mut Workspace, variable: Id, way: Way, members: Vec<Id>) {
    match members[..] {
        [] => {}
        [only] => workspace.link(variable, only),
        _ if workspace.rules.values.has_any(workspace.signature.features_of(operator(way))) => {
            let whole = workspace.terms.push(operator(way), positioned(members));
            workspace.link(variable, whole);
        }
        _ => workspace.edges.extend(members.into_iter().map(|member| Edge::towards(way, variable, member, 0))),
    }
}
