//! Any structural poset, by the game: exact for finite and for recursive types, and exponential at worst.
//!
//! The game reads a path in a type from its end. It starts at the shape class where the path ends, with each term
//! pinned to its own head, and moves outwards: a term's head at the longer path is that of its argument at the shorter.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::game::{self, Arena, Class, Move, Position};
use crate::budget::{Meter, Metered, Unknown};
use crate::handle::Id;
use crate::head::Label;
use crate::head::{Head, Variance, Way};
use crate::system::{Model, System};
use crate::terms::Arg;
use crate::unifier::Unifier;

/// The game has a literal for each node and head.
const MOST_HEADS: usize = 256;
const MOST_MODEL_BYTES: usize = 1 << 29;

/// One shape class.
#[derive(Default)]
struct Layer {
    members: IndexSet<Id, FxBuildHasher>,
    edges: Vec<(u32, u32)>,
    /// Some term or constant that stands in it.
    occupant: Option<Id>,
    /// The classes of which it is an argument, each with the label.
    parents: Vec<(u32, Label)>,
}

struct Board<'a> {
    system: &'a System<'a>,
    layers: Vec<Layer>,
    /// A class of the game is a shape class, the variance of the path, and the heads at the path's end.
    classes: IndexSet<(u32, Variance, Rc<[Head]>), FxBuildHasher>,
}

/// Whether the heads are few, and some of them have neither a top nor a bottom, as in a crown. The other engines must
/// then search all the leaves of the types at once, while the game takes one path at a time.
pub(super) fn suits_the_game(system: &System) -> bool {
    let order = system.signature.order();
    let is_wild = |range: &(u32, u32)| [Way::Up, Way::Down].iter().all(|&way| order.extremes(&[*range], way).len() > 1);
    order.len() <= MOST_HEADS && order.components().iter().any(is_wild) && system.is_structural()
}

/// The shapes must unify. Gives `None` if there is no solution.
pub(super) fn solve(system: &System, shapes: &Unifier, meter: &Meter) -> Metered<Option<Model>> {
    let mut board = Board { system, layers: layers(system, shapes), classes: IndexSet::default() };
    let (order, terms) = (system.signature.order(), &*system.terms);
    let (mut starts, mut start_of) = (Vec::new(), FxHashMap::default());
    let mut components: FxHashMap<u32, Rc<[Head]>> = FxHashMap::default();
    for (class, layer) in (0..).zip(&board.layers) {
        let Some(component) = layer.occupant.and_then(|ty| terms.head(ty)).map(|head| order.component(head)) else {
            continue;
        };
        let heads = components
            .entry(component)
            .or_insert_with(|| order.heads(&[order.components()[component as usize]]).collect());
        if heads.len() > 1 {
            meter.tick(heads.len())?;
            let pins = (0..).zip(&layer.members).filter_map(|(node, &ty)| Some((node, terms.head(ty)?)));
            start_of.insert(class, starts.len());
            starts.push((board.classes.insert_full((class, Variance::Co, heads.clone())).0 as u32, pins.collect()));
        }
    }
    let strategy = game::play(&mut board, starts, order, meter)?;
    let model = if order.len() <= 1 << u8::BITS { Board::model::<u8> } else { Board::model::<u32> };
    strategy.map(|strategy| model(&board, shapes, &strategy, &start_of, meter)).transpose()
}

fn layers(system: &System, shapes: &Unifier) -> Vec<Layer> {
    let mut layers: Vec<Layer> = std::iter::repeat_with(Layer::default).take(shapes.len()).collect();
    for node in 0..shapes.len() as u32 {
        let layer = &mut layers[shapes.find(node) as usize];
        layer.members.insert(shapes.ty(node));
        layer.occupant = shapes.occupants(node).first().copied();
    }
    for &(low, high) in system.pairs.iter() {
        let Some(node) = shapes.node(low).or(shapes.node(high)) else { continue };
        let layer = &mut layers[shapes.find(node) as usize];
        let [low, high] = [low, high].map(|ty| layer.members.insert_full(ty).0 as u32);
        layer.edges.push((low, high));
    }
    shapes.links().for_each(|(class, label, child)| layers[child as usize].parents.push((class, label)));
    layers
}

