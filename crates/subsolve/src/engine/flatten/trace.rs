//! The constraints that are likely to be behind a failure.

use std::collections::VecDeque;

use super::cells::Cells;
use super::edges::Edge;
use crate::graph::{Graph, NONE};
use crate::incidence::{Incidence, User};
use crate::system::System;

/// How many different bounds are traced on each side of a cell.
const MOST_BOUNDS: usize = 16;
/// The fraction of a system that is taken for the neighbourhood of a constraint.
const NEAR_SHARE: usize = 32;

pub(super) fn near(system: &System, constraint: usize) -> Vec<u32> {
    let incidence = Incidence::of(&system.terms, &system.pairs[..=constraint]);
    let mut walk = incidence.walk(&system.terms, &system.pairs);
    walk.seed(User::Constraint(constraint as u32));
    let mut near: Vec<u32> = walk.take(system.pairs.len() / NEAR_SHARE).collect();
    near.sort_unstable();
    near
}

/// Those of an edge, and of the shortest paths from its ends to their bounds.
pub(super) fn behind(system: &System, cells: &Cells, conflict: Edge) -> Vec<u32> {
    // The edges are made again: keeping each one's constraint would slow the run that succeeds.
    let (mut edges, mut ends) = (Vec::new(), Vec::with_capacity(system.pairs.len()));
    for &pair in system.pairs.iter() {
        _ = cells.decompose(pair, &mut edges);
        ends.push(edges.len() as u32);
    }
    let mut used: Vec<u32> = edges.iter().position(|&edge| edge == conflict).map(|at| at as u32).into_iter().collect();
    for side in [0, 1] {
        let leaving = Graph::new(cells.count, edges.iter().map(|edge| edge[side]).zip(0..));
        for start in conflict.into_iter().filter(|&cell| cell as usize >= cells.heads) {
            // For each cell, the edge that led to it.
            let mut reached_by = vec![NONE; cells.count];
            let (mut queue, mut bounds) = (VecDeque::from([start]), 0);
            while let Some(cell) = queue.pop_front().filter(|_| bounds < MOST_BOUNDS) {
                for &edge in leaving.of(cell) {
                    let next = edges[edge as usize][1 - side];
                    if next == start || reached_by[next as usize] != NONE {
                        continue;
                    }
                    reached_by[next as usize] = edge;
                    if next as usize >= cells.heads {
                        queue.push_back(next);
                        continue;
                    }
                    let before = |&edge: &u32| {
                        Some(reached_by[edges[edge as usize][side] as usize]).filter(|&edge| edge != NONE)
                    };
                    used.extend(std::iter::successors(Some(edge), before));
                    bounds += 1;
                }
            }
        }
    }
    let mut suspects: Vec<u32> = used.iter().map(|&edge| ends.partition_point(|&end| end <= edge) as u32).collect();
    suspects.sort_unstable();
    suspects.dedup();
    suspects
}
