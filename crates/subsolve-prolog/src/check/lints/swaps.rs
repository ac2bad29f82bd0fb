//! Finds calls whose arguments would suit the callee better in each other's places.

use subsolve_source::Diagnostic;

use super::sites::{Site, Sites, Use};
use super::{Naming, Usage, bit};
use crate::check::goal::{Call, Value};
use crate::check::modes::Flow;
use crate::project::PredId;
use crate::syntax::TermId;
use crate::types::{Direction, Type};
use crate::{Report, Rule};

/// A report needs this weight, and no clue weighs more than half of it.
const ENOUGH: i32 = 4;
/// Pairs are not tried among more arguments.
const MOST_ARGUMENTS: usize = 16;
/// How many of the caller's calls are searched for the same one the other way round.
const MOST_MIRRORS: usize = 1000;

/// What speaks for, or against, moving an argument to another position.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Clue {
    /// It has no value, where the callee's code or declaration needs one.
    Unmade,
    /// It has a value, where the callee's code or declaration makes one.
    Made,
    /// It has no value, where other calls all pass one; and the other way round.
    UnusuallyUnmade,
    UnusuallyMade,
    /// It is an output, and stands before an input.
    Early,
    Misfits,
    FitsThere,
    FitsOnlyThere,
    NamedInHead,
    NamedInCalls,
    /// A single letter says little.
    LetteredInHead,
    /// In a recursion, it comes from the other argument of the head.
    PartOfOther,
    ParameterOfOther,
    /// The two are an element and the tail of one list, and the callee wants them the other way round.
    InList,
    Objection(i32),
}

impl Clue {
    const VETO: Clue = Clue::Objection(4 * ENOUGH);

    fn weight(self) -> i32 {
        match self {
            Clue::Unmade
            | Clue::Made
            | Clue::FitsOnlyThere
            | Clue::InList
            | Clue::NamedInHead
            | Clue::PartOfOther
            | Clue::ParameterOfOther => 2,
            Clue::Objection(weight) => -weight,
            _ => 1,
        }
    }

    fn wording(self, here: usize, there: usize) -> Option<String> {
        Some(match self {
            Clue::Unmade => format!("has no value yet, but argument {here} is an input"),
            Clue::Made => format!("has a value, but argument {here} is an output"),
            Clue::UnusuallyUnmade => format!("has no value yet, but other calls give argument {here} one"),
            Clue::UnusuallyMade => format!("has a value, but argument {here} usually has none"),
            Clue::Misfits => format!("lacks the usual type of argument {here}"),
            Clue::FitsThere | Clue::FitsOnlyThere => format!("has the usual type of argument {there}"),
            Clue::NamedInHead | Clue::LetteredInHead => format!("has the name of argument {there}"),
            Clue::NamedInCalls => format!("is argument {there} in other calls"),
            Clue::PartOfOther => format!("is a part of argument {there} of the head"),
            Clue::ParameterOfOther => format!("is argument {there} of the head"),
            Clue::InList => format!("stands in one list with argument {there}, in the other role"),
            Clue::Early | Clue::Objection(_) => return None,
        })
    }
}

struct Argument<'a> {
    position: usize,
    term: TermId,
    passed: Direction,
    /// Its own usual type, and that of its position.
    held: Type,
    wanted: Type,
    stem: Option<&'a str>,
    naming: Naming,
    /// In a recursion: the argument of the head that it comes from, and whether it is all of that.
    source: Option<(usize, bool)>,
}

struct Trial<'a, 'h> {
    usage: &'h Usage<'a>,
    sites: &'h Sites<'a>,
    site: Site<'a>,
    caller: PredId,
    is_recursive: bool,
    flow: Flow,
}

