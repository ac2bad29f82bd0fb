//! Records and variants that grow: one gets a field when a record above asks for it, and one a tag when a variant below
//! brings it.

use super::facts::{DOUBT, FactId, Kind, Why, mark};
use super::{Propagator, Purpose};
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::{Features, Head, Label, Way};
use crate::terms::{Arg, Args, field_among};

impl Propagator<'_> {
    /// Whether a pair of which one side grows is one of two records or two variants.
    fn is_pair_of_rows(&self, low: Id, high: Id) -> bool {
        let [Some(own), Some(family @ (Head::RECORD | Head::VARIANT))] =
            [low, high].map(|ty| self.terms.head(ty).and_then(Head::in_order))
        else {
            return false;
        };
        high.slot().is_some()
            && (own == family || (self.trail.has_mark(high, mark::GROWS) && self.signature.layer.is_below(own, family)))
    }

    /// Decomposes a pair of which one side grows. False if it is none of rows.
    pub(super) fn follow_rows(&mut self, pair: FactId) -> bool {
        let (low, high) = (self.trail[pair].a, self.trail[pair].b);
        let asker = if self.terms.head(high) == Some(Head::VARIANT) { low } else { high };
        if !self.is_pair_of_rows(low, high) {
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
                let mut fields = self.trail.bounds(low);
                while let Some(field) = fields.next(&self.trail) {
                    self.meet_marks(pair, field);
                }
                let mut others = self.trail.edges(low, Way::Up);
                while let Some(other) = others.next(&self.trail) {
                    self.pass_on_mutable_options(pair, other);
                    self.pass_on_mutable_options(other, pair);
                }
            }
            self.asked_for(low, high).for_each(|arg| self.ask(pair, arg, NONE));
        }
        true
    }

    pub(super) fn follow_field(&mut self, field: FactId) {
        let (term, arg) = (self.trail[field].a, Arg { label: self.trail[field].label(), ty: self.trail[field].b });
        let family = self.terms.head(term);
        let mut pairs = self.trail.edges(term, if family == Some(Head::RECORD) { Way::Down } else { Way::Up });
        while let Some(pair) = pairs.next(&self.trail) {
            if self.is_followed(pair) && self.is_pair_of_rows(self.trail[pair].a, self.trail[pair].b) {
                self.ask(pair, arg, field);
            }
        }
        if family == Some(Head::RECORD) && self.rules.written.has_any(Features::MARKED_RECORDS) {
            let mut pairs = self.trail.edges(term, Way::Up);
            while let Some(pair) = pairs.next(&self.trail) {
                self.meet_marks(pair, field);
            }
        }
    }

    /// A growing record's field must suit an optional one above it, equal a mutable one, and be one of an exact
    /// record's.
    fn meet_marks(&mut self, pair: FactId, field: FactId) {
        let (low, high, why) = (self.trail[pair].a, self.trail[pair].b, [pair, field, NONE]);
        match field_among(self.terms.args(high), self.trail[field].label()) {
            _ if !self.terms.features(high).has_any(Features::MARKED_RECORDS) => {}
            None if self.terms.head(high) == Some(Head::EXACT_RECORD) => self.refute(low, high, why),
            Some(above) if above.label.is_optional() && above.label.is_mutable() => self.refute(low, high, why),
            Some(above) if above.label.is_optional() => self.add(self.trail[field].b, above.ty, why, 0),
            Some(above) if above.label.is_mutable() => self.add(above.ty, self.trail[field].b, why, 0),
            _ => {}
        }
    }

    /// Two pairs of one growing record. It has each `=x?` of the first's upper record as it stands, so the second's
    /// meets that field too.
    fn pass_on_mutable_options(&mut self, first: FactId, second: FactId) {
        let (own, other, why) = (self.trail[first].b, self.trail[second].b, [first, second, NONE]);
        let fields = Args::from_slice(self.terms.args(own));
        self.steps += 1 + fields.len();
        for field in fields.into_iter().filter(|arg| arg.label.is_optional() && arg.label.is_mutable()) {
            match field_among(self.terms.args(other), field.label) {
                None if self.terms.head(other) == Some(Head::EXACT_RECORD) => self.refute(own, other, why),
                Some(above) if above.label.is_optional() => self.add(field.ty, above.ty, why, 0),
                _ => {}
            }
        }
    }

    /// For when a growing term has lost a label: another pair may still ask for it.
    pub fn ask_again(&mut self, term: Id, label: Label) {
        let Some(family) = self.terms.head(term) else { return };
        let way = if family == Head::RECORD { Way::Up } else { Way::Down };
        let mut pairs = self.trail.living_edges(term, way);
        while let Some(pair) = pairs.next(&self.trail) {
            let (low, high, asker) = (self.trail[pair].a, self.trail[pair].b, self.trail[pair].end(way));
            self.steps += 1;
            if !self.is_followed(pair) || !self.is_pair_of_rows(low, high) {
            } else if self.trail.has_mark(asker, mark::GROWS) {
                if let Some(field) = self.trail.field(asker, label).filter(|&field| self.is_followed(field)) {
                    self.ask(pair, Arg { label, ty: self.trail[field].b }, field);
                }
            } else if let Some(arg) = self.asked_for(low, high).find(|arg| arg.label == label) {
                self.ask(pair, arg, NONE);
            }
        }
    }

    /// The labels that one side of a pair needs of the other, if that side does not grow.
    fn asked_for(&mut self, low: Id, high: Id) -> impl Iterator<Item = Arg> + use<> {
        let row = match self.terms.head(high) {
            Some(Head::VARIANT) => self.row_of(low, high).unwrap_or_default(),
            _ => Args::from_slice(self.terms.args(high)),
        };
        row.into_iter().filter(|arg| !arg.label.is_optional()).map(|arg| Arg { label: arg.label.plain(), ..arg })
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
        let lack = self.lacks.get(&(giver, asked.label)).copied().filter(|&lack| self.trail.is_alive(lack));
        let given = if let Some(lack) = lack {
            why[2] = lack;
            None
        } else if self.trail.has_mark(giver, mark::GROWS) {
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
            None => {
                self.refute(low, high, why);
                self.learn_lack(why);
            }
            Some(given) if given == Id::HOLE || asked.ty == Id::HOLE => {}
            Some(given) => {
                let (below, above) = way.ordered(given, asked.ty);
                self.add(below, above, why, 0);
            }
        }
    }

    /// Notes that none of the growing terms which have passed a label on can have it. One of them may be the value of
    /// many variables, and each of those could ask again.
    fn learn_lack(&mut self, [mut pair, mut field, mut lack]: Why) {
        while field != NONE && self.purpose == Purpose::Search {
            let asker = self.trail[field];
            lack = self.trail.push(Kind::Lack, (asker.a, Id(asker.label().0)), [pair, lack, NONE], 0);
            self.lacks.insert((asker.a, asker.label()), lack);
            (pair, field) = (asker.why[0], asker.why[1]);
        }
    }

    pub fn add_field(&mut self, term: Id, label: Label, why: Why, flags: u16) -> FactId {
        let node = self.trail[term];
        let argument = self.variable(self.trail.facts.len() as FactId, node.flags & !mark::GROWS);
        self.trail[argument].tier = node.tier;
        self.trail.push_field((term, label), argument, why, flags)
    }
}
