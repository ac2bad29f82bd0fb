//! What the directives of a `format/2` template take.

use subsolve_source::Diagnostic;

use crate::project::File;
use crate::syntax::{Atoms, Term, TermId, Text};
use crate::{Report, Rule};

/// What one argument must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wants {
    Anything,
    Number,
    Integer,
    Text,
}

/// Each argument that the template takes, with its directive. `None` if a directive is not a standard one.
pub fn arguments(template: &str) -> Option<Vec<(char, Wants)>> {
    let (mut wanted, mut rest) = (Vec::new(), template.chars());
    while rest.any(|c| c == '~') {
        let mut directive = rest.next()?;
        match directive {
            '*' => {
                wanted.push(('*', Wants::Integer));
                directive = rest.next()?;
            }
            '`' => directive = rest.nth(1)?,
            '0'..='9' => directive = rest.find(|c| !c.is_ascii_digit())?,
            _ => {}
        }
        if directive == ':' {
            directive = rest.next()?;
        }
        let wants: &[Wants] = match directive {
            '~' | 'n' | 'N' | 't' | '|' | '+' => &[],
            'w' | 'p' | 'q' | 'k' | 'i' | '@' => &[Wants::Anything],
            'W' => &[Wants::Anything; 2],
            'd' | 'D' | 'e' | 'f' | 'g' | 'h' | 'I' | 'r' | 'R' => &[Wants::Number],
            'c' => &[Wants::Integer],
            'a' | 's' => &[Wants::Text],
            _ => return None,
        };
        wanted.extend(wants.iter().map(|&wants| (directive, wants)));
    }
    Some(wanted)
}

/// The templates that stand as data beside their arguments: `Format-Args`, and their like in messages.
pub fn in_messages(file: &File, names: &Atoms) -> Vec<Report> {
    let terms = &file.terms;
    let check = |term| {
        let Term::Compound(name, args) = terms.get(term) else { return None };
        let (template, list) = match (&names[name], args) {
            ("-", &[template, list]) | ("ansi", &[_, template, list]) => (template, list),
            ("print_message", &[_, message]) | ("error", &[message, _]) => {
                terms.infix(message, names.get("format")?)?
            }
            _ => return None,
        };
        let (Term::Atom(text) | Term::Text(Text::String, text), Term::List(items, None)) =
            (terms.get(template), terms.get(list))
        else {
            return None;
        };
        let taken = arguments(&names[text]).filter(|_| names[text].contains('~'))?.len();
        let (sentence, _) = file.sentences.get(file.sentences.partition_point(|(it, _)| it.term < term))?;
        let is_read = terms.span(sentence.term).start <= terms.span(term).start;
        (is_read && taken != items.len())
            .then(|| Report::new(Rule::FormatMismatch, mismatch(file, (template, taken), (list, items.len()))))
    };
    terms.all().filter_map(check).collect()
}

/// Takes a template and its arguments, each with its count. They are one term if no argument is given.
pub fn mismatch(file: &File, (template, taken): (TermId, usize), (list, given): (TermId, usize)) -> Diagnostic {
    let count = |n| format!("{n} argument{}", if n == 1 { "" } else { "s" });
    let mut diagnostic = Diagnostic::new(format!("the format takes {}, but is given {given}", count(taken)));
    if list != template {
        diagnostic = diagnostic.label(&file.source, file.terms.span(list), count(given));
    }
    diagnostic.label(&file.source, file.terms.span(template), format!("takes {taken}"))
}
