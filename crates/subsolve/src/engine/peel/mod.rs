//! The fast engine: solves a problem whose shapes have no cycle, one level at a time, from the outside in.
//!
//! When a level's turn comes, all the constraints on it are known, and they are a flat problem. Each variable then
//! gets new variables for the arguments of its head, and decomposing the edges hands constraints to deeper levels.
//! A failure is a refutation as long as no variable was given a label that it could have done without.

mod contract;
mod trace;

use rustc_hash::FxHashMap;

use self::contract::{Contraction, contract};
use super::chooser::{Chooser, End};
use super::flat::{Flat, Taste};
use super::shapes::Shapes;
use super::{Refutation, Verdict};
use crate::budget::{Meter, Metered};
use crate::decompose::{Flow, decompose};
use crate::signature::{Head, Signature};
use crate::system::{Model, System};
use crate::terms::{Arg, Terms, Type};

/// Expansion can be exponential. Past this many new nodes, and a multiple of the input, other engines take over.
const SPARE_NODES: usize = 6_000_000;
const SPARE_BEFORE_THE_GAME: usize = 20_000;
/// A level with more than this many nodes for each of the problem's own is worth shrinking harder.
const USUAL_GROWTH: usize = 4;
const USUAL_CONSTANTS: usize = 14;
/// A larger domain is not read through to see whether all its heads have a label.
const HEADS_READ: usize = 64;

/// `None` if this engine cannot tell.
pub(super) fn solve(
    system: &System,
    (shapes, depths): (&Shapes, &[u32]),
    taste: Taste,
    meter: &Meter,
) -> Metered<Option<Verdict>> {
    let spare = if super::structural::suits_the_game(system) { SPARE_BEFORE_THE_GAME } else { SPARE_NODES };
    let terms = system.terms.clone().into_owned();
    let level_count = depths.iter().max().map_or(0, |&deepest| deepest as usize + 1);
    let node = |(index, &class)| Node { class, origin: Type::at(index), value: Type::at(index), place: 0 };
    let mut peel = Peel {
        signature: system.signature,
        shapes,
        depths,
        meter,
        nodes: shapes.class_of.iter().enumerate().map(node).collect(),
        levels: std::iter::repeat_with(Pending::default).take(level_count).collect(),
        chooser: Chooser::new(system.signature, taste, taste == Taste::Nearest, meter),
        anything: None,
        flows: Vec::new(),
        guessed: false,
        given_nodes: terms.len(),
        terms,
    };
    if let [only] = &mut peel.levels[..] {
        *only = Pending { nodes: Vec::with_capacity(peel.given_nodes), edges: Vec::with_capacity(system.pairs.len()) };
    }
    system.terms.all().for_each(|ty| peel.enlist(ty));
    for (index, &pair) in system.pairs.iter().enumerate() {
        if !peel.post(pair) {
            return Ok(Some(Verdict::Unsat(Refutation::Among(vec![index as u32]))));
        }
    }
    for depth in 0..level_count {
        if let Err(suspects) = peel.level(depth)? {
            return Ok((!peel.guessed).then(|| Verdict::Unsat(peel.refutation(depth, suspects))));
        }
        if peel.terms.len() > spare + 16 * system.terms.len() {
            return Ok(None);
        }
    }
    Ok(Some(Verdict::Sat(peel.model())))
}

#[derive(Clone, Copy)]
struct Node {
    class: u32,
    /// The node of the problem that this one is, or lies within.
    origin: Type,
    /// For a variable: the term or constant that it has become, or a variable that stays free.
    value: Type,
    /// Its number within its level.
    place: u32,
}

/// The nodes of one level, and the edges posted to it so far.
#[derive(Default)]
struct Pending {
    nodes: Vec<Type>,
    edges: Vec<(Type, Type)>,
}

