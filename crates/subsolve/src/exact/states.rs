//! States: what lies below a place in a type, and what lies above it (Coquery and Fages, 2003, section 3.1).
//!
//! A variable's state is itself on both sides. The state of an argument holds the arguments, at that label, of the
//! terms below and above. There are finitely many states, and one that no type fits refutes the problem.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::sets::{Set, Sets};
use crate::budget::{Meter, Metered, Unknown};
use crate::closure::{Closure, Propagator};
use crate::decompose::argument_as;
use crate::graph::{Graph, NONE};
use crate::handle::Id;
use crate::head::Label;
use crate::head::{Head, Variance, Way};
use crate::signature::{Piece, Signature};
use crate::system::{Rules, System};
use crate::terms::Terms;

/// The lists can be quadratic in the problem. This bounds their memory, at 400 MB.
const MOST_LISTED: usize = 100_000_000;

/// A sorted list of nodes, as an id. Zero is the empty list.
type List = u32;

/// The nodes below a place, and those above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct State([List; 2]);

/// A head that a state may have, with the labels that it must then have.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub head: Head,
    pub labels: Vec<Label>,
}

pub(crate) struct States<'a> {
    pub signature: &'a Signature,
    /// The system's nodes, then the closure's, then any that are made later.
    pub terms: Terms,
    pub sets: Sets<'a>,
    pub meter: &'a Meter,
    lists: IndexSet<Box<[Id]>, FxBuildHasher>,
    /// The lists' total length.
    listed: usize,
    /// For each node, the terms and constants below it, and those above it.
    bounds: [Vec<List>; 2],
    domains: Vec<Set>,
    closed: FxHashMap<(List, usize), List>,
    tuple_lengths: Vec<usize>,
    /// Where supertypes have arguments, a head may fit a state's domain and not its terms. The closure then tells.
    closure: Option<(Closure, Rules)>,
}

