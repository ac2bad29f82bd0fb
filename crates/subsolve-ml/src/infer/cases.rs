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
        if matches!(self.pass, Pass::Quick | Pass::Careful) && self.explaining.is_none() && self.is_generic(scrutinee) {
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
        let result = self.branches(cases, span, wanted, |checker, case| {
            let bound = checker.bound_names(&case.pattern, scrutinee, &mut matching)?;
            bound.into_iter().for_each(|(name, ty)| checker.bind_monomorphic(name, ty));
            Ok(())
        })?;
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
        let mut counts = bound.iter().map(Vec::len);
        self.branches(cases, span, wanted, |checker, _| {
            values.by_ref().take(counts.next().unwrap_or(0)).for_each(|(name, value)| checker.bind_value(name, value));
            Ok(())
        })
    }

    /// `bind` brings the names of a case into scope.
    fn branches(
        &mut self,
        cases: &'a [Case<'a>],
        span: Span,
        wanted: Wanted,
        mut bind: impl FnMut(&mut Self, &'a Case<'a>) -> Checked<()>,
    ) -> Checked<Type> {
        let wanted = if cases.len() > 1 { Some(self.meeting(wanted, span)) } else { wanted };
        let mut result = None;
        for case in cases {
            result = Some(self.scoped(|checker| {
                bind(checker, case)?;
                case.guard.map_or(Ok(()), |guard| checker.check_basic(guard, "bool", span))?;
                checker.expr(&case.body, wanted)
            })?);
        }
        Ok(result.unwrap_or_else(|| self.solver.fresh()))
    }

    /// Whether the term is written with a part that may have many types, such as `[]` or a function.
    fn is_generic(&self, term: &'a Expr<'a>) -> bool {
        let mut todo: smallvec::SmallVec<[&Expr; 4]> = smallvec::smallvec![term];
        while let Some(expr) = todo.pop() {
            match expr.kind {
                ExprKind::Function(_) | ExprKind::Construct(_, None) | ExprKind::List([]) => return true,
                ExprKind::Construct(_, Some(inner)) | ExprKind::Tag(_, Some(inner)) => todo.push(inner),
                ExprKind::Tuple(parts) | ExprKind::List(parts) => todo.extend(parts),
                ExprKind::Record(_, fields) => todo.extend(fields.iter().map(|(_, value)| value)),
                ExprKind::Variable(path) => {
                    match self.declared.scope.newest(Space::Value, path).map(|entry| &entry.meaning) {
                        Some(Meaning::Value(Value::Constrained(scheme))) if scheme.is_polymorphic() => return true,
                        Some(Meaning::Value(Value::Written(_, 1.., _))) => return true,
                        _ => {}
                    }
                }
                _ => {}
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
