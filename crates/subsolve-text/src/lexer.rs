//! Tokens, and a cursor over those of one statement.

use std::borrow::Cow;

use logos::Logos;
use subsolve_source::{Diagnostic, Source, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{200b}\u{2060}\u{feff}]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
pub(crate) enum Token {
    #[regex(r"\p{Alphabetic}[\p{Alphabetic}\p{N}\p{M}_.$]*")]
    Name,
    #[regex(r#""([^"\n]|"")*""#)]
    #[regex(r"“[^”\n]*”")]
    Quoted,
    #[regex(r"['‘’][\p{Alphabetic}\p{N}\p{M}_]+")]
    Variable,
    #[token("<:")]
    #[token("<=")]
    #[token("≤")]
    #[token("⩽")]
    Below,
    #[token(":>")]
    #[token(">=")]
    #[token("≥")]
    #[token("⩾")]
    Above,
    #[token("=")]
    Equals,
    #[token("->")]
    #[token("→")]
    Arrow,
    #[token("+")]
    Plus,
    #[token("-")]
    #[token("−")]
    #[token("–")]
    Minus,
    #[token("_")]
    Wildcard,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token("|")]
    Bar,
    #[token("(")]
    OpenRound,
    #[token(")")]
    CloseRound,
    #[token("{")]
    OpenCurly,
    #[token("}")]
    CloseCurly,
    #[token("[")]
    OpenSquare,
    #[token("]")]
    CloseSquare,
    #[regex("[0-9]+")]
    Digits,
    #[token("/")]
    Slash,
    /// A character that starts no token.
    Stray,
    End,
}

/// Boxed, so that the results on the parser's hot path stay small.
pub(crate) type Parsed<T> = Result<T, Box<Diagnostic>>;

#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    pub source: &'a Source,
    lexer: logos::Lexer<'a, Token>,
    pub token: Token,
    /// Where the token before this one ended.
    pub consumed: u32,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a Source, statement: Span) -> Cursor<'a> {
        let mut lexer = Token::lexer(&source.text()[..statement.end as usize]);
        lexer.bump(statement.start as usize);
        let mut cursor = Cursor { source, lexer, token: Token::End, consumed: statement.start };
        cursor.advance();
        cursor
    }

    #[inline]
    pub fn advance(&mut self) {
        self.consumed = self.lexer.span().end as u32;
        self.token = self.lexer.next().map_or(Token::End, |token| token.unwrap_or(Token::Stray));
    }

    #[inline]
    pub fn span(&self) -> Span {
        if self.token == Token::End {
            Span { start: self.consumed, end: self.consumed }
        } else {
            self.lexer.span().into()
        }
    }

    /// From the given place to the end of the last token that was consumed.
    pub fn since(&self, start: u32) -> Span {
        Span { start, end: self.consumed }
    }

    #[inline]
    pub fn text(&self) -> &'a str {
        self.lexer.slice()
    }

    /// The present token's text without its first character: a variable's name.
    #[inline]
    pub fn variable(&self) -> &'a str {
        let mut chars = self.text().chars();
        chars.next();
        chars.as_str()
    }

    #[inline]
    pub fn take(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    pub fn take_word(&mut self, word: &str) -> bool {
        self.text() == word && self.take(Token::Name)
    }

    /// Takes the run of characters, from the present token on, that `belongs` accepts.
    pub fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let (start, whole) = (self.span().start as usize, self.lexer.source());
        let run = whole[start..].split(|c| !belongs(c)).next().unwrap_or_default();
        *self = Cursor::new(self.source, (start + run.len()..whole.len()).into());
        run
    }

    pub fn expect(&mut self, token: Token, wanted: &str) -> Parsed<()> {
        if self.take(token) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    /// A bare or quoted name.
    #[inline]
    pub fn name(&mut self, wanted: &str) -> Parsed<(Cow<'a, str>, Span)> {
        let name = match self.token {
            Token::Name => self.text().into(),
            Token::Quoted => {
                let mut inner = self.variable().chars();
                match inner.next_back() {
                    Some('"') if inner.as_str().contains('"') => inner.as_str().replace("\"\"", "\"").into(),
                    _ => inner.as_str().into(),
                }
            }
            _ => return Err(self.unexpected(wanted)),
        };
        let span = self.span();
        self.advance();
        Ok((name, span))
    }

    /// Reads sides with relations between them, to the end of the statement, and replaces `pairs` by their inequalities.
    #[inline]
    pub fn chain<T: Clone>(
        &mut self,
        pairs: &mut Vec<(T, T)>,
        mut side: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<()> {
        pairs.clear();
        let mut left = side(self)?;
        while self.token != Token::End || pairs.is_empty() {
            let relation = self.token;
            if !matches!(relation, Token::Below | Token::Above | Token::Equals) {
                return Err(self.unexpected("`<:`, `:>` or `=`"));
            }
            self.advance();
            let right = side(self)?;
            pairs.extend((relation != Token::Above).then(|| (left.clone(), right.clone())));
            pairs.extend((relation != Token::Below).then(|| (right.clone(), left)));
            left = right;
        }
        Ok(())
    }

    #[cold]
    pub fn unexpected(&self, wanted: &str) -> Box<Diagnostic> {
        let first = self.text().chars().next().unwrap_or(' ');
        let found = match self.token {
            Token::End => "the end of the statement".to_owned(),
            Token::Stray if matches!(first, '"' | '“') => "a quote that is never closed".to_owned(),
            Token::Stray if first.is_control() => format!("the control character U+{:04X}", u32::from(first)),
            Token::Stray => format!("`{first}`"),
            _ => format!("`{}`", self.text().chars().take(60).collect::<String>()),
        };
        self.error(self.span(), format!("expected {wanted}, found {found}"))
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Box<Diagnostic> {
        Box::new(Diagnostic::new(message).label(self.source, span, ""))
    }
}
