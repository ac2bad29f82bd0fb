//! Writes a term without operators, so that any reader takes it in one way.

use std::fmt::Write;

use super::{Atoms, Term, TermId, Terms, Text, atoms, deeper};

/// Variables are numbered, and numbers and quasi-quotations stay as `text` has them.
pub fn canonical(terms: &Terms, atoms: &Atoms, text: &str, term: TermId) -> String {
    let mut writer = Writer { terms, atoms, text, out: String::new() };
    writer.term(term);
    writer.out
}

struct Writer<'a> {
    terms: &'a Terms,
    atoms: &'a Atoms,
    text: &'a str,
    out: String,
}

impl Writer<'_> {
    fn term(&mut self, term: TermId) {
        match self.terms.get(term) {
            Term::Var(index) => _ = write!(self.out, "_{index}"),
            Term::Atom(name) => self.out += &self.atoms.in_quotes(name),
            Term::Integer | Term::Float => {
                let written = &self.text[self.terms.span(term).range()];
                match written.strip_prefix('-').or_else(|| written.strip_prefix("'-'")) {
                    Some(digits) => _ = write!(self.out, "-{}", digits.trim_start()),
                    None => self.out += written,
                }
            }
            Term::Opaque => self.out += &self.text[self.terms.span(term).range()],
            Term::Text(Text::String, text) => {
                let quoted = self.atoms.in_quotes(text);
                _ = write!(self.out, "\"{}\"", quoted[1..quoted.len() - 1].replace('"', "\\\""));
            }
            Term::Text(kind, text) => {
                let element = |c: char| match kind {
                    Text::Codes => (c as u32).to_string(),
                    _ => format!("'\\x{:x}\\'", c as u32),
                };
                _ = write!(self.out, "[{}]", self.atoms[text].chars().map(element).collect::<Vec<_>>().join(","));
            }
            Term::List(items, tail) => {
                self.sequence('[', items, Self::term);
                tail.into_iter().for_each(|tail| self.sequence('|', &[tail], Self::term));
                self.out.push(']');
            }
            Term::Compound(name, args) => {
                self.out += &if name == atoms::SQUARE { "[]".to_owned() } else { self.atoms.in_quotes(name) };
                self.sequence('(', args, Self::term);
                self.out.push(')');
            }
            Term::Dict => {
                let parts = self.terms.children(term);
                self.term(parts[0]);
                self.sequence('{', &parts[1..], Self::pair);
                self.out.push('}');
            }
        }
    }

    fn pair(&mut self, pair: TermId) {
        let parts = self.terms.children(pair);
        self.term(parts[0]);
        self.out += ": ";
        self.term(parts[1]);
    }

    fn sequence(&mut self, open: char, items: &[TermId], write: fn(&mut Self, TermId)) {
        self.out.push(open);
        for (index, &item) in items.iter().enumerate() {
            self.out += if index == 0 { "" } else { "," };
            deeper(|| write(self, item));
        }
    }
}
