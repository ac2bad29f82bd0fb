//! A cursor over the tokens of one statement.

use std::borrow::Cow;

use logos::{Lexer, Logos};
use subsolve_source::{Diagnostic, Source, Span};

use crate::token::{self, Token};

/// Boxed, so that the results on the parser's hot path stay small.
pub(crate) type Parsed<T> = Result<T, Box<Diagnostic>>;

#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    pub source: &'a Source,
    file: &'a str,
    /// Over the file up to the end of the statement.
    lexer: Lexer<'a, Token>,
    pub token: Token,
    /// Where the token before this one ended.
    pub consumed: u32,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub fn new(source: &'a Source, statement: Span) -> Cursor<'a> {
        let file = source.text();
        let mut lexer = Token::lexer(&file.as_bytes()[..statement.end as usize]);
        lexer.bump(statement.start as usize);
        let mut cursor = Cursor { source, file, lexer, token: Token::End, consumed: statement.start };
        cursor.advance();
        cursor
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        self.consumed = self.lexer.span().end as u32;
        self.token = token::next(self.file, &mut self.lexer);
    }

    #[inline]
    pub fn span(&self) -> Span {
        if self.token == Token::End {
            Span { start: self.consumed, end: self.consumed }
        } else {
            self.lexer.span().into()
        }
    }

    /// From the present token to the end of the statement.
    pub fn rest(&self) -> Span {
        Span { start: self.span().start, end: self.lexer.source().len() as u32 }
    }

    /// From the given place to the end of the last token that was consumed.
    pub fn since(&self, start: u32) -> Span {
        Span { start, end: self.consumed }
    }

    #[inline]
    pub fn text(&self) -> &'a str {
        &self.file[self.span().range()]
    }

    /// The text of a token other than the end, which is quicker to have as bytes.
    #[inline(always)]
    pub fn bytes(&self) -> &'a [u8] {
        self.lexer.slice()
    }

    /// The present token without its opening quote: a variable's name.
    #[inline(always)]
    pub fn variable(&self) -> &'a [u8] {
        self.bytes().strip_prefix(b"'").unwrap_or_else(|| &self.bytes()['‘'.len_utf8()..])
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
        let (start, whole) = (self.span().start as usize, &self.file[..self.lexer.source().len()]);
        let run = &whole[start..whole.len() - whole[start..].trim_start_matches(belongs).len()];
        *self = Cursor::new(self.source, (start + run.len()..whole.len()).into());
        run
    }

    pub fn expect(&mut self, token: Token, wanted: &str) -> Parsed<()> {
        if self.take(token) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    /// A bare or quoted name.
    #[inline(always)]
    pub fn name(&mut self, wanted: &str) -> Parsed<(Cow<'a, str>, Span)> {
        let name = match self.token {
            Token::Name => self.file[self.lexer.span()].into(),
            Token::Quoted => self.unquoted()?,
            _ => return Err(self.unexpected(wanted)),
        };
        let span = self.lexer.span().into();
        self.advance();
        Ok((name, span))
    }

    fn unquoted(&self) -> Parsed<Cow<'a, str>> {
        let name = token::unquoted(self.text()).filter(|_| self.source.misencoded(self.span()).is_none());
        name.ok_or_else(|| self.error(self.span(), "an escape in this name is no character"))
    }

    /// Reads sides with relations between them, to the end of the statement, and replaces `pairs` by their inequalities.
    #[inline]
    pub fn chain<T: Clone>(
        &mut self,
        pairs: &mut Vec<(T, T)>,
        mut side: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<()> {
        pairs.clear();
        // `side` is called in one place, so that it is inlined.
        let mut before: Option<(T, Token)> = None;
        loop {
            let right = side(self)?;
            if let Some((left, relation)) = before {
                if relation != Token::Above {
                    pairs.push((left.clone(), right.clone()));
                }
                if relation != Token::Below {
                    pairs.push((right.clone(), left));
                }
                if self.token == Token::End {
                    return Ok(());
                }
            }
            if !matches!(self.token, Token::Below | Token::Above | Token::Equals) {
                return Err(self.unexpected("`<:`, `:>` or `=`"));
            }
            before = Some((right, self.token));
            self.advance();
        }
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
        // A bad byte cuts a name short, and is then the cause of whatever is wrong with that name.
        let misencoded = self.source.misencoded(self.span());
        Box::new(misencoded.unwrap_or_else(|| Diagnostic::new(message).label(self.source, span, "")))
    }
}
