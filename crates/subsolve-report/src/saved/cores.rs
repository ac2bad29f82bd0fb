//! Solving saved cores again.

use std::collections::BTreeSet;

use subsolve::regular::RegularAnswer;
use subsolve::{Answer, Budget};
use subsolve_source::Span;
use subsolve_text::{Document, Problem};

use super::form::Saved;
use super::{Checked, Checking, wrong};

pub(super) fn check_cores(
    document: &Document,
    index: usize,
    first: &[u32],
    saved: &Saved,
    budget: &Budget,
) -> Checking {
    let line = |statement: Span| document.source().line(statement.start);
    let part = |keep: &dyn Fn(u32) -> bool| {
        let read = document.problem_with(index, |statement| keep(line(statement)));
        read.map_err(|errors| Checked::Wrong(errors[0].message.clone()))
    };
    let constraints: BTreeSet<u32> = document.statements(index).iter().copied().map(line).collect();
    let mut blamed = BTreeSet::new();
    let more = saved.more_conflicts.iter().map(|other| (&other.core[..], other.minimal));
    for (lines, minimal) in std::iter::once((first, saved.minimal)).chain(more) {
        let lines: BTreeSet<u32> = lines.iter().copied().collect();
        if let Some(stray) = lines.difference(&constraints).next() {
            return wrong(format!("no constraint of the problem begins on line {stray}"));
        }
        if let Some(shared) = lines.intersection(&blamed).next() {
            return wrong(format!("two conflicts share line {shared}"));
        }
        let core = part(&|line| lines.contains(&line))?;
        let Some((needed, is_minimal)) = refutation(&core, minimal, budget)? else {
            return wrong("the core has a solution");
        };
        if minimal {
            let needed: BTreeSet<u32> = needed.into_iter().map(line).collect();
            // Where shrinking gave up, each line is left out in turn.
            for &spare in lines.iter().filter(|line| !is_minimal || !needed.contains(line)) {
                if !needed.contains(&spare)
                    || !is_satisfiable(&part(&|line| line != spare && lines.contains(&line))?, budget)?
                {
                    return wrong(format!("the core is not minimal: it has no solution without line {spare}"));
                }
            }
        }
        blamed.extend(lines);
    }
    let claims_all = !saved.more_conflicts.is_empty() && saved.reason.is_none();
    if claims_all && !is_satisfiable(&part(&|line| !blamed.contains(&line))?, budget)? {
        return wrong("without all the conflicts, the problem still has no solution");
    }
    Ok(())
}

fn is_satisfiable(problem: &Problem, budget: &Budget) -> Checking<bool> {
    Ok(problem
        .regular
        .as_ref()
        .map_or_else(|| problem.solver.is_satisfiable(budget), |set| set.is_satisfiable(budget))?)
}

/// `None` if there is a solution. Otherwise, if asked to `shrink`, a core and whether that is minimal.
fn refutation(problem: &Problem, shrink: bool, budget: &Budget) -> Checking<Option<(Vec<Span>, bool)>> {
    if !shrink {
        return Ok((!is_satisfiable(problem, budget)?).then(Default::default));
    }
    match &problem.regular {
        Some(set) => match set.solve(budget) {
            RegularAnswer::Sat(_) => Ok(None),
            RegularAnswer::Unsat { core, minimal } => Ok(Some((core, minimal))),
            RegularAnswer::Unknown(why) => Err(why.into()),
        },
        None => match problem.solver.solve(budget) {
            Answer::Sat(_) => Ok(None),
            Answer::Unsat(conflict) => Ok(Some((conflict.origins().to_vec(), conflict.is_minimal()))),
            Answer::Unknown(why) => Err(why.into()),
        },
    }
}
