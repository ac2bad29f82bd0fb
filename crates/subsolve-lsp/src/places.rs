//! Spans and files as the protocol names them: by lines, UTF-16 columns and URIs.

use std::path::Path;

use gen_lsp_types::{Location, Position, Range, Uri};
use line_index::{LineIndex, TextSize, WideEncoding, WideLineCol};
use rustc_hash::FxHashMap;
use subsolve_source::{Source, Span};

/// An editor's text. It is named by its path, or by its URI if it has none.
pub fn source_of(uri: &Uri, text: String) -> Source {
    let path = uri.to_file_path().ok().filter(|_| uri.scheme() == "file");
    // A byte-order mark that the editor sends counts as a column.
    let text = text.strip_prefix('\u{feff}').map(|rest| format!(" {rest}")).unwrap_or(text);
    Source::new(path.map_or_else(|| uri.to_string(), |path| path.display().to_string()), text)
}

/// Converts the places of one open file, and of those that it refers to.
pub struct Places<'a> {
    pub uri: &'a Uri,
    source: &'a Source,
    lines: LineIndex,
    others: FxHashMap<String, LineIndex>,
}

impl<'a> Places<'a> {
    pub fn new(uri: &'a Uri, source: &'a Source) -> Places<'a> {
        Places { uri, source, lines: LineIndex::new(source.text()), others: FxHashMap::default() }
    }

    pub fn position(&self, offset: u32) -> Position {
        position(&self.lines, offset)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    /// A position past the end of its line, or of the file, stands for that end.
    pub fn offset(&self, Position { line, character }: Position) -> u32 {
        let Some(whole) = self.lines.line(line) else { return self.lines.len().into() };
        let length = self.source.text()[whole].trim_end_matches('\n').len() as u32;
        let narrow = self.lines.to_utf8(WideEncoding::Utf16, WideLineCol { line, col: character.min(length) });
        u32::from(whole.start()) + narrow.map_or(length, |at| at.col.min(length))
    }

    /// `None` for text that is in no file, such as the shipped declarations.
    pub fn location(&mut self, source: &Source, span: Span) -> Option<Location> {
        if source.name() == self.source.name() {
            return Some(Location::new(self.uri.clone(), self.range(span)));
        }
        let path = std::path::absolute(Path::new(source.name())).ok().filter(|_| !source.name().starts_with('<'))?;
        let lines = self.others.entry(source.name().to_owned()).or_insert_with(|| LineIndex::new(source.text()));
        Some(Location::new(
            Uri::from_file_path(path).ok()?,
            Range::new(position(lines, span.start), position(lines, span.end)),
        ))
    }
}

fn position(lines: &LineIndex, offset: u32) -> Position {
    let narrow = (0..=offset.min(lines.len().into())).rev().find_map(|at| lines.try_line_col(TextSize::new(at)));
    let wide = narrow.and_then(|at| lines.to_wide(WideEncoding::Utf16, at));
    wide.map_or(Position::new(0, 0), |at| Position::new(at.line, at.col))
}
