//! A checked solution.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::handle::{Id, Stamps, Type};
use crate::print::{Printer, SubNotation, TypeRef};
use crate::signature::Signature;
use crate::system::{Model, Rules};
use crate::view::View;

/// A type in a [`Solution`]. Nodes are shared, and a recursive type is a cycle of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub(crate) Id);

/// What is proved of a solution. One solution *betters* another if it is as good for every preference, and they differ
/// at some preferred variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimality {
    /// It is as good as every other solution: the least one, if all preferences are low.
    Extreme,
    /// No solution betters it, and none is extreme: there are others, neither better nor worse.
    OneOfSeveral,
    /// No solution betters it. Whether it is extreme is not known.
    Optimal,
    /// A better solution may exist. There may be no best one, as for a record that can always take another field.
    Unproven,
}

/// A type for each variable, which the checker has held against every constraint.
///
/// A variable gets the least type above what flows into it. If nothing does, it gets the greatest type that its uses
/// allow, and if it has no bound at all it stays free. Of several nearest heads it gets a
/// [favoured](crate::SignatureBuilder::favour) one, or else the one with the fewest arguments, and of those the one that was declared first.
/// Only where the least solution is too large to make, or needs rich types that the search does not find, does a part
/// of the system get another.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) signature: Signature,
    pub(crate) rules: Rules,
    pub(crate) model: Arc<Model>,
    pub(crate) stamps: Stamps,
    /// If only a part was solved: the place of each of its types among the model's values.
    pub(crate) places: Option<FxHashMap<Id, Id>>,
    pub(crate) optimality: Option<Optimality>,
    pub(crate) is_omitted: bool,
    pub(crate) steps: u64,
}

impl Solution {
    /// How well the solution meets the solver's [preferences](crate::Solver::prefer). `None` if there are none.
    pub fn optimality(&self) -> Option<Optimality> {
        self.optimality
    }

    /// Why it has no values, if a theorem says that there are some and they are too large to write.
    pub fn omitted(&self) -> Option<&'static str> {
        self.is_omitted
            .then_some("a solution exists by Tiuryn's theorem on lattices, and its types are too large to write")
    }

    /// How many steps of the [`Budget`](crate::Budget) it took. The count is the same on every computer.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The value of a variable, or of any other type of the solver. `None` for one that this solve did not cover.
    #[inline]
    pub fn get(&self, ty: impl Into<Type>) -> Option<Node> {
        let ty = Some(ty.into()).filter(|&ty| self.stamps.fits(ty))?.id;
        if ty.constant().is_some() {
            return Some(Node(ty));
        }
        let place = self.places.as_ref().map_or(Some(ty), |places| places.get(&ty).copied())?;
        self.model.values.get(place.index()).copied().map(Node)
    }

    /// The outermost layer of a node. [`View::Variable`] means that any one type will do for all uses of this node.
    /// An alias keeps its name.
    pub fn view(&self, node: Node) -> View<'_, Node> {
        self.model.graph.view(node.0).map(Node)
    }

    /// The body of an alias that stands in a value, and any other node itself.
    pub fn unfold(&self, node: Node) -> Node {
        self.model.graph.unfolding(node.0).map_or(node, Node)
    }

    /// A node, to walk or to print.
    pub fn type_ref(&self, node: Node) -> TypeRef<'_> {
        TypeRef::new(&self.signature, &self.model.graph, node.0)
    }

    /// The signature that names the solution's heads.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// A type's value as text, such as `int -> int`, or `'t1 where 't1 = list('t1)`.
    pub fn display(&self, ty: impl Into<Type>) -> String {
        self.get(ty).map_or_else(|| "'_".to_owned(), |node| self.type_ref(node).to_string())
    }

    /// The values of named types as text, each with its name.
    ///
    /// Recursive types and large shared ones are referred to by name, so the text stays as small as the graph. Those
    /// that have no name among `named` follow, as `'t1`, `'t2` and so on. Free types are `'_1`, `'_2` and so on.
    pub fn equations<'a>(&self, named: impl IntoIterator<Item = (&'a str, Type)>) -> Vec<(String, String)> {
        let roots: Vec<_> =
            named.into_iter().filter_map(|(name, ty)| Some((name, self.type_ref(self.get(ty)?)))).collect();
        Printer::new(SubNotation::default()).equations(&roots)
    }
}
