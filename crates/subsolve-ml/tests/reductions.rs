//! Random programs and systems keep their verdicts through every reduction.

use fastrand::Rng;
use subsolve::Budget;
use subsolve_ml::reduce::{ml_to_semi, ml_to_sub, sub_to_ml};
use subsolve_ml::{Lets, Options, Status, infer};
use subsolve_source::Source;
use subsolve_text::{Document, Problem};

/// Orders on the same four names: a crown, a chain with a stranger, and a diamond.
const ORDERS: [&str; 3] = ["type a, b <: c, d\n", "type a <: b <: c\ntype d\n", "type a <: b, c <: d\n"];
const CONSTANTS: &str = "val a : a\nval b : b\nval c : c\nval ca : c -> a\nval bb : b -> b\nval is_c : c -> bool\nval is_d : d -> bool\nval any : 'a\n";

fn seeds(count: u64) -> impl Iterator<Item = Rng> {
    let rounds: u64 = std::env::var("SUBSOLVE_ROUNDS").ok().and_then(|text| text.parse().ok()).unwrap_or(1);
    (0..count * rounds).map(Rng::with_seed)
}

fn budget() -> Budget {
    Budget::steps(30_000_000)
}

fn options(lets: Lets, recursive: bool) -> Options {
    let mut options = Options::default();
    (options.lets, options.force_lets, options.recursive) = (lets, true, recursive);
    options
}

fn is_typable(text: &str, options: &Options) -> Option<bool> {
    let inferred = infer(&Source::new("test.ml", text), options, &budget()).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(inferred.errors.is_empty(), inferred.status != Status::Untypable, "{text}");
    assert_ne!(inferred.status, Status::Unknown(subsolve::Unknown::Rejected), "{text}");
    (!matches!(inferred.status, Status::Unknown(_))).then_some(inferred.status == Status::Typable)
}

fn read(text: &str) -> Problem {
    let document =
        Document::parse(&Source::new("test.sub", text), None).unwrap_or_else(|errors| panic!("{}", errors[0]));
    document.problem(0).unwrap_or_else(|errors| panic!("{}", errors[0]))
}

fn is_satisfiable(text: &str) -> Option<bool> {
    read(text).solver.is_satisfiable(&budget()).ok()
}

/// A term over the names in scope. `rich` adds records, variants, lists and references.
fn term(rng: &mut Rng, scope: &mut Vec<String>, depth: usize, rich: bool) -> String {
    let leaf = |rng: &mut Rng, scope: &[String]| match rng.choice(scope).filter(|_| rng.f32() < 0.7) {
        Some(name) => name.clone(),
        None => rng.choice(["a", "b", "c", "ca", "bb", "is_c", "is_d", "any"]).unwrap().to_owned(),
    };
    if depth == 0 {
        return leaf(rng, scope);
    }
    let name = format!("x{}", scope.len());
    let mut part = |rng: &mut Rng, binds: bool| {
        scope.extend(binds.then(|| name.clone()));
        let depth = rng.usize(..depth);
        let text = term(rng, scope, depth, rich);
        scope.truncate(scope.len() - usize::from(binds));
        text
    };
    match rng.usize(..if rich { 18 } else { 10 }) {
        0 | 1 => format!("(fun {name} -> {})", part(rng, true)),
        2..=4 => format!("({} {})", part(rng, false), part(rng, false)),
        5 => format!("(if true then {} else {})", part(rng, false), part(rng, false)),
        6 => format!("({}, {})", part(rng, false), part(rng, false)),
        7 => format!("(let {name} = {} in {})", part(rng, false), part(rng, true)),
        8 => format!("(let {name} {name} = {} in ({}, {}))", part(rng, true), part(rng, true), part(rng, true)),
        9 => format!("(let rec {name} _ = {} in {})", part(rng, true), part(rng, true)),
        10 => format!("{{p = {}; {} = {}}}", part(rng, false), rng.choice(["q", "r"]).unwrap(), part(rng, false)),
        11 | 12 => format!("{}.{}", part(rng, false), rng.choice(["p", "q"]).unwrap()),
        13 => format!("(`{} {})", rng.choice(["A", "B", "C"]).unwrap(), part(rng, false)),
        14 => format!(
            "(match {} with `A {name} -> {} | `B {name} -> {})",
            part(rng, false),
            part(rng, true),
            part(rng, true)
        ),
        15 => format!("[{}; {}]", part(rng, false), part(rng, false)),
        16 => format!("(match {}, [] with {name}, _ -> ({}, {}))", part(rng, false), part(rng, true), part(rng, true)),
        _ => format!("(let {name} = ref {} in {name} := {}; !{name})", part(rng, false), part(rng, false)),
    }
}

