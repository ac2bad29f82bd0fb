//! Finds `=` for `is`. An inferred type would just grow to hold both numbers and compounds, so usage must tell.

use subsolve_source::Diagnostic;

use super::Usage;
use super::sites::{Sites, Use};
use crate::check::goal::{Call, Value};
use crate::project::{Place, PredId};
use crate::syntax::{Functor, Term, TermId, atoms};
use crate::types::Kinds;
use crate::{Report, Rule};

/// A term with more parts is not taken for a slip.
const LARGEST_SUM: usize = 16;

/// What the heads of a predicate have at one position.
#[derive(Clone, Copy, Default)]
pub struct Numbers {
    has_compound: bool,
    integer: Option<Place>,
}

impl Numbers {
    pub fn add(&mut self, term: Term, place: Place) {
        match term {
            Term::Compound(..) => self.has_compound = true,
            Term::Integer => _ = self.integer.get_or_insert(place),
            _ => {}
        }
    }
}

pub fn find<'a>(usage: &Usage<'a>, caller: PredId, sites: &Sites<'a>) -> Vec<Report> {
    let clause = Clause { usage, caller, sites };
    let recursions = sites.calls.iter().map(|site| site.call).filter(|call| call.inferred == Some(caller));
    let arguments = recursions.flat_map(|call| (0..call.args.len()).map(move |position| (call, position)));
    let in_recursions = arguments.filter_map(|(call, position)| clause.in_recursion(call, position));
    let variables = 0..sites.clause.clause.sentence.variables;
    in_recursions.chain(variables.filter_map(|var| clause.in_branches(var))).collect()
}

struct Clause<'a, 'h> {
    usage: &'h Usage<'a>,
    caller: PredId,
    sites: &'h Sites<'a>,
}

impl Clause<'_, '_> {
    /// An argument that is a number where the recursion starts or ends is counted up or down without `is`.
    fn in_recursion(&self, call: &Call, position: usize) -> Option<Report> {
        let (terms, parameter) = (&self.sites.file.terms, &self.usage.arguments[self.caller][position]);
        let (formal, actual @ Value::Term(passed)) =
            (self.sites.var(self.sites.clause.head[position])?, call.args[position])
        else {
            return None;
        };
        // An accumulator that some clause evaluates may well be left as a term until then.
        let starts_as_number = parameter.ty.is_never() && parameter.brought == Kinds::NUMBER.into();
        if parameter.numbers.has_compound || (parameter.numbers.integer.is_none() && !starts_as_number) {
            return None;
        }
        let step = |to, from| self.sites.equals(to).find(|&sum| self.is_step(sum, from, position));
        let sum = match self.sites.var(actual) {
            Some(actual) => step(formal, actual).or_else(|| step(actual, formal))?,
            None => Some(passed).filter(|&sum| self.is_step(sum, formal, position))?,
        };
        // A predicate that takes expressions apart means them as terms.
        let is_expression = |&arg| matches!(terms.get(arg), Term::Compound(atoms::PLUS | atoms::STAR, [_, _]));
        if terms.children(self.sites.clause.clause.head).iter().any(is_expression) {
            return None;
        }
        Some(self.report(sum, &format!("argument {} is otherwise a number", position + 1), parameter.numbers.integer))
    }

    /// Whether a term is arithmetic on a variable and on other numbers.
    fn is_step(&self, sum: TermId, from: u32, position: usize) -> bool {
        let (terms, usage) = (&self.sites.file.terms, self.usage);
        let Term::Compound(operator @ (atoms::PLUS | atoms::MINUS | atoms::STAR), [_, _]) = terms.get(sum) else {
            return false;
        };
        let parts: Vec<TermId> = terms.subterms(sum).take(LARGEST_SUM).collect();
        let has_number = parts.iter().any(|&part| matches!(terms.get(part), Term::Integer | Term::Float));
        // A predicate that combines its results in several ways is more likely to build expressions.
        let may_combine = has_number || usage.predicates[self.caller].recursive_clauses == 1;
        let is_numeric = |used| match used {
            Use::Evaluated(_) => true,
            Use::Argument(call, at) => may_combine && call.inferred == Some(self.caller) && at == position,
            _ => false,
        };
        let is_arithmetic = |&part: &TermId| match terms.get(part) {
            Term::Integer | Term::Float => true,
            // `Key-Value` is a pair, whatever the two are.
            Term::Var(var) => var == from || (operator != atoms::MINUS && self.sites.uses(var).any(is_numeric)),
            Term::Compound(name, args) => {
                usage.context.declarations.functions.contains_key(&Functor::new(name, args.len()))
            }
            _ => false,
        };
        parts.len() < LARGEST_SUM
            && parts.iter().any(|&part| terms.var(part) == Some(from))
            && parts.iter().all(is_arithmetic)
    }

    /// A variable is a number in one branch, and one more than another in the next.
    fn in_branches(&self, var: u32) -> Option<Report> {
        let terms = &self.sites.file.terms;
        let is_number = |&term: &TermId| matches!(terms.get(term), Term::Integer | Term::Float);
        let is_step = |&sum: &TermId| {
            terms.infix(sum, atoms::PLUS).is_some_and(|(from, by)| terms.var(from).is_some() && is_number(&by))
        };
        let (sum, number) = (self.sites.equals(var).find(is_step)?, self.sites.equals(var).find(is_number)?);
        // A variable that is made other compounds too holds expressions.
        if self.sites.equals(var).any(|term| matches!(terms.get(term), Term::Compound(..)) && !is_step(&term)) {
            return None;
        }
        let place = Place { file: self.sites.clause.clause.file, span: terms.span(number) };
        Some(self.report(sum, "another branch gives a number", Some(place)))
    }

    fn report(&self, sum: TermId, contrast: &str, number: Option<Place>) -> Report {
        let (file, files) = (self.sites.file, &self.usage.context.program.files);
        let mut diagnostic = Diagnostic::new(format!("`{}` is a compound term, but {contrast}", file.text(sum))).label(
            &file.source,
            file.terms.span(sum),
            "this is never evaluated",
        );
        if let Some(number) = number {
            diagnostic = diagnostic.label(&files[number.file].source, number.span, "here it is a number");
        }
        Report::new(Rule::Unevaluated, diagnostic.note("`is` evaluates arithmetic; `=` and calls leave it as a term"))
    }
}
