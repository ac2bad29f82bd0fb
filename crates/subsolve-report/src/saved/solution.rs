//! Holding a saved solution against the constraints.

use rustc_hash::{FxHashMap, FxHashSet};
use subsolve::regular::{RegularSet, RegularSolution, SolutionState};
use subsolve::{Budget, Field, Head, Rejection, Solution, Type, View, Wildcard};
use subsolve_source::Span;
use subsolve_text::Problem;

use super::form::{Node, State, Values};
use super::{Checked, Checking, wrong};

/// A saved solution that satisfies the constraints.
pub(super) struct Held {
    pub solution: Solution,
    /// The variables whose values have a free part.
    pub open: FxHashSet<Type>,
}

/// Checks the solution that the graphs make together. Where two give a variable a value, the later one counts.
pub(super) fn check_types(problem: &Problem, graphs: &[(&[Node], &Values)], budget: &Budget) -> Checking<Held> {
    let (mut nodes, mut open, mut given) = (Vec::new(), Vec::new(), FxHashMap::default());
    for &(types, values) in graphs {
        let mut used = types.iter().flat_map(Node::parts).chain(values.values().copied());
        if let Some(node) = used.find(|&node| node >= types.len()) {
            return wrong(format!("node {node} does not exist"));
        }
        // Free nodes of one name are one type.
        let mut first_free = FxHashMap::default();
        let numbers: Vec<usize> = (nodes.len()..)
            .zip(types)
            .map(|(at, node)| node.free.as_ref().map_or(at, |name| *first_free.entry(name).or_insert(at)))
            .collect();
        for node in types {
            nodes.push(view(problem, node, &numbers)?);
        }
        open.extend(have_free_parts(types));
        given.extend(values.iter().map(|(name, &node)| (name.as_str(), numbers[node])));
    }
    let value = |(name, ty)| given.remove(name).map(|node| (ty, node)).ok_or_else(|| no_value(name));
    let values = problem.variables().map(value).collect::<Checking<Vec<_>>>()?;
    if let Some(name) = given.keys().min() {
        return wrong(format!("the problem has no variable `'{name}`"));
    }
    match problem.solver.verify(&nodes, &values, budget) {
        Ok(solution) => {
            Ok(Held { solution, open: values.iter().filter(|&&(_, node)| open[node]).map(|&(ty, _)| ty).collect() })
        }
        Err(Rejection::Unknown(why)) => Err(why.into()),
        Err(Rejection::Violates(constraint)) => broken(problem, constraint),
        Err(other) => wrong(other.to_string()),
    }
}

fn view<'a>(problem: &Problem, node: &'a Node, numbers: &[usize]) -> Checking<View<'a, usize>> {
    let fields = || node.fields.iter().map(|(name, &node)| (name.as_str(), numbers[node])).collect();
    let args = node.args.iter().map(|&node| numbers[node]).collect();
    let is_marked = node.exact || !node.optional.is_empty() || !node.mutable.is_empty();
    let is_alias = |name: &String| problem.solver.signature().find(name).is_some_and(Head::is_alias);
    if let Some(name) = node.alias.as_ref().filter(|name| !is_alias(name)) {
        return wrong(format!("`{name}` is no alias"));
    } else if let Some(name) = node.optional.union(&node.mutable).find(|&name| !node.fields.contains_key(name)) {
        return wrong(format!("`{name}` is optional or mutable, and is no field of its node"));
    }
    let keys = [!node.args.is_empty(), !node.fields.is_empty() || is_marked, node.bound.is_some()];
    let bound = node.bound.map_or(0, |bound| numbers[bound]);
    // A constructor may have the name of an operator.
    let is_operator = |name| {
        problem
            .solver
            .signature()
            .find(name)
            .is_none_or(|head| problem.solver.signature().labels(head).len() != node.args.len())
    };
    Ok(match (node.head.as_deref(), node.wildcard.as_deref(), &node.free, keys) {
        (None, None, Some(_), [false, false, false]) => View::Variable,
        (None, Some("+"), None, [false, false, true]) => View::Wildcard(Wildcard::Extends(bound)),
        (None, Some("-"), None, [false, false, true]) => View::Wildcard(Wildcard::Super(bound)),
        (None, Some("_"), None, [false, false, false]) => View::Wildcard(Wildcard::Any),
        (Some("record"), None, None, [false, _, false]) => {
            let field = |(name, &at): (&'a String, &usize)| Field {
                name,
                ty: numbers[at],
                optional: node.optional.contains(name),
                mutable: node.mutable.contains(name),
            };
            View::MarkedRecord { exact: node.exact, fields: node.fields.iter().map(field).collect() }
        }
        (Some("variant"), None, None, [false, _, false]) if !is_marked => View::Variant(fields()),
        (Some("tuple"), None, None, [_, false, false]) => View::Tuple(args),
        (Some(name @ "|"), None, None, [_, false, false]) if is_operator(name) => View::Union(args),
        (Some(name @ "&"), None, None, [_, false, false]) if is_operator(name) => View::Intersection(args),
        (Some(name), None, None, [_, false, false]) => View::Apply(head_named(problem, name)?, args),
        _ => {
            return wrong(
                "a node must be `free` or a `wildcard`, or have a `head` with the `args` or the `fields` that it takes",
            );
        }
    })
}

fn have_free_parts(types: &[Node]) -> Vec<bool> {
    let mut open: Vec<bool> = types.iter().map(|node| node.free.is_some()).collect();
    let mut todo: Vec<usize> = (0..types.len()).filter(|&at| open[at]).collect();
    let mut users = vec![Vec::new(); types.len()];
    types.iter().enumerate().for_each(|(at, node)| node.parts().for_each(|part| users[part].push(at)));
    while let Some(node) = todo.pop() {
        todo.extend(users[node].iter().filter(|&&user| !std::mem::replace(&mut open[user], true)));
    }
    open
}

pub(super) fn check_automaton(
    problem: &Problem,
    set: &RegularSet<Span>,
    states: &[State],
    budget: &Budget,
) -> Checking {
    let state = |state: &State| {
        let value = |(name, _)| head_named(problem, state.values.get(name).ok_or_else(|| no_value(name))?);
        Ok(SolutionState { values: problem.variables().map(value).collect::<Checking<_>>()?, next: state.next })
    };
    let Some(solution) = RegularSolution::from_states(states.iter().map(state).collect::<Checking<_>>()?) else {
        return wrong("the automaton leads to a state that does not exist");
    };
    set.violation(&solution, budget)?.map_or(Ok(()), |&line| broken(problem, line))
}

fn head_named(problem: &Problem, name: &str) -> Checking<Head> {
    problem.solver.signature().find(name).map_or_else(|| wrong(format!("the type `{name}` is not declared")), Ok)
}

fn no_value(name: &str) -> Checked {
    Checked::Wrong(format!("`'{name}` has no value"))
}

fn broken<T>(problem: &Problem, constraint: Span) -> Checking<T> {
    wrong(format!("the constraint on line {} does not hold", problem.source.line(constraint.start)))
}
