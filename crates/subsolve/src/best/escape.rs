//! Escapes: "this variable is *not* at or beyond that type", as a choice among plain inequalities.
//!
//! A value fails to be above `t` exactly if, at some path of `t`, its head is not above `t`'s. Each such path and head
//! is an upper bound with fresh variables elsewhere. So the engines can answer "is there a better solution?" and "is
//! there an incomparable one?" as they are.

use crate::budget::Metered;
use crate::exact::sets::Set;
use crate::exact::states::{Shape, State, States};
use crate::handle::Id;
use crate::head::Label;
use crate::head::{Head, Variance, Way};
use crate::signature::ranges;
use crate::terms::{Arg, Terms};

/// A type with more places than this is not searched through.
const MOST_PLACES: usize = 4000;

/// A variable lies beyond a term of the first shape, whose argument lies beyond one of the second, and so on.
#[derive(Clone, Debug)]
pub(crate) struct Escape {
    pub variable: Id,
    /// The direction from the term to the value, the term's shape, and the label at which the next step goes on.
    steps: Vec<(Way, Shape, Option<Label>)>,
    /// It asks for a field that no constraint mentions, so whatever satisfies it can be bettered in the same way.
    pub endless: bool,
}

impl Escape {
    pub fn impose(&self, terms: &mut Terms, pairs: &mut Vec<(Id, Id)>) {
        let mut value = self.variable;
        for (way, shape, next) in &self.steps {
            let args: Vec<Arg> = shape.labels.iter().map(|&label| Arg { label, ty: terms.variable() }).collect();
            let bound = terms.shared(shape.head, &args);
            pairs.push(if *way == Way::Down { (value, bound) } else { (bound, value) });
            value = next.and_then(|label| terms.arg(bound, label)).unwrap_or(value);
        }
    }
}

/// What is looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rival {
    /// A better value, among those that are known to be no worse.
    Better,
    /// Any value that is not worse or the same.
    NotWorse,
}

pub(super) struct Escapes {
    pub all: Vec<Escape>,
    /// Every rival satisfies one of them.
    pub complete: bool,
}

struct Place {
    state: State,
    node: Id,
    way: Way,
    steps: Vec<(Way, Shape, Option<Label>)>,
    /// The nodes above this one, to notice a recursive type.
    within: Vec<Id>,
}

pub(super) struct Finder<'a, 'b> {
    pub states: &'b mut States<'a>,
    /// The graph of the value to escape from. It has no free types.
    pub graph: &'b Terms,
    pub rival: Rival,
    /// A field that no constraint mentions.
    pub spare_field: Label,
}

impl Finder<'_, '_> {
    /// The escapes of `variable` from `value`, whose better values lie in the direction `way`. Outer places come first.
    pub fn escapes(&mut self, variable: Id, value: Id, way: Way) -> Metered<Escapes> {
        let root = Place { state: self.states.of(variable)?, node: value, way, steps: Vec::new(), within: Vec::new() };
        let (mut found, mut places) =
            (Escapes { all: Vec::new(), complete: true }, std::collections::VecDeque::from([root]));
        for _ in 0..MOST_PLACES {
            let Some(place) = places.pop_front() else { return Ok(found) };
            self.states.meter.tick(8 + 4 * place.steps.len())?;
            let Some(head) = self.graph.head(place.node).filter(|_| !place.within.contains(&place.node)) else {
                found.complete = false;
                continue;
            };
            for (shape, endless) in self.other_shapes(&place, head)? {
                let steps = place.steps.iter().cloned().chain([(place.way, shape, None)]).collect();
                found.all.push(Escape { variable, steps, endless });
            }
            // A supertype can have arguments that its subtype's do not show.
            found.complete &= self.rival == Rival::Better || !self.states.signature.component(head).generic;
            for &arg in self.graph.args(place.node) {
                places.extend(self.inner_places(&place, head, arg)?);
            }
        }
        Ok(Escapes { complete: false, ..found })
    }

