//! The occurs check for rich types, whose shapes cannot be unified.
//!
//! If a finite type lies between two constructors, then by Whitman's condition one of its members does, and that is a
//! rigid variable or has smaller types between the arguments. So the pairs with a finite type between them are a least
//! fixed point, and a variable with a pair of bounds outside it has no value.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::budget::{Meter, Metered};
use crate::closure::{Closure, Purpose};
use crate::decompose::{Needs, bounds, decompose};
use crate::handle::Id;
use crate::head::{Features, Head, Label, Way};
use crate::system::System;
use crate::terms::{Arg, Args, Terms};

/// Supertypes can make ever larger terms. The pairs past this many are taken to have a type between them.
const MOST_PAIRS: usize = 2000;
/// How many consequences of a head are looked at.
const MOST_FLOWS: usize = 64;

/// A constructor below and one above. Either may be missing.
type Pair = [Option<Id>; 2];

struct Pairs<'a> {
    system: &'a System<'a>,
    closure: Closure,
    terms: Terms,
    known: IndexSet<Pair, FxBuildHasher>,
    meter: &'a Meter,
}

/// A variable that no finite type fits.
pub(crate) fn endless_variable(system: &System, meter: &Meter) -> Metered<Option<Id>> {
    if system.rules.recursive {
        return Ok(None);
    }
    let (closure, terms) = Closure::of(system, Purpose::Story, meter)?;
    let mut pairs = Pairs { system, closure, terms, known: IndexSet::default(), meter };
    let roots = system.terms.variables().map(|variable| Ok((variable, pairs.between([&[variable], &[variable]])?)));
    let roots: Vec<(Id, Vec<usize>)> = roots.collect::<Metered<_>>()?;
    let mut options = Vec::new();
    while let Some(&pair) = pairs.known.get_index(options.len()) {
        options.push(pairs.options(pair)?);
    }
    let mut is_finite = vec![false; options.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        meter.tick(options.len())?;
        for (at, options) in options.iter().enumerate().rev() {
            if !is_finite[at] && options.iter().any(|parts| parts.iter().all(|&part| is_finite[part])) {
                (is_finite[at], changed) = (true, true);
            }
        }
    }
    Ok(roots.into_iter().find(|(_, pairs)| pairs.iter().any(|&pair| !is_finite[pair])).map(|root| root.0))
}

