//! The story of a clash: how a type flows to one that it is not below, and where in the two they differ.

use rustc_hash::FxHashSet;

use super::ConflictKind;
use super::phrase::{LONGEST_LIST, Phrase, list, phrase, within};
use super::story::Story;
use crate::budget::{Meter, Metered};
use crate::closure::Propagator;
use crate::closure::facts::{FactId, Kind, as_given};
use crate::decompose::{Flow, Misfit, decompose, flattened, may_hold};
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::{Head, Label, Way};

/// Of the members that do not fit, this many are told of.
const MEMBERS_TOLD: usize = 3;
/// How many choices within one another are tried for a story.
const DEEPEST_CHOICE: usize = 3;

/// Where two types differ.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub whole: (Id, Id),
    pub path: Vec<(Head, Label)>,
    pub parts: (Id, Id),
    /// `None` if several members fit on their face, and none in full.
    pub misfit: Option<Misfit>,
    pub suggestion: Option<Label>,
}

/// A piece of a derivation that is still to be told.
enum Leg {
    /// A link, whether the type travels against it, and the labels that it is under, as an index of `paths`.
    Link(FactId, bool, Option<usize>),
    /// The type has come out of a term's argument, into this node.
    Arrival(Id, Option<usize>),
}

/// The story, if the closure has a conflict or a choice whose every way brings one.
pub(super) fn story(closure: &mut Propagator, meter: &Meter) -> Metered<Option<Story>> {
    let Some((pair, failures)) = Teller(closure).failure(0, DEEPEST_CHOICE, meter)? else { return Ok(None) };
    Ok(Some(Teller(closure).flow(pair, failures)))
}

struct Teller<'p, 'a>(&'p mut Propagator<'a>);

/// A way of a choice that has failed, with how deep it came and the two parts that differ.
struct Failure {
    way: (Id, Id),
    depth: usize,
    parts: (Id, Id),
    detail: Phrase,
}

impl Teller<'_, '_> {
    /// A pair that fails; if it is one of the choices from `first` on, with the failure of each way.
    fn failure(&mut self, first: usize, depth: usize, meter: &Meter) -> Metered<Option<(FactId, Vec<Failure>)>> {
        if let Some(conflict) = self.0.conflict() {
            return Ok(Some((conflict, Vec::new())));
        }
        let choices = if depth == 0 { Vec::new() } else { self.0.choices[first..].to_vec() };
        'choices: for choice in choices {
            let mut failures = Vec::new();
            for way in choice.ways {
                let (mark, known) = (self.0.mark(), self.0.choices.len());
                self.0.add(way.0, way.1, [choice.pair, NONE, NONE], 0);
                self.0.propagate(meter)?;
                let failed = self.failure(known, depth - 1, meter)?.map(|(pair, inner)| {
                    let place = self.place(pair, inner.is_empty());
                    Failure { way, depth: place.path.len(), parts: place.parts, detail: self.detail(&place) }
                });
                self.0.rollback(mark);
                self.0.choices.truncate(known);
                self.0.take_in_nodes();
                let Some(failed) = failed else { continue 'choices };
                failures.push(failed);
            }
            failures.sort_by_key(|failure| std::cmp::Reverse(failure.depth));
            return Ok(Some((choice.pair, failures)));
        }
        Ok(None)
    }

    fn ends(&self, fact: FactId) -> (Id, Id) {
        (self.0.trail[fact].a, self.0.trail[fact].b)
    }

    /// The chain that brings the two sides of a pair together, from the lower up. Each link has one reason.
    fn links(&self, pair: FactId) -> Vec<FactId> {
        let (trail, why) = (&self.0.trail, self.0.trail[pair].why);
        if why[2] == NONE {
            return vec![pair];
        }
        let bounds =
            std::iter::successors(Some(why[2]), |&bound| Some(trail[bound].why[1]).filter(|&next| next != NONE));
        std::iter::once(why[0]).chain(bounds.map(|bound| trail[bound].why[0])).collect()
    }

