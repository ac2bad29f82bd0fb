//! Cutting a file into statements, without reading them. Problems can then be read apart, and in parallel.

use logos::Logos;
use memchr::{memchr, memchr3};
use subsolve_source::{Source, Span};

use crate::cursor::Cursor;
use crate::token::{Token, is_blank};

/// Each statement, from its first visible character. It ends with the first line on which no bracket is open.
pub(crate) fn split(text: &str) -> impl Iterator<Item = Span> {
    Statements { text, at: 0, bracket: 0 }
}

struct Statements<'a> {
    text: &'a str,
    at: usize,
    /// The next opening bracket, unless this is behind.
    bracket: usize,
}

impl Iterator for Statements<'_> {
    type Item = Span;

    #[inline(always)]
    fn next(&mut self) -> Option<Span> {
        let (text, bytes) = (self.text, self.text.as_bytes());
        loop {
            let mut start = self.at;
            if !bytes.get(start)?.is_ascii_graphic() {
                start = text.len() - text[start..].trim_ascii_start().trim_start_matches(is_blank).len();
            }
            let rest = &bytes[start..];
            let (first, found) = (*rest.first()?, |offset: Option<usize>| start + offset.unwrap_or(rest.len()));
            if self.bracket <= start {
                self.bracket = found(memchr3(b'(', b'[', b'{', rest));
            }
            // Most lines open no bracket, and then neither quotes nor comments matter.
            let mut end = found(memchr(b'\n', rest));
            if self.bracket < end {
                end = found(length(rest));
            }
            self.at = end + 1;
            if first != b'#' {
                return Some((start..end).into());
            }
        }
    }
}

/// Whether a statement would go on past the end of its line.
pub(crate) fn is_unclosed(statement: &str) -> bool {
    length(format!("{statement}\n").as_bytes()).is_none()
}

/// What decides where a statement ends. The bytes of other characters that start as a curly quote does are errors.
#[derive(Logos)]
#[logos(utf8 = false)]
enum Layout {
    #[regex(br##"[^\n#"(\[{}\])\xe2]+|"[^"\n]*"?"##)]
    #[regex(br"#[^\n]*", allow_greedy = true)]
    #[regex("“[^”\n]*")]
    Other,
    #[regex(r"[(\[{]")]
    Open,
    #[regex(r"[)\]}]")]
    Close,
    #[token("\n")]
    LineBreak,
}

/// The place of the line break that ends the first statement.
fn length(text: &[u8]) -> Option<usize> {
    let (mut lexer, mut open) = (Layout::lexer(text), 0usize);
    loop {
        match lexer.next()? {
            Ok(Layout::LineBreak) if open == 0 => return Some(lexer.span().start),
            Ok(Layout::Open) => open += 1,
            Ok(Layout::Close) => open = open.saturating_sub(1),
            _ => {}
        }
    }
}

/// The statements that are no part of a problem.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keyword {
    Type,
    Types,
    Alias,
    Include,
    Problem,
}

/// The keyword that a statement starts with, if it is a whole word there.
#[inline]
pub(crate) fn keyword(source: &Source, statement: Span) -> Option<Keyword> {
    if !matches!(source.text().as_bytes()[statement.start as usize], b't' | b'i' | b'p' | b'a') {
        return None;
    }
    first_word(source, statement)
}

#[inline(never)]
fn first_word(source: &Source, statement: Span) -> Option<Keyword> {
    let mut cursor = Cursor::new(source, statement);
    match cursor.bytes() {
        // A type may be called `alias` too.
        b"alias" if cursor.take(Token::Name) && matches!(cursor.token, Token::Name | Token::Quoted) => {
            Some(Keyword::Alias)
        }
        b"type" => Some(Keyword::Type),
        b"types" => Some(Keyword::Types),
        b"include" => Some(Keyword::Include),
        b"problem" => Some(Keyword::Problem),
        _ => None,
    }
}
