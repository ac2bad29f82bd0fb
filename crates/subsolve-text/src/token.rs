//! The tokens of a problem file.
//!
//! Reading is most of the time that a large flat file takes, and most of its bytes are long names. So the tokens are
//! cut by hand, and names are skipped a vector at a time, which a generated automaton does not do.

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
        [b'a'..=b'z' | b'A'..=b'Z', ..] => (Token::Name, start, name_end(text, start)),
        [b'\'', b'a'..=b'z' | b'A'..=b'Z', ..] => (Token::Variable, start, word_end(text, start + 2, false)),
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
        ('\'' | '‘' | '’', _) => match word_end(text, after, false) {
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

#[inline]
fn is_in_word(byte: u8, is_name: bool) -> bool {
    // Without branches, so that a run of bytes is tested at once.
    let (is_letter, is_digit) = ((byte | 0x20).wrapping_sub(b'a') < 26, byte.wrapping_sub(b'0') < 10);
    is_letter | is_digit | (byte == b'_') | (is_name & ((byte == b'.') | (byte == b'$')))
}

#[inline]
fn name_end(text: &str, from: usize) -> usize {
    let mut end = from;
    for run in text.as_bytes()[from..].as_chunks::<16>().0 {
        let mut flags = [0; 16];
        flags.iter_mut().zip(run).for_each(|(flag, &byte)| *flag = u8::from(!is_in_word(byte, true)));
        let outside = u128::from_le_bytes(flags);
        end += outside.trailing_zeros() as usize / 8;
        if outside != 0 {
            return if text.as_bytes()[end].is_ascii() { end } else { word_end(text, end, true) };
        }
    }
    word_end(text, end, true)
}

/// Where the letters, digits and marks of any script end.
#[inline(always)]
fn word_end(text: &str, mut end: usize, is_name: bool) -> usize {
    while let Some(&byte) = text.as_bytes().get(end) {
        if !byte.is_ascii() {
            return foreign_word_end(text, end, is_name);
        }
        if !is_in_word(byte, is_name) {
            break;
        }
        end += 1;
    }
    end
}

#[cold]
fn foreign_word_end(text: &str, from: usize, is_name: bool) -> usize {
    let is_letter = |c: char| c.is_alphanumeric() || unicode_ident::is_xid_continue(c);
    let belongs = |c: char| if c.is_ascii() { is_in_word(c as u8, is_name) } else { is_letter(c) };
    text.len() - text[from..].trim_start_matches(belongs).len()
}
