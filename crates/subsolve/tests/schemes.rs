//! Generalising, simplifying and comparing schemes.

mod oracle;

use fastrand::Rng;
use oracle::{Flavour, Tree, World, seeds};
use subsolve::{Budget, Generalise, Generality, Head, Quantify, Scheme, Signature, Simplify, Solver, Type};

/// Some constraints, of whose variables the first are older than the level, and a type over them.
#[derive(Debug)]
struct Body {
    variables: usize,
    outer: usize,
    constraints: Vec<(Tree, Tree)>,
    /// Each with whether it is an output.
    parts: Vec<(Tree, bool)>,
    recursive: bool,
}

impl Body {
    fn random(world: &World, rng: &mut Rng) -> Body {
        let variables = rng.usize(2..8);
        let count = rng.usize(1..=variables + 2);
        let mut constraints = world.constraints(rng, variables, count);
        for constraint in constraints.iter_mut() {
            if rng.f32() < 0.3 {
                *constraint = (Tree::Variable(rng.usize(..variables)), Tree::Variable(rng.usize(..variables)));
            }
        }
        let parts = (0..rng.usize(1..5)).map(|_| (Tree::Variable(rng.usize(..variables)), rng.bool())).collect();
        Body { variables, outer: rng.usize(..4).saturating_sub(1), constraints, parts, recursive: rng.bool() }
    }

    fn ty(&self, solver: &mut Solver<()>, parts: &[Type]) -> Type {
        let side = |solver: &mut Solver<()>, output: bool| {
            let own = parts.iter().zip(&self.parts).filter(|(_, part)| part.1 == output).map(|(&ty, _)| ty);
            let constant = solver.signature().heads().nth(4).unwrap().into();
            solver.tuple(own.chain([constant, constant]))
        };
        let (inputs, outputs) = (side(solver, false), side(solver, true));
        solver.function(inputs, outputs)
    }

    fn generalise(
        &self,
        world: &World,
        solver: &mut Solver<()>,
        outer: &[Type],
        options: &mut Generalise,
    ) -> Scheme<()> {
        let level = solver.enter_level();
        let variables: Vec<Type> =
            (0..self.variables).map(|at| outer.get(at).copied().unwrap_or_else(|| solver.fresh())).collect();
        for (low, high) in &self.constraints {
            let [low, high] = [low, high].map(|tree| world.build(solver, &variables, tree));
            solver.subtype(low, high, ());
        }
        let parts: Vec<Type> = self.parts.iter().map(|(tree, _)| world.build(solver, &variables, tree)).collect();
        let ty = self.ty(solver, &parts);
        solver.generalise_all(level, &[ty], options, &Budget::default()).unwrap().remove(0)
    }
}

fn options(simplify: Simplify, quantify: Quantify) -> Generalise {
    let mut options = Generalise::default();
    (options.simplify, options.quantify) = (simplify, quantify);
    options
}

/// A random order, perhaps with a top, a bottom or both put around it. Those are given too.
fn world(rng: &mut Rng) -> (World, Vec<Head>) {
    let flavour = *rng
        .choice(&[
            Flavour::Flat,
            Flavour::Structural,
            Flavour::Structural,
            Flavour::Covariant,
            Flavour::Any,
            Flavour::Any,
        ])
        .unwrap();
    let mut world = World::random(rng, flavour);
    let mut builder = world.signature.extend();
    let (has_bottom, has_top) = *rng
        .choice(&[(false, false), (false, false), (true, true), (true, true), (true, false), (false, true)])
        .unwrap();
    let [bottom, top] = [(has_bottom, "bottom"), (has_top, "top")]
        .map(|(has, name)| Vec::from_iter(has.then(|| builder.constant(name))));
    builder.order_others(&bottom, &top, &[]);
    world.signature = builder.build().unwrap();
    (world, [bottom, top].concat())
}

