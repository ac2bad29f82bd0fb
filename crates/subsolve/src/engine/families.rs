//! Which fields, tags or positions a variable gets, once its head is `record`, `variant` or `tuple`.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::flat::{Flat, Heads};
use crate::budget::{Meter, Metered};
use crate::signature::{Head, Way};
use crate::terms::{Label, Terms, Type};

/// Sorted lists of labels, as ids.
#[derive(Default)]
pub(super) struct LabelSets {
    lists: IndexSet<Box<[Label]>, FxBuildHasher>,
    scratch: Vec<Label>,
    combined: FxHashMap<(u32, u32, bool), u32>,
}

impl LabelSets {
    pub fn get(&self, set: u32) -> &[Label] {
        &self.lists[set as usize]
    }

    fn intern(&mut self, labels: impl IntoIterator<Item = Label>) -> u32 {
        self.scratch.clear();
        self.scratch.extend(labels);
        let known = self.lists.get_index_of(&self.scratch[..]);
        known.unwrap_or_else(|| self.lists.insert_full(self.scratch[..].into()).0) as u32
    }

    /// The union of some sets, or their intersection. Many at once cost one sort, not one copy each.
    fn combine(&mut self, sets: &mut Vec<u32>, union: bool, meter: &Meter) -> Metered<Option<u32>> {
        sets.sort_unstable();
        sets.dedup();
        let key = match sets[..] {
            [] | [_] => return Ok(sets.first().copied()),
            [a, b] => Some((a, b, union)),
            _ => None,
        };
        if let Some(&known) = key.and_then(|key| self.combined.get(&key)) {
            return Ok(Some(known));
        }
        let mut all: Vec<Label> = sets.iter().flat_map(|&set| self.get(set)).copied().collect();
        meter.tick(all.len())?;
        all.sort();
        let runs = all.chunk_by(|a, b| a == b).filter(|run| union || run.len() == sets.len());
        let result = self.intern(runs.map(|run| run[0]));
        self.combined.extend(key.map(|key| (key, result)));
        Ok(Some(result))
    }
}

/// One level whose variables have heads.
pub(super) struct Level<'a> {
    pub flat: &'a Flat,
    pub heads: &'a Heads,
    /// For each variable, the slots of the terms directly above it, and directly below it.
    pub terms_beyond: &'a [crate::graph::Graph; 2],
    pub terms: &'a Terms,
}

impl Level<'_> {
    /// The labels of each variable whose head is a family, and whether any variable got more than it must have.
    pub fn labels(
        &self,
        sets: &mut LabelSets,
        least_records: bool,
        meter: &Meter,
    ) -> Metered<(Vec<Option<u32>>, bool)> {
        let mut labels = vec![None; self.flat.len()];
        let mut generous = false;
        if least_records {
            // The least record above some others has all the fields that they share.
            self.sweep(Head::RECORD, Way::Up, false, &mut labels, sets, meter)?;
            generous = labels.iter().flatten().any(|&set| !sets.get(set).is_empty());
        }
        self.sweep(Head::RECORD, Way::Down, true, &mut labels, sets, meter)?;
        self.sweep(Head::VARIANT, Way::Up, true, &mut labels, sets, meter)?;
        self.spread_lengths(&mut labels, sets);
        Ok((labels, generous))
    }

    /// Combines, for each variable of the family, the labels of the neighbours that lead to it in this direction.
    fn sweep(
        &self,
        family: Head,
        way: Way,
        union: bool,
        labels: &mut [Option<u32>],
        sets: &mut LabelSets,
        meter: &Meter,
    ) -> Metered<()> {
        let mut incoming = Vec::new();
        for step in 0..labels.len() {
            let node = if way == Way::Up { step } else { labels.len() - 1 - step };
            if self.heads[node] != Some(family) {
                continue;
            }
            let neighbours =
                self.flat.graphs[way.opposite() as usize].of(node as u32).iter().map(|&other| other as usize);
            incoming.clear();
            incoming
                .extend(neighbours.chain([node]).filter(|&n| self.heads[n] == Some(family)).filter_map(|n| labels[n]));
            for term in self.terms_of(family, node as u32, way.opposite()) {
                incoming.push(sets.intern(self.terms.args(term).iter().map(|arg| arg.label)));
            }
            labels[node] = sets.combine(&mut incoming, union, meter)?;
        }
        Ok(())
    }

    fn terms_of(&self, family: Head, node: u32, way: Way) -> impl Iterator<Item = Type> {
        let beyond = self.terms_beyond[way as usize].of(node).iter().map(|&slot| Type::at(slot as usize));
        beyond.filter(move |&term| self.terms.head(term) == Some(family))
    }

    /// Tuples that are ordered have one length, so it spreads from the terms in both directions.
    fn spread_lengths(&self, labels: &mut [Option<u32>], sets: &mut LabelSets) {
        let tuples = || (0..self.flat.len() as u32).filter(|&node| self.heads[node as usize] == Some(Head::TUPLE));
        let term_beside =
            |node| [Way::Up, Way::Down].into_iter().find_map(|way| self.terms_of(Head::TUPLE, node, way).next());
        let known = tuples().filter_map(|node| Some((node, self.terms.args(term_beside(node)?).len())));
        for (start, length) in known.chain(tuples().map(|node| (node, 2))) {
            if labels[start as usize].is_some() {
                continue;
            }
            let positions = sets.intern((0..length).map(Label::position));
            let mut todo = vec![start];
            while let Some(node) = todo.pop() {
                if self.heads[node as usize] == Some(Head::TUPLE) && labels[node as usize].is_none() {
                    labels[node as usize] = Some(positions);
                    self.flat.graphs.iter().for_each(|graph| todo.extend(graph.of(node)));
                }
            }
        }
    }
}
