//! Wording a conflict: where the value came from, how it flowed, and where it was needed.

use rustc_hash::FxHashSet;
use subsolve::{Conflict, ConflictKind, Type, View};
use subsolve_source::{Diagnostic, Span};

use super::{Checker, Origin, Role};
use crate::syntax::ast::{Expr, ExprKind};

/// Nicknames from here on are stamps; the lower ones are abbreviations.
const FIRST_STAMP: u32 = 1 << 31;
/// A longer story loses its middle.
const MOST_STEPS: usize = 24;
const LONGEST_TYPE: usize = 200;
const NO_CHOICE: &str = "no choice of types suits all these uses";

/// A place that a type has passed without a constraint, as that of `1` does in `let x = 1 in x`.
pub(super) struct Stamp {
    span: Span,
    is_definition: bool,
    earlier: Option<u32>,
}

impl<'a> Checker<'a, '_> {
    /// While explaining, marks the type with the expression that has it.
    #[inline]
    pub(super) fn stamp(&mut self, ty: Type, expr: &Expr) -> Type {
        let passes_on = matches!(expr.kind, ExprKind::Block(..) | ExprKind::Match(..));
        if self.explaining.is_none() || passes_on { ty } else { self.stamped(ty, expr.span, false) }
    }

    /// Likewise with the binding of a name, unless it is known where the type came from before that.
    #[inline]
    pub(super) fn stamp_definition(&mut self, ty: Type, definition: Option<Span>) -> Type {
        match definition.filter(|_| self.explaining.is_some() && self.last_stamp(ty).is_none()) {
            Some(span) => self.stamped(ty, span, true),
            None => ty,
        }
    }

    fn stamped(&mut self, ty: Type, span: Span, is_definition: bool) -> Type {
        self.stamps.push(Stamp { span, is_definition, earlier: self.last_stamp(ty) });
        self.solver.nickname(ty, FIRST_STAMP + self.stamps.len() as u32 - 1)
    }

    fn last_stamp(&self, ty: Type) -> Option<u32> {
        self.solver.nickname_of(ty)?.checked_sub(FIRST_STAMP)
    }

    pub(super) fn explain(&self, conflict: &Conflict<Origin>, definition: Span) -> Diagnostic {
        let mut printer = self.notation().printer();
        let mut show = |types: &[Type]| types.iter().map(|&ty| shorten(printer.print(ty))).collect::<Vec<_>>();
        let (found, wanted) = (show(conflict.lower_bounds()), show(conflict.upper_bounds()));
        let story = conflict.explain(|_| None).steps;
        // Where no two bounds meet at one place, the types that disagree lie deeper.
        let is_vague = found.len() + wanted.len() < 2 && conflict.kind() != ConflictKind::Infinite;
        let mut shapes = subsolve::Shapes::default();
        let clash = is_vague.then(|| story.iter().find_map(|step| shapes.equate(&self.solver, step.low, step.high)));
        let headline = match clash.map(|clash| clash.map(|types| show(&types))) {
            Some(Some(types)) => format!("{} must be related, and are not", types.join(" and ")),
            Some(None) => NO_CHOICE.to_owned(),
            None => self.headline(conflict, &found, &wanted),
        };
        // The program was well typed until the last of these was read.
        let is_own = |origin: &&Origin| definition.start <= origin.span.start;
        // Every cycle through a `let rec` has its whole term, which says little.
        let is_precise =
            |origin: &Origin| conflict.kind() != ConflictKind::Infinite || origin.need.role != Role::Definition;
        let latest = |origin: &&Origin| (is_precise(origin), origin.span.end, std::cmp::Reverse(origin.span.start));
        let blamed = conflict.origins().iter().filter(is_own).max_by_key(latest).unwrap_or(&conflict.origins()[0]).span;

        let mut steps: Vec<(Span, String)> = Vec::new();
        for (&ty, text) in conflict.lower_bounds().iter().zip(&found) {
            let trail = std::iter::successors(self.last_stamp(ty), |&at| self.stamps[at as usize].earlier);
            for (index, at) in trail.collect::<Vec<_>>().into_iter().rev().enumerate() {
                let Stamp { span, is_definition, .. } = self.stamps[at as usize];
                steps.push((
                    span,
                    match (index, is_definition) {
                        (0, true) => format!("{text} is the type of this name"),
                        (0, false) => format!("{text} comes from here"),
                        _ => "it flows through here".to_owned(),
                    },
                ));
            }
        }
        for (index, step) in story.iter().enumerate() {
            let Origin { span, need } = *step.origin;
            let ends_clash = conflict.kind() == ConflictKind::Clash && index + 1 == story.len();
            let needed =
                conflict.upper_bounds().iter().position(|&ty| ends_clash || ty == step.high).map(|at| &wanted[at]);
            let subject = if let (true, [found]) = (ends_clash, &found[..]) { found } else { "the value" };
            let Some(needed) = needed else {
                steps.push((span, passage(need.role).to_owned()));
                continue;
            };
            steps.retain(|step| step.0 != span);
            match demand(need.role).filter(|_| need.by != span) {
                Some(what) => steps
                    .extend([(span, format!("{subject} arrives here")), (need.by, format!("{what} needs {needed}"))]),
                None => steps.push((span, format!("{subject} arrives here, where {needed} is needed"))),
            }
        }
        let blame = steps.iter().find(|step| step.0 == blamed).cloned().unwrap_or((blamed, String::new()));
        let error = self.tell(headline, blame, steps);
        let named: Vec<&String> = found.iter().chain(&wanted).collect();
        let twice = named.windows(2).find(|pair| pair[0] == pair[1]);
        match (conflict.kind(), self.options.recursive) {
            (ConflictKind::Infinite, false) => error.note("`--recursive` allows such types"),
            _ if twice.is_some_and(|pair| pair[0].starts_with("`'")) => {
                error.note("a quantified variable cannot be the type of anything outside its definition")
            }
            _ if twice.is_some() => error.note("these are two different types with one name"),
            _ => error,
        }
    }

    fn headline(&self, conflict: &Conflict<Origin>, found: &[String], wanted: &[String]) -> String {
        let (below, above) = (found.join(" and "), wanted.join(" and "));
        match conflict.kind() {
            ConflictKind::Clash => {
                format!("{below} is used where {above} is needed{}", self.missing_label(conflict).unwrap_or_default())
            }
            ConflictKind::NothingBetween if wanted.is_empty() => format!("{below} meet, and have no common supertype"),
            ConflictKind::NothingBetween if found.is_empty() => {
                format!("one value is needed as {above}, which have no common subtype")
            }
            ConflictKind::NothingBetween => {
                format!("a value must be above {below} and below {above}, and no type lies between them")
            }
            ConflictKind::Unrelated => {
                format!("{} must be related, and are not", [found, wanted].concat().join(" and "))
            }
            ConflictKind::Infinite => "this needs a type that contains itself".to_owned(),
            _ => NO_CHOICE.to_owned(),
        }
    }

    fn missing_label(&self, conflict: &Conflict<Origin>) -> Option<String> {
        let [low, high] = [conflict.lower_bounds(), conflict.upper_bounds()]
            .map(|types| types.first().map(|&ty| self.solver.view(ty)));
        let extra = |these: &[(&str, Type)], those: &[(&str, Type)]| {
            these
                .iter()
                .find(|(name, _)| those.binary_search_by_key(name, |&(other, _)| other).is_err())
                .map(|(name, _)| (*name).to_owned())
        };
        match (low?, high?) {
            (View::Record(low), View::Record(high)) => Some(format!(": it has no field `{}`", extra(&high, &low)?)),
            (View::Variant(low), View::Variant(high)) => {
                Some(format!(": the tag `{} is not handled", extra(&low, &high)?))
            }
            (View::Apply(..), View::Record(high)) if high.len() == 1 => {
                Some(format!(": it has no field `{}`", high[0].0))
            }
            _ => None,
        }
    }

    /// Under plain `let`, for a program that constrained `let` accepts.
    pub(super) fn explain_instances(&self, conflict: &Conflict<Origin>) -> Diagnostic {
        let text = self.loaded.source.text();
        let is_use = |origin: &&Origin| origin.need.role == Role::Use;
        let blamed =
            conflict.origins().iter().filter(is_use).max_by_key(|origin| origin.span).unwrap_or(&conflict.origins()[0]);
        let mut steps: Vec<(Span, String)> =
            conflict.origins().iter().map(|origin| (origin.span, passage(origin.need.role).to_owned())).collect();
        steps.sort();
        let message = format!(
            "no type scheme without constraints suits every use of {}",
            shorten(text[blamed.span.range()].to_owned())
        );
        self.tell(message, (blamed.span, "this use needs another type than the rest allow".to_owned()), steps)
            .note("`--let constrained` accepts this program")
    }

    fn tell(&self, message: String, blame: (Span, String), mut steps: Vec<(Span, String)>) -> Diagnostic {
        let mut told = FxHashSet::from_iter([blame.0]);
        steps.retain(|(span, _)| told.insert(*span));
        let left_out = steps.len().saturating_sub(MOST_STEPS);
        steps.drain(steps.len().min(MOST_STEPS / 2)..steps.len().min(MOST_STEPS / 2) + left_out);
        let label = |error: Diagnostic, (span, text): (Span, String)| {
            error.label(self.loaded.source, self.first_line(span), text)
        };
        let error = [blame].into_iter().chain(steps).fold(Diagnostic::new(message), label);
        if left_out == 0 {
            error
        } else {
            error.note(format!("{} of the flow are not shown", crate::count(left_out, "more step")))
        }
    }

    /// A long expression is pointed at by its beginning.
    fn first_line(&self, span: Span) -> Span {
        let length = self.loaded.source.text()[span.range()].find('\n');
        length.map_or(span, |length| Span { end: span.start + length as u32, ..span })
    }
}

