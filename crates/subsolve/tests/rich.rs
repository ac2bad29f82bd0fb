//! Unions, intersections, wildcards and records with marks, held against a brute-force reading of their rules.

use fastrand::Rng;
use subsolve::Variance::{Co, Invariant};
use subsolve::{Answer, Budget, Feature, Field, Head, Pattern, Signature, Solver, Type, TypeRef, View, Wildcard};

const CONSTANTS: [&str; 5] = ["cat", "dog", "pet", "furry", "null"];

#[derive(Clone, Debug, PartialEq)]
enum Ty {
    Variable(usize),
    Free,
    Constant(&'static str),
    List(Box<Ty>),
    /// Its argument, with `=`, `+`, `-` or `_`.
    Cell(char, Box<Ty>),
    /// A wildcard on the lower side, as an unknown type with that bound. The number tells it from others.
    Capture(char, Box<Ty>, usize),
    Function(Box<Ty>, Box<Ty>),
    /// Whether it is exact, and for each field its name, whether it is optional and mutable, and its type.
    Record(bool, Vec<(&'static str, bool, bool, Ty)>),
    Union(Vec<Ty>),
    Intersection(Vec<Ty>),
}

fn is_below(low: &Ty, high: &Ty, depth: usize) -> bool {
    let below = |low: &Ty, high: &Ty| is_below(low, high, depth + 1);
    match (low, high) {
        (Ty::Union(members), _) => return members.iter().all(|member| below(member, high)),
        (_, Ty::Intersection(members)) => return members.iter().all(|member| below(low, member)),
        (Ty::Intersection(members), _) if members.iter().any(|member| below(member, high)) => return true,
        (Ty::Capture('+', bound, _), _) if below(bound, high) => return true,
        _ => {}
    }
    match (low, high) {
        (_, Ty::Union(members)) => members.iter().any(|member| below(low, member)),
        (Ty::Free, Ty::Free) => true,
        (_, Ty::Capture(sign, bound, _)) => low == high || (*sign == '-' && below(low, bound)),
        (Ty::Constant(a), Ty::Constant(b)) => a == b || (["cat", "dog"].contains(a) && ["pet", "furry"].contains(b)),
        (Ty::List(a), Ty::List(b)) => below(a, b),
        (Ty::Function(a, r), Ty::Function(b, s)) => below(b, a) && below(r, s),
        (Ty::Cell(sign, bound), _) => {
            let own = if *sign == '=' { (**bound).clone() } else { Ty::Capture(*sign, bound.clone(), depth) };
            match high {
                Ty::List(b) | Ty::Cell('+', b) => below(&own, b),
                Ty::Cell('-', b) => below(b, &own),
                Ty::Cell('=', b) => below(&own, b) && below(b, &own),
                other => matches!(other, Ty::Cell(..)),
            }
        }
        (Ty::Record(is_exact, own), Ty::Record(wants_exact, wanted)) => {
            let has =
                |(name, optional, mutable, ty): &(_, bool, bool, Ty)| match own.iter().find(|field| field.0 == *name) {
                    None => *is_exact && *optional && !mutable,
                    Some(field) if *mutable => {
                        field.2 && field.1 == *optional && below(&field.3, ty) && below(ty, &field.3)
                    }
                    Some(field) => (*optional || !field.1) && below(&field.3, ty),
                };
            let hides_none = *is_exact && own.iter().all(|field| wanted.iter().any(|other| other.0 == field.0));
            wanted.iter().all(has) && (!wants_exact || hides_none)
        }
        _ => false,
    }
}

/// Which kinds of types to draw.
#[derive(Clone, Copy, Debug)]
struct Kinds {
    unions: bool,
    intersections: bool,
    wildcards: bool,
    marks: bool,
}

impl Kinds {
    fn random(rng: &mut Rng) -> Kinds {
        Kinds { unions: rng.bool(), intersections: rng.f32() < 0.3, wildcards: rng.f32() < 0.3, marks: rng.f32() < 0.3 }
    }

    fn draw(self, rng: &mut Rng, variables: usize, depth: usize) -> Ty {
        let part = |rng: &mut Rng| self.draw(rng, variables, depth - 1);
        match rng.usize(..if depth == 0 { 5 } else { 14 }) {
            0..3 if variables > 0 => Ty::Variable(rng.usize(..variables)),
            5 => Ty::List(part(rng).into()),
            6 | 7 => {
                Ty::Cell(if self.wildcards { ['=', '+', '-', '_'][rng.usize(..4)] } else { '=' }, part(rng).into())
            }
            8 => Ty::Function(part(rng).into(), part(rng).into()),
            9 => {
                let names: Vec<_> = ["x", "y"].into_iter().filter(|_| rng.bool()).collect();
                let exact = self.marks && rng.bool();
                Ty::Record(
                    exact,
                    names
                        .into_iter()
                        .map(|name| (name, self.marks && rng.f32() < 0.3, self.marks && rng.f32() < 0.2, part(rng)))
                        .collect(),
                )
            }
            10 | 11 if self.unions => Ty::Union(vec![part(rng), part(rng)]),
            12 if self.intersections => Ty::Intersection(vec![part(rng), part(rng)]),
            _ => Ty::Constant(CONSTANTS[rng.usize(..CONSTANTS.len())]),
        }
    }
}

impl Ty {
    fn with(&self, values: &[Ty]) -> Ty {
        let all = |members: &[Ty]| members.iter().map(|member| member.with(values)).collect();
        match self {
            Ty::Variable(at) => values[*at].clone(),
            Ty::List(a) => Ty::List(a.with(values).into()),
            Ty::Cell(sign, a) => Ty::Cell(*sign, a.with(values).into()),
            Ty::Function(a, r) => Ty::Function(a.with(values).into(), r.with(values).into()),
            Ty::Record(exact, fields) => {
                Ty::Record(*exact, fields.iter().map(|f| (f.0, f.1, f.2, f.3.with(values))).collect())
            }
            Ty::Union(members) => Ty::Union(all(members)),
            Ty::Intersection(members) => Ty::Intersection(all(members)),
            other => other.clone(),
        }
    }

    fn build(&self, solver: &mut Solver<usize>, variables: &[Type]) -> Type {
        let signature = solver.signature().clone();
        let (head, mut part) = (|name| signature.find(name).unwrap(), |ty: &Ty| ty.build(solver, variables));
        let layer = match self {
            Ty::Variable(at) => return variables[*at],
            Ty::Constant(name) => View::Apply(head(name), vec![]),
            Ty::List(a) => View::Apply(head("list"), vec![part(a)]),
            Ty::Cell('=', a) => View::Apply(head("cell"), vec![part(a)]),
            Ty::Cell(sign, a) => {
                let wildcard =
                    [Wildcard::Extends(part(a)), Wildcard::Super(part(a)), Wildcard::Any]["+-_".find(*sign).unwrap()];
                View::Apply(head("cell"), vec![solver.wildcard(wildcard)])
            }
            Ty::Function(a, r) => View::Apply(Head::FUNCTION, vec![part(a), part(r)]),
            Ty::Record(exact, fields) => {
                let fields = fields.iter().map(|f| Field { name: f.0, optional: f.1, mutable: f.2, ty: part(&f.3) });
                View::MarkedRecord { exact: *exact, fields: fields.collect() }
            }
            Ty::Union(members) => View::Union(members.iter().map(part).collect()),
            Ty::Intersection(members) => View::Intersection(members.iter().map(part).collect()),
            Ty::Free | Ty::Capture(..) => unreachable!(),
        };
        solver.build(layer)
    }

    fn of(ty: TypeRef) -> Ty {
        let (own, all) = (
            |name: &str| ["x", "y"].into_iter().chain(CONSTANTS).find(|&own| own == name).unwrap(),
            |parts: Vec<_>| parts.into_iter().map(Ty::of).collect(),
        );
        match ty.view() {
            View::Apply(head, args) => match (ty.signature().name(head), args.first().map(|arg| arg.view())) {
                ("fn", _) => Ty::Function(Ty::of(args[0]).into(), Ty::of(args[1]).into()),
                ("list", _) => Ty::List(Ty::of(args[0]).into()),
                (_, Some(View::Wildcard(Wildcard::Extends(bound)))) => Ty::Cell('+', Ty::of(bound).into()),
                (_, Some(View::Wildcard(Wildcard::Super(bound)))) => Ty::Cell('-', Ty::of(bound).into()),
                (_, Some(View::Wildcard(Wildcard::Any))) => Ty::Cell('_', Ty::Free.into()),
                (_, Some(_)) => Ty::Cell('=', Ty::of(args[0]).into()),
                (name, None) => Ty::Constant(own(name)),
            },
            View::Record(fields) => {
                Ty::Record(false, fields.into_iter().map(|(name, ty)| (own(name), false, false, Ty::of(ty))).collect())
            }
            View::MarkedRecord { exact, fields } => {
                Ty::Record(exact, fields.iter().map(|f| (own(f.name), f.optional, f.mutable, Ty::of(f.ty))).collect())
            }
            View::Union(members) => Ty::Union(all(members)),
            View::Intersection(members) => Ty::Intersection(all(members)),
            _ => Ty::Free,
        }
    }
}

fn signature() -> Signature {
    let mut declared = Signature::builder();
    let [cat, dog, pet, furry, _] = CONSTANTS.map(|name| declared.constant(name));
    [(cat, pet), (cat, furry), (dog, pet), (dog, furry)].into_iter().for_each(|(low, high)| declared.order(low, high));
    let (list, cell) =
        (declared.constructor("list", [("elem", Co)]), declared.constructor("cell", [("held", Invariant)]));
    declared.supertype(cell, Pattern::apply(list, [Pattern::label("held")]));
    declared.build().unwrap()
}

#[test]
fn verdicts_and_solutions_follow_the_rules() {
    let (signature, mut counts) = (signature(), [0; 3]);
    let rounds: u64 = std::env::var("SUBSOLVE_ROUNDS").ok().and_then(|text| text.parse().ok()).unwrap_or(1);
    for seed in 0..3000 * rounds {
        let rng = &mut Rng::with_seed(seed);
        let (written, mut allowed, count) = (Kinds::random(rng), Kinds::random(rng), rng.usize(1..3));
        let constraint = |_| {
            let near = if rng.f32() < 0.7 { Ty::Variable(rng.usize(..count)) } else { written.draw(rng, count, 1) };
            let far = written.draw(rng, count, 2);
            if rng.bool() { (near, far) } else { (far, near) }
        };
        let constraints: Vec<(Ty, Ty)> = (0..1 + seed % 4).map(constraint).collect();
        let mut solver = Solver::new(&signature);
        let features = [
            (allowed.unions, Feature::Unions),
            (allowed.intersections, Feature::Intersections),
            (allowed.wildcards, Feature::Wildcards),
        ];
        features.into_iter().filter(|feature| feature.0).for_each(|feature| solver.allow(feature.1));
        let variables: Vec<Type> = (0..count).map(|_| solver.fresh()).collect();
        for (at, (low, high)) in constraints.iter().enumerate() {
            let [low, high] = [low, high].map(|ty| ty.build(&mut solver, &variables));
            solver.subtype(low, high, at);
        }
        let text = format!("{constraints:?}");
        allowed.marks = text.contains("true");
        let holds =
            |values: &[Ty], at: usize| is_below(&constraints[at].0.with(values), &constraints[at].1.with(values), 0);
        match solver.solve(&Budget::steps(5_000_000)) {
            Answer::Sat(solution) => {
                let values: Vec<Ty> =
                    variables.iter().map(|&ty| Ty::of(solution.type_ref(solution.get(ty).unwrap()))).collect();
                assert!((0..constraints.len()).all(|at| holds(&values, at)), "seed {seed}: {values:?} for {text}");
                let values = format!("{values:?}");
                assert!(
                    (allowed.unions || !values.contains("Union"))
                        && (allowed.intersections || !values.contains("Inter")),
                    "seed {seed}"
                );
                counts[0] += 1;
            }
            Answer::Unsat(conflict) => {
                for _ in 0..400 {
                    let values: Vec<Ty> =
                        (0..count).map(|at| allowed.draw(rng, 0, 2 - (at + seed as usize) % 2)).collect();
                    assert!(
                        !conflict.origins().iter().all(|&at| holds(&values, at)),
                        "seed {seed}, {allowed:?}: {values:?} solve {text}"
                    );
                }
                assert!(conflict.explain(|_| None).steps.iter().all(|step| !step.message.is_empty()));
                counts[1] += 1;
            }
            Answer::Unknown(why) => {
                assert!(why != subsolve::Unknown::Rejected, "seed {seed}, {allowed:?}: {why}: {text}");
                counts[2] += 1;
            }
        }
    }
    let [sat, unsat, unknown] = counts;
    assert!(sat > unsat / 4 && unsat > sat / 4 && unknown * 30 < sat + unsat, "{counts:?}");
}

#[test]
fn a_preferred_variable_beneath_a_choice_costs_little() {
    let mut builder = Signature::builder();
    let [int, real] = ["int", "real"].map(|name| builder.constant(name));
    builder.order(int, real);
    let mut solver = Solver::<()>::new(&builder.build().unwrap());
    let [a, b] = [(); 2].map(|()| solver.fresh());
    let either = solver.union([a, b]);
    solver.subtype(int, either, ());
    solver.prefer(a, subsolve::Preference::Low);
    assert!(solver.solve(&Budget::steps(5_000)).is_sat());
}
