//! Infers the types of predicates, callees first. Predicates that call each other are iterated to a fixed point.

use std::collections::BTreeSet;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use subsolve::Unknown;

use super::clause::{Checker, LARGEST, Mode, Outcome};
use super::goal::Lowered;
use super::lower::lower;
use super::modes::Flow;
use super::system::System;
use super::{Context, habits};
use crate::Report;
use crate::project::{FileId, Meta, PredId};
use crate::syntax::deeper;
use crate::types::Type;

/// A type that is still growing after this many rounds is given up for unknown.
const MOST_ROUNDS: u32 = 12;

/// What a call must be like to succeed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    pub args: Vec<Type>,
    /// The arguments that must be bound, a bit each.
    pub needs: u64,
    pub flow: Flow,
    pub returns: bool,
    /// Whether it may assign to arguments of terms.
    pub assigns: bool,
    /// Whether one of its clauses was reported.
    pub is_faulty: bool,
}

impl Summary {
    fn nothing(arity: u32) -> Summary {
        Summary { args: vec![Type::never(); arity as usize], needs: u64::MAX, returns: false, ..Summary::unknown(0) }
    }

    fn unknown(arity: u32) -> Summary {
        Summary {
            args: vec![Type::Unknown; arity as usize],
            needs: 0,
            flow: Flow::default(),
            returns: true,
            assigns: false,
            is_faulty: false,
        }
    }
}

#[derive(Default)]
pub struct Findings {
    /// By predicate.
    pub summaries: Vec<Summary>,
    pub reports: Vec<(FileId, Report)>,
    pub undecided: Vec<(FileId, Unknown)>,
}

pub fn check(context: Context) -> Findings {
    let program = context.program;
    let lower_all = |clauses| -> Vec<Lowered> { <[_]>::iter(clauses).map(|clause| lower(context, clause)).collect() };
    let inference = Inference {
        context,
        clauses: program.predicates.par_iter().map(|predicate| lower_all(&predicate.clauses)).collect(),
        summaries: program.predicates.iter().map(|_| OnceLock::new()).collect(),
        spent: program.files.iter().map(|_| AtomicU64::new(0)).collect(),
        done: AtomicUsize::new(0),
    };
    let mut parts: Vec<Findings> = Vec::new();
    let waves = inference.waves();
    for wave in &waves {
        parts.par_extend(wave.par_iter().map(|group| inference.group(group)));
    }
    parts.par_extend(program.loose.par_iter().map(|clause| {
        let (mut worker, clause) = (Worker::new(&inference), lower(context, clause));
        worker.check(&clause, None);
        clause.dismantle(&mut worker.findings.reports);
        worker.findings
    }));

    let Inference { clauses, summaries, .. } = inference;
    let mut all =
        Findings { summaries: summaries.into_iter().filter_map(OnceLock::into_inner).collect(), ..Findings::default() };
    let groups: Vec<&[PredId]> = waves.iter().flatten().map(Vec::as_slice).collect();
    all.reports = habits::check(context, &clauses, &all.summaries, &groups);
    clauses.into_iter().flatten().for_each(|clause| clause.dismantle(&mut all.reports));
    for part in parts {
        all.reports.extend(part.reports);
        all.undecided.extend(part.undecided);
    }
    all
}

struct Inference<'a> {
    context: Context<'a>,
    /// By predicate.
    clauses: Vec<Vec<Lowered<'a>>>,
    summaries: Vec<OnceLock<Summary>>,
    /// By file, in nanoseconds.
    spent: Vec<AtomicU64>,
    done: AtomicUsize,
}

