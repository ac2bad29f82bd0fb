//! The papers' exact procedures, for what the search leaves. They take types that are made of constructors alone.

mod attempt;
mod choice;
mod descent;
mod flat;
mod fold;
pub(crate) mod game;
pub(crate) mod inhabit;
pub(crate) mod occurs;
pub(crate) mod sat;
pub(crate) mod sets;
pub(crate) mod shapes;
pub(crate) mod states;
mod structural;

use std::borrow::Cow;

use self::fold::Fold;
use self::inhabit::Inhabitants;
use self::states::States;
use crate::budget::{Meter, Metered, Unknown};
use crate::closure::{Closure, Purpose};
use crate::handle::Id;
use crate::head::Head;
use crate::signature::Signature;
use crate::system::{Refutation, System, Verdict};
use crate::terms::Terms;
use crate::unifier::{Labels, Unifier};

/// How often folding may fail on a structural problem before the game, which always ends, takes over.
const FOLDS_BEFORE_THE_GAME: usize = 8;

/// Tiuryn (1992), Theorems 5 and 8. `None` unless the order is a structural union of lattices.
pub(crate) fn decide_by_tiuryn(system: &System, meter: &Meter) -> Metered<Option<Verdict>> {
    if !(system.is_plain() && system.is_structural() && system.signature.has_lattices_at(system.heads(), meter)?) {
        return Ok(None);
    }
    let (closure, _) = Closure::of(system, Purpose::Check, meter)?;
    Ok(Some(match closure.conflict() {
        Some(conflict) => Verdict::Unsat(Refutation::Among(closure.trail.constraints_beneath(conflict))),
        None => shapes::fault(system, meter)?
            .map_or(Verdict::Omitted, |fault| Verdict::Unsat(Refutation::Near(fault.witnesses()))),
    }))
}

/// Polynomial refutations first, then search.
pub(crate) fn decide(system: &System, meter: &Meter) -> Metered<Verdict> {
    let Some(ranked) = Ranked::of(system) else {
        return Err(Unknown::Limit("no guess fits, and no exact procedure is known for these types"));
    };
    let mut verdict = decide_ranked(&ranked.system(system), meter)?;
    if let Verdict::Sat(model) = &mut verdict {
        ranked.restore(&mut model.graph, model.values.iter_mut());
    }
    Ok(verdict)
}

/// A signature in which each rigid variable is a constant of the order.
pub(crate) struct Ranked {
    signature: Signature,
    /// Each rigid variable with its constant. Both rise.
    heads: Vec<(Head, Head)>,
}

impl Ranked {
    /// `None` if the order cannot say all that the system does.
    pub fn of(system: &System) -> Option<Ranked> {
        let (signature, heads) = match system.signature.rigid_count() {
            _ if !system.rules.is_plain() => return None,
            0 => (system.signature.clone(), Vec::new()),
            _ => system.signature.with_rigids_as_constants()?,
        };
        Some(Ranked { signature, heads })
    }

    pub fn system<'a>(&'a self, system: &'a System) -> System<'a> {
        let mut ranked = System {
            signature: &self.signature,
            terms: Cow::Borrowed(&*system.terms),
            pairs: Cow::Borrowed(&*system.pairs),
            rules: system.rules,
        };
        if !self.heads.is_empty() {
            let constant =
                |head| self.heads.binary_search_by_key(&head, |pair| pair.0).map_or(head, |at| self.heads[at].1);
            let sides = ranked.pairs.to_mut().iter_mut().flat_map(|(low, high)| [low, high]);
            ranked.terms.to_mut().rename(sides, constant);
        }
        ranked
    }

    /// Puts the rigid variables back.
    pub fn restore<'a>(&self, graph: &'a mut Terms, values: impl Iterator<Item = &'a mut Id>) {
        if !self.heads.is_empty() {
            graph.rename(values, |head| {
                self.heads.binary_search_by_key(&head, |pair| pair.1).map_or(head, |at| self.heads[at].0)
            });
        }
    }
}

fn decide_ranked(system: &System, meter: &Meter) -> Metered<Verdict> {
    let (closure, terms) = Closure::of(system, Purpose::Check, meter)?;
    if let Some(conflict) = closure.conflict() {
        return Ok(Verdict::Unsat(Refutation::Among(closure.trail.constraints_beneath(conflict))));
    } else if let Some(fault) = shapes::fault(system, meter)? {
        return Ok(Verdict::Unsat(Refutation::Near(fault.witnesses())));
    }
    let (mut shapes, _) = Unifier::of(system, Labels::All, meter)?;
    if system.is_flat()
        && let Some(verdict) = flat::solve(system, &shapes, meter)?
    {
        return Ok(verdict);
    } else if !system.is_structural() {
        return fold(system, (terms, &closure), &shapes, usize::MAX, meter);
    }
    let is_acyclic = shapes.cycle(meter)?.is_none();
    let game = || Ok(Verdict::of(system, structural::solve(system, &shapes, meter)?));
    if structural::suits_the_game(system) && is_acyclic {
        match game() {
            Err(Unknown::Limit(_)) => {}
            decided => return decided,
        }
    }
    // Folding gives smaller types than the game, and for lattices it never fails.
    match fold(system, (terms, &closure), &shapes, FOLDS_BEFORE_THE_GAME, meter) {
        Err(Unknown::Limit(_)) => game(),
        decided => decided,
    }
}

/// `terms` is the arena in which `closure` has closed the system, without a conflict.
fn fold(
    system: &System,
    (terms, closure): (Terms, &Closure),
    shapes: &Unifier,
    patience: usize,
    meter: &Meter,
) -> Metered<Verdict> {
    let mut states = States::new(system, terms, closure, meter)?;
    let near = |variable| {
        Ok(Verdict::Unsat(Refutation::Near(Vec::from_iter(
            Some(variable).filter(|variable: &Id| variable.index() < system.terms.len()),
        ))))
    };
    if let Some(variable) = states.narrow(closure)? {
        return near(variable);
    }
    let mut inhabitants = Inhabitants::new(system.rules.recursive);
    for variable in system.terms.variables() {
        let state = states.of(variable)?;
        if !inhabitants.exist(&mut states, state)? {
            return near(variable);
        }
    }
    if !system.is_structural()
        && (shapes::fault_of_closure(system, &mut states, closure, meter)?.is_some()
            || descent::refutes(system, meter)?)
    {
        return Ok(Verdict::of(system, None));
    }
    let shapes = (!system.is_generic()).then_some(shapes);
    Ok(Verdict::of(system, Fold::new(system, &mut states, &mut inhabitants, shapes).solve(patience)?))
}
