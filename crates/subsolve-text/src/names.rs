//! The variables of a problem, by name.
//!
//! Generated files name their variables `'v1`, `'v2` and so on. Those are looked up in an array, which stays in the
//! processor's cache long after a hash table of the names has outgrown it.

use prefetch_index::prefetch_index;
use rustc_hash::FxHashMap;
use subsolve::Type;
use subsolve_source::Span;

use crate::scan::find;

/// How many different stems get an array. With the limit on numbers, this bounds the memory.
const MOST_STEMS: usize = 6;

pub(crate) struct Names<'a> {
    /// For each stem, its bytes as a number, and its variables.
    numbered: Vec<(u64, Vec<Option<Type>>)>,
    /// Numbers from this one on count as part of the name.
    limit: usize,
    others: FxHashMap<&'a str, Option<Type>>,
}

impl<'a> Names<'a> {
    pub fn new(statements: usize) -> Names<'a> {
        Names { numbered: Vec::new(), limit: 2 * statements + 16, others: FxHashMap::default() }
    }

    /// The place of a name's variable. It is empty at the first mention.
    #[inline(always)]
    pub fn entry(&mut self, name: &'a str) -> &mut Option<Type> {
        let (stem, number) = split_number(name.as_bytes()).unwrap_or((0, usize::MAX));
        let known = self.numbered.iter().position(|&(other, _)| other == stem);
        let at = known.unwrap_or(self.numbered.len());
        if number >= self.limit || at == MOST_STEMS {
            return self.others.entry(name).or_default();
        }
        if known.is_none() {
            self.numbered.push((stem, vec![None; 32]));
        }
        let variables = &mut self.numbered[at].1;
        if number >= variables.len() {
            variables.resize(self.limit.min(2 * number), None);
        }
        &mut variables[number]
    }

    /// Starts to load the places of the variables in a statement. It is only a hint, so a rough reading will do.
    #[inline]
    pub fn prefetch(&self, text: &[u8], statement: Span) {
        let (mut at, end) = (statement.start as usize, statement.end as usize);
        // With some bytes to spare, `find` need not pad the last ones.
        let text = &text[..text.len().min(end + 32)];
        while at < end {
            let start = find(text, at, |bytes| bytes.are(b'\'')) + 1;
            if start >= end {
                return;
            }
            at = find(text, start, |bytes| !bytes.are_within(b'0', b'9') & !bytes.are_within(b'A', b'z'));
            if let Some((stem, number)) = split_number(&text[start..at])
                && let Some((_, variables)) = self.numbered.iter().find(|&&(other, _)| other == stem)
            {
                prefetch_index(variables, number);
            }
        }
    }
}

/// A name as a stem of at most eight bytes without a digit, and a number of at most nine digits.
#[inline(always)]
fn split_number(mut name: &[u8]) -> Option<(u64, usize)> {
    let (mut stem, mut number) = (0u64, 0);
    while let [byte, rest @ ..] = name
        && !byte.is_ascii_digit()
    {
        // No byte of a name is zero, so different stems are different numbers.
        (stem, name) = (stem.checked_mul(256)? | u64::from(*byte), rest);
    }
    // `'v01` is not `'v1`.
    if matches!(name, [] | [b'0', _, ..]) || name.len() > 9 {
        return None;
    }
    for &byte in name {
        number = 10 * number + char::from(byte).to_digit(10)? as usize;
    }
    Some((stem, number))
}
