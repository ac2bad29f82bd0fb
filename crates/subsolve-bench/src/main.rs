//! Times the library's calls beside their peers. `bench/run.py` makes the inputs and prints the table.
//!
//! Each mode but `planted` reads a problem file, and prints one line: two CPU times in seconds, ours and the peer's, and a count.

mod direct_sat;
mod script;
mod unify;

use std::hint::black_box;
use std::path::Path;

use cpu_time::ProcessTime;
use subsolve::{Answer, Budget, Solver, Type};
use subsolve_source::Source;
use subsolve_text::{Document, Problem};

use crate::script::Script;

const USAGE: &str = "\
usage: subsolve-bench unify|conflict|rollback|direct-sat|load|calls|steps FILE.sub [OTHER.sub] [ROUNDS VARIABLES]
       subsolve-bench planted SEED CLASSES CONSTRAINTS";
const RUNS: usize = 3;

fn main() -> Result<(), String> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let (ours, peer, count) = match args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["unify", file] => against_unification(&problems(file)?[0]),
        ["conflict", file] => planted_conflict(&problems(file)?[0])?,
        ["rollback", large, small, rounds, newest] => {
            let (rounds, newest) = rounds.parse().ok().zip(newest.parse().ok()).ok_or(USAGE)?;
            let on = |file| problems(file).map(|mut all| rollback_rounds(all.remove(0), rounds, newest));
            (on(large)?, on(small)?, rounds)
        }
        ["direct-sat", file] => against_direct_encoding(&problems(file)?),
        ["steps", file] => steps(&problems(file)?)?,
        ["planted", seed, classes, size] => {
            let [seed, classes, size] = [seed, classes, size].map(|number| number.parse::<usize>().map_err(|_| USAGE));
            print!("{}", subsolve_bench::planted::Planted::new(seed? as u64, classes?, size?).text());
            return Ok(());
        }
        ["calls", file] => real_calls(file)?,
        ["load", file] => load(file)?,
        _ => return Err(USAGE.to_owned()),
    };
    println!("{ours} {peer} {count}");
    Ok(())
}

fn problems(file: &str) -> Result<Vec<Problem>, String> {
    Document::read(Path::new(file)).and_then(|document| document.problems()).map_err(|errors| errors[0].to_string())
}

/// The least CPU time of a few runs. What the work returns is dropped off the clock.
fn time<T>(mut work: impl FnMut() -> T) -> f64 {
    (0..RUNS).map(|_| once(&mut work)).fold(f64::INFINITY, f64::min)
}

/// Likewise for two works. They take turns, so that a slow spell of the machine falls on both.
fn time_both<A, B>(mut ours: impl FnMut() -> A, mut peer: impl FnMut() -> B) -> (f64, f64) {
    let runs = (0..RUNS).map(|_| (once(&mut ours), once(&mut peer)));
    runs.fold((f64::INFINITY, f64::INFINITY), |least, run| (least.0.min(run.0), least.1.min(run.1)))
}

fn once<T>(work: impl FnOnce() -> T) -> f64 {
    let start = ProcessTime::now();
    let _result = black_box(work());
    start.elapsed().as_secs_f64()
}

/// The time of solving, and the steps that it takes.
fn steps(problems: &[Problem]) -> Result<(f64, f64, usize), String> {
    let (mut steps, start) = (0, ProcessTime::now());
    for problem in problems {
        match problem.solver.solve(&Budget::default()) {
            Answer::Sat(solution) => steps += solution.steps(),
            Answer::Unsat(_) => {}
            Answer::Unknown(why) => return Err(format!("{}: {why}", problem.name)),
        }
    }
    Ok((
        start.elapsed().as_secs_f64(),
        steps as f64,
        problems.iter().map(|problem| problem.solver.constraints().len()).sum(),
    ))
}

