//! Answers as JSON, one object for each problem.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::{Serialize, Serializer};
use subsolve::{Conflict, Node, Solution, Type, View};
use subsolve_source::Span;

use crate::outcome::{Finding, Report};

#[derive(Serialize)]
struct Line<'a> {
    problem: &'a str,
    status: &'static str,
    #[serde(flatten)]
    detail: Option<Detail<'a>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Detail<'a> {
    Solution(Graph<'a>),
    Conflict(Core),
    Unknown { reason: &'a str },
}

#[derive(Serialize)]
struct Graph<'a> {
    types: Vec<GraphNode<'a>>,
    solution: Object<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum GraphNode<'a> {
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
        fields: Object<'a>,
    },
}

/// Names with node numbers, in the order given.
struct Object<'a>(Vec<(&'a str, usize)>);

impl Serialize for Object<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().copied())
    }
}

#[derive(Serialize)]
struct Core {
    core: Vec<u32>,
    minimal: bool,
    explanation: Explanation,
}

#[derive(Serialize)]
struct Explanation {
    message: String,
    steps: Vec<Step>,
}

#[derive(Serialize)]
struct Step {
    line: u32,
    column: u32,
    message: String,
}

impl Report<'_> {
    /// One JSON object, and a line break.
    pub fn json(&self) -> String {
        let detail = match &self.finding {
            Finding::Verdict(_) => None,
            Finding::Solution(solution) => Some(Detail::Solution(graph(solution, self.problem.variables()))),
            Finding::Conflict(conflict) => Some(Detail::Conflict(self.core(conflict))),
            Finding::Unknown(reason) => Some(Detail::Unknown { reason }),
        };
        let line = Line { problem: &self.problem.name, status: self.status().word(), detail };
        serde_json::to_string(&line).expect("all keys are strings") + "\n"
    }

    fn core(&self, conflict: &Conflict<Span>) -> Core {
        let explanation = self.explain(conflict);
        let step = |step: subsolve::Step<Span>| {
            let at = self.problem.source.position(step.origin.start);
            Step { line: at.line, column: at.column, message: step.message }
        };
        let steps: Vec<Step> = explanation.steps.into_iter().map(step).collect();
        let mut core: Vec<u32> = steps.iter().map(|step| step.line).collect();
        core.sort_unstable();
        Core { core, minimal: conflict.is_minimal(), explanation: Explanation { message: explanation.message, steps } }
    }
}

fn graph<'a>(solution: &'a Solution, variables: impl Iterator<Item = (&'a str, Type)>) -> Graph<'a> {
    let mut nodes: IndexSet<Node, FxBuildHasher> = IndexSet::default();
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
            View::Apply(head, args) => {
                GraphNode::Apply { head: solution.signature().name(head), args: args.into_iter().map(number).collect() }
            }
            _ => {
                free += 1;
                GraphNode::Free { free: format!("_{free}") }
            }
        });
    }
    Graph { types, solution: Object(roots) }
}
