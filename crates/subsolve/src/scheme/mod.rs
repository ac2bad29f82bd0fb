//! Constrained type schemes: generalising by levels, instantiating, simplifying and comparing.
//!
//! Generalising copies a level's constraints into a [`Workspace`], rewrites them there, and puts what is left back in
//! their place. So each constraint is simplified once, however deeply its `let` is nested.

mod bounds;
mod closure;
mod compare;
mod export;
mod merge;
mod polar;
mod project;
mod prune;
mod substitute;
mod workspace;

use std::sync::Arc;

pub use compare::Generality;
use export::{Node, Template};
use workspace::Workspace;

use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::handle::{Id, Type};
use crate::head::Features;
use crate::signature::Signature;
use crate::solver::{Snapshot, Solver};

/// The start of a `let`. [`Solver::generalise`] quantifies the variables that were made after it.
///
/// Dropping it leaves them as they are, as variables of the enclosing level.
#[derive(Debug)]
#[must_use = "a level is there to be generalised"]
pub struct Level(Snapshot, #[allow(dead_code, reason = "the solver sees by it that the level is open")] Arc<()>);

/// A type with constraints, some of whose variables are quantified.
///
/// Without free or rigid variables it serves any solver with this signature, or one that extends it.
#[derive(Clone, Debug)]
pub struct Scheme<O> {
    template: Template<O>,
    body: Id,
    /// Without the rigid variables.
    signature: Signature,
    /// What its types may hold.
    written: Features,
    /// The body is `{context} -> type`.
    has_context: bool,
    contradictory: bool,
}

/// How [`Solver::generalise_all`] works. The default is what [`Solver::generalise`] does.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Generalise {
    /// Which variables to quantify.
    pub quantify: Quantify,
    /// How far to simplify.
    pub simplify: Simplify,
    /// A promise that no two different types are ever related, as in plain ML: nothing is ordered, and records and
    /// variants are not used. Simplifying is then unification.
    pub discrete: bool,
    /// A promise that no written union or intersection has two members that may be terms of one head. Two uses of a
    /// parameter as a function can then ask for one function type, and two records join in one.
    pub no_overloads: bool,
    /// Types of the level to carry out of it. Each is replaced by the value that simplifying gave it.
    pub follow: Vec<Type>,
    /// More types to carry out, whose variables must stay as general as they are.
    pub hold: Vec<Type>,
}

/// Which of a level's variables a scheme quantifies. The others are shared by all its instances.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantify {
    /// All that the outer levels do not determine: for values.
    #[default]
    All,
    /// Unconstrained ones in strictly covariant places: the relaxed value restriction (Garrigue, 2004).
    Covariant,
    /// None: a monomorphic `let`.
    Nothing,
}

/// How far a scheme is simplified. Every choice keeps the set of its ground instances, among the types that are
/// declared by then. So `'a <: int` may make `'a` an `int`, if nothing is below that yet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simplify {
    /// As far as the order allows.
    #[default]
    Fully,
    /// A variable is removed only by giving it a value, so that [`Generalise::follow`] yields a whole typing.
    BySubstitution,
    /// Not at all. The level's types and constraints stay in the solver, with all their origins.
    No,
}

/// A scheme's parts as types of its solver, for printing. See [`Solver::expose`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exposed {
    /// The type. For a typing it is `{context} -> type`.
    pub ty: Type,
    /// Lower and upper sides.
    pub constraints: Vec<(Type, Type)>,
    /// Variables that stand for a recursive type, each with that type.
    pub recursions: Vec<(Type, Type)>,
}

impl<O> Scheme<O> {
    /// How many types and constraints each instance adds to a solver.
    pub fn size(&self) -> usize {
        self.template.nodes.len() + self.template.args.len() + self.template.constraints.len()
    }

    /// The variables that it shares with the solver.
    pub fn free_variables(&self) -> impl Iterator<Item = Type> {
        self.template.nodes.iter().filter_map(|node| if let Node::Outer(ty) = node { Some(*ty) } else { None })
    }

    /// Whether it has constraints. A scheme without any is one of plain ML.
    pub fn is_constrained(&self) -> bool {
        !self.template.constraints.is_empty()
    }

    /// Whether it quantifies a variable.
    #[doc(hidden)]
    pub fn is_polymorphic(&self) -> bool {
        let variables = self.template.nodes.iter().filter(|node| matches!(node, Node::Quantified));
        variables.count() > self.template.equations.len()
    }

    /// Whether simplifying met a contradiction. The level's constraints are then left as they were, for
    /// [`Solver::solve`] to explain. Only `solve` shows that there is none.
    #[doc(hidden)]
    pub fn is_contradictory(&self) -> bool {
        self.contradictory
    }
}

