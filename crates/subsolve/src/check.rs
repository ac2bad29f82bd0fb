//! The checker that every solution passes. It is the definition of subtyping, and shares no logic with the engines.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::budget::{Meter, Metered};
use crate::handle::Id;
use crate::head::{Features, Head, Variance, Way};
use crate::signature::Signature;
use crate::system::{Model, System};
use crate::terms::{Arg, Args, Terms, field_among};

/// What is wrong with a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// A type is recursive, and must be finite.
    Infinite,
    /// A value is no type that a variable may be; the text says why.
    Value(&'static str),
    /// This constraint does not hold.
    Constraint(usize),
}

/// Holds the model's values of the variables against every constraint. Fills in its values of the other types.
pub(crate) fn check(system: &System, model: &mut Model, meter: &Meter) -> Metered<Result<(), Fault>> {
    meter.tick(system.terms.size())?;
    if let Err(fault) = check_values(system, model) {
        return Ok(Err(fault));
    }
    let mut args = Args::new();
    for ty in system.terms.all() {
        let Some(head) = system.terms.head(ty) else { continue };
        args.clear();
        args.extend(system.terms.args(ty).iter().map(|arg| Arg { ty: arg.ty.through(&model.values), ..*arg }));
        model.values[ty.index()] = model.graph.shared_sorted(head, &mut args);
    }
    let mut comparison = Comparison::new(system.signature);
    for (index, &(low, high)) in system.pairs.iter().enumerate() {
        if !comparison.holds(&mut model.graph, low.through(&model.values), high.through(&model.values), meter)? {
            return Ok(Err(Fault::Constraint(index)));
        }
    }
    Ok(Ok(()))
}

fn check_values(system: &System, model: &Model) -> Result<(), Fault> {
    let (graph, signature, rules) = (&model.graph, system.signature, system.rules);
    if !rules.recursive && !is_acyclic(graph, |_, _| true) {
        return Err(Fault::Infinite);
    }
    let is_plain = |ty: Id| graph.features(ty).without(Features::VARIABLES).is_empty();
    let is_plain_constant = |ty: Id| ty.constant().is_none() || is_plain(ty);
    if (rules.written | signature.features()).is_empty()
        && !signature.rigid_facts().has_scopes
        && graph.all().all(|ty| is_plain(ty) && graph.args(ty).iter().all(|arg| is_plain_constant(arg.ty)))
        && system.terms.variables().all(|variable| is_plain_constant(model.values[variable.index()]))
    {
        return Ok(());
    }
    let is_exposed =
        |head: Head, at: usize| head.has_members() || (head.is_alias() && signature.layer.alias(head).uses[at].exposed);
    if !is_acyclic(graph, is_exposed) {
        return Err(Fault::Value("a type reaches itself outside any constructor"));
    }
    // The oldest variable comes first, and it is the one that the fewest rigid variables are in scope for.
    let mut seen = FxHashSet::default();
    for variable in system.terms.variables_by_age() {
        let mut todo = vec![(model.values[variable.index()], false)];
        while let Some((ty, is_at_invariant_label)) = todo.pop() {
            let Some(head) = graph.head(ty) else { continue };
            let is_new = seen.insert(ty);
            if is_new && !signature.own_features(graph, ty).without(rules.allowed()).is_empty() {
                return Err(Fault::Value("a value holds a kind of type that no variable may be here"));
            } else if head.is_wildcard() && !is_at_invariant_label {
                return Err(Fault::Value("a wildcard is not at an invariant label"));
            } else if signature.rigid(head).is_some_and(|rigid| system.terms.age(variable) < rigid.scope) {
                return Err(Fault::Value("a rigid variable escapes its scope"));
            } else if is_new {
                let is_open = |arg: &Arg| head.is_declared() && !head.is_family() && arg.label.is_invariant();
                todo.extend(graph.args(ty).iter().map(|arg| (arg.ty, is_open(arg))));
            }
        }
    }
    Ok(())
}

/// Whether no cycle runs through only the arguments that count, which are given by head and position.
fn is_acyclic(graph: &Terms, counts: impl Fn(Head, usize) -> bool + Copy) -> bool {
    let children = |ty: Id| {
        let counted = graph
            .args(ty)
            .iter()
            .enumerate()
            .filter(move |&(at, _)| graph.head(ty).is_some_and(|head| counts(head, at)));
        counted.filter_map(|(_, arg)| arg.ty.slot())
    };
    if graph.all().all(|ty| children(ty).all(|child| child < ty.index())) {
        return true;
    }
    let mut parents = vec![0u32; graph.len()];
    graph.all().flat_map(children).for_each(|child| parents[child] += 1);
    let mut unreferenced: Vec<Id> = graph.all().filter(|ty| parents[ty.index()] == 0).collect();
    let mut removed = 0;
    while let Some(ty) = unreferenced.pop() {
        removed += 1;
        for child in children(ty) {
            parents[child] -= 1;
            unreferenced.extend((parents[child] == 0).then_some(Id::at(child)));
        }
    }
    removed == graph.len()
}