/// Builds and solves each call that javac accepted. Gives the time, the steps for each constraint, and the number of calls.
fn real_calls(file: &str) -> Result<(f64, f64, usize), String> {
    let document = Document::read(Path::new(file)).map_err(|errors| errors[0].to_string())?;
    let real = problems(file)?.into_iter().filter(|problem| !problem.name.ends_with('~'));
    let (scripts, budget): (Vec<Script>, _) =
        (real.map(|problem| Script::of(&problem.solver)).collect(), Budget::default());
    let solve = |script: &Script| match script.replay(document.signature()).0.solve(&budget) {
        Answer::Sat(solution) => solution.steps(),
        _ => panic!("javac has solved it"),
    };
    let all = || scripts.iter().map(solve).sum::<u64>();
    let constraints: usize = scripts.iter().map(|script| script.constraints.len()).sum();
    Ok(((0..10).map(|_| time(all)).fold(f64::INFINITY, f64::min), all() as f64 / constraints as f64, scripts.len()))
}

/// Both sides build their types and add their constraints on the clock.
fn against_unification(problem: &Problem) -> (f64, f64, usize) {
    let script = Script::of(&problem.solver);
    let ours = || {
        let (solver, _) = script.replay(problem.solver.signature());
        let answer = solver.solve(&Budget::unlimited());
        assert!(answer.is_sat());
        (solver, answer)
    };
    let (ours, peer) = time_both(ours, || unify::shapes(&script));
    (ours, peer, script.constraints.len())
}

/// Asks that a variable be below `nat`, at the end of the longest way up from `real` that a search finds.
fn planted_conflict(problem: &Problem) -> Result<(f64, f64, usize), String> {
    let (signature, script) = (problem.solver.signature(), Script::of(&problem.solver));
    let [real, nat] = ["real", "nat"].map(|name| signature.find(name).ok_or("the file must declare `real` and `nat`"));
    let (far, nat) = (script.farthest_above(real?).ok_or("`real` flows nowhere")?, nat?);
    let solve = |planted: bool| {
        let (mut solver, types) = script.replay(signature);
        solver.subtypes(planted.then_some((types[far], nat.into())), usize::MAX);
        let answer = solver.solve(&Budget::unlimited());
        (solver, answer)
    };
    match solve(true).1 {
        Answer::Unsat(conflict) if conflict.is_minimal() => {
            let (ours, peer) = time_both(|| solve(true), || solve(false));
            Ok((ours, peer, conflict.origins().len()))
        }
        _ => Err("the planted conflict got no minimal core".to_owned()),
    }
}

/// Each round tries a value from one of the newest variables, as an overload would, and takes it back.
fn rollback_rounds(problem: Problem, rounds: usize, newest: usize) -> f64 {
    let variables: Vec<Type> = problem.variables().map(|(_, variable)| variable).collect();
    let variables = &variables[variables.len().saturating_sub(newest)..];
    let mut solver: Solver<_> = problem.solver;
    let bounds = ["nat", "real"].map(|name| solver.signature().find(name).expect("the workloads declare it"));
    assert!(!solver.has_clash());
    time(|| {
        let clashes = (0..rounds).filter(|round| {
            let trial = solver.snapshot();
            let (argument, variable) = (solver.fresh(), variables[round * 7919 % variables.len()]);
            solver.subtype(variable, argument, Default::default());
            solver.subtype(argument, bounds[round % 2], Default::default());
            let clash = solver.has_clash();
            solver.rollback(trial);
            clash
        });
        clashes.count()
    })
}

fn against_direct_encoding(problems: &[Problem]) -> (f64, f64, usize) {
    let scripts: Vec<Script> = problems.iter().map(|problem| Script::of(&problem.solver)).collect();
    let ours = || {
        problems
            .iter()
            .map(|problem| problem.solver.is_satisfiable(&Budget::unlimited()) == Ok(true))
            .collect::<Vec<_>>()
    };
    let peer =
        || scripts.iter().map(|script| direct_sat::solve(script, problems[0].solver.signature())).collect::<Vec<_>>();
    assert_eq!(ours(), peer());
    (time(ours), time(peer), problems.len())
}

/// Reading a hierarchy in full, beside the part of that which is parsing: all but `SignatureBuilder::build`.
fn load(file: &str) -> Result<(f64, f64, usize), String> {
    let source = Source::read(Path::new(file)).map_err(|error| error.to_string())?;
    let document = Document::parse(&source, None).map_err(|errors| errors[0].to_string())?;
    let mut declarations = vec![document.signature().extend(); RUNS];
    let (whole, building) =
        (time(|| Document::parse(&source, None)), time(|| declarations.pop().map(|declared| declared.build())));
    Ok((whole, whole - building, document.signature().heads().len()))
}
