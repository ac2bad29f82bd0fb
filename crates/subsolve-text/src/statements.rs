//! Cutting a file into statements, without reading them. Problems can then be read apart, and in parallel.

use memchr::{memchr, memchr2, memchr3};
use subsolve_source::Span;

use crate::token::{byte_table, is_blank};

/// The bytes at which something happens. `0xe2` begins a curly quote.
const SPECIAL: [bool; 256] = byte_table(b"\n#\"()[]{}\xe2");

/// Each statement, from its first visible character. It ends with the first line on which no bracket is open.
pub(crate) fn split(text: &str) -> impl Iterator<Item = Span> {
    let (bytes, mut at, mut next_bracket) = (text.as_bytes(), 0, 0);
    std::iter::from_fn(move || {
        loop {
            let mut rest = text[at..].trim_ascii_start();
            if !rest.starts_with(|c: char| c.is_ascii_graphic()) {
                rest = rest.trim_start_matches(is_blank);
            }
            let start = text.len() - rest.len();
            if next_bracket < start {
                next_bracket = start + memchr3(b'(', b'[', b'{', &bytes[start..]).unwrap_or(rest.len());
            }
            // Most lines open no bracket, and need not be looked at byte by byte.
            at = start + memchr(b'\n', &bytes[start..]).unwrap_or(rest.len());
            if next_bracket < at {
                at = start + length(rest);
            }
            if !rest.starts_with('#') {
                return (!rest.is_empty()).then(|| (start..at).into());
            }
        }
    })
}

/// Whether a statement would go on past the end of its line.
pub(crate) fn is_unclosed(statement: &str) -> bool {
    length(&format!("{statement}\n")) > statement.len()
}

fn length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let line_end = |from: usize| text[from..].find('\n').map_or(text.len(), |length| from + length);
    let (mut at, mut open) = (0, 0usize);
    while let Some(skipped) = bytes[at..].iter().position(|&byte| SPECIAL[byte as usize]) {
        at += skipped + 1;
        match bytes[at - 1] {
            b'\n' if open == 0 => return at - 1,
            b'#' => at = line_end(at),
            b'"' => {
                at = memchr2(b'"', b'\n', &bytes[at..]).map_or(text.len(), |length| at + length);
                at += usize::from(bytes.get(at) == Some(&b'"'));
            }
            0xe2 if text[at - 1..].starts_with('“') => {
                at = text[at + 2..].find(['”', '\n']).map_or(text.len(), |length| at + 2 + length)
            }
            b'(' | b'[' | b'{' => open += 1,
            b')' | b']' | b'}' => open = open.saturating_sub(1),
            _ => {}
        }
    }
    text.len()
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
