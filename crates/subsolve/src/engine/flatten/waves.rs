//! The second step: a head for each cell.
//!
//! A wave passes bounds in one direction, and pins the cells for which one head is nearest to them. The edges that lead
//! on from those are then spent, so each wave has fewer. What is left in the end is a small flat problem.

use prefetch_index::prefetch_index;
use rustc_hash::FxHashMap;

use super::Stop;
use super::cells::Cells;
use super::edges::Edge;
use super::steps::Steps;
use crate::batch::AHEAD;
use crate::budget::Meter;
use crate::engine::domains::{Domain, Domains};
use crate::engine::flat::{Flat, Taste};
use crate::engine::sets::Set;
use crate::graph::{Graph, NONE};
use crate::signature::{Signature, Variance, Way};
use crate::terms::{Terms, Type};

/// Edges are swept in runs that fit the fastest cache.
const RUN: usize = 2048;

pub(super) struct Waves<'a> {
    signature: &'a Signature,
    meter: &'a Meter,
    steps: Steps<'a>,
    cells: Vec<Domain>,
    edges: Vec<Edge>,
}

impl<'a> Waves<'a> {
    pub fn new(signature: &'a Signature, layout: &Cells, edges: Vec<Edge>, meter: &'a Meter) -> Waves<'a> {
        let mut domains = Domains::new(signature, Taste::Nearest, meter);
        let mut cells = signature.heads().map(|head| domains.only(head, Way::Up)).collect();
        // A low function takes a high argument, so a contravariant cell leans the other way.
        layout
            .fill(&mut cells, |variance| Domain::open(if variance == Variance::Contra { Way::Down } else { Way::Up }));
        Waves { signature, meter, steps: Steps::new(domains), cells, edges }
    }

    /// For each cell, its head as a constant, or a new variable of `graph` if nothing bounds it.
    pub fn solve(mut self, graph: &mut Terms) -> Result<Vec<Type>, Stop> {
        self.wave(Way::Up, true)?;
        self.wave(Way::Down, false)?;
        self.wave(Way::Up, false)?;
        let rest = self.solve_rest(graph)?;
        let domains = &self.steps.domains;
        let value =
            |domain: Domain| if domain.is_open() { graph.variable() } else { domains.facts(domain).head.into() };
        let mut values: Vec<Type> = self.cells.into_iter().map(value).collect();
        rest.into_iter().for_each(|(cell, value)| values[cell as usize] = value);
        Ok(values)
    }

    /// It is inlined so that each direction gets loops of its own.
    #[inline(always)]
    fn wave(&mut self, way: Way, is_first: bool) -> Result<(), Stop> {
        self.meter.tick(self.cells.len() / 8 + self.edges.len())?;
        self.sweep(way);
        self.settle(way)?;
        self.pin(way, is_first)?;
        self.drop_spent_edges(way);
        Ok(())
    }

    /// Most bounds travel only a short way among constraints that were given together. This takes them there, at a
    /// small part of the cost of following each.
    #[inline(always)]
    fn sweep(&mut self, way: Way) {
        let (cells, steps) = (&mut self.cells[..], &mut self.steps);
        for run in self.edges.chunks(RUN) {
            for (at, &edge) in run.iter().enumerate() {
                run.get(at + AHEAD).into_iter().flatten().for_each(|&cell| prefetch_index(&*cells, cell as usize));
                steps.cross(cells, edge, way);
            }
            run.iter().rev().for_each(|&edge| _ = steps.cross(cells, edge, way));
        }
    }

    /// Crosses each edge, and follows each change along the edges before it.
    #[inline(always)]
    fn settle(&mut self, way: Way) -> Result<(), Stop> {
        let (cells, steps, edges) = (&mut self.cells[..], &mut self.steps, &self.edges[..]);
        // The edges that lead on from a cell are a linked list.
        let (mut newest, mut older, mut lists) = (vec![NONE; cells.len()], vec![0; edges.len()], Vec::new());
        for (at, &edge) in edges.iter().enumerate() {
            if let Some(later) = edges.get(at + AHEAD) {
                prefetch_index(&newest, later[way as usize] as usize);
                later.iter().for_each(|&cell| prefetch_index(&*cells, cell as usize));
            }
            older[at] = std::mem::replace(&mut newest[edge[way as usize] as usize], at as u32);
            let (far, true) = steps.cross(cells, edge, way) else { continue };
            lists.push(newest[far]);
            while let Some(mut next) = lists.pop() {
                while let Some(&edge) = edges.get(next as usize) {
                    self.meter.tick(1)?;
                    if let (far, true) = steps.cross(cells, edge, way) {
                        lists.push(newest[far]);
                    }
                    next = older[next as usize];
                }
            }
        }
        steps.status()
    }

    /// A cell that leans the other way is pinned only once it is known to have no bound on that side.
    fn pin(&mut self, way: Way, is_first: bool) -> Result<(), Stop> {
        let (domains, mut pinned) = (&mut self.steps.domains, Vec::new());
        for domain in domains.all() {
            let facts = *domains.facts(domain);
            let is_due = facts.lean == way || (!is_first && facts.bounds[facts.lean as usize] == Set::ALL);
            pinned.push(if is_due && !facts.is_sole { domains.nearest(domain, way)? } else { domain });
        }
        self.cells.iter_mut().for_each(|domain| *domain = pinned[domain.index()]);
        Ok(())
    }

    /// Each edge is copied, and counted only if it is kept: a branch here would be a toss-up.
    #[inline(always)]
    fn drop_spent_edges(&mut self, way: Way) {
        let (domains, edges, mut kept) = (&self.steps.domains, &mut self.edges[..], 0);
        for at in 0..edges.len() {
            let edge = edges[at];
            edges[kept] = edge;
            kept += usize::from(!domains.facts(self.cells[edge[way as usize] as usize]).is_sole);
        }
        self.edges.truncate(kept);
    }

    /// The cells that still have edges, with their values.
    fn solve_rest(&mut self, graph: &mut Terms) -> Result<Vec<(u32, Type)>, Stop> {
        let (mut members, mut places) = (Vec::new(), FxHashMap::default());
        let mut place = |cell: u32| {
            *places.entry(cell).or_insert_with(|| {
                members.push(cell);
                members.len() as u32 - 1
            })
        };
        let downwards: Vec<(u32, u32)> = self.edges.iter().map(|&[low, high]| (place(high), place(low))).collect();
        // A cycle is one node, and components come lowest first when the edges lead down.
        let components = Graph::new(members.len(), downwards.iter().copied()).components();
        let node_of = components.owners(members.len());
        let merged = downwards.iter().map(|&(high, low)| (node_of[high as usize], node_of[low as usize]));
        let (downwards, domains) = (Graph::simple(components.len(), merged), &mut self.steps.domains);
        let mut bounds = [(); 2].map(|()| vec![Set::ALL; components.len()]);
        for (&cell, &node) in members.iter().zip(&node_of) {
            for (bounds, own) in bounds.iter_mut().zip(domains.facts(self.cells[cell as usize]).bounds) {
                bounds[node as usize] = domains.sets.and(bounds[node as usize], own)?;
            }
        }
        let mut flat = Flat { graphs: [downwards.reversed(), downwards], bounds };
        let heads = flat.solve(self.signature, &mut domains.sets, Taste::Nearest, self.meter)?;
        let heads = heads.map_err(|node| Stop::Conflict([members[components.of(node)[0] as usize]; 2]))?;
        let (mut pieces, mut free) = (flat.pieces(), vec![None; flat.len()]);
        let value = |&node: &u32| match heads[node as usize] {
            Some(head) => head.into(),
            None => *free[pieces.find(node) as usize].get_or_insert_with(|| graph.variable()),
        };
        Ok(members.into_iter().zip(node_of.iter().map(value)).collect())
    }
}
