//! Finds a recursion that makes no progress, or that passes its arguments on one place out.

use subsolve_source::Diagnostic;

use super::Usage;
use super::sites::Sites;
use crate::check::goal::{Call, Goal, Value};
use crate::project::PredId;
use crate::syntax::{Functor, Term};
use crate::{Report, Rule};

pub fn endless(usage: &Usage, id: PredId, sites: &Sites) -> Option<Report> {
    let (program, clause) = (usage.context.program, sites.clause);
    let predicate = &program.predicates[id];
    let mut first = &clause.body;
    while let Goal::All(goals) = first {
        first = goals.first()?;
    }
    let Goal::Call(call) = first else { return None };
    let is_same = |(&passed, &own): (&Value, &Value)| {
        passed == own || (sites.var(own).is_some() && sites.var(passed) == sites.var(own))
    };
    if call.inferred != Some(id)
        || predicate.is_tabled
        || predicate.extensible
        || !call.args.iter().zip(&clause.head).all(is_same)
    {
        return None;
    }
    // After another clause, this is how `repeat/0` is written.
    let longer = (1..=3).map(|more| Functor { arity: predicate.functor.arity + more, ..predicate.functor });
    let longer = longer.into_iter().find(|&functor| program.defined(predicate.module, functor).is_some());
    if clause.head.is_empty() || (longer.is_none() && !std::ptr::eq(clause.clause, &predicate.clauses[0])) {
        return None;
    }
    let hint = longer.map(|it| format!("; `{}` exists", program.atoms.indicator(it))).unwrap_or_default();
    let message =
        format!("`{}` starts by calling itself with the same arguments{hint}", program.atoms.indicator(call.functor));
    Some(Report::new(
        Rule::InfiniteRecursion,
        Diagnostic::new(message).label(&sites.file.source, call.span, "this never returns"),
    ))
}

/// In a walk over a list, one argument has jumped over several that the clause uses in their own places.
pub fn rotated(usage: &Usage, id: PredId, sites: &Sites) -> Option<Report> {
    let (terms, head) = (&sites.file.terms, &sites.clause.head);
    let mut recursions = sites.calls.iter().map(|site| site.call).filter(|call| call.inferred == Some(id));
    let call: &Call = recursions.next().filter(|_| (3..=16).contains(&head.len()) && recursions.next().is_none())?;
    let is_tail = |arg: Value, of: usize| matches!(head[of].term().map(|it| terms.get(it)), Some(Term::List(_, Some(tail))) if terms.var(tail) == sites.var(arg));
    let source = |arg: Value| {
        let (from, is_whole) = sites.clause.source(terms, arg)?;
        // What is only passed on may be waiting for its turn.
        (if is_whole { sites.count(arg.term()?) > 2 } else { is_tail(arg, from) }).then_some((from, is_whole))
    };
    let sources: Vec<Option<(usize, bool)>> = call.args.iter().map(|&arg| source(arg)).collect();
    let (to, from) = sources.iter().enumerate().find_map(|(to, source)| {
        let (from, is_whole) = (*source)?;
        let is_shifted = |at: usize| sources[at] == Some((if from < to { at + 1 } else { at - 1 }, true));
        let jumps = from.abs_diff(to) >= if is_whole { 3 } else { 2 } && !usage.arguments[id][to].lists.has_any();
        (jumps && (from.min(to)..=from.max(to)).filter(|&at| at != to).all(is_shifted)).then_some((to, from))
    })?;
    sources.iter().flatten().find(|(_, is_whole)| !is_whole)?;
    let (moved, own) = (call.args[to].term()?, head[from].term()?);
    let message = format!(
        "`{}` comes from argument {}, but is passed on as argument {}",
        sites.file.text(moved),
        from + 1,
        to + 1
    );
    let diagnostic = Diagnostic::new(message)
        .label(&sites.file.source, terms.span(moved), "this puts the arguments between out of place")
        .label(&sites.file.source, terms.span(own), "it comes from here");
    let mended = (from.min(to)..=from.max(to))
        .filter_map(|at| Some((terms.span(call.args[sources[at]?.0].term()?), sites.file.text(call.args[at].term()?))));
    Some(Report::new(Rule::SwappedArguments, diagnostic).with_fix("keep the order of the head", mended))
}
