//! The solver's state: types, constraints with their origins, and snapshots of them.

mod import;
mod parameters;
mod types;

use std::borrow::Cow;
use std::sync::{Arc, Weak};

use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::closure::{Closure, ClosureMark, Purpose};
use crate::decide::History;
use crate::engine::Wish;
use crate::groups::Groups;
use crate::handle::{Id, Stamps, Type, unused_stamp};
use crate::head::{Feature, Features, Head, Way};
use crate::instance;
use crate::signature::Signature;
use crate::system::{Rules, System};
use crate::terms::Terms;

/// A system of inequalities over one signature. Each constraint carries an origin `O`, such as a span of source text.
///
/// Building types and adding constraints never fail. If a call is malformed, as when a constructor gets too few
/// arguments, every later answer is [`Unknown::Misuse`] and says so.
#[derive(Debug)]
pub struct Solver<O = ()> {
    pub(crate) signature: Signature,
    pub(crate) terms: Terms,
    pub(crate) stamps: Stamps,
    pub(crate) pairs: Vec<(Id, Id)>,
    pub(crate) groups: Groups,
    /// One for each group.
    pub(crate) origins: Vec<O>,
    /// Without what the signature holds.
    pub(crate) rules: Rules,
    pub(crate) preferences: Vec<Wish>,
    /// The first node of each level that may still be open.
    pub(crate) levels: Vec<(u32, Weak<()>)>,
    /// The stamps of the snapshots that can still be gone back to.
    snapshots: Vec<u32>,
    misuse: Option<String>,
    /// Built on first use, and from then on kept up at each snapshot.
    pub(crate) closure: Option<Box<Closure>>,
    /// Counts the times that the closure was thrown away, which voids the marks of earlier snapshots.
    epoch: u32,
    pub(crate) history: History,
}

/// Which values of a variable are the better ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preference {
    /// Subtypes are better.
    Low,
    /// Supertypes are better.
    High,
}

/// A state of a [`Solver`] to go back to.
#[derive(Debug)]
#[must_use = "a snapshot is ended by `commit` or `rollback`"]
pub struct Snapshot {
    pub(crate) stamp: u32,
    pub(crate) terms: usize,
    pub(crate) pairs: usize,
    pub(crate) rigids: usize,
    pub(crate) rules: Rules,
    pub(crate) origins: usize,
    pub(crate) preferences: usize,
    pub(crate) misused: bool,
    pub(crate) closure: (u32, ClosureMark),
}

impl<O> Solver<O> {
    /// An empty system, over finite types.
    pub fn new(signature: &Signature) -> Solver<O> {
        Solver {
            signature: signature.clone(),
            terms: Terms::default(),
            stamps: Stamps::new(),
            pairs: Vec::new(),
            groups: Groups::default(),
            origins: Vec::new(),
            rules: Rules::default(),
            preferences: Vec::new(),
            levels: Vec::new(),
            snapshots: Vec::new(),
            misuse: None,
            closure: None,
            epoch: 0,
            history: History::default(),
        }
    }

    /// The constructors and their order, with this solver's rigid variables.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// Moves to a signature that was made by [`Signature::extend`] from the present one. A rollback does not undo it.
    pub fn set_signature(&mut self, signature: &Signature) {
        if !signature.extends(&self.signature) {
            return self.misuse("the new signature does not extend the solver's own".to_owned());
        }
        let old = std::mem::replace(&mut self.signature.layer, signature.layer.clone());
        // Old heads may have new supertypes, which can undo a clash.
        if !Arc::ptr_eq(&old.base, &signature.layer.base) {
            self.forget_consequences();
        }
        self.closure.iter_mut().for_each(|closure| closure.domains.forget_order());
        self.history.forget();
    }

    /// Whether a type may contain itself.
    pub fn is_recursive(&self) -> bool {
        self.rules.recursive
    }

    /// Allows recursive types, or only finite ones.
    pub fn set_recursive(&mut self, recursive: bool) {
        if std::mem::replace(&mut self.rules.recursive, recursive) != recursive {
            self.forget_consequences();
        }
    }

    /// Lets a variable's value hold this kind of type. That decides which joins and meets the language has; a
    /// constraint may hold it in any case. A rollback does not undo it.
    pub fn allow(&mut self, feature: Feature) {
        if !self.allows(feature) {
            self.rules.values |= feature.into();
            self.forget_consequences();
        }
    }

    /// Whether [`allow`](Solver::allow) was called for this kind of type.
    pub fn allows(&self, feature: Feature) -> bool {
        self.rules.values.has_any(feature.into())
    }

    /// Whether all types, values included, are made of constructors and variables alone, as in the papers.
    pub fn is_plain(&self) -> bool {
        self.system().is_plain()
    }

    pub(crate) fn forget_consequences(&mut self) {
        self.closure.iter_mut().for_each(|closure| closure.reset(Purpose::Check));
        self.epoch += 1;
        self.history.forget();
    }

