//! Compares where a variable stands in the facts of one table.

use subsolve_source::Diagnostic;

use super::sites::{Sites, Use};
use super::{Usage, bit};
use crate::check::goal::{Call, Value};
use crate::project::PredId;
use crate::syntax::{Functor, Term, TermId};
use crate::types::Kinds;
use crate::{Report, Rule};

/// So many calls, clauses or parts of a clause are looked at.
const MOST_COMPARED: usize = 256;

/// A fact is replaced, and the old one is looked for with its key in another place.
pub fn misplaced_key<'a>(usage: &Usage<'a>, sites: &Sites<'a>) -> Option<Report> {
    let (program, terms) = (usage.context.program, &sites.file.terms);
    let facts = |prefix: &'static str| {
        let calls = sites.calls.iter().take(MOST_COMPARED).map(|site| site.call);
        let calls =
            calls.filter(move |call| call.inferred.is_none() && program.atoms[call.functor.name].starts_with(prefix));
        calls.filter_map(|call| Some(terms.unqualified(call.args.first()?.term()?).1))
    };
    let old = facts("retractall")
        .find(|&old| facts("retract").filter(|&it| terms.functor(it) == terms.functor(old)).count() == 1)?;
    let mut added = facts("assert").filter(|&new| terms.functor(new) == terms.functor(old));
    let new = added.next().filter(|_| added.next().is_none())?;
    let (olds, news) = (terms.children(old), terms.children(new));
    let is_free = |&arg: &TermId| sites.file.text(arg).starts_with('_');
    let mut keys = olds.iter().enumerate().filter(|(_, arg)| !is_free(arg));
    let (at, &key) = keys.next().filter(|(_, key)| terms.var(**key).is_some() && keys.next().is_none())?;
    let there = news
        .iter()
        .position(|&arg| terms.var(arg) == terms.var(key))
        .filter(|_| terms.var(news[at]) != terms.var(key))?;
    let table = program.defined(sites.clause.clause.module, terms.functor(old)?);
    let naming = table.zip(sites.stem(Value::Term(key))).and_then(|key| usage.names.get(&key));
    if naming.is_some_and(|naming| (naming.calls | naming.heads) & bit(at) != 0) {
        return None;
    }
    let (name, table) = (sites.file.text(key), program.atoms.indicator(terms.functor(old)?));
    let diagnostic = Diagnostic::new(format!(
        "`{name}` is argument {} of the `{table}` that is retracted, but argument {} of the new one",
        at + 1,
        there + 1
    ))
    .label(&sites.file.source, terms.span(key), "")
    .label(&sites.file.source, terms.span(news[there]), "asserted here");
    Some(Report::new(Rule::SwappedArguments, diagnostic).with_swap(terms.span(key), terms.span(olds[there])))
}

/// The callee looks each element of a list up in a table, and the caller has the whole argument in that column.
pub fn element_for_list(usage: &Usage, sites: &Sites, call: &Call) -> Option<Report> {
    let (id, terms) = (call.inferred?, &sites.file.terms);
    call.args.iter().enumerate().find_map(|(position, &arg)| {
        let (var, term) = (sites.var(arg)?, arg.term().filter(|&it| sites.count(it) > 2)?);
        if usage.summaries[id].args[position].by_kind_alone() != Kinds::LIST.into() {
            return None;
        }
        let (functor, column) = usage.sites[id]
            .iter()
            .take(MOST_COMPARED)
            .find_map(|callee| column_of_elements(usage, callee, position))?;
        let parts = terms.subterms(sites.clause.clause.body?).take(MOST_COMPARED);
        let mut cells =
            parts.filter(|&part| terms.functor(part) == Some(functor)).map(|fact| terms.children(fact)[column]);
        let cell = cells.find(|&cell| terms.var(cell) == Some(var))?;
        let (name, names) = (sites.file.text(term), &usage.context.program.atoms);
        let diagnostic = Diagnostic::new(format!(
            "`{name}` is one element, but argument {} of `{}` is a list of them",
            position + 1,
            names.indicator(call.functor)
        ))
        .label(
            &sites.file.source,
            terms.span(term),
            format!("each element of this is looked up in `{}`", names.indicator(functor)),
        )
        .label(&sites.file.source, terms.span(cell), "here the whole stands in that place");
        Some(
            Report::new(Rule::ElementForList, diagnostic)
                .with_fix("put it in a list", [(terms.span(term), format!("[{name}]"))]),
        )
    })
}

/// The table and the column in which a clause looks up the elements of an argument.
fn column_of_elements(usage: &Usage, sites: &Sites, position: usize) -> Option<(Functor, usize)> {
    let (program, list) = (usage.context.program, sites.clause.head[position]);
    let element = match sites.file.terms.get(list.term()?) {
        Term::List(&[first], Some(_)) => Value::Term(first),
        Term::Var(var) => sites.uses(var).find_map(|used| match used {
            Use::Argument(call, 1) if matches!(&program.atoms[call.functor.name], "member" | "memberchk") => {
                Some(call.args[0])
            }
            _ => None,
        })?,
        _ => return None,
    };
    let is_table = |id: PredId| {
        let predicate = &program.predicates[id];
        predicate.clauses.iter().take(MOST_COMPARED).all(|clause| clause.body.is_none())
            && (predicate.is_dynamic || predicate.clauses.len() > 2)
    };
    sites.uses(sites.var(element)?).find_map(|used| match used {
        Use::Argument(call, at)
            if call.inferred.is_some_and(|id| is_table(id) && !usage.arguments[id][at].lists.has_any()) =>
        {
            Some((call.functor, at))
        }
        _ => None,
    })
}