type Pair = (Id, Id);

/// How a pair follows from its premises.
#[derive(Clone, Copy, PartialEq)]
enum Needs {
    All,
    Any,
}

/// A pair that is assumed to hold until its premises fail.
struct Goal {
    needs: Needs,
    /// Of a choice, those that have not failed. The last is being relied on.
    premises: Vec<Pair>,
    failed: bool,
    users: Vec<usize>,
}

/// The greatest relation that the subtyping rules allow. A variable is a type of which nothing is known.
pub(crate) struct Comparison<'a> {
    signature: &'a Signature,
    assumed: FxHashSet<Pair>,
    todo: Vec<Pair>,
    goals: IndexMap<Pair, Goal, FxBuildHasher>,
}

impl<'a> Comparison<'a> {
    pub fn new(signature: &'a Signature) -> Comparison<'a> {
        Comparison { signature, assumed: FxHashSet::default(), todo: Vec::new(), goals: IndexMap::default() }
    }

    #[inline]
    pub fn holds(&mut self, graph: &mut Terms, low: Id, high: Id, meter: &Meter) -> Metered<bool> {
        let mut next = (low != high).then_some((low, high));
        while let Some(pair) = next {
            meter.tick(1)?;
            let (before, is_flat) = (self.todo.len(), pair.1.constant().is_some_and(Head::is_declared));
            let is_new = (is_flat && pair.0.constant().is_some_and(Head::is_declared)) || self.assumed.insert(pair);
            if is_new && premises(self.signature, graph, pair, &mut self.todo) == Needs::Any {
                let has_choice = self.todo.drain(before..).len() > 0;
                if !has_choice || !self.holds_by_some_choice(graph, pair, meter)? {
                    // What was assumed on the way may have rested on this pair.
                    (self.assumed, self.todo) = Default::default();
                    return Ok(false);
                }
            }
            next = self.todo.pop();
        }
        Ok(true)
    }

    /// Only failure is ever concluded, so what has not failed when nothing is left to do holds.
    fn holds_by_some_choice(&mut self, graph: &mut Terms, root: Pair, meter: &Meter) -> Metered<bool> {
        // A pair that is asked for, and the goal that relies on it.
        let mut asked: Vec<(Pair, Option<usize>)> = vec![(root, None)];
        while let Some((pair, user)) = asked.pop() {
            meter.tick(2)?;
            let at = self.goals.get_index_of(&pair).unwrap_or(self.goals.len());
            if at == self.goals.len() {
                let mut found = Vec::new();
                let needs = premises(self.signature, graph, pair, &mut found);
                let relied_on = if needs == Needs::All { &found[..] } else { &found[found.len().saturating_sub(1)..] };
                asked.extend(relied_on.iter().map(|&premise| (premise, Some(at))));
                let failed = needs == Needs::Any && found.is_empty();
                self.goals.insert(pair, Goal { needs, premises: found, failed, users: Vec::new() });
            }
            self.goals[at].users.extend(user);
            let mut fallen = if self.goals[at].failed { vec![at] } else { Vec::new() };
            while let Some(at) = fallen.pop() {
                for user in std::mem::take(&mut self.goals[at].users) {
                    let goal = &mut self.goals[user];
                    goal.premises.pop();
                    match goal.premises.last().filter(|_| goal.needs == Needs::Any) {
                        Some(&next) => asked.push((next, Some(user))),
                        None => fallen.extend((!std::mem::replace(&mut goal.failed, true)).then_some(user)),
                    }
                }
            }
        }
        Ok(!self.goals[&root].failed)
    }
}

/// The rules. Adds the premises of `low <: high` to `out`; a pair that fails needs any of none.
#[inline]
fn premises(signature: &Signature, graph: &mut Terms, (low, high): Pair, out: &mut Vec<Pair>) -> Needs {
    let (low, high) = (signature.unfolded(graph, low), signature.unfolded(graph, high));
    if low == high || low == Id::HOLE || high == Id::HOLE {
        return Needs::All;
    }
    let (low_head, high_head) = (graph.head(low), graph.head(high));
    if let (Some(own), Some(wanted)) = (low_head.and_then(Head::in_order), high_head.and_then(Head::in_order)) {
        let before = out.len();
        if signature.layer.is_below(own, wanted) && fit(signature, graph, (low, high), (own, wanted), out) {
            return Needs::All;
        }
        out.truncate(before);
        return Needs::Any;
    }
    let members = |ty: Id| graph.args(ty).iter().map(|arg| arg.ty);
    if low_head == Some(Head::UNION) {
        out.extend(members(low).map(|member| (member, high)));
        return Needs::All;
    }
    if high_head == Some(Head::INTERSECTION) {
        out.extend(members(high).map(|member| (low, member)));
        return Needs::All;
    }
    let is_extreme = |head: Option<Head>, way| head.is_some() && head == signature.extreme(way);
    if is_extreme(low_head, Way::Down)
        || is_extreme(high_head, Way::Up)
        || (low_head == high_head && low_head.is_some_and(Head::is_rigid))
        || (high_head == Some(Head::UNION) && graph.has_member(high, low))
        || (low_head == Some(Head::INTERSECTION) && graph.has_member(low, high))
    {
        return Needs::All;
    }
    // Whitman's condition.
    let mut parts = |ty: Id, operator: Head, kind: Head, way: Way| match graph.head(ty) {
        Some(head) if head == operator => graph.args(ty).iter().map(|arg| arg.ty).collect(),
        Some(Head::CAPTURE) => graph.bound_of_capture(ty, kind).into_iter().collect(),
        Some(head) if head.is_rigid() => signature.bounds_of_rigid(graph, head, way),
        _ => Default::default(),
    };
    out.extend(parts(low, Head::INTERSECTION, Head::EXTENDS, Way::Up).into_iter().map(|part| (part, high)));
    out.extend(parts(high, Head::UNION, Head::SUPER, Way::Down).into_iter().map(|part| (low, part)));
    Needs::Any
}

/// The rule for two constructors whose heads are ordered.
#[inline]
fn fit(
    signature: &Signature,
    graph: &mut Terms,
    (low, high): Pair,
    (own, wanted): (Head, Head),
    out: &mut Vec<Pair>,
) -> bool {
    if high.constant().is_some() {
        return true;
    }
    // Records, variants and tuples hold no wildcards.
    let mut seen = (!own.is_family()).then(|| graph.captured_args(low, high));
    // A constructor that stands without its arguments, as a bound may, has a hole for each.
    if own != wanted || low.constant().is_some() {
        let args = seen.unwrap_or_else(|| graph.args(low).into());
        let Some(view) = signature.args_as(graph, (own, &args), wanted) else { return true };
        seen = Some(view);
    }
    let (lows, highs) = (seen.as_deref().unwrap_or(graph.args(low)), graph.args(high));
    let mut ask = |below: Id, variance: Variance, above: Id| {
        out.extend((below != above && variance != Variance::Contra).then_some((below, above)));
        out.extend((below != above && variance != Variance::Co).then_some((above, below)));
        true
    };
    match wanted {
        Head::RECORD => {
            let [is_exact, wants_exact] = [low, high].map(|ty| graph.head(ty) == Some(Head::EXACT_RECORD));
            let hides_none = || is_exact && lows.iter().all(|below| field_among(highs, below.label).is_some());
            let has = |&Arg { label, ty }: &Arg| match field_among(lows, label) {
                None => is_exact && label.is_optional() && !label.is_mutable(),
                Some(below) if label.is_mutable() => below.label == label && ask(below.ty, Variance::Invariant, ty),
                Some(below) => (label.is_optional() || !below.label.is_optional()) && ask(below.ty, Variance::Co, ty),
            };
            (!wants_exact || hides_none()) && highs.iter().all(has)
        }
        Head::VARIANT => lows
            .iter()
            .all(|below| field_among(highs, below.label).is_some_and(|above| ask(below.ty, Variance::Co, above.ty))),
        _ => {
            let argument = |(below, above): (&Arg, &Arg)| match graph.head(above.ty) {
                Some(Head::EXTENDS) => ask(below.ty, Variance::Co, graph.args(above.ty)[0].ty),
                Some(Head::SUPER) => ask(below.ty, Variance::Contra, graph.args(above.ty)[0].ty),
                Some(Head::ANY) => true,
                _ => ask(below.ty, above.label.variance(), above.ty),
            };
            lows.len() == highs.len() && lows.iter().zip(highs).all(argument)
        }
    }
}
