//! A problem as a plain list of steps, so that we and a peer can each build it from nothing.

use rustc_hash::FxHashMap;
use subsolve::{Feature, Head, Pattern, RigidBounds, Signature, Solver, Type, View, Wildcard};

/// A type, whose parts are earlier steps.
pub enum Step {
    Variable,
    Constant(Head),
    /// A rigid variable, by its number.
    Rigid(usize),
    Apply(Head, Vec<usize>),
    Record(Vec<(String, usize)>),
    Intersection(Vec<usize>),
    Wildcard(Wildcard<usize>),
}

#[derive(Default)]
pub struct Script {
    pub steps: Vec<Step>,
    pub constraints: Vec<(usize, usize)>,
    /// Each with its name, and the steps of its lower and its upper bounds. Those come after all the others.
    rigids: Vec<(String, [Vec<usize>; 2])>,
    first_bound: usize,
    features: Vec<Feature>,
}

impl Script {
    pub fn of<O: Clone>(solver: &Solver<O>) -> Script {
        let (mut script, mut known) = (Script::default(), FxHashMap::default());
        for (low, high, _) in solver.constraints() {
            let pair = (script.add(solver, low, &mut known), script.add(solver, high, &mut known));
            script.constraints.push(pair);
        }
        script.first_bound = script.steps.len();
        script.features =
            [Feature::Intersections, Feature::Wildcards].into_iter().filter(|&it| solver.allows(it)).collect();
        for rigid in solver.signature().rigids() {
            let (RigidBounds { lower, upper }, mut scratch) = (solver.signature().bounds(rigid), solver.clone());
            let mut add = |bound: &Pattern| {
                let ty = scratch.fill(bound, &[]);
                script.add(&scratch, ty, &mut FxHashMap::default())
            };
            let bounds = [lower, upper].map(|side| side.iter().map(&mut add).collect());
            script.rigids.push((solver.signature().name(rigid).to_owned(), bounds));
        }
        script
    }

    /// The benchmarks' terms are a few levels deep, so this hardly recurses.
    fn add<O>(&mut self, solver: &Solver<O>, ty: Type, known: &mut FxHashMap<Type, usize>) -> usize {
        if let Some(&step) = known.get(&ty) {
            return step;
        }
        let step = match solver.view(ty).map(|part| self.add(solver, part, known)) {
            View::Variable => Step::Variable,
            View::Apply(head, args) if args.is_empty() => {
                solver.signature().rigids().position(|rigid| rigid == head).map_or(Step::Constant(head), Step::Rigid)
            }
            View::Apply(head, args) => Step::Apply(head, args),
            View::Record(fields) => Step::Record(fields.into_iter().map(|(name, ty)| (name.to_owned(), ty)).collect()),
            View::Intersection(members) => Step::Intersection(members),
            View::Wildcard(wildcard) => Step::Wildcard(wildcard),
            _ => panic!("no benchmark has such types"),
        };
        self.steps.push(step);
        known.insert(ty, self.steps.len() - 1);
        self.steps.len() - 1
    }

    /// Builds the problem through the public API. Also gives each step's type.
    pub fn replay(&self, signature: &Signature) -> (Solver<usize>, Vec<Type>) {
        let (mut solver, mut types) = (Solver::new(signature), Vec::<Type>::with_capacity(self.first_bound));
        self.features.iter().for_each(|&feature| solver.allow(feature));
        let bounds = |heads: &[Head]| {
            let side = |steps: &[usize]| steps.iter().map(|&step| self.pattern(step, heads)).collect();
            self.rigids
                .iter()
                .map(|(_, [lower, upper])| RigidBounds { lower: side(lower), upper: side(upper) })
                .collect::<Vec<_>>()
        };
        let rigids =
            solver.rigids(self.rigids.iter().map(|rigid| &*rigid.0), bounds).expect("they were accepted before");
        for step in &self.steps[..self.first_bound] {
            types.push(match step {
                Step::Variable => solver.fresh(),
                Step::Constant(head) => (*head).into(),
                Step::Rigid(at) => rigids[*at].into(),
                Step::Apply(head, args) => solver.apply(*head, args.iter().map(|&arg| types[arg])),
                Step::Record(fields) => solver.record(fields.iter().map(|(name, arg)| (name.as_str(), types[*arg]))),
                Step::Intersection(members) => solver.intersection(members.iter().map(|&member| types[member])),
                Step::Wildcard(wildcard) => solver.wildcard(wildcard.map(|bound| types[bound])),
            });
        }
        for (origin, &(low, high)) in self.constraints.iter().enumerate() {
            solver.subtype(types[low], types[high], origin);
        }
        (solver, types)
    }

    fn pattern(&self, step: usize, rigids: &[Head]) -> Pattern {
        let part = |&step: &usize| self.pattern(step, rigids);
        match &self.steps[step] {
            Step::Constant(head) => (*head).into(),
            Step::Rigid(at) => rigids[*at].into(),
            Step::Apply(head, args) => Pattern::apply(*head, args.iter().map(part)),
            Step::Intersection(members) => Pattern::intersection(members.iter().map(part)),
            Step::Wildcard(wildcard) => Pattern::wildcard(wildcard.map(|bound| part(&bound))),
            Step::Variable | Step::Record(_) => panic!("no benchmark has such bounds"),
        }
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
