//! Finds a built-in's key or template in another argument than its own, where its type would still fit.

use subsolve_source::Diagnostic;

use super::goal::{Call, Value};
use super::{Context, format};
use crate::project::File;
use crate::syntax::{Functor, Term};
use crate::types::{Role, Type, Typing};
use crate::{Report, Rule};

pub fn misplaced(context: Context, file: &File, call: &Call, typing: &Typing) -> Option<Report> {
    let mut keyed =
        (0..typing.params.len()).filter(|&at| matches!(typing.params[at].role, Role::Key(_) | Role::Template));
    keyed.find_map(|own| misplaced_from(context, file, call, typing, own))
}

fn misplaced_from(context: Context, file: &File, call: &Call, typing: &Typing, own: usize) -> Option<Report> {
    let (names, param) = (&context.program.atoms, &typing.params[own]);
    let belongs = |position: usize| {
        let Value::Term(arg) = call.args[position] else { return None };
        let is_like_it = match (&param.role, file.terms.get(arg)) {
            (Role::Key(Type::Set(keys)), Term::Atom(name)) => keys.has_atom(name),
            (Role::Key(Type::Set(keys)), Term::Compound(name, args)) => {
                keys.shape(Functor::new(name, args.len())).is_some()
            }
            (Role::Template, Term::Atom(text) | Term::Text(_, text)) => {
                position == own || format::arguments(&names[text]).is_some_and(|taken| !taken.is_empty())
            }
            _ => false,
        };
        is_like_it.then_some((position, arg))
    };
    let Value::Term(usurper) = call.args[own] else { return None };
    // A program may make up keys of its own, and give them any value.
    let may_be_key = file.terms.atom(usurper).is_some_and(|name| !matches!(&names[name], "true" | "false"));
    if may_be_key || belongs(own).is_some() {
        return None;
    }
    let is_free = |&at: &usize| param.role != typing.params[at].role;
    let (position, stray) = (0..call.args.len()).filter(is_free).find_map(belongs)?;
    let name = names.indicator(call.functor);
    let message = format!("arguments {} and {} of `{name}` are swapped", own.min(position) + 1, own.max(position) + 1);
    let diagnostic = Diagnostic::new(message)
        .label(&file.source, file.terms.span(stray), format!("this belongs in argument {}", own + 1))
        .label(&file.source, file.terms.span(usurper), "");
    Some(Report::new(Rule::SwappedArguments, diagnostic).with_swap(file.terms.span(stray), file.terms.span(usurper)))
}
