//! Cutting a file into statements, without reading them. Problems can then be read apart, and in parallel.

use subsolve_source::Span;

use crate::scan::find;
use crate::token::is_blank;

/// The bytes at which something happens. `0xe2` begins a curly quote.
const SPECIAL: &[u8] = b"#\"()[]{}\xe2";

/// Each statement, from its first visible character. It ends with the first line on which no bracket is open.
pub(crate) fn split(text: &str) -> impl Iterator<Item = Span> {
    let (bytes, mut at) = (text.as_bytes(), 0);
    std::iter::from_fn(move || {
        loop {
            let mut start = at + usize::from(bytes.get(at) == Some(&b'\n'));
            if !bytes.get(start)?.is_ascii_graphic() {
                start = text.len() - text[start..].trim_ascii_start().trim_start_matches(is_blank).len();
            }
            // Most lines open no bracket, and then neither quotes nor comments matter.
            at = line_end_or(bytes, b"([{", start);
            if bytes.get(at) != Some(&b'\n') {
                at = end(text, start);
            }
            if *bytes.get(start)? != b'#' {
                return Some((start..at).into());
            }
        }
    })
}

/// Whether a statement would go on past the end of its line.
pub(crate) fn is_unclosed(statement: &str) -> bool {
    end(&format!("{statement}\n"), 0) > statement.len()
}

/// Where the statement that starts here ends.
fn end(text: &str, mut at: usize) -> usize {
    let (bytes, mut open) = (text.as_bytes(), 0usize);
    loop {
        at = line_end_or(bytes, SPECIAL, at) + 1;
        match bytes.get(at - 1) {
            None => return text.len(),
            Some(b'\n') if open == 0 => return at - 1,
            Some(b'#') => at = line_end_or(bytes, b"", at),
            Some(b'"') => {
                at = line_end_or(bytes, b"\"", at);
                at += usize::from(bytes.get(at) == Some(&b'"'));
            }
            Some(0xe2) if text[at - 1..].starts_with('“') => {
                at = text[at + 2..].find(['”', '\n']).map_or(text.len(), |length| at + 2 + length)
            }
            Some(b'(' | b'[' | b'{') => open += 1,
            Some(b')' | b']' | b'}') => open = open.saturating_sub(1),
            _ => {}
        }
    }
}

#[inline(always)]
fn line_end_or(text: &[u8], others: &[u8], from: usize) -> usize {
    find(text, from, |bytes| others.iter().fold(bytes.are(b'\n'), |found, &other| found | bytes.are(other)))
}

/// The statements that are no part of a problem.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keyword {
    Type,
    Types,
    Include,
    Problem,
}

/// The keyword that a statement starts with, if it is a whole word there.
#[inline]
pub(crate) fn keyword(statement: &str) -> Option<Keyword> {
    let starts = |word| {
        statement
            .strip_prefix(word)
            .is_some_and(|rest| !rest.starts_with(|c: char| c.is_alphanumeric() || "_.$".contains(c)))
    };
    match statement.as_bytes().first()? {
        b't' if starts("type") => Some(Keyword::Type),
        b't' if starts("types") => Some(Keyword::Types),
        b'i' if starts("include") => Some(Keyword::Include),
        b'p' if starts("problem") => Some(Keyword::Problem),
        _ => None,
    }
}
