//! Looking up the names of types, while they are being declared and afterwards.

use subsolve::{Head, Signature, SignatureBuilder, Variance, quoted};
use subsolve_source::{Diagnostic, Span, closest};

use crate::cursor::{Cursor, Parsed};

/// The names that are declared, and the arguments that each takes.
pub(crate) trait Names {
    fn find(&self, name: &str) -> Option<Head>;
    fn name(&self, head: Head) -> &str;
    fn labels(&self, head: Head) -> impl ExactSizeIterator<Item = (&str, Variance)>;
    fn all(&self) -> impl Iterator<Item = Head>;
}

impl Names for Signature {
    #[inline]
    fn find(&self, name: &str) -> Option<Head> {
        self.find(name)
    }

    fn name(&self, head: Head) -> &str {
        self.name(head)
    }

    #[inline]
    fn labels(&self, head: Head) -> impl ExactSizeIterator<Item = (&str, Variance)> {
        self.labels(head)
    }

    fn all(&self) -> impl Iterator<Item = Head> {
        self.heads().chain(self.aliases()).chain(self.rigids())
    }
}

impl Names for SignatureBuilder {
    fn find(&self, name: &str) -> Option<Head> {
        self.find(name)
    }

    fn name(&self, head: Head) -> &str {
        self.name(head)
    }

    fn labels(&self, head: Head) -> impl ExactSizeIterator<Item = (&str, Variance)> {
        self.labels(head)
    }

    fn all(&self) -> impl Iterator<Item = Head> {
        self.heads()
    }
}

#[inline(always)]
pub(crate) fn named_head(cursor: &mut Cursor, names: &impl Names) -> Parsed<Head> {
    let (name, span) = cursor.name("a type")?;
    match names.find(&name) {
        Some(head) if head != Head::RECORD && head != Head::VARIANT => Ok(head),
        _ => Err(no_type(cursor, names, &name, span)),
    }
}

#[cold]
fn no_type(cursor: &Cursor, names: &impl Names, name: &str, span: Span) -> Box<Diagnostic> {
    match names.find(name) {
        Some(Head::RECORD) => cursor.error(span, "`record` stands for all records; write one as `{x: int}`"),
        Some(_) => cursor.error(span, "`variant` stands for all variants; write one as `[some: int]`"),
        None => {
            let all = || names.all().map(|head| names.name(head));
            let unqualified = || all().find(|known| known.rsplit(['.', '$']).next() == Some(name));
            let near = unqualified().or_else(|| closest(name, all()));
            let hint = match near {
                Some(near) => format!("did you mean `{}`?", quoted(near)),
                None => format!("declare it with `type {0}`, or write `'{0}` for a variable", quoted(name)),
            };
            let error = cursor.error(span, format!("the type `{}` is not declared", quoted(name))).note(hint);
            Box::new(error.replacing(span, near.map(quoted)))
        }
    }
}

#[inline]
pub(crate) fn check_arity(cursor: &Cursor, names: &impl Names, head: Head, given: usize, span: Span) -> Parsed<()> {
    let fits = if head == Head::TUPLE { given > 1 } else { given == names.labels(head).len() };
    if fits { Ok(()) } else { Err(cursor.error(span, wrong_arity(names, head, given))) }
}

#[cold]
fn wrong_arity(names: &impl Names, head: Head, given: usize) -> String {
    if head == Head::TUPLE {
        return "a tuple has at least two items; write one as `(int, int)`".to_owned();
    }
    let wanted = names.labels(head).len();
    let plural = if wanted == 1 { "" } else { "s" };
    format!("`{}` takes {wanted} argument{plural}, but is given {given}", quoted(names.name(head)))
}
