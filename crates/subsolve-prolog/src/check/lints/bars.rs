//! Finds `[X, Rest]` for `[X|Rest]`. An inferred type would just grow to hold both, so usage must tell.

use subsolve_source::{Diagnostic, Span};

use super::Usage;
use super::sites::{Sites, Use};
use crate::check::goal::{Call, Value};
use crate::project::PredId;
use crate::syntax::{Functor, Term, TermId, atoms};
use crate::types::{Kinds, Role, Type};
use crate::{Report, Rule};

/// A list is compared with only so many calls of its clause.
const MOST_PEERS: usize = 64;

/// Which lists the heads of a predicate have at one position.
#[derive(Clone, Copy, Default)]
pub struct Lists {
    has_empty: bool,
    has_open: bool,
    /// How many have a fixed length above one.
    tuples: u32,
}

impl Lists {
    pub fn has_any(self) -> bool {
        self.has_empty || self.has_open || self.tuples > 0
    }

    pub fn add(&mut self, term: Term) {
        match term {
            Term::List([], None) => self.has_empty = true,
            Term::List(_, Some(_)) => self.has_open = true,
            Term::List([_, _, ..], None) => self.tuples += 1,
            _ => {}
        }
    }
}

pub fn find<'a>(usage: &Usage<'a>, caller: PredId, sites: &Sites<'a>) -> Vec<Report> {
    if usage.predicates[caller].is_flattened {
        return Vec::new();
    }
    let clause = Clause { usage, caller, sites };
    // What a variable of the head is unified with counts as standing there.
    let head = sites.clause.head.iter().enumerate().flat_map(|(position, &arg)| {
        let equals = sites.var(arg).into_iter().flat_map(|var| sites.equals(var)).map(Value::Term);
        [arg].into_iter().chain(equals).map(move |arg| (None, position, arg))
    });
    let calls = sites
        .calls
        .iter()
        .flat_map(|site| site.call.args.iter().enumerate().map(|(position, &arg)| (Some(site.call), position, arg)));
    head.chain(calls).filter_map(|(call, position, arg)| clause.check(call, position, arg)).collect()
}

struct Clause<'a, 'h> {
    usage: &'h Usage<'a>,
    caller: PredId,
    sites: &'h Sites<'a>,
}

impl Clause<'_, '_> {
    /// Checks an argument of a call, or of the head.
    fn check(&self, call: Option<&Call>, position: usize, arg: Value) -> Option<Report> {
        let (file, Value::Term(list)) = (self.sites.file, arg) else { return None };
        let Term::List(items @ &[first, .., last], None) = file.terms.get(list) else {
            return self.without_brackets(call, position, list);
        };
        file.terms.var(last)?;
        let is_own = call.is_none_or(|call| call.inferred == Some(self.caller));
        let as_rest = if is_own { self.in_same_position(position, call.is_none(), [first, last]) } else { None };
        let as_rest =
            as_rest.or_else(|| self.by_type(call, position, list)).or_else(|| self.after_terms(call, list))?;
        let name = file.text(last);
        let diagnostic = Diagnostic::new(format!("`{name}` is the rest of a list, but here it is one of its elements"))
            .label(&file.source, file.terms.span(last), "this is one element")
            .label(&file.source, file.terms.span(as_rest), "here it is a list")
            .note(format!("write `|` before `{name}`, in place of the comma"));
        let report = Report::new(Rule::CommaForBar, diagnostic);
        let between = Span { start: file.terms.span(items[items.len() - 2]).end, end: file.terms.span(last).start };
        let is_plain = file.source.text()[between.range()].trim() == ",";
        Some(if is_plain { report.with_fix("write `|`", [(between, "|")]) } else { report })
    }

    /// `p(H|T)`, where the other clauses have lists.
    fn without_brackets(&self, call: Option<&Call>, position: usize, term: TermId) -> Option<Report> {
        let file = self.sites.file;
        let (_, tail) = file.terms.infix(term, atoms::BAR)?;
        let lists = self.usage.arguments[call.map_or(Some(self.caller), |call| call.inferred)?][position].lists;
        let before = file.source.text()[..file.terms.span(term).start as usize].trim_end();
        let is_bracketed = before.strip_suffix('(').is_some_and(|it| it.trim_end().ends_with(['(', ',']));
        (file.terms.var(tail).is_some() && lists.has_any() && !is_bracketed).then(|| {
            let (text, span) = (file.text(term), file.terms.span(term));
            let diagnostic = Diagnostic::new(format!("`{text}` is no list without its brackets")).label(
                &file.source,
                span,
                "other clauses have a list here",
            );
            Report::new(Rule::CommaForBar, diagnostic).with_fix("add them", [(span, format!("[{text}]"))])
        })
    }

