//! Splits text into tokens, a sentence at a time.

use subsolve_source::Span;

use super::{Atom, Atoms, SyntaxError, atoms, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name(Atom),
    QuotedName(Atom),
    Var,
    Integer,
    Float,
    Rational,
    DoubleQuoted(Atom),
    BackQuoted(Atom),
    /// One of `( ) [ ] { } , |`.
    Punct(u8),
    /// The `{|` that opens a quasi-quotation.
    QuasiOpen,
    /// Its `||text|}`.
    QuasiText,
    /// The full stop.
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

pub fn is_symbol(byte: u8) -> bool {
    matches!(byte, b'#' | b'$' | b'&' | b'*' | b'+' | b'-' | b'.' | b'/' | b':' | b'<'..=b'@' | b'\\' | b'^' | b'~')
}

/// Letters, digits and the marks that many scripts combine with them.
fn continues_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\u{300}'..='\u{36f}' | '\u{900}'..='\u{eff}' | '\u{3099}'..='\u{309a}')
}

pub struct Lexer<'a> {
    text: &'a str,
    at: usize,
    buffer: String,
    fault: Option<SyntaxError>,
    in_quasi_quotation: bool,
    /// Once a quote is known to have no partner, later ones need not search the rest of the file again.
    unclosed: Vec<u8>,
    /// The comments that speak to the checker: PlDoc's, and those that silence a report.
    pub comments: Vec<Span>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Lexer<'a> {
        let at = if text.starts_with("#!") { text.find('\n').unwrap_or(text.len()) } else { 0 };
        let (buffer, unclosed, comments) = Default::default();
        Lexer { text, at, buffer, fault: None, in_quasi_quotation: false, unclosed, comments }
    }

    /// Reads up to the next full stop, also past a fault. Leaves `tokens` empty at the end of the text.
    pub fn sentence(&mut self, atoms: &mut Atoms, tokens: &mut Vec<Token>) -> Result<(), SyntaxError> {
        tokens.clear();
        self.in_quasi_quotation = false;
        loop {
            self.skip_layout();
            let start = self.at;
            if start == self.text.len() {
                if let Some(last) = tokens.last() {
                    self.fail(last.span, "the file ends before this clause's full stop");
                }
                break;
            }
            let kind = self.token(atoms);
            tokens.push(Token { kind, span: (start..self.at).into() });
            if kind == Kind::End {
                break;
            }
        }
        self.fault.take().map_or(Ok(()), Err)
    }

    fn fail(&mut self, span: impl Into<Span>, message: &str) {
        self.fault.get_or_insert_with(|| SyntaxError { span: span.into(), message: message.to_owned() });
    }

    fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn skip_bytes(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.text.as_bytes()[self.at..].iter().take_while(|&&byte| wanted(byte)).count();
    }

    fn skip_layout(&mut self) {
        loop {
            self.skip_bytes(|byte| matches!(byte, b' ' | b'\t'..=b'\r'));
            let (start, rest) = (self.at, self.rest());
            match self.byte(0) {
                b'%' => {
                    let comment = &rest[..rest.find('\n').unwrap_or(rest.len())];
                    self.at += comment.len();
                    if matches!(comment.as_bytes(), [_, b'!' | b'%', b' ' | b'\t', ..])
                        || comment.trim_start_matches(['%', ' ', '\t']).starts_with("subsolve:")
                    {
                        self.comments.push((start..self.at).into());
                    }
                }
                b'/' if self.byte(1) == b'*' => match rest[2..].find("*/") {
                    Some(length) => self.at += length + 4,
                    None => {
                        self.fail(start..start + 2, "this comment is never closed");
                        self.at = self.text.len();
                    }
                },
                0x80.. if rest.starts_with(char::is_whitespace) => self.at += rest.len() - rest.trim_start().len(),
                _ => return,
            }
        }
    }

    fn token(&mut self, atoms: &mut Atoms) -> Kind {
        let start = self.at;
        let first = self.rest().chars().next().expect("the caller saw that text is left");
        match first {
            '0'..='9' => return self.number(),
            '\'' => return Kind::QuotedName(self.quoted(atoms)),
            '"' => return Kind::DoubleQuoted(self.quoted(atoms)),
            '`' => return Kind::BackQuoted(self.quoted(atoms)),
            '{' if self.byte(1) == b'|' => {
                self.at += 2;
                self.in_quasi_quotation = true;
                return Kind::QuasiOpen;
            }
            '|' if self.in_quasi_quotation && self.byte(1) == b'|' => return self.quasi_text(),
            _ => self.at += first.len_utf8(),
        }
        match first {
            '(' | ')' | '[' | ']' | '{' | '}' | ',' | '|' => return Kind::Punct(first as u8),
            '!' | ';' => {}
            '.' if self.rest().chars().next().is_none_or(|next| next.is_whitespace() || next == '%') => {
                return Kind::End;
            }
            _ if first == '_' || first.is_uppercase() => {
                self.skip_word();
                return Kind::Var;
            }
            _ if first.is_alphabetic() => self.skip_word(),
            _ if first.is_control() => {
                self.fail(start..self.at, &format!("the character U+{:04X} cannot stand here", first as u32));
                return Kind::Name(atoms::ANONYMOUS);
            }
            _ => self.skip_symbols(),
        }
        Kind::Name(atoms.intern(&self.text[start..self.at]))
    }

    fn skip_word(&mut self) {
        self.skip_bytes(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        if self.byte(0) >= 0x80 {
            self.at = self.text.len() - self.rest().trim_start_matches(continues_word).len();
        }
    }

    fn skip_symbols(&mut self) {
        let symbol = |c: char| match c.is_ascii() {
            true => is_symbol(c as u8),
            false => !(c.is_alphanumeric() || c.is_whitespace() || c.is_control()),
        };
        self.at = self.text.len() - self.rest().trim_start_matches(symbol).len();
    }

    fn quoted(&mut self, atoms: &mut Atoms) -> Atom {
        let (start, quote) = (self.at, self.byte(0));
        if self.unclosed.contains(&quote) {
            self.at += 1;
            self.fail(start..self.at, &format!("this {} is never closed", quote as char));
            return atoms::ANONYMOUS;
        }
        let (end, fault) = quoted::text(self.text, start, &mut self.buffer);
        if end == start + 1 {
            self.unclosed.push(quote);
        }
        self.at = end;
        self.fault = self.fault.take().or(fault);
        atoms.intern(&self.buffer)
    }

    fn quasi_text(&mut self) -> Kind {
        self.in_quasi_quotation = false;
        match self.rest()[2..].find("|}") {
            Some(length) => self.at += length + 4,
            None => {
                self.fail(self.at..self.at + 2, "this quasi-quotation is never closed");
                self.at = self.text.len();
            }
        }
        Kind::QuasiText
    }

    fn number(&mut self) -> Kind {
        let start = self.at;
        let prefixed = match (self.byte(0), self.byte(1)) {
            (b'0', b'\'') => return self.character_code(),
            (b'0', b'x') => self.digits_after(2, 16),
            (b'0', b'o') => self.digits_after(2, 8),
            (b'0', b'b') => self.digits_after(2, 2),
            _ => false,
        };
        if prefixed {
            return Kind::Integer;
        }
        self.digits_after(0, 10);
        if self.byte(0) == b'\'' {
            if let Ok(radix @ 2..=36) = self.text[start..self.at].parse() {
                self.digits_after(1, radix);
            }
            return Kind::Integer;
        }
        if self.byte(0) == b'r' && self.digits_after(1, 10) {
            return Kind::Rational;
        }
        let fraction = self.byte(0) == b'.' && self.digits_after(1, 10);
        if fraction && (self.rest().starts_with("Inf") || self.rest().starts_with("NaN")) {
            self.at += 3;
        }
        let sign = usize::from(matches!(self.byte(1), b'+' | b'-'));
        let exponent = matches!(self.byte(0), b'e' | b'E') && self.digits_after(1 + sign, 10);
        if fraction || exponent { Kind::Float } else { Kind::Integer }
    }

    /// Skips a prefix and groups of digits, if a digit follows the prefix.
    fn digits_after(&mut self, mut prefix: usize, radix: u32) -> bool {
        let (start, digit) = (self.at, |byte: u8| (byte as char).is_digit(radix));
        while digit(self.byte(prefix)) {
            self.at += prefix;
            self.skip_bytes(digit);
            prefix = match self.byte(0) {
                b'_' => 1 + self.rest().bytes().skip(1).take_while(u8::is_ascii_whitespace).count(),
                b' ' if radix == 10 => 1,
                _ => break,
            };
        }
        self.at > start
    }

    fn character_code(&mut self) -> Kind {
        let start = self.at;
        self.at += 2;
        match self.rest().chars().next() {
            Some('\\') => match quoted::escape(self.text, self.at) {
                Some((Some(_), end)) => self.at = end,
                _ => self.fail(start..self.at + 1, "unknown escape in a character code"),
            },
            Some('\'') if self.byte(1) == b'\'' => self.at += 2,
            Some(c) => self.at += c.len_utf8(),
            None => self.fail(start..self.at, "a character must follow `0'`"),
        }
        Kind::Integer
    }
}
