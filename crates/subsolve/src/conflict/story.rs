//! Finding the story of a core: the simplest argument that refutes it, in the order in which a reader follows it.

use rustc_hash::FxHashSet;

use super::ConflictKind;
use crate::budget::{Budget, Meter, Metered};
use crate::closure::{Clash, Closure, Reason};
use crate::decompose::Mismatch;
use crate::engine::inhabit::{Emptiness, Inhabitants};
use crate::engine::shapes::{self, ShapeFault};
use crate::engine::states::States;
use crate::engine::{Verdict, decide};
use crate::signature::{Head, Signature};
use crate::system::System;
use crate::terms::{Label, Terms, Type};

/// A sentence lists at most this many things, and a place is described by at most this many labels.
const LONGEST_LIST: usize = 5;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Word {
    Text(String),
    Type(Type),
}

/// Text whose types are worded later, with the caller's names.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Phrase(pub Vec<Word>);

impl From<&str> for Phrase {
    fn from(text: &str) -> Phrase {
        Phrase(vec![Word::Text(text.to_owned())])
    }
}

impl From<Type> for Phrase {
    fn from(ty: Type) -> Phrase {
        Phrase(vec![Word::Type(ty)])
    }
}

macro_rules! phrase {
    ($($part:expr),*) => { Phrase([$(Phrase::from($part).0),*].concat()) };
}

#[derive(Clone, Debug)]
pub(super) struct Story {
    pub kind: ConflictKind,
    pub message: Phrase,
    /// Every constraint, at least once.
    pub steps: Vec<(u32, Phrase)>,
    /// What was found, and what was wanted.
    pub bounds: [Vec<Type>; 2],
}

/// The story of a system without a solution, and the arena that its types are in.
pub(super) fn tell(core: &System, meter: &Meter) -> (Story, Terms) {
    let mut terms = core.terms.clone().into_owned();
    // The verdict stands even if the caller's budget has ended, so a short story is owed in any case.
    let spare = Meter::new(&Budget::steps(1_000_000));
    let found = investigate(core, &mut terms, if meter.tick(0).is_ok() { meter } else { &spare });
    let mut story = found.ok().flatten().unwrap_or_else(|| {
        let variables = core.terms.all().filter(|&ty| core.terms.is_variable(ty)).map(Phrase::from).collect();
        let message = phrase!("no choice of types for ", list(variables), " satisfies these constraints together");
        Story { kind: ConflictKind::NoChoice, message, steps: Vec::new(), bounds: Default::default() }
    });
    let told: FxHashSet<u32> = story.steps.iter().map(|step| step.0).collect();
    let mut rest: Vec<(u8, u32, Phrase)> = Vec::new();
    for (constraint, &(low, high)) in (0..).zip(core.pairs.iter()).filter(|(constraint, _)| !told.contains(constraint))
    {
        let place = 1 + u8::from(story.bounds[1].contains(&high)) - u8::from(story.bounds[0].contains(&low));
        let words = if core.terms.is_variable(high) { " flows into " } else { " must be below " };
        rest.push((place, constraint, phrase!(low, words, high)));
    }
    rest.sort_by_key(|step| step.0);
    story.steps.extend(rest.into_iter().map(|(_, constraint, phrase)| (constraint, phrase)));
    (story, terms)
}

/// The story of a core in which the marked constraints ask for an instance of their lower side.
pub(super) fn list_instances(core: &System, is_instance: &[bool]) -> (Story, Terms) {
    let mut steps: Vec<(u32, Phrase)> = Vec::new();
    for (constraint, &(low, high)) in (0..).zip(core.pairs.iter()) {
        let opening = if is_instance[constraint as usize] { "an instance of " } else { "" };
        steps.push((constraint, phrase!(opening, low, " must be below ", high)));
    }
    steps.sort_by_key(|step| !is_instance[step.0 as usize]);
    let message = "no choice of types has all the instances that these constraints ask for".into();
    (
        Story { kind: ConflictKind::NoChoice, message, steps, bounds: Default::default() },
        core.terms.clone().into_owned(),
    )
}

