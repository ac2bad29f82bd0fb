//! The lines of a regular constraint set.

use regex_automata::nfa::thompson::{self, NFA, State};
use rustc_hash::FxHashMap;
use subsolve::regular::{Automaton, RegularSet, Side};
use subsolve::{Head, Signature};
use subsolve_source::Span;

use crate::cursor::{Cursor, Parsed};
use crate::lookup::named_head;
use crate::problem::Scope;
use crate::term::Target;
use crate::token::Token;

const NOT_BOTH: &str = "a problem is regular or ordinary, not both: here each side is a constant, or has an index";

/// Whether a statement has a `for` or an indexed variable.
pub(crate) fn looks_regular(mut cursor: Cursor) -> bool {
    let mut found = cursor.take_word("for");
    while !found && cursor.token != Token::End {
        let after_variable = cursor.token == Token::Variable;
        cursor.advance();
        found = after_variable && cursor.token == Token::OpenSquare;
    }
    found
}

fn is_constant(signature: &Signature, head: Head) -> bool {
    head > Head::TUPLE && signature.labels(head).len() == 0
}

pub(crate) struct RegularReader<'a> {
    pub scope: Scope<'a>,
    pub set: RegularSet<Span>,
    pub numbers: FxHashMap<subsolve::Type, usize>,
}

impl<'a> RegularReader<'a> {
    pub fn statement(&mut self, cursor: &mut Cursor<'a>) -> Parsed<()> {
        let start = cursor.span().start;
        let (mut parameter, mut words) = (None, Automaton::empty_word());
        if cursor.take_word("for") {
            parameter = Some(cursor.text());
            cursor.expect(Token::Name, "a name for the word, such as `p`")?;
            if !cursor.take_word("in") {
                return Err(cursor.unexpected("`in`"));
            }
            words = if cursor.take(Token::OpenCurly) { automaton(cursor)? } else { expression(cursor)? };
            cursor.expect(Token::Colon, "`:`")?;
        }
        let mut pairs = Vec::new();
        cursor.chain(&mut pairs, |cursor| self.side(cursor, parameter))?;
        let signature = self.scope.signature();
        if !signature.heads().any(|head| is_constant(signature, head)) {
            return Err(cursor.error(cursor.since(start), "a regular set ranges over constants, and none is declared"));
        }
        self.set.add(words, pairs, cursor.since(start));
        Ok(())
    }

    fn side(&mut self, cursor: &mut Cursor<'a>, parameter: Option<&str>) -> Parsed<Side> {
        let span = cursor.span();
        let ordinary = |cursor: &Cursor| cursor.error(span, NOT_BOTH);
        if matches!(cursor.token, Token::Name | Token::Quoted) {
            let head = named_head(cursor, self.scope.signature())?;
            return if is_constant(self.scope.signature(), head) && cursor.token != Token::Arrow {
                Ok(Side::Constant(head))
            } else {
                Err(ordinary(cursor))
            };
        }
        if cursor.token != Token::Variable {
            return Err(if cursor.token == Token::End {
                cursor.unexpected("a constant or a variable")
            } else {
                ordinary(cursor)
            });
        }
        let (variable, count) = (self.scope.variable(cursor.variable(), span), self.numbers.len());
        cursor.advance();
        if !cursor.take(Token::OpenSquare) {
            return Err(ordinary(cursor));
        }
        let mut word = Vec::new();
        while cursor.token == Token::Digits && cursor.text().bytes().all(|digit| digit <= b'1') {
            word.extend(cursor.text().bytes().map(|digit| digit == b'1'));
            cursor.advance();
        }
        if let Some(name) = parameter.filter(|name| !cursor.take_word(name)) {
            return Err(cursor.unexpected(&format!("`0`, `1` or `{name}`, with which each index of this line ends")));
        }
        cursor.expect(Token::CloseSquare, if parameter.is_some() { "`]`" } else { "`0`, `1` or `]`" })?;
        Ok(Side::Indexed(*self.numbers.entry(variable).or_insert(count), word))
    }
}

