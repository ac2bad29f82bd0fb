//! A checked solution.

use rustc_hash::FxHashMap;

use crate::best::Optimality;
use crate::print;
use crate::signature::Signature;
use crate::system::Model;
use crate::terms::{Type, View};

/// A type in a [`Solution`]. Nodes are shared, and a recursive type is a cycle of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub(crate) Type);

/// A type for each variable, which the checker has held against every constraint.
///
/// A variable gets the least type above what flows into it. If nothing does, it gets the greatest type that its uses
/// allow, and if it has no bound at all it stays free. Where several types are equally good, it gets one of them.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) signature: Signature,
    pub(crate) model: Model,
    /// If only a part was solved: the place of each of its types among the model's values.
    pub(crate) places: Option<FxHashMap<Type, Type>>,
    pub(crate) optimality: Option<Optimality>,
}

impl Solution {
    pub(crate) fn new(signature: &Signature, model: Model, places: Option<FxHashMap<Type, Type>>) -> Solution {
        Solution { signature: signature.clone(), model, places, optimality: None }
    }

    /// How well the solution meets the solver's [preferences](crate::Solver::prefer). `None` if there are none.
    pub fn optimality(&self) -> Option<Optimality> {
        self.optimality
    }

    /// The value of a variable, or of any other type of the solver. `None` for one that this solve did not cover.
    pub fn get(&self, ty: impl Into<Type>) -> Option<Node> {
        let ty = ty.into();
        if ty.constant().is_some() {
            return Some(Node(ty));
        }
        let place = self.places.as_ref().map_or(Some(ty), |places| places.get(&ty).copied())?;
        self.model.values.get(place.index()).copied().map(Node)
    }

    /// The outermost layer of a node. [`View::Variable`] means that any one type will do for all uses of this node.
    pub fn view(&self, node: Node) -> View<'_, Node> {
        self.model.graph.view(node.0, Node)
    }

    /// The signature that names the solution's heads.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// A type's value as text, such as `int -> int`, or `'t1 where 't1 = list('t1)`.
    pub fn display(&self, ty: impl Into<Type>) -> String {
        self.get(ty).map_or_else(|| "'_".to_owned(), |node| self.display_node(node))
    }

    /// A node as text, as [`display`](Solution::display) writes it.
    pub fn display_node(&self, node: Node) -> String {
        let known = self.model.graph.holds(&self.signature, node.0).then_some(("", node.0));
        let mut lines = print::equations(&self.signature, &self.model.graph, known.as_slice()).into_iter();
        let text = lines.next().map_or_else(|| "'_".to_owned(), |(_, text)| text);
        let definitions: Vec<String> = lines.map(|(name, text)| format!("{name} = {text}")).collect();
        if definitions.is_empty() { text } else { format!("{text} where {}", definitions.join(" and ")) }
    }

    /// The values of named types as text, each with its name.
    ///
    /// Recursive types and large shared ones are referred to by name, so the text stays as small as the graph. Those
    /// that have no name among `named` follow, as `'t1`, `'t2` and so on. Free types are `'_1`, `'_2` and so on.
    pub fn equations<'a>(&self, named: impl IntoIterator<Item = (&'a str, Type)>) -> Vec<(String, String)> {
        let roots: Vec<(&str, Type)> =
            named.into_iter().filter_map(|(name, ty)| Some((name, self.get(ty)?.0))).collect();
        print::equations(&self.signature, &self.model.graph, &roots)
    }
}
