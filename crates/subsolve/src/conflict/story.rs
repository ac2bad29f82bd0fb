//! Finding the story of a core: the simplest argument that refutes it, in the order in which a reader follows it.

use rustc_hash::FxHashSet;

use super::ConflictKind;
use super::clash::{self, Place};
use super::phrase::{Phrase, list, phrase, within};
use crate::budget::{Budget, Meter, Metered};
use crate::closure::{Closure, Propagator, Purpose};
use crate::decide::decide;
use crate::exact::Ranked;
use crate::exact::inhabit::{Emptiness, Inhabitants};
use crate::exact::shapes::{self, ShapeFault};
use crate::exact::states::States;
use crate::handle::Id;
use crate::head::{Label, Way};
use crate::system::{Rules, System, Verdict};
use crate::terms::Terms;

#[derive(Clone, Debug)]
pub(super) struct Story {
    pub kind: ConflictKind,
    pub message: Phrase,
    /// Every constraint, at least once.
    pub steps: Vec<(u32, Phrase)>,
    /// What was found, and what was wanted.
    pub bounds: [Vec<Id>; 2],
    pub place: Option<Place>,
}

impl Story {
    pub fn new(kind: ConflictKind, message: Phrase, bounds: [Vec<Id>; 2]) -> Story {
        Story { kind, message, steps: Vec::new(), bounds, place: None }
    }
}

/// The story of a system without a solution, and the arena that its types are in.
pub(super) fn tell(core: &System, meter: &Meter) -> (Story, Terms) {
    // The verdict stands even if the caller's budget has ended, so a short story is owed in any case.
    let spare = Meter::new(&Budget::steps(1_000_000));
    let found =
        (!core.rules.has_instances).then(|| investigate(core, if meter.tick(0).is_ok() { meter } else { &spare }));
    let (mut story, terms) = found.and_then(Result::ok).flatten().unwrap_or_else(|| {
        let variables = list(core.terms.variables().map(Phrase::from).collect());
        let message = match core.rules.has_instances {
            true => "no choice of types has all the instances that these constraints ask for".into(),
            false if variables.0.is_empty() => "these constraints hold for no choice among their members".into(),
            false => phrase!("no choice of types for ", variables, " satisfies these constraints together"),
        };
        (Story::new(ConflictKind::NoChoice, message, Default::default()), core.terms.clone().into_owned())
    });
    let told: FxHashSet<u32> = story.steps.iter().map(|step| step.0).collect();
    let generals = crate::instance::generals(core);
    let mut rest: Vec<(u8, u32, Phrase)> = Vec::new();
    for (constraint, &(low, high)) in (0..).zip(core.pairs.iter()).filter(|(constraint, _)| !told.contains(constraint))
    {
        let place = 1 + u8::from(story.bounds[1].contains(&high)) - u8::from(story.bounds[0].contains(&low));
        let words = if core.terms.is_variable(high) { " flows into " } else { " must be below " };
        rest.push(match generals.get(&low) {
            Some(&general) => (0, constraint, phrase!("an instance of ", general, " must be below ", high)),
            None => (place, constraint, phrase!(low, words, high)),
        });
    }
    rest.sort_by_key(|step| step.0);
    story.steps.extend(rest.into_iter().map(|(_, constraint, phrase)| (constraint, phrase)));
    (story, terms)
}

