//! Polar types (Dolan and Mycroft, 2017): each output is the union of what flows to it, and each input the
//! intersection of its uses.
//!
//! The constraints become an automaton, which is minimised and read back as a type. That is exact in a lattice of
//! recursive types. Elsewhere the result is a guess, and is used only if it is proved to be equivalent.

mod automaton;
mod closure;
mod flows;
mod write;

use self::automaton::Automaton;
use self::closure::Closed;
use super::workspace::Workspace;
use super::{Generalise, Generality, Quantify, Scheme};
use crate::budget::{Budget, Meter, Metered};
use crate::head::Features;
use crate::signature::OrderFacts;
use crate::solver::Solver;

/// The subset construction can be exponential. A scheme that needs more steps than this stays as it is.
const MOST_STEPS: u64 = 400_000;
const PROVING_STEPS: u64 = 2_000_000;

impl<O: Clone> Solver<O> {
    /// An equivalent scheme that reads better, if one is found.
    pub(super) fn polar(
        &mut self,
        scheme: &Scheme<O>,
        options: &Generalise,
        meter: &Meter,
    ) -> Metered<Option<Scheme<O>>> {
        let (rules, template) = (self.all_rules(), &scheme.template);
        let has = [Features::UNIONS, Features::INTERSECTIONS].map(|operator| rules.values.has_any(operator));
        let is_bounded = scheme.is_constrained() || !template.equations.is_empty();
        let may_shrink =
            has.contains(&true) || rules.recursive && is_bounded && OrderFacts::of(&self.signature).has_joins;
        if !may_shrink || options.discrete || scheme.contradictory || scheme.free_variables().next().is_some() {
            return Ok(None);
        }
        let is_lattice = has == [true; 2];
        // Without the operator, a value that suits two terms of one head has that head itself.
        let merges = has.map(|has| !has || is_lattice && options.no_overloads);
        let before = self.snapshot();
        let found = meter.within(MOST_STEPS, |meter| self.through_automaton(scheme, merges, meter));
        self.rollback(before);
        let Some(polar) = found?.flatten() else { return Ok(None) };
        let covers =
            |a, b| self.is_more_general(a, b, Generality::Subsumption, &Budget::steps(PROVING_STEPS)) == Ok(true);
        let is_right = if is_lattice {
            rules.recursive || !is_bounded || covers(scheme, &polar)
        } else {
            polar.weight() < scheme.weight() && covers(scheme, &polar) && covers(&polar, scheme)
        };
        Ok(is_right.then_some(polar))
    }

    fn through_automaton(
        &mut self,
        scheme: &Scheme<O>,
        merges: [bool; 2],
        meter: &Meter,
    ) -> Metered<Option<Scheme<O>>> {
        let template = &scheme.template;
        let origins: Vec<O> = template.constraints.iter().chain(&template.equations).map(|all| all.2.clone()).collect();
        let (level, signature) = (self.enter_level(), self.signature.clone());
        let exposed = self.expose(scheme);
        for (&(low, high), origin) in exposed.constraints.iter().zip(&origins) {
            self.subtype(low, high, origin.clone());
        }
        let recursions = exposed.recursions.iter().flat_map(|(variable, body)| [variable.id, body.id]);
        let roots: Vec<_> = [exposed.ty.id].into_iter().chain(recursions).collect();
        let mut workspace = Workspace::load(self, &signature, &level, &roots, &Generalise::default());
        let recursions = workspace.roots.split_off(1);
        let Some(closed) = Closed::of(&mut workspace, &recursions, meter)? else { return Ok(None) };
        let mut automaton = Automaton::of(&workspace, &closed, merges, meter)?;
        automaton.drop_implied_flows(&workspace, meter)?;
        automaton.write(&automaton.classes(meter)?, &mut workspace);
        // A scheme without constraints has no origin to give to one, and would gain nothing by it.
        if origins.is_empty() && !workspace.edges.is_empty()
            || !workspace.rules.recursive && workspace.on_cycles(&[]).contains(&true)
        {
            return Ok(None);
        }
        let (template, body) = workspace.export(Quantify::All, true, || self.fresh()).scheme(0, &origins);
        Ok(Some(Scheme { template, body, signature: scheme.signature.clone(), ..*scheme }))
    }
}

impl<O> Scheme<O> {
    /// About how long it is to read.
    fn weight(&self) -> usize {
        self.template.args.len() + 4 * self.template.constraints.len()
    }
}
