//! Adding rigid variables to a signature, at the cost of their bounds.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use smallvec::SmallVec;

use super::patterns::{Scope, resolved};
use super::{SignatureError, SignatureFault};
use crate::budget::{Budget, Meter};
use crate::check::Comparison;
use crate::graph::Graph;
use crate::handle::Id;
use crate::head::{Head, Label, Way};
use crate::print::TypeRef;
use crate::signature::{Pattern, Piece, Rigid, Signature};
use crate::terms::{Arg, Args, Terms};

/// Types in a refusal are cut short after this many bytes.
const LONGEST_TYPE: usize = 160;

/// What is known of a rigid variable. A constructor that stands without its arguments means every type with that head.
#[derive(Clone, Debug, Default)]
pub struct RigidBounds {
    /// The types below it.
    pub lower: Vec<Pattern>,
    /// The types above it.
    pub upper: Vec<Pattern>,
}

impl Signature {
    /// The bounds that a rigid variable was given. Any other head has none.
    pub fn bounds(&self, rigid: Head) -> RigidBounds {
        let [upper, lower] =
            self.rigid(rigid).map(|rigid| rigid.bounds.each_ref().map(|side| side.to_vec())).unwrap_or_default();
        RigidBounds { lower, upper }
    }

    /// A rigid variable that stands for a variable's value, whichever type that is.
    pub(crate) fn push_any_type(&mut self, scope: u32) -> Head {
        let (head, at) = (self.push_rigid(&format!("\0{}", self.rigid_count()), scope), self.rigid_count() - 1);
        Arc::make_mut(self.rigids.get_or_insert_default())[at].is_any_type = true;
        head
    }

    /// A rigid variable without bounds. No two have one head, so that one which is gone is never taken for another.
    pub(crate) fn push_rigid(&mut self, name: &str, scope: u32) -> Head {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        // Half of the numbers are left for a signature that is in use when the count comes round.
        let unused = Head::FIRST_RIGID + NEXT.fetch_add(1, Ordering::Relaxed) % (1 << 29);
        let mut name = name.to_owned();
        while self.find(&name).is_some() {
            name.push('\'');
        }
        let mut so_far = self.rigid_facts();
        so_far.has_scopes |= scope > 0;
        let rigids = Arc::make_mut(self.rigids.get_or_insert_default());
        let head = Head(rigids.last().map_or(unused, |(_, last)| unused.max(last.head.0 + 1)));
        rigids.insert(name.into(), Rigid { head, bounds: Default::default(), scope, is_any_type: false, so_far });
        head
    }

    /// Gives the newest rigid variables their bounds, which may mention any of them.
    pub(crate) fn bound_rigids(
        &mut self,
        heads: &[Head],
        all: impl IntoIterator<Item = RigidBounds>,
    ) -> Result<(), SignatureError> {
        let (first, mut so_far) = (self.rigid_count() - heads.len(), self.rigid_facts());
        let mut exposed: SmallVec<[(u32, u32); 4]> = SmallVec::new();
        let mut all = all.into_iter();
        for (at, &head) in (0..).zip(heads) {
            let RigidBounds { lower, upper } = all.next().unwrap_or_default();
            so_far.has_lower_bounds |= !lower.is_empty();
            let bounds = [upper, lower].map(|side| side.into_iter().collect::<SmallVec<[Pattern; 1]>>());
            for bound in bounds.iter().flatten() {
                if bound.as_constant().is_some_and(|head| head.index() < self.declared().len()) {
                    continue;
                }
                resolved(self.declared(), bound, (self.name(head), &[]), |head| self.rigid(head).is_some())
                    .map_err(|message| SignatureError::new(SignatureFault::Malformed, [head], message))?;
                let scope = Scope { declared: self.declared(), aliases: &self.layer.aliases };
                scope.walk(bound, |piece, place| {
                    so_far.features |= scope.features(piece);
                    let other = piece.head().and_then(|other| heads.binary_search(&other).ok());
                    exposed.extend(other.filter(|_| place.exposed).map(|other| (at, other as u32)));
                });
            }
            let rigid = &mut Arc::make_mut(self.rigids.get_or_insert_default())[first + at as usize];
            (rigid.bounds, rigid.so_far) = (bounds, so_far);
        }
        if exposed.iter().any(|(from, to)| to >= from)
            && let Some(cycle) = Graph::new(heads.len(), exposed.iter().copied()).cycles().first()
        {
            let cycle: Vec<Head> = cycle.iter().map(|&at| heads[at as usize]).collect();
            let message = format!("the bounds of `{}` lead back to it outside any constructor", self.name(cycle[0]));
            return Err(SignatureError::new(SignatureFault::Cycle, cycle, message));
        }
        heads.iter().try_for_each(|&head| self.check_between(head))
    }

