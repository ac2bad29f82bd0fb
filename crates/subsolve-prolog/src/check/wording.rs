//! Words a conflict: what was found, what was wanted, and where each came from.

use subsolve_source::{Diagnostic, Span};

use super::Context;
use super::clause::Checker;
use super::goal::Value;
use crate::project::{Place, PredId, is_slip};
use crate::syntax::{Functor, Term, TermId};
use crate::types::{Kinds, Origin, Type, Typing};
use crate::{Report, Rule};

/// Terms longer than this are not quoted in a message.
const LONGEST_QUOTED: usize = 40;
/// Types with more parts are shown without their deepest levels.
const LARGEST_SHOWN: u32 = 8;

/// What asks for a type.
#[derive(Clone, Copy, Debug)]
pub enum Wanter<'a> {
    Argument {
        functor: Functor,
        position: usize,
        span: Span,
        typing: Option<&'a Typing>,
        inferred: Option<PredId>,
    },
    Arithmetic(Functor, Span),
    Format(char, Span),
    Grammar(Span),
    /// `Dict.key`.
    Access(Span),
    Goal(Span),
    Branches(Span),
    /// The other side of a unification.
    Equal(Value, Span),
    /// A closure, of the elements that it is called with.
    Each(Span),
    /// A list's elements and tail.
    List(Span),
}

impl Wanter<'_> {
    fn span(self) -> Span {
        match self {
            Wanter::Argument { span, .. } | Wanter::Arithmetic(_, span) | Wanter::Format(_, span) => span,
            Wanter::Each(span) | Wanter::Goal(span) | Wanter::Access(span) => span,
            Wanter::Grammar(span) | Wanter::Branches(span) | Wanter::Equal(_, span) | Wanter::List(span) => span,
        }
    }
}

/// Why a constraint was made. These are the solver's origins.
#[derive(Clone, Debug)]
pub struct Step<'a> {
    pub subject: Value,
    pub found: Type,
    pub wanted: Type,
    pub wanter: Wanter<'a>,
}

