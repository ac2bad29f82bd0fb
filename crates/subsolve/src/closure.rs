//! Incremental closure: lower bounds travel up through variables, and meet upper bounds to be decomposed.
//!
//! No transitive relation is stored. A variable passes on its first few lower bounds one by one. After that it passes
//! on itself, once, as a *bundle* that stands for them all. An upper bound that meets a bundle goes back to the
//! bundle's variable, where all upper bounds of one head and labels share a *summary*: a conduit for each label and
//! direction, through which the arguments flow. A conduit only passes bounds on; it never asserts that a type exists.
//! The idea is the projection merging of Su, Fähndrich and Aiken (2000).
//!
//! Every table is append-only, and every entry names its reason. So the tables' lengths are the undo log, and a
//! clash can be traced to the constraints that caused it.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use crate::budget::{Meter, Metered, Unknown};
use crate::decompose::{Flow, Mismatch, decompose};
use crate::graph::NONE;
use crate::relation::Relation;
use crate::signature::{Head, Signature, Variance};
use crate::terms::{Arg, Label, Terms, Type};

/// How many bounds a variable passes on singly. It doubles with each level of conduits, so that bundling dies out.
const PASSED_SINGLY: u32 = 4;
/// Conduits this deep never bundle, which makes the closure finite on recursive types.
const DEEPEST_BUNDLE: u8 = 6;
/// The closure is cubic at worst. This bounds its memory, at about a gibibyte.
const MOST_ENTRIES: usize = 30_000_000;

/// Why one node is below another.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reason {
    Given(u32),
    /// They are arguments of the two ends of a meeting.
    Argument {
        meeting: Meeting,
        label: Label,
        backwards: bool,
    },
}

/// A lower bound or a bundle, and an upper bound or a summary that it has reached.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meeting {
    /// How the lower one came to the last variable; `NONE` if the edge starts at it.
    pub fact: u32,
    /// The last edge; `NONE` if the upper one is a summary at that variable.
    pub edge: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Clash {
    pub low: Type,
    pub high: Type,
    pub mismatch: Mismatch,
    /// The way from `low` to `high`, in pieces: one more for each summary that stood in for `high`.
    meeting: Meeting,
    summary: u32,
}

#[derive(Clone, Copy, Debug)]
struct Edge {
    reason: Reason,
    older_out: u32,
}

#[derive(Clone, Copy, Debug)]
struct Summary {
    /// A term of the upper bounds' head and labels. Its arguments are the conduits that carry forwards.
    forwards: Type,
    /// The same, for those that carry backwards.
    backwards: Type,
    /// The first upper bound that asked for it, how the bundle met that, and the summary that it was in turn.
    first: (Type, Meeting, u32),
    older: u32,
}

/// The newest entry of each list that hangs on a variable.
#[derive(Clone, Copy, Debug)]
struct Lists {
    out: u32,
    summaries: u32,
    /// Zero for the caller's variables, and one more than its owner's for a conduit.
    depth: u8,
}

const EMPTY: Lists = Lists { out: NONE, summaries: NONE, depth: 0 };

#[derive(Clone, Copy, Debug)]
enum Task {
    Edge(Type, Type, Reason),
    /// A bound or a bundle crosses an edge.
    Deliver(Type, Meeting),
    /// A fact meets a summary at its variable.
    Summarise(u32, u32),
}

/// The size of a closure, to go back to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ClosureMark {
    constraints: usize,
    nodes: usize,
    edges: usize,
    facts: usize,
    summaries: usize,
    clash: Option<Clash>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Closure {
    lists: Vec<Lists>,
    edges: Relation<Edge>,
    /// How each lower bound has reached each variable. A variable in the place of the bound is its own bundle.
    facts: Relation<Meeting>,
    summaries: IndexMap<(Type, Head, SmallVec<[Label; 4]>), Summary, FxBuildHasher>,
    todo: std::collections::VecDeque<Task>,
    flows: Vec<Flow>,
    constraints: usize,
    clash: Option<Clash>,
}

impl Closure {
    /// Closes under the constraints that it has not seen yet, or stops at the first clash. Adds nodes to `terms`.
    pub fn catch_up(
        &mut self,
        signature: &Signature,
        terms: &mut Terms,
        pairs: &[(Type, Type)],
        meter: &Meter,
    ) -> Metered<Option<Clash>> {
        while self.clash.is_none() {
            self.lists.resize(terms.len(), EMPTY);
            if self.edges.len() + self.facts.len() + self.todo.len() > MOST_ENTRIES + 16 * pairs.len() {
                return Err(Unknown::Limit("the closure outgrew its limit of 30 million entries"));
            }
            if let Some(task) = self.todo.pop_front() {
                meter.tick(2)?;
                self.run(signature, terms, task);
            } else if let Some(&(low, high)) = pairs.get(self.constraints) {
                self.todo.push_back(Task::Edge(low, high, Reason::Given(self.constraints as u32)));
                self.constraints += 1;
            } else {
                break;
            }
        }
        self.todo.clear();
        Ok(self.clash)
    }