impl Pairs<'_> {
    /// The pairs that a type lies between, if it is above the first types and below the second.
    fn between(&mut self, [lows, highs]: [&[Id]; 2]) -> Metered<Vec<usize>> {
        if self.known.len() >= MOST_PAIRS {
            return Ok(Vec::new());
        }
        let (lows, highs) = (self.constructors(lows, Way::Down)?, self.constructors(highs, Way::Up)?);
        let pairs = lows.iter().flat_map(|&low| highs.iter().map(move |&high| [low, high]));
        Ok(pairs.take(MOST_PAIRS).map(|pair| self.known.insert_full(pair).0).collect())
    }

    /// The constructors that lie on this side of whatever these types do; just `None` if there are none.
    fn constructors(&mut self, types: &[Id], side: Way) -> Metered<Vec<Option<Id>>> {
        let (signature, mut found) = (self.system.signature, Vec::new());
        let (mut todo, mut seen) = (types.to_vec(), FxHashSet::default());
        while let Some(ty) = todo.pop() {
            self.meter.tick(1)?;
            let ty = signature.unfolded(&mut self.terms, ty);
            match self.terms.head(ty) {
                _ if !seen.insert(ty) => {}
                None => todo.extend(self.closure.terms_beyond(&self.terms, ty, side)),
                Some(Head::CAPTURE) => todo.extend(bounds(signature, &mut self.terms, ty, side.opposite())),
                Some(head) if head == side.ordered(Head::INTERSECTION, Head::UNION).0 => {
                    todo.extend(self.terms.members(ty))
                }
                Some(head) => found.extend(head.in_order().map(|_| Some(ty))),
            }
        }
        Ok(if found.is_empty() { vec![None] } else { found })
    }

    /// For each head that fits, the pairs that its arguments lie between.
    fn options(&mut self, pair @ [low, high]: Pair) -> Metered<Vec<Vec<usize>>> {
        let signature = self.system.signature;
        self.meter.tick(signature.heads().len() + signature.rigid_count())?;
        let [floor, ceiling] = pair.map(|end| self.terms.head(end?)?.in_order());
        let fits = |&head: &Head| {
            floor.is_none_or(|floor| signature.layer.is_below(floor, head))
                && ceiling.is_none_or(|ceiling| signature.layer.is_below(head, ceiling))
        };
        for rigid in signature.rigids().map(Id::from) {
            if self.may_all_hold([low.map(|low| (low, rigid)), high.map(|high| (rigid, high))].into_iter().flatten())? {
                return Ok(vec![Vec::new()]);
            }
        }
        let mut heads: Vec<Head> = signature.heads().filter(fits).collect();
        heads.sort_by_key(|&head| !signature.is_constant(head));
        let mut options = Vec::new();
        for head in heads {
            options.extend(self.parts(pair, head)?);
            if options.last().is_some_and(Vec::is_empty) {
                break;
            }
        }
        Ok(options)
    }

    /// False if what these inequalities soon come down to, without a choice, cannot hold.
    fn may_all_hold(&mut self, flows: impl IntoIterator<Item = (Id, Id)>) -> Metered<bool> {
        let (mut all, mut next, mut parts) = (IndexSet::<_, FxBuildHasher>::from_iter(flows), 0, Vec::new());
        while let Some(&(low, high)) = all.get_index(next).filter(|_| next < MOST_FLOWS) {
            next += 1;
            match decompose(self.system.signature, &mut self.terms, (low, high), &mut parts) {
                Err(_) => return Ok(false),
                Ok(Needs::All) => all.extend(parts.iter().map(|flow| (flow.low, flow.high))),
                Ok(Needs::Any) => {}
            }
            let [lows, highs] =
                [(low, Way::Down), (high, Way::Up)].map(|(ty, side)| self.closure.terms_beyond(&self.terms, ty, side));
            self.meter.tick(1 + parts.len() + lows.len() + highs.len())?;
            all.extend(lows.iter().flat_map(|&low| highs.iter().map(move |&high| (low, high))).take(MOST_FLOWS));
        }
        Ok(true)
    }

    /// `None` if the two do not fit.
    fn flows(&mut self, pair: Option<(Id, Id)>) -> Option<Vec<(Id, Id)>> {
        let mut flows = Vec::new();
        let fits = pair.is_none_or(|pair| decompose(self.system.signature, &mut self.terms, pair, &mut flows).is_ok());
        fits.then(|| flows.iter().map(|flow| (flow.low, flow.high)).collect())
    }

    /// `None` if the head does not fit after all. Whatever is left out here only makes a finite type seem to fit.
    fn parts(&mut self, [low, high]: Pair, head: Head) -> Metered<Option<Vec<usize>>> {
        let signature = self.system.signature;
        let (form, labels): (Head, Vec<Label>) = if head.is_family() {
            let demanding = [low.filter(|_| head != Head::RECORD), high.filter(|_| head != Head::VARIANT)];
            let mut ends = demanding.into_iter().flatten().filter_map(|end| Some((self.terms.head(end)?, end)));
            let Some((form, member)) = ends.find(|(form, _)| form.in_order() == Some(head)) else {
                return Ok(Some(Vec::new()));
            };
            (form, self.terms.args(member).iter().map(|arg| arg.label).collect())
        } else {
            (head, signature.label_ids(head).to_vec())
        };
        let args: Args = labels.into_iter().map(|label| Arg { label, ty: self.terms.variable() }).collect();
        let term = if signature.is_constant(head) { head.into() } else { self.terms.push(form, args.clone()) };
        let flows = [low.map(|low| (low, term)), high.map(|high| (term, high))].map(|pair| self.flows(pair));
        // Another record, with marks, may fit where this one does not.
        if flows.contains(&None) && !head.is_family() {
            return Ok(None);
        }
        let [from_low, from_high] = flows.map(Option::unwrap_or_default);
        if !head.is_family() && !self.may_all_hold(from_high.iter().copied())? {
            return Ok(None);
        }
        let mut parts = Vec::new();
        for Arg { label, ty } in args.into_iter().filter(|arg| arg.label.is_required()) {
            let [mut lows, mut highs] = [Way::Down, Way::Up].map(|side| beside(from_high.iter().copied(), ty, side));
            // A wildcard would do, but for what the upper term asks of it.
            let is_open =
                label.is_invariant() && !head.is_family() && self.system.rules.values.has_any(Features::WILDCARDS);
            let (keeps_lows, keeps_highs) = (!is_open || !highs.is_empty(), !is_open || !lows.is_empty());
            lows.extend(beside(from_low.iter().copied(), ty, Way::Down).into_iter().filter(|_| keeps_lows));
            highs.extend(beside(from_low.iter().copied(), ty, Way::Up).into_iter().filter(|_| keeps_highs));
            parts.extend(self.between([&lows, &highs])?);
        }
        Ok(Some(parts))
    }
}

/// What some pairs put directly on one side of a variable.
pub(super) fn beside(pairs: impl Iterator<Item = (Id, Id)>, variable: Id, side: Way) -> Vec<Id> {
    let ends = pairs.map(|(low, high)| side.ordered(low, high));
    ends.filter(|&(near, _)| near == variable).map(|(_, far)| far).collect()
}
