//! A problem's variables, by name.

use std::hash::Hasher;

use hashbrown::HashTable;
use prefetch_index::prefetch_index;
use rustc_hash::FxHasher;
use subsolve::Type;
use subsolve_source::Span;

pub(crate) struct Variables<'a> {
    text: &'a [u8],
    /// Each with the first place of its name.
    table: HashTable<(Span, Type)>,
}

#[inline]
fn hash(name: &[u8]) -> u64 {
    let mut hasher = FxHasher::default();
    hasher.write(name);
    hasher.finish()
}

impl<'a> Variables<'a> {
    pub fn new(text: &'a [u8], room: usize) -> Variables<'a> {
        Variables { text, table: HashTable::with_capacity(room) }
    }

    /// The variable whose name stands here.
    #[inline(always)]
    pub fn named(&mut self, span: Span, fresh: impl FnOnce() -> Type) -> Type {
        let (text, name) = (self.text, &self.text[span.range()]);
        let own = hash(name);
        if let Some(&(_, known)) = self.table.find(own, |(first, _)| &text[first.range()] == name) {
            return known;
        }
        self.table.insert_unique(own, (span, fresh()), |(first, _)| hash(&text[first.range()])).get().1
    }

    /// Brings what some statements will look up into the cache: first the entries, and then their names. In these tight
    /// loops the misses overlap; between tokens, each would wait for the one before.
    pub fn prefetch(&self, statements: Span) {
        if self.table.is_empty() {
            return;
        }
        let text = &self.text[statements.range()];
        let is_end = |byte: &u8| byte.is_ascii() && !byte.is_ascii_alphanumeric() && *byte != b'_';
        let names = memchr::memchr_iter(b'\'', text).filter_map(|quote| text[quote + 1..].split(is_end).next());
        let hashes: Vec<u64> = names.map(hash).collect();
        let entries: Vec<_> = hashes.into_iter().filter_map(|hash| self.table.find(hash, |_| true)).collect();
        entries.iter().for_each(|entry| prefetch_index(std::slice::from_ref(*entry), 0));
        entries.iter().for_each(|(first, _)| prefetch_index(self.text, first.start as usize));
    }
}
