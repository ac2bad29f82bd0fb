//! The engines, and the choice among them. `docs/engines.md` says what each decides, and why it is right.

mod attempt;
mod choice;
mod chooser;
mod domains;
mod families;
mod flat;
mod flatten;
mod fold;
pub(crate) mod game;
mod grow;
pub(crate) mod inhabit;
mod paths;
mod peel;
pub(crate) mod sat;
mod search;
pub(crate) mod sets;
pub(crate) mod shapes;
mod spread;
pub(crate) mod states;
mod structural;
mod sweep;
#[cfg(test)]
mod tests;

use self::flat::Taste;
use self::fold::Fold;
use self::inhabit::Inhabitants;
use self::shapes::{Labels, Shapes};
use self::states::States;
use crate::budget::{Meter, Metered, Unknown};
use crate::check::check;
use crate::closure::Closure;
use crate::incidence::{Incidence, User};
use crate::system::{Model, System};
use crate::terms::{Terms, Type};

/// How often folding may fail on a structural problem before the game, which always ends, takes over.
const FOLDS_BEFORE_THE_GAME: usize = 8;
/// Folding finds lower types than spreading and growing do, but is too slow for larger problems than this.
const LARGEST_SMALL: usize = 1000;
/// For each unit of a system's size, the steps that may go into refuting a part of it on a guess.
const STEPS_ON_SUSPECTS: u64 = 20;
/// Likewise for flattening, whose search may be hard only because of its own guesses.
const STEPS_ON_SKELETONS: u64 = 50;
/// A sample of a system is its first few constraints, and this fraction of the rest.
const FIRST_FEW: usize = 4096;
const FIRST_SHARE: usize = 128;

pub(crate) enum Verdict {
    Sat(Model),
    Unsat(Refutation),
}

impl Verdict {
    fn of(system: &System, model: Option<Model>) -> Verdict {
        model.map_or_else(|| Verdict::Unsat(Refutation::Among((0..system.pairs.len() as u32).collect())), Verdict::Sat)
    }
}

/// Where to look for a core.
pub(crate) enum Refutation {
    /// These constraints have no solution.
    Among(Vec<u32>),
    /// Nor have those tied to these nodes, and the fault is likely near them.
    Near(Vec<Type>),
}

/// Decides a system. A model that is returned has passed the checker.
pub(crate) fn decide(system: &System, meter: &Meter) -> Metered<Verdict> {
    let mut verdict = match decide_easy(system, meter)? {
        Some(verdict) => verdict,
        None => decide_parts(system, meter)?,
    };
    if let Verdict::Sat(model) = &mut verdict {
        check(system, model, meter)?.map_err(|_| Unknown::Rejected)?;
    }
    Ok(verdict)
}

/// The near-linear engines. `None` if they cannot tell.
fn decide_easy(system: &System, meter: &Meter) -> Metered<Option<Verdict>> {
    let is_small = system.size() <= LARGEST_SMALL;
    if !is_small && let Some(verdict) = decide_large(system, meter)? {
        return Ok(Some(verdict));
    }
    let swept = if is_small && system.is_flat() { sweep::solve(system, meter)? } else { None };
    let peeled = if swept.is_some() { swept } else { peel_with(system, Taste::Nearest, meter)? };
    if peeled.is_some() || is_small { Ok(peeled) } else { decide_without_levels(system, meter) }
}

/// The first tries at a large system.
fn decide_large(system: &System, meter: &Meter) -> Metered<Option<Verdict>> {
    if let Some(verdict) = paths::decide_merged(system, meter)? {
        return Ok(Some(verdict));
    }
    // Flattening has a table of the heads. And peeling keeps the fields that nothing asks for, where it applies.
    let is_dwarfed = system.size() < system.signature.order().len();
    if is_dwarfed || system.is_generic() || (system.has_fields() && !starts_with_cycle(system, meter)?) {
        return Ok(None);
    }
    match meter.within(STEPS_ON_SKELETONS * system.size() as u64, |meter| flatten::solve(system, meter)) {
        Ok(Some(Ok(model))) => Ok(Some(Verdict::Sat(model))),
        Ok(Some(Err(suspects))) if is_refuted_by(system, &suspects, meter)? => {
            Ok(Some(Verdict::Unsat(Refutation::Among(suspects))))
        }
        Ok(_) | Err(Unknown::Limit(_)) => Ok(None),
        Err(stop) => Err(stop),
    }
}

