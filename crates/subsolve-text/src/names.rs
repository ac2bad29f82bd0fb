//! The statements of a file and the names in them, for an editor. Text that does not parse has them too.

use subsolve_source::{Source, Span};

use crate::cursor::Cursor;
use crate::document::problem_name;
use crate::statements::{Keyword, keyword, split};
use crate::token::Token;

/// One statement of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Statement {
    /// All of it.
    pub span: Span,
    /// In order, without keywords and labels.
    pub names: Vec<Name>,
}

/// A name where it is written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Name {
    /// What it names.
    pub role: Role,
    /// Without its quotes or its apostrophe.
    pub text: String,
    /// With them.
    pub span: Span,
}

/// What a [`Name`] names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The problem that starts here.
    Problem,
    /// A file that is included.
    File,
    /// A type, in a statement that declares it if it is new.
    Declaration,
    /// A type that is declared elsewhere.
    Type,
    /// A variable of the problem.
    Variable,
}

/// The statements of a file, in order.
pub fn statements(source: &Source) -> impl Iterator<Item = Statement> {
    split(source.text()).map(|span| Statement { span, names: names(source, span) })
}

fn names(source: &Source, statement: Span) -> Vec<Name> {
    let (mut cursor, keyword) = (Cursor::new(source, statement), keyword(source, statement));
    let mut rest = cursor.clone();
    rest.advance();
    // Two names never stand side by side, unless the first is a keyword.
    let is_before_a_name = cursor.token == Token::Name && matches!(rest.token, Token::Name | Token::Quoted);
    let (outermost, inner) = match (keyword, cursor.text()) {
        (Some(Keyword::Problem), _) => {
            let (name, span) = (problem_name(&mut cursor), cursor.since(rest.span().start));
            return name.into_iter().map(|text| Name { role: Role::Problem, text, span }).collect();
        }
        (Some(Keyword::Types), _) => return Vec::new(),
        (Some(Keyword::Include), _) => (Some(Role::File), None),
        (Some(_), _) => (Some(Role::Declaration), Some(Role::Type)),
        (None, "prefer") if is_before_a_name => (None, None),
        (None, "rigid") if is_before_a_name => (Some(Role::Declaration), Some(Role::Type)),
        (None, _) => (Some(Role::Type), Some(Role::Type)),
    };
    if keyword.is_some() || is_before_a_name {
        cursor = rest;
    }
    let (mut found, mut depth, mut before, mut is_in_body) = (Vec::new(), 0usize, Token::End, false);
    while cursor.token != Token::End {
        let (token, span) = (cursor.token, cursor.span());
        let text = match token {
            Token::Variable => Some(String::from_utf8_lossy(cursor.variable())),
            Token::Name | Token::Quoted => cursor.clone().name("").ok().map(|(name, _)| name),
            _ => None,
        };
        cursor.advance();
        let is_label = matches!(cursor.token, Token::Colon | Token::Question)
            || (keyword == Some(Keyword::Alias) && depth > 0 && !is_in_body)
            || (keyword == Some(Keyword::Type) && matches!(before, Token::Plus | Token::Minus | Token::Equals));
        let role = match token {
            Token::Variable => keyword.is_none().then_some(Role::Variable),
            _ if is_label => None,
            _ if depth == 0 && !is_in_body => outermost,
            _ => inner,
        };
        found.extend(role.zip(text).map(|(role, text)| Name { role, text: text.into_owned(), span }));
        depth = depth.saturating_add_signed(token.opens());
        is_in_body |= keyword == Some(Keyword::Alias) && token == Token::Equals;
        before = token;
    }
    found
}
