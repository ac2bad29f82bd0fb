//! What numbers, characters and strings may hold.

use super::ast::Literal;

pub(super) fn check_range(literal: Literal, digits: &str, radix: u32) -> Result<(), &'static str> {
    let bits = match literal {
        Literal::Int => 63,
        Literal::Int32 => 32,
        Literal::Int64 | Literal::NativeInt => 64,
        _ => return Ok(()),
    };
    // A decimal may be the least integer without its sign, and another radix may set every bit.
    let largest = if radix == 10 { 1u128 << (bits - 1) } else { (1 << bits) - 1 };
    let append = |value: u128, digit| Some(value * u128::from(radix) + u128::from(digit)).filter(|&it| it <= largest);
    let value = digits.chars().filter_map(|c| c.to_digit(radix)).try_fold(0, append);
    value.map(drop).ok_or("this integer is too large for its type")
}

/// Takes a character with its quotes.
pub(super) fn check_character(text: &str) -> Result<(), &'static str> {
    let mut inner = text.chars();
    _ = (inner.next(), inner.next_back());
    match inner.as_str() {
        "'" => Err("a quote as a character is written `'\\''`"),
        inner if !inner.is_ascii() => Err("a character is one byte, and this takes more; a string can hold it"),
        inner if inner.strip_prefix('\\').and_then(escape).is_some_and(|(_, rest)| !rest.is_empty()) => {
            Err("this is more than one character")
        }
        inner => check_escapes(inner, true),
    }
}

/// As in OCaml, a string may have a backslash that starts no escape, and a character may not.
pub(super) fn check_escapes(mut text: &str, is_character: bool) -> Result<(), &'static str> {
    while let Some((_, after)) = text.split_once('\\') {
        if let Some((digits, _)) = after
            .strip_prefix("u{")
            .map(|rest| rest.split_at(rest.bytes().take_while(u8::is_ascii_hexdigit).count()))
            .filter(|(digits, rest)| !digits.is_empty() && rest.starts_with('}'))
            && (digits.len() > 6 || u32::from_str_radix(digits, 16).ok().and_then(char::from_u32).is_none())
        {
            return Err("this has an escape that is no Unicode character");
        }
        text = match escape(after) {
            Some((256.., _)) => return Err("this has an escape past the last character, which is 255"),
            None if is_character => return Err("this character has an unknown escape"),
            found => found.map_or(after, |(_, rest)| rest),
        };
    }
    Ok(())
}

/// The characters that a string constant stands for, with its quotes.
pub(crate) fn unescaped(mut text: &str) -> String {
    let (mut plain, is_raw) = (String::new(), text.starts_with('{'));
    while let Some((before, after)) = text.split_once('\\').filter(|_| !is_raw) {
        let (code, rest) = escape(after).unwrap_or(('\\'.into(), after));
        plain.extend(before.chars().chain(char::from_u32(code)));
        text = rest;
    }
    plain + text
}

/// Reads what follows a backslash. Gives the character's code, and the rest.
fn escape(text: &str) -> Option<(u32, &str)> {
    let number = |start: usize, end: usize, radix| {
        let digits = text.get(start..end).filter(|digits| digits.chars().all(|c| c.is_digit(radix)))?;
        Some((u32::from_str_radix(digits, radix).ok()?, &text[end..]))
    };
    let plain = match text.chars().next()? {
        '0'..='9' => return number(0, 3, 10),
        'x' => return number(1, 3, 16),
        'o' => return number(1, 4, 8),
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        'b' => '\u{8}',
        same @ ('\\' | '\'' | '"' | ' ') => same,
        _ => return None,
    };
    Some((plain.into(), &text[1..]))
}
