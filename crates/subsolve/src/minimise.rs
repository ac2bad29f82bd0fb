//! Finding the nodes of a type graph that unfold to the same tree.

use rustc_hash::FxHashMap;

use crate::graph::Graph;
use crate::handle::Id;
use crate::terms::{Arg, Terms};

/// Refinement needs as many rounds as a cycle is long. Past this much work, recursive nodes are left apart.
const MOST_REFINEMENT_WORK: usize = 4_000_000;

/// For each node, one node that stands for all that equal it. A variable equals only itself.
pub(crate) fn equal_nodes(graph: &Terms) -> Vec<u32> {
    let children =
        |ty: Id| graph.args(ty).iter().filter_map(move |arg| Some((ty.index() as u32, arg.ty.slot()? as u32)));
    let links = Graph::new(graph.len(), graph.all().flat_map(children));
    let mut classes: Vec<u32> = (0..graph.len() as u32).collect();
    let mut finite = vec![false; graph.len()];
    let mut recursive = Vec::new();
    let mut seen = FxHashMap::default();
    for (_, node) in links.components().edges() {
        if !links.of(node).iter().all(|&child| finite[child as usize]) {
            recursive.push(node);
            continue;
        }
        finite[node as usize] = true;
        if !graph.is_variable(Id::at(node as usize)) {
            classes[node as usize] = *seen.entry(outline(graph, &classes, node)).or_insert(node);
        }
    }
    refine(graph, &classes, &recursive).unwrap_or(classes)
}

/// Starts from one class for all recursive nodes, and splits it until it is stable (Moore, 1956).
fn refine(graph: &Terms, classes: &[u32], recursive: &[u32]) -> Option<Vec<u32>> {
    let mut classes = classes.to_vec();
    recursive.iter().for_each(|&node| classes[node as usize] = recursive[0]);
    let mut count = 1;
    for _ in 0..MOST_REFINEMENT_WORK.checked_div(recursive.len())? {
        let mut seen = FxHashMap::default();
        let class_of = |&node: &u32| *seen.entry(outline(graph, &classes, node)).or_insert(node);
        let next: Vec<u32> = recursive.iter().map(class_of).collect();
        recursive.iter().zip(next).for_each(|(&node, class)| classes[node as usize] = class);
        if std::mem::replace(&mut count, seen.len()) == count {
            return Some(classes);
        }
    }
    None
}

fn outline(graph: &Terms, classes: &[u32], node: u32) -> (Option<crate::Head>, smallvec::SmallVec<[Arg; 2]>) {
    let ty = Id::at(node as usize);
    let class = |ty: Id| ty.slot().map_or(ty, |slot| Id::at(classes[slot] as usize));
    (graph.head(ty), graph.args(ty).iter().map(|arg| Arg { ty: class(arg.ty), ..*arg }).collect())
}
