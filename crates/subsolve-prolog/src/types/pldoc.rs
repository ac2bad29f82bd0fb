//! The mode lines of PlDoc comments: `%! name(+Arg:type, ...) is det.`

use subsolve_source::Span;

use super::Direction;
use crate::syntax::{Atom, Atoms, Dialect, Flags, Operator, Parser, Term, TermId, Terms, atoms};

#[derive(Debug, Default)]
pub struct Documentation {
    pub terms: Terms,
    /// The mode lines without their comment marks; the spans of `terms` point here.
    pub text: String,
    /// Each mode line's term, and its place in the file.
    modes: Vec<(TermId, Span)>,
}

/// One way to call a predicate.
pub struct Mode {
    pub name: Atom,
    pub is_grammar: bool,
    pub args: Vec<Argument>,
    pub span: Span,
}

pub struct Argument {
    pub mode: Direction,
    pub ty: Option<TermId>,
}

impl Documentation {
    /// Reads the comment lines that start with `%!` or `%%`. What is no mode line is prose, and is passed over.
    pub fn read(source: &str, comments: &[Span], atoms: Atoms) -> (Documentation, Atoms) {
        let (mut text, mut starts) = (String::new(), Vec::new());
        let mut open: Option<(Span, String)> = None;
        for &comment in comments {
            let line = source[comment.range()][2..].trim();
            let (span, mut mode) = match open.take().filter(|(span, _)| span.end + 1 == comment.start) {
                Some((span, mode)) => (span.to(comment), mode + " "),
                None => (comment, String::new()),
            };
            mode += line;
            if line.ends_with(',') {
                open = Some((span, mode));
            } else if mode.contains('(') && !mode.contains(['\'', '"', '`', '%']) && !mode.contains("/*") {
                starts.push((text.len() as u32, span));
                text += mode.trim_end_matches('.');
                text += " .\n";
            }
        }
        if starts.is_empty() {
            return (Documentation::default(), atoms);
        }
        let mut parser = Parser::new(&text, Flags::of(Dialect::Swi), atoms);
        let prefixes = ["++", "--", "?", "@", "!", ":"].map(|name| (200, "fy", name));
        for (priority, kind, name) in prefixes.into_iter().chain([(650, "xf", "..."), (200, "xf", "//")]) {
            parser.declare(&Operator { priority, kind: kind.into(), name: name.into() });
        }
        parser.declare(&Operator { priority: 0, kind: "yfx".into(), name: "//".into() });
        let mut modes = Vec::new();
        while let Some(sentence) = parser.sentence() {
            if let Ok(sentence) = sentence {
                let start = parser.terms.span(sentence.term).start;
                modes.push((sentence.term, starts[starts.partition_point(|line| line.0 <= start) - 1].1));
            }
        }
        let Parser { terms, atoms, .. } = parser;
        (Documentation { terms, text, modes }, atoms)
    }

    pub fn modes<'a>(&'a self, atoms: &'a Atoms) -> impl Iterator<Item = Mode> + 'a {
        self.modes.iter().filter_map(|&(mut head, span)| {
            if let Term::Compound(name, &[left, _]) = self.terms.get(head)
                && &atoms[name] == "is"
            {
                head = left;
            }
            let (head, is_grammar) = match self.terms.get(head) {
                Term::Compound(atoms::SLASHES, &[head]) => (head, true),
                _ => (head, false),
            };
            let (name, args) = self.terms.callable(head)?;
            let args = args.iter().map(|&arg| self.argument(arg, atoms)).collect::<Option<_>>()?;
            Some(Mode { name, is_grammar, args, span })
        })
    }

    /// Reads `+Name:type`. In `+Name:a|b`, the bar binds less tightly than the colon, so the type is not read.
    fn argument(&self, arg: TermId, atoms: &Atoms) -> Option<Argument> {
        let (named, ty) = self.terms.infix(arg, atoms::COLON).map_or((arg, None), |(named, ty)| (named, Some(ty)));
        match self.terms.get(named) {
            Term::Var(_) => Some(Argument { mode: Direction::Either, ty }),
            Term::Compound(mode, &[name]) if self.terms.var(name).is_some() => match &atoms[mode] {
                "+" | "++" => Some(Argument { mode: Direction::In, ty }),
                "-" | "--" => Some(Argument { mode: Direction::Out, ty }),
                "?" | "!" => Some(Argument { mode: Direction::Either, ty }),
                "@" | ":" => Some(Argument { mode: Direction::Either, ty: None }),
                _ => None,
            },
            Term::Compound(..) => Some(Argument { mode: Direction::Either, ty: None }),
            _ => None,
        }
    }
}
