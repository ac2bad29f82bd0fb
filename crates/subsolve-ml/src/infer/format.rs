//! String constants, which are format strings where one is wanted.

use subsolve::Type;
use subsolve_source::Span;

use super::Checker;

impl Checker<'_, '_> {
    pub(super) fn string(&mut self, span: Span, wanted: Option<Type>) -> Type {
        let format = self.declared.basic("format4");
        let Some(&[_, channel, printed, result]) = self.arguments_as(wanted, format).as_deref() else {
            return self.basic("string", &[]);
        };
        let mut parameters = Vec::new();
        let mut rest = self.loaded.source.text()[span.range()].chars().peekable();
        while rest.any(|c| c == '%') {
            while let Some(flag) = rest.next_if(|&c| c.is_ascii_digit() || "-+ #.*".contains(c)) {
                parameters.extend((flag == '*').then(|| self.basic("int", &[])));
            }
            let is_integer = |c: &char| "diuxXo".contains(*c);
            let name = match rest.next() {
                Some('%' | '!' | '@' | ',') => continue,
                Some('l') if rest.next_if(is_integer).is_some() => "int32",
                Some('L') if rest.next_if(is_integer).is_some() => "int64",
                Some('n') if rest.next_if(is_integer).is_some() => "nativeint",
                Some(c) if is_integer(&c) => "int",
                Some('s' | 'S') => "string",
                Some('c' | 'C') => "char",
                Some('b' | 'B') => "bool",
                Some('f' | 'F' | 'e' | 'E' | 'g' | 'G' | 'h' | 'H') => "float",
                Some('t') => {
                    parameters.push(self.solver.function(channel, printed));
                    continue;
                }
                Some('a') => {
                    let value = self.solver.fresh();
                    let printing = self.solver.function(value, printed);
                    parameters.extend([self.solver.function(channel, printing), value]);
                    continue;
                }
                _ => return self.fault(span, "this format has a conversion that is not supported".to_owned()),
            };
            parameters.push(self.basic(name, &[]));
        }
        let function =
            parameters.into_iter().rev().fold(result, |result, parameter| self.solver.function(parameter, result));
        self.named(format, &[function, channel, printed, result])
    }
}