    /// The fact that a link was taken from, and how; `None` if it is a constraint.
    fn source(&mut self, link: FactId) -> Option<(FactId, Option<Flow>)> {
        let source = Some(self.0.trail[link].why[0]).filter(|&reason| as_given(reason).is_none())?;
        let (mut flows, pair, (low, high), signature) =
            (Vec::new(), self.ends(source), self.ends(link), self.0.signature);
        _ = decompose(signature, &mut self.0.terms, pair, &mut flows);
        self.0.take_in_nodes();
        // A capture or an alias may have given way to what it stands for, so one end may differ.
        let likeness = |flow: &Flow| u8::from(flow.low == low) + u8::from(flow.high == high);
        Some((source, flows.into_iter().rev().max_by_key(likeness).filter(|flow| flow.label.is_some())))
    }

    /// Climbs from a pair that fails to the whole types. Through variables it follows the last link that has a source.
    fn place(&mut self, pair: FactId, is_plain: bool) -> Place {
        let (parts, signature) = (self.ends(pair), self.0.signature);
        let misfit = is_plain
            .then(|| decompose(signature, &mut self.0.terms, parts, &mut Vec::new()).err().unwrap_or(Misfit::Heads));
        self.0.take_in_nodes();
        let (mut whole, mut path) = (pair, Vec::new());
        while let Some((source, flow)) = self.links(whole).into_iter().rev().find_map(|link| self.source(link)) {
            let head = self.0.terms.head(self.ends(source).1).and_then(Head::in_order);
            path.extend(head.zip(flow.and_then(|flow| flow.label)));
            whole = source;
        }
        path.reverse();
        let suggestion = match misfit {
            Some(Misfit::Field(label)) => self.nearest_label(label, parts),
            Some(Misfit::Tag(label)) => self.nearest_label(label, (parts.1, parts.0)),
            _ => None,
        };
        Place { whole: self.ends(whole), path, parts, misfit, suggestion }
    }

    /// The label of `giver` that is spelt most like a missing one, and that `asker` does not ask for too.
    fn nearest_label(&mut self, missing: Label, (giver, asker): (Id, Id)) -> Option<Label> {
        let (signature, terms) = (self.0.signature, &mut self.0.terms);
        let (own, family) = (terms.head(giver)?.in_order()?, terms.head(asker)?.in_order()?);
        let args = crate::terms::Args::from_slice(terms.args(giver));
        let row = if own.is_family() { args } else { signature.args_as(terms, (own, &args), family)? };
        let name = terms.field_name(missing).to_lowercase();
        let spare = row.iter().map(|arg| arg.label).filter(|&label| terms.arg(asker, label).is_none());
        let distances =
            spare.map(|label| (strsim::osa_distance(&name, &terms.field_name(label).to_lowercase()), label));
        distances.filter(|&(distance, _)| 3 * distance <= name.chars().count()).min().map(|(_, label)| label)
    }

    /// What follows "`a` is not below `b`".
    fn detail(&self, place: &Place) -> Phrase {
        let name = |label| self.0.terms.field_name(label);
        let text = match place.misfit {
            None | Some(Misfit::Heads) => String::new(),
            Some(Misfit::Field(field)) => format!(", whose field `{}` it lacks", name(field)),
            Some(Misfit::Tag(tag)) => format!(", which lacks its tag `{}`", name(tag)),
            Some(Misfit::Length) => ", which has another length".to_owned(),
            Some(Misfit::Optional(field)) if field.is_optional() => {
                format!(", whose mutable field `{}` may be removed", name(field))
            }
            Some(Misfit::Optional(field)) => format!(", whose field `{}` it may lack", name(field)),
            Some(Misfit::Immutable(field)) => format!(", whose field `{}` is mutable", name(field)),
            Some(Misfit::Inexact(Some(field))) => format!(", which is exact and has no field `{}`", name(field)),
            Some(Misfit::Inexact(None)) => ", which is exact".to_owned(),
        };
        let hint = place.suggestion.map(|label| format!(" (the nearest is `{}`)", name(label)));
        (text + &hint.unwrap_or_default()).as_str().into()
    }

