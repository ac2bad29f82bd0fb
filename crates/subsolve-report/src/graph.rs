//! A solution as numbered nodes, which is how JSON and DOT show it.

use std::hash::{BuildHasher, BuildHasherDefault, Hasher};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::{Serialize, Serializer};
use subsolve::{Node, Solution, Type, View};

#[derive(Serialize)]
pub(crate) struct Graph<'a> {
    pub types: Vec<GraphNode<'a>>,
    pub solution: Object<'a, usize>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum GraphNode<'a> {
    Free {
        free: String,
    },
    Apply {
        head: &'a str,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        args: Vec<usize>,
    },
    Fields {
        head: &'static str,
        fields: Object<'a, usize>,
    },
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
        let mut nodes: IndexSet<Node, BuildHasherDefault<Neighbourly>> = IndexSet::default();
        let roots = variables.filter_map(|(name, ty)| Some((name, nodes.insert_full(solution.get(ty)?).0))).collect();
        let (mut types, mut free) = (Vec::new(), 0);
        while let Some(&node) = nodes.get_index(types.len()) {
            let mut number = |node| nodes.insert_full(node).0;
            let mut fields = |head, fields: Vec<(&'a str, Node)>| GraphNode::Fields {
                head,
                fields: Object(fields.into_iter().map(|(name, node)| (name, number(node))).collect()),
            };
            types.push(match solution.view(node) {
                View::Record(entries) => fields("record", entries),
                View::Variant(entries) => fields("variant", entries),
                View::Tuple(items) => GraphNode::Apply { head: "tuple", args: items.into_iter().map(number).collect() },
                View::Apply(head, args) => GraphNode::Apply {
                    head: solution.signature().name(head),
                    args: args.into_iter().map(number).collect(),
                },
                _ => {
                    free += 1;
                    GraphNode::Free { free: format!("_{free}") }
                }
            });
        }
        Graph { types, solution: Object(roots) }
    }
}

/// Keeps each eight nodes that were made in a row side by side in a table, since they are mostly met together.
#[derive(Default)]
struct Neighbourly(u32);

impl Hasher for Neighbourly {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().rfold(self.0, |number, &byte| number.rotate_left(8) ^ u32::from(byte));
    }

    fn finish(&self) -> u64 {
        // The table takes a place from the low bits, and tells neighbours apart by the high ones.
        let within = u64::from(self.0 % 8);
        FxBuildHasher.hash_one(self.0 / 8) ^ within ^ within << 61
    }
}
