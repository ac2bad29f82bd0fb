//! The tokens of a problem file.
//!
//! They are cut by hand. Reading is most of the time that a large flat file takes, and an automaton generated for
//! names in any script was slower to run, and took a minute to compile.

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

/// The first token from this byte on, with its start and its end.
#[inline]
pub(crate) fn next(text: &str, mut start: usize) -> (Token, usize, usize) {
    let bytes = text.as_bytes();
    while bytes.get(start) == Some(&b' ') {
        start += 1;
    }
    match bytes[start..] {
        [] => (Token::End, start, start),
        [b'a'..=b'z' | b'A'..=b'Z', ..] => (Token::Name, start, word_end(text, start + 1, &IN_NAME)),
        [b'\'', b'a'..=b'z' | b'A'..=b'Z', ..] => (Token::Variable, start, word_end(text, start + 2, &IN_VARIABLE)),
        [b'<', b':', ..] => (Token::Below, start, start + 2),
        _ => rarer(text, start),
    }
}

/// Whether a character is white space, or as invisible as that.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

fn rarer(text: &str, mut start: usize) -> (Token, usize, usize) {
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
        ('\'' | '‘' | '’', _) => match word_end(text, after, &IN_VARIABLE) {
            end if end > after => (Token::Variable, end),
            _ => (Token::Stray, after),
        },
        ('0'..='9', _) => (Token::Digits, after + rest.bytes().take_while(u8::is_ascii_digit).count()),
        _ if first.is_alphabetic() => (Token::Name, word_end(text, after, &IN_NAME)),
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

/// The bytes of ASCII that go on a variable's name, and those that go on any other.
const IN_VARIABLE: [bool; 256] = letters_digits_and(b"_");
const IN_NAME: [bool; 256] = letters_digits_and(b"_.$");

const fn letters_digits_and(signs: &[u8]) -> [bool; 256] {
    let (mut table, mut byte) = (byte_table(signs), 0u8);
    while byte.is_ascii() {
        table[byte as usize] |= byte.is_ascii_alphanumeric();
        byte += 1;
    }
    table
}

/// Marks the given bytes.
pub(crate) const fn byte_table(mut bytes: &[u8]) -> [bool; 256] {
    let mut table = [false; 256];
    while let [byte, rest @ ..] = bytes {
        (table[*byte as usize], bytes) = (true, rest);
    }
    table
}

/// Where the run of these bytes, and of the letters, digits and marks of other scripts, ends.
#[inline(always)]
fn word_end(text: &str, mut end: usize, belongs: &[bool; 256]) -> usize {
    // Runs of a fixed length are unrolled, and need no test for the end of the text.
    for run in text.as_bytes()[end..].as_chunks::<8>().0 {
        match run.iter().position(|&byte| !belongs[byte as usize]) {
            Some(at) if run[at].is_ascii() => return end + at,
            Some(_) => break,
            None => end += run.len(),
        }
    }
    end += text.as_bytes()[end..].iter().take_while(|&&byte| belongs[byte as usize]).count();
    if text.as_bytes().get(end).is_none_or(u8::is_ascii) { end } else { foreign_word_end(text, end, belongs) }
}

#[cold]
fn foreign_word_end(text: &str, from: usize, belongs: &[bool; 256]) -> usize {
    let is_letter = |c: char| c.is_alphanumeric() || unicode_ident::is_xid_continue(c);
    let goes_on = |c: char| if c.is_ascii() { belongs[c as usize] } else { is_letter(c) };
    text.len() - text[from..].trim_start_matches(goes_on).len()
}
