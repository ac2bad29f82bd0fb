//! The solver: types, constraints with their origins, and the calls that decide them.

use std::borrow::Cow;

use smallvec::SmallVec;

use crate::best::Preference;
use crate::budget::{Budget, Meter, Unknown};
use crate::closure::{Closure, ClosureMark};
use crate::conflict::{Conflict, Core, derivation, shrink};
use crate::engine::sets::{Set, Sets};
use crate::engine::{Refutation, Verdict, decide, independent_parts};
use crate::groups::Groups;
use crate::incidence::{Incidence, IncidenceMark, User};
use crate::instance::Instance;
use crate::scheme::OrderFacts;
use crate::signature::{Head, Pattern, Signature, SignatureError, SignatureFault, Way};
use crate::solution::Solution;
use crate::system::System;
use crate::terms::{Arg, Label, Terms, Type, View, arity_message};

/// What [`Solver::solve`] finds.
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "an answer is made once and matched at once")]
pub enum Answer<O> {
    /// There is a solution, and this is one.
    Sat(Solution),
    /// There is none.
    Unsat(Conflict<O>),
    /// There is no verdict.
    Unknown(Unknown),
}

impl<O> Answer<O> {
    /// Whether there is a solution.
    pub fn is_sat(&self) -> bool {
        matches!(self, Answer::Sat(_))
    }

    /// Whether there is known to be none.
    pub fn is_unsat(&self) -> bool {
        matches!(self, Answer::Unsat(_))
    }
}

/// A system of inequalities over one signature. Each constraint carries an origin `O`, such as a span of source text.
///
/// Building types and adding constraints never fail. If a call is malformed, as when a constructor gets too few
/// arguments, every later answer is [`Unknown::Misuse`] and says so.
#[derive(Clone, Debug)]
pub struct Solver<O = ()> {
    pub(crate) signature: Signature,
    pub(crate) terms: Terms,
    pub(crate) pairs: Vec<(Type, Type)>,
    pub(crate) groups: Groups,
    /// One for each group.
    pub(crate) origins: Vec<O>,
    pub(crate) recursive: bool,
    pub(crate) preferences: Vec<(Type, Preference)>,
    pub(crate) instances: Vec<Instance>,
    pub(crate) order_facts: Option<OrderFacts>,
    misuse: Option<String>,
    /// The two indexes are built on first use, and from then on kept up at each snapshot.
    closure: Option<Box<Closure>>,
    incidence: Option<Box<Incidence>>,
    /// Counts the times that the closure was thrown away, which voids the marks of earlier snapshots.
    epoch: u32,
}

/// A state of a [`Solver`] to go back to.
#[derive(Debug)]
#[must_use = "a snapshot is ended by `commit` or `rollback`"]
pub struct Snapshot {
    pub(crate) terms: usize,
    pub(crate) pairs: usize,
    origins: usize,
    preferences: usize,
    misused: bool,
    closure: (u32, ClosureMark),
    incidence: IncidenceMark,
}

impl<O> Solver<O> {
    /// An empty system, over finite types.
    pub fn new(signature: &Signature) -> Solver<O> {
        Solver {
            signature: signature.clone(),
            terms: Terms::default(),
            pairs: Vec::new(),
            groups: Groups::default(),
            origins: Vec::new(),
            recursive: false,
            preferences: Vec::new(),
            instances: Vec::new(),
            order_facts: None,
            misuse: None,
            closure: None,
            incidence: None,
            epoch: 0,
        }
    }

    /// The constructors and their order.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// Moves to a signature that was made by [`Signature::extend`] from the present one. A rollback does not undo it.
    pub fn set_signature(&mut self, signature: &Signature) {
        if !signature.extends(&self.signature) {
            return self.misuse("the new signature does not extend the solver's own".to_owned());
        }
        self.order_facts = None;
        let old = std::mem::replace(&mut self.signature, signature.clone());
        // New supertypes of old heads can undo a clash, or give arguments that the closure has not compared.
        let reordered = || old.heads().any(|head| !old.parents(head).eq(signature.parents(head)));
        if self.closure.is_some() && reordered() {
            (self.closure, self.epoch) = (Some(Box::default()), self.epoch + 1);
        }
    }

