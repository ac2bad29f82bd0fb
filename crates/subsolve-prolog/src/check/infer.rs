//! Infers the types of predicates, callees first. Predicates that call each other are iterated to a fixed point.

use std::collections::BTreeSet;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use subsolve::Unknown;

use super::aliases::Aliases;
use super::certainty::Certainty;
use super::clause::{Checker, LARGEST, Mode, Outcome};
use super::goal::{Lowered, Mention, Referent};
use super::lower::lower;
use super::modes::Flow;
use super::system::System;
use super::{Context, built_ins, format, grading, lints, undefined};
use crate::project::{Cause, FileId, Meta, Place, PredId, Predicate};
use crate::syntax::deeper;
use crate::types::Type;
use crate::{Report, Rule};

/// A type that is still growing after this many rounds is given up for unknown.
const MOST_ROUNDS: u32 = 12;

/// What a call must be like to succeed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    pub args: Vec<Type>,
    /// The arguments that must be bound, a bit each.
    pub needs: u64,
    pub aliases: Aliases,
    pub flow: Flow,
    pub returns: bool,
    /// Whether it may assign to arguments of terms.
    pub assigns: bool,
    /// Whether one of its clauses was reported.
    pub is_faulty: bool,
}

impl Summary {
    fn nothing(arity: u32) -> Summary {
        Summary {
            args: vec![Type::never(); arity as usize],
            needs: u64::MAX,
            aliases: Aliases::ALL,
            returns: false,
            ..Summary::unknown(0)
        }
    }