struct Peel<'a> {
    signature: &'a Signature,
    shapes: &'a Shapes,
    depths: &'a [u32],
    meter: &'a Meter,
    terms: Terms,
    /// How many of the nodes are the problem's own.
    given_nodes: usize,
    nodes: Vec<Node>,
    levels: Vec<Pending>,
    chooser: Chooser<'a>,
    /// The one free variable for all arguments that nothing can constrain.
    anything: Option<Type>,
    flows: Vec<Flow>,
    /// Some variable has a label that another choice would have spared it.
    guessed: bool,
}

impl Peel<'_> {
    fn pending(&mut self, ty: Type) -> &mut Pending {
        &mut self.levels[self.depths[self.nodes[ty.index()].class as usize] as usize]
    }

    fn enlist(&mut self, ty: Type) {
        let members = &mut self.pending(ty).nodes;
        members.push(ty);
        self.nodes[ty.index()].place = members.len() as u32 - 1;
    }

    /// Hands an edge to its level. False if it joins two constants that are not ordered.
    #[inline]
    fn post(&mut self, (low, high): (Type, Type)) -> bool {
        match (low.constant(), high.constant()) {
            (Some(low), Some(high)) => return self.signature.order().is_below(low, high),
            (None, _) => self.pending(low).edges.push((low, high)),
            (Some(_), None) => self.pending(high).edges.push((low, high)),
        }
        true
    }

    /// Fails with nodes that are near the fault.
    fn level(&mut self, depth: usize) -> Metered<Result<(), Vec<Type>>> {
        let edges = &self.levels[depth].edges;
        if edges.is_empty() {
            return Ok(Ok(()));
        }
        let mut members = Vec::with_capacity(self.levels[depth].nodes.len() + USUAL_CONSTANTS);
        members.extend_from_slice(&self.levels[depth].nodes);
        self.meter.tick(3 * (members.len() + edges.len()))?;
        let mut constants = FxHashMap::with_capacity_and_hasher(USUAL_CONSTANTS, Default::default());
        let mut place = |ty: Type| match ty.slot() {
            Some(slot) => self.nodes[slot].place,
            None => *constants.entry(ty).or_insert_with(|| {
                members.push(ty);
                members.len() as u32 - 1
            }),
        };
        let local: Vec<(u32, u32)> = edges.iter().map(|&(low, high)| (place(low), place(high))).collect();
        let fixed: Vec<bool> = members.iter().map(|&ty| !self.terms.is_variable(ty)).collect();
        let given = self.levels[depth].nodes.partition_point(|ty| ty.index() < self.given_nodes);
        let multiplied = members.len() > USUAL_GROWTH * given;
        let contraction =
            contract(&fixed, &local, multiplied && members.iter().any(|&ty| !self.terms.args(ty).is_empty()));
        if let Err(node) = self.choose(&members, &contraction)? {
            return Ok(Err(self.suspects(&members, &local, &[node])));
        }
        for (&ty, &leader) in members.iter().zip(&contraction.stands_for).filter(|(ty, _)| ty.slot().is_some()) {
            self.nodes[ty.index()].value = self.value(members[leader as usize]);
        }
        for (low, high) in contraction.graph.edges() {
            let pair = (self.value(members[low as usize]), self.value(members[high as usize]));
            let mut flows = std::mem::take(&mut self.flows);
            let fits = decompose(self.signature, &mut self.terms, pair, &mut flows).is_ok();
            if !fits || !flows.iter().all(|flow| self.post((flow.low, flow.high))) {
                let merged_here =
                    |&(a, b): &(u32, u32)| [a, b].map(|n| contraction.stands_for[n as usize]) == [low, high];
                let (low, high) = local[local.iter().position(merged_here).unwrap_or(0)];
                return Ok(Err(self.suspects(&members, &local, &[low, high])));
            }
            self.flows = flows;
        }
        Ok(Ok(()))
    }

    #[inline]
    fn value(&self, ty: Type) -> Type {
        ty.slot().map_or(ty, |slot| self.nodes[slot].value)
    }

    /// Gives a value to each variable that contraction has left. Fails with the place of one that has none.
    fn choose(&mut self, members: &[Type], contraction: &Contraction) -> Metered<Result<(), u32>> {
        let variables = &contraction.variables;
        if variables.is_empty() {
            return Ok(Ok(()));
        }
        let mut number = vec![None; members.len()];
        variables.iter().enumerate().for_each(|(at, &node)| number[node as usize] = Some(at as u32));
        let end = |node: u32| number[node as usize].map_or(End::Fixed(members[node as usize]), End::Variable);
        let edges = contraction.graph.edges().map(|(low, high)| (end(low), end(high)));
        let variable = |node: u32| members[variables[node as usize] as usize];
        let chosen = match self.chooser.choose(&self.terms, variables.len(), edges)? {
            Ok(chosen) => chosen,
            Err(node) => return Ok(Err(variables[node as usize])),
        };
        self.guessed |= chosen.generous;
        let mut free_pieces = chosen.heads.contains(&None).then(|| chosen.flat.pieces());
        for (node, &head) in (0..).zip(&chosen.heads) {
            let ty = variable(node);
            self.nodes[ty.index()].value = match head {
                None => variable(free_pieces.as_mut().map_or(node, |pieces| pieces.find(node))),
                Some(head) if self.signature.is_constant(head) => head.into(),
                Some(head) => {
                    self.guessed = self.guessed || !self.is_forced(&chosen.flat, node, head)?;
                    let args = self.chooser.labels(&chosen, node, head).iter().map(|&label| Arg { label, ty });
                    self.expand(ty, head, args.collect())
                }
            };
        }
        Ok(Ok(()))
    }

    /// Whether every head that the node could have has the labels of this one.
    fn is_forced(&mut self, flat: &Flat, node: u32, head: Head) -> Metered<bool> {
        if self.signature.component(head).structural {
            return Ok(true);
        }
        let (domain, component) = (flat.domain(&mut self.chooser.sets, node)?, self.chooser.sets.component(head));
        let domain = self.chooser.sets.and(domain, component)?;
        let needed = self.signature.label_ids(head);
        let agrees = |other: Head| {
            other == head || (!head.is_family() && needed.iter().all(|l| self.signature.label_ids(other).contains(l)))
        };
        // A tuple's length may have spread from a neighbour that need not be a tuple.
        Ok(head != Head::TUPLE
            && self.chooser.sets.heads(domain).enumerate().all(|(at, other)| at < HEADS_READ && agrees(other)))
    }

    /// A term for `variable`, with a new variable in each of the given arguments.
    fn expand(&mut self, variable: Type, head: Head, mut args: smallvec::SmallVec<[Arg; 4]>) -> Type {
        let parent = self.nodes[variable.index()];
        for arg in &mut args {
            arg.ty = match (self.shapes.child(parent.class, arg.label), self.anything) {
                (None, Some(anything)) => anything,
                (class, _) => {
                    let child = self.terms.variable();
                    self.nodes.push(Node { class: class.unwrap_or(parent.class), value: child, ..parent });
                    match class {
                        Some(_) => self.enlist(child),
                        None => self.anything = Some(child),
                    }
                    child
                }
            };
        }
        let term = self.terms.push(head, args);
        self.nodes.push(Node { value: term, ..parent });
        self.pending(term).nodes.push(term);
        term
    }

    /// Builds the values as a shared graph, deepest level first.
    fn model(&self) -> Model {
        let mut graph = self.terms.sibling();
        let mut values = vec![Type::at(0); self.terms.len()];
        self.anything.inspect(|anything| values[anything.index()] = graph.variable());
        let mut args = Vec::new();
        for level in self.levels.iter().rev() {
            for &ty in level.nodes.iter().filter(|&&ty| self.value(ty) == ty) {
                args.clear();
                args.extend(self.terms.args(ty).iter().map(|arg| Arg { ty: arg.ty.through(&values), ..*arg }));
                values[ty.index()] = match self.terms.head(ty) {
                    Some(head) => graph.shared(head, &args),
                    None => graph.variable(),
                };
            }
            for &ty in &level.nodes {
                values[ty.index()] = self.value(ty).through(&values);
            }
        }
        values.truncate(self.given_nodes);
        Model { graph, values }
    }
}
