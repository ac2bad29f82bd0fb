//! A checked solution.

use rustc_hash::FxHashMap;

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
}

impl Solution {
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
        let mut lines = self.equations([("", ty.into())]).into_iter();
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