    /// Why no member of a union above, or of an intersection below, fits. Those that came furthest are first.
    fn members(&mut self, (low, high): (Id, Id), failures: Vec<Failure>) -> Phrase {
        let signature = self.0.signature;
        let [lows, highs] = [(low, Head::INTERSECTION), (high, Head::UNION)]
            .map(|(ty, operator)| flattened(signature, &mut self.0.terms, ty, operator));
        let (members, way) = if highs.len() > 1 { (highs, Way::Up) } else { (lows, Way::Down) };
        let mut reasons: Vec<Phrase> = Vec::new();
        for Failure { way: tried, parts, detail, .. } in failures.iter().take(MEMBERS_TOLD) {
            let member = if tried.0 == low { tried.1 } else { tried.0 };
            let opening = if parts == tried { Phrase::default() } else { phrase!("for ", member, ", ") };
            reasons.push(phrase!(
                if reasons.is_empty() { ": " } else { "; " },
                opening,
                parts.0,
                " is not below ",
                parts.1,
                detail.clone()
            ));
        }
        if members.len() < 2 {
            return Phrase(reasons.into_iter().flat_map(|reason| reason.0).collect());
        }
        let untold = members.len() - reasons.len().min(members.len());
        let rest = match (reasons.is_empty(), untold) {
            (true, _) => self
                .nearest_member(&members, way.ordered(low, high).0)
                .map(|member| phrase!(" (the nearest is ", member, ")")),
            (false, 0) => None,
            (false, _) => Some(format!("; and so on for {untold} more").as_str().into()),
        };
        phrase!(", and no member fits", Phrase(reasons.into_iter().chain(rest).flat_map(|reason| reason.0).collect()))
    }

    /// The member that is related to a type the other way round, or else is spelt most like it.
    fn nearest_member(&mut self, members: &[Id], ty: Id) -> Option<Id> {
        let (signature, terms) = (self.0.signature, &mut self.0.terms);
        let related = members
            .iter()
            .copied()
            .find(|&member| may_hold(signature, terms, member, ty) || may_hold(signature, terms, ty, member));
        let name = |ty: Id| ty.constant().map(|head| signature.name(head));
        let distance = |&member: &Id| Some((strsim::osa_distance(name(ty)?, name(member)?), member));
        let spelt = || {
            members
                .iter()
                .filter_map(distance)
                .filter(|&(distance, _)| 3 * distance < name(ty).map_or(0, str::len))
                .min()
        };
        related.or_else(|| Some(spelt()?.1))
    }

    /// How the parts that differ lie in the whole types.
    fn context(&self, Place { whole, path, parts, .. }: &Place, is_direct: bool) -> Phrase {
        let (signature, terms) = (self.0.signature, &self.0.terms);
        let invariant = path.iter().rev().find(|(_, label)| label.is_invariant());
        let is_whole = |ty: Id| !terms.is_variable(ty);
        if whole == parts || !is_whole(whole.0) || !is_whole(whole.1) || !(is_direct || invariant.is_some()) {
            return Phrase::default();
        }
        let labels: Vec<Label> = path.iter().map(|segment| segment.1).collect();
        let place = within(signature, terms, &labels);
        let place = place.strip_suffix(" of ").map(|place| format!(": they differ at {place}"));
        let variance = invariant.map(|&(head, label)| match label.is_field() {
            true => format!(", and the field `{}` is mutable", terms.field_name(label)),
            false => format!(", and `{}` is invariant in `{}`", signature.name(head), signature.label_name(label)),
        });
        phrase!(
            ", so ",
            whole.0,
            " is not below ",
            whole.1,
            place.unwrap_or_default().as_str(),
            variance.unwrap_or_default().as_str()
        )
    }