impl Arena for Board<'_> {
    fn class(&mut self, id: u32) -> Metered<Class> {
        let (class, variance, heads) = self.classes[id as usize].clone();
        let layer = &self.layers[class as usize];
        let forwards = layer.edges.iter().copied().filter(|_| variance != Variance::Contra);
        let backwards = layer.edges.iter().map(|&(low, high)| (high, low)).filter(|_| variance != Variance::Co);
        let mut moves = Vec::new();
        for &(parent, label) in &layer.parents {
            let source = |term: Id| Some(layer.members.get_index_of(&self.system.terms.arg(term, label)?)? as u32);
            let pins = (0..)
                .zip(&self.layers[parent as usize].members)
                .filter_map(|(node, &term)| Some((node, source(term)?)));
            let target = self.classes.insert_full((parent, variance.times(label.variance()), heads.clone())).0 as u32;
            moves.push(Move { target, pins: pins.collect() });
        }
        Ok(Class { domains: vec![heads; layer.members.len()], edges: forwards.chain(backwards).collect(), moves })
    }
}

impl Board<'_> {
    /// Turns the strategy round. A node of the model is a shape class, with the head that the type would have at the
    /// end of a path for each position that the rest of that path can lead to.
    ///
    /// Those tables are most of the memory, so `T` is the narrowest type that holds a head's number.
    fn model<T: Copy + Default + Eq + std::hash::Hash + TryFrom<u32> + Into<u32>>(
        &self,
        shapes: &Unifier,
        strategy: &[Position],
        start_of: &FxHashMap<u32, usize>,
        meter: &Meter,
    ) -> Metered<Model> {
        let (signature, terms) = (self.system.signature, &*self.system.terms);
        let mut at_layer: Vec<Vec<&Position>> = vec![Vec::new(); self.layers.len()];
        let mut place_of = Vec::with_capacity(strategy.len());
        for position in strategy {
            let here = &mut at_layer[self.classes[position.class as usize].0 as usize];
            place_of.push(here.len());
            here.push(position);
        }
        let mut nodes: IndexSet<(u32, Box<[T]>), FxBuildHasher> = IndexSet::default();
        let mut bytes = 0;
        let mut node_for = |nodes: &mut IndexSet<_, _>, class: u32, table: Box<[T]>| {
            let size = size_of_val(&*table) + 64;
            let (index, is_new) = nodes.insert_full((class, table));
            bytes += if is_new { size } else { 0 };
            if bytes > MOST_MODEL_BYTES {
                Err(Unknown::Limit("the game's solution outgrew its limit of memory"))
            } else {
                Ok(Id::at(index))
            }
        };
        let mut roots = Vec::with_capacity(terms.len());
        for ty in terms.all() {
            let class = shapes.class(ty);
            let (node, positions) =
                (self.layers[class as usize].members.get_index_of(&ty).unwrap_or(0), &at_layer[class as usize]);
            meter.tick(1 + positions.len() / 4)?;
            let table = positions.iter().map(|at| T::try_from(at.heads[node].0).unwrap_or_default());
            roots.push(node_for(&mut nodes, class, table.collect())?);
        }
        let mut graph = terms.sibling();
        while let Some((class, table)) = nodes.get_index(graph.len()).cloned() {
            let Some(occupant) = self.layers[class as usize].occupant else {
                graph.variable();
                continue;
            };
            let head = start_of
                .get(&class)
                .map(|&start| Head(table[place_of[start]].into()))
                .or(terms.head(occupant))
                .unwrap_or(Head::TUPLE);
            let positions = terms.args(occupant).iter().map(|arg| arg.label).filter(|_| head == Head::TUPLE);
            let mut args = Vec::new();
            for label in signature.label_ids(head).iter().copied().chain(positions) {
                let child = shapes.child(class, label).expect("a class with labels holds a term");
                let step = self.layers[child as usize]
                    .parents
                    .iter()
                    .position(|&parent| parent == (class, label))
                    .unwrap_or(0);
                meter.tick(4 + at_layer[child as usize].len() / 2)?;
                let inner = at_layer[child as usize].iter().map(|at| table[place_of[at.next[step] as usize]]);
                args.push(Arg { label, ty: node_for(&mut nodes, child, inner.collect())? });
            }
            graph.push(head, args);
        }
        Ok(Model::new(roots, graph).minimised())
    }
}
