//! The variables of a problem, by name.
//!
//! Generated files name their variables `'v1`, `'v2` and so on. Those are looked up in an array, which stays in the
//! processor's cache long after a hash table of the names has outgrown it.

use rustc_hash::FxHashMap;
use subsolve::Type;

/// How many different stems get an array. With the limit on numbers, this bounds the memory.
const MOST_STEMS: usize = 6;

pub(crate) struct Names<'a> {
    numbered: Vec<(&'a str, Vec<Option<Type>>)>,
    /// Numbers from this one on count as part of the name.
    limit: usize,
    others: FxHashMap<&'a str, Option<Type>>,
}

impl<'a> Names<'a> {
    pub fn new(statements: usize) -> Names<'a> {
        Names { numbered: Vec::new(), limit: 2 * statements + 16, others: FxHashMap::default() }
    }

    /// The place of a name's variable. It is empty at the first mention.
    #[inline]
    pub fn entry(&mut self, name: &'a str) -> &mut Option<Type> {
        let (stem, number) = split_number(name);
        let known = self.numbered.iter().position(|(other, _)| other.bytes().eq(stem.bytes()));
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
}

/// The name without the number at its end, and that number. Without one, it is too large for any array.
#[inline]
fn split_number(name: &str) -> (&str, usize) {
    let (stem, digits) = name.split_at(name.len() - name.bytes().rev().take_while(u8::is_ascii_digit).count());
    match digits.as_bytes() {
        // `'v01` is not `'v1`.
        [] | [b'0', _, ..] => (name, usize::MAX),
        digits => (
            stem,
            digits.iter().fold(0usize, |n, digit| n.saturating_mul(10).saturating_add(usize::from(digit - b'0'))),
        ),
    }
}