    fn run(&mut self, signature: &Signature, terms: &mut Terms, task: Task) {
        match task {
            Task::Edge(low, high, reason) => self.add_edge(terms, low, high, reason),
            Task::Deliver(bound, how) => {
                let target = self.edge_ends(how.edge).1;
                if terms.is_variable(target) {
                    self.add_fact(bound, target, how);
                } else {
                    self.meet(signature, terms, bound, [target; 2], (how, NONE));
                }
            }
            Task::Summarise(fact, summary) => {
                let Summary { forwards, backwards, .. } = self.summaries[summary as usize];
                let how = Meeting { fact, edge: NONE };
                self.meet(signature, terms, self.facts.ends(fact).0, [forwards, backwards], (how, summary));
            }
        }
    }

    fn add_edge(&mut self, terms: &Terms, low: Type, high: Type, reason: Reason) {
        let edge = self.edges.len() as u32;
        let older_out = low.slot().map_or(NONE, |slot| self.lists[slot].out);
        if low == high || !self.edges.insert(low, high, Edge { reason, older_out }) {
            return;
        }
        low.slot().inspect(|&slot| self.lists[slot].out = edge);
        if !terms.is_variable(low) || self.is_bundled(low) {
            return self.todo.push_back(Task::Deliver(low, Meeting { fact: NONE, edge }));
        }
        self.todo.extend(self.facts.below(low).map(|(fact, bound)| Task::Deliver(bound, Meeting { fact, edge })));
    }

    fn passed_singly(&self, variable: Type) -> u32 {
        let depth = self.lists[variable.index()].depth;
        if depth < DEEPEST_BUNDLE { PASSED_SINGLY << depth } else { NONE }
    }

    fn is_bundled(&self, variable: Type) -> bool {
        self.facts.count_below(variable) > self.passed_singly(variable)
    }

    fn add_fact(&mut self, bound: Type, variable: Type, how: Meeting) {
        let (fact, place) = (self.facts.len() as u32, self.facts.count_below(variable));
        if bound == variable || !self.facts.insert(bound, variable, how) {
            return;
        }
        let Lists { out: mut edge, summaries: mut summary, .. } = self.lists[variable.index()];
        while summary != NONE {
            self.todo.push_back(Task::Summarise(fact, summary));
            summary = self.summaries[summary as usize].older;
        }
        let (passed, fact) = match place.cmp(&self.passed_singly(variable)) {
            std::cmp::Ordering::Less => (bound, fact),
            std::cmp::Ordering::Equal => (variable, NONE),
            std::cmp::Ordering::Greater => return,
        };
        while edge != NONE {
            self.todo.push_back(Task::Deliver(passed, Meeting { fact, edge }));
            edge = self.edges.value(edge).older_out;
        }
    }

    /// `uppers` is an upper bound twice, or the two terms of a summary.
    fn meet(&mut self, signature: &Signature, terms: &mut Terms, low: Type, uppers: [Type; 2], how: (Meeting, u32)) {
        let (meeting, summary) = how;
        let lows = if terms.is_variable(low) { self.summary(terms, low, uppers[0], how) } else { [low; 2] };
        for backwards in [false, true] {
            let pair = (lows[backwards as usize], uppers[backwards as usize]);
            if let Err(mismatch) = decompose(signature, terms, pair, &mut self.flows) {
                let high = if summary == NONE { pair.1 } else { self.summaries[summary as usize].first.0 };
                self.clash = Some(Clash { low, high, mismatch, meeting, summary });
                return;
            }
            self.todo.extend(self.flows.iter().filter(|flow| flow.backwards == backwards).map(|flow| {
                Task::Edge(flow.low, flow.high, Reason::Argument { meeting, label: flow.label, backwards })
            }));
            if terms.args(pair.1).iter().all(|arg| arg.label.variance() == Variance::Co) {
                return;
            }
        }
    }