fn investigate(core: &System, terms: &mut Terms, meter: &Meter) -> Metered<Option<Story>> {
    let mut closure = Closure::default();
    if let Some(clash) = closure.catch_up(core.signature, terms, &core.pairs, meter)? {
        return Ok(Some(Teller { signature: core.signature, terms }.flow(&closure, &clash)));
    }
    let mut states = States::new(core, terms.clone(), &closure, meter)?;
    // Recursive types first: "nothing lies between" is the better story where both are true.
    for recursive in [true, false].into_iter().filter(|&recursive| recursive || !core.recursive) {
        let mut inhabitants = Inhabitants::new(recursive);
        for variable in core.terms.all().filter(|&ty| core.terms.is_variable(ty)) {
            let state = states.of(variable)?;
            if inhabitants.exist(&mut states, state)? {
                continue;
            }
            let emptiness = inhabitants.emptiness(state);
            let bounds = match emptiness {
                Some(Emptiness::NoHead(_, state)) => states.terms_around(state)?.map(<[Type]>::to_vec),
                _ => Default::default(),
            };
            *terms = states.terms;
            let teller = Teller { signature: core.signature, terms };
            return Ok(emptiness.map(|emptiness| match emptiness {
                Emptiness::NoHead(path, _) => teller.nothing_between(variable, &path, bounds),
                Emptiness::Endless(path, cycle) => teller.infinite(variable, &path, &cycle),
            }));
        }
    }
    let teller = Teller { signature: core.signature, terms };
    let story = |kind, message, bounds| Story { kind, message, steps: Vec::new(), bounds };
    Ok(match shapes::fault(core, meter)? {
        Some(ShapeFault::Occurs(node, cycle)) => Some(teller.infinite(node, &[], &cycle)),
        Some(ShapeFault::Unrelated(a, b)) => {
            let message = phrase!("these constraints tie ", a, " to ", b, ", and no chain of subtypes links the two");
            Some(story(ConflictKind::Unrelated, message, [vec![a], vec![b]]))
        }
        None if !core.recursive
            && matches!(decide(&System { recursive: true, ..core.clone() }, meter)?, Verdict::Sat(_)) =>
        {
            let message = "only a recursive type satisfies these constraints, and types are finite".into();
            Some(story(ConflictKind::Infinite, message, Default::default()))
        }
        None => None,
    })
}

/// "a", "a and b", "a, b and c", with a count in place of a long tail.
fn list(mut items: Vec<Phrase>) -> Phrase {
    if items.len() > LONGEST_LIST {
        let more = format!("{} more", items.drain(LONGEST_LIST - 1..).count());
        items.push(more.as_str().into());
    }
    let count = items.len();
    let separator = |at: usize| {
        if at == 0 {
            ""
        } else if at + 1 == count {
            " and "
        } else {
            ", "
        }
    };
    Phrase(items.into_iter().enumerate().flat_map(|(at, item)| phrase!(separator(at), item).0).collect())
}

struct Teller<'a> {
    signature: &'a Signature,
    terms: &'a Terms,
}

/// A piece of a derivation that is still to be told.
enum Leg {
    /// An edge, whether the type travels against it, and the labels that it is under, as a link in `paths`.
    Edge(u32, bool, Option<usize>),
    /// The type has come out of a term's argument, into this node.
    Arrival(Type, Option<usize>),
}