    fn unknown(arity: u32) -> Summary {
        Summary {
            args: vec![Type::Unknown; arity as usize],
            needs: 0,
            aliases: Aliases::NONE,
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
    pub mentions: Vec<(FileId, Mention)>,
    pub reductions: Vec<(Place, Cause)>,
}

/// What one thread has found: the reports are by clause, and have no final rule yet.
#[derive(Default)]
struct Part<'a, 'i> {
    reports: Vec<(&'i Lowered<'a>, Vec<Report>)>,
    undecided: Vec<(FileId, Unknown)>,
}

pub fn check(context: Context) -> Findings {
    let (program, given) = (context.program, context.given);
    let lower_all = |clauses| -> Vec<Lowered> { <[_]>::iter(clauses).map(|clause| lower(context, clause)).collect() };
    let loose: Vec<Lowered> =
        program.loose.par_iter().filter(|it| it.file < given).map(|it| lower(context, it)).collect();
    let inference = Inference {
        context,
        clauses: program.predicates.par_iter().map(|predicate| lower_all(&predicate.clauses)).collect(),
        summaries: program.predicates.iter().map(|_| OnceLock::new()).collect(),
        spent: program.files.iter().map(|_| AtomicU64::new(0)).collect(),
        done: AtomicUsize::new(0),
    };
    let (mut parts, waves, is_needed) = (Vec::new(), inference.waves(), inference.needed(&loose));
    for wave in &waves {
        parts.par_extend(wave.par_iter().map(|group| inference.group(group, is_needed[group[0]])));
    }
    parts.par_extend(loose.par_iter().map(|clause| {
        let mut worker = Worker::new(&inference);
        worker.check(clause, None);
        worker.found
    }));

    let summaries = inference.summaries.iter().filter_map(OnceLock::get).cloned().collect();
    let mut all = Findings { summaries, ..Findings::default() };
    let groups: Vec<&[PredId]> = waves.iter().flatten().map(Vec::as_slice).collect();
    let is_called = inference.called(&loose);
    all.reports = lints::check(context, &inference.clauses, &is_called, &all.summaries, &groups);
    all.reports.extend(built_ins::clauses(context));
    let own = || inference.clauses.iter().flatten().chain(&loose).filter(|it| it.clause.file < given);
    let mut by_clause: Vec<_> = own().filter(|it| !it.reports.is_empty()).map(|it| (it, it.reports.clone())).collect();
    for part in parts {
        by_clause.extend(part.reports);
        all.undecided.extend(part.undecided);
    }
    let mut certainty = Certainty::new(context, &inference.clauses);
    for (clause, mut reports) in by_clause {
        grading::grade(&mut certainty, clause, &mut reports);
        all.reports.extend(reports.into_iter().map(|report| (clause.clause.file, report)));
    }
    all.mentions.extend(own().flat_map(|it| it.mentions.iter().map(|&mention| (it.clause.file, mention))));
    for (id, predicate) in program.predicates.iter().enumerate().filter(|_| context.options.references) {
        let head = |term| Mention { term, functor: predicate.functor, referent: Referent::Defined(id) };
        all.mentions.extend(predicate.clauses.iter().filter(|it| it.file < given).map(|it| (it.file, head(it.head))));
    }
    let mut unresolved = vec![Vec::new(); given];
    own().for_each(|clause| unresolved[clause.clause.file].extend_from_slice(&clause.unresolved));
    // Code that nothing reaches is no evidence that what it calls exists.
    let live = inference.clauses.iter().zip(&is_called).filter(|(_, is_called)| **is_called).flat_map(|(all, _)| all);
    let calls = live.flat_map(|clause| &clause.unresolved);
    let borrowed = calls
        .filter(|call| program.modules[call.module].gaps.passes_on_a_missing_file)
        .map(|call| call.functor)
        .collect();
    all.reports.par_extend(unresolved.par_iter().enumerate().flat_map_iter(|(file, calls)| {
        let messages = format::in_messages(&program.files[file], &program.atoms);
        undefined::reports(context, file, calls, &borrowed)
            .into_iter()
            .chain(messages)
            .map(move |report| (file, report))
    }));
    inference.clauses.into_iter().flatten().chain(loose).for_each(Lowered::dismantle);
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

impl<'a> Inference<'a> {
    /// By predicate: whether the given files have it or call it, however indirectly.
    fn needed(&self, loose: &[Lowered]) -> Vec<bool> {
        let is_given = |&id: &PredId| self.clauses[id].iter().any(|it| it.clause.file < self.context.given);
        let called = loose.iter().flat_map(|clause| &clause.callees).copied();
        let mut rest: Vec<PredId> = (0..self.clauses.len()).filter(is_given).chain(called).collect();
        let mut is_needed = vec![false; self.clauses.len()];
        while let Some(id) = rest.pop() {
            if !std::mem::replace(&mut is_needed[id], true) {
                rest.extend(self.callees(id));
            }
        }
        is_needed
    }

    /// By predicate: whether another one or a directive calls it, or it is exported or open to others.
    fn called(&self, loose: &[Lowered]) -> Vec<bool> {
        let program = self.context.program;
        let (mut is_called, mut unresolved) = (vec![false; self.clauses.len()], FxHashSet::default());
        let owned =
            self.clauses.iter().enumerate().flat_map(|(id, all)| all.iter().map(move |clause| (Some(id), clause)));
        for (owner, clause) in owned.chain(loose.iter().map(|clause| (None, clause))) {
            clause.callees.iter().filter(|&&id| Some(id) != owner).for_each(|&id| is_called[id] = true);
            unresolved.extend(clause.unresolved.iter().map(|call| call.functor));
        }
        for (file, &module) in program.files.iter().zip(&program.module_of) {
            file.exported().filter_map(|functor| program.defined(module, functor)).for_each(|id| is_called[id] = true);
        }
        let is_open = |it: &Predicate| it.extensible || unresolved.contains(&it.functor);
        is_called.into_iter().zip(&program.predicates).map(|(is_called, it)| is_called || is_open(it)).collect()
    }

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

    fn group(&self, group: &[PredId], is_needed: bool) -> Part<'a, '_> {
        let (program, done) = (self.context.program, self.done.fetch_add(group.len(), Ordering::Relaxed));
        self.context.options.progress.inspect(|progress| progress(done + group.len(), self.clauses.len()));
        let arity = |id: PredId| program.predicates[id].functor.arity;
        if !is_needed {
            group.iter().for_each(|&id| _ = self.summaries[id].set(Summary::unknown(arity(id))));
            return Part::default();
        }
        let mut worker = Worker::new(self);
        for &id in group {
            let start = if self.is_closed(id) { Summary::nothing } else { Summary::unknown };
            worker.growing.insert(id, start(arity(id)));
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
        for (id, clause) in group.iter().flat_map(|&id| self.clauses[id].iter().map(move |clause| (id, clause))) {
            worker.check_comments(clause, id);
        }
        worker.found
    }

    /// Whether the clauses at hand are all that the predicate has.
    fn is_closed(&self, id: PredId) -> bool {
        let predicate = &self.context.program.predicates[id];
        let is_whole = |clause: &crate::project::Clause| !self.context.program.files[clause.file].is_cut_short;
        !predicate.extensible && predicate.clauses.last().is_some_and(is_whole)
    }
}

struct Worker<'a, 'i> {
    inference: &'i Inference<'a>,
    system: System<'a>,
    /// The types so far of the group at hand.
    growing: FxHashMap<PredId, Summary>,
    found: Part<'a, 'i>,
}

impl<'a, 'i> Worker<'a, 'i> {
    fn new(inference: &'i Inference<'a>) -> Self {
        let system = System::new(&inference.context.declarations.hierarchy, &inference.context.program.atoms);
        Worker { inference, system, growing: FxHashMap::default(), found: Part::default() }
    }

    /// Starts from no success at all, and checks a clause again whenever the type of one of its callees has grown.
    fn iterate(&mut self, group: &[PredId]) {
        let inference = self.inference;
        let clauses: Vec<(PredId, &'i Lowered<'a>)> =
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
        let aliases = so_far.aliases & clause.aliases;
        grown |= std::mem::replace(&mut so_far.aliases, aliases) != aliases;
        so_far.needs &= clause.needs;
        so_far.assigns |= clause.assigns;
        so_far.is_faulty |= clause.is_faulty;
        for (position, (all, one)) in so_far.args.iter_mut().zip(&clause.args).enumerate() {
            // A meta-argument gets a `module:` prefix on its way in.
            let is_meta = program.predicates[id].meta.get(position).is_some_and(|&meta| meta != Meta::Plain);
            so_far.aliases = if is_meta { Aliases::NONE } else { so_far.aliases };
            let joined = if is_meta && !one.is_never() { Type::Unknown } else { declarations.hierarchy.join(all, one) };
            let joined = joined.trimmed(LARGEST);
            grown |= joined != *all;
            *all = joined;
        }
        grown
    }

    /// Checks a clause whose callees' types are final, and explains its conflicts.
    fn check(&mut self, clause: &'i Lowered<'a>, of: Option<PredId>) -> Outcome {
        let mut outcome = self.run(clause, of, Mode::default());
        if outcome.conflicted {
            outcome = self.run(clause, of, Mode { explaining: true, ..Mode::default() });
        } else if self.inference.context.options.strict {
            let one_scope = Mode { one_scope: true, ..Mode::default() };
            if self.run(clause, of, one_scope).conflicted {
                outcome.reports = self.run(clause, of, Mode { explaining: true, ..one_scope }).reports;
            }
        }
        self.keep(clause, std::mem::take(&mut outcome.reports));
        outcome
    }

    fn keep(&mut self, clause: &'i Lowered<'a>, reports: Vec<Report>) {
        if !reports.is_empty() && clause.clause.file < self.inference.context.given {
            self.found.reports.push((clause, reports));
        }
    }

    /// Comments have no part in inference, since working code often contradicts them. They get a run of their own.
    fn check_comments(&mut self, clause: &'i Lowered<'a>, id: PredId) {
        let context = self.inference.context;
        let is_documented =
            || context.declarations.own.get(&id).is_some_and(|all| all.iter().any(|it| it.is_comment()));
        if !context.shows(Rule::CommentMismatch)
            || clause.clause.file >= context.given
            || !(clause.calls_documented || is_documented())
        {
            return;
        }
        let mode = Mode { comments: true, ..Mode::default() };
        if self.run(clause, Some(id), mode).conflicted {
            let mut reports = self.run(clause, Some(id), Mode { explaining: true, ..mode }).reports;
            let own = self.run(clause, Some(id), Mode { explaining: true, ..Mode::default() }).reports;
            reports.retain(|report| own.iter().all(|it| it.blamed().span != report.blamed().span));
            reports.iter_mut().for_each(|report| report.rule = Rule::CommentMismatch);
            self.keep(clause, reports);
        }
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
            let typings =
                context.declarations.own.get(&id).filter(|it| is_typed && (mode.comments || !it[0].is_comment()))?;
            Some((predicate.functor, typings.as_slice()))
        });
        let mut outcome = deeper(|| Checker::new(*context, clause, &summary, &mut self.system, mode).run(declared));
        if let Some(why) = outcome.undecided.take() {
            (outcome.summary, outcome.conflicted) = (Summary::unknown(clause.head.len() as u32), false);
            self.found.undecided.push((file, why));
        }
        spent[file].fetch_add(started.elapsed().as_nanos() as u64, Ordering::Relaxed);
        outcome
    }
}
