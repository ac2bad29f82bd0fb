//! Finds `=` for `is` in one branch, where another gives the same variable a number.

use subsolve_source::Diagnostic;

use super::sites::{Sites, Use};
use crate::syntax::{Term, TermId, atoms};
use crate::{Kind, Report};

pub fn find(sites: &Sites) -> Vec<Report> {
    let (file, terms) = (sites.file, &sites.file.terms);
    let is_number = |term| matches!(terms.get(term), Term::Integer | Term::Float);
    let is_step = |&sum: &TermId| {
        terms.infix(sum, atoms::PLUS).is_some_and(|(from, by)| terms.var(from).is_some() && is_number(by))
    };
    let in_variable = |var| {
        let equals = || sites.uses(var).filter_map(|used| if let Use::Equal(term) = used { Some(term) } else { None });
        let (sum, number) = (equals().find(is_step)?, equals().find(|&term| is_number(term))?);
        // A variable that is made other compounds too holds expressions.
        if equals().any(|term| term != sum && matches!(terms.get(term), Term::Compound(..)) && !is_step(&term)) {
            return None;
        }
        let message = format!("`{}` is a compound term, but another branch gives a number", file.text(sum));
        let diagnostic = Diagnostic::new(message)
            .label(&file.source, terms.span(sum), "this is never evaluated")
            .label(&file.source, terms.span(number), "here the same variable is a number")
            .note("`is` evaluates arithmetic; `=` and calls leave it as a term");
        Some(Report::new(Kind::Type, diagnostic))
    };
    (0..sites.clause.clause.sentence.variables).filter_map(in_variable).collect()
}
