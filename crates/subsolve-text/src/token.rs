//! The tokens of a problem file.
//!
//! They are cut by hand. Reading is most of the time that a large flat file takes, and an automaton generated for
//! names in any script was slower to run, and took a minute to compile.

use std::ops::Range;

use crate::scan;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    Name,
    Quoted,
    Variable,
    Below,
    Above,
    Equals,
    Arrow,
    Plus,
    Minus,
    Wildcard,
    Comma,
    Colon,
    Bar,
    OpenRound,
    CloseRound,
    OpenCurly,
    CloseCurly,
    OpenSquare,
    CloseSquare,
    Digits,
    Slash,
    /// A character that starts no token.
    Stray,
    End,
}

/// The first token in this range of the text, with its start and its end.
///
/// A word is read without regard to the range, since one never crosses the end of a statement or of a type.
#[inline(always)]
pub(crate) fn next(text: &str, Range { mut start, end }: Range<usize>) -> (Token, usize, usize) {
    let bytes = &text.as_bytes()[..end];
    start += usize::from(bytes.get(start) == Some(&b' '));
    match bytes[start..] {
        [] => (Token::End, start, start),
        [b'<', b':', ..] => (Token::Below, start, start + 2),
        [b'\'', b'a'..=b'z' | b'A'..=b'Z', ..] => (Token::Variable, start, variable_end(text, start + 2)),
        [b'a'..=b'z' | b'A'..=b'Z', ..] => (Token::Name, start, name_end(text, start + 1)),
        [b',', ..] => (Token::Comma, start, start + 1),
        _ => rarer(text, start..end),
    }
}

/// Whether a character is white space, or as invisible as that.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

fn rarer(text: &str, Range { mut start, end }: Range<usize>) -> (Token, usize, usize) {
    let text = &text[..end];
    let mut characters = text[start..].chars();
    let first = loop {
        match characters.next() {
            None => return (Token::End, text.len(), text.len()),
            Some('#') => characters = characters.as_str().trim_start_matches(|c| c != '\n').chars(),
            Some(c) if is_blank(c) => {}
            Some(c) => break c,
        }
    };
    let (rest, after) = (characters.as_str(), text.len() - characters.as_str().len());
    start = after - first.len_utf8();
    let (token, end) = match (first, rest.as_bytes().first()) {
        ('<', Some(b':' | b'=')) => (Token::Below, after + 1),
        (':', Some(b'>')) | ('>', Some(b'=')) => (Token::Above, after + 1),
        ('-', Some(b'>')) => (Token::Arrow, after + 1),
        ('"' | '“', _) => {
            quote_length(first, rest).map_or((Token::Stray, after), |length| (Token::Quoted, after + length))
        }
        ('\'' | '‘' | '’', _) => match variable_end(text, after) {
            end if end > after => (Token::Variable, end),
            _ => (Token::Stray, after),
        },
        ('0'..='9', _) => (Token::Digits, after + rest.bytes().take_while(u8::is_ascii_digit).count()),
        _ if first.is_alphabetic() => (Token::Name, name_end(text, after)),
        _ => (sign(first), after),
    };
    (token, start, end)
}

fn sign(c: char) -> Token {
    match c {
        '≤' | '⩽' => Token::Below,
        '≥' | '⩾' => Token::Above,
        '=' => Token::Equals,
        '→' => Token::Arrow,
        '+' => Token::Plus,
        '-' | '−' | '–' => Token::Minus,
        '_' => Token::Wildcard,
        ',' => Token::Comma,
        ':' => Token::Colon,
        '|' => Token::Bar,
        '(' => Token::OpenRound,
        ')' => Token::CloseRound,
        '{' => Token::OpenCurly,
        '}' => Token::CloseCurly,
        '[' => Token::OpenSquare,
        ']' => Token::CloseSquare,
        '/' => Token::Slash,
        _ => Token::Stray,
    }
}

/// The bytes up to and with the closing quote, if the line has one. A straight quote that is doubled closes nothing.
fn quote_length(open: char, rest: &str) -> Option<usize> {
    if open == '“' {
        return rest.find(['”', '\n']).filter(|&at| rest[at..].starts_with('”')).map(|at| at + '”'.len_utf8());
    }
    let (bytes, mut length) = (rest.as_bytes(), 0);
    loop {
        length += memchr::memchr2(b'"', b'\n', &bytes[length..]).filter(|at| bytes[length + at] == b'"')? + 1;
        if bytes.get(length) != Some(&b'"') {
            return Some(length);
        }
        length += 1;
    }
}

fn variable_end(text: &str, from: usize) -> usize {
    word_end(text, from, b"_")
}

fn name_end(text: &str, from: usize) -> usize {
    word_end(text, from, b"_.$")
}

/// Where the run of these signs, and of the letters, digits and marks of any script, ends.
#[inline(always)]
fn word_end(text: &str, from: usize, signs: &[u8]) -> usize {
    let end = scan::find(text.as_bytes(), from, |bytes| {
        let plain = bytes.are_within(b'a', b'z') | bytes.are_within(b'A', b'Z') | bytes.are_within(b'0', b'9');
        !signs.iter().fold(plain, |found, &sign| found | bytes.are(sign))
    });
    if text.as_bytes().get(end).is_none_or(u8::is_ascii) { end } else { foreign_word_end(text, end, signs) }
}

#[cold]
fn foreign_word_end(text: &str, from: usize, signs: &[u8]) -> usize {
    let is_letter = |c: char| c.is_alphanumeric() || unicode_ident::is_xid_continue(c);
    let goes_on = |c: char| if c.is_ascii() { c.is_alphanumeric() || signs.contains(&(c as u8)) } else { is_letter(c) };
    text.len() - text[from..].trim_start_matches(goes_on).len()
}
