//! The form of a saved answer.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

#[derive(Deserialize)]
pub(super) struct Saved {
    pub problem: String,
    pub status: Status,
    pub preference: Option<Direction>,
    pub types: Option<Vec<Node>>,
    pub solution: Option<Values>,
    pub optimality: Option<Claim>,
    pub parts: Option<Vec<Part>>,
    pub automaton: Option<Vec<State>>,
    pub core: Option<Vec<u32>>,
    #[serde(default)]
    pub minimal: bool,
    #[serde(default)]
    pub more_conflicts: Vec<Core>,
    /// Why there may be conflicts beyond those listed.
    pub reason: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Status {
    Sat,
    Unsat,
    Unknown,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Direction {
    Least,
    Greatest,
}

/// What is said of a solution's optimality.
#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Claim {
    Extreme,
    OneOfSeveral,
    Optimal,
    #[default]
    Unproven,
}

/// Each variable's node.
pub(super) type Values = BTreeMap<String, usize>;

#[derive(Deserialize)]
pub(super) struct Node {
    pub head: Option<String>,
    pub free: Option<String>,
    #[serde(default)]
    pub args: Vec<usize>,
    #[serde(default)]
    pub fields: BTreeMap<String, usize>,
    pub wildcard: Option<String>,
    pub bound: Option<usize>,
    #[serde(default)]
    pub exact: bool,
    #[serde(default)]
    pub optional: BTreeSet<String>,
    #[serde(default)]
    pub mutable: BTreeSet<String>,
    pub alias: Option<String>,
}

impl Node {
    pub fn parts(&self) -> impl Iterator<Item = usize> {
        self.args.iter().chain(self.fields.values()).chain(&self.bound).copied()
    }
}

#[derive(Deserialize)]
pub(super) struct Part {
    pub variables: Vec<String>,
    pub solutions: Vec<Alternative>,
    #[serde(default)]
    pub complete: bool,
}

#[derive(Deserialize)]
pub(super) struct Alternative {
    pub types: Vec<Node>,
    pub solution: Values,
    pub optimality: Option<Claim>,
}

#[derive(Deserialize)]
pub(super) struct State {
    pub values: BTreeMap<String, String>,
    pub next: [usize; 2],
}

#[derive(Deserialize)]
pub(super) struct Core {
    pub core: Vec<u32>,
    #[serde(default)]
    pub minimal: bool,
}