    fn flow(&mut self, pair: FactId, failures: Vec<Failure>) -> Story {
        let (place, mut stops) = (self.place(pair, failures.is_empty()), self.stops(pair));
        let (low, high) = place.parts;
        let last = stops.pop().map(|(constraint, _)| constraint);
        stops.dedup_by(|later, earlier| {
            later.0 == earlier.0 && std::mem::replace(&mut earlier.1, later.1.clone()) != Phrase::default()
        });
        let mut through: Vec<Phrase> = stops.iter().map(|(_, place)| place.clone()).collect();
        through.dedup();
        let is_direct = self.links(pair).len() == 1;
        let detail = phrase!(self.detail(&place), self.members(place.parts, failures), self.context(&place, is_direct));
        let message = if through.is_empty() {
            phrase!(low, " is not below ", high, detail)
        } else {
            phrase!(low, " flows through ", list(through), ", and must be below ", high, detail)
        };
        // A constraint has one step, and the end of the story matters more than a passage through it.
        let begins_there = stops.first().is_none_or(|first| Some(first.0) == last);
        stops.retain(|stop| Some(stop.0) != last);
        let mut steps = Vec::new();
        for (constraint, place) in stops {
            let opening =
                if steps.is_empty() && !begins_there { phrase!(low, " comes from here, and") } else { "it".into() };
            steps.push((constraint, phrase!(opening, " flows into ", place)));
        }
        let (at, subject) =
            if begins_there { (0, phrase!(low, " comes from here, and")) } else { (steps.len(), "it".into()) };
        last.inspect(|&last| steps.insert(at, (last, phrase!(subject.clone(), " must be below ", high))));
        Story { steps, place: Some(place), ..Story::new(ConflictKind::Clash, message, [vec![low], vec![high]]) }
    }

    /// The constraints that the lower type of a clash crosses, each with the place where that leaves it.
    fn stops(&mut self, pair: FactId) -> Vec<(u32, Phrase)> {
        let mut paths: Vec<(Label, Option<usize>)> = Vec::new();
        let place = |teller: &Self, paths: &[(Label, Option<usize>)], node: Id, path: Option<usize>| {
            let links = std::iter::successors(path.map(|at| paths[at]), |link| link.1.map(|at| paths[at]));
            let labels: Vec<Label> = links.take(LONGEST_LIST + 1).map(|link| link.0).collect();
            phrase!(within(teller.0.signature, &teller.0.terms, &labels).as_str(), node)
        };
        let mut todo: Vec<Leg> = self.links(pair).into_iter().rev().map(|link| Leg::Link(link, false, None)).collect();
        let (mut stops, mut expanded) = (Vec::<(u32, Phrase)>::new(), FxHashSet::default());
        while let Some(leg) = todo.pop() {
            let (link, against, mut path) = match leg {
                Leg::Link(link, against, path) => (link, against, path),
                Leg::Arrival(node, path) => {
                    stops.last_mut().into_iter().for_each(|stop| stop.1 = place(self, &paths, node, path));
                    continue;
                }
            };
            let reached = self.0.trail[link].end(if against { Way::Down } else { Way::Up });
            if let Some(constraint) = as_given(self.0.trail[link].why[0]) {
                stops.push((constraint, place(self, &paths, reached, path)));
            }
            // A derivation is a graph, and as a tree it can be exponential.
            let Some((source, flow)) = expanded.insert(link).then(|| self.source(link)).flatten() else { continue };
            todo.extend(self.0.terms.is_variable(reached).then_some(Leg::Arrival(reached, path)));
            if let Some(label) = flow.and_then(|flow| flow.label) {
                paths.push((label, path));
                path = Some(paths.len() - 1);
            }
            let against = against != flow.is_some_and(|flow| flow.backwards);
            let mut inner = if self.0.trail[source].kind == Kind::Edge { vec![source] } else { self.links(source) };
            if !against {
                inner.reverse();
            }
            todo.extend(inner.into_iter().map(|link| Leg::Link(link, against, path)));
        }
        stops
    }
}
