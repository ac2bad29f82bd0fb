//! A problem as a plain list of steps, so that we and a peer can each build it from nothing.

use rustc_hash::FxHashMap;
use subsolve::{Head, Signature, Solver, Type, View};

/// A type, whose parts are earlier steps.
pub enum Step {
    Variable,
    Constant(Head),
    Apply(Head, Vec<usize>),
    Record(Vec<(String, usize)>),
}

#[derive(Default)]
pub struct Script {
    pub steps: Vec<Step>,
    pub constraints: Vec<(usize, usize)>,
}

impl Script {
    pub fn of<O>(solver: &Solver<O>) -> Script {
        let (mut script, mut known) = (Script::default(), FxHashMap::default());
        for (low, high, _) in solver.constraints() {
            let pair = (script.add(solver, low, &mut known), script.add(solver, high, &mut known));
            script.constraints.push(pair);
        }
        script
    }

    /// The workloads' terms are one level deep, so this hardly recurses.
    fn add<O>(&mut self, solver: &Solver<O>, ty: Type, known: &mut FxHashMap<Type, usize>) -> usize {
        if let Some(&step) = known.get(&ty) {
            return step;
        }
        let mut part = |ty| self.add(solver, ty, known);
        let step = match solver.view(ty) {
            View::Variable => Step::Variable,
            View::Apply(head, args) if args.is_empty() => Step::Constant(head),
            View::Apply(head, args) => Step::Apply(head, args.into_iter().map(part).collect()),
            View::Record(fields) => {
                Step::Record(fields.into_iter().map(|(name, ty)| (name.to_owned(), part(ty))).collect())
            }
            _ => panic!("no workload has tuples or variants"),
        };
        self.steps.push(step);
        known.insert(ty, self.steps.len() - 1);
        self.steps.len() - 1
    }

    /// Builds the problem through the public API. Also gives each step's type.
    pub fn replay(&self, signature: &Signature) -> (Solver<usize>, Vec<Type>) {
        let (mut solver, mut types) = (Solver::new(signature), Vec::<Type>::with_capacity(self.steps.len()));
        for step in &self.steps {
            types.push(match step {
                Step::Variable => solver.fresh(),
                Step::Constant(head) => (*head).into(),
                Step::Apply(head, args) => solver.apply(*head, args.iter().map(|&arg| types[arg])),
                Step::Record(fields) => solver.record(fields.iter().map(|(name, arg)| (name.as_str(), types[*arg]))),
            });
        }
        for (origin, &(low, high)) in self.constraints.iter().enumerate() {
            solver.subtype(types[low], types[high], origin);
        }
        (solver, types)
    }

    /// The variable that is the most constraints away from a constant, going upwards.
    pub fn farthest_above(&self, constant: Head) -> Option<usize> {
        let mut above = vec![Vec::new(); self.steps.len()];
        self.constraints.iter().for_each(|&(low, high)| above[low].push(high));
        let start = self.steps.iter().position(|step| matches!(step, Step::Constant(head) if *head == constant))?;
        let (mut reached, mut next) = (vec![start], 0);
        let mut open: Vec<bool> = self.steps.iter().map(|step| matches!(step, Step::Variable)).collect();
        while let Some(&step) = reached.get(next) {
            reached.extend(above[step].iter().filter(|&&high| std::mem::take(&mut open[high])));
            next += 1;
        }
        reached.pop().filter(|&last| last != start)
    }
}