/// `/(11)*10/`.
fn expression(cursor: &mut Cursor) -> Parsed<Automaton> {
    let start = cursor.span().start;
    cursor.expect(Token::Slash, "an expression between slashes, or an automaton in braces")?;
    let text = cursor.take_while(|c| "01.|*() \t".contains(c));
    cursor.expect(Token::Slash, "`0`, `1`, `.`, `|`, `*`, a bracket or the closing `/`")?;
    let config = thompson::Config::new().which_captures(thompson::WhichCaptures::None);
    let nfa = NFA::compiler().configure(config).build(&text.replace([' ', '\t'], "").replace('.', "[01]")).map_err(
        |error| {
            let cause = std::error::Error::source(&error).map_or_else(|| error.to_string(), ToString::to_string);
            let cause = cause.lines().last().unwrap_or_default().trim_start_matches("error: ");
            cursor.error(cursor.since(start), format!("this is no regular expression: {cause}"))
        },
    )?;
    let (mut accepting, mut transitions) = (Vec::new(), Vec::new());
    // Only what the anchored start reaches: the rest lets a search begin anywhere.
    let mut reached = indexmap::IndexSet::<_, rustc_hash::FxBuildHasher>::from_iter([nfa.start_anchored()]);
    for from in 0.. {
        let Some(&id) = reached.get_index(from as usize) else { break };
        let on_letter = |letter: bool| match (nfa.state(id), b'0' + u8::from(letter)) {
            (State::ByteRange { trans }, byte) => trans.matches_byte(byte).then_some(trans.next),
            (State::Sparse(table), byte) => table.matches_byte(byte),
            (State::Dense(table), byte) => table.matches_byte(byte),
            _ => None,
        };
        let mut next: Vec<_> =
            [false, true].into_iter().filter_map(|letter| Some((Some(letter), on_letter(letter)?))).collect();
        match nfa.state(id) {
            State::Union { alternates } => next.extend(alternates.iter().map(|&to| (None, to))),
            State::BinaryUnion { alt1, alt2 } => next.extend([(None, *alt1), (None, *alt2)]),
            State::Match { .. } => accepting.push(from),
            _ => {}
        }
        transitions.extend(next.into_iter().map(|(letter, to)| (from, letter, reached.insert_full(to).0 as u32)));
    }
    Ok(Automaton::new(0, accepting, transitions))
}

/// `start a, a 1 b, b 1 a, accept a }`, after its opening brace.
fn automaton<'a>(cursor: &mut Cursor<'a>) -> Parsed<Automaton> {
    let mut names: FxHashMap<&str, u32> = FxHashMap::default();
    let mut state = |cursor: &mut Cursor<'a>| {
        let (name, count) = (cursor.text(), names.len() as u32);
        let named = cursor.take(Token::Name) || cursor.take(Token::Digits);
        if named {
            Ok(*names.entry(name).or_insert(count + 1))
        } else {
            Err(cursor.unexpected("a state's name or number"))
        }
    };
    // State zero is ours, and leads to each start.
    let (mut accepting, mut transitions) = (Vec::new(), Vec::new());
    while !cursor.take(Token::CloseCurly) {
        if cursor.take_word("start") {
            transitions.push((0, None, state(cursor)?));
        } else if cursor.take_word("accept") {
            accepting.push(state(cursor)?);
        } else {
            let from = state(cursor)?;
            let letter = ["0", "1"]
                .iter()
                .position(|&letter| letter == cursor.text())
                .ok_or_else(|| cursor.unexpected("`0` or `1`"))?;
            cursor.advance();
            transitions.push((from, Some(letter == 1), state(cursor)?));
        }
        if cursor.token != Token::CloseCurly {
            cursor.expect(Token::Comma, "`,` or `}`")?;
        }
    }
    if !transitions.iter().any(|transition| transition.0 == 0) {
        return Err(cursor.error(cursor.since(cursor.consumed - 1), "the automaton has no `start` state"));
    }
    Ok(Automaton::new(0, accepting, transitions))
}
