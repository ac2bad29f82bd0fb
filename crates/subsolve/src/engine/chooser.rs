//! One layer of a problem: a head and a set of labels for each variable, given the terms around them.

use super::families::{LabelSets, Level};
use super::flat::{Flat, Heads, Taste};
use super::sets::{Set, Sets};
use crate::budget::{Meter, Metered};
use crate::graph::Graph;
use crate::signature::{Head, Signature, Way};
use crate::terms::{Label, Terms, Type};

/// One side of an edge.
#[derive(Clone, Copy)]
pub(super) enum End {
    /// A variable, by a number that rises along the edges.
    Variable(u32),
    Fixed(Type),
}

pub(super) struct Chooser<'a> {
    signature: &'a Signature,
    pub sets: Sets<'a>,
    label_sets: LabelSets,
    meter: &'a Meter,
    taste: Taste,
    /// Whether a record keeps the fields that all below it share, rather than just those that are asked for.
    least_records: bool,
}

pub(super) struct Chosen {
    pub flat: Flat,
    pub heads: Heads,
    family_labels: Vec<Option<u32>>,
    /// Some record has a field that nothing asks for.
    pub generous: bool,
}

impl<'a> Chooser<'a> {
    pub fn new(signature: &'a Signature, taste: Taste, least_records: bool, meter: &'a Meter) -> Chooser<'a> {
        let sets = Sets::new(signature.order(), meter);
        Chooser { signature, sets, label_sets: LabelSets::default(), meter, taste, least_records }
    }

    /// Fails with a variable of a piece whose heads cannot be ordered.
    pub fn choose(
        &mut self,
        terms: &Terms,
        count: usize,
        edges: impl Iterator<Item = (End, End)>,
    ) -> Metered<Result<Chosen, u32>> {
        let mut bounds = [(); 2].map(|()| vec![Set::ALL; count]);
        let (mut inner, mut terms_beyond) = (Vec::new(), [Vec::new(), Vec::new()]);
        for edge in edges {
            let (variable, bound, way) = match edge {
                (End::Variable(low), End::Variable(high)) => {
                    inner.extend((low != high).then_some((low, high)));
                    continue;
                }
                (End::Fixed(bound), End::Variable(variable)) => (variable, bound, Way::Up),
                (End::Variable(variable), End::Fixed(bound)) => (variable, bound, Way::Down),
                (End::Fixed(_), End::Fixed(_)) => continue,
            };
            let Some(head) = terms.head(bound) else { continue };
            let set = &mut bounds[way as usize][variable as usize];
            *set = self.sets.and(*set, Set::cone(head, way))?;
            terms_beyond[way.opposite() as usize].extend(head.is_family().then(|| (variable, bound.index() as u32)));
        }
        let upwards = Graph::new(count, inner.iter().copied());
        let downwards = Graph::new(count, inner.iter().map(|&(low, high)| (high, low)));
        let mut flat = Flat { graphs: [upwards, downwards], bounds };
        let heads = match flat.solve(self.signature, &mut self.sets, self.taste, self.meter)? {
            Ok(heads) => heads,
            Err(variable) => return Ok(Err(variable)),
        };
        let (mut family_labels, mut generous) = (Vec::new(), false);
        if heads.iter().flatten().any(|head| head.is_family()) {
            let terms_beyond = &terms_beyond.map(|edges| Graph::new(count, edges.iter().copied()));
            let level = Level { flat: &flat, heads: &heads, terms_beyond, terms };
            (family_labels, generous) = level.labels(&mut self.label_sets, self.least_records, self.meter)?;
        }
        Ok(Ok(Chosen { flat, heads, family_labels, generous }))
    }

    /// The labels of a variable that has been given this head.
    #[inline]
    pub fn labels(&self, chosen: &Chosen, variable: u32, head: Head) -> &[Label] {
        match chosen.family_labels.get(variable as usize) {
            Some(&Some(set)) => self.label_sets.get(set),
            _ => self.signature.label_ids(head),
        }
    }
}
