//! The notation of problem files.

use std::borrow::Cow;

use super::{Layout, Notation, Printer, TypeRef};
use crate::head::Head;
use crate::view::{Field, View, Wildcard};

/// A union is bracketed beside an arrow, since in a variant the two would read otherwise.
const UNION: u8 = 0;
const ARROW: u8 = 1;
const INTERSECTION: u8 = 2;

/// The words that can start a statement of a problem file.
const KEYWORDS: [&str; 9] = ["alias", "for", "include", "instance", "prefer", "problem", "rigid", "type", "types"];

/// A name as problem files write it, so that it reads back as itself anywhere in a statement.
///
/// It is bare if it can be, and otherwise in double quotes, with its own doubled. A control character other than a tab
/// stands between two quoted runs, as in `"a"\u{a}"b"`.
pub fn quoted(name: &str) -> Cow<'_, str> {
    if KEYWORDS.contains(&name) { format!("\"{name}\"").into() } else { label(name) }
}

/// A field or a tag never starts a statement, so it may be a keyword.
fn label(name: &str) -> Cow<'_, str> {
    let mut chars = name.chars();
    if chars.next().is_some_and(char::is_alphabetic) && chars.all(|c| c.is_alphanumeric() || "_.$".contains(c)) {
        return name.into();
    }
    let escape = |c: char| match c {
        '"' => "\"\"".to_owned(),
        _ if c.is_control() && c != '\t' => format!("\"{}\"", c.escape_unicode()),
        _ => c.to_string(),
    };
    format!("\"{}\"", name.chars().map(escape).collect::<String>()).into()
}

/// Types as problem files write them. Free types are `'_1`, `'_2` and so on, and named ones `'t1`, `'t2`.
#[derive(Clone, Debug, Default)]
pub struct SubNotation {
    named: [usize; 2],
}

impl Notation for SubNotation {
    fn layout<'a>(&self, ty: TypeRef<'a>) -> Layout<'a> {
        let out = Layout::atom();
        let plain = |pairs: Vec<(&'a str, _)>| pairs.into_iter().map(|(name, ty)| Field::new(name, ty)).collect();
        match ty.view() {
            View::Variable => out.text("'_"),
            View::Apply(Head::FUNCTION, args) if args.len() == 2 => {
                Layout::new(ARROW).part(args[0], ARROW + 1).text(" -> ").part(args[1], ARROW)
            }
            View::Apply(head, args) if args.is_empty() => out.text(quoted(ty.signature.name(head))),
            View::Apply(head, args) => {
                out.text(quoted(ty.signature.name(head))).text("(").list(args, ", ", 0).text(")")
            }
            View::Tuple(items) => out.text("(").list(items, ", ", 0).text(")"),
            View::Record(pairs) => fields(["{", ", ", "}"], plain(pairs), 0),
            View::Variant(pairs) => fields(["[", " | ", "]"], plain(pairs), ARROW),
            View::MarkedRecord { exact: true, fields: all } => fields(["{|", ", ", "|}"], all, 0),
            View::MarkedRecord { exact: false, fields: all } => fields(["{", ", ", "}"], all, 0),
            View::Union(members) => Layout::new(UNION).list(members, " | ", INTERSECTION),
            View::Intersection(members) => Layout::new(INTERSECTION).list(members, " & ", INTERSECTION + 1),
            View::Wildcard(Wildcard::Extends(bound)) => out.text("+").part(bound, INTERSECTION + 1),
            View::Wildcard(Wildcard::Super(bound)) => out.text("-").part(bound, INTERSECTION + 1),
            View::Wildcard(Wildcard::Any) => out.text("_"),
        }
    }

    fn name(&mut self, ty: TypeRef, _: usize) -> String {
        let kind = usize::from(ty.is_variable());
        self.named[kind] += 1;
        format!("'{}{}", ["t", "_"][kind], self.named[kind])
    }
}

fn fields<'a>([open, separator, close]: [&'a str; 3], fields: Vec<Field<'a, TypeRef<'a>>>, least: u8) -> Layout<'a> {
    let add = |layout: Layout<'a>, (at, field): (usize, Field<'a, _>)| {
        let layout = layout.text(if at > 0 { separator } else { "" }).text(if field.mutable { "=" } else { "" });
        layout.text(label(field.name)).text(if field.optional { "?: " } else { ": " }).part(field.ty, least)
    };
    fields.into_iter().enumerate().fold(Layout::atom().text(open), add).text(close)
}

impl std::fmt::Display for TypeRef<'_> {
    /// In the notation of problem files. A precision, as in `{:.80}`, cuts it short after about that many bytes.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let text = Printer::new(SubNotation::default()).at_most(f.precision().unwrap_or(usize::MAX)).print(*self);
        f.write_str(&text)
    }
}