impl Teller<'_> {
    /// "the argument of the result of `'f`", for labels given from the outside in.
    fn place(&self, root: Type, labels: &[Label]) -> Phrase {
        let function = self.signature.label_ids(Head::FUNCTION);
        let step = |&label: &Label| match label {
            _ if label == function[0] => "the argument of ".to_owned(),
            _ if label == function[1] => "the result of ".to_owned(),
            _ if label.is_position() => format!("item {} of ", label.index() + 1),
            _ if label.is_field() => format!("the field `{}` of ", self.terms.field_name(label)),
            _ => format!("the `{}` of ", self.signature.label_name(label)),
        };
        let text =
            if labels.len() > LONGEST_LIST { "a part of ".to_owned() } else { labels.iter().rev().map(step).collect() };
        phrase!(text.as_str(), root)
    }

    fn flow(&self, closure: &Closure, clash: &Clash) -> Story {
        let mut stops = self.stops(closure, clash);
        let last = stops.pop().map(|(constraint, _)| constraint);
        stops.dedup_by(|later, earlier| {
            later.0 == earlier.0 && std::mem::replace(&mut earlier.1, later.1.clone()) != Phrase::default()
        });
        let mut through: Vec<Phrase> = stops.iter().map(|(_, place)| place.clone()).collect();
        through.dedup();
        let detail = match clash.mismatch {
            Mismatch::Heads => String::new(),
            Mismatch::Field(field) => format!(", whose field `{}` it lacks", self.terms.field_name(field)),
            Mismatch::Tag(tag) => format!(", which lacks its tag `{}`", self.terms.field_name(tag)),
            Mismatch::Length => ", which has another length".to_owned(),
        };
        let message = if through.is_empty() {
            phrase!(clash.low, " is not below ", clash.high, detail.as_str())
        } else {
            phrase!(clash.low, " flows through ", list(through), ", and must be below ", clash.high, detail.as_str())
        };
        // A constraint has one step, and the end of the story matters more than a passage through it.
        let begins_there = stops.first().is_none_or(|first| Some(first.0) == last);
        stops.retain(|stop| Some(stop.0) != last);
        let mut steps = Vec::new();
        for (constraint, place) in stops {
            let opening = if steps.is_empty() && !begins_there {
                phrase!(clash.low, " comes from here, and")
            } else {
                "it".into()
            };
            steps.push((constraint, phrase!(opening, " flows into ", place)));
        }
        let (at, subject) =
            if begins_there { (0, phrase!(clash.low, " comes from here, and")) } else { (steps.len(), "it".into()) };
        last.inspect(|&last| steps.insert(at, (last, phrase!(subject.clone(), " must be below ", clash.high))));
        Story { kind: ConflictKind::Clash, message, steps, bounds: [vec![clash.low], vec![clash.high]] }
    }

    /// The constraints that the lower type of a clash crosses, each with the place where that leaves it.
    fn stops(&self, closure: &Closure, clash: &Clash) -> Vec<(u32, Phrase)> {
        let mut paths: Vec<(Label, Option<usize>)> = Vec::new();
        let place = |paths: &[(Label, Option<usize>)], node, path: Option<usize>| {
            let links = std::iter::successors(path.map(|at| paths[at]), |link| link.1.map(|at| paths[at]));
            self.place(node, &links.take(LONGEST_LIST + 1).map(|link| link.0).collect::<Vec<_>>())
        };
        let mut todo: Vec<Leg> =
            closure.clash_path(clash).into_iter().rev().map(|edge| Leg::Edge(edge, false, None)).collect();
        let (mut stops, mut expanded) = (Vec::<(u32, Phrase)>::new(), FxHashSet::default());
        while let Some(leg) = todo.pop() {
            let (edge, against, path) = match leg {
                Leg::Edge(edge, against, path) => (edge, against, path),
                Leg::Arrival(node, path) => {
                    stops.last_mut().into_iter().for_each(|stop| stop.1 = place(&paths, node, path));
                    continue;
                }
            };
            let (low, high) = closure.edge_ends(edge);
            let reached = if against { low } else { high };
            match closure.reason(edge) {
                Reason::Given(constraint) => stops.push((constraint, place(&paths, reached, path))),
                // A derivation is a graph, and as a tree it can be exponential.
                Reason::Argument { .. } if !expanded.insert(edge) => {}
                Reason::Argument { meeting, label, backwards } => {
                    let named = self.terms.is_variable(reached) && !closure.is_conduit(reached);
                    todo.extend(named.then_some(Leg::Arrival(reached, path)));
                    paths.push((label, path));
                    let mut inner = closure.path(meeting);
                    if against == backwards {
                        inner.reverse();
                    }
                    todo.extend(
                        inner.into_iter().map(|edge| Leg::Edge(edge, against != backwards, Some(paths.len() - 1))),
                    );
                }
            }
        }
        stops
    }

    fn nothing_between(&self, variable: Type, path: &[Label], bounds: [Vec<Type>; 2]) -> Story {
        let [below, above] = bounds.each_ref().map(|side| list(side.iter().map(|&ty| ty.into()).collect()));
        let demand = match bounds.each_ref().map(Vec::is_empty) {
            [false, false] => phrase!("above ", below, " and below ", above, ", and no type lies between them"),
            [false, true] => phrase!("above ", below, ", which have no common supertype"),
            [true, _] => phrase!("below ", above, ", which have no common subtype"),
        };
        let message = phrase!(self.place(variable, path), " must be ", demand);
        Story { kind: ConflictKind::NothingBetween, message, steps: Vec::new(), bounds }
    }

    fn infinite(&self, variable: Type, path: &[Label], cycle: &[Label]) -> Story {
        // The path may already have gone round the cycle, and the story starts where it enters.
        let whole = [path, cycle].concat();
        let entry = (0..path.len()).rev().take_while(|&at| whole[at] == whole[at + cycle.len()]).last();
        let entry = entry.unwrap_or(path.len());
        let [outer, inner] = [entry, entry + cycle.len()].map(|length| self.place(variable, &whole[..length]));
        let message =
            phrase!("no finite type fits ", outer, ": it must nest without end, through ", inner, " and so on");
        Story { kind: ConflictKind::Infinite, message, steps: Vec::new(), bounds: Default::default() }
    }
}