    /// A rigid variable: a type of which only its bounds are known, as a generic function sees its own parameters.
    ///
    /// It is a new constant, above those of `below` and below the supertypes that `above` gives for it, which may
    /// mention it. If the name is taken, it gets primes. The cost is that of building the signature again.
    pub fn rigid(
        &mut self,
        name: &str,
        below: &[Head],
        above: impl FnOnce(Head) -> Vec<Pattern>,
    ) -> Result<Head, SignatureError> {
        let mut declared = self.signature.extend();
        let mut name = name.to_owned();
        while declared.find(&name).is_some() {
            name.push('\'');
        }
        let rigid = declared.constant(&name);
        below.iter().for_each(|&low| declared.order(low, rigid));
        above(rigid).into_iter().for_each(|supertype| declared.supertype(rigid, supertype));
        let signature = declared.build()?;
        for (low, high) in
            signature.children(rigid).flat_map(|low| signature.parents(rigid).map(move |high| (low, high)))
        {
            if !self.signature.is_below(low, high) {
                let message = format!("no type lies between `{}` and `{}`", signature.name(low), signature.name(high));
                return Err(SignatureError { fault: SignatureFault::Malformed, heads: vec![low, high], message });
            }
        }
        self.set_signature(&signature);
        Ok(rigid)
    }

    /// Whether a type may contain itself.
    pub fn is_recursive(&self) -> bool {
        self.recursive
    }

    /// Allows recursive types, or only finite ones.
    pub fn set_recursive(&mut self, recursive: bool) {
        self.recursive = recursive;
    }

    /// Makes room for about this many more constraints, and their variables.
    pub fn reserve(&mut self, constraints: usize) {
        // It is only a hint, so a size that cannot be had is no error.
        _ = self.pairs.try_reserve(constraints);
        _ = self.origins.try_reserve(constraints);
        self.terms.reserve(constraints / 2);
    }

    /// A new variable.
    #[inline]
    pub fn fresh(&mut self) -> Type {
        self.terms.variable()
    }

    /// A constructor with its arguments, in the order of its labels.
    pub fn apply(&mut self, head: Head, args: impl IntoIterator<Item = impl Into<Type>>) -> Type {
        let mut given = SmallVec::<[Type; 4]>::new();
        args.into_iter().for_each(|arg| given.push(self.own(arg.into())));
        let (args, labels) = (&given[..], self.signature.label_ids(head));
        if head == Head::TUPLE && args.len() > 1 {
            return self
                .terms
                .push(head, args.iter().enumerate().map(|(at, &ty)| Arg { label: Label::position(at), ty }));
        }
        if !self.signature.has(head) || head.is_family() || labels.len() != args.len() {
            self.misuse(arity_message(self.signature.name(head), head, labels.len(), args.len()));
            return self.fresh();
        }
        if args.is_empty() {
            head.into()
        } else {
            self.terms.push(head, labels.iter().zip(args).map(|(&label, &ty)| Arg { label, ty }))
        }
    }

    /// The type `argument -> result`.
    pub fn function(&mut self, argument: impl Into<Type>, result: impl Into<Type>) -> Type {
        self.apply(Head::FUNCTION, [argument.into(), result.into()])
    }

    /// A tuple of two or more items. Tuples are ordered only at equal length.
    pub fn tuple(&mut self, items: impl IntoIterator<Item = impl Into<Type>>) -> Type {
        self.apply(Head::TUPLE, items)
    }

