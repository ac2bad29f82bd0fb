//! Splits text into tokens, a sentence at a time.

use subsolve_source::Span;

use super::characters::{continues_word, is_symbol, starts_word, zero_of};
use super::{Atom, Atoms, Flags, SyntaxError, atoms, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name(Atom),
    QuotedName(Atom),
    Var,
    Integer(Option<u16>),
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

pub struct Lexer<'a> {
    pub flags: Flags,
    pub(super) text: &'a str,
    pub(super) at: usize,
    buffer: String,
    fault: Option<SyntaxError>,
    in_quasi_quotation: bool,
    /// Once a quote is known to have no partner, later ones need not search the rest of the file again.
    unclosed: Vec<u8>,
    /// The comments that speak to the checker: PlDoc's, and those that silence a report.
    pub comments: Vec<Span>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, flags: Flags) -> Lexer<'a> {
        let at = if text.starts_with("#!") { text.find('\n').unwrap_or(text.len()) } else { 0 };
        let (buffer, unclosed, comments) = Default::default();
        Lexer { flags, text, at, buffer, fault: None, in_quasi_quotation: false, unclosed, comments }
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

    pub(super) fn fail(&mut self, span: impl Into<Span>, message: &str) {
        self.fault.get_or_insert_with(|| SyntaxError::new(span, message));
    }

    pub(super) fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn skip_bytes(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.text.as_bytes()[self.at..].iter().take_while(|&&byte| wanted(byte)).count();
    }

    pub(super) fn skip_layout(&mut self) {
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
                b'/' if self.byte(1) == b'*' => self.skip_block_comment(),
                0x80.. if rest.starts_with(char::is_whitespace) => self.at += rest.len() - rest.trim_start().len(),
                _ => return,
            }
        }
    }

    /// In SWI-Prolog, comments nest.
    fn skip_block_comment(&mut self) {
        let (start, inside) = (self.at, &self.text.as_bytes()[self.at + 2..]);
        let (mut open, mut has_nested) = (1, false);
        for star in memchr::memchr_iter(b'*', inside) {
            if self.flags.is_swi() && star > 0 && inside[star - 1] == b'/' {
                (open, has_nested) = (open + 1, true);
            }
            open -= usize::from(inside.get(star + 1) == Some(&b'/'));
            if open == 0 {
                return self.at += star + 4;
            }
        }
        let hint = if has_nested { "; comments nest, and it holds another `/*`" } else { "" };
        self.fail(start..start + 2, &format!("this comment is never closed{hint}"));
        self.at = self.text.len();
    }

    fn token(&mut self, atoms: &mut Atoms) -> Kind {
        let start = self.at;
        let first = self.rest().chars().next().expect("the caller saw that text is left");
        if let Some(zero) = zero_of(first) {
            return self.number(zero);
        }
        match first {
            '\'' => return Kind::QuotedName(self.quoted(atoms)),
            '"' => return Kind::DoubleQuoted(self.quoted(atoms)),
            '`' if self.flags.back_quotes.is_some() => return Kind::BackQuoted(self.quoted(atoms)),
            '{' if self.byte(1) == b'|' && self.flags.is_swi() => {
                self.at += 2;
                self.in_quasi_quotation = true;
                return Kind::QuasiOpen;
            }
            '|' if self.in_quasi_quotation && self.byte(1) == b'|' => return self.quasi_text(),
            _ => self.at += first.len_utf8(),
        }
        match first {
            '(' | ')' | '[' | ']' | '{' | '}' | ',' | '|' => return Kind::Punct(first as u8),
            '.' if self.rest().chars().next().is_none_or(|next| next.is_whitespace() || next == '%') => {
                return Kind::End;
            }
            _ if starts_word(first) => {
                self.skip_word();
                let is_variable = first == '_' || (first.is_uppercase() && !self.flags.var_prefix);
                if is_variable && !(self.flags.variable_as_functor && self.byte(0) == b'(') {
                    return Kind::Var;
                }
            }
            _ if first.is_control() => {
                self.fail(start..self.at, &format!("the character U+{:04X} cannot stand here", first as u32));
                return Kind::Name(atoms::ANONYMOUS);
            }
            _ if is_symbol(first) || first == '`' => {
                let is_more = |c| is_symbol(c) || (c == '`' && self.flags.back_quotes.is_none());
                self.at = self.text.len() - self.rest().trim_start_matches(is_more).len();
            }
            _ => {}
        }
        Kind::Name(atoms.intern(&self.text[start..self.at]))
    }

    fn skip_word(&mut self) {
        self.skip_bytes(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        if self.byte(0) >= 0x80 {
            self.at = self.text.len() - self.rest().trim_start_matches(continues_word).len();
        }
    }

    fn quoted(&mut self, atoms: &mut Atoms) -> Atom {
        let (start, quote) = (self.at, self.byte(0));
        if self.unclosed.contains(&quote) {
            self.at += 1;
            self.fail(start..self.at, &format!("this {} is never closed", quote as char));
            return atoms::ANONYMOUS;
        }
        let (end, fault) = quoted::text(self.text, start, self.flags.character_escapes, &mut self.buffer);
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
}
