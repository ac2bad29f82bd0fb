//! From a structural problem to a regular set (Tiuryn and Wand, 1993, section 6.2).
//!
//! `'x[w]` is the head of `'x` at the path `w`. A step of a path is an argument's place, in binary: for an arrow, 0 is
//! its left side and 1 its right. Constructors with arguments become constants where they are ordered.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use subsolve::regular::Automaton;
use subsolve::{Budget, Head, Signature, Unknown, Variance, quoted};
use subsolve_source::Diagnostic;
use subsolve_text::Problem;

use crate::output::{Output, Words, Written};
use crate::shapes::{Shapes, Term};

/// Some type, or the part of a variable at the present path.
#[derive(Clone, Copy)]
enum Side {
    Whole(usize),
    Inside(usize),
}

struct Flattener<'a> {
    problem: &'a Problem,
    shapes: Shapes,
    out: Output,
    /// The classes that have a place, at some depth, whose head must be chosen.
    live: FxHashSet<usize>,
    /// For a class, the paths to such places that keep an inequality's direction, and those that turn it round.
    paths: FxHashMap<usize, [Option<Words>; 2]>,
    /// The path into whichever side has come to a variable first.
    path: Vec<bool>,
}

pub(crate) fn encode(problem: &Problem, budget: &Budget) -> Result<String, Diagnostic> {
    let (solver, mut out) = (&problem.solver, Output::default());
    if let Some((_, _, &line)) = solver.instances().next().and_then(|(at, _)| solver.constraints().nth(at)) {
        let error = Diagnostic::new("cannot reduce an `instance` constraint to a regular set");
        return Err(error.label(&problem.source, line, ""));
    }
    let mut shapes = Shapes::new(problem)?;
    writeln!(out, "# Tiuryn and Wand's flat system: 'x[w] is the head of 'x at the path w.")?;
    if let Err(fault) = shapes.unify(problem) {
        writeln!(out, "type lo <: hi\n\nproblem {}\n# {fault}\nhi <: 'shape[] <: lo", quoted(&problem.name))?;
        return Ok(out.text);
    }
    let mut flattener =
        Flattener { problem, shapes, out, live: FxHashSet::default(), paths: FxHashMap::default(), path: Vec::new() };
    flattener.declare()?;
    let mut previous = None;
    for (low, high, &line) in solver.constraints() {
        if previous.replace(line) != Some(line) {
            writeln!(flattener.out, "# line {}", problem.source.line(line.start))?;
        }
        flattener.inequality([low, high].map(|ty| flattener.shapes.number(ty)), budget)?;
    }
    Ok(flattener.out.text)
}

/// Whether the regular set says which head stands at this term's place. The shapes settle that of an arrow.
fn is_chosen(signature: &Signature, term: &Term) -> bool {
    term.args.is_empty() || signature.parents(term.head).chain(signature.children(term.head)).next().is_some()
}

/// The place of an argument among so many, in binary.
fn step(place: usize, count: usize) -> impl DoubleEndedIterator<Item = bool> {
    (0..count.next_power_of_two().ilog2().max(1)).rev().map(move |bit| place >> bit & 1 == 1)
}

