//! How each argument of a predicate is usually used, and the calls that break with that in a telling way.
//!
//! A type must hold all that a predicate accepts, so one clause that takes anything hides what the others show. Usage
//! keeps what they show. It proves nothing, so a report needs several clues that agree.

mod bars;
mod names;
mod recursion;
mod sites;
mod strays;
mod sums;
mod swaps;
mod tables;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::goal::{Call, Lowered, Value};
use super::{Context, Summary};
use crate::Report;
use crate::project::{FileId, Place, PredId};
use crate::syntax::{Functor, atoms};
use crate::types::{Direction, Effect, Kinds, Param, Role, Type};
use sites::{Sites, Use};

/// How many calls pass a value, and how many a variable to be filled.
#[derive(Clone, Copy, Default)]
struct Votes {
    given: u32,
    unmade: u32,
}

impl Votes {
    fn add(&mut self, passed: Direction) {
        self.given += u32::from(passed == Direction::In);
        self.unmade += u32::from(passed == Direction::Out);
    }

    fn less(self, passed: Direction) -> Votes {
        let mut own = Votes::default();
        own.add(passed);
        Votes { given: self.given.saturating_sub(own.given), unmade: self.unmade.saturating_sub(own.unmade) }
    }

    fn count(self, passed: Direction) -> u32 {
        if passed == Direction::In { self.given } else { self.unmade }
    }

    fn direction(self) -> Direction {
        match (self.given, self.unmade) {
            (1.., 0) => Direction::In,
            (0, 1..) => Direction::Out,
            _ => Direction::Either,
        }
    }
}

#[derive(Clone)]
struct Parameter {
    /// The outermost level of what the clauses that say anything want.
    ty: Type,
    /// The same, of what the calls from outside its recursion pass.
    brought: Type,
    /// By those calls, and by all.
    entry: Votes,
    all: Votes,
    /// Whether a clause asks for its type, so that the others may take another.
    is_tested: bool,
    lists: bars::Lists,
    numbers: sums::Numbers,
}

/// Where a predicate's heads, and its calls, have a variable of some name: a bit for each position.
#[derive(Clone, Copy, Default)]
struct Naming {
    heads: u16,
    calls: u16,
    several_calls: u16,
}

fn bit(position: usize) -> u16 {
    if position < u16::BITS as usize { 1 << position } else { 0 }
}

/// What is known of a predicate as a whole.
#[derive(Clone, Copy, Default)]
struct Traits {
    /// Whether it is more than a pure relation.
    commits: bool,
    /// Its group of those that call each other.
    group: usize,
    recursive_clauses: usize,
    /// Whether a clause that calls it also calls `flatten/2`, so that its lists may be meant to nest.
    is_flattened: bool,
}

struct Usage<'a> {
    context: Context<'a>,
    summaries: &'a [Summary],
    /// By predicate.
    sites: &'a [Vec<Sites<'a>>],
    predicates: Vec<Traits>,
    /// By predicate and position.
    arguments: Vec<Vec<Parameter>>,
    names: FxHashMap<(PredId, &'a str), Naming>,
}

