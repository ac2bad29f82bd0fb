//! The first try at a large problem: settle the skeleton of every type, and then all heads as one flat problem.
//!
//! It bets that related types have the same skeleton, but for fields and tags. A failure proves nothing, and only
//! names suspects.

mod cells;
mod outline;
mod skeletons;
mod steps;
mod trace;
mod waves;

use std::ops::Range;

use self::cells::{Cells, Edge};
use self::skeletons::Skeletons;
use self::waves::Waves;
use crate::budget::{Meter, Metered, Unknown};
use crate::system::{Model, System};

/// For each unit of a system's size, the places that its types may have in all.
const MOST_PLACES: usize = 16;
/// The different skeletons may have a place for each unit of size, and this many more.
const SPARE_PLACES: usize = 100_000;
/// Nodes and cells are counted in 32 bits.
const LARGEST_SYSTEM: usize = 1 << 26;
const BLOCK: usize = 256;

/// Types do not have one skeleton, or not a small one.
struct Misfit;

enum Stop {
    /// No heads are left for the ends of this edge.
    Conflict(Edge),
    Budget(Box<Unknown>),
}

impl From<Unknown> for Stop {
    #[cold]
    fn from(why: Unknown) -> Stop {
        Stop::Budget(Box::new(why))
    }
}

/// Fails with constraints that may have no solution. The system has no supertypes with arguments.
pub(super) fn solve(system: &System, meter: &Meter) -> Metered<Result<Model, Vec<u32>>> {
    if system.size() > LARGEST_SYSTEM {
        return Ok(Err(Vec::new()));
    }
    let mut skeletons = Skeletons::new(system.signature, SPARE_PLACES + system.size());
    let outline = match outline::outline(system, &mut skeletons, meter)? {
        Ok(outline) => outline,
        Err(constraint) => return Ok(Err(trace::near(system, constraint))),
    };
    let Ok(cells) = Cells::new(system, &skeletons, outline, MOST_PLACES * system.size()) else {
        return Ok(Err(Vec::new()));
    };
    let mut edges = Vec::with_capacity(2 * system.pairs.len());
    for block in blocks(system) {
        let before = edges.len();
        if let Some(at) = block.into_iter().find(|&at| cells.decompose(system.pairs[at], &mut edges).is_err()) {
            return Ok(Err(trace::near(system, at)));
        }
        if edges.len() > MOST_PLACES * system.size() {
            return Ok(Err(Vec::new()));
        }
        meter.tick(edges.len() - before)?;
    }
    let mut graph = system.terms.sibling();
    match Waves::new(system.signature, &cells, edges, meter).solve(&mut graph) {
        Ok(values) => Ok(cells.model(graph, &values).map_err(|Misfit| Vec::new())),
        Err(Stop::Conflict(edge)) => Ok(Err(trace::behind(system, &cells, edge))),
        Err(Stop::Budget(why)) => Err(*why),
    }
}

/// The constraints in runs, between which limits are tested.
fn blocks(system: &System) -> impl Iterator<Item = Range<usize>> + use<> {
    let count = system.pairs.len();
    (0..count).step_by(BLOCK).map(move |first| first..count.min(first + BLOCK))
}
