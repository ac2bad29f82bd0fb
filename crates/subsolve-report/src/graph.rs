//! A solution as numbered nodes, which is how JSON and DOT show it.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::{Serialize, Serializer};
use subsolve::{Node, Solution, Type, View, Wildcard};

#[derive(Serialize)]
pub(crate) struct Graph<'a> {
    pub types: Vec<GraphNode<'a>>,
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
        let (mut nodes, mut aliases) = (IndexSet::<Node, FxBuildHasher>::default(), Vec::new());
        let mut number = |nodes: &mut IndexSet<_, _>, node: Node| {
            let body = solution.unfold(node);
            let at = nodes.insert_full(body).0;
            aliases.extend((body != node).then_some((at, node)));
            at
        };
        let roots = variables.filter_map(|(name, ty)| Some((name, number(&mut nodes, solution.get(ty)?)))).collect();
        let (mut types, mut free) = (Vec::new(), 0);
        while let Some(&node) = nodes.get_index(types.len()) {
            let applied = |head, args| GraphNode { head: Some(head), args, ..GraphNode::default() };
            let row = |head, fields| GraphNode { fields: Some(Object(fields)), ..applied(head, Vec::new()) };
            let wildcard = |sign, bound| GraphNode { wildcard: Some(sign), bound, ..GraphNode::default() };
            types.push(match solution.view(node).map(|part| number(&mut nodes, part)) {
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
                    free += 1;
                    GraphNode { free: Some(format!("_{free}")), ..GraphNode::default() }
                }
            });
        }
        for (body, alias) in aliases {
            if let View::Apply(head, _) = solution.view(alias) {
                types[body].alias.get_or_insert(solution.signature().name(head));
            }
        }
        Graph { types, solution: Object(roots) }
    }
}
