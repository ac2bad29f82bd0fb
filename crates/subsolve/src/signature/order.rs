//! The partial order on heads, in space that follows the declarations rather than their closure.
//!
//! Heads are ranked by a depth-first walk down from the maximal ones. A lower head has a lower rank, a connected
//! component is one range of ranks, and in a hierarchy that is nearly a tree the heads above or below one are a few
//! ranges. Those are worked out on first use.

use std::sync::OnceLock;

use smallvec::{SmallVec, smallvec};

use super::ranges::{self, Range};
use crate::graph::{Graph, NONE, UnionFind};
use crate::head::{Head, Way};

#[derive(Debug)]
pub(crate) struct Order {
    /// Parents, then children, as declared.
    neighbours: [Graph; 2],
    beyond: [Vec<OnceLock<Box<[Range]>>>; 2],
    rank_of: Vec<u32>,
    by_rank: Vec<Head>,
    component_of: Vec<u32>,
    components: Vec<Range>,
}

impl Order {
    /// Fails with a cycle, each head of which is declared below the next.
    pub fn new(heads: usize, edges: &[(Head, Head)]) -> Result<Order, Vec<Head>> {
        let parents = Graph::simple(heads, edges.iter().map(|&(low, high)| (low.0, high.0)));
        // Walking the tallest child last ranks it next to its parent, so a long chain stays one range.
        let by_height = parents.layered();
        if by_height.len() < heads {
            return Err(parents.cycles().swap_remove(0).into_iter().map(Head).collect());
        }
        let downward_edges = by_height.iter().flat_map(|&low| parents.of(low).iter().map(move |&high| (high, low)));
        let children = Graph::new(heads, downward_edges);

        let mut connected = UnionFind::new(heads);
        parents.edges().for_each(|(low, high)| _ = connected.union(low, high));
        let (component_of, count) = connected.numbering();
        let maximal = (0..heads as u32).filter(|&head| parents.of(head).is_empty());
        let roots = Graph::new(count, maximal.map(|head| (component_of[head as usize], head)));

        let mut order = Order {
            neighbours: [parents, children],
            beyond: [(); 2].map(|()| std::iter::repeat_with(OnceLock::new).take(heads).collect()),
            rank_of: vec![NONE; heads],
            by_rank: Vec::with_capacity(heads),
            component_of,
            components: Vec::with_capacity(count),
        };
        for component in 0..count as u32 {
            let start = order.by_rank.len() as u32;
            roots.of(component).iter().for_each(|&root| order.rank_below(root));
            order.components.push((start, order.by_rank.len() as u32));
        }
        Ok(order)
    }

    fn rank_below(&mut self, root: u32) {
        let children = &self.neighbours[Way::Down as usize];
        let mut path = vec![(root, children.of(root).iter())];
        while let Some((head, rest)) = path.last_mut() {
            match rest.find(|&&child| self.rank_of[child as usize] == NONE) {
                Some(&child) => path.push((child, children.of(child).iter())),
                None => {
                    self.rank_of[*head as usize] = self.by_rank.len() as u32;
                    self.by_rank.push(Head(*head));
                    path.pop();
                }
            }
        }
    }

    pub fn len(&self) -> usize {
        self.by_rank.len()
    }

    #[inline]
    pub fn rank(&self, head: Head) -> u32 {
        self.rank_of[head.index()]
    }

    #[inline]
    pub fn head(&self, rank: u32) -> Head {
        self.by_rank[rank as usize]
    }

    /// The heads of a set, lowest rank first.
    pub fn heads<'a>(&'a self, set: &'a [Range]) -> impl DoubleEndedIterator<Item = Head> + Clone + 'a {
        ranges::members(set).map(|rank| self.head(rank))
    }

    #[inline]
    pub fn component(&self, head: Head) -> u32 {
        self.component_of[head.index()]
    }

    pub fn components(&self) -> &[Range] {
        &self.components
    }

    /// The heads that are declared directly above or below this one.
    pub fn neighbours(&self, head: Head, way: Way) -> impl ExactSizeIterator<Item = Head> + Clone + '_ {
        self.neighbours[way as usize].of(head.0).iter().map(|&other| Head(other))
    }

    #[inline]
    pub fn is_below(&self, low: Head, high: Head) -> bool {
        low == high
            || (self.rank(low) < self.rank(high) && ranges::contains(self.beyond(low, Way::Up), self.rank(high)))
    }

    /// The ranks of the head and of all heads above it, or below it.
    #[inline]
    pub fn beyond(&self, head: Head, way: Way) -> &[Range] {
        match self.beyond[way as usize][head.index()].get() {
            Some(set) => set,
            None => self.compute_beyond(head, way),
        }
    }

    #[cold]
    fn compute_beyond(&self, head: Head, way: Way) -> &[Range] {
        let known = &self.beyond[way as usize];
        let mut path: SmallVec<[_; 8]> = smallvec![(head, self.neighbours(head, way))];
        while let Some((at, rest)) = path.last_mut() {
            if let Some(next) = rest.find(|next| known[next.index()].get().is_none()) {
                path.push((next, self.neighbours(next, way)));
                continue;
            }
            let further = self.neighbours(*at, way).map(|next| self.beyond(next, way));
            let mut all = Vec::with_capacity(1 + further.clone().map(<[Range]>::len).sum::<usize>());
            all.push((self.rank(*at), self.rank(*at) + 1));
            further.for_each(|set| all.extend_from_slice(set));
            // Another thread may have been first, with the same value.
            _ = known[at.index()].set(ranges::normalised(all).into());
            path.pop();
        }
        self.beyond(head, way)
    }

    /// The members of a set from which no other member lies in the given direction: its maximal ones, for `Up`.
    ///
    /// The set must be convex, as every intersection of upper and lower sets is.
    pub fn extremes(&self, set: &[Range], way: Way) -> Vec<Head> {
        let inside = |head| ranges::contains(set, self.rank(head));
        self.heads(set).filter(|&head| !self.neighbours(head, way).any(inside)).collect()
    }
}