/// `groups` are the predicates that call each other, callees first.
pub fn check<'a>(
    context: Context<'a>,
    clauses: &'a [Vec<Lowered<'a>>],
    is_called: &[bool],
    summaries: &'a [Summary],
    groups: &[&[PredId]],
) -> Vec<(FileId, Report)> {
    let program = context.program;
    let sites: Vec<Vec<Sites>> = (clauses.par_iter())
        .map(|clauses| clauses.iter().map(|it| Sites::new(it, &program.files[it.clause.file])).collect())
        .collect();
    let none = Parameter {
        ty: Type::never(),
        entry: Votes::default(),
        all: Votes::default(),
        is_tested: false,
        lists: bars::Lists::default(),
        numbers: sums::Numbers::default(),
        brought: Type::never(),
    };
    let arguments = program.predicates.iter().map(|it| vec![none.clone(); it.functor.arity as usize]).collect();
    let mut predicates = vec![Traits::default(); clauses.len()];
    for (group, &id) in groups.iter().enumerate().flat_map(|(index, ids)| ids.iter().map(move |id| (index, id))) {
        let commits = clauses[id].iter().any(|clause| clause.commits);
        let recursive_clauses = clauses[id].iter().filter(|clause| clause.callees.binary_search(&id).is_ok()).count();
        predicates[id] = Traits { commits, group, recursive_clauses, is_flattened: false };
    }
    let mut usage = Usage { context, summaries, sites: &sites, predicates, arguments, names: FxHashMap::default() };
    groups.iter().copied().flatten().for_each(|&id| usage.learn_from_clauses(id));
    groups.iter().rev().for_each(|group| usage.learn_from_calls(group));
    let own = sites.par_iter().enumerate().flat_map_iter(|(id, all)| all.iter().map(move |sites| (id, sites)));
    let reports = own.filter(|(_, sites)| sites.clause.clause.file < context.given).flat_map_iter(|(id, sites)| {
        let mut found = bars::find(&usage, id, sites);
        found.extend(sums::find(&usage, id, sites));
        found.extend(names::misspelt(sites));
        found.extend(recursion::endless(&usage, id, sites).or_else(|| recursion::rotated(&usage, id, sites)));
        found.extend(tables::misplaced_key(&usage, sites));
        found.extend(sites.calls.iter().filter_map(|&site| {
            names::wrong_arity(&usage, id, sites, site.call)
                .or_else(|| swaps::find(&usage, id, sites, site))
                .or_else(|| names::swapped_fields(&usage, id, sites, site.call))
                .or_else(|| tables::element_for_list(&usage, sites, site.call))
        }));
        found.into_iter().map(|report| (sites.clause.clause.file, report))
    });
    reports.chain(strays::find(context, clauses, is_called)).collect()
}

impl<'a> Usage<'a> {
    fn learn_from_clauses(&mut self, id: PredId) {
        let hierarchy = &self.context.declarations.hierarchy;
        for sites in &self.sites[id] {
            for (position, &arg) in sites.clause.head.iter().enumerate() {
                let is_elsewhere = |used: &Use| match used {
                    Use::Head(_) => false,
                    Use::Argument(call, _) => call.inferred != Some(id),
                    _ => true,
                };
                let ty = self.held(id, sites, arg, is_elsewhere);
                let parameter = &mut self.arguments[id][position];
                parameter.ty = hierarchy.join(&parameter.ty, &ty);
                let is_test = |used| matches!(used, Use::Argument(call, _) if call.typings.iter().any(|it| it.effect == Effect::Tests));
                parameter.is_tested |= sites.var(arg).is_some_and(|var| sites.uses(var).any(is_test));
                if let Value::Term(term) = arg {
                    let (terms, file) = (&sites.file.terms, sites.clause.clause.file);
                    parameter.lists.add(terms.get(term));
                    parameter.numbers.add(terms.get(term), Place { file, span: terms.span(term) });
                }
                if let Some(stem) = sites.stem(arg) {
                    self.names.entry((id, stem)).or_default().heads |= bit(position);
                }
            }
        }
        // An argument that a clause hands on to another, as the last of `append/3` is, takes what that one takes.
        for sites in &self.sites[id] {
            for (position, &arg) in sites.clause.head.iter().enumerate() {
                if self.arguments[id][position].ty.is_never() {
                    self.arguments[id][position].ty = self.held(id, sites, arg, |used| matches!(used, Use::Head(_)));
                }
            }
        }
    }

    /// What a clause passes on depends on how it is called, so callers come first.
    fn learn_from_calls(&mut self, group: &[PredId]) {
        let hierarchy = &self.context.declarations.hierarchy;
        for &id in group {
            for sites in &self.sites[id] {
                let flattens = sites.calls.iter().any(|site| site.call.functor == Functor::new(atoms::FLATTEN, 2));
                for call in sites.calls.iter().map(|site| site.call) {
                    let Some(callee) = call.inferred else { continue };
                    self.predicates[callee].is_flattened |= flattens;
                    for (position, &arg) in call.args.iter().enumerate() {
                        let passed = self.passed(id, sites, arg);
                        let is_elsewhere = |used: &Use| !used.is_in(call);
                        let brought = (callee != id).then(|| self.held(id, sites, arg, is_elsewhere));
                        let parameter = &mut self.arguments[callee][position];
                        parameter.all.add(passed);
                        if let Some(brought) = brought {
                            parameter.entry.add(passed);
                            parameter.brought = hierarchy.join(&parameter.brought, &brought.by_kind_alone());
                        }
                        if let Some(stem) = sites.stem(arg) {
                            let naming = self.names.entry((callee, stem)).or_default();
                            naming.several_calls |= naming.calls & bit(position);
                            naming.calls |= bit(position);
                        }
                    }
                }
            }
        }
    }