    /// The summary at `variable` for the upper bounds that look like `upper`.
    fn summary(&mut self, terms: &mut Terms, variable: Type, upper: Type, (meeting, via): (Meeting, u32)) -> [Type; 2] {
        let head = terms.head(upper).expect("an upper bound is no variable");
        let key = (variable, head, terms.args(upper).iter().map(|arg| arg.label).collect::<SmallVec<_>>());
        if let Some(known) = self.summaries.get(&key) {
            return [known.forwards, known.backwards];
        }
        let depth = self.lists[variable.index()].depth + 1;
        let mut conduits = |terms: &mut Terms| {
            let args: Vec<Arg> = key.2.iter().map(|&label| Arg { label, ty: terms.variable() }).collect();
            self.lists.resize(terms.len() - args.len(), EMPTY);
            self.lists.resize(terms.len(), Lists { depth, ..EMPTY });
            if args.is_empty() { upper } else { terms.push(head, args) }
        };
        let forwards = conduits(terms);
        let two_way = key.2.iter().any(|label| label.variance() == Variance::Invariant);
        let backwards = if two_way { conduits(terms) } else { forwards };
        let index = self.summaries.len() as u32;
        let older = std::mem::replace(&mut self.lists[variable.index()].summaries, index);
        let asker = if via == NONE { upper } else { self.summaries[via as usize].first.0 };
        self.summaries.insert(key, Summary { forwards, backwards, first: (asker, meeting, via), older });
        self.todo.extend(self.facts.below(variable).map(|(fact, _)| Task::Summarise(fact, index)));
        [forwards, backwards]
    }

    pub fn mark(&self) -> ClosureMark {
        ClosureMark {
            constraints: self.constraints,
            nodes: self.lists.len(),
            edges: self.edges.len(),
            facts: self.facts.len(),
            summaries: self.summaries.len(),
            clash: self.clash,
        }
    }

    /// Goes back to a mark that was taken when no work was pending.
    pub fn rollback(&mut self, mark: ClosureMark) {
        while let Some((low, edge)) = self.edges.pop_beyond(mark.edges) {
            low.slot().inspect(|&slot| self.lists[slot].out = edge.older_out);
        }
        while self.facts.pop_beyond(mark.facts).is_some() {}
        while let Some((key, summary)) = (self.summaries.len() > mark.summaries).then(|| self.summaries.pop()).flatten()
        {
            self.lists[key.0.index()].summaries = summary.older;
        }
        self.lists.truncate(mark.nodes);
        self.todo.clear();
        (self.constraints, self.clash) = (mark.constraints, mark.clash);
    }

    pub fn edge_ends(&self, edge: u32) -> (Type, Type) {
        self.edges.ends(edge)
    }

    pub fn reason(&self, edge: u32) -> Reason {
        self.edges.value(edge).reason
    }

    pub fn edges(&self) -> impl Iterator<Item = (Type, Type)> + Clone {
        (0..self.edges.len() as u32).map(|edge| self.edges.ends(edge))
    }

    pub fn is_conduit(&self, ty: Type) -> bool {
        ty.slot().and_then(|slot| self.lists.get(slot)).is_some_and(|lists| lists.depth > 0)
    }

    /// The edges of a meeting, from the lower end to the upper.
    pub fn path(&self, meeting: Meeting) -> Vec<u32> {
        let earlier = |step: &Meeting| (step.fact != NONE).then(|| self.facts.value(step.fact));
        let mut edges: Vec<u32> = std::iter::successors(Some(meeting), earlier).map(|step| step.edge).collect();
        edges.retain(|&edge| edge != NONE);
        edges.reverse();
        edges
    }

    /// The edges from the lower type of a clash to the upper.
    pub fn clash_path(&self, clash: &Clash) -> Vec<u32> {
        let asker = |&(_, summary): &(Meeting, u32)| {
            self.summaries.get_index(summary as usize).map(|(_, summary)| (summary.first.1, summary.first.2))
        };
        let pieces = std::iter::successors(Some((clash.meeting, clash.summary)), asker);
        pieces.flat_map(|(meeting, _)| self.path(meeting)).collect()
    }

    /// The types that are no variables and lie above `ty`, or below it, by a path through variables alone.
    pub fn bounds(&self, terms: &Terms, ty: Type, above: bool) -> Vec<Type> {
        let (mut found, mut todo, mut seen) = (Vec::new(), vec![ty], FxHashSet::from_iter([ty]));
        while let Some(node) = todo.pop() {
            if !terms.is_variable(node) {
                found.push(node);
                continue;
            }
            let newest = self.lists.get(node.index()).filter(|_| above).map_or(NONE, |lists| lists.out);
            let known = |edge: u32| Some(edge).filter(|&edge| edge != NONE);
            let outwards = std::iter::successors(known(newest), |&edge| known(self.edges.value(edge).older_out));
            let lower = self.edges.below(node).take_while(|_| !above).map(|(_, low)| low);
            todo.extend(outwards.map(|edge| self.edges.ends(edge).1).chain(lower).filter(|&next| seen.insert(next)));
        }
        found
    }
}
