//! `rigid int <: T <: ord(T)`: a type of one problem, of which only its bounds are known.

use std::borrow::Cow;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use subsolve::{Head, Pattern, RigidBounds, Signature, Solver, Variance};
use subsolve_source::{Source, Span};

use crate::cursor::{Cursor, Parsed};
use crate::lookup::{Names, named_head};
use crate::term::{Patterns, TermReader};
use crate::token::Token;

/// A problem's rigid variables beside the file's types.
struct Known<'k, 'a> {
    signature: &'k Signature,
    names: &'k IndexSet<Cow<'a, str>, FxBuildHasher>,
    heads: &'k [Head],
}

impl Names for Known<'_, '_> {
    fn find(&self, name: &str) -> Option<Head> {
        self.signature.find(name).or_else(|| Some(self.heads[self.names.get_index_of(name)?]))
    }

    fn name(&self, head: Head) -> &str {
        self.heads.binary_search(&head).map_or_else(|_| self.signature.name(head), |at| &self.names[at])
    }

    fn labels(&self, head: Head) -> impl ExactSizeIterator<Item = (&str, Variance)> {
        self.signature.labels(head)
    }

    fn all(&self) -> impl Iterator<Item = Head> {
        self.signature.all().chain(self.heads.iter().copied())
    }
}

/// Declares the rigid variables of these statements together, since each may mention any other.
pub(crate) fn declare(
    source: &Source,
    statements: &[Span],
    signature: &Signature,
    solver: &mut Solver<Span>,
) -> Parsed<()> {
    let (mut names, mut lines) = (IndexSet::default(), Vec::with_capacity(statements.len()));
    for &statement in statements {
        let mut cursor = Cursor::new(source, statement);
        cursor.advance();
        let is_declared = |name: &str| signature.find(name).is_some() || names.contains(name);
        let (name, has_lower_bounds) = new_name(cursor.clone(), is_declared)?;
        names.insert(name);
        lines.push((cursor, has_lower_bounds));
    }
    let (mut read, mut made) = (Ok(()), Vec::new());
    let declared = solver.rigids(names.iter().map(|name| &**name), |heads| {
        let (known, mut reader) = (Known { signature, names: &names, heads }, TermReader::new());
        let all =
            lines.iter_mut().map(|(cursor, has_lower_bounds)| bounds(cursor, *has_lower_bounds, &known, &mut reader));
        made = heads.to_vec();
        all.collect::<Parsed<Vec<_>>>().map_err(|error| read = Err(error)).unwrap_or_default()
    });
    read?;
    declared.map(drop).map_err(|error| {
        let blamed = made.iter().position(|head| error.heads.first() == Some(head)).unwrap_or(0);
        lines[blamed].0.error(lines[blamed].0.since(statements[blamed].start), error.message)
    })
}

/// The name that a line declares, and whether bounds stand before it. With one `<:`, it is the first unless that is taken.
fn new_name<'a>(mut cursor: Cursor<'a>, is_declared: impl Fn(&str) -> bool) -> Parsed<(Cow<'a, str>, bool)> {
    let (mut sides, mut open) = (vec![cursor.clone()], 0isize);
    while cursor.token != Token::End {
        let token = cursor.token;
        if token == Token::Variable {
            return Err(cursor.error(cursor.span(), "a rigid type and its bounds cannot hold a variable"));
        } else if token == Token::Below && open == 0 && sides.len() == 3 {
            return Err(cursor.unexpected("the end of the statement"));
        }
        open += token.opens();
        cursor.advance();
        sides.extend((token == Token::Below && open == 0).then(|| cursor.clone()));
    }
    let lone_name = |side: &Cursor<'a>| {
        let mut side = side.clone();
        let (name, span) = side.name("a new name, such as `T`")?;
        match side.token {
            _ if is_declared(&name) => Err(side.error(span, format!("`{name}` is declared already"))),
            Token::Below | Token::End => Ok(name),
            _ => Err(side.unexpected("`<:` or the end of the statement")),
        }
    };
    match &sides[..] {
        [only] => Ok((lone_name(only)?, false)),
        [first, _] if lone_name(first).is_ok() => Ok((lone_name(first)?, false)),
        _ => Ok((lone_name(&sides[1])?, true)),
    }
}

fn bounds<'a>(
    cursor: &mut Cursor<'a>,
    has_lower_bounds: bool,
    known: &Known,
    reader: &mut TermReader<'a, Pattern>,
) -> Parsed<RigidBounds> {
    let mut bounds = RigidBounds::default();
    while has_lower_bounds && (bounds.lower.is_empty() || cursor.take(Token::Comma)) {
        // A constructor may stand here without its arguments.
        let mut after = cursor.clone();
        let bare = named_head(&mut after, known)
            .ok()
            .filter(|head| !head.is_alias() && matches!(after.token, Token::Comma | Token::Below));
        bounds.lower.push(match bare {
            Some(head) => {
                *cursor = after;
                head.into()
            }
            None => reader.read(cursor, &mut Patterns(known))?,
        });
    }
    if has_lower_bounds {
        cursor.expect(Token::Below, "`,` or `<:`")?;
    }
    cursor.advance();
    while cursor.take(if bounds.upper.is_empty() { Token::Below } else { Token::Comma }) {
        bounds.upper.push(reader.read(cursor, &mut Patterns(known))?);
    }
    if cursor.token == Token::End { Ok(bounds) } else { Err(cursor.unexpected("the end of the statement")) }
}
