//! Slips that leave a clause well typed, and are found by its syntax.

use std::cell::OnceCell;

use subsolve_source::Diagnostic;

use super::goal::{Call, Value};
use super::{Context, format};
use crate::project::{Clause, File, FileId, Place, PredId};
use crate::syntax::{Term, TermId, atoms};
use crate::types::{Role, Type, Typing};
use crate::{Kind, Report};

/// A built-in's key or template that stands in another argument than its own.
pub fn misplaced(context: Context, file: &File, call: &Call, typing: &Typing) -> Option<Report> {
    let names = &context.program.atoms;
    let (own, param) = (0..).zip(&typing.params).find(|(_, it)| matches!(it.role, Role::Key(_) | Role::Template))?;
    let belongs = |position: usize| {
        let Value::Term(arg) = call.args[position] else { return None };
        let is_like_it = match (&param.role, file.terms.get(arg)) {
            (Role::Key(Type::Set(keys)), Term::Atom(name)) => keys.has_atom(name),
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
    let (position, stray) = (0..call.args.len()).find_map(belongs)?;
    let name = names.indicator(call.functor);
    let message = format!("arguments {} and {} of `{name}` are swapped", own.min(position) + 1, own.max(position) + 1);
    let diagnostic = Diagnostic::new(message)
        .label(&file.source, file.terms.span(stray), format!("this belongs in argument {}", own + 1))
        .label(&file.source, file.terms.span(usurper), "");
    Some(Report::new(Kind::Type, diagnostic))
}

/// Two slips make a recursion change the type of its own argument. The inferred type would just grow to hold both,
/// so they are found by comparing a recursive call with the predicate's heads.
pub fn in_recursion(context: Context, id: PredId) -> Vec<(FileId, Report)> {
    let predicate = &context.program.predicates[id];
    let (mut found, heads) = (Vec::new(), OnceCell::new());
    for clause in &predicate.clauses {
        let file = &context.program.files[clause.file];
        let (terms, Some(body)) = (&file.terms, clause.body) else { continue };
        let Some((name, head)) = terms.callable(clause.head).filter(|(_, head)| !head.is_empty()) else { continue };
        let recursion = Recursion { context, clauses: &predicate.clauses, heads: &heads, clause, file, body };
        for call in terms.subterms(body) {
            if let Term::Compound(called, args) = terms.get(call)
                && (called, args.len()) == (name, head.len())
            {
                for (position, (&formal, &actual)) in head.iter().zip(args).enumerate() {
                    let slip = recursion.comma_for_bar(position, formal, actual);
                    let slip = slip.or_else(|| recursion.unify_for_is(position, formal, actual));
                    found.extend(slip.map(|diagnostic| (clause.file, Report::new(Kind::Type, diagnostic))));
                }
            }
        }
    }
    found
}

/// What the heads of a predicate have at one position.
#[derive(Clone, Copy, Default)]
struct Heads {
    has_empty_list: bool,
    has_open_list: bool,
    /// How many are lists of a fixed length above one.
    tuples: usize,
    has_compound: bool,
    integer: Option<Place>,
}

struct Recursion<'a> {
    context: Context<'a>,
    clauses: &'a [Clause],
    /// By position. Few predicates need them.
    heads: &'a OnceCell<Vec<Heads>>,
    clause: &'a Clause,
    file: &'a File,
    body: TermId,
}

impl Recursion<'_> {
    fn heads(&self, position: usize) -> Heads {
        let survey = || {
            let mut all = Vec::new();
            for clause in self.clauses {
                let terms = &self.context.program.files[clause.file].terms;
                let args = terms.children(clause.head);
                all.resize(all.len().max(args.len()), Heads::default());
                for (heads, &arg) in all.iter_mut().zip(args) {
                    match terms.get(arg) {
                        Term::List([], None) => heads.has_empty_list = true,
                        Term::List(_, Some(_)) => heads.has_open_list = true,
                        Term::List([_, _, ..], None) => heads.tuples += 1,
                        Term::Compound(..) => heads.has_compound = true,
                        Term::Integer => {
                            _ = heads.integer.get_or_insert(Place { file: clause.file, span: terms.span(arg) })
                        }
                        _ => {}
                    }
                }
            }
            all
        };
        self.heads.get_or_init(survey)[position]
    }

    /// The tail of a list is also the last element of that list, one step of the recursion away.
    fn comma_for_bar(&self, position: usize, formal: TermId, actual: TermId) -> Option<Diagnostic> {
        let terms = &self.file.terms;
        let same = |a, b| terms.var(a).is_some() && terms.var(a) == terms.var(b);
        let (element, as_rest) = match (terms.get(formal), terms.get(actual)) {
            (Term::List(_, Some(tail)), Term::List(&[_, .., last], None)) if same(tail, last) => (last, tail),
            (Term::List(&[first, .., last], None), Term::Var(_)) if same(last, actual) => {
                // Lists of a fixed length are sometimes used as tuples or as trees.
                let heads = self.heads(position);
                let is_tree = || terms.subterms(self.body).filter(|&part| same(part, last)).nth(1).is_some();
                let are_tuples = terms.var(first).is_none() && heads.tuples > 1;
                if !heads.has_empty_list || heads.has_open_list || are_tuples || is_tree() {
                    return None;
                }
                (last, actual)
            }
            _ => return None,
        };
        let name = self.file.text(element);
        let diagnostic = Diagnostic::new(format!("`{name}` is the rest of a list, but here it is one of its elements"))
            .label(&self.file.source, terms.span(element), "this is one element")
            .label(&self.file.source, terms.span(as_rest), "here it is the rest of the list");
        Some(diagnostic.note(format!("write `|` before `{name}`, in place of the comma")))
    }

    /// An argument that is a number where the recursion ends is counted up or down with `=`.
    fn unify_for_is(&self, position: usize, formal: TermId, actual: TermId) -> Option<Diagnostic> {
        let terms = &self.file.terms;
        let (formal_var, is_number) =
            (terms.var(formal)?, |term| matches!(terms.get(term), Term::Integer | Term::Float));
        let steps = |sum: TermId, from: u32| match terms.get(sum) {
            Term::Compound(atoms::PLUS | atoms::MINUS | atoms::STAR, &[a, b]) => {
                (terms.var(a) == Some(from) && is_number(b)) || (terms.var(b) == Some(from) && is_number(a))
            }
            _ => false,
        };
        let by_unification = || {
            let actual_var = terms.var(actual)?;
            terms.subterms(self.body).find_map(|goal| {
                let (left, sum) = terms.infix(goal, atoms::EQUALS)?;
                let step = |to, from| terms.var(left) == Some(to) && steps(sum, from);
                (step(formal_var, actual_var) || step(actual_var, formal_var)).then_some(sum)
            })
        };
        let sum = if steps(actual, formal_var) { actual } else { by_unification()? };
        // A predicate that takes expressions apart, or builds them in its heads, means them as terms.
        let is_expression = |&arg| matches!(terms.get(arg), Term::Compound(atoms::PLUS | atoms::STAR, [_, _]));
        if self.heads(position).has_compound || terms.children(self.clause.head).iter().any(is_expression) {
            return None;
        }
        let number = self.heads(position).integer?;
        let written = self.file.text(sum);
        let message = format!("`{written}` is a compound term, but argument {} is otherwise `integer`", position + 1);
        let diagnostic = Diagnostic::new(message)
            .label(&self.file.source, terms.span(sum), "this is never evaluated")
            .label(&self.context.program.files[number.file].source, number.span, "here the argument is an integer");
        Some(diagnostic.note("`is` evaluates arithmetic; `=` and calls leave it as a term"))
    }
}
