//! Declarations that many files include, read once.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use subsolve_source::{Source, Span};

use crate::cursor::Cursor;
use crate::declarations::{Declarations, Declared, included_path};
use crate::statements::Keyword;

/// How many different lists of includes are remembered.
const REMEMBERED: usize = 8;

/// What a list of includes declares, unless there is something to say of it.
type Entry = Arc<OnceLock<Option<Declared>>>;

/// Lets the [`Document`](crate::Document)s whose declarations start with the same includes share them, on any thread.
///
/// It does not notice when a file changes, so make a new one for each run.
#[derive(Debug, Default)]
pub struct Includes(Mutex<VecDeque<(Vec<PathBuf>, Entry)>>);

impl Includes {
    /// What a file's statements declare. `None` if they share nothing, or have a fault: a message names each file as its
    /// includer does, so that takes a reading of its own.
    pub(crate) fn declare(
        &self,
        source: &Source,
        path: Option<&Path>,
        statements: &[(Keyword, Span)],
    ) -> Option<Declared> {
        let opening = statements.iter().take_while(|(keyword, _)| !matches!(keyword, Keyword::Type | Keyword::Alias));
        let includes: Vec<_> = opening.filter(|(keyword, _)| *keyword == Keyword::Include).copied().collect();
        let places = includes.iter().map(|&(_, statement)| place(Cursor::new(source, statement), path));
        let entry = self.entry(places.collect::<Option<Vec<_>>>().filter(|places| !places.is_empty())?);
        let read = || Declarations::new(source, path).declare(&includes).ok().filter(|read| read.warnings.is_empty());
        let shared = entry.get_or_init(read).as_ref()?;
        Declarations::new(source, path).declare_after(shared, statements).ok()
    }

    fn entry(&self, places: Vec<PathBuf>) -> Entry {
        let mut recent = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = recent.iter().position(|(other, _)| *other == places).and_then(|at| recent.remove(at));
        recent.push_front(known.unwrap_or((places, Entry::default())));
        recent.truncate(REMEMBERED);
        recent[0].1.clone()
    }
}

/// Where an `include` leads. A link to a file is not followed, since what that includes is found beside the link.
fn place(mut cursor: Cursor, from: Option<&Path>) -> Option<PathBuf> {
    cursor.advance();
    let path = std::path::absolute(included_path(&mut cursor, from).ok()?.0).ok()?;
    Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
}
