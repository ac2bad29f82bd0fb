//! A problem with fewer constraints, as a file.

use std::fmt::Write;

use rustc_hash::FxHashSet;
use subsolve::{Budget, Printer, SubNotation, Type, Unknown, quoted};
use subsolve_text::Problem;

/// The lines of a system that allows the same values for the kept variables, after its `problem` line.
pub fn simplified(problem: &Problem, keep: &[(&str, Type)], budget: &Budget) -> Result<String, Unknown> {
    if problem.regular.is_some() {
        return Err(Unknown::Limit("a regular set cannot be simplified"));
    }
    let (solver, kept) = problem.solver.simplified(&keep.iter().map(|&(_, ty)| ty).collect::<Vec<_>>(), budget)?;
    let (mut printer, mut out) = (Printer::new(SubNotation::default()), format!("problem {}\n", quoted(&problem.name)));
    keep.iter().zip(&kept).for_each(|((name, _), &ty)| printer.name(solver.type_ref(ty), format!("'{name}")));
    problem.rigid_lines().for_each(|line| _ = writeln!(out, "{line}"));
    let pairs: Vec<(Type, Type)> = solver.constraints().map(|(low, high, _)| (low, high)).collect();
    let sides: Vec<_> = pairs.iter().flat_map(|&(low, high)| [low, high]).map(|ty| ("", solver.type_ref(ty))).collect();
    let texts = printer.equations(&sides);
    let (mut written, mut at) = (FxHashSet::default(), 0);
    while let Some(&(low, high)) = pairs.get(at) {
        let is_equation = pairs.get(at + 1) == Some(&(high, low));
        let [low, high] = [2 * at, 2 * at + 1].map(|side| &texts[side].1);
        let line = format!("{low} {} {high}\n", if is_equation { "=" } else { "<:" });
        out.extend((low != high && written.insert(line.clone())).then_some(line));
        at += 1 + usize::from(is_equation);
    }
    texts[sides.len()..].iter().for_each(|(name, text)| _ = writeln!(out, "{name} = {text}"));
    for &(variable, preference) in problem.preferences.iter() {
        let side = if preference == subsolve::Preference::Low { "low" } else { "high" };
        keep.iter().filter(|kept| kept.1 == variable).for_each(|(name, _)| _ = writeln!(out, "prefer {side} '{name}"));
    }
    Ok(out)
}