#[test]
fn a_simplified_scheme_has_the_uses_of_the_raw_one() {
    let (mut verdicts, mut sizes) = ([0; 2], [0; 2]);
    for (seed, mut rng) in seeds(1200) {
        let (world, ends) = world(&mut rng);
        let (body, universe) = (Body::random(&world, &mut rng), world.universe(&mut rng, 40));
        let quantify = if rng.f32() < 0.8 { Quantify::All } else { Quantify::Nothing };
        let simplify = if rng.f32() < 0.8 { Simplify::Fully } else { Simplify::BySubstitution };
        let mut sides = [Simplify::No, simplify].map(|simplify| {
            let mut solver = Solver::new(&world.signature);
            solver.set_recursive(body.recursive);
            let outer: Vec<Type> = (0..body.outer).map(|_| solver.fresh()).collect();
            let scheme = body.generalise(&world, &mut solver, &outer, &mut options(simplify, quantify));
            (solver, outer, scheme)
        });
        sizes = [0, 1].map(|side| sizes[side] + sides[side].2.size());
        for uses in [0, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2] {
            let probe = rng.u64(..);
            let [raw, simplified] = sides.each_mut().map(|(solver, outer, scheme)| {
                let (mut rng, snapshot) = (Rng::with_seed(probe), solver.snapshot());
                let shared = [solver.fresh(), solver.fresh()];
                let mut some_type = |solver: &mut Solver<()>| match rng.usize(..8) {
                    0 | 1 => solver.fresh(),
                    2 => shared[rng.usize(..2)],
                    3 if !ends.is_empty() => ends[rng.usize(..ends.len())].into(),
                    _ => world.build(solver, &[], rng.choice(&universe).unwrap()),
                };
                for &variable in outer.iter().filter(|_| uses > 0) {
                    let value = some_type(solver);
                    solver.equal(variable, value, ());
                }
                for _ in 0..uses {
                    let parts: Vec<Type> = body.parts.iter().map(|_| some_type(solver)).collect();
                    let (used, wanted) = (solver.instantiate(scheme, ()), body.ty(solver, &parts));
                    solver.subtype(used, wanted, ());
                }
                let verdict = solver.is_satisfiable(&Budget::steps(300_000));
                solver.rollback(snapshot);
                verdict
            });
            let (Ok(raw), Ok(simplified)) = (raw, simplified) else { continue };
            assert_eq!(raw, simplified, "seed {seed}, {uses} uses, ends {ends:?}: {world:?}: {body:?}");
            assert!(!(raw && sides[1].2.is_contradictory()), "seed {seed}");
            verdicts[usize::from(raw)] += 1;
            if uses == 0 && !raw {
                break;
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 1500), "{verdicts:?}");
    assert!(sizes[1] < sizes[0], "{sizes:?}");
}

/// Over a crown nothing may be assumed of joins, so the equivalence is even derivable.
#[test]
fn over_a_crown_each_of_the_two_subsumes_the_other() {
    let mut builder = Signature::builder();
    let [a, b, c, d] = ["k4", "k5", "k6", "k7"].map(|name| builder.constant(name));
    [(a, c), (a, d), (b, c), (b, d)].into_iter().for_each(|(low, high)| builder.order(low, high));
    let signature = builder.build().unwrap();
    for (seed, mut rng) in seeds(400) {
        let mut world = World::random(&mut rng, Flavour::Flat);
        world.signature = signature.clone();
        let variables = rng.usize(3..10);
        let variable = |rng: &mut Rng| Tree::Variable(rng.usize(..variables));
        let constraints = (0..rng.usize(..14)).map(|_| (variable(&mut rng), variable(&mut rng))).collect();
        let parts = (0..rng.usize(1..7)).map(|_| (variable(&mut rng), rng.bool())).collect();
        let body = Body { variables, outer: 0, constraints, parts, recursive: false };
        let mut solver = Solver::new(&signature);
        let [raw, short] = [Simplify::No, Simplify::Fully]
            .map(|how| body.generalise(&world, &mut solver, &[], &mut options(how, Quantify::All)));
        for (general, special) in [(&raw, &short), (&short, &raw)] {
            let verdict = solver.is_more_general(general, special, Generality::Subsumption, &Budget::default());
            assert_eq!(verdict, Ok(true), "seed {seed}: {body:?}");
        }
    }
}

/// Reads `constraints |- context : type`, where a type is letters and `>`, in prefix notation: `>ab` is `a -> b`.
/// The letters `i` and `r` are constants with `i <: r`; a capital is a free variable, and any other is quantified.
fn typing(solver: &mut Solver<()>, free: &[Type], constraints: &str, context: &[(&str, &str)], ty: &str) -> Scheme<()> {
    let level = solver.enter_level();
    let letters: Vec<Type> = (0..26).map(|_| solver.fresh()).collect();
    let read = |solver: &mut Solver<()>, text: &str| {
        let mut stack = Vec::new();
        for symbol in text.bytes().rev() {
            let ty = match symbol {
                b'>' => {
                    let (parameter, result): (Type, Type) = (stack.pop().unwrap(), stack.pop().unwrap());
                    solver.function(parameter, result)
                }
                b'i' | b'r' => solver.signature().find(&char::from(symbol).to_string()).unwrap().into(),
                b'A'..=b'Z' => free[usize::from(symbol - b'A')],
                _ => letters[usize::from(symbol - b'a')],
            };
            stack.push(ty);
        }
        stack[0]
    };
    for (low, high) in constraints.split_whitespace().map(|text| text.split_once('<').unwrap()) {
        let (low, high) = (read(solver, low), read(solver, high));
        solver.subtype(low, high, ());
    }
    let context: Vec<(&str, Type)> = context.iter().map(|&(name, text)| (name, read(solver, text))).collect();
    let ty = read(solver, ty);
    solver.generalise_typing(level, &context, ty, Simplify::No)
}

type Written<'a> = (&'a str, &'a [(&'a str, &'a str)], &'a str);

