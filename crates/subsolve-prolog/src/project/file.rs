//! A file as it was read.

use std::path::PathBuf;

use subsolve_source::{Source, Span};

use super::Library;
use super::directives::{Directives, FileSpec, Loading};
use super::language::Signs;
use crate::Report;
use crate::syntax::{Atoms, Flags, Functor, Operator, Sentence, SyntaxError, TermId, Terms};
use crate::types::Documentation;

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
    /// With its name, unless a running program computes that.
    Missing(Option<FileSpec>),
}

#[derive(Debug)]
pub struct Load {
    pub target: Target,
    pub loading: Loading,
    pub imports: Option<TermId>,
    pub span: Span,
    /// Whether loading this file always gets there.
    pub is_certain: bool,
}

/// A sentence that could not be read.
#[derive(Debug)]
pub struct Unread {
    pub error: SyntaxError,
    /// The predicates that it may define or declare.
    pub names: Vec<String>,
    /// Whether it stands under an `:- if` that may not hold.
    pub conditional: bool,
}

#[derive(Debug)]
pub struct File {
    pub source: Source,
    pub terms: Terms,
    /// Each with whether it stands under an `:- if` that may not hold.
    pub sentences: Vec<(Sentence, bool)>,
    /// Those under an `:- if` that does not hold.
    pub left_out: Vec<Sentence>,
    pub unread: Vec<Unread>,
    /// Faults in its encoding and its `:- if`s.
    pub faults: Vec<Report>,
    /// The conditions of `:- if` that only a running program can decide.
    pub undecided: Vec<TermId>,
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
    /// All that are in force at its end, and the flags there.
    pub operators: Vec<Operator>,
    pub flags: Flags,
    pub signs: Signs,
    /// Why it is not checked, if it is in another language.
    pub skipped: Option<&'static str>,
    /// Whether reading stopped before the end, and whether the clock was the cause.
    pub is_cut_short: bool,
    pub timed_out: bool,
}

impl File {
    pub(super) fn empty(source: &Source, flags: Flags) -> File {
        File {
            source: source.clone(),
            terms: Terms::default(),
            sentences: Vec::new(),
            left_out: Vec::new(),
            unread: Vec::new(),
            faults: Vec::new(),
            undecided: Vec::new(),
            documentation: Documentation::default(),
            pragmas: Vec::new(),
            header: None,
            exports: Vec::new(),
            loads: Vec::new(),
            exported_operators: Vec::new(),
            operators: Vec::new(),
            flags,
            signs: Signs::default(),
            skipped: None,
            is_cut_short: false,
            timed_out: false,
        }
    }

    pub fn text(&self, term: TermId) -> &str {
        &self.source.text()[self.terms.span(term).range()]
    }

    pub fn exported(&self) -> impl Iterator<Item = Functor> {
        self.exports.iter().filter_map(|&name| self.terms.indicator(name))
    }

    pub fn directives<'a>(&'a self, atoms: &'a Atoms) -> Directives<'a> {
        Directives { terms: &self.terms, atoms }
    }
}