    /// The way that a predicate is meant to be called: by its comment, or else by its callers.
    fn meant(&self, id: PredId, position: usize) -> Direction {
        self.declared(id, position).map_or(self.arguments[id][position].entry.direction(), |param| param.mode)
    }

    fn declared(&self, id: PredId, position: usize) -> Option<&'a Param> {
        if let [typing] = self.context.declarations.own.get(&id)?.as_slice() {
            typing.params.get(position)
        } else {
            None
        }
    }

    /// `In` for an argument that has a value, and `Out` for a variable that has none yet.
    fn passed(&self, id: PredId, sites: &Sites, value: Value) -> Direction {
        let (Value::Term(term), terms) = (value, &sites.file.terms) else { return Direction::Either };
        let of_variable = |value| match sites.clause.head_argument(terms, value) {
            _ if sites.clause.is_new(value) => Direction::Out,
            Some((position, _)) => self.meant(id, position),
            None => Direction::In,
        };
        match sites.var(value) {
            Some(_) => of_variable(value),
            None if terms.children(term).iter().all(|&part| of_variable(Value::Term(part)) == Direction::In) => {
                Direction::In
            }
            None => Direction::Either,
        }
    }

    /// What a call usually gets at a position; `never` if nothing is known.
    fn wanted(&self, call: &Call, position: usize) -> Type {
        let declared = if let [typing] = call.typings { Some(&typing.params[position]) } else { None };
        match declared.map(|param| (&param.role, param.gives.as_ref().unwrap_or(&param.ty))) {
            Some((Role::Evaluated, _)) => Kinds::NUMBER.into(),
            Some((_, ty @ Type::Set(_))) => ty.truncated(1),
            _ => call.inferred.map_or(Type::never(), |id| self.arguments[id][position].ty.clone()),
        }
    }

    /// What a predicate usually gets at a position, as one of its clauses sees it.
    fn received(&self, id: PredId, position: usize) -> Type {
        let Parameter { ty, brought, .. } = &self.arguments[id][position];
        match self.declared(id, position).map(|param| &param.ty) {
            Some(declared @ Type::Set(_)) => declared.truncated(1),
            // The type of a single clause would only repeat that clause.
            _ if ty.is_never() || self.sites[id].len() == 1 => brought.clone(),
            _ => ty.clone(),
        }
    }

    /// What a value holds, by the narrowest of its chosen uses; `never` if nothing is known.
    fn held(&self, id: PredId, sites: &Sites, value: Value, is_chosen: impl Fn(&Use) -> bool) -> Type {
        let Some(var) = sites.var(value) else {
            return value.term().and_then(|term| sites.outline(term)).unwrap_or_else(Type::never);
        };
        let shown = sites.uses(var).filter(is_chosen).map(|used| match used {
            Use::Head(position) => self.received(id, position),
            Use::Argument(call, position) => self.wanted(call, position),
            Use::Evaluated(_) => Kinds::NUMBER.into(),
            Use::Tail(_) | Use::Collected { .. } => Kinds::LIST.into(),
            Use::Equal(other) => sites.outline(other).unwrap_or_else(Type::never),
        });
        let hierarchy = &self.context.declarations.hierarchy;
        shown.filter(|ty| !ty.says_nothing()).fold(Type::never(), |all, ty| {
            let met = hierarchy.meet(&all, &ty);
            if met.is_never() { hierarchy.join(&all, &ty) } else { met }
        })
    }
}
