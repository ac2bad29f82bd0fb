//! The arguments that a predicate makes equal whenever it succeeds, so that a type passes through it.

use std::ops::BitAnd;

use petgraph::unionfind::UnionFind;

/// A bit for each pair among the first arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Aliases(u64);

impl Aliases {
    pub const WIDTH: usize = 8;
    pub const NONE: Aliases = Aliases(0);
    /// What holds of a predicate that has not succeeded yet.
    pub const ALL: Aliases = Aliases(u64::MAX);

    /// Takes the variable of each argument of a head, if it is one, and the variables that the clause unifies.
    pub fn of(head: &[Option<u32>], unified: &[(u32, u32)], variables: u32) -> Aliases {
        let mut classes = UnionFind::new(if unified.is_empty() { 0 } else { variables as usize });
        unified.iter().for_each(|&(a, b)| _ = classes.union(a, b));
        let class = |at: usize| head[at].map(|var| if unified.is_empty() { var } else { classes.find(var) });
        let pairs = (0..head.len().min(Aliases::WIDTH)).flat_map(|b| (0..b).map(move |a| (a, b)));
        let equal = pairs.filter(|&(a, b)| class(a).is_some() && class(a) == class(b));
        Aliases(equal.fold(0, |bits, (a, b)| bits | 1 << (a * Aliases::WIDTH + b)))
    }

    pub fn pairs(self) -> impl Iterator<Item = (usize, usize)> {
        let bits = (0..(u64::BITS - self.0.leading_zeros()) as usize).filter(move |bit| self.0 >> bit & 1 == 1);
        bits.map(|bit| (bit / Aliases::WIDTH, bit % Aliases::WIDTH))
    }
}

impl BitAnd for Aliases {
    type Output = Aliases;

    fn bitand(self, other: Aliases) -> Aliases {
        Aliases(self.0 & other.0)
    }
}
