//! The tokens of a problem file.

use std::borrow::Cow;

use logos::{Lexer, Logos};

/// The automaton knows the signs, and words as far as they are ASCII. One for the letters of all scripts takes a minute
/// to compile, so [`next`] goes on from there.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(utf8 = false)]
pub(crate) enum Token {
    #[regex("[a-zA-Z][a-zA-Z0-9_.$]*")]
    Name,
    /// Runs in straight quotes, which stand side by side for a quote or have escapes between them; or one in curly ones.
    #[regex(br#""[^"\n]*"((\\u\{[0-9a-fA-F]+\})*"[^"\n]*")*"#)]
    #[regex("“[^”\n]*”")]
    Quoted,
    #[regex("['‘’][a-zA-Z0-9_]+")]
    Variable,
    #[regex("<:|<=|≤|⩽")]
    Below,
    #[regex(":>|>=|≥|⩾")]
    Above,
    #[token("=")]
    Equals,
    #[regex("->|→")]
    Arrow,
    #[token("+")]
    Plus,
    #[regex("[-−–]")]
    Minus,
    #[token("_")]
    Wildcard,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token("|")]
    Bar,
    #[token("&")]
    Ampersand,
    #[token("?")]
    Question,
    #[token("{|")]
    OpenExact,
    #[token("|}")]
    CloseExact,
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
    /// [`next`] passes over these.
    #[regex(br"[\t-\r ]+|#[^\n]*", allow_greedy = true)]
    Blank,
    /// A character that starts no token.
    #[regex("(?s).", priority = 0)]
    Stray,
    End,
}

impl Token {
    /// How many more brackets are open after it.
    pub fn opens(self) -> isize {
        match self {
            Token::OpenRound | Token::OpenCurly | Token::OpenExact | Token::OpenSquare => 1,
            Token::CloseRound | Token::CloseCurly | Token::CloseExact | Token::CloseSquare => -1,
            _ => 0,
        }
    }
}

/// The next token of the text, which the lexer's span then covers.
#[inline(always)]
pub(crate) fn next(text: &str, lexer: &mut Lexer<Token>) -> Token {
    // The automaton would do the same, at several times the cost.
    match lexer.remainder() {
        [] => return Token::End,
        [b' ', ..] => lexer.bump(1),
        _ => {}
    }
    let token = lexer.next().map_or(Token::End, |token| token.unwrap_or(Token::Stray));
    let is_whole = !matches!(token, Token::Blank | Token::Stray) && lexer.remainder().first().is_none_or(u8::is_ascii);
    if is_whole { token } else { go_on(text, lexer, token) }
}

#[cold]
fn go_on(text: &str, lexer: &mut Lexer<Token>, mut token: Token) -> Token {
    while token == Token::Blank || (token == Token::Stray && text[lexer.span()].starts_with(is_blank)) {
        token = lexer.next().map_or(Token::End, |token| token.unwrap_or(Token::Stray));
    }
    let (begun, rest) = (&text[lexer.span()], &text[lexer.span().end..lexer.source().len()]);
    let (word, signs) = match token {
        Token::Name | Token::Stray if begun.starts_with(char::is_alphabetic) => (Token::Name, "_.$"),
        Token::Variable | Token::Stray if begun.starts_with(['\'', '‘', '’']) => (Token::Variable, "_"),
        _ => return token,
    };
    let goes_on = |c: char| c.is_alphanumeric() || unicode_ident::is_xid_continue(c) || signs.contains(c);
    let length = rest.len() - rest.trim_start_matches(goes_on).len();
    lexer.bump(length);
    if word == Token::Name || length > 0 { word } else { token }
}

/// Whether a character is white space, or as invisible as that.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

/// The name that a [`Token::Quoted`] stands for. `None` if an escape is no character.
#[inline]
pub(crate) fn unquoted(token: &str) -> Option<Cow<'_, str>> {
    let Some(inner) = token.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) else {
        return Some(token.strip_prefix('“')?.strip_suffix('”')?.into());
    };
    if memchr::memchr(b'"', inner.as_bytes()).is_none() {
        return Some(inner.into());
    }
    let mut name = String::new();
    for (at, piece) in inner.split('"').enumerate() {
        if at % 2 == 0 {
            name.push_str(piece);
        } else if piece.is_empty() {
            name.push('"');
        } else {
            for escape in piece.split_terminator('}') {
                name.push(u32::from_str_radix(escape.strip_prefix("\\u{")?, 16).ok().and_then(char::from_u32)?);
            }
        }
    }
    Some(name.into())
}
