//! Giving one choice of cases after another to the core. Each refutation rules out the cases that it has used.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::cases::{Cases, Expansion};
use super::{Instance, lemmas, matches};
use crate::budget::{Meter, Metered, Unknown};
use crate::check::check;
use crate::closure::{Closure, Propagator, Purpose};
use crate::engine;
use crate::exact::sat::Lit;
use crate::handle::Id;
use crate::shrink::{Core, SHRINKING_STEPS, locate};
use crate::system::{Model, Refutation, System, Verdict};

/// Type variables are tried first, and in a chain of `let`s that must be ground each round rules out only one. So
/// after this many, every other round tries ground types first.
const GENERAL_ROUNDS: u32 = 6;
/// How many choices may be passed over that are neither solved nor refuted.
const MOST_DOUBTS: u32 = 8;
const UNDECIDED: Unknown =
    Unknown::Limit("with `instance`, only finite types over a structural order can be searched in full");

pub(super) struct Refinement<'a> {
    pub system: &'a System<'a>,
    pub instances: &'a [Instance],
    pub cases: Cases<'a>,
    pub doubts: u32,
    pub last_step: u64,
    pub meter: &'a Meter,
}

/// What the core makes of one choice of cases.
enum Trial {
    Solved(Verdict),
    /// Lists of cases that cannot hold together.
    Refuted(Vec<Vec<Lit>>),
    Open,
}

