//! A regular constraint set as the game, which reads the word `p` from its end.
//!
//! A node is a variable with a prefix `w` of a word written after it; at `p` it means `x[w p]`. A class is the states
//! that the reversed automata have reached, and its inequalities are the lines whose automata accept `p`.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::{Automaton, Line, RegularSolution, Side, SolutionState};
use crate::budget::{Meter, Metered, Unknown};
use crate::exact::game::{Arena, Class, Move, play};
use crate::head::Head;
use crate::signature::Signature;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Constant(Head),
    /// `x[p]`.
    Variable(usize),
    /// Another node's word, and one more letter.
    Longer(u32, bool),
}

struct Board<'a> {
    nodes: IndexSet<Node, FxBuildHasher>,
    constants: Rc<[Head]>,
    edges: IndexMap<&'a Automaton, Vec<(u32, u32)>, FxBuildHasher>,
    /// The automata that can still accept, by their index in `edges`, each with its states.
    classes: IndexSet<Vec<(usize, Vec<u32>)>, FxBuildHasher>,
    meter: &'a Meter,
}

pub(super) fn solve(signature: &Signature, lines: &[&Line], meter: &Meter) -> Metered<Option<RegularSolution>> {
    let mut nodes: IndexSet<Node, FxBuildHasher> = IndexSet::default();
    let mut edges: IndexMap<&Automaton, Vec<(u32, u32)>, FxBuildHasher> = IndexMap::default();
    let mut node_of = |side: &Side| match side {
        Side::Constant(head) => nodes.insert_full(Node::Constant(*head)).0 as u32,
        Side::Indexed(variable, word) => {
            let root = nodes.insert_full(Node::Variable(*variable)).0 as u32;
            word.iter().fold(root, |node, &letter| nodes.insert_full(Node::Longer(node, letter)).0 as u32)
        }
    };
    for line in lines {
        meter.tick(line.pairs.len() + line.words.incoming.len())?;
        edges
            .entry(&line.words)
            .or_default()
            .extend(line.pairs.iter().map(|(low, high)| (node_of(low), node_of(high))));
    }
    let constants = useful_constants(signature, &nodes)?;
    let start = edges.keys().map(|automaton| automaton.last_states()).enumerate().collect();
    let mut board = Board { nodes, constants, edges, classes: IndexSet::from_iter([start]), meter };
    let Some(strategy) = play(&mut board, vec![(0, Box::default())], signature.order(), meter)? else {
        return Ok(None);
    };
    let variables =
        board.nodes.iter().filter_map(|node| if let Node::Variable(x) = node { Some(x + 1) } else { None }).max();
    let places: Vec<_> = (0..variables.unwrap_or(0)).map(|x| board.nodes.get_index_of(&Node::Variable(x))).collect();
    let states = strategy.iter().map(|position| SolutionState {
        values: places.iter().map(|place| place.map_or(board.constants[0], |node| position.heads[node])).collect(),
        next: [0, 1].map(|letter| position.next[letter] as usize),
    });
    RegularSolution { states: states.collect() }.minimised(meter).map(Some)
}

/// The constants that are linked to one that is mentioned, in the order of their ranks. Others can never help.
fn useful_constants(signature: &Signature, nodes: &IndexSet<Node, FxBuildHasher>) -> Metered<Rc<[Head]>> {
    let mut mentioned: Vec<Head> =
        nodes.iter().filter_map(|node| if let Node::Constant(head) = node { Some(*head) } else { None }).collect();
    mentioned.extend(signature.heads().find(|&head| mentioned.is_empty() && signature.is_constant(head)));
    if mentioned.is_empty() || mentioned.iter().any(|&head| !signature.has(head) || !signature.is_constant(head)) {
        return Err(Unknown::Misuse("a regular set ranges over declared constants, and needs at least one".to_owned()));
    }
    let order = signature.order();
    let linked = mentioned.iter().map(|&head| order.components()[order.component(head) as usize]).collect();
    Ok(order.heads(&crate::signature::ranges::normalised(linked)).filter(|&head| signature.is_constant(head)).collect())
}

impl Arena for Board<'_> {
    fn class(&mut self, id: u32) -> Metered<Class> {
        let states = self.classes[id as usize].clone();
        self.meter.tick(self.nodes.len() + states.iter().map(|(_, states)| 8 * states.len()).sum::<usize>())?;
        let accepting = states.iter().filter(|(_, states)| states.first() == Some(&0));
        let edges = accepting.flat_map(|&(automaton, _)| self.edges[automaton].iter().copied()).collect();
        let moves = [false, true].map(|letter| {
            let before = states.iter().map(|(at, states)| (*at, self.edges.keys()[*at].before(states, letter)));
            let target = self.classes.insert_full(before.filter(|(_, states)| !states.is_empty()).collect()).0 as u32;
            let pins = (0..).zip(&self.nodes).filter_map(|(longer, node)| match *node {
                Node::Longer(shorter, last) if last == letter => Some((shorter, longer)),
                _ => None,
            });
            Move { target, pins: pins.collect() }
        });
        let domain =
            |node: &Node| if let Node::Constant(head) = node { Rc::from([*head]) } else { self.constants.clone() };
        Ok(Class { domains: self.nodes.iter().map(domain).collect(), edges, moves: moves.into() })
    }
}