/// The verdicts by substitution and by subsumption.
fn compare(general: Written, special: Written) -> [bool; 2] {
    let mut builder = Signature::builder();
    let [int, real] = ["i", "r"].map(|name| builder.constant(name));
    builder.order(int, real);
    let mut solver = Solver::new(&builder.build().unwrap());
    let free: Vec<Type> = (0..3).map(|_| solver.fresh()).collect();
    let [general, special] =
        [general, special].map(|(constraints, context, ty)| typing(&mut solver, &free, constraints, context, ty));
    [Generality::Substitution, Generality::Subsumption]
        .map(|how| solver.is_more_general(&general, &special, how, &Budget::default()).unwrap())
}

#[test]
fn hoang_and_mitchells_examples() {
    assert_eq!(compare(("s<t", &[], ">st"), ("", &[], ">ir")), [true, true]);
    assert_eq!(compare(("s<t", &[], ">st"), ("", &[], ">ri")), [false, false]);
    // Example 5.2: only Definition 5.3 makes typing (1) an instance of typing (2).
    let (first, second): (Written, Written) = (("s<u t<u v<w", &[], ">>uv>s>tw"), ("", &[], ">>st>s>st"));
    assert_eq!(compare(second, first), [false, true]);
    assert_eq!(compare(first, second), [true, true]);
    // Example 5.4: no typing of `f (f x)` without constraints is most general.
    let constrained: Written = ("s<t u<v u<t", &[("f", ">tu"), ("x", "s")], "v");
    let plain: Written = ("", &[("f", ">ss"), ("x", "s")], "s");
    assert_eq!(compare(plain, constrained), [false, false]);
    assert_eq!(compare(constrained, plain), [true, true]);
    // A context may grow, and may not shrink.
    assert_eq!(compare(("", &[("x", "s")], "s"), plain), [true, true]);
    assert_eq!(compare(plain, ("", &[("x", "s")], "s")), [false, false]);
    // Equivalent variables are not the same as written.
    assert_eq!(compare(("", &[], ">ss"), ("s<t t<s", &[], ">st")), [false, true]);
}

#[test]
fn benkes_examples() {
    let subsumes = |general, special| compare(("", &[], general), ("", &[], special))[1];
    // Section 1.3: instances are monomorphic, and free variables stay fixed.
    assert!(!subsumes(">>aBa", ">>ABC"));
    assert!(subsumes(">>aBa", ">>ABA"));
    // Proposition 1.8: `'a` is the least scheme.
    assert!(["a", ">aa", ">ir", "A"].iter().all(|special| subsumes("a", special)));
    assert!(subsumes(">aa", ">ir") && !subsumes(">aa", ">ri") && !subsumes(">ir", ">aa"));
}

#[test]
fn a_contradictory_level_keeps_its_origins() {
    let mut builder = Signature::builder();
    let [int, text] = ["int", "text"].map(|name| builder.constant(name));
    let mut solver = Solver::new(&builder.build().unwrap());
    let level = solver.enter_level();
    let (a, b) = (solver.fresh(), solver.fresh());
    solver.subtype(int, a, "literal");
    solver.subtype(a, b, "copy");
    solver.subtype(b, text, "call");
    assert!(solver.generalise(level, b).is_contradictory());
    assert_eq!(solver.check().unwrap().origins(), ["literal", "copy", "call"]);
}

#[test]
fn a_quantified_variable_may_be_a_type_below_the_floor_of_the_others() {
    let mut builder = Signature::builder();
    let [nothing, null] = ["nothing", "null"].map(|name| builder.constant(name));
    builder.order(nothing, null);
    builder.order_others(&[null], &[], &[nothing]);
    let mut solver = Solver::<()>::new(&builder.build().unwrap());
    let [nothing, null, any] = [Some(nothing), Some(null), None].map(|constant| {
        let level = solver.enter_level();
        let ty = constant.map_or_else(|| solver.fresh(), Type::from);
        let options = &mut options(Simplify::No, Quantify::All);
        solver.generalise_all(level, &[ty], options, &Budget::default()).unwrap().remove(0)
    });
    let covers_all = |general| solver.is_more_general(general, &any, Generality::Subsumption, &Budget::default());
    assert_eq!([&nothing, &any, &null].map(covers_all), [Ok(true), Ok(true), Ok(false)]);
}

#[test]
fn a_scheme_keeps_its_fields_in_another_solver() {
    let mut builder = Signature::builder();
    let [int, text] = ["int", "text"].map(|name| builder.constant(name));
    let signature = builder.build().unwrap();
    let mut first = Solver::<()>::new(&signature);
    let level = first.enter_level();
    let ty = first.record([("x", int.into()), ("y", text.into())]);
    let scheme = first.generalise(level, ty);
    for (field, holds) in [("x", false), ("y", true), ("z", false)] {
        let mut second = Solver::new(&signature);
        let wanted = second.record([(field, text.into())]);
        let used = second.instantiate(&scheme, ());
        second.subtype(used, wanted, ());
        assert_eq!(second.is_satisfiable(&Budget::default()), Ok(holds), "{field}");
    }
    let mut other = Solver::new(&Signature::builder().build().unwrap());
    other.instantiate(&scheme, ());
    assert!(matches!(other.is_satisfiable(&Budget::default()), Err(subsolve::Unknown::Misuse(_))));
}
