//! Whether one problem implies another, where the two share the variables that have the same names.

use rustc_hash::FxHashMap;
use serde::Serialize;
use subsolve::{Budget, Entailment, Type, Unknown, View, quoted};
use subsolve_source::Diagnostic;
use subsolve_text::Problem;

use crate::graph::Graph;
use crate::text::{equations, printable};

/// What was found of two problems, ready to be written.
pub struct Implication<'a> {
    given: &'a Problem,
    names: [&'a str; 2],
    /// The answer.
    pub entailment: Entailment,
}

#[derive(Serialize)]
struct Line<'a> {
    given: &'a str,
    goal: &'a str,
    status: &'static str,
    #[serde(flatten)]
    counterexample: Option<Graph<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

impl<'a> Implication<'a> {
    /// A variable that only `goal` has may take any value. Its types are read with the declarations of `given`.
    pub fn new(given: &'a Problem, goal: &'a Problem, budget: &Budget) -> Result<Implication<'a>, Diagnostic> {
        let names = [&*given.name, &*goal.name];
        if given.regular.is_some() || goal.regular.is_some() || goal.solver.instances().next().is_some() {
            let why = Unknown::Limit("regular sets, and goals with `instance` lines, cannot be compared");
            return Ok(Implication { given, names, entailment: Entailment::Unknown(why) });
        }
        let (mut solver, mut hidden, shared) =
            (given.solver.clone(), Vec::new(), given.variables().collect::<FxHashMap<_, _>>());
        let mut copies = FxHashMap::<Type, Type>::default();
        for (name, variable) in goal.variables() {
            hidden.extend((!shared.contains_key(name)).then(|| solver.fresh()));
            copies.extend(shared.get(name).or(hidden.last()).map(|&copy| (variable, copy)));
        }
        let (theirs, ours, mut pairs) = (goal.solver.signature(), given.solver.signature(), Vec::new());
        for (low, high, &statement) in goal.solver.constraints() {
            let mut todo = vec![low, high];
            while let Some(&ty) = todo.last() {
                let (waiting, mut layer) = (todo.len(), goal.solver.view(ty));
                todo.extend(layer.clone().parts().into_iter().filter(|part| !copies.contains_key(part)));
                if todo.len() > waiting || todo.pop().is_some_and(|ty| copies.contains_key(&ty)) {
                    continue;
                }
                if let View::Apply(head, _) = &mut layer {
                    let name = theirs.name(*head);
                    let own = ours.find(name).filter(|&own| ours.labels(own).eq(theirs.labels(*head)));
                    let message =
                        || format!("`{}` has no type `{}` with these labels", printable(&given.name), quoted(name));
                    *head = own.ok_or_else(|| Diagnostic::new(message()).label(&goal.source, statement, ""))?;
                }
                let copy = solver.build(layer.map(|part| copies[&part]));
                copies.insert(ty, copy);
            }
            pairs.push((copies[&low], copies[&high]));
        }
        Ok(Implication { given, names, entailment: solver.entails(&pairs, &hidden, budget) })
    }

    /// The answer on one line, and then a counterexample. `word` gives the reason for an unknown answer.
    pub fn text(&self, word: impl Fn(&Unknown) -> String) -> String {
        let [given, goal] = self.names.map(printable);
        let rest = match &self.entailment {
            Entailment::Yes => "yes\n".to_owned(),
            Entailment::Unknown(why) => format!("unknown ({})\n", word(why)),
            Entailment::No(solution) => equations(solution, self.given.variables())
                .iter()
                .fold("no\n".to_owned(), |all, line| all + "  " + line + "\n"),
        };
        format!("{given} entails {goal}: {rest}")
    }

    /// One JSON object, and a line break.
    pub fn json(&self, word: impl Fn(&Unknown) -> String) -> String {
        let (status, counterexample, reason) = match &self.entailment {
            Entailment::Yes => ("yes", None, None),
            Entailment::No(solution) => ("no", Some(Graph::new(solution, self.given.variables())), None),
            Entailment::Unknown(why) => ("unknown", None, Some(word(why))),
        };
        let line = Line { given: self.names[0], goal: self.names[1], status, counterexample, reason };
        serde_json::to_string(&line).expect("all keys are strings") + "\n"
    }
}