    /// A record. One with more fields is lower.
    pub fn record<'a>(&mut self, fields: impl IntoIterator<Item = (&'a str, Type)>) -> Type {
        self.with_fields(Head::RECORD, fields)
    }

    /// A variant. One with fewer tags is lower.
    pub fn variant<'a>(&mut self, tags: impl IntoIterator<Item = (&'a str, Type)>) -> Type {
        self.with_fields(Head::VARIANT, tags)
    }

    pub(crate) fn with_fields<'a>(&mut self, head: Head, fields: impl IntoIterator<Item = (&'a str, Type)>) -> Type {
        let mut args = SmallVec::<[Arg; 4]>::new();
        fields.into_iter().for_each(|(name, ty)| args.push(Arg { label: self.terms.field(name), ty: self.own(ty) }));
        args.sort_unstable();
        if let Some(twice) = args.windows(2).find(|pair| pair[0].label == pair[1].label) {
            self.misuse(format!("the label `{}` is given twice", self.terms.field_name(twice[0].label)));
            return self.fresh();
        }
        self.terms.push(head, args.iter().copied())
    }

    /// The outermost layer of a type, as it was built.
    pub fn view(&self, ty: impl Into<Type>) -> View<'_> {
        self.terms.view(ty.into(), |ty| ty)
    }

    /// Asks for `low <: high`.
    #[inline]
    pub fn subtype(&mut self, low: impl Into<Type>, high: impl Into<Type>, origin: O) {
        self.subtypes([(low.into(), high.into())], origin);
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
        if self.pairs.len() > before {
            self.groups.join(before..self.pairs.len());
            self.origins.push(origin);
        }
    }

    /// Every inequality so far, in order, as its lower side, its upper side and its origin.
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = (Type, Type, &O)> + DoubleEndedIterator + Clone {
        self.pairs.iter().enumerate().map(|(at, &(low, high))| (low, high, &self.origins[self.groups.of(at)]))
    }

    /// The type itself if it is one of this solver's. Otherwise notes the misuse, and gives a stand-in.
    #[inline]
    pub(crate) fn own(&mut self, ty: Type) -> Type {
        if self.terms.holds(&self.signature, ty) { ty } else { self.stand_in(ty) }
    }

    #[cold]
    fn stand_in(&mut self, ty: Type) -> Type {
        self.misuse(match ty.constant() {
            Some(head) => arity_message(self.signature.name(head), head, self.signature.label_ids(head).len(), 0),
            None => "a type of another solver, or one that was rolled back, is used".to_owned(),
        });
        self.fresh()
    }

    pub(crate) fn misuse(&mut self, what: String) {
        self.misuse.get_or_insert(what);
    }

    /// A meter for one call that reads only the pairs, unless the solver has been misused or they are not all.
    pub(crate) fn begin(&self, budget: &Budget) -> Result<Meter, Unknown> {
        if !self.instances.is_empty() {
            return Err(Unknown::Limit("a system with `instance` constraints can only be solved"));
        }
        self.begin_with_instances(budget)
    }

    pub(crate) fn begin_with_instances(&self, budget: &Budget) -> Result<Meter, Unknown> {
        self.misuse.clone().map_or_else(|| Ok(Meter::new(budget)), |what| Err(Unknown::Misuse(what)))
    }

    pub(crate) fn system(&self) -> System<'_> {
        System {
            signature: &self.signature,
            terms: Cow::Borrowed(&self.terms),
            pairs: Cow::Borrowed(&self.pairs),
            recursive: self.recursive,
        }
    }

    /// Marks the present state. Snapshots nest, and the newest must be ended first.
    pub fn snapshot(&mut self) -> Snapshot {
        // Work on earlier constraints is done before the mark, or every rollback would throw it away.
        if self.closure.is_some() {
            self.has_clash();
        }
        self.incidence.iter_mut().for_each(|incidence| incidence.catch_up(&self.terms, &self.pairs));
        Snapshot {
            terms: self.terms.len(),
            pairs: self.pairs.len(),
            origins: self.origins.len(),
            preferences: self.preferences.len(),
            misused: self.misuse.is_some(),
            closure: (self.epoch, self.closure.as_deref().map(Closure::mark).unwrap_or_default()),
            incidence: self.incidence.as_deref().map(Incidence::mark).unwrap_or_default(),
        }
    }

    /// Keeps all that was done since the snapshot.
    pub fn commit(&mut self, _snapshot: Snapshot) {}

    /// Undoes all that was done since the snapshot, at the cost of what changed. Types made since are void.
    pub fn rollback(&mut self, snapshot: Snapshot) {
        if snapshot.terms > self.terms.len() || snapshot.pairs > self.pairs.len() {
            return self.misuse("snapshots were ended out of order".to_owned());
        }
        let (epoch, mark) = snapshot.closure;
        self.closure
            .iter_mut()
            .for_each(|closure| closure.rollback(if epoch == self.epoch { mark } else { Default::default() }));
        self.incidence.iter_mut().for_each(|incidence| incidence.rollback(snapshot.incidence));
        self.terms.truncate(snapshot.terms);
        self.pairs.truncate(snapshot.pairs);
        self.groups.truncate(snapshot.pairs);
        self.origins.truncate(snapshot.origins);
        self.preferences.truncate(snapshot.preferences);
        while self.instances.pop_if(|instance| instance.pair as usize >= snapshot.pairs).is_some() {}
        self.misuse.take_if(|_| !snapshot.misused);
    }

    fn closed(&mut self) -> (&Closure, Option<crate::closure::Clash>) {
        let closure = self.closure.get_or_insert_default();
        let meter = Meter::new(&Budget::unlimited());
        let clash = closure.catch_up(&self.signature, &mut self.terms, &self.pairs, &meter).unwrap_or(None);
        (closure, clash)
    }

    /// Whether some lower bound has reached an upper bound that it is not below. The cost follows what was added
    /// since the last call.
    ///
    /// A clash rules out a solution. Where the order is no lattice, there may be none without a clash.
    pub fn has_clash(&mut self) -> bool {
        self.closed().1.is_some()
    }

    /// The types, other than variables, that are known to be below `ty`, and those known to be above it.
    ///
    /// A type that is no variable is its own bound. After a clash the lists may be incomplete.
    pub fn bounds(&mut self, ty: impl Into<Type>) -> (Vec<Type>, Vec<Type>) {
        let ty = self.own(ty.into());
        self.closed();
        let side =
            |above| self.closure.as_ref().map(|closure| closure.bounds(&self.terms, ty, above)).unwrap_or_default();
        (side(false), side(true))
    }

    /// The heads that lie between the [`bounds`](Solver::bounds) of `ty`. A lower head comes before a higher one.
    pub fn candidates(&mut self, ty: impl Into<Type>) -> Vec<Head> {
        let (below, above) = self.bounds(ty);
        let meter = Meter::new(&Budget::unlimited());
        let mut sets = Sets::new(self.signature.order(), &meter);
        let bounds = below.iter().map(|&ty| (ty, Way::Up)).chain(above.iter().map(|&ty| (ty, Way::Down)));
        let mut cones = bounds.filter_map(|(ty, way)| Some(Set::cone(self.terms.head(ty)?, way)));
        let between = cones.try_fold(Set::ALL, |set, cone| sets.and(set, cone)).unwrap_or(Set::ALL);
        sets.heads(between).collect()
    }

    /// The verdict of [`solve`](Solver::solve), without the cost of a core.
    pub fn is_satisfiable(&self, budget: &Budget) -> Result<bool, Unknown> {
        if !self.instances.is_empty() {
            return Ok(self.decide_instances(&self.begin_with_instances(budget)?)?.is_some());
        }
        Ok(matches!(decide(&self.system(), &self.begin(budget)?)?, Verdict::Sat(_)))
    }
}

