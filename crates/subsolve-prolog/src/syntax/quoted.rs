//! Quoted text and its escapes.

use super::SyntaxError;

/// Reads the quoted text that opens at `start` into `out`. Returns where it ends, even if it is faulty.
pub fn text(source: &str, start: usize, escapes: bool, out: &mut String) -> (usize, Option<SyntaxError>) {
    let quote = source.as_bytes()[start] as char;
    let (mut at, mut fault) = (start + 1, None);
    out.clear();
    while let Some(run) = source[at..].bytes().position(|byte| byte == quote as u8 || (escapes && byte == b'\\')) {
        out.push_str(&source[at..at + run]);
        at += run;
        if source[at..].starts_with('\\') {
            match escape(source, at) {
                Some((c, end)) => {
                    out.extend(c);
                    at = end;
                }
                None => {
                    let end = at + 1 + source[at + 1..].chars().next().map_or(0, char::len_utf8);
                    let message = format!("the escape `{}` stands for no character", &source[at..end]);
                    fault.get_or_insert(SyntaxError::new(at..end, message));
                    at = end;
                }
            }
        } else if source[at + 1..].starts_with(quote) {
            out.push(quote);
            at += 2;
        } else {
            return (at + 1, fault);
        }
    }
    (start + 1, Some(SyntaxError::new(start..start + 1, format!("this {quote} is never closed"))))
}

/// Reads the escape whose backslash is at `start`: its character, if it stands for one, and its end.
pub fn escape(source: &str, start: usize) -> Option<(Option<char>, usize)> {
    let after = start + 2;
    let plain = match *source.as_bytes().get(start + 1)? {
        b'a' => '\x07',
        b'b' => '\x08',
        b'e' => '\x1b',
        b'f' => '\x0c',
        b'n' => '\n',
        b'r' => '\r',
        b's' => ' ',
        b't' => '\t',
        b'v' => '\x0b',
        c @ (b'\\' | b'\'' | b'"' | b'`') => c as char,
        b'\n' => return Some((None, after)),
        b'c' => return Some((None, source.len() - source[after..].trim_start().len())),
        b'0'..=b'7' => return delimited(source, start + 1, 8),
        b'x' => return delimited(source, after, 16),
        b'u' => return Some((Some(character(source.get(after..after + 4)?, 16)?), after + 4)),
        b'U' => return Some((Some(character(source.get(after..after + 8)?, 16)?), after + 8)),
        _ => return None,
    };
    Some((Some(plain), after))
}

fn delimited(source: &str, start: usize, radix: u32) -> Option<(Option<char>, usize)> {
    let end = start + source[start..].bytes().take_while(|&byte| (byte as char).is_digit(radix)).count();
    Some((Some(character(&source[start..end], radix)?), end + usize::from(source[end..].starts_with('\\'))))
}

fn character(digits: &str, radix: u32) -> Option<char> {
    char::from_u32(u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))?)
}
