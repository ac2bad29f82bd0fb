//! The peer for hard flat problems: our own SAT solver, on one Boolean for each variable and constant.

use batsat::{BasicSolver, Lit, SolverInterface, lbool};
use subsolve::{Head, Signature};

use crate::script::{Script, Step};

pub fn solve(script: &Script, signature: &Signature) -> bool {
    let constants: Vec<Head> = signature.heads().filter(|&head| head > Head::TUPLE).collect();
    let mut sat = BasicSolver::default();
    let mut options: Vec<Vec<Lit>> = Vec::new();
    for step in &script.steps {
        let literals: Vec<Lit> = constants.iter().map(|_| Lit::new(sat.new_var_default(), true)).collect();
        let allowed = |at: &usize| !matches!(step, Step::Constant(head) if *head != constants[*at]);
        sat.add_clause_reuse(&mut (0..constants.len()).filter(allowed).map(|at| literals[at]).collect());
        for (at, &a) in literals.iter().enumerate() {
            literals[..at].iter().for_each(|&b| _ = sat.add_clause_reuse(&mut vec![!a, !b]));
        }
        options.push(literals);
    }
    for &(low, high) in &script.constraints {
        for (own, other, upwards) in [(low, high, true), (high, low, false)] {
            for (&head, &literal) in constants.iter().zip(&options[own]) {
                let fits = |&partner: &Head| {
                    if upwards { signature.is_below(head, partner) } else { signature.is_below(partner, head) }
                };
                let partners = constants.iter().zip(&options[other]).filter(|(partner, _)| fits(partner));
                sat.add_clause_reuse(&mut partners.map(|(_, &partner)| partner).chain([!literal]).collect());
            }
        }
    }
    sat.solve_limited(&[]) == lbool::TRUE
}