impl<O: Clone> Solver<O> {
    /// Decides the whole system.
    pub fn solve(&self, budget: &Budget) -> Answer<O> {
        if !self.instances.is_empty() {
            return self.solve_instances(budget);
        }
        let answer = |meter: Meter| {
            Ok(match decide(&self.system(), &meter)? {
                Verdict::Sat(model) => Answer::Sat(self.preferred(&self.system(), model, None, &meter)),
                Verdict::Unsat(refutation) => Answer::Unsat(self.conflict(&self.core(refutation, &meter), &meter)),
            })
        };
        self.begin(budget).and_then(answer).unwrap_or_else(Answer::Unknown)
    }

    /// Decides the constraints that were added since the snapshot, with the earlier ones that share variables with
    /// them, directly or not. The cost follows that part, and the solution covers only its types.
    ///
    /// If the system had a solution at the snapshot, the verdict is that of the whole.
    pub fn solve_since(&mut self, snapshot: &Snapshot, budget: &Budget) -> Answer<O> {
        if !self.instances.is_empty() {
            return self.solve_instances(budget);
        }
        let incidence = self.incidence.get_or_insert_default();
        incidence.catch_up(&self.terms, &self.pairs);
        let mut walk = incidence.walk(&self.terms, &self.pairs);
        (snapshot.pairs..self.pairs.len()).for_each(|constraint| walk.seed(User::Constraint(constraint as u32)));
        let new_types = (snapshot.terms..self.terms.len()).map(Type::at);
        new_types.clone().for_each(|ty| walk.seed_type(ty));
        let mut constraints: Vec<u32> = walk.collect();
        constraints.sort_unstable();
        let mut part = self.system().part(constraints.iter().copied());
        new_types.for_each(|ty| _ = part.copy(&self.terms, ty));
        let answer = |meter: Meter| {
            Ok(match decide(&part.system, &meter)? {
                Verdict::Sat(model) => Answer::Sat(self.preferred(&part.system, model, Some(part.inner), &meter)),
                Verdict::Unsat(refutation) => Answer::Unsat(
                    self.conflict(&self.core_within(&part.system, &constraints, refutation, &meter), &meter),
                ),
            })
        };
        self.begin(budget).and_then(answer).unwrap_or_else(Answer::Unknown)
    }