fn investigate(core: &System, meter: &Meter) -> Metered<Option<(Story, Terms)>> {
    let mut propagator =
        Propagator::new(core.signature, core.rules, core.terms.clone().into_owned(), Closure::new(Purpose::Story));
    propagator.catch_up(&core.pairs, meter)?;
    if let Some(story) = clash::story(&mut propagator, meter)? {
        return Ok(Some((story, propagator.terms)));
    }
    if let Some(ranked) = Ranked::of(core)
        && let Some((mut story, mut terms)) = without_a_clash(&ranked.system(core), meter)?
    {
        let worded = story
            .message
            .0
            .iter_mut()
            .filter_map(|word| if let super::Word::Type(ty) = word { Some(ty) } else { None });
        ranked.restore(&mut terms, worded.chain(story.bounds.iter_mut().flatten()));
        return Ok(Some((story, terms)));
    }
    let has_solution =
        |system: &System| Ok(matches!(decide(system, meter), Ok(Verdict::Sat(_))) && meter.tick(0).map(|()| true)?);
    let mut unscoped = core.clone();
    unscoped.terms.to_mut().extras().ages = vec![u32::MAX];
    let story = if core.signature.rigid_facts().has_scopes && has_solution(&unscoped)? {
        let scoped = core.heads().filter(|&head| core.signature.rigid(head).is_some_and(|rigid| rigid.scope > 0));
        let rigids: Vec<Id> = scoped.max().map(Id::from).into_iter().collect();
        let named = rigids.first().map_or("a rigid variable".into(), |&rigid| Phrase::from(rigid));
        Story::new(ConflictKind::Escape, phrase!(named, " would escape its scope"), [rigids, Vec::new()])
    } else if !core.rules.recursive
        && has_solution(&System { rules: Rules { recursive: true, ..core.rules }, ..core.clone() })?
    {
        let message = "only a recursive type satisfies these constraints, and types are finite".into();
        Story::new(ConflictKind::Infinite, message, Default::default())
    } else {
        let (closure, terms) = Closure::of(core, Purpose::Check, meter)?;
        let facts = closure.conflict().map(|conflict| closure.trail.beneath(conflict, |_| true)).unwrap_or_default();
        let cut = facts
            .into_iter()
            .map(|fact| closure.trail[fact])
            .find(|fact| fact.kind == crate::closure::facts::Kind::Cut);
        let Some(variable) = cut.map(|cut| cut.a).filter(|variable| variable.index() < core.terms.len()) else {
            return Ok(None);
        };
        let bounds = [Way::Down, Way::Up].map(|way| closure.terms_beyond(&terms, variable, way));
        return Ok(Some((nothing_between(variable.into(), bounds), terms)));
    };
    Ok(Some((story, propagator.terms)))
}

/// The stories that the exact engines can tell.
fn without_a_clash(core: &System, meter: &Meter) -> Metered<Option<(Story, Terms)>> {
    let (closure, terms) = Closure::of(core, Purpose::Story, meter)?;
    let mut states = States::new(core, terms, &closure, meter)?;
    let place =
        |terms: &Terms, root: Id, labels: &[Label]| phrase!(within(core.signature, terms, labels).as_str(), root);
    let infinite = |terms: &Terms, variable: Id, path: &[Label], cycle: &[Label]| {
        // The path may already have gone round the cycle, and the story starts where it enters.
        let whole = [path, cycle].concat();
        let entry = (0..path.len()).rev().take_while(|&at| whole[at] == whole[at + cycle.len()]).last();
        let entry = entry.unwrap_or(path.len());
        let [outer, inner] = [entry, entry + cycle.len()].map(|length| place(terms, variable, &whole[..length]));
        let message =
            phrase!("no finite type fits ", outer, ": it must nest without end, through ", inner, " and so on");
        Story::new(ConflictKind::Infinite, message, Default::default())
    };
    // Recursive types first: "nothing lies between" is the better story where both are true.
    for recursive in [true, false].into_iter().filter(|&recursive| recursive || !core.rules.recursive) {
        let mut inhabitants = Inhabitants::new(recursive);
        for variable in core.terms.variables() {
            let state = states.of(variable)?;
            let story = match (inhabitants.exist(&mut states, state)?, inhabitants.emptiness(state)) {
                (true, _) => continue,
                (_, None) => return Ok(None),
                (_, Some(Emptiness::NoHead(path, state))) => {
                    let bounds = states.terms_around(state)?.map(<[Id]>::to_vec);
                    nothing_between(place(&states.terms, variable, &path), bounds)
                }
                (_, Some(Emptiness::Endless(path, cycle))) => infinite(&states.terms, variable, &path, &cycle),
            };
            return Ok(Some((story, states.terms)));
        }
    }
    let story = shapes::fault(core, meter)?.map(|fault| match fault {
        ShapeFault::Occurs(node, cycle) => infinite(&states.terms, node, &[], &cycle),
        ShapeFault::Unrelated(a, b) => {
            let message = phrase!("these constraints tie ", a, " to ", b, ", and no chain of subtypes links the two");
            Story::new(ConflictKind::Unrelated, message, [vec![a], vec![b]])
        }
    });
    Ok(story.map(|story| (story, states.terms)))
}

fn nothing_between(place: Phrase, bounds: [Vec<Id>; 2]) -> Story {
    let [below, above] = bounds.each_ref().map(|side| list(side.iter().map(|&ty| ty.into()).collect()));
    let demand = match bounds.each_ref().map(Vec::is_empty) {
        [false, false] => phrase!("above ", below, " and below ", above, ", and no type lies between them"),
        [false, true] => phrase!("above ", below, ", which have no common supertype"),
        [true, _] => phrase!("below ", above, ", which have no common subtype"),
    };
    Story::new(ConflictKind::NothingBetween, phrase!(place, " must be ", demand), bounds)
}