impl<'a> States<'a> {
    /// `terms` is the arena in which `closure` has closed the system, without a clash.
    pub fn new(system: &System<'a>, terms: Terms, closure: &Closure, meter: &'a Meter) -> Metered<States<'a>> {
        let mut tuple_lengths = Vec::new();
        system.tuple_lengths(&mut tuple_lengths);
        let mut states = States {
            signature: system.signature,
            sets: Sets::new(system.signature.order(), meter),
            meter,
            lists: IndexSet::from_iter([Box::default()]),
            listed: 0,
            bounds: [Vec::new(), Vec::new()],
            domains: vec![Set::ALL; terms.len()],
            closed: FxHashMap::default(),
            tuple_lengths,
            closure: (closure.conflict().is_none() && system.is_generic()).then(|| (closure.clone(), system.rules)),
            terms,
        };
        states.bounds = [states.gather(closure, false)?, states.gather(closure, true)?];
        for ty in states.terms.all() {
            if states.terms.is_variable(ty) {
                states.domains[ty.index()] = states.between(states.bounds.each_ref().map(|side| side[ty.index()]))?;
            }
        }
        Ok(states)
    }

    /// Narrows the variables' domains by one another's. Gives a variable that is left without a head.
    pub fn narrow(&mut self, closure: &Closure) -> Metered<Option<Id>> {
        let real = |ty: Id| self.terms.is_variable(ty);
        let edges = closure.edges().filter(|&(low, high)| real(low) && real(high));
        let upwards =
            Graph::new(self.domains.len(), edges.map(|(low, high)| (low.index() as u32, high.index() as u32)));
        let emptied = self.sets.make_consistent(&upwards, &mut self.domains)?;
        Ok(emptied.map(|node| Id::at(node as usize)))
    }

    /// For each variable, the terms that reach it from below, or from above.
    fn gather(&mut self, closure: &Closure, from_above: bool) -> Metered<Vec<List>> {
        let inwards = closure.edges().map(|(low, high)| if from_above { (low, high) } else { (high, low) });
        let inwards: Vec<(Id, Id)> = inwards.filter(|&(node, _)| self.terms.is_variable(node)).collect();
        let numbered = (0..).zip(&inwards).map(|(edge, (node, _))| (node.index() as u32, edge));
        let edges_of = Graph::new(self.terms.len(), numbered);
        let linked = inwards.iter().filter(|&&(_, source)| self.terms.is_variable(source));
        let links =
            Graph::new(self.terms.len(), linked.map(|(node, source)| (node.index() as u32, source.index() as u32)));
        let components = links.components();
        let mut found = vec![0; self.terms.len()];
        for members in (0..components.len() as u32).map(|component| components.of(component)) {
            let sources = members.iter().flat_map(|&node| edges_of.of(node)).map(|&edge| inwards[edge as usize].1);
            let list = self.close(sources.collect(), |variable| found[variable.index()])?;
            members.iter().for_each(|&node| found[node as usize] = list);
        }
        Ok(found)
    }

    /// Replaces each variable among `nodes` by a list of terms.
    fn close(&mut self, mut nodes: Vec<Id>, terms_of: impl Fn(Id) -> List) -> Metered<List> {
        let mut lists: Vec<List> = nodes.extract_if(.., |ty| self.terms.is_variable(*ty)).map(terms_of).collect();
        lists.retain(|&list| list != 0);
        lists.sort_unstable();
        lists.dedup();
        if let ([], &[only]) = (&nodes[..], &lists[..]) {
            return Ok(only);
        }
        lists.iter().for_each(|&list| nodes.extend(&self.lists[list as usize]));
        self.intern(nodes)
    }

    fn intern(&mut self, mut nodes: Vec<Id>) -> Metered<List> {
        self.meter.tick(1 + nodes.len())?;
        nodes.sort();
        nodes.dedup();
        let (length, (list, is_new)) = (nodes.len(), self.lists.insert_full(nodes.into()));
        self.listed += if is_new { length } else { 0 };
        if self.listed > MOST_LISTED {
            return Err(Unknown::Limit("the lists of bounds outgrew their limit of 100 million entries"));
        }
        Ok(list as List)
    }

    pub fn of(&mut self, variable: Id) -> Metered<State> {
        Ok(State([self.intern(vec![variable])?; 2]))
    }

    /// The fields, tags and tuple lengths that a solution may need.
    pub fn family_labels(&self) -> (Vec<Label>, &[usize]) {
        (self.terms.fields().collect(), &self.tuple_lengths)
    }

    /// The terms and constants below a state, and those above it.
    pub fn terms_around(&mut self, state: State) -> Metered<[&[Id]; 2]> {
        let lists = [self.closed_side(state, 0)?, self.closed_side(state, 1)?];
        Ok(lists.map(|list| &*self.lists[list as usize]))
    }

    fn closed_side(&mut self, state: State, side: usize) -> Metered<List> {
        if let Some(&known) = self.closed.get(&(state.0[side], side)) {
            return Ok(known);
        }
        let bounds = std::mem::take(&mut self.bounds[side]);
        let list = self.close(self.lists[state.0[side] as usize].to_vec(), |variable| bounds[variable.index()]);
        self.bounds[side] = bounds;
        self.closed.insert((state.0[side], side), list.clone()?);
        list
    }

    pub fn domain(&mut self, state: State) -> Metered<Set> {
        self.between(state.0)
    }

    fn between(&mut self, lists: [List; 2]) -> Metered<Set> {
        let mut domain = Set::ALL;
        for (list, way) in lists.into_iter().zip([Way::Up, Way::Down]) {
            self.meter.tick(1 + self.lists[list as usize].len())?;
            for &node in &self.lists[list as usize] {
                let allowed = match self.terms.head(node) {
                    Some(head) => Set::beyond(head, way),
                    None => self.sets.closure(self.domains[node.index()], way)?,
                };
                domain = self.sets.and(domain, allowed)?;
            }
        }
        Ok(domain)
    }

    /// False if propagation refutes that a type of this state has this head.
    pub fn admits(&mut self, state: State, head: Head) -> Metered<bool> {
        let Some((closure, rules)) = self.closure.take_if(|_| !head.is_family()) else { return Ok(true) };
        let mut trial = Propagator::new(self.signature, rules, std::mem::take(&mut self.terms), closure);
        trial.take_in_nodes();
        let (mark, nodes) = (trial.mark(), trial.terms.len());
        let ty = if self.signature.is_constant(head) { head.into() } else { trial.fresh_term(head, NONE, (0, 0)) };
        for (list, way) in state.0.into_iter().zip([Way::Down, Way::Up]) {
            for (low, high) in self.lists[list as usize].iter().map(|&node| way.ordered(ty, node)) {
                trial.add(low, high, [NONE; 3], 0);
            }
        }
        let fits = trial.propagate(self.meter).map(|()| trial.conflict().is_none());
        trial.closure.rollback(mark);
        trial.terms.truncate(nodes);
        (self.terms, self.closure) = (trial.terms, Some((trial.closure, rules)));
        fits
    }

    /// The ways in which a state can have this head: at most one, or for `tuple` one for each length that may serve.
    pub fn shapes(&mut self, state: State, head: Head) -> Metered<Vec<Shape>> {
        if !head.is_family() {
            return Ok(vec![Shape { head, labels: self.signature.label_ids(head).to_vec() }]);
        }
        let [below, above] = self.members_around(state, head)?;
        if head == Head::TUPLE {
            let fits = |&&length: &&usize| below.iter().chain(&above).all(|&ty| self.terms.args(ty).len() == length);
            let shape = |&length: &usize| Shape { head, labels: (0..length).map(Label::position).collect() };
            return Ok(self.tuple_lengths.iter().filter(fits).map(shape).collect());
        }
        let (demanding, supplying) = if head == Head::RECORD { (above, below) } else { (below, above) };
        let mut labels: Vec<Label> =
            demanding.iter().flat_map(|&ty| self.terms.args(ty)).map(|arg| arg.label).collect();
        self.meter.tick(labels.len())?;
        labels.sort();
        labels.dedup();
        let supplied = supplying.iter().all(|&ty| labels.iter().all(|&label| self.terms.arg(ty, label).is_some()));
        Ok(supplied.then_some(Shape { head, labels }).into_iter().collect())
    }

    /// The most that a record or a variant of this state can have: the fields that all records below it share, or the
    /// tags that all variants above it share. `None` if there are no such terms, and so no limit.
    pub fn optional_labels(&mut self, state: State, family: Head) -> Metered<Option<Vec<Label>>> {
        let supplying = &self.members_around(state, family)?[usize::from(family == Head::VARIANT)];
        let shared = |&label: &Label| supplying.iter().all(|&ty| self.terms.arg(ty, label).is_some());
        Ok(supplying.first().map(|&first| self.terms.args(first).iter().map(|arg| arg.label).filter(shared).collect()))
    }

    /// The terms with this head below a state, and above it.
    pub fn members_around(&mut self, state: State, head: Head) -> Metered<[Vec<Id>; 2]> {
        let around = self.terms_around(state)?.map(<[Id]>::to_vec);
        Ok(around.map(|side| side.into_iter().filter(|&ty| self.terms.head(ty) == Some(head)).collect()))
    }

    /// The state of the argument at `label`, for a type of this state that has this head.
    pub fn child(&mut self, state: State, head: Head, label: Label) -> Metered<State> {
        let [below, above] = self.terms_around(state)?.map(<[Id]>::to_vec);
        self.meter.tick(below.len() + above.len())?;
        let mut sides = [Vec::new(), Vec::new()];
        let mut put = |side: usize, variance: Variance, ty: Id| {
            sides[side].extend((variance != Variance::Contra).then_some(ty));
            sides[1 - side].extend((variance != Variance::Co).then_some(ty));
        };
        for term in below {
            let argument = argument_as(self.signature, &mut self.terms, term, head, label);
            argument.into_iter().for_each(|ty| put(0, label.variance(), ty));
        }
        for term in above {
            match self.terms.head(term).and_then(|high| self.signature.layer.view(head, high)) {
                None => self.terms.arg(term, label).into_iter().for_each(|ty| put(1, label.variance(), ty)),
                // Only an argument that is passed on as it is bounds ours directly.
                Some(view) => {
                    let own =
                        self.signature.label_ids(head).iter().position(|&other| other == label).map(Piece::Parameter);
                    for (_, arg) in
                        view.arguments().zip(self.terms.args(term)).filter(|(pieces, _)| *pieces == own.as_slice())
                    {
                        put(1, arg.label.variance(), arg.ty);
                    }
                }
            }
        }
        let [below, above] = sides;
        Ok(State([self.intern(below)?, self.intern(above)?]))
    }
}
