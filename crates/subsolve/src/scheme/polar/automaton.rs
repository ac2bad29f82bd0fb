//! The subset construction: a state is all that lies below an output, or above an input.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::closure::{Closed, operator};
use crate::budget::{Meter, Metered};
use crate::handle::Id;
use crate::head::{Head, Label, Variance, Way};
use crate::scheme::workspace::Workspace;

pub(super) struct Automaton {
    /// The first is the whole type.
    pub states: Vec<State>,
    /// An input and an output that it reaches.
    pub flows: BTreeSet<(usize, usize)>,
    /// Variables in invariant places stay, each with the states of its bounds.
    pub fixed: Vec<(Id, usize)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State {
    /// `Down` for an output.
    pub way: Way,
    /// Constants, fixed variables, and terms that are not looked into.
    pub atoms: Vec<Id>,
    pub layers: Vec<Layer>,
}

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Layer {
    pub head: Head,
    pub nickname: Option<u32>,
    pub args: Vec<(Label, Child)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Child {
    State(usize),
    Invariant(Id),
}

struct Builder<'b, 'a> {
    workspace: &'b Workspace<'a>,
    closed: &'b Closed,
    /// Whether terms of one head become one, in outputs and in inputs.
    merges: [bool; 2],
    fixed: &'b BTreeSet<Id>,
    sets: Vec<(Way, Vec<Id>)>,
    known: FxHashMap<(Way, Vec<Id>), usize>,
    meter: &'b Meter,
}

impl Automaton {
    pub fn of(workspace: &Workspace, closed: &Closed, merges: [bool; 2], meter: &Meter) -> Metered<Automaton> {
        let mut fixed = BTreeSet::new();
        loop {
            let (sets, known) = Default::default();
            let automaton = Builder { workspace, closed, merges, fixed: &fixed, sets, known, meter }.build()?;
            let (before, mut todo, mut seen) = (fixed.len(), automaton.kept_types(), FxHashSet::default());
            while let Some(ty) = todo.pop() {
                fixed.extend(workspace.terms.is_variable(ty).then_some(ty));
                todo.extend(workspace.args(ty).map(|arg| arg.ty).filter(|&part| seen.insert(part)));
            }
            if fixed.len() == before {
                return Ok(automaton);
            }
        }
    }

    fn kept_types(&self) -> Vec<Id> {
        let args = self.states.iter().flat_map(|state| &state.layers).flat_map(|layer| &layer.args);
        let invariant = args.filter_map(|(_, child)| if let Child::Invariant(ty) = child { Some(ty) } else { None });
        self.states.iter().flat_map(|state| &state.atoms).chain(invariant).copied().collect()
    }

    /// For each state, the first that unfolds to the same tree and has the same flows.
    pub fn classes(&self, meter: &Meter) -> Metered<Vec<usize>> {
        let (partners, mut classes) = (self.partners(), vec![0; self.states.len()]);
        loop {
            meter.tick(4 * self.states.len() + self.flows.len())?;
            let mut first_with = FxHashMap::default();
            let finer = self.states.iter().enumerate().map(|(at, state)| {
                *first_with.entry((classes[at], state.through(&classes), &partners[at])).or_insert(at)
            });
            let finer: Vec<usize> = finer.collect();
            if finer == classes {
                return Ok(classes);
            }
            classes = finer;
        }
    }
}

impl State {
    /// The same, with each child replaced by its class.
    pub fn through(&self, classes: &[usize]) -> State {
        let mut state = self.clone();
        for (_, child) in state.layers.iter_mut().flat_map(|layer| &mut layer.args) {
            if let Child::State(at) = child {
                *at = classes[*at];
            }
        }
        state.layers.sort();
        state.layers.dedup();
        state
    }
}

impl Builder<'_, '_> {
    fn build(mut self) -> Metered<Automaton> {
        let (workspace, mut fixed, mut states) = (self.workspace, Vec::new(), Vec::new());
        self.state(Way::Down, vec![workspace.roots[0]])?;
        for (&variable, way) in self.fixed.iter().flat_map(|ty| [(ty, Way::Down), (ty, Way::Up)]) {
            // A variable beside it has it as an atom, and an edge between two fixed ones is kept by the higher.
            let mut set = self.reach(way, self.closed.beyond(variable, way).to_vec())?;
            set.retain(|ty| {
                !workspace.terms.is_variable(*ty) || way == Way::Down && self.fixed.contains(ty) && *ty != variable
            });
            fixed.extend((!set.is_empty()).then(|| (variable, self.number(way, set))));
        }
        let mut places = BTreeMap::<Id, [Vec<usize>; 2]>::new();
        while let Some((way, set)) = self.sets.get(states.len()).cloned() {
            let (flexible, others): (Vec<Id>, _) = set.into_iter().partition(|&ty| self.is_flexible(ty));
            flexible
                .into_iter()
                .for_each(|ty| places.entry(ty).or_default()[usize::from(way == Way::Down)].push(states.len()));
            states.push(self.describe(way, others)?);
        }
        let mut flows = BTreeSet::new();
        for [inputs, outputs] in places.values() {
            self.meter.tick(inputs.len() * outputs.len())?;
            flows.extend(inputs.iter().flat_map(|&input| outputs.iter().map(move |&output| (input, output))));
        }
        Ok(Automaton { states, flows, fixed })
    }

    fn is_flexible(&self, ty: Id) -> bool {
        self.workspace.terms.is_variable(ty) && !self.fixed.contains(&ty)
    }

    fn state(&mut self, way: Way, types: Vec<Id>) -> Metered<usize> {
        let set = self.reach(way, types)?;
        Ok(self.number(way, set))
    }

    fn number(&mut self, way: Way, set: Vec<Id>) -> usize {
        *self.known.entry((way, set.clone())).or_insert_with(|| {
            self.sets.push((way, set));
            self.sets.len() - 1
        })
    }

    /// The types, and all that lies beyond their flexible variables.
    fn reach(&self, way: Way, mut todo: Vec<Id>) -> Metered<Vec<Id>> {
        let (workspace, mut found) = (self.workspace, BTreeSet::new());
        while let Some(ty) = todo.pop().map(|ty| workspace.find(ty)) {
            self.meter.tick(2)?;
            if workspace.terms.head(ty) == Some(operator(way)) {
                todo.extend(workspace.args(ty).map(|arg| arg.ty));
            } else if found.insert(ty) && self.is_flexible(ty) {
                todo.extend(self.closed.beyond(ty, way));
            }
        }
        // The top of an output, or the bottom of an input, says it all. The other end says nothing.
        let has = |end: Option<Head>, ty: &Id| end.is_some() && workspace.terms.head(*ty) == end;
        found.retain(|ty| !has(workspace.signature.extreme(way), ty));
        let last = found.iter().copied().find(|ty| has(workspace.signature.extreme(way.opposite()), ty));
        Ok(last.map_or_else(|| found.into_iter().collect(), |last| vec![last]))
    }

    fn describe(&mut self, way: Way, mut types: Vec<Id>) -> Metered<State> {
        let (workspace, mut groups) = (self.workspace, BTreeMap::<_, Vec<Id>>::new());
        let mut constants: Vec<(Head, Id)> =
            types.iter().filter_map(|&ty| Some((workspace.constant(ty)?, ty))).collect();
        constants.sort_unstable();
        constants.dedup_by_key(|(head, _)| *head);
        self.meter.tick(constants.len() * types.len())?;
        types.retain(|&ty| {
            let Some(head) = workspace.terms.head(ty).filter(|head| head.is_declared()) else { return true };
            !constants.iter().any(|&(other, kept)| {
                let (low, high) = if way == Way::Down { (head, other) } else { (other, head) };
                kept != ty && other.is_declared() && workspace.signature.is_below(low, high)
            })
        });
        let mut state = State { way, atoms: Vec::new(), layers: Vec::new() };
        for ty in types {
            let is_marked = workspace.args(ty).any(|arg| arg.label.is_field() && arg.label != arg.label.plain());
            let head = workspace.terms.head(ty).filter(|head| head.is_declared() && !is_marked);
            let Some(head) = head.filter(|&head| !workspace.signature.is_constant(head)) else {
                state.atoms.push(ty);
                continue;
            };
            let invariant = workspace.args(ty).filter(|arg| arg.label.is_invariant());
            let length = (head == Head::TUPLE).then(|| workspace.terms.args(ty).len());
            let alone = (!self.merges[usize::from(way == Way::Up)]).then_some(ty);
            groups.entry((head, length, invariant.map(|arg| arg.ty).collect::<Vec<_>>(), alone)).or_default().push(ty);
        }
        for ((head, ..), terms) in groups {
            state.layers.push(self.layer(way, head, &terms)?);
        }
        Ok(state)
    }

    /// The join or meet of terms with one head.
    fn layer(&mut self, way: Way, head: Head, terms: &[Id]) -> Metered<Layer> {
        let (workspace, mut columns) = (self.workspace, BTreeMap::<Label, Vec<Id>>::new());
        let own = workspace.terms.args(terms[0]);
        terms
            .iter()
            .flat_map(|&ty| workspace.args(ty))
            .for_each(|arg| columns.entry(arg.label).or_default().push(arg.ty));
        if matches!((head, way), (Head::RECORD, Way::Down) | (Head::VARIANT, Way::Up)) {
            columns.retain(|_, column| column.len() == terms.len());
        }
        let mut columns: Vec<_> = columns.into_iter().collect();
        if !head.is_family() {
            columns.sort_by_key(|(label, _)| own.iter().position(|arg| arg.label == *label));
        }
        let mut args = Vec::with_capacity(columns.len());
        for (label, column) in columns {
            args.push((
                label,
                match label.variance() {
                    Variance::Invariant => Child::Invariant(column[0]),
                    Variance::Co => Child::State(self.state(way, column)?),
                    Variance::Contra => Child::State(self.state(way.opposite(), column)?),
                },
            ));
        }
        let nickname = workspace.nicknames.get(&terms[0]).copied().filter(|_| terms.len() == 1);
        Ok(Layer { head, nickname, args })
    }
}
