//! The dialects, and the flags that change how text is read.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Text;

/// A Prolog system, with its syntax, flags, operators and libraries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Dialect {
    /// SWI-Prolog 9.
    #[default]
    Swi,
    /// Scryer Prolog.
    Scryer,
    /// ISO/IEC 13211-1, with grammar rules.
    Iso,
}

impl Dialect {
    /// Its name in settings, and in the flag `dialect`.
    pub fn name(self) -> &'static str {
        match self {
            Dialect::Swi => "swi",
            Dialect::Scryer => "scryer",
            Dialect::Iso => "iso",
        }
    }
}

impl FromStr for Dialect {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Dialect, Self::Err> {
        let known = [Dialect::Swi, Dialect::Scryer, Dialect::Iso];
        known.into_iter().find(|dialect| dialect.name() == name).ok_or("expected swi, scryer or iso")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flags {
    pub dialect: Dialect,
    /// `None` is an atom.
    pub double_quotes: Option<Text>,
    /// `None` makes the back quote a symbol character.
    pub back_quotes: Option<Text>,
    pub character_escapes: bool,
    pub variable_as_functor: bool,
    /// Whether only names that start with `_` are variables.
    pub var_prefix: bool,
    /// Whether `1/3` is a number.
    pub natural_rationals: bool,
}

impl Flags {
    pub fn of(dialect: Dialect) -> Flags {
        let double_quotes = match dialect {
            Dialect::Swi => Text::String,
            Dialect::Scryer => Text::Chars,
            Dialect::Iso => Text::Codes,
        };
        Flags {
            dialect,
            double_quotes: Some(double_quotes),
            back_quotes: Some(Text::Codes),
            character_escapes: true,
            variable_as_functor: false,
            var_prefix: false,
            natural_rationals: false,
        }
    }

    /// Whether the extensions of SWI-Prolog are read: dicts, nested comments, quasi-quotations and so on.
    pub fn is_swi(self) -> bool {
        self.dialect == Dialect::Swi
    }

    /// Obeys `set_prolog_flag/2`.
    pub fn set(&mut self, flag: &str, value: &str) {
        let text = match value {
            "codes" => Some(Text::Codes),
            "chars" => Some(Text::Chars),
            "string" => Some(Text::String),
            _ => None,
        };
        let is_on = matches!(value, "true" | "on");
        match flag {
            "double_quotes" if text.is_some() || value == "atom" => self.double_quotes = text,
            "back_quotes" if text.is_some() || value == "symbol_char" => self.back_quotes = text,
            "character_escapes" => self.character_escapes = is_on,
            "allow_variable_name_as_functor" => self.variable_as_functor = is_on,
            "var_prefix" => self.var_prefix = is_on,
            "rational_syntax" => self.natural_rationals = value == "natural",
            _ => {}
        }
    }
}
