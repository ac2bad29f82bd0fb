//! From a formula to finite types over a crown (Tiuryn, 1992, Theorems 1 and 2).
//!
//! A Boolean `u` has a variable `u[i,j]` for each element `i` and each `j` one or two steps from it. Either all of them
//! are `i`, and `u` is false, or all are `j`. Each universal quantifier adds a level of arrows, whose two sides hold
//! the rest of the formula for its two values.

use std::fmt;

use subsolve_source::Diagnostic;

use crate::formula::{Formula, Literal, Quantifier};
use crate::output::{Output, Written};

const LARGEST_CROWN: usize = 1_000;

/// An element of the crown, or a number that is one modulo its size.
type Element = i64;

/// A side of an inequality.
#[derive(Clone, Copy)]
enum Atom {
    Constant(Element),
    /// An element as a full tree, with its level.
    Lifted(Element, usize),
    /// `u[i,j]`, with its level.
    Boolean(u64, [Element; 2], usize),
    Fresh(usize),
}

struct Encoder {
    out: Output,
    /// The N of the N-crown, which has 2N elements.
    n: Element,
    lower_bounds: bool,
    /// How many universal quantifiers have been passed.
    level: usize,
    fresh: usize,
}

pub(crate) fn encode(formula: Formula, n: usize, lower_bounds: bool) -> Result<String, Diagnostic> {
    if !(2..=LARGEST_CROWN).contains(&n) {
        return Err(Diagnostic::new(format!("the N of an N-crown must be from 2 to {LARGEST_CROWN}, not {n}")));
    } else if n == 2 && lower_bounds {
        return Err(Diagnostic::new("lower bounds cannot tell the two low elements of the 2-crown apart"));
    }
    let Formula { prefix, clauses } = with_short_clauses(formula);
    let mut encoder = Encoder { out: Output::default(), n: n as Element, lower_bounds, level: 0, fresh: 0 };
    encoder.crown()?;
    for (place, &(quantifier, variable)) in prefix.iter().enumerate() {
        match quantifier {
            Quantifier::Exists => encoder.double_crowns(variable)?,
            Quantifier::All => encoder.lift(variable, &prefix[..place])?,
        }
    }
    clauses.iter().try_for_each(|clause| encoder.clause(clause))?;
    Ok(encoder.out.text)
}

/// Splits each clause of more than three literals, with new innermost variables.
fn with_short_clauses(Formula { mut prefix, clauses }: Formula) -> Formula {
    let mut variable = prefix.iter().map(|&(_, variable)| variable).max().unwrap_or(0);
    let mut short = Vec::with_capacity(clauses.len());
    for mut clause in clauses {
        while clause.len() > 3 {
            variable += 1;
            prefix.push((Quantifier::Exists, variable));
            let mut split = clause.split_off(clause.len() - 2);
            split.push(Literal { variable, is_positive: false });
            clause.push(Literal { variable, is_positive: true });
            short.push(split);
        }
        short.push(clause);
    }
    Formula { prefix, clauses: short }
}

impl Encoder {
    fn elements(&self) -> std::ops::Range<Element> {
        0..2 * self.n
    }

    fn element(&self, i: Element, level: usize) -> Atom {
        let i = i.rem_euclid(2 * self.n);
        if level == 0 && !self.lower_bounds { Atom::Constant(i) } else { Atom::Lifted(i, level) }
    }

    fn boolean(&self, variable: u64, indices: [Element; 2], level: usize) -> Atom {
        Atom::Boolean(variable, indices.map(|i| i.rem_euclid(2 * self.n)), level)
    }

    /// It is `i` if the literal is false, and `j` if it is true.
    fn literal(&self, literal: Literal, i: Element, j: Element) -> Atom {
        self.boolean(literal.variable, if literal.is_positive { [i, j] } else { [j, i] }, self.level)
    }

    fn fresh(&mut self) -> Atom {
        self.fresh += 1;
        Atom::Fresh(self.fresh)
    }

    fn crown(&mut self) -> Written {
        writeln!(self.out, "# Tiuryn's encoding of a formula over the {}-crown: sat if the formula is true.", self.n)?;
        writeln!(self.out, "# 'xU_I_J is cI if the variable U is false, and cJ if it is true.")?;
        for i in self.elements().step_by(2) {
            writeln!(self.out, "type c{i} <: c{}, c{}", (i - 1).rem_euclid(2 * self.n), i + 1)?;
        }
        writeln!(self.out, "\nproblem main")?;
        if self.lower_bounds {
            writeln!(self.out, "# the elements, fixed from below")?;
            for i in self.elements().skip(1).step_by(2) {
                let [before, own, after] = [i - 1, i, i + 1].map(|i| self.element(i, 0));
                writeln!(self.out, "c{i} <: {own}\n{before} <: {own}\n{after} <: {own}")?;
            }
        }
        Ok(())
    }

