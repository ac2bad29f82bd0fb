//! A reduction's output reads back with the input's verdict, whatever the names of its types.

#[allow(dead_code, reason = "it uses a part of it")]
mod common;

use common::{is_satisfiable, is_typable, reduced, seeds};
use subsolve::quoted;
use subsolve_reduce::{Options, Target};

const WORDS: &str =
    "type types include problem instance for prefer rigid alias record variant tuple fn low größe a' x_1";
const SIGNS: [&str; 12] = ["let", "4", "t_4", "\"", "(*", "*)", "\n", " ", "#", "'", "<:", "é"];

#[test]
fn a_problem_keeps_its_verdict_whatever_its_names() {
    let pieces: Vec<&str> = WORDS.split(' ').chain(SIGNS).collect();
    for mut rng in seeds(300) {
        let names =
            [(); 3].map(|()| (0..rng.usize(1..3)).map(|_| pieces[rng.usize(..pieces.len())]).collect::<String>());
        if names[0] == names[1] || names.iter().any(|name| ["record", "variant", "tuple", "fn"].contains(&&**name)) {
            continue;
        }
        let ([low, high, problem], holds) = (names.each_ref().map(|name| quoted(name)), rng.bool());
        let (from, to) = if holds { (&low, &high) } else { (&high, &low) };
        let text = format!("type {low} <: {high}\nproblem {problem}\n{from} <: 'x <: {to}");
        assert_eq!(is_satisfiable(&reduced(&text, Target::Regular, &Options::default())), holds, "{text}");
        assert_eq!(is_typable(&reduced(&text, Target::Ml, &Options::default())), holds, "{text}");
    }
}

#[test]
fn a_program_keeps_its_verdict_whatever_its_names() {
    for name in WORDS.split(' ').filter(|name| !["type", "include", "for"].contains(name)) {
        for (argument, holds) in [("1", true), ("'c'", false)] {
            let text = format!(
                "type 'a {name} = Of of 'a module M = struct type {name} = One end let unwrap (Of x) = x
                 let all = [M.One; M.One], {{{name} = `{name}}}.{name}, [Of 1; Of {argument}], unwrap (Of 1)"
            );
            for target in [Target::Sub, Target::Semi] {
                assert_eq!(is_satisfiable(&reduced(&text, target, &Options::default())), holds, "{text}");
            }
        }
    }
}
