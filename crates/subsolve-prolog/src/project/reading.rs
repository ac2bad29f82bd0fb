//! Reads one file, obeying the directives that change its syntax.

use std::time::Instant;

use subsolve_source::{Diagnostic, Encoding, Source, Span};

use super::conditions::{Conditions, Truth};
use super::directives::{Directives, FileSpec, Loading};
use super::file::{File, Load, Target, Unread};
use super::language;
use crate::syntax::{Atoms, Dialect, Flags, Operator, Parser, Sentence, SyntaxError, TermId};
use crate::types::Documentation;
use crate::{Report, Rule};

/// After this many syntax errors the rest of a file is not read.
const MAX_SYNTAX_ERRORS: usize = 100;
/// Each change of encoding starts the reading anew, so only so many are obeyed.
const MAX_ENCODINGS: usize = 100;
/// The operators within a class of XPCE.
const XPCE_CLASS: [(u16, &str, &str); 10] = [
    (1200, "xfx", ":->"),
    (1200, "xfx", ":<-"),
    (910, "xfy", "::"),
    (800, "xfx", ":="),
    (250, "yfx", "?"),
    (200, "fy", "@"),
    (150, "xf", "..."),
    (125, "xf", "?"),
    (100, "xf", "*"),
    (100, "xfx", ".."),
];

/// How a file finds others while it is read.
pub trait Surroundings {
    fn locate(&self, spec: FileSpec) -> Target;
    fn operators(&self, target: &Target) -> Vec<Operator>;
    /// Whether to stop at the first clause of a module, after which it can export no more operators.
    fn header_only(&self) -> bool;
}

/// How reading starts.
#[derive(Clone, Copy)]
pub struct Start<'a> {
    pub flags: Flags,
    pub operators: &'a [Operator],
    pub deadline: Option<Instant>,
}

impl File {
    /// Its terms are named in the table that is returned.
    pub(super) fn read(source: &Source, start: Start, around: &dyn Surroundings) -> (File, Atoms) {
        let (mut source, mut decoded) = (source.clone(), Vec::new());
        loop {
            let mut reader = Reader {
                parser: Parser::new(source.text(), start.flags, Atoms::default()),
                around,
                conditions: Conditions::default(),
                file: File { operators: start.operators.to_vec(), ..File::empty(&source, start.flags) },
                decoded: &mut decoded,
                anew: None,
                follows_query: false,
            };
            start.operators.iter().for_each(|operator| reader.parser.declare(operator));
            reader.sentences(start.deadline);
            match reader.anew.take() {
                Some(anew) => source = anew,
                None => return reader.finish(),
            }
        }
    }
}

struct Reader<'a> {
    parser: Parser<'a>,
    around: &'a dyn Surroundings,
    conditions: Conditions,
    file: File,
    /// The ends of the `:- encoding` directives that have changed the text.
    decoded: &'a mut Vec<u32>,
    /// The text to start again with.
    anew: Option<Source>,
    follows_query: bool,
}

