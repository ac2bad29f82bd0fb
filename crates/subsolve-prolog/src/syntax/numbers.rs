//! The tokens of numbers.

use super::characters::zero_of;
use super::lexer::{Kind, Lexer};
use super::quoted;

/// A run of digits.
struct Digits {
    value: Option<u16>,
    is_grouped: bool,
}

impl Lexer<'_> {
    /// Reads the number whose first digit is of the script of `zero`.
    pub(super) fn number(&mut self, zero: char) -> Kind {
        let start = self.at;
        let radix = match (self.byte(0), self.byte(1)) {
            (b'0', b'\'') => return self.character_code(),
            (b'0', b'x') => 16,
            (b'0', b'o') => 8,
            (b'0', b'b') => 2,
            _ => 10,
        };
        if radix != 10 {
            match self.digits(2, zero, radix, true) {
                Some(digits) => return self.integer_or_rational(start, digits, zero),
                None if self.flags.is_swi() => self.fail(start..start + 2, "a digit must follow this prefix"),
                None => {}
            }
        }
        let whole = self.digits(0, zero, 10, true).expect("the caller saw a digit");
        if let (b'\'', Some(radix @ 2..=36)) = (self.byte(0), whole.value)
            && let Some(digits) = self.digits(1, zero, radix.into(), true)
        {
            return Kind::Integer(digits.value);
        }
        if whole.is_grouped {
            return self.integer_or_rational(start, whole, zero);
        }
        let has_fraction = self.byte(0) == b'.' && self.digits(1, zero, 10, false).is_some();
        if has_fraction && (self.rest().starts_with("Inf") || self.rest().starts_with("NaN")) {
            let is_nan = |mantissa: f64| mantissa > 1.0 && mantissa < 2.0;
            if self.byte(0) == b'N' && !self.text[start..self.at].parse().is_ok_and(is_nan) {
                self.fail(start..self.at + 3, "a NaN is written with a number between 1 and 2, as in `1.5NaN`");
            }
            self.at += 3;
            return Kind::Float;
        }
        let sign = usize::from(matches!(self.byte(1), b'+' | b'-'));
        let has_exponent = matches!(self.byte(0), b'e' | b'E') && self.digits(1 + sign, zero, 10, false).is_some();
        if !has_fraction && !has_exponent {
            return self.integer_or_rational(start, whole, zero);
        }
        if self.text[start..self.at].parse().is_ok_and(f64::is_infinite) {
            self.fail(start..self.at, "this number is too large for a float");
        }
        Kind::Float
    }

    fn integer_or_rational(&mut self, start: usize, numerator: Digits, zero: char) -> Kind {
        let is_bar = self.byte(0) == b'r' || (self.byte(0) == b'/' && self.flags.natural_rationals);
        let is_decimal = !self.text[start..self.at].contains(['x', 'o', 'b']);
        match (is_bar && is_decimal && self.flags.is_swi()).then(|| self.digits(1, zero, 10, true)).flatten() {
            Some(denominator) => {
                if denominator.value == Some(0) {
                    self.fail(start..self.at, "this fraction has the denominator zero");
                }
                Kind::Rational
            }
            None => Kind::Integer(numerator.value),
        }
    }

    /// Skips a prefix of so many bytes and the digits after it, if there is one.
    fn digits(&mut self, prefix: usize, zero: char, radix: u32, may_group: bool) -> Option<Digits> {
        let text = self.text;
        let digit_at = |at: usize| {
            let c = text.get(at..)?.chars().next()?;
            let value = match zero {
                '0' => c.to_digit(radix)?,
                _ => (zero_of(c) == Some(zero)).then(|| c as u32 - zero as u32)?,
            };
            Some((value as u16, at + c.len_utf8()))
        };
        digit_at(self.at + prefix)?;
        self.at += prefix;
        let mut digits = Digits { value: Some(0), is_grouped: false };
        loop {
            while let Some((digit, next)) = digit_at(self.at) {
                digits.value = digits.value.and_then(|value| value.checked_mul(radix as u16)?.checked_add(digit));
                self.at = next;
            }
            let end = self.at;
            match self.byte(0) {
                b'_' if may_group => {
                    self.at += 1;
                    self.skip_layout();
                }
                b' ' if may_group && self.flags.is_swi() && self.byte(1).is_ascii_digit() => self.at += 1,
                _ => return Some(digits),
            }
            if digit_at(self.at).is_none() {
                self.at = end;
                return Some(digits);
            }
            digits.is_grouped = true;
        }
    }

    fn character_code(&mut self) -> Kind {
        let start = self.at;
        self.at += 2;
        match self.rest().chars().next() {
            Some('\\') if self.byte(1) == b'c' => self.at += 2,
            Some('\\') => match quoted::escape(self.text, self.at) {
                Some((Some(_), end)) => self.at = end,
                _ => self.fail(start..self.at + 1, "unknown escape in a character code"),
            },
            Some('\'') if self.byte(1) == b'\'' => self.at += 2,
            Some(c) => self.at += c.len_utf8(),
            None => self.fail(start..self.at, "a character must follow `0'`"),
        }
        Kind::Integer(None)
    }
}