impl<O: Clone> Solver<O> {
    /// Starts the bound term of a `let`. Levels nest, with each other and with snapshots.
    pub fn enter_level(&mut self) -> Level {
        let (snapshot, open) = (self.snapshot(), Arc::new(()));
        while self.levels.pop_if(|(_, level)| level.strong_count() == 0).is_some() {}
        self.levels.push((snapshot.terms as u32, Arc::downgrade(&open)));
        Level(snapshot, open)
    }

    /// Ends a level, and gives the simplified scheme of `ty`.
    ///
    /// The level's constraints are replaced by simpler ones that ask the same of the older variables, so the solver
    /// stays satisfiable exactly if it was. Types that were made in the level must not be used afterwards.
    ///
    /// ```
    /// use subsolve::{Budget, Signature, Solver};
    ///
    /// let mut signature = Signature::builder();
    /// let [int, real] = ["int", "real"].map(|name| signature.constant(name));
    /// signature.order(int, real);
    /// let mut solver = Solver::new(&signature.build()?);
    ///
    /// let level = solver.enter_level(); // let id x = x
    /// let (x, result) = (solver.fresh(), solver.fresh());
    /// solver.subtype(x, result, "body");
    /// let ty = solver.function(x, result);
    /// let id = solver.generalise(level, ty);
    ///
    /// let (used, widening) = (solver.instantiate(&id, "use"), solver.function(int, real));
    /// solver.subtype(used, widening, "call");
    /// assert!(solver.solve(&Budget::default()).is_sat());
    /// # Ok::<(), subsolve::SignatureError>(())
    /// ```
    pub fn generalise(&mut self, level: Level, ty: Type) -> Scheme<O> {
        let schemes = self.generalise_all(level, &[ty], &mut Generalise::default(), &Budget::unlimited());
        schemes.ok().and_then(|mut all| all.pop()).expect("an unlimited budget does not run out")
    }

    /// Ends a level, and gives the typing in which the term variables of `context` are free.
    ///
    /// Its instances have the type `{context} -> ty`: a typing is more general if it asks less of its context.
    pub fn generalise_typing(
        &mut self,
        level: Level,
        context: &[(&str, Type)],
        ty: Type,
        simplify: Simplify,
    ) -> Scheme<O> {
        let context = self.record(context.iter().copied());
        let whole = self.function(context, ty);
        let mut options = Generalise { simplify, ..Generalise::default() };
        let schemes = self.generalise_all(level, &[whole], &mut options, &Budget::unlimited());
        let scheme = schemes.ok().and_then(|mut all| all.pop()).expect("an unlimited budget does not run out");
        Scheme { has_context: true, ..scheme }
    }

    /// Like [`Solver::generalise`], with options, for all the names that one `let` binds.
    ///
    /// The work is near-linear for each type. If the budget runs out, the solver is still as satisfiable as it was.
    pub fn generalise_all(
        &mut self,
        level: Level,
        types: &[Type],
        options: &mut Generalise,
        budget: &Budget,
    ) -> Result<Vec<Scheme<O>>, Unknown> {
        let meter = Meter::new(budget);
        let mut schemes = self.close_level(level, types, options, &meter)?;
        if schemes.len() > 1 && options.simplify != Simplify::No {
            // What the other names needed of the shared variables no longer holds this one back.
            for scheme in schemes.iter_mut().filter(|scheme| scheme.is_constrained()) {
                let (before, level) = (self.snapshot(), self.enter_level());
                let ty = self.instantiate_with(scheme, O::clone);
                let mut alone = Generalise { simplify: options.simplify, ..Generalise::default() };
                let simpler = self.close_level(level, &[ty], &mut alone, &meter);
                self.rollback(before);
                let simpler = simpler?.swap_remove(0);
                // It may have given the shared variables parts, which the rollback took away again.
                if simpler.free_variables().all(|ty| self.id(ty).is_some()) && !scheme.contradictory {
                    *scheme = simpler;
                }
            }
        }
        for scheme in schemes.iter_mut().filter(|_| options.simplify == Simplify::Fully) {
            if let Some(polar) = self.polar(scheme, options, &meter)? {
                *scheme = polar;
            }
        }
        Ok(schemes)
    }

