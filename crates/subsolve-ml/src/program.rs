//! A program that has been read, and the passes of inference over it.
//!
//! Most programs are typable, so the first pass only simplifies, and solves what is left once, at the end. If that
//! fails, a second pass solves after each definition, to find which ones are at fault.

use std::sync::LazyLock;

use bumpalo::Bump;
use subsolve::Budget;
use subsolve_source::{Diagnostic, Source};

use crate::declare::{Declarations, Heads, Walker};
use crate::infer::{Checker, Knowledge, Pass, Stop};
use crate::syntax::ast::{Item, Program};
use crate::syntax::parse;
use crate::term::Layout;
use crate::{Inference, Lets, Options, Status};

static PRELUDE: LazyLock<Source> = LazyLock::new(|| Source::new("<prelude>", include_str!("prelude.ml")));

pub(crate) struct Loaded<'a> {
    pub source: &'a Source,
    pub arena: &'a Bump,
    pub prelude: &'a [Item<'a>],
    pub program: Program<'a>,
    pub heads: Heads,
    pub has_order: bool,
    /// The caller's, with what the program declares.
    pub options: Options,
    /// Set if the program ends in a term, whose variables may be free.
    pub term: Option<Layout>,
}

impl<'a> Loaded<'a> {
    pub fn read(source: &'a Source, arena: &'a Bump, options: &Options) -> Result<Loaded<'a>, Diagnostic> {
        Loaded::new(source, arena, parse(source, arena)?, options)
    }

    pub fn new(
        source: &'a Source,
        arena: &'a Bump,
        program: Program<'a>,
        options: &Options,
    ) -> Result<Loaded<'a>, Diagnostic> {
        let prelude = parse(&PRELUDE, arena)?.items;
        let lets = program.lets.filter(|_| !options.force_lets).unwrap_or(options.lets);
        let recursive = program.recursive.filter(|_| !options.force_recursive).unwrap_or(options.recursive);
        let options = Options { lets, recursive, ..*options };
        let mut declared = Declarations::new(arena, prelude, recursive);
        let Ok(()) = declared.walk(program.items);
        let heads = declared.heads(program.rigid_names).map_err(|fault| fault.diagnostic(source))?;
        Ok(Loaded { source, arena, prelude, program, heads, has_order: declared.has_order(), options, term: None })
    }

    pub fn infer(&self, budget: &Budget) -> Result<Inference, Diagnostic> {
        let mut known = Knowledge::new(self);
        let mut inferred = self.types(budget, &mut known);
        if self.options.coercions && inferred.status == Status::Typable && !self.needs_search(&known) {
            let Inference { coercions, status, .. } = self.run(Pass::Coercions, budget, &mut known, Checker::finish).0;
            inferred = Inference { coercions, status, ..inferred };
        }
        known.refusal.map_or(Ok(inferred), Err)
    }

    /// The verdict, the types and the errors.
    pub fn types(&self, budget: &Budget, known: &mut Knowledge<'a>) -> Inference {
        let inferred = match self.run(Pass::Quick, budget, known, Checker::finish) {
            (_, Err(Stop::Conflict)) => self.run(Pass::Careful, budget, known, Checker::finish).0,
            (inferred, _) => inferred,
        };
        match inferred.status {
            Status::Typable if self.needs_search(known) => self.run(Pass::Instances, budget, known, Checker::finish).0,
            _ => inferred,
        }
    }

    /// Plain `let` accepts no more than constrained `let`, and as much if no scheme has a constraint.
    fn needs_search(&self, known: &Knowledge) -> bool {
        self.options.lets == Lets::Plain && known.has_constrained_scheme
    }

    /// Walks the program and then calls `end`, starting afresh if it learns something that it should have assumed.
    pub fn run<'r, T>(
        &'r self,
        pass: Pass,
        budget: &'r Budget,
        known: &mut Knowledge<'a>,
        end: impl Fn(&mut Checker<'a, 'r>) -> Result<T, Stop>,
    ) -> (Inference, Result<T, Stop>) {
        loop {
            let mut checker = Checker::new(self, pass, budget, std::mem::take(known));
            let outcome = checker.walk(self.program.items).and_then(|()| end(&mut checker));
            let inferred;
            (inferred, *known) = checker.into_report(outcome.as_ref().err());
            if !matches!(outcome, Err(Stop::Restart)) {
                return (inferred, outcome);
            }
        }
    }
}
