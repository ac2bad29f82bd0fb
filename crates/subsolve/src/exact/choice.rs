//! A node's head as SAT literals, and the clauses that order two such heads. Every search over heads uses these.

use super::sat::{Lit, Sat};
use crate::budget::{Meter, Metered};
use crate::head::{Head, Way};
use crate::signature::Order;

/// One way to choose: a head, and a length if it is `tuple`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Alternative {
    pub head: Head,
    pub length: u32,
    pub literal: Lit,
}

/// Alternatives in the order of their heads' ranks. At most one holds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choice(pub Vec<Alternative>);

impl Choice {
    /// A choice of exactly one head.
    pub fn among(sat: &mut Sat, heads: impl Iterator<Item = Head>) -> Choice {
        let shapes: Vec<(Head, u32)> = heads.map(|head| (head, 0)).collect();
        Choice::guarded(sat, &shapes, sat.truth, None)
    }

    /// A choice that must be made only if `guard` holds.
    pub fn guarded(sat: &mut Sat, shapes: &[(Head, u32)], guard: Lit, preferred: Option<usize>) -> Choice {
        let literals = sat.one_of(shapes.len(), guard, preferred);
        Choice(
            shapes
                .iter()
                .zip(literals)
                .map(|(&(head, length), literal)| Alternative { head, length, literal })
                .collect(),
        )
    }

    pub fn chosen(&self, sat: &Sat) -> Option<Alternative> {
        self.0.iter().copied().find(|option| sat.holds(option.literal))
    }

    /// The literal that says that this head is chosen.
    pub fn literal(&self, sat: &Sat, head: Head) -> Lit {
        self.0.iter().find(|option| option.head == head).map_or(!sat.truth, |option| option.literal)
    }

    /// Asks that, if `guard` holds, this head be below `high`.
    pub fn below(&self, high: &Choice, guard: Lit, sat: &mut Sat, order: &Order, meter: &Meter) -> Metered<()> {
        self.support(high, Way::Up, guard, sat, order, meter)?;
        // The second half only helps propagation, and the heads below one can be many.
        if self.0.len() * high.0.len() <= 1 << 12 {
            high.support(self, Way::Down, guard, sat, order, meter)
        } else {
            Ok(())
        }
    }

    fn support(
        &self,
        other: &Choice,
        way: Way,
        guard: Lit,
        sat: &mut Sat,
        order: &Order,
        meter: &Meter,
    ) -> Metered<()> {
        let mut clause = Vec::new();
        for option in &self.0 {
            clause.clear();
            for &(start, end) in order.beyond(option.head, way) {
                let first = other.0.partition_point(|partner| order.rank(partner.head) < start);
                let partners = other.0[first..].iter().take_while(|partner| order.rank(partner.head) < end);
                let fits = |partner: &&Alternative| partner.head != option.head || partner.length == option.length;
                clause.extend(partners.filter(fits).map(|partner| partner.literal));
            }
            meter.tick(4 + clause.len())?;
            if clause.len() < other.0.len() {
                sat.add(clause.iter().copied().chain([!guard, !option.literal]));
            }
        }
        Ok(())
    }
}
