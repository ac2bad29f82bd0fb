//! The core: one search, the same at every size. `docs/engines.md` says how it works, and why it is right.

mod agenda;
mod copies;
mod decisions;
mod finite;
mod guesses;
mod heads;
mod keys;
mod model;
mod preferences;
mod relaxation;
mod repair;
mod residue;
mod search;

use self::copies::Copies;
use self::keys::Keys;
pub(crate) use self::preferences::{Proof, Wish};
use self::search::{Outcome, Search, Stop};
use crate::budget::{Meter, Metered, Unknown};
use crate::check::check;
use crate::exact;
use crate::incidence::independent_parts;
use crate::system::{Model, Refutation, System, Verdict};

/// Decides a system, and serves the wishes first. A model that is returned has passed the checker.
pub(crate) fn decide(system: &System, wishes: &[Wish], meter: &Meter) -> Metered<(Verdict, Proof)> {
    meter.tick(system.pairs.len())?;
    let copies = Copies::of(system, wishes);
    let reduced = copies.as_ref().map(|copies| copies.apply(system));
    let (reduced, before) = (reduced.as_ref().unwrap_or(system), meter.used());
    let (mut verdict, proof) = match Search::run(reduced, wishes, Keys::default(), meter)? {
        Outcome::Decided(verdict, proof) => (verdict, proof),
        Outcome::Stopped(_) if !wishes.is_empty() => return decide(system, &[], meter),
        Outcome::Stopped(why) => (decide_parts(reduced, why, meter.used() - before, meter)?, Proof::None),
    };
    copies.inspect(|copies| copies.restore(system, &mut verdict));
    if let Verdict::Sat(model) = &mut verdict {
        check(system, model, meter)?.map_err(|_| Unknown::Rejected)?;
    }
    Ok((verdict, proof))
}

/// Keeps what has stopped the search, after `steps`, to the parts that it concerns.
fn decide_parts(system: &System, stop: Stop, steps: u64, meter: &Meter) -> Metered<Verdict> {
    let (mut parts, before) = (independent_parts(system), meter.used());
    parts.sort_by_key(Vec::len);
    let (mut model, mut undecided, mut has_stopped) = (Some(Model::free(&system.terms)), None, false);
    for (at, constraints) in parts.iter().enumerate() {
        let part = system.part(constraints.iter().copied());
        // If the others have been easy, the largest would only be stopped again.
        let is_cause = at + 1 == parts.len() && !has_stopped && meter.used() - before <= steps / 8;
        let outcome = if is_cause {
            Outcome::Stopped(stop.clone())
        } else {
            Search::run(&part.system, &[], Keys::default(), meter)?
        };
        has_stopped |= matches!(outcome, Outcome::Stopped(_));
        let verdict = match outcome {
            Outcome::Decided(verdict, _) => Ok(verdict),
            Outcome::Stopped(stop) => decide_stopped(&part.system, stop, meter),
        };
        match verdict {
            Ok(Verdict::Sat(found)) => model.iter_mut().for_each(|model| model.absorb(&found, &part.outer)),
            Ok(Verdict::Omitted) => model = None,
            Ok(Verdict::Unsat(refutation)) => return Ok(Verdict::Unsat(refutation.beyond(&part, constraints))),
            // A later part may still refute the whole.
            Err(limit @ Unknown::Limit(_)) => undecided = Some(limit),
            Err(stop) => return Err(stop),
        }
    }
    undecided.map_or_else(|| Ok(model.map_or(Verdict::Omitted, |model| Verdict::Sat(model.minimised()))), Err)
}

fn decide_stopped(system: &System, stop: Stop, meter: &Meter) -> Metered<Verdict> {
    if let Stop::Limit(limit) = stop {
        return Err(limit);
    } else if !system.rules.is_plain()
        && let Some(verdict) = relaxation::decide(system, meter)?
    {
        return Ok(verdict);
    } else if let Some(verdict) = exact::decide_by_tiuryn(system, meter)? {
        return Ok(verdict);
    }
    if matches!(stop, Stop::Outgrown) {
        // The least solution may be exponential where another is small.
        if let Outcome::Decided(verdict, _) = Search::run(system, &[], Keys::by_shape(system, meter)?, meter)? {
            return Ok(verdict);
        } else if let Some(verdict) = residue::with_plain_values(u64::MAX, system, meter)? {
            return Ok(verdict);
        } else if !system.rules.is_plain() {
            let limit = Unknown::Limit("the search outgrew its limit, and no exact procedure is known for these types");
            let endless = exact::occurs::endless_variable(system, meter)?.ok_or(limit)?;
            return Ok(Verdict::Unsat(Refutation::Near(vec![endless])));
        }
    }
    exact::decide(system, meter)
}
