//! The three kinds of `let`.

use std::rc::Rc;

use subsolve::{Generalise, Level, Quantify, Scheme, Simplify, Type};
use subsolve_source::Span;

use super::build::Types;
use super::pattern::{Bound, Matching};
use super::{Checked, Checker, Origin, Pass, PlainLet, Role, Stop};
use crate::Lets;
use crate::declare::{Meaning, Template, Value, Variables};
use crate::syntax::ast::{Binding, Let, Name, PatternKind, Promised};

/// To explain a conflict, a `let` with at most this many constraints is left as it is.
const LARGEST_EXPLAINED_LET: usize = 500;

/// An annotation `'a. T`, with the values of the variables that it does not quantify.
#[derive(Clone, Copy)]
struct Promise<'a> {
    written: &'a Promised<'a>,
    template: &'a Template<'a>,
    others: &'a [Type],
}

pub(super) fn quantify(has_scheme: bool, is_value: bool) -> Quantify {
    match (has_scheme, is_value) {
        (false, _) => Quantify::Nothing,
        (true, false) => Quantify::Covariant,
        (true, true) => Quantify::All,
    }
}

/// The start of a bound term.
pub(super) struct Start {
    level: Level,
    constraints: usize,
    size: usize,
    sites: (usize, usize),
    monomorphic: Type,
    plain_lets: usize,
    span: Span,
}