    /// Makes room for about this many more constraints, and their variables.
    #[doc(hidden)]
    pub fn reserve(&mut self, constraints: usize) {
        // It is only a hint, so a size that cannot be had is no error.
        _ = self.pairs.try_reserve(constraints);
        _ = self.origins.try_reserve(constraints);
        self.terms.reserve(constraints / 2);
    }

    /// Asks for `low <: high`.
    #[inline]
    pub fn subtype(&mut self, low: impl Into<Type>, high: impl Into<Type>, origin: O) {
        let pair = (self.own(low.into()), self.own(high.into()));
        self.pairs.push(pair);
        self.origins.push(origin);
    }

    /// Asks that two types be equal.
    pub fn equal(&mut self, a: impl Into<Type>, b: impl Into<Type>, origin: O) {
        let (a, b) = (a.into(), b.into());
        self.subtypes([(a, b), (b, a)], origin);
    }

    /// Asks for several inequalities with one origin. A core has all of them, or none.
    #[inline]
    pub fn subtypes(&mut self, pairs: impl IntoIterator<Item = (Type, Type)>, origin: O) {
        let before = self.pairs.len();
        for (low, high) in pairs {
            let pair = (self.own(low), self.own(high));
            self.pairs.push(pair);
        }
        self.close_group(before, origin);
    }

    /// Gives the pairs from this one on their origin.
    #[inline]
    pub(crate) fn close_group(&mut self, first: usize, origin: O) {
        if self.pairs.len() > first {
            self.groups.join(first..self.pairs.len());
            self.origins.push(origin);
        }
    }

    /// Asks that some substitution instance of `general` be below `high`, as a use of a `let`-bound name does.
    ///
    /// A variable in a solution is then a true type variable, related only to itself. The problem is undecidable, so
    /// the answer may be unknown; it is never wrong.
    pub fn instance(&mut self, general: impl Into<Type>, high: impl Into<Type>, origin: O) {
        let (general, high) = (self.own(general.into()), self.own(high.into()));
        let mut part = self.system().part([]);
        if !self.all_rules().written.is_empty() {
            part.copy(&self.terms, general);
        }
        let parts = part.outer;
        self.pairs.push((instance::lower_side(&self.signature, &mut self.terms, general, &parts), high));
        self.origins.push(origin);
        self.rules.has_instances = true;
    }

    /// Each `instance` constraint, as its position among the [`constraints`](Solver::constraints) and its general
    /// type. The lower side at that position stands for the instance.
    #[doc(hidden)]
    pub fn instances(&self) -> impl Iterator<Item = (usize, Type)> + Clone {
        let generals = instance::generals(&self.system());
        self.pairs.iter().enumerate().filter_map(move |(at, pair)| Some((at, self.handle(*generals.get(&pair.0)?))))
    }

    /// Asks [`solve`](Solver::solve) for a solution that no other betters;
    /// [`Solution::optimality`](crate::Solution::optimality) says what it proved.
    ///
    /// A later preference for the same variable replaces an earlier one. Where preferences compete, the earlier
    /// variable is served first.
    pub fn prefer(&mut self, variable: Type, preference: Preference) {
        let variable = self.own(variable);
        if !self.terms.is_variable(variable) {
            return self.misuse("only a variable can have a preference".to_owned());
        }
        self.preferences.push((variable, if preference == Preference::Low { Way::Down } else { Way::Up }));
    }

    /// Every inequality so far, in order, as its lower side, its upper side and its origin.
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = (Type, Type, &O)> + DoubleEndedIterator + Clone {
        let sides = self.pairs.iter().map(|&(low, high)| (self.handle(low), self.handle(high)));
        sides.enumerate().map(|(at, (low, high))| (low, high, &self.origins[self.groups.of(at)]))
    }

    #[inline]
    pub(crate) fn handle(&self, id: Id) -> Type {
        self.stamps.handle(id)
    }

    /// The node of a type, if it is one of this solver's.
    #[inline(always)]
    pub(crate) fn id(&self, ty: Type) -> Option<Id> {
        (self.signature.holds(&self.terms, ty.id) && self.stamps.fits(ty)).then_some(ty.id)
    }

    /// The node of a type that stands on its own. Otherwise notes the misuse, and gives a stand-in.
    #[inline(always)]
    pub(crate) fn own(&mut self, ty: Type) -> Id {
        match self.id(ty).map(|id| (id, self.terms.head(id))) {
            Some((id, head)) if head.is_none_or(Head::is_declared) => id,
            _ => self.own_rare(ty),
        }
    }

    #[inline(never)]
    fn own_rare(&mut self, ty: Type) -> Id {
        let why = match (self.id(ty).and_then(|id| self.terms.head(id)), ty.id.constant()) {
            (Some(head), _) if head.is_wildcard() => crate::declare::MISPLACED_WILDCARD.to_owned(),
            (Some(head), _) => {
                self.rules.written |= self.signature.features_of(head);
                return ty.id;
            }
            (None, Some(head)) => self.signature.declared().arity_message(head, 0),
            (None, None) => "a type of another solver, or one that was rolled back, is used".to_owned(),
        };
        self.stand_in(why).id
    }

