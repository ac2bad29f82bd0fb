//! Records and variants that grow: one gets a field when a record above asks for it, and one a tag when a variant below
//! brings it.

use super::Propagator;
use super::facts::{DOUBT, FactId, Why, mark};
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::{Features, Head, Label, Way};
use crate::terms::{Arg, Args, field_among};

impl Propagator<'_> {
    /// Decomposes a pair of which one side grows. False if it is none of two records or two variants.
    pub(super) fn follow_rows(&mut self, pair: FactId) -> bool {
        let (low, high) = (self.trail[pair].a, self.trail[pair].b);
        let family = self.terms.head(high).and_then(Head::in_order);
        let Some(family) = family.filter(|&head| matches!(head, Head::RECORD | Head::VARIANT)) else { return false };
        let Some(own) =
            self.terms.head(low).and_then(Head::in_order).filter(|&own| self.signature.layer.is_below(own, family))
        else {
            return false;
        };
        let asker = if family == Head::RECORD { high } else { low };
        if high.constant().is_some() || (own != family && !self.trail.has_mark(high, mark::GROWS)) {
            return false;
        } else if self.trail.has_mark(asker, mark::GROWS) {
            let mut fields = self.trail.bounds(asker);
            while let Some(field) = fields.next(&self.trail) {
                if self.is_followed(field) {
                    self.ask(pair, Arg { label: self.trail[field].label(), ty: self.trail[field].b }, field);
                }
            }
        } else {
            if self.terms.features(high).has_any(Features::MARKED_RECORDS) {
                // A growing record has no marks. What it must have all the same may still refute it.
                let doubt = self.trail.all_of([pair, DOUBT]);
                self.deferred.push(doubt);
            }
            let asked =
                if asker == low { self.row_of(low, high) } else { Some(Args::from_slice(self.terms.args(high))) };
            for arg in asked.into_iter().flatten().filter(|arg| !arg.label.is_optional()) {
                self.ask(pair, Arg { label: arg.label.plain(), ..arg }, NONE);
            }
        }
        true
    }

    pub(super) fn follow_field(&mut self, field: FactId) {
        let (term, arg) = (self.trail[field].a, Arg { label: self.trail[field].label(), ty: self.trail[field].b });
        let family = self.terms.head(term);
        let mut pairs = self.trail.edges(term, if family == Some(Head::RECORD) { Way::Down } else { Way::Up });
        while let Some(pair) = pairs.next(&self.trail) {
            let (low, high) = (self.terms.head(self.trail[pair].a).and_then(Head::in_order), self.trail[pair].b);
            let is_related = low.zip(family).is_some_and(|(low, family)| self.signature.layer.is_below(low, family));
            if self.is_followed(pair) && is_related && high.slot().is_some() && self.terms.head(high) == family {
                self.ask(pair, arg, field);
            }
        }
    }

    /// The fields or tags that a constructor has in its comparison with a row. `None` if it is below every row.
    fn row_of(&mut self, low: Id, high: Id) -> Option<Args> {
        let (own, family) = (self.terms.head(low)?.in_order()?, self.terms.head(high)?);
        let args = self.terms.captured_args(low, high);
        let row = if own == family && low.slot().is_some() {
            Some(args)
        } else {
            self.signature.args_as(&mut self.terms, (own, &args), family)
        };
        self.take_in_nodes();
        row
    }

    /// One side of a pair has this label, so the other must have it too.
    fn ask(&mut self, pair: FactId, asked: Arg, reason: FactId) {
        self.steps += 1;
        let (low, high) = (self.trail[pair].a, self.trail[pair].b);
        let way = if self.terms.head(high) == Some(Head::VARIANT) { Way::Down } else { Way::Up };
        let (giver, mut why) = (way.ordered(low, high).0, [pair, reason, NONE]);
        let given = if self.trail.has_mark(giver, mark::GROWS) {
            why[2] = self.trail.field(giver, asked.label).unwrap_or_else(|| self.add_field(giver, asked.label, why, 0));
            Some(self.trail[why[2]].b)
        } else {
            let found =
                if giver.slot().is_some() && self.terms.head(giver).and_then(Head::in_order) == self.terms.head(high) {
                    field_among(self.terms.args(giver), asked.label)
                } else {
                    let Some(row) = self.row_of(low, high) else { return };
                    field_among(&row, asked.label)
                };
            found.filter(|arg| !arg.label.is_optional()).map(|arg| arg.ty)
        };
        match given {
            None => self.refute(low, high, why),
            Some(given) if given == Id::HOLE || asked.ty == Id::HOLE => {}
            Some(given) => {
                let (below, above) = way.ordered(given, asked.ty);
                self.add(below, above, why, 0);
            }
        }
    }

    pub fn add_field(&mut self, term: Id, label: Label, why: Why, flags: u16) -> FactId {
        let node = self.trail[term];
        let argument = self.variable(self.trail.facts.len() as FactId, node.flags & !mark::GROWS);
        self.trail[argument].tier = node.tier;
        self.trail.push_field((term, label), argument, why, flags)
    }
}
