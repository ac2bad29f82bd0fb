//! Interned names.

use std::fmt::Write;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::characters::needs_quotes;

/// A name's index in [`Atoms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(u32);

/// A name with a number of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Functor {
    pub name: Atom,
    pub arity: u32,
}

impl Functor {
    pub fn new(name: Atom, arity: usize) -> Functor {
        Functor { name, arity: arity as u32 }
    }
}

macro_rules! fixed_atoms {
    ($($constant:ident $text:literal)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Fixed { $($constant),* }
        $(pub const $constant: Atom = Atom(Fixed::$constant as u32);)*
        const FIXED: &[&str] = &[$($text),*];
    };
}

// These have the same index in every table.
fixed_atoms! {
    COMMA "," BAR "|" SEMICOLON ";" NECK ":-" QUERY "?-" COLON ":" DOT "."
    CURLY "{}" SQUARE "[]" MINUS "-" PLUS "+" STAR "*" SLASH "/" SLASHES "//" DICT "dict" USER "user"
    SYSTEM "system" ANONYMOUS "_" FINDALL "findall" BAGOF "bagof" SETOF "setof" FLATTEN "flatten"
    EQUALS "=" OP "op" CARET "^"
}

/// A table of names. Each file is read with its own, and they are merged in order, so indices never depend on threads.
#[derive(Clone, Debug)]
pub struct Atoms(IndexSet<Box<str>, FxBuildHasher>);

impl Default for Atoms {
    fn default() -> Atoms {
        Atoms(FIXED.iter().map(|&text| text.into()).collect())
    }
}

impl Atoms {
    pub fn intern(&mut self, text: &str) -> Atom {
        self.get(text).unwrap_or_else(|| Atom(self.0.insert_full(text.into()).0 as u32))
    }

    pub fn get(&self, text: &str) -> Option<Atom> {
        self.0.get_index_of(text).map(|index| Atom(index as u32))
    }

    /// Adds another table's names, and returns what its atoms are called here.
    pub fn absorb(&mut self, other: Atoms) -> impl Fn(Atom) -> Atom + use<> {
        let renamed: Vec<Atom> = other.0.into_iter().map(|text| Atom(self.0.insert_full(text).0 as u32)).collect();
        move |atom| renamed[atom.0 as usize]
    }

    /// The atom as `writeq/1` would write it.
    pub fn quoted(&self, atom: Atom) -> String {
        if needs_quotes(&self[atom]) { self.in_quotes(atom) } else { self[atom].to_owned() }
    }

    pub fn in_quotes(&self, atom: Atom) -> String {
        let mut out = String::from("'");
        for c in self[atom].chars() {
            match c {
                '\'' | '\\' => out.extend(['\\', c]),
                '\n' => out.push_str("\\n"),
                _ if c.is_control() || c == char::REPLACEMENT_CHARACTER => _ = write!(out, "\\x{:x}\\", c as u32),
                _ => out.push(c),
            }
        }
        out + "'"
    }

    /// `name/arity`.
    pub fn indicator(&self, functor: Functor) -> String {
        format!("{}/{}", self.quoted(functor.name), functor.arity)
    }
}

impl std::ops::Index<Atom> for Atoms {
    type Output = str;

    fn index(&self, atom: Atom) -> &str {
        &self.0[atom.0 as usize]
    }
}
