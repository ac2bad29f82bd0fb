//! OCaml's tokens. Comments and attributes are passed over here.

use subsolve_source::Span;

use super::ast::Literal;
use super::literal::{check_character, check_escapes, check_range};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Lower,
    Upper,
    /// `'a`; the text has no quote.
    TypeVariable,
    Literal(Literal),
    /// A keyword or a punctuation mark.
    Reserved,
    Operator,
    /// `let*`, `and+` and the like.
    Binder,
    /// An attribute that starts with [`SETTING`].
    Setting,
    /// The text says what is wrong.
    Error,
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    at: usize,
    /// An attribute `[@@..]`, which ends a definition, stood before the last token.
    pub passed_end: bool,
}

/// What is wrong with the token that is being read.
type Scan<T> = Result<T, &'static str>;

pub const SETTING: &str = "[@@@subsolve.";
const QUOTES: [char; 3] = ['\'', '‘', '’'];

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Lexer<'a> {
        Lexer::from(text, 0)
    }

    pub fn from(text: &'a str, at: usize) -> Lexer<'a> {
        Lexer { text, at, passed_end: false }
    }

    pub fn next(&mut self) -> Token<'a> {
        self.passed_end = false;
        loop {
            self.skip_while(|c| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
            let start = self.at;
            let scanned = match self.rest().as_bytes() {
                [b'(', b'*', ..] => self.comment().map(|()| None),
                rest if rest.starts_with(SETTING.as_bytes()) => {
                    self.attribute().map(|()| Some((Kind::Setting, &self.text[start..self.at])))
                }
                [b'[', b'@', ..] => self.attribute().map(|()| None),
                [b'#', b'!' | b'0'..=b'9', ..] | [b'#', b' ', b'0'..=b'9', ..]
                    if start == 0 || self.text[..start].ends_with('\n') =>
                {
                    self.skip_while(|c| c != '\n');
                    Ok(None)
                }
                _ => self.token().map(Some),
            };
            match scanned {
                Ok(None) => {}
                Ok(Some((kind, text))) => return Token { kind, text, span: (start..self.at).into() },
                Err(text) => {
                    self.at = self.text.len();
                    // A quote goes with the character after it, which may be a bad byte.
                    let length = if self.text[start..].starts_with(QUOTES) { 2 } else { 1 };
                    let width: usize = self.text[start..].chars().take(length).map(char::len_utf8).sum();
                    return Token { kind: Kind::Error, text, span: (start..start + width).into() };
                }
            }
        }
    }

    fn token(&mut self) -> Scan<(Kind, &'a str)> {
        let start = self.at;
        let Some(first) = self.rest().chars().next() else { return Ok((Kind::End, "")) };
        let kind = match first {
            '0'..='9' => Kind::Literal(self.number()?),
            '"' | '“' => {
                self.string()?;
                check_escapes(&self.text[start..self.at], false).map(|()| Kind::Literal(Literal::String))?
            }
            '{' if self.quoted_string()? => Kind::Literal(Literal::String),
            '\'' | '‘' | '’' if self.character() => {
                check_character(&self.text[start..self.at]).map(|()| Kind::Literal(Literal::Char))?
            }
            '\'' | '‘' | '’' => {
                self.at += first.len_utf8();
                let name = self.skip_while(continues_name);
                return if name.is_empty() {
                    Err("this quote starts no character")
                } else {
                    Ok((Kind::TypeVariable, name))
                };
            }
            _ if first == '_' || first.is_alphabetic() => match self.skip_while(continues_name) {
                "let" | "and" if self.eat(&['$', '&', '*', '+', '-', '/', '<', '=', '>', '@', '^', '|']) => {
                    self.skip_while(continues_operator);
                    Kind::Binder
                }
                word => word_kind(word, first),
            },
            '(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' | '`' | '#' | ':' | '.' => {
                let pairs = ["[|", ";;", "::", ":=", ":>", ".."];
                self.at += if pairs.iter().any(|pair| self.rest().starts_with(pair)) { 2 } else { 1 };
                Kind::Reserved
            }
            '|' if self.rest().starts_with("|]") => {
                self.at += 2;
                Kind::Reserved
            }
            _ if continues_operator(first) => operator_kind(self.skip_while(continues_operator)),
            _ => {
                let text = pasted_symbol(first).ok_or("this character cannot stand in a program")?;
                self.at += first.len_utf8();
                return Ok((operator_kind(text), text));
            }
        };
        Ok((kind, &self.text[start..self.at]))
    }

    fn number(&mut self) -> Scan<Literal> {
        let prefix = self.rest().get(..2).unwrap_or("").as_bytes();
        let radix = match prefix {
            [b'0', b'x' | b'X'] => 16,
            [b'0', b'o' | b'O'] => 8,
            [b'0', b'b' | b'B'] => 2,
            _ => 10,
        };
        self.at += if radix == 10 { 0 } else { 2 };
        let digit = |c: char| c.is_digit(radix) || c == '_';
        let digits = self.skip_while(digit);
        if digits.is_empty() {
            return Err("this number has no digits");
        }
        let mut literal = Literal::Int;
        if self.eat(&['.']) {
            self.skip_while(digit);
            literal = Literal::Float;
        }
        if self.eat(if radix == 16 { &['p', 'P'] } else { &['e', 'E'] }) {
            self.eat(&['+', '-']);
            if self.skip_while(|c| c.is_ascii_digit() || c == '_').is_empty() {
                return Err("this number's exponent has no digits");
            }
            literal = Literal::Float;
        }
        let literal = match (literal, self.skip_while(continues_name)) {
            (_, "") => literal,
            (Literal::Int, "l") => Literal::Int32,
            (Literal::Int, "L") => Literal::Int64,
            (Literal::Int, "n") => Literal::NativeInt,
            _ => return Err("this number runs into a name"),
        };
        check_range(literal, digits, radix).map(|()| literal)
    }

    fn string(&mut self) -> Scan<()> {
        let close = if self.rest().starts_with('"') { '"' } else { '”' };
        let mut chars = self.rest().char_indices().skip(1);
        while let Some((offset, c)) = chars.next() {
            if c == close {
                self.at += offset + c.len_utf8();
                return Ok(());
            } else if c == '\\' {
                chars.next();
            }
        }
        Err("this string is never closed")
    }

    /// Reads `{id|..|id}`, if that is what stands here.
    fn quoted_string(&mut self) -> Scan<bool> {
        let after = &self.rest()[1..];
        let (id, body) = after.split_at(after.find(|c: char| !c.is_ascii_lowercase() && c != '_').unwrap_or(0));
        if !body.starts_with('|') {
            return Ok(false);
        }
        let length = body[1..].find(&format!("|{id}}}")).ok_or("this string is never closed")?;
        self.at += 2 * (id.len() + 2) + length;
        Ok(true)
    }

    /// Reads a character literal, if that is what stands here.
    fn character(&mut self) -> bool {
        let mut chars = self.rest().char_indices().skip(1);
        let close = match chars.next() {
            Some((_, '\\')) => chars.skip(1).take(4).find(|(_, c)| QUOTES.contains(c)),
            _ => chars.next().filter(|(_, c)| QUOTES.contains(c)),
        };
        self.at += close.map_or(0, |(offset, c)| offset + c.len_utf8());
        close.is_some()
    }

    fn comment(&mut self) -> Scan<()> {
        self.skip_nested("(*", "*)").ok_or("this comment, or a string in it, is never closed")
    }

    fn attribute(&mut self) -> Scan<()> {
        self.passed_end |= self.rest().starts_with("[@@");
        self.skip_nested("[", "]").ok_or("this attribute is never closed")
    }

    /// Skips to the matching `close`. As in OCaml, one inside a string does not count.
    fn skip_nested(&mut self, open: &str, close: &str) -> Option<()> {
        let mut depth = 0usize;
        loop {
            let rest = self.rest();
            match rest.chars().next()? {
                _ if rest.starts_with(open) => (self.at, depth) = (self.at + open.len(), depth + 1),
                _ if rest.starts_with(close) => (self.at, depth) = (self.at + close.len(), depth - 1),
                '"' => self.string().ok()?,
                '{' if self.quoted_string().ok()? => {}
                '\'' if self.character() => {}
                'a'..='z' | 'A'..='Z' | '_' => _ = self.skip_while(continues_name),
                other => self.at += other.len_utf8(),
            }
            if depth == 0 {
                return Some(());
            }
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn eat(&mut self, any_of: &[char]) -> bool {
        let found = self.rest().starts_with(any_of);
        self.at += usize::from(found);
        found
    }

    fn skip_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !keep(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }
}

fn continues_name(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || c == '_' || c == '\'';
    }
    // Combining marks are not alphabetic, yet many scripts need them.
    c.is_alphanumeric() || matches!(c, '\u{300}'..='\u{36f}' | '\u{900}'..='\u{eff}' | '\u{200c}' | '\u{200d}')
}

fn continues_operator(c: char) -> bool {
    matches!(c, '!' | '$' | '%' | '&' | '*' | '+' | '-' | '.' | '/' | ':' | '<'..='@' | '^' | '|' | '~')
}

fn pasted_symbol(c: char) -> Option<&'static str> {
    Some(match c {
        '→' => "->",
        '←' => "<-",
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≠' => "<>",
        '×' => "*",
        '−' => "-",
        _ => return None,
    })
}

fn operator_kind(text: &str) -> Kind {
    if matches!(text, "->" | "<-" | "|" | "~" | "?") { Kind::Reserved } else { Kind::Operator }
}

fn word_kind(word: &str, first: char) -> Kind {
    match word {
        "mod" | "land" | "lor" | "lxor" | "lsl" | "lsr" | "asr" | "or" => Kind::Operator,
        "_" | "and" | "as" | "assert" | "begin" | "class" | "constraint" | "do" | "done" | "downto" | "else"
        | "end" | "exception" | "external" | "false" | "for" | "fun" | "function" | "functor" | "if" | "in"
        | "include" | "inherit" | "initializer" | "lazy" | "let" | "match" | "method" | "module" | "mutable"
        | "new" | "nonrec" | "object" | "of" | "open" | "private" | "rec" | "sig" | "struct" | "then" | "to"
        | "true" | "try" | "type" | "val" | "virtual" | "when" | "while" | "with" => Kind::Reserved,
        _ if first.is_uppercase() => Kind::Upper,
        _ => Kind::Lower,
    }
}
