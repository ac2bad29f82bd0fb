//! Finding a kind of byte, sixteen at a time. The runs are short, so the search is inlined, which `memchr`'s is not.

use wide::u8x16;

/// Sixteen bytes. Each test gives 0xff where it holds, and zero elsewhere.
#[derive(Clone, Copy)]
pub(crate) struct Bytes(u8x16);

impl Bytes {
    #[inline(always)]
    pub fn are(self, byte: u8) -> u8x16 {
        self.0.cmp_eq(u8x16::splat(byte))
    }

    #[inline(always)]
    pub fn are_within(self, first: u8, last: u8) -> u8x16 {
        let offsets = self.0 - u8x16::splat(first);
        offsets.min(u8x16::splat(last - first)).cmp_eq(offsets)
    }
}

/// The place of the first byte from `at` on that passes the test, or else the length.
#[inline(always)]
pub(crate) fn find(text: &[u8], mut at: usize, test: impl Fn(Bytes) -> u8x16) -> usize {
    let passed = |run: [u8; 16]| test(Bytes(run.into())).move_mask();
    while let Some(&run) = text[at..].first_chunk() {
        match passed(run) {
            0 => at += run.len(),
            some => return at + some.trailing_zeros() as usize,
        }
    }
    text.len().min(at + passed(padded(&text[at..])).trailing_zeros() as usize)
}

#[cold]
fn padded(rest: &[u8]) -> [u8; 16] {
    std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0))
}
