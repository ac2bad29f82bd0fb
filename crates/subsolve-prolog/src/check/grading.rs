//! Gives each report on a clause's types the rule that says how sure it is.

use super::certainty::Certainty;
use super::goal::Lowered;
use crate::{Report, Rule};

pub fn grade<'a>(certainty: &mut Certainty<'a, '_>, clause: &Lowered<'a>, reports: &mut [Report]) {
    let failing = certainty.failing(clause);
    for report in reports {
        let at = report.blamed().span;
        let is_within =
            |spans: &[subsolve_source::Span]| spans.iter().any(|span| span.start <= at.start && at.end <= span.end);
        report.rule = match report.rule {
            Rule::CommentMismatch => continue,
            _ if is_within(&clause.expected_failures) => Rule::ExpectedFailure,
            Rule::TypeMismatch if is_within(&failing) => Rule::TypeError,
            Rule::UnboundArgument if is_within(&failing) => Rule::InstantiationError,
            rule => rule,
        };
    }
}