    /// Options, or what a head gives back, are written out and followed by more of them. Finds where those come from.
    fn after_terms(&self, call: Option<&Call>, list: TermId) -> Option<TermId> {
        let (file, names) = (self.sites.file, &self.usage.context.program.atoms);
        let (&last, others) = file.terms.children(list).split_last()?;
        let is_term = |&item: &TermId, most| {
            file.terms
                .functor(item)
                .is_some_and(|it| (1..=most).contains(&it.arity) && names[it.name].starts_with(char::is_alphabetic))
        };
        let is_options = |name: &str| ["options", "opts"].iter().any(|end| name.to_lowercase().ends_with(end));
        let mut uses = self.sites.uses(file.terms.var(last)?);
        match call {
            // A grammar's arguments, such as HTML, may nest.
            Some(call)
                if call.args.iter().all(|arg| arg.term().is_some())
                    && call.args.len() > 1
                    && others.iter().all(|it| is_term(it, 1)) =>
            {
                let takes_any = matches!(call.typings, [typing] if typing.params.iter().any(|it| it.role == Role::Template))
                    || matches!(&names[call.functor.name], "flatten" | "=..");
                uses.filter(|_| !takes_any).find_map(|used| match used {
                    Use::Argument(other, at)
                        if is_options(self.sites.stem(Value::Term(last))?)
                            || (is_options(&names[other.functor.name]) && at + 1 == other.args.len()) =>
                    {
                        other.args[at].term()
                    }
                    Use::Head(at) if is_options(self.sites.stem(Value::Term(last))?) => {
                        self.sites.clause.head[at].term()
                    }
                    _ => None,
                })
            }
            None if others.iter().all(|it| is_term(it, u32::MAX)) => uses.find_map(|used| match used {
                Use::Collected { template, list } => is_term(&template, u32::MAX).then_some(list),
                _ => None,
            }),
            _ => None,
        }
    }

    /// The place where the last element is the whole list, or its tail, one step of the recursion away.
    fn in_same_position(&self, position: usize, is_head: bool, ends: [TermId; 2]) -> Option<TermId> {
        let (terms, owner, [first, last]) = (&self.sites.file.terms, self.caller, ends);
        let parameter = &self.usage.arguments[owner][position];
        let calls = self.sites.calls.iter().take(MOST_PEERS).filter(|site| site.call.inferred == Some(owner));
        // Lists of a fixed length are sometimes used as tuples or as trees.
        let are_tuples = is_head && terms.var(first).is_none() && parameter.lists.tuples > 1;
        let is_tree =
            is_head && self.sites.uses(terms.var(last)?).filter(|used| matches!(used, Use::Argument(..))).count() > 1;
        let is_sequence =
            parameter.lists.has_empty || (!is_head && [&parameter.ty, &parameter.brought].into_iter().any(is_list));
        [&self.sites.clause.head].into_iter().chain(calls.map(|site| &site.call.args)).find_map(|args| {
            let Value::Term(peer) = args[position] else { return None };
            match terms.get(peer) {
                Term::List(_, Some(tail)) if !is_head && terms.var(tail) == terms.var(last) => Some(tail),
                _ if terms.var(peer) == terms.var(last) && is_sequence && !are_tuples && !is_tree => Some(peer),
                _ => None,
            }
        })
    }

    /// Where a list is walked, its elements are alike. Finds where the last is a list, if the others are none.
    fn by_type(&self, call: Option<&Call>, position: usize, list: TermId) -> Option<TermId> {
        let (terms, usage) = (&self.sites.file.terms, self.usage);
        let lists = |id: PredId| usage.arguments[id][position].lists;
        let (is_walked, wanted) = match call.map(|call| (call.inferred, call.typings)) {
            Some((Some(id), _)) => (lists(id).has_open && lists(id).tuples == 0, &usage.summaries[id].args[position]),
            Some((None, [typing])) => {
                let param = &typing.params[position];
                (param.role == Role::Value && param.ty.has_params(), &param.ty)
            }
            Some(_) => return None,
            None => {
                let recurs = self.sites.calls.iter().any(|site| site.call.inferred == Some(self.caller));
                (recurs && lists(self.caller).has_empty && !lists(self.caller).has_open, &Type::Unknown)
            }
        };
        let (&last, others) = terms.children(list).split_last()?;
        let held = |term| usage.held(self.caller, self.sites, Value::Term(term), |_| true);
        if !is_list(&held(last)) {
            return None;
        }
        let are_no_lists = matches!(wanted, Type::Set(set) if is_no_list(&set.element))
            || (is_walked && others.iter().all(|&other| is_no_list(&held(other))));
        let own = call.is_none().then(|| lists(self.caller));
        let is_odd_head = own.is_some_and(|lists| lists.has_open && lists.tuples == 1)
            && !others.iter().any(|&other| is_list(&held(other)));
        let text = |term: Option<&TermId>| term.map(|&term| self.sites.file.text(term));
        self.sites.uses(terms.var(last)?).find_map(|used| match used {
            Use::Tail(whole) => {
                let (&tail, items) = terms.children(whole).split_last()?;
                (are_no_lists || ((is_walked || is_odd_head) && text(items.last()) == text(others.last())))
                    .then_some(tail)
            }
            Use::Head(at) if usage.arguments[self.caller][at].is_tested => None,
            Use::Head(at) if are_no_lists || is_odd_head => self.sites.clause.head[at].term(),
            Use::Argument(call, at) if are_no_lists && is_list(&usage.wanted(call, at)) => call.args[at].term(),
            _ => None,
        })
    }
}

/// Options may also be a dict, which is no element of a list of them either.
fn is_list(ty: &Type) -> bool {
    let is_dict = |shapes: &[(Functor, _)]| shapes.iter().all(|(functor, _)| functor.name == atoms::DICT);
    matches!(ty, Type::Set(set) if set.kinds == Kinds::LIST
        || (set.kinds == Kinds::LIST | Kinds::COMPOUND && set.shapes.as_deref().is_some_and(is_dict)))
}

fn is_no_list(ty: &Type) -> bool {
    matches!(ty, Type::Set(set) if !set.kinds.has(Kinds::LIST)) && !ty.is_never()
}
