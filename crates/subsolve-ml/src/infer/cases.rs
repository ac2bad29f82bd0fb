//! The cases of `function`, `match` and `try`.

use subsolve::Type;
use subsolve_source::Span;

use super::binding::quantify;
use super::expr::Wanted;
use super::pattern::{Bound, Matching};
use super::{Checked, Checker, Pass};
use crate::Lets;
use crate::declare::{Meaning, Space, Value};
use crate::syntax::ast::{Case, Expr, ExprKind, Pattern, PatternKind};

impl<'a> Checker<'a, '_> {
    pub(super) fn cases(
        &mut self,
        cases: &'a [Case<'a>],
        scrutinee: Type,
        span: Span,
        wanted: Wanted,
    ) -> Checked<Type> {
        self.cases_with(cases, scrutinee, span, wanted, Matching::default())
    }

    pub(super) fn match_with(
        &mut self,
        scrutinee: &'a Expr<'a>,
        cases: &'a [Case<'a>],
        span: Span,
        wanted: Wanted,
    ) -> Checked<Type> {
        if !cases.iter().any(|case| takes_a_value(&case.pattern)) {
            self.declared.fault(span, "this `match` has cases only for exceptions".to_owned());
        }
        // Only simplified schemes tell which names are polymorphic, and every pass must make the same choice.
        if matches!(self.pass, Pass::Quick | Pass::Careful)
            && self.explaining.is_none()
            && self.is_generic(scrutinee)
            && cases.iter().any(|case| !case.pattern.names().is_empty())
        {
            self.known.generic_matches.insert(span.start);
        }
        if self.known.generic_matches.contains(&span.start) {
            return self.generic_match(scrutinee, cases, span, wanted);
        }
        let ty = self.infer(scrutinee)?;
        self.cases_with(cases, ty, span, wanted, Matching::catching())
    }

    fn cases_with(
        &mut self,
        cases: &'a [Case<'a>],
        scrutinee: Type,
        span: Span,
        wanted: Wanted,
        mut matching: Matching<'a>,
    ) -> Checked<Type> {
        // As in OCaml, every body knows what all the patterns tell.
        let bound = cases.iter().map(|case| self.bound_names(&case.pattern, scrutinee, &mut matching));
        let bound: Vec<Bound> = bound.collect::<Checked<_>>()?;
        let result =
            self.branches(cases, span, wanted, |checker, case| checker.bind_matched(&bound[case], &matching))?;
        self.close_variants(matching).map(|()| result)
    }

    /// As in OCaml, the names that the patterns bind are generalised like those of a `let`.
    fn generic_match(
        &mut self,
        scrutinee: &'a Expr<'a>,
        cases: &'a [Case<'a>],
        span: Span,
        wanted: Wanted,
    ) -> Checked<Type> {
        let (start, mut matching) = (self.start(span), Matching::catching());
        let (ty, is_value) = self.value_or_not(|checker| checker.infer(scrutinee))?;
        let bound = cases.iter().map(|case| self.bound_names(&case.pattern, ty, &mut matching));
        let bound: Vec<Bound> = bound.collect::<Checked<_>>()?;
        self.close_variants(matching)?;
        let quantify = quantify(self.options.lets != Lets::Mono, is_value);
        let mut values = self.generalise(start, &bound.concat(), quantify, false)?.into_iter();
        self.branches(cases, span, wanted, |checker, case| {
            for (name, value) in values.by_ref().take(bound[case].len()) {
                checker.bind_value(name, value);
            }
        })
    }

    /// `bind` brings the names of the case with this number into scope.
    fn branches(
        &mut self,
        cases: &'a [Case<'a>],
        span: Span,
        wanted: Wanted,
        mut bind: impl FnMut(&mut Self, usize),
    ) -> Checked<Type> {
        let wanted = if cases.len() > 1 { Some(self.meeting(wanted, span)) } else { wanted };
        let mut result = None;
        for (number, case) in cases.iter().enumerate() {
            result = Some(self.scoped(|checker| {
                bind(checker, number);
                case.guard.map_or(Ok(()), |guard| checker.check_basic(guard, "bool", span))?;
                checker.expr(&case.body, wanted)
            })?);
        }
        Ok(result.unwrap_or_else(|| self.solver.fresh()))
    }

    /// Whether the term may have many types. Most that are matched plainly have one, and need no scheme.
    fn is_generic(&self, term: &'a Expr<'a>) -> bool {
        let mut todo: smallvec::SmallVec<[&Expr; 4]> = smallvec::smallvec![term];
        while let Some(expr) = todo.pop() {
            match expr.kind {
                ExprKind::Literal(_) | ExprKind::Tag(_, None) => {}
                ExprKind::Tuple(parts) | ExprKind::List(parts @ [_, ..]) => todo.extend(parts),
                // The result of a function that has one type is tied to that type.
                ExprKind::Apply(inner, _) | ExprKind::Field(inner, _) | ExprKind::Tag(_, Some(inner)) => {
                    todo.push(inner)
                }
                ExprKind::Variable(path) => {
                    match self.declared.scope.newest(Space::Value, path).map(|entry| &entry.meaning) {
                        Some(Meaning::Value(Value::Constrained(scheme))) if scheme.is_polymorphic() => return true,
                        Some(Meaning::Value(Value::Written(_, 1.., _) | Value::Alias(_) | Value::Broken)) => {
                            return true;
                        }
                        _ => {}
                    }
                }
                _ => return true,
            }
        }
        false
    }
}

fn takes_a_value(pattern: &Pattern) -> bool {
    match pattern.kind {
        PatternKind::Exception(_) => false,
        PatternKind::Or(options) => options.iter().any(|option| !matches!(option.kind, PatternKind::Exception(_))),
        _ => true,
    }
}
