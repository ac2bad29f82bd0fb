//! A decoded file, and places in it.

use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use encoding_rs::Encoding;

use crate::Diagnostic;

/// The largest file that is read. Decoding at most triples it, so offsets fit in 32 bits.
pub const MAX_FILE_BYTES: u64 = 1 << 29;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Span {
    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// The span as an index into the text.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32 }
    }
}

/// A place as an editor shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1, in characters.
    pub column: u32,
}

/// A named text whose lines end in `\n`. Clones share it.
#[derive(Clone, Debug)]
pub struct Source(Arc<Contents>);

/// It is aligned so that threads which read it share no cache line with its reference count.
#[derive(Debug)]
#[repr(align(128))]
struct Contents {
    name: String,
    text: String,
    /// Whether some U+FFFD of the text stands for bytes that could not be decoded.
    has_bad_bytes: bool,
    /// The file as it was saved, if another encoding could read it differently.
    bytes: Option<Arc<Vec<u8>>>,
    line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    /// Takes text that is already decoded. Drops a byte-order mark, and turns CRLF and CR into LF.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        let mut text = text.into();
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        Source::of(name.into(), text, false, None)
    }

    /// Decodes what a byte-order mark says, or else UTF-8. Bad bytes become U+FFFD: see [`misencoded`](Self::misencoded).
    pub fn decode(name: impl Into<String>, bytes: Vec<u8>) -> Source {
        if bytes.is_ascii() {
            // Nothing to decode, and so nothing to copy or to keep.
            return Source::new(name, String::from_utf8(bytes).unwrap_or_default());
        }
        let (text, encoding, has_bad_bytes) = encoding_rs::UTF_8.decode(&bytes);
        let text = text.into_owned();
        Source::of(name.into(), text, has_bad_bytes, encoding.is_ascii_compatible().then(|| Arc::new(bytes)))
    }

    /// The same file, with all from `offset` on decoded in an encoding that the file itself names there.
    ///
    /// `offset` must follow a visible ASCII character, such as the full stop of a directive; places before it stay
    /// valid. Text that came decoded, or as UTF-16, does not change.
    #[must_use]
    pub fn decode_from(&self, offset: u32, encoding: &'static Encoding) -> Source {
        let Some(bytes) = &self.0.bytes else { return self.clone() };
        let before = &self.text()[..self.boundary(offset)];
        // Decoding keeps the visible ASCII characters, so they find the same place among the bytes.
        let visible = before.bytes().filter(u8::is_ascii_graphic).count();
        let rest = bytes.splitn(visible + 1, u8::is_ascii_graphic).nth(visible).unwrap_or_default();
        let (after, has_bad_bytes) = encoding.decode_without_bom_handling(rest);
        let has_bad_bytes = has_bad_bytes || self.0.has_bad_bytes;
        Source::of(self.0.name.clone(), [before, &after].concat(), has_bad_bytes, Some(bytes.clone()))
    }

    fn of(name: String, mut text: String, has_bad_bytes: bool, bytes: Option<Arc<Vec<u8>>>) -> Source {
        if memchr::memchr(b'\r', text.as_bytes()).is_some() {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Source(Arc::new(Contents { name, text, has_bad_bytes, bytes, line_starts: OnceLock::new() }))
    }

    /// The refusal for a token that holds a byte which could not be decoded, or that starts with a zero byte, as UTF-16
    /// without its mark does. Readers ask this of names, literals and stray characters, and not of comments.
    pub fn misencoded(&self, token: Span) -> Option<Diagnostic> {
        let text = self.text().get(token.range())?;
        let (at, message) = if text.starts_with('\0') {
            (0..1, "this is a zero byte: the file's encoding may be UTF-16 without a byte-order mark")
        } else {
            let at = self.0.has_bad_bytes.then(|| text.find(char::REPLACEMENT_CHARACTER))??;
            let width = char::REPLACEMENT_CHARACTER.len_utf8();
            (at..at + width, "this byte is not valid UTF-8: the file has another encoding")
        };
        let span = Span { start: token.start + at.start as u32, end: token.start + at.end as u32 };
        let advice = "save the file as UTF-8, or convert it, as in `iconv -f WINDOWS-1252 -t UTF-8`";
        Some(Diagnostic::new(message).label(self, span, "").note(advice))
    }

    /// Reads and decodes a file, or standard input if the path is `-`.
    pub fn read(path: &Path) -> Result<Source, Diagnostic> {
        let from_stdin = path == Path::new("-");
        let name = if from_stdin { "<stdin>".to_owned() } else { path.display().to_string() };
        let mut bytes = Vec::new();
        let read = if from_stdin {
            std::io::stdin().take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map(|size| size as u64)
        } else {
            std::fs::File::open(path).and_then(|file| match file.metadata()?.len() {
                size if size > MAX_FILE_BYTES => Ok(size),
                size => {
                    bytes.try_reserve(size as usize + 1)?;
                    file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map(|size| size as u64)
                }
            })
        };
        match read {
            Err(error) => Err(Diagnostic {
                is_out_of_memory: error.kind() == std::io::ErrorKind::OutOfMemory,
                ..Diagnostic::new(format!("cannot read {name}: {error}"))
            }),
            Ok(size) if size > MAX_FILE_BYTES => {
                Err(Diagnostic::new(format!("{name} is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)))
            }
            Ok(_) => Ok(Source::decode(name, bytes)),
        }
    }

    /// The name that messages show.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The line of a byte offset, counted from 1.
    pub fn line(&self, offset: u32) -> u32 {
        self.line_starts().partition_point(|&start| start <= offset) as u32
    }

    /// The line and column of a byte offset.
    pub fn position(&self, offset: u32) -> Position {
        let line = self.line(offset);
        let start = self.line_starts()[line as usize - 1] as usize;
        Position { line, column: self.text()[start..self.boundary(offset)].chars().count() as u32 + 1 }
    }

    /// The bytes of the lines `first..=last`, without the final line break.
    pub(crate) fn lines(&self, first: u32, last: u32) -> Range<usize> {
        let starts = self.line_starts();
        let end = starts.get(last as usize).map_or(self.text().len(), |&next| next as usize - 1);
        starts[first as usize - 1] as usize..end
    }

    /// The nearest character boundary at or before the offset.
    pub(crate) fn boundary(&self, offset: u32) -> usize {
        (0..=self.text().len().min(offset as usize)).rfind(|&at| self.text().is_char_boundary(at)).unwrap_or(0)
    }

    pub(crate) fn same_as(&self, other: &Source) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    fn line_starts(&self) -> &[u32] {
        self.0.line_starts.get_or_init(|| {
            std::iter::once(0)
                .chain(memchr::memchr_iter(b'\n', self.text().as_bytes()).map(|at| at as u32 + 1))
                .collect()
        })
    }
}