impl<'a> Checker<'a, '_> {
    /// Reports that `last` cannot hold together with the `earlier` steps.
    pub(super) fn report(&mut self, last: &Step<'a>, earlier: &[usize]) {
        let (subject, wanted, is) =
            (self.quote(last.subject), self.show(&last.wanted), self.is(last.subject, &last.found));
        let message = match last.wanter {
            Wanter::Equal(other, _) => {
                format!(
                    "{subject} {is} and {} {}, so they cannot be equal",
                    self.quote(other),
                    self.is(other, &last.wanted)
                )
            }
            Wanter::Branches(_) => format!("{subject} {is}, but every branch makes it `{wanted}`"),
            Wanter::Each(_) => format!("{subject} wants `{wanted}`, and is called with something else"),
            wanter => format!("{subject} {is}, but {} wants `{wanted}`", self.describe(wanter)),
        };
        let mut diagnostic = Diagnostic::new(message).label(&self.file.source, self.place(last), format!("this {is}"));
        let mut story: Vec<&Step> = earlier.iter().filter_map(|&index| self.steps.get(index)).collect();
        story.retain(|step| self.place(step) != self.place(last) && !matches!(step.wanter, Wanter::List(_)));
        story.dedup_by_key(|step| self.place(step));
        for step in &story {
            let (subject, wanted) = (self.quote(step.subject), self.show(&step.wanted));
            let text = match step.wanter {
                Wanter::Equal(other, _) => format!("{subject} is made equal to {}", self.quote(other)),
                Wanter::Branches(_) => format!("every branch makes {subject} `{wanted}`"),
                Wanter::Each(_) => format!("this makes each element `{wanted}`"),
                wanter if step.wanted.says_nothing() => format!("{subject} passes through {}", self.describe(wanter)),
                wanter => format!("{} makes {subject} `{wanted}`", self.describe(wanter)),
            };
            diagnostic = diagnostic.label(&self.file.source, self.place(step), text);
        }
        diagnostic = self.cite(diagnostic, last.wanter);
        let notes = diagnostic.notes.len();
        diagnostic = story.iter().fold(diagnostic, |diagnostic, step| self.cite(diagnostic, step.wanter));
        // The earlier steps have already said what their built-ins give.
        diagnostic.notes.truncate(notes);
        let disputed = std::iter::once(last).chain(story.iter().copied()).find_map(|step| match step.wanter {
            Wanter::Argument { typing: Some(Typing { origin: Origin::Documented(place), .. }), position, .. } => {
                Some((*place, position))
            }
            _ => None,
        });
        self.reports.push(Report { disputed, ..Report::new(self.rule(last, &story), diagnostic) });
    }

    /// Some conflicts are as often meant as not.
    fn rule(&self, last: &Step<'a>, story: &[&Step]) -> Rule {
        let Context { program, declarations, options, .. } = self.context;
        let is_compound = matches!(&last.found, Type::Set(set) if set.kinds == Kinds::COMPOUND);
        let is_made_here = story.iter().any(|step| matches!(step.wanter, Wanter::Equal(..)));
        let is_tail =
            |term: TermId| self.file.source.text()[..self.terms.span(term).start as usize].trim_end().ends_with('|');
        // Facts, or the pure rules of a program that is no module.
        let is_knowledge = |id: PredId| {
            program.predicates[id].clauses.iter().all(|clause| {
                let file = &program.files[clause.file];
                clause.body.is_none_or(|body| file.header.is_none() && !file.text(body).contains('!'))
            })
        };
        let is_setting = |step: &&Step| matches!(step.wanter, Wanter::Argument { inferred: Some(id), .. } if matches!(program.predicates[id].clauses[..], [only] if only.body.is_none()));
        match last.wanter {
            _ if options.strict => Rule::TypeMismatch,
            _ if is_compound
                && last.subject.term().is_some_and(|term| is_tail(term) && self.terms.var(term).is_none()) =>
            {
                Rule::ImproperList
            }
            Wanter::Argument { functor, position: 1, .. }
                if is_compound && is_made_here && &program.atoms[functor.name] == "append" =>
            {
                Rule::ImproperList
            }
            Wanter::Argument { inferred: Some(id), .. } if is_knowledge(id) => {
                let (Type::Set(found), Type::Set(held)) = (&last.found, &last.wanted) else {
                    return Rule::TypeMismatch;
                };
                let [asked, held] =
                    [found, held].map(|set| set.atoms.iter().flat_map(|all| all.iter()).map(|&it| &program.atoms[it]));
                let is_misspelt = asked.clone().any(|asked| held.clone().any(|held| is_slip(asked, held)));
                let lacks_an_atom = found.kinds == Kinds::ATOM
                    && !declarations.hierarchy.meet(&last.found, &last.wanted.with_any_atom()).is_never();
                if lacks_an_atom && !is_misspelt { Rule::MissingFact } else { Rule::TypeMismatch }
            }
            // A branch for another value of a setting.
            Wanter::Equal(..) if self.branches > 0 && story.iter().any(is_setting) => Rule::MissingFact,
            _ => Rule::TypeMismatch,
        }
    }

    /// Notes a conflict that needs no story.
    pub(super) fn fault(
        &mut self,
        rule: Rule,
        at: TermId,
        wanter: Option<Wanter>,
        label: &str,
        message: impl Fn(&Self) -> String,
    ) {
        self.conflict();
        if self.mode.explaining {
            let diagnostic = Diagnostic::new(message(self)).label(&self.file.source, self.terms.span(at), label);
            let diagnostic = wanter.into_iter().fold(diagnostic, |diagnostic, wanter| self.cite(diagnostic, wanter));
            self.reports.push(Report::new(rule, diagnostic));
        }
    }

    pub(super) fn report_overloads(&mut self, functor: Functor, args: &[Value], span: Span, typings: &[Typing]) {
        let found: Vec<Type> = args.iter().map(|&arg| self.type_of(arg)).collect();
        let name = self.context.program.atoms.indicator(functor);
        let message = format!("none of the {} declarations of `{name}` fits", typings.len());
        let label = format!("this is `{}`", self.context.printer().head(functor, &found));
        let mut diagnostic = Diagnostic::new(message).label(&self.file.source, span, label);
        for typing in typings {
            let wanter = Wanter::Argument { functor, position: 0, span, typing: Some(typing), inferred: None };
            diagnostic = self.cite(diagnostic, wanter);
        }
        self.reports.push(Report::new(Rule::TypeMismatch, diagnostic));
    }

    fn show(&self, ty: &Type) -> String {
        self.context.printer().show(&ty.clone().trimmed(LARGEST_SHOWN))
    }

    /// The type of a term that is written out would only repeat it.
    fn is(&self, value: Value, found: &Type) -> String {
        let written = value.term().map(|term| self.terms.get(term));
        match written {
            _ if found.says_nothing() => "has another type".into(),
            Some(Term::Atom(_)) if !found.has_names() => "is an atom".into(),
            Some(Term::Compound(..)) if !found.has_names() => "is a compound".into(),
            _ => format!("is `{}`", self.show(found)),
        }
    }

    fn place(&self, step: &Step) -> Span {
        match (step.subject, step.wanter) {
            (_, Wanter::Branches(span)) => Span { end: span.start + 1, ..span },
            (Value::Term(term), _) => self.terms.span(term),
            (Value::Hidden(_), wanter) => wanter.span(),
        }
    }

    pub(super) fn quote(&self, value: Value) -> String {
        match value {
            Value::Term(term) => match self.file.text(term) {
                text if text.len() <= LONGEST_QUOTED && !text.contains('\n') => format!("`{text}`"),
                _ => "this term".into(),
            },
            Value::Hidden(_) => "the added argument".into(),
        }
    }

    pub(super) fn describe(&self, wanter: Wanter) -> String {
        let name = |functor| self.context.program.atoms.indicator(functor);
        match wanter {
            Wanter::Argument { functor, position, .. } => format!("argument {} of `{}`", position + 1, name(functor)),
            Wanter::Arithmetic(functor, _) => format!("the arithmetic of `{}`", name(functor)),
            Wanter::Format(directive, _) => format!("the format's `~{directive}`"),
            Wanter::Grammar(_) => "a grammar's terminal".into(),
            Wanter::Goal(_) => "a call".into(),
            Wanter::Access(_) => "the access to a key".into(),
            Wanter::List(_) => "the list".into(),
            Wanter::Branches(_) | Wanter::Equal(..) | Wanter::Each(_) => "the clause".into(),
        }
    }

    /// Adds where a predicate's type comes from.
    fn cite(&self, diagnostic: Diagnostic, wanter: Wanter) -> Diagnostic {
        let Wanter::Argument { functor, typing, inferred, .. } = wanter else { return diagnostic };
        let (program, printer) = (self.context.program, self.context.printer());
        let label = |diagnostic: Diagnostic, place: Place, text: String| {
            let is_there = diagnostic.labels.iter().any(|label| label.span == place.span && label.message == text);
            if is_there { diagnostic } else { diagnostic.label(&program.files[place.file].source, place.span, text) }
        };
        match (typing.map(|typing| typing.origin), inferred) {
            (Some(Origin::Declared(place)), _) => label(diagnostic, place, "declared here".into()),
            (Some(Origin::Documented(place)), _) => label(diagnostic, place, "documented here".into()),
            (Some(Origin::Shipped(place)), _) => {
                let written = &program.files[place.file].source.text()[place.span.range()];
                let note = format!("the shipped declaration is `{written}`");
                if diagnostic.notes.contains(&note) { diagnostic } else { diagnostic.note(note) }
            }
            (None, Some(id)) => {
                let args: Vec<Type> =
                    (self.summaries)(id).args.iter().map(|arg| arg.clone().trimmed(LARGEST_SHOWN)).collect();
                let head = printer.head(functor, &args);
                label(diagnostic, program.predicates[id].place, format!("its clauses give `{head}`"))
            }
            (None, None) => diagnostic,
        }
    }
}