impl Refinement<'_> {
    /// Looks for a solution that is at most `most_growth` levels larger than the shapes. It can be called again.
    ///
    /// The equations of a term on the frontier are a relaxation. So if all choices are refuted there is no solution,
    /// and if only those with such a term are left, some of them must get parts.
    pub fn run(&mut self, most_growth: u32) -> Metered<Verdict> {
        let mut rounds = 0;
        while self.doubts < MOST_DOUBTS {
            let Cases { sat, frontier, are_exhaustive, .. } = &mut self.cases;
            let is_whole = sat.solve(&frontier.keys().map(|&term| !term).collect::<Vec<_>>())?;
            let in_the_way = if is_whole { Vec::new() } else { sat.failed() };
            if !is_whole && !sat.solve(&[])? {
                return (*are_exhaustive && self.doubts == 0).then(|| Verdict::of(self.system, None)).ok_or(UNDECIDED);
            }
            let is_ground_first = rounds >= GENERAL_ROUNDS && rounds % 2 == 1;
            let Some(mut expansion) = self.cases.expand(is_ground_first, self.meter)? else { continue };
            if rounds > 0 {
                lemmas::add(&mut expansion, self.cases.sat.truth, self.meter)?;
            }
            rounds += 1;
            match self.attempt(&expansion, is_whole)? {
                Trial::Solved(verdict) => return Ok(verdict),
                Trial::Refuted(no_goods) => no_goods.into_iter().for_each(|cases| self.rule_out(cases)),
                Trial::Open if is_whole => {
                    self.doubts += 1;
                    self.rule_out(expansion.reasons);
                }
                Trial::Open => self.grow(in_the_way, &expansion, most_growth)?,
            }
        }
        Err(UNDECIDED)
    }

    fn rule_out(&mut self, cases: Vec<Lit>) {
        self.cases.sat.add(cases.into_iter().map(|case| !case));
    }

    /// Every solution has a term that is in the way. Growing the oldest term of this choice too is for fairness: it
    /// keeps one endless branch from hiding a refutation in another.
    fn grow(&mut self, in_the_way: Vec<Lit>, expansion: &Expansion, most_growth: u32) -> Metered<()> {
        let (frontier, chosen) = (&mut self.cases.frontier, expansion.reasons.iter().collect::<FxHashSet<_>>());
        let oldest = frontier.keys().copied().find(|term| chosen.contains(term));
        let grown: FxHashSet<Lit> = in_the_way.into_iter().map(|absent| !absent).chain(oldest).collect();
        if frontier.iter().any(|(term, &growth)| growth >= most_growth && grown.contains(term)) {
            return Err(Unknown::Limit("ever larger types fit the instances in part; perhaps only infinite ones fit"));
        }
        frontier.retain(|term, _| !grown.contains(term));
        Ok(())
    }

    /// Type variables are rigid for the core. Scopes keep them out of ground types, but the exact procedures know no
    /// scopes, so those are tried only if a solution without them is no good.
    fn attempt(&self, expansion: &Expansion, is_whole: bool) -> Metered<Trial> {
        let has_own_scopes = self.system.signature.rigid_facts().has_scopes;
        let may_escape = !has_own_scopes && !expansion.variables.is_empty() && !expansion.ground.is_empty();
        for scope in 0..=u32::from(may_escape) {
            let mut signature = self.system.signature.clone();
            let rigids: Vec<Id> = expansion.variables.iter().map(|_| signature.push_any_type(scope).into()).collect();
            let mut system = System { signature: &signature, ..expansion.system.clone() };
            let pins = expansion.variables.iter().zip(&rigids).flat_map(|(&a, &b)| [(a, b), (b, a)]);
            system.pairs.to_mut().splice(..0, pins);
            if scope > 0 {
                let mut ages = vec![scope; system.terms.len()];
                expansion.ground.iter().for_each(|variable| ages[variable.index()] = 0);
                system.terms.to_mut().extras().ages = ages;
            }
            let reason = |pair: u32| (pair as usize).checked_sub(2 * rigids.len()).map(|at| expansion.reasons[at]);
            let case_of = |pair| reason(pair).filter(|&case| case != self.cases.sat.truth);
            let steps = self.last_step.saturating_sub(self.meter.used());
            match self.meter.within(steps, |meter| decide(&system, meter))?.ok_or(UNDECIDED)? {
                Verdict::Unsat(refutation) => {
                    return self.no_goods(&system, refutation, case_of).map(Trial::Refuted);
                }
                Verdict::Omitted if is_whole => return Ok(Trial::Solved(Verdict::Omitted)),
                Verdict::Sat(model) => {
                    if let Some(model) = self.checked(model, &rigids)? {
                        return Ok(Trial::Solved(Verdict::Sat(model)));
                    }
                }
                Verdict::Omitted => break,
            }
        }
        Ok(Trial::Open)
    }

    /// One pass of propagation finds many conflicts. Failing that, the refutation is shrunk to the cases that it needs.
    fn no_goods(
        &self,
        system: &System,
        refutation: Refutation,
        case_of: impl Fn(u32) -> Option<Lit>,
    ) -> Metered<Vec<Vec<Lit>>> {
        let (terms, mut cores) = (system.terms.clone().into_owned(), Vec::new());
        let mut propagator = Propagator::new(system.signature, system.rules, terms, Closure::new(Purpose::Check));
        while let Some(used) = propagator.next_conflict(&system.pairs, self.meter)? {
            cores.push(used);
        }
        if cores.is_empty() {
            let mut core = Core { constraints: locate(system, refutation, self.meter, decide), minimal: true };
            core.constraints.sort_unstable();
            let mut units = IndexMap::<Lit, Vec<u32>, FxBuildHasher>::default();
            for (case, pair) in core.constraints.iter().filter_map(|&pair| Some((case_of(pair)?, pair))) {
                units.entry(case).or_default().push(pair);
            }
            let refute = |rest: &[u32], meter: &Meter| crate::shrink::refute(system, rest, meter, decide);
            core.shrink(units.into_values().collect(), (self.meter, SHRINKING_STEPS), refute);
            cores.push(core.constraints);
        }
        Ok(cores.into_iter().map(|core| core.into_iter().filter_map(&case_of).collect()).collect())
    }

    /// The model with a type variable for each of these rigid ones, if the checker accepts it.
    fn checked(&self, model: Model, rigids: &[Id]) -> Metered<Option<Model>> {
        let Model { mut graph, mut values, .. } = model.minimised();
        let variables: FxHashMap<Id, Id> = rigids.iter().map(|&rigid| (rigid, graph.variable())).collect();
        let free = |ty: &mut Id| *ty = variables.get(ty).copied().unwrap_or(*ty);
        graph.all().for_each(|ty| graph.args_mut(ty).iter_mut().for_each(|arg| free(&mut arg.ty)));
        values.truncate(self.system.terms.len());
        values.iter_mut().for_each(free);
        let mut model = Model::new(values, graph).minimised();
        let holds = check(self.system, &mut model, self.meter)?.is_ok();
        Ok((holds && self.instances.chunk_by(|a, b| a.pair == b.pair).all(|images| matches(&model, images)))
            .then_some(model))
    }
}

pub(super) fn decide(system: &System, meter: &Meter) -> Metered<Verdict> {
    Ok(engine::decide(system, &[], meter)?.0)
}
