//! Where the variables of a clause stand, and which occurrences a run of the clause meets first.

use crate::syntax::{Sentence, Term, TermId, Terms, atoms, deeper};

#[derive(Debug, Default)]
pub struct Occurrences {
    /// By variable: its first and its last in the text.
    ends: Vec<Option<(TermId, TermId)>>,
    /// By variable, up to 255.
    totals: Vec<u8>,
    /// Those that at most one other precedes on any path through the branches, with that number. Sorted.
    early: Vec<(TermId, u8)>,
}

impl Occurrences {
    pub fn new(terms: &Terms, sentence: Sentence) -> Occurrences {
        let variables = sentence.variables as usize;
        if variables == 0 {
            return Occurrences::default();
        }
        let found = Occurrences {
            ends: vec![None; variables],
            totals: vec![0; variables],
            early: Vec::with_capacity(2 * variables),
        };
        let mut walk = Walk { terms, found, counts: vec![0; variables], trail: Vec::with_capacity(2 * variables) };
        walk.term(sentence.term);
        walk.found.early.sort_unstable();
        walk.found
    }

    /// A hidden variable has none.
    pub fn first_and_last(&self, var: u32) -> Option<(TermId, TermId)> {
        self.ends.get(var as usize).copied().flatten()
    }

    pub fn count(&self, var: u32) -> u8 {
        self.totals[var as usize]
    }

    /// Whether the term is a variable that has been met just so many times before: never, or once.
    pub fn follows(&self, term: TermId, earlier: u8) -> bool {
        self.early.binary_search(&(term, earlier)).is_ok()
    }
}

struct Walk<'a> {
    terms: &'a Terms,
    found: Occurrences,
    /// By variable: how often this path has met it, up to twice.
    counts: Vec<u8>,
    /// The variable of each step of `counts`.
    trail: Vec<usize>,
}

impl Walk<'_> {
    fn term(&mut self, term: TermId) {
        let terms = self.terms;
        match terms.get(term) {
            Term::Var(var) => self.variable(var as usize, term),
            Term::Compound(atoms::SEMICOLON | atoms::BAR, [_, _]) => self.branches(term),
            // A template is filled in after its goal has run.
            Term::Compound(atoms::FINDALL | atoms::BAGOF | atoms::SETOF, &[template, goal, list]) => {
                // `Var^Goal` binds nothing.
                let parts = terms.chain(goal, &[atoms::CARET]).into_iter().rev().chain([template, list]);
                deeper(|| parts.for_each(|part| self.term(part)))
            }
            _ => match terms.children(term) {
                [] => {}
                parts => deeper(|| parts.iter().for_each(|&part| self.term(part))),
            },
        }
    }

    fn variable(&mut self, var: usize, term: TermId) {
        let (first, last) = self.found.ends[var].get_or_insert((term, term));
        (*first, *last) = (term.min(*first), term.max(*last));
        self.found.totals[var] = self.found.totals[var].saturating_add(1);
        if self.counts[var] < 2 {
            self.found.early.push((term, self.counts[var]));
            self.count(var);
        }
    }

    fn count(&mut self, var: usize) {
        self.counts[var] += 1;
        self.trail.push(var);
    }

    fn branches(&mut self, term: TermId) {
        let (start, mut reached) = (self.trail.len(), Vec::new());
        for branch in self.terms.chain(term, &[atoms::SEMICOLON, atoms::BAR]) {
            deeper(|| self.term(branch));
            for var in self.trail.drain(start..) {
                reached.push((var, self.counts[var]));
                self.counts[var] -= 1;
            }
        }
        for (var, count) in reached {
            (self.counts[var]..count).for_each(|_| self.count(var));
        }
    }
}