impl Flattener<'_> {
    fn name(&self, head: Head) -> String {
        let signature = self.problem.solver.signature();
        // A built-in constructor cannot be declared as a constant.
        let names = std::iter::successors(Some(signature.name(head).to_owned()), |name| Some(format!("{name}_")));
        let mut free = names.filter(|name| head > Head::TUPLE || signature.find(name).is_none());
        quoted(&free.next().unwrap_or_default()).into_owned()
    }

    /// Declares the heads that are chosen among, and finds the classes that lead to them.
    fn declare(&mut self) -> Written {
        let (signature, shapes) = (self.problem.solver.signature(), &self.shapes);
        let chosen = || {
            shapes
                .terms
                .iter()
                .enumerate()
                .filter_map(|(at, term)| Some((at, term.as_ref().filter(|term| is_chosen(signature, term))?)))
        };
        let (mut todo, mut heads): (Vec<Head>, _) = (chosen().map(|(_, term)| term.head).collect(), BTreeSet::new());
        while let Some(head) = todo.pop() {
            todo.extend(
                heads
                    .insert(head)
                    .then(|| signature.parents(head).chain(signature.children(head)))
                    .into_iter()
                    .flatten(),
            );
        }
        let (mut todo, parents): (Vec<usize>, _) =
            (chosen().map(|(at, _)| shapes.class(at)).collect(), shapes.parents());
        while let Some(class) = todo.pop() {
            todo.extend(parents.get(&class).filter(|_| !self.live.contains(&class)).into_iter().flatten());
            self.live.insert(class);
        }
        for head in heads {
            let above: Vec<String> = signature.parents(head).map(|parent| self.name(parent)).collect();
            let (name, sign) = (self.name(head), if above.is_empty() { "" } else { " <: " });
            writeln!(self.out, "type {name}{sign}{}", above.join(", "))?;
        }
        writeln!(self.out, "\nproblem {}", quoted(&self.problem.name))
    }

    /// Walks down both sides at once, until neither is a term.
    fn inequality(&mut self, [low, high]: [usize; 2], budget: &Budget) -> Written {
        // Each entry has the length of the path before it, and the step that it adds.
        let mut todo = vec![([Side::Whole(low), Side::Whole(high)], Variance::Co, 0, None)];
        while let Some((sides, variance, length, taken)) = todo.pop() {
            if budget.is_cancelled() {
                return Err(Diagnostic::new(format!(
                    "cannot reduce {}: {}",
                    self.problem.source.name(),
                    Unknown::Cancelled
                )));
            }
            self.path.truncate(length);
            self.path.extend(taken.into_iter().flat_map(|(place, count)| step(place, count)));
            let terms =
                sides.map(|side| if let Side::Whole(at) = side { self.shapes.terms[at].as_ref() } else { None });
            let Some(term) = terms[0].or(terms[1]) else {
                self.between_variables(sides, variance)?;
                continue;
            };
            for (place, &(_, inner)) in term.args.iter().enumerate().rev() {
                let parts = [0, 1].map(|at| match (terms[at], sides[at]) {
                    (Some(term), _) => Side::Whole(term.args[place].0),
                    (None, Side::Whole(variable) | Side::Inside(variable)) => Side::Inside(variable),
                });
                let taken = terms.iter().any(Option::is_none).then_some((place, term.args.len()));
                todo.push((parts, variance.times(inner), self.path.len(), taken));
            }
            if is_chosen(self.problem.solver.signature(), term) {
                self.line(&Words::OnlyEmpty, sides, variance)?;
            }
        }
        Ok(())
    }

    fn between_variables(&mut self, sides: [Side; 2], variance: Variance) -> Written {
        let ([Side::Whole(variable), _] | [_, Side::Whole(variable)]) = sides else { return Ok(()) };
        let class = self.shapes.class(variable);
        let directions = [Variance::Co, Variance::Contra];
        if !self.paths.contains_key(&class) {
            self.paths.insert(class, directions.map(|direction| self.paths_from(class, direction)));
        }
        for (words, direction) in self.paths[&class].clone().into_iter().zip(directions) {
            words.map_or(Ok(()), |words| self.line(&words, sides, variance.times(direction)))?;
        }
        Ok(())
    }

    /// The paper's `C(x) ∩ POS` or `C(x) ∩ NEG`. An invariant path is in both.
    fn paths_from(&self, class: usize, direction: Variance) -> Option<Words> {
        // A state is a class, the variance so far, and the letters of a step that has been begun.
        let mut states: IndexSet<_, FxBuildHasher> = IndexSet::from_iter([(class, Variance::Co, Vec::new())]);
        let (mut accepting, mut transitions) = (Vec::new(), BTreeSet::new());
        for from in 0.. {
            let Some((class, variance, begun)) = states.get_index(from as usize).cloned() else { break };
            let Some(term) = self.shapes.terms[class].as_ref().filter(|_| begun.is_empty()) else { continue };
            if is_chosen(self.problem.solver.signature(), term) && [direction, Variance::Invariant].contains(&variance)
            {
                accepting.push(from);
            }
            for (place, (child, inner)) in
                self.shapes.children(class).enumerate().filter(|(_, child)| self.live.contains(&child.0))
            {
                let (letters, mut at): (Vec<bool>, _) = (step(place, term.args.len()).collect(), from);
                for (read, &letter) in (1..).zip(&letters) {
                    let is_last = read == letters.len();
                    let next = if is_last {
                        (child, variance.times(inner), Vec::new())
                    } else {
                        (class, variance, letters[..read].to_vec())
                    };
                    let next = states.insert_full(next).0 as u32;
                    transitions.insert((std::mem::replace(&mut at, next), Some(letter), next));
                }
            }
        }
        (!accepting.is_empty()).then(|| Words::of(&Automaton::new(0, accepting, transitions)))
    }

    fn line(&mut self, words: &Words, sides: [Side; 2], variance: Variance) -> Written {
        let variable =
            |at: usize, path| words.indexed(self.problem.variable_name(self.shapes.types[at]).unwrap_or("_"), path);
        let [low, high] = sides.map(|side| match side {
            Side::Whole(at) => {
                self.shapes.terms[at].as_ref().map_or_else(|| variable(at, &[]), |term| self.name(term.head))
            }
            Side::Inside(at) => variable(at, &self.path),
        });
        match variance {
            Variance::Co => writeln!(self.out, "{}{low} <: {high}", words.opening()),
            Variance::Contra => writeln!(self.out, "{}{high} <: {low}", words.opening()),
            Variance::Invariant => writeln!(self.out, "{}{low} = {high}", words.opening()),
        }
    }
}