    /// Bounds that make the value differ from the node at this very place, each with whether it is endless.
    fn other_shapes(&mut self, place: &Place, head: Head) -> Metered<Vec<(Shape, bool)>> {
        let mut domain = self.states.domain(place.state)?;
        if self.rival == Rival::Better {
            domain = self.states.sets.and(domain, Set::beyond(head, place.way))?;
        }
        let order = self.states.sets.order;
        let others = ranges::difference(self.states.sets.ranges(domain), order.beyond(head, place.way.opposite()));
        self.states.meter.tick(ranges::size(&others))?;
        // The farthest head comes first, so that a long chain is not climbed one step at a time.
        let mut heads: Vec<Head> = order.extremes(&others, place.way.opposite());
        let farthest =
            if place.way == Way::Down { order.heads(&others).next() } else { order.heads(&others).next_back() };
        heads.splice(0..0, farthest.filter(|far| self.rival == Rival::Better && !heads.contains(far)));
        let mut shapes: Vec<_> =
            heads.into_iter().flat_map(|other| self.loosest(other, place.way)).map(|s| (s, false)).collect();

        let own: Vec<Label> = self.graph.args(place.node).iter().map(|arg| arg.label).collect();
        match (head, place.way) {
            (Head::RECORD, Way::Down) | (Head::VARIANT, Way::Up) => {
                let extra =
                    self.states.optional_labels(place.state, head)?.unwrap_or_else(|| self.states.family_labels().0);
                let extra = extra.into_iter().filter(|label| own.binary_search(label).is_err());
                shapes.extend(extra.map(|label| (Shape { head, labels: vec![label] }, label == self.spare_field)));
            }
            (Head::RECORD | Head::VARIANT, _) => {
                let (all, required) = (self.states.family_labels().0, self.states.shapes(place.state, head)?);
                for dropped in own.iter().filter(|label| !required.iter().any(|shape| shape.labels.contains(label))) {
                    self.states.meter.tick(all.len())?;
                    shapes
                        .push((Shape { head, labels: all.iter().copied().filter(|l| l != dropped).collect() }, false));
                }
            }
            (Head::TUPLE, _) if self.rival == Rival::NotWorse => {
                let lengths =
                    self.states.family_labels().1.iter().copied().chain([own.len() + 1]).filter(|&n| n != own.len());
                shapes.extend(lengths.map(|n| (Shape { head, labels: (0..n).map(Label::position).collect() }, false)));
            }
            _ => {}
        }
        Ok(shapes)
    }

    /// The shapes with this head that leave the most room in the given direction.
    fn loosest(&self, head: Head, way: Way) -> Vec<Shape> {
        let (fields, lengths) = self.states.family_labels();
        let labels = match (head, way) {
            (Head::TUPLE, _) => lengths.iter().map(|&length| (0..length).map(Label::position).collect()).collect(),
            (Head::RECORD, Way::Up) | (Head::VARIANT, Way::Down) => vec![fields],
            _ => vec![self.states.signature.label_ids(head).to_vec()],
        };
        labels.into_iter().map(|labels| Shape { head, labels }).collect()
    }

    /// The places in which a value whose head does not escape can differ at this argument.
    fn inner_places(&mut self, place: &Place, head: Head, arg: Arg) -> Metered<Vec<Place>> {
        let ways: &[Way] = match arg.label.variance() {
            Variance::Co => &[place.way],
            Variance::Contra => &[place.way.opposite()],
            Variance::Invariant if self.rival == Rival::Better => &[],
            Variance::Invariant => &[Way::Down, Way::Up],
        };
        let signature = self.states.signature;
        let mut carriers = vec![head];
        if self.rival == Rival::NotWorse && !head.is_family() && !signature.component(head).generic {
            let domain = self.states.domain(place.state)?;
            let worse = self.states.sets.and(domain, Set::beyond(head, place.way.opposite()))?;
            self.states.meter.tick(ranges::size(self.states.sets.ranges(worse)))?;
            let carries = |other: Head| {
                signature.label_ids(other).contains(&arg.label) && self.states.sets.contains(worse, other)
            };
            let last = |&other: &Head| {
                carries(other) && !signature.order().neighbours(other, place.way.opposite()).any(carries)
            };
            carriers = self.states.sets.heads(worse).filter(last).collect();
        }
        let mut places = Vec::new();
        for carrier in carriers {
            let shape = match (carrier, place.way) {
                (Head::TUPLE, _) => {
                    Shape { head, labels: self.graph.args(place.node).iter().map(|arg| arg.label).collect() }
                }
                (Head::RECORD, Way::Down) | (Head::VARIANT, Way::Up) => Shape { head, labels: vec![arg.label] },
                _ => self.loosest(carrier, place.way).swap_remove(0),
            };
            let state = self.states.child(place.state, carrier, arg.label)?;
            let steps: Vec<_> = place.steps.iter().cloned().chain([(place.way, shape, Some(arg.label))]).collect();
            let within = [&place.within[..], &[place.node]].concat();
            places.extend(ways.iter().map(|&way| Place {
                state,
                node: arg.ty,
                way,
                steps: steps.clone(),
                within: within.clone(),
            }));
        }
        Ok(places)
    }
}
