//! What the directives of a `format/2` template take.

use subsolve_source::Diagnostic;

use crate::project::File;
use crate::syntax::TermId;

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

/// Takes a template and its arguments, each with its count. They are one term if no argument is given.
pub fn mismatch(file: &File, (template, taken): (TermId, usize), (list, given): (TermId, usize)) -> Diagnostic {
    let count = |n| format!("{n} argument{}", if n == 1 { "" } else { "s" });
    let mut diagnostic = Diagnostic::new(format!("the format takes {}, but is given {given}", count(taken)));
    if list != template {
        diagnostic = diagnostic.label(&file.source, file.terms.span(list), count(given));
    }
    diagnostic.label(&file.source, file.terms.span(template), format!("takes {taken}"))
}