    fn close_level(
        &mut self,
        level: Level,
        types: &[Type],
        options: &mut Generalise,
        meter: &Meter,
    ) -> Metered<Vec<Scheme<O>>> {
        let types: &[Id] = &types.iter().map(|&ty| self.own(ty)).collect::<smallvec::SmallVec<[_; 2]>>();
        options.follow.iter_mut().chain(&mut options.hold).for_each(|ty| ty.id = self.own(*ty));
        if self.rules.has_instances && self.terms.all().skip(level.0.terms).any(|ty| self.terms.general(ty).is_some()) {
            self.misuse("a scheme cannot hold an `instance` constraint".to_owned());
        }
        // A rollback would forget the misuse.
        let is_misused = self.begin(&Budget::unlimited()).is_err();
        let signature = self.signature.clone();
        let load = |solver: &Self| Workspace::load(solver, &signature, &level, types, options);
        let mut workspace = load(self);
        let mut rewritten = options.simplify != Simplify::No && !is_misused;
        let mut contradictory = false;
        if rewritten {
            match workspace.simplify(meter) {
                Ok(consistent) => (rewritten, contradictory) = (consistent, !consistent),
                Err(why) => {
                    self.commit(level.0);
                    return Err(why);
                }
            }
            if contradictory {
                workspace = load(self);
            }
        }
        let origins: Vec<O> =
            (level.0.pairs..self.pairs.len()).map(|pair| self.origins[self.groups.of(pair)].clone()).collect();
        if rewritten {
            // The schemes may hold the level's rigid variables, and its kinds of types.
            self.rollback(Snapshot { rigids: signature.rigid_count(), rules: self.rules, ..level.0 });
        } else {
            self.commit(level.0);
        }
        let (mut export, written) =
            (workspace.export(options.quantify, rewritten, || self.fresh()), self.rules.written | self.rules.values);
        if rewritten {
            let (residue, carried) = export.residue(&origins);
            let copies = self.copy_template(&residue, Some(&mut O::clone));
            let places = options.follow.iter_mut().chain(&mut options.hold);
            places.zip(carried).for_each(|(place, ty)| *place = self.handle(ty.through(&copies)));
        }
        let scheme = |root| {
            let (template, body) = export.scheme(root, &origins);
            let scheme = Scheme {
                template,
                body,
                signature: Signature { layer: signature.layer.clone(), rigids: None },
                written,
                has_context: false,
                contradictory,
            };
            meter.tick(scheme.size()).map(|()| scheme)
        };
        (0..types.len()).map(scheme).collect()
    }

    /// A copy of the scheme's type with new variables. The copies of its constraints have the origin `site`.
    pub fn instantiate(&mut self, scheme: &Scheme<O>, site: O) -> Type {
        self.instantiate_with(scheme, |_| site.clone())
    }

    /// Like [`Solver::instantiate`]; `origin` is given the origin that each constraint descends from.
    pub fn instantiate_with(&mut self, scheme: &Scheme<O>, mut origin: impl FnMut(&O) -> O) -> Type {
        if let Err(why) = self.admit(scheme) {
            return self.stand_in(why);
        }
        self.note(scheme.written);
        let copy = scheme.body.through(&self.copy_template(&scheme.template, Some(&mut origin)));
        self.handle(copy)
    }

    /// Copies the scheme's types for [`Solver::view`] to read, and adds no constraint.
    pub fn expose(&mut self, scheme: &Scheme<O>) -> Exposed {
        if let Err(why) = self.admit(scheme) {
            return Exposed { ty: self.stand_in(why), constraints: Vec::new(), recursions: Vec::new() };
        }
        let copies = self.copy_template(&scheme.template, None);
        let pair =
            |&(low, high, _): &(Id, Id, O)| (self.handle(low.through(&copies)), self.handle(high.through(&copies)));
        Exposed {
            ty: self.handle(scheme.body.through(&copies)),
            constraints: scheme.template.constraints.iter().map(pair).collect(),
            recursions: scheme.template.equations.iter().map(pair).collect(),
        }
    }

    /// Fails if the scheme names a type that means nothing here, or something else.
    fn admit(&self, scheme: &Scheme<O>) -> Result<(), String> {
        let Scheme { template, body, signature, .. } = scheme;
        let sides = template.constraints.iter().flat_map(|&(low, high, _)| [low, high]);
        let constants = template.args.iter().map(|arg| arg.ty).chain(sides).chain([*body]).filter_map(Id::constant);
        let is_known = self.signature.extends(signature)
            && scheme.free_variables().all(|ty| self.id(ty).is_some())
            && constants.filter(|head| head.is_rigid()).all(|head| self.signature.has(head));
        is_known.then_some(()).ok_or_else(|| "a scheme of another solver, or one that was rolled back, is used".into())
    }

    /// Gives the copy of each node. The constraints are added if there is a way to make their origins.
    fn copy_template(&mut self, template: &Template<O>, origin: Option<&mut dyn FnMut(&O) -> O>) -> Vec<Id> {
        let copies = template.copy_nodes(&mut self.terms, |terms, _| terms.variable(), |ty| ty.id);
        if let Some(origin) = origin {
            let inequalities = template.constraints.iter().map(|constraint| (constraint, 1));
            for ((low, high, from), count) in
                inequalities.chain(template.equations.iter().map(|equation| (equation, 2)))
            {
                let (low, high) = (low.through(&copies), high.through(&copies));
                self.pairs.extend([(low, high), (high, low)].into_iter().take(count));
                self.close_group(self.pairs.len() - count, origin(from));
            }
        }
        copies
    }
}