pub fn find<'a>(usage: &Usage<'a>, caller: PredId, sites: &Sites<'a>, site: Site<'a>) -> Option<Report> {
    let call = site.call;
    if !(2..=MOST_ARGUMENTS).contains(&call.args.len()) {
        return None;
    }
    let is_recursive = call.inferred == Some(caller);
    let flow = Flow::of(call, |id| &usage.summaries[id]);
    // In a recursion, to come from the head is a clue of its own.
    let is_elsewhere = |used: &Use| !(used.is_in(call) || (is_recursive && matches!(used, Use::Head(_))));
    let argument = |(position, &value): (usize, &Value)| {
        let Value::Term(term) = value else { return None };
        let stem = call.inferred.and_then(|_| sites.stem(value));
        Some(Argument {
            stem,
            naming: call.inferred.zip(stem).and_then(|key| usage.names.get(&key)).copied().unwrap_or_default(),
            position,
            term,
            passed: usage.passed(caller, sites, value),
            held: usage.held(caller, sites, value, is_elsewhere),
            wanted: usage.wanted(call, position),
            source: if is_recursive { sites.clause.source(&sites.file.terms, value) } else { None },
        })
    };
    let arguments: Vec<Argument> = call.args.iter().enumerate().filter_map(argument).collect();
    let trial = Trial { usage, sites, site, caller, is_recursive, flow };
    let pairs = arguments.iter().enumerate().flat_map(|(at, b)| arguments[..at].iter().map(move |a| (a, b)));
    let (_, a, b) = pairs.map(|(a, b)| (trial.weigh(a, b), a, b)).filter(|it| it.0 >= ENOUGH).max_by_key(|it| it.0)?;
    (sites.file.text(a.term) != sites.file.text(b.term) && !trial.is_called_both_ways(a, b)).then(|| trial.report(a, b))
}

impl Trial<'_, '_> {
    fn weigh(&self, a: &Argument, b: &Argument) -> i32 {
        let mut weight = 0;
        for (one, other) in [(a, b), (b, a)] {
            self.clues(one, other, &mut |clue| weight += clue.weight());
        }
        if weight >= ENOUGH && self.take_turns(a, b) {
            weight -= ENOUGH / 2;
        }
        if weight >= ENOUGH && self.are_interchangeable(a, b) && !self.are_named_crosswise(a, b) {
            weight - (ENOUGH - 1)
        } else {
            weight
        }
    }

    /// Whether each has the name that the callee's heads give the other's position, and only that one.
    fn are_named_crosswise(&self, a: &Argument, b: &Argument) -> bool {
        let is_named = |one: &Argument, other: &Argument| one.naming.heads == bit(other.position);
        let traits = &self.usage.predicates;
        let source = |it: &Argument| self.sites.clause.source(&self.sites.file.terms, Value::Term(it.term));
        let is_converse = self.sites.calls.len() == 1
            && (source(a), source(b)) == (Some((b.position, true)), Some((a.position, true)));
        self.site.call.inferred.is_some_and(|id| traits[id].group != traits[self.caller].group)
            && !is_converse
            && is_named(a, b)
            && is_named(b, a)
            && a.stem.zip(b.stem).is_some_and(|(a, b)| super::names::tell_apart(a, b))
    }

    /// Whether two arguments of the head go round a recursion in each other's places, as a game's players do.
    fn take_turns(&self, a: &Argument, b: &Argument) -> bool {
        let (clause, traits) = (self.sites.clause, &self.usage.predicates);
        let is_whole =
            |it: &Argument| matches!(clause.source(&self.sites.file.terms, Value::Term(it.term)), Some((_, true)));
        self.site.call.inferred.is_some_and(|id| traits[id].group == traits[self.caller].group)
            && is_whole(a)
            && is_whole(b)
    }

    /// Positions that take the same things are often exchanged on purpose, as in a merge or a converse relation.
    fn are_interchangeable(&self, a: &Argument, b: &Argument) -> bool {
        if (a.passed == Direction::Out) != (b.passed == Direction::Out) {
            return false;
        }
        let hierarchy = &self.usage.context.declarations.hierarchy;
        (a.wanted.is_never() && b.wanted.is_never())
            || !hierarchy.meet(&a.wanted.with_any_atom(), &b.wanted.with_any_atom()).is_never()
    }

