//! The flows from inputs to outputs, and few variables that express them.

use std::collections::BTreeSet;

use super::automaton::{Automaton, Child, Layer};
use crate::budget::{Meter, Metered};
use crate::handle::Id;
use crate::head::{Head, Label, Variance};
use crate::scheme::workspace::Workspace;

/// How many layers down a flow's proof may go before it meets other flows.
const DEEPEST_PROOF: usize = 3;

impl Automaton {
    /// Drops each flow whose input is below its output anyway, as in `'a & int -> 'a | int`.
    pub fn drop_implied_flows(&mut self, workspace: &Workspace, meter: &Meter) -> Metered<()> {
        for flow in self.flows.clone() {
            meter.tick(8)?;
            if self.is_below(workspace, flow, DEEPEST_PROOF) {
                self.flows.remove(&flow);
            }
        }
        Ok(())
    }

    fn is_below(&self, workspace: &Workspace, (input, output): (usize, usize), depth: usize) -> bool {
        let (low, high) = (&self.states[input], &self.states[output]);
        let atoms = |low: Id, high: Id| {
            let heads = workspace.constant(low).zip(workspace.constant(high));
            low == high
                || heads.is_some_and(|(a, b)| a.is_declared() && b.is_declared() && workspace.signature.is_below(a, b))
        };
        let at = |layer: &Layer, label: Label| layer.args.iter().find(|arg| arg.0 == label).map(|arg| arg.1);
        let layers = |low: &Layer, high: &Layer| {
            let needed = if low.head == Head::VARIANT { low } else { high };
            let holds = |&(label, _): &(Label, Child)| match (at(low, label), at(high, label)) {
                (Some(Child::State(a)), Some(Child::State(b))) => {
                    let flow = if label.variance() == Variance::Co { (a, b) } else { (b, a) };
                    self.flows.contains(&flow) || depth > 0 && self.is_below(workspace, flow, depth - 1)
                }
                (a, b) => a == b,
            };
            low.head == high.head
                && (low.head != Head::TUPLE || low.args.len() == high.args.len())
                && needed.args.iter().all(holds)
        };
        low.atoms.iter().any(|&a| high.atoms.iter().any(|&b| atoms(a, b)))
            || low.layers.iter().any(|a| high.layers.iter().any(|b| layers(a, b)))
    }

    /// For each state, those that it has a flow to or from, in order.
    pub fn partners(&self) -> Vec<Vec<usize>> {
        let mut partners = vec![Vec::new(); self.states.len()];
        for &(input, output) in &self.flows {
            partners[input].push(output);
            partners[output].push(input);
        }
        partners
    }

    /// The classes in which each variable stands. One variable makes all its inputs flow to all its outputs, so this
    /// is a biclique cover. The least is NP-hard to find; here states with few flows choose first.
    pub fn variables(&self, classes: &[usize]) -> Vec<Vec<usize>> {
        let mut partners = self.partners();
        partners.iter_mut().for_each(|all| all.retain(|&at| classes[at] == at));
        let mut order: Vec<usize> = (0..classes.len()).filter(|&at| classes[at] == at).collect();
        order.sort_by_key(|&at| partners[at].len());
        let (mut covered, mut variables) = (BTreeSet::new(), Vec::new());
        for state in order {
            let is_new = |a: usize, b: usize| !covered.contains(&(a.min(b), a.max(b)));
            let far: Vec<usize> = partners[state].iter().copied().filter(|&other| is_new(state, other)).collect();
            let Some(&first) = far.first() else { continue };
            let joins = |&near: &usize| {
                far.iter().all(|other| partners[near].binary_search(other).is_ok())
                    && far.iter().any(|&other| is_new(near, other))
            };
            let near: Vec<usize> = partners[first].iter().copied().filter(joins).collect();
            covered.extend(near.iter().flat_map(|&a| far.iter().map(move |&b| (a.min(b), a.max(b)))));
            variables.push([near, far].concat());
        }
        variables
    }
}
