//! Tells which dialect a file is written in, or that it is not Prolog at all.

use crate::syntax::{Dialect, SyntaxError};

pub const PERL: &str = "it looks like Perl";
pub const QMAKE: &str = "it looks like a project file of qmake, or ProGuard's rules";
pub const CIAO: &str = "it looks like Ciao, whose packages change the language";
pub const PROBLOG: &str = "it looks like ProbLog";
pub const MAKE: &str = "it looks like a makefile";
pub const ANSWER_SETS: &str = "it looks like s(CASP) or an answer set program";

/// Knows the languages that share Prolog's extensions by how their lines start.
pub fn other_language(text: &str) -> Option<&'static str> {
    let first = text.lines().next().unwrap_or("");
    if first.starts_with("#!") && first.contains("perl") {
        return Some(PERL);
    }
    let is_perl = |line: &str| {
        ["my $", "my @", "my %", "my (", "our $", "our @", "=head1 ", "=pod"]
            .iter()
            .any(|start| line.starts_with(start))
            || (["use ", "package ", "require "].iter().any(|start| line.starts_with(start)) && line.ends_with(';'))
            || (line.starts_with("sub ") && line.ends_with('{'))
            || (line.starts_with(['$', '@']) && line.contains(" = ") && line.ends_with(';'))
            || (line.starts_with("print ") && line.ends_with(';'))
    };
    let is_qmake = |line: &str| {
        let setting = line.split(['=', '+', '-']).next().unwrap_or("").trim_end();
        (line.contains('=') && matches!(setting, "QT" | "TEMPLATE" | "SOURCES" | "HEADERS" | "CONFIG" | "SUBDIRS"))
            || ["-keep", "-dontwarn", "# Add project specific ProGuard"].iter().any(|start| line.starts_with(start))
    };
    if text.lines().any(|line| line.starts_with(".PHONY:")) {
        return Some(MAKE);
    }
    let lines = || text.lines().map(str::trim);
    if lines().any(|line| line.starts_with(":-") || line.ends_with(":-") || line.ends_with("-->")) {
        return None;
    }
    [(PERL, &is_perl as &dyn Fn(&str) -> bool), (QMAKE, &is_qmake)]
        .into_iter()
        .find_map(|(language, is_typical)| lines().any(is_typical).then_some(language))
}

/// Knows the extensions of Prolog by a directive, or by a sentence that cannot be read. Takes the names of its tokens.
pub fn extension<'a>(mut names: impl Iterator<Item = Option<&'a str>>, is_read: bool) -> Option<&'static str> {
    match (names.next()?, names.next()??) {
        (Some(":-"), "use_package" | "bundle") => Some(CIAO),
        (None, "::") if !is_read => Some(PROBLOG),
        _ => None,
    }
}

/// What a file's sentences show of its language.
#[derive(Clone, Copy, Debug, Default)]
pub struct Signs {
    /// It has what answer set programs lack, such as a cut or a module.
    pub of_prolog: bool,
    /// It prints, as only s(CASP) among their languages can.
    prints: bool,
    /// What cannot be read has `not` before an atom.
    has_default_negation: bool,
    /// What cannot be read has a directive or an operator of those languages.
    has_their_syntax: bool,
    /// It has the constraints of s(CASP) and cannot be read, or it has the directives of s(CASP).
    is_scasp: bool,
    /// It has `:- begin_scasp`, around which all is Prolog.
    embeds_scasp: bool,
    has_clauses: bool,
}

impl Signs {
    /// Takes the names of one sentence's tokens.
    pub fn note<'a>(&mut self, names: impl Iterator<Item = Option<&'a str>> + Clone, error: Option<&SyntaxError>) {
        if self.of_prolog
            && error.is_none()
            && !names.clone().take(2).any(|name| matches!(name, Some("#" | "begin_scasp")))
        {
            return;
        }
        let (mut before, was_prolog) = (None, self.of_prolog);
        for (position, name) in names.enumerate() {
            self.has_clauses |= position == 0 && name != Some("?-");
            match (before, name.unwrap_or("")) {
                (_, "!" | "\\+" | "->" | "-->" | "assertz" | "retract") => self.of_prolog = true,
                (Some(":-"), "module" | "use_module" | "ensure_loaded" | "initialization") => self.of_prolog = true,
                (Some(":-"), "begin_scasp") => self.embeds_scasp = true,
                (_, "write" | "writeln" | "format" | "nl") => self.prints = true,
                (Some("#"), "pred" | "abducible") if position == 1 => self.is_scasp = true,
                (Some("#"), _) if position == 1 => self.has_their_syntax |= error.is_some(),
                (_, ".=." | ".<." | ".>." | ".=<." | ".>=." | ".<>.") => self.is_scasp |= error.is_some(),
                (_, ":~" | "#<>") => self.has_their_syntax |= error.is_some(),
                _ => {}
            }
            // `!=` is read as a cut and `=`.
            if (before, name, error.is_some(), was_prolog) == (Some("!"), Some("="), true, false) {
                (self.of_prolog, self.has_their_syntax) = (false, true);
            }
            before = name;
        }
        self.has_default_negation |= error.is_some_and(|error| error.operators.iter().any(|name| name == "not"));
    }

    pub fn of_answer_sets(self) -> bool {
        (self.is_scasp && !self.embeds_scasp)
            || !self.of_prolog && (self.has_their_syntax || (self.has_default_negation && !self.prints))
    }

    pub fn has_only_queries(self) -> bool {
        !self.has_clauses && !self.of_prolog
    }
}

/// The dialect that alone has more of the libraries that a text imports.
pub fn dialect_by_imports(text: &str) -> Option<Dialect> {
    const IMPORT: &str = "use_module(library(";
    let mut lead = 0i32;
    for start in memchr::memmem::find_iter(text.as_bytes(), IMPORT) {
        let path = text[start + IMPORT.len()..].split(')').next().unwrap_or("").trim_matches('\'');
        let has = |dialect: Dialect| i32::from(dialect.index().at(path).is_some());
        // Packs and other systems have libraries of these names too.
        if !matches!(path, "lambda" | "reif" | "atts" | "queues" | "sockets" | "between" | "os" | "clpz") {
            lead += has(Dialect::Scryer) - has(Dialect::Swi);
        }
        lead += i32::from(path == "clpz");
    }
    (lead != 0).then_some(if lead > 0 { Dialect::Scryer } else { Dialect::Swi })
}
