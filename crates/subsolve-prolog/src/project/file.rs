//! Reads one file, obeying the directives that change its syntax.

use std::path::PathBuf;
use std::time::Instant;

use subsolve_source::{Source, Span};

use super::Library;
use super::directives::{Directives, FileSpec, Loading};
use crate::syntax::{Atoms, Functor, Operator, Parser, Sentence, SyntaxError, Term, TermId, Terms, Text};
use crate::types::Documentation;

/// After this many syntax errors a file is taken for something other than Prolog.
pub const MAX_SYNTAX_ERRORS: usize = 100;

pub type FileId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub file: FileId,
    pub span: Span,
}

/// What a directive's file name stands for.
#[derive(Clone, Debug)]
pub enum Target {
    File(PathBuf),
    Library(&'static Library),
    Missing,
}

#[derive(Debug)]
pub struct Load {
    pub target: Target,
    pub loading: Loading,
    pub imports: Option<TermId>,
}

/// How a file finds others while it is read.
pub trait Surroundings {
    fn locate(&self, spec: &FileSpec) -> Target;
    fn operators(&self, target: &Target) -> Vec<Operator>;
    /// Whether to stop at the first clause of a module, after which it can export no more operators.
    fn header_only(&self) -> bool;
}

#[derive(Debug)]
pub struct File {
    pub source: Source,
    pub terms: Terms,
    /// Each with whether it stands under `:- if`.
    pub sentences: Vec<(Sentence, bool)>,
    pub errors: Vec<SyntaxError>,
    pub documentation: Documentation,
    /// The `% subsolve: ...` comments.
    pub pragmas: Vec<Span>,
    /// The name that `:- module` gives.
    pub header: Option<TermId>,
    /// The members of its list, and what `:- export` adds.
    pub exports: Vec<TermId>,
    pub loads: Vec<Load>,
    /// The operators that loading this file declares.
    pub exported_operators: Vec<Operator>,
    /// All that are in force at its end.
    pub operators: Vec<Operator>,
    pub timed_out: bool,
}

impl File {
    /// Reads a file with some operators already declared. Its terms are named in the table that is returned.
    pub fn read(
        source: &Source,
        inherited: &[Operator],
        around: &dyn Surroundings,
        deadline: Option<Instant>,
    ) -> (File, Atoms) {
        let mut reader = Reader {
            parser: Parser::new(source.text(), Atoms::default()),
            around,
            conditions: 0,
            file: File {
                source: source.clone(),
                terms: Terms::default(),
                sentences: Vec::new(),
                errors: Vec::new(),
                documentation: Documentation::default(),
                pragmas: Vec::new(),
                header: None,
                exports: Vec::new(),
                loads: Vec::new(),
                exported_operators: Vec::new(),
                operators: inherited.to_vec(),
                timed_out: false,
            },
        };
        inherited.iter().for_each(|operator| reader.parser.declare(operator));
        reader.sentences(source.text(), deadline);
        let Reader { mut parser, file, .. } = reader;
        let is_mode =
            |span: &Span| matches!(source.text().as_bytes()[span.range()], [_, b'!' | b'%', b' ' | b'\t', ..]);
        let (modes, pragmas): (Vec<Span>, _) = parser.take_comments().into_iter().partition(is_mode);
        let (documentation, atoms) = Documentation::read(source.text(), &modes, parser.atoms);
        (File { terms: parser.terms, documentation, pragmas, ..file }, atoms)
    }

    pub fn text(&self, term: TermId) -> &str {
        &self.source.text()[self.terms.span(term).range()]
    }

    pub(super) fn exported(&self) -> impl Iterator<Item = Functor> {
        self.exports.iter().filter_map(|&name| self.terms.indicator(name, self.source.text()))
    }

    pub(super) fn directives<'a>(&'a self, atoms: &'a Atoms) -> Directives<'a> {
        Directives { terms: &self.terms, atoms, text: self.source.text() }
    }
}

struct Reader<'a> {
    parser: Parser<'a>,
    around: &'a dyn Surroundings,
    /// How many `:- if` are open.
    conditions: u32,
    file: File,
}

impl Reader<'_> {
    fn sentences(&mut self, text: &str, deadline: Option<Instant>) {
        let mut turns = 0u32;
        while let Some(read) = self.parser.sentence() {
            turns += 1;
            if turns.is_multiple_of(256) && deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                self.file.timed_out = true;
                return;
            }
            let sentence = match read {
                Ok(sentence) => sentence,
                // Code for another Prolog may use another syntax.
                Err(_) if self.conditions > 0 => continue,
                Err(mut error) if self.file.errors.len() + 1 == MAX_SYNTAX_ERRORS => {
                    error.message += &format!("; after {MAX_SYNTAX_ERRORS} syntax errors, the rest is not read");
                    return self.file.errors.push(error);
                }
                Err(error) => {
                    self.file.errors.push(error);
                    continue;
                }
            };
            let directives = Directives { terms: &self.parser.terms, atoms: &self.parser.atoms, text };
            match directives.goals(sentence.term) {
                Some(goals) => goals.into_iter().for_each(|goal| self.obey(goal, text)),
                None if directives.call(sentence.term) == Some(("end_of_file", &[])) => return,
                None if self.file.header.is_some() && self.around.header_only() => return,
                None => {}
            }
            self.file.sentences.push((sentence, self.conditions > 0));
        }
    }

    fn obey(&mut self, goal: TermId, text: &str) {
        let directives = Directives { terms: &self.parser.terms, atoms: &self.parser.atoms, text };
        let declared = self.file.operators.len();
        let mut double_quotes = self.parser.double_quotes;
        match directives.call(goal) {
            Some(("if", [_])) => self.conditions += 1,
            Some(("endif", [])) => self.conditions = self.conditions.saturating_sub(1),
            Some(("module", &[name, exports, ..])) if self.file.header.is_none() => {
                self.file.header = Some(name);
                self.file.exports.extend(directives.terms.members(exports));
                self.file.exported_operators = directives.operators(exports);
                self.file.operators.extend_from_slice(&self.file.exported_operators);
            }
            Some(("export", &[names])) => self.file.exports.extend(directives.terms.members(names)),
            Some(("op", &[_, _, names])) => {
                self.file.operators.extend(directives.operators(goal));
                let is_global = [goal, names].iter().any(|&term| directives.terms.unqualified(term).0.is_some());
                if self.file.header.is_none() || is_global {
                    self.file.exported_operators.extend_from_slice(&self.file.operators[declared..]);
                }
            }
            Some(("set_prolog_flag", &[flag, value])) if directives.call(flag) == Some(("double_quotes", &[])) => {
                double_quotes = match directives.terms.get(value) {
                    Term::Atom(value) if &directives.atoms[value] == "codes" => Some(Text::Codes),
                    Term::Atom(value) if &directives.atoms[value] == "chars" => Some(Text::Chars),
                    Term::Atom(value) if &directives.atoms[value] == "atom" => None,
                    _ => Some(Text::String),
                };
            }
            _ => {}
        }
        if let Some((loading, specs, imports)) = directives.loads(goal) {
            for spec in specs {
                let target = spec.map_or(Target::Missing, |spec| self.around.locate(&spec));
                if loading != Loading::Autoload {
                    let offered = self.around.operators(&target).into_iter();
                    self.file.operators.extend(offered.filter(|operator| directives.admits(imports, operator)));
                }
                self.file.loads.push(Load { target, loading, imports });
            }
        }
        self.parser.double_quotes = double_quotes;
        self.file.operators[declared..].iter().for_each(|operator| self.parser.declare(operator));
    }
}
