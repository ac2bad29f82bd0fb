//! The first try at a large problem: settle the skeleton of every type, and then all heads as one flat problem.
//!
//! It bets that related types have the same skeleton, but for fields and tags. A failure proves nothing, and only
//! names suspects.

mod cells;
mod edges;
mod layouts;
mod model;
mod outline;
mod skeletons;
mod steps;
mod trace;
mod waves;

use self::cells::Cells;
use self::edges::Edge;
use self::waves::Waves;
use crate::batch::blocks;
use crate::budget::{Meter, Metered, Unknown};
use crate::system::{Model, System};

/// For each unit of a system's size, the places that its types may have in all.
const MOST_PLACES: usize = 16;
/// Nodes and cells are counted in 32 bits.
const LARGEST_SYSTEM: usize = 1 << 26;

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
    let (skeletons, outline) = match outline::outline(system, meter)? {
        Ok(found) => found,
        Err(constraint) => return Ok(Err(trace::near(system, constraint))),
    };
    let Ok(cells) = Cells::new(system, &skeletons, outline, MOST_PLACES * system.size()) else {
        return Ok(Err(Vec::new()));
    };
    let mut edges = Vec::with_capacity(2 * system.pairs.len());
    for block in blocks(system.pairs.len()) {
        let before = edges.len();
        for at in block {
            system.prefetch_after(at, &cells.nodes);
            if cells.decompose(system.pairs[at], &mut edges).is_err() {
                return Ok(Err(trace::near(system, at)));
            }
        }
        if edges.len() > MOST_PLACES * system.size() {
            return Ok(Err(Vec::new()));
        }
        meter.tick(edges.len() - before)?;
    }
    let mut graph = system.terms.sibling();
    match Waves::new(system.signature, &cells, edges, meter).solve(&mut graph) {
        Ok(values) => Ok(model::build(cells, graph, values).map_err(|Misfit| Vec::new())),
        Err(Stop::Conflict(edge)) => Ok(Err(trace::behind(system, &cells, edge))),
        Err(Stop::Budget(why)) => Err(*why),
    }
}