    #[cold]
    pub(crate) fn stand_in(&mut self, why: String) -> Type {
        self.misuse(why);
        self.fresh()
    }

    pub(crate) fn misuse(&mut self, what: String) {
        self.misuse.get_or_insert(what);
    }

    /// A meter for one call, unless the solver has been misused.
    pub(crate) fn begin(&self, budget: &Budget) -> Metered<Meter> {
        if !self.rules.recursive && self.all_rules().written.has_any(Features::RECURSIVE_ALIASES) {
            return Err(Unknown::Misuse("a recursive alias needs recursive types".to_owned()));
        }
        self.misuse.clone().map_or_else(|| Ok(Meter::new(budget)), |what| Err(Unknown::Misuse(what)))
    }

    pub(crate) fn all_rules(&self) -> Rules {
        Rules { written: self.rules.written | self.signature.features(), ..self.rules }
    }

    pub(crate) fn system(&self) -> System<'_> {
        let (terms, pairs) = (Cow::Borrowed(&self.terms), Cow::Borrowed(&self.pairs[..]));
        System { signature: &self.signature, terms, pairs, rules: self.all_rules() }
    }

    /// Brings the closure up to date.
    pub(crate) fn closed(&mut self) -> &Closure {
        let rules = self.all_rules();
        let closure = self.closure.get_or_insert_with(|| Box::new(Closure::new(Purpose::Check)));
        closure.catch_up(&self.signature, rules, &mut self.terms, &self.pairs);
        closure
    }

    /// Marks the present state. Snapshots nest, and the newest must be ended first.
    pub fn snapshot(&mut self) -> Snapshot {
        // Work on earlier constraints is done before the mark, or every rollback would throw it away.
        let closure = if self.closure.is_some() { self.closed().mark() } else { ClosureMark::default() };
        let stamp = unused_stamp();
        self.snapshots.push(stamp);
        Snapshot {
            stamp,
            terms: self.terms.len(),
            pairs: self.pairs.len(),
            rigids: self.signature.rigid_count(),
            rules: self.rules,
            origins: self.origins.len(),
            preferences: self.preferences.len(),
            misused: self.misuse.is_some(),
            closure: (self.epoch, closure),
        }
    }

    /// Keeps all that was done since the snapshot.
    pub fn commit(&mut self, snapshot: Snapshot) {
        self.snapshots.pop_if(|stamp| *stamp == snapshot.stamp);
    }

    /// Undoes all that was done since the snapshot, at the cost of what changed. Types and rigid variables that were
    /// made since are void.
    pub fn rollback(&mut self, snapshot: Snapshot) {
        let Some(at) = self.snapshots.iter().rposition(|&stamp| stamp == snapshot.stamp) else {
            return self.misuse("a snapshot is of another solver, or snapshots were ended out of order".to_owned());
        };
        self.snapshots.truncate(at);
        let (epoch, mark) = snapshot.closure;
        if let Some(closure) = &mut self.closure {
            closure.rollback(if epoch == self.epoch { mark } else { ClosureMark::default() });
        }
        self.history.rollback(&self.terms, &self.pairs, (snapshot.terms, snapshot.pairs, snapshot.rigids));
        if snapshot.terms < self.terms.len() {
            self.stamps.renew_from(snapshot.terms);
        }
        self.signature.truncate_rigids(snapshot.rigids);
        self.terms.truncate(snapshot.terms);
        self.pairs.truncate(snapshot.pairs);
        self.groups.truncate(snapshot.pairs);
        self.origins.truncate(snapshot.origins);
        self.preferences.truncate(snapshot.preferences);
        self.rules =
            Rules { written: snapshot.rules.written, has_instances: snapshot.rules.has_instances, ..self.rules };
        self.misuse.take_if(|_| !snapshot.misused);
    }

    pub(crate) fn note(&mut self, features: Features) {
        self.rules.written |= features.without(Features::VARIABLES);
    }
}

impl<O: Clone> Clone for Solver<O> {
    /// The clone shares the types so far, and no later one.
    fn clone(&self) -> Solver<O> {
        let mut stamps = self.stamps.clone();
        stamps.renew_from(self.terms.len());
        Solver {
            signature: self.signature.clone(),
            terms: self.terms.clone(),
            stamps,
            pairs: self.pairs.clone(),
            groups: self.groups.clone(),
            origins: self.origins.clone(),
            preferences: self.preferences.clone(),
            levels: self.levels.clone(),
            snapshots: self.snapshots.clone(),
            misuse: self.misuse.clone(),
            closure: self.closure.clone(),
            history: History::default(),
            ..*self
        }
    }
}
