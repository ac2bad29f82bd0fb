//! What the names of variables give away: a misspelling, swapped fields, or a call of the wrong namesake.

use subsolve_source::Diagnostic;

use super::sites::Sites;
use super::{Usage, bit};
use crate::check::goal::{Call, Value};
use crate::project::{PredId, is_slip};
use crate::syntax::{Functor, TermId};
use crate::{Report, Rule};

/// Each is compared with each, so a clause with more variables, or a callee with more clauses, is passed over.
const MOST_COMPARED: usize = 200;

/// Pairs that programs exchange on purpose, to turn something round.
const OPPOSITES: [[&str; 2]; 22] = [
    ["from", "to"],
    ["left", "right"],
    ["old", "new"],
    ["min", "max"],
    ["in", "out"],
    ["src", "dst"],
    ["source", "target"],
    ["start", "end"],
    ["pos", "neg"],
    ["row", "col"],
    ["low", "high"],
    ["lo", "hi"],
    ["first", "second"],
    ["true", "false"],
    ["then", "else"],
    ["width", "height"],
    ["parent", "child"],
    ["prev", "next"],
    ["read", "write"],
    ["sub", "super"],
    ["num", "den"],
    ["lower", "upper"],
];

/// Whether two names are words that say which is which, unlike `X` and `Y`, `ListA` and `ListB`, or `Left` and `Right`.
pub fn tell_apart(a: &str, b: &str) -> bool {
    let [a, b] = [a, b].map(str::to_lowercase);
    let are_opposite = |[x, y]: &[&str; 2]| (a.contains(x) && b.contains(y)) || (a.contains(y) && b.contains(x));
    a.len().min(b.len()) > 2 && strsim::osa_distance(&a, &b) > 1 && !OPPOSITES.iter().any(are_opposite)
}

pub fn misspelt(sites: &Sites) -> Vec<Report> {
    let (file, occurrences, count) = (sites.file, &sites.clause.occurrences, sites.clause.clause.sentence.variables);
    let all = || {
        (0..count)
            .filter_map(|var| Some(occurrences.first_and_last(var)?.0))
            .filter(|&it| !file.text(it).starts_with('_'))
    };
    let report = |lone: TermId| {
        // Of two that each occur once, the later is blamed.
        let is_meant = |&other: &TermId| {
            (other < lone || sites.count(other) > 1) && is_misspelling(file.text(lone), file.text(other))
        };
        let meant = all().find(is_meant)?;
        let diagnostic = Diagnostic::new(format!(
            "`{}` occurs only once; the clause also has `{}`",
            file.text(lone),
            file.text(meant)
        ))
        .label(&file.source, file.terms.span(lone), "this is a variable of its own")
        .label(&file.source, file.terms.span(meant), "");
        Some(Report::new(Rule::MisspeltVariable, diagnostic).with_name(file.text(lone), file.text(meant)))
    };
    all().filter(|&it| count as usize <= MOST_COMPARED && sites.count(it) == 1).filter_map(report).collect()
}

/// Variables are told apart on purpose by a capital, a digit, a plural or a mark at the end, and short words are alike.
fn is_misspelling(a: &str, b: &str) -> bool {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    if short.len() < 4 || !is_slip(a, b) {
        return false;
    }
    let letters = |name: &str| name.to_lowercase().replace('_', "");
    let start = short.bytes().zip(long.bytes()).take_while(|(x, y)| x == y).count();
    let end = short.bytes().rev().zip(long.bytes().rev()).take(short.len() - start).take_while(|(x, y)| x == y).count();
    let (dropped, added) = (&short.as_bytes()[start..short.len() - end], &long.as_bytes()[start..long.len() - end]);
    let is_lower = dropped.iter().chain(added).all(u8::is_ascii_lowercase);
    letters(a) == letters(b)
        || match (dropped, added) {
            ([], [b's']) => false,
            ([], [_]) => is_lower && end > 0,
            ([_], [_]) => is_lower && end > 0 && short.len() > 5,
            _ => is_lower && added.len() == 2,
        }
}

