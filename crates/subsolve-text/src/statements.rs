//! Cutting a file into statements, without reading them. Problems can then be read apart, and in parallel.

use subsolve_source::Span;

/// The bytes at which something happens. `0xe2` begins a curly quote.
const SPECIAL: [bool; 256] = {
    let (bytes, mut table, mut at) = (b"\n#\"()[]{}\xe2", [false; 256], 0);
    while at < bytes.len() {
        table[bytes[at] as usize] = true;
        at += 1;
    }
    table
};

/// Each statement, from its first visible character. It ends with the first line on which no bracket is open.
pub(crate) fn split(text: &str) -> impl Iterator<Item = Span> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let rest =
                text[at..].trim_start_matches(|c: char| c.is_whitespace() || "\u{200b}\u{2060}\u{feff}".contains(c));
            let start = text.len() - rest.len();
            at = start + length(rest);
            if !rest.starts_with('#') {
                return (!rest.is_empty()).then(|| (start..at).into());
            }
        }
    })
}

fn length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let line_end = |from: usize| text[from..].find('\n').map_or(text.len(), |length| from + length);
    let after_quote = |from: usize, close: char| {
        let stop = text[from..].char_indices().find(|&(_, c)| c == close || c == '\n');
        stop.map_or(text.len(), |(length, c)| from + length + if c == close { c.len_utf8() } else { 0 })
    };
    let (mut at, mut open) = (0, 0usize);
    while let Some(skipped) = bytes[at..].iter().position(|&byte| SPECIAL[byte as usize]) {
        at += skipped + 1;
        match bytes[at - 1] {
            b'\n' if open == 0 => return at - 1,
            b'#' => at = line_end(at),
            b'"' => at = after_quote(at, '"'),
            0xe2 if text[at - 1..].starts_with('“') => at = after_quote(at + 2, '”'),
            b'(' | b'[' | b'{' => open += 1,
            b')' | b']' | b'}' => open = open.saturating_sub(1),
            _ => {}
        }
    }
    text.len()
}

/// The bare word that a statement starts with; empty if it starts with anything else.
pub(crate) fn first_word(statement: &str) -> &str {
    let length = statement.bytes().take(9).take_while(u8::is_ascii_lowercase).count();
    let goes_on = statement[length..].starts_with(|c: char| c.is_alphanumeric() || "_.$".contains(c));
    if goes_on { "" } else { &statement[..length] }
}
