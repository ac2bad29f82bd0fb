//! Going on after a syntax error, for text that is still being typed. The layout tells where the next item starts.

use subsolve_source::{Diagnostic, Source, Span};

use super::ast::{Item, Name};
use super::lexer::{Kind, Lexer};
use super::parser::{Parsed, Parser};

/// Each may have read on to the end of the file, so after this many the rest is passed over.
const MOST_ERRORS: usize = 100;
const KEYWORDS: [&str; 9] = ["let", "type", "val", "external", "exception", "module", "open", "include", ";;"];

/// What reading a draft finds, beside its items.
#[derive(Default)]
pub(crate) struct Recovery {
    pub errors: Vec<Diagnostic>,
    /// The text that was passed over.
    pub unread: Vec<Span>,
    /// The whole text of each item, those in modules too.
    pub extents: Vec<Span>,
}

impl<'a> Parser<'a> {
    /// Reads an item, if one stands here. In a draft, a faulty one is passed over.
    pub(super) fn recovering(
        &mut self,
        item: impl FnOnce(&mut Self) -> Parsed<Option<Item<'a>>>,
    ) -> Parsed<Option<Item<'a>>> {
        if self.recovery.is_none() {
            return item(self);
        }
        let (start, is_in_module) = (self.token.span, self.depth > 0);
        let (variables, constants) = (self.type_variables.len(), self.external_constants.len());
        let error = match item(self) {
            Ok(None) if self.token.kind == Kind::End || (is_in_module && self.at("end")) => return Ok(None),
            Ok(None) => self.unexpected(if is_in_module { "`end`" } else { "a definition" }),
            Ok(read) => {
                let extent = self.since(start);
                self.recovery.iter_mut().for_each(|recovery| recovery.extents.push(extent));
                return Ok(read);
            }
            Err(error) => error,
        };
        self.type_variables.truncate(variables);
        self.external_constants.truncate(constants);
        self.names_holes = false;
        let (text, recovery) = (self.source.text(), self.recovery.get_or_insert_default());
        let is_last = recovery.errors.len() + 1 >= MOST_ERRORS;
        let end = if is_last { text.len() } else { next_item(text, start.start as usize, is_in_module) };
        let shown = (start.start as usize..text[..end].trim_end().len()).into();
        let error = blaming(*error, self.source, shown);
        recovery.errors.push(if is_last { error.note("the rest of the file is not read") } else { error });
        let unread = Span { start: start.start, end: end as u32 };
        recovery.unread.push(unread);
        recovery.extents.push(unread);
        self.lexer = Lexer::from(text, end);
        self.token = self.lexer.next();
        Ok(Some(Item::Unread(defined_name(text, unread))))
    }
}

/// An item that is not finished takes the next ones for its own rest, and the error is then far from its cause.
fn blaming(error: Diagnostic, source: &Source, item: Span) -> Diagnostic {
    let Some(found) = error.labels.first().filter(|label| label.span.start >= item.end) else { return error };
    let last = source.text()[..item.end as usize].char_indices().next_back().map_or(0, |(at, _)| at as u32);
    let unfinished = Diagnostic::new("this definition is not finished").label(source, Span { start: last, ..item }, "");
    unfinished.label(source, found.span, &error.message)
}

/// The start of the next line that is indented no deeper than the one at `start`, and that begins or ends an item.
fn next_item(text: &str, start: usize, is_in_module: bool) -> usize {
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let own = indent(&text[text[..start].rfind('\n').map_or(0, |at| at + 1)..]);
    let is_next = |&at: &usize| {
        let line = text[at..].lines().next().unwrap_or_default();
        let word = Lexer::new(line).next().text;
        indent(line) <= own && (KEYWORDS.contains(&word) || (is_in_module && word == "end" && indent(line) < own))
    };
    text[start..].match_indices('\n').map(|(at, _)| start + at + 1).find(is_next).unwrap_or(text.len())
}

fn defined_name(text: &str, item: Span) -> Option<Name<'_>> {
    let mut lexer = Lexer::from(&text[..item.end as usize], item.start as usize);
    let defines = matches!(lexer.next().text, "let" | "val" | "external");
    let name = Some(lexer.next()).filter(|token| token.text != "rec").unwrap_or_else(|| lexer.next());
    (defines && name.kind == Kind::Lower).then_some(Name { text: name.text, span: name.span })
}
