//! Constraints that share an origin are a *group*, and a core keeps or drops them together.

use std::ops::Range;

/// A group's constraints are consecutive, and groups are numbered in order. One that stands alone takes no room.
#[derive(Clone, Debug, Default)]
pub(crate) struct Groups {
    /// The constraints that belong with the one before them, in rising order.
    followers: Vec<u32>,
}

impl Groups {
    /// Makes one group of the newest constraints.
    #[inline]
    pub fn join(&mut self, constraints: Range<usize>) {
        (constraints.start + 1..constraints.end).for_each(|constraint| self.followers.push(constraint as u32));
    }

    /// Forgets all but this many constraints.
    pub fn truncate(&mut self, constraints: usize) {
        while self.followers.pop_if(|follower| *follower as usize >= constraints).is_some() {}
    }

    /// The number of a constraint's group.
    pub fn of(&self, constraint: usize) -> usize {
        constraint - self.followers.partition_point(|&follower| follower as usize <= constraint)
    }

    /// The given constraints with the rest of their groups, in rising order.
    pub fn whole(&self, constraints: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let (mut given, mut whole): (Vec<u32>, _) = (constraints.into_iter().collect(), Vec::new());
        given.sort_unstable();
        for constraint in given {
            if whole.last() < Some(&constraint) {
                whole.extend(self.around(constraint));
            }
        }
        whole
    }

    fn around(&self, constraint: u32) -> Range<u32> {
        let (before, after) = self.followers.split_at(self.followers.partition_point(|&other| other <= constraint));
        let back = before.iter().rev().zip((0..=constraint).rev()).take_while(|&(&a, b)| a == b).count();
        let forward = after.iter().zip(constraint + 1..).take_while(|&(&a, b)| a == b).count();
        constraint - back as u32..constraint + 1 + forward as u32
    }
}
