//! The SAT solver, behind the few operations that the engines use.

pub(crate) use batsat::Lit;
use batsat::{Callbacks, SolverInterface, SolverOpts, lbool};

use crate::budget::{Meter, Metered, Unknown};

/// Up to this many options, "at most one" is written pair by pair; beyond it, as a ladder.
const PAIRWISE_OPTIONS: usize = 6;
/// What one decision of the solver costs, in steps.
const STEPS_PER_DECISION: usize = 4;

struct Watch<'a>(&'a Meter);

impl Callbacks for Watch<'_> {
    fn stop(&self) -> bool {
        self.0.tick(STEPS_PER_DECISION).is_err()
    }

    fn on_new_clause(&mut self, clause: &[Lit], _: batsat::ClauseKind) {
        // A stop is noticed at the next decision.
        _ = self.0.tick(8 * clause.len());
    }
}

pub(crate) struct Sat<'a> {
    solver: batsat::Solver<Watch<'a>>,
    meter: &'a Meter,
    /// Each variable's value in the last model, or its preferred value if it is newer than that.
    values: Vec<bool>,
    clause: Vec<Lit>,
    clauses: usize,
    pub truth: Lit,
}

impl<'a> Sat<'a> {
    pub fn new(meter: &'a Meter) -> Sat<'a> {
        let mut solver = batsat::Solver::new(SolverOpts::default(), Watch(meter));
        let truth = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![truth]);
        Sat { solver, meter, values: vec![true], clause: Vec::new(), clauses: 0, truth }
    }

    /// A new unknown. With a preference, the solver always tries that value first.
    pub fn literal(&mut self, preferred: Option<bool>) -> Lit {
        self.values.push(preferred == Some(true));
        Lit::new(self.solver.new_var(preferred.map_or(lbool::UNDEF, lbool::new), true), true)
    }

    /// An unknown that is false unless a clause forces it. The solver never guesses it, so it cannot overrule the
    /// preferences of others. No clause may have two of these unnegated.
    pub fn consequence(&mut self) -> Lit {
        self.values.push(false);
        Lit::new(self.solver.new_var(lbool::FALSE, false), true)
    }

    /// One literal for each of `count` options, of which at most one holds, and one does if `guard` does.
    pub fn one_of(&mut self, count: usize, guard: Lit, preferred: Option<usize>) -> Vec<Lit> {
        if guard == self.truth && count == 1 {
            return vec![self.truth];
        }
        if guard == self.truth && count == 2 {
            let first = self.literal(preferred.map(|option| option == 0));
            return vec![first, !first];
        }
        let options: Vec<Lit> = (0..count).map(|option| self.literal(preferred.map(|best| best == option))).collect();
        self.add(options.iter().copied().chain([!guard]));
        if count <= PAIRWISE_OPTIONS {
            for (at, &a) in options.iter().enumerate() {
                options[..at].iter().for_each(|&b| self.add([!a, !b]));
            }
            return options;
        }
        let mut some_earlier = options[0];
        for (at, &option) in options.iter().enumerate().skip(1) {
            let some_so_far = self.literal(preferred.map(|best| best <= at));
            for clause in [[!some_earlier, !option], [!some_earlier, some_so_far], [!option, some_so_far]] {
                self.add(clause);
            }
            some_earlier = some_so_far;
        }
        options
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(clause);
        self.clauses += 1;
        self.solver.add_clause_reuse(&mut self.clause);
    }

    /// How many clauses have been added.
    pub fn clauses(&self) -> usize {
        self.clauses
    }

    pub fn solve(&mut self, assumptions: &[Lit]) -> Metered<bool> {
        self.meter.tick(self.values.len())?;
        let propagated = self.solver.num_propagations();
        let result = self.solver.solve_limited(assumptions);
        // Propagations are the real work, but can be counted only now. The next tick notices a spent budget.
        _ = self.meter.tick(2 * (self.solver.num_propagations() - propagated) as usize);
        if result == lbool::UNDEF {
            return Err(self.meter.tick(0).err().unwrap_or(Unknown::Cancelled));
        }
        if result == lbool::TRUE {
            self.values
                .iter_mut()
                .zip(self.solver.get_model())
                .for_each(|(value, &found)| *value = found == lbool::TRUE);
        }
        Ok(result == lbool::TRUE)
    }

    pub fn holds(&self, literal: Lit) -> bool {
        self.values[literal.var().idx() as usize] == literal.sign()
    }

    /// After a failed `solve`, assumptions that cannot hold together. None, if the clauses alone have no model.
    pub fn failed(&self) -> Vec<Lit> {
        self.solver.unsat_core().iter().map(|&negated| !negated).collect()
    }
}
