//! What an edge does to the domain at its far end, remembered so that crossing it takes no branch on the domains.

use super::Stop;
use super::edges::Edge;
use crate::engine::domains::{Domain, Domains};
use crate::engine::sets::Set;
use crate::signature::Way;

const REMEMBERED: usize = 1024;
/// Takes the top bits of a key to 37 times its upper half plus its lower, so that the first domains do not collide.
const TO_SLOT: u64 = (37 << 22) | (1 << 54);

pub(super) struct Steps<'a> {
    pub domains: Domains<'a>,
    /// For each direction, results with their keys. It is like a `Recent`, but with the slots that `TO_SLOT` gives.
    recent: Box<[[(u64, Domain); REMEMBERED]; 2]>,
    /// The first failure. Testing for one at each edge would cost a third of the time.
    stop: Option<Stop>,
}

impl<'a> Steps<'a> {
    pub fn new(domains: Domains<'a>) -> Steps<'a> {
        Steps { domains, recent: Box::new([[(u64::MAX, Domain::open(Way::Up)); REMEMBERED]; 2]), stop: None }
    }

    /// Passes a bound along an edge. Gives the cell at the far end, and whether that was news to it.
    #[inline(always)]
    pub fn cross(&mut self, cells: &mut [Domain], edge: Edge, way: Way) -> (usize, bool) {
        let far = edge[way.opposite() as usize] as usize;
        let (from, to) = (cells[edge[way as usize] as usize], cells[far]);
        let key = (from.index() as u64) << 32 | to.index() as u64;
        let slot = (key.wrapping_mul(TO_SLOT) >> (u64::BITS - REMEMBERED.ilog2())) as usize;
        let (known, mut narrowed) = self.recent[way as usize][slot];
        if known != key {
            narrowed = self.work_out(from, to, edge, way);
            self.recent[way as usize][slot] = (key, narrowed);
        }
        cells[far] = narrowed;
        (far, narrowed != to)
    }

    #[cold]
    fn work_out(&mut self, from: Domain, to: Domain, edge: Edge, way: Way) -> Domain {
        let bound = self.domains.facts(from).bounds[way as usize];
        if bound == Set::ALL || self.stop.is_some() {
            return to;
        }
        match self.domains.narrow(to, way, bound) {
            Ok(Some(narrowed)) => return narrowed,
            Ok(None) => self.stop = Some(Stop::Conflict(edge)),
            Err(why) => self.stop = Some(why.into()),
        }
        to
    }

    /// Fails if some crossing has.
    pub fn status(&mut self) -> Result<(), Stop> {
        self.stop.take().map_or(Ok(()), Err)
    }
}
