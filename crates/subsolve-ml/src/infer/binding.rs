//! The three kinds of `let`.

use std::rc::Rc;

use subsolve::{Level, Quantify, Scheme, Simplify, Type};
use subsolve_source::Span;

use super::build::Types;
use super::equations::Mark;
use super::pattern::{Bound, Matching};
use super::promise::Promise;
use super::{Checked, Checker, Pass, PlainLet, Role, Stop};
use crate::Lets;
use crate::declare::{Meaning, Value};
use crate::syntax::ast::{Binding, Let, Name, Pattern, PatternKind};

/// To explain a conflict, a `let` with at most this many constraints is left as it is.
const LARGEST_EXPLAINED_LET: usize = 500;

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
    equations: Mark,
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
        let is_one_group = bindings.recursive || is_toplevel && self.share_a_type_variable(bindings.bindings);
        for group in bindings.bindings.chunks(if is_one_group { bindings.bindings.len() } else { 1 }) {
            values.extend(self.group(group, bindings, is_toplevel)?);
        }
        if bindings.bindings.len() > 1 {
            self.declared.distinct(values.iter().map(|&(name, _)| name));
        }
        values.iter().for_each(|(name, value)| self.bind_value(*name, value.clone()));
        Ok(values)
    }

    fn share_a_type_variable(&self, bindings: &[Binding<'a>]) -> bool {
        let mut first_with = rustc_hash::FxHashMap::default();
        let own = |binding: &Binding| self.type_variables_in(binding.pattern.span.to(binding.value.span));
        bindings.len() > 1
            && (0..)
                .zip(bindings)
                .any(|(at, binding)| own(binding).any(|name| *first_with.entry(name).or_insert(at) != at))
    }

    fn type_variables_in(&self, span: Span) -> impl Iterator<Item = &'a str> + use<'a> {
        let all = self.loaded.program.type_variables;
        let from = &all[all.partition_point(|name| name.span.start < span.start)..];
        from.iter().take_while(move |name| name.span.start < span.end).map(|name| name.text)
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
            equations: self.equations.mark(&self.solver),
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

    /// Those of `all` the bindings that are generalised together.
    fn group(
        &mut self,
        group: &'a [Binding<'a>],
        all: &Let<'a>,
        is_toplevel: bool,
    ) -> Checked<Vec<(Name<'a>, Value<'a>)>> {
        let span = group[0].pattern.span.to(group[group.len() - 1].value.span);
        if is_toplevel {
            self.type_variables.clone_from(&self.given_variables);
        }
        let promise = |binding: &Binding<'a>| binding.promised.map(|written| self.promise(written));
        let promises: smallvec::SmallVec<[Option<Promise>; 1]> = group.iter().map(promise).collect();
        // What is equal to a type from before the level is not generalised.
        let anchor = (group.len() > 1).then(|| self.solver.fresh()).inspect(|&anchor| self.hold_fixed(anchor));
        let start = self.start(span);
        let terms = self.scoped(|checker| {
            if is_toplevel {
                // A `'a` is one unknown in all of a top-level definition, so no inner `let` may generalise it.
                checker.type_variables_in(span).for_each(|name| _ = checker.declare_type_variable(name));
            }
            if all.recursive {
                return checker.recursive_terms(group, &promises);
            }
            let is_lone_local = !is_toplevel && all.bindings.len() == 1;
            let term = |(binding, &promise)| {
                checker.value_or_not(|checker| checker.bound_term(binding, promise, is_lone_local))
            };
            group.iter().zip(&promises).map(term).collect()
        })?;
        let is_value = terms.iter().any(|(_, is_value)| *is_value);
        if let Some(anchor) = anchor.filter(|_| is_value) {
            self.keep_weak(anchor, terms.iter().filter(|(_, is_value)| !is_value).flat_map(|(bound, _)| bound), span);
        }
        let bound: Bound = terms.iter().flat_map(|(bound, _)| bound).copied().collect();
        // A promise is about the term's scheme, even where the name will have one type.
        let is_mono = self.options.lets == Lets::Mono;
        let has_scheme = !is_mono || promises.iter().any(Option::is_some);
        let mut values = self.generalise(start, &bound, quantify(has_scheme, is_value), is_toplevel)?;
        let promises = terms.iter().zip(promises).flat_map(|((bound, _), promise)| bound.iter().map(move |_| promise));
        for (value, promise) in values.iter_mut().zip(promises).filter_map(|(value, promise)| Some((value, promise?))) {
            self.keep_promise(&value.1, promise, value.0.span)?;
            value.1 = Value::Written(promise.template, promise.written.variables.len(), promise.others);
        }
        for (name, value) in values.iter_mut().filter(|_| is_mono && has_scheme) {
            *value = Value::Monomorphic(self.use_of(value, Role::Use.by(name.span).at(name.span))?);
        }
        Ok(values)
    }

    /// In a group with values, keeps the names that are bound to something else from being generalised with them.
    fn keep_weak<'b>(&mut self, anchor: Type, names: impl Iterator<Item = &'b (Name<'a>, Type)>, span: Span)
    where
        'a: 'b,
    {
        let mut weak: Vec<Type> = names.map(|&(_, ty)| ty).collect();
        if self.known.is_discrete && self.pass != Pass::Instances {
            weak = weak.into_iter().flat_map(|ty| self.parts_not_covariant(ty)).collect();
        }
        if let Some(all) = weak.into_iter().reduce(|others, ty| self.solver.tuple([others, ty])) {
            self.solver.equal(anchor, all, Role::Definition.by(span).at(span));
        }
    }

    pub(super) fn declare_type_variable(&mut self, name: &'a str) -> Type {
        let ty = self.type_variable(name);
        if name == "_" || self.type_variables.insert(name, ty).is_none() {
            self.hold_fixed(ty);
        }
        ty
    }

    fn bound_term(
        &mut self,
        binding: &'a Binding<'a>,
        promise: Option<Promise<'a>>,
        is_lone_local: bool,
    ) -> Checked<Bound<'a>> {
        let is_read_first = self.is_read_first(&binding.pattern, is_lone_local);
        let (pattern, annotated) = match (binding.pattern.kind, promise) {
            (_, Some(promise)) => {
                (&binding.pattern, Some((self.promised_type(promise, None)?, promise.written.ty.span)))
            }
            (PatternKind::Annotated(inner, written), _) if !self.known.is_discrete || is_read_first => {
                (inner, Some((self.annotation(written)?, written.span)))
            }
            _ => (&binding.pattern, None),
        };
        let (wanted, mut matching) = (annotated.map(|(ty, span)| (ty, Role::Annotation.by(span))), Matching::default());
        let bound = if self.is_read_first(pattern, is_lone_local) {
            let (ty, need) = wanted.unwrap_or_else(|| (self.solver.fresh(), Role::Pattern.by(pattern.span)));
            let bound = self.bound_names(pattern, ty, &mut matching)?;
            self.check(&binding.value, ty, need).map(|()| bound)?
        } else {
            let ty = self.expr(&binding.value, wanted)?;
            self.bound_names(pattern, ty, &mut matching)?
        };
        self.close_variants(matching)?;
        Ok(bound)
    }

    /// Whether a `let`'s pattern is read before its term. OCaml does so, except that a lone local `let` with a constructor
    /// is a `match`. It matters only where the pattern can tell a type, or has to be told one.
    fn is_read_first(&self, pattern: &'a Pattern<'a>, is_lone_local: bool) -> bool {
        let (mut has_constructor, mut has_record, mut has_annotation) = (false, false, false);
        pattern.visit(|part| match part.kind {
            PatternKind::Construct(..) | PatternKind::List(_) => has_constructor = true,
            PatternKind::Record(_) => has_record = true,
            PatternKind::Annotated(..) => has_annotation = true,
            _ => {}
        });
        match self.known.is_discrete {
            _ if has_constructor && is_lone_local => false,
            true => has_annotation || has_record || has_constructor,
            // Only the term can tell that a record is structural.
            false => has_annotation && !has_record,
        }
    }

    /// Gives each binding's name, and whether its term is a value.
    fn recursive_terms(
        &mut self,
        group: &'a [Binding<'a>],
        promises: &[Option<Promise<'a>>],
    ) -> Checked<Vec<(Bound<'a>, bool)>> {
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
            let outline = self.outline(&binding.value)?;
            self.foresee(outline, Some(ty));
            self.probe(name.span, ty);
            bound.push((name, ty));
        }
        let (is_watched, mut terms) = (self.watch(group), Vec::new());
        let typed = group.iter().zip(&bound).try_for_each(|(binding, &(name, ty))| {
            let checked =
                self.value_or_not(|checker| checker.check(&binding.value, ty, Role::Definition.by(name.span)));
            checked.map(|((), is_value)| terms.push((vec![(name, ty)], is_value)))
        });
        if is_watched { self.check_watched(group, &bound, typed) } else { typed }.map(|()| terms)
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
        let mut options = self.promises();
        options.quantify = quantify;
        if keeps_all && !is_relaxed && (is_small || is_toplevel || self.pass == Pass::Unsimplified) {
            options.simplify = Simplify::No;
        }
        let mut types: Types = bound.iter().map(|&(_, ty)| ty).collect();
        // Only a scheme can say that the level was contradictory.
        types.extend(bound.is_empty().then(|| self.basic("unit", &[])));
        self.sites.iter_mut().for_each(|sites| sites.lend(start.sites, &types, &mut options));
        self.equations.forget(start.equations);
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
}
