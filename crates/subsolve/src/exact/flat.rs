//! Flat problems, whose unknowns are heads: safe choices, arc consistency, and SAT for each piece that is left.

use super::choice::Choice;
use super::sat::Sat;
use super::sets::{Set, Sets};
use crate::budget::{Meter, Metered};
use crate::graph::{Graph, NONE, UnionFind};
use crate::handle::Id;
use crate::head::{Head, Way};
use crate::system::{Model, Refutation, System, Verdict};

/// Decides a system of constants and variables. `None` if a head that it finds has arguments.
pub(super) fn solve(system: &System, meter: &Meter) -> Metered<Option<Verdict>> {
    let (count, mut sets) = (system.terms.len(), Sets::new(system.signature.order(), meter));
    let mut domains = vec![Set::ALL; count];
    for (&(low, high), way) in system.pairs.iter().flat_map(|pair| [(pair, Way::Up), (pair, Way::Down)]) {
        let (bound, variable) = way.ordered(low, high);
        if let Some((head, slot)) = bound.constant().zip(variable.slot()) {
            domains[slot] = sets.and(domains[slot], Set::beyond(head, way))?;
        }
    }
    let upwards = Graph::simple(
        count,
        system.pairs.iter().filter_map(|(low, high)| Some((low.slot()? as u32, high.slot()? as u32))),
    );
    let graphs = [upwards.clone(), upwards.reversed()];
    let mut search = Search { graphs, sets, domains, open: Vec::new(), heads: vec![None; count], meter };
    search.confine_to_components()?;
    search.open = search.domains.iter().map(|&domain| domain != Set::ALL).collect();
    if let Err(node) = search.search()? {
        return Ok(Some(Verdict::Unsat(Refutation::Near(vec![Id(node)]))));
    }
    let mut model = Model::free(&system.terms);
    model.values.iter_mut().zip(&search.heads).for_each(|(value, head)| *value = head.map_or(*value, Id::from));
    Ok(search.heads.iter().flatten().all(|&head| system.signature.is_constant(head)).then_some(Verdict::Sat(model)))
}

struct Search<'a> {
    /// The edges upwards and downwards.
    graphs: [Graph; 2],
    sets: Sets<'a>,
    domains: Vec<Set>,
    /// Tied to some bound, and not decided yet.
    open: Vec<bool>,
    heads: Vec<Option<Head>>,
    meter: &'a Meter,
}

impl Search<'_> {
    /// Fails with a node of a piece that has no solution.
    fn search(&mut self) -> Metered<Result<(), u32>> {
        if let Some(node) = self.sets.make_consistent([&self.graphs[0], &self.graphs[1]], &mut self.domains)? {
            return Ok(Err(node));
        }
        self.make_safe_choices()?;
        self.solve_pieces()
    }

    /// Gives each unbounded node the component of the order that its piece lies in.
    fn confine_to_components(&mut self) -> Metered<()> {
        let mut todo: Vec<u32> =
            (0..self.domains.len() as u32).filter(|&n| self.domains[n as usize] != Set::ALL).collect();
        while let Some(node) = todo.pop() {
            for &next in self.graphs.iter().flat_map(|graph| graph.of(node)) {
                let member = self.sets.heads(self.domains[node as usize]).next();
                if let Some(head) = member.filter(|_| self.domains[next as usize] == Set::ALL) {
                    self.domains[next as usize] = self.sets.component(head);
                    todo.push(next);
                }
            }
        }
        self.meter.tick(self.domains.len())
    }

    /// Decides each node whose best head is plain: its only one, its least when nothing below it is open, or its
    /// greatest when nothing above it is open. Such a choice keeps a solution if there is one.
    fn make_safe_choices(&mut self) -> Metered<()> {
        let count = self.domains.len() as u32;
        let nodes = || 0..count;
        let count_open =
            |graph: &Graph, node| graph.of(node).iter().filter(|&&other| self.open[other as usize]).count();
        let mut open_beyond = self.graphs.each_ref().map(|g| nodes().map(|n| count_open(g, n)).collect::<Vec<_>>());
        let mut todo: Vec<u32> = nodes().rev().filter(|&node| self.open[node as usize]).collect();
        while let Some(node) = todo.pop() {
            self.meter.tick(1)?;
            if !self.open[node as usize] {
                continue;
            }
            let mut best = self.sets.sole(self.domains[node as usize]);
            for way in [Way::Down, Way::Up] {
                if best.is_none() && open_beyond[way as usize][node as usize] == 0 {
                    best = self.sets.extremum(self.domains[node as usize], way)?;
                }
            }
            let Some(head) = best else { continue };
            (self.open[node as usize], self.heads[node as usize]) = (false, Some(head));
            for way in [Way::Up, Way::Down] {
                for &next in self.graphs[way as usize].of(node).iter().filter(|&&next| self.open[next as usize]) {
                    self.domains[next as usize] = self.sets.and(self.domains[next as usize], Set::beyond(head, way))?;
                    open_beyond[way.opposite() as usize][next as usize] -= 1;
                    todo.push(next);
                }
            }
        }
        Ok(())
    }

    /// Gives each connected piece of open nodes to a SAT solver of its own.
    fn solve_pieces(&mut self) -> Metered<Result<(), u32>> {
        let is_open = |&(low, high): &(u32, u32)| self.open[low as usize] && self.open[high as usize];
        let upwards = Graph::new(self.domains.len(), self.graphs[0].edges().filter(is_open));
        let mut connected = UnionFind::new(self.domains.len());
        upwards.edges().for_each(|(low, high)| _ = connected.union(low, high));
        let (piece_of, count) = connected.numbering();
        let open_nodes = (0..self.domains.len() as u32).filter(|&node| self.open[node as usize]);
        let pieces = Graph::new(count, open_nodes.map(|node| (piece_of[node as usize], node)));
        let mut place = vec![NONE; self.domains.len()];
        for members in (0..count as u32).map(|piece| pieces.of(piece)).filter(|members| !members.is_empty()) {
            if let [lone] = *members {
                self.heads[lone as usize] = self.sets.heads(self.domains[lone as usize]).next();
                if self.heads[lone as usize].is_none() {
                    return Ok(Err(lone));
                }
                continue;
            }
            let mut sat = Sat::new(self.meter);
            let mut choices = Vec::with_capacity(members.len());
            for &node in members {
                place[node as usize] = choices.len() as u32;
                choices.push(Choice::among(&mut sat, self.sets.heads(self.domains[node as usize])));
                self.meter.tick(choices[choices.len() - 1].0.len())?;
            }
            for (&node, choice) in members.iter().zip(&choices) {
                for &high in upwards.of(node) {
                    let high = &choices[place[high as usize] as usize];
                    choice.below(high, sat.truth, &mut sat, self.sets.order, self.meter)?;
                }
            }
            if !sat.solve(&[])? {
                return Ok(Err(members[0]));
            }
            for (&node, choice) in members.iter().zip(&choices) {
                self.heads[node as usize] = choice.chosen(&sat).map(|option| option.head);
            }
        }
        Ok(Ok(()))
    }
}
