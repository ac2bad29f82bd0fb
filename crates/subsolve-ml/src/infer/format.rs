//! String constants, which are format strings where one is wanted.

use std::iter::Peekable;
use std::str::Chars;

use subsolve::Type;
use subsolve_source::Span;

use super::Checker;
use crate::syntax::unescaped;

impl Checker<'_, '_> {
    pub(super) fn string(&mut self, span: Span, wanted: Option<Type>) -> Type {
        let format = self.declared.format;
        if !self.is_format(span, format, wanted) {
            return self.basic("string", &[]);
        }
        let arguments = self.arguments_as(wanted, format).unwrap_or_else(|| self.fresh_types(6));
        let [channel, printed, rest, result] = [1, 2, 4, 5].map(|position| arguments[position]);
        let text = unescaped(&self.loaded.source.text()[span.range()]);
        let (mut text, mut parameters) = (text.chars().peekable(), Vec::new());
        while text.any(|c| c == '%') {
            let (is_skipped, before) = (text.next_if_eq(&'_').is_some(), parameters.len());
            while let Some(flag) = text.next_if(|&c| c.is_ascii_digit() || "-+ #.*".contains(c)) {
                parameters.extend((flag == '*').then(|| self.basic("int", &[])));
            }
            match text.next() {
                Some('%' | '!' | '@' | ',') => {}
                Some('t') => parameters.push(self.solver.function(channel, printed)),
                Some('a') => {
                    let value = self.solver.fresh();
                    let printing = self.solver.function(value, printed);
                    parameters.extend([self.solver.function(channel, printing), value]);
                }
                Some(letter @ ('r' | '(' | '{')) => {
                    return self.refuse(span, format!("formats with the conversion `%{letter}` are not supported"));
                }
                letter => match letter.and_then(|letter| converted(letter, &mut text)) {
                    Some(name) => parameters.push(self.basic(name, &[])),
                    None => return self.fault(span, "this format has a `%` that starts no conversion".to_owned()),
                },
            }
            parameters.truncate(if is_skipped { before } else { parameters.len() });
        }
        let function =
            parameters.into_iter().rev().fold(result, |result, parameter| self.solver.function(parameter, result));
        self.named(format, &[function, channel, printed, rest, rest, result])
    }
}

/// The type that a conversion prints or reads. It takes the rest of the conversion from `text`.
fn converted(letter: char, text: &mut Peekable<Chars>) -> Option<&'static str> {
    let is_integer = |c: &char| "diuxXo".contains(*c);
    Some(match letter {
        'l' if text.next_if(is_integer).is_some() => "int32",
        'L' if text.next_if(is_integer).is_some() => "int64",
        'n' if text.next_if(is_integer).is_some() => "nativeint",
        'd' | 'i' | 'u' | 'x' | 'X' | 'o' | 'l' | 'L' | 'n' | 'N' => "int",
        's' | 'S' => "string",
        'c' | 'C' => "char",
        'b' | 'B' => "bool",
        'f' | 'F' | 'e' | 'E' | 'g' | 'G' | 'h' | 'H' => "float",
        '[' => {
            text.next_if_eq(&'^');
            // The first member of a set may be the closing bracket.
            text.skip(1).find(|&c| c == ']').map(|_| "string")?
        }
        _ => return None,
    })
}