    /// Each lower bound must be below each upper one, or subtyping would not be transitive.
    fn check_between(&self, head: Head) -> Result<(), SignatureError> {
        let has_lower_bounds = self.rigid(head).is_some_and(|rigid| !rigid.bounds[Way::Down as usize].is_empty());
        if !has_lower_bounds && self.around_others(Way::Down).iter().all(|&low| Some(low) == self.extreme(Way::Down)) {
            return Ok(());
        }
        let (mut terms, meter) = (Terms::default(), Meter::new(&Budget::default()));
        let [highs, lows] = [Way::Up, Way::Down].map(|way| self.bounds_of_rigid(&mut terms, head, way));
        for (low, high) in lows.iter().flat_map(|&low| highs.iter().map(move |&high| (low, high))) {
            let [any_low, any_high] = [low, high].map(|bound| self.with_unknown_arguments(&mut terms, bound));
            if Comparison::new(self).holds(&mut terms, any_low, any_high, &meter) != Ok(true) {
                let [below, above] = [low, high].map(|ty| format!("{:.LONGEST_TYPE$}", TypeRef::new(self, &terms, ty)));
                let message = format!("no type lies between `{below}` and `{above}`");
                return Err(SignatureError::new(SignatureFault::Malformed, [head], message));
            }
        }
        Ok(())
    }

    /// For a constructor that stands without its arguments, a type with that head of which nothing else is known.
    fn with_unknown_arguments(&self, terms: &mut Terms, ty: Id) -> Id {
        let Some(head) = ty.constant().filter(|head| head.is_declared() && !self.is_constant(*head)) else { return ty };
        let labels: SmallVec<[Label; 4]> = match head {
            Head::TUPLE => (0..1).map(Label::position).collect(),
            Head::RECORD | Head::VARIANT => [terms.field("\n")].into_iter().collect(),
            _ => self.label_ids(head).into(),
        };
        let args: Args = labels.into_iter().map(|label| Arg { label, ty: terms.variable() }).collect();
        terms.push(head, args)
    }

    /// The same order with each rigid variable as a constant, and the pairs of their heads. `None` if a bound is more
    /// than the order can say.
    pub(crate) fn with_rigids_as_constants(&self) -> Option<(Signature, Vec<(Head, Head)>)> {
        let mut declared = self.extend();
        let pairs: Vec<(Head, Head)> =
            self.rigids().map(|rigid| (rigid, declared.constant(self.name(rigid)))).collect();
        let constant = |head: Head| pairs.binary_search_by_key(&head, |pair| pair.0).map_or(head, |at| pairs[at].1);
        for &(rigid, own) in &pairs {
            let [upper, lower] =
                &self.rigid(rigid).filter(|rigid| !rigid.is_any_type || self.places_all_alike())?.bounds;
            for bound in lower {
                declared.order(constant(bound.as_constant()?), own);
            }
            for mut bound in upper.iter().cloned() {
                for piece in &mut bound.pieces {
                    if let Piece::Apply(head, _) = piece {
                        *head = constant(*head);
                    }
                }
                declared.supertype(own, bound);
            }
        }
        let signature = declared.build().ok().filter(|signature| signature.features().is_empty())?;
        (!self.rigid_facts().has_scopes).then_some((signature, pairs))
    }
}
