//! A solution as numbered nodes, which is how JSON and DOT show it.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde::{Serialize, Serializer};
use subsolve::{Node, Solution, Type, View, Wildcard};

#[derive(Serialize)]
pub(crate) struct Graph<'a> {
    pub types: Nodes<'a>,
    pub solution: Object<'a, usize>,
}

/// Only the keys that a node has are written.
#[derive(Default, Serialize)]
pub(crate) struct GraphNode<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub free: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wildcard: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bound: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub head: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub args: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fields: Option<Object<'a, usize>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub exact: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub optional: Vec<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub mutable: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alias: Option<&'a str>,
}

/// A JSON object whose keys keep their order.
pub(crate) struct Object<'a, T>(pub Vec<(&'a str, T)>);

impl<T: Serialize> Serialize for Object<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl<'a> Graph<'a> {
    pub fn new(solution: &'a Solution, variables: impl Iterator<Item = (&'a str, Type)>) -> Graph<'a> {
        let mut types = Nodes { solution, bodies: IndexMap::default(), parts: Vec::new() };
        let roots = variables.filter_map(|(name, ty)| Some((name, types.add_whole(solution.get(ty)?)))).collect();
        Graph { types, solution: Object(roots) }
    }
}

/// The nodes in the order of their numbers, each with its first alias. They are large once described, so that is done
/// one at a time.
pub(crate) struct Nodes<'a> {
    solution: &'a Solution,
    bodies: IndexMap<Node, Option<Node>, FxBuildHasher>,
    /// The numbers of each node's parts, in the same order.
    parts: Vec<u32>,
}

impl Serialize for Nodes<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl<'a> Nodes<'a> {
    /// A type's nodes lie together in the solution, so they are numbered together.
    fn add_whole(&mut self, root: Node) -> usize {
        let (mut next, number) = (self.bodies.len(), self.add(root));
        while let Some((&body, _)) = self.bodies.get_index(next) {
            self.solution.view(body).map(|part| {
                let number = self.add(part);
                self.parts.push(number as u32);
            });
            next += 1;
        }
        number
    }

    fn add(&mut self, node: Node) -> usize {
        let body = self.solution.unfold(node);
        let entry = self.bodies.entry(body);
        let (number, alias) = (entry.index(), entry.or_default());
        *alias = alias.or((body != node).then_some(node));
        number
    }

    pub fn iter(&self) -> impl Iterator<Item = GraphNode<'a>> {
        let (solution, mut parts, mut free) = (self.solution, self.parts.iter(), 0);
        self.bodies.iter().map(move |(&body, alias)| {
            let alias = alias.and_then(|alias| match solution.view(alias) {
                View::Apply(head, _) => Some(solution.signature().name(head)),
                _ => None,
            });
            GraphNode { alias, ..self.describe(body, &mut parts, &mut free) }
        })
    }

    fn describe(&self, body: Node, parts: &mut std::slice::Iter<u32>, free: &mut usize) -> GraphNode<'a> {
        let solution = self.solution;
        let number = |_| *parts.next().expect("every part has been added") as usize;
        let applied = |head, args| GraphNode { head: Some(head), args, ..GraphNode::default() };
        let row = |head, fields| GraphNode { fields: Some(Object(fields)), ..applied(head, Vec::new()) };
        let wildcard = |sign, bound| GraphNode { wildcard: Some(sign), bound, ..GraphNode::default() };
        match solution.view(body).map(number) {
            View::Apply(head, args) => applied(solution.signature().name(head), args),
            View::Tuple(items) => applied("tuple", items),
            View::Union(members) => applied("|", members),
            View::Intersection(members) => applied("&", members),
            View::Record(fields) => row("record", fields),
            View::Variant(tags) => row("variant", tags),
            View::MarkedRecord { exact, fields } => GraphNode {
                exact,
                optional: fields.iter().filter(|field| field.optional).map(|field| field.name).collect(),
                mutable: fields.iter().filter(|field| field.mutable).map(|field| field.name).collect(),
                ..row("record", fields.iter().map(|field| (field.name, field.ty)).collect())
            },
            View::Wildcard(Wildcard::Extends(bound)) => wildcard("+", Some(bound)),
            View::Wildcard(Wildcard::Super(bound)) => wildcard("-", Some(bound)),
            View::Wildcard(Wildcard::Any) => wildcard("_", None),
            _ => {
                *free += 1;
                GraphNode { free: Some(format!("_{free}")), ..GraphNode::default() }
            }
        }
    }
}
