//! Slips that leave a clause well typed, and are found by its syntax.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;
use subsolve_source::Diagnostic;

use super::goal::{Call, Value};
use super::{Context, format};
use crate::project::{Clause, File, FileId, Place, PredId};
use crate::syntax::{Functor, Term, TermId, atoms};
use crate::types::{Role, Type, Typing};
use crate::{Kind, Report};

/// A built-in's key or template that stands in another argument than its own.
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
    Some(Report::new(Kind::Type, diagnostic))
}

/// `=` for `is` makes a recursion change the type of its own argument. The inferred type would just grow to hold
/// both, so it is found by comparing a recursive call with the predicate's heads.
pub fn in_recursion(context: Context, id: PredId) -> Vec<(FileId, Report)> {
    let predicate = &context.program.predicates[id];
    let (mut found, heads) = (Vec::new(), OnceCell::new());
    for clause in &predicate.clauses {
        let file = &context.program.files[clause.file];
        let (terms, Some(body)) = (&file.terms, clause.body) else { continue };
        let Some((name, head)) = terms.callable(clause.head).filter(|(_, head)| !head.is_empty()) else { continue };
        let recursion = Recursion {
            context,
            clauses: &predicate.clauses,
            heads: &heads,
            clause,
            file,
            body,
            computed: OnceCell::new(),
        };
        for call in terms.subterms(body) {
            if let Term::Compound(called, args) = terms.get(call)
                && (called, args.len()) == (name, head.len())
            {
                for (position, (&formal, &actual)) in head.iter().zip(args).enumerate() {
                    let slip = recursion.unify_for_is(position, formal, actual);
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
    computed: OnceCell<FxHashSet<u32>>,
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

    /// Whether the variable is an operand of a comparison or of `is`.
    fn is_computed_with(&self, var: u32) -> bool {
        let (terms, names) = (&self.file.terms, &self.context.program.atoms);
        let operands = terms.subterms(self.body).filter_map(|goal| match terms.callable(goal)? {
            (name, operands @ [_, _]) if matches!(&names[name], "is" | "<" | ">" | "=<" | ">=") => Some(operands),
            _ => None,
        });
        self.computed.get_or_init(|| operands.flatten().filter_map(|&it| terms.var(it)).collect()).contains(&var)
    }

    /// An argument that is a number where the recursion ends is counted up or down with `=`.
    fn unify_for_is(&self, position: usize, formal: TermId, actual: TermId) -> Option<Diagnostic> {
        let terms = &self.file.terms;
        let (formal_var, is_number) =
            (terms.var(formal)?, |term| matches!(terms.get(term), Term::Integer | Term::Float));
        let is_computed = |term| terms.var(term).is_some_and(|var| self.is_computed_with(var));
        let steps = |sum: TermId, from: u32| match terms.get(sum) {
            Term::Compound(operator @ (atoms::PLUS | atoms::MINUS | atoms::STAR), &[a, b]) => {
                // `Key-Value` is a pair, whatever the key is.
                let is_number = |term| is_number(term) || (operator != atoms::MINUS && is_computed(term));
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
