//! Finding the places where subtyping is used.
//!
//! Each use of subsumption is noted with its two types, which are then followed through every simplification. Where
//! they end up different, a compiler must insert a conversion. In a polymorphic function they may be its variables.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use subsolve::{Answer, Generalise, Simplify, Type, View};
use subsolve_source::Span;

use super::output::Values;
use super::{Checked, Checker, Stop};
use crate::Coercion;
use crate::print::{Printer, is_same, parts, variables};

#[derive(Default)]
pub(super) struct Sites {
    spans: Vec<Span>,
    /// Two for each span.
    types: Vec<Type>,
    /// The types of polymorphic names, whose variables must not be given values.
    held: Vec<Type>,
    /// For each top-level definition, where its spans end, and its own held types.
    definitions: Vec<(usize, Range<usize>)>,
    /// The span whose type an editor has asked for.
    probed: Option<usize>,
}

impl Sites {
    pub fn push(&mut self, span: Span, from: Type, to: Type) {
        self.spans.push(span);
        self.types.extend([from, to]);
    }

    /// Of several such places, the smallest counts.
    pub fn probe(&mut self, span: Span, ty: Type) {
        if self.probed.is_none_or(|at| span.range().len() < self.spans[at].range().len()) {
            self.probed = Some(self.spans.len());
            self.push(span, ty, ty);
        }
    }

    pub fn mark(&self) -> (usize, usize) {
        (self.types.len(), self.held.len())
    }

    /// Asks for the types since the mark, and those of the bound names, to be carried out of a level.
    pub fn lend(&self, (types, held): (usize, usize), bound: &[Type], options: &mut Generalise) {
        options.simplify = Simplify::BySubstitution;
        options.follow = [&self.types[types..], bound].concat();
        options.hold = self.held[held..].to_vec();
    }

    pub fn take_back(
        &mut self,
        (types, held): (usize, usize),
        options: &Generalise,
        is_polymorphic: bool,
        is_toplevel: bool,
    ) {
        let (followed, bound) = options.follow.split_at(self.types.len() - types);
        self.types[types..].copy_from_slice(followed);
        self.held[held..].copy_from_slice(&options.hold);
        let first = self.held.len();
        self.held.extend(bound.iter().filter(|_| is_polymorphic));
        self.definitions.extend(is_toplevel.then_some((self.spans.len(), first..self.held.len())));
    }
}

impl Checker<'_, '_> {
    pub(super) fn finish_coercions(&mut self) -> Checked<()> {
        let (Some(sites), Some(level)) = (&mut self.sites, self.outermost.take()) else { return Ok(()) };
        let mut options = Generalise::default();
        sites.lend((0, 0), &[], &mut options);
        options.discrete = self.known.is_discrete;
        self.solver.generalise_all(level, &[], &mut options, self.budget).map_err(Stop::Unknown)?;
        sites.take_back((0, 0), &options, false, false);
        let solution = match self.solver.solve(self.budget) {
            Answer::Sat(solution) => solution,
            Answer::Unsat(_) => return Err(Stop::Conflict),
            Answer::Unknown(why) => return Err(Stop::Unknown(why)),
        };
        let general = self.tied_to(&options.hold);
        let mut values = Values { solution, copies: FxHashMap::default(), recursions: Vec::new() };
        self.list_coercions(&mut values, |variable| general.contains(&variable))
    }

    /// The variables that constraints connect with those of these types.
    fn tied_to(&self, types: &[Type]) -> FxHashSet<Type> {
        let groups: Vec<Vec<Type>> =
            self.solver.constraints().map(|(low, high, _)| variables(&self.solver, [low, high])).collect();
        let mut groups_of: FxHashMap<Type, Vec<usize>> = FxHashMap::default();
        for (index, group) in groups.iter().enumerate() {
            group.iter().for_each(|&variable| groups_of.entry(variable).or_default().push(index));
        }
        let (mut todo, mut tied) = (variables(&self.solver, types.iter().copied()), FxHashSet::default());
        while let Some(variable) = todo.pop() {
            tied.insert(variable);
            todo.extend(groups_of.remove(&variable).into_iter().flatten().flat_map(|index| &groups[index]));
        }
        tied
    }

    /// Variables take their values from the solution, except the `general` ones.
    pub(super) fn list_coercions(&mut self, values: &mut Values, general: impl Fn(Type) -> bool) -> Checked<()> {
        let Some(mut sites) = self.sites.take() else { return Ok(()) };
        let mut settled = FxHashMap::default();
        for ty in &mut sites.types {
            *ty = self.settle(*ty, values, &general, &mut settled)?;
        }
        let (mut coercions, mut start, mut probed) = (Vec::new(), 0, None);
        for (end, held) in sites.definitions.iter().cloned().chain([(sites.spans.len(), 0..0)]) {
            let mut notation = self.notation();
            notation.recursions.extend(values.recursions.iter().copied());
            let mut printer = notation.printer();
            // The variables get the names that they have in the definition's type.
            sites.held[held].iter().for_each(|&ty| _ = printer.print(ty));
            for at in std::mem::replace(&mut start, end)..end {
                let (from, to) = (sites.types[2 * at], sites.types[2 * at + 1]);
                if self.budget.is_cancelled() {
                    return Err(Stop::Unknown(subsolve::Unknown::Cancelled));
                } else if sites.probed == Some(at) {
                    probed = Some((sites.spans[at], self.with_constraints(from, &mut printer)));
                } else if !is_same(&self.solver, from, to) {
                    coercions.push(Coercion {
                        span: sites.spans[at],
                        from: printer.print(from),
                        to: printer.print(to),
                    });
                }
            }
        }
        coercions.sort_by_key(|coercion| coercion.span);
        self.coercions = Some(coercions);
        self.known.probe.iter_mut().for_each(|probe| probe.ty = probed.take());
        Ok(())
    }

    /// A type, and what its variables must satisfy.
    fn with_constraints(&self, ty: Type, printer: &mut Printer) -> String {
        let (tied, text) = (self.tied_to(&[ty]), printer.print(ty));
        let is_tied = |low, high| variables(&self.solver, [low, high]).iter().any(|it| tied.contains(it));
        let constraints = self.solver.constraints().filter(|&(low, high, _)| is_tied(low, high));
        let mut shown: Vec<String> =
            constraints.map(|(low, high, _)| format!("{} <: {}", printer.print(low), printer.print(high))).collect();
        shown.sort_unstable();
        shown.dedup();
        if shown.is_empty() { text } else { format!("{text} where {}", shown.join(", ")) }
    }

    fn settle(
        &mut self,
        ty: Type,
        values: &mut Values,
        general: &impl Fn(Type) -> bool,
        settled: &mut FxHashMap<Type, Type>,
    ) -> Checked<Type> {
        if let Some(&known) = settled.get(&ty) {
            return Ok(known);
        }
        let value = if self.solver.view(ty) == View::Variable {
            if general(ty) { ty } else { self.value_of(ty, values)? }
        } else {
            let old = parts(self.solver.view(ty));
            let new: Vec<Type> = self
                .nested(|checker| old.iter().map(|&part| checker.settle(part, values, general, settled)).collect())?;
            // The solution has this type too, with the same outermost layer.
            match values.solution.get(ty).filter(|_| new != old) {
                Some(node) => self.rebuild(values.solution.view(node), new),
                None => ty,
            }
        };
        settled.insert(ty, value);
        Ok(value)
    }
}
