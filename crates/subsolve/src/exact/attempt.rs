//! A quick try at one position of the game, with each node's heads as the bits of a word.
//!
//! Most positions need little search, and a SAT solver spends far longer on propagating their many literals. When the
//! try fails it proves nothing, and the game asks the SAT solver.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::game::Class;
use crate::budget::{Meter, Metered};
use crate::graph::Graph;
use crate::head::Head;
use crate::signature::Order;

/// The search may follow each edge about this often, which costs less than one call of the SAT solver.
const PATIENCE: usize = 40;

pub(super) struct Attempt {
    heads: IndexSet<Head, FxBuildHasher>,
    /// Upwards and downwards: the edges, and for each head those that lie beyond it.
    ways: [(Graph, Vec<u64>); 2],
    /// What the edges alone allow.
    domains: Vec<u64>,
    /// Each change to a domain, with what it was before.
    trail: Vec<(u32, u64)>,
    /// Keeping to the last answer keeps the strategy small.
    last: Vec<u64>,
    work: usize,
}

impl Attempt {
    /// `None` if there are too many heads, or the class has no position at all.
    pub fn new(class: &Class, order: &Order) -> Option<Attempt> {
        let mut heads = IndexSet::default();
        let mut bit = |&head: &Head| 1u64.checked_shl(heads.insert_full(head).0 as u32);
        let mask = |domain: &std::rc::Rc<[Head]>| domain.iter().try_fold(0, |mask, head| Some(mask | bit(head)?));
        let domains: Vec<u64> = class.domains.iter().map(mask).collect::<Option<_>>()?;
        let ways = [false, true].map(|is_down| {
            let turned = |(a, b)| if is_down { (b, a) } else { (a, b) };
            let is_beyond = |from, to| if is_down { order.is_below(to, from) } else { order.is_below(from, to) };
            let beyond = |&from: &Head| (0..).zip(&heads).map(|(at, &to)| u64::from(is_beyond(from, to)) << at).sum();
            (Graph::new(domains.len(), class.edges.iter().copied().map(turned)), heads.iter().map(beyond).collect())
        });
        let trail = (0..).zip(domains.iter().copied()).collect();
        let mut attempt = Attempt { heads, ways, last: vec![0; domains.len()], domains, trail, work: 0 };
        let is_consistent = attempt.propagate(0);
        attempt.trail.clear();
        is_consistent.then_some(attempt)
    }

    /// A head for each node, if a short search finds them.
    pub fn solve(&mut self, pins: &[(u32, Head)], meter: &Meter) -> Metered<Option<Vec<Head>>> {
        self.work = 0;
        let is_pinned =
            pins.iter().all(|(node, head)| self.narrow(*node, self.heads.get_index_of(head).map_or(0, |at| 1 << at)));
        let found = (is_pinned && self.propagate(0) && self.search()).then(|| {
            self.last.copy_from_slice(&self.domains);
            self.domains.iter().map(|domain| self.heads[domain.trailing_zeros() as usize]).collect()
        });
        self.undo(0);
        meter.tick((self.work + self.domains.len()) / 4).map(|()| found)
    }

    fn search(&mut self) -> bool {
        let most_work = PATIENCE * (self.domains.len() + 2 * self.ways[0].0.edge_count());
        // Each decision is a node, its head, and the length of the trail before it.
        let (mut decisions, mut node) = (Vec::new(), 0);
        while let Some(&domain) = self.domains.get(node as usize) {
            self.work += 1;
            if domain.is_power_of_two() {
                node += 1;
                continue;
            }
            let liked = Some(domain & self.last[node as usize]).filter(|&kept| kept != 0).unwrap_or(domain);
            let (head, mark) = (1 << liked.trailing_zeros(), self.trail.len());
            decisions.push((node, head, mark));
            let mut holds = self.narrow(node, head) && self.propagate(mark);
            while !holds {
                let Some((decided, head, mark)) = decisions.pop().filter(|_| self.work < most_work) else {
                    return false;
                };
                self.undo(mark);
                (node, holds) = (decided, self.narrow(decided, !head) && self.propagate(mark));
            }
        }
        true
    }

    /// False if the node has no head left.
    fn narrow(&mut self, node: u32, allowed: u64) -> bool {
        narrow(&mut self.domains, &mut self.trail, node, allowed)
    }

    /// Passes on the changes from this place in the trail.
    fn propagate(&mut self, mut next: usize) -> bool {
        while let Some(&(node, _)) = self.trail.get(next) {
            next += 1;
            for (graph, beyond) in &self.ways {
                let (mut rest, mut allowed) = (self.domains[node as usize], 0);
                while rest != 0 {
                    allowed |= beyond[rest.trailing_zeros() as usize];
                    rest &= rest - 1;
                }
                self.work += 1 + graph.of(node).len();
                if !graph.of(node).iter().all(|&other| narrow(&mut self.domains, &mut self.trail, other, allowed)) {
                    return false;
                }
            }
        }
        true
    }

    fn undo(&mut self, mark: usize) {
        self.trail.drain(mark..).rev().for_each(|(node, before)| self.domains[node as usize] = before);
    }
}

#[inline]
fn narrow(domains: &mut [u64], trail: &mut Vec<(u32, u64)>, node: u32, allowed: u64) -> bool {
    let domain = &mut domains[node as usize];
    if *domain & !allowed != 0 {
        trail.push((node, *domain));
        *domain &= allowed;
    }
    *domain != 0
}