    /// One double crown turns each way. Either stays where it is or moves a step, and the lock makes them agree.
    fn double_crowns(&mut self, variable: u64) -> Written {
        let level = self.level;
        for (d, name) in [(1, "positive"), (-1, "negative")] {
            writeln!(self.out, "# exists {variable}: the {name} double crown")?;
            for i in self.elements().step_by(2) {
                let [low, high] = [i, i + d].map(|i| self.element(i, level));
                let [up, down, a, b, c, e, f] = [[0, 1], [1, 0], [0, 2], [1, 2], [1, 3], [2, 3], [2, 4]]
                    .map(|steps| self.boolean(variable, steps.map(|step| i + step * d), level));
                writeln!(self.out, "{low} <: {up} <: {high}\n{low} <: {down} <: {high}")?;
                writeln!(self.out, "{a} <: {b} <: {c} :> {e} :> {f}")?;
            }
        }
        // Over the 2-crown the two share variables already.
        if self.n > 2 {
            writeln!(self.out, "# exists {variable}: the lock")?;
            let [from, to] = [[0, -2], [self.n - 2, self.n]].map(|indices| self.boolean(variable, indices, level));
            self.fence(from, to, self.n - 2)?;
        }
        Ok(())
    }

    /// `from <: . :> . <: ...`, which keeps `to` within so many steps of a low element.
    fn fence(&mut self, from: Atom, to: Atom, steps: Element) -> Written {
        write!(self.out, "{from}")?;
        for step in 1..=steps {
            let next = if step == steps { to } else { self.fresh() };
            write!(self.out, " {} {next}", if step % 2 == 1 { "<:" } else { ":>" })?;
        }
        writeln!(self.out)
    }

    /// Adding 1 turns the crown over, which cancels the contravariance of the arrow's left side.
    fn lift(&mut self, variable: u64, outer: &[(Quantifier, u64)]) -> Written {
        let (old, new) = (self.level, self.level + 1);
        let offsets: &[Element] = if self.n == 2 { &[-1, 1, 2] } else { &[-2, -1, 1, 2] };
        let indices: Vec<_> = self.elements().flat_map(|i| offsets.iter().map(move |offset| [i, i + offset])).collect();
        writeln!(self.out, "# all {variable}: the elements at level {new}")?;
        for i in self.elements() {
            self.arrow([self.element(i, new), self.element(i + 1, old), self.element(i, old)])?;
        }
        for &(_, z) in outer {
            writeln!(self.out, "# all {variable}: {z} has one value on both sides")?;
            for &[i, j] in &indices {
                self.arrow(
                    [([i, j], new), ([i + 1, j + 1], old), ([i, j], old)].map(|(at, k)| self.boolean(z, at, k)),
                )?;
            }
        }
        writeln!(self.out, "# all {variable}: false on the left, true on the right")?;
        for &[i, j] in &indices {
            self.arrow([self.boolean(variable, [i, j], new), self.element(i + 1, old), self.element(j, old)])?;
        }
        self.level = new;
        Ok(())
    }

    fn arrow(&mut self, [whole, left, right]: [Atom; 3]) -> Written {
        writeln!(self.out, "{whole} = {left} -> {right}")
    }

    fn clause(&mut self, clause: &[Literal]) -> Written {
        let Some(&last) = clause.last() else {
            let [high, low] = [1, 0].map(|i| self.element(i, self.level));
            return writeln!(self.out, "# the empty clause\n{high} <: {low}");
        };
        let written: Vec<String> = clause.iter().map(Literal::to_string).collect();
        writeln!(self.out, "# clause {}", written.join(" "))?;
        let [p, q, r] = [0, 1, 2].map(|at| clause.get(at).copied().unwrap_or(last));
        let (s, t) = (self.fresh(), self.fresh());
        if self.n == 2 {
            let (p, q, r) = (self.literal(p, 0, 2), self.literal(q, 1, 3), self.literal(r, 3, 2));
            let two = self.element(2, self.level);
            return writeln!(self.out, "{p} <: {t} <: {q}\n{two} <: {t} <: {s} :> {r}");
        }
        // `w` can be -2 if p holds, 2 if q holds, and 0 if r holds.
        let (p, q, w) = (self.literal(p, 1, 0), self.literal(q, -1, 0), self.fresh());
        writeln!(self.out, "{p} <: {s} :> {w} <: {t} :> {q}")?;
        self.fence(w, self.literal(r, self.n, self.n - 2), self.n - 2)
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = match *self {
            Atom::Constant(i) => return write!(f, "c{i}"),
            Atom::Fresh(number) => return write!(f, "'t{number}"),
            Atom::Lifted(i, level) => write!(f, "'a{i}").map(|()| level),
            Atom::Boolean(variable, [i, j], level) => write!(f, "'x{variable}_{i}_{j}").map(|()| level),
        }?;
        if level == 0 { Ok(()) } else { write!(f, "_at{level}") }
    }
}