impl Inference<'_> {
    fn callees(&self, id: PredId) -> impl Iterator<Item = PredId> {
        self.clauses[id].iter().flat_map(|clause| &clause.callees).copied()
    }

    /// Groups of predicates that call each other. A group calls only itself and those of earlier waves.
    fn waves(&self) -> Vec<Vec<Vec<PredId>>> {
        let mut graph = DiGraph::<(), ()>::new();
        self.clauses.iter().for_each(|_| _ = graph.add_node(()));
        for id in 0..self.clauses.len() {
            self.callees(id).for_each(|callee| _ = graph.add_edge(NodeIndex::new(id), NodeIndex::new(callee), ()));
        }
        let (mut waves, mut wave_after) = (Vec::<Vec<_>>::new(), vec![0; self.clauses.len()]);
        for group in kosaraju_scc(&graph) {
            let mut group: Vec<PredId> = group.into_iter().map(NodeIndex::index).collect();
            group.sort_unstable();
            let wave =
                group.iter().flat_map(|&id| self.callees(id)).map(|callee| wave_after[callee]).max().unwrap_or(0);
            group.iter().for_each(|&id| wave_after[id] = wave + 1);
            waves.resize_with(waves.len().max(wave + 1), Vec::new);
            waves[wave].push(group);
        }
        waves
    }

    fn group(&self, group: &[PredId]) -> Findings {
        let (program, mut worker) = (self.context.program, Worker::new(self));
        for &id in group {
            let arity = program.predicates[id].functor.arity;
            worker
                .growing
                .insert(id, if self.is_closed(id) { Summary::nothing(arity) } else { Summary::unknown(arity) });
        }
        if group.iter().any(|&id| self.callees(id).any(|callee| worker.growing.contains_key(&callee))) {
            worker.iterate(group);
        } else {
            for (id, clause) in group.iter().flat_map(|&id| self.clauses[id].iter().map(move |clause| (id, clause))) {
                let outcome = worker.check(clause, Some(id));
                worker.grow(id, &outcome.summary);
            }
        }
        for (id, mut summary) in worker.growing.drain() {
            if !summary.returns {
                summary = Summary { returns: false, ..Summary::unknown(summary.args.len() as u32) };
            }
            self.summaries[id].get_or_init(|| summary);
        }
        let done = self.done.fetch_add(group.len(), Ordering::Relaxed) + group.len();
        self.context.options.progress.inspect(|progress| progress(done, self.clauses.len()));
        worker.findings
    }

    /// Whether the clauses at hand are all that the predicate has.
    fn is_closed(&self, id: PredId) -> bool {
        let predicate = &self.context.program.predicates[id];
        !predicate.extensible
            && !predicate.clauses.is_empty()
            && !self.context.program.modules[predicate.module].partial
    }
}

struct Worker<'a, 'i> {
    inference: &'i Inference<'a>,
    system: System<'a>,
    /// The types so far of the group at hand.
    growing: FxHashMap<PredId, Summary>,
    findings: Findings,
}

impl<'a, 'i> Worker<'a, 'i> {
    fn new(inference: &'i Inference<'a>) -> Self {
        let system = System::new(&inference.context.declarations.hierarchy, &inference.context.program.atoms);
        Worker { inference, system, growing: FxHashMap::default(), findings: Findings::default() }
    }

    /// Starts from no success at all, and checks a clause again whenever the type of one of its callees has grown.
    fn iterate(&mut self, group: &[PredId]) {
        let inference = self.inference;
        let clauses: Vec<(PredId, &Lowered)> =
            group.iter().flat_map(|&id| inference.clauses[id].iter().map(move |clause| (id, clause))).collect();
        let mut callers: FxHashMap<PredId, Vec<usize>> = FxHashMap::default();
        for (index, (_, clause)) in clauses.iter().enumerate() {
            clause.callees.iter().for_each(|&callee| callers.entry(callee).or_default().push(index));
        }
        let mut is_doubtful = vec![false; clauses.len()];
        let mut rounds: FxHashMap<PredId, u32> = FxHashMap::default();
        let mut waiting: BTreeSet<usize> = (0..clauses.len()).collect();
        while !waiting.is_empty() {
            let mut grown = BTreeSet::new();
            let mut next = 0;
            while let Some(&index) = waiting.range(next..).next() {
                waiting.remove(&index);
                next = index + 1;
                let (id, clause) = clauses[index];
                let outcome = self.run(clause, Some(id), Mode { provisional: true, ..Mode::default() });
                is_doubtful[index] = outcome.conflicted || outcome.is_unsettled;
                if !self.grow(id, &outcome.summary) {
                    continue;
                }
                let rounds = rounds.entry(id).or_default();
                *rounds += u32::from(grown.insert(id));
                if *rounds > MOST_ROUNDS {
                    self.growing.insert(id, Summary::unknown(outcome.summary.args.len() as u32));
                }
                waiting.extend(callers.get(&id).into_iter().flatten());
            }
        }
        let strict = inference.context.options.strict;
        let mut is_faulty = false;
        for (&(id, clause), _) in clauses.iter().zip(&is_doubtful).filter(|(_, doubtful)| strict || **doubtful) {
            is_faulty |= self.check(clause, Some(id)).conflicted;
        }
        // What a faulty clause was meant to accept is not known, and its callers should not be blamed for it.
        if is_faulty {
            self.growing.values_mut().for_each(|summary| {
                *summary = Summary { is_faulty: true, ..Summary::unknown(summary.args.len() as u32) }
            });
        }
    }