impl Reader<'_> {
    fn sentences(&mut self, deadline: Option<Instant>) {
        let text = self.file.source.text();
        let may_be_misencoded = text.contains(char::REPLACEMENT_CHARACTER) || text.contains('\0');
        let mut turns = 0u32;
        while let Some(read) = self.parser.sentence() {
            turns += 1;
            if turns.is_multiple_of(256) && deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return (self.file.timed_out, self.file.is_cut_short) = (true, true);
            }
            self.file.signs.note(self.parser.last_tokens().map(|(_, name)| name), read.as_ref().err());
            if self.conditions.now() == Truth::True && self.file.skipped.is_none() {
                self.file.skipped = language::extension(self.parser.last_tokens().map(|(_, name)| name), read.is_ok());
            }
            let misencoded = may_be_misencoded.then(|| self.misencoded()).flatten();
            let goes_on = match (read, misencoded) {
                (Ok(sentence), None) => self.sentence(sentence),
                (Err(error), None) => self.unread(error),
                (_, Some(refusal)) => {
                    let at = refusal.labels[0].span;
                    self.file.faults.push(Report::new(Rule::Encoding, refusal));
                    self.unread(SyntaxError::new(at, ""))
                }
            };
            if !goes_on || self.anew.is_some() {
                break;
            }
        }
    }

    fn misencoded(&self) -> Option<Diagnostic> {
        let refusal = self.parser.last_tokens().find_map(|(span, _)| self.file.source.misencoded(span))?;
        let is_read = self.conditions.now() != Truth::False;
        is_read.then(|| refusal.note("or name its encoding, as in `:- encoding(iso_latin_1).`"))
    }

    fn finish(self) -> (File, Atoms) {
        let Reader { mut parser, mut file, conditions, .. } = self;
        for span in conditions.unclosed().filter(|_| !file.is_cut_short) {
            let diagnostic = Diagnostic::new("this `:- if` has no `:- endif`").label(&file.source, span, "");
            file.faults.push(Report::new(Rule::UnbalancedIf, diagnostic));
        }
        let text = file.source.text();
        let is_mode = |span: &Span| {
            matches!(text.as_bytes()[span.range()], [_, b'!' | b'%', b' ' | b'\t', ..])
                && !text[span.range()].contains("subsolve:")
        };
        let (modes, pragmas): (Vec<Span>, _) = parser.take_comments().into_iter().partition(is_mode);
        let flags = parser.flags();
        let (documentation, atoms) = Documentation::read(text, &modes, parser.atoms);
        (File { terms: parser.terms, documentation, pragmas, flags, ..file }, atoms)
    }

    /// This and `sentence` say whether to read on.
    fn unread(&mut self, mut error: SyntaxError) -> bool {
        let mut names = self.parser.last_tokens().filter_map(|(_, name)| name).peekable();
        // A head's name comes first, or after a module and its colon. A directive may name predicates anywhere.
        let most = if matches!(names.peek(), Some(&(":-" | "?-"))) { usize::MAX } else { 3 };
        let names: Vec<String> = names.take(most).map(str::to_owned).collect();
        let names = match &names[..] {
            [head, second, ..] if most == 3 && second != ":" => vec![head.clone()],
            _ => names,
        };
        if self.conditions.now() == Truth::False {
            return true;
        }
        self.file.is_cut_short = self.file.unread.len() + 1 == MAX_SYNTAX_ERRORS;
        if self.file.is_cut_short {
            error.message += &format!("; after {MAX_SYNTAX_ERRORS} syntax errors, the rest is not read");
        }
        self.file.unread.push(Unread { error, names, conditional: self.conditions.now() == Truth::Unknown });
        !self.file.is_cut_short
    }

    fn sentence(&mut self, sentence: Sentence) -> bool {
        let syntax = Directives { terms: &self.parser.terms, atoms: &self.parser.atoms };
        let goals = syntax.goals(sentence.term);
        let is_end = goals.is_none() && syntax.call(sentence.term) == Some(("end_of_file", &[]));
        let is_query = matches!(syntax.call(sentence.term), Some(("?-", [_])));
        // In Scryer a query may be followed by its answer, indented as the top level prints it.
        let start = self.parser.last_tokens().next().map_or(0, |(span, _)| span.start as usize);
        let is_answer = std::mem::replace(&mut self.follows_query, is_query)
            && goals.is_none()
            && self.parser.flags().dialect == Dialect::Scryer
            && self.file.source.text()[..start].ends_with([' ', '\t']);
        if is_answer
            || goals.as_deref().is_some_and(|goals| self.condition(goals))
            || self.conditions.now() == Truth::False
        {
            self.file.left_out.push(sentence);
            return true;
        }
        match goals {
            Some(goals) => goals.into_iter().for_each(|goal| self.directive(goal)),
            None if is_end => return false,
            None if self.file.header.is_some() && self.around.header_only() => return false,
            None if self.parser.last_tokens().any(|(_, name)| name.is_some_and(Directives::may_load)) => {
                let syntax = Directives { terms: &self.parser.terms, atoms: &self.parser.atoms };
                let body = self.parser.terms.infix(sentence.term, crate::syntax::atoms::NECK).map(|(_, body)| body);
                let goals = body.map(|body| syntax.nested_goals(body)).unwrap_or_default();
                goals.into_iter().for_each(|goal| self.load(goal, false, false));
            }
            None => {}
        }
        self.file.sentences.push((sentence, self.conditions.now() == Truth::Unknown));
        true
    }

    /// Obeys a directive of conditional compilation, if it is one.
    fn condition(&mut self, goals: &[TermId]) -> bool {
        let syntax = Directives { terms: &self.parser.terms, atoms: &self.parser.atoms };
        let &[goal] = goals else { return false };
        let Some((word, args)) = syntax.call(goal) else { return false };
        let truth = match (word, args) {
            ("if" | "elif", &[condition]) => Truth::of(syntax, self.parser.flags().dialect, condition),
            ("else" | "endif", []) => Truth::True,
            _ => return false,
        };
        let span = self.parser.terms.span(goal);
        let is_matched = match word {
            "if" => {
                self.conditions.open(span, truth);
                true
            }
            "endif" => self.conditions.close(),
            _ => self.conditions.next(truth),
        };
        if truth == Truth::Unknown && self.conditions.now() == Truth::Unknown {
            self.file.undecided.push(goal);
        }
        if !is_matched {
            let diagnostic = Diagnostic::new(format!("this `:- {word}` has no `:- if`"));
            self.file.faults.push(Report::new(Rule::UnbalancedIf, diagnostic.label(&self.file.source, span, "")));
        }
        true
    }

    fn directive(&mut self, whole: TermId) {
        let syntax = Directives { terms: &self.parser.terms, atoms: &self.parser.atoms };
        for goal in syntax.nested_goals(whole) {
            let declared = self.file.operators.len();
            self.obey(goal);
            self.load(goal, true, goal == whole && self.conditions.now() == Truth::True);
            self.file.operators[declared..].iter().for_each(|operator| self.parser.declare(operator));
        }
    }

    fn obey(&mut self, goal: TermId) {
        let (syntax, file) = (Directives { terms: &self.parser.terms, atoms: &self.parser.atoms }, &mut self.file);
        let name = |term| syntax.call(term).map_or("", |(name, _)| name);
        match syntax.call(goal) {
            Some(("module", &[name, exports, ..])) if file.header.is_none() => {
                file.header = Some(name);
                file.exports.extend(syntax.terms.members(exports));
                file.exported_operators = syntax.operators(exports);
                file.operators.extend_from_slice(&file.exported_operators);
            }
            Some(("pce_begin_class" | "pce_extend_class", [_, ..])) => {
                let declare = |&(priority, kind, name): &(u16, &str, &str)| Operator {
                    priority,
                    kind: kind.into(),
                    name: name.into(),
                };
                file.operators.extend(XPCE_CLASS.iter().map(declare));
            }
            Some(("export", &[names])) => file.exports.extend(syntax.terms.members(names)),
            Some(("op", &[_, _, names])) => {
                let is_global = [goal, names].iter().any(|&term| syntax.terms.unqualified(term).0.is_some());
                if file.header.is_none() || is_global {
                    file.exported_operators.extend(syntax.operators(goal));
                }
                file.operators.extend(syntax.operators(goal));
            }
            Some(("set_prolog_flag", &[flag, value])) => {
                let mut flags = self.parser.flags();
                flags.set(name(flag), name(value));
                self.parser.set_flags(flags);
            }
            Some(("encoding", &[encoding])) => self.decode(name(encoding).to_owned(), syntax.terms.span(encoding)),
            _ => {}
        }
    }

    fn decode(&mut self, name: String, span: Span) {
        let label = match name.as_str() {
            "utf8" | "text" | "default" => "utf-8",
            "iso_latin_1" | "octet" | "ascii" => "latin1",
            // The directive itself was read, so a byte-order mark has said this already.
            "unicode_be" | "unicode_le" | "utf16be" | "utf16le" | "wchar_t" => return,
            other => other,
        };
        let end = self.parser.last_tokens().next_back().map_or(0, |(span, _)| span.end);
        let fault = match Encoding::for_label(label.as_bytes()) {
            _ if self.decoded.last().is_some_and(|&last| end <= last) => return,
            Some(encoding) => {
                let anew = self.file.source.decode_from(end, encoding);
                if anew.text() == self.file.source.text() {
                    return;
                }
                if self.decoded.len() < MAX_ENCODINGS {
                    self.decoded.push(end);
                    return self.anew = Some(anew);
                }
                format!("a file may change its encoding {MAX_ENCODINGS} times")
            }
            None => "this is no encoding; the usual ones are `utf8` and `iso_latin_1`".to_owned(),
        };
        self.file.faults.push(Report::new(Rule::Encoding, Diagnostic::new(fault).label(&self.file.source, span, "")));
    }

    /// What a clause loads when it runs brings no operators to its own file.
    fn load(&mut self, goal: TermId, is_directive: bool, is_certain: bool) {
        let syntax = Directives { terms: &self.parser.terms, atoms: &self.parser.atoms };
        let Some((loading, specs, imports)) = syntax.loads(goal) else { return };
        let loading = if is_directive { loading } else { Loading::Autoload };
        for (spec, span) in specs {
            let target = spec.map_or(Target::Missing(None), |spec| self.around.locate(spec));
            if loading != Loading::Autoload {
                let offered = self.around.operators(&target).into_iter();
                self.file.operators.extend(offered.filter(|operator| syntax.admits(imports, operator)));
            }
            self.file.loads.push(Load { target, loading, imports, span, is_certain });
        }
    }
}
