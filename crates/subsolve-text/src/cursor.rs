//! A cursor over the tokens of one statement.

use std::borrow::Cow;

use subsolve_source::{Diagnostic, Source, Span};

use crate::token::{self, Token};

/// Boxed, so that the results on the parser's hot path stay small.
pub(crate) type Parsed<T> = Result<T, Box<Diagnostic>>;

#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    pub source: &'a Source,
    file: &'a str,
    /// Where the statement ends.
    end: usize,
    pub token: Token,
    span: Span,
    /// Where the token before this one ended.
    pub consumed: u32,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub fn new(source: &'a Source, statement: Span) -> Cursor<'a> {
        let (file, end, span) = (source.text(), statement.end as usize, Span { end: statement.start, ..statement });
        let mut cursor = Cursor { source, file, end, token: Token::End, span, consumed: statement.start };
        cursor.advance();
        cursor
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        let (token, start, end) = token::next(self.file, self.span.end as usize..self.end);
        (self.consumed, self.token, self.span) = (self.span.end, token, (start..end).into());
    }

    #[inline]
    pub fn span(&self) -> Span {
        if self.token == Token::End { Span { start: self.consumed, end: self.consumed } } else { self.span }
    }

    /// From the given place to the end of the last token that was consumed.
    pub fn since(&self, start: u32) -> Span {
        Span { start, end: self.consumed }
    }

    #[inline]
    pub fn text(&self) -> &'a str {
        &self.file[self.span.range()]
    }

    /// The present token's text without its opening quote: a variable's name.
    #[inline(always)]
    pub fn variable(&self) -> &'a str {
        let Span { start, end } = self.span;
        let quote = if self.file.as_bytes()[start as usize].is_ascii() { 1 } else { '‘'.len_utf8() };
        &self.file[start as usize + quote..end as usize]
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
        let (start, whole) = (self.span().start as usize, &self.file[..self.end]);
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
            Token::Name => self.text().into(),
            Token::Quoted if self.source.misencoded(self.span).is_none() => self.unquoted(),
            _ => return Err(self.unexpected(wanted)),
        };
        let span = self.span();
        self.advance();
        Ok((name, span))
    }

    fn unquoted(&self) -> Cow<'a, str> {
        let mut inner = self.variable().chars();
        match inner.next_back() {
            Some('"') if memchr::memchr(b'"', inner.as_str().as_bytes()).is_some() => {
                inner.as_str().replace("\"\"", "\"").into()
            }
            _ => inner.as_str().into(),
        }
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