    /// Adds a clause's summary to its predicate's, and says whether that changed.
    fn grow(&mut self, id: PredId, clause: &Summary) -> bool {
        let Context { program, declarations, .. } = self.inference.context;
        let so_far = self.growing.get_mut(&id).expect("the group's predicates were all entered");
        let mut grown = (clause.returns && !so_far.returns) || so_far.needs & !clause.needs != 0;
        so_far.returns |= clause.returns;
        grown |= clause.assigns && !so_far.assigns;
        let flow = so_far.flow | clause.flow;
        grown |= std::mem::replace(&mut so_far.flow, flow) != flow;
        so_far.needs &= clause.needs;
        so_far.assigns |= clause.assigns;
        so_far.is_faulty |= clause.is_faulty;
        for (position, (all, one)) in so_far.args.iter_mut().zip(&clause.args).enumerate() {
            // A meta-argument gets a `module:` prefix on its way in.
            let is_meta = program.predicates[id].meta.get(position).is_some_and(|&meta| meta != Meta::Plain);
            let joined = if is_meta && !one.is_never() { Type::Unknown } else { declarations.hierarchy.join(all, one) };
            let joined = joined.trimmed(LARGEST);
            grown |= joined != *all;
            *all = joined;
        }
        grown
    }

    /// Checks a clause whose callees' types are final, and explains its conflicts.
    fn check(&mut self, clause: &Lowered<'a>, of: Option<PredId>) -> Outcome {
        let mut outcome = self.run(clause, of, Mode::default());
        if outcome.conflicted {
            outcome = self.run(clause, of, Mode { explaining: true, ..Mode::default() });
        } else if self.inference.context.options.strict {
            let one_scope = Mode { one_scope: true, ..Mode::default() };
            if self.run(clause, of, one_scope).conflicted {
                outcome.reports = self.run(clause, of, Mode { explaining: true, ..one_scope }).reports;
            }
        }
        self.findings.reports.extend(outcome.reports.drain(..).map(|report| (clause.clause.file, report)));
        outcome
    }

    fn run(&mut self, clause: &Lowered<'a>, of: Option<PredId>, mode: Mode) -> Outcome {
        let Inference { context, summaries, spent, .. } = self.inference;
        let (file, started) = (clause.clause.file, Instant::now());
        let used = Duration::from_nanos(spent[file].load(Ordering::Relaxed));
        self.system.deadline =
            context.options.timeout.and_then(|limit| started.checked_add(limit.saturating_sub(used)));
        let growing = &self.growing;
        let summary = |id: PredId| summaries[id].get().unwrap_or_else(|| &growing[&id]);
        let declared = of.and_then(|id| {
            let predicate = &context.program.predicates[id];
            let is_typed = !context.declarations.untyped.contains(&(predicate.module, predicate.functor));
            Some((predicate.functor, context.declarations.own.get(&id).filter(|_| is_typed)?.as_slice()))
        });
        let mut outcome = deeper(|| Checker::new(*context, clause, &summary, &mut self.system, mode).run(declared));
        if let Some(why) = outcome.undecided.take() {
            (outcome.summary, outcome.conflicted) = (Summary::unknown(clause.head.len() as u32), false);
            self.findings.undecided.push((file, why));
        }
        spent[file].fetch_add(started.elapsed().as_nanos() as u64, Ordering::Relaxed);
        outcome
    }
}