impl<'a> Checker<'a, '_> {
    /// Brings the names of a `let` into scope, and gives them.
    pub(super) fn let_bindings(
        &mut self,
        bindings: &'a Let<'a>,
        is_toplevel: bool,
    ) -> Checked<Vec<(Name<'a>, Value<'a>)>> {
        let mut values = Vec::new();
        for group in bindings.bindings.chunks(if bindings.recursive { bindings.bindings.len() } else { 1 }) {
            values.extend(self.group(group, bindings.recursive, is_toplevel)?);
        }
        if bindings.bindings.len() > 1 {
            self.declared.distinct(values.iter().map(|&(name, _)| name));
        }
        values.iter().for_each(|(name, value)| self.bind_value(*name, value.clone()));
        Ok(values)
    }

    pub(super) fn bind_value(&mut self, name: Name<'a>, value: Value<'a>) {
        match value {
            Value::Monomorphic(ty) => self.bind_monomorphic(name, ty),
            _ => self.declared.bind(name, Meaning::Value(value)),
        }
    }

    pub(super) fn start(&mut self, span: Span) -> Start {
        let constraints = self.solver.constraints().len();
        Start {
            constraints,
            size: self.size,
            sites: self.sites.as_ref().map_or((0, 0), |sites| sites.mark()),
            monomorphic: self.monomorphic,
            plain_lets: self.plain_lets.len(),
            level: self.solver.enter_level(),
            span,
        }
    }

    pub(super) fn bind_monomorphic(&mut self, name: Name<'a>, ty: Type) {
        self.hold_fixed(ty);
        self.declared.bind(name, Meaning::Value(Value::Monomorphic(ty)));
    }

    pub(super) fn hold_fixed(&mut self, ty: Type) {
        if self.pass == Pass::Instances {
            self.monomorphic = self.solver.tuple([ty, self.monomorphic]);
        }
    }

    /// Bindings that are generalised together.
    pub(super) fn group(
        &mut self,
        group: &'a [Binding<'a>],
        recursive: bool,
        is_toplevel: bool,
    ) -> Checked<Vec<(Name<'a>, Value<'a>)>> {
        let span = group[0].pattern.span.to(group[group.len() - 1].value.span);
        if is_toplevel {
            self.type_variables.clone_from(&self.given_variables);
        }
        let promise = |binding: &Binding<'a>| binding.promised.map(|written| self.promise(written));
        let promises: smallvec::SmallVec<[Option<Promise>; 1]> = group.iter().map(promise).collect();
        let start = self.start(span);
        let terms = |checker: &mut Self| {
            if is_toplevel {
                checker.declare_type_variables(span);
            }
            if recursive {
                checker.recursive_terms(group, &promises)
            } else {
                checker.bound_term(&group[0], promises[0])
            }
        };
        let (bound, is_value) = self.value_or_not(|checker| checker.scoped(terms))?;
        // A promise is about the term's scheme, even where the name will have one type.
        let is_mono = self.options.lets == Lets::Mono;
        let has_scheme = !is_mono || promises.iter().any(Option::is_some);
        let mut values = self.generalise(start, &bound, quantify(has_scheme, is_value), is_toplevel)?;
        // Each binding of a group with a promise has one name.
        for (value, promise) in values.iter_mut().zip(promises).filter_map(|(value, promise)| Some((value, promise?))) {
            self.keep_promise(&value.1, promise, value.0.span)?;
            value.1 = Value::Written(promise.template, promise.written.variables.len(), promise.others);
        }
        for (name, value) in values.iter_mut().filter(|_| is_mono && has_scheme) {
            *value = Value::Monomorphic(self.use_of(value, Role::Use.by(name.span).at(name.span))?);
        }
        Ok(values)
    }

    /// A `'a` is one unknown in all of a top-level definition, so no inner `let` may generalise it.
    fn declare_type_variables(&mut self, span: Span) {
        let all = self.loaded.program.type_variables;
        let own = all[all.partition_point(|name| name.span.start < span.start)..]
            .iter()
            .take_while(|name| name.span.start < span.end);
        own.for_each(|name| _ = self.declare_type_variable(name.text));
    }

    pub(super) fn declare_type_variable(&mut self, name: &'a str) -> Type {
        let ty = self.type_variable(name);
        if name == "_" || self.type_variables.insert(name, ty).is_none() {
            self.hold_fixed(ty);
        }
        ty
    }

    fn bound_term(&mut self, binding: &'a Binding<'a>, promise: Option<Promise<'a>>) -> Checked<Bound<'a>> {
        let (pattern, annotated) = match (binding.pattern.kind, promise) {
            (_, Some(promise)) => {
                (&binding.pattern, Some((self.promised_type(promise, None)?, promise.written.ty.span)))
            }
            (PatternKind::Annotated(inner, written), _) => (inner, Some((self.annotation(written)?, written.span))),
            _ => (&binding.pattern, None),
        };
        let ty = self.expr(&binding.value, annotated.map(|(ty, span)| (ty, Role::Annotation.by(span))))?;
        let mut matching = Matching::default();
        let bound = self.bound_names(pattern, ty, &mut matching)?;
        self.close_variants(matching)?;
        Ok(bound)
    }

    fn recursive_terms(&mut self, group: &'a [Binding<'a>], promises: &[Option<Promise<'a>>]) -> Checked<Bound<'a>> {
        let mut bound = Bound::new();
        for (binding, &promise) in group.iter().zip(promises) {
            let (pattern, ty) = match (binding.pattern.kind, promise) {
                (_, Some(promise)) => (&binding.pattern, self.promised_type(promise, None)?),
                (PatternKind::Annotated(inner, written), _) => (inner, self.annotation(written)?),
                _ => (&binding.pattern, self.solver.fresh()),
            };
            let name = Name {
                text: if let PatternKind::Variable(text) = pattern.kind { text } else { "_" },
                span: pattern.span,
            };
            if name.text == "_" {
                self.declared.fault(name.span, "`let rec` can bind only a name".to_owned());
            }
            match promise.filter(|_| self.options.lets != Lets::Mono) {
                Some(Promise { template, written, others }) => {
                    self.declared.bind(name, Meaning::Value(Value::Written(template, written.variables.len(), others)))
                }
                None => self.bind_monomorphic(name, ty),
            }
            bound.push((name, ty));
        }
        let is_watched = self.watch(group, bound.iter().map(|(name, _)| name.span));
        let checked = (group.iter().zip(&bound))
            .try_for_each(|(binding, &(name, ty))| self.check(&binding.value, ty, Role::Definition.by(name.span)));
        if is_watched {
            self.check_watched(group);
        }
        checked.map(|()| bound)
    }

    pub(super) fn generalise(
        &mut self,
        start: Start,
        bound: &Bound<'a>,
        quantify: Quantify,
        is_toplevel: bool,
    ) -> Checked<Vec<(Name<'a>, Value<'a>)>> {
        let monomorphic = || Ok(bound.iter().map(|&(name, ty)| (name, Value::Monomorphic(ty))).collect());
        let is_value = quantify == Quantify::All;
        if self.pass == Pass::Instances {
            let is_general = is_value || self.known.relaxed_lets.get(&start.span.start) == Some(&true);
            return if is_general { Ok(self.plain_values(&start, bound)) } else { monomorphic() };
        }
        let is_small = self.solver.constraints().len() - start.constraints <= LARGEST_EXPLAINED_LET;
        let keeps_all = self.pass == Pass::Unsimplified || self.explaining.is_some();
        if self.explaining.is_some() && self.contradictory_let == Some(start.span.start) {
            return Err(Stop::Conflict);
        }
        let is_relaxed = self.known.relaxed_lets.contains_key(&start.span.start);
        if keeps_all && !is_value && !is_relaxed {
            return monomorphic();
        }
        let mut options = Generalise::default();
        (options.quantify, options.discrete) = (quantify, self.known.is_discrete);
        if keeps_all && !is_relaxed && (is_small || is_toplevel || self.pass == Pass::Unsimplified) {
            options.simplify = Simplify::No;
        }
        let mut types: Types = bound.iter().map(|&(_, ty)| ty).collect();
        // Only a scheme can say that the level was contradictory.
        types.extend(bound.is_empty().then(|| self.basic("unit", &[])));
        self.sites.iter_mut().for_each(|sites| sites.lend(start.sites, &types, &mut options));
        let schemes =
            self.solver.generalise_all(start.level, &types, &mut options, self.budget).map_err(Stop::Unknown)?;
        self.sites.iter_mut().for_each(|sites| {
            sites.take_back(start.sites, &options, schemes.iter().any(Scheme::is_polymorphic), is_toplevel)
        });
        if schemes.iter().any(Scheme::is_contradictory) && self.pass != Pass::Unsimplified {
            self.contradictory_let = Some(start.span.start);
            return Err(Stop::Conflict);
        }
        self.known.has_constrained_scheme |= schemes.iter().any(Scheme::is_constrained);
        if !is_value && schemes.iter().any(Scheme::is_polymorphic) {
            let is_closed = schemes.iter().all(|scheme| scheme.free_variables().next().is_none());
            self.known.relaxed_lets.entry(start.span.start).or_insert(is_closed);
        }
        if options.simplify != Simplify::No {
            self.size = start.size + 4 * (self.solver.constraints().len() - start.constraints);
        }
        self.grow(schemes.iter().map(Scheme::size).sum())?;
        Ok(bound.iter().zip(schemes).map(|(&(name, _), scheme)| (name, Value::Constrained(Rc::new(scheme)))).collect())
    }

    /// Each use will be `instance (E -> E, t) <: (E -> E, u)`, where `E` holds what may not be generalised.
    fn plain_values(&mut self, start: &Start, bound: &Bound<'a>) -> Vec<(Name<'a>, Value<'a>)> {
        let fixed = self.solver.function(start.monomorphic, start.monomorphic);
        let (number, constraints) = (self.plain_lets.len(), start.constraints..self.solver.constraints().len());
        self.plain_lets.push(PlainLet { constraints, first_inner: start.plain_lets, fixed });
        bound.iter().map(|&(name, ty)| (name, Value::Plain(self.solver.tuple([fixed, ty]), number))).collect()
    }

    fn promise(&mut self, written: &'a Promised<'a>) -> Promise<'a> {
        let mut variables = Variables::open();
        written.variables.iter().for_each(|name| variables.append(name));
        let template = self.declared.arena.alloc(self.declared.resolve(&written.ty, &mut variables));
        let others: Types =
            variables.names().skip(written.variables.len()).map(|name| self.declare_type_variable(name)).collect();
        Promise { written, template, others: self.declared.arena.alloc_slice_copy(&others) }
    }

    /// The promised type at new variables, or at one of the two sets of constants that stand for them.
    fn promised_type(&mut self, promise: Promise<'a>, rigid: Option<usize>) -> Checked<Type> {
        let Promised { variables, first_rigid, ty } = *promise.written;
        let constants = &self.loaded.heads.rigid[first_rigid..first_rigid + variables.len()];
        let mut values = rigid.map_or_else(
            || self.fresh_types(variables.len()),
            |set| constants.iter().map(|pair| pair[set].into()).collect(),
        );
        values.extend_from_slice(promise.others);
        self.build(promise.template, &values, ty.span)
    }

    /// Subsumption: the inferred scheme must have an instance below the promised type, whose variables are frozen.
    /// It is asked twice, with unrelated constants, so that no outer variable can take one of them for its value.
    fn keep_promise(&mut self, value: &Value<'a>, promise: Promise<'a>, span: Span) -> Checked<()> {
        let origin: Origin = Role::Promise.by(promise.written.ty.span).at(span);
        for set in 0..2 {
            let frozen = self.promised_type(promise, Some(set))?;
            let is_explaining = self.explaining.is_some();
            match *value {
                Value::Constrained(ref scheme) => {
                    let used = self.solver.instantiate_with(scheme, |&own| if is_explaining { own } else { origin });
                    self.solver.subtype(used, frozen, origin);
                }
                Value::Plain(general, number) => {
                    let special = self.solver.tuple([self.plain_lets[number].fixed, frozen]);
                    self.solver.instance(general, special, origin);
                    self.plain_uses.push(number);
                }
                Value::Monomorphic(ty) => self.solver.subtype(ty, frozen, origin),
                Value::Written(..) | Value::Broken => {}
            }
        }
        Ok(())
    }
}
