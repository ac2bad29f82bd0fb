//! Finds a clause that makes a predicate of its own by a slip in its name or its arity.

use subsolve_source::Diagnostic;

use crate::check::Context;
use crate::check::goal::Lowered;
use crate::project::{Clause, FileId, Neck, PredId, is_slip};
use crate::syntax::{Functor, Term};
use crate::{Report, Rule};

/// Searching a module for a name costs as much as it has terms, so only so many suspects are followed up.
const MOST_SUSPECTS: usize = 500;
/// What the system calls.
const HOOKS: [&str; 8] =
    ["main", "test", "portray", "attr_unify_hook", "attribute_goals", "verify_attributes", "message_hook", "exception"];

pub fn find(context: Context, clauses: &[Vec<Lowered>], is_called: &[bool]) -> Vec<(FileId, Report)> {
    let program = context.program;
    let owned = clauses.iter().enumerate().flat_map(|(id, all)| all.iter().map(move |clause| (clause, id)));
    let mut order: Vec<(&Lowered, PredId)> = owned.filter(|(it, _)| it.clause.file < context.given).collect();
    order.sort_by_key(|(it, _)| (it.clause.file, it.clause.sentence.term));
    let runs: Vec<_> = order.chunk_by(|a, b| (a.0.clause.file, a.1) == (b.0.clause.file, b.1)).collect();
    let suspects = runs.iter().enumerate().filter_map(|(at, run)| {
        let (lowered, id) = run[0];
        let predicate = &program.predicates[id];
        let is_meant = is_called[id]
            || predicate.is_tabled
            || !predicate.meta.is_empty()
            || lowered.clause.conditional
            || context.declarations.own.contains_key(&id)
            || HOOKS.contains(&&program.atoms[predicate.functor.name]);
        let beside = |at: Option<usize>| runs.get(at?).filter(|it| it[0].0.clause.file == lowered.clause.file);
        let (before, after) = (beside(at.checked_sub(1)).map(|it| it[0].1), beside(Some(at + 1)).map(|it| it[0].1));
        let suspect = Suspect { context, id, lowered, is_amid: before.is_some() && before == after };
        let meant = [before, after].into_iter().flatten().find(|&other| !is_meant && suspect.belongs_to(other))?;
        Some((suspect, meant))
    });
    let strays = suspects.take(MOST_SUSPECTS).filter(|(suspect, meant)| !suspect.is_mentioned(*meant));
    strays.map(|(suspect, meant)| (suspect.lowered.clause.file, suspect.report(meant))).collect()
}

struct Suspect<'a, 'c> {
    context: Context<'a>,
    id: PredId,
    lowered: &'c Lowered<'c>,
    /// Whether one predicate has the clauses before and after it.
    is_amid: bool,
}

impl Suspect<'_, '_> {
    fn belongs_to(&self, other: PredId) -> bool {
        let program = self.context.program;
        let (own, others) = (&program.predicates[self.id], &program.predicates[other]);
        let (name, meant) = (&program.atoms[own.functor.name], &program.atoms[others.functor.name]);
        // Outside a module, the top level may call anything.
        let is_private = program.files[self.lowered.clause.file].header.is_some();
        if own.module != others.module || own.clauses.len() > others.clauses.len() {
            return false;
        }
        if name == meant {
            // A shorter form that hands on to the longer one is a wrapper.
            let wraps = own.functor.arity < others.functor.arity && self.lowered.callees.contains(&other);
            let is_case = own.clauses.len() == 1 && self.is_case_of(&others.clauses, is_private);
            return !wraps && own.functor.arity > 0 && (self.is_amid || is_case);
        }
        let is_alone = own.functor.arity == others.functor.arity && own.clauses.len() == 1 && others.clauses.len() > 1;
        let letters = |name: &str| {
            let mut letters: Vec<char> = name.chars().collect();
            letters.sort_unstable();
            letters
        };
        let is_plural = name.strip_suffix('s') == Some(meant) || meant.strip_suffix('s') == Some(name);
        is_alone
            && is_slip(name, meant)
            && (self.is_amid || (is_private && !is_plural) || letters(name) == letters(meant))
    }

    /// Whether its first argument tells cases apart as the others' do, and is a case that they lack.
    fn is_case_of(&self, others: &[Clause], is_private: bool) -> bool {
        let files = &self.context.program.files;
        let first =
            |clause: &Clause| Some((&files[clause.file], *files[clause.file].terms.children(clause.head).first()?));
        let is_list =
            |clause: &Clause| first(clause).is_some_and(|(file, arg)| matches!(file.terms.get(arg), Term::List(..)));
        let is_empty = |clause: &Clause| {
            first(clause).is_some_and(|(file, arg)| matches!(file.terms.get(arg), Term::List([], None)))
        };
        let is_pattern = |clause: &Clause| first(clause).is_some_and(|(file, arg)| file.terms.var(arg).is_none());
        let own = self.lowered.clause;
        match is_list(own) {
            true => others.iter().all(is_list) && (is_private || others.iter().all(|it| is_empty(it) != is_empty(own))),
            false => {
                is_private
                    && others.len() > 1
                    && is_pattern(own)
                    && others.iter().all(|it| is_pattern(it) && !is_list(it))
            }
        }
    }

    /// Whether its module has the name as data, from which a call may be made.
    fn is_mentioned(&self, meant: PredId) -> bool {
        let program = self.context.program;
        let (own, meant) = (&program.predicates[self.id], program.predicates[meant].functor);
        let mut files = program.files.iter().enumerate().filter(|&(id, _)| program.module_of[id] == own.module);
        files.any(|(id, file)| {
            let is_own = |term| {
                let at = file.terms.span(term).start as usize;
                own.clauses.iter().any(|it| it.file == id && file.terms.span(it.sentence.term).range().contains(&at))
            };
            let is_grammar = program.predicates[program.defined(own.module, meant).unwrap_or(self.id)].clauses[0].neck
                == Neck::Grammar;
            let is_other = |it: Functor| it == meant || (is_grammar && Functor { arity: it.arity + 2, ..it } == meant);
            let indicators: Vec<_> = file.terms.all().filter(|&it| file.terms.indicator(it) == Some(meant)).collect();
            file.terms.all().any(|term| {
                file.terms
                    .functor(term)
                    .is_some_and(|it| it.name == own.functor.name && it.arity <= own.functor.arity && !is_other(it))
                    && !is_own(term)
                    && !indicators.iter().any(|&it| file.terms.children(it)[0] == term)
            })
        })
    }

    fn report(&self, meant: PredId) -> Report {
        let program = self.context.program;
        let (file, own, meant) =
            (&program.files[self.lowered.clause.file], program.predicates[self.id].functor, &program.predicates[meant]);
        let [name, other] = [own, meant.functor].map(|functor| program.atoms.indicator(functor));
        let span = file.terms.span(self.lowered.clause.head);
        let diagnostic = Diagnostic::new(format!("nothing calls `{name}`, and its clause looks meant for `{other}`"))
            .label(&file.source, span, format!("this defines `{name}`"))
            .label(
                &program.files[meant.clauses[0].file].source,
                program.files[meant.clauses[0].file].terms.span(meant.clauses[0].head),
                format!("this defines `{other}`"),
            );
        let report = Report::new(Rule::StrayClause, diagnostic);
        match own.name == meant.functor.name {
            true => report,
            false => report.with_name(&program.atoms.quoted(own.name), &program.atoms.quoted(meant.functor.name)),
        }
    }
}