    /// The conflict behind [`has_clash`](Solver::has_clash), if there is one.
    pub fn check(&mut self) -> Option<Conflict<O>> {
        let (closure, clash) = self.closed();
        let used = derivation(closure, &clash?);
        let meter = Meter::new(&Budget::default());
        Some(self.conflict(&self.core(Refutation::Among(used), &meter), &meter))
    }

    /// Conflicts that share no origin, as many as can be found: without them all, the system has a solution.
    ///
    /// If the budget ends after some were found, those are returned.
    pub fn conflicts(&self, budget: &Budget) -> Result<Vec<Conflict<O>>, Unknown> {
        let (meter, system) = (self.begin(budget)?, self.system());
        let (mut cores, mut stop) = (Vec::new(), None);
        let mut blamed = vec![false; self.pairs.len()];
        for mut constraints in independent_parts(&system) {
            loop {
                constraints.retain(|&constraint| !blamed[constraint as usize]);
                let part = system.part(constraints.iter().copied());
                match decide(&part.system, &meter) {
                    Ok(Verdict::Unsat(refutation)) => {
                        cores.push(self.core_within(&part.system, &constraints, refutation, &meter))
                    }
                    done => break stop = done.err().or(stop),
                }
                let whole = self.groups.whole(cores[cores.len() - 1].constraints.iter().copied());
                whole.into_iter().for_each(|at| blamed[at as usize] = true);
            }
        }
        cores.sort_by_key(|core| core.constraints.last().copied());
        match stop {
            Some(why) if cores.is_empty() => Err(why),
            _ => Ok(cores.iter().map(|core| self.conflict(core, &meter)).collect()),
        }
    }

    fn core(&self, refutation: Refutation, meter: &Meter) -> Core {
        shrink(&self.system(), &self.groups, refutation, meter)
    }

    /// The core for the refutation of a part, which holds the given constraints.
    fn core_within(&self, part: &System, constraints: &[u32], refutation: Refutation, meter: &Meter) -> Core {
        let inner = shrink(part, &self.groups.within(constraints), refutation, meter);
        let used: Vec<u32> = inner.constraints.iter().map(|&at| constraints[at as usize]).collect();
        // A group may reach outside the part, and what it has there can make another group needless.
        let whole = self.groups.whole(used.iter().copied());
        if whole == used { Core { constraints: used, ..inner } } else { self.core(Refutation::Among(whole), meter) }
    }

    fn conflict(&self, core: &Core, meter: &Meter) -> Conflict<O> {
        Conflict::new(&self.system(), core, &self.groups, &self.origins, |_| false, meter)
    }
}