/// `f(Amount, Unit)` is passed where the callee's head has `f(Unit, Amount)`.
pub fn swapped_fields(usage: &Usage, caller: PredId, sites: &Sites, call: &Call) -> Option<Report> {
    let clauses = &usage.sites[call.inferred.filter(|&id| id != caller)?];
    let fields = |sites: &Sites<'_>, term: TermId| -> Vec<Option<String>> {
        sites.file.terms.children(term).iter().map(|&it| sites.stem(Value::Term(it)).map(str::to_owned)).collect()
    };
    call.args.iter().enumerate().filter(|_| clauses.len() <= MOST_COMPARED).find_map(|(position, arg)| {
        let (term, terms) = (arg.term()?, &sites.file.terms);
        let functor = terms.functor(term).filter(|it| (2..=8).contains(&it.arity))?;
        let patterns = clauses.iter().filter_map(|callee| {
            let pattern =
                callee.clause.head[position].term().filter(|&it| callee.file.terms.functor(it) == Some(functor))?;
            Some((callee, pattern, fields(callee, pattern)))
        });
        let patterns: Vec<_> = patterns.collect();
        let own = if patterns.is_empty() { return None } else { fields(sites, term) };
        let (a, b) = (0..own.len()).flat_map(|b| (0..b).map(move |a| (a, b))).find(|&(a, b)| {
            own[a].as_ref().zip(own[b].as_ref()).is_some_and(|(x, y)| tell_apart(x, y))
                && patterns.iter().any(|(_, _, theirs)| theirs[a] == own[b] && theirs[b] == own[a])
                && patterns.iter().all(|(_, _, theirs)| theirs[a] != own[a] && theirs[b] != own[b])
        })?;
        let (callee, pattern, _) = patterns.iter().find(|(_, _, theirs)| theirs[a] == own[b])?;
        let (name, [x, y]) =
            (usage.context.program.atoms.indicator(functor), [a, b].map(|at| terms.span(terms.children(term)[at])));
        let diagnostic = Diagnostic::new(format!("fields {} and {} of `{name}` look swapped", a + 1, b + 1))
            .label(&sites.file.source, x, format!("this has the name of field {}", b + 1))
            .label(&sites.file.source, y, format!("this has the name of field {}", a + 1))
            .label(&callee.file.source, callee.file.terms.span(*pattern), "the callee has this");
        Some(Report::new(Rule::SwappedArguments, diagnostic).with_swap(x, y))
    })
}

/// With its last argument left out, a call reaches a shorter namesake that lacks an earlier one.
pub fn wrong_arity<'a>(usage: &Usage<'a>, caller: PredId, sites: &Sites<'a>, call: &Call) -> Option<Report> {
    let (program, id) = (usage.context.program, call.inferred.filter(|_| call.args.len() > 1)?);
    let Functor { name, arity } = program.predicates[id].functor;
    let longer = program.defined(program.predicates[id].module, Functor { name, arity: arity + 1 })?;
    let heads = |id, stem| usage.names.get(&(id, stem)).map_or(0, |naming| naming.heads);
    let mut shifted = 0;
    for (position, stem) in call.args.iter().enumerate().filter_map(|(at, &arg)| Some((at, sites.stem(arg)?))) {
        if heads(id, stem) & bit(position) != 0 {
            return None;
        }
        shifted += usize::from(stem.len() > 2 && heads(id, stem) != 0 && heads(longer, stem) & bit(position) != 0);
    }
    let meant = &program.predicates[longer];
    (shifted > 1 && caller != id && caller != longer).then(|| {
        let [called, other] = [call.functor, meant.functor].map(|functor| program.atoms.indicator(functor));
        let diagnostic = Diagnostic::new(format!("this calls `{called}`, but its arguments are those of `{other}`"))
            .label(&sites.file.source, call.span, "the last argument may be missing")
            .label(&program.files[meant.place.file].source, meant.place.span, "these names match");
        Report::new(Rule::WrongArity, diagnostic)
    })
}
