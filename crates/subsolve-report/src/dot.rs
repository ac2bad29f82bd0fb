//! Answers as Graphviz pictures.

use std::fmt::Write;

use subsolve::Solution;
use subsolve::regular::RegularSolution;

use crate::graph::Graph;
use crate::report::{Core, Finding, Report};

/// A DOT string that shows exactly this text. Graphviz gives a meaning to backslashes and to HTML entities.
pub(crate) fn string(text: &str) -> String {
    let mut out = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '&' => out.push_str("&amp;"),
            '\n' => out.push_str("\\n"),
            _ => out.push(if c.is_control() { '\u{fffd}' } else { c }),
        }
    }
    out + "\""
}

impl Report<'_> {
    /// One `digraph`: the solution's types, or the flow of the conflict.
    pub fn dot(&self) -> String {
        let mut title = format!("{}: {}", self.problem.name, self.status().word());
        let mut body = String::new();
        match &self.finding {
            Finding::Verdict(_) => {}
            Finding::Omitted(reason) => _ = write!(title, " ({reason})"),
            Finding::Unknown(reason) => _ = write!(title, " ({reason})"),
            Finding::Solved(solution, _) => self.draw_types(&mut body, solution),
            Finding::SolvedRegular(solution) => self.draw_automaton(&mut body, solution),
            Finding::Refuted(cores, stopped) => {
                title.extend(stopped.iter().map(|reason| format!(" (there may be more conflicts: {reason})")));
                cores.iter().enumerate().for_each(|(number, core)| self.draw_flow(&mut body, number, core))
            }
        }
        format!("digraph {{\n  label={};\n  labelloc=t;\n{body}}}\n", string(&title))
    }

    fn draw_types(&self, out: &mut String, solution: &Solution) {
        let (graph, signature) = (Graph::new(solution, self.problem.variables()), solution.signature());
        for (number, (name, node)) in graph.solution.0.iter().enumerate() {
            _ = writeln!(out, "  v{number} [shape=plaintext, label={}];", string(&format!("'{name}")));
            _ = writeln!(out, "  v{number} -> t{node} [style=dashed];");
        }
        for (number, node) in graph.types.iter().enumerate() {
            let labels =
                node.head.and_then(|name| signature.find(name)).into_iter().flat_map(|head| signature.labels(head));
            let labels =
                labels.map(|label| label.0.to_owned()).chain((1..).map(|position: usize| position.to_string()));
            let mut parts: Vec<(String, usize)> = labels.zip(node.args.iter().copied()).collect();
            let mark = |names: &[&str], name: &str, sign| if names.binary_search(&name).is_ok() { sign } else { "" };
            let field = |&(name, to): &(&str, usize)| {
                ([mark(&node.mutable, name, "="), name, mark(&node.optional, name, "?")].concat(), to)
            };
            parts.extend(
                node.fields
                    .iter()
                    .flat_map(|fields| &fields.0)
                    .map(field)
                    .chain(node.bound.map(|to| ("bound".to_owned(), to))),
            );
            let (alias, exact) =
                (node.alias.map(|alias| format!("{alias} = ")), if node.exact { "exact " } else { "" });
            let text = &[&alias.unwrap_or_default(), exact, node.head.or(node.wildcard).unwrap_or("any type")].concat();
            let style = if node.free.is_some() { ", style=dotted" } else { "" };
            _ = writeln!(out, "  t{number} [label={}{style}];", string(text));
            parts.iter().for_each(|(label, to)| _ = writeln!(out, "  t{number} -> t{to} [label={}];", string(label)));
        }
    }

    fn draw_automaton(&self, out: &mut String, solution: &RegularSolution) {
        for (number, state) in solution.states().iter().enumerate() {
            let values = self.problem.variables().zip(&state.values);
            let lines: Vec<String> = values
                .map(|((x, _), &head)| format!("'{x} = {}", self.problem.solver.signature().name(head)))
                .collect();
            let style = if number == 0 { ", style=bold" } else { "" };
            _ = writeln!(out, "  s{number} [shape=box, label={}{style}];", string(&lines.join("\n")));
            state
                .next
                .iter()
                .enumerate()
                .for_each(|(letter, to)| _ = writeln!(out, "  s{number} -> s{to} [label={letter}];"));
        }
    }

    fn draw_flow(&self, out: &mut String, number: usize, core: &Core) {
        let source = &self.problem.source;
        for (at, (span, message)) in core.steps.iter().enumerate() {
            let statement: String = source.text()[span.range()].chars().take(200).collect();
            let text = format!("line {}: {statement}\n{message}", source.line(span.start));
            _ = writeln!(
                out,
                "  c{number}_{at} [shape=box, label={}];\n  c{number}_{at} -> c{number}_{};",
                string(&text),
                at + 1
            );
        }
        _ = writeln!(out, "  c{number}_{} [shape=note, color=red, label={}];", core.steps.len(), string(&core.message));
    }
}