/// Whether the first few constraints already put a shape within itself.
fn starts_with_cycle(system: &System, meter: &Meter) -> Metered<bool> {
    let count = system.pairs.len().min(FIRST_FEW + system.pairs.len() / FIRST_SHARE);
    Ok(Shapes::new(&system.part(0..count as u32).system, Labels::All, meter)?.depths().is_none())
}

/// For a large system that peeling has left open. A fault is sought near where it shows, before any costly search.
fn decide_without_levels(system: &System, meter: &Meter) -> Metered<Option<Verdict>> {
    // In a structural problem, a cycle of shapes is one in every solution.
    let mut may_grow = system.recursive || !system.is_structural();
    if !system.is_generic() {
        match spread::solve(system, Taste::Nearest, meter)? {
            Ok(model) => return Ok(Some(Verdict::Sat(model))),
            Err(failure) if is_refuted_by(system, &failure.suspects, meter)? => {
                return Ok(Some(Verdict::Unsat(Refutation::Among(failure.suspects))));
            }
            Err(failure) => may_grow &= system.recursive || !failure.kept_growing,
        }
    }
    if let Some(fault) = shapes::fault(system, meter)? {
        return Ok(Some(Verdict::Unsat(Refutation::Near(fault.witnesses()))));
    }
    Ok(if may_grow { grow::solve(system, Taste::Nearest, meter)?.map(Verdict::Sat) } else { None })
}

/// Whether these constraints are at most half of all, and are soon found to have no solution.
fn is_refuted_by(system: &System, suspects: &[u32], meter: &Meter) -> Metered<bool> {
    if suspects.len() > system.pairs.len() / 2 {
        return Ok(false);
    }
    let part = system.part(suspects.iter().copied());
    match meter.within(STEPS_ON_SUSPECTS * system.size() as u64, |meter| decide(&part.system, meter)) {
        Err(Unknown::Limit(_)) => Ok(false),
        verdict => Ok(matches!(verdict?, Some(Verdict::Unsat(_)))),
    }
}

fn peel_with(system: &System, taste: Taste, meter: &Meter) -> Metered<Option<Verdict>> {
    if system.is_generic() {
        return Ok(None);
    }
    let shapes = Shapes::new(system, Labels::All, meter)?;
    shapes.depths().map_or(Ok(None), |depths| peel::solve(system, (&shapes, &depths), taste, meter))
}

/// The lists of constraints that share no variable with one another.
pub(crate) fn independent_parts(system: &System) -> Vec<Vec<u32>> {
    let incidence = Incidence::of(&system.terms, &system.pairs);
    let mut walk = incidence.walk(&system.terms, &system.pairs);
    let part_of = |constraint| {
        walk.seed(User::Constraint(constraint));
        let mut part: Vec<u32> = walk.by_ref().collect();
        part.sort_unstable();
        (!part.is_empty()).then_some(part)
    };
    (0..system.pairs.len() as u32).filter_map(part_of).collect()
}