    /// Whether the caller also makes this call with the two exchanged.
    fn is_called_both_ways(&self, a: &Argument, b: &Argument) -> bool {
        let is_mirror = |sites: &Sites, call: &Call| {
            let text = |value: Value| value.term().map(|term| sites.file.text(term));
            let has = |at: usize, term| text(call.args[at]) == Some(self.sites.file.text(term));
            call.functor == self.site.call.functor && has(a.position, b.term) && has(b.position, a.term)
        };
        let calls =
            self.usage.sites[self.caller].iter().flat_map(|sites| sites.calls.iter().map(move |it| (sites, it)));
        let mut calls = calls.take(MOST_MIRRORS);
        !self.is_recursive
            && calls.any(|(sites, site)| {
                (a.passed == b.passed || std::ptr::eq(sites, self.sites)) && is_mirror(sites, site.call)
            })
    }

    /// Hands over what bears on moving `one` to the position of `other`.
    fn clues(&self, one: &Argument, other: &Argument, found: &mut impl FnMut(Clue)) {
        if !self.site.is_delayed {
            self.mode_clues(one, other, found);
        }
        self.type_clues(one, other, found);
        if self.is_tail_for_element(one, other) || self.is_tail_for_element(other, one) {
            found(Clue::InList);
        }
        // An argument that is only passed on may be waiting for its turn, as in an interleaving.
        let is_parameter = || self.sites.count(one.term) > 2 && other.source.is_none_or(|(_, is_whole)| !is_whole);
        match one.source {
            Some((from, _)) if from == one.position => found(Clue::VETO),
            Some((from, false)) if from == other.position => found(Clue::PartOfOther),
            Some((from, true)) if from == other.position && is_parameter() => found(Clue::ParameterOfOther),
            _ => {}
        }
        self.name_clues(one, other, found);
    }

    fn mode_clues(&self, one: &Argument, other: &Argument, found: &mut impl FnMut(Clue)) {
        let (call, clause) = (self.site.call, self.sites.clause);
        let is_anonymous = |it: &Argument| self.sites.file.text(it.term).starts_with('_');
        let is_read = |it: &Argument| it.passed == Direction::Out && self.flow.direction(it.position) == Direction::In;
        // A relation that also runs backwards may be asked for what holds a term, as in `member(a, List)`.
        let is_documented = matches!(call.typings, [typing] if typing.params[other.position].mode == Direction::In);
        let could_fill = self.sites.var(Value::Term(one.term)).is_some() || is_documented;
        let is_output = self.flow.direction(one.position) == Direction::Out && could_fill;
        let is_unmade = match one.passed {
            Direction::Out if is_anonymous(one) => return,
            Direction::Out if other.passed == Direction::Out => return,
            Direction::Out => true,
            // Only one of the two can have a value.
            _ if is_output && is_read(other) && !is_anonymous(other) => {
                if one.passed == Direction::In || clause.is_new(Value::Term(other.term)) {
                    found(Clue::Made);
                }
                return;
            }
            Direction::In if other.passed != Direction::In => false,
            _ => return,
        };
        if self.flow.direction(one.position) == one.passed {
            return found(Clue::Objection(2));
        }
        // A pure relation is called in any direction.
        let is_directed =
            |&id: &PredId| self.is_recursive || self.usage.predicates[id].commits || self.flow != Flow::default();
        let callee = call.inferred.filter(is_directed);
        let votes = callee.map(|id| self.usage.arguments[id][one.position].all.less(one.passed)).unwrap_or_default();
        if is_read(one) {
            found(Clue::Unmade);
        } else if votes.count(one.passed) > 0 {
            return found(Clue::Objection(1 + i32::from(is_unmade)));
        }
        let is_unusual = ![Direction::Either, one.passed].contains(&votes.direction());
        if is_unmade && is_unusual {
            found(Clue::UnusuallyUnmade);
        } else if !is_unmade && (is_unusual || is_output) {
            found(Clue::UnusuallyMade);
        }
        if is_unmade && callee.is_some() && other.passed == Direction::In && one.position < other.position {
            found(Clue::Early);
        }
    }

