//! `rigid int <: T <: ord(T)`: a type of one problem, of which only its bounds are known.

use subsolve::{Head, Pattern, Solver};
use subsolve_source::Span;

use crate::cursor::{Cursor, Parsed};
use crate::declarations::Patterns;
use crate::term::{TermReader, named_head};
use crate::token::Token;

/// Reads what follows the keyword. The new type is the first name that is not declared.
pub(crate) fn declare(cursor: &mut Cursor, solver: &mut Solver<Span>, start: u32) -> Parsed<()> {
    let known = solver.signature().clone();
    let is_declared = |cursor: &Cursor| cursor.clone().name("").is_ok_and(|(name, _)| known.find(&name).is_some());
    let mut below: Vec<Head> = Vec::new();
    while is_declared(cursor) {
        below.push(named_head(cursor, &known)?);
        if cursor.take(Token::Below) {
            break;
        }
        cursor.expect(Token::Comma, "`,` or `<:` after a declared name, and then a new name")?;
    }
    let taken = is_declared(cursor);
    let (name, span) = cursor.name("a new name, such as `T`")?;
    if taken {
        return Err(cursor.error(span, format!("`{name}` is declared already")));
    }
    // The bounds may mention the new name, so they are read in a signature that has it, with the same number.
    let mut extended = known.extend();
    extended.constant(&name);
    let names = extended.build().map_err(|error| cursor.error(span, error.message))?;
    let mut above: Vec<Pattern> = Vec::new();
    while cursor.take(if above.is_empty() { Token::Below } else { Token::Comma }) {
        above.push(TermReader::new().read(cursor, &mut Patterns(&names))?);
    }
    cursor.expect(Token::End, "the end of the statement")?;
    solver.rigid(&name, &below, |_| above).map(|_| ()).map_err(|error| cursor.error(cursor.since(start), error.message))
}