fn shorten(text: String) -> String {
    match text.char_indices().nth(LONGEST_TYPE) {
        Some((cut, _)) => format!("`{} ..`", &text[..cut]),
        None => format!("`{text}`"),
    }
}

/// What happens to a value on its way.
fn passage(role: Role) -> &'static str {
    match role {
        Role::Argument => "this is passed as an argument",
        Role::Callee => "this is called",
        Role::Branch => "this is the result of one branch",
        Role::Element => "this is made an element",
        Role::Component => "this is stored",
        Role::Record => "a field of this is used",
        Role::Pattern => "the value is matched here",
        Role::Annotation => "this must have its annotated type",
        Role::Promise => "this must be as general as its annotation",
        Role::Keyword => "the expression around this fixes its type",
        Role::Definition => "this defines the name",
        Role::Use => "the type of this name passes it on",
    }
}

/// What asks for the type, at the end of the way.
fn demand(role: Role) -> Option<&'static str> {
    Some(match role {
        Role::Argument => "this function",
        Role::Component => "this constructor or field",
        Role::Record => "this field",
        Role::Annotation | Role::Promise | Role::Definition => "the annotation",
        Role::Use => "this definition",
        Role::Callee | Role::Branch | Role::Element | Role::Pattern | Role::Keyword => return None,
    })
}