    fn type_clues(&self, one: &Argument, other: &Argument, found: &mut impl FnMut(Clue)) {
        let fits = |wanted| one.held.overlaps_outermost(wanted);
        match (fits(&one.wanted), fits(&other.wanted)) {
            (Some(false), Some(true)) => found(Clue::FitsOnlyThere),
            (Some(false), None) => found(Clue::Misfits),
            (None, Some(true)) => found(Clue::FitsThere),
            // A library's input that gets no value is wrong, whatever else is.
            (None, Some(false)) if other.passed == Direction::Out && self.needs_value(other) => {}
            (Some(true) | None, Some(false)) => found(Clue::VETO),
            (Some(true), None) if one.passed == Direction::Out && self.needs_value(one) => {}
            (Some(true), None) => found(Clue::Objection(1)),
            _ => {}
        }
    }

    fn needs_value(&self, argument: &Argument) -> bool {
        matches!(self.site.call.typings, [typing] if !typing.is_comment() && typing.params[argument.position].mode == Direction::In)
    }

    /// Whether the callee wants an element and a list of such, and the clause has `[List|Element]` for them.
    fn is_tail_for_element(&self, element: &Argument, list: &Argument) -> bool {
        let (terms, [typing]) = (&self.sites.file.terms, self.site.call.typings) else { return false };
        let [wanted, Type::Set(all)] = [element, list].map(|it| &typing.params[it.position].ty) else { return false };
        let (Some(tail), item @ Some(_)) = (terms.var(element.term), terms.var(list.term)) else { return false };
        let has_item = |used| matches!(used, Use::Tail(whole) if terms.var(terms.children(whole)[0]) == item);
        matches!(wanted, Type::Param(_)) && all.element == *wanted && self.sites.uses(tail).any(has_item)
    }

    fn name_clues(&self, one: &Argument, other: &Argument, found: &mut impl FnMut(Clue)) {
        let Some(stem) = one.stem.filter(|_| one.stem != other.stem) else { return };
        let (Naming { heads, calls, several_calls }, here, there) =
            (one.naming, bit(one.position), bit(other.position));
        // This call is one of the calls. In a recursion, a variable of the head has its name as a matter of course.
        let is_named_here = (heads | several_calls) & here != 0;
        let is_in_head = heads & there != 0 && one.source.is_none();
        match (is_named_here, stem.chars().nth(1).is_some()) {
            (true, true) if heads & there == 0 && (heads & here != 0 || calls & there == 0) => {
                found(Clue::Objection(2))
            }
            (false, true) if is_in_head => found(Clue::NamedInHead),
            (false, true) if calls & there != 0 => found(Clue::NamedInCalls),
            (false, false) if is_in_head => found(Clue::LetteredInHead),
            _ => {}
        }
    }

    fn report(&self, a: &Argument, b: &Argument) -> Report {
        let (program, file, call) = (self.usage.context.program, self.sites.file, self.site.call);
        let name = program.atoms.indicator(call.functor);
        let mut diagnostic =
            Diagnostic::new(format!("arguments {} and {} of `{name}` look swapped", a.position + 1, b.position + 1));
        for (one, other) in [(a, b), (b, a)] {
            let mut reasons: Vec<String> = Vec::new();
            self.clues(one, other, &mut |clue| reasons.extend(clue.wording(one.position + 1, other.position + 1)));
            reasons.dedup();
            let label = if reasons.is_empty() { String::new() } else { format!("this {}", reasons.join("; it ")) };
            diagnostic = diagnostic.label(&file.source, file.terms.span(one.term), label);
        }
        if let Some(place) = call.inferred.map(|id| program.predicates[id].place) {
            diagnostic = diagnostic.label(&program.files[place.file].source, place.span, "defined here");
        }
        Report::new(Rule::SwappedArguments, diagnostic).with_swap(file.terms.span(a.term), file.terms.span(b.term))
    }
}
