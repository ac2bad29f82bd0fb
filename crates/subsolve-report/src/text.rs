//! Answers for people.

use std::borrow::Cow;
use std::fmt::Write;

use subsolve::regular::RegularSolution;
use subsolve::{Optimality, Solution, Type, quoted};
use subsolve_source::Diagnostic;

use crate::report::{Core, Finding, Part, Report};

/// A longer story is shown by its two ends.
const MOST_STEPS: usize = 24;

impl Report<'_> {
    /// The verdict on one line, then the solution or the conflict. Every line ends with a line break.
    pub fn text(&self, colour: bool) -> String {
        let mut out = String::with_capacity(self.problem.name.len() + ": unknown\n".len());
        out.extend([&printable(&self.problem.name), ": ", self.status().word()]);
        match &self.finding {
            Finding::Unknown(reason) => _ = writeln!(out, " ({reason})"),
            Finding::Omitted(reason) => _ = writeln!(out, " ({reason})"),
            Finding::Refuted(_, Some(reason)) => _ = writeln!(out, " (there may be more conflicts: {reason})"),
            Finding::Solved(solution, None) => _ = writeln!(out, "{}", optimality(solution)),
            _ => out.push('\n'),
        }
        match &self.finding {
            Finding::Verdict(_) | Finding::Omitted(_) | Finding::Unknown(_) => {}
            Finding::Refuted(cores, _) => {
                cores.iter().for_each(|core| _ = writeln!(out, "{}", self.diagnostic(core).render(colour)))
            }
            Finding::SolvedRegular(solution) => self.write_automaton(&mut out, solution),
            Finding::Solved(solution, None) => write_lines(&mut out, equations(solution, self.problem.variables())),
            Finding::Solved(solution, Some(parts)) => self.write_parts(&mut out, solution, parts),
        }
        out
    }

    /// Each conflict, as [`text`](Report::text) draws it.
    pub fn conflicts(&self) -> Vec<Diagnostic> {
        let Finding::Refuted(cores, _) = &self.finding else { return Vec::new() };
        cores.iter().map(|core| self.diagnostic(core)).collect()
    }

    /// The solution as [`text`](Report::text) writes it: names, with their apostrophes, and their types.
    pub fn values(&self) -> Vec<(String, String)> {
        let Finding::Solved(solution, _) = &self.finding else { return Vec::new() };
        values(solution, self.problem.variables())
    }

    /// Why there is no verdict, or why there may be more conflicts.
    pub fn reason(&self) -> Option<&str> {
        match &self.finding {
            Finding::Unknown(reason) | Finding::Refuted(_, Some(reason)) => Some(reason),
            _ => None,
        }
    }

    fn write_parts(&self, out: &mut String, first: &Solution, parts: &[Part]) {
        let listed = parts.iter().filter(|part| !part.solutions.is_empty());
        let covered: rustc_hash::FxHashSet<Type> = listed.flat_map(|part| part.variables.iter().copied()).collect();
        write_lines(out, equations(first, self.problem.variables().filter(|(_, ty)| !covered.contains(ty))));
        for Part { variables, solutions, complete } in parts {
            if let ([only], true) = (&solutions[..], complete) {
                write_lines(out, equations(only, self.named(variables)));
                continue;
            }
            let count = solutions.len();
            _ = writeln!(out, "  one of these {count}{}:", if *complete { "" } else { ", or perhaps another" });
            for solution in solutions {
                let doubt = if solution.optimality() == Some(Optimality::Unproven) { optimality(solution) } else { "" };
                _ = writeln!(out, "    {}{doubt}", equations(solution, self.named(variables)).join("; "));
            }
        }
    }

    fn write_automaton(&self, out: &mut String, solution: &RegularSolution) {
        out.push_str("  start in state 0, and read an index from its end\n");
        for (number, state) in solution.states().iter().enumerate() {
            let name = |head| quoted(self.problem.solver.signature().name(head));
            let values =
                self.problem.variables().zip(&state.values).map(|((x, _), &head)| format!("'{x} = {}", name(head)));
            let [zero, one] = state.next;
            _ = writeln!(out, "  state {number} (0 to {zero}, 1 to {one}): {}", values.collect::<Vec<_>>().join("; "));
        }
    }

    fn diagnostic(&self, core: &Core) -> Diagnostic {
        let count = core.steps.len();
        let mut diagnostic = Diagnostic::new(&core.message);
        for (at, (span, message)) in core.steps.iter().enumerate() {
            if at < MOST_STEPS / 2 || at + MOST_STEPS / 2 >= count {
                let message = if count > 1 { format!("({}) {message}", at + 1) } else { message.clone() };
                diagnostic = diagnostic.label(&self.problem.source, *span, message);
            }
        }
        if count > MOST_STEPS {
            diagnostic = diagnostic.note(format!("{} steps are left out; `--json` has them all", count - MOST_STEPS));
        }
        if !core.minimal {
            diagnostic = diagnostic.note("shrinking met a limit, so some of these constraints may be needless");
        }
        diagnostic
    }
}

fn optimality(solution: &Solution) -> &'static str {
    match solution.optimality() {
        None => "",
        Some(Optimality::Extreme) => " (the best solution: as good as every other)",
        Some(Optimality::OneOfSeveral) => {
            " (there is no single best solution: none betters this one, and others are incomparable)"
        }
        Some(Optimality::Optimal) => " (no solution betters this one)",
        Some(_) => " (this may not be the best solution, and there may be none)",
    }
}

pub(crate) fn equations<'a>(solution: &Solution, variables: impl Iterator<Item = (&'a str, Type)>) -> Vec<String> {
    values(solution, variables).into_iter().map(|(name, text)| name + " = " + &text).collect()
}

fn values<'a>(solution: &Solution, variables: impl Iterator<Item = (&'a str, Type)>) -> Vec<(String, String)> {
    let names: Vec<_> = variables.map(|(name, ty)| (format!("'{name}"), ty)).collect();
    solution.equations(names.iter().map(|(name, ty)| (name.as_str(), *ty)))
}

fn write_lines(out: &mut String, lines: Vec<String>) {
    lines.iter().for_each(|line| out.extend(["  ", line, "\n"]));
}

/// The text with a mark in place of each control character.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    // The test has no branch, so it runs on many bytes at once.
    let is_plain = text.bytes().fold(true, |is_plain, byte| is_plain & (b' '..=b'~').contains(&byte));
    if is_plain { text.into() } else { text.replace(char::is_control, "\u{fffd}").into() }
}