/// Keeps the costly engines to the parts that need them.
fn decide_parts(system: &System, meter: &Meter) -> Metered<Verdict> {
    let parts = independent_parts(system);
    let mut model = Model { graph: system.terms.sibling(), values: Vec::new() };
    model.values = system.terms.all().map(|_| model.graph.variable()).collect();
    let mut undecided = None;
    for constraints in &parts {
        let part = system.part(constraints.iter().copied());
        let easy = if parts.len() > 1 { decide_easy(&part.system, meter)? } else { None };
        match easy.map_or_else(|| decide_hard(&part.system, meter), Ok) {
            Ok(Verdict::Sat(found)) => model.absorb(&found, &part.outer),
            Ok(Verdict::Unsat(Refutation::Near(nodes))) => {
                return Ok(Verdict::Unsat(Refutation::Near(
                    nodes.iter().map(|node| node.through(&part.outer)).collect(),
                )));
            }
            Ok(Verdict::Unsat(Refutation::Among(inner))) => {
                return Ok(Verdict::Unsat(Refutation::Among(
                    inner.iter().map(|&at| constraints[at as usize]).collect(),
                )));
            }
            // A later part may still refute the whole.
            Err(limit @ Unknown::Limit(_)) => undecided = Some(limit),
            Err(stop) => return Err(stop),
        }
    }
    undecided.map_or_else(|| Ok(Verdict::Sat(model.minimised())), Err)
}

/// Decides one connected part that peeling has left open: polynomial refutations first, then search.
fn decide_hard(system: &System, meter: &Meter) -> Metered<Verdict> {
    let may_spread = system.size() > LARGEST_SMALL && !system.is_structural() && !system.is_generic();
    if may_spread && let Ok(model) = spread::solve(system, Taste::FewestLabels, meter)? {
        return Ok(Verdict::Sat(model));
    }
    let (mut closure, mut terms) = (Closure::default(), system.terms.clone().into_owned());
    if let Some(clash) = closure.catch_up(system.signature, &mut terms, &system.pairs, meter)? {
        return Ok(Verdict::Unsat(Refutation::Among(crate::conflict::derivation(&closure, &clash))));
    }
    if shapes::fault(system, meter)?.is_some() {
        return Ok(Verdict::of(system, None));
    }
    if !system.is_structural() {
        let mut modest = peel_with(system, Taste::FewestLabels, meter)?;
        if modest.is_none() && system.size() > LARGEST_SMALL {
            modest = grow::solve(system, Taste::FewestLabels, meter)?.map(Verdict::Sat);
        }
        return modest.map_or_else(|| fold(system, terms, &closure, usize::MAX, meter), Ok);
    }
    // Without a cycle of shapes, peeling has stopped only because the types are large.
    if structural::suits_the_game(system) && Shapes::new(system, Labels::All, meter)?.depths().is_some() {
        match game(system, meter) {
            Err(Unknown::Limit(_)) => {}
            decided => return decided,
        }
    }
    // Folding gives smaller types than the game, and for lattices it never fails.
    match fold(system, terms, &closure, FOLDS_BEFORE_THE_GAME, meter) {
        Err(Unknown::Limit(_)) => game(system, meter),
        decided => decided,
    }
}

/// `terms` is the arena in which `closure` has closed the system, without a clash.
fn fold(system: &System, terms: Terms, closure: &Closure, patience: usize, meter: &Meter) -> Metered<Verdict> {
    let mut states = States::new(system, terms, closure, meter)?;
    if let Some(variable) = states.narrow(closure)? {
        return Ok(Verdict::Unsat(Refutation::Near(vec![variable])));
    }
    let mut inhabitants = Inhabitants::new(system.recursive);
    for variable in system.terms.all().filter(|&ty| system.terms.is_variable(ty)) {
        let state = states.of(variable)?;
        if !inhabitants.exist(&mut states, state)? {
            return Ok(Verdict::Unsat(Refutation::Near(vec![variable])));
        }
    }
    let shapes = (!system.is_generic()).then(|| Shapes::new(system, Labels::All, meter)).transpose()?;
    Ok(Verdict::of(system, Fold::new(system, &mut states, &mut inhabitants, shapes.as_ref()).solve(patience)?))
}

/// The system is structural, its shapes unify, and no two of its constants clash.
fn game(system: &System, meter: &Meter) -> Metered<Verdict> {
    Ok(Verdict::of(system, structural::solve(system, &Shapes::new(system, Labels::All, meter)?, meter)?))
}