fn program(rng: &mut Rng, rich: bool) -> String {
    let ends = if rich { *rng.choice(&["", "", "type bot <: _ <: top\n", "type _ <: top\n"]).unwrap() } else { "" };
    let mut text = format!("{}{ends}{CONSTANTS}let twice f x = f (f x)\n", rng.choice(ORDERS).unwrap());
    let mut scope = vec!["twice".to_owned()];
    for number in 0..rng.usize(1..4) {
        let parameters: Vec<String> = (0..rng.usize(..3)).map(|at| format!("p{at}")).collect();
        let body = term(rng, &mut [&scope[..], &parameters].concat(), 4, rich);
        text += &format!("let f{number} {} = {body}\n", parameters.join(" "));
        scope.push(format!("f{number}"));
    }
    text
}

/// The reduction simplifies nothing, so this also holds the simplifier against the typing rules.
#[test]
fn a_program_keeps_its_verdict_as_inequalities() {
    let mut counts = [0; 2];
    for mut rng in seeds(500) {
        let rich = rng.bool();
        let text = program(&mut rng, rich);
        let mut options = options(if rng.f32() < 0.3 { Lets::Mono } else { Lets::Constrained }, rng.bool());
        options.coercions = rng.bool();
        let system = ml_to_sub(&Source::new("test.ml", &text), &options, &budget()).unwrap();
        if let (Some(typable), Some(satisfiable)) = (is_typable(&text, &options), is_satisfiable(&system)) {
            assert_eq!(typable, satisfiable, "{options:?}\n{text}");
            counts[usize::from(typable)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn a_program_keeps_its_plain_verdict_as_instances() {
    let mut counts = [0; 2];
    for mut rng in seeds(200) {
        let text = program(&mut rng, false);
        let [mono, plain, constrained] =
            [Lets::Mono, Lets::Plain, Lets::Constrained].map(|lets| is_typable(&text, &options(lets, false)));
        let Some(plain) = plain else { continue };
        assert!(mono <= Some(plain) && Some(plain) <= constrained, "{text}");
        let system = ml_to_semi(&Source::new("test.ml", &text), &Options::default(), &budget()).unwrap();
        assert!(
            system
                .lines()
                .skip_while(|line| *line != "problem main")
                .skip(1)
                .all(|line| line.starts_with("instance") || line.starts_with('#'))
        );
        if let Some(satisfiable) = is_satisfiable(&system) {
            assert_eq!(plain, satisfiable, "{text}");
            counts[usize::from(plain)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 40), "{counts:?}");
}

/// A type over the variables of one zone. With `sign` given, constants stand only where they are lower bounds.
fn ty(rng: &mut Rng, zone: usize, depth: usize, sign: Option<bool>) -> String {
    match rng.usize(..if depth == 0 { 6 } else { 9 }) {
        0 | 1 if sign != Some(false) => rng.choice(["a", "b", "c", "d"]).unwrap().to_owned(),
        6 | 7 => {
            format!("({} -> {})", ty(rng, zone, depth - 1, sign.map(|sign| !sign)), ty(rng, zone, depth - 1, sign))
        }
        8 => format!("({}, {})", ty(rng, zone, depth - 1, sign), ty(rng, zone, depth - 1, sign)),
        _ => format!("'z{zone}_{}", rng.usize(..4)),
    }
}

#[test]
fn a_system_keeps_its_verdict_as_a_program() {
    let mut counts = [0; 2];
    for mut rng in seeds(400) {
        let (recursive, atomic) = (rng.bool(), rng.bool());
        let mut text =
            format!("types {}\n{}", if recursive { "recursive" } else { "finite" }, rng.choice(ORDERS).unwrap());
        for _ in 0..rng.usize(1..6) {
            text += &format!(
                "{} <: {}\n",
                ty(&mut rng, 0, 2, atomic.then_some(true)),
                ty(&mut rng, 0, 2, atomic.then_some(false))
            );
        }
        let program = sub_to_ml(&read(&text).solver).unwrap();
        assert!(!atomic || !program.contains("val f_"), "{program}");
        let satisfiable = is_satisfiable(&text).unwrap();
        let lets = *rng.choice(&[Lets::Mono, Lets::Constrained]).unwrap();
        assert_eq!(is_typable(&program, &options(lets, recursive)), Some(satisfiable), "{text}{program}");
        counts[usize::from(satisfiable)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 80), "{counts:?}");
}

#[test]
fn acyclic_instances_keep_their_verdict_as_a_program() {
    let mut counts = [0; 2];
    for mut rng in seeds(300) {
        let mut text = rng.choice(ORDERS).unwrap().to_owned();
        for index in 0..rng.usize(2..7) {
            let (from, step) = (rng.usize(..2), if index == 0 { 1 } else { rng.usize(..3) });
            let keyword = if step == 0 { "" } else { "instance " };
            text += &format!("{keyword}{} <: {}\n", ty(&mut rng, from, 1, None), ty(&mut rng, from + step, 1, None));
        }
        let program = sub_to_ml(&read(&text).solver).unwrap();
        if let (Some(satisfiable), Some(typable)) =
            (is_satisfiable(&text), is_typable(&program, &options(Lets::Plain, false)))
        {
            assert_eq!(typable, satisfiable, "{text}{program}");
            counts[usize::from(satisfiable)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 60), "{counts:?}");
}

#[test]
fn programs_that_only_plain_let_refuses_survive_a_round_trip() {
    let start =
        "type int <: real\nval pi : real\nval round : real -> int\nval succ : int -> int\nlet twice f x = f (f x)\n";
    for (last, typable) in [
        ("(twice round pi, twice (fun b -> b) true)", true),
        ("(succ (twice round pi), twice (fun b -> b) true)", false),
    ] {
        let source = Source::new("test.ml", format!("{start}let main = {last}"));
        let system = ml_to_semi(&source, &Options::default(), &budget()).unwrap();
        assert_eq!(is_satisfiable(&system), Some(typable));
        let program = sub_to_ml(&read(&system).solver).unwrap();
        assert_eq!(is_typable(&program, &options(Lets::Plain, false)), Some(typable));
        assert_eq!(is_typable(&program, &options(Lets::Constrained, false)), Some(true));
    }
}

#[test]
fn output_grows_polynomially() {
    let system = |size: usize| {
        (0..size).fold(ORDERS[0].to_owned(), |text, at| text + &format!("'x{at} -> a <: 'x{} -> c\n", at + 1))
    };
    let [small, large] = [100, 1000].map(|size| sub_to_ml(&read(&system(size)).solver).unwrap());
    assert!(large.len() < 12 * small.len());
    let back =
        |text: &str| ml_to_sub(&Source::new("test.ml", text), &options(Lets::Mono, false), &budget()).unwrap().len();
    assert!(back(&large) < 12 * back(&small));
    let lets = |size: usize| {
        (0..size).fold("let f0 x = x\n".to_owned(), |text, at| text + &format!("let f{} x = f{at} (f0 x)\n", at + 1))
    };
    let [small, large] =
        [10, 100].map(|size| ml_to_semi(&Source::new("test.ml", lets(size)), &Options::default(), &budget()).unwrap());
    assert!(large.len() < 100 * small.len());
}

#[test]
fn input_outside_a_reduction_is_refused() {
    let refusal = |text: &str| sub_to_ml(&read(text).solver).unwrap_err().message;
    assert!(refusal("type list(+elem)\n'a <: list('b)").contains("`list` is no constant"));
    assert!(refusal("{x: 'a} <: 'b").contains("`record` is no constant"));
    assert!(refusal("type _ <: top\n'a -> 'a <: 'b").contains("`fn` is ordered"));
    assert!(refusal("instance 'a <: 'b\ninstance 'b <: 'a").contains("not acyclic"));
    let fan: String =
        (1..5_000).map(|at| format!("instance 'x{} <: 'x{at}\ninstance 'x0 <: 'x{at}\n", at - 1)).collect();
    assert!(refusal(&fan).contains("larger than the limit"));
    let source = Source::new("test.ml", "let x = y");
    assert!(ml_to_sub(&source, &Options::default(), &budget()).unwrap_err().message.contains("`y` is not defined"));
    assert!(ml_to_sub(&source, &options(Lets::Plain, false), &budget()).unwrap_err().message.contains("instance"));
}
